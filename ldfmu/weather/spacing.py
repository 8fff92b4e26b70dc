"""From a file's records to evenly spaced ones."""

from dataclasses import replace

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.units.definitions import HOUR
from ldfmu.weather.humidity import MEASURES
from ldfmu.weather.records import MAX_RECORDS, Integers, Mask, Records, require
from ldfmu.weather.repairs import MAX_GAP, RepairLog, gap_doubt, too_long
from ldfmu.weather.timeline import on_step


def trim_empty_ends(records: Records, repairs: RepairLog) -> Records:
    """A service fills the days that it does not have yet with missing-value codes."""
    air = [values for name, values in records.values.items() if name in ("T", *MEASURES)]
    sound = np.flatnonzero(~np.isnan(air).all(axis=0))
    if len(sound) < 2:
        return records
    time, lines = records.time, records.lines
    start = sound[0] if time[sound[0]] - time[0] > MAX_GAP else 0
    stop = sound[-1] + 1 if time[-1] - time[sound[-1]] > MAX_GAP else len(time)
    for empty in (lines[:start], lines[stop:]):
        if len(empty):
            repairs.note(
                f"lines {empty.min()} to {empty.max()} hold no temperature or humidity, and are left out"
            )
    values = {name: column[start:stop] for name, column in records.values.items()}
    return replace(records, time=time[start:stop], lines=lines[start:stop], values=values)


def space_evenly(records: Records, repairs: RepairLog) -> tuple[Records, Mask]:
    """One record for each interval, with NaN for absent ones; and which of them the file has."""
    path, lines, interval = records.path, records.lines, records.interval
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
    repairs.add("repeated time, record dropped", lines[dropped & (distance == 0.0)])
    repairs.add("extra record between the usual times, dropped", lines[dropped & (distance > 0.0)])
    repairs.add(f"record off the step of {interval:g} s, moved to it", lines[~dropped & (distance > 0.0)])
    # For each interval, its row in the file, or the next row if it has none.
    source = kept[np.searchsorted(index[kept], np.arange(count))]
    present = index[source] == np.arange(count)
    repairs.add("record missing, interpolated", lines[source][~present])

    def spaced(values: Array) -> Array:
        """A value that the nearest record lacks is taken from the next nearest of that interval."""
        rows = _first_of_each(nearest_first[~np.isnan(values[nearest_first])], index)
        result = np.full(count, np.nan)
        result[index[rows]] = values[rows]
        return result

    values = {name: spaced(column) for name, column in records.values.items()}
    time = round(origin) + interval * np.arange(count)
    return replace(records, lines=lines[source], time=time, values=values), present


def _first_of_each(rows: Integers, index: Integers) -> Integers:
    """Of rows in the order of their intervals, the first of each interval."""
    return rows[np.diff(index[rows], prepend=-1) > 0]


def _check_order_and_gaps(records: Records, index: Integers) -> None:
    path, lines, interval = records.path, records.lines, records.interval
    # The intervals by which each record is past the latest before it: 1 is regular, and 0 a repeat.
    advance = index - np.concatenate(([-1], np.maximum.accumulate(index)[:-1]))
    # The end of summer time repeats one hour.
    require(-advance * interval < HOUR, path, lines, "time goes backwards; the records must be in order")
    gap = (advance - 1).astype(np.float64) * interval
    if (refused := too_long(gap, (index.max() + 1) * interval, records.max_gap)).any():
        cause = f"{path}, line {lines[refused][0]}, time: {gap[refused][0] / HOUR:g} h of records are missing"
        raise gap_doubt(f"{cause} before this line", gap.max(), records.max_gap)
