"""NREL's TMY2 files, whose fields have fixed widths.

pvlib reads them too, but only from a path, and not for a city whose name has a space.
"""

import re

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.units.definitions import HOUR, to_si
from ldfmu.weather import timeline
from ldfmu.weather.records import MAX_RECORDS, Records, Site, require

_STATION = re.compile(
    r"\s*\d{5} (?P<place>.{1,30}?) +(?P<zone>-?\d\d?) (?P<north>[NS]) +(\d\d?) +(\d\d?) "
    r"(?P<east>[EW]) +(\d{1,3}) +(\d\d?) +(?P<elevation>-?\d{1,4}) *\n"
)
# Each field's place in a record, from 0, and its width. A field of nines is missing.
_DATE = {"month": (3, 2), "day": (5, 2), "hour": (7, 2)}
_FIELDS = {  # each also with its unit, and its divisor
    "global_horizontal": (17, 4, "W/m2", 1.0),
    "direct_normal": (23, 4, "W/m2", 1.0),
    "diffuse_horizontal": (29, 4, "W/m2", 1.0),
    "T": (67, 4, "degC", 10.0),
    "dew_point": (73, 4, "degC", 10.0),
    "relative_humidity": (79, 3, "%", 1.0),
    "p": (84, 4, "hPa", 1.0),
}
_LABELS = {name: name.replace("_", " ") for name in _FIELDS} | {"T": "dry-bulb temperature", "p": "pressure"}
_WIDTH = 142  # characters of a record


def is_tmy2(text: str) -> bool:
    return bool(_STATION.match(text[:200]))


def read_tmy2(path: str, text: str) -> Records:
    station = _STATION.match(text[:200])
    assert station
    if text.count("\n") > MAX_RECORDS:
        raise InputError(f"{path}: more than the limit of {MAX_RECORDS:,} records")
    # Each record begins with a blank, which an editor may have taken off.
    _, *rows = [(line, f" {row.strip()}") for line, row in enumerate(text.split("\n"), 1) if row.strip()]
    if not rows:
        raise InputError(f"{path}: a header, but no records")
    lines = np.array([line for line, _ in rows])
    whole = np.array([len(row) == _WIDTH for _, row in rows])
    require(whole, path, lines, f"a TMY2 record has {_WIDTH} characters, and this does not")

    def field(name: str, start: int, width: int) -> Array:
        cells = [row[start : start + width] for _, row in rows]
        sound = np.array([bool(re.fullmatch(r" *-?[0-9]+", cell)) for cell in cells])
        require(sound, path, lines, f"the {name} (from character {start + 1}) is not a number")
        return np.array([np.nan if cell == "9" * width else float(cell) for cell in cells])

    month, day, hour = (field(name, *place) for name, place in _DATE.items())
    require(timeline.is_date(month, day), path, lines, "the month and day are not a date")
    require(np.isin(hour, np.arange(1, 25)), path, lines, "the hour must be from 1 to 24")
    time, leap_years = timeline.seconds_from_dates(np.zeros(len(rows)), month, day, hour * HOUR)
    values = {
        name: to_si(field(_LABELS[name], start, width) / divisor, unit)
        for name, (start, width, unit, divisor) in _FIELDS.items()
    }
    site = Site(", ".join(station["place"].rsplit(maxsplit=1)))
    for name, value in (
        ("latitude", f"{int(station[4]) + int(station[5]) / 60.0} {station['north']}"),
        ("longitude", f"{int(station[7]) + int(station[8]) / 60.0} {station['east']}"),
        ("utc_offset", station["zone"]),
        ("elevation", station["elevation"]),
    ):
        site.set_from_text(name, value, f"{path}, line 1")
    taken = f"{path} (TMY2): took the standard fields for {', '.join(_LABELS.values())}, and no others"
    return Records(path, site, lines, time, HOUR, values, dict(_LABELS), leap_years, columns=taken)
