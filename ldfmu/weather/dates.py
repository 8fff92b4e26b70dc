"""The records' times in the calendar."""

import calendar
import datetime
from typing import TYPE_CHECKING

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.tables.sources import import_pandas
from ldfmu.units.definitions import DAY
from ldfmu.weather import Weather

if TYPE_CHECKING:
    import pandas


def time_of_year(weather: Weather) -> Array:
    """Return the seconds from the New Year before each record to its middle, in local standard time."""
    middle = weather.time - weather.interval / 2.0
    days = [365 + (number in weather.leap_years) for number in range(int(middle[-1] // (365 * DAY)) + 1)]
    new_years = DAY * np.cumsum([0, *days])
    return middle - new_years[np.maximum(np.searchsorted(new_years, middle, side="right") - 1, 0)]


def time_index(weather: Weather) -> "pandas.DatetimeIndex":
    """The end of each record, with the offset from UTC if that is known."""
    first_year = weather.year or _year_like(weather)
    seconds = weather.time.copy()
    # A file may leave 29 February out of a leap year. The dates after it stay those of the file.
    start = 0.0
    for number in range(int(weather.time[-1] // (365 * DAY)) + 1):
        days = 365 + (number in weather.leap_years)
        if calendar.isleap(first_year + number) and days == 365:
            seconds[weather.time > start + 59 * DAY] += DAY
        start += days * DAY
    ends = np.datetime64(f"{first_year:04}-01-01") + np.round(seconds).astype("timedelta64[s]")
    index = import_pandas().DatetimeIndex(ends, name="time")
    if weather.utc_offset is None:
        return index
    return index.tz_localize(datetime.timezone(datetime.timedelta(hours=weather.utc_offset)))


def _year_like(weather: Weather) -> int:
    """For a typical year: the first from 2001 on that has its weekdays and its length."""
    days = int((weather.time[0] - 0.5 * weather.interval) // DAY)
    wanted = ((weather.first_weekday - days) % 7, 0 in weather.leap_years)
    return next(y for y in range(2001, 2029) if (calendar.weekday(y, 1, 1), calendar.isleap(y)) == wanted)
