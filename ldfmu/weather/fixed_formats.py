"""The weather formats with fixed fields: EPW, the Modelica tables that are converted from it, and TMY2."""

import calendar
import contextlib
import csv
import functools
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.tables.numerals import NO_READING, NO_VALUE, UNCALCULATED, parse_number
from ldfmu.units.definitions import DAY, HOUR, MINUTE, PERCENT, to_si
from ldfmu.weather import timeline
from ldfmu.weather.records import MAX_RECORDS, Integers, Records, require
from ldfmu.weather.site import Site


class _Field(NamedTuple):
    column: int  # in an EPW record, from 0
    label: str  # for messages
    missing_code: float


_FIELDS = {
    "T": _Field(6, "dry-bulb temperature", 99.9),
    "dew_point": _Field(7, "dew point", 99.9),
    "relative_humidity": _Field(8, "relative humidity", 999.0),
    "p": _Field(9, "pressure", 999999.0),
    "global_horizontal": _Field(13, "global horizontal radiation", 9999.0),
    "direct_normal": _Field(14, "direct normal radiation", 9999.0),
    "diffuse_horizontal": _Field(15, "diffuse horizontal radiation", 9999.0),
}
_TAKEN = (
    "took the standard fields for dry-bulb temperature and dew point in degC, relative humidity in %, "
    "pressure in Pa, and global, direct and diffuse radiation in W/m2, and no others"
)
_DATE_FIELDS = {0: "year", 1: "month", 2: "day", 3: "hour", 4: "minute"}
_EPW_WIDTHS = (32, 35)  # fields in a record
_MOS_SHIFT = 5  # a Modelica table has one time column in place of an EPW's first six fields
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_BLANK = ' \t,;"\xa0'

_LOCATION = re.compile(r'^[# \t"]*LOCATION[ "]*([,;\t]).*', re.IGNORECASE | re.MULTILINE)
_PERIODS = re.compile(r'^[# \t"]*DATA PERIODS?[ "]*([,;\t]).*', re.IGNORECASE | re.MULTILINE)
_RECORD = re.compile(r'^[ "]*\d{1,4}[ "]*([,;\t])(?:[ "]*\d{1,2}[ "]*\1){4}', re.MULTILINE)
# A Modelica table's declaration, with its rows and columns, as in "double tab1(8760,30)".
_MATRIX = re.compile(r"^[ \t]*(?:double|float)[ \t]+\w+[ \t]*\( *(\d+) *, *(\d+) *\).*", re.MULTILINE)
_PVGIS = re.compile(r"Irradiance Time Offset|LOCATION.{0,200}\WECMWF/ERA\W{1,3}unknown", re.IGNORECASE)
_HEAD = 100_000  # characters in which the header must lie

# The first line of a TMY2 file.
_STATION = re.compile(
    r"\s*\d{5} (?P<place>.{1,30}?) +(?P<zone>-?\d\d?) (?P<north>[NS]) +(\d\d?) +(\d\d?) "
    r"(?P<east>[EW]) +(\d{1,3}) +(\d\d?) +(?P<elevation>-?\d{1,4}) *\n"
)
# Each field's place in a TMY2 record, from 0, and its width. A field of nines is missing.
_TMY2_DATE = {"month": (3, 2), "day": (5, 2), "hour": (7, 2)}
_TMY2_FIELDS = ((67, 4), (73, 4), (79, 3), (84, 4), (17, 4), (23, 4), (29, 4))  # in the order of _FIELDS
_TMY2_WIDTH = 142  # characters of a record


def read_records(path: str, text: str) -> Records | None:
    """Return the records of a file in one of these formats, or None for any other text."""
    if matrix := _MATRIX.search(text, 0, _HEAD):
        return _read_mos(path, text, matrix)
    if is_epw(text):
        return read_epw(path, text)
    station = _STATION.match(text[:200])
    return _read_tmy2(path, text, station) if station else None


def is_epw(text: str) -> bool:
    """Return whether a text is an EPW file. A CSV title may say "Location" too, but has not ten fields."""
    location = _LOCATION.search(text, 0, _HEAD)
    full = location and len(_split_cells(location[0].rstrip(_BLANK), location[1])) >= 10
    return bool(full or _PERIODS.search(text, 0, _HEAD))


def is_from_pvgis(text: str) -> bool:
    """Return whether PVGIS wrote the file. Its rows are in UTC, whatever zone its header states."""
    return bool(_PVGIS.search(text, 0, _HEAD))


