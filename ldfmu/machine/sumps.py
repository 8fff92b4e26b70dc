"""The two sumps of a loop, the lines between them, and the heat that they lose."""

from typing import Any, NamedTuple

from ldfmu.contactors.streams import Solution
from ldfmu.core.integrator import Tolerances
from ldfmu.core.jit import core
from ldfmu.parts.sump import (
    Contents,
    Insulation,
    Losses,
    Sump,
    Surroundings,
    contents_of,
    losses_of,
    sump_of,
)
from ldfmu.properties import solution

SUMPS = ("dehumidifier", "regenerator")

# A system's own record of its parameters, with the fields that plant_variables.PLANT describes.
Plant = Any


class Housing(NamedTuple):
    surroundings: Surroundings
    dehumidifier: Insulation
    regenerator: Insulation


class Pipes(NamedTuple):
    T: float  # K, of the solution in them
    pumping: float  # share of the time


class Sumps(NamedTuple):
    dehumidifier: Sump
    regenerator: Sump
    weak: Solution  # from the dehumidifier's sump towards the regenerator, while the pump runs at full speed
    strong: Solution  # the way back


@core
def first_charge(desiccant: float, plant: Plant) -> tuple[Contents, Contents]:
    """Of the dehumidifier's sump, then of the regenerator's."""
    x = plant.x_start if plant.x_start > 0.0 else solution.limits(desiccant).usual_x
    return (
        contents_of(desiccant, plant.dehumidifier_sump_mass, plant.dehumidifier_sump_T_start, x),
        contents_of(desiccant, plant.regenerator_sump_mass, plant.regenerator_sump_T_start, x),
    )


@core
def sumps_of(
    desiccant: float,
    plant: Plant,
    dehumidifier: Contents,
    regenerator: Contents,
    guesses: tuple[float, float],
) -> Sumps:
    """`guesses` are the usual temperatures [K] of the two."""
    cool = sump_of(desiccant, dehumidifier, plant.dehumidifier_sump_mass, guesses[0])
    hot = sump_of(desiccant, regenerator, plant.regenerator_sump_mass, guesses[1])
    weak_flow = plant.exchange_share * plant.regenerator_sol_m_flow
    # The return flow follows the levels, which keeps them together.
    strong_flow = weak_flow * min(hot.fill / cool.fill, 2.0)
    return Sumps(cool, hot, Solution(cool.T, cool.x, weak_flow), Solution(hot.T, hot.x, strong_flow))


@core
def sump_tolerances(plant: Plant) -> Tolerances:
    """The error that one internal step may make in the contents of each: 0.2 % of a charge, or about 1 K."""
    cool, hot = plant.dehumidifier_sump_mass, plant.regenerator_sump_mass
    salt, water, enthalpy = 1e-3, 2e-3, 3e3
    return salt * cool, water * cool, enthalpy * cool, salt * hot, water * hot, enthalpy * hot


@core
def losses_of_both(
    desiccant: float,
    plant: Plant,
    housing: Housing,
    outdoor_T: float,
    sumps: Sumps,
    pipes: tuple[Pipes, Pipes],
) -> tuple[Losses, Losses]:
    """Both are kept warm enough for either solution, since those mix when the pumps start."""
    cool, hot, around = sumps.dehumidifier, sumps.regenerator, housing.surroundings
    safe_T = plant.least_crystallisation_margin + max(
        solution.crystallisation_temperature(desiccant, cool.x),
        solution.crystallisation_temperature(desiccant, hot.x),
    )
    return (
        losses_of(around, housing.dehumidifier, outdoor_T, cool.T, pipes[0].T, pipes[0].pumping, safe_T),
        losses_of(around, housing.regenerator, outdoor_T, hot.T, pipes[1].T, pipes[1].pumping, safe_T),
    )


@core
def least_margin(desiccant: float, streams: tuple[tuple[float, float], ...]) -> tuple[float, int]:
    """The least distance [K] of any (T, x) from its crystallisation line, and the status bits of them all."""
    margin, bits = 1e3, 0
    for T, x in streams:
        margin = min(margin, T - solution.crystallisation_temperature(desiccant, x))
        bits |= solution.state_status(desiccant, T, x)
    return margin, bits
