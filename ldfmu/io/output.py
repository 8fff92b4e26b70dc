"""Results as the text of CSV and JSON files."""

import json
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ldfmu.core.jit import Array

_FORMULA_STARTS = ("=", "+", "-", "@")
_BLOCK = 1000  # rows


def text_cell(text: str) -> str:
    """Return a CSV cell that a spreadsheet shows as text: what could start a formula gets an apostrophe."""
    # East Asian spreadsheets take the full-width signs for formulas too.
    if unicodedata.normalize("NFKC", text).lstrip().startswith(_FORMULA_STARTS) or text.startswith(
        ("\t", "\r")
    ):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if any(mark in text for mark in ',;"\t\r\n') else text


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return text_cell(value)
    return "" if value is None or value != value else f"{value:.10g}"  # only NaN differs from itself


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Return rows that have the same keys, as one list for each key."""
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}


def csv_pieces(columns: Mapping[str, Array | Sequence[Any]]) -> Iterator[str]:
    """Yield the CSV text of columns, in pieces that spare memory. None and NaN are left blank."""
    yield ",".join(map(text_cell, columns)) + "\n"
    cells = list(columns.values())
    if all(isinstance(c, np.ndarray) and c.dtype.kind in "fi" and np.isfinite(c).all() for c in cells):
        # Many columns hold one value throughout, which is then formatted once.
        held = [len(column) > 1 and np.ptp(column) == 0 for column in cells]
        row = ",".join(_cell(c[0]) if same else "%.10g" for c, same in zip(cells, held, strict=True)) + "\n"
        for first in range(0, len(cells[0]), _BLOCK):
            block = np.column_stack([c[first : first + _BLOCK] for c in cells])[:, np.logical_not(held)]
            yield (row * len(block)) % tuple(block.ravel().tolist())
    else:
        for values in zip(*cells, strict=True):
            yield ",".join(map(_cell, values)) + "\n"


def csv_text(columns: Mapping[str, Array | Sequence[Any]]) -> str:
    return "".join(csv_pieces(columns))


def json_text(summary: Mapping[str, Any]) -> str:
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"
