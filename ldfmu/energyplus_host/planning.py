"""From the user's choices and the survey to a sized unit for each air loop."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldfmu.baselines.baseline import Baseline, Task
from ldfmu.case.profiles.table import DEW_POINT
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.energyplus_host import insertion, replacement
from ldfmu.energyplus_host.air_path import Reheater, reheater_after
from ldfmu.energyplus_host.erl import free_prefix
from ldfmu.energyplus_host.humidistat import OWN, SCHEDULE, Limit, can_be_sensed, own_limits, zone_limits
from ldfmu.energyplus_host.insertion import InsertionPoint
from ldfmu.energyplus_host.model import Model
from ldfmu.energyplus_host.names import Names, WaterSide
from ldfmu.energyplus_host.plant import WaterLoop
from ldfmu.energyplus_host.replacement import Dryer
from ldfmu.energyplus_host.survey import Survey
from ldfmu.errors import InputError, suggestion
from ldfmu.io.words import in_a_row
from ldfmu.machine.duty import Conditions, Values, steady_state
from ldfmu.machine.interface import LEAST_LOAD
from ldfmu.machine.recovered_air import recovered_air
from ldfmu.parts.coil import AirState
from ldfmu.properties import air, water
from ldfmu.study.air_way import cooler_of
from ldfmu.study.conditions import conditions_of
from ldfmu.study.sizing import Sizing, size
from ldfmu.study.year import year_of
from ldfmu.units.shown import Units
from ldfmu.weather import Weather

ALL = "all"
_LITTLE_EXHAUST = 0.01  # of the unit's flow
Points = Mapping[str, InsertionPoint]  # of one air loop, by position


@dataclass(frozen=True)
class Options:
    position: str | None
    schedule: str | None  # the unit is off while it is 0
    humidistat: Limit | None
    water_loops: tuple[WaterLoop, ...]
    replaced: tuple[Dryer, ...] = ()  # by any of the units


@dataclass(frozen=True)
class Plan:
    """One unit."""

    names: Names
    point: InsertionPoint
    case: Case  # with every size, and with the design temperature and flow of each water loop
    machine: Case  # the same as the machine meets it, within the air's way
    sized: tuple[str, ...]  # the keys that sizing chose
    design_point: Values  # the machine's inputs there
    conditions: Conditions  # of the duty for which it was sized
    air_flow: float  # kg/s, the design flow at the insertion point
    zones: list[str]
    limits: Mapping[str, Limit]  # of the humidistat, by zone
    options: Options
    replaced: tuple[Dryer, ...]  # the model's equipment for which it stands in
    reheater: Reheater | None
    baseline_has_cooler: bool  # whether the case's evaporative cooler pays before the baseline's coil

    @cached_property
    def yardstick(self) -> Baseline:
        """Return the case's first baseline, sized for the hours in which the unit has air to dry."""
        case, at = self.case, self.conditions
        T, w, _ = recovered_air(case.machine, at)
        flow, supply_w = at["air_in_m_flow"] * (w > case["w_set"]), np.minimum(w, case["w_set"])
        task = Task(T, w, flow, np.minimum(T, case["supply_T"]), supply_w, at["outdoor_T"], at["p"])
        return case.rivals[0](case, task._replace(hot_water_T=case.get("hot_water_T", 0.0)))

    def baseline_for(self, inlet: AirState, supply_w: Array) -> Baseline:
        """Return that baseline as it dries other air, at the design flow."""
        ones = np.ones_like(inlet.T)
        flow, p = self.case["air_in_m_flow"] * ones, self.conditions["p"].mean() * ones
        supply_T = np.minimum(inlet.T, self.case["supply_T"])
        return self.case.rivals[0](self.case, Task(*inlet, flow, supply_T, supply_w, inlet.T, p))

    @property
    def overdries(self) -> bool:
        """Tell whether the machine dries below the set point, since a direct cooler then wets the air."""
        return self.case.chosen("evaporative_cooler") == "direct" and not self.case.system.cools_air

    @property
    def driest(self) -> float:
        """Return the lowest set point [kg/kg] that the machine may be given."""
        share = 1.0 - self.case["direct_overdrying"] * self.overdries
        return float(max(share * self.case["w_set"], self.case.variables["w_set"].minimum))

    @property
    def inlet(self) -> str:
        """Return the node from which the machine takes its air."""
        return f"{self.names.coil} Precooling Node" if "precool_T" in self.case.given else self.point.inlet

    def water_loop(self, side: WaterSide) -> WaterLoop | None:
        return next((loop for loop in self.options.water_loops if loop.side is side), None)


class LoopNotNamed(InputError):
    """The message is to be followed by the choices."""


def offered_loops(model: Model) -> list[str]:
    """A central DOAS stands for the loops that it feeds."""
    return [name for name in insertion.loop_names(model) if not insertion.central_system_of(model, name)]


