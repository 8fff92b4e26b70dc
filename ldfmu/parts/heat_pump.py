"""One compressor between its evaporators and its condensers. SI units.

Each exchanger has refrigerant at one temperature, so it passes its conductance times the difference from the
other stream's inlet. The evaporator that needs the lowest temperature sets it for all, the condenser that
needs the highest does likewise, and valves share out the flow. All of the compressor's power is rejected.
"""

import math
from typing import NamedTuple

from ldfmu.contactors.streams import Air, Solution
from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.core.numerics import clip
from ldfmu.parts.heat_pump_compressor import (
    UNLOADING_BAND,
    Compressor,
    FullSpeed,
    at_full_speed,
    power_for,
    speed_within_envelope,
)
from ldfmu.properties import air, refrigerants, solution
from ldfmu.properties.water import ZERO_CELSIUS

FULL_FAN_APPROACH = 12.0  # K between refrigerant and outdoor air, at which the outdoor fan reaches full speed
_MINOR_SHARE = 0.05  # of the heat: an exchanger with less sets the temperature only for part of the time
_HEAT_PER_COOLING = 1.4  # rejected at most, near the highest condensing temperature
_LEAST = 1e-9  # W or W/K
_ITERATIONS = 60


class Exchangers(NamedTuple):
    """Described in heat_pump_unit.py."""

    evaporator_UA: float
    condenser_UA: float
    coil_effectiveness: float
    outdoor_coil_m_flow: float
    outdoor_coil_dp: float


class HeatPump(NamedTuple):
    compressor: Compressor
    exchangers: Exchangers


class Request(NamedTuple):
    """What a heat pump is given, and asked for. Described in heat_pump_unit.py."""

    evaporator_in: Solution
    condenser_in: Solution
    coil_in: Air
    evaporator_demand: float
    coil_demand: float
    outdoor_demand: float
    condenser_share: float


class Delivery(NamedTuple):
    """Described in heat_pump_unit.py."""

    Q_evaporator: float
    Q_coil: float
    Q_condenser: float
    P_compressor: float
    P_fan: float
    evaporating_T: float
    condensing_T: float
    compressor_speed: float


class Stream(NamedTuple):
    """One side of an exchanger with refrigerant."""

    T: float  # K, at the inlet
    conductance: float  # W/K: its effectiveness times its heat capacity rate


class Sinks(NamedTuple):
    """Of the heat that is rejected, `share` goes to `useful`, up to `most` [W], and the rest outdoors."""

    useful: Stream
    share: float
    most: float
    outdoors: Stream  # with the fan at full speed


class Cycle(NamedTuple):
    """The compressor and the condensers at one cooling load."""

    evaporating_T: float
    condensing_T: float
    full: FullSpeed
    power: float  # W
    useful: float  # W, to that sink
    to_outdoors: float  # W
    status: int


class _Loads(NamedTuple):
    """W, on the three evaporators."""

    evaporator: float
    coil: float
    outdoors: float


class _Search(NamedTuple):
    """The secant method on a falling function, kept between two bounds. `x` is the point to try next."""

    low: float
    high: float
    last_x: float
    last_f: float
    x: float


@core
def _narrowed(search: _Search, f: float, highest: float) -> _Search:
    """After the function gave `f` at `search.x`. It goes no further than `highest`."""
    x = search.x
    low, high = (x, search.high) if f > 0.0 else (search.low, x)
    slope = (f - search.last_f) / (x - search.last_x) if x != search.last_x else 0.0
    guess = x - f / slope if slope < 0.0 else math.inf
    stalled = abs(f) > 0.7 * abs(search.last_f) and (guess < highest or high < highest)
    if stalled or not low <= min(guess, highest) <= high:
        guess = 0.5 * (low + high)
    return _Search(low, high, x, f, min(guess, highest))


@core
def solution_stream(desiccant: float, UA: float, inlet: Solution) -> Stream:
    rate = max(inlet.m_flow * solution.specific_heat(desiccant, inlet.T, inlet.x), _LEAST)
    return Stream(inlet.T, max(-rate * math.expm1(-UA / rate), _LEAST))


@core
def air_stream(effectiveness: float, inlet: Air) -> Stream:
    return Stream(inlet.T, max(effectiveness * inlet.m_flow * air.specific_heat(inlet.w), _LEAST))


@core
def sinks_of(compressor: Compressor, useful: Stream, share: float, most: float, outdoors: Stream) -> Sinks:
    """Heat goes outdoors before the useful sink would drive the compressor into its pressure limit."""
    room = compressor.most_condensing_T - 1.5 * UNLOADING_BAND - useful.T
    return Sinks(useful, share, clip(useful.conductance * room, 0.0, most), outdoors)


