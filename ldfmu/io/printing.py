"""Tables that read well both in a terminal and as Markdown. Commands import this, so it needs no NumPy."""

from collections.abc import Iterable, Mapping
from typing import Any


def _cell(value: Any, style: str) -> str:
    return "-" if value is None or value == "" else format(value, style)


def text_table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]) -> str:
    """Return the rows as a table.

    `columns` gives each key its heading and its format. A column with a format is aligned right.
    """
    headings = [heading for heading, _ in columns.values()]
    body = [[_cell(row[key], style) for key, (_, style) in columns.items()] for row in rows]
    padded = []
    for (_, style), (heading, *cells) in zip(
        columns.values(), zip(headings, *body, strict=True), strict=True
    ):
        width = max(3, len(heading), *map(len, cells))
        rule = "-" * (width - 1) + (":" if style else "-")
        padded.append([cell.rjust(width) if style else cell.ljust(width) for cell in (heading, rule, *cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*padded, strict=True))