def read_epw(path: str, text: str) -> Records:
    periods = _PERIODS.search(text, 0, _HEAD)
    first = periods or _RECORD.search(text, 0, _HEAD)
    if not first:
        raise InputError(f"{path}: an EPW header, but no DATA PERIODS line and no records")
    rows, lines = _record_lines(path, text, text.count("\n", 0, first.start()) + bool(periods))
    delimiter = max(",;\t", key=rows[0].count)
    _check_widths(path, rows, lines, delimiter, _FIELDS["p"].column + 1, _EPW_WIDTHS)
    names = _DATE_FIELDS | {field.column: field.label for field in _FIELDS.values()}
    year, month, day, hour, minute, *columns = _parse_fields(path, rows, lines, delimiter, names)
    require(timeline.is_date(month, day), path, lines, "the month and day (fields 2 and 3) are not a date")
    require(np.isin(hour, np.arange(1, 25)), path, lines, "the hour (field 4) must be from 1 to 24")
    timeline.require_consecutive_years(path, lines, np.nan_to_num(year), month)

    time, leap_years = timeline.seconds_from_dates(year, month, day, hour * HOUR)
    time, interval = _record_ends(path, lines, time, minute)
    records = _make_records(path, _read_site(path, text), lines, time, interval, columns)
    records.leap_years = leap_years
    if timeline.is_real_calendar(year, month):
        records.year, records.new_year_weekday = int(year[0]), calendar.weekday(int(year[0]), 1, 1)
    last_date = _apply_data_period(records, text)
    if last_date and (month[-1], day[-1], hour[-1]) != (*last_date, 24):
        records.notes.append(
            f"the records end on {month[-1]:.0f}/{day[-1]:.0f} at hour {hour[-1]:.0f}, "
            f"though the header says they run through {last_date[0]}/{last_date[1]}"
        )
    return records


def _read_mos(path: str, text: str, matrix: re.Match[str]) -> Records:
    """Return the records of a Modelica table, whose declaration is `matrix`."""
    declared_at = text.count("\n", 0, matrix.start()) + 1
    if not _LOCATION.search(text, 0, _HEAD) and int(matrix[2]) not in (27, 30):
        raise InputError(
            f"{path}, line {declared_at}: a Modelica table of {matrix[2]} columns and no #LOCATION line "
            "is not in the weather layout of the Buildings library, so its columns are unknown"
        )
    rows, lines = _record_lines(path, text, declared_at)
    # Modelica allows any of these separators. Where another one is used, a comma is a decimal mark.
    separators = "[ \t;]+" if re.search(r"\d[ \t;]+[-\d]", rows[0]) else "[ \t,]+"
    rows = ["\t".join(re.split(separators, row.partition("#")[0].strip(_BLANK))) for row in rows]
    _check_widths(path, rows, lines, "\t", _FIELDS["p"].column + 1 - _MOS_SHIFT, ())
    names = {0: "time"} | {field.column - _MOS_SHIFT: field.label for field in _FIELDS.values()}
    table = _parse_fields(path, rows, lines, "\t", names)
    time, values = table[0], table[1:]
    require(np.isfinite(time), path, lines, "the time (field 1) is missing")
    interval = timeline.usual_interval(path, lines, time)
    # The converter puts a copy of the first record at the start of its interval.
    copied = time[0] % DAY == 0.0 and np.array_equal(values[:, 0], values[:, 1], equal_nan=True)
    start = int(copied or time[0] < interval)
    site = _read_site(path, text)
    records = _make_records(path, site, lines[start:], time[start:], interval, list(values[:, start:]))
    records.leap_years = timeline.leap_years_of_elapsed(records.time)
    _apply_data_period(records, text)
    if len(rows) != int(matrix[1]):
        records.notes.append(f"the table has {len(rows)} rows, though line {declared_at} says {matrix[1]}")
    return records


def _make_records(
    path: str, site: Site, lines: Integers, time: Array, interval: float, columns: list[Array]
) -> Records:
    """Return the records whose `columns` hold the _FIELDS, in the units of an EPW file."""
    values = {
        name: np.where(column == field.missing_code, np.nan, column)
        for (name, field), column in zip(_FIELDS.items(), columns, strict=True)
    }
    values["T"] = to_si(values["T"], "degC")
    values["dew_point"] = to_si(values["dew_point"], "degC")
    values["relative_humidity"] /= PERCENT
    fields = {name: field.label for name, field in _FIELDS.items()}
    return Records(path, site, lines, time, interval, values, fields, columns=f"{path}: {_TAKEN}")


