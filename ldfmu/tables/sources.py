"""Where a table comes from, what the user has said of how to read it, and its text.

A DataFrame is read as text too. pandas is imported only to make one.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ldfmu.errors import InputError
from ldfmu.io.text import decode_text, detect_encoding, read_bytes
from ldfmu.tables import archives
from ldfmu.tables.messages import Flag

if TYPE_CHECKING:
    import pandas

ColumnMap = tuple[tuple[str, str], ...]  # our name, perhaps with a unit, and the file's heading
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*+)"[,;\t]*$', re.MULTILINE)


@dataclass(frozen=True)
class Source:
    """A file or a DataFrame. It serves as a path wherever only its name is wanted."""

    name: str
    text: str | None = field(default=None, repr=False)  # of a DataFrame; None for a file
    columns: ColumnMap = ()
    sheet: str | None = None  # of a workbook, or the member of a zip
    encoding: str | None = None  # None if it is to be detected
    encoding_option: str = "--encoding NAME"  # how a message asks for it

    def __str__(self) -> str:
        return self.name

    def __fspath__(self) -> str:
        return self.name

    def with_keys(self, keys: Mapping[str, Any], prefix: str) -> "Source":
        """Return the source as it is read with those keys of a case that have a prefix, such as "rig"."""
        columns, sheet, encoding = (keys.get(f"{prefix}_{name}") for name in ("columns", "sheet", "encoding"))
        return replace(self, columns=tuple((columns or {}).items()), sheet=sheet, encoding=encoding)

    def with_flags(self, flags: Sequence[Flag]) -> "Source":
        """Return the source as it is read if these flags are given too."""
        columns = tuple((flag.name, flag.values[0]) for flag in flags if flag.option == "column")
        sheets = [self.sheet, *(flag.values[0] for flag in flags if flag.option == "sheet")]
        return replace(self, columns=self.columns + columns, sheet=sheets[-1])


TableLike: TypeAlias = "str | os.PathLike[str] | pandas.DataFrame"


def source_of(table: TableLike, frame_name: str = "the DataFrame") -> Source:
    if isinstance(table, Source):
        return table
    if isinstance(table, str | os.PathLike):
        return Source(os.fspath(table))
    if is_frame(table):
        return Source(frame_name, frame_text(table, frame_name))
    raise InputError(f"a table must be a file's path or a pandas DataFrame, not {type(table).__name__}")


def named_frames(tables: "TableLike | Iterable[TableLike | None] | None") -> list[Source | None] | None:
    """Return one table or several as a list, with the DataFrames among them numbered."""
    if tables is None:
        return None
    single = isinstance(tables, str | os.PathLike) or is_frame(tables) or not isinstance(tables, Iterable)
    listed: list[Any] = [tables] if single else list(tables)  # type: ignore[arg-type]
    return [None if each is None else source_of(each, f"DataFrame {n}") for n, each in enumerate(listed, 1)]


class Text(NamedTuple):
    """A table's text, from wherever it was kept."""

    name: str  # for messages
    text: str
    notes: tuple[str, ...] = ()  # for a warning
    hint: str = ""  # where its code page is a guess: for a refusal of headings that may be garbled


def read_source(
    source: Source, known_headings: Callable[[str], float], *, max_bytes: int, max_rows: int
) -> Text:
    """Return the text of a file, a file in an archive, a sheet or a DataFrame.

    `known_headings` counts those in the start of a text, by which the sheet is chosen.
    """
    name, wanted, member = source.name, source.sheet, ""
    idle_sheet = (
        () if wanted is None else (f"the sheet {wanted!r} has no effect, since this is no workbook or zip",)
    )
    idle_encoding = ("the encoding has no effect, since this is no text file",) if source.encoding else ()
    if source.text is not None:
        return Text(name, source.text, idle_sheet + idle_encoding)
    data = archives.gunzip(name, read_bytes(name, max_bytes), max_bytes)
    zipped = archives.open_zip(name, data)
    if zipped and not archives.is_workbook(zipped):
        member, wanted = archives.choose_member(name, zipped, wanted)
        data = archives.unzip(name, zipped, member, max_bytes)
        name = f"{name}, file {member!r}"
        idle_sheet = () if wanted is None else (f"the archive has no {wanted!r}, so its only table is read",)
        zipped = archives.open_zip(name, data)
    if zipped and archives.is_workbook(zipped):
        sheet, text = archives.read_sheet(name, zipped, wanted, known_headings, member, max_bytes, max_rows)
        return Text(f"{name}, sheet {sheet!r}", _out_of_one_column(text), idle_encoding)
    return _decoded(source, name, data, idle_sheet)


