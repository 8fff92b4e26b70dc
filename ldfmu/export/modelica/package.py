"""The files of the Modelica package, from a system's variable tables and a case's values."""

import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2
import numpy as np

from ldfmu import __version__
from ldfmu.core.jit import Array
from ldfmu.core.status import MEANINGS
from ldfmu.errors import InputError
from ldfmu.export.fmi.description import nominal
from ldfmu.export.modelica import syntax
from ldfmu.export.modelica.binding import Binding
from ldfmu.export.modelica.sketch import COLOURS, Sketch
from ldfmu.io.templates import template_environment
from ldfmu.machine.duty import Conditions, Values
from ldfmu.machine.system import System
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.parts.heat_pump import HEAT_PUMP
from ldfmu.parts.stream_parts import PARTS, SOLUTION_STATE, STORES
from ldfmu.properties import water
from ldfmu.variables import ports
from ldfmu.variables.unit import Unit

_SUBPACKAGES = ("UsersGuide", "Blocks", "Fluid", "Sources", "Examples", "Types", "Internal")
_TAKEN = re.compile(r"Modelica(Services)?|Complex|Buildings|(?i:openmodelica|con|prn|aux|nul|com\d|lpt\d)")


class Year(NamedTuple):
    """What the case gives its system in each weather record."""

    place: str
    time: Array  # s from 1 January to the end of each record
    interval: float  # s
    conditions: Conditions
    built_in: bool  # then its terms of use go with it


def modelica_package(
    system: System,
    starts: Mapping[str, Values],
    coolers: Values,
    year: Year,
    platforms: Sequence[str],
    folder: Path,
) -> dict[Path, bytes]:
    """Return the files of the package, which takes the name of its `folder`.

    `starts` goes by each unit's name. `coolers` has the case's keys for the evaporative coolers.
    """
    package = folder.name
    bindings, templates = _bindings(system, starts, package), _templates(package)
    context = {
        "units": bindings,
        "machine": bindings[system.unit.name],
        "blocks": [bindings[unit.name] for unit in system.units],
        "system": system,
        "coolers": coolers,
        "year": year,
        "first_time": float(year.time[0] - year.interval),
        "last_time": float(year.time[-1]),
        "platforms": platforms,
        "enumerations": {
            syntax.type_name(variable): variable
            for binding in reversed(bindings.values())
            for variable in binding.parameters
            if variable.choices
        },
    }
    files = {
        f"{name}.mo": _ascii(templates.get_template(f"{name}.mo.jinja").render(context))
        for name in ("package", *_SUBPACKAGES)
    }
    _refuse_clash(package, files)
    files["package.order"] = "".join(f"{name}\n" for name in _SUBPACKAGES).encode()
    files["Resources/Data/conditions.txt"] = "".join(_table_lines(year)).encode()
    for binding in bindings.values():
        header = templates.get_template("header.h.jinja").render(unit=binding)
        files[f"Resources/Include/{binding.library}.h"] = _ascii(header)
    if year.built_in:
        files["Resources/Data/NOTICE.txt"] = (Path(__file__).parents[2] / "data/NOTICE.txt").read_bytes()
    for platform in platforms:
        for binding in bindings.values():
            libraries = binding.library_files(platform)
            files |= {f"Resources/Library/{platform}/{name}": data for name, data in libraries.items()}
    return {folder / path: content for path, content in files.items()}


def checked_name(package: str) -> str:
    """Return the name for a package, or refuse one that Modelica or a file system would not take."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", package):
        rule = "a letter and then at most 59 letters, digits or underscores"
        raise InputError(f"package is {package!r}, but a Modelica name is {rule}")
    if syntax.identifier(package) != package or _TAKEN.fullmatch(package):
        raise InputError(
            f"package is {package!r}, which Modelica or Windows keeps for itself; choose another"
        )
    return package


def _refuse_clash(package: str, files: Mapping[str, bytes]) -> None:
    """Refuse a name that something within the package has too, and that would hide the package there."""
    code = re.sub(r'"(?:\\.|[^"\\])*"|//.*', "", b"".join(files.values()).decode())
    uses = re.sub(rf"(?<![\w.]){package}\.(?:{'|'.join(_SUBPACKAGES)})\b|within {package};", "", code)
    if len(re.findall(rf"(?<![\w.]){package}\b", uses)) > 2:  # its own first and last lines
        raise InputError(
            f"package is {package!r}, but that name is in use within the package; choose another"
        )


def _bindings(system: System, starts: Mapping[str, Values], package: str) -> dict[str, Binding]:
    """Return the system's units, and the parts for a cycle of the user's own, with the system's desiccant."""
    machine = starts[system.unit.name]

    def values_of(unit: Unit) -> Values:
        shared = (unit if unit is STORES else SOLUTION_STATE).having("parameter")
        of_machine = {v.name: machine[v.name] for v in shared if v.name in machine}
        return unit.values_by_name(unit.start_values()) | of_machine | starts.get(unit.name, {})

    units = (*system.units, DEHUMIDIFIER, REGENERATOR, EXCHANGER, HEAT_PUMP, *PARTS)
    return {unit.name: Binding(unit, values_of(unit), package) for unit in units}


def _table_lines(year: Year) -> Iterator[str]:
    """For a CombiTimeTable. Each row holds from its time on, and the last marks the end."""
    rows = np.column_stack([year.time - year.interval, *year.conditions.values()])
    rows = np.vstack([rows, [year.time[-1], *rows[-1, 1:]]])
    yield f"#1\n# time {' '.join(year.conditions)}\ndouble conditions({len(rows)},{rows.shape[1]})\n"
    for row in rows:
        yield " ".join(f"{value:.10g}" for value in row) + "\n"


def _ascii(text: str) -> bytes:
    """Tools differ in the encoding that they assume. Only the documentation's HTML holds other letters."""
    return re.sub(r"\n{3,}", "\n\n", text).encode("ascii", "xmlcharrefreplace")


@functools.cache
def _templates(package: str) -> jinja2.Environment:
    environment = template_environment(
        Path(__file__).with_name("templates"),
        html=False,
        # Jinja's usual delimiters are Modelica's for arrays.
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
    )
    environment.filters |= {
        "name": lambda variable: syntax.identifier(variable.name),
        "identifier": syntax.identifier,
        "quoted": syntax.string,
        "as_number": syntax.as_number,
        "unit": syntax.unit_attributes,
        "nominal": nominal,
    }
    environment.globals |= {
        "package": package,
        "parameter": functools.partial(syntax.parameter, package),
        "value_of": functools.partial(syntax.value_of, package),
        "Sketch": functools.partial(Sketch, package),
        "colours": COLOURS,
        "zip": zip,
        "ports": ports,
        "meanings": MEANINGS,
        "version": __version__,
        "water_specific_heat": water.SPECIFIC_HEAT,
    }
    return environment
