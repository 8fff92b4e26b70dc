"""The balance of plant: the sumps' balances, the supply air and the electricity."""

from typing import NamedTuple

from ldfmu.contactors.streams import Air
from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.correlations.packing import GRAVITY
from ldfmu.machine import controls
from ldfmu.machine.interface import TOO_WARM, UNMET, HeatPumpTotals, Totals
from ldfmu.machine.sumps import Pipes, Sumps, losses_of_both
from ldfmu.parts import recovery
from ldfmu.parts.heat_pump import Delivery, Request, heat_to_outdoors
from ldfmu.parts.sump import Contents, Losses
from ldfmu.properties import air
from ldfmu.systems.heat_pump.circuits import Circuits
from ldfmu.systems.heat_pump.feeds import Feeds
from ldfmu.systems.heat_pump.records import Contact, Machine, Responses, State


class Rates(NamedTuple):
    """Per second, of all that is integrated."""

    state: State
    flows: Totals
    losses: Losses
    heat_pump: HeatPumpTotals


class Balance(NamedTuple):
    rates: Rates
    supply: Air
    dp_air: float  # Pa
    heat_pump: Delivery
    status: int


@core
def _pumps_and_fans(
    machine: Machine, feeds: Feeds, contact: Contact, regenerating: float, dp: float
) -> float:
    """W: each flow times its pressure rise, over the efficiency. `dp` [Pa] is that of the process air."""
    plant, boundary, square = machine.plant, machine.boundary, feeds.speed * feeds.speed
    static = min(plant.pump_static_head, plant.pump_head)
    pumped = feeds.running * (feeds.dehumidifier.m_flow + feeds.regenerator.m_flow)
    pumps = pumped * GRAVITY * (static + square * (plant.pump_head - static)) / plant.pump_efficiency
    drawn = feeds.drawn_air
    drop = contact.regenerator_dp_air + square * (plant.casing_dp + recovery.regenerator_dp(machine.recovery))
    blown = regenerating * drawn.m_flow * air.specific_volume(drawn.T, drawn.w, boundary.p) * drop
    blown += (
        boundary.air_in_m_flow * air.specific_volume(boundary.air_in_T, boundary.air_in_w, boundary.p) * dp
    )
    return pumps + (blown + recovery.exhaust_air_power(feeds.wheel, boundary.p)) / plant.fan_efficiency


@core
def _as_asked(delivery: Delivery, request: Request) -> Delivery:
    """A response that a master hands over late must not cool a stream by more than it needs now."""
    _, _, condenser, power, fan, evaporating_T, condensing_T, speed = delivery
    evaporator = min(delivery.Q_evaporator, request.evaporator_demand)
    coil = min(delivery.Q_coil, request.coil_demand)
    return Delivery(evaporator, coil, condenser, power, fan, evaporating_T, condensing_T, speed)


@core
def balance_of(
    desiccant: float,
    machine: Machine,
    preheat: float,
    sumps: Sumps,
    feeds: Feeds,
    circuits: Circuits,
    request: Request,
    responses: Responses,
) -> Balance:
    """Every flow leaves one store or boundary and enters another, so the balances close by construction."""
    plant, boundary, contact, wheel = machine.plant, machine.boundary, responses.contact, feeds.wheel
    duties, mixed, absorbed, released, cool, hot, weak, strong, bits = circuits
    pump = _as_asked(responses.heat_pump, request)
    supply = mixed
    if pump.Q_coil > 0.0:
        supply = Air(
            mixed.T - pump.Q_coil / (mixed.m_flow * air.specific_heat(mixed.w)), mixed.w, mixed.m_flow
        )

    # Net flows from the regenerator's side to the dehumidifier's.
    salt = strong.m_flow * strong.x - weak.m_flow * weak.x
    water = strong.m_flow - weak.m_flow - salt
    enthalpy = strong.m_flow * hot.h - weak.m_flow * cool.h - responses.exchanger_Q_flow

    pipes = Pipes(feeds.dehumidifier.T, feeds.running), Pipes(feeds.regenerator.T, feeds.running)
    of_cool, of_hot = losses_of_both(desiccant, plant, machine.housing, boundary.outdoor_T, sumps, pipes)
    losses = Losses(of_cool.E_loss + of_hot.E_loss, of_cool.E_guard + of_hot.E_guard)
    to_cool = enthalpy + absorbed.enthalpy - pump.Q_evaporator + of_cool.E_guard - of_cool.E_loss
    to_hot = released.enthalpy - enthalpy + pump.Q_condenser + duties.heater + of_hot.E_guard - of_hot.E_loss
    warming = recovery.preheat_rate(
        machine.recovery, feeds.drawn_air.T, contact.regenerator_air_out_T, preheat
    )
    state = State(
        dehumidifier=Contents(salt, water + absorbed.water, to_cool),
        regenerator=Contents(-salt, released.water - water, to_hot),
        preheat=feeds.running * warming,
    )

    dp_air = controls.air_flows(plant, supply.m_flow) * (wheel.dp + plant.coil_dp)
    dp_air += duties.drying * max(contact.dehumidifier_dp_air + plant.casing_dp, 0.0)
    power = _pumps_and_fans(machine, feeds, contact, duties.regenerating, dp_air) + pump.P_fan
    flows = Totals(
        M_water=wheel.water + absorbed.water,
        M_evaporated=wheel.water - released.water,
        E_heat=0.0,
        E_cool=0.0,
        E_electric=power + pump.P_compressor + duties.heater + losses.E_guard,
        E_air=wheel.enthalpy + absorbed.enthalpy + pump.Q_coil,
        E_exhaust=wheel.enthalpy - released.enthalpy + heat_to_outdoors(pump),
    )
    if supply.m_flow > 0.0:
        bits |= status.SET_POINT_UNMET if supply.w > boundary.w_set + UNMET else 0
        bits |= status.TOO_WARM if supply.T > boundary.supply_T + TOO_WARM else 0
    rates = Rates(state, flows, losses, HeatPumpTotals(pump.P_compressor, duties.heater, pump.Q_coil))
    return Balance(rates, supply, dp_air, pump, bits)
