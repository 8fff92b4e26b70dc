"""Reading a profile's table, with the weather's reader of tables and of times."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ldfmu.case.profiles import columns
from ldfmu.case.profiles.table import DEW_POINT, Clock, Profiles
from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.systems.registry import SYSTEMS
from ldfmu.tables.column_map import Matcher
from ldfmu.tables.csv_table import parse_table
from ldfmu.tables.headings import Column, Vocabulary, split_remark
from ldfmu.tables.messages import Doubt, Flag, asking, leaving_out, with_all_flags
from ldfmu.tables.sources import Source, TableLike, read_source, source_of
from ldfmu.tables.table import Table
from ldfmu.units.definitions import DAY, HOUR, MINUTE
from ldfmu.units.spellings import split_currency
from ldfmu.variables.table import Variable
from ldfmu.weather import repairs, timeline, timestamps
from ldfmu.weather.columns import TIME_COLUMNS, kinds_of_time
from ldfmu.weather.layouts import Layout
from ldfmu.weather.local_time import settle_clock
from ldfmu.weather.records import MAX_BYTES, MAX_RECORDS, Records, require
from ldfmu.weather.site import Site, read_site

WEEK = 7.0 * DAY
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_EVEN_ROWS = "Rows must be evenly spaced, so repeat a value for as long as it holds."


def read_profiles(given: TableLike, variables: Mapping[str, Variable], keys: Mapping[str, Any]) -> Profiles:
    """Read a profile for a case that has these variables. `keys` are those of the case that say how.

    Raises InputError, with the line and the cause. Prints nothing.
    """
    source = source_of(given, "the profiles' DataFrame").with_keys(keys, "profiles")
    source = replace(source, encoding_option='profiles_encoding = "NAME"')
    vocabulary, max_gap = columns.vocabulary_of(variables), keys.get("profiles_max_gap", 0.0) * HOUR

    def read(flags: Sequence[Flag]) -> Profiles:
        gaps = [float(flag.values[0]) * HOUR for flag in flags if flag.option == "max-gap"]
        return _read(source.with_flags(flags), vocabulary, variables, max([max_gap, *gaps]))

    return with_all_flags(read, _as_key)


def _as_key(flag: Flag) -> str:
    """Return the line of a case that does for this table what the flag does for weather."""
    if flag.option == "max-gap":
        return f"profiles_max_gap = {flag.shown_value}"
    key = f'columns."{flag.name}"' if flag.option == "column" else flag.option
    return f"profiles_{key} = {json.dumps(flag.shown_value, ensure_ascii=False)}"


def _read(
    source: Source, vocabulary: Vocabulary, variables: Mapping[str, Variable], max_gap: float
) -> Profiles:
    mapped = tuple((columns.without_noise(ours), theirs) for ours, theirs in source.columns)
    matcher = Matcher(vocabulary, mapped, noise=columns.NOISE)
    text = read_source(source, matcher.count_known, max_bytes=MAX_BYTES, max_rows=MAX_RECORDS)
    table = parse_table(text, matcher, MAX_RECORDS, [[*vocabulary.columns]])
    table.notes += text.notes
    names = [name for name in table.found if name in variables]
    _check_headings(table, names, variables, {ours for ours, _ in mapped})
    if timed := not table.found.keys().isdisjoint((*TIME_COLUMNS, "weekday")):
        table, records, clock, used = _timed(table)
    else:
        lines = np.array(table.lines)
        records, clock, used = Records(table.path, Site(), lines, lines * HOUR, HOUR, {}, {}), None, {}
    plain = columns.with_plain_numbers(table, [variables[name] for name in names])
    records.values = {name: columns.values_of(plain, variables[name]) for name in names}
    records.fields = {name: table.heading(name) for name in names}
    if timed:
        _space_evenly(records, max_gap)
    _fill_gaps(records, max_gap)
    used |= {name: table.unit(name) for name in names}
    table.note_idle_maps(used)
    if unused := list(table.other_headings(table.found).values()):
        table.notes.append(
            f"these columns are not used: {', '.join(repr(text[:60]) for text in unused[:10])}"
        )
    repaired = (records.warning() or "").removeprefix(f"{records.path}: ")
    return Profiles(
        source,
        records.values,
        clock and _repeating(table, replace(clock, first=float(records.time[0])), len(records.time)),
        shares=frozenset(n for n in names if table.unit(n) in columns.SHARES and variables[n].unit != "1"),
        energies=frozenset(name for name in names if columns.is_per_row(table, name)),
        unitless=frozenset(n for n in names if columns.is_amount(variables[n]) and not table.unit(n)),
        currency=_currency(table, names, [ours for ours, _ in source.columns]),
        report=table.report(used).partition("; ")[0],
        notes=tuple(filter(None, [repaired, *table.notes])),
    )


def _check_headings(
    table: Table, names: Sequence[str], variables: Mapping[str, Variable], mapped: set[str]
) -> None:
    """Refuse a column that would be passed over, though it is a key of a case or holds the times."""
    inputs = [variable.name for system in SYSTEMS.values() for variable in system.unit.having("input")]
    others = Vocabulary({name: Column() for name in (*variables, *inputs) if name not in table})
    for heading in table.other_headings(table.found).values():
        for name in {meaning.name for meaning in others.meanings(split_remark(heading)[0])} - mapped:
            cause = (
                f"{name} cannot vary with time" if name in variables else f"the system has no input {name}"
            )
            if name in table.columns:
                cause = f"{heading!r} needs one of the units {', '.join(table.columns[name].units)}"
            raise InputError(f"{table.where_header}: {cause}; mend that column or take it out")
    if not names:
        wanted = [name for name in table.columns if name in variables]
        raise InputError(
            f"{table.where_header}: no heading is a key that can vary, such as 'air_in_m_flow (cfm)'. "
            f"The headings are {table.list_headings()}. Rename one, or map it as in "
            f'profiles_columns."air_in_m_flow (cfm)" = "#2". The keys are {", ".join(wanted)}'
        )
    if {"w_set", DEW_POINT} <= set(names):
        raise InputError(f"{table.where_header}: w_set and {DEW_POINT} are one set point; keep one column")
    if table.found.keys().isdisjoint(("time", "date", "month", "day_of_year")) and "time" not in mapped:
        for number in set(range(len(table.header.headings))) - {m.number for m in table.found.values()}:
            if kinds_of_time(table.adviser.cells(number)):
                cause = f"{table.where_header}: column {number + 1} holds times. To take them or not,"
                raise asking("time", cause, table.adviser.flag("time", number), leaving_out("time"))


def _currency(table: Table, names: Sequence[str], mapped: Sequence[str]) -> tuple[str, ...]:
    """Return the currencies that the prices' headings may mean, or none if they name none."""
    headings = [*(table.heading(name) for name in names), *mapped]
    signs = [re.search(columns.NOISE, heading) for heading in headings]
    named = [codes for sign in signs if sign and (codes := split_currency(sign[0])[1])]
    prices = set().union(*(table.cells[name] for name in names if name.startswith("price_")))
    named += sorted({split_currency(cell)[1] for cell in prices} - {()})
    common = tuple(code for code in named[0] if all(code in codes for codes in named)) if named else ()
    if named and not common:
        raise InputError(f"{table.where_header}: the prices are in two currencies; nothing is converted")
    return common


