"""A run of a system through a weather file."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ldfmu.baselines.yardstick import YARDSTICKS
from ldfmu.case.reading import Case, CaseLike, load_case
from ldfmu.case.settings import SETTINGS
from ldfmu.case.writing import case_text
from ldfmu.core.jit import Array
from ldfmu.economics import costs
from ldfmu.economics.fitness import fitness_of, has_impossible_water
from ldfmu.economics.ranges import cheaper_within, ranges_of
from ldfmu.errors import NoSolution
from ldfmu.io.files import is_one_of, write_files
from ldfmu.io.output import csv_pieces, json_text
from ldfmu.machine.duty import Values, steady_state
from ldfmu.progress import log
from ldfmu.study import results
from ldfmu.study.alternatives import size_that_turns, with_cold_supply
from ldfmu.study.cautions import cautions
from ldfmu.study.rating import rating_of
from ldfmu.study.remedies import remedies_for
from ldfmu.study.shortfall import unmet_cause
from ldfmu.study.sizing import Sizing, changed_with_derived, size
from ldfmu.study.year import Stepping, Year, year_of
from ldfmu.tables.frames import to_dataframe
from ldfmu.tables.sources import TableLike
from ldfmu.units.shown import Units
from ldfmu.weather import Weather
from ldfmu.weather.dates import time_index

if TYPE_CHECKING:
    import pandas

_AT_DESIGN = (
    *("air_in_T", "air_in_w", "outdoor_T", "outdoor_w", "p", "cooling_water_T", "air_out_T", "air_out_w"),
    *("water_removed", "Q_heat", "Q_cool", "P_electric"),
)
_OF_BOUGHT_REHEAT = ("running_cost", "capital_cost", "annual_cost", "co2_kg")


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]  # as in summary.json
    hourly: dict[str, Array]  # the columns of hourly.csv
    case: Case  # with every size, as in sized_case.toml
    weather: Weather | None = field(default=None, repr=False)  # as it was read and repaired

    def to_dataframe(self) -> "pandas.DataFrame":
        """`hourly`, indexed by the end of each interval in the weather's standard time."""
        return to_dataframe(self.hourly, time_index(self.weather) if self.weather else None)


