"""Unpacks gzip files, zip archives and .xlsx workbooks within limits. A sheet becomes CSV text."""

import contextlib
import datetime
import gzip
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import PurePosixPath
from typing import IO, Any

from ldfmu.errors import InputError, suggestion
from ldfmu.tables.header import TITLE_LINES
from ldfmu.tables.messages import Flag, asking
from ldfmu.tables.numerals import UNCALCULATED

_PIECE = 1 << 20  # bytes
_MAX_MEMBERS = 10_000
# The kinds of member that may be meant, the likeliest first. A download holds an EPW file among others.
_SUFFIXES = ((".epw",), (".csv", ".tsv", ".dat", ".mos", ".xlsx"), (".txt",))

MAX_CELLS = 20_000_000  # with the blank ones between them, which take no room in the file
_MAX_STYLES = 5_000_000  # bytes of any part but the sheets and their text; openpyxl needs 100 times as much
_NOT_NEEDED = re.compile(r"media/|drawings/|charts/|calcChain|externalLinks/|pivotCache/|embeddings/")
# openpyxl takes microseconds for each XML tag, and holds all those of one row or one text in memory.
_MAX_IDLE_TAGS, _TAGS_PER_VALUE = 2_000_000, 50
_MAX_TAGS_IN_A_ROW = 200_000  # a spreadsheet's 16,384 columns need half of that
_ROW_OR_TEXT_END = re.compile(rb"row(?<=[<:/]row)[ >]|si(?<=[:/]si)>")  # letters first, as they are rarer
# A cell with a formula, and its stored value. The tags may have a prefix.
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w{1,20}:)?)c(?P<attributes>(?: [^<>]*+)?)>\s*+<(?P=prefix)f\b[^<>]*+>"
    rb"(?:[^<]*+</(?P=prefix)f>)?\s*+(?:<(?P=prefix)v ?/>|<(?P=prefix)v>(?P<value>[^<]*+)</(?P=prefix)v>)?"
    rb"\s*+</(?P=prefix)c>"
)
_MIN_HEADINGS = 2  # known ones, for a sheet to count as a table of data


