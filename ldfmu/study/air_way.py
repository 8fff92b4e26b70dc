"""The air's way round any machine: the precooling coil before it, and the coolers and the heater after it.

These parts hold no state, so they are worked out for whole series. See docs/air_way.md.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.machine.duty import Conditions
from ldfmu.machine.recovered_air import RecoveredAir, held_w_set, recovered_air
from ldfmu.parts import coil, evaporative_cooler
from ldfmu.parts.coil import AirState
from ldfmu.parts.evaporative_cooler import Cooler, Cooling, Limits
from ldfmu.properties import air, bulk_air
from ldfmu.properties.bulk_air import enthalpy, temperature

WORTH_RUNNING = 3.0  # K that a cooler must gain to beat a chiller, after its fans and its water; assumed
PUMP_POWER = 50.0  # W for each kg/s of a cooler's design air; assumed
_REFINEMENTS = 5  # of the temperature from which a cooler just reaches supply_T


class Intake(NamedTuple):
    """The air on its way to the machine, and what the machine is asked to make of it, in each record."""

    entering: AirState  # as the duty gives it, and as a baseline gets it
    outdoors: AirState
    p: Array
    drawn: AirState  # with the outdoor air that a dew-point cooler will spend
    recovered: RecoveredAir  # after the wheel
    precooled: AirState  # as it reaches the dehumidifier, if there is a precooling coil
    flow_factor: Array  # the machine's air over the air that is delivered
    cooler_share: Array  # the most of the air that the evaporative cooler can take
    duty_w_set: Array
    w_set: Array  # to which the machine dries
    supply_T: Array  # to which it cools, if it does
    recoverable: Array  # K by which the wheel, where it would stand idle, can warm the air


class Outlet(NamedTuple):
    """The air after each part that follows the machine."""

    evaporative: Cooling
    cooled: AirState  # after the coil
    supply: AirState  # after the heater


def cooler_of(case: Case) -> Cooler:
    kind = case.chosen("evaporative_cooler")
    effectiveness = case["direct_effectiveness" if kind == "direct" else "indirect_effectiveness"]
    return Cooler(kind, effectiveness, case["dew_point_ntu"], case["dew_point_working_share"])


def cooled_to(case: Case) -> Any:
    """Return the temperature [K] to which the air is cooled. It is never cooled only to be heated again."""
    supply_T = case.over_time("supply_T")
    return np.maximum(supply_T, case["heat_to_T"]) if "heat_to_T" in case.given else supply_T


def cooler_power(case: Case, cooling: Cooling, flow: Array, p: Array, dp_share: Array | float) -> Array:
    """Return the power [W] of an evaporative cooler's fans and pump, for a mean flow [kg/s] delivered."""
    volume = cooler_of(case).passes * bulk_air.specific_volume(*cooling.air, p)
    return (
        flow
        * cooling.share
        * (volume * case["evaporative_dp"] * dp_share / case["fan_efficiency"] + PUMP_POWER)
    )


def cooler_cost(case: Case) -> dict[str, float]:
    """Return the installed cost of the evaporative cooler, if there is one."""
    if (kind := case.chosen("evaporative_cooler")) == "none":
        return {}
    return {"evaporative_cooler": case[f"capital_{kind}_cooler"] * case["air_in_m_flow"]}


def _precooled(case: Case, inlet: AirState, w_set: Array, p: Array) -> AirState:
    """Return the air after the precooling coil, which works only on humid air and never dries too far."""
    if "precool_T" not in case.given:
        return inlet
    # A hair below the set point, or rounding would leave the desiccant a trace to dry.
    T = np.maximum(case["precool_T"], bulk_air.dew_point(w_set, p) - 1e-4)
    return coil.cooled(inlet, np.where(inlet.w > w_set, T, inlet.T), p)


def _uncooled(inlet: AirState, w_set: Array) -> AirState:
    """Return the air as it would leave a machine that dries it and takes no heat from it."""
    w = np.minimum(inlet.w, w_set)
    return AirState(temperature(enthalpy(*inlet), w), w)


