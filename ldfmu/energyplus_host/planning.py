"""From the user's choices and the survey to a sized unit for each air loop."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldfmu.baselines.baseline import Baseline, Task
from ldfmu.case.reading import Case
from ldfmu.energyplus_host import insertion
from ldfmu.energyplus_host.humidistat import Limit, zone_limits
from ldfmu.energyplus_host.insertion import InsertionPoint
from ldfmu.energyplus_host.model import Model
from ldfmu.energyplus_host.names import Names, WaterSide
from ldfmu.energyplus_host.plant import WaterLoop
from ldfmu.energyplus_host.survey import Survey
from ldfmu.errors import InputError, suggestion
from ldfmu.machine.duty import Conditions, Values, steady_state
from ldfmu.machine.recovered_air import recovered_air
from ldfmu.properties import water
from ldfmu.study.sizing import Sizing, size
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


@dataclass(frozen=True)
class Plan:
    """One unit."""

    names: Names
    point: InsertionPoint
    case: Case  # with every size, and with the design temperature and flow of each water loop
    design_point: Values  # its inputs there
    conditions: Conditions  # for which it was sized
    air_flow: float  # kg/s, the design flow at the insertion point
    zones: list[str]
    limits: Mapping[str, Limit]  # of the humidistat, by zone
    options: Options

    @cached_property
    def yardstick(self) -> Baseline:
        """Return the case's first baseline, sized for the hours in which the unit has air to dry."""
        case, at = self.case, self.conditions
        T, w, _ = recovered_air(case.machine, at)
        flow, supply_w = at["air_in_m_flow"] * (w > case["w_set"]), np.minimum(w, case["w_set"])
        task = Task(T, w, flow, np.minimum(T, case["supply_T"]), supply_w, at["outdoor_T"], at["p"])
        return case.rivals[0](case, task)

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
    if position is None and len(points) > 1 and _recirculates(points, survey):
        notes.append(f"On its design days, the air loop {points['supply'].loop!r} takes no outdoor air.")
        position = "supply"
    return insertion.choose_point(model, points, position)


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
    point = choose_position(model, points, survey, options.position, notes)
    flow = survey.design_flow(point)
    if flow <= 0.0 and "air_in_m_flow" not in case.given:
        raise model.error(
            f"the air loop {point.loop!r} has no design flow of {point.position} air; "
            "give air_in_m_flow in a case file, or choose another --position"
        )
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
    sizing, zones = _size_on_loops(case, year, options.water_loops), survey.zones(point)
    limits = zone_limits(model, point.loop, zones, options.humidistat)
    return Plan(
        Names(number), point, sizing.case, sizing.point, sizing.conditions, flow, zones, limits, options
    )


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
    full = steady_state(case.system.unit, sizing.case.starts | sizing.point | driest)
    flows = {
        f"{loop.side.port}_m_flow": float(
            f"{max(full[loop.side.load], 1.0) / (water.SPECIFIC_HEAT * loop.design_difference):.3g}"
        )
        for loop in loops
    }
    return size(dataclasses.replace(case, given=flows | case.given), year)
