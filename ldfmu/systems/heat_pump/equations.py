"""The equations and the controls of the heat-pump unit.

On each side the solution goes: sump -> contactor -> exchanger, for a part of it -> heat pump -> sump.
So each component's inlets follow from the state and from the components before it, with no algebraic loop.
"""

import math
from typing import NamedTuple

from ldfmu.contactors.contactor import AirOutlet, given_up
from ldfmu.contactors.local_model import Solving
from ldfmu.contactors.streams import NO_WATER, Air, Solution
from ldfmu.core import status
from ldfmu.core.integrator import Advance, Tolerances, copy
from ldfmu.core.jit import Array, core, scratch, size_of, unpack
from ldfmu.core.numerics import clip, ramp
from ldfmu.machine import controls
from ldfmu.machine.declaration import Declaration, OpenLoop
from ldfmu.machine.interface import MOST_HUMID, TOO_WARM, UNMET, HeatPumpTotals, Totals
from ldfmu.machine.loop import (
    Pipes,
    Stored,
    Sumps,
    Supply,
    Vessels,
    first_charges,
    loop_outputs,
    losses_of,
    net_transfer,
    sumps_of,
)
from ldfmu.parts import contactor, exchanger, heat_pump, pump, recovery, sump
from ldfmu.parts.heat_pump import Delivery, Request, heat_to_outdoors
from ldfmu.parts.sump import Contents
from ldfmu.properties import air, solution
from ldfmu.systems.heat_pump.records import Inlets, Integrals, Machine, Outputs, Plant, State
from ldfmu.variables.quantities import COLDEST_LIQUID, HOTTEST_LIQUID

# The demands at which each source of heat is in full use, cheapest first.
_CONDENSER, _OUTDOOR_COIL = 0.6, 0.85
_FAN_ON = 0.1  # the demand from which the regenerator's fan runs freely
_MINIMUM_AIR = 0.05  # of the regenerator's full flow, as a mean, while it is short of heat
_HOTTEST, _THERMOSTAT_BAND = 348.15, 5.0  # K, of the solution that the electric heater heats
_MINIMUM_FLOW = 1e-12  # kg/s
_MINIMUM_X = 0.01
_MAXIMUM_SPECIFIC_HEAT = 4.5e3  # J/(kg K), of any solution
_MAXIMUM_CHANGE = 150.0 * _MAXIMUM_SPECIFIC_HEAT  # J/kg, in one pass through a contactor
_GUESSES = (293.0, 313.0)  # K, of the sumps
_FINE = 0.1  # of the sumps' usual tolerances, while the make-up heater runs
_INTEGRALS = size_of(Integrals)


class Feeds(NamedTuple):
    """What each contactor is fed while the pumps run. It follows from the inputs and the sumps alone."""

    wheel: recovery.Wheel
    drying: controls.Drying
    saturated_w: float  # kg/kg, at supply_T
    running: float  # share of the time
    load: float  # over full_speed_drying
    speed: float  # of the pumps and the regenerator's fan
    dehumidifier: Solution
    regenerator: Solution
    drawn_air: Air  # by the regenerator's fan
    regenerator_air: Air  # the same, preheated


