"""The shared reader of users' tables, however a spreadsheet, a logger or a person has written them."""

import contextlib
import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from ldfmu.errors import InputError
from ldfmu.tables.advice import Adviser
from ldfmu.tables.column_map import Matcher, match_columns, match_heading
from ldfmu.tables.header import TITLE_LINES, Header, Heading, find_header, is_number, lines_of
from ldfmu.tables.headings import Column, Vocabulary
from ldfmu.tables.messages import Doubt
from ldfmu.tables.numerals import NO_READING, NO_VALUE, PLAIN, UNCALCULATED, WITH_UNIT, has_reading
from ldfmu.tables.sources import TableLike, Text, read_source, source_of
from ldfmu.tables.summary_rows import is_summary_label, summary_rows
from ldfmu.tables.table import Table, list_lines
from ldfmu.units.spellings import unit_among

# A number, perhaps with a unit.
_VALUE = re.compile(r"[-+\u2212]?[.,]?\d[\d.,:]*(?:[eE][-+]?\d+)?(?: ?[^\d\s-]\S{0,7})?")
_FILLED_LINE = re.compile(r"[^\s,;].*")
_DIGIT = re.compile(r"\d")
_GRID_LABEL = re.compile(r"(?:\w{1,3} ?= ?)?(\d+(?:[.,]\d+)?) ?[^\d\s]{0,5}")  # as 45 % or x=0.45
_SAMPLE_ROWS = 500


def read_table(
    path: TableLike,
    columns: Mapping[str, Column] | Vocabulary,
    *,
    max_bytes: int = 20_000_000,
    max_rows: int = 100_000,
    needed: Sequence[Sequence[str]] = (),
    also: Sequence[str] = (),
) -> Table:
    """Read those of `columns` that a CSV file, a workbook or a DataFrame has.

    The table must have one of each set in `needed`; a refusal then suggests flags. `also` are
    headings to read as they stand. Raises InputError, naming the line and the cause.
    """
    source = source_of(path)
    matcher = Matcher(columns if isinstance(columns, Vocabulary) else Vocabulary(columns), source.columns)
    text = read_source(source, matcher.count_known, max_bytes=max_bytes, max_rows=max_rows)
    table = parse_table(text, matcher, max_rows, needed, also)
    table.notes += text.notes
    return table


def parse_table(
    source: Text, matcher: Matcher, max_rows: int, needed: Sequence[Sequence[str]], also: Sequence[str] = ()
) -> Table:
    """Return the wanted columns of a text that has been read already. `read_table` explains the arguments."""
    path, text = source.name, source.text
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    too_many_rows = InputError(f"{path}: more than the limit of {max_rows:,} rows")
    max_lines = max_rows + TITLE_LINES
    if text.count("\n") > max_lines and any(islice(_FILLED_LINE.finditer(text), max_lines, None)):
        raise too_many_rows
    try:
        table = _match_header(path, text, matcher, needed, also)
    except Doubt as doubt:
        raise Doubt(*doubt.questions, remark="; ".join(filter(None, (doubt.remark, source.hint)))) from None
    except InputError as error:
        raise InputError(f"{error}; {source.hint}") if source.hint else error from None
    labels = _read_rows(table, text, matcher, {table.found[name].number for name in also})
    if len(table.lines) > max_rows:
        raise too_many_rows
    if not table.lines:
        raise InputError(f"{table.where_header}: a header, but no rows")
    _take_units_from_cells(table, labels)
    if summaries := summary_rows(table, labels):
        left_out = list_lines({table.lines[row]: labels.get(row, "") for row in summaries})
        table.notes.append(f"left out as a summary of other rows: {left_out}")
        table = table.subset(sorted(set(range(len(table.lines))).difference(summaries)))
    if not table.lines:
        raise InputError(f"{table.where_header}: a header, but no rows other than summaries")
    return table


def _match_header(
    path: str, text: str, matcher: Matcher, needed: Sequence[Sequence[str]], also: Sequence[str]
) -> Table:
    """Return a table that has its columns, but no rows yet."""
    columns = matcher.vocabulary.columns
    header = find_header(text, matcher.weigh)
    if not header or header.known < 2.0:
        _refuse_a_grid(path, text, header.end + 1 if header else 3, columns)
    if not header:
        raise InputError(
            f"{path}: no header found: a line of column names ({', '.join(islice(columns, 4))}, ...) "
            "with commas, semicolons or tabs between them"
        )
    adviser = Adviser(
        matcher.vocabulary,
        list(map(str, header.headings)),
        lambda: _sample(path, text, header),
        {name for names in needed for name in names},
        matcher.noise,
    )
    table = Table(path, header, adviser)
    match_columns(table, matcher, _blank_columns(path, text, header, matcher))
    table.found |= {wanted: match_heading(table, wanted) for wanted in also if wanted not in table}
    table.cells = {name: [] for name in table.found}
    table.require_each(needed if needed or table.found else [[name] for name in islice(columns, 4)])
    return table


def _refuse_a_grid(path: str, text: str, lines: int, columns: Mapping[str, Column]) -> None:
    """Refuse a table that has a quantity's values for headings in its first `lines`, as handbooks print."""
    for number, line in enumerate(islice(lines_of(text), lines), 1):
        first, *others = re.split(
            r"[;\t]" if re.search(r"[;\t]", line) else ",", line[:2000].rstrip(",;\t\n")
        )
        labels = [_GRID_LABEL.fullmatch(cell.strip(' "')) for cell in others]
        steps = [float(label[1].replace(",", ".")) for label in labels if label]
        if len(labels) == len(steps) > 2 and steps == sorted(set(steps)) and not _DIGIT.search(first):
            raise InputError(
                f"{path}, line {number}: the headings are numbers, so this is a grid of one quantity by two "
                f"others; write a row for each cell, with the columns {', '.join(islice(columns, 3))}, ..."
            )


