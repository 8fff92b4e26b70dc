"""The heat pump as a part and as the unit HeatPump: a compressor between its evaporators and its condensers.

Each exchanger has refrigerant at one temperature, so it passes its conductance times the difference from the
other stream's inlet. The evaporator that needs the lowest temperature sets it for all, the condenser that
needs the highest does likewise, and valves share out the flow. All of the compressor's power is rejected.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ldfmu.contactors.streams import Air, Solution, solution_after
from ldfmu.core import status
from ldfmu.core.jit import Array, core, inlined, kernel, pack, unpack
from ldfmu.core.numerics import clip, ramp
from ldfmu.parts.part import Component, Costs, Hourly, Part, Prices, Sizes, outlet_inputs
from ldfmu.properties import air, refrigerants, solution
from ldfmu.properties.refrigerants import Cubic, cubic
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.variables import protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.checks import Check, checker, unit_layout
from ldfmu.variables.ports import OUTDOOR_AIR, Medium, Port
from ldfmu.variables.records import names_in, table_of
from ldfmu.variables.table import Layout, Table, Variable, as_inputs, choice, in_group, stream
from ldfmu.variables.unit import Unit

MAP_UNITS = ("SI", "IP")  # of the enumeration, which counts from 1
RATED_EVAPORATING_T, RATED_CONDENSING_T = 283.15, 318.15  # K, at which compressor_capacity holds
LEAST_EFFICIENCY, MOST_EFFICIENCY = 0.2, 0.9  # isentropic, of any real compressor
UNLOADING_BAND = 2.0  # K before a limit, over which the compressor slows to a stop
_IP = MAP_UNITS.index("IP") + 1.0
_WATTS_PER_BTUH = 0.29307107
_PER_RATED_CAPACITY = tuple(
    1.0 / refrigerants.volumetric_capacity(number + 1.0, RATED_EVAPORATING_T, RATED_CONDENSING_T)
    for number in range(len(refrigerants.NAMES))
)
FULL_FAN_APPROACH = 12.0  # K between refrigerant and outdoor air, at which the outdoor fan reaches full speed
DESIGN_DIFFERENCE = 4.0  # K, mean, between refrigerant and solution at the design load
_MINOR_SHARE = 0.05  # of the heat: an exchanger with less sets the temperature only for part of the time
_HEAT_PER_COOLING = 1.4  # rejected at most, near the highest condensing temperature
_MINIMUM = 1e-9  # W or W/K
_ITERATIONS = 60
_TERMS = ("1", "S", "D", "S^2", "S D", "D^2", "S^3", "D S^2", "S D^2", "D^3")
_MAP = "Compressor map"
_LARGEST = 1e9  # W or W/K


def _map_table(quantity: str) -> Table:
    return {
        f"compressor_{quantity}_c{number}": Variable(
            "1", f"Map of {quantity}: coefficient of {term}", -_LARGEST, _LARGEST, 0.0, group=_MAP
        )
        for number, term in enumerate(_TERMS, start=1)
    }


def _solution_inlet(name: str, T: float) -> Table:
    return stream(
        Port(f"{name}_in", "solution"),
        T=q.liquid_T(f"Temperature of the solution that enters the {name}", T),
        x=q.salt_fraction(f"Salt in the solution that enters the {name}", 0.3),
        m_flow=q.mass_flow(f"Solution flow through the {name}", 2.5),
    )


_COIL_INLET = stream(
    Port("coil_in", "air"),
    T=q.air_T("Temperature of the air that enters the cooling coil", 295.15),
    w=q.air_w("Humidity ratio of the air in the cooling coil, which stays dry", 0.009),
    m_flow=q.mass_flow("Flow of dry air through the cooling coil", 1.0),
)


def _demand(description: str, start: float) -> Variable:
    return Variable("W", description, 0.0, q.HUGE, start, group="Demands")


def _conductance(solution: str) -> Variable:
    return Variable(
        "W/K", f"Conductance between refrigerant and the solution that {solution}", 1.0, _LARGEST, 7e3
    )


def _outlet_T(name: str, medium: Medium) -> Variable:
    return q.result_T(f"Temperature of the {medium} that leaves the {name}").at(Port(f"{name}_out", medium))


class Compressor(NamedTuple):
    """A variable-speed compressor: the ideal cycle times an efficiency, or a maker's map."""

    refrigerant: Annotated[float, choice("The refrigerant", refrigerants.NAMES, "R410A")]
    compressor_capacity: Annotated[
        float,
        Variable(
            "W",
            "Cooling at full speed, evaporating at 10 and condensing at 45 degC; not with a map",
            1.0,
            _LARGEST,
            48e3,
        ),
    ]
    compressor_efficiency: Annotated[
        float,
        Variable(
            "1", "Isentropic work over electricity, motor and drive included; not with a map", 0.2, 0.9, 0.65
        ),
    ]
    compressor_least_speed: Annotated[
        float, Variable("1", "Share of full speed below which it cycles", 0.01, 1.0, 0.25)
    ]
    compressor_cycling_loss: Annotated[
        float, Variable("1", "Share of its COP that it loses in the shortest cycles", 0.0, 0.5, 0.15)
    ]
    least_lift: Annotated[
        float,
        Variable(
            "dK", "Least rise from evaporating to condensing temperature", refrigerants.LEAST_LIFT, 30.0, 15.0
        ),
    ]
    least_evaporating_T: Annotated[
        float,
        Variable(
            "K",
            "Evaporating temperature at which the compressor stops",
            refrigerants.LOWEST_EVAPORATING_T,
            283.15,
            268.15,
        ),
    ]
    most_evaporating_T: Annotated[
        float,
        Variable(
            "K",
            "Evaporating temperature above which the valve throttles",
            285.65,
            refrigerants.HIGHEST_EVAPORATING_T,
            298.15,
        ),
    ]
    most_condensing_T: Annotated[
        float,
        Variable(
            "K",
            "Condensing temperature at which the compressor stops",
            313.15,
            refrigerants.HIGHEST_CONDENSING_T,
            338.15,
        ),
    ]
    compressor_map_units: Annotated[
        float,
        choice(
            "Of the suction and discharge dew points S and D, and of capacity: degC and W, or degF and Btu/h",
            MAP_UNITS,
            "SI",
        ).in_group(_MAP),
    ]
    compressor_map_scale: Annotated[
        float,
        Variable(
            "1", "Factor on the map, as for several compressors or a higher speed", 1e-3, 1e4, 1.0, group=_MAP
        ),
    ]
    capacity_map: Annotated[Cubic, _map_table("capacity")]
    power_map: Annotated[Cubic, _map_table("power")]


