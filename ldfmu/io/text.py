"""The one place that opens users' text files."""

import os
import re
from pathlib import Path

from ldfmu.errors import InputError

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# A table has few letters to judge by. With Korean's cp949 here, chardet takes a Western "°C" for Hangul.
_CODE_PAGES = ("cp1252", "gb18030", "cp932")
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office document; save it as .xlsx or CSV",
    b"\x1f\x8b": "a gzip archive; unpack it",
    b"%PDF-": "a PDF document",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 4096  # characters at the start, by which a file's kind is judged


def read_text(path: str | Path, *, max_bytes: int) -> str:
    """Return the text of a file, in the encoding that chardet detects.

    Raises InputError for a file that is missing, unreadable, binary or larger than `max_bytes`.
    """
    data = read_bytes(path, max_bytes)
    return decode_text(path, data, detect_encoding(data))


def detect_encoding(data: bytes) -> str | None:
    """Return the encoding that chardet finds in a file's bytes, or None if it finds no text."""
    import chardet

    # Some loggers pad a file with zeros. Up to three may belong to the last character.
    text = data.rstrip(b"\0") if data.endswith(bytes(4)) else data
    return chardet.detect(text, include_encodings=_UNICODE + _CODE_PAGES, max_bytes=len(text) + 1)["encoding"]


def decode_text(path: str | Path, data: bytes, encoding: str | None, remedy: str = "save it as UTF-8") -> str:
    """Return a file's bytes as text, without a byte-order mark and with "\\n" ending its lines.

    Raises InputError. If the encoding is None or does not fit, the message ends with `remedy`.
    """
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this is not a text file but {what}")
    if encoding is None:
        raise InputError(f"{path}: this is not a text file, or is damaged. If it is sound text, {remedy}")
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x00\x1a")  # DOS ends a file with Ctrl-Z
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{path}, line {line}: this cannot be read as {encoding}; {remedy}") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if _CONTROL.search(text, 0, _SAMPLE):
        raise InputError(f"{path}: this is not a text file, or is not in {encoding}; {remedy}")
    if (position := text.find("\x00")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"{path}, line {line}: binary data in the text; the file is damaged")
    return text


def read_bytes(path: str | Path, max_bytes: int) -> bytes:
    """Return a file's bytes. Raises InputError if it is missing, unreadable or larger than `max_bytes`."""
    try:
        if Path(path).is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            data = b"" if size > max_bytes else file.read(size or max_bytes + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(data)) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes / 1e6:g} MB")
    return data
