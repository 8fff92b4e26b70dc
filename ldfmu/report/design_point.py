"""Each plant at the design point: the states of its air, and the schedule of its equipment."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ldfmu.baselines.baseline import Baseline, Rating, Task
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import TOWER_RANGE
from ldfmu.economics.plant import Account
from ldfmu.machine.duty import Values
from ldfmu.machine.recovered_air import recovered_air
from ldfmu.parts import coil
from ldfmu.properties import air, water
from ldfmu.study import air_way
from ldfmu.study.rival_task import asked_supply, with_cooler_first
from ldfmu.units.shown import Units

# K, by which water warms or cools in a part. They are assumed, and serve only to state a flow for the pipes.
COLD_WATER_RANGE, HOT_WATER_RANGE = 10.0 / 1.8, 20.0 / 1.8
Schedule = dict[str, list[tuple[str, str]]]  # by part: each quantity, and its value with the unit


class State(NamedTuple):
    """The air at one place, in SI units."""

    place: str
    T: float
    w: float
    p: float

    @property
    def dew_point(self) -> float:
        return air.dew_point(self.w, self.p)

    @property
    def relative_humidity(self) -> float:
        return min(air.relative_humidity(self.T, self.w, self.p), 1.0)

    def in_words(self, units: Units) -> str:
        dry, dew = (f"{units.value('T', T):z.1f} {units.symbol('T')}" for T in (self.T, self.dew_point))
        return f"{dry} DB, {dew} DP, {units.text('w', self.w)}"


def design_values(case: Case, steady: Values, duty_point: Values | None = None) -> Values:
    """Return the machine's variables at the design point, its diagram's streams, and the air at each part.

    `duty_point` is the design point before the air's way, if the case has one.
    """
    held, duty = case.with_series({}), steady | (duty_point or {})
    T, w, p = (np.array([steady[name]]) for name in ("air_out_T", "air_out_w", "p"))
    flow, dried = np.array([case["air_in_m_flow"]]), coil.AirState(T, w)
    intake = air_way.intake_of(held, duty_point) if duty_point else None
    inlet = intake.recovered if intake else recovered_air(case.machine, steady)
    evaporative, cooled, supply = air_way.outlet_of(held, intake, dried, flow, p)
    entering = coil.AirState(np.array([duty["air_in_T"]]), np.array([duty["air_in_w"]]))
    asked = coil.AirState(entering.T, np.minimum(entering.w, case["w_set"] if intake else steady["w_set"]))
    if "supply_T" not in case.unused:
        asked = coil.cooled(asked, np.array([case["supply_T"]]), p)
    before_coil = dried if case.system.cools_air else evaporative.air
    states = {"entering": entering, "recovered": inlet[:2], "dried": dried, "evaporative": evaporative.air}
    states |= {"before_coil": before_coil, "cooled": dried if case.system.cools_air else cooled}
    states |= {"supplied": supply, "precooled": intake.precooled if intake else inlet[:2]}
    found = {
        f"{name}_{key}": value
        for name, state in states.items()
        for key, value in zip("Tw", state, strict=True)
    }
    found |= {
        "Q_coil": flow * coil.heat_removed(before_coil, cooled),
        "Q_duty": flow * coil.heat_removed(entering, asked),
        "water_duty": flow * (entering.w - asked.w),
    }
    streams = case.system.diagram.streams(steady) if case.system.diagram else {}
    return {name: float(column[0]) for name, column in found.items()} | steady | streams


def _state(design: Values, place: str, name: str) -> State:
    return State(place, design[f"{name}_T"], design[f"{name}_w"], design["p"])


def _entering_states(case: Case, design: Values) -> list[State]:
    """Return the states that all plants share."""
    wheel = [_state(design, "Recovery wheel", "recovered")] if case.has("exhaust_recovery") else []
    return [_state(design, "Entering air", "entering"), *wheel]


def machine_states(case: Case, design: Values) -> list[State]:
    """Return the entering air, and then the air that leaves each part of the desiccant plant."""
    cools = case.system.cools_air
    parts = (
        ("Precooling coil", "precooled", "precool_T" in case.given),
        ("Dehumidifier", "dried", True),
        ("Cooling coil", "cooled", cools),
        ("Evaporative cooler", "evaporative", case.has("evaporative_cooler")),
        ("Cooling coil", "cooled", not cools and case.chosen("coil") != "none"),
        (
            "Heater",
            "supplied",
            design["supplied_T"] > max(design["cooled_T"], design["evaporative_T"] * cools),
        ),
    )
    own = [_state(design, place, name) for place, name, is_there in parts if is_there]
    return _entering_states(case, design) + own


def at_design_point(case: Case, baseline: Baseline, design: Values, *, to_set_points: bool) -> Baseline:
    """Return a baseline of the same kind, whose task is the design point alone.

    It matches the machine's supply air, or with `to_set_points` just meets the set points.
    """
    known = {
        **{
            "inlet_T": design["recovered_T"],
            "inlet_w": design["recovered_w"],
            "flow": case["air_in_m_flow"],
        },
        **{"supply_T": design["supplied_T"], "supply_w": design["supplied_w"], "running": 1.0},
        **{name: design[name] for name in ("outdoor_T", "outdoor_w", "p")},
        "heat_available": math.inf,
    }
    task = baseline.task
    nearest = int(np.argmax(task.inlet_w * (task.flow > 0.0)))  # for what bears only on its fans
    fields = {
        name: np.array([known.get(name, np.broadcast_to(series, task.flow.shape)[nearest])])
        for name, series in task._asdict().items()
    }
    case, task = case.with_series({}), Task(**fields)
    duty = {"w_set": np.array([case["w_set"]]), "outdoor_w": np.array([design["outdoor_w"]])}
    if to_set_points:
        supply = asked_supply(case, duty, task)
        task = task._replace(supply_T=supply.T, supply_w=supply.w)
    return type(baseline)(case, *with_cooler_first(case, duty, task) if baseline.cooling else (task,))


def baseline_states(case: Case, at_design: Baseline, design: Values) -> list[State]:
    """Return the entering air, and then the air that leaves each part of a baseline."""
    states = (
        {"Evaporative cooler": at_design.cooling.air} if at_design.cooling else {}
    ) | at_design.air_states
    own = [State(part, float(T[0]), float(w[0]), design["p"]) for part, (T, w) in states.items()]
    return _entering_states(case, design) + own


def water_flow(load: float, change: float) -> float:
    """Return the flow [kg/s] of water that carries a load [W] over a change of temperature [K]."""
    return load / (water.SPECIFIC_HEAT * change)


def _water_sides(account: Account, units: Units) -> Iterator[Rating]:
    """Yield the temperature and the flow of the water at each source that has a load, and any heater."""
    loads, duties = account.loads, account.duties

    def flow(part: str, load: float, change: float) -> Rating:
        quantity = f"Water flow, for a range of {units.text('dT', change)}"
        return Rating(part, quantity, "pumped_water", water_flow(load, change))

    if loads.chiller.any():
        coldest = np.broadcast_to(duties.chilled_T, loads.chiller.shape)[loads.chiller > 0.0].min()
        yield Rating("Chiller", "Coldest leaving water", "T", float(coldest))
        yield flow("Chiller", float(loads.chiller.max()), COLD_WATER_RANGE)
    if loads.tower.any():
        yield flow("Cooling tower", float(loads.tower.max()), TOWER_RANGE)
    by_water = np.minimum(loads.heat_source, duties.heat)
    if by_water.any() and duties.heat_source != "electricity":
        hottest = np.broadcast_to(duties.heat_T, by_water.shape)[by_water > 0.0].max()
        if by_water.max() < loads.heat_source.max():
            yield Rating("Heat source", "Peak load on its water", "power", float(by_water.max()))
        yield Rating("Heat source", "Hottest leaving water", "T", float(hottest))
        yield flow("Heat source", float(by_water.max()), HOT_WATER_RANGE)
    if np.any(duties.top_up):
        heater = "Heat source" if duties.top_up_source == duties.heat_source else "Top-up heater"
        yield Rating(heater, "Peak load above the water's temperature", "power", float(np.max(duties.top_up)))


def air_way_ratings(case: Case, hourly: Mapping[str, Array]) -> list[Rating]:
    """Return the sizes of the machine's precooling coil, evaporative cooler and heater, if it has any."""
    peaks = (
        ("Precooling coil", "Peak load", "cooling", "Q_precool_W"),
        ("Evaporative cooler", "Peak cooling", "cooling", "Q_evaporative_W"),
        ("Evaporative cooler", "Peak evaporation", "water_flow", "evaporative_water_kg_s"),
        ("Evaporative cooler", "Peak electric power", "electric_power", "P_evaporative_W"),
        ("Heater", "Peak load", "power", "Q_heating_W"),
    )
    rows = [Rating(part, what, kind, float(hourly[c].max())) for part, what, kind, c in peaks if c in hourly]
    if air_way.cooler_of(case).spent:
        spent = float((hourly["air_in_m_flow_kg_s"] - hourly["supply_m_flow_kg_s"]).max())
        rows.append(Rating("Evaporative cooler", "Dried air that it spends", "air_flow", spent))
    return rows


