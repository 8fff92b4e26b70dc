"""The corrugated cross-flow packing of Cho, Kim, Lee and Jeong, with LiCl. SI units."""

import math

from ldfmu.core.jit import core
from ldfmu.core.numerics import clip
from ldfmu.correlations.packing import GRAVITY
from ldfmu.properties.solution import is_one_of
from ldfmu.properties.water import ZERO_CELSIUS

covers_desiccant = is_one_of(("LiCl",))
# Their Table 4, in the units of eq. 22; the velocities are those of its flows through 0.35 x 0.35 m.
_AIR_T, _AIR_W, _SOLUTION_T, _SOLUTION_X = (26.9, 34.4), (10.19, 22.51), (14.31, 32.34), (0.3172, 0.3854)
_VELOCITY = (0.45, 1.25)
_FASTEST = 2.5  # m/s, to which the paper itself extrapolates
_MIN_SHERWOOD, _MIN_WETTED = 0.1, 0.02
# The paper omits the constants of eq. 21. These are a least-squares fit to its four pressure drops.
FRICTION = (0.786, 0.897, 0.0261)


@core
def channel_diameter(flute_height: float, base: float, side: float) -> float:
    """Equivalent diameter [m] of a channel, eq. 4."""
    return base * flute_height * (0.5 / side + 1.0 / (2.0 * side + base))


@core
def wetted_fraction(solution_velocity: float, side: float) -> float:
    """Return the wetted share of the area at a superficial velocity [m/s], eq. 7. It falls with the flow."""
    return max(1.0 - 1.203 * (solution_velocity**2 / (side * GRAVITY)) ** 0.111, _MIN_WETTED)


@core
def sherwood(air_T: float, air_w: float, sol_T: float, x: float, velocity: float) -> tuple[float, bool]:
    """Return the Sherwood number of eq. 22, good to 20 % in effectiveness, and whether it is in range.

    A polynomial means nothing far from its data, so it is taken at the nearest state in its range.
    The coefficient of x has the sign that reproduces the paper's results, not the printed one.
    """
    given = (air_T - ZERO_CELSIUS, 1e3 * air_w, sol_T - ZERO_CELSIUS, x)
    t, w = clip(given[0], _AIR_T[0], _AIR_T[1]), clip(given[1], _AIR_W[0], _AIR_W[1])
    s, x = clip(given[2], _SOLUTION_T[0], _SOLUTION_T[1]), clip(x, _SOLUTION_X[0], _SOLUTION_X[1])
    v = min(velocity, _FASTEST)
    number = 2.5573 - 0.0703 * t + 0.0654 * w - 0.0562 * s - 6.7833 * x + 1.3298 * v
    number += t * (0.1890 * x - 0.0225 * v) + w * (0.0002 * s - 0.1974 * x + 0.0087 * v)
    number += s * (0.1500 * x - 0.0133 * v) + 1.4163 * x * v
    return max(number, _MIN_SHERWOOD), (t, w, s, x) == given and _VELOCITY[0] <= velocity <= _VELOCITY[1]


@core
def pressure_gradient(
    diameter: float, void_fraction: float, velocity: float, density: float, viscosity: float
) -> float:
    """Air pressure drop [Pa/m] at a superficial velocity: eqs. 20 and 21, on the total area per volume."""
    viscous = viscosity / (density * diameter)  # the velocity at which Re is 1
    friction = FRICTION[0] * viscous + FRICTION[1] * math.sqrt(viscous * velocity) + FRICTION[2] * velocity
    return 0.5 * friction * density * velocity / (diameter * void_fraction**3.65)
