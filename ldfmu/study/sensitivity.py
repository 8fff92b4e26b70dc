"""What an engineer would try before trusting a verdict: other coefficients, colder air and other sizes."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from ldfmu.baselines.baseline import Baseline
from ldfmu.case.reading import Case
from ldfmu.economics.ranges import Savings, cheaper_within, saving_range, savings_of
from ldfmu.errors import InputError, SimulationError
from ldfmu.machine.duty import Values
from ldfmu.machine.interface import MOST_HUMID
from ldfmu.machine.system import Span
from ldfmu.properties import air
from ldfmu.study.charging import is_planned
from ldfmu.study.sizing import Sizing, size
from ldfmu.study.transfer_range import FACTOR, transfer_ranges
from ldfmu.study.year import Year, year_of

_NOTABLY_COLDER = 1.0  # K
_LONG_WEATHER = 20_000  # records
_MAXIMUM_GAIN = 0.06  # of the annual cost; in six random cases, one size gained at most 4.7 %


class _Outcome(NamedTuple):
    """One sized year."""

    savings: dict[str, Savings]  # against each baseline, by its name
    figures: dict[str, float]
    sizes: dict[str, float]
    fit: bool  # whether the desiccant unit does the duty

    def saving(self, rival: str) -> float:
        return sum(self.savings[rival].values())


_Trial = Callable[[Values], _Outcome | None]  # runs the case with these changes


def ranges_of(given: Case, sizing: Sizing, year: Year, rivals: list[str]) -> dict[str, dict[str, Any]]:
    """Return the key `ranges` of summary.json against each baseline. Only `rivals` have a saving.

    `given` is the case as the user left it, so that it is sized anew. Each year serves all the baselines.
    """
    known: dict[frozenset[tuple[str, float]], _Outcome | None] = {}

    def trial(changes: Values) -> _Outcome | None:
        if (key := frozenset(changes.items())) not in known:
            known[key] = _outcome_with(given, changes, year)
        return known[key]

    outcomes, spread = [_outcome_of(year)], given["transfer_uncertainty"]
    transfer = transfer_ranges(given) if spread > 1.0 else {}
    ends = list(zip(*(each.factors for each in transfer.values()), strict=True))
    keys = [f"{name}{FACTOR}" for name in transfer]
    changes = [
        {key: _within(given, key, by * given[key]) for key, by in zip(keys, factors, strict=True)}
        for factors in ends
    ]
    # HiGHS, which makes a plan, keeps threads of its own. Two long runs at once would double the memory.
    if is_planned(sizing.machine_case) or len(year.weather.time) > _LONG_WEATHER:
        outcomes += filter(None, map(trial, changes))
    else:
        with ThreadPoolExecutor() as threads:  # a kernel lets go of Python's lock
            outcomes += filter(None, threads.map(trial, changes))

    def spans(rows: list[dict[str, float]]) -> dict[str, list[float]]:
        return {key: [min(row[key] for row in rows), max(row[key] for row in rows)] for key in rows[0]}

    found: dict[str, Any] = {
        **spans([outcome.figures for outcome in outcomes]),
        "sizes": spans([outcome.sizes for outcome in outcomes]),
        "transfer_uncertainty": spread,
        "transfer_factors": [min(ends[0]), max(ends[1])] if ends else [1.0, 1.0],
        "transfer_ranges": {name: each._asdict() for name, each in transfer.items()},
        "complete": len(outcomes) > len(ends),
        "fit_for_duty": all(outcome.fit for outcome in outcomes),
        "annual_saving": None,
        "deciding": [],
        "cold_supply": None,
        "better_size": None,
    }

    def against(rival: Baseline) -> dict[str, Any]:
        # A unit that misses its duty saves nothing, whatever it costs.
        savings = [outcome.savings[rival.name] for outcome in outcomes if outcome.fit]
        saving = outcomes[0].saving(rival.name)
        falls_short = not found["fit_for_duty"] and saving > 0.0
        own = saving_range(savings, given["price_uncertainty"], may_fall_short=falls_short)
        if spread > 1.0:
            span = own["annual_saving"]
            own["better_size"] = _size_that_turns(trial, sizing, year, rival.name, saving, span)
            if span[1] > 0.0:  # colder air helps only the baseline
                own["cold_supply"] = _with_cold_supply(trial, sizing, rival)
        return own

    return {each.name: found | (against(each) if each.name in rivals else {}) for each in year.baselines}


def _within(case: Case, key: str, value: float) -> float:
    """Return the value within the key's bounds, which a rounding may have taken it past."""
    return min(max(value, case.variables[key].minimum), case.variables[key].maximum)


