"""The changes that may let the heat-pump unit meet a set point that it misses."""

import math
from collections.abc import Collection

from ldfmu.machine.duty import Values
from ldfmu.machine.oversizing import deeper_dehumidifier
from ldfmu.machine.specification import Specification
from ldfmu.machine.system import Lever
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.shown import Units

_COLDEST_SOLUTION = 2  # degC


def levers(unit: Specification, chosen: Collection[str]) -> list[Lever]:
    """A drier set point needs a stronger solution, and so a hotter condenser. Each of these spares it."""
    return [
        _colder_solution(unit),
        _higher_pressure(unit),
        _exhaust_air(unit),
        *deeper_dehumidifier(unit, chosen),
    ]


def _colder_solution(unit: Specification) -> Lever:
    now = min(unit["solution_T"], unit["supply_T"])

    def words(change: Values, units: Units) -> str:
        needed = units.text("T", change["solution_T"])
        return (
            f"Solution at {units.text('T', now)} dries to {units.text('w', unit['w_set'])} only if it is too "
            f"strong for the condenser to regenerate: it takes solution_T = {needed}."
        )

    degrees = range(math.ceil(round(now - ZERO_CELSIUS, 6)) - 1, _COLDEST_SOLUTION - 1, -1)
    return Lever([{"solution_T": ZERO_CELSIUS + degree} for degree in degrees], words)


def _higher_pressure(unit: Specification) -> Lever:
    def words(change: Values, units: Units) -> str:
        now, needed = (units.text("T", values["most_condensing_T"]) for values in (unit, change))
        return (
            f"The compressor stops at a condensing temperature of {now}: it takes one that reaches {needed}."
        )

    now, highest = unit["most_condensing_T"], unit.unit.by_name["most_condensing_T"].maximum
    degrees = range(math.floor(round(now - ZERO_CELSIUS, 6)) + 1, round(highest - ZERO_CELSIUS) + 1)
    return Lever([{"most_condensing_T": min(ZERO_CELSIUS + degree, highest)} for degree in degrees], words)


def _exhaust_air(unit: Specification) -> Lever:
    def words(change: Values, units: Units) -> str:
        return 'Outdoor air is too humid to regenerate with: it takes regeneration_air = "exhaust".'

    exhaust = unit.unit.by_name["regeneration_air"].choices.index("exhaust") + 1.0
    return Lever([{"regeneration_air": exhaust}] * (unit["regeneration_air"] != exhaust), words)
