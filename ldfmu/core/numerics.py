"""Small numerical tools for the core."""

import math

from ldfmu.core.jit import core


@core
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Return c0 + c1 x + c2 x^2 + ..."""
    total = coefficients[-1]
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[power]
    return total


@core
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@core
def ramp(value: float, zero_at: float, one_at: float) -> float:
    """Return a smooth step from 0 at `zero_at` to 1 at `one_at`, either of which may be the larger."""
    position = clip((value - zero_at) / (one_at - zero_at), 0.0, 1.0)
    return position * position * (3.0 - 2.0 * position)


@core
def half_coth(z: float) -> float:
    """Return (z/2) coth(z/2), the ratio of the arithmetic to the logarithmic mean of 1 and exp(z)."""
    z = abs(z)
    if z < 0.1:
        square = z * z
        return 1.0 + square * (1.0 / 12.0 - square * (1.0 / 720.0 - square / 30240.0))
    decay = math.exp(-z)
    return 0.5 * z * (1.0 + decay) / (1.0 - decay)
