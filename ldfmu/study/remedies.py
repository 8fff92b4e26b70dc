"""The least changes to a case that meet its whole duty. Each is proved by sizing and running again."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.core import status
from ldfmu.machine.duty import Values
from ldfmu.machine.specification import Specification
from ldfmu.machine.system import Lever
from ldfmu.study import levers
from ldfmu.study.results import is_unmet
from ldfmu.study.sizing import Sizing
from ldfmu.study.trials import Trials
from ldfmu.study.year import Year
from ldfmu.units.shown import Units
from ldfmu.variables.ports import COOLING_WATER, HOT_WATER

_STEPS_BACK = 3  # of a lever, which for a temperature are kelvins: so many fewer are seen to fail
_TOGETHER = (0.125, 0.25, 0.5, 0.75, 1.0)  # shares of their travel, for levers that move as one


class Remedy(NamedTuple):
    changes: Values  # of case keys, in SI units
    words: str


def remedies_for(given: Case, sizing: Sizing, year: Year, units: Units) -> list[Remedy]:
    """Each change that is enough by itself; or else several at once; or else another set point."""
    trials, case = Trials(given, year), sizing.case
    own = case.system.levers(Specification(case.system.unit, case.starts), sizing.chosen)
    of_heat, of_water = list(_heat_levers(case)), list(_water_levers(sizing))
    bits = year.hourly["status"][is_unmet(year.hourly)].astype(np.int64)
    fresh = _needed_parts(trials, levers.sizes_afresh(given, year.weather, {}), {})

    def alone(tried: list[Lever]) -> list[Remedy]:
        changes = ((lever, _least(trials, lever, {})) for lever in tried)
        return [Remedy(change, lever.words(change, units)) for lever, change in changes if change]

    # Heat that is not short now may be so once another part has grown, so the combinations still try it.
    found = alone(
        [*(of_heat if np.any(bits & status.HEAT_LIMITED) else ()), levers.towards_sizes(given, fresh)]
    )
    # If warmer water from the tower is a cure, a chiller would be one only by being as warm.
    warmer = alone([levers.warmer_tower(sizing)] if _has_tower(case) else [])
    found += warmer + alone([*(of_water[:-1] if warmer else of_water), *own])
    if any(lever.changes for lever in of_heat):  # the limits that the case sets come before other water
        found = found or _combined(trials, given, year, of_heat, units)
    found = found or _combined(trials, given, year, [*own, *of_heat, *of_water], units)
    if other := next(filter(trials.works, levers.other_desiccants(given, year.weather)), None):
        name = case.variables["desiccant"].choices[int(other["desiccant"]) - 1]
        found.append(Remedy(other, f"{name} meets it in place of {case.desiccant_words}."))
    return found or alone([levers.higher_set_point(sizing)]) or alone([levers.warmer_supply(sizing)])


def _has_tower(case: Case) -> bool:
    return COOLING_WATER in case.system.ports and case.chosen("cooling_source") == "tower"


def _heat_levers(case: Case) -> Iterator[Lever]:
    if HOT_WATER in case.system.ports:
        yield levers.more_heat(case)
        yield levers.longer_heat(case)
        yield levers.more_collector(case)


def _water_levers(sizing: Sizing) -> Iterator[Lever]:
    """Yield the levers on the two waters. A chiller in place of a tower comes last."""
    case = sizing.case
    if HOT_WATER in case.system.ports:
        yield levers.hotter_water(case)
    if COOLING_WATER in case.system.ports:
        yield levers.colder_water(sizing)
    if _has_tower(case):
        yield levers.chiller_for_tower(sizing)


def _least(trials: Trials, lever: Lever, besides: Values) -> Values | None:
    """The first of the lever's changes that works, beside those others."""
    changes = [besides | change for change in lever.changes]
    # Too much can fail too, as very cold water does. So the search goes outwards, in steps that double.
    last, failed = len(changes) - 1, -1
    for index in sorted({min(2**power - 1, last) for power in range(len(changes).bit_length() + 1)} - {-1}):
        if trials.seems_to_work(changes[index]):
            break
        failed = index
    else:
        return None
    index = bisect_left(changes, True, lo=failed + 1, hi=index, key=trials.seems_to_work)
    proved = next((i for i in range(index, min(index + 8, last + 1)) if trials.works(changes[i])), None)
    if proved is None:
        return None
    # Sizing moves in steps, so a smaller change may work beyond one that does not.
    while less := [i for i in range(max(proved - _STEPS_BACK, 0), proved) if trials.works(changes[i])]:
        proved = less[0]
    return lever.changes[proved]


def _needed_parts(trials: Trials, sizes: Values, besides: Values) -> Values:
    """Without those that can stay. A part's sizes go together, or its velocities would be wrong."""
    for part in dict.fromkeys(name.partition("_")[0] for name in sizes):
        rest = {name: value for name, value in sizes.items() if name.partition("_")[0] != part}
        if rest and trials.works(besides | rest):
            sizes = rest
    return sizes


def _combined(trials: Trials, given: Case, year: Year, tried: list[Lever], units: Units) -> list[Remedy]:
    """Moves all levers together until that works, then takes each back as far as it can go."""
    # Of two levers on the same key, the later is the stronger.
    tried = [lever for lever in tried if lever.changes]
    tried = [
        a
        for i, a in enumerate(tried)
        if not any(a.changes[-1].keys() & b.changes[-1] for b in tried[i + 1 :])
    ]
    for share in _TOGETHER:
        moved = [
            Lever(lever.changes[: math.ceil(share * len(lever.changes))], lever.words) for lever in tried
        ]
        together = {name: value for lever in moved for name, value in lever.changes[-1].items()}
        fresh = levers.sizes_afresh(given, year.weather, together)
        if trials.works(together | fresh):
            break
    else:
        return []
    if fresh:
        moved.insert(0, levers.towards_sizes(given, _needed_parts(trials, fresh, together)))
    kept = [lever.changes[-1] for lever in moved]

    def without(index: int) -> Values:
        return {name: value for i, change in enumerate(kept) if i != index for name, value in change.items()}

    for index in range(len(moved)):
        kept[index] = {} if trials.works(without(index)) else kept[index]
    for index, lever in enumerate(moved):
        kept[index] = kept[index] and (_least(trials, lever, without(index)) or kept[index])
    if not trials.works(changes := without(-1)):
        return []
    words = [lever.words(change, units) for lever, change in zip(moved, kept, strict=True) if change]
    return [
        Remedy(changes, " ".join(["No one change is enough; these go together."] * (len(words) > 1) + words))
    ]
