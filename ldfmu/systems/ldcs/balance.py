"""The balance of plant: the duties, the mean flows that follow from them, and the sumps' balances."""

from typing import NamedTuple

from ldfmu.contactors.contactor import given_up
from ldfmu.contactors.streams import Air, solution_after
from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.correlations.packing import GRAVITY
from ldfmu.machine import controls
from ldfmu.machine.interface import UNMET, Totals
from ldfmu.machine.sumps import Housing, Pipes, Sumps, least_margin, losses_of_both
from ldfmu.parts import recovery
from ldfmu.parts.sump import Contents, Losses
from ldfmu.properties import air
from ldfmu.systems.ldcs.airs import Airs
from ldfmu.systems.ldcs.feeds import Feeds
from ldfmu.systems.ldcs.records import Boundary, Outputs, Plant, Responses, State
from ldfmu.systems.ldcs.regeneration import LEAST_HEAT, Regeneration

# With the air off, regeneration fades out and never quite stops. Below this duty it raises no status bit.
NEGLIGIBLE_DUTY = 0.01


class Duties(NamedTuple):
    """Shares of the time."""

    running: float  # there is air to dry
    circulating: float  # dehumidifier pump and cooler, which also take up the strong solution
    drying: float  # process air through the packing
    exchanging: float  # regenerator pump, and the flows between the sumps
    regenerating: float  # regenerator fan and heater
    heating: float  # heater, with or without the fan
    status: int


class Balance(NamedTuple):
    rates: State  # per second
    flows: Totals  # per second
    losses: Losses  # per second
    supply: Air
    dp_air: float  # Pa
    duties: Duties
    status: int


@core
def _duties(
    regeneration: Regeneration,
    plant: Plant,
    boundary: Boundary,
    airs: Airs,
    sumps: Sumps,
    feeds: Feeds,
    responses: Responses,
) -> Duties:
    asked = airs.drying
    running = controls.running_duty(plant, asked)
    without_air = (1.0 - running) * regeneration.without_air
    if running + without_air == 0.0:
        return Duties(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0)
    high_level = controls.high_level_limit(plant, sumps)
    low_level, crystallisation = regeneration.low_level, regeneration.crystallisation
    exchanging = running * feeds.exchange_duty + without_air
    evaporation = controls.evaporation_limit(airs.scavenging.w, responses.regenerator_air_out_w)
    regenerating = exchanging * low_level * crystallisation * evaporation
    bits = feeds.status
    heating = exchanging * low_level * crystallisation * max(evaporation, regeneration.warm_up)
    heating += (exchanging - heating) * controls.warming_demand(feeds.margin_used)
    drawn = heating * feeds.heater_load + regenerating * responses.regenerator_Q_water
    # With no heat on offer, regeneration would otherwise chatter about the point where it needs none.
    drawn = max(drawn, heating * LEAST_HEAT * plant.regenerator_sol_m_flow)
    if drawn > boundary.heat_available:
        cut = boundary.heat_available / drawn
        regenerating, heating = cut * regenerating, cut * heating
        bits |= status.HEAT_LIMITED
    if high_level < 1.0 or (low_level < 1.0 and exchanging > 0.0):
        bits |= status.LEVEL_GUARD
    dried_T, dried_w = responses.dehumidifier_air_out_T, responses.dehumidifier_air_out_w
    cold_air = controls.cold_air_limit(feeds.margin_used, asked, dried_T, dried_w)
    if feeds.margin_used > 0.0 or (crystallisation < 1.0 and exchanging > 0.0):
        bits |= status.CRYSTALLISATION_GUARD
    drying = cold_air * controls.drying_duty(asked, dried_w, running * high_level)
    bits = bits if running > 0.0 or without_air > NEGLIGIBLE_DUTY else 0
    return Duties(running, running + without_air, drying, exchanging, regenerating, heating, bits)


@core
def _electric_power(
    plant: Plant,
    boundary: Boundary,
    airs: Airs,
    feeds: Feeds,
    responses: Responses,
    duties: Duties,
    dp_air: float,
) -> float:
    """Of the pumps and fans [W]: each flow times its pressure rise, over the efficiency."""
    pumped = duties.circulating * feeds.dehumidifier.m_flow + duties.exchanging * feeds.regenerator.m_flow
    process = boundary.air_in_m_flow * air.specific_volume(boundary.air_in_T, boundary.air_in_w, boundary.p)
    drawn = airs.drawn.m_flow * air.specific_volume(airs.drawn.T, airs.drawn.w, boundary.p)
    drop = responses.regenerator_dp_air + plant.casing_dp + recovery.regenerator_dp(airs.recovery)
    blown = (
        process * dp_air
        + duties.regenerating * drawn * drop
        + recovery.exhaust_air_power(airs.wheel, boundary.p)
    )
    return pumped * GRAVITY * plant.pump_head / plant.pump_efficiency + blown / plant.fan_efficiency