class FullSpeed(NamedTuple):
    cooling: float  # W
    cop: float
    status: int


@core
def has_map(compressor: Compressor) -> bool:
    """Say whether a maker's map describes the compressor."""
    given = False
    for coefficient in compressor.capacity_map:
        given |= coefficient != 0.0
    for coefficient in compressor.power_map:
        given |= coefficient != 0.0
    return given


@core
def _mapped(compressor: Compressor, evaporating_T: float, condensing_T: float) -> tuple[float, float]:
    """Return the cooling and the power [W] that the map gives at two dew points [K]."""
    s, d, watts = evaporating_T - ZERO_CELSIUS, condensing_T - ZERO_CELSIUS, 1.0
    if compressor.compressor_map_units == _IP:
        s, d, watts = 32.0 + 1.8 * s, 32.0 + 1.8 * d, _WATTS_PER_BTUH
    return watts * cubic(compressor.capacity_map, s, d), cubic(compressor.power_map, s, d)


@core
def map_is_plausible(compressor: Compressor) -> bool:
    """Say whether a real compressor could do what the map says at the rated temperatures."""
    cooling, power = _mapped(compressor, RATED_EVAPORATING_T, RATED_CONDENSING_T)
    ideal = power * refrigerants.ideal_cop(compressor.refrigerant, RATED_EVAPORATING_T, RATED_CONDENSING_T)
    return power > 0.0 and LEAST_EFFICIENCY * ideal <= cooling <= MOST_EFFICIENCY * ideal