@core
def _feeds_of(plant: Plant, sumps: Sumps, preheat: float) -> Feeds:
    """Return the feeds. Speed goes with the root of the load, which balances pumping against the lift."""
    loop, boundary = plant.loop, plant.boundary
    saturated_w = air.saturation_humidity_ratio(plant.supply_T, boundary.p)
    w_set = min(boundary.w_set, MOST_HUMID * saturated_w)
    inlet = Air(boundary.air_in_T, boundary.air_in_w, boundary.air_in_m_flow)
    outdoors = Air(boundary.outdoor_T, boundary.outdoor_w, loop.regenerator_air_m_flow)
    wheel = recovery.wheel_of(plant.recovery, inlet, outdoors, plant.exhaust, w_set, boundary.p)
    drying = controls.Drying(wheel.process, w_set, boundary.p)
    load = clip(inlet.m_flow * (wheel.process.w - w_set) / plant.full_speed_drying, 0.0, 1.0)
    speed = max(math.sqrt(load), plant.least_pump_speed)
    drawn = recovery.regeneration_air(
        plant.recovery, Air(outdoors.T, outdoors.w, speed * outdoors.m_flow), wheel, boundary.p
    )
    cool, hot = sumps.dehumidifier, sumps.regenerator
    return Feeds(
        wheel=wheel,
        drying=drying,
        saturated_w=saturated_w,
        running=controls.running_duty(loop, drying),
        load=load,
        speed=speed,
        dehumidifier=Solution(cool.T, cool.x, speed * loop.dehumidifier_sol_m_flow),
        regenerator=Solution(hot.T, hot.x, speed * loop.regenerator_sol_m_flow),
        drawn_air=drawn,
        regenerator_air=recovery.preheated(drawn, preheat),
    )


class Duties(NamedTuple):
    drying: float  # share of the process air that goes through the packing
    regenerating: float  # share of the time in which the regenerator's fan runs
    condenser_share: float  # of the heat that the heat pump rejects
    from_outdoors: float  # W, asked of the outdoor coil
    heater: float  # W, electric
    status: int


@core
def _stage(demand: float, start: float, end: float) -> float:
    return clip((demand - start) / (end - start), 0.0, 1.0)


@core
def _duties_of(
    desiccant: float, plant: Plant, sumps: Sumps, feeds: Feeds, dried: AirOutlet, exhaust_w: float
) -> Duties:
    """Return how the unit answers the demand for regeneration, continuously in all that it reads.

    As the packing's reserve shrinks, the solution gets the condenser's heat, then heat from outdoor air,
    and last the electric heater's. Once heat is short, the regenerator's air falls in step with the load,
    since less air carries off less heat for the same water.
    """
    running, loop, capacity = feeds.running, plant.loop, plant.heater.make_up_capacity
    if running == 0.0:
        return Duties(0.0, 0.0, 0.0, 0.0, 0.0, 0)
    cool, hot = sumps.dehumidifier, sumps.regenerator
    demand = controls.exchange_duty(loop, sumps, controls.target_demand(loop, feeds.drying, dried.w), 0.0)
    high_level, low_level = controls.high_level_limit(loop, sumps), controls.low_level_limit(loop, sumps)
    crystallisation = controls.crystallisation_limit(desiccant, loop, min(cool.T, hot.T), sumps)
    allowed = running * low_level * crystallisation
    margin_used = controls.crystallisation_margin_used(desiccant, loop, sumps)

    short = _stage(demand, _CONDENSER, _OUTDOOR_COIL)
    spared_air = 1.0 - min(max(feeds.load, _MINIMUM_AIR) / feeds.speed, 1.0)
    fan = allowed * ramp(demand, 0.0, _FAN_ON) * (1.0 - short * spared_air)
    heater = max(allowed * _stage(demand, _OUTDOOR_COIL, 1.0), running * controls.warming_demand(margin_used))

    bits = status.LEVEL_GUARD if high_level < 1.0 or (low_level < 1.0 and demand > 0.0) else 0
    if margin_used > 0.0 or (crystallisation < 1.0 and demand > 0.0):
        bits |= status.CRYSTALLISATION_GUARD
    cold_air = controls.cold_air_limit(margin_used, feeds.drying, dried.T, dried.w)
    return Duties(
        drying=cold_air * controls.drying_duty(feeds.drying, dried.w, running * high_level),
        regenerating=fan * controls.evaporation_limit(feeds.regenerator_air.w, exhaust_w),
        condenser_share=allowed * _stage(demand, 0.0, _CONDENSER),
        from_outdoors=allowed * short * capacity,
        heater=heater * capacity * ramp(hot.T, _HOTTEST, _HOTTEST - _THERMOSTAT_BAND),
        status=bits,
    )


