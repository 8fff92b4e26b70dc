"""The SI units of the variables, and the kinds of variable that several FMUs share."""

from ldfmu.core import status as bits
from ldfmu.properties import solution
from ldfmu.units.definitions import SI_UNITS
from ldfmu.variables.table import Variable, choice

UNITS = SI_UNITS
HUGE = 1e30
COLDEST_LIQUID, HOTTEST_LIQUID = 230.0, 420.0  # K, that a unit accepts

DESICCANT = choice("The desiccant", solution.NAMES, "LiCl")
PRESSURE = Variable("Pa", "Air pressure", 30e3, 200e3, 101325.0)
FAN_EFFICIENCY = Variable("1", "Air power over electric power of the fans", 0.01, 1.0, 0.6)
STATUS = Variable(
    "1", "0 when all is well, else a sum of the documented bits", 0, sum(bits.MEANINGS), integer=True
)


def air_T(description: str, start: float) -> Variable:
    return Variable("K", description, 200.0, 400.0, start)


def air_w(description: str, start: float) -> Variable:
    return Variable("kg/kg", f"{description}, per kg of dry air", 0.0, 0.2, start)


def liquid_T(description: str, start: float) -> Variable:
    return Variable("K", description, COLDEST_LIQUID, HOTTEST_LIQUID, start)


def salt_fraction(description: str, start: float) -> Variable:
    return Variable("1", f"{description}, as a mass fraction", 0.01, 1.0, start)


def mass_flow(description: str, start: float) -> Variable:
    return Variable("kg/s", description, 0.0, 1e4, start)


def result_T(description: str) -> Variable:
    return Variable("K", description, 150.0, 500.0)


def result_w(description: str) -> Variable:
    return Variable("kg/kg", f"{description}, per kg of dry air", 0.0, 10.0)


def result_x(description: str) -> Variable:
    return Variable("1", f"{description}, as a mass fraction", 0.0, 1.0)


def positive(unit: str, description: str) -> Variable:
    return Variable(unit, description, 0.0, HUGE)


def total(unit: str, description: str) -> Variable:
    """Return a running total, which no input reaches directly."""
    return signed(unit, f"{description}, since the start").depending_on()


def share(description: str, start: float | None = None, minimum: float = 0.0) -> Variable:
    return Variable("1", description, minimum, 1.0, start)


def signed(unit: str, description: str) -> Variable:
    return Variable(unit, description, -HUGE, HUGE)
