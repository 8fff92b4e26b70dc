"""The parameters that hold a user's own desiccant. Every unit with a `desiccant` has them."""

from collections.abc import Mapping

from ldfmu.core.jit import Array, core
from ldfmu.properties import solution
from ldfmu.properties.custom_data import ESTIMATED, FORMAT, Activity, Coefficients, Custom, Departure, Knots
from ldfmu.variables import protocol
from ldfmu.variables.table import Table, Variable, fields_of, in_group

GROUP = "Custom desiccant"


def _coefficients(key: str, names: tuple[str, ...], what: str) -> Table:
    variable = Variable("1", f"Fitted coefficient of the custom desiccant's {what}", -1e6, 1e6, 0.0)
    return {f"{key}_{name}": variable for name in names}


def _departure(key: str) -> Table:
    return _coefficients(key, Departure._fields, key.replace("_", " "))


def _knots(key: str, unit: str, most: float) -> Table:
    description = "A point of the custom desiccant's crystallisation line; 0 means none"
    return {
        f"crystallisation_{key}_{name}": Variable(unit, description, 0.0, most, 0.0) for name in Knots._fields
    }


_TABLE = fields_of(
    Coefficients,
    format=Variable(
        "1", "Format of the custom desiccant; 0 means that there is none", 0, FORMAT, 0, integer=True
    ),
    estimated=Variable(
        "1", "What its table lacked, as a sum of bits", 0, sum(ESTIMATED.values()), 0, integer=True
    ),
    lowest_T=Variable("K", "Lowest temperature of its table", 200.0, 500.0, 273.15),
    highest_T=Variable("K", "Highest temperature of its table", 200.0, 500.0, 373.15),
    lowest_x=Variable("1", "Lowest mass fraction of its table", 0.0, 0.995, 0.0),
    highest_x=Variable("1", "Highest mass fraction of its table", 0.05, 0.995, 0.5),
    usual_x=Variable("1", "Its usual charge, as a mass fraction", 0.01, 0.995, 0.35),
    molar_mass=Variable(
        "1", "Its molar mass in kg/mol, for the correlations of Al-Farayedhi", 0.01, 10.0, 0.1
    ),
    activity={"activity_molar_mass": Variable("1", "Apparent kg/mol in its water activity", 1e-3, 10.0, 0.1)}
    | _coefficients("activity", Activity._fields[1:], "water activity"),
    specific_heat=_departure("specific_heat"),
    density=_departure("density"),
    viscosity=_departure("viscosity"),
    conductivity=_departure("conductivity"),
    diffusivity=_departure("diffusivity"),
    crystallisation_x=_knots("x", "1", 1.0),
    crystallisation_T=_knots("T", "K", 600.0),
)
PARAMETERS = in_group(GROUP, {f"custom_{name}": variable for name, variable in _TABLE.items()})
RELEASED = " ".join(PARAMETERS)  # their order is part of FORMAT, and a kernel reads them as one block


@core
def check_given(values: Array, index: int, first: int) -> int:
    """The error code for "custom" without its coefficients. The arguments are those of `desiccant_in`."""
    missing = values[index] == solution.CUSTOM and values[first] == 0.0
    return protocol.error_code(protocol.NOT_GIVEN, first) if missing else 0


def desiccant_of(given: Mapping[str, float]) -> float:
    """The `desiccant` among values by name, as the property functions take it. Defaults fill the gaps."""
    number = given.get("desiccant", float(solution.LICL))
    if number != solution.CUSTOM or not given.get("custom_format"):
        return float(number)
    return Custom(number, [given.get(name, variable.start or 0.0) for name, variable in PARAMETERS.items()])


def parameters_of(desiccant: float) -> dict[str, float]:
    """The inverse of `desiccant_of`."""
    values = zip(PARAMETERS, desiccant.values, strict=True) if isinstance(desiccant, Custom) else ()
    return {"desiccant": float(desiccant), **dict(values)}
