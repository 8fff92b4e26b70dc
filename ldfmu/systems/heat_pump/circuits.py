"""The solution's way from each contactor, past the exchanger, to the heat pump. All flows are means."""

from typing import NamedTuple

from ldfmu.contactors.contactor import given_up
from ldfmu.contactors.streams import Air, Solution
from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.core.numerics import clip
from ldfmu.machine import controls
from ldfmu.machine.sumps import Sumps
from ldfmu.parts.heat_pump import Request
from ldfmu.properties import air, solution
from ldfmu.systems.heat_pump.controls import Duties, duties_of
from ldfmu.systems.heat_pump.feeds import Feeds
from ldfmu.systems.heat_pump.records import Contact, Machine
from ldfmu.variables.quantities import COLDEST_LIQUID, HOTTEST_LIQUID

_LEAST_FLOW = 1e-12  # kg/s
_LEAST_X = 0.01
_MOST_SPECIFIC_HEAT = 4.5e3  # J/(kg K), of any solution
_MOST_CHANGE = 150.0 * _MOST_SPECIFIC_HEAT  # J/kg, in one pass through a contactor


class Gain(NamedTuple):
    """What the solution takes from the air in a contactor."""

    water: float  # kg/s
    enthalpy: float  # W


class Outlet(NamedTuple):
    stream: Solution
    h: float  # J/kg


class Circuits(NamedTuple):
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
    """Within what the next component accepts: a response that comes late may fit another flow."""
    T = clip(solution.temperature(desiccant, h, x, guess_T), COLDEST_LIQUID, HOTTEST_LIQUID)
    return Outlet(Solution(T, x, flow), h)


@core
def possible_recovery(circuits: Circuits, recovered: float) -> float:
    """The solution heat exchanger's response [W], as far as the present flows can carry it."""
    weak, strong = circuits.weak, circuits.strong
    most = min(weak.m_flow, strong.m_flow) * _MOST_SPECIFIC_HEAT * abs(strong.T - weak.T)
    return clip(recovered, -most, most)


@core
def _outlet(desiccant: float, feed: Solution, h: float, running: float, gain: Gain) -> Outlet:
    flow = running * feed.m_flow
    if flow < _LEAST_FLOW:
        return Outlet(Solution(feed.T, feed.x, 0.0), h)
    # Only a response that a master hands over late could take half of the stream.
    out = max(flow + gain.water, 0.5 * flow)
    x = min(feed.x * flow / out, solution.highest_input_x(desiccant))
    change = clip((flow * h + gain.enthalpy) / out - h, -_MOST_CHANGE, _MOST_CHANGE)
    return _stream(desiccant, h + change, max(x, _LEAST_X), out, feed.T)


@core
def circuits_of(desiccant: float, machine: Machine, sumps: Sumps, feeds: Feeds, contact: Contact) -> Circuits:
    duties = duties_of(desiccant, machine.plant, sumps, feeds, contact)
    mixed, bits = controls.mixed_air(
        feeds.drying, contact.dehumidifier_air_out_T, contact.dehumidifier_air_out_w, duties.drying
    )
    water, enthalpy = given_up(feeds.drying.air, mixed.T, mixed.w)
    absorbed = Gain(water, enthalpy)
    water, enthalpy = given_up(
        feeds.regenerator_air, contact.regenerator_air_out_T, contact.regenerator_air_out_w
    )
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
    """A contactor's outlet, less what it has `sent` [kg/s], with what it has `received` and `heat` [W]."""
    flow = own.stream.m_flow - sent + received
    if flow < _LEAST_FLOW:
        return Outlet(Solution(own.stream.T, own.stream.x, 0.0), own.h)
    x = own.stream.x + received / flow * (other.stream.x - own.stream.x)
    h = own.h + (received * (other.h - own.h) + heat) / flow
    return _stream(desiccant, h, x, flow, own.stream.T)


@core
def request_of(
    desiccant: float, machine: Machine, feeds: Feeds, circuits: Circuits, recovered: float, solution_T: float
) -> tuple[Request, int]:
    """Return what the heat pump is asked: to cool the solution that dries, and the supply air.

    The air is cooled to supply_T, but not below its dew point. The solution is cooled to that or to
    `solution_T` [K], whichever is lower, but is kept clear of crystallising. `recovered` [W] is the solution
    heat exchanger's heat flow.
    """
    cool, hot, mixed = circuits.from_dehumidifier, circuits.from_regenerator, circuits.mixed
    weak, strong, supply_T = circuits.weak.m_flow, circuits.strong.m_flow, machine.boundary.supply_T
    to_cool, h = _returning(desiccant, cool, weak, hot, strong, -recovered)
    to_heat = _returning(desiccant, hot, strong, cool, weak, recovered).stream
    on_solution, bits, cooled_T = 0.0, 0, min(solution_T, supply_T)
    if to_cool.m_flow > 0.0 and to_cool.T > cooled_T:
        safe_T = solution.crystallisation_temperature(desiccant, to_cool.x)
        safe_T += machine.plant.least_crystallisation_margin + controls.GUARD_BAND
        on_solution = to_cool.m_flow * (h - solution.enthalpy(desiccant, max(cooled_T, safe_T), to_cool.x))
        bits = status.CRYSTALLISATION_GUARD if safe_T > cooled_T else 0
    coldest_T = air.dew_point(mixed.w, machine.boundary.p) if mixed.w > feeds.saturated_w else supply_T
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