class Gain(NamedTuple):
    """What the solution takes from the air in a contactor."""

    water: float  # kg/s
    enthalpy: float  # W


class Outlet(NamedTuple):
    stream: Solution
    h: float  # J/kg


class Circuits(NamedTuple):
    """The solution's way from each contactor to the exchanger. All flows are means."""

    duties: Duties
    mixed: Air  # dried air, with that which went round the packing
    absorbed: Gain
    released: Gain  # negative
    from_dehumidifier: Outlet
    from_regenerator: Outlet
    weak: Solution  # the part of `from_dehumidifier` that goes to the other side
    strong: Solution  # the way back
    status: int


@core
def _stream(desiccant: float, h: float, x: float, flow: float, guess_T: float) -> Outlet:
    """Return a stream within what the next component accepts, since a late outlet may fit another flow."""
    T = clip(solution.temperature(desiccant, h, x, guess_T), COLDEST_LIQUID, HOTTEST_LIQUID)
    return Outlet(Solution(T, x, flow), h)


@core
def _possible_recovery(circuits: Circuits, recovered: float) -> float:
    """Return the heat [W] that a host gives for the exchanger, as far as the present flows can carry it."""
    weak, strong = circuits.weak, circuits.strong
    maximum = min(weak.m_flow, strong.m_flow) * _MAXIMUM_SPECIFIC_HEAT * abs(strong.T - weak.T)
    return clip(recovered, -maximum, maximum)


@core
def _outlet(desiccant: float, feed: Solution, h: float, running: float, gain: Gain) -> Outlet:
    """Return the mean stream of solution that leaves a contactor."""
    flow = running * feed.m_flow
    if flow < _MINIMUM_FLOW:
        return Outlet(Solution(feed.T, feed.x, 0.0), h)
    # Only a response that a master hands over late could take half of the stream.
    out = max(flow + gain.water, 0.5 * flow)
    x = min(feed.x * flow / out, solution.highest_input_x(desiccant))
    change = clip((flow * h + gain.enthalpy) / out - h, -_MAXIMUM_CHANGE, _MAXIMUM_CHANGE)
    return _stream(desiccant, h + change, max(x, _MINIMUM_X), out, feed.T)


@core
def _circuits_of(
    desiccant: float, plant: Plant, sumps: Sumps, feeds: Feeds, dried: AirOutlet, exhaust: AirOutlet
) -> Circuits:
    duties = _duties_of(desiccant, plant, sumps, feeds, dried, exhaust.w)
    mixed, bits = controls.mixed_air(feeds.drying, dried.T, dried.w, duties.drying)
    water, enthalpy = given_up(feeds.drying.air, mixed.T, mixed.w)
    absorbed = Gain(water, enthalpy)
    water, enthalpy = given_up(feeds.regenerator_air, exhaust.T, exhaust.w)
    released = Gain(duties.regenerating * water, duties.regenerating * enthalpy)
    cool = _outlet(desiccant, feeds.dehumidifier, sumps.dehumidifier.h, feeds.running, absorbed)
    hot = _outlet(desiccant, feeds.regenerator, sumps.regenerator.h, feeds.running, released)
    # Neither side can send more than it pumps.
    share = min(
        feeds.running * feeds.speed,
        cool.stream.m_flow / sumps.weak.m_flow,
        hot.stream.m_flow / sumps.strong.m_flow,
    )
    return Circuits(
        duties=duties,
        mixed=mixed,
        absorbed=absorbed,
        released=released,
        from_dehumidifier=cool,
        from_regenerator=hot,
        weak=Solution(cool.stream.T, cool.stream.x, share * sumps.weak.m_flow),
        strong=Solution(hot.stream.T, hot.stream.x, share * sumps.strong.m_flow),
        status=bits | duties.status,
    )


