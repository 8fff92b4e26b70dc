"""The limits on the zones' humidity that a unit is to hold, and those by which a building is judged."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ldfmu.energyplus_host.model import Model, fold
from ldfmu.errors import InputError
from ldfmu.tables.numerals import parse_number

OWN = "model"  # the choice of the model's own humidistats
Limit = float | str  # a relative humidity [%], or the name of a schedule of one
SCHEDULE = "Schedule Value"  # the output variable
HUMID = 60.0  # % of relative humidity: the limit where nobody has given one
_LOWEST, _HIGHEST = 20.0, 95.0
_SCHEDULE_FIELDS = [
    f"{way}_{kind}setpoint_schedule_name"
    for way in ("dehumidifying", "humidifying")
    for kind in ("relative_humidity_", "")  # the names are shorter from version 26.2 on
]


def parse_humidistat(written: float | str | None) -> Limit | None:
    """Return the option --humidistat as a percentage, OWN or None."""
    text = str(written).strip()
    if written is None or text.casefold() == OWN:
        return written and OWN
    try:
        percent = parse_number(text.removesuffix("%").strip(), ".")
    except ValueError:
        percent = 0.0
    if not _LOWEST <= percent <= _HIGHEST:
        raise InputError(
            f"humidistat is {written!r}, but must be {OWN!r} "
            f"or a relative humidity from {_LOWEST:g} to {_HIGHEST:g} %"
        )
    return percent


def own_limits(model: Model, zones: Sequence[str], *, single: bool = True) -> dict[str, str]:
    """Return the schedule of the maximum humidity in each zone that has a humidistat.

    One with a single schedule holds the zone at that humidity from both sides, and counts only with `single`.
    """
    fields = _SCHEDULE_FIELDS if single else _SCHEDULE_FIELDS[:2]
    schedules = {
        fold(entry.zone_name): next(filter(None, map(entry.data.get, fields)), "")
        for entry in model.all("ZoneControl:Humidistat")
    }
    return {zone: schedules[fold(zone)] for zone in zones if schedules.get(fold(zone))}


def zone_limits(model: Model, loop: str, zones: Sequence[str], humidistat: Limit | None) -> dict[str, Limit]:
    if humidistat is None:
        return {}
    limits: dict[str, Limit] = dict.fromkeys(zones, humidistat)
    if humidistat == OWN:
        limits = dict(own_limits(model, zones))
    if not limits:
        raise model.error(f"no zone of {loop!r} has a ZoneControl:Humidistat; give --humidistat a percentage")
    for name in (*limits, *(limit for limit in limits.values() if isinstance(limit, str))):
        if not can_be_sensed(name):
            raise model.error(
                f"EnergyPlus cannot put a sensor on {name!r}, for its brackets or signs; rename it"
            )
    return limits


class Judged(NamedTuple):
    """The limits by which a building's humid hours are counted."""

    limits: dict[str, Limit]  # by zone served
    source: str  # "humidistat" for the option's percentage, "model" for its own humidistats, or "default"


def judged_limits(model: Model, zones: Sequence[str], humidistat: Limit | None, *, dries: bool) -> Judged:
    """Return the limit that was asked for, or else the model's own, or HUMID in a zone that has neither.

    A humidistat with a single schedule may be there only to humidify. It counts if the model `dries`.
    """
    if isinstance(humidistat, float):
        return Judged(dict.fromkeys(zones, humidistat), "humidistat")
    own = own_limits(model, zones, single=dries or humidistat == OWN)
    return Judged({zone: own.get(zone, HUMID) for zone in zones}, OWN if own else "default")


def can_be_sensed(name: str) -> bool:
    """Tell whether a name can be a sensor's key, which EnergyPlus takes for a regular expression."""
    try:
        re.compile(name)
    except re.error:
        return False
    return True
