"""The records' times in the calendar: from dates to seconds since 1 January and back, and their interval."""

import calendar
import datetime
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.tables.sources import import_pandas
from ldfmu.units.definitions import DAY, HOUR, MINUTE
from ldfmu.weather.records import Integers, Mask, Records, Weather, require

if TYPE_CHECKING:
    import pandas

MAX_INTERVAL = 6 * HOUR
MAX_YEARS = 200
_ROUND_INTERVALS = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360)]
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS_BEFORE = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS


def is_date(month: Array, day: Array) -> Mask:
    """Return which of these months and days are days of some year."""
    known = np.isin(month, np.arange(1, 13)) & np.isin(day, np.arange(1, 32))
    length = _MONTH_DAYS[np.where(known, month, 1).astype(np.int64) - 1] + (month == 2)
    return known & (day <= length)


def day_of_year(month: int, day: int, leap: bool) -> int:
    """Return the days from 1 January to a date."""
    return int(_DAYS_BEFORE[month - 1]) + day - 1 + (leap and month > 2)


def years_passed(month: Array | Integers) -> Integers:
    """Return how many New Years lie before each record. At each, the month drops by more than 6."""
    return np.cumsum(np.diff(month, prepend=month[0]) < -6)


def _new_years(leap_years: Collection[int], count: int) -> Integers:
    """Return the days from the first New Year to each of `count`. `leap_years` are counted from 0."""
    return np.cumsum([0, *(365 + (number in leap_years) for number in range(count - 1))])


def seconds_from_dates(year: Array, month: Array, day: Array, clock: Array) -> tuple[Array, frozenset[int]]:
    """Return the seconds since 1 January, and the leap years, counted from 0. `clock` is in seconds.

    A typical year takes each month from another year, so New Year is found from the order of the months,
    and a leap year from its records of 29 February. Only a file that starts later relies on its year.
    """
    passed = years_passed(month)
    # 29 February 00:00 is also how 28 February 24:00 gets written.
    leap_years = set(passed[(month == 2) & (day == 29) & (clock > 0.0)].tolist())
    if month[0] > 2 and is_real_calendar(year, month) and calendar.isleap(int(year[0])):
        leap_years.add(0)
    days = _new_years(leap_years, passed[-1] + 1)[passed] + _DAYS_BEFORE[month.astype(np.int64) - 1]
    days += np.isin(passed, list(leap_years)) & (month > 2)
    return (days + day - 1.0) * DAY + clock, frozenset(leap_years)


def leap_years_of_elapsed(time: Array) -> frozenset[int]:
    """Return the leap years of records without dates: the first, if they end with its 366th day."""
    return frozenset([0] if round(time[-1]) == 366 * DAY and time[0] <= DAY else [])


def is_real_calendar(year: Array, month: Array) -> bool:
    """Return whether the years are those of one unbroken stretch of time."""
    return bool(1000 <= year[0] <= 9000 and (year == year[0] + years_passed(month)).all())


def require_consecutive_years(path: str, lines: Integers, year: Array, month: Array) -> None:
    """Refuse real years with one left out between them. Typical years may follow each other freely."""
    jumps = np.diff(year, prepend=year[0])
    new_year = np.diff(years_passed(month), prepend=0) > 0
    # Only a change of month within a year can show that the years are real ones.
    if (np.diff(month) == 1).any() and not jumps[~new_year].any():
        require(np.isin(jumps, (0, 1)), path, lines, "the year does not follow on from the record before")


def usual_interval(path: str, lines: Integers, time: Array) -> float:
    """Return the step [s] that most records are apart."""
    if len(time) < 2:
        raise InputError(f"{path}: at least two records are needed, to tell their interval")
    require(np.abs(time) < MAX_YEARS * 366 * DAY, path, lines, f"the time is not within {MAX_YEARS} years")
    if not -HOUR <= time[0] <= 366 * DAY:
        raise InputError(
            f"{path}, line {lines[0]}: the first time is {time[0] / DAY:.0f} days from 1 January; "
            "count from the start of that record's year, or give dates"
        )
    steps = np.diff(time)
    if not (steps >= 0.5).any():
        raise InputError(f"{path}, line {lines[1]}: time does not advance; put the oldest record first")
    # Loggers' clocks jitter, and spreadsheets round.
    whole_minutes = np.round(steps / MINUTE) * MINUTE
    steps = np.where(np.abs(steps - whole_minutes) < 0.02 * whole_minutes, whole_minutes, np.round(steps))
    candidates, counts = np.unique(steps[steps > 0.0], return_counts=True)
    interval = float(candidates[np.argmax(counts)]) if len(candidates) else 1.0
    if len(candidates) and counts.max() < 0.6 * counts.sum():
        interval = _interval_of_uneven(time, float(np.quantile(steps[steps > 0.0], 0.5, method="lower")))
    if interval > MAX_INTERVAL:
        raise InputError(
            f"{path}, line {lines[1]}: the records are {interval / HOUR:g} h apart, "
            f"and the limit is {MAX_INTERVAL / HOUR:g} h"
        )
    return interval


def _interval_of_uneven(time: Array, median_step: float) -> float:
    """Return the shortest round interval that some records keep, or else the one that suits their density."""
    for interval in _ROUND_INTERVALS:
        kept = len(np.unique(np.round(time[on_step(time, interval)] / interval)))
        if kept >= max(0.8 * np.ptp(time) / interval, 2) and interval <= max(HOUR, median_step):
            return interval
    return next((interval for interval in _ROUND_INTERVALS if interval >= median_step), median_step)


