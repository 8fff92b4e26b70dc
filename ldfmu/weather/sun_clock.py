"""Checking the zone that a file states against the hour at which its sunshine peaks."""

import numpy as np

from ldfmu.units.definitions import DAY, HOUR
from ldfmu.weather.records import Records
from ldfmu.weather.repairs import HIGHEST_IRRADIANCE, RepairLog
from ldfmu.weather.zones import Zone

_LEAST_SUNSHINE = 3 * DAY
_FAR_FROM_NOON = 2.0  # h; clouds and the stamps' place in their intervals account for less


def hours_past_noon(records: Records, utc_offset: float) -> float | None:
    """Return how long [h] after the sun's noon the sunshine peaks, if the times are on this clock.

    Returns None unless the records have a longitude and some days of sunshine.
    """
    sun, longitude = records.values.get("global_horizontal"), records.site.longitude
    if sun is None or longitude is None or len(sun) * records.interval < _LEAST_SUNSHINE:
        return None
    sun = np.where((sun > 0.0) & (sun < HIGHEST_IRRADIANCE), sun, 0.0)
    solar_time = records.time - records.interval / 2.0 + (longitude / 15.0 - utc_offset - 12.0) * HOUR
    peak = np.sum(sun * np.exp(2j * np.pi * solar_time / DAY))
    return float(np.angle(peak)) * 12.0 / np.pi if abs(peak) > 0.3 * sun.sum() else None


def settle_header_clock(records: Records, given: Zone | None, *, rows_in_utc: bool) -> None:
    """Move the records of a file whose header states its zone to the site's standard time.

    With `rows_in_utc`, the header states only the site's zone, unless the sunshine shows otherwise.
    """
    site = records.site
    stated = site.utc_offset
    if rows_in_utc and stated:
        in_utc, as_stated = (hours_past_noon(records, offset) for offset in (0.0, stated))
        rows_in_utc = in_utc is None or as_stated is None or abs(in_utc) <= abs(as_stated)
    offset = given.standard_offset(records.year) if given else stated
    if stated and not rows_in_utc:
        if offset != stated:
            records.notes.append(
                f"the given offset from UTC has no effect, since the file states {stated:+g} h"
            )
        return
    if offset and (stated is not None or rows_in_utc):
        records.time = records.time + offset * HOUR
        records.notes.append(f"the times are moved from UTC to standard time, UTC{offset:+g}")
    elif offset:
        records.notes.append("the file names no zone, so the given offset from UTC does not move its times")
    site.utc_offset = offset


def note_sun_off_the_clock(records: Records, repairs: RepairLog) -> None:
    """Note if the sunshine shows that the times are not on the clock that they are taken for."""
    offset = records.site.utc_offset
    late = None if offset is None else hours_past_noon(records, offset)
    if late is not None and abs(late) > _FAR_FROM_NOON:
        repairs.note(
            f"the sunshine peaks {abs(late):.0f} h {'after' if late > 0.0 else 'before'} the sun's noon, "
            f"so the times may not be in UTC{offset:+g}, or the longitude may be wrong"
        )
