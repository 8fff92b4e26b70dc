"""What an FMI 2.0 unit declares, from its variable table: its modelDescription.xml, and the rules that
the C layer and pythonfmu's share where the standard leaves a unit the choice.
"""

import uuid
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

from ldfmu import __version__
from ldfmu.export.archive import xml_file
from ldfmu.machine import step_limit
from ldfmu.variables.messages import unit_symbol
from ldfmu.variables.quantities import UNITS
from ldfmu.variables.table import Variable
from ldfmu.variables.tunable import is_tunable
from ldfmu.variables.unit import Unit

PYTHON, OPENMODELICA = "pythonfmu", "openmodelica"  # kinds of FMU
_LOG_CATEGORIES = {
    "logStatusWarning": "A status bit is raised for the first time",
    "logStatusDiscard": "A solver's trial value is refused",
    "logStatusError": "A call is refused",
}
# Two times are the same if they differ by no more than the sum of these.
TIME_TOLERANCE = 1e-5  # s
RELATIVE_TIME_TOLERANCE = 1e-12
# A master that adds up short steps drifts by their rounding, and may end this share of the time too late.
STOP_TIME_TOLERANCE = 1e-9

_UNDERSHOOTS = {"kg/s": 1e-4, "W": 1e-2, "Pa": 1e-4}


def guid(unit: Unit, starts: Mapping[str, float] | None = None, kind: str = PYTHON) -> str:
    """Return a GUID that stands for the unit's variables, references and starts, and the `kind` of FMU.

    Some hosts keep FMUs by their GUID, and would take one case's unit for another's.
    """
    layout = [(v.name, v.reference, v.causality, v.choices) for v in unit.variables]
    identity = ("ldfmu", __version__, kind, unit.name, layout, unit.start_values(starts).tolist())
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, repr(identity))}}}"


def nominal(state: Variable) -> float:
    """Return the size on which a solver bases its absolute tolerance. 1e5 J warms 1 kg by about 30 K."""
    return 1e5 if state.unit == "J" else 1.0


def model_description(unit: Unit, starts: Mapping[str, float], kind: str = PYTHON) -> bytes:
    """Return the XML, with `starts` for the table's start values. Any `kind` but PYTHON is standalone."""
    states = {} if kind == PYTHON else unit.derivatives
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=unit.name,
        guid=guid(unit, starts, kind),
        description=unit.description,
        version=__version__,
        license="BSD-3-Clause",
        generationTool=f"ldfmu {__version__}",
        variableNamingConvention="flat",
    )
    abilities = {
        "modelIdentifier": unit.name,
        "needsExecutionTool": "true" if kind == PYTHON else "false",
        "canNotUseMemoryManagementFunctions": "true",
        "canGetAndSetFMUstate": "true",
        "canSerializeFMUstate": "true",
    }
    if kind != PYTHON:
        root.set("numberOfEventIndicators", "1" if kind == OPENMODELICA else "0")
        SubElement(root, "ModelExchange", abilities)
    if kind != OPENMODELICA:
        SubElement(root, "CoSimulation", abilities, canHandleVariableCommunicationStepSize="true")
    _define_units(root, unit)
    _define_enumerations(root, unit)
    categories = SubElement(root, "LogCategories")
    for name, description in _LOG_CATEGORIES.items():
        SubElement(categories, "Category", name=name, description=description)
    step = starts.get(step_limit.LATE) or 3600.0
    SubElement(
        root, "DefaultExperiment", startTime="0", stopTime="86400", tolerance="1e-6", stepSize=f"{step:.7g}"
    )
    variables = SubElement(root, "ModelVariables")
    index = {variable.name: position for position, variable in enumerate(unit.variables, start=1)}
    # OpenModelica's wrapper sets every parameter once, and would gain nothing from tuning.
    tunable = [v.name for v in unit.variables if is_tunable(v) and kind != OPENMODELICA]
    typed = {
        v: _declare(variables, v, starts.get(v.name, v.start), v.name in tunable) for v in unit.variables
    }
    for state, rate in states.items():
        typed[state].set("nominal", repr(nominal(state)))
        typed[rate].set("derivative", str(index[state.name]))
    _structure(root, unit, index, states, tunable)
    return xml_file(root)


