"""Aqueous lithium chloride. T is in K and x is the salt mass fraction.

Vapour pressure, enthalpy, heat capacity and density all derive from the Gibbs energy of Patek and
Klomfar (2008), valid for 273-400 K and x up to 0.5. The rest is from Conde (2004), for 273-373 K.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ldfmu.core.jit import core, inlined
from ldfmu.core.numerics import polynomial
from ldfmu.properties import water
from ldfmu.properties.air import STANDARD_PRESSURE
from ldfmu.properties.desiccants import conde
from ldfmu.properties.desiccants.record import NO_SLOPES, Desiccant, Limits, Slopes, inverter
from ldfmu.properties.water import CRITICAL_P, CRITICAL_T, GAS_CONSTANT, ZERO_CELSIUS

MOLAR_MASS = 0.042394  # kg/mol
_LIMITS = Limits(
    lowest_T=ZERO_CELSIUS, highest_T=400.0, lowest_x=0.0, highest_x=0.50, usual_x=0.36, molar_mass=MOLAR_MASS
)

# Terms (n, m, a) of g/(R T) for liquid water: a tau^n P^m, with tau = Tc/T and P = p/pc.
_LIQUID_LOG_TAU = 58.8137
_LIQUID = (
    (1, 0, -9.18938), (0, 0, -83.3307), (-1, 0, 184.228), (-2, 0, -170.534), (-3, 0, 105.457),
    (-4, 0, -29.4856), (1, 1, 0.196926), (0, 1, -0.868008), (-1, 1, 2.25497), (-2, 1, -2.60177),
    (-3, 1, 1.17349),
)  # fmt: skip
# Terms (n, m, k, a) for the salt: a tau^n P^m d^(k/2), with d moles of salt per mole of water.
_SALT = (
    (0, 0, 0, 12.0915), (1, 0, 0, -7.0575), (2, 0, 0, 1.87439), (3, 0, 0, -0.173372),
    (0, 1, 0, -0.577828), (1, 1, 0, 0.652315), (2, 1, 0, -0.145691), (0, 0, 1, -10.1324),
    (1, 0, 2, 28.6194), (2, 0, 3, -31.6725), (0, 0, 4, -37.8901), (2, 0, 4, 52.968),
    (3, 0, 6, 3.37911), (2, 0, 7, -98.9664), (0, 0, 10, 601.495), (0, 0, 11, -671.921),
    (2, 0, 11, 342.347), (2, 0, 12, -290.822), (1, 1, 1, -0.134713), (2, 1, 1, 0.0868565),
    (0, 1, 2, 1.08902), (1, 1, 2, -0.820282), (2, 1, 2, 0.126456),
)  # fmt: skip
# The ideal vapour: terms in ln(tau), then in tau, 1 and tau^-3.
_VAPOUR_LOG_TAU, _VAPOUR = 3.98432, (6.68909, -8.78439, -0.0518911)
_ATMOSPHERE = STANDARD_PRESSURE / CRITICAL_P


class _State(NamedTuple):
    """The powers that every series is made of. Sums over them are much quicker than nested products."""

    tau: float
    d: float
    theta: tuple[float, ...]  # tau^1, tau^0, ..., tau^-4
    root: tuple[float, ...]  # d^0, d^0.5, ..., d^6


@inlined
def _state(T: float, x: float) -> _State:
    tau, d = CRITICAL_T / T, x / (1.0 - x) * (water.MOLAR_MASS / MOLAR_MASS)
    t, r, d2 = T * (1.0 / CRITICAL_T), math.sqrt(d), d * d
    t2, d3, d4 = t * t, d2 * d, d2 * d2
    root = (1.0, r, d, d * r, d2, d2 * r, d3, d3 * r, d4, d4 * r, d4 * d, d4 * (d * r), d4 * d2)
    return _State(tau, d, (tau, 1.0, t, t2, t2 * t, t2 * t2), root)


@inlined
def _weighted_sum(weights: tuple[float, ...], powers: tuple[float, ...]) -> float:
    total = -0.0  # the zero that a compiler may drop from a sum
    for i in range(len(weights)):
        if weights[i] != 0.0:
            total += weights[i] * powers[i]
    return total


def _liquid_series(weight: Callable[[int, int], float]) -> Callable[[_State], float]:
    """Return the compiled sum of the liquid terms, each times weight(n, m)."""
    by_power = tuple(float(sum(a * weight(n, m) for n, m, a in _LIQUID if n == 1 - i)) for i in range(6))

    @inlined
    def series(at: _State) -> float:
        return _weighted_sum(by_power, at.theta)

    return series


def _salt_series(weight: Callable[[int, int, int], float]) -> Callable[[_State], float]:
    """Return the compiled sum of the salt terms, each times weight(n, m, k)."""
    c0, c1, c2, c3 = (
        tuple(float(sum(a * weight(n, m, k) for n, m, k, a in _SALT if (n, k) == (i, j))) for j in range(13))
        for i in range(4)
    )

    @inlined
    def series(at: _State) -> float:
        high = _weighted_sum(c2, at.root) + at.tau * _weighted_sum(c3, at.root)
        return _weighted_sum(c0, at.root) + at.tau * _weighted_sum(c1, at.root) + at.tau * at.tau * high

    return series


# Each property is a derivative of the Gibbs energy, which only reweights its terms.
_liquid_gibbs = _liquid_series(lambda n, m: 1 - m)
_liquid_volume = _liquid_series(lambda n, m: m)
_liquid_enthalpy = _liquid_series(lambda n, m: n * _ATMOSPHERE**m)
_liquid_heat = _liquid_series(lambda n, m: n * (1 - n) * _ATMOSPHERE**m)
_salt_activity = _salt_series(lambda n, m, k: k * (1 - m))
_salt_volume = _salt_series(lambda n, m, k: m)
_salt_enthalpy = _salt_series(lambda n, m, k: n * _ATMOSPHERE**m)
_salt_heat = _salt_series(lambda n, m, k: n * (1 - n) * _ATMOSPHERE**m)
_liquid_gibbs_by_log_tau = _liquid_series(lambda n, m: n * (1 - m))
_salt_activity_by_log_tau = _salt_series(lambda n, m, k: n * k * (1 - m))
_salt_activity_by_log_d = _salt_series(lambda n, m, k: 0.5 * k * k * (1 - m))
_salt_enthalpy_by_log_d = _salt_series(lambda n, m, k: 0.5 * k * n * _ATMOSPHERE**m)


@inlined
def _per_kg(x: float, of_water: float, of_salt: float) -> float:
    return GAS_CONSTANT * ((1.0 - x) * of_water * (1.0 / water.MOLAR_MASS) + x * of_salt * (1.0 / MOLAR_MASS))


@inlined
def vapour_pressure(T: float, x: float) -> float:
    """Return the pressure [Pa] at which vapour and dissolved water have one chemical potential.

    Patek and Klomfar (2008), 273-400 K.
    """
    at = _state(T, x)
    tau = at.tau
    log_activity = -2.0 * at.d * (1.0 + 0.25 * _salt_activity(at))
    vapour = _VAPOUR[0] * tau + _VAPOUR[1] + _VAPOUR[2] * at.theta[4]
    pure = (_LIQUID_LOG_TAU - _VAPOUR_LOG_TAU) * math.log(tau) + _liquid_gibbs(at) - vapour
    ideal = math.exp(pure + log_activity)
    # The terms in P add under 2 % up to 1 atm, so the series of P = ideal exp(k P) needs no iteration.
    virial = tau**6 * polynomial((-0.625248, 0.507144, -0.124364), tau) - 0.449013 * tau**15 * ideal * ideal
    real = (_liquid_volume(at) - virial) * ideal
    return CRITICAL_P * ideal * (1.0 + real * (1.0 + 1.5 * real))


@inlined
def enthalpy(T: float, x: float) -> float:
    """Return the enthalpy [J/kg] at 1 atm. Patek and Klomfar (2008), 273-400 K."""
    at = _state(T, x)
    return T * _per_kg(x, _LIQUID_LOG_TAU + _liquid_enthalpy(at), _salt_enthalpy(at))


@inlined
def specific_heat(T: float, x: float) -> float:
    """Return the specific heat [J/(kg K)] at 1 atm. Patek and Klomfar (2008), 273-400 K."""
    at = _state(T, x)
    return _per_kg(x, _LIQUID_LOG_TAU + _liquid_heat(at), _salt_heat(at))


_inverse_enthalpy = inverter(enthalpy, specific_heat, ZERO_CELSIUS, 400.0)


@core
def temperature(h: float, x: float, guess: float) -> float:
    """Return T [K] at an enthalpy h [J/kg]. As one piece of code, it sums the powers of x only once."""
    return _inverse_enthalpy((), h, x, guess)


@core
def slopes(T: float, x: float) -> Slopes:
    """Return the enthalpy, the vapour pressure and their slopes in closed form, which a run needs most.

    The slopes of the pressure take the vapour as ideal, which is within 2 % up to 1 atm.
    """
    if not (265.0 < T < 400.0 and 0.01 < x < 0.5):
        return NO_SLOPES
    at, log_d_by_x = _state(T, x), 1.0 / (x * (1.0 - x))
    vapour = _VAPOUR[0] * at.tau - 3.0 * _VAPOUR[2] * at.theta[4]
    by_log_tau = _LIQUID_LOG_TAU - _VAPOUR_LOG_TAU + _liquid_gibbs_by_log_tau(at) - vapour
    by_log_tau -= 0.5 * at.d * _salt_activity_by_log_tau(at)
    by_log_d = -2.0 * at.d * (1.0 + 0.25 * (_salt_activity(at) + _salt_activity_by_log_d(at)))
    of_salt = _salt_enthalpy(at) + x * log_d_by_x * _salt_enthalpy_by_log_d(at)
    of_water = _LIQUID_LOG_TAU + _liquid_enthalpy(at)
    h_by_x = T * GAS_CONSTANT * (of_salt * (1.0 / MOLAR_MASS) - of_water * (1.0 / water.MOLAR_MASS))
    return Slopes(
        h=enthalpy(T, x),
        h_by_T=specific_heat(T, x),
        h_by_x=h_by_x,
        p=vapour_pressure(T, x),
        log_p_by_T=-by_log_tau * at.tau * (1.0 / CRITICAL_T),
        log_p_by_x=by_log_d * log_d_by_x,
    )


@core
def density(T: float, x: float) -> float:
    """Return the density [kg/m3]. Patek and Klomfar (2008), 273-400 K."""
    at = _state(T, x)
    return CRITICAL_P / (T * _per_kg(x, _liquid_volume(at), _salt_volume(at)))


@core
def viscosity(T: float, x: float) -> float:
    """Return the dynamic viscosity [Pa s]. Conde (2004), 273-373 K."""
    return conde.viscosity((0.090481, 1.390262, 0.675875, -0.583517), T, x)


@core
def conductivity(T: float, x: float) -> float:
    """Return the thermal conductivity [W/(m K)]. Conde (2004), 273-373 K."""
    return conde.conductivity(0.0108958, -0.0117882, x * density(T, x) / (1e3 * MOLAR_MASS), T, x)


@core
def diffusivity(T: float, x: float) -> float:
    """Return the diffusivity [m2/s] of water in the solution. Conde (2004), 273-373 K."""
    return conde.diffusivity((0.52, -4.92, -0.56), T, x)


@core
def surface_tension(T: float, x: float) -> float:
    """Return the surface tension [N/m]. Conde (2004), 273-373 K."""
    return conde.surface_tension((2.757115, -12.011299, 14.751818, 2.443204, -3.147739), T, x)


_SOLIDS = (
    (-0.00534, 2.01589, -3.11459),  # 5 H2O
    (-0.56036, 4.72308, -5.81105),  # 3 H2O
    (-0.31522, 2.88248, -2.62433),  # 2 H2O
    (-1.31231, 6.17767, -5.03479),  # 1 H2O
    (-1.3568, 3.44854, 0.0),  # anhydrous
)


@core
def crystallisation_temperature(x: float) -> float:
    """Return the temperature [K] below which salt or ice comes out. Conde (2004)."""
    ice = 0.422088 - 0.090410 * x - 2.936350 * x * x * math.sqrt(x)
    return conde.crystallisation_temperature(ice, _SOLIDS, x)


LICL = Desiccant.from_module(globals(), name="LiCl", price=15.0, is_salt=True, limits=_LIMITS)
