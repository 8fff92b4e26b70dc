"""Time zones as files and users name them."""

import datetime
import functools
import re
from dataclasses import dataclass
from importlib import resources
from zoneinfo import ZoneInfo

from ldfmu.units.definitions import HOUR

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
        """The offset [h] of standard time: the smaller of those in January and July."""
        if not self.rules:
            return self.offset - self.summer
        days = [datetime.datetime(year or 2020, month, 15) for month in (1, 7)]
        return min(self.offset_at(day) for day in days)

    def offset_at(self, clock: datetime.datetime) -> float:
        offset = self.rules.utcoffset(clock) if self.rules else None
        return self.offset if offset is None else offset.total_seconds() / HOUR


@functools.lru_cache(maxsize=256)
def parse_zone(text: str) -> Zone | None:
    """From "-5", "+05:30", "GMT-05:00", "CEST" or "Europe/Berlin". None for anything else."""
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
