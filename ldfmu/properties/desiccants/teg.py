"""Aqueous triethylene glycol. T is in K and x is the mass fraction of glycol.

The water activity covers 288-353 K and x = 0.70-0.99. The pure glycol follows the ChemSep database.
The other properties of the mixture are mixing rules, which no measurement has checked; they are meant
for x of 0.9 and more.
"""

import math

import numpy as np

from ldfmu.core.jit import Array, core
from ldfmu.core.numerics import polynomial
from ldfmu.properties import water
from ldfmu.properties.desiccants import estimates
from ldfmu.properties.desiccants.record import Desiccant, Limits
from ldfmu.properties.water import GAS_CONSTANT, ZERO_CELSIUS

MOLAR_MASS = 0.150173  # kg/mol
_LIMITS = Limits(
    lowest_T=288.15, highest_T=353.15, lowest_x=0.70, highest_x=0.99, usual_x=0.94, molar_mass=MOLAR_MASS
)
_ACTIVITY_BY_INVERSE_T = -0.868 * 298.15  # K: the slope of ln(activity) in 1/T, over y^2
_MELTING_T, _HEAT_OF_MELTING = 265.95, 18.2e3  # K, J/mol


@core
def _activity(T: float, y: float) -> float:
    at_25 = polynomial((-1.7442, 2.2315, -1.1604), y)
    return (1.0 - y) * math.exp(y * y * (at_25 + _ACTIVITY_BY_INVERSE_T * (1.0 / T - 1.0 / 298.15)))


@core
def vapour_pressure(T: float, x: float) -> float:
    """Water vapour pressure [Pa]. A fit, within 2.9 %, to the Antoine constants in ORNL's SorpSim."""
    return _activity(T, water.mole_fraction(x, MOLAR_MASS)) * water.vapour_pressure(T)


def _pure_specific_heat(t: Array) -> Array:
    T = t + ZERO_CELSIUS
    return (234210.0 + np.exp(-89.741 / T + 10.328 + 0.0058089 * T - 3.0565e-6 * T * T)) / (1e3 * MOLAR_MASS)


# ChemSep's form has no closed integral; a cubic in degC follows it within 0.01 %.
_CUBIC = np.polynomial.Chebyshev.interpolate(_pure_specific_heat, 3, domain=[-10.0, 160.0])
# Rounded, so that every machine compiles the same numbers.
_SPECIFIC_HEAT = tuple(float(f"{c:.6g}") for c in _CUBIC.convert(kind=np.polynomial.Polynomial).coef)
_MEAN_SPECIFIC_HEAT = tuple(c / (power + 1) for power, c in enumerate(_SPECIFIC_HEAT))


@core
def specific_heat(T: float, x: float) -> float:
    """Specific heat [J/(kg K)], weighted by mass."""
    return x * polynomial(_SPECIFIC_HEAT, T - ZERO_CELSIUS) + (1.0 - x) * water.SPECIFIC_HEAT


@core
def enthalpy(T: float, x: float) -> float:
    """Enthalpy [J/kg], with the heat of mixing that the activity's change with temperature implies."""
    t = T - ZERO_CELSIUS
    moles_of_water = (1.0 - x) / water.MOLAR_MASS
    mixing = GAS_CONSTANT * _ACTIVITY_BY_INVERSE_T * water.mole_fraction(x, MOLAR_MASS) * moles_of_water
    return t * (x * polynomial(_MEAN_SPECIFIC_HEAT, t) + (1.0 - x) * water.SPECIFIC_HEAT) + mixing


@core
def density(T: float, x: float) -> float:
    """Density [kg/m3], with no change of volume on mixing."""
    pure = 1e3 * MOLAR_MASS * 0.60697 / 0.26444 ** (1.0 + (1.0 - T / 769.5) ** 0.24805)
    return 1.0 / (x / pure + (1.0 - x) / water.density(T))


@core
def viscosity(T: float, x: float) -> float:
    """Dynamic viscosity [Pa s], whose logarithm is weighted by mass."""
    log_of_pure = -354.9911 + 16471.68 / T + 54.55389 * math.log(T) - 0.0481353 * T
    return math.exp(x * log_of_pure) * water.viscosity(T) ** (1.0 - x)


@core
def conductivity(T: float, x: float) -> float:
    """Thermal conductivity [W/(m K)], weighted by mass."""
    pure = -0.089806 + math.exp(0.43077 / T - 1.6802 + 0.0024003 * T - 3.3612e-6 * T * T)
    return x * pure + (1.0 - x) * water.conductivity(T)


@core
def diffusivity(T: float, x: float) -> float:
    """Diffusivity [m2/s] of water in the solution: the estimate of Wilke and Chang (1955)."""
    y = water.mole_fraction(x, MOLAR_MASS)
    associated = 1e3 * (y * MOLAR_MASS + (1.0 - y) * 2.6 * water.MOLAR_MASS)  # g/mol
    return 7.4e-15 * math.sqrt(associated) * T / (viscosity(T, x) * 18.9**0.6)


@core
def surface_tension(T: float, x: float) -> float:
    """Surface tension [N/m], weighted by mass. The glycol's is Jasper's."""
    return x * (47.33e-3 - 0.088e-3 * (T - ZERO_CELSIUS)) + (1.0 - x) * water.surface_tension(T)


@core
def crystallisation_temperature(x: float) -> float:
    """Temperature [K] below which ice or glycol freezes out: an estimate from their heats of melting."""
    y = water.mole_fraction(min(max(x, 1e-9), 1.0 - 1e-9), MOLAR_MASS)
    glycol = 1.0 / _MELTING_T - GAS_CONSTANT * math.log(y) / _HEAT_OF_MELTING
    return max(estimates.freezing_temperature(math.log(_activity(ZERO_CELSIUS, y))), 1.0 / glycol)


TEG = Desiccant.from_module(globals(), name="TEG", price=2.0, is_salt=False, limits=_LIMITS)
