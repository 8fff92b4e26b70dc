"""Makes a file's records evenly spaced, checks them, and fills their short gaps. Each repair is logged."""

from itertools import compress

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.properties import air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.tables.messages import Doubt, Flag, asking
from ldfmu.units.definitions import DAY, HOUR
from ldfmu.weather.records import MAX_RECORDS, MEASURES, Integers, Mask, Records, require
from ldfmu.weather.timeline import on_step

MAX_GAP = 6 * HOUR  # s; up to here, any number of gaps are filled
_RARE_GAP, _RARE_SHARE = DAY, 0.01  # longer ones up to here, if they make up no more of the file than this
# A little beyond the extremes ever measured at the ground.
COLDEST, HOTTEST = ZERO_CELSIUS - 95.0, ZERO_CELSIUS + 65.0
_SPIKE = 25.0  # K above or below both neighbours
_MIN_PRESSURE, _MAX_PRESSURE = 30e3, 115e3  # Pa
_PRESSURE_SWING = 0.12  # of the station's median; deep hurricanes reach this
_ELEVATION_MISMATCH = 0.06  # of the standard pressure, or about 500 m
_MIN_IRRADIANCE = -50.0  # W/m2; pyranometers read a little below zero at night
_MAX_IRRADIANCE = 1600.0
_MIN_SUNSHINE = 3 * DAY
_FAR_FROM_NOON = 2.0  # h; clouds and the stamps' place in their intervals account for less


def trim_empty_ends(records: Records) -> None:
    """Leave out the days at either end that a service has filled with missing-value codes."""
    measured = [values for name, values in records.values.items() if name in ("T", *MEASURES)]
    sound = np.flatnonzero(~np.isnan(measured).all(axis=0))
    if len(sound) < 2:
        return
    time, lines = records.time, records.lines
    start = sound[0] if time[sound[0]] - time[0] > MAX_GAP else 0
    stop = sound[-1] + 1 if time[-1] - time[sound[-1]] > MAX_GAP else len(time)
    for empty in (lines[:start], lines[stop:]):
        if len(empty):
            records.notes.append(
                f"lines {empty.min()} to {empty.max()} hold no temperature or humidity, and are left out"
            )
    records.time = time[start:stop]
    records.keep(slice(start, stop))


def space_evenly(records: Records) -> None:
    """Make one record for each interval, with NaN for absent ones, and mark those that the file has."""
    path, interval = records.path, records.interval
    regular = on_step(records.time, interval)
    origin = records.time[regular.argmax()]
    if regular.mean() < 0.25:  # as from a system that logs each change
        origin = round(records.time[0] / interval) * interval
    position = (records.time - origin) / interval
    origin += np.round(position[0]) * interval
    position -= np.round(position[0])
    index = np.round(position).astype(np.int64)
    _check_order_and_gaps(records, index)
    count = int(index.max()) + 1
    if count > MAX_RECORDS:
        raise InputError(f"{path}: more than the limit of {MAX_RECORDS:,} records, once gaps are filled")
    distance = np.abs(position - index)
    distance[distance <= 0.05] = 0.0
    nearest_first = np.lexsort((distance, index))
    nearest_first = nearest_first[index[nearest_first] >= 0]
    kept = _first_of_each(nearest_first, index)
    dropped = np.ones(len(index), dtype=bool)
    dropped[kept] = False
    records.log_repair("repeated time, record dropped", dropped & (distance == 0.0))
    records.log_repair("extra record between the usual times, dropped", dropped & (distance > 0.0))
    records.log_repair(f"record off the step of {interval:g} s, moved to it", ~dropped & (distance > 0.0))
    # For each interval, its row in the file, or the next row if it has none.
    source = kept[np.searchsorted(index[kept], np.arange(count))]
    records.lines, records.present = records.lines[source], index[source] == np.arange(count)
    records.log_repair("record missing, interpolated", ~records.present)

    def spaced(values: Array) -> Array:
        """Return a value for each interval: that of the nearest record which has one."""
        rows = _first_of_each(nearest_first[~np.isnan(values[nearest_first])], index)
        result = np.full(count, np.nan)
        result[index[rows]] = values[rows]
        return result

    records.values = {name: spaced(column) for name, column in records.values.items()}
    records.time = round(origin) + interval * np.arange(count)


def _first_of_each(rows: Integers, index: Integers) -> Integers:
    """Return the first row of each interval, of rows that are in the order of their intervals."""
    return rows[np.diff(index[rows], prepend=-1) > 0]


