"""What pythonfmu's library calls: the FMI functions on a unit's flat array."""

import _ctypes
import contextlib
import ctypes
import functools
import json
import math
import os
import struct
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from ldfmu.core.jit import Array
from ldfmu.core.status import describe_status
from ldfmu.errors import InputError, NoSolution
from ldfmu.export.fmi.description import (
    RELATIVE_TIME_TOLERANCE,
    STOP_TIME_TOLERANCE,
    TIME_TOLERANCE,
    direct_inputs,
    guid,
    undershoot,
)
from ldfmu.progress import announce_compiling, log
from ldfmu.systems.registry import unit_named
from ldfmu.variables import protocol
from ldfmu.variables.messages import bounds_message
from ldfmu.variables.table import Variable
from ldfmu.variables.tunable import is_tunable

Indices = NDArray[np.intp]
Method = TypeVar("Method", bound=Callable[..., Any])
_thread = threading.local()
# The scalars of a saved state: stepping, stale, the last step's status, time and stop time.
_SCALARS = struct.Struct("<??qdd")


def take_failure() -> BaseException | None:
    """Return, to a host in this process, the exception behind this thread's last failed FMI call."""
    return vars(_thread).pop("failure", None)


def _fmi_call(method: Method) -> Method:
    """Mark a method that pythonfmu's library calls, so that the instance survives its failure.

    An exception is the only way to make such a call fail, and the library answers it with fmi2Fatal. It
    also drops its references to the class, the instance and the log queue, yet goes on using them.
    """

    @functools.wraps(method)
    def call(self: "Slave", *arguments: Any) -> Any:
        try:
            return method(self, *arguments)
        except BaseException as failure:
            for dropped in (type(self), self, self.log_queue):
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(dropped))
            _thread.failure = failure
            self.log_queue.clear()  # the library must not read it while an exception is pending
            if isinstance(failure, InputError | NoSolution):
                # The library passes the message on only if the host has switched logging on.
                log.error("%s: %s", self.instance_name, failure)
            raise

    return cast(Method, call)


def _stop_idle_thread(library_path: Path) -> None:
    """End the thread with which pythonfmu would start Python for a host that has none.

    Left alone on Linux, its owner is destroyed twice when the process ends, which corrupts the heap.
    """
    if sys.platform == "linux" and sys.orig_argv:
        with contextlib.suppress(OSError):
            library = ctypes.CDLL(str(library_path), mode=os.RTLD_NOLOAD)
            library.finalizePythonInterpreter()  # despite its name, it leaves the host's own Python alone
            _ctypes.dlclose(library._handle)


def _is_later(time: float, other: float) -> bool:
    return not time - other <= TIME_TOLERANCE + RELATIVE_TIME_TOLERANCE * abs(other)