@inlined
def at_full_speed(compressor: Compressor, evaporating_T: float, condensing_T: float) -> FullSpeed:
    """Return the cooling and the COP at two dew points [K] within the range of properties/refrigerants.py.

    A map that strays beyond the efficiency of any real compressor is held to that, and the status says so.
    """
    refrigerant = compressor.refrigerant
    ideal = refrigerants.ideal_cop(refrigerant, evaporating_T, condensing_T)
    if has_map(compressor):
        cooling, power = _mapped(compressor, evaporating_T, condensing_T)
        cooling = max(cooling, 1e-9)
        cop = cooling / max(power, 1e-9)
        possible = clip(cop, LEAST_EFFICIENCY * ideal, MOST_EFFICIENCY * ideal)
        bits = 0 if possible == cop else status.CORRELATION_RANGE
        return FullSpeed(compressor.compressor_map_scale * cooling, possible, bits)
    share = refrigerants.volumetric_capacity(refrigerant, evaporating_T, condensing_T)
    share *= _PER_RATED_CAPACITY[int(refrigerant) - 1]
    return FullSpeed(share * compressor.compressor_capacity, compressor.compressor_efficiency * ideal, 0)


@core
def power_for(compressor: Compressor, full: FullSpeed, cooling: float) -> float:
    """Return the power [W] for this mean cooling [W]. Below its minimum speed it cycles, at a loss."""
    running = min(cooling / (compressor.compressor_least_speed * full.cooling), 1.0)
    return cooling / (full.cop * (1.0 - compressor.compressor_cycling_loss * (1.0 - running)))


@core
def speed_within_envelope(compressor: Compressor, evaporating_T: float, condensing_T: float) -> float:
    """Return the share of full speed that the two pressure limits allow at these dew points [K]."""
    by_suction = ramp(evaporating_T - compressor.least_evaporating_T, 0.0, UNLOADING_BAND)
    return by_suction * ramp(compressor.most_condensing_T - condensing_T, 0.0, UNLOADING_BAND)


class Exchangers(NamedTuple):
    """The evaporator, the condenser and the two coils."""

    evaporator_UA: Annotated[float, _conductance("dries")]
    condenser_UA: Annotated[float, _conductance("is regenerated")]
    coil_effectiveness: Annotated[
        float, Variable("1", "Effectiveness of each coil between refrigerant and air", 0.3, 0.99, 0.8)
    ]
    outdoor_coil_m_flow: Annotated[
        float, Variable("kg/s", "Air through the outdoor coil at full speed", 1e-4, 1e4, 2.5).at(OUTDOOR_AIR)
    ]
    outdoor_coil_dp: Annotated[
        float, Variable("Pa", "Air pressure drop of the outdoor coil at that flow", 0.0, 5e3, 100.0)
    ]


class HeatPump(NamedTuple):
    compressor: Compressor
    exchangers: Exchangers


class Request(NamedTuple):
    """What a heat pump is given, and asked for."""

    evaporator_in: Annotated[Solution, _solution_inlet("evaporator", 297.15)]
    condenser_in: Annotated[Solution, _solution_inlet("condenser", 310.15)]
    coil_in: Annotated[Air, _COIL_INLET]
    evaporator_demand: Annotated[
        float,
        _demand("Cooling asked of the evaporator; the default is all that speed_limit allows", _LARGEST),
    ]
    coil_demand: Annotated[float, _demand("Cooling asked of the cooling coil", 0.0)]
    outdoor_demand: Annotated[float, _demand("Heat to take from outdoor air, for the condenser", 0.0)]
    condenser_share: Annotated[
        float,
        q.share("Share of the rejected heat for the condenser; the rest goes outdoors", 1.0).in_group(
            "Demands"
        ),
    ]


class Delivery(NamedTuple):
    """What a heat pump does."""

    Q_evaporator: Annotated[float, q.positive("W", "Heat from the solution in the evaporator")]
    Q_coil: Annotated[float, q.positive("W", "Heat from the air in the cooling coil")]
    Q_condenser: Annotated[float, q.positive("W", "Heat to the solution in the condenser")]
    P_compressor: Annotated[float, q.positive("W", "Power of the compressor")]
    P_fan: Annotated[float, q.positive("W", "Power of the outdoor coil's fan")]
    evaporating_T: Annotated[float, q.result_T("Evaporating dew point; outdoor_T at rest")]
    condensing_T: Annotated[float, q.result_T("Condensing dew point; outdoor_T at rest")]
    compressor_speed: Annotated[float, Variable("1", "Mean share of the compressor's full speed", 0.0, 1.0)]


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
    """The loads [W] on the three evaporators."""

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
    """Return the search after its function gave `f` at `search.x`. It goes no further than `highest`."""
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
    """Return the solution's side of an exchanger with a conductance UA [W/K], by effectiveness and NTU."""
    rate = max(inlet.m_flow * solution.specific_heat(desiccant, inlet.T, inlet.x), _MINIMUM)
    return Stream(inlet.T, max(-rate * math.expm1(-UA / rate), _MINIMUM))


