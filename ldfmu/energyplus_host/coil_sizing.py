"""Sizing the building's autosized cooling coils for the air that a unit, or the yardstick, leaves them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ldfmu.energyplus_host.insertion import LIST_SLOTS, entry_of, listed_components
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.rewiring import slots_needed
from ldfmu.energyplus_host.survey import Survey
from ldfmu.errors import InputError, NoSolution
from ldfmu.machine.duty import steady_state
from ldfmu.parts.coil import AirState
from ldfmu.properties import air
from ldfmu.properties.water import ZERO_CELSIUS

State = tuple[float, float]  # T [K] and w
Treatment = Callable[[Plan, State, State], State]  # the outlet, from the inlet and the outdoor air
_MIN_LOAD = 0.25  # of a coil's own; EnergyPlus cannot size one for none


class Resizing(NamedTuple):
    note: str  # what was done, or why not
    marker: bool = False  # see insertion.rewire_air
    unreported: float = 0.0  # W of capacity saved that EnergyPlus's table of coils does not show


def by_desiccant(plan: Plan, inlet: State, outdoors: State) -> State:
    names = ("air_in_T", "air_in_w", "outdoor_T", "outdoor_w")
    inputs = plan.design_point | dict(zip(names, (*inlet, *outdoors), strict=True))
    steady = steady_state(plan.case.system.unit, plan.case.starts | inputs)
    return steady["air_out_T"], steady["air_out_w"]


def by_yardstick(plan: Plan, inlet: State, outdoors: State) -> State:
    w_set = plan.case["w_set"]
    if inlet[1] <= w_set:
        return inlet
    if not plan.yardstick.wheel:
        return min(inlet[0], plan.case["supply_T"]), w_set
    wheel = plan.baseline_for(AirState(*np.reshape(inlet, (2, 1))), np.array([w_set]))
    T, w = wheel.air_states["Solid wheel"]
    return float(T[0]), float(w[0])


def resize_coils(model: Model, plan: Plan, survey: Survey, treat: Treatment) -> Resizing:
    point = plan.point
    if plan.replaced:
        return _kept("the model sizes them for the design that the unit is compared with")
    if plan.case.has_air_way:
        return _kept("EnergyPlus cannot allow for the parts of the air's way")
    if plan.limits or plan.options.schedule:
        return _kept("the unit may be off at the cooling peak")
    if plan.case["air_in_m_flow"] < 0.99 * plan.air_flow:
        return _kept("some of the air passes the unit by")
    try:
        if point.precedes_a_coil:
            return _resize_outdoor_coil(model, plan, survey, treat)
        if point.mounting == "outdoor_list":
            return _precool(model, plan, survey, treat)
    except (InputError, NoSolution) as error:
        return _kept(f"on the design day {error}")
    return _kept("EnergyPlus allows for treated air only in an outdoor-air system")


def _kept(why: str) -> Resizing:
    return Resizing(f"The cooling coils keep their sizes, since {why}.")


def _treated(plan: Plan, outdoors: State, flow: float, treat: Treatment) -> State:
    """Return the state of `flow` [kg/s] of outdoor air after the unit alone, as sizing ignores heat recovery.

    A coil may be sized for far more outdoor air than the unit takes, such as for all of its flow.
    """
    case, share = plan.case, plan.case["return_air_share"]
    inlet = tuple(
        x + share * (case[name] - x)
        for x, name in zip(outdoors, ("return_air_T", "return_air_w"), strict=True)
    )
    T, w = treat(plan, (inlet[0], inlet[1]), outdoors)
    dried = case["air_in_m_flow"] / max(flow, case["air_in_m_flow"])
    return outdoors[0] + dried * (T - inlet[0]), outdoors[1] + dried * (w - inlet[1])


def _load(entering: State, leaving: State) -> float:
    """Return a cooling coil's load [J/kg], given that it adds no water."""
    return air.enthalpy(*entering) - air.enthalpy(leaving[0], min(leaving[1], entering[1]))