def on_step(time: Array, interval: float) -> Mask:
    """Return the records that lie as far past a whole interval as most do."""
    sixtieths = np.round(time / interval * 60.0).astype(np.int64) % 60
    position = (time - time[np.argmax(sixtieths == np.bincount(sixtieths).argmax())]) / interval
    return np.abs(position - np.round(position)) <= 0.05


def begin_in_the_year(records: Records) -> None:
    """Move the times to the records' ends, and count them from the first record's New Year."""
    time, interval, year = records.time, records.interval, records.year
    if not records.ends_known:
        # If the first interval would begin on the day before, the times mark starts or middles.
        phases = [phase for clock in records.clocks if (phase := (time[0] + clock) % DAY) <= interval]
        time += interval - phases[0] if phases else 0.0
    moved = int((time[0] - interval) // interval)  # whole intervals from New Year to the start
    days = 365 + (0 in records.leap_years)
    if year is None and len(time) * interval == days * DAY and 0 < abs(moved) * interval < DAY:
        # A typical year has no year before or after it, so its hours past one end belong at the other.
        records.keep(np.roll(np.arange(len(time)), moved))
        records.present = np.roll(records.present, moved)
        time -= moved * interval
    elif year and time[0] - interval >= days * DAY:  # another zone has taken it past New Year
        records.leap_years = frozenset(number - 1 for number in records.leap_years if number)
        records.year, records.new_year_weekday = year + 1, (records.new_year_weekday + days) % 7
        time -= days * DAY
    elif moved < 0:
        leap = bool(year and calendar.isleap(year - 1))
        records.leap_years = frozenset([number + 1 for number in records.leap_years] + [0] * leap)
        records.year, records.new_year_weekday = year and year - 1, (records.new_year_weekday - 1 - leap) % 7
        time += (365 + leap) * DAY


def months_and_weekday(records: Records) -> tuple[Integers, int]:
    """Return the month (1-12) in the middle of each record, and the weekday of the first; Monday is 0."""
    days = (records.time - 0.5 * records.interval) // DAY
    lengths = np.tile(_MONTH_DAYS, (int(days[-1]) // 365 + 1, 1))
    lengths[np.isin(np.arange(len(lengths)), list(records.leap_years)), 1] = 29
    month = np.searchsorted(np.cumsum(lengths), days, side="right") % 12 + 1
    return month.astype(np.int64), (records.new_year_weekday + int(days[0])) % 7


def time_of_year(weather: Weather) -> Array:
    """Return the seconds from the New Year before each record to its middle, in local standard time."""
    middle = weather.time - weather.interval / 2.0
    new_years = DAY * _new_years(weather.leap_years, int(middle[-1] // (365 * DAY)) + 1)
    return middle - new_years[np.maximum(np.searchsorted(new_years, middle, side="right") - 1, 0)]


def same_dates(time: Array, leap_years: Collection[int], others: Collection[int], later: int) -> Array:
    """Return the times [s] of the same dates in a calendar whose leap years are `others`, `later` years on.

    Where that calendar has no 29 February, the day before stands in.
    """
    year, day = _year_and_day(time, leap_years)
    leap, other = np.isin(year, list(leap_years)), np.isin(year + later, list(others))
    day = day - (leap & ~other & (day >= 59)) + (other & ~leap & (day >= 59))
    new_year = _new_years(others, max(int(year.max()) + later, 0) + 1)[np.maximum(year + later, 0)]
    return (new_year + 365 * np.minimum(year + later, 0) + day) * DAY + time % DAY


def _year_and_day(time: Array, leap_years: Collection[int]) -> tuple[Integers, Integers]:
    """Return the years and the days of the year of some times [s], both counted from 0."""
    days = (time // DAY).astype(np.int64)
    new_years = _new_years(leap_years, max(int(days.max()), 0) // 365 + 1)
    year = np.maximum(np.searchsorted(new_years, days, side="right") - 1, 0)
    return year, days - new_years[year]


def in_words(time: float, first_year: int | None, leap_years: Collection[int]) -> str:
    """Return a time [s] as a date for a message, such as "1 Jul 2023 14:00". Midnight is left out."""
    year, day = (int(part[0]) for part in _year_and_day(np.array([time]), leap_years))
    moment = datetime.datetime(2020 + (year not in leap_years), 1, 1) + datetime.timedelta(day, time % DAY)
    which = f" {first_year + year - (day < 0)}" if first_year else f" of year {year + 1}" * bool(year)
    return f"{moment.day} {moment:%b}{which}" + f" {moment:%H:%M}" * bool(time % DAY)


def time_index(weather: Weather) -> "pandas.DatetimeIndex":
    """Return the end of each record, with the offset from UTC if that is known."""
    first_year = weather.year or _year_like(weather)
    seconds = weather.time.copy()
    # A file may leave 29 February out of a leap year. The dates after it stay those of the file.
    for number, start in enumerate(_new_years(weather.leap_years, int(seconds[-1] // (365 * DAY)) + 1)):
        if calendar.isleap(first_year + number) and number not in weather.leap_years:
            seconds[weather.time > (start + 59) * DAY] += DAY
    ends = np.datetime64(f"{first_year:04}-01-01") + np.round(seconds).astype("timedelta64[s]")
    index = import_pandas().DatetimeIndex(ends, name="time")
    if weather.utc_offset is None:
        return index
    return index.tz_localize(datetime.timezone(datetime.timedelta(hours=weather.utc_offset)))


def _year_like(weather: Weather) -> int:
    """Return for a typical year the first real one from 2001 on that has its weekdays and its length."""
    days = int((weather.time[0] - 0.5 * weather.interval) // DAY)
    wanted = ((weather.first_weekday - days) % 7, 0 in weather.leap_years)
    return next(y for y in range(2001, 2029) if (calendar.weekday(y, 1, 1), calendar.isleap(y)) == wanted)
