"""Weather records: as a format's reader hands them over, and as a run gets them after their repair."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.progress import log
from ldfmu.tables.messages import announce_columns
from ldfmu.weather.site import Site

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

MAX_BYTES = 100_000_000
MAX_RECORDS = 1_000_000
RADIATION = ("global_horizontal", "direct_normal", "diffuse_horizontal")
# Of humidity, in order of preference. EnergyPlus too takes relative humidity before the dew point.
MEASURES = ("w", "relative_humidity", "dew_point", "wet_bulb")


@dataclass
class Records:
    """A file's own records, in SI units. The steps of their repair change them in place.

    `values` holds T, dew_point and wet_bulb [K], relative_humidity [1], w [kg/kg], p [Pa] and the
    RADIATION [W/m2], as far as the file has them. NaN and impossible numbers both mean missing.
    """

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
    # Once the records are evenly spaced: which of them the file has. The others were added.
    present: Mask = field(default_factory=lambda: np.zeros(0, dtype=bool))
    repairs: list[tuple[str, Integers]] = field(default_factory=list)  # each kind, with its lines

    def where(self, row: int, what: str) -> str:
        """Return the file, the line and the field of a value, to begin a message with."""
        return f"{self.path}, line {self.lines[row]}, {what}"

    def keep(self, rows: slice | Integers) -> None:
        """Keep only the values and the lines of these rows, in their order."""
        self.lines = self.lines[rows]
        self.values = {name: column[rows] for name, column in self.values.items()}

    def log_repair(self, what: str, rows: Mask) -> None:
        """Note that these rows were repaired, if there are any."""
        if rows.any():
            self.repairs.append((what, self.lines[rows]))

    @property
    def repair_count(self) -> int:
        return sum(len(lines) for _, lines in self.repairs)

    def warning(self) -> str | None:
        """Return one warning that names every repair and every note, or None if there are none."""
        parts = [
            f"{what} ({f'{len(lines)} times from ' if len(lines) > 1 else ''}line {lines[0]})"
            for what, lines in self.repairs
        ]
        count = f"{self.repair_count} repair{'s' * (self.repair_count > 1)}: " if parts else ""
        return f"{self.path}: {count}{'; '.join(parts + self.notes)}" if parts or self.notes else None


@dataclass(frozen=True, eq=False)
class Weather:
    """Evenly spaced records without gaps, in SI units. Each array has one value per record."""

    place: str  # the file's own words, or its name
    latitude: float | None  # degrees north
    longitude: float | None  # degrees east
    utc_offset: float | None  # h
    elevation: float  # m; from the pressure if the file gives none
    interval: float  # s per record
    time: Array  # s from 1 January 00:00 of the first record's year to the end of each interval
    T: Array  # K
    w: Array  # kg/kg dry air, at most saturated
    p: Array  # Pa
    global_horizontal: Array | None  # mean W/m2
    direct_normal: Array | None
    diffuse_horizontal: Array | None
    month: Integers  # 1-12
    first_weekday: int  # of the first record; Monday is 0
    repairs: int
    warning: str | None  # names every repair and assumption, so it may be set with no repairs
    year: int | None = None  # of the first record, if the dates are real ones
    leap_years: tuple[int, ...] = ()  # counted from 0, the first record's year
    local_time: bool = True  # False if the times are in UTC, for want of the site's offset
    columns: str = ""  # which of the file's columns were taken for what, in which units, and which were not

    def announce(self) -> None:
        """Tell the user how the file was read."""
        if self.columns:
            announce_columns(self.columns)
        if self.warning:
            log.warning("%s", self.warning)


def require(valid: Mask, path: str, lines: Integers | list[int], cause: str) -> None:
    """Raise InputError with the line of the first record that is not valid, if there is one."""
    if not valid.all():
        raise InputError(f"{path}, line {lines[np.argmin(valid)]}: {cause}")