def _precool(model: Model, plan: Plan, survey: Survey, treat: Treatment) -> Resizing:
    point = plan.point
    coils = [coil for coil in survey.coils.values() if coil.owner == fold(point.loop) and coil.autosized]
    sizing = model.find("Sizing:System", "airloop_name", point.loop)
    if not coils or sizing is None:
        return _kept("none is autosized")
    coil = coils[0]
    if math.isnan(sum((*coil.outdoor, *coil.returning, *coil.entering, *coil.leaving, coil.air_flow))):
        return _kept(f"EnergyPlus does not say what air it sizes a {coil.kind} for")
    if not coil.outdoor_share > 0.0:
        return _kept("they are sized for no outdoor air")
    needed = slots_needed(point, 2 if plan.yardstick.wheel else 1, marker=True)
    if len(listed_components(model, point.equipment_list)) + needed > LIST_SLOTS:
        return _kept("the outdoor-air equipment list is full")
    all_outdoor = fold(sizing.data.get("100_outdoor_air_in_cooling")) == b"YES"
    raw_share = 1.0 if all_outdoor else coil.outdoor_share
    treated = _treated(plan, coil.outdoor, raw_share * coil.air_flow, treat)
    if treated == coil.outdoor:
        return _kept("their design day needs no drying")
    relief = raw_share * (air.enthalpy(*coil.outdoor) - air.enthalpy(*treated))
    taken = min((1.0 - _MIN_LOAD) * _load(coil.entering, coil.leaving) / relief, 1.0) if relief > 0.0 else 1.0
    # With precooling, EnergyPlus mixes in return air even for a coil that is sized for outdoor air alone.
    # So the precooled state is the one that gives the right mixture.
    T, w = (
        returning + (raw + taken * (new - raw) - returning) * raw_share / coil.outdoor_share
        for raw, new, returning in zip(coil.outdoor, treated, coil.returning, strict=True)
    )
    sizing.precool_design_temperature, sizing.precool_design_humidity_ratio = (
        round(T - ZERO_CELSIUS, 2),
        round(w, 6),
    )
    return Resizing("The autosized cooling coils are sized for the dried air.", marker=True)


def _resize_outdoor_coil(model: Model, plan: Plan, survey: Survey, treat: Treatment) -> Resizing:
    """Set an outdoor-air coil's water flow, since EnergyPlus sizes it for raw air whatever precedes it."""
    before = plan.point.before
    if fold(before.kind) != fold("Coil:Cooling:Water"):
        return _kept(f"EnergyPlus sizes {before} and all after it without regard to the unit")
    entry, coil = entry_of(model, before), survey.coils.get(fold(before.name))
    if coil is None or isinstance(entry.design_water_flow_rate, int | float):
        return _kept(f"{before} is not autosized")
    entering, leaving = (
        (
            survey.size_of(before, f"Design {end} Air Temperature") + ZERO_CELSIUS,
            survey.size_of(before, f"Design {end} Air Humidity Ratio"),
        )
        for end in ("Inlet", "Outlet")
    )
    T, w = _treated(plan, entering, survey.density * survey.size_of(before, "Design Air Flow Rate"), treat)
    if (T, w) == entering:
        return _kept("their design day needs no drying")
    if _load(entering, leaving) <= 0.0 or T < leaving[0] + 1.0:
        return _kept(f"{before} would have no load to be sized for")
    ratio = max(_load((T, w), leaving) / _load(entering, leaving), _MIN_LOAD)
    entry.design_water_flow_rate = round(ratio * survey.size_of(before, "Design Water Flow Rate"), 9)
    entry.design_inlet_air_temperature = round(T - ZERO_CELSIUS, 2)
    entry.design_inlet_air_humidity_ratio = round(w, 6)
    entry.design_outlet_air_humidity_ratio = min(round(w, 6), leaving[1])
    return Resizing(
        f"The coil {before.name!r} is sized for the dried air.", unreported=(1.0 - ratio) * coil.capacity
    )
