"""What each contactor is fed: its own sump, mixed with solution from the other, then cooled or heated."""

from typing import NamedTuple

from ldfmu.contactors.streams import Solution, Water
from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.core.numerics import ramp
from ldfmu.machine import controls
from ldfmu.machine.sumps import Sumps
from ldfmu.parts.exchanger import coil_effectiveness
from ldfmu.parts.sump import Sump
from ldfmu.properties import solution
from ldfmu.systems.ldcs.records import Boundary, Plant, WaterFlows

_VALVE_BAND = 1.0  # K over which a water valve opens


class Feeds(NamedTuple):
    """All as it is while the circuit in question runs."""

    dehumidifier: Solution
    regenerator: Solution
    cooling_water: Water  # through the dehumidifier itself
    hot_water: Water  # through the regenerator itself
    cooler_load: float  # W
    heater_load: float  # W
    exchange_duty: float  # see controls.exchange_duty
    margin_used: float  # see controls.crystallisation_margin_used
    status: int


@core
def _valve_opening(useful_difference: float) -> float:
    """Opens a contactor's internal water as that gets to the right side of the solution's temperature [K]."""
    return ramp(useful_difference, 0.0, _VALVE_BAND)


@core
def _mixture(
    desiccant: float, own: Sump, other: Sump, share: float, heat: float
) -> tuple[float, float, float]:
    """T, x and h of `own` with a share of `other`, and `heat` [J per kg of the mixture] added."""
    x, h = own.x + share * (other.x - own.x), own.h + share * (other.h - own.h) + heat
    return solution.temperature(desiccant, h, x, own.T), x, h


@core
def feeds_of(
    desiccant: float,
    plant: Plant,
    boundary: Boundary,
    water: WaterFlows,
    sumps: Sumps,
    demand: float,
    recovered: float,
) -> Feeds:
    """`recovered` [W] is the solution heat exchanger's heat flow.

    Of each water supply, a contactor's own circuit takes its flow first, and the heater or cooler the rest.
    """
    margin_used = controls.crystallisation_margin_used(desiccant, plant, sumps)
    exchange_duty = controls.exchange_duty(plant, sumps, demand, margin_used)

    # The cooler, which is held back from cooling the solution to within the margin of crystallising.
    strong_flow = exchange_duty * sumps.strong.m_flow
    m_flow = max(plant.dehumidifier_sol_m_flow, strong_flow)
    lost = exchange_duty * recovered / m_flow
    T, x, h = _mixture(desiccant, sumps.dehumidifier, sumps.regenerator, strong_flow / m_flow, -lost)
    internal_flow = min(plant.dehumidifier_water_m_flow, water.cooling_water_m_flow)
    effectiveness = coil_effectiveness(
        desiccant,
        plant.cooler_effectiveness,
        Solution(T, x, m_flow),
        boundary.cooling_water_T,
        water.cooling_water_m_flow - internal_flow,
    )
    cooled_T = T - effectiveness * max(T - boundary.cooling_water_T, 0.0)
    coldest_T = solution.crystallisation_temperature(desiccant, x) + plant.least_crystallisation_margin
    safe_T = min(T, coldest_T)
    to_dehumidifier = Solution(max(cooled_T, safe_T), x, m_flow)
    cooler_load = 0.0
    if to_dehumidifier.T < T:
        cooler_load = m_flow * (h - solution.enthalpy(desiccant, to_dehumidifier.T, x))
    useful_flow = internal_flow * _valve_opening(T - boundary.cooling_water_T)
    safe_flow = useful_flow * _valve_opening(boundary.cooling_water_T - coldest_T)

    # The heater.
    m_flow = plant.regenerator_sol_m_flow
    T, x, h = _mixture(
        desiccant, sumps.regenerator, sumps.dehumidifier, plant.exchange_share, recovered / m_flow
    )
    internal_flow = min(plant.regenerator_water_m_flow, water.hot_water_m_flow)
    effectiveness = coil_effectiveness(
        desiccant,
        plant.heater_effectiveness,
        Solution(T, x, m_flow),
        boundary.hot_water_T,
        water.hot_water_m_flow - internal_flow,
    )
    heated_T = T + effectiveness * max(boundary.hot_water_T - T, 0.0)
    heater_load = m_flow * (solution.enthalpy(desiccant, heated_T, x) - h) if heated_T > T else 0.0
    hot_flow = internal_flow * _valve_opening(boundary.hot_water_T - T)

    return Feeds(
        dehumidifier=to_dehumidifier,
        regenerator=Solution(heated_T, x, m_flow),
        cooling_water=Water(boundary.cooling_water_T, safe_flow),
        hot_water=Water(boundary.hot_water_T, hot_flow),
        cooler_load=max(cooler_load, 0.0),
        heater_load=max(heater_load, 0.0),
        exchange_duty=exchange_duty,
        margin_used=margin_used,
        status=status.CRYSTALLISATION_GUARD if safe_T > cooled_T or safe_flow < useful_flow else 0,
    )