@core
def air_stream(effectiveness: float, inlet: Air) -> Stream:
    """Return the air's side of a dry coil."""
    return Stream(inlet.T, max(effectiveness * inlet.m_flow * air.specific_heat(inlet.w), _MINIMUM))


@core
def sinks_of(compressor: Compressor, useful: Stream, share: float, most: float, outdoors: Stream) -> Sinks:
    """Return the sinks. Heat goes outdoors before the useful one would drive the compressor to its limit."""
    room = compressor.most_condensing_T - 1.5 * UNLOADING_BAND - useful.T
    return Sinks(useful, share, clip(useful.conductance * room, 0.0, most), outdoors)


@core
def _outdoor_approach(outdoors: Stream, heat: float) -> float:
    """Return the difference [K] between refrigerant and outdoor air that passes `heat` [W].

    The fan's speed goes with the root of the heat, which balances its power against the lift.
    """
    at_full_fan = heat / outdoors.conductance
    return max(at_full_fan, math.sqrt(at_full_fan * FULL_FAN_APPROACH))


@core
def outdoor_fan_speed(outdoors: Stream, heat: float, difference: float) -> float:
    """Return the share of full speed that passes `heat` [W] across this difference [K]."""
    if heat <= 0.0:
        return 0.0
    return heat / (outdoors.conductance * max(difference, _outdoor_approach(outdoors, heat)))


@core
def outdoor_fan_power(exchangers: Exchangers, efficiency: float, T: float, p: float, speed: float) -> float:
    """Return the outdoor fan's power [W] by the fan laws, in air at T [K] and p [Pa]."""
    volume = exchangers.outdoor_coil_m_flow * air.specific_volume(T, 0.0, p)
    return volume * exchangers.outdoor_coil_dp / efficiency * speed**3


@core
def _weight(heat: float, total: float) -> float:
    return min(heat / (_MINOR_SHARE * total), 1.0)


@core
def _cycle_at(
    compressor: Compressor, sinks: Sinks, evaporating_T: float, cooling: float, floor: float, T: float
) -> tuple[Cycle, float]:
    """Return the cycle that condenses at T [K], and how much hotter [K] its condensers would have to be."""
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
    """Return the cycle that takes up `cooling` [W] at `evaporating_T` [K], whatever speed that needs.

    It condenses at least `least_lift` higher, as the expansion valve needs, and at most at its limit.
    """
    highest, cooling = compressor.most_condensing_T, max(cooling, _MINIMUM)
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
    """Return the loads met: to an extent of 1 the same share of both for cooling, and to 2 the third."""
    cooling, outdoors = min(extent, 1.0), max(extent - 1.0, 0.0)
    return _Loads(cooling * loads.evaporator, cooling * loads.coil, outdoors * loads.outdoors)


@core
def _total(loads: _Loads) -> float:
    return max(loads.evaporator + loads.coil + loads.outdoors, _MINIMUM)


@core
def _cycle_with(
    compressor: Compressor, sinks: Sinks, evaporator: Stream, coil: Stream, loads: _Loads
) -> Cycle:
    """Return the cycle that meets these loads, at the lowest evaporating temperature that any needs."""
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
    """Return what the compressor could take up beyond `cooling` [W]."""
    envelope = speed_within_envelope(compressor, cycle.evaporating_T, cycle.condensing_T)
    return speed_limit * envelope * cycle.full.cooling - cooling


@core
def _loads_of(
    compressor: Compressor, request: Request, evaporator: Stream, coil: Stream, sinks: Sinks
) -> _Loads:
    """Return the demands, as far as any compressor could meet them. The outdoor coil stays free of frost."""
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
    """Return what the heat pump does, and its status. The outdoor coil gets what the cooling leaves."""
    compressor, exchangers = pump
    evaporator = solution_stream(desiccant, exchangers.evaporator_UA, request.evaporator_in)
    coil = air_stream(exchangers.coil_effectiveness, request.coil_in)
    outdoors = air_stream(exchangers.coil_effectiveness, Air(outdoor_T, 0.0, exchangers.outdoor_coil_m_flow))
    condenser = solution_stream(desiccant, exchangers.condenser_UA, request.condenser_in)
    sinks = sinks_of(compressor, condenser, request.condenser_share, math.inf, outdoors)
    wanted = _loads_of(compressor, request, evaporator, coil, sinks)
    too_cold = wanted.evaporator + wanted.coil < request.evaporator_demand + request.coil_demand
    if _total(wanted) < 1e3 * _MINIMUM or speed_limit == 0.0:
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
    """Return the heat [W] through the outdoor coil, which is negative where that makes up a deficit."""
    return delivery.Q_evaporator + delivery.Q_coil + delivery.P_compressor - delivery.Q_condenser


