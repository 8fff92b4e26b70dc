"""Filling short gaps, and the log of all that was changed.

`present` marks the records that the file has; the others were added to keep the interval even.
"""

from itertools import compress

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.properties import air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.tables.messages import Doubt, Flag, Question
from ldfmu.weather.records import DAY, HOUR, Integers, Mask, Records

MAX_GAP = 6 * HOUR  # s; up to here, any number of gaps are filled
_RARE_GAP, _RARE_SHARE = DAY, 0.01  # longer ones up to here, if they make up no more of the file than this
# A little beyond the extremes ever measured at the ground.
COLDEST, HOTTEST = ZERO_CELSIUS - 95.0, ZERO_CELSIUS + 65.0
_SPIKE = 25.0  # K above or below both neighbours
_LOWEST_PRESSURE, _HIGHEST_PRESSURE = 30e3, 115e3  # Pa
_PRESSURE_SWING = 0.12  # of the station's median; deep hurricanes reach this
_ELEVATION_MISMATCH = 0.06  # of the standard pressure, or about 500 m
_LOWEST_IRRADIANCE = -50.0  # W/m2; pyranometers read a little below zero at night
HIGHEST_IRRADIANCE = 1600.0


class RepairLog:
    """Counts the repairs of one file, and sums them up in a single warning."""

    def __init__(self, path: str, notes: list[str]) -> None:
        self.count = 0
        self._path = path
        self._repairs: list[str] = []
        self._notes = list(notes)

    def add(self, what: str, lines: Integers) -> None:
        if len(lines):
            self.count += len(lines)
            where = f"line {lines[0]}" if len(lines) == 1 else f"{len(lines)} times from line {lines[0]}"
            self._repairs.append(f"{what} ({where})")

    def note(self, text: str) -> None:
        """Add something that changed no value but that the user should know."""
        self._notes.append(text)

    def warning(self) -> str | None:
        parts = self._notes
        if self.count:
            parts = [f"{self.count} repair{'s' * (self.count > 1)}: {'; '.join(self._repairs)}", *parts]
        return f"{self._path}: {'; '.join(parts)}" if parts else None


def stretches(mask: Mask) -> list[slice]:
    """The unbroken stretches in which `mask` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def long_stretches(mask: Mask, interval: float, longest: float = MAX_GAP) -> list[slice]:
    """Those that last more than `longest` [s], with records `interval` [s] apart."""
    return [rows for rows in stretches(mask) if (rows.stop - rows.start) * interval > longest]


def too_long(gaps: Array, span: float, max_gap: float | None) -> Mask:
    """Which of these gaps [s] are not filled, in records that last for `span` [s]."""
    if max_gap is None:
        max_gap = _RARE_GAP if gaps[gaps > MAX_GAP].sum() <= _RARE_SHARE * span else MAX_GAP
    return gaps > max_gap


def gap_doubt(cause: str, longest: float, max_gap: float | None) -> Doubt:
    """Return the refusal of a gap, with the flag that fills all those up to `longest` [s]."""
    usual = f"{MAX_GAP / HOUR:g} h are filled, and a few of up to {_RARE_GAP / HOUR:g} h"
    rule = usual if max_gap is None else f"{max_gap / HOUR:g} h are filled"
    flag = Flag("max-gap", (f"{np.ceil(longest / HOUR):.0f}",))
    return Doubt(Question("gap", f"{cause}; gaps of up to {rule}. To fill them all,", (flag,)))


def _unfilled_gaps(valid: Mask, records: Records) -> list[slice]:
    gaps = stretches(~valid)
    lengths = np.array([gap.stop - gap.start for gap in gaps]) * records.interval
    return list(compress(gaps, too_long(lengths, len(valid) * records.interval, records.max_gap)))


def interpolate_invalid(values: Array, valid: Mask) -> Array:
    """Straight lines between the valid values; the nearest one is held at either end."""
    if valid.all():
        return values
    return np.interp(np.arange(len(values)), np.flatnonzero(valid), values[valid])


def fill_gaps(
    values: Array, valid: Mask, field: str, records: Records, present: Mask, repairs: RepairLog
) -> Array:
    """Interpolate over gaps in the values. Raises InputError for one that is too long."""
    if not valid.any():
        raise InputError(
            f"{records.path}, line {records.lines[0]}, {field}: "
            "missing or impossible in every record; check its unit"
        )
    if gaps := _unfilled_gaps(valid, records):
        gap, longest = gaps[0], max(gap.stop - gap.start for gap in gaps) * records.interval
        cause = (
            f"{records.path}, line {records.lines[gap.start]}, {field}: missing or impossible for "
            f"{(gap.stop - gap.start) * records.interval / HOUR:g} h, to line {records.lines[gap.stop - 1]}"
        )
        raise gap_doubt(cause, longest, records.max_gap)
    repairs.add(f"{field} missing or impossible, interpolated", records.lines[present & ~valid])
    return interpolate_invalid(values, valid)


def _nearest_whole_day(gap: slice, count: int, interval: float) -> Integers:
    """For each record of a gap, the one at its time of day in the last day before it, or the first after."""
    day = round(DAY / interval)
    rows = np.arange(gap.start, gap.stop)
    for start in (gap.start - day, gap.stop):
        if start >= 0 and start + day <= count:
            return start + (rows - start) % day
    return rows


def _add_daily_cycle(line: Array, valid: Mask, interval: float) -> Array:
    """A straight line across a long gap would miss the day or night, so it gets the nearest day's swing."""
    values = line.copy()
    for gap in long_stretches(~valid, interval):
        around = slice(max(gap.start - 1, 0), min(gap.stop + 1, len(line)))
        swing = line[_nearest_whole_day(around, len(line), interval)]
        values[around] += swing - np.linspace(swing[0], swing[-1], len(swing))
    return values


