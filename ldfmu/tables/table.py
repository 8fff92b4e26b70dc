"""The wanted columns of a user's table, and what to tell the user about them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ldfmu.errors import InputError
from ldfmu.progress import log
from ldfmu.tables.advice import Adviser
from ldfmu.tables.header import Header
from ldfmu.tables.headings import Column
from ldfmu.tables.messages import (
    Doubt,
    Flag,
    Question,
    announce_columns,
    as_flag,
    asking,
    first_few,
    leaving_out,
)
from ldfmu.tables.numerals import (
    NO_READING,
    UNCALCULATED,
    evident_decimal_marks,
    has_reading,
    parse_number,
    thousands_reading,
)

Parsed = TypeVar("Parsed")
_MAX_CANDIDATES = 200  # unused columns that are tried in the place of one that is lacking
_NEVER_THOUSANDS = frozenset(("degC", "degF", "K", "%", "wt%", "g/kg"))


def list_lines(words: Mapping[int, str]) -> str:
    """Return the first few of some lines, each with its first cell, for a message."""
    return "line " + first_few(
        [f"{line} ({word[:30]!r})" if word else line for line, word in words.items()], 6
    )


@dataclass
class Match:
    """The column of the file that has been matched to a wanted one."""

    number: int  # from 0
    heading: str
    unit: str
    mapped: bool = False  # by the user


@dataclass
class Table:
    """The wanted columns of a table, by the caller's names. `name in table` tells whether it has one."""

    path: str
    header: Header
    adviser: Adviser
    found: dict[str, Match] = field(default_factory=dict)
    cells: dict[str, list[str]] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)  # the line of each row
    notes: list[str] = field(default_factory=list)  # what was left out or assumed, for a warning
    remarks: dict[int, str] = field(default_factory=dict)  # by line, the rows of words that were passed over

    def __contains__(self, name: str) -> bool:
        return name in self.found

    @property
    def title(self) -> list[str]:
        """The lines above the header, from line 1."""
        return self.header.title

    @property
    def columns(self) -> Mapping[str, Column]:
        """The columns that the caller wants."""
        return self.adviser.vocabulary.columns

    def other_headings(self, names: Iterable[str] = ()) -> dict[int, str]:
        """Return by number the headings that are not blank, and not those of these wanted columns."""
        taken = {self.found[name].number for name in names}
        return {n: heading for n, heading in enumerate(self.adviser.headings) if heading and n not in taken}

    def list_headings(self, but: Iterable[str] = ()) -> str:
        """Return the `other_headings` with their numbers, for a message."""
        return first_few([f"#{n + 1} {text[:60]!r}" for n, text in self.other_headings(but).items()], 40)

    def require(self, *names: str) -> None:
        """Refuse the table unless it has at least one of these columns."""
        self.require_each([names])

    def require_each(self, needed: Sequence[Sequence[str]]) -> None:
        """Refuse the table unless it has one column of each of these sets. The message names all it lacks."""
        if all(any(name in self for name in names) for names in needed):
            return
        # A column of dates under "t" has been taken for a temperature, which may then be lacking too.
        sound = {name: match.number for name, match in self.found.items() if not self._is_misfit(name)}
        unused = [number for number in range(len(self.header.headings)) if number not in sound.values()]
        start = "the header has" if self.found else "no header found; this line has"
        questions: list[Question] = []
        for names in (names for names in needed if sound.keys().isdisjoint(names)):
            cause = f"{self.where_header}: {start} no column {' or '.join(map(repr, names))}"
            flags = self.adviser.candidates(names, unused[:_MAX_CANDIDATES])
            cause += ". If it has another heading," if flags or not unused else ", and no unused one fits"
            if flags or not any(name in self for name in names):
                questions.append(Question(names[0], cause, flags or (Flag("column", (), names[0]),)))
        others = self.list_headings(but=self.found)
        raise Doubt(*questions, remark=f"These are not used: {others}" if others else "")

    def _is_misfit(self, name: str) -> bool:
        """Return whether a column was taken by a heading without a unit, though its values fit none."""
        match, column = self.found[name], self.columns.get(name, Column())
        return column.is_measured and not (match.mapped or match.unit) and not self.fitting_units(name)

    def fitting_units(self, name: str) -> list[str]:
        """Return the units in which the column's values are usual ones, the likeliest first."""
        return self.adviser.fitting_units(name, self.found[name].number)

    def flag(self, name: str, *units: str) -> Flag:
        """Return the flag that reads the column in the first of these units."""
        return self.adviser.flag(name, self.found[name].number, units)

    def unit_doubt(self, name: str, cause: str, units: Sequence[str] | None = None) -> InputError:
        """Return the refusal of a column's unit. It suggests `units`, or else those that its values fit."""
        units = self.fitting_units(name) if units is None else units
        if not any(units) or self.unit(name) in units:
            return InputError(cause)
        return asking(name, cause, self.flag(name, *units))

    def has_values(self, name: str, *, in_each_row: bool = False) -> bool:
        """Return whether the table has the column, with a reading in some row or in each."""
        return (all if in_each_row else any)(map(has_reading, set(self.cells.get(name, [""]))))

    def subset(self, rows: Sequence[int]) -> "Table":
        """Return a table of these rows alone, counted from 0. Messages still name the file's lines."""
        cells = {name: [column[row] for row in rows] for name, column in self.cells.items()}
        return replace(self, lines=[self.lines[row] for row in rows], cells=cells)

    def heading(self, name: str) -> str:
        """Return the column's heading as the file writes it."""
        self.require(name)
        return self.found[name].heading

    def unit(self, name: str) -> str:
        """Return the one of the column's `units` that the file states, or "" if it states none."""
        self.require(name)
        return self.found[name].unit

    @property
    def where_header(self) -> str:
        """The file and the line of the header, to begin a message with."""
        return f"{self.path}, line {len(self.title) + 1}"

    def where(self, name: str, row: int) -> str:
        """Return the file, line and column of a cell, to begin a message with."""
        return f"{self.path}, line {self.lines[row]}, column {self.heading(name)!r}"

    def text(self, name: str) -> list[str]:
        """Return the column's cells, without the spaces around them."""
        self.require(name)
        if UNCALCULATED in self.cells[name]:
            raise InputError(
                f"{self.where(name, self.cells[name].index(UNCALCULATED))}: a formula with no stored value; "
                "open the workbook in a spreadsheet program, let it calculate, and save it"
            )
        return self.cells[name]

    def parsed(self, name: str, parse: Callable[[str], Parsed]) -> list[Parsed]:
        """Return the column's cells as `parse` reads them. Its ValueError is raised with the cell's place."""
        cells = self.text(name)
        known = {}
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = parse(cell)
            except ValueError as error:
                raise InputError(f"{self.where(name, cells.index(cell))}: {error}") from None
        return [known[cell] for cell in cells]

    def numbers(self, name: str, *, allow_missing: bool = False) -> NDArray[np.float64]:
        """Return the column's numbers, with no unit applied. Where allowed, "n/a" or "#DIV/0!" is NaN."""

        def parse(cell: str) -> float:
            if allow_missing and NO_READING.fullmatch(cell):
                line = self.lines[self.cells[name].index(cell)]
                note = f"{cell!r} under {self.heading(name)!r} is taken as missing (from line {line})"
                if note not in self.notes:
                    self.notes.append(note)
                return np.nan
            number = parse_number(cell, self.decimal_mark)
            if not allow_missing and np.isnan(number):
                raise ValueError("the value is missing")
            return number

        return np.array(self.parsed(name, parse), dtype=np.float64)

    @cached_property
    def decimal_mark(self) -> str:
        """The decimal mark of the table's unambiguous numbers, or "" if they leave it in doubt."""
        measured = [cells for name, cells in self.cells.items() if self.columns.get(name, Column()).units]
        marks = evident_decimal_marks(set().union(*measured or self.cells.values()))
        if not marks and self.header.delimiter in ", ":
            return "."
        if not marks:  # a logger may write every number with three decimals
            small = [name for name, match in self.found.items() if match.unit in _NEVER_THOUSANDS]
            marks = {cell[-4] for name in small for cell in set(self.cells[name]) if thousands_reading(cell)}
        return marks.pop() if len(marks) == 1 else ""

    def report(self, used: Mapping[str, str], layout: str = "") -> str:
        """Return which column was taken for what. `used` has the unit of each that was used."""
        taken = ", ".join(
            f"{name} from {self.heading(name)[:60]!r}" + f" in {unit}" * bool(unit)
            for name, unit in used.items()
        )
        parts = [f"{self.path} ({layout}): took {taken}" if layout else f"{self.path}: took {taken}"]
        if others := [repr(heading[:60]) for heading in self.other_headings(used).values()]:
            parts.append(f"these columns are not used: {first_few(others, 30)}")
        if self.remarks:
            parts.append(f"passed over as text: {list_lines(self.remarks)}")
        return "; ".join(parts)

    def note_idle_maps(self, used: Mapping[str, str]) -> None:
        """Note each column that the user has mapped, but that is not among those used."""
        for name, match in self.found.items():
            if match.mapped and name not in used:
                note = f"the map of {name} to {match.heading!r} has no effect"
                for other in (other for other in self.columns[name].alternatives if other in used):
                    note += f", unless {other} is left out with {as_flag(leaving_out(other))}"
                self.notes.append(note)

    def announce(self, used: Mapping[str, str]) -> None:
        """Tell the user how the table was read. `used` has the unit of each column that was used."""
        self.note_idle_maps(used)
        announce_columns(self.report(used))
        if self.notes:
            log.warning("%s: %s", self.path, "; ".join(self.notes))