def _read_site(path: str, text: str) -> Site:
    location = _LOCATION.search(text, 0, _HEAD)
    if not location:
        return Site()
    line = text.count("\n", 0, location.start()) + 1
    where = f"{path}, line {line}"
    cells = _split_cells(location[0], location[1])
    while len(cells) > 10 and not cells[-1]:
        cells.pop()
    # The numbers are sought from the end, since a place's name may hold a comma, and then from their usual
    # place, since some programs add to the line.
    starts = [len(cells) - 4, *range(6, len(cells) - 4)] if len(cells) >= 10 else []
    mark = "," if location[1] != "," and re.search(r"\d,\d", text[location.start() :][:5000]) else "."
    sites = [_site_from(cells[1 : start - 2], cells[start:], where, mark) for start in starts]
    unknown = Site(", ".join(cells[1:2]), damaged={"elevation": f"{where}: LOCATION lacks fields"})
    return min(sites, key=lambda site: len(site.damaged), default=unknown)


def _site_from(names: list[str], numbers: list[str], where: str, decimal_mark: str) -> Site:
    """Return the site of these names, whose `numbers` are its latitude, longitude, zone and elevation."""
    site = Site(", ".join(name for name in names if name.casefold() not in NO_VALUE))
    for name, cell in zip(("latitude", "longitude", "utc_offset", "elevation"), numbers, strict=False):
        site.set_from_text(name, cell, where, decimal_mark)
    return site


def _apply_data_period(records: Records, text: str) -> tuple[int, int] | None:
    """Set the records' weekday from DATA PERIODS, as EnergyPlus does, and return the period's last date."""
    periods = _PERIODS.search(text, 0, _HEAD)
    cells = _split_cells(periods[0], periods[1]) if periods else []
    dates = [re.fullmatch(r"(0?[1-9]|1[0-2]) */ *(\d\d?)( */ *\d{4})?", cell) for cell in cells[5:7]]
    if len(dates) < 2 or not all(dates):
        return None
    first, last = ((int(date[1]), int(date[2])) for date in dates if date)
    if (weekday := cells[4][:3].casefold()) in _WEEKDAYS:
        days = timeline.day_of_year(*first, 0 in records.leap_years)
        records.new_year_weekday = (_WEEKDAYS.index(weekday) - days) % 7
    return last


def _record_ends(path: str, lines: Integers, hour_ends: Array, minute: Array) -> tuple[Array, float]:
    """Return the end of each record [s] and their interval [s], from how many records share an hour."""
    starts = np.flatnonzero(np.diff(hour_ends, prepend=-1.0))
    sizes = np.diff(starts, append=len(hour_ends))
    per_hour = int(np.bincount(sizes).argmax())
    if per_hour == 1:
        # Hourly files write the minute as 0, 30 or 60 and mean the same.
        return hour_ends, HOUR
    if 60 % per_hour:
        line = lines[starts[np.argmax(sizes == per_hour)]]
        raise InputError(
            f"{path}, line {line}: {per_hour} records an hour do not divide it into whole minutes"
        )
    step = 60 // per_hour
    if (minute == minute[0]).all():  # the field is not used, so count the records
        ends = (np.arange(len(minute)) - np.repeat(starts, sizes) + 1.0) * step
    elif (minute == 60).any():  # the ends: 15, 30, 45, 60
        ends = minute
    elif np.median(minute[starts]) == 0:  # the starts: 0, 15, 30, 45
        ends = minute + step
    else:  # the ends, with 0 for the last: 15, 30, 45, 0
        ends = np.where(minute == 0, 60.0, minute)
    fits = np.isin(ends, np.arange(step, 61, step))
    require(fits, path, lines, f"the minute (field 5) does not fit {per_hour} records an hour")
    return hour_ends - HOUR + MINUTE * ends, MINUTE * step


def _record_lines(path: str, text: str, header_lines: int) -> tuple[list[str], Integers]:
    """Return the lines that hold records, and their numbers."""
    if text.count("\n") > MAX_RECORDS + header_lines + 100:
        raise InputError(f"{path}: more than the limit of {MAX_RECORDS:,} records")
    rows = text.split("\n")
    kept = [n for n in range(header_lines, len(rows)) if rows[n].lstrip(_BLANK)[:1] not in ("", "#")]
    if not kept:
        raise InputError(f"{path}: a header, but no records")
    return [rows[n] for n in kept], np.array(kept, dtype=np.int64) + 1


