"""The dates that a model runs through, and the calendar of a finished run."""

import dataclasses
from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ldfmu.energyplus_host.model import Model
from ldfmu.units.definitions import DAY, HOUR
from ldfmu.weather import Weather
from ldfmu.weather.records import Integers
from ldfmu.weather.timeline import years_passed

WEEKDAYS = (b"Monday", b"Tuesday", b"Wednesday", b"Thursday", b"Friday", b"Saturday", b"Sunday")
_LEAP_YEAR = 2016  # in which every date exists


class Calendar(NamedTuple):
    """Each hour of a run's weather periods."""

    month: Integers
    day: Integers  # of the month
    weekday: Integers  # Monday is 0

    @property
    def leap_day(self) -> Integers:
        return np.flatnonzero((self.month == 2) & (self.day == 29))

    def hour_of_year(self) -> Integers:
        """Return each hour's row in a table of one year, which is a leap year if the run has a leap day."""
        year = _LEAP_YEAR + (not len(self.leap_day))
        firsts = np.array([date(year, month, 1).timetuple().tm_yday - 1 for month in range(1, 13)])
        return (firsts[self.month - 1] + self.day - 1) * 24 + np.arange(len(self.day)) % 24

    def laid_on(self, year: Weather) -> Weather:
        """Return records for these hours at the weather's site. Their air is left at 0.

        Between two run periods the time skips as many days as keep the weekdays right.
        """
        skipped = np.cumsum((np.diff(self.weekday[::24], prepend=self.weekday[0] - 1) - 1) % 7)
        time = HOUR * np.arange(1, len(self.day) + 1) + DAY * np.repeat(skipped, 24)
        return dataclasses.replace(
            year,
            interval=HOUR,
            time=time,
            T=0.0 * time,
            w=0.0 * time,
            p=0.0 * time,
            month=self.month,
            first_weekday=int(self.weekday[0]),
            leap_years=tuple(np.unique(years_passed(self.month)[self.leap_day]).tolist()),
        )


def times_through(model: Model) -> int | None:
    """Return how often the run periods pass through the dates: 1 if none comes twice, or else the years.

    Returns None if some dates come more often than others, as in a year and a half.
    """
    passes: Counter[tuple[int, int]] = Counter()
    for period in model.all("RunPeriod"):
        begins = int(period.begin_month), int(period.begin_day_of_month)
        ends = int(period.end_month), int(period.end_day_of_month)
        dated = period.begin_year and period.end_year
        years = int(period.end_year) - int(period.begin_year) if dated else int(ends < begins)
        for day in (date(_LEAP_YEAR, 1, 1) + timedelta(days) for days in range(366)):
            at = day.month, day.day
            passes[at] += years + 1 - (at < begins) - (at > ends)
    del passes[2, 29]
    most = max(passes.values())
    return max(most, 1) if most <= 1 or most == min(passes.values()) else None
