"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

NO_VALUE = frozenset(("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown"))
# What a spreadsheet, a logger or a weather service writes where it has no reading.
NO_READING = re.compile(
    r"#(?:DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?|NV|WERT!|ZAHL!|BEZUG!)|Err:\d{3}|M|\*+|-{3,}"
    r"|(?i:err|error|missing|bad|no data)"
)
UNCALCULATED = "#FORMULA"  # stands in a workbook's text for a formula that has no stored value
WITH_UNIT = re.compile(r"(.{0,40}\d)\s*((?:[^\W\d]|[%\u00b0\u2103\u2109]).{0,15})")
PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# With separated thousands, as in 1,250,000.5 or 1 250,5.
_GROUPED = re.compile(
    r"(?P<lead>[-+]?[1-9]\d{0,2})(?P<separator>[,. '\u2019])(?P<groups>\d{3}(?:\2\d{3})*)"
    r"(?:(?!\2)[.,](?P<decimals>\d*))?"
)
# 1,250 and 1.250 may each mean 1250 or 1.25.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_CODE = re.compile(r"[-+]0\d{3},\d")  # as NOAA writes 28.0 degC of quality 1: +0280,1
_WITH_DECIMALS = re.compile(r"[-+]?[\d.,' ]*([.,])\d+([eE][-+]?\d+)?")


def parse_number(cell: str, decimal_marks: str) -> float:
    """Return the number in a cell, or NaN if the cell is blank or says that it has none. Raises ValueError.

    A number like 1,250 is refused unless its mark is among `decimal_marks`.
    """
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if text.casefold() in NO_VALUE:
        return math.nan
    if _WITH_CODE.fullmatch(text):
        raise ValueError(f"{cell!r} looks like a value in tenths and a quality code; keep the value alone")
    if _AMBIGUOUS.fullmatch(text):
        if text[-4] not in decimal_marks:
            decimal, whole = text.replace(",", "."), text[:-4] + text[-3:]
            raise ValueError(f"{cell!r} may mean {float(decimal):g} or {whole}; write {decimal}0 or {whole}")
    elif grouped := _GROUPED.fullmatch(text):
        whole = grouped["lead"] + grouped["groups"].replace(grouped["separator"], "")
        text = f"{whole}.{grouped['decimals'] or ''}"
    text = text.replace(",", ".")
    if not PLAIN.fullmatch(text) or not math.isfinite(value := float(text)):
        raise ValueError(f"{cell[:40]!r} is not a number")
    return value


def has_reading(cell: str) -> bool:
    """Return whether a cell holds a digit that is not part of an error's code."""
    return any(map(str.isdigit, cell)) and not NO_READING.fullmatch(cell)


def thousands_reading(number: str) -> float | None:
    """Return what a number like 1.250 is if its mark separates thousands, or None for any other number."""
    return float(number[:-4] + number[-3:]) if _AMBIGUOUS.fullmatch(number) else None


def evident_decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks of those cells that can be read in only one way."""
    return {
        marked[1]
        for cell in cells
        if (marked := _WITH_DECIMALS.fullmatch(cell))
        and cell.count(marked[1]) == 1
        and not _AMBIGUOUS.fullmatch(cell)
    }