def intake_of(case: Case, conditions: Mapping[str, Any]) -> Intake:
    """Return the air's way to the machine. `conditions` are the duty's, as series or as one point."""
    names = ("air_in_T", "air_in_w", "outdoor_T", "outdoor_w", "p")
    T, w, outdoor_T, outdoor_w, p = (np.array(conditions[name], dtype=float, ndmin=1) for name in names)
    entering, outdoors, cooler = AirState(T, w), AirState(outdoor_T, outdoor_w), cooler_of(case)
    given, ones = {**case.series.values, **conditions}, np.ones_like(T)
    flow, supply_T = case.over_time("air_in_m_flow") * ones, cooled_to(case) * ones
    exhaust = np.minimum(case.over_time("exhaust_air_m_flow"), flow) if case.uses_exhaust else flow
    duty_w_set = held_w_set(case.machine, given) * ones

    def through_wheel(drawn: AirState, factor: Array) -> RecoveredAir:
        stream = {"air_in_T": drawn.T, "air_in_w": drawn.w, "air_in_m_flow": factor * flow}
        return recovered_air(case.machine, given | stream | {"exhaust_air_m_flow": exhaust})

    recovered, drawn, w_set, share = through_wheel(entering, ones), entering, duty_w_set, ones
    dried = _uncooled(_precooled(case, AirState(*recovered[:2]), w_set, p), w_set)
    # A machine that cools its air itself leaves it cold while it dries, so no drying is spent on the cooler.
    warm = (flow > 0.0) & ~(case.system.cools_air & (recovered.w > w_set))
    if cooler.kind == "direct" and not case.system.cools_air:
        room = (enthalpy(*dried) - enthalpy(supply_T, dried.w)) / air.LATENT_HEAT
        lowest = (1.0 - case["direct_overdrying"]) * w_set
        w_set = np.clip(w_set - room, np.maximum(lowest, case.variables["w_set"].minimum), w_set)
    elif cooler.spent:
        share = evaporative_cooler.cooled(
            cooler, dried, outdoors, p, Limits(supply_T, w_set, warm * ones)
        ).share
        if not case.gives_entering_air:  # no more air returns from the building than before
            extra = share * cooler.spent / (1.0 + share * cooler.spent)
            mixed_w = w + extra * (outdoor_w - w)
            h = enthalpy(T, w) + extra * (enthalpy(*outdoors) - enthalpy(T, w))
            drawn = AirState(np.where(extra > 0.0, temperature(h, mixed_w), T), mixed_w)
        recovered = through_wheel(drawn, 1.0 + share * cooler.spent)
    precooled = _precooled(case, AirState(*recovered[:2]), duty_w_set, p)
    if case.system.cools_air and cooler.kind != "none":
        limits = Limits(0.0 * ones, duty_w_set, share, WORTH_RUNNING)
        supply_T = _before_cooler(cooler, _uncooled(precooled, w_set), supply_T, outdoors, p, limits)
    recoverable = 0.0 * ones
    if case.has("exhaust_recovery"):
        exhaust_T, of_flow = case.over_time("exhaust_air_T"), exhaust / np.maximum(flow, 1e-12)
        warmer = np.maximum(np.minimum(exhaust_T - T, of_flow * (exhaust_T - outdoor_T)), 0.0)
        recoverable = case["exhaust_recovery"] * warmer * (recovered.fan_power == 0.0) * (w <= w_set)
    factor = 1.0 + share * cooler.spent
    return Intake(
        entering,
        outdoors,
        p,
        drawn,
        recovered,
        precooled,
        factor,
        share,
        duty_w_set,
        w_set,
        supply_T,
        recoverable,
    )


def _before_cooler(
    cooler: Cooler, dried: AirState, supply_T: Array, outdoors: AirState, p: Array, limits: Limits
) -> Array:
    """Return the warmest air [K] from which a cooler reaches `supply_T`, up to that of `dried`."""

    def excess(T: Array) -> Array:
        return evaporative_cooler.cooled(cooler, AirState(T, dried.w), outdoors, p, limits).air.T - supply_T

    cold, warm = supply_T, np.clip(dried.T, supply_T, 330.0)
    at_cold, at_warm = np.minimum(excess(cold), -1.0), excess(warm)  # it may not be worth running there
    for _ in range(_REFINEMENTS):
        T = cold + (warm - cold) * np.clip(at_cold / np.minimum(at_cold - at_warm, -1e-12), 0.0, 1.0)
        found = excess(T)
        enough = found <= 0.01
        cold, at_cold = np.where(enough, T, cold), np.where(enough, found, at_cold)
        warm, at_warm = np.where(enough, warm, T), np.where(enough, 0.5 * at_warm, found)
        at_cold = np.where(enough, at_cold, 0.5 * at_cold)
    return cold