def _check_order_and_gaps(records: Records, index: Integers) -> None:
    path, lines, interval = records.path, records.lines, records.interval
    # The intervals by which each record is past the latest before it: 1 is regular, and 0 a repeat.
    advance = index - np.concatenate(([-1], np.maximum.accumulate(index)[:-1]))
    # The end of summer time repeats one hour.
    require(-advance * interval < HOUR, path, lines, "time goes backwards; the records must be in order")
    gap = (advance - 1).astype(np.float64) * interval
    if (refused := _too_long(gap, (index.max() + 1) * interval, records.max_gap)).any():
        cause = f"{path}, line {lines[refused][0]}, time: {gap[refused][0] / HOUR:g} h of records are missing"
        raise _gap_doubt(f"{cause} before this line", gap.max(), records.max_gap)


def stretches(mask: Mask) -> list[slice]:
    """Return the unbroken stretches in which `mask` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def long_stretches(mask: Mask, interval: float, longest: float = MAX_GAP) -> list[slice]:
    """Return the stretches of `mask` that last more than `longest` [s], with records `interval` [s] apart."""
    return [rows for rows in stretches(mask) if (rows.stop - rows.start) * interval > longest]


def _too_long(gaps: Array, span: float, max_gap: float | None) -> Mask:
    """Return which of these gaps [s] are not filled, in records that last for `span` [s]."""
    if max_gap is None:
        max_gap = _RARE_GAP if gaps[gaps > MAX_GAP].sum() <= _RARE_SHARE * span else MAX_GAP
    return gaps > max_gap


def _gap_doubt(cause: str, longest: float, max_gap: float | None) -> Doubt:
    """Return the refusal of a gap, with the flag that fills all those up to `longest` [s]."""
    usual = f"{MAX_GAP / HOUR:g} h are filled, and a few of up to {_RARE_GAP / HOUR:g} h"
    rule = usual if max_gap is None else f"{max_gap / HOUR:g} h are filled"
    flag = Flag("max-gap", (f"{np.ceil(longest / HOUR):.0f}",))
    return asking("gap", f"{cause}; gaps of up to {rule}. To fill them all,", flag)


def _unfilled_gaps(valid: Mask, records: Records) -> list[slice]:
    gaps = stretches(~valid)
    lengths = np.array([gap.stop - gap.start for gap in gaps]) * records.interval
    return list(compress(gaps, _too_long(lengths, len(valid) * records.interval, records.max_gap)))


def interpolate_invalid(values: Array, valid: Mask) -> Array:
    """Return the values with straight lines between the valid ones. The nearest is held at either end."""
    if valid.all():
        return values
    return np.interp(np.arange(len(values)), np.flatnonzero(valid), values[valid])


def fill_gaps(values: Array, valid: Mask, field: str, records: Records) -> Array:
    """Interpolate over gaps in the values. Raises InputError for one that is too long."""
    if not valid.any():
        raise InputError(f"{records.where(0, field)}: missing or impossible in every record; check its unit")
    if gaps := _unfilled_gaps(valid, records):
        gap, longest = gaps[0], max(gap.stop - gap.start for gap in gaps) * records.interval
        cause = (
            f"{records.where(gap.start, field)}: missing or impossible for "
            f"{(gap.stop - gap.start) * records.interval / HOUR:g} h, to line {records.lines[gap.stop - 1]}"
        )
        raise _gap_doubt(cause, longest, records.max_gap)
    records.log_repair(f"{field} missing or impossible, interpolated", records.present & ~valid)
    return interpolate_invalid(values, valid)


def _nearest_whole_day(gap: slice, count: int, interval: float) -> Integers:
    """Return for each record of a gap the one at its time of day in the day before, or else after."""
    day = round(DAY / interval)
    rows = np.arange(gap.start, gap.stop)
    for start in (gap.start - day, gap.stop):
        if start >= 0 and start + day <= count:
            return start + (rows - start) % day
    return rows


def _add_daily_cycle(line: Array, valid: Mask, interval: float) -> Array:
    """Return the values with the nearest day's swing in each long gap, which a straight line misses."""
    values = line.copy()
    for gap in long_stretches(~valid, interval):
        around = slice(max(gap.start - 1, 0), min(gap.stop + 1, len(line)))
        swing = line[_nearest_whole_day(around, len(line), interval)]
        values[around] += swing - np.linspace(swing[0], swing[-1], len(swing))
    return values


def repair_temperature(records: Records) -> Array:
    """Return the dry bulb [K], with gaps, impossible values and single spikes interpolated."""
    T = records.values["T"]
    valid = (T >= COLDEST) & (T <= HOTTEST)
    steps = np.diff(np.where(valid, T, np.nan))
    if records.interval <= HOUR:
        rise, fall = steps > _SPIKE, steps < -_SPIKE
        valid[1:-1] &= ~(rise[:-1] & fall[1:] | fall[:-1] & rise[1:])
    line = fill_gaps(T, valid, records.fields["T"], records)
    return np.clip(_add_daily_cycle(line, valid, records.interval), COLDEST, HOTTEST)


