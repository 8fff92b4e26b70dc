"""What the lines above a table's header say of the site and the clock."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ldfmu.tables.header import is_number, split_cells
from ldfmu.units.definitions import HOUR
from ldfmu.units.spellings import squash
from ldfmu.weather.records import Site
from ldfmu.weather.zones import AMBIGUOUS_NAMES, Zone, parse_zone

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


def read_site(path: str, title: Sequence[str], patterns: Mapping[str, str], decimal_mark: str) -> Site:
    """`patterns` are a layout's own, each with a group for the value of its field."""
    site = Site()
    for number, name, value in _entries(title, patterns):
        where = f"{path}, line {number}"
        if name == "place":
            site.place = site.place or value.strip("-")
        elif name == "clock_seconds" and re.fullmatch(r"-?\d{1,5}", value):
            site.clock = parse_zone(f"{int(value) / HOUR:g}")
        elif name in ("clock", "local") and value.upper() not in AMBIGUOUS_NAMES:
            _set_zone(site, name, value, where)
        elif name in ("latitude", "longitude", "elevation"):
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
    """TMY3's: station, name, state, then four numbers. SolarAnywhere gives station 0, and adds a remark."""
    if len(cells) < 7 or any(cells[8:]):
        return False
    if re.fullmatch(r"\d{5,6}", cells[0]):
        return not any(cells[7:])
    return cells[0] == "0" and not is_number(cells[1]) and all(map(is_number, cells[3:6]))


def _entries(title: Sequence[str], patterns: Mapping[str, str]) -> Iterator[tuple[int, str, str]]:
    """The line, the field and the text of each value."""
    names: list[str | None] = []
    for number, line in enumerate(title, 1):
        for field, pattern in patterns.items():
            if found := re.search(pattern, line):
                yield number, field, found[1]
        unquoted = re.sub(r'"[^"]*"', "", line)
        # Beside semicolons or tabs a comma is a decimal mark, but a station's line may have one in a remark.
        marks = [mark for mark in ";\t" if unquoted.count(mark) > (unquoted.count(",") >= 7)]
        cells = split_cells(line, marks[0] if marks else ",")
        words = [_WORDS.get(squash(cell)) for cell in cells]
        if _is_station_line(cells) and not names:
            values = [", ".join(filter(None, cells[1:3])), *cells[3:7]]
            for field, value in zip(
                ("place", "clock", "latitude", "longitude", "elevation"), values, strict=True
            ):
                yield number, field, value
        elif "latitude" in words and "longitude" in words:
            names = words  # their values are on the next line
        elif names and any(cells):
            yield from ((number, name, cell) for name, cell in zip(names, cells, strict=False) if name)
            names = []
        elif (entry := _ENTRY.fullmatch(line)) and (name := _WORDS.get(squash(entry[1]))):
            yield number, name, entry[3].strip(' \t,;"') + " ft" * (entry[2] == "ft")
