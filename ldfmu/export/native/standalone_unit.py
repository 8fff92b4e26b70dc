"""The FMUs that need nothing on the host: FMI 2.0 co-simulation and Model Exchange.

OpenModelica's importFMU gets units of its own, since its wrapper copies names into Modelica unchanged and
never sets an enumeration. For the order of its calls, see FOR_OPENMODELICA in fmi/c/fmi2.c.
"""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2

from ldfmu import __version__
from ldfmu.core.status import MEANINGS
from ldfmu.export.archive import zipped
from ldfmu.export.fmi.description import OPENMODELICA, guid, model_description
from ldfmu.export.native.library import binaries
from ldfmu.io.templates import template_environment
from ldfmu.variables.messages import allowed, unit_symbol
from ldfmu.variables.table import Variable
from ldfmu.variables.unit import Unit

_HERE = Path(__file__).parent
_RESERVED = frozenset(
    """algorithm and annotation block break class connect connector constant constrainedby der discrete each
    else elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow
    for function if import impure in initial inner input loop model not operator or outer output package
    parameter partial protected public pure record redeclare replaceable return stream then time true type
    when while within""".split()  # noqa: SIM905
)
# It holds no path, so the folder may move.
_IMPORT_SCRIPT = """\
// Imports and loads each FMU of this folder, as the model <name>_me_FMU. In OpenModelica:
//   cd("this folder"); runScript("import.mos");
// The models for units with states need this option.
setCommandLineOptions("--allowNonStandardModelica=reinitInAlgorithms");
for ldfmuUnit in {NAMES} loop
  if regularFileExists(ldfmuUnit + ".fmu") then
    // Each is unpacked in a folder of its own, which the model finds by its full path.
    mkdir(ldfmuUnit);
    ldfmuFile := ldfmuUnit + "/" + importFMU(ldfmuUnit + ".fmu", cd() + "/" + ldfmuUnit);
    // The model looks for the unit's hourly event only after a step, by when CVODE may have passed over
    // a humid spell. At a sample, every solver stops. CVODE objects to one at the start itself.
    ldfmuText := readFile(ldfmuFile);
    for ldfmuAddition in {
      {"Real flowTime;", " parameter Real firstHour(fixed = false);"},
      {"flowInitInputs := 1;", " firstHour := 3600 * (floor(time / 3600) + 1);"},
      {"pre(nextEventTime) < time,", " sample(firstHour, 3600),"}
    } loop
      ldfmuText := stringReplace(ldfmuText, ldfmuAddition[1], ldfmuAddition[1] + ldfmuAddition[2]);
    end for;
    if not (writeFile(ldfmuFile, ldfmuText) and loadFile(ldfmuFile)) then
      print("Error: " + ldfmuUnit + ".fmu was not imported. " + getErrorString() + "\\n");
    end if;
  else
    print("Error: " + ldfmuUnit + ".fmu is not in " + cd() + "; first cd to the folder of import.mos.\\n");
  end if;
end for;
"""


def standalone_unit(
    unit: Unit, starts: Mapping[str, float], platforms: Sequence[str], wires: Sequence[Sequence[str]] = ()
) -> bytes:
    """Return the bytes of a standalone .fmu file.

    `wires` is for an SSP: groups of inputs that keep their start values while the whole group is 0.
    """
    if not wires:
        return _compiled_unit(unit, starts, platforms, "standalone", {})
    indices = ", ".join(str(index) for group in wires for index in (*unit.references(group), 0))
    return _compiled_unit(unit, starts, platforms, "wired", {"WIRES": f"{{{indices}}}"})


def _compiled_unit(
    unit: Unit, starts: Mapping[str, float], platforms: Sequence[str], kind: str, macros: Mapping[str, str]
) -> bytes:
    """Return the .fmu file of any `kind` that has fmi2.c, with `macros` defined before it."""
    page = _template().render(
        unit=unit, starts=starts, platforms=platforms, for_openmodelica=kind == OPENMODELICA
    )
    entries: dict[str, bytes | str] = {
        "modelDescription.xml": model_description(unit, starts, kind),
        "model.png": (_HERE / "icon.png").read_bytes(),
        "documentation/index.html": page,
    }
    return zipped(entries | binaries(unit, "fmi2.c", macros, platforms, guid(unit, starts, kind), starts))


@functools.cache
def _template() -> jinja2.Template:
    shared = {"version": __version__, "meanings": MEANINGS, "allowed": allowed, "unit_symbol": unit_symbol}
    return template_environment(_HERE, html=True).get_template("unit_page.html.jinja", globals=shared)


def modelica_name(name: str) -> str:
    """Return a variable's name in Modelica, where a keyword such as `model` becomes `model_`."""
    return f"{name}_" if name in _RESERVED else name


def openmodelica_files(
    units: Sequence[Unit], starts: Mapping[str, Mapping[str, float]], platforms: Sequence[str], folder: Path
) -> dict[Path, bytes]:
    """Return, by path, an FMU for each unit and the script that imports them. `starts` goes by unit."""
    files = {
        folder / f"{unit.name}.fmu": _openmodelica_unit(unit, starts[unit.name], platforms) for unit in units
    }
    names = ", ".join(f'"{unit.name}"' for unit in units)
    return files | {folder / "import.mos": _IMPORT_SCRIPT.replace("NAMES", names).encode()}


def _openmodelica_unit(unit: Unit, starts: Mapping[str, float], platforms: Sequence[str]) -> bytes:
    unit = dataclasses.replace(unit, variables=tuple(map(_importable, unit.variables)))
    starts = {modelica_name(name): value for name, value in starts.items()}
    return _compiled_unit(unit, starts, platforms, OPENMODELICA, {"FOR_OPENMODELICA": "1"})


def _importable(variable: Variable) -> Variable:
    """Return the variable under its Modelica name, an enumeration as an Integer that lists its choices."""
    return dataclasses.replace(
        variable,
        name=modelica_name(variable.name),
        description=variable.description + (f": {allowed(variable)}" if variable.choices else ""),
        choices=(),
        depends_on=variable.depends_on and tuple(map(modelica_name, variable.depends_on)),
        derivative_of=modelica_name(variable.derivative_of),
    )