def _check_widths(
    path: str, rows: list[str], lines: Integers, delimiter: str, minimum: int, standard: tuple[int, ...]
) -> None:
    """Refuse a record with a field too many or too few, which would misplace every value after it."""
    widths = [len(_split_cells(row, delimiter)) if '"' in row else row.count(delimiter) + 1 for row in rows]
    usual = Counter(widths).most_common(1)[0][0]
    if usual < minimum:
        line = lines[widths.index(usual)]
        raise InputError(
            f"{path}, line {line}: a record needs at least {minimum} fields, and this has {usual}"
        )
    for row, line, width in zip(rows, lines.tolist(), widths, strict=True):
        if width != usual and row.rstrip(_BLANK).count(delimiter) + 1 not in (usual, *standard):
            raise InputError(f"{path}, line {line}: {width} fields, where the other records have {usual}")
    if standard and (width := len(_split_cells(rows[0].rstrip(_BLANK), delimiter))) > max(standard) + 2:
        raise InputError(
            f"{path}, line {lines[0]}: {width} fields, where an EPW record has {max(standard)}; "
            "decimal commas need semicolons between the fields"
        )


def _parse_fields(
    path: str, rows: list[str], lines: Integers, delimiter: str, names: dict[int, str]
) -> Array:
    """Return a row of numbers for each of the named fields, with NaN where one is blank or left off."""
    # NumPy is quick on plain numbers, but lets an open quotation mark swallow the lines after it.
    if not any('"' in row for row in rows):
        with contextlib.suppress(ValueError):
            return np.loadtxt(rows, delimiter=delimiter, usecols=list(names), ndmin=2, comments=None).T
    parse = functools.cache(_parse_field)
    table = np.empty((len(names), len(rows)))
    for record, row in enumerate(rows):
        cells = _split_cells(row, delimiter)
        for field, (index, name) in enumerate(names.items()):
            try:
                table[field, record] = parse(cells[index] if index < len(cells) else "")
            except ValueError as error:
                raise InputError(
                    f"{path}, line {lines[record]}, {name} (field {index + 1}): {error}"
                ) from None
    return table


def _parse_field(cell: str) -> float:
    if cell == UNCALCULATED:
        raise ValueError("a formula with no stored value; let a spreadsheet program calculate and save it")
    return np.nan if NO_READING.fullmatch(cell) else parse_number(cell, ".,")  # EPW does not group thousands


def _split_cells(row: str, delimiter: str) -> list[str]:
    quoted = '"' in row and len(row) < csv.field_size_limit()
    cells = next(csv.reader([row], delimiter=delimiter)) if quoted else row.split(delimiter)
    return [cell.strip() for cell in cells]


def _read_tmy2(path: str, text: str, station: re.Match[str]) -> Records:
    """Return the records of a TMY2 file. pvlib cannot read one from text, or if its city has two words."""
    rows, lines = _record_lines(path, text, station[0].count("\n"))
    rows = [f" {row.strip()}" for row in rows]  # an editor may have taken off the blank that begins each
    whole = np.array([len(row) == _TMY2_WIDTH for row in rows])
    require(whole, path, lines, f"a TMY2 record has {_TMY2_WIDTH} characters, and this does not")

    def numbers(name: str, start: int, width: int) -> Array:
        cells = [row[start : start + width] for row in rows]
        sound = np.array([bool(re.fullmatch(r" *-?[0-9]+", cell)) for cell in cells])
        require(sound, path, lines, f"the {name} (from character {start + 1}) is not a number")
        return np.array([np.nan if cell == "9" * width else float(cell) for cell in cells])

    month, day, hour = (numbers(name, *place) for name, place in _TMY2_DATE.items())
    require(timeline.is_date(month, day), path, lines, "the month and day are not a date")
    require(np.isin(hour, np.arange(1, 25)), path, lines, "the hour must be from 1 to 24")
    time, leap_years = timeline.seconds_from_dates(np.zeros(len(rows)), month, day, hour * HOUR)
    labels = [field.label for field in _FIELDS.values()]
    T, dew_point, humidity, p, *sun = map(numbers, labels, *zip(*_TMY2_FIELDS, strict=True))
    latitude = f"{int(station[4]) + int(station[5]) / 60.0} {station['north']}"
    longitude = f"{int(station[7]) + int(station[8]) / 60.0} {station['east']}"
    cells = [latitude, longitude, station["zone"], station["elevation"]]
    site = _site_from(station["place"].rsplit(maxsplit=1), cells, f"{path}, line 1", ".")
    records = _make_records(path, site, lines, time, HOUR, [T / 10, dew_point / 10, humidity, p * 100, *sun])
    records.leap_years = leap_years
    records.columns = f"{path} (TMY2): took the standard fields for {', '.join(labels)}, and no others"
    return records
