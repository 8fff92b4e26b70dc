"""What makes one year better than another, and what rules a design out."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ldfmu.core import status
from ldfmu.economics.ledger import CARRIERS
from ldfmu.study.results import MET, OUT_OF_RANGE

Row = Mapping[str, Any]  # of a sweep

OBJECTIVES = {
    "cost": ("annual_cost",),
    "energy": ("total_electricity_kWh", *(f"{carrier}_kWh" for carrier in CARRIERS)),
    "co2": ("co2_kg",),
}
UNMET = "the set point is missed"
BEYOND_TOWER = "no tower can make the cooling water"
_UNTRUSTED = OUT_OF_RANGE | status.HIGH_NTU
_UNSOUND = status.CRYSTALLISED | status.BOILING | status.NOT_CONVERGED | status.FLOODING


class Trial(NamedTuple):
    design: dict[str, float]
    row: Row | None
    error: str | None


@dataclass(frozen=True)
class Goal:
    minimise: str
    limits: dict[str, float]  # hours, by the words for what may not happen for longer
    scale: float  # of the objective

    def value(self, row: Row) -> float:
        return sum(row[key] for key in OBJECTIVES[self.minimise])

    def breaches(self, row: Row) -> dict[str, float]:
        """Return the hours of each thing that passes its limit."""
        hours = _hours(row)
        return {what: hours[what] for what, limit in self.limits.items() if hours[what] > limit}

    def excesses(self, row: Row) -> dict[str, float]:
        """Return the logarithm of 1 plus the hours by which each limit is passed."""
        return {what: math.log1p(hours - self.limits[what]) for what, hours in self.breaches(row).items()}


def _hours(row: Row) -> dict[str, float]:
    raised = {words: row["status_hours"].get(str(bit), 0.0) for bit, words in status.MEANINGS.items()}
    return raised | {UNMET: row["unmet_hours"], BEYOND_TOWER: row["beyond_tower_hours"]}


def goal_of(
    minimise: str, first: Row, unmet: float | None, beyond_ranges: bool, varied: Collection[str] = ()
) -> Goal:
    """Return the goal. Its limits are the hours of `first`, the case as it is: weather can pass a range."""
    hours, bits = _hours(first), _UNSOUND | (0 if beyond_ranges else _UNTRUSTED)
    limits = {words: hours[words] for bit, words in status.MEANINGS.items() if bit & bits}
    max_hours = math.floor((1.0 - MET) * first["operating_hours"])
    for what in (UNMET, status.MEANINGS[status.TOO_WARM]):
        limits[what] = min(hours[what], max_hours) if unmet is None else unmet
    if "cooling_water_T" in varied:  # otherwise that water is the user's premise, and a caution tells of it
        limits[BEYOND_TOWER] = max_hours
    return Goal(minimise, limits, abs(Goal(minimise, {}, 1.0).value(first)) or 1.0)
