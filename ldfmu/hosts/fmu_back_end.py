"""A unit as a pythonfmu FMU, loaded and stepped through FMPy."""

import ctypes
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

import fmpy
import numpy as np
from fmpy import fmi2
from fmpy.fmi1 import FMICallException
from numpy.typing import ArrayLike

from ldfmu.core.jit import Array
from ldfmu.errors import SimulationError
from ldfmu.export.fmi.description import guid
from ldfmu.export.python_unit import python_unit_files
from ldfmu.export.slave import take_failure
from ldfmu.hosts.back_end import Reader, Writer
from ldfmu.variables.unit import Unit


def python_units_load_here() -> bool:
    """Say whether pythonfmu has a library for this machine, and can read from the temporary folder."""
    has_library = fmpy.platform_tuple in ("x86_64-linux", "x86_64-windows")
    return has_library and pythonfmu_can_read(Path(tempfile.gettempdir()))


def pythonfmu_can_read(folder: PurePath) -> bool:
    """Say whether pythonfmu's library finds a folder by this name. If it does not, it hangs or crashes."""
    name = str(folder)
    if "%20" in name:  # it would be decoded
        return False
    if isinstance(folder, PureWindowsPath):
        return name.isascii() and not name.startswith("\\\\")  # the URI cannot name a server
    return os.fsencode(name) == name.encode(errors="replace")  # it takes the name for UTF-8


class FmuBackEnd:
    def __init__(self, unit: Unit, starts: Mapping[str, float]) -> None:
        self._unit, self._time, self._last_message, self._can_be_freed = unit, 0.0, "", False
        self._status_reference = (fmi2.fmi2ValueReference * 1)(unit.by_name["status"].reference)
        self._status = (fmi2.fmi2Integer * 1)()
        self._folder = tempfile.TemporaryDirectory(prefix="ldfmu-", ignore_cleanup_errors=True)
        try:
            for name, content in python_unit_files(unit, starts).items():
                (path := Path(self._folder.name, name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content.encode() if isinstance(content, str) else content)
            # Not resolved: a link or a short Windows name may stand for one that pythonfmu cannot read.
            self._instantiate(Path(self._folder.name), guid(unit, starts))
            self._fmu.setupExperiment(startTime=0.0)
            self._call(self._fmu.enterInitializationMode)
            self._call(self._fmu.exitInitializationMode)
        except BaseException:
            self.close()
            raise

    def _instantiate(self, folder: Path, token: str) -> None:
        name = self._unit.name
        self._fmu = fmu = fmi2.FMU2Slave(guid=token, modelIdentifier=name, unzipDirectory=folder)
        fmu.callbacks = callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(self._log)
        callbacks.allocateMemory = fmi2.defaultCallbacks.allocateMemory
        callbacks.freeMemory = fmi2.defaultCallbacks.freeMemory
        # Not percent-encoded, since pythonfmu decodes spaces alone.
        location = f"file:///{(folder / 'resources').as_posix().lstrip('/')}"
        identity = name.encode(), fmi2.fmi2CoSimulation, token.encode(), location.encode()
        fmu.component = fmu.fmi2Instantiate(*identity, ctypes.byref(callbacks), False, True)
        if not fmu.component:
            raise take_failure() or SimulationError(
                f"{name}.fmu cannot be loaded from {folder}. {self._last_message}"
            )
        self._can_be_freed = True

    def _log(self, _environment: Any, _instance: bytes, _status: int, _category: bytes, text: bytes) -> None:
        self._last_message = text.decode(errors="replace")

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except FMICallException:
            failure = take_failure()
        # Only Ctrl-C can strike outside the slave's own handler. pythonfmu would then free its objects twice.
        self._can_be_freed &= failure is not None
        raise failure or KeyboardInterrupt()

    def _buffer(self, names: Iterable[str]) -> tuple[Array, tuple[Any, ...]]:
        """One reused array, and the arguments with which FMI sets or gets it."""
        references = self._unit.references(names)
        count = len(references)
        buffer = (fmi2.fmi2Real * count)()
        return np.frombuffer(buffer), (
            self._fmu.component,
            (fmi2.fmi2ValueReference * count)(*references),
            count,
            buffer,
        )

    def writer(self, names: Iterable[str]) -> Writer:
        buffer, arguments = self._buffer(names)

        def write(values: ArrayLike) -> None:
            buffer[:] = values
            self._call(self._fmu.fmi2SetReal, *arguments)

        return write

    def reader(self, names: Iterable[str]) -> Reader:
        buffer, arguments = self._buffer(names)

        def read() -> Array:
            self._call(self._fmu.fmi2GetReal, *arguments)
            return buffer

        return read

    def advance(self, duration: float) -> None:
        """A step without the call that reads the status."""
        self._call(self._fmu.fmi2DoStep, self._fmu.component, self._time, duration, False)
        self._time += duration

    def status(self) -> int:
        self._call(self._fmu.fmi2GetInteger, self._fmu.component, self._status_reference, 1, self._status)
        return self._status[0]

    def step(self, duration: float) -> int:
        self.advance(duration)
        return self.status()

    def save(self, replacing: Any = None) -> Any:
        if replacing is not None:
            self._fmu.freeFMUstate(replacing[0])
        return self._call(self._fmu.getFMUstate), self._time

    def restore(self, saved: Any) -> None:
        state, self._time = saved
        self._call(self._fmu.setFMUstate, state)

    def close(self) -> None:
        if self._can_be_freed:
            self._can_be_freed = False
            self._fmu.freeInstance()
        self._folder.cleanup()