def chosen_loops(model: Model, wanted: Sequence[str], position: str | None, notes: list[str]) -> list[str]:
    known = {name.casefold(): name for name in insertion.loop_names(model)}
    offered = offered_loops(model)
    if position == "supply":
        offered = [entry.name for entry in model.all("AirLoopHVAC")]
    if not wanted and len(offered) > 1:
        raise LoopNotNamed(
            f"{model.path}: name an air loop with --air-loop, which may be repeated or be {ALL}"
        )
    loops = [] if wanted else offered
    for name in wanted:
        folded = name.strip().casefold()
        if folded in known:
            loops.append(
                known[folded] if position == "supply" else _moved_upstream(model, known[folded], notes)
            )
        elif folded == ALL:
            loops += offered
        else:
            raise LoopNotNamed(f"{model.path}: it has no air loop {name!r}{suggestion(name, known.values())}")
    return list(dict.fromkeys(loops))


def _moved_upstream(model: Model, loop: str, notes: list[str]) -> str:
    """Behind the cooling coil of a central DOAS, a unit would find the air dried already."""
    doas = insertion.central_system_of(model, loop)
    if not (doas and insertion.has_cooling_coil(model, insertion.insertion_points(model, doas)["outdoor"])):
        return loop
    notes.append(
        f"{loop!r} gets its outdoor air from the cooling coil of {doas!r}, so the unit goes before that coil."
    )
    return doas


def choose_position(
    model: Model, points: Points, survey: Survey, position: str | None, notes: list[str]
) -> InsertionPoint:
    recirculates = len(points) > 1 and _recirculates(points, survey)
    if position is None and recirculates:
        notes.append(f"On its design days, the air loop {points['supply'].loop!r} takes no outdoor air.")
        position = "supply"
    return insertion.choose_point(model, points, position, takes_outdoor_air=not recirculates)


def _recirculates(points: Points, survey: Survey) -> bool:
    """A shut damper leaves rounding errors."""
    return "outdoor" not in points or survey.peak_flow(points["outdoor"]) < 1e-6 * survey.peak_flow(
        points["supply"]
    )


def plan_unit(
    number: int,
    model: Model,
    points: Points,
    survey: Survey,
    case: Case,
    year: Weather,
    options: Options,
    notes: list[str],
) -> Plan:
    zones = survey.zones(point := next(iter(points.values())))
    if replaced := tuple(each for each in options.replaced if each.serves(point, zones)):
        case, options = _in_place_of(replaced, model, points, survey, case, year, options, notes)
    point = choose_position(model, points, survey, options.position, notes)
    flow = survey.design_flow(point)
    if flow <= 0.0 and "air_in_m_flow" not in case.given:
        others = [at for at in points.values() if survey.design_flow(at) > 0.0]
        advice = "".join(
            f", or use --position {at.position}" for at in others if insertion.can_take(model, at)
        )
        raise model.error(
            f"the air loop {point.loop!r} has no design flow of {point.position} air; "
            f"give air_in_m_flow in a case file if air does flow there in the run periods{advice}"
        )
    _refuse_what_has_no_place(model, point, case)
    found: dict[str, float | str] = {"air_in_m_flow": flow}
    if point.position == "supply" and flow > 0.0:
        outdoor = 0.0 if _recirculates(points, survey) else survey.design_flow(points["outdoor"])
        found["return_air_share"] = max(1.0 - outdoor / flow, 0.0)
    elif share := survey.recovered_share(point):
        found["return_air_share"] = share  # recovery acts on the humidity as mixing with return air does
    elif share is None:
        notes.append(
            f"No design day is humid enough to show the heat recovery of {point.loop!r}, "
            "so its unit is sized for raw outdoor air."
        )
    if options.schedule and "regeneration_timing" in case.variables:  # the schedule switches all of it off
        found["regeneration_timing"] = "with_air"
    if case.uses_exhaust:
        found["exhaust_air_m_flow"] = _exhaust_flow(model, point, survey, flow, notes)
    case = case.changed({name: value for name, value in found.items() if name not in case.given})
    # A machine that cools its own air holds supply_T while it dries, and leaves a cooler the other hours.
    cooler = {key: case.given[key] for key in {"evaporative_cooler"} & case.given.keys()}
    alone = {key: value for key, value in case.given.items() if not (key in cooler and case.system.cools_air)}
    sizing = _size_on_loops(dataclasses.replace(case, given=alone), year, options.water_loops)
    case = dataclasses.replace(sizing.case, given=sizing.case.given | cooler)
    return Plan(
        Names(number, prefix=free_prefix(model)),
        point,
        case,
        sizing.machine_case.with_series({}),
        tuple(sizing.chosen),
        sizing.point,
        conditions_of(case, year),
        flow,
        zones,
        zone_limits(model, point.loop, zones, options.humidistat),
        options,
        replaced,
        reheater_after(model, point),
        case.has("evaporative_cooler") and year_of(size(case, year), year).baselines[0].cooling is not None,
    )


