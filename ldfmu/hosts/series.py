"""Stepping a system through a series of inputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError, NoSolution
from ldfmu.hosts.stepper import Stepper
from ldfmu.machine.system import System
from ldfmu.progress import announce_compiling, with_bar


@dataclass(frozen=True)
class Trace:
    outputs: dict[str, Array]  # at the start, then at the end of each interval
    status: Array  # the bits met in each interval
    failed_steps: int


def simulate(
    system: System,
    starts: Mapping[str, float],
    inputs: Mapping[str, Array],
    interval: float | Array,
    *,
    via: str = "fmu",
    step: float | None = None,
    progress: bool = True,
) -> Trace:
    """Hold each row of `inputs` for `interval` [s], or its own one of them, in steps of at most `step` [s].

    `starts` and `inputs` go by the unit's names. A step that finds no solution is counted and skipped.
    """
    if step is not None and not 0.1 <= step < math.inf:
        raise InputError(f"the step is {step:g} s, but must be at least 0.1 s")
    announce_compiling()
    names, rows = list(inputs), np.column_stack(list(inputs.values()))
    durations = np.broadcast_to(interval, len(rows))
    outputs, first = system.outputs, dict(zip(names, rows[0].tolist(), strict=True))
    table, status, failed = np.empty((len(rows) + 1, len(outputs))), np.zeros(len(rows)), 0
    with Stepper(system, {**starts, **first}, names, outputs, via) as stepper:
        table[0] = stepper.outputs()
        done = 0
        if step is None and not progress:
            ahead = stepper.run_ahead(rows, durations)
            done = len(ahead)
            table[1 : done + 1], status[:done] = ahead[:, :-1], ahead[:, -1]
        records = range(done, len(rows))
        for record in with_bar(records, "Simulating", " records") if progress else records:
            met, duration = 0, float(durations[record])
            count = max(math.ceil(duration / step - 1e-9), 1) if step else 1
            for _ in range(count):
                try:
                    met |= stepper.step(rows[record], duration / count)
                except NoSolution:
                    failed += 1
                except InputError as error:
                    raise InputError(f"at weather record {record + 1}, {error}") from None
            table[record + 1], status[record] = stepper.outputs(), met
    return Trace(dict(zip(outputs, table.T, strict=True)), status, failed)
