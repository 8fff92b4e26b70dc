"""The user's own desiccant. T is in K and x is its mass fraction.

properties/custom_data.py defines the forms, and properties/custom_fit.py fits them to a table, whose range
is theirs. Unlike a built-in desiccant's, each function takes `desiccant` first, which leads to its
coefficients and limits.
"""

import math
from collections.abc import Callable
from typing import Any

from ldfmu.core.jit import core, inlined
from ldfmu.properties import water
from ldfmu.properties.custom_data import REFERENCE_T, Coefficients, Departure, coefficients_of
from ldfmu.properties.desiccants import estimates
from ldfmu.properties.desiccants.record import Desiccant, Limits, Property, inverter
from ldfmu.properties.water import VAPOUR_GAS_CONSTANT, ZERO_CELSIUS


@inlined
def limits(desiccant: float) -> Limits:
    c = coefficients_of(desiccant)
    return Limits(c.lowest_T, c.highest_T, c.lowest_x, c.highest_x, c.usual_x, c.molar_mass)


@inlined
def _activity_terms(c: Coefficients, T: float, x: float) -> tuple[float, float]:
    """Return the ideal water activity, and the logarithm of the true one's ratio to it."""
    a = c.activity
    y = water.mole_fraction(x, a.molar_mass)
    u = y / water.mole_fraction(c.highest_x, a.molar_mass)
    at_reference = a.f1 + u * (a.f2 + u * (a.f3 + u * (a.f4 + u * a.f5)))
    return 1.0 - y, -u * (at_reference + u * (a.g2 + u * (a.g3 + u * a.g4)) * (REFERENCE_T / T - 1.0))


@core
def vapour_pressure(desiccant: float, T: float, x: float) -> float:
    """Return the water vapour pressure [Pa], as fitted to the user's table."""
    ideal, excess = _activity_terms(coefficients_of(desiccant), T, x)
    return ideal * math.exp(excess) * water.vapour_pressure(T)


@inlined
def departure(c: Departure, v: Any, t: Any) -> Any:
    return v * (c.c10 + v * (c.c20 + v * c.c30) + t * (c.c11 + v * c.c21 + t * c.c12))


@core
def specific_heat(desiccant: float, T: float, x: float) -> float:
    """Return the specific heat [J/(kg K)], as fitted to the user's table."""
    c = coefficients_of(desiccant)
    return water.SPECIFIC_HEAT * (1.0 + departure(c.specific_heat, x / c.highest_x, T / REFERENCE_T - 1.0))


@inlined
def enthalpy(desiccant: float, T: float, x: float) -> float:
    """Enthalpy [J/kg]: the integral of the heat of dilution that the activity implies, and of cp."""
    c = coefficients_of(desiccant)
    a, cp, v, t = c.activity, c.specific_heat, x / c.highest_x, T / REFERENCE_T - 1.0
    highest_y = water.mole_fraction(c.highest_x, a.molar_mass)
    u = water.mole_fraction(x, a.molar_mass) / highest_y
    # The integral over x of (heat of dilution)/x^2, in closed form.
    mixing = u * (a.g2 + u * (0.5 * a.g3 + u * a.g4 * (1.0 / 3.0)))
    mixing *= VAPOUR_GAS_CONSTANT * REFERENCE_T * water.MOLAR_MASS / (a.molar_mass * highest_y)
    mean = Departure(cp.c10, cp.c20, cp.c30, 0.5 * cp.c11, 0.5 * cp.c21, cp.c12 * (1.0 / 3.0))
    return water.SPECIFIC_HEAT * (T - ZERO_CELSIUS + (T - REFERENCE_T) * departure(mean, v, t)) + x * mixing


_inverse_enthalpy = inverter(enthalpy, specific_heat, 250.0, 440.0)


@core
def temperature(desiccant: float, h: float, x: float, guess: float) -> float:
    """Return T [K] at an enthalpy h [J/kg], or NaN if the search leaves 250-440 K."""
    return _inverse_enthalpy((desiccant,), h, x, guess)


def _departing_from(of_water: Callable[[float], float], name: str) -> Property:
    """Return a compiled property that is water's times the exponential of the `Departure` of this name."""
    field = Coefficients._fields.index(name)

    @core
    def evaluate(desiccant: float, T: float, x: float) -> float:
        c: Any = coefficients_of(desiccant)
        return of_water(T) * math.exp(departure(c[field], x / c.highest_x, REFERENCE_T / T - 1.0))

    return evaluate


density = _departing_from(water.density, "density")  # kg/m3
viscosity = _departing_from(water.viscosity, "viscosity")  # Pa s
conductivity = _departing_from(water.conductivity, "conductivity")  # W/(m K)
diffusivity = _departing_from(water.self_diffusivity, "diffusivity")  # m2/s, of water in the solution


@core
def solute_line(desiccant: float, x: float) -> float:
    """Temperature [K] below which the solute comes out, or 0 if that is not known.

    The line is straight between its knots, and beyond the first and the last.
    """
    c = coefficients_of(desiccant)
    knots, T, found = c.crystallisation_x, c.crystallisation_T, 0.0
    for i in range(1, len(knots)):
        if knots[i] > knots[i - 1] and (i == 1 or x > knots[i - 1]):
            found = T[i - 1] + (T[i] - T[i - 1]) * (x - knots[i - 1]) / (knots[i] - knots[i - 1])
    return found


@core
def crystallisation_temperature(desiccant: float, x: float) -> float:
    """Temperature [K] below which solute or ice comes out. The ice line is an estimate from the activity."""
    c = coefficients_of(desiccant)
    ideal, excess = _activity_terms(c, ZERO_CELSIUS, min(x, c.highest_x))
    return max(solute_line(desiccant, x), estimates.freezing_temperature(math.log(ideal) + excess))


_UNKNOWN = Limits(*[math.nan] * len(Limits._fields))  # the coefficients hold the true ones
CUSTOM = Desiccant.from_module(globals(), name="custom", price=15.0, is_salt=True, limits=_UNKNOWN)