def _decoded(source: Source, name: str, data: bytes, notes: tuple[str, ...]) -> Text:
    """Return the text of a file's bytes. If its code page is a guess, it comes with a word on that."""
    encoding, remedy = source.encoding or detect_encoding(data), f"give {source.encoding_option}"
    text = _out_of_one_column(decode_text(name, data, encoding, f"{remedy}, such as cp1250"))
    if source.encoding or text.isascii() or str(encoding).casefold().startswith("utf"):
        return Text(name, text, notes)
    hint = f"its text is read as {encoding}; if that garbles its letters, {remedy}"
    # Text in any other code page is often taken for Chinese, and then loses plain letters too.
    return Text(name, text, notes if encoding == "Windows-1252" else (*notes, hint), hint)


def _out_of_one_column(text: str) -> str:
    """Unquote the lines, if a spreadsheet that expected another separator has saved each as one cell."""
    head = [line for line in text[:20_000].split("\n")[:-1] if line.strip()]
    wrapped = [_WRAPPED.fullmatch(line) for line in head if re.search(r"[,;\t]", line.rstrip(",;\t"))]
    if len(wrapped) < 2 or not all(wrapped):
        return text
    return _WRAPPED.sub(lambda line: line[1].replace('""', '"'), text)


def is_frame(table: object) -> bool:
    return all(hasattr(table, name) for name in ("columns", "index", "items", "attrs"))


def frame_text(frame: "pandas.DataFrame", name: str) -> str:
    """Return the DataFrame as a CSV file, so that it gets the same reading and the same checks."""
    if frame.size > archives.MAX_CELLS:
        raise InputError(f"{name}: more than the limit of {archives.MAX_CELLS:,} cells")
    title = {key: value for key, value in frame.attrs.items() if isinstance(value, str | int | float)}
    columns = [*_index_columns(frame), *frame.items()]
    headings, cells = [], []
    for label, column in columns:
        words = [str(word) for word in (label if isinstance(label, tuple) else [label])]
        # pandas makes up such names for the blank cells of a header.
        heading = " ".join(word for word in words if not word.startswith("Unnamed: "))
        values = column.tolist()
        if values and hasattr(values[0], "magnitude"):  # pint's quantities
            unit = values[0].units
            heading += f" ({unit:~C})"
            values = [value.m_as(unit) if hasattr(value, "m_as") else value for value in values]
        zone = getattr(column.dtype, "tz", None)
        if zone_name := getattr(zone, "key", None) or getattr(zone, "zone", None):
            title["times in"] = zone_name
        headings.append(heading)
        cells.append([None if blank else value for value, blank in zip(values, column.isna(), strict=True)])
    lines = [" ".join(f"# {key}: {value}".split()) for key, value in title.items()]
    return (
        "\n".join([*lines, archives.csv_line(headings), *map(archives.csv_line, zip(*cells, strict=True))])
        + "\n"
    )


def _index_columns(frame: "pandas.DataFrame") -> list[tuple[Any, Any]]:
    """Return the levels of the index that hold times or labels, and are not columns as well."""
    columns = []
    for number in range(frame.index.nlevels):
        level = frame.index.get_level_values(number)
        if hasattr(level, "to_timestamp"):  # periods
            level = level.to_timestamp(how="end").ceil("s")
        if level.name is not None and level.name in frame.columns:
            continue
        if level.dtype.kind == "M":
            if "time" not in frame.columns:
                columns.append(("time", level))
        elif level.name is not None:
            columns.append((level.name, level))
        elif level.dtype.kind == "O" and "run" not in frame.columns:
            columns.append(("run", level))
    return columns


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("a DataFrame needs pandas: pip install pandas") from None
    return pandas


def to_dataframe(columns: Mapping[str, Any], index: Any = None) -> "pandas.DataFrame":
    return import_pandas().DataFrame(dict(columns), index=index)
