"""The best design of a case, whose years run on a sweep's workers and are kept in its store."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from ldfmu.case.reading import Case, CaseLike, load_case
from ldfmu.case.writing import case_text
from ldfmu.economics.ledger import years_of
from ldfmu.errors import InputError, SimulationError
from ldfmu.io.files import protect_inputs, write_files
from ldfmu.io.output import csv_text, json_text
from ldfmu.machine.duty import Values
from ldfmu.optimiser.findings import findings_of, lines_of, table_of
from ldfmu.optimiser.goal import OBJECTIVES, Trial, goal_of
from ldfmu.optimiser.search import GENERATION, search
from ldfmu.optimiser.space import Space, default_space, spans_given
from ldfmu.progress import log
from ldfmu.study.run import Result, run_through
from ldfmu.study.sizing import sized_case
from ldfmu.sweeps import task
from ldfmu.sweeps.held_keys import check_quotations
from ldfmu.sweeps.store import Store, opened_store
from ldfmu.sweeps.workers import Workers
from ldfmu.tables.sources import TableLike
from ldfmu.weather import Weather

_FILES = ("best_case.toml", "summary.json", "report.html", "designs.csv", "sweep.sqlite")


def optimise(
    case: CaseLike = None,
    vary: Mapping[str, Any] | None = None,
    weather: "TableLike | None" = None,
    out: str | os.PathLike[str] | None = None,
    *,
    minimise: str = "cost",
    unmet: float | None = None,
    beyond_ranges: bool = False,
    runs: int = 500,
    jobs: int | None = None,
    scheduler: str | None = None,
    columns: Mapping[str, str] | None = None,
    profiles: "TableLike | None" = None,
) -> Result:
    """Find the design of least cost, energy or CO2 that meets the set point.

    The years run in other processes, so a script must call this under `if __name__ == "__main__":`.

    Parameters
    ----------
    case : path, mapping, Case or None
        As for `load_case`.
    vary : mapping, optional
        For each key, its two bounds, or text such as "60:90 degC". By default, the main sizes.
    weather : path or DataFrame, optional
        In place of the case's. With neither, the built-in Miami year.
    out : path, optional
        A folder for the best case, its summary and its report. A later call goes on from there.
    minimise : {"cost", "energy", "co2"}
    unmet : float, optional
        Hours in which the set point may be missed. By default, those of the case as it is, up to 2 %.
    beyond_ranges : bool
        Allow designs outside the ranges of the correlations and of the desiccant's properties.
    runs : int
        The most years to run. The search ends sooner once it gains little.
    jobs, scheduler, columns, profiles : optional
        As for `sweep`.

    Returns
    -------
    Result
        That of `run` for the best design. `summary["optimum"]` has what was varied, and which bounds bind.

    Examples
    --------
    >>> best = ldfmu.optimise(vary={"exchanger_UA": (10, 100)}, runs=14, jobs=1)
    >>> best.case["exchanger_UA"], best.summary["optimum"]["varied"]["exchanger_UA"]["binds"]
    (100.0, 'high')
    """
    workers = Workers(jobs, scheduler)
    _check(minimise, unmet, runs, vary)
    case = load_case(case)
    inputs = case.files
    case = case.with_weather(weather, columns).with_profiles(profiles)
    inputs += case.files
    spans = spans_given(case, vary or {})
    if out is not None:  # now, and not after minutes of work
        protect_inputs([Path(out, name) for name in _FILES], inputs)
    year = case.read_weather()
    year.announce()
    if years_of(year) < 1.0:
        log.warning("The weather covers less than a year, so the design will suit that part alone.")
    sized = sized_case(case, year)
    space = Space(case, spans) if spans else default_space(case, sized)
    check_quotations(case, space.spans)

    with ExitStack() as stack:
        store = stack.enter_context(opened_store(None if out is None else Path(out, "sweep.sqlite")))
        years = _Years(year, store, workers, stack)
        try:
            [first] = years.of([case])
            if isinstance(first, str):
                raise SimulationError(f"{case.source}: the case cannot be run as it is: {first}")
            if not first["water_removed_kg"] > 0.0:
                raise InputError(f"{case.source}: the unit removes no water here, so no design is the best")
            goal = goal_of(minimise, first, unmet, beyond_ranges, space.spans)
            start = {name: sized[name] for name in space.spans}
            trials = search(space, goal, start, partial(years.trials, space), runs - 1)
        except KeyboardInterrupt:
            if out is not None:
                log.warning("The finished years are saved. Run the same command again to go on.")
            raise

    found = findings_of(trials, goal, space, sized, first)
    best = space.case_of({name: key["value"] for name, key in found["varied"].items()})
    result = run_through(sized_case(best, year), year, via="direct")
    result.summary["optimum"] = found
    if out is not None:
        files = _files(result) | {"designs.csv": csv_text(table_of(trials, goal))}
        write_files({Path(out, name): text for name, text in files.items()}, inputs=inputs)
    return result


def _check(minimise: str, unmet: float | None, runs: int, vary: Any) -> None:
    if minimise not in OBJECTIVES:
        raise InputError(f"minimise is {minimise!r}, but must be one of {', '.join(OBJECTIVES)}")
    if unmet is not None and not (isinstance(unmet, int | float) and 0.0 <= unmet < math.inf):
        raise InputError(f"unmet is {unmet!r}, but must be a number of hours, 0 or more")
    if not isinstance(runs, int) or runs < GENERATION + 2:
        raise InputError(f"runs is {runs!r}, but must be {GENERATION + 2} or more")
    if not isinstance(vary, Mapping | None):
        raise InputError(f"vary must map each key to its bounds, and cannot be a {type(vary).__name__}")


def _files(result: Result) -> dict[str, Iterable[str]]:
    from ldfmu.report.annual import report_html

    findings = "".join(f"# {line}\n" for line in lines_of(result.summary["optimum"], result.case))
    return {
        "best_case.toml": f"{findings}\n{case_text(result.case)}",
        "summary.json": json_text(result.summary),
        "report.html": report_html(result),
    }


class _Years:
    """Runs the cases that the store lacks. The workers start with the first of them, and end with `stack`."""

    def __init__(self, weather: Weather, store: Store, workers: Workers, stack: ExitStack) -> None:
        self._weather, self._store, self._workers, self._stack = weather, store, workers, stack
        self._digest = task.digest_of(weather)
        self._run: task.Runner | None = None
        self._errors: dict[str, str] = {}  # not stored, so that the next search tries those cases again

    def of(self, cases: Sequence[Case]) -> list[task.Outcome]:
        keys = [task.key_of(case, self._digest) for case in cases]
        missing = {
            key: task.Task(key, case, self._weather, task.code_version())
            for key, case in zip(keys, cases, strict=True)
            if key not in self._errors and key not in self._store
        }
        if missing:
            self._run = self._run or self._stack.enter_context(
                self._workers.started(task.one_per_kernel(cases))
            )
            for key, outcome in self._run(iter(missing.values()), len(missing)):
                if isinstance(outcome, str):
                    self._errors[key] = outcome
                else:
                    self._store[key] = outcome
        rows = [self._errors.get(key) or self._store[key] for key in keys]
        return [row if isinstance(row, str) else row.get("error") or row for row in rows]

    def trials(self, space: Space, designs: list[Values]) -> list[Trial]:
        outcomes = self.of([space.case_of(design) for design in designs])
        return [
            Trial(design, None, outcome) if isinstance(outcome, str) else Trial(design, outcome, None)
            for design, outcome in zip(designs, outcomes, strict=True)
        ]
