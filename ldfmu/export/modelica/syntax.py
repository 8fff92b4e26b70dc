"""Names, texts and declarations in Modelica."""

from ldfmu.export.native.standalone_unit import modelica_name
from ldfmu.parts.contactor import FITTED_GROUP
from ldfmu.variables import custom_desiccant
from ldfmu.variables.messages import unit_symbol
from ldfmu.variables.table import Variable

NAME = "LiquidDesiccant"  # of the package, unless the user gives another
_DISPLAY_UNITS = {"K": "degC", "dK": "K", "rad": "deg", "Pa": "Pa"}
_HUGE = 1e29
# Only the other contactor models read these, so they would crowd a dialog's first page.
_MODEL_GROUPS = (
    FITTED_GROUP,
    "Correlations",
    "Enhancement",
    "Channels",
    "Mesh",
    "Plates",
    "Membrane",
    "Spray",
)


def identifier(name: str) -> str:
    return modelica_name(name) if name.isascii() and name.isidentifier() else f"'{name}'"


def string(text: object) -> str:
    return '"' + str(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def type_name(variable: Variable) -> str:
    """Of an enumeration. The contactors of a whole machine share their types."""
    name = variable.name.removeprefix(variable.part.lower() + "_")
    return name.title().replace("_", "")


def value_of(package: str, variable: Variable, value: float) -> str:
    if variable.choices:
        return f"{package}.Types.{type_name(variable)}.{identifier(variable.choices[int(value) - 1])}"
    return str(int(value)) if variable.integer else repr(float(value))


def as_number(variable: Variable) -> str:
    return f"Integer({identifier(variable.name)})" if variable.choices else identifier(variable.name)


def unit_attributes(variable: Variable) -> str:
    attributes = f"final unit={string(unit_symbol(variable))}"
    if variable.unit in _DISPLAY_UNITS:
        attributes += f", displayUnit={string(_DISPLAY_UNITS[variable.unit])}"
    return attributes


def _tab(variable: Variable) -> str:
    if variable.group in _MODEL_GROUPS:
        return f"{variable.part or 'Contactor'} models"
    return variable.group if variable.group == custom_desiccant.GROUP else variable.part or "General"


def parameter(package: str, variable: Variable, value: float, enable: str = "") -> str:
    """The declaration, with its place in the parameter dialog."""
    attributes = [] if variable.integer else [unit_attributes(variable)]
    # The core checks all bounds. A custom desiccant's hundreds would double the time that a model compiles.
    if not variable.choices and variable.group != custom_desiccant.GROUP:
        bounds = {"min": variable.minimum, "max": variable.maximum}
        attributes += [
            f"{end}={value_of(package, variable, at)}" for end, at in bounds.items() if abs(at) < _HUGE
        ]
    kind = "Integer" if variable.integer else "Real"
    if variable.choices:
        kind = f"{package}.Types.{type_name(variable)}"
    dialog = [f"tab={string(_tab(variable))}", f"group={string(variable.group or 'Parameters')}"]
    dialog += [f"enable={enable}"] if enable else []
    difference = "absoluteValue=false, " if variable.unit == "dK" else ""
    modifiers = f"({', '.join(attributes)})" if attributes else ""
    return (
        f"parameter {kind} {identifier(variable.name)}{modifiers} = {value_of(package, variable, value)}\n"
        f"      {string(variable.description)} annotation({difference}Dialog({', '.join(dialog)}));"
    )