PARAMETERS = in_group("Heat pump", table_of(HeatPump))
REQUEST, DELIVERY = table_of(Request), table_of(Delivery)
TO_OUTDOORS = q.signed("W", "Heat rejected by the outdoor coil; negative if it takes heat up")
ELECTRICITY = q.total("J", "Electricity of the compressor, which is part of E_electric")
COIL_HEAT = q.total("J", "Heat that the cooling coil takes from the air, which is part of E_air")


class _Inputs(NamedTuple):
    request: Request
    outdoor_T: Annotated[
        float, q.air_T("Temperature of the air that enters the outdoor coil", 303.15).at(OUTDOOR_AIR)
    ]
    p: Annotated[float, q.PRESSURE]
    speed_limit: Annotated[
        float, q.share("Share of full speed that the compressor may use", 1.0).in_group("Demands")
    ]


class _Outputs(NamedTuple):
    delivery: Delivery
    Q_outdoors: Annotated[float, TO_OUTDOORS]
    evaporator_out_T: Annotated[float, _outlet_T("evaporator", "solution")]
    condenser_out_T: Annotated[float, _outlet_T("condenser", "solution")]
    coil_out_T: Annotated[float, _outlet_T("coil", "air")]
    status: Annotated[float, q.STATUS]


RELEASED_PARAMETERS = """
    refrigerant compressor_capacity compressor_efficiency compressor_least_speed compressor_cycling_loss
    least_lift least_evaporating_T most_evaporating_T most_condensing_T compressor_map_units
    compressor_map_scale compressor_capacity_c1 compressor_capacity_c2 compressor_capacity_c3
    compressor_capacity_c4 compressor_capacity_c5 compressor_capacity_c6 compressor_capacity_c7
    compressor_capacity_c8 compressor_capacity_c9 compressor_capacity_c10 compressor_power_c1
    compressor_power_c2 compressor_power_c3 compressor_power_c4 compressor_power_c5 compressor_power_c6
    compressor_power_c7 compressor_power_c8 compressor_power_c9 compressor_power_c10 evaporator_UA
    condenser_UA coil_effectiveness outdoor_coil_m_flow outdoor_coil_dp
"""
_RELEASED = f"""
    {RELEASED_PARAMETERS} fan_efficiency evaporator_in_T evaporator_in_x evaporator_in_m_flow condenser_in_T
    condenser_in_x condenser_in_m_flow coil_in_T coil_in_w coil_in_m_flow evaporator_demand coil_demand
    outdoor_demand condenser_share outdoor_T p speed_limit Q_evaporator Q_coil Q_condenser P_compressor
    P_fan evaporating_T condensing_T compressor_speed Q_outdoors evaporator_out_T condenser_out_T coil_out_T
    status
"""
_GIVEN = {"fan_efficiency": q.FAN_EFFICIENCY.in_group("Heat pump")} | as_inputs("Inlets", table_of(_Inputs))
_LAYOUT = unit_layout(_RELEASED, PARAMETERS | _GIVEN, table_of(_Outputs))
_PUMP, _INPUTS, _OUTPUTS = (_LAYOUT.places(names_in(record)) for record in (HeatPump, _Inputs, _Outputs))
_FAN = _LAYOUT.index("fan_efficiency")


def _map_check(layout: Layout) -> Check:
    """Return the check that refuses a compressor map which cannot be right."""
    places = layout.places(names_in(Compressor))
    error = protocol.error_code(protocol.IMPLAUSIBLE_MAP, layout.index("compressor_power_c1"))

    @core
    def check(values: Array, desiccant: float, all_models: bool | None) -> int:
        compressor = unpack(Compressor, values, places)
        return error if has_map(compressor) and not map_is_plausible(compressor) else 0

    return check


_check, _check_map = checker(_LAYOUT, ("evaporator_in_x", "condenser_in_x")), _map_check(_LAYOUT)