def repair_temperature(records: Records, present: Mask, repairs: RepairLog) -> Array:
    """Dry-bulb temperature [K], with gaps, impossible values and single spikes interpolated."""
    T = records.values["T"]
    valid = (T >= COLDEST) & (T <= HOTTEST)
    steps = np.diff(np.where(valid, T, np.nan))
    if records.interval <= HOUR:
        rise, fall = steps > _SPIKE, steps < -_SPIKE
        valid[1:-1] &= ~(rise[:-1] & fall[1:] | fall[:-1] & rise[1:])
    line = fill_gaps(T, valid, records.fields["T"], records, present, repairs)
    return np.clip(_add_daily_cycle(line, valid, records.interval), COLDEST, HOTTEST)


def repair_pressure(records: Records, present: Mask, repairs: RepairLog) -> tuple[Array, float]:
    """Station pressure [Pa] and elevation [m]; if one is missing, it follows from the other."""
    elevation = records.site.elevation
    p = records.values.get("p", np.full(len(present), np.nan))
    valid = (p >= _LOWEST_PRESSURE) & (p <= _HIGHEST_PRESSURE)
    if valid.any():
        median = float(np.quantile(p[valid], 0.5, method="lower"))
        valid &= np.abs(p - median) <= _PRESSURE_SWING * median
        if elevation is None:
            heights = np.linspace(9000.0, -1000.0, 101)
            elevation = round(float(np.interp(median, [air.pressure_at(z) for z in heights], heights)), 0)
        elif abs(median / air.pressure_at(elevation) - 1.0) > _ELEVATION_MISMATCH:
            repairs.note(
                f"the pressure of about {median:.0f} Pa is used as given, "
                f"but {air.pressure_at(elevation):.0f} Pa is usual at {elevation:g} m: "
                "check that it is the station's own, not reduced to sea level"
            )
    elif elevation is None:
        if damage := records.site.damaged.get("elevation"):
            flag = Flag("elevation", (), placeholder="METRES", stand_in="0")
            raise Doubt(Question("elevation", f"{damage}. Without a pressure it is needed", (flag,)))
        elevation = 0.0
        repairs.note("no pressure or elevation was found, so sea level is assumed; give --elevation METRES")
    standard = air.pressure_at(elevation)
    if "p" not in records.values:
        return np.full(len(p), standard), elevation
    use_standard = np.full(len(p), not valid.any())
    for gap in long_stretches(~valid, records.interval):
        use_standard[gap] = True
    fault = f"{records.fields['p']} missing or impossible"
    repairs.add(f"{fault}, interpolated", records.lines[present & ~valid & ~use_standard])
    repairs.add(
        f"{fault}, set to {standard:.0f} Pa for {elevation:g} m", records.lines[present & use_standard]
    )
    return interpolate_invalid(np.where(use_standard, standard, p), valid | use_standard), elevation


def repair_radiation(name: str, records: Records, present: Mask, repairs: RepairLog) -> Array | None:
    """Irradiance [W/m2], or None. Most runs need none, so a long gap drops this field and is no error."""
    if name not in records.values:
        return None
    values, field = records.values[name], records.fields[name]
    valid = (values >= _LOWEST_IRRADIANCE) & (values <= HIGHEST_IRRADIANCE)
    if not valid.any():
        return None
    if gaps := _unfilled_gaps(valid, records):
        gap = gaps[0]
        repairs.note(
            f"{field} is left out, being missing or impossible "
            f"from line {records.lines[gap.start]} to {records.lines[gap.stop - 1]}"
        )
        return None
    repairs.add(f"{field} negative, set to 0", records.lines[valid & (values < 0.0)])
    values = fill_gaps(np.where(values > 0.0, values, 0.0), valid, field, records, present, repairs)
    for gap in long_stretches(~valid, records.interval):
        values[gap] = values[_nearest_whole_day(gap, len(values), records.interval)]
    return values