@core
def _returning(
    desiccant: float, own: Outlet, sent: float, other: Outlet, received: float, heat: float
) -> Outlet:
    """Return a contactor's outlet, less the flow `sent`, with the flow `received` [kg/s] and `heat` [W]."""
    flow = own.stream.m_flow - sent + received
    if flow < _MINIMUM_FLOW:
        return Outlet(Solution(own.stream.T, own.stream.x, 0.0), own.h)
    x = own.stream.x + received / flow * (other.stream.x - own.stream.x)
    h = own.h + (received * (other.h - own.h) + heat) / flow
    return _stream(desiccant, h, x, flow, own.stream.T)


@core
def _request_of(
    desiccant: float, plant: Plant, feeds: Feeds, circuits: Circuits, recovered: float
) -> tuple[Request, int]:
    """Return what the heat pump is asked: to cool the solution that dries, and the supply air.

    The air is cooled to supply_T, but not below its dew point. The solution is cooled to that or to
    solution_T, whichever is lower, but is kept clear of crystallising. `recovered` [W] is the solution
    heat exchanger's heat flow.
    """
    cool, hot, mixed = circuits.from_dehumidifier, circuits.from_regenerator, circuits.mixed
    weak, strong, supply_T = circuits.weak.m_flow, circuits.strong.m_flow, plant.supply_T
    to_cool, h = _returning(desiccant, cool, weak, hot, strong, -recovered)
    to_heat = _returning(desiccant, hot, strong, cool, weak, recovered).stream
    on_solution, bits, cooled_T = 0.0, 0, min(plant.solution_T, supply_T)
    if to_cool.m_flow > 0.0 and to_cool.T > cooled_T:
        safe_T = solution.crystallisation_temperature(desiccant, to_cool.x)
        safe_T += plant.loop.least_crystallisation_margin + controls.GUARD_BAND
        on_solution = to_cool.m_flow * (h - solution.enthalpy(desiccant, max(cooled_T, safe_T), to_cool.x))
        bits = status.CRYSTALLISATION_GUARD if safe_T > cooled_T else 0
    coldest_T = air.dew_point(mixed.w, plant.boundary.p) if mixed.w > feeds.saturated_w else supply_T
    request = Request(
        evaporator_in=to_cool,
        condenser_in=to_heat,
        coil_in=mixed,
        evaporator_demand=max(on_solution, 0.0),
        coil_demand=mixed.m_flow * air.specific_heat(mixed.w) * max(mixed.T - coldest_T, 0.0),
        outdoor_demand=circuits.duties.from_outdoors,
        condenser_share=circuits.duties.condenser_share,
    )
    return request, bits


@core
def _as_asked(delivery: Delivery, request: Request) -> Delivery:
    """Return the delivery, which must not cool a stream by more than it needs now, even if it comes late."""
    _, _, condenser, power, fan, evaporating_T, condensing_T, speed = delivery
    evaporator = min(delivery.Q_evaporator, request.evaporator_demand)
    coil = min(delivery.Q_coil, request.coil_demand)
    return Delivery(evaporator, coil, condenser, power, fan, evaporating_T, condensing_T, speed)


class Streams(NamedTuple):
    """The streams of the unit at one instant."""

    sumps: Sumps
    feeds: Feeds
    dried: AirOutlet  # of the dehumidifier
    exhaust: AirOutlet  # of the regenerator
    circuits: Circuits
    recovered: float  # W, in the solution heat exchanger
    request: Request
    delivery: Delivery


class Operation(NamedTuple):
    streams: Streams
    supply: Supply
    rates: Integrals  # per second
    status: int


@core
def _pumps_and_fans(plant: Plant, feeds: Feeds, regenerating: float, exhaust_dp: float, dp: float) -> float:
    """Return the power [W] of the pumps and the contactors' fans. `dp` [Pa] is that of the process air."""
    boundary, drawn, square = plant.boundary, feeds.drawn_air, feeds.speed * feeds.speed
    static = min(plant.pump_static_head, plant.pumps.pump_head)
    pumped = feeds.running * (feeds.dehumidifier.m_flow + feeds.regenerator.m_flow)
    pumps = pump.power(plant.pumps, pumped, static + square * (plant.pumps.pump_head - static))
    drop = exhaust_dp + square * (plant.loop.casing_dp + recovery.regenerator_dp(plant.recovery))
    process = boundary.air_in_m_flow * air.specific_volume(boundary.air_in_T, boundary.air_in_w, boundary.p)
    blown = (
        regenerating * drawn.m_flow * air.specific_volume(drawn.T, drawn.w, boundary.p) * drop + process * dp
    )
    return pumps + (blown + recovery.exhaust_air_power(feeds.wheel, boundary.p)) / plant.loop.fan_efficiency


