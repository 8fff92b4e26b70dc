"""From dates to seconds since 1 January, and the interval of the records."""

import calendar
import datetime
from dataclasses import replace

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.units.definitions import DAY, HOUR, MINUTE
from ldfmu.weather.records import Integers, Mask, Records, require

MAX_INTERVAL = 6 * HOUR
MAX_YEARS = 200
_ROUND_INTERVALS = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360)]
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS_BEFORE = np.cumsum(_MONTH_DAYS) - _MONTH_DAYS


def is_date(month: Array, day: Array) -> Mask:
    """Which of these are days of some year."""
    known = np.isin(month, np.arange(1, 13)) & np.isin(day, np.arange(1, 32))
    length = _MONTH_DAYS[np.where(known, month, 1).astype(np.int64) - 1] + (month == 2)
    return known & (day <= length)


def day_of_year(month: int, day: int, leap: bool) -> int:
    """Days since 1 January."""
    return int(_DAYS_BEFORE[month - 1]) + day - 1 + (leap and month > 2)


def years_passed(month: Array) -> Integers:
    """How many New Years lie before each record. At each, the month drops by more than 6."""
    return np.cumsum(np.diff(month, prepend=month[0]) < -6)


def seconds_from_dates(year: Array, month: Array, day: Array, clock: Array) -> tuple[Array, frozenset[int]]:
    """Seconds since 1 January, and which years (counted from 0) are leap years. `clock` is in seconds.

    A typical year takes each month from another year, so New Year is found from the order of the months,
    and a leap year from its records of 29 February. Only a file that starts later relies on its year.
    """
    passed = years_passed(month)
    # 29 February 00:00 is also how 28 February 24:00 gets written.
    leap_years = set(passed[(month == 2) & (day == 29) & (clock > 0.0)].tolist())
    if month[0] > 2 and is_real_calendar(year, month) and calendar.isleap(int(year[0])):
        leap_years.add(0)
    leap = np.isin(np.arange(passed[-1] + 1), list(leap_years))
    year_starts = np.cumsum(365 + leap) - (365 + leap)
    days = year_starts[passed] + _DAYS_BEFORE[month.astype(np.int64) - 1] + (leap[passed] & (month > 2))
    return (days + day - 1.0) * DAY + clock, frozenset(leap_years)


def leap_years_of_elapsed(time: Array) -> frozenset[int]:
    """Without dates, the only sign of a leap year is that the records end with its 366th day."""
    return frozenset([0] if round(time[-1]) == 366 * DAY and time[0] <= DAY else [])


def is_real_calendar(year: Array, month: Array) -> bool:
    """Whether the years are those of one unbroken stretch of time."""
    return bool(1000 <= year[0] <= 9000 and (year == year[0] + years_passed(month)).all())


def require_consecutive_years(path: str, lines: Integers, year: Array, month: Array) -> None:
    """Refuse real years with one left out between them. Typical years may follow each other freely."""
    jumps = np.diff(year, prepend=year[0])
    new_year = np.diff(years_passed(month), prepend=0) > 0
    # Only a change of month within a year can show that the years are real ones.
    if (np.diff(month) == 1).any() and not jumps[~new_year].any():
        require(np.isin(jumps, (0, 1)), path, lines, "the year does not follow on from the record before")


def new_year_weekday(year: float) -> int:
    """The weekday of 1 January; Monday is 0."""
    return datetime.date(int(year), 1, 1).weekday()


def usual_interval(path: str, lines: Integers, time: Array) -> float:
    """The step [s] that most records are apart."""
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
    """The shortest round interval that some of the records keep; else the one that suits their density."""
    for interval in _ROUND_INTERVALS:
        kept = len(np.unique(np.round(time[on_step(time, interval)] / interval)))
        if kept >= max(0.8 * np.ptp(time) / interval, 2) and interval <= max(HOUR, median_step):
            return interval
    return next((interval for interval in _ROUND_INTERVALS if interval >= median_step), median_step)


def on_step(time: Array, interval: float) -> Mask:
    """The records that lie as far past a whole interval as most do."""
    sixtieths = np.round(time / interval * 60.0).astype(np.int64) % 60
    position = (time - time[np.argmax(sixtieths == np.bincount(sixtieths).argmax())]) / interval
    return np.abs(position - np.round(position)) <= 0.05


def begin_in_the_year(records: Records, present: Mask) -> tuple[Records, Mask]:
    """Return the records with the times at their ends, counted from the first record's New Year."""
    time, interval = records.time, records.interval
    if not records.ends_known:
        # If the first interval would begin on the day before, the times mark starts or middles.
        phases = [phase for clock in records.clocks if (phase := (time[0] + clock) % DAY) <= interval]
        time = time + (interval - phases[0] if phases else 0.0)
    moved = int((time[0] - interval) // interval)  # whole intervals from New Year to the start
    typical = records.year is None and len(time) * interval == (365 + (0 in records.leap_years)) * DAY
    if typical and 0 < abs(moved) * interval < DAY:
        # A typical year has no year before or after it, so its hours past one end belong at the other.
        values = {name: np.roll(column, moved) for name, column in records.values.items()}
        rolled = replace(
            records, time=time - moved * interval, lines=np.roll(records.lines, moved), values=values
        )
        return rolled, np.roll(present, moved)
    days = 365 + (0 in records.leap_years)
    if time[0] - interval >= days * DAY and records.year:  # another zone has taken it past New Year
        return replace(
            records,
            time=time - days * DAY,
            year=records.year + 1,
            leap_years=frozenset(number - 1 for number in records.leap_years if number),
            new_year_weekday=(records.new_year_weekday + days) % 7,
        ), present
    if moved >= 0:
        return replace(records, time=time), present
    year = records.year and records.year - 1
    leap = bool(year and calendar.isleap(year))
    return replace(
        records,
        time=time + (365 + leap) * DAY,
        year=year,
        leap_years=frozenset([number + 1 for number in records.leap_years] + [0] * leap),
        new_year_weekday=(records.new_year_weekday - 1 - leap) % 7,
    ), present


def months_and_weekday(records: Records) -> tuple[Integers, int]:
    """The month (1-12) in the middle of each record, and the weekday of the first; Monday is 0."""
    days = (records.time - 0.5 * records.interval) // DAY
    lengths = np.tile(_MONTH_DAYS, (int(days[-1]) // 365 + 1, 1))
    lengths[np.isin(np.arange(len(lengths)), list(records.leap_years)), 1] = 29
    month = np.searchsorted(np.cumsum(lengths), days, side="right") % 12 + 1
    return month.astype(np.int64), (records.new_year_weekday + int(days[0])) % 7