def _timed(table: Table) -> tuple[Table, Records, Clock, dict[str, str]]:
    """Return the table with its oldest row first, its records' times, their clock, and the columns used."""
    if table.found.keys().isdisjoint(("date", "month", "day_of_year")) and timestamps.has_no_dates(table):
        times = timestamps.read_times_of_day(table)
        seconds, site = _through_the_days(table, times), Site()
    else:
        table, times = timestamps.read_times(table)
        site = read_site(table.path, table.title, {}, table.decimal_mark)
        seconds, shift = settle_clock(times, site, Layout(), None, table.notes)
        seconds = seconds + shift
    lines = np.array(table.lines, dtype=np.int64)
    interval = timeline.usual_interval(table.path, lines, seconds)
    if interval < MINUTE:
        raise InputError(f"{table.path}, line {lines[1]}: the rows are less than the limit of a minute apart")
    leap_years = times.leap_years
    if leap_years is None:
        leap_years = timeline.leap_years_of_elapsed(seconds + interval * (seconds[0] < interval))
    clock = Clock(
        first=float(seconds[0]),
        interval=interval,
        period=DAY * (times.dates is None),  # until the rows have been counted
        marks=times.marks,
        year=times.year,
        leap_years=tuple(sorted(leap_years)),
        utc_offset=site.utc_offset,
    )
    return table, Records(table.path, site, lines, seconds, interval, {}, {}), clock, times.used