def schedule_of(
    ratings: Iterable[Rating],
    account: Account,
    states: list[State],
    units: Units,
    *,
    rated_only: bool = False,
) -> Schedule:
    """Return a plant's parts in the order of the air, and then its sources. `states` may be empty.

    With `rated_only`, a part that has no rating is left out even if it changes the air.
    """
    ratings = [*ratings, *_water_sides(account, units)]
    schedule: Schedule = {
        after.place: [("Entering air", before.in_words(units)), ("Leaving air", after.in_words(units))]
        for before, after in itertools.pairwise(states)
        if (before.in_words(units) != after.in_words(units) and not rated_only)
        or any(row.part == after.place for row in ratings)
    }
    for row in ratings:
        schedule.setdefault(row.part, []).append((row.quantity, units.text(row.kind, row.value)))
    if "Whole plant" in schedule:
        schedule["Whole plant"] = schedule.pop("Whole plant")
    kinds = {"Heat source": account.duties.heat_source, "Top-up heater": account.duties.top_up_source}
    for part in kinds.keys() & schedule.keys():
        schedule[part].insert(0, ("Kind", kinds[part].replace("_", " ")))
    return schedule


def baseline_ratings(baseline: Baseline, account: Account, at_design: Baseline | None) -> list[Rating]:
    """Return a baseline's sizes, and its air flow and loads at the design point if there is one."""
    added = [
        Rating(
            "Evaporative cooler", "Peak evaporation", "water_flow", float(np.max(account.duties.evaporated))
        ),
        Rating("Heater", "Peak load", "power", float(np.max(account.duties.heating))),
    ]
    sizes = [*(row for row in added if row.value > 0.0), *baseline.schedule(account)]
    if at_design is None:
        return sizes
    columns = at_design.columns
    rows = [
        Rating("Whole plant", "Air flow", "air_flow", float(at_design.task.flow[0])),
        Rating("Whole plant", "Cooling at the design point", "cooling", float(columns["Q_cool_W"][0])),
        Rating("Whole plant", "Reheat at the design point", "power", float(columns["Q_reheat_W"][0])),
    ]
    return [*sizes, *(row for row in rows if row.value > 0.0)]
