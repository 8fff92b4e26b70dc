"""The results of a run, from EnergyPlus's SQLite file."""

import sqlite3
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ldfmu.energyplus_host.engine import DATABASE
from ldfmu.energyplus_host.model import Model, fold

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
        by_key: dict[bytes, dict[int, list[tuple[int, float]]]] = {}
        for key, environment, hour, value in self._connection.execute(query, (frequency, name)):
            rows = by_key.setdefault(key, {}).setdefault(environment, [])
            if rows and hour < rows[-1][0]:  # the only sign that the rows so far were warm-up
                rows.clear()
            rows.append((hour, value))
        return {
            fold(key): np.array([value for rows in environments.values() for _, value in rows])
            for key, environments in by_key.items()
        }

    def totals(self) -> dict[str, float]:
        """Return the total over all run periods of each meter and summed variable reported by period."""
        query = f"SELECT Name, SUM(Value) {_VALUES} AND Type = 'Sum' {_IN_WEATHER} GROUP BY Name"
        rows = self._connection.execute(query, ("Run Period",))
        return {name.decode(errors="replace"): total for name, total in rows}

    def hourly_meter(self, name: str) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return a meter's hourly values through the weather, and the month of each."""
        query = f"SELECT Value, Month {_VALUES} AND Name = ? {_IN_WEATHER} AND NOT IFNULL(WarmupFlag, 0)"
        rows = np.array(
            self._connection.execute(f"{query} ORDER BY ReportDataIndex", ("Hourly", name)).fetchall()
        )
        return (rows[:, 0], rows[:, 1]) if len(rows) else (np.zeros(1), np.ones(1))

    def table(self, report: str, name: str) -> dict[bytes, dict[str, str]]:
        """Return the cells of one of EnergyPlus's tables, by folded row name and by column."""
        query = """SELECT RowName, ColumnName, Value FROM TabularDataWithStrings
            WHERE ReportName = ? AND TableName = ?"""
        rows: dict[bytes, dict[str, str]] = {}
        for row, column, value in self._connection.execute(query, (report, name)):
            rows.setdefault(fold(row), {})[column.decode(errors="replace")] = value.decode(
                errors="surrogateescape"
            ).strip()
        return rows

    def autosized(self, kind: str, name: str, field: str) -> float:
        """Return the size that EnergyPlus chose for a component's field, or 0 if it chose none."""
        query = "SELECT CompName, Value FROM ComponentSizes WHERE CompType LIKE ? AND Description LIKE ?"
        rows = self._connection.execute(query, (kind, f"%{field}%"))
        return next((value for component, value in rows if fold(component) == fold(name)), 0.0)