def _sample(path: str, text: str, header: Header) -> list[list[str]]:
    """Return rows from all over the table, without summaries. The real reading names any fault."""
    rows = []
    with contextlib.suppress(InputError):
        for _, row in islice(_rows(path, text, header), 0, None, text.count("\n") // _SAMPLE_ROWS | 1):
            if not is_summary_label(next(filter(str.strip, row))):
                rows.append(row)
    return rows


def _blank_columns(path: str, text: str, header: Header, matcher: Matcher) -> set[int]:
    """Return the numbers of the columns that have the heading of a quantity, but no digit below it."""
    blank = {number for number, heading in enumerate(header.headings) if matcher.weigh(heading) == 1.0}
    with contextlib.suppress(InputError):
        for _, row in _rows(path, text, header):
            blank = {n for n in blank if n >= len(row) or not has_reading(row[n].strip())}
            if not blank:
                break
    return blank


def _read_rows(table: Table, text: str, matcher: Matcher, chosen_by: set[int]) -> dict[int, str]:
    """Fill in the table's cells, and return by row the labels that may mark summaries."""
    header, found = table.header, table.found
    width = len(header.headings)
    numbers = [match.number for match in found.values()]
    label_column = found["run"].number if "run" in found else 0
    distinct: dict[str, str] = {}  # most values recur, and sharing them saves most of the memory
    labels: dict[int, str] = {}
    previous: list[str] = []
    for line, row in _rows(table.path, text, header):
        cells = [row[number].strip() if number < len(row) else "" for number in numbers]
        first, word = next((n, cell.strip()) for n, cell in enumerate(row) if cell.strip())
        uncalculated = UNCALCULATED in cells and not is_summary_label(word)  # refused when it is read
        if width > 1 and not uncalculated and not (word[0].isdigit() and _DIGIT.search("".join(cells))):
            if _repeats_header(row, header):  # files joined end to end
                continue
            if table.lines and _starts_another_table(row, matcher):
                table.notes.append(f"another table begins on line {line}, and is left out")
                break
            words = sum(bool(cell.strip()) for cell in row) < width and not any(map(_VALUE.fullmatch, cells))
            if (
                (words and not word[0].isdigit())
                or word.startswith("# ")
                or not _DIGIT.search("".join(cells))
            ):
                if not word.startswith("#") and any(map(str.isalnum, word)):
                    table.remarks[line] = word
                continue
        # Blanks may be left off a row's end, but a lost cell would shift the later ones unnoticed.
        short = len(row) < width <= len(previous) and width - 1 not in numbers
        if (cell_lost := short and PLAIN.fullmatch(previous[width - 1])) or "".join(row[width:]).strip():
            commas = header.delimiter == "," and not cell_lost and not any(map(_has_decimal_point, row))
            hint = "; decimal commas need semicolons between the cells" * commas
            raise InputError(f"{table.path}, line {line}: {len(row)} cells, but the header has {width}{hint}")
        for number in {first, label_column} - chosen_by:
            if number < len(row) and not row[number][:1].isdigit() and is_summary_label(row[number]):
                labels[len(table.lines)] = row[number].strip()
        table.lines.append(line)
        for column, cell in zip(table.cells.values(), cells, strict=True):
            column.append(distinct.setdefault(cell, cell))
        previous = row
    return labels


def _has_decimal_point(cell: str) -> bool:
    return "." in cell and bool(PLAIN.fullmatch(cell.strip()))


def _repeats_header(row: list[str], header: Header) -> bool:
    filled = [" ".join(cell.split()) for cell in row if cell.strip()]
    return any(filled == list(filter(None, written)) for written in header.rows)


def _starts_another_table(row: list[str], matcher: Matcher) -> bool:
    """Return whether a row is a new header, whose columns may be in another order than the first's."""
    if any(map(is_number, row)) or sum(bool(cell.strip()) for cell in row) < 2:
        return False
    return any(matcher.weigh(Heading(cell.strip())) for cell in row[:100] if len(cell.strip()) > 1)


def _take_units_from_cells(table: Table, labels: Mapping[int, str]) -> None:
    """Take a column's unit from its cells, where a percentage format or a building's logger has put it."""
    for name, match in table.found.items():
        column = table.columns.get(name, Column())
        written = {cell for row, cell in enumerate(table.cells[name]) if row not in labels}
        written = {
            cell for cell in written if cell.casefold() not in NO_VALUE and not NO_READING.fullmatch(cell)
        }
        if not column.is_measured or not written or not WITH_UNIT.fullmatch(min(written)):
            continue
        parts = {cell: WITH_UNIT.fullmatch(cell) for cell in written}
        units = {unit_among(part[2], column.units) if part else None for part in parts.values()}
        unit = units.pop() if len(units) == 1 else None
        # 35 % is the same share, whichever way the heading puts it.
        if unit and (match.unit in ("", unit) or unit == "%"):
            bare = {cell: part[1] for cell, part in parts.items() if part}
            match.unit = unit
            table.cells[name] = [bare.get(cell, cell) for cell in table.cells[name]]


def _rows(path: str, text: str, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield each row after the header that is not blank, with its line."""
    lines = islice(lines_of(text), header.end, None)
    if header.delimiter == " ":
        yield from ((line, row) for line, row in enumerate(map(str.split, lines), header.end + 1) if row)
        return
    # Strict, or a quotation mark left open would swallow the rest of the file.
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    line = header.end + 1
    try:
        for row in reader:
            if any(map(str.strip, row)):
                yield line, row
            line = header.end + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not a CSV row ({error}); check its quotation marks") from None
