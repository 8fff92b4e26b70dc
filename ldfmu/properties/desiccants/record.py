"""The record that a desiccant's module supplies, and the inverse of an enthalpy."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from ldfmu.core.jit import core

Property = Callable[..., float]  # of T [K] and the mass fraction x of desiccant


class Limits(NamedTuple):
    """The range of a desiccant's formulation, and the other numbers that compiled code needs."""

    lowest_T: float  # K
    highest_T: float  # K
    lowest_x: float
    highest_x: float
    usual_x: float  # a usual charge for air conditioning
    molar_mass: float  # kg/mol


class Slopes(NamedTuple):
    """Enthalpy h [J/kg] and vapour pressure p [Pa], with their partial derivatives by T [K] and by x."""

    h: float
    h_by_T: float
    h_by_x: float
    p: float
    log_p_by_T: float
    log_p_by_x: float


NO_SLOPES = Slopes(*[math.nan] * len(Slopes._fields))


@dataclass(frozen=True, kw_only=True)
class Desiccant:
    """One aqueous desiccant. Each function is marked `@core`.

    The properties are called for 263.15-430 K and for x from 1e-6 to `limits.highest_x`, and must be well
    behaved there; properties/solution.py continues them beyond that. `surface_tension` and
    `crystallisation_temperature` are called for any x from 0 to 1.
    """

    name: str  # in the `desiccant` enumeration
    price: float  # per kg of pure desiccant; an assumption
    is_salt: bool  # the default mass-transfer correlation flags any other desiccant as out of range
    limits: Limits
    vapour_pressure: Property  # Pa
    enthalpy: Property  # J/kg, from liquid water at 0 degC, with the heat of dilution
    specific_heat: Property  # J/(kg K)
    density: Property  # kg/m3
    viscosity: Property  # Pa s
    conductivity: Property  # W/(m K)
    diffusivity: Property  # m2/s, of water in the solution
    crystallisation_temperature: Callable[..., float]  # K, of x
    surface_tension: Property | None = None  # N/m; without it, a correlation that needs it asks the user
    # K, of x: for an enthalpy fit that fails above 263.15 K. Below it, enthalpy goes on at a constant cp.
    lowest_enthalpy_T: Callable[[float], float] | None = None
    # Of T and x, for speed alone. Where it is absent or gives NO_SLOPES, finite differences serve.
    slopes: Callable[..., Slopes] | None = None
    # K, of h, x and a guess, also for speed alone. A result that is NaN or beyond 263.15-430 K is not used.
    temperature: Callable[..., float] | None = None

    @classmethod
    def from_module(cls, namespace: Mapping[str, Any], **given: Any) -> "Desiccant":
        """Return a record of the `given` fields, and of the module's own functions that have a field's name.

        `namespace` is its `globals()`. An imported function, such as water's surface tension, does not count.
        """
        named: dict[str, Any] = {field.name: namespace.get(field.name) for field in fields(cls)}
        module = namespace["__name__"]
        own = {name: value for name, value in named.items() if getattr(value, "__module__", None) == module}
        return cls(**own | given)


def inverter(
    enthalpy: Property, specific_heat: Property, lowest: float = -math.inf, highest: float = math.inf
) -> Callable[[tuple[float, ...], float, float, float], float]:
    """Return a compiled function of (leading, h [J/kg], x, guess [K]) that finds T [K] by secant steps.

    `leading` holds any arguments that the two properties take before T and x. The function gives NaN once a
    step ends beyond `lowest` or `highest` [K], where a fit may turn back on itself.
    """

    @core
    def temperature(leading: tuple[float, ...], h: float, x: float, guess: float) -> float:
        T, excess = guess, enthalpy(*leading, guess, x) - h
        slope, last_step = specific_heat(*leading, guess, x), 100.0
        for _ in range(30):
            step = -excess / slope
            T += step
            if not lowest < T < highest:
                return math.nan
            if abs(step * last_step) < 1e-5:  # the error that is left is about a thousandth of this product
                break
            before, excess = excess, enthalpy(*leading, T, x) - h
            slope, last_step = (excess - before) / step, step
        return T

    return temperature