@core
def _balance(
    desiccant: float, plant: Plant, vessels: Vessels, preheat: float, streams: Streams, bits: int
) -> Operation:
    """Return the rates. Each flow leaves one store or boundary and enters another, so the balances close."""
    sumps, feeds, dried, exhaust, circuits, recovered, _, done = streams
    duties, cooled, absorbed, released, cool, hot, weak, strong, _ = circuits
    if done.Q_coil > 0.0:
        drop = done.Q_coil / (cooled.m_flow * air.specific_heat(cooled.w))
        cooled = Air(cooled.T - drop, cooled.w, cooled.m_flow)
    loop, wheel, moved = plant.loop, feeds.wheel, net_transfer(weak, cool.h, strong, hot.h, recovered)
    supply = controls.supply_of(loop, cooled, duties.drying, dried.dp, wheel.dp + plant.coil_dp)

    pipes = Pipes(feeds.dehumidifier.T, feeds.running), Pipes(feeds.regenerator.T, feeds.running)
    of_cool, of_hot, losses = losses_of(desiccant, loop, vessels, plant.boundary.outdoor_T, sumps, pipes)
    to_cool = moved.enthalpy + absorbed.enthalpy - done.Q_evaporator + of_cool.E_guard - of_cool.E_loss
    to_hot = released.enthalpy - moved.enthalpy + done.Q_condenser + duties.heater
    stored = Stored(
        dehumidifier=Contents(moved.salt, moved.water + absorbed.water, to_cool),
        regenerator=Contents(
            -moved.salt, released.water - moved.water, to_hot + of_hot.E_guard - of_hot.E_loss
        ),
    )
    warming = feeds.running * recovery.preheat_rate(plant.recovery, feeds.drawn_air.T, exhaust.T, preheat)

    power = _pumps_and_fans(plant, feeds, duties.regenerating, exhaust.dp, supply.dp) + done.P_fan
    flows = Totals(
        M_water=wheel.water + absorbed.water,
        M_evaporated=wheel.water - released.water,
        E_heat=0.0,
        E_cool=0.0,
        E_electric=power + done.P_compressor + duties.heater + losses.E_guard,
        E_air=wheel.enthalpy + absorbed.enthalpy + done.Q_coil,
        E_exhaust=wheel.enthalpy - released.enthalpy + heat_to_outdoors(done),
    )
    bits |= circuits.status | dried.status | (exhaust.status if duties.regenerating > 0.0 else 0)
    if cooled.m_flow > 0.0:
        bits |= status.SET_POINT_UNMET if cooled.w > plant.boundary.w_set + UNMET else 0
        bits |= status.TOO_WARM if cooled.T > plant.supply_T + TOO_WARM else 0
    own = HeatPumpTotals(done.P_compressor, duties.heater, done.Q_coil)
    return Operation(streams, supply, Integrals(State(stored, warming), flows, losses, own), bits)