def run(
    case: CaseLike = None,
    weather: "TableLike | None" = None,
    out: str | os.PathLike[str] | None = None,
    *,
    via: str = "fmu",
    step: float | None = None,
    units: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Result:
    """Size a case, run it through the weather, and cost it against overcooling and reheat.

    Parameters
    ----------
    case : path, mapping, Case or None
        As for `load_case`. The sizes that it leaves out are chosen for its air flow and the weather.
    weather : path or DataFrame, optional
        In place of the case's; docs/weather.md lists the layouts. With neither, the built-in Miami year.
    out : path, optional
        A folder for report.html, summary.json, hourly.csv and sized_case.toml. By default, none is written.
    via : {"fmu", "components", "direct"}
        Step the machine's FMU, its component FMUs, or the model with no FMU.
    step : float, optional
        The longest step [s]. The default is the weather's interval.
    units : {"SI", "IP"}, optional
        Of the report, in place of the case's `report_units`.
    columns : mapping, optional
        Headings of the weather that are not recognised: ``{"temperature (degF)": "AHU1 OAT"}``.

    Returns
    -------
    Result
        With `summary`, `hourly` and the sized `case`. `to_dataframe()` gives `hourly` with a time index.

    Examples
    --------
    >>> year = ldfmu.run({"air_in_m_flow": "2000 cfm", "w_set": "9 g/kg"})
    >>> year.summary["hours"], round(year.summary["water_removed_kg"] / 1000)
    (8760.0, 199)
    """
    case = load_case(case)
    if units is not None:
        case = case.changed({"report_units": units})
    inputs = case.files
    case = case.with_weather(weather, columns)
    inputs += case.files
    year = case.read_weather()
    year.announce()
    result = run_through(case, year, via=via, step=step)
    if failed := result.summary["failed_steps"]:
        log.warning("%d steps found no solution and were skipped, so the totals are too low.", failed)
    if out is not None:
        write_files(_files(result, year, Path(out)), inputs=inputs)
    return result


def _files(result: Result, weather: Weather, folder: Path) -> dict[Path, Iterable[str]]:
    from ldfmu.report.page import report_html

    files = {
        folder / "report.html": report_html(result.case, weather, result.summary, result.hourly),
        folder / "hourly.csv": csv_pieces(result.hourly),
        folder / "summary.json": json_text(result.summary),
    }
    # A user who edits that file and runs it again keeps the edits.
    if not is_one_of(folder / "sized_case.toml", [result.case.source]):
        files[folder / "sized_case.toml"] = case_text(result.case)
    return files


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
    given, sizing = case, size(case, weather)
    case, system, units = sizing.case, case.system, Units(case.chosen("report_units"))
    year = year_of(sizing, weather, Stepping(via, step, progress))
    hourly, ours, theirs = year.hourly, year.desiccant_account(), year.yardstick_account()
    for prefix, account in (("", ours), ("yardstick_", theirs)):
        hourly[f"{prefix}P_total_W"] = account.power
        hourly[f"{prefix}Q_bought_W"] = account.bought

    totals = results.summary_of(case, weather, hourly, year.trace)
    totals |= fitness_of(case, weather.interval, hourly)
    study, sound = study and not totals["failed_steps"], totals["fit_for_duty"]
    compared = costs.comparison(
        case, weather, ours, theirs, both_fit=sound and totals["yardstick_fit_for_duty"]
    )
    ranged = study and sound and totals["water_removed_kg"] > 0.0
    if study and not sound and progress:
        log.warning("The set point is missed. Running the case again to find what meets it.")
    remedies = remedies_for(given, sizing, year, units) if study and not sound else []
    design, failure = _design_point(sizing) if design_point else (sizing.point, None)
    shown = (*_AT_DESIGN, *(f"x_{sump}" for sump in system.sumps))
    summary = {
        **totals,
        "unmet_cause": unmet_cause(
            sizing, hourly["status"][results.misses_duty(case, hourly)], remedies, units
        ),
        "unmet_remedies": [remedy.changes for remedy in remedies],
        **results.source_totals(weather, hourly),
        **compared,
        "yardstick": YARDSTICKS[system.yardstick].words,
        **_with_bought_reheat(year, theirs.figures),
        "ranges": _ranges(given, sizing, year, rivals=bool(compared["cheaper"])) if ranged else None,
        "rating": rating_of(year) if study else None,
        "design_point": {name: design.get(name) for name in shown if name in system.unit.by_name},
        "sizes": {name: case[name] for name in system.sized_keys},
        "sized": list(sizing.chosen),
        "assumptions": _assumptions(case, ours.figures),
    }
    summary["cheaper"] = _cheaper(summary)
    summary["cautions"] = cautions(case, weather, summary, hourly, units)
    if failure:
        summary["cautions"].append(f"The design point has no results: {failure}.")
    return Result(summary, hourly, case, weather)


def _ranges(given: Case, sizing: Sizing, year: Year, *, rivals: bool) -> dict[str, Any]:
    """Return the key `ranges` of summary.json, with the alternatives that could overturn the verdict."""
    found = ranges_of(given, year, rivals=rivals) | {"cold_supply": None, "better_size": None}
    if (span := found["annual_saving"]) and given["transfer_uncertainty"] > 1.0:
        found["better_size"] = size_that_turns(given, sizing, year, span)
        if span[1] > 0.0:  # colder air helps only the yardstick
            found["cold_supply"] = with_cold_supply(given, sizing, year)
    return found


def _cheaper(summary: Mapping[str, Any]) -> str | None:
    """Return the key `cheaper`, which claims no more than the whole range and the cooling water bear out."""
    cheaper, ranges = summary["cheaper"], summary["ranges"]
    if cheaper and ranges:
        cheaper = cheaper_within(ranges["annual_saving"])
        doubtful = not ranges["fit_for_duty"] if cheaper == "desiccant" else ranges["better_size"]
        cheaper = "neither" if doubtful else cheaper
    # Water that is too good to be true cannot be why the desiccant loses.
    return None if cheaper != "yardstick" and has_impossible_water(summary) else cheaper


def _with_bought_reheat(year: Year, figures: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a yardstick that does not recover its reheat. `figures` are of the case's own."""
    case = year.case
    if case.chosen("yardstick_reheat") == "recovered" and "yardstick_reheat" not in case.unused:
        bought = case.variables["yardstick_reheat"].choices.index("heat_source") + 1.0
        figures = year.yardstick_account(changed_with_derived(case, {"yardstick_reheat": bought})).figures
    found = {f"bought_reheat_{key}": figures[key] for key in _OF_BOUGHT_REHEAT}
    return found | {"bought_reheat_needs_heater": "electric_reheater" in figures["capital_costs"]}


def _assumptions(case: Case, figures: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting as it was used: a COP that followed the weather is given by its mean."""
    found = {name: case.chosen(name) if v.choices else case[name] for name, v in SETTINGS.items()}
    for name in {"chiller_cop", "heat_pump_cop"} - case.given.keys():
        found[name] = figures[f"seasonal_{name}"] or found[name]
    return found


def _design_point(sizing: Sizing) -> tuple[Values, NoSolution | None]:
    """The steady state there; or the inputs alone, and why there is none."""
    try:
        return steady_state(sizing.case.system.unit, sizing.case.starts | sizing.point), None
    except NoSolution as failure:
        return sizing.point, failure
