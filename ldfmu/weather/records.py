"""What a format's reader hands over: the file's own records, in SI units but not yet checked."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.tables.numerals import NO_VALUE, parse_number
from ldfmu.units.definitions import DAY as DAY
from ldfmu.units.definitions import HOUR as HOUR
from ldfmu.units.definitions import to_si
from ldfmu.weather.zones import Zone

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

MAX_BYTES = 100_000_000
MAX_RECORDS = 1_000_000
RADIATION = ("global_horizontal", "direct_normal", "diffuse_horizontal")

# A number, then perhaps its hemisphere or unit, then perhaps a remark that some program has added.
_SITE_VALUE = re.compile(
    r"([-+\u2212]?[\d.,]+(?:e[-+]?\d+)?) ?\u00b0? ?([NSEW]|m|ft|meters|metres)? ?(?:[|#(].*)?", re.I
)
SITE_RANGES = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "utc_offset": (-12.0, 14.0),
    "elevation": (-500.0, 9000.0),
}


@dataclass
class Site:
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
    low, high = SITE_RANGES[name]
    if not low <= value <= high:
        raise ValueError(f"{value:g} is not from {low:g} to {high:g}")
    return value - 360.0 if name == "longitude" and value > 180.0 else value


@dataclass
class Records:
    """`values` holds T, dew_point and wet_bulb [K], relative_humidity [1], w [kg/kg], p [Pa] and the
    RADIATION [W/m2], as far as the file has them. NaN and impossible numbers both mean missing."""

    path: str
    site: Site
    lines: Integers  # of each record in the file
    time: Array  # s from 1 January to the end of each record
    interval: float  # s
    values: dict[str, Array]
    fields: dict[str, str]  # what the file calls each of the values
    leap_years: frozenset[int] = frozenset()  # counted from 0, the first record's year
    new_year_weekday: int = 6  # Sunday, as in the EPW files of typical years
    year: int | None = None  # of the first record, if the dates are real ones
    ends_known: bool = True  # False if the times may as well be the starts or middles of the intervals
    # s from `time` to each clock whose midnight may show whether they are, the likeliest first
    clocks: tuple[float, ...] = (0.0,)
    unit_doubt: InputError | None = None  # the likelier cause, should the values be refused
    max_gap: float | None = None  # s; the longest that is filled, if the user has said
    columns: str = ""  # which of the file's were taken for what
    notes: list[str] = field(default_factory=list)  # assumptions that the user should hear of


def require(valid: Mask, path: str, lines: Integers, cause: str) -> None:
    """Raise InputError with the line of the first record that is not valid, if there is one."""
    if not valid.all():
        raise InputError(f"{path}, line {lines[np.argmin(valid)]}: {cause}")
