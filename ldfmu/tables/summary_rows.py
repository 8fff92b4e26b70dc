"""Rows that sum up the others, such as a mean and a standard deviation. They are no data."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ldfmu.errors import InputError
from ldfmu.tables.table import Table
from ldfmu.units.spellings import squash

_MEANS = (
    "means?|averages?|avg|ave|av|mittel(?:wert)?|mw|durchschnitt|moyenne|media|promedio|平均[值値]?|均值|평균"
)
_OTHERS = (
    "sd|std?(?:ev|dev|err)?[sp]?|standard(?:deviation|error|abweichung)|stabw|ecarttype|sigma|\u03c3|sem|rsd|cv|"
    "variance|median|totals?|sum|summe|count|uncertaint(?:y|ies)|accuracy|"
    "[标標][准準]偏?差|표준편차|合[计計]"
)
# These also label real operating points, so the numbers must bear them out.
_EXTREMES = "min(?:imum)?|max(?:imum)?|最[大小][值値]?"
_LABEL = re.compile(
    f"(?:overall|grand|daily|monthly|annual)?(?:(?P<mean>{_MEANS})|{_OTHERS}|(?P<extreme>{_EXTREMES}))"
    r"(?:values?|of.*|all.*|day.*|n=.*|\u00b1.*|[\d%=]*)"
)
_LAST_ROWS = 6  # in which an unlabelled summary is sought


def is_summary_label(cell: str) -> bool:
    return len(cell) < 60 and bool(_LABEL.fullmatch(squash(cell)))


def summary_rows(table: Table, labels: Mapping[int, str]) -> list[int]:
    """Return the labelled rows that sum up others, and unlabelled ones at the end that plainly do."""
    kinds = {row: _LABEL.fullmatch(squash(label)) for row, label in labels.items()}
    means = {row for row, kind in kinds.items() if kind and kind["mean"]}
    extremes = {row for row, kind in kinds.items() if kind and kind["extreme"]}
    data = [row for row in range(len(table.lines)) if row not in labels]
    if not data:  # each run is given as its mean, perhaps with its spread
        return sorted(labels.keys() - (means or extremes))
    if extremes == labels.keys():
        extremes = {row for row in extremes if not _sums_up(table, row, data)}
    else:
        extremes = set()
    return sorted((labels.keys() - extremes) | _unlabelled_summaries(table, data))


def _unlabelled_summaries(table: Table, data: list[int]) -> set[int]:
    runs = table.cells.get("run")
    for start in range(max(len(data) - _LAST_ROWS, 2), len(data)):
        first = data[start]
        apart = runs[0] and not runs[first] if runs else table.lines[first] > table.lines[first - 1] + 1
        if apart and _sums_up(table, first, data[:start]):
            return {row for row in data[start:] if _sums_up(table, row, data[:start])}
    return set()


def _sums_up(table: Table, row: int, data: list[int]) -> bool:
    """Return whether a row is one and the same statistic of the data in each column, to its last digit."""
    agree = np.ones(6, dtype=bool)
    varied = 0
    both = replace(table.subset([*data, row]), notes=[])
    for name, column in table.columns.items():
        with contextlib.suppress(InputError):  # raised for good when the caller reads that column
            if name in table and column.is_measured:
                *values, value = both.numbers(name, allow_missing=True)
                known = np.array(values)[~np.isnan(values)]
                if len(known) > 1 and not np.isnan(value):
                    decimals = re.search(r"[.,](\d+)", table.cells[name][row])
                    rounding = 0.51 * 10.0 ** -min(len(decimals[1]) if decimals else 0, 9)
                    spreads = (known.std(), known.std(ddof=1))
                    statistics = np.array([known.mean(), *spreads, known.min(), known.max(), known.sum()])
                    agree &= np.abs(statistics - value) <= rounding
                    varied += np.ptp(known) > 2.0 * rounding
    return bool(agree.any() and varied >= 2)