def _refuse_what_has_no_place(model: Model, point: InsertionPoint, case: Case) -> None:
    """Raise InputError for a part of the case that cannot stand at this point."""
    parts = [*case.air_way_keys, *([case.rivals[0].words] if case.rivals[0].has_wheel else [])]
    if parts and point.mounting == "intake":
        raise model.error(
            f"nothing can precede the packaged unit's own mixer in {point.loop!r}, so there is no place for "
            f"{parts[0]}; leave that out of the case, or use --position supply"
        )
    if cooler_of(case).spent and (point.position == "supply" or point.recovery_exhaust):
        raise model.error(
            f"a dew-point cooler spends outdoor air that the unit has dried, but the unit in {point.loop!r} "
            'would not get raw outdoor air; give evaporative_cooler = "indirect"'
        )


def _in_place_of(
    replaced: Sequence[Dryer],
    model: Model,
    points: Points,
    survey: Survey,
    case: Case,
    year: Weather,
    options: Options,
    notes: list[str],
) -> tuple[Case, Options]:
    """Return the case and the options, with the equipment's place and controls where the user gave none."""
    point, first, taken = next(iter(points.values())), replaced[0], []
    for dryer in replaced:
        if not replacement.does_dry(dryer, survey):
            raise model.error(f"on the design days, the air from {dryer.names[0]!r} is never reheated")
    if options.position is None and first.position in points:
        options = dataclasses.replace(options, position=first.position)
    aims = [replacement.fixed_set_point(model, each, survey, float(year.p.mean())) for each in replaced]
    w_set = min(filter(None, aims), default=None)
    if not all(aims) and (limits := own_limits(model, survey.zones(point))):
        if options.humidistat is None:
            options = dataclasses.replace(options, humidistat=OWN)
            taken.append("follows the model's humidistats")
        lowest = min(float(survey.series(SCHEDULE, name).min()) for name in limits.values()) / 100.0
        in_zone = lowest * air.saturation_humidity_ratio(case["return_air_T"], float(year.p.mean()))
        w_set = round(min(w_set or case["w_set"], max(in_zone - LEAST_LOAD, LEAST_LOAD)), 5)
    if w_set and case.given.keys().isdisjoint(("w_set", DEW_POINT)):
        case = case.changed({"w_set": w_set})
        taken.append(f"dries to {Units(case.chosen('report_units')).text('w', w_set)}")
    schedules = {replacement.own_schedule(model, each) for each in replaced}
    schedule = schedules.pop() if len(schedules) == 1 else None
    if options.schedule is None and schedule and can_be_sensed(schedule):
        options = dataclasses.replace(options, schedule=schedule)
        taken.append(f"keeps to the schedule {schedule!r}")
    if taken:
        notes.append(f"In place of {first}, the unit {in_a_row(taken)}. Give your own to change that.")
    return case, options


def _exhaust_flow(
    model: Model, point: InsertionPoint, survey: Survey, flow: float, notes: list[str]
) -> float:
    """Return the exhaust flow [kg/s] to size for. `flow` is the unit's own."""
    peak = survey.peak_exhaust(point)
    if peak <= _LITTLE_EXHAUST * flow:
        raise model.error(
            f"the air loop {point.loop!r} relieves next to no air on its design days, as when zone exhaust "
            "fans take it all; leave exhaust_recovery and regeneration_air out of the case"
        )
    if point.recovery_exhaust:
        notes.append(f"The unit in {point.loop!r} gets its exhaust air after the model's own heat recovery.")
    return peak


def _size_on_loops(case: Case, year: Weather, loops: Sequence[WaterLoop]) -> Sizing:
    """Each loop's flow carries the unit's full output at the loop's design difference in temperature."""
    supplies = {f"{loop.side.port}_T": loop.design_T for loop in loops if loop.design_T}
    if any(loop.side.sign > 0 for loop in loops):
        supplies["cooling_source"] = case.default("cooling_source")
    case = dataclasses.replace(case, given=case.given | supplies).changed({})
    sizing = size(case, year)
    if not loops:
        return sizing
    driest = {"w_set": case.variables["w_set"].minimum}
    full = steady_state(case.system.unit, sizing.machine_case.starts | sizing.point | driest)
    flows = {
        f"{loop.side.port}_m_flow": float(
            f"{max(full[loop.side.load], 1.0) / (water.SPECIFIC_HEAT * loop.design_difference):.3g}"
        )
        for loop in loops
    }
    return size(dataclasses.replace(case, given=flows | case.given), year)
