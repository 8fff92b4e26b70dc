"""The results of a run, from EnergyPlus's SQLite file."""

import itertools
import sqlite3
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ldfmu.energyplus_host.engine import DATABASE
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.periods import WEEKDAYS, Calendar

# The model may ask for the same quantity again, by a schedule or as a running total.
_VALUES = """
    FROM ReportData JOIN ReportDataDictionary USING (ReportDataDictionaryIndex)
    JOIN Time USING (TimeIndex) JOIN EnvironmentPeriods USING (EnvironmentPeriodIndex)
    WHERE ReportingFrequency = ? AND IFNULL(ScheduleName, '') = ''
    AND NOT (IsMeter AND IFNULL(KeyValue, '') LIKE 'Cumulative%')
"""
_IN_WEATHER = "AND EnvironmentType = 3"


def request_tables(model: Model, *reports: str) -> None:
    """Have these summary reports written into the database, in SI units."""
    model.write_database()
    for entry in model.all("Output:SQLite"):
        entry.option_type, entry.unit_conversion_for_tabular_data = "SimpleAndTabular", "None"
    for files in model.all("OutputControl:Files"):
        files.output_tabular = "Yes"
    kind = "Output:Table:SummaryReports"
    listed = (model.all(kind) or [model.document.add(kind)])[0].reports
    for report in reports:
        listed.append(report_name=report)


def _after_warm_up(rows: Iterable[Any]) -> list[Any]:
    """Return the rows that are not of warm-up days, less the environment and the hour that begin each."""
    kept: list[Any] = []
    first, last = 0, (None, 0)
    for row in rows:
        if row[0] != last[0]:
            first = len(kept)
        elif row[1] < last[1]:  # the only sign that this environment's rows so far were warm-up
            del kept[first:]
        kept.append(row[2:])
        last = row
    return kept


class Database:
    """A reader of one run's results. Warm-up never counts, and sizing periods count only on request."""

    def __init__(self, folder: Path) -> None:
        self._connection = sqlite3.connect(folder / DATABASE)
        self._connection.text_factory = bytes  # upper case may have left names that are not UTF-8

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self._connection.close()

    def series(self, name: str, frequency: str, *, weather_only: bool = True) -> dict[bytes, NDArray[Any]]:
        """Return the values of an output variable in order of time, by folded key."""
        period = _IN_WEATHER if weather_only else ""
        columns = "KeyValue, EnvironmentPeriodIndex, 24 * SimulationDays + Hour, Value"
        query = f"SELECT {columns} {_VALUES} AND Name = ? {period} ORDER BY ReportDataIndex"
        by_key: dict[bytes, list[Any]] = {}
        for key, *row in self._connection.execute(query, (frequency, name)):
            by_key.setdefault(key, []).append(row)
        return {
            fold(key): np.array([value for (value,) in _after_warm_up(rows)]) for key, rows in by_key.items()
        }

    def totals(self) -> dict[str, float]:
        """Return the total over all run periods of each meter and summed variable reported by period."""
        query = f"SELECT Name, SUM(Value) {_VALUES} AND Type = 'Sum' {_IN_WEATHER} GROUP BY Name"
        rows = self._connection.execute(query, ("Run Period",))
        return {name.decode(errors="replace"): total for name, total in rows}

    def keyed_totals(self) -> dict[tuple[str, bytes], float]:
        """Return the total over all run periods of each summed variable, by its name and folded key."""
        query = f"SELECT Name, KeyValue, SUM(Value) {_VALUES} AND NOT IsMeter AND Type = 'Sum' {_IN_WEATHER}"
        rows = self._connection.execute(f"{query} GROUP BY Name, KeyValue", ("Run Period",))
        return {(name.decode(errors="replace"), fold(key)): total for name, key, total in rows}

    def _hours_of(self, meter: str, columns: str) -> list[Any]:
        """Return these columns for each hour of a meter through the weather."""
        query = f"SELECT EnvironmentPeriodIndex, 24 * SimulationDays + Hour, {columns} {_VALUES}"
        query += f" AND Name = ? COLLATE NOCASE {_IN_WEATHER} ORDER BY ReportDataIndex"
        return _after_warm_up(self._connection.execute(query, ("Hourly", meter)))

    def hourly_meter(self, name: str) -> NDArray[Any]:
        """Return a meter's hourly values through the weather, or a single 0 if there is no such meter."""
        return np.array([value for (value,) in self._hours_of(name, "Value")] or [0.0])

    def calendar(self) -> Calendar:
        """Return the date of each hour through the weather. A holiday has the weekday that its date has."""
        rows = self._hours_of("EnergyTransfer:Facility", "Year, Month, Day, DayType, EnvironmentPeriodIndex")
        weekdays: list[int] = []
        for _, period in itertools.groupby(rows[::24], key=lambda row: row[4]):
            days = list(period)
            named = (WEEKDAYS.index(day[3]) - at for at, day in enumerate(days) if day[3] in WEEKDAYS)
            first = next(named, None)
            first = date(*days[0][:3]).weekday() if first is None else first
            weekdays += [(first + at) % 7 for at in range(len(days))]
        month, day = np.array([row[1:3] for row in rows], dtype=np.int64).T
        return Calendar(month, day, np.repeat(weekdays, 24))

    def table(self, report: str, name: str, of: bytes | None = None) -> dict[bytes, dict[str, str]]:
        """Return a table's cells by folded row name and by column. `of` is the folded name of its subject."""
        query = """SELECT ReportForString, RowName, ColumnName, Value FROM TabularDataWithStrings
            WHERE ReportName = ? AND TableName = ?"""
        rows: dict[bytes, dict[str, str]] = {}
        for owner, row, column, value in self._connection.execute(query, (report, name)):
            if of is not None and fold(owner) != of:
                continue
            rows.setdefault(fold(row), {})[column.decode(errors="replace")] = value.decode(
                errors="surrogateescape"
            ).strip()
        return rows

    def autosized(self, kind: str, name: str, field: str) -> float:
        """Return the size that EnergyPlus chose for a component's field, or 0 if it chose none."""
        query = "SELECT CompName, Value FROM ComponentSizes WHERE CompType LIKE ? AND Description LIKE ?"
        rows = self._connection.execute(query, (kind, f"%{field}%"))
        return next((value for component, value in rows if fold(component) == fold(name)), 0.0)