@core
def _outdoor_approach(outdoors: Stream, heat: float) -> float:
    """K. The fan's speed goes with the root of the heat [W], which balances its power against the lift."""
    at_full_fan = heat / outdoors.conductance
    return max(at_full_fan, math.sqrt(at_full_fan * FULL_FAN_APPROACH))


@core
def outdoor_fan_speed(outdoors: Stream, heat: float, difference: float) -> float:
    """The share of full speed that passes `heat` [W] across this difference [K] from the refrigerant."""
    if heat <= 0.0:
        return 0.0
    return heat / (outdoors.conductance * max(difference, _outdoor_approach(outdoors, heat)))


@core
def outdoor_fan_power(exchangers: Exchangers, efficiency: float, T: float, p: float, speed: float) -> float:
    """W, by the fan laws, in air at T [K] and p [Pa]."""
    volume = exchangers.outdoor_coil_m_flow * air.specific_volume(T, 0.0, p)
    return volume * exchangers.outdoor_coil_dp / efficiency * speed**3


@core
def _weight(heat: float, total: float) -> float:
    return min(heat / (_MINOR_SHARE * total), 1.0)


@core
def _cycle_at(
    compressor: Compressor, sinks: Sinks, evaporating_T: float, cooling: float, floor: float, T: float
) -> tuple[Cycle, float]:
    """The cycle that condenses at T [K], and how much hotter [K] its condensers would have to be."""
    full = at_full_speed(compressor, evaporating_T, T)
    power = power_for(compressor, full, cooling)
    heat = cooling + power
    useful = min(sinks.share * heat, sinks.most)
    rest = heat - useful
    for_useful = _weight(useful, heat) * (sinks.useful.T + useful / sinks.useful.conductance - floor)
    for_rest = _weight(rest, heat) * (sinks.outdoors.T + _outdoor_approach(sinks.outdoors, rest) - floor)
    cycle = Cycle(evaporating_T, T, full, power, useful, rest, full.status)
    return cycle, floor + max(for_useful, for_rest, 0.0) - T


@core
def cycle_for(compressor: Compressor, sinks: Sinks, evaporating_T: float, cooling: float) -> Cycle:
    """The cycle that takes up `cooling` [W] at `evaporating_T` [K], whatever speed that needs.

    It condenses at least `least_lift` higher, as the expansion valve needs, and at most at its limit.
    """
    highest, cooling = compressor.most_condensing_T, max(cooling, _LEAST)
    floor = clip(evaporating_T + compressor.least_lift, refrigerants.LOWEST_CONDENSING_T, highest)
    cycle, short = _cycle_at(compressor, sinks, evaporating_T, cooling, floor, floor)
    search = _Search(floor, highest, floor, short, min(floor + short, highest))
    for _ in range(_ITERATIONS):
        if abs(search.x - search.last_x) < 1e-8:
            return cycle
        cycle, short = _cycle_at(compressor, sinks, evaporating_T, cooling, floor, search.x)
        search = _narrowed(search, short, highest)
    T, full, power, useful, rest = search.last_x, cycle.full, cycle.power, cycle.useful, cycle.to_outdoors
    return Cycle(evaporating_T, T, full, power, useful, rest, full.status | status.NOT_CONVERGED)


@core
def _served(loads: _Loads, extent: float) -> _Loads:
    """From 0 to 1, the same share of both demands for cooling; from 1 to 2, the outdoor coil's too."""
    cooling, outdoors = min(extent, 1.0), max(extent - 1.0, 0.0)
    return _Loads(cooling * loads.evaporator, cooling * loads.coil, outdoors * loads.outdoors)


@core
def _total(loads: _Loads) -> float:
    return max(loads.evaporator + loads.coil + loads.outdoors, _LEAST)


@core
def _cycle_with(
    compressor: Compressor, sinks: Sinks, evaporator: Stream, coil: Stream, loads: _Loads
) -> Cycle:
    top, total = compressor.most_evaporating_T, _total(loads)
    outdoor_T = sinks.outdoors.T - _outdoor_approach(sinks.outdoors, loads.outdoors)
    below = max(
        _weight(loads.evaporator, total) * (top - evaporator.T + loads.evaporator / evaporator.conductance),
        _weight(loads.coil, total) * (top - coil.T + loads.coil / coil.conductance),
        _weight(loads.outdoors, total) * (top - outdoor_T),
        0.0,
    )
    return cycle_for(compressor, sinks, max(top - below, refrigerants.LOWEST_EVAPORATING_T), total)


@core
def _spare(compressor: Compressor, cycle: Cycle, speed_limit: float, cooling: float) -> float:
    """What the compressor could take up beyond `cooling` [W]."""
    envelope = speed_within_envelope(compressor, cycle.evaporating_T, cycle.condensing_T)
    return speed_limit * envelope * cycle.full.cooling - cooling