def _outcome_with(given: Case, changes: Values, year: Year) -> _Outcome | None:
    """Size the case anew with these changes, and run it in the same weather. Return None if it fails."""
    other = dataclasses.replace(given, given=given.given | changes)
    with contextlib.suppress(InputError, SimulationError):
        return _outcome_of(year_of(size(other, year.weather), year.weather))
    return None


def _outcome_of(year: Year) -> _Outcome:
    case, ours, totals = year.case, year.desiccant, year.totals
    figures = {
        "contactor_volume_m3": case.system.equipment(case.machine, year.hourly).contactor_volume,
        "regeneration_heat_kWh": totals["regeneration_heat_kWh"],
        **{key: ours.figures[key] for key in ("total_electricity_kWh", "capital_cost")},
        **{key: totals[key] for key in ("unmet_hours", "duty_missed_hours")},
    }
    sizes = {name: case[name] for name in case.sized_keys}
    fit = totals["fit_for_duty"] and not totals["failed_steps"]
    savings = {name: savings_of(ours.ledger, theirs.ledger) for name, theirs in year.accounts.items()}
    return _Outcome(savings, figures, sizes, fit)


def _with_cold_supply(trial: _Trial, sizing: Sizing, rival: Baseline) -> dict[str, Any] | None:
    """Return the saving if the supply air is wanted nearly as cold as it leaves the baseline's coil.

    The baseline's reheat throws that cooling away, which favours the desiccant. Returns None where there is
    no reheat to spare.
    """
    case = sizing.case
    dew_point = air.dew_point(case["w_set"] / MOST_HUMID, sizing.point["p"])
    supply_T = max(round(dew_point, 1), case.variables["supply_T"].minimum)
    reheats = "supply_T" not in case.unused and rival.columns["Q_reheat_W"].any()
    fixed = case.profiles and "supply_T" in case.profiles.replaced
    if fixed or not reheats or supply_T >= case["supply_T"] - _NOTABLY_COLDER:
        return None
    if not (outcome := trial({"supply_T": supply_T})):
        return None
    cheaper = cheaper_within(saving_range([outcome.savings[rival.name]], case["price_uncertainty"]))
    return {
        "supply_T": supply_T,
        "fit_for_duty": outcome.fit,
        "saving": outcome.saving(rival.name),
        "cheaper": cheaper if outcome.fit else "yardstick",
    }


def _size_that_turns(
    trial: _Trial, sizing: Sizing, year: Year, rival: str, saving: float, span: list[float]
) -> dict[str, Any] | None:
    """Return a change of one chosen size that gains more than the verdict has to spare, if there is one.

    `span` is the range of the annual saving. The rules of sizing do not seek the least cost, so a narrow loss
    may be theirs and not the machine's.
    """
    if "installed_cost" in year.case.given:  # another size would have another quotation
        return None
    needed = -span[1] if span[1] < 0.0 else -span[0]
    if not 0.0 < needed < _MAXIMUM_GAIN * year.desiccant.figures["annual_cost"]:
        return None
    for key, change in _plain_changes(sizing):
        outcome = trial(change)
        if outcome and outcome.fit and outcome.saving(rival) - saving > needed:
            return {"key": key, "changes": change, "gain": outcome.saving(rival) - saving}
    return None


def _plain_changes(sizing: Sizing) -> Iterator[tuple[str, Values]]:
    """Yield each chosen size of the optimiser's space, moved halfway to each of its bounds."""
    case = sizing.case
    for key, span in case.system.design_space(case.machine).items():
        if key in sizing.chosen:
            held = {name: case[name] for name in span.holds}
            for bound in (span.low, span.high):
                if (value := _between(span, bound, case[key])) != case[key]:
                    yield key, held | {key: value}


def _between(span: Span, bound: float, value: float) -> float:
    middle = math.sqrt(bound * value)
    return float(round(middle)) if span.whole else float(f"{middle:.3g}")