@kernel
def heat_pump_kernel(values: Array, action: int, duration: float) -> int:
    desiccant, error = _check(values, action, duration)
    if error := error or _check_map(values, desiccant, None):
        return error
    pump = unpack(HeatPump, values, _PUMP)
    request, outdoor_T, p, speed_limit = unpack(_Inputs, values, _INPUTS)
    delivery, bits = deliver(desiccant, pump, request, outdoor_T, p, values[_FAN], speed_limit)
    cooled = solution_after(desiccant, request.evaporator_in, 0.0, -delivery.Q_evaporator)
    heated = solution_after(desiccant, request.condenser_in, 0.0, delivery.Q_condenser)
    coil = request.coil_in
    coil_T = coil.T - delivery.Q_coil / max(coil.m_flow * air.specific_heat(coil.w), 1e-6)
    for each in (request.evaporator_in, cooled, request.condenser_in, heated):
        bits |= solution.state_status(desiccant, each.T, each.x)
    pack(_Outputs(delivery, heat_to_outdoors(delivery), cooled.T, heated.T, coil_T, bits), values, _OUTPUTS)
    return 0


HEAT_PUMP = Unit.from_layout(
    "HeatPump",
    "Vapour-compression heat pump between two desiccant streams, a cooling coil and an outdoor coil",
    _LAYOUT,
    heat_pump_kernel,
)


class Installed(NamedTuple):
    """A heat pump in a machine."""

    pump: HeatPump
    handed: Delivery  # by the host, to a balance of plant


@core
def delivery_of(
    installed: Installed,
    desiccant: float,
    request: Request,
    outdoor_T: float,
    p: float,
    fan_efficiency: float,
    solved: bool | None,
) -> tuple[Delivery, int]:
    """Return what a machine's heat pump does, as `deliver` does. With `solved` None, it is the host's."""
    if solved is None:
        return installed.handed, 0
    return deliver(desiccant, installed.pump, request, outdoor_T, p, fan_efficiency, 1.0)


def parameters_of(sizes: Sizes) -> Array:
    """Return the fields of a HeatPump. A machine that has no heat pump gives the part's defaults."""
    return np.array([sizes.get(name, variable.start or 0.0) for name, variable in PARAMETERS.items()])


def heat_pump_of(sizes: Sizes) -> HeatPump:
    """Return the record of `parameters_of`."""
    return unpack(HeatPump, parameters_of(sizes), 0)


def rated_capacity(sizes: Sizes) -> float:
    """Return the compressor's cooling [W] at the rated temperatures: compressor_capacity, or its map's."""
    return at_full_speed(heat_pump_of(sizes).compressor, RATED_EVAPORATING_T, RATED_CONDENSING_T).cooling


def outdoor_coil_rating(sizes: Sizes) -> float:
    """Return the heat [W] that the outdoor coil rejects as its fan reaches full speed."""
    coil = heat_pump_of(sizes).exchangers
    return coil.outdoor_coil_m_flow * coil.coil_effectiveness * air.DRY_SPECIFIC_HEAT * FULL_FAN_APPROACH


def installed_costs(prices: Prices, compressor: float, outdoor_coil: float) -> Costs:
    """Return the installed costs of a compressor and its outdoor coil, from their ratings [kW]."""
    if not compressor:
        return {}
    return {
        "compressor": prices["capital_compressor"] * compressor,
        "outdoor_coil": prices["capital_coil"] * outdoor_coil,
    }


def _costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
    exchanged = (sizes["evaporator_UA"] + sizes["condenser_UA"]) * DESIGN_DIFFERENCE / 1e3
    costs = installed_costs(prices, rated_capacity(sizes) / 1e3, outdoor_coil_rating(sizes) / 1e3)
    return {"exchangers": prices["capital_exchanger"] * exchanged} | costs


_AT_REST = {name: 303.15 if output.unit == "K" else 0.0 for name, output in DELIVERY.items()}
PART = Part(
    PARAMETERS,
    _costs,
    ("capital_exchanger", "capital_compressor", "capital_coil"),
    "heat_pump_",
    rates={"P_compressor_W": "E_compressor", "Q_coil_W": "E_coil"},
    energy_inflows=("P_compressor_W",),
    component=Component(HEAT_PUMP, outlet_inputs("heat_pump_", HEAT_PUMP, _AT_REST), ("outdoor_T", "p")),
    check=_map_check,
)