def machine_inputs(case: Case, intake: Intake) -> Conditions:
    """Return the machine's inputs that the air's way changes. The air flow is that while it flows."""
    found: Conditions = {}
    cooler = cooler_of(case)
    flow = case.over_time("air_in_m_flow") * intake.flow_factor
    if cooler.spent:
        found |= {"air_in_T": intake.drawn.T, "air_in_w": intake.drawn.w, "air_in_m_flow": flow}
    if case.uses_exhaust and (cooler.spent or "precool_T" in case.given):
        found["exhaust_air_m_flow"] = np.minimum(
            case.over_time("exhaust_air_m_flow"), flow / intake.flow_factor
        )
    if "precool_T" in case.given:
        found |= {"air_in_T": intake.precooled.T, "air_in_w": intake.precooled.w}
        if case.has("exhaust_recovery"):  # the wheel stands before the coil, and so outside the machine
            ratio = flow / np.maximum(found["exhaust_air_m_flow"], 1e-12)
            T, w = (case.over_time(f"exhaust_air_{name}") for name in "Tw")
            h = enthalpy(T, w) + ratio * (enthalpy(*intake.drawn) - enthalpy(*intake.recovered[:2]))
            w = w + ratio * (intake.drawn.w - intake.recovered.w)
            found |= {"exhaust_air_T": temperature(h, w), "exhaust_air_w": w}
    if case.system.cools_air:
        found |= {"supply_T": intake.supply_T, "w_set": intake.w_set}
    return found | ({"w_set": intake.w_set} if cooler.kind == "direct" else {})


def machine_case(case: Case, inputs: Conditions, at_design: Mapping[str, float]) -> Case:
    """Return the case as the machine meets it, with `machine_inputs` for the records and the design point."""
    given = case.given | {name: at_design.get(name, float(series.mean())) for name, series in inputs.items()}
    if "air_in_m_flow" in inputs:
        given["air_in_m_flow"] = max(given["air_in_m_flow"], float(inputs["air_in_m_flow"].max()))
    if "precool_T" in case.given and case.has("exhaust_recovery"):
        given["exhaust_recovery"] = 0.0
    varying = {name: series for name, series in inputs.items() if (series != given[name]).any()}
    kept = {name: series for name, series in case.series.values.items() if name not in inputs}
    return dataclasses.replace(case, given=given).with_series(kept | varying)


def outlet_of(case: Case, intake: Intake | None, dried: AirState, flow: Array, p: Array) -> Outlet:
    """Return the air's way from the machine to the supply. `flow` [kg/s] tells only where air flows."""
    has_coil = not case.system.cools_air and case.chosen("coil") != "none"
    wanted_T, nothing = np.where(flow > 0.0, cooled_to(case), dried.T), np.zeros_like(flow)
    cooling = Cooling(dried, nothing, nothing)
    if intake:
        gain = WORTH_RUNNING if has_coil else 0.0
        limits = Limits(wanted_T, intake.duty_w_set, intake.cooler_share, gain)
        cooling = evaporative_cooler.cooled(cooler_of(case), dried, intake.outdoors, p, limits)
    cooled = coil.cooled(cooling.air, wanted_T, p) if has_coil else cooling.air
    return Outlet(cooling, cooled, heated(case, cooled, flow))


def heated(case: Case, cooled: AirState, flow: Array) -> AirState:
    """Return the air after the heater, if there is one."""
    if "heat_to_T" not in case.given:
        return cooled
    return AirState(np.where(flow > 0.0, np.maximum(cooled.T, case["heat_to_T"]), cooled.T), cooled.w)