@core
def balance_of(
    desiccant: float,
    plant: Plant,
    housing: Housing,
    boundary: Boundary,
    state: State,
    airs: Airs,
    sumps: Sumps,
    regeneration: Regeneration,
    feeds: Feeds,
    responses: Responses,
) -> Balance:
    """Every flow leaves one store or boundary and enters another, so the balances close by construction."""
    duties = _duties(regeneration, plant, boundary, airs, sumps, feeds, responses)
    asked, wheel, dried_w = airs.drying, airs.wheel, responses.dehumidifier_air_out_w
    supply, bits = controls.mixed_air(asked, responses.dehumidifier_air_out_T, dried_w, duties.drying)
    absorbed, from_air = given_up(asked.air, supply.T, supply.w)
    water, enthalpy = given_up(
        airs.scavenging, responses.regenerator_air_out_T, responses.regenerator_air_out_w
    )
    evaporated, to_exhaust = -duties.regenerating * water, -duties.regenerating * enthalpy
    # Internal water runs while air goes through the contactor.
    heat = duties.heating * feeds.heater_load + duties.regenerating * responses.regenerator_Q_water
    cool = duties.circulating * feeds.cooler_load - duties.drying * responses.dehumidifier_Q_water

    # Net flows from the regenerator's side to the dehumidifier's.
    weak, strong = duties.exchanging * sumps.weak.m_flow, duties.exchanging * sumps.strong.m_flow
    salt = strong * sumps.strong.x - weak * sumps.weak.x
    water = strong - weak - salt
    enthalpy = strong * sumps.regenerator.h - weak * sumps.dehumidifier.h
    enthalpy -= duties.exchanging * responses.exchanger_Q_flow

    hot_T = sumps.regenerator.T
    heated_T = hot_T + duties.heating / max(duties.exchanging, 1e-12) * (feeds.regenerator.T - hot_T)
    pipes = Pipes(feeds.dehumidifier.T, duties.circulating), Pipes(heated_T, duties.exchanging)
    of_cool, of_hot = losses_of_both(desiccant, plant, housing, boundary.outdoor_T, sumps, pipes)
    losses = Losses(of_cool.E_loss + of_hot.E_loss, of_cool.E_guard + of_hot.E_guard)
    to_cool = enthalpy + from_air - cool + (of_cool.E_guard - of_cool.E_loss)
    to_hot = heat - enthalpy - to_exhaust + (of_hot.E_guard - of_hot.E_loss)

    target = controls.target_demand(plant, asked, dried_w) * regeneration.worth_pumping
    warming = recovery.preheat_rate(
        airs.recovery, airs.drawn.T, responses.regenerator_air_out_T, state.preheat
    )
    rates = State(
        dehumidifier=Contents(salt=salt, water=water + absorbed, enthalpy=to_cool),
        regenerator=Contents(salt=-salt, water=-water - evaporated, enthalpy=to_hot),
        demand=duties.running * (target - state.demand) / plant.control_time,
        preheat=duties.exchanging * warming,
    )
    dp_air = controls.air_flows(plant, supply.m_flow) * wheel.dp
    dp_air += duties.drying * max(responses.dehumidifier_dp_air + plant.casing_dp, 0.0)
    electricity = _electric_power(plant, boundary, airs, feeds, responses, duties, dp_air) + losses.E_guard
    bits |= duties.status
    if supply.w > boundary.w_set + UNMET and supply.m_flow > 0.0:
        bits |= status.SET_POINT_UNMET
    flows = Totals(
        M_water=wheel.water + absorbed,
        M_evaporated=wheel.water + evaporated,
        E_heat=heat,
        E_cool=cool,
        E_electric=electricity,
        E_air=wheel.enthalpy + from_air,
        E_exhaust=wheel.enthalpy + to_exhaust,
    )
    return Balance(rates, flows, losses, supply, dp_air, duties, bits)


@core
def outputs_of(
    desiccant: float, sumps: Sumps, feeds: Feeds, recovered: float, balance: Balance, bits: int
) -> Outputs:
    """The outputs. `bits` is the status of all that lies outside the balance of plant."""
    cool, hot, flows = sumps.dehumidifier, sumps.regenerator, balance.flows
    returning = solution_after(desiccant, sumps.strong, 0.0, -recovered)
    fed = feeds.dehumidifier
    margin, of_solution = least_margin(
        desiccant, ((cool.T, cool.x), (hot.T, hot.x), (returning.T, hot.x), (fed.T, fed.x))
    )
    return Outputs(
        air_out_T=balance.supply.T,
        air_out_w=balance.supply.w,
        water_removed=flows.M_water,
        water_evaporated=flows.M_evaporated,
        Q_heat=flows.E_heat,
        Q_cool=flows.E_cool,
        P_electric=flows.E_electric,
        x_dehumidifier=cool.x,
        x_regenerator=hot.x,
        T_dehumidifier=cool.T,
        T_regenerator=hot.T,
        M_dehumidifier=cool.mass,
        M_regenerator=hot.mass,
        dehumidifier_duty=balance.duties.drying,
        regenerator_duty=balance.duties.regenerating,
        crystallisation_margin=margin,
        status=float(bits | of_solution | balance.status),
    )