@contextlib.contextmanager
def _damage_named(path: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: a damaged or encrypted archive or workbook ({error})") from None


def _too_large(path: str, max_bytes: int) -> InputError:
    return InputError(f"{path}: unpacked, it is larger than the limit of {max_bytes / 1e6:g} MB")


def _read_up_to(path: str, file: IO[bytes] | gzip.GzipFile, max_bytes: int) -> bytes:
    """Return the unpacked bytes. They are read in pieces, since an archive may understate its size."""
    unpacked = io.BytesIO()
    while piece := file.read(_PIECE):
        if unpacked.write(piece) and unpacked.tell() > max_bytes:
            raise _too_large(path, max_bytes)
    return unpacked.getvalue()


def gunzip(path: str, data: bytes, max_bytes: int) -> bytes:
    """Return the contents of a gzip file. Any other file is returned as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    with _damage_named(path), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        return _read_up_to(path, file, max_bytes)


def open_zip(path: str, data: bytes) -> zipfile.ZipFile | None:
    """Return a file's bytes as a zip archive, or None if it is not one."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
        raise InputError(f"{path}: more than the limit of {_MAX_MEMBERS:,} files in an archive")
    with _damage_named(path):
        return zipfile.ZipFile(io.BytesIO(data))


def unzip(path: str, archive: zipfile.ZipFile, name: str, max_bytes: int) -> bytes:
    """Return the bytes of one file in a zip archive."""
    member = archive.getinfo(name)
    if member.file_size > max_bytes:
        raise _too_large(path, max_bytes)
    # Python unpacks the other methods with no bound on the memory that they take.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{path}: packed by an unusual method; unpack it first")
    with _damage_named(path), archive.open(member) as file:
        return _read_up_to(path, file, max_bytes)


def choose_member(path: str, archive: zipfile.ZipFile, wanted: str | None) -> tuple[str, str | None]:
    """Return the name of the wanted file, or else of the only one of its kind, and what is left of `wanted`.

    What is left names a sheet of that file, as in "runs.xlsx/July".
    """
    files = [name for name in archive.namelist() if not name.endswith("/") and "/._" not in f"/{name}"]
    for name in files:
        if wanted and wanted.startswith(f"{name}/"):
            return name, wanted.removeprefix(f"{name}/")
    found = [name for name in files if wanted == name]
    found = found or [name for name in files if wanted == PurePosixPath(name).name]
    left = None if found else wanted
    for suffixes in _SUFFIXES:
        found = found or [name for name in files if name.casefold().endswith(suffixes)]
    if len(found) == 1:
        return found[0], left
    if not files:
        raise InputError(f"{path}: the archive holds nothing")
    flag = Flag("sheet", tuple(found or files), placeholder="NAME")
    raise asking("file", f"{path}: it is not clear which file of the archive is meant", flag)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


def read_sheet(
    path: str,
    archive: zipfile.ZipFile,
    wanted: str | None,
    known_headings: Callable[[str], float],
    member: str,
    max_bytes: int,
    max_rows: int,
) -> tuple[str, str]:
    """Return the name and the text of the wanted sheet, or else of the only one that holds such a table.

    `member` is the workbook's name within a zip, or "".
    """
    unpacked = _unpacked(path, archive, max_bytes, max_rows)
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(unpacked, read_only=True, data_only=True, keep_links=False)
            sheet = _choose_sheet(path, book.worksheets, wanted, known_headings, member)
            text = _text_of(path, sheet, max_bytes, max_rows)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no class of its own for a damaged file
        cause = f"{type(error).__name__}: {error}"[:200]
        raise InputError(f"{path}: not a readable .xlsx workbook ({cause}); save it again") from None
    return sheet.title, text


def _text_of(path: str, sheet: Any, max_bytes: int, max_rows: int) -> str:
    """Return a sheet as CSV text, with every row as wide as the widest, as a spreadsheet saves it."""
    rows, size, widest = [], 0, 0
    for number, (line, width) in enumerate(_lines(path, sheet)):
        if number >= max_rows + TITLE_LINES and line:
            raise InputError(f"{path}: more than the limit of {max_rows:,} rows")
        rows.append((line, width))
        size, widest = size + len(line) - width + 1, max(widest, width)
        if size + widest * len(rows) > max_bytes:  # cells may all refer to one long text
            raise InputError(f"{path}: the sheet is larger than the limit of {max_bytes / 1e6:g} MB")
    return "".join(f"{line}{',' * (widest - width) if line else ''}\n" for line, width in rows)


def _unpacked(path: str, archive: zipfile.ZipFile, max_bytes: int, max_rows: int) -> io.BytesIO:
    """Return a copy without pictures or compression, so that openpyxl sees only what has been measured."""
    names = [name for name in dict.fromkeys(archive.namelist()) if name.endswith((".xml", ".rels"))]
    names = [name for name in names if not _NOT_NEEDED.search(name)]
    if sum(archive.getinfo(name).file_size for name in names) > max_bytes:
        raise _too_large(path, max_bytes)
    main = (unzip(path, archive, name, max_bytes) for name in names if name.endswith("workbook.xml"))
    calculates_on_opening = any(b'fullCalcOnLoad="1"' in data for data in main)
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as plain:
        for name in names:
            data = unzip(path, archive, name, max_bytes)
            if b"<!DOCTYPE" in data or b"!\0D\0O\0C\0T" in data:  # its entities would unpack further
                raise InputError(f"{path}: {name} declares XML entities, which no workbook does")
            if len(data) > _MAX_STYLES and not re.search("(?i)worksheets/|sharedStrings", name):
                raise InputError(f"{path}: {name} is larger than the limit of {_MAX_STYLES / 1e6:g} MB")
            if data.count(b"</c></row>") > max_rows + TITLE_LINES:
                raise InputError(f"{path}: a sheet has more than the limit of {max_rows:,} rows")
            _refuse_idle_tags(path, name, data)
            plain.writestr(name, _with_formulas_marked(data, calculates_on_opening))
    return copy


def _refuse_idle_tags(path: str, name: str, data: bytes) -> None:
    """Refuse a part that packs into little, but would take openpyxl minutes or gigabytes."""
    tags = data.count(b"<")
    if tags <= _MAX_TAGS_IN_A_ROW or not re.search("(?i)worksheets/|sharedStrings", name):
        return
    advice = "copy the table into a new workbook, or save it as CSV"
    values = sum(map(data.count, (b"</v>", b"</t>", b":v>", b":t>")))
    if tags > _MAX_IDLE_TAGS + _TAGS_PER_VALUE * values:
        raise InputError(
            f"{path}: {name} has more than the limit of {_MAX_IDLE_TAGS:,} empty cells; {advice}"
        )
    start = 0
    for end in chain((found.end() for found in _ROW_OR_TEXT_END.finditer(data)), [len(data)]):
        if end - start > _MAX_TAGS_IN_A_ROW and data.count(b"<", start, end) > _MAX_TAGS_IN_A_ROW:
            raise InputError(f"{path}: {name} has a row with more cells than a spreadsheet holds; {advice}")
        start = end


def _with_formulas_marked(data: bytes, calculates_on_opening: bool) -> bytes:
    """Return the XML with UNCALCULATED for each formula without a value, which openpyxl reads as a blank."""
    if not re.search(rb"[<:]f[ >]", data):
        return data
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them.
    zeros = calculates_on_opening and all(cell["value"] == b"0" for cell in _FORMULA.finditer(data))

    def marked(cell: re.Match[bytes]) -> bytes:
        gives_empty_text = b't="str"' in cell["attributes"] and re.search(rb"[<:]v ?/?>", cell[0])
        if not zeros and (cell["value"] or gives_empty_text):
            return cell[0]
        prefix, attributes = cell["prefix"], re.sub(rb' t="\w*"', b"", cell["attributes"])
        value = b"<%bv>%b</%bv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%bc%b t="e">%b</%bc>' % (prefix, attributes, value, prefix)

    return _FORMULA.sub(marked, data)


def _choose_sheet(
    path: str, sheets: list[Any], wanted: str | None, known_headings: Callable[[str], float], member: str
) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        names = [title.strip().casefold() for title in titles]
        for listed in (names, [str(number) for number in range(1, len(sheets) + 1)]):
            if (folded := wanted.strip().casefold()) in listed:
                return sheets[listed.index(folded)]
        hint = suggestion(wanted, titles)
        raise InputError(f"{path}: no sheet {wanted!r} among {', '.join(map(repr, titles))}{hint}")
    heads = {
        sheet: "\n".join(line for line, _ in islice(_lines(path, sheet), TITLE_LINES))
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }
    counts = {sheet: known_headings(head) for sheet, head in heads.items() if head.strip()}
    if not counts:
        raise InputError(f"{path}: the workbook is empty")
    tables = [sheet for sheet, count in counts.items() if count >= _MIN_HEADINGS] or list(counts)
    if len(tables) > 1:
        names = [repr(sheet.title) for sheet in tables]
        # By number, unless a sheet's name is that number; a shell may alter a name.
        numbers = [str(sheets.index(sheet) + 1) for sheet in tables]
        values = numbers if set(numbers).isdisjoint(map(str.strip, titles)) else [s.title for s in tables]
        flag = Flag(
            "sheet", tuple(f"{member}/" * bool(member) + value for value in values), placeholder="NAME"
        )
        raise asking("sheet", f"{path}: the sheets {', '.join(names)} may each be meant", flag)
    return tables[0]


def _lines(path: str, sheet: Any) -> Iterator[tuple[str, int]]:
    """Yield each row without the blank cells at its end, and how many cells are left."""
    sheet.reset_dimensions()  # many programs write wrong ones
    count = 0
    for row in sheet.iter_rows():
        count += len(row) + 10
        if count > MAX_CELLS:
            raise InputError(f"{path}: more than the limit of {MAX_CELLS:,} cells")
        line = csv_line(map(_shown, row))
        trimmed = line.rstrip(",")
        yield trimmed, len(row) - (len(line) - len(trimmed)) if trimmed else 0


def _time_of_day(cell: Any) -> datetime.timedelta | None:
    """Return the time in a cell that shows only hours, if openpyxl has made a date of 24:00 or more."""
    if cell.value.year > 1904 or re.search(
        "[dy]", re.sub(r'"[^"]*"|\[[^]]*]', "", cell.number_format.lower())
    ):
        return None
    from openpyxl.utils.datetime import to_excel

    return datetime.timedelta(days=to_excel(cell.value, cell.parent.parent.epoch))


def _shown(cell: Any) -> object:
    """Return a cell's value. One that is shown as 35 % holds 0.35, whatever the heading says."""
    value = cell.value
    if type(value) in (int, float) and "%" in cell.number_format:
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):  # not merely written after the number
            return csv_line([float(f"{100 * value:.15g}")]) + "%"
    elif isinstance(value, datetime.datetime) and (since := _time_of_day(cell)):
        return since
    elif isinstance(value, datetime.datetime):  # days are stored with too few digits for whole seconds
        return (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    return value


def csv_line(values: Iterable[object]) -> str:
    """Return typed cells as one CSV line, whatever they hold, so that line numbers stay row numbers."""
    return ",".join(map(_cell_text, values))


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(float(value))
        # As text, 1.125 could be taken for 1125, and 7.0 would not do as the label 7.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = " ".join(str(value).replace("\0", "").split())
    return '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text
