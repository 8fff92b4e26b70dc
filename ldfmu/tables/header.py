"""Where a table's header is, with the group rows above it and the row of units below."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import accumulate, islice, zip_longest
from typing import NamedTuple

from ldfmu.units.spellings import is_unit, squash

TITLE_LINES = 200
DELIMITERS = ",;\t|"
_MAX_LINE_LENGTH = 20_000  # characters
_MAX_COLUMNS = 1000
_NUMBER = re.compile(r"\s*[-+\u2212]?[.,]?\d[^A-Za-z]*(?:[A-Za-z][^A-Za-z]*)?(?:[AP]M.*)?")


class Heading(NamedTuple):
    """The words that head one column."""

    name: str
    group: str = ""  # from the rows above
    unit: str = ""  # from the row below

    @property
    def own(self) -> str:
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name

    def __str__(self) -> str:
        return f"{self.group} {self.own}".strip()


class Header(NamedTuple):
    """The lines that name a table's columns."""

    title: list[str]  # the lines above the one that has the names
    delimiter: str  # " " for any run of blanks
    headings: list[Heading]
    rows: list[list[str]]  # all that it is made of, as written
    end: int  # its last line
    known: float  # how many of its headings are known


def lines_of(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def split_cells(line: str, delimiter: str) -> list[str]:
    """Return the cells of one line, without their quotation marks and the spaces around them."""
    cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    """Return whether a cell looks like a number, a date or a time."""
    return bool(_NUMBER.fullmatch(cell[:80]))


def find_header(text: str, weigh: Callable[[Heading], float]) -> Header | None:
    """Return the line that names most columns, or if none does, the words above the first numbers.

    `weigh` gives 1 for a heading that is known, and 0 for another.
    """
    head = [line[:_MAX_LINE_LENGTH].rstrip("\r\n") for line in islice(lines_of(text), TITLE_LINES)]
    best: Header | None = None
    best_score = (0.0, False)
    for number, line in enumerate(head):
        if best and best.known >= 3 and number > best.end + 20:
            break
        used = sorted((mark for mark in DELIMITERS if mark in line), key=line.count, reverse=True)
        for delimiter in used or [",", " "]:
            if not (header := _header_at(head, number, delimiter, weigh)):
                continue
            below = next((row for row in head[header.end :] if re.search(r"\w", row)), "")
            cells = _split(below, delimiter)
            numbers_follow = any(map(is_number, cells)) and (header.known > 0 or len(header.headings) > 1)
            fits = delimiter != " " or len(cells) == len(header.headings)
            if fits and (header.known, numbers_follow) > best_score:
                best, best_score = header, (header.known, numbers_follow)
    return best


def _header_at(
    head: list[str], number: int, delimiter: str, weigh: Callable[[Heading], float]
) -> Header | None:
    """Return the header whose names are on this line. None if it is blank or mostly numbers."""
    # A quoted heading may be wrapped over several lines.
    quotes = accumulate(line.count('"') for line in head[number : number + 30])
    last = number + next((n for n, count in enumerate(quotes) if count % 2 == 0), 0)
    names = _split(" ".join(head[number : last + 1]), delimiter)
    filled = [name for name in names if name]
    if not filled or 2 * sum(map(is_number, filled)) > len(filled):
        return None
    above = _group_rows(head, number, delimiter, names)
    groups = [" ".join(filter(None, words)) for words in zip_longest(*_spread(above, names), fillvalue="")]
    below = _split(head[last + 1], delimiter) if last + 1 < len(head) else []
    rows = [names, below] if _holds_units(below) else [names]
    units = [re.sub(r"^[(\[{](.*)[)\]}]$", r"\1", unit) if squash(unit) else "" for unit in rows[-1]]
    headings = [
        Heading(*parts) for parts in zip_longest(names, groups, units * (len(rows) - 1), fillvalue="")
    ]
    while not str(headings[-1]):
        headings.pop()
    known = sum(weigh(heading) for heading in headings if not is_number(heading.name))
    return Header(head[:number], delimiter, headings, [*above, *rows], last + len(rows), known)


def _holds_units(row: list[str]) -> bool:
    return any(map(is_unit, row)) and all(
        len(cell) < 40 and (cell == "1" or not is_number(cell)) for cell in row
    )


def _group_rows(head: list[str], number: int, delimiter: str, names: list[str]) -> list[list[str]]:
    """Return up to two rows whose words each stand over one or more columns, as merged cells do."""
    rows: list[list[str]] = []
    for line in reversed(head[max(number - 2, 0) : number]) if delimiter != " " else ():
        cells = _split(line, delimiter)
        places = [index for index, cell in enumerate(cells) if cell]
        title = places == list(range(len(places))) and len(places) < sum(map(bool, names))
        if title or line.startswith("#") or any(is_number(cell) or cell.endswith(":") for cell in cells):
            break
        rows.insert(0, cells)
    return rows


def _spread(rows: list[list[str]], names: list[str]) -> list[list[str]]:
    """Return each word carried on to the right, as far as the next word in its row or above it."""
    # Over a column with no name, a word is that column's own heading.
    stops = {index + step for index, name in enumerate(names) if not name for step in (0, 1)}
    spread = []
    for row in rows:
        words = row + [""] * (len(names) - len(row))
        for index in range(1, len(names)):
            if not words[index] and index not in stops:
                words[index] = words[index - 1]
        spread.append(words)
        stops |= {index for index, cell in enumerate(row) if cell}
    return spread


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()[:_MAX_COLUMNS]
    return [" ".join(cell.split()) for cell in split_cells(line, delimiter)[:_MAX_COLUMNS]]
