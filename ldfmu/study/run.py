"""A case sized, run through the weather and judged against its baselines, as one summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ldfmu.case.profiles.placing import in_calendar_of
from ldfmu.case.profiles.table import DEW_POINT
from ldfmu.case.reading import Case
from ldfmu.case.settings import IF_GIVEN, ONE_POINT_KEYS, SETTINGS
from ldfmu.core.jit import Array
from ldfmu.errors import NoSolution
from ldfmu.machine.duty import Values, steady_state
from ldfmu.progress import log
from ldfmu.study import results
from ldfmu.study.bill import bill_of, cost_cautions, ledgers_of
from ldfmu.study.cautions import cautions
from ldfmu.study.rating import rating_of
from ldfmu.study.remedies import remedies_for, unmet_cause
from ldfmu.study.rivals import ranked, rivals_in
from ldfmu.study.sensitivity import ends_of_range, ranges_of
from ldfmu.study.sizing import Sizing, size
from ldfmu.study.stored import storage_figures
from ldfmu.study.trials import Trials
from ldfmu.study.year import Stepping, Year, year_of
from ldfmu.tables.sources import to_dataframe
from ldfmu.units.shown import Units
from ldfmu.weather import Weather
from ldfmu.weather.timeline import time_index

if TYPE_CHECKING:
    import pandas

_AT_DESIGN = (
    *("air_in_T", "air_in_w", "outdoor_T", "outdoor_w", "p", "cooling_water_T", "air_out_T", "air_out_w"),
    *("water_removed", "Q_heat", "Q_cool", "P_electric"),
)


class Workings(NamedTuple):
    """What the report shows of a run besides its summary."""

    year: Year
    design: Values | None  # every variable of the machine at the design point, if that has a steady state
    duty_point: Values | None = None  # the design point before the air's way, if there is one


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]  # as in summary.json
    hourly: dict[str, Array]  # the columns of hourly.csv
    case: Case  # with every size, as in sized_case.toml
    weather: Weather | None = field(default=None, repr=False)  # as it was read and repaired
    _workings: Workings | None = field(default=None, repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the workings, which hold compiled code, so that a result passes between processes."""
        return vars(self) | {"_workings": None}

    def to_dataframe(self) -> "pandas.DataFrame":
        """`hourly`, indexed by the end of each interval in the weather's standard time."""
        return to_dataframe(self.hourly, time_index(self.weather) if self.weather else None)


def run_through(
    case: Case,
    weather: Weather,
    *,
    via: str,
    step: float | None = None,
    progress: bool = True,
    study: bool = True,
    design_point: bool = True,
) -> Result:
    """Size what the case leaves open, run it, and cost it against the yardstick.

    With `study`, more years are run: for the ranges, or for the remedies if the set point is missed.
    Without `design_point`, the summary has that point's inputs but not its steady state.
    """
    weather = in_calendar_of(case.profiles, weather)
    given, sizing = case, size(case, weather)
    case, system, units = sizing.case, case.system, Units(case.chosen("report_units"))
    with Trials(given, sizing, weather, ends_of_range(given) if study else []) as trials:
        year = year_of(sizing, weather, Stepping(via, step, progress))
        hourly, totals, ours, theirs = year.hourly, year.totals, year.desiccant, year.yardstick
        for prefix, account in (("", ours), ("yardstick_", theirs)):
            hourly[f"{prefix}P_total_W"] = account.ledger.power
            hourly[f"{prefix}Q_bought_W"] = account.bought

        study, sound = study and not totals["failed_steps"], totals["fit_for_duty"]
        ranged = study and sound and totals["water_removed_kg"] > 0.0
        ranges = ranges_of(given, sizing, year, rivals_in(year), trials) if ranged else {}
    if study and not sound and progress:
        log.warning("The set point is missed. Running the case again to find what meets it.")
    remedies = remedies_for(given, sizing, year, units) if study and not sound else []
    design, failure = _design_point(sizing) if design_point else (sizing.point, None)
    shown = (*_AT_DESIGN, *(f"x_{sump}" for sump in system.sumps))
    missed = hourly["status"][results.misses_duty(case, hourly)]
    field, yardstick = ranked(year, ranges), year.baselines[0]
    first = field["baselines"][yardstick.name]
    summary = {
        **totals,
        "unmet_cause": unmet_cause(sizing, missed, remedies, units),
        "unmet_remedies": [remedy.changes for remedy in remedies],
        **results.source_totals(weather, hourly),
        **(storage_figures(case, weather, hourly) if system.stores else {}),
        "currency": case.chosen("currency"),
        **ours.figures,
        **{f"yardstick_{name}": value for name, value in theirs.figures.items()},
        **{key: first[key] for key in ("cheaper", "payback_years", "break_even_heat_price")},
        "yardstick": yardstick.words,
        **{key: value for key, value in first.items() if key.startswith("bought_reheat_")},
        **field,
        "ranges": ranges.get(yardstick.name),
        "rating": rating_of(year) if study else None,
        "design_point": {name: design.get(name) for name in shown if name in system.unit.by_name},
        "sizes": {name: case[name] for name in case.sized_keys},
        "sized": list(sizing.chosen),
        "assumptions": _assumptions(case, ours.figures),
        "bill": bill_of(year),
    }
    summary["cautions"] = cautions(year, summary, units) + cost_cautions(
        case, ledgers_of(year), summary["sized"]
    )
    if failure:
        summary["cautions"].append(f"The design point has no results: {failure}.")
    workings = Workings(year, design if design_point and not failure else None, sizing.duty_point)
    return Result(summary, hourly, case, weather, workings)


def _assumptions(case: Case, figures: Mapping[str, Any]) -> dict[str, Any]:
    """Return every setting as it was used: a COP that followed the weather is given by its mean."""
    own = {name: v for name, v in case.variables.items() if name not in case.system.unit.settable}
    found = {name: case.chosen(name) if v.choices else case[name] for name, v in (SETTINGS | own).items()}
    if DEW_POINT not in case.given:
        found[DEW_POINT] = None
    found |= dict.fromkeys(key for key in (*ONE_POINT_KEYS, *IF_GIVEN) if key not in case.given)
    for name in {"chiller_cop", "heat_pump_cop"} - case.given.keys():
        found[name] = figures[f"seasonal_{name}"] or found[name]
    return found


def _design_point(sizing: Sizing) -> tuple[Values, NoSolution | None]:
    """Return the steady state at the design point; or its inputs alone, and why there is none."""
    try:
        return steady_state(sizing.case.system.unit, sizing.machine_case.starts | sizing.point), None
    except NoSolution as failure:
        return sizing.point, failure
