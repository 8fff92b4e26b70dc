"""Dates, times of day and time zones, as files and users write them.

dateutil reads only the dates that have words. It refuses 24:00 and a 29 February without a year, decides
between day and month row by row, and turns the sign of "GMT-05:00".
"""

import datetime
import functools
import re
import unicodedata
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ldfmu.units.definitions import HOUR, MINUTE

_CLOCK = re.compile(
    r"(?:^|[\sT,_]+|(?<=日))(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[AP]\.?M\b))"
    r"\s*(?:(?P<am_pm>[AP])\.? ?M\b\.?)?"
    r"\s*(?P<zone>(?:[A-Z][A-Z_/]{0,40} ?)?(?:[-+]\d\d?(?::?\d\d)?)?)(?:\[\S+\])?$",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T:_ ]?(\d\d)(\d\d)?(\d\d)?(Z)?)?")  # as 202307011400
_NUMERIC = re.compile(r"(\d{1,4})([-/. 年]) ?(\d\d?)(?:[-/. 月] ?(\d{1,4}))?[.日]?")

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+]?)(\d\d?)(?::?([0-5]\d)|([.,]\d+))? ?h?", re.IGNORECASE)
# Offset from UTC [h]: the short name of standard time, then of summer time.
_SHORT_NAMES = (
    *((0, "WET WEST"), (1, "CET CEST"), (1, "MEZ MESZ"), (2, "EET EEST"), (2, "SAST"), (3, "MSK")),
    *((8, "SGT"), (8, "HKT"), (8, "AWST"), (9, "JST"), (9, "KST"), (9.5, "ACST ACDT"), (10, "AEST AEDT")),
    *((12, "NZST NZDT"), (-5, "EST EDT"), (-6, "CST CDT"), (-7, "MST MDT"), (-8, "PST PDT")),
    *((-9, "AKST AKDT"), (-10, "HST"), (-4, "AST ADT"), (0, "GMT BST")),
)
AMBIGUOUS_NAMES = ("CST", "IST", "AST")  # each is used on more than one continent
_UTC_NAMES = ("Z", "UTC", "UT", "GMT", "ETC/UTC", "ETC/GMT")


class Date(NamedTuple):
    year: int  # 0 if there is none
    month: int
    day: int
    ambiguous: bool = False  # as 07/01/2023 is: the month and the day may have to be swapped


def is_compact(stamp: str) -> bool:
    return bool(_COMPACT.fullmatch(stamp))


def split_stamp(stamp: str) -> tuple[str, float | None, str]:
    """Return the date's text, the time of day [s] if there is one, and the zone's text. Raises ValueError."""
    if compact := _COMPACT.fullmatch(stamp):
        year, month, day, hours, minutes, seconds, zone = compact.groups()
        time = f" {hours}:{minutes or '00'}:{seconds or '00'}{zone or ''}" if hours else ""
        stamp = f"{year}-{month}-{day}{time}"
    stamp = stamp[:80] if stamp.isascii() else unicodedata.normalize("NFKC", stamp[:80])
    clock = _CLOCK.search(stamp)
    if not clock:
        return stamp, None, ""
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if minute > 59 or second > 60.0 or (clock["am_pm"] and hour > 12):
        raise ValueError
    if clock["am_pm"]:
        hour = hour % 12 + 12 * (clock["am_pm"].upper() == "P")
    return stamp[: clock.start()], hour * HOUR + minute * MINUTE + second, clock["zone"].strip()


@functools.lru_cache(maxsize=64)  # the rows of one day share their date
def parse_date(text: str) -> Date:
    """Return the date that a text gives. Raises ValueError for text that is no date."""
    if not (date := _NUMERIC.fullmatch(text)):
        return _worded_date(text)
    first, mark, second, third = int(date[1]), date[2], int(date[3]), date[4]
    if len(date[1]) == 4 and third:  # 2023-07-01
        return Date(first, second, int(third))
    if len(date[1]) > 2 or (mark == "." and not third and not text.endswith(".")):
        raise ValueError
    year = int(third or 0)
    year += 0 if not third or len(third) == 4 else 2000 if year < 50 else 1900
    return Date(year, second, first) if mark == "." else Date(year, first, second, ambiguous=True)


def _worded_date(text: str) -> Date:
    """Return a date that is written as "1 July 2023", "01-Jul-23" or "Sat, July 1st 2023"."""
    from dateutil import parser

    if not re.search("[A-Za-z]{3}", text):
        raise ValueError
    try:
        # The parser takes what the text lacks from the default, so two defaults show what that is.
        one, other = (parser.parse(text, default=datetime.datetime(2000 + 4 * n, n, n)) for n in (1, 3))
    except OverflowError:
        raise ValueError from None
    if (one.month, one.day) != (other.month, other.day) or one.time() != datetime.time():
        raise ValueError
    return Date(one.year if one.year == other.year else 0, one.month, one.day)


@dataclass(frozen=True)
class Zone:
    """A clock. With `rules` its offset changes with the date."""

    offset: float = 0.0  # h from UTC
    summer: bool = False  # whether that is an hour ahead of standard time
    rules: ZoneInfo | None = None

    @property
    def is_utc(self) -> bool:
        return self == Zone()

    def standard_offset(self, year: int | None) -> float:
        """Return the offset [h] of standard time: the smaller of those in January and July."""
        if not self.rules:
            return self.offset - self.summer
        days = [datetime.datetime(year or 2020, month, 15) for month in (1, 7)]
        return min(self.offset_at(day) for day in days)

    def offset_at(self, clock: datetime.datetime) -> float:
        offset = self.rules.utcoffset(clock) if self.rules else None
        return self.offset if offset is None else offset.total_seconds() / HOUR


@functools.lru_cache(maxsize=256)
def parse_zone(text: str) -> Zone | None:
    """Return the zone of "-5", "+05:30", "GMT-05:00", "CEST" or "Europe/Berlin", or None for other text."""
    text = text.strip().replace("\N{MINUS SIGN}", "-").upper()
    if text in _UTC_NAMES:
        return Zone()
    if parts := _OFFSET.fullmatch(text):
        hours = float(parts[2] + (parts[4] or "").replace(",", ".")) + int(parts[3] or 0) / 60.0
        hours = -hours if parts[1] == "-" else hours
        return Zone(hours + 0.0) if -12.0 <= hours <= 14.0 else None
    for offset, names in _SHORT_NAMES:
        if text in names.split():
            summer = names.split().index(text)
            return Zone(float(offset + summer), bool(summer))
    name = _zone_names().get(text.replace(" ", "_")) if len(text) > 4 else None
    return Zone(rules=ZoneInfo(name)) if name else None


@functools.cache
def _zone_names() -> dict[str, str]:
    import tzdata  # Windows has no such database of its own

    return {name.upper(): name for name in (resources.files(tzdata) / "zones").read_text("ascii").split()}