def _through_the_days(table: Table, times: timestamps.Times) -> Array:
    """Return rising seconds for times of day that start again each day. With weekdays, 0 is a Monday."""
    seconds = times.seconds
    if seconds.max() > DAY:  # the hours of a week or a year
        return seconds
    rising = seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2.0)
    if name := next((name for name in ("weekday", "day") if name in table), None):
        times.used[name] = ""
        cells = [cell[:3].casefold() for cell in table.text(name)]
        if name == "weekday" or cells[0] in _WEEKDAYS:
            cause = "write the day of the week as a word, such as Mon, since numbers may start on either day"
            require(np.isin(cells, (*_WEEKDAYS, "")) & bool(cells[0]), table.path, table.lines, cause)
            rising += DAY * _WEEKDAYS.index(cells[0])
            days = (rising - seconds) // DAY % 7
            follows = np.array(
                [cell in ("", _WEEKDAYS[int(day)]) for cell, day in zip(cells, days, strict=True)]
            )
            require(follows, table.path, table.lines, "the day does not follow from the rows before it")
        elif rising[-1] <= WEEK:
            table.notes.append("the days are numbered, and the first is taken as Monday")
    return rising


def _repeating(table: Table, clock: Clock, rows: int) -> Clock:
    """Return the clock with its period. Rows without dates repeat if they make just a day or a week."""
    span = rows * clock.interval
    if not clock.period or span not in (DAY, WEEK):
        if clock.period and span < 2.0 * WEEK and (span % DAY or clock.first > DAY or span < WEEK):
            raise InputError(
                f"{table.path}: the {rows} rows make {span / HOUR:g} h. Without dates they must make a day, "
                "a week or the weather's whole time; each row stands for one interval, so a day ends at 23:00"
            )
        return replace(clock, period=0.0)
    # A day that is typed from 06:00 round to 05:00 gives the start of each hour.
    ends = clock.first % DAY == clock.interval
    marks = clock.marks or ("end" if ends else "start" if clock.first % DAY > clock.interval else "")
    return replace(clock, period=span, marks=marks)


def _space_evenly(records: Records, max_gap: float) -> None:
    """Give the records a row for each interval. Unlike weather, a duty has no gap that is safe to fill."""
    steps = np.diff(records.time) - records.interval
    if (gaps := steps > max(max_gap, 0.5 * records.interval) + 0.05 * records.interval).any():
        row = int(np.argmax(gaps))
        cause = f"{records.path}, line {records.lines[row + 1]}: {steps[row] / HOUR:g} h of rows are missing"
        summer = steps[row] == HOUR and HOUR <= records.time[row + 1] % DAY <= 4.0 * HOUR
        hint = "; if summer time begins there, put the zone in the heading, as in time (America/Chicago)"
        raise _gap_doubt(f"{cause} before this line{hint * bool(summer)}", float(steps.max()))
    records.max_gap = np.inf
    repairs.space_evenly(records)


def _fill_gaps(records: Records, max_gap: float) -> None:
    for name, values in records.values.items():
        missing = np.isnan(values)
        if long := repairs.long_stretches(missing, records.interval, max_gap):
            lengths = [(rows.stop - rows.start) * records.interval for rows in long]
            where = records.where(long[0].start, f"column {records.fields[name]!r}")
            hint = "; write 0 where nothing flows" * name.endswith(("_m_flow", "_available"))
            cause = f"{where}: no value for {lengths[0] / HOUR:g} h{hint}"
            raise _gap_doubt(cause, max(lengths))
        rows = np.arange(len(values))
        values[missing] = np.interp(rows[missing], rows[~missing], values[~missing])
        present = records.present if len(records.present) else True
        records.log_repair(f"{name} missing, interpolated", missing & present)


def _gap_doubt(cause: str, longest: float) -> Doubt:
    flag = Flag("max-gap", (f"{np.ceil(longest / HOUR):.0f}",))
    return asking("gap", f"{cause}. {_EVEN_ROWS} To fill every gap with a straight line,", flag)
