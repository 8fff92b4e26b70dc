"""Aqueous magnesium chloride. T is in K and x is the salt mass fraction.

Activity, density and heat capacity are after Koller (2018), viscosity after Koenigsberger et al. (2008), as
the BrineGrid library gives them, with its solubility. It states no range: they are checked for 283-343 K.
"""

import math

from ldfmu.core.jit import core
from ldfmu.core.numerics import clip, polynomial
from ldfmu.properties import water
from ldfmu.properties.desiccants import estimates
from ldfmu.properties.desiccants.record import Desiccant, Limits
from ldfmu.properties.water import VAPOUR_GAS_CONSTANT, ZERO_CELSIUS

MOLAR_MASS = 0.095211  # kg/mol
_LIMITS = Limits(
    lowest_T=283.15, highest_T=343.15, lowest_x=0.09, highest_x=0.38, usual_x=0.32, molar_mass=MOLAR_MASS
)
_PER_ION = MOLAR_MASS / 3.0  # kg/mol
_MIXING_T = 298.15  # K, where the enthalpy follows the activity's heat of dilution exactly
_ACTIVITY_BY_T = (0.002513, 0.01843)  # 1/K: the slope of ln(activity) is these times y and y^2
_WEAKEST_Y = 0.05  # x = 0.085. In weaker solutions Koller's activity would rise above 1.


@core
def _log_activity(T: float, x: float) -> float:
    y = water.mole_fraction(x, _PER_ION)
    fitted, warmer = max(y, _WEAKEST_Y), T - 298.0
    excess = 1.195 + _ACTIVITY_BY_T[0] * warmer + fitted * (1.0 - 19.31 + _ACTIVITY_BY_T[1] * warmer)
    return y * (math.log(1.0 - fitted) / fitted + excess)


@core
def vapour_pressure(T: float, x: float) -> float:
    """Return the water vapour pressure [Pa]. Koller (2018), checked for 283-343 K."""
    return math.exp(_log_activity(T, x)) * water.vapour_pressure(T)


@core
def density(T: float, x: float) -> float:
    """Return the density [kg/m3]. Koller (2018), checked for 283-343 K."""
    return water.density(T) * (1.0 + x * (0.6802 + 4.928e-4 * T + x * (0.108 + 8.68e-4 * T)))


@core
def specific_heat(T: float, x: float) -> float:
    """Return the specific heat [J/(kg K)]. Koller (2018), checked for 283-343 K."""
    return water.SPECIFIC_HEAT * (math.exp(1.148 * x) + x * (-7.316 - 0.005528 * T + T**0.3264))


@core
def _salt_heat_integral(T: float) -> float:
    """Return an antiderivative [K] of the factor of x in the specific heat."""
    return T * (-7.316 - 0.5 * 0.005528 * T + T**0.3264 / 1.3264)


_SALT_AT_MIXING_T = _salt_heat_integral(_MIXING_T)


@core
def enthalpy(T: float, x: float) -> float:
    """Enthalpy [J/kg]: the integral of the heat of dilution that the activity implies, and of cp.

    The source's own enthalpy fit is not used: its heat of dilution is half as large again.
    """
    y = water.mole_fraction(x, _PER_ION)
    # The integral over x of (heat of dilution)/x^2, in closed form.
    mixing = _ACTIVITY_BY_T[0] * math.log(y) + _ACTIVITY_BY_T[1] * y
    mixing *= VAPOUR_GAS_CONSTANT * _MIXING_T**2 * water.MOLAR_MASS / _PER_ION
    warming = math.exp(1.148 * x) * (T - _MIXING_T) + x * (_salt_heat_integral(T) - _SALT_AT_MIXING_T)
    return water.SPECIFIC_HEAT * (_MIXING_T - ZERO_CELSIUS + warming) + x * mixing


@core
def _molality(x: float) -> float:
    return x / (MOLAR_MASS * (1.0 - x))


@core
def viscosity(T: float, x: float) -> float:
    """Return the dynamic viscosity [Pa s]. Koenigsberger et al. (2008), checked for 283-343 K."""
    t, m = T - ZERO_CELSIUS, _molality(x)
    exponent = m * (0.37094869 - 2.2560189e-5 * t + m * (0.014234217 - 1.5776297e-4 * t))
    return water.viscosity(T) * math.exp(exponent)


@core
def conductivity(T: float, x: float) -> float:
    """Return the thermal conductivity [W/(m K)], estimated by a rule of thumb."""
    return water.conductivity(T) * math.exp(estimates.CONDUCTIVITY_BY_X * x)


@core
def diffusivity(T: float, x: float) -> float:
    """Return the diffusivity [m2/s] of water in the solution, estimated by a rule of thumb."""
    thickening = viscosity(T, x) / water.viscosity(T)
    return water.self_diffusivity(T) * thickening**estimates.DIFFUSIVITY_BY_VISCOSITY


_SATURATION = (5.543, 1.834e-2, -6.093e-4, 1.858e-5, -2.124e-7, 8.969e-10)  # mol/kg, in powers of degC
_SATURATION_BY_T = tuple(power * c for power, c in enumerate(_SATURATION))[1:]


@core
def crystallisation_temperature(x: float) -> float:
    """Temperature [K] below which salt or ice comes out. The ice line is an estimate from the activity."""
    x = clip(x, 0.0, 0.45)
    m, t = _molality(x), 20.0
    for _ in range(30):  # Newton's method on the solubility
        step = clip((m - polynomial(_SATURATION, t)) / polynomial(_SATURATION_BY_T, t), -25.0, 25.0)
        t += step
        if abs(step) < 1e-7:
            break
    return max(t + ZERO_CELSIUS, estimates.freezing_temperature(_log_activity(ZERO_CELSIUS, x)))


MGCL2 = Desiccant.from_module(globals(), name="MgCl2", price=0.5, is_salt=True, limits=_LIMITS)
