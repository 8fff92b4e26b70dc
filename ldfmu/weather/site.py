"""The site of a weather file and its clock, as the file's first lines and the user state them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ldfmu.tables.header import is_number, split_cells
from ldfmu.tables.messages import Doubt, Flag, asking
from ldfmu.tables.numerals import NO_VALUE, parse_number
from ldfmu.units.definitions import HOUR, to_si
from ldfmu.units.spellings import squash
from ldfmu.weather.time_text import AMBIGUOUS_NAMES, Zone, parse_zone

# A number, then perhaps its hemisphere or unit, then perhaps a remark that some program has added.
_SITE_VALUE = re.compile(
    r"([-+\u2212]?[\d.,]+(?:e[-+]?\d+)?) ?\u00b0? ?([NSEW]|m|ft|meters|metres)? ?(?:[|#(].*)?", re.I
)
_POSITION = ("latitude", "longitude", "elevation")
_RANGES = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "utc_offset": (-12.0, 14.0),
    "elevation": (-500.0, 9000.0),
}
_WORDS = {
    squash(word): name
    for name, words in {
        "place": ("place", "city", "site", "station name"),
        "latitude": ("latitude", "lat"),
        "longitude": ("longitude", "lon", "long", "lng"),
        "elevation": ("elevation", "altitude", "elev", "el", "site elevation"),
        "clock": ("utc offset", "time zone", "tz", "times in"),
        "clock_seconds": ("utc offset seconds",),
        "local": ("local time zone",),
    }.items()
    for word in words
}
_ENTRY = re.compile(
    r'[#\s"]*([A-Za-z_ ]{2,20}?)\s*(?:\((m|ft|h|\u00b0|(?:decimal )?degrees)\))?[\s"]*[:=,;\t](.*)'
)


class Options(NamedTuple):
    """What a user says of a weather file, besides how to read its table."""

    zone: Zone | None  # of the site
    max_gap: float | None  # s
    site: dict[str, float]  # any of latitude, longitude and elevation

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any]) -> "Options":
        """Return the options among the checked keys of a case."""
        return cls(
            parse_zone(str(keys["weather_utc_offset"])) if "weather_utc_offset" in keys else None,
            keys["weather_max_gap"] * HOUR if "weather_max_gap" in keys else None,
            {name: keys[f"weather_{name}"] for name in _POSITION if f"weather_{name}" in keys},
        )


@dataclass
class Site:
    """Where a weather file is from, and on which clock. What is not known is None."""

    place: str = ""
    latitude: float | None = None
    longitude: float | None = None
    utc_offset: float | None = None
    elevation: float | None = None
    zone: Zone | None = None  # of the site, as a table's title gives it
    clock: Zone | None = None  # of the file's times, likewise
    local_time: bool = True  # False if the times stay in UTC, for want of the site's offset
    damaged: dict[str, str] = field(default_factory=dict)  # by field, why it is not known

    def set_from_text(self, name: str, text: str, where: str, decimal_mark: str = ".") -> None:
        """Set one of the numbers from a header's text. A fault leaves it unknown: it may not be needed."""
        try:
            setattr(self, name, site_value(name, text, decimal_mark))
        except ValueError as error:
            self.damaged[name] = f"{where}, {name}: {error}"

    def apply(self, options: Options, notes: list[str], *, replace: bool) -> None:
        """Take the user's values. Without `replace`, only what is lacking is taken, and the rest is noted."""
        for name, value in options.site.items():
            if replace or (own := getattr(self, name)) is None:
                setattr(self, name, value)
                self.damaged.pop(name, None)
            elif own != value:
                notes.append(f"the given {name} of {value:g} has no effect, since the file states {own:g}")


