"""The FMUs that run on pythonfmu, for hosts that are Python programs with ldfmu installed."""

import json
from collections.abc import Mapping
from importlib import resources

from ldfmu.export.archive import zipped
from ldfmu.export.fmi.description import model_description
from ldfmu.variables.unit import Unit

PLATFORMS = {"linux64": "libpythonfmu-export.so", "win64": "pythonfmu-export.dll"}

# pythonfmu runs this at each instantiation, and then drops a reference to its globals that it never took.
_SCRIPT = """\
import ctypes

from ldfmu.export.slave import Slave

ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class {name}(Slave):
    unit_name = "{name}"
"""


def python_unit(unit: Unit, starts: Mapping[str, float]) -> bytes:
    """Return the bytes of a .fmu file that runs on pythonfmu."""
    return zipped(python_unit_files(unit, starts))


def python_unit_files(unit: Unit, starts: Mapping[str, float]) -> dict[str, bytes | str]:
    """Return the files within that .fmu file, by their paths."""
    module = f"ldfmu_slave_{unit.name}"
    # By name, so that the unit still runs when a later ldfmu has moved its variables.
    variables = {v.name: [v.reference, starts.get(v.name, v.start)] for v in unit.variables}
    entries: dict[str, bytes | str] = {
        "modelDescription.xml": model_description(unit, starts),
        "resources/slavemodule.txt": module,
        f"resources/{module}.py": _SCRIPT.format(name=unit.name),
        "resources/variables.json": json.dumps(variables),
    }
    for platform, library in PLATFORMS.items():
        source = resources.files("pythonfmu") / "resources" / "binaries" / platform / library
        entries[f"binaries/{platform}/{unit.name}.{library.rpartition('.')[2]}"] = source.read_bytes()
    return entries
