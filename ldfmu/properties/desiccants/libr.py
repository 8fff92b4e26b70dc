"""Aqueous lithium bromide. T is in K and x is the salt mass fraction.

Vapour pressure, enthalpy, heat capacity and density are from Patek and Klomfar (2006), valid for
273-500 K and x up to 0.75.
"""

import math
from collections.abc import Callable

import numpy as np

from ldfmu.core.jit import core, scratch
from ldfmu.core.numerics import clip, polynomial
from ldfmu.properties import water
from ldfmu.properties.desiccants.record import Desiccant, Limits
from ldfmu.properties.water import CRITICAL_T, TRIPLE_T, ZERO_CELSIUS

MOLAR_MASS = 0.08685  # kg/mol
_LIMITS = Limits(
    lowest_T=ZERO_CELSIUS, highest_T=500.0, lowest_x=0.0, highest_x=0.70, usual_x=0.51, molar_mass=MOLAR_MASS
)


def _series(*terms: tuple[int, int, int, float]) -> Callable[[float, float], float]:
    """Return the compiled sum of a y^m (0.4 - y)^n w^t over terms (m, n, t, a), as a function of y and w."""
    m, n, t, a = (np.array(column) for column in zip(*terms, strict=True))

    @core
    def series(y: float, w: float) -> float:
        of_y, of_rest, of_w = scratch(9), scratch(9), scratch(9)
        of_y[0] = of_rest[0] = of_w[0] = 1.0
        for power in range(1, 9):
            of_y[power] = of_y[power - 1] * y
            of_rest[power] = of_rest[power - 1] * (0.4 - y)
            of_w[power] = of_w[power - 1] * w
        total = 0.0
        for term in range(len(a)):
            total += a[term] * of_y[m[term]] * of_rest[n[term]] * of_w[t[term]]
        return total

    return series


_boiling_point_rise = _series(
    (3, 0, 0, -241.303), (4, 5, 0, 19175000.0), (4, 6, 0, -175521000.0), (8, 3, 0, 32543000.0),
    (1, 0, 1, 392.571), (1, 2, 1, -2126.26), (4, 6, 1, 185127000.0), (6, 0, 1, 1912.16),
)  # fmt: skip
_salt_heat = _series(
    (2, 0, 0, -14.2094), (3, 0, 0, 40.4943), (3, 1, 0, 111.135), (3, 2, 0, 229.98),
    (3, 3, 0, 1345.26), (2, 0, 2, -0.014101), (1, 3, 3, 0.0124977), (1, 2, 4, -0.000683209),
)  # fmt: skip
_salt_enthalpy = _series(
    (1, 0, 0, 2.27431), (1, 1, 0, -7.99511), (2, 6, 0, 385.239), (3, 6, 0, -16394.0),
    (6, 2, 0, -422.562), (1, 0, 1, 0.113314), (3, 0, 1, -8.33474), (5, 4, 1, -17383.3),
    (4, 0, 2, 6.49763), (5, 4, 2, 3245.52), (5, 5, 2, -13464.3), (6, 5, 2, 39932.2),
    (6, 6, 2, -258877.0), (1, 0, 3, -0.00193046), (2, 3, 3, 2.80616), (2, 5, 3, -40.4479),
    (2, 7, 3, 145.342), (5, 0, 3, -2.74873), (6, 3, 3, -449.743), (7, 1, 3, -12.1794),
    (1, 0, 4, -0.00583739), (1, 4, 4, 0.23391), (2, 2, 4, 0.341888), (2, 6, 4, 8.85259),
    (2, 7, 4, -17.8731), (3, 0, 4, 0.0735179), (1, 0, 5, -0.00017943), (1, 1, 5, 0.00184261),
    (1, 2, 5, -0.00624282), (1, 3, 5, 0.00684765),
)  # fmt: skip


@core
def vapour_pressure(T: float, x: float) -> float:
    """Return the vapour pressure [Pa], as that of colder water. Patek and Klomfar (2006), 273-500 K."""
    return water.vapour_pressure(T - _boiling_point_rise(water.mole_fraction(x, MOLAR_MASS), T / CRITICAL_T))


@core
def enthalpy(T: float, x: float) -> float:
    """Return the enthalpy [J/kg]. Patek and Klomfar (2006), 273-500 K."""
    y = water.mole_fraction(x, MOLAR_MASS)
    r = (1.0 - T / CRITICAL_T) ** (1.0 / 6.0)
    of_water = 1.0 - 0.437196 * r**2 + 0.303440 * r**4 - 1.29582 * r**5 - 0.176410 * r**21
    molar = 37548.5 * ((1.0 - y) * of_water + _salt_enthalpy(y, CRITICAL_T / (T - 221.0)))
    return molar / water.solution_molar_mass(y, MOLAR_MASS)