class Slave(Fmi2Slave):
    unit_name: str

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        try:
            self._load()
        except BaseException as failure:
            _thread.failure = failure
            raise

    def _load(self) -> None:
        announce_compiling()
        while self.resources in sys.path:  # the library adds it for every instance
            sys.path.remove(self.resources)
        self._unit = unit = unit_named(self.unit_name)
        _stop_idle_thread(Path(self.resources).parent / "binaries" / "linux64" / f"{unit.name}.so")
        built = json.loads(Path(self.resources, "variables.json").read_text(encoding="utf-8"))
        self._variables = {reference: unit.by_name[name] for name, (reference, _) in built.items()}
        self._values = unit.start_values({n: start for n, (_, start) in built.items() if start is not None})
        self._accepted = self._values.copy()  # while stale: the inputs as the kernel last accepted them
        self._kernel = unit.kernel_for(self._values)
        self._signature = guid(unit).encode()
        self._status = unit.by_name["status"].reference
        self._stepping, self._stale, self._logged = False, True, 0
        self._step_status, self._time, self._stop_time = 0, 0.0, math.inf
        self._readable: dict[tuple[int, ...], tuple[Indices, bool]] = {}
        self._writable: dict[tuple[int, ...], Indices] = {}

    def _indices(self, references: list[int]) -> Indices:
        for reference in references:
            if reference not in self._variables:
                raise InputError(f"no variable has the value reference {reference}")
        return np.array([self._variables[reference].reference for reference in references], dtype=np.intp)

    def _call_kernel(self, values: Array, action: int, duration: float = 0.0) -> int:
        if action == protocol.INITIALISE:
            self._kernel = self._unit.kernel_for(values)
        code = self._kernel(values, action, duration)
        if code:  # only now, since setting inputs has to be quick
            inputs = self._unit.having("input")
            if zeros := [v.reference for v in inputs if -undershoot(v) <= values[v.reference] < 0.0]:
                values[zeros] = 0.0
                code = self._kernel(values, action, duration)
        return code

    def _compute(self, action: int, duration: float = 0.0) -> int:
        """Call the kernel, log any new status bits, and return the kernel's error code."""
        if code := self._call_kernel(self._values, action, duration):
            return code
        self._stale = False
        if raised := int(self._values[self._status]) & ~self._logged:
            self._logged |= raised
            for meaning in describe_status(raised):
                self.log(meaning, Fmi2Status.warning)
        return 0

    def _error(self, code: int) -> InputError | NoSolution:
        """Return a code's error, and put an input that is at fault back to its last accepted value."""
        error, index = self._unit.error(code, self._values), code % protocol.MOST_VARIABLES
        if self._stepping and self._stale:
            self._values[index] = self._accepted[index]
        return error

    def _evaluated_for(self, vrs: list[int]) -> Array:
        """Return an array in which these variables are current, despite inputs that do not reach them."""
        action = protocol.EVALUATE if self._stepping else protocol.INITIALISE
        if not self._compute(action):
            return self._values
        reaching = [direct_inputs(self._unit, self._variables[reference]) for reference in vrs]
        copy = self._values.copy()
        for variable in self._unit.having("input"):
            if all(inputs is not None and variable.name not in inputs for inputs in reaching):
                copy[variable.reference] = self._accepted[variable.reference]
        if code := self._call_kernel(copy, action):
            raise self._error(code)
        return copy

    @_fmi_call
    def set_real(self, vrs: list[int], values: list[float]) -> None:
        indices, tuned = self._writable.get(tuple(vrs)), False
        if indices is None:
            indices = self._indices(vrs)
            variables = [self._variables[reference] for reference in vrs]
            for variable, value in zip(variables, values, strict=True):
                self._check_writing(variable, value)
            if all(variable.causality == "input" for variable in variables):
                self._writable[tuple(vrs)] = indices
            changed = zip(variables, self._values[indices] != values, strict=True)
            tuned = self._stepping and any(new and is_tunable(variable) for variable, new in changed)
        if not self._stale:
            self._accepted, self._stale = self._values.copy(), True
        self._values[indices] = values
        if tuned:
            self._forget_solutions()

    def _check_writing(self, variable: Variable, value: float) -> None:
        if variable.causality == "parameter" and self._stepping and not is_tunable(variable):
            raise InputError(f"{variable.name} is a parameter, and cannot be set after initialisation")
        if variable.causality in ("parameter", "input"):
            return
        if not (self._stepping and variable in self._unit.derivatives):
            raise InputError(f"{variable.name} is computed, and cannot be set")
        if not variable.minimum <= value <= variable.maximum:
            raise InputError(bounds_message(variable, value))

    def _forget_solutions(self) -> None:
        """Clear what the kernel remembers, which no longer holds once a parameter is tuned."""
        hidden = np.setdiff1d(range(self._unit.size), self._unit.references(self._unit.by_name))
        self._values[hidden] = 0.0
        self._kernel = self._unit.kernel_for(self._values)

    def _read(self, vrs: list[int]) -> list[float]:
        found = self._readable.get(tuple(vrs))
        if found is None:
            indices = self._indices(vrs)
            computed = any(self._variables[reference].start is None for reference in vrs)
            found = self._readable[tuple(vrs)] = indices, computed
        values = self._evaluated_for(vrs) if self._stale and found[1] else self._values
        return values[found[0]].tolist()

    set_integer = set_real
    get_real = _fmi_call(_read)

    @_fmi_call
    def get_integer(self, vrs: list[int]) -> list[int]:
        """Return integer variables. A step's status bits last until the next step."""
        return [
            int(value) | (self._step_status if self._variables[reference].name == "status" else 0)
            for reference, value in zip(vrs, self._read(vrs), strict=True)
        ]

    @_fmi_call
    def _no_such_type(self, vrs: list[int], values: Any = None) -> list[Any]:
        if vrs:
            raise InputError("the unit has no Boolean or String variables")
        return []

    get_boolean = set_boolean = get_string = set_string = _no_such_type

    @_fmi_call
    def setup_experiment(self, start_time: float, stop_time: float | None, tolerance: float | None) -> None:
        self._time, self._stop_time = start_time, math.inf if stop_time is None else stop_time

    @_fmi_call
    def exit_initialization_mode(self) -> None:
        if code := self._compute(protocol.INITIALISE):
            raise self._error(code)
        self._stepping = True
        self._writable.clear()

    @_fmi_call
    def do_step(self, current_time: float, step_size: float) -> bool:
        if not self._stepping:
            raise InputError("the unit must be initialised before it is stepped")
        now, stop, end = self._time, self._stop_time, current_time + step_size
        if current_time != now and (_is_later(current_time, now) or _is_later(now, current_time)):
            raise InputError(f"the step starts at {current_time:.15g} s, but the unit's time is {now:.15g} s")
        if stop < end < math.inf and _is_later(end - STOP_TIME_TOLERANCE * abs(end), stop):
            raise InputError(f"the step ends at {end:.15g} s, which is beyond the stop time of {stop:.15g} s")
        if code := self._compute(protocol.STEP, step_size):
            raise self._error(code)
        self._time, self._step_status = end, int(self._values[self._status])
        return True

    # A saved state is its own serialised form: the GUID, _SCALARS and both arrays.

    @_fmi_call
    def _get_fmu_state(self) -> bytes:
        earlier = self._accepted if self._stale else self._values
        scalars = _SCALARS.pack(self._stepping, self._stale, self._step_status, self._time, self._stop_time)
        return self._signature + scalars + self._values.tobytes() + earlier.tobytes()

    @_fmi_call
    def _set_fmu_state(self, state: bytes) -> None:
        arrays = len(self._signature) + _SCALARS.size
        if not state.startswith(self._signature) or len(state) != arrays + 2 * self._values.nbytes:
            raise InputError("the saved state is truncated, or comes from another unit or version")
        stepping, *others = _SCALARS.unpack_from(state, len(self._signature))
        if self._stepping != stepping:
            self._stepping = stepping
            self._writable.clear()
        self._stale, self._step_status, self._time, self._stop_time = others
        self._values[:], self._accepted[:] = np.frombuffer(state, offset=arrays).reshape(2, -1)
        self._kernel = self._unit.kernel_for(self._values)

    @staticmethod
    def _fmu_state_to_bytes(state: bytes) -> bytes:
        return state

    @staticmethod
    def _fmu_state_from_bytes(state: bytes) -> bytes:
        """Return the state, to be checked when it is set: a failure here would end the instance."""
        return state
