"""Aqueous calcium chloride, after Conde (2004).

T is in K and x is the salt mass fraction. Valid for 273-373 K and x up to 0.6.
"""

import math

import numpy as np

from ldfmu.core.jit import Array, core
from ldfmu.core.numerics import polynomial
from ldfmu.properties import water
from ldfmu.properties.desiccants import conde
from ldfmu.properties.desiccants.record import Desiccant, Limits
from ldfmu.properties.water import CRITICAL_T, ZERO_CELSIUS

MOLAR_MASS = 0.11098  # kg/mol
_LIMITS = Limits(
    lowest_T=ZERO_CELSIUS, highest_T=373.15, lowest_x=0.0, highest_x=0.60, usual_x=0.41, molar_mass=MOLAR_MASS
)
_MIXING_T = 298.15  # K, where the enthalpy follows Conde's heat of dilution exactly
_WIDEST_X = 0.62
_VISCOSITY = (-0.16931, 0.81735, 0.57423, 0.39875)


@core
def vapour_pressure(T: float, x: float) -> float:
    """Return the water vapour pressure [Pa]. Conde (2004), 273-373 K."""
    a = 2.0 - (1.0 + (x / 0.31) ** 3.698) ** 0.6
    b = (1.0 + (x / 0.231) ** 4.584) ** 0.49 - 1.0
    at_25 = 1.0 - (1.0 + (x / 0.478) ** -5.2) ** -0.4 - 0.018 * math.exp(-((x - 0.1) ** 2) / 0.005)
    return at_25 * (a + b * T / CRITICAL_T) * water.vapour_pressure(T)


@core
def density(T: float, x: float) -> float:
    """Return the density [kg/m3]. Conde (2004), 273-373 K."""
    return water.density(T) * polynomial((1.0, 0.836014, -0.4363, 0.105642), x / (1.0 - x))


# With s = T/228 - 1 and z = s^0.02, cp = cp_water(z) (1 - f1(x) f2(z)).
_WATER = (88.7891, -120.1958, -16.9264, 52.4654)
_WATER_Z90, _WATER_Z400 = 0.10826, 0.46988
_F1 = (0.0, 1.63799, -1.69002, 1.05124)
_F2 = (0.0, 58.5225, -105.6343, 47.7948)


@core
def specific_heat(T: float, x: float) -> float:
    """Return the specific heat [J/(kg K)]. Conde (2004), 273-373 K."""
    z = (T / 228.0 - 1.0) ** 0.02
    of_water = polynomial(_WATER, z) + _WATER_Z90 * z**90 + _WATER_Z400 * z**400
    return 1e3 * of_water * (1.0 - polynomial(_F1, x) * polynomial(_F2, z))


def _integral_coefficients(coefficients: tuple[float, ...] | Array, shift: int = 0) -> tuple[float, ...]:
    """Integrate z^shift times a polynomial in z over s, and return its coefficients over s z^shift."""
    return tuple(float(c / (1.0 + 0.02 * (shift + power))) for power, c in enumerate(coefficients))


_HEAT_WATER = _integral_coefficients(_WATER)
_HEAT_SALT = _integral_coefficients(np.convolve(_WATER, _F2))
_HEAT_SALT_Z90 = _integral_coefficients(_F2, 90)
_HEAT_SALT_Z400 = _integral_coefficients(_F2, 400)


@core
def _heat_integrals(T: float) -> tuple[float, float]:
    """Return the antiderivatives [J/kg] in T of cp_water and of cp_water f2."""
    s = T / 228.0 - 1.0
    z = s**0.02
    z90, z400 = _WATER_Z90 * z**90, _WATER_Z400 * s**8
    of_water = polynomial(_HEAT_WATER, z) + z90 / 2.8 + z400 / 9.0
    of_salt = (
        polynomial(_HEAT_SALT, z)
        + z90 * polynomial(_HEAT_SALT_Z90, z)
        + z400 * polynomial(_HEAT_SALT_Z400, z)
    )
    return 228e3 * s * of_water, 228e3 * s * of_salt


def _mixing_integral() -> tuple[float, ...]:
    """Return a Chebyshev series for the integral from 0 to x of (heat of dilution)/x^2."""

    def integrand(x: Array) -> Array:
        shape = (1.0 + (x / (0.8 - x) / 0.855) ** -1.965) ** -2.265
        return 1e3 * (-955.69 + 3011.974 * _MIXING_T / CRITICAL_T) * shape / x**2

    series = np.polynomial.Chebyshev.interpolate(integrand, 18, domain=[0.0, _WIDEST_X]).integ(lbnd=0.0)
    # Rounded, so that every machine compiles the same numbers.
    return tuple(round(float(c), 4) for c in series.coef)


_MIXING = _mixing_integral()
_WATER_AT_ZERO = _heat_integrals(ZERO_CELSIUS)[0]
_SALT_AT_MIXING_T = _heat_integrals(_MIXING_T)[1]


@core
def enthalpy(T: float, x: float) -> float:
    """Return the enthalpy [J/kg], as the integral of Conde's heat of dilution at 25 degC and of his cp."""
    position = 2.0 * x / _WIDEST_X - 1.0
    last, before = 0.0, 0.0
    for order in range(len(_MIXING) - 1, 0, -1):
        last, before = _MIXING[order] + 2.0 * position * last - before, last
    mixing = _MIXING[0] + position * last - before
    of_water, of_salt = _heat_integrals(T)
    return of_water - _WATER_AT_ZERO - polynomial(_F1, x) * (of_salt - _SALT_AT_MIXING_T) + x * mixing


@core
def viscosity(T: float, x: float) -> float:
    """Return the viscosity [Pa s]. Conde's fit turns down at x = 0.54, so its log runs on from 0.50."""
    fitted = conde.viscosity(_VISCOSITY, T, min(x, 0.50))
    if x <= 0.50:
        return fitted
    return fitted * (fitted / conde.viscosity(_VISCOSITY, T, 0.495)) ** ((x - 0.50) / 0.005)


@core
def conductivity(T: float, x: float) -> float:
    """Return the thermal conductivity [W/(m K)]. Conde (2004), 273-373 K."""
    return conde.conductivity(0.0059473, -0.0013988, 2.0 * x * density(T, x) / (1e3 * MOLAR_MASS), T, x)


@core
def diffusivity(T: float, x: float) -> float:
    """Return the diffusivity [m2/s] of water in the solution. Conde (2004), 273-373 K."""
    return conde.diffusivity((0.55, -5.52, -0.56), T, x)


@core
def surface_tension(T: float, x: float) -> float:
    """Return the surface tension [N/m]. Conde (2004), 273-373 K."""
    return conde.surface_tension((2.33067, -10.78779, 13.56611, 1.95017, -1.7799), T, x)


_SOLIDS = (
    (-0.37895, 3.4569, -3.53131),  # 6 H2O
    (-0.51997, 3.40097, -2.85129),  # 4 H2O, alpha
    (-2.385836, 8.084829, -5.303476),  # 2 H2O
    (-2.80756, 4.67825, 0.0),  # 1 H2O
)


@core
def crystallisation_temperature(x: float) -> float:
    """Return the temperature [K] below which salt or ice comes out. Conde (2004)."""
    ice = 0.422088 - 0.066933 * x - 0.282395 * x * x - 355.514247 * x**7 * math.sqrt(x)
    return conde.crystallisation_temperature(ice, _SOLIDS, x)


CACL2 = Desiccant.from_module(globals(), name="CaCl2", price=0.5, is_salt=True, limits=_LIMITS)
