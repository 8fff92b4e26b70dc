"""The one way in which ldfmu's own hosts step a system."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.hosts.back_end import BackEnd, KernelBackEnd
from ldfmu.machine.system import System
from ldfmu.progress import log

ROUTES = ("fmu", "components", "direct")


class Stepper:
    """A system from its start values, with the inputs that the host sets and the outputs that it reads.

    `via` is one of ROUTES. On each, a value that cannot be raises InputError, here or in `step`, and a step
    that fails raises NoSolution.
    """

    def __init__(
        self,
        system: System,
        starts: Mapping[str, float],
        inputs: Sequence[str],
        outputs: Sequence[str],
        via: str = "fmu",
    ) -> None:
        self._back_end = _back_end(system, starts, via)
        self._inputs, self._outputs = inputs, outputs
        self._write, self._read = self._back_end.writer(inputs), self._back_end.reader(outputs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._back_end.close()

    def step(self, inputs: ArrayLike, duration: float) -> int:
        """Hold the inputs for `duration` [s]. Returns the status bits met on the way."""
        self._write(inputs)
        return self._back_end.step(duration)

    def run_ahead(self, rows: Array, durations: Array) -> Array:
        """Step through the first `rows` of inputs, as far as compiled code can do so alone.

        That is none of them but on the route `direct`, and it stops before any step that fails. Returns a
        row for each step taken: the outputs, then the status bits.
        """
        if isinstance(self._back_end, KernelBackEnd):
            return self._back_end.run_ahead(self._inputs, self._outputs, rows, durations)
        return np.empty((0, len(self._outputs) + 1))

    def outputs(self) -> Array:
        """The next call may overwrite the result."""
        return self._read()

    def save(self, replacing: Any = None) -> Any:
        """The whole state, for `restore`. `replacing` is an earlier one that is no longer needed."""
        return self._back_end.save(replacing)

    def restore(self, saved: Any) -> None:
        self._back_end.restore(saved)


def _back_end(system: System, starts: Mapping[str, float], via: str) -> BackEnd:
    if via not in ROUTES:
        raise InputError(f"via is {via!r}, but must be one of {', '.join(ROUTES)}")
    if via == "direct":
        return KernelBackEnd(system.unit, starts)
    # Importing FMPy takes time that a sweep's workers need not spend.
    from ldfmu.hosts.fmu_back_end import FmuBackEnd, python_units_load_here
    from ldfmu.hosts.wired_back_end import WiredBackEnd

    if python_units_load_here():
        return FmuBackEnd(system.unit, starts) if via == "fmu" else WiredBackEnd(system, starts)
    cause = "pythonfmu units need x86-64 Linux or Windows, and a local temporary folder with a plain name"
    if via == "components":
        raise InputError(f"via 'components' cannot run here: {cause}")
    log.warning("Running the model directly, which gives the same numbers: %s.", cause)
    return KernelBackEnd(system.unit, starts)