@core
def _loads_of(
    compressor: Compressor, request: Request, evaporator: Stream, coil: Stream, sinks: Sinks
) -> _Loads:
    """The demands, as far as any compressor could meet them. The outdoor coil stays free of frost."""
    lowest, outdoors = compressor.least_evaporating_T, sinks.outdoors
    on_solution = clip(evaporator.conductance * (evaporator.T - lowest), 0.0, request.evaporator_demand)
    on_air = clip(coil.conductance * (coil.T - lowest), 0.0, request.coil_demand)
    approach = max(outdoors.T - max(lowest + UNLOADING_BAND, ZERO_CELSIUS), 0.0)
    frost_free = outdoors.conductance * approach * min(approach / FULL_FAN_APPROACH, 1.0)
    of_use = sinks.most / _HEAT_PER_COOLING - on_solution - on_air
    return _Loads(on_solution, on_air, clip(min(frost_free, of_use), 0.0, request.outdoor_demand))


@core
def deliver(
    desiccant: float,
    pump: HeatPump,
    request: Request,
    outdoor_T: float,
    p: float,
    fan_efficiency: float,
    speed_limit: float,
) -> tuple[Delivery, int]:
    """What it does, and its status. The outdoor coil gets only what the demands for cooling leave."""
    compressor, exchangers = pump
    evaporator = solution_stream(desiccant, exchangers.evaporator_UA, request.evaporator_in)
    coil = air_stream(exchangers.coil_effectiveness, request.coil_in)
    outdoors = air_stream(exchangers.coil_effectiveness, Air(outdoor_T, 0.0, exchangers.outdoor_coil_m_flow))
    condenser = solution_stream(desiccant, exchangers.condenser_UA, request.condenser_in)
    sinks = sinks_of(compressor, condenser, request.condenser_share, math.inf, outdoors)
    wanted = _loads_of(compressor, request, evaporator, coil, sinks)
    too_cold = wanted.evaporator + wanted.coil < request.evaporator_demand + request.coil_demand
    if _total(wanted) < 1e3 * _LEAST or speed_limit == 0.0:
        flowing = request.evaporator_in.m_flow + request.coil_in.m_flow > 0.0
        bits = status.COMPRESSOR_TRIPPED if too_cold and flowing and speed_limit > 0.0 else 0
        return Delivery(0.0, 0.0, 0.0, 0.0, 0.0, outdoor_T, outdoor_T, 0.0), bits

    loads, bits = wanted, status.COMPRESSOR_TRIPPED if too_cold else 0
    cycle = _cycle_with(compressor, sinks, evaporator, coil, loads)
    spare = _spare(compressor, cycle, speed_limit, _total(loads))
    if spare < 0.0:
        top = 2.0 if wanted.outdoors > 0.0 else 1.0
        search, bits = _Search(0.0, top, top, spare, 0.5 * top), status.NOT_CONVERGED
        for _ in range(_ITERATIONS):
            loads = _served(wanted, search.x)
            cycle = _cycle_with(compressor, sinks, evaporator, coil, loads)
            search = _narrowed(search, _spare(compressor, cycle, speed_limit, _total(loads)), top)
            if abs(search.x - search.last_x) < 1e-10:
                bits = 0
                break
        if too_cold or search.x < 1.0:
            unloaded = speed_within_envelope(compressor, cycle.evaporating_T, cycle.condensing_T) < 1.0
            bits |= status.COMPRESSOR_TRIPPED if unloaded else status.COMPRESSOR_LIMITED
    fan_speed = max(
        outdoor_fan_speed(outdoors, cycle.to_outdoors, cycle.condensing_T - outdoor_T),
        outdoor_fan_speed(outdoors, loads.outdoors, outdoor_T - cycle.evaporating_T),
    )
    delivery = Delivery(
        Q_evaporator=loads.evaporator,
        Q_coil=loads.coil,
        Q_condenser=cycle.useful,
        P_compressor=cycle.power,
        P_fan=outdoor_fan_power(exchangers, fan_efficiency, outdoor_T, p, fan_speed),
        evaporating_T=cycle.evaporating_T,
        condensing_T=cycle.condensing_T,
        compressor_speed=min(_total(loads) / cycle.full.cooling, speed_limit),
    )
    return delivery, bits | cycle.status


@core
def heat_to_outdoors(delivery: Delivery) -> float:
    """W, through the outdoor coil; negative where that makes up a deficit."""
    return delivery.Q_evaporator + delivery.Q_coil + delivery.P_compressor - delivery.Q_condenser
