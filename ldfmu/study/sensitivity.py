"""What an engineer would try before trusting a verdict: other coefficients, colder air and other sizes."""

import math
from collections.abc import Iterator
from typing import Any

from ldfmu.baselines.baseline import Baseline
from ldfmu.case.reading import Case
from ldfmu.economics.ranges import cheaper_within, saving_range
from ldfmu.machine.duty import Values
from ldfmu.machine.interface import MOST_HUMID
from ldfmu.machine.system import Span
from ldfmu.properties import air
from ldfmu.study.sizing import Sizing
from ldfmu.study.transfer_range import FACTOR, TransferRange, transfer_ranges
from ldfmu.study.trials import Trials, outcome_of
from ldfmu.study.year import Year

_NOTABLY_COLDER = 1.0  # K
_MAXIMUM_GAIN = 0.06  # of the annual cost; in six random cases, one size gained at most 4.7 %


def ends_of_range(given: Case) -> list[Values]:
    """Return the changes that take the case to the low and the high end of its transfer coefficients."""
    transfer = _transfer_of(given)
    keys = [f"{name}{FACTOR}" for name in transfer]
    return [
        {key: _within(given, key, by * given[key]) for key, by in zip(keys, factors, strict=True)}
        for factors in zip(*(each.factors for each in transfer.values()), strict=True)
    ]


def _transfer_of(given: Case) -> dict[str, TransferRange]:
    return transfer_ranges(given) if given["transfer_uncertainty"] > 1.0 else {}


def ranges_of(
    given: Case, sizing: Sizing, year: Year, rivals: list[str], trials: Trials
) -> dict[str, dict[str, Any]]:
    """Return the key `ranges` of summary.json against each baseline. Only `rivals` have a saving.

    `given` is the case as the user left it. Each year serves all the baselines.
    """
    spread, transfer = given["transfer_uncertainty"], _transfer_of(given)
    ends = list(zip(*(each.factors for each in transfer.values()), strict=True))
    outcomes = [outcome_of(year), *trials.outcomes(ends_of_range(given))]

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
            own["better_size"] = _size_that_turns(trials, sizing, year, rival.name, saving, span)
            if span[1] > 0.0:  # colder air helps only the baseline
                own["cold_supply"] = _with_cold_supply(trials, sizing, rival)
        return own

    return {each.name: found | (against(each) if each.name in rivals else {}) for each in year.baselines}


def _within(case: Case, key: str, value: float) -> float:
    """Return the value within the key's bounds, which a rounding may have taken it past."""
    return min(max(value, case.variables[key].minimum), case.variables[key].maximum)


def _with_cold_supply(trials: Trials, sizing: Sizing, rival: Baseline) -> dict[str, Any] | None:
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
    if not (outcome := trials.outcome({"supply_T": supply_T})):
        return None
    cheaper = cheaper_within(saving_range([outcome.savings[rival.name]], case["price_uncertainty"]))
    return {
        "supply_T": supply_T,
        "fit_for_duty": outcome.fit,
        "saving": outcome.saving(rival.name),
        "cheaper": cheaper if outcome.fit else "yardstick",
    }


def _size_that_turns(
    trials: Trials, sizing: Sizing, year: Year, rival: str, saving: float, span: list[float]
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
        outcome = trials.outcome(change)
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
