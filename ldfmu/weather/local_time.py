"""Moves a file's times to the site's standard time, in which schedules run."""

import datetime
import functools

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.tables.messages import as_flag
from ldfmu.tables.table import Table
from ldfmu.units.definitions import HOUR
from ldfmu.weather.columns import TIME_UNITS
from ldfmu.weather.layouts import Layout
from ldfmu.weather.records import Records
from ldfmu.weather.repairs import hours_past_noon
from ldfmu.weather.site import Site
from ldfmu.weather.time_text import Zone
from ldfmu.weather.timestamps import Times

_WIDEST_UTC = 25.0  # degrees of longitude within which a country may keep UTC, as Iceland does


def settle_clock(
    times: Times, site: Site, layout: Layout, given: Zone | None, notes: list[str]
) -> tuple[Array, float]:
    """Return the times on a clock without summer time, and the shift [s] from that to standard time.

    Sets the site's `utc_offset` to that of the result, and `local_time` to whether that is the site's own.
    """
    if site.zone == Zone() and abs(site.longitude or 0.0) > _WIDEST_UTC:
        site.zone = None  # the 0 is only the clock's
    clock = times.zone or (None if times.said_local else site.clock or layout.clock)
    local = (
        given or site.zone or (None if clock is None or (clock.is_utc and not times.zone_is_local) else clock)
    )
    seconds = times.seconds
    if clock is None and local and local.rules and not layout.standard_time:
        clock = local
    if clock and clock.rules:
        summer = _summer_time(times, clock)
        if summer.any():
            notes.append(f"the times are taken to follow the summer time of {clock.rules}, and moved off it")
        seconds, clock = seconds - summer, Zone(clock.standard_offset(times.year))
    if local is None:
        site.utc_offset, site.local_time = (None, True) if clock is None else (0.0, False)
        return seconds, 0.0
    site.utc_offset = local.standard_offset(times.year)
    if clock is None or clock.offset == site.utc_offset:
        return seconds, 0.0
    notes.append(f"the times are moved from UTC{clock.offset:+g} to standard time, UTC{site.utc_offset:+g}")
    return seconds, (site.utc_offset - clock.offset) * HOUR


def note_unmoved_times(table: Table, times: Times, site: Site, layout: Layout) -> None:
    """Note that the site's offset, which the user has given, moves no time that names no zone."""
    if times.zone or times.said_local or site.clock or layout.clock:
        return
    note = (
        "the times name no zone, so they are taken as local, and the given offset from UTC does not move them"
    )
    name = next(name for name in ("time", "hour", "date") if name in times.used)
    match = table.found[name]
    remarks = ["UTC", *([match.unit] if match.unit and (match.mapped or match.unit in TIME_UNITS) else [])]
    table.notes.append(f"{note}; if they are in UTC, give {as_flag(table.flag(name, ', '.join(remarks)))}")


def _summer_time(times: Times, zone: Zone) -> Array:
    """Return how far [s] each record's clock is ahead of standard time; 0 if the file ignores summer time."""
    none = np.zeros_like(times.seconds)
    if times.year is None or times.dates is None:
        return none

    @functools.cache
    def offsets(year: float, month: float, day: float, hours: float) -> tuple[float, float]:
        """At the first and at the second pass of the clock through this time."""
        moment = datetime.datetime(int(year), int(month), 1) + datetime.timedelta(days=day - 1, hours=hours)
        return zone.offset_at(moment), zone.offset_at(moment.replace(fold=1))

    year, month, day, clock = times.dates
    both = np.array(list(map(offsets, year, month, day, clock // HOUR)))
    first, second = both[:, 0], both[:, 1]
    if (first < second).any():  # a time that the clock skips in spring
        return none
    repeated = times.seconds <= np.concatenate(([-np.inf], np.maximum.accumulate(times.seconds)[:-1]))
    return (np.where(repeated, second, first) - zone.standard_offset(times.year)) * HOUR


def settle_header_clock(records: Records, given: Zone | None, rows_in_utc: bool) -> None:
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
