"""A well-mixed sump of solution, and the heat that it and its pipes lose."""

from typing import NamedTuple

from ldfmu.core.jit import core
from ldfmu.core.numerics import clip, ramp
from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes
from ldfmu.properties import solution

COLDEST, HOTTEST = 180.0, 450.0  # K, between which a sump's temperature is kept
PLACES, GUARDS = ("plant_room", "outdoors"), ("warm", "none")  # of the enumerations, which count from 1
_OUTDOORS, _WARM = PLACES.index("outdoors") + 1.0, GUARDS.index("warm") + 1.0
_GUARD_BAND = 2.0  # K over which a sump's heater comes on


class Contents(NamedTuple):
    """What a sump conserves."""

    salt: float  # kg
    water: float  # kg
    enthalpy: float  # J


class Sump(NamedTuple):
    T: float  # K
    x: float
    h: float  # J/kg
    mass: float  # kg
    fill: float  # mass over the first charge


class Surroundings(NamedTuple):
    location: float
    plant_room_T: float  # K
    idle_guard: float


class Insulation(NamedTuple):
    sump_UA: float  # W/K
    pipe_UA: float  # W/K


class Losses(NamedTuple):
    """Rates [W], or their integrals [J]. A sump gains E_guard - E_loss."""

    E_loss: float
    E_guard: float


@core
def contents_of(desiccant: float, mass: float, T: float, x: float) -> Contents:
    """Of `mass` [kg] of solution at T [K] and a mass fraction x."""
    return Contents(mass * x, mass * (1.0 - x), mass * solution.enthalpy(desiccant, T, x))


@core
def sump_of(desiccant: float, contents: Contents, first_charge: float, guess_T: float) -> Sump:
    """The inverse of `contents_of`. `first_charge` is in kg, and `guess_T` in K."""
    # The bounds only catch a solver's wild trial states; the controls keep real ones far from them.
    salt, water = max(contents.salt, 1e-4 * first_charge), max(contents.water, 1e-3 * first_charge)
    mass = salt + water
    x, h = salt / mass, contents.enthalpy / mass
    T = clip(solution.temperature(desiccant, h, x, guess_T), COLDEST, HOTTEST)
    return Sump(T=T, x=x, h=h, mass=mass, fill=mass / first_charge)


@core
def ambient_T(surroundings: Surroundings, outdoor_T: float) -> float:
    """Temperature [K] of the air round the sumps and pipes."""
    return outdoor_T if surroundings.location == _OUTDOORS else surroundings.plant_room_T


@core
def losses_of(
    surroundings: Surroundings,
    insulation: Insulation,
    outdoor_T: float,
    sump_T: float,
    pipe_T: float,
    pumping: float,
    safe_T: float,
) -> Losses:
    """The heat [W] that one sump and its pipes lose, and the power [W] of the heater that guards it.

    The pipes hold solution at `pipe_T` for the share `pumping` of the time, and then drain to the sump.
    The heater gives twice the sump's loss at `safe_T` and nothing 2 K above it, so a sump at rest settles
    1 K above `safe_T`. All temperatures are in K, and the result is continuous in each.
    """
    around = ambient_T(surroundings, outdoor_T)
    from_sump = insulation.sump_UA * (sump_T - around)
    guard = 0.0
    if surroundings.idle_guard == _WARM:
        guard = 2.0 * max(from_sump, 0.0) * ramp(sump_T, safe_T + _GUARD_BAND, safe_T)
    return Losses(E_loss=from_sump + pumping * insulation.pipe_UA * (pipe_T - around), E_guard=guard)


def part(name: str) -> Part:
    """Return a sump, whose price is that of the pure salt or glycol in its first charge."""

    def costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
        x = sizes["x_start"] or solution.limits(sizes["desiccant"]).usual_x
        return {"desiccant": prices["capital_desiccant"] * sizes[f"{name}_sump_mass"] * x}

    return Part(costs, ("capital_desiccant",))