def _define_units(root: Element, unit: Unit) -> None:
    definitions = SubElement(root, "UnitDefinitions")
    for name in sorted({unit_symbol(variable) for variable in unit.variables}):
        definition = SubElement(definitions, "Unit", name=name)
        SubElement(definition, "BaseUnit", UNITS[name].attributes)
        for shown in UNITS[name].displays:
            SubElement(
                definition,
                "DisplayUnit",
                name=shown.name,
                factor=repr(shown.factor),
                offset=repr(shown.offset),
            )


def _type_name(variable: Variable) -> str:
    """Return the name of an enumeration's type, which FMI forbids to be that of a variable."""
    return f"{variable.name}_choice"


def _define_enumerations(root: Element, unit: Unit) -> None:
    enumerations = [variable for variable in unit.variables if variable.choices]
    if not enumerations:  # the schema allows no empty list
        return
    definitions = SubElement(root, "TypeDefinitions")
    for variable in enumerations:
        items = SubElement(SubElement(definitions, "SimpleType", name=_type_name(variable)), "Enumeration")
        for value, name in enumerate(variable.choices, start=1):
            SubElement(items, "Item", name=name, value=str(value))


def _declare(variables: Element, variable: Variable, start: float | None, tunable: bool) -> Element:
    """Add a ScalarVariable, and return the element of its type."""
    changing = "discrete" if variable.integer else "continuous"
    scalar = SubElement(
        variables,
        "ScalarVariable",
        name=variable.name,
        valueReference=str(variable.reference),
        description=variable.description,
        causality=variable.causality,
        variability="tunable" if tunable else "fixed" if variable.causality == "parameter" else changing,
    )
    numbers = {"min": variable.minimum, "max": variable.maximum, "start": start}
    text = {
        key: repr(int(n) if variable.integer else float(n)) for key, n in numbers.items() if n is not None
    }
    if variable.choices:
        return SubElement(scalar, "Enumeration", text, declaredType=_type_name(variable))
    if variable.integer:
        return SubElement(scalar, "Integer", text)
    real = SubElement(scalar, "Real", text, unit=unit_symbol(variable))
    if displays := UNITS[variable.unit].displays:
        real.set("displayUnit", displays[0].name)
    if variable.unit == "dK":
        real.set("relativeQuantity", "true")
    return real


def _structure(
    root: Element,
    unit: Unit,
    index: Mapping[str, int],
    states: Mapping[Variable, Variable],
    tunable: list[str],
) -> None:
    inputs, parameters = ([v.name for v in unit.having(causality)] for causality in ("input", "parameter"))
    stores = [state.name for state in states if state.causality == "local"]
    outputs, rates = unit.having("output"), list(states.values())
    structure = SubElement(root, "ModelStructure")

    def listing(tag: str, unknowns: Iterable[Variable], knowns: list[str]) -> None:
        parent = SubElement(structure, tag)
        for variable in sorted(unknowns, key=lambda v: index[v.name]):
            names = [*(inputs if variable.depends_on is None else variable.depends_on), *knowns]
            if variable in states:  # the solver gives it, and the parameters its start
                names = knowns if tag == "InitialUnknowns" else []
            dependencies = " ".join(map(str, sorted(index[name] for name in names)))
            SubElement(parent, "Unknown", index=str(index[variable.name]), dependencies=dependencies)

    listing("Outputs", outputs, stores + tunable)
    if rates:
        listing("Derivatives", rates, stores + tunable)
    listing("InitialUnknowns", {*outputs, *states, *rates}, parameters)


def undershoot(variable: Variable) -> float:
    """Return how far below 0 an input is still taken for 0, where solvers leave a stopped fan or pump."""
    if variable.causality != "input" or variable.minimum != 0.0:
        return 0.0
    return _UNDERSHOOTS.get(variable.unit, 1e-9)


def direct_inputs(unit: Unit, variable: Variable) -> tuple[str, ...] | None:
    """Return the inputs that reach a variable directly, or None if all do."""
    if variable.causality in ("parameter", "input") or variable in unit.derivatives:
        return ()
    return variable.depends_on