def site_value(name: str, text: str, decimal_mark: str) -> float | None:
    """Return degrees, hours or metres, or None for a blank or a missing-value code. Raises ValueError.

    An elevation such as 1.609 is refused unless the `decimal_mark` of its file is known to be the point.
    """
    if text.strip().casefold() in NO_VALUE:
        return None
    parts = _SITE_VALUE.fullmatch(text.strip()[:200])
    if not parts:
        raise ValueError(f"{text[:40]!r} is not a number")
    # Only an elevation can run into thousands.
    marks = ".," if name != "elevation" else decimal_mark.replace(",", "")
    value, mark = parse_number(parts[1], marks), (parts[2] or "").casefold()
    if np.isnan(value) or value in (-999.0, -9999.0, 9999.0):
        return None
    value = -abs(value) if mark in ("s", "w") else to_si(value, "ft") if mark == "ft" else value
    low, high = _RANGES[name]
    if not low <= value <= high:
        raise ValueError(f"{value:g} is not from {low:g} to {high:g}")
    return value - 360.0 if name == "longitude" and value > 180.0 else value


def offset_doubt(cause: str, longitude: float | None) -> Doubt:
    """Return the refusal that asks for the offset of the site's standard time from UTC."""
    if longitude is None:
        flag = Flag("utc-offset", (), placeholder="HOURS", stand_in="0")
        return asking("zone", f"{cause}. With the site's offset from UTC,", flag)
    offset = round(longitude / 15.0)
    cause = f"{cause}. If the site keeps UTC{offset:+}, as its longitude suggests,"
    return asking("zone", cause, Flag("utc-offset", (str(offset),)))


def read_site(path: str, title: Sequence[str], patterns: Mapping[str, str], decimal_mark: str) -> Site:
    """Return the site that the lines above a header give. A layout's `patterns` each capture one value."""
    site = Site()
    for number, name, value in _entries(title, patterns):
        where = f"{path}, line {number}"
        if name == "place":
            site.place = site.place or value.strip("-")
        elif name == "clock_seconds" and re.fullmatch(r"-?\d{1,5}", value):
            site.clock = parse_zone(f"{int(value) / HOUR:g}")
        elif name in ("clock", "local") and value.upper() not in AMBIGUOUS_NAMES:
            _set_zone(site, name, value, where)
        elif name in _POSITION:
            site.set_from_text(name, value, where, decimal_mark)
    return site


def _set_zone(site: Site, name: str, value: str, where: str) -> None:
    zone = parse_zone(value)
    if zone is None:
        site.set_from_text("utc_offset", value, where)  # for its message
        return
    if name == "clock":
        site.clock = site.clock or zone
    # "UTC" names a clock, but 0 is the offset of a site.
    if (zone != Zone() or re.search(r"\d", value)) and (name == "local" or not site.zone):
        site.zone = zone


def _is_station_line(cells: Sequence[str]) -> bool:
    """Return whether the cells are TMY3's: station, name, state and four numbers.

    SolarAnywhere gives station 0, and adds a remark.
    """
    if len(cells) < 7 or any(cells[8:]):
        return False
    if re.fullmatch(r"\d{5,6}", cells[0]):
        return not any(cells[7:])
    return cells[0] == "0" and not is_number(cells[1]) and all(map(is_number, cells[3:6]))


def _entries(title: Sequence[str], patterns: Mapping[str, str]) -> Iterator[tuple[int, str, str]]:
    """Yield the line, the field and the text of each value in a title."""
    names: list[str | None] = []
    for number, line in enumerate(title, 1):
        for key, pattern in patterns.items():
            if found := re.search(pattern, line):
                yield number, key, found[1]
        unquoted = re.sub(r'"[^"]*"', "", line)
        # Beside semicolons or tabs a comma is a decimal mark, but a station's line may have one in a remark.
        marks = [mark for mark in ";\t" if unquoted.count(mark) > (unquoted.count(",") >= 7)]
        cells = split_cells(line, marks[0] if marks else ",")
        words = [_WORDS.get(squash(cell)) for cell in cells]
        if _is_station_line(cells) and not names:
            fields = ("place", "clock", "latitude", "longitude", "elevation")
            values = [", ".join(filter(None, cells[1:3])), *cells[3:7]]
            yield from ((number, name, value) for name, value in zip(fields, values, strict=True))
        elif "latitude" in words and "longitude" in words:
            names = words  # their values are on the next line
        elif names and any(cells):
            yield from ((number, name, cell) for name, cell in zip(names, cells, strict=False) if name)
            names = []
        elif (entry := _ENTRY.fullmatch(line)) and (name := _WORDS.get(squash(entry[1]))):
            yield number, name, entry[3].strip(' \t,;"') + " ft" * (entry[2] == "ft")