@core
def lowest_enthalpy_T(x: float) -> float:
    """Temperature [K] below which the enthalpy fit runs wild: under its range, or deep among crystals."""
    return ZERO_CELSIUS + 300.0 * max(x - 0.6, 0.0)


@core
def specific_heat(T: float, x: float) -> float:
    """Return the specific heat [J/(kg K)]. Patek and Klomfar (2006) fit it apart from the enthalpy."""
    y = water.mole_fraction(x, MOLAR_MASS)
    u, r = 1.0 - T / CRITICAL_T, T / TRIPLE_T
    of_water = 1.38801 - 2.95318 * (u * r) ** 2 + 3.18721 * (u * r) ** 3 - 0.645473 * u**6 * r**5
    of_water += 9.18946e5 * u**34
    molar = 76.0226 * ((1.0 - y) * of_water + _salt_heat(y, CRITICAL_T / (T - 221.0)))
    return molar / water.solution_molar_mass(y, MOLAR_MASS)


@core
def density(T: float, x: float) -> float:
    """Return the density [kg/m3]. Patek and Klomfar (2006), 273-500 K."""
    y = water.mole_fraction(x, MOLAR_MASS)
    of_salt = water.CRITICAL_DENSITY * (1.746 + 4.709 * (T / CRITICAL_T) ** 6)
    molar = ((1.0 - y) * water.density(T) + y * of_salt) / water.MOLAR_MASS
    return molar * water.solution_molar_mass(y, MOLAR_MASS)


@core
def viscosity(T: float, x: float) -> float:
    """Dynamic viscosity [Pa s]. Sorption Systems Consortium (1998); other sources differ by up to 24 %."""
    of_water = polynomial((-2.3212641667148, -609.44957160372, 372994.85578423), 1.0 / T)
    of_salt = polynomial((3.190587778753, 963.16370163469, -35211.99698739), 1.0 / T)
    return 1e-3 * math.exp(of_water + x * x * of_salt)


@core
def conductivity(T: float, x: float) -> float:
    """Thermal conductivity [W/(m K)]. Sorption Systems Consortium (1998), checked for 298-353 K."""
    of_water = (-0.880453887702949, 8.98659269884302e-3, -1.55427759660091e-5, 7.3203107999836e-9)
    of_salt = (0.883985046484968, -7.666522227789178e-3, 1.38873506415764e-5, -6.31953452062666e-9)
    return polynomial(of_water, T) + x * polynomial(of_salt, T)


_GIEROW_X = (0.01, 0.05, 0.11, 0.17, 0.23, 0.2915, 0.35, 0.41, 0.47, 0.53, 0.5927)
_GIEROW_D = (1.321, 1.349, 1.44, 1.539, 1.655, 1.739, 1.822, 1.826, 1.809, 1.488, 1.041)  # 1e-9 m2/s


@core
def diffusivity(T: float, x: float) -> float:
    """Diffusivity [m2/s] of water in the solution, after Gierow.

    A table at 25 degC for x = 0.01-0.59, whose end values hold beyond it, scaled with T over viscosity.
    """
    at_25 = _GIEROW_D[0]
    for i in range(1, len(_GIEROW_X)):
        covered = clip((x - _GIEROW_X[i - 1]) / (_GIEROW_X[i] - _GIEROW_X[i - 1]), 0.0, 1.0)
        at_25 += covered * (_GIEROW_D[i] - _GIEROW_D[i - 1])
    return 1e-9 * at_25 * T / 298.15 * viscosity(298.15, x) / viscosity(T, x)


@core
def crystallisation_temperature(x: float) -> float:
    """Temperature [K] below which salt comes out. Fit to Boryta (1970) for x = 0.485-0.719.

    Weaker solutions get the value at 0.485, about -49 degC. The ice line is not included.
    """
    percent = max(100.0 * x, 48.47)
    if percent < 57.08:
        c0, c1, c2 = 56.55952, 0.2337275, 0.00141297
    elif percent < 65.05:
        c0, c1, c2 = 56.95202, 0.05205944, 0.00346278
    else:
        c0, c1, c2 = 62.63716, 0.04810823, 0.00024301
    return ZERO_CELSIUS + (math.sqrt(c1 * c1 + 4.0 * c2 * (percent - c0)) - c1) / (2.0 * c2)


LIBR = Desiccant.from_module(globals(), name="LiBr", price=10.0, is_salt=True, limits=_LIMITS)
