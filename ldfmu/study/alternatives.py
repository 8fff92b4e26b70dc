"""What an engineer would try before trusting a verdict: colder supply air, and another size of one part."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from ldfmu.case.reading import Case
from ldfmu.economics import ranges
from ldfmu.errors import InputError, SimulationError
from ldfmu.machine.duty import Values
from ldfmu.machine.interface import MOST_HUMID
from ldfmu.machine.specification import Specification
from ldfmu.properties import air
from ldfmu.study.sizing import Sizing
from ldfmu.study.year import Year

_NOTABLY_COLDER = 1.0  # K
_MOST_GAIN = 0.06  # of the annual cost; in six random cases, one size gained at most 4.7 %


def with_cold_supply(given: Case, sizing: Sizing, year: Year) -> dict[str, Any] | None:
    """Return the saving if the supply air is wanted nearly as cold as it leaves the yardstick's coil.

    The yardstick's reheat throws that cooling away, which favours the desiccant. Returns None where there is
    no reheat to spare. `given` is the case as the user left it.
    """
    case = year.case
    dew_point = air.dew_point(case["w_set"] / MOST_HUMID, sizing.point["p"])
    supply_T = max(round(dew_point, 1), case.variables["supply_T"].minimum)
    reheats = "supply_T" not in case.unused and year.hourly["yardstick_Q_reheat_W"].any()
    if reheats and supply_T < case["supply_T"] - _NOTABLY_COLDER:
        with contextlib.suppress(InputError, SimulationError):
            outcome = ranges.outcome_with(given, {"supply_T": supply_T}, year)
            spans = ranges.saving_range([outcome.savings], case["price_uncertainty"])
            return {
                "supply_T": supply_T,
                "fit_for_duty": outcome.fit,
                "saving": outcome.saving,
                "cheaper": ranges.cheaper_within(spans["annual_saving"]) if outcome.fit else "yardstick",
            }
    return None


def size_that_turns(given: Case, sizing: Sizing, year: Year, span: list[float]) -> dict[str, Any] | None:
    """Return a change of one chosen size that gains more than the verdict has to spare, if there is one.

    `span` is the range of the annual saving. The rules of sizing do not seek the least cost, so a narrow loss
    may be theirs and not the machine's.
    """
    needed = -span[1] if span[1] < 0.0 else -span[0]
    if not 0.0 < needed < _MOST_GAIN * year.desiccant_account().figures["annual_cost"]:
        return None
    saving = ranges.outcome_of(year).saving
    for key, change in _plain_changes(sizing):
        with contextlib.suppress(InputError, SimulationError):
            outcome = ranges.outcome_with(given, change, year)
            if outcome.fit and outcome.saving - saving > needed:
                return {"key": key, "changes": change, "gain": outcome.saving - saving}
    return None


def _plain_changes(sizing: Sizing) -> Iterator[tuple[str, Values]]:
    """Yield each chosen size of the optimiser's space, moved halfway to each of its bounds."""
    case = sizing.case
    for key, span in case.system.design_space(Specification(case.system.unit, case.starts)).items():
        if key in sizing.chosen:
            held = {name: case[name] for name in span.holds}
            for bound in (span.low, span.high):
                if (value := float(f"{math.sqrt(bound * case[key]):.3g}")) != case[key]:
                    yield key, held | {key: value}