@core
def operate(
    solving: Solving, machine: Machine, state: State, solved: bool | None, reported: bool
) -> Operation:
    """Evaluate the whole unit at one state."""
    desiccant, plant, p = solving.desiccant, machine.plant, machine.plant.boundary.p
    sumps = sumps_of(desiccant, plant.loop, machine.vessels, state.stored, _GUESSES)
    feeds = _feeds_of(plant, sumps, state.preheat)
    running, process = feeds.running > 0.0, (feeds.drying.air, feeds.dehumidifier, p, NO_WATER)
    dried = contactor.outlet_of(machine.dehumidifier, solving, process, running, solved, reported)
    scavenging = feeds.regenerator_air, feeds.regenerator, p, NO_WATER
    exhaust = contactor.outlet_of(machine.regenerator, solving, scavenging, running, solved, reported)
    circuits = _circuits_of(desiccant, plant, sumps, feeds, dried, exhaust)
    recovered = exchanger.heat_in(machine.exchanger, desiccant, circuits.strong, circuits.weak, solved)
    if solved is None:
        recovered = _possible_recovery(circuits, recovered)
    request, bits = _request_of(desiccant, plant, feeds, circuits, recovered)
    delivery, of_pump = heat_pump.delivery_of(
        machine.heat_pump, desiccant, request, plant.boundary.outdoor_T, p, plant.loop.fan_efficiency, solved
    )
    streams = Streams(
        sumps, feeds, dried, exhaust, circuits, recovered, request, _as_asked(delivery, request)
    )
    return _balance(desiccant, plant, machine.vessels, state.preheat, streams, bits | of_pump)


@core
def _first_state(desiccant: float, machine: Machine) -> State:
    return State(first_charges(desiccant, machine.vessels), 0.0)


@core
def _tolerances(machine: Machine) -> Tolerances:
    return (*sump.tolerances(machine.vessels[0]), *sump.tolerances(machine.vessels[1]), 1.0)


def _refined(advance: Advance) -> Advance:
    """Return an integrator that takes a step again, finely and on true solutions, if the heater ran in it.

    The make-up heater comes fully on within a fraction of the usual tolerances, and sets the peak power.
    """

    @core
    def refined(
        model: tuple[Solving, Machine], usual: Tolerances, integrals: Array, memory: Array, duration: float
    ) -> int:
        trial, before = scratch(_INTEGRALS), unpack(Integrals, integrals, 0).heat_pump.E_make_up
        copy(integrals, trial, _INTEGRALS)
        bits = advance(model, usual, trial, memory, duration)
        if unpack(Integrals, trial, 0).heat_pump.E_make_up == before:
            copy(trial, integrals, _INTEGRALS)
            return bits
        (desiccant, values, _, all_models), machine = model
        a, b, c, d, e, f, preheat = usual
        fine = _FINE * a, _FINE * b, _FINE * c, _FINE * d, _FINE * e, _FINE * f, preheat
        return advance(
            (Solving(desiccant, values, 0.0, all_models), machine), fine, integrals, memory, duration
        )

    return refined


@core
def _outputs_of(desiccant: float, machine: Machine, operation: Operation, bits: int) -> Outputs:
    (sumps, feeds, _, _, circuits, _, request, delivery), supply, rates, _ = operation
    returning = ((request.evaporator_in.T, request.evaporator_in.x),)
    return Outputs(
        loop=loop_outputs(desiccant, sumps, returning, supply, rates.flows, rates.losses, bits),
        regenerator_duty=circuits.duties.regenerating,
        pump_speed=feeds.running * feeds.speed,
        P_make_up=circuits.duties.heater,
        delivery=delivery,
        Q_outdoors=heat_to_outdoors(delivery),
    )


@core
def _inlets_of(operation: Operation) -> Inlets:
    _, feeds, _, _, circuits, _, request, _ = operation.streams
    process, cool, hot = feeds.drying.air, feeds.dehumidifier, feeds.regenerator
    return Inlets(process, cool, feeds.regenerator_air, hot, circuits.strong, circuits.weak, request)


@core
def _temperatures_of(operation: Operation) -> tuple[float, ...]:
    return operation.streams.sumps.dehumidifier.T, operation.streams.sumps.regenerator.T


_OPEN_LOOP = OpenLoop(Inlets, _inlets_of, _temperatures_of)
DECLARATION = Declaration(
    Machine, Integrals, Outputs, _first_state, _tolerances, operate, _outputs_of, _OPEN_LOOP, _refined
)
