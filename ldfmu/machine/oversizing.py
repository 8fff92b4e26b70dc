"""The remedy that every system has beyond its rules of sizing: a deeper dehumidifier."""

import math
from collections.abc import Collection

from ldfmu.machine.contactor_sizing import DEPTHS, dimensions
from ldfmu.machine.duty import Values
from ldfmu.machine.specification import Specification
from ldfmu.machine.system import Lever
from ldfmu.units.shown import Units

_DEEPEST = 5.0  # m


def deeper_dehumidifier(machine: Specification, chosen: Collection[str]) -> list[Lever]:
    """Return the depths beyond the one that sizing chose, or nothing if the case gives the depth."""
    depth = dimensions(machine, "dehumidifier").depth

    def words(change: Values, units: Units) -> str:
        limit, needed = units.text("length", DEPTHS[-1]), units.text("length", change[depth])
        if change[depth] < DEPTHS[-1]:
            return f"Sizing chose too shallow a dehumidifier: it takes {depth} = {needed}."
        return (
            f"Sizing stops at its limit of {limit} for the dehumidifier's depth: it takes {depth} = {needed}."
        )

    tenths = range(math.floor(round(10 * machine[depth], 6)) + 1, round(10 * _DEEPEST) + 1)
    return [Lever([{depth: count / 10} for count in tenths], words)] if depth in chosen else []