def repair_pressure(records: Records) -> tuple[Array, float]:
    """Return the station pressure [Pa] and the elevation [m]. If one is missing, the other gives it."""
    elevation = records.site.elevation
    p = records.values.get("p", np.full(len(records.present), np.nan))
    valid = (p >= _MIN_PRESSURE) & (p <= _MAX_PRESSURE)
    if valid.any():
        median = float(np.quantile(p[valid], 0.5, method="lower"))
        valid &= np.abs(p - median) <= _PRESSURE_SWING * median
        if elevation is None:
            heights = np.linspace(9000.0, -1000.0, 101)
            elevation = round(float(np.interp(median, [air.pressure_at(z) for z in heights], heights)), 0)
        elif abs(median / air.pressure_at(elevation) - 1.0) > _ELEVATION_MISMATCH:
            records.notes.append(
                f"the pressure of about {median:.0f} Pa is used as given, "
                f"but {air.pressure_at(elevation):.0f} Pa is usual at {elevation:g} m: "
                "check that it is the station's own, not reduced to sea level"
            )
    elif elevation is None:
        if damage := records.site.damaged.get("elevation"):
            flag = Flag("elevation", (), placeholder="METRES", stand_in="0")
            raise asking("elevation", f"{damage}. Without a pressure it is needed", flag)
        elevation = 0.0
        records.notes.append(
            "no pressure or elevation was found, so sea level is assumed; give --elevation METRES"
        )
    standard = air.pressure_at(elevation)
    if "p" not in records.values:
        return np.full(len(p), standard), elevation
    use_standard = np.full(len(p), not valid.any())
    for gap in long_stretches(~valid, records.interval):
        use_standard[gap] = True
    fault = f"{records.fields['p']} missing or impossible"
    records.log_repair(f"{fault}, interpolated", records.present & ~valid & ~use_standard)
    records.log_repair(
        f"{fault}, set to {standard:.0f} Pa for {elevation:g} m", records.present & use_standard
    )
    return interpolate_invalid(np.where(use_standard, standard, p), valid | use_standard), elevation


def repair_radiation(name: str, records: Records) -> Array | None:
    """Return an irradiance [W/m2], or None. Most runs need none, so a long gap drops it and is no error."""
    if name not in records.values:
        return None
    values, field = records.values[name], records.fields[name]
    valid = (values >= _MIN_IRRADIANCE) & (values <= _MAX_IRRADIANCE)
    if not valid.any():
        return None
    if gaps := _unfilled_gaps(valid, records):
        gap = gaps[0]
        records.notes.append(
            f"{field} is left out, being missing or impossible "
            f"from line {records.lines[gap.start]} to {records.lines[gap.stop - 1]}"
        )
        return None
    records.log_repair(f"{field} negative, set to 0", valid & (values < 0.0))
    values = fill_gaps(np.where(values > 0.0, values, 0.0), valid, field, records)
    for gap in long_stretches(~valid, records.interval):
        values[gap] = values[_nearest_whole_day(gap, len(values), records.interval)]
    return values


def hours_past_noon(records: Records, utc_offset: float) -> float | None:
    """Return how long [h] after the sun's noon the sunshine peaks, if the times are on this clock.

    Returns None unless the records have a longitude and some days of sunshine.
    """
    sun, longitude = records.values.get("global_horizontal"), records.site.longitude
    if sun is None or longitude is None or len(sun) * records.interval < _MIN_SUNSHINE:
        return None
    sun = np.where((sun > 0.0) & (sun < _MAX_IRRADIANCE), sun, 0.0)
    solar_time = records.time - records.interval / 2.0 + (longitude / 15.0 - utc_offset - 12.0) * HOUR
    peak = np.sum(sun * np.exp(2j * np.pi * solar_time / DAY))
    return float(np.angle(peak)) * 12.0 / np.pi if abs(peak) > 0.3 * sun.sum() else None


def note_sun_off_the_clock(records: Records) -> None:
    """Note if the sunshine shows that the times are not on the clock that they are taken for."""
    offset = records.site.utc_offset
    late = None if offset is None else hours_past_noon(records, offset)
    if late is not None and abs(late) > _FAR_FROM_NOON:
        records.notes.append(
            f"the sunshine peaks {abs(late):.0f} h {'after' if late > 0.0 else 'before'} the sun's noon, "
            f"so the times may not be in UTC{offset:+g}, or the longitude may be wrong"
        )
