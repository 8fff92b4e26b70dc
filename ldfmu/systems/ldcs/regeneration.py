"""When the regenerator runs: whenever it has heat and weak solution, whether or not the air flows."""

from typing import NamedTuple

from ldfmu.core.jit import core
from ldfmu.core.numerics import ramp
from ldfmu.machine import controls
from ldfmu.machine.sumps import Sumps
from ldfmu.properties import air, solution
from ldfmu.systems.ldcs.airs import Airs
from ldfmu.systems.ldcs.records import Boundary, Plant, WaterFlows

TIMINGS = ("any_time", "with_air")  # of the enumeration, which counts from 1
ABOVE_COOLING = 2.0  # K, of the solution that enters the dehumidifier
LEAST_HEAT = 100.0  # J per kg of solution that must be on offer for the regenerator to run freely
# With no air to dry there is no hurry, and a burst in cool weather should not set the size of the boiler.
MOST_DUTY_WITHOUT_AIR = 0.75
_ANY_TIME = TIMINGS.index("any_time") + 1.0
_LEAST_HOT_WATER = 1e-3  # of the solution's flow
_BELOW_HOT_WATER = 5.0  # K, of the solution in a regenerator that has warmed up
STOP_RESERVE = 1.25  # times humidity_reserve, at which regeneration stops while the air is off
_MIXED, _UNMIXED = 0.001, 0.005  # differences in mass fraction between the sumps


class Regeneration(NamedTuple):
    """Shares from 0 to 1, each continuous in all that it reads."""

    low_level: float  # see controls.low_level_limit
    crystallisation: float  # see controls.crystallisation_limit
    warm_up: float  # 1 if the solution would give off water once it was hot, so that heating it pays
    worth_pumping: float  # 1 if the regenerator can work, or holds stronger solution to hand over
    without_air: float  # share of the time with no air to dry in which the regenerator's pump runs


@core
def _equilibrium_w(desiccant: float, T: float, x: float, p: float) -> float:
    """Return the humidity ratio [kg/kg] over solution at T [K], which stays finite where it would boil."""
    return air.humidity_ratio(min(solution.vapour_pressure(desiccant, T, x), 0.5 * p), p)


@core
def regeneration_of(
    desiccant: float,
    timing: float,
    plant: Plant,
    boundary: Boundary,
    water: WaterFlows,
    airs: Airs,
    sumps: Sumps,
) -> Regeneration:
    """Return what allows regeneration, and what calls for it while there is no air to dry.

    With no air, the packing's outlet tells nothing. The solution then counts as weak if air in equilibrium
    with it, as it would leave the cooler, is within `humidity_reserve` of the set point.
    """
    cool, hot, p = sumps.dehumidifier, sumps.regenerator, boundary.p
    low_level = controls.low_level_limit(plant, sumps)
    coldest_T = min(cool.T, hot.T, boundary.cooling_water_T)
    crystallisation = controls.crystallisation_limit(desiccant, plant, coldest_T, sumps)
    if timing != _ANY_TIME:
        return Regeneration(low_level, crystallisation, 0.0, 1.0, 0.0)

    flow = plant.regenerator_sol_m_flow
    has_heat = ramp(boundary.heat_available, 0.0, LEAST_HEAT * flow)
    has_heat *= ramp(water.hot_water_m_flow, 0.0, _LEAST_HOT_WATER * flow)
    hot_w = _equilibrium_w(desiccant, boundary.hot_water_T - _BELOW_HOT_WATER, hot.x, p)
    warm_up = controls.evaporation_limit(airs.scavenging.w, hot_w)
    allowed, unmixed = has_heat * low_level * crystallisation, ramp(hot.x - cool.x, _MIXED, _UNMIXED)
    without_air = 0.0
    if controls.running_duty(plant, airs.drying) < 1.0:
        cooled_w = _equilibrium_w(desiccant, boundary.cooling_water_T + ABOVE_COOLING, cool.x, p)
        reserve = plant.humidity_reserve
        weak = ramp(1.0 - cooled_w / boundary.w_set, STOP_RESERVE * reserve, reserve)
        without_air = MOST_DUTY_WITHOUT_AIR * weak * max(allowed * warm_up, unmixed)
    return Regeneration(low_level, crystallisation, warm_up, max(allowed, unmixed), without_air)
