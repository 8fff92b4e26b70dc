"""Zip and gzip archives, limited by their unpacked size."""

import contextlib
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from ldfmu.errors import InputError
from ldfmu.tables.doubts import Doubt, Flag, Question

_PIECE = 1 << 20  # bytes
_MAX_MEMBERS = 10_000
# The kinds of member that may be meant, the likeliest first. A download holds an EPW file among others.
_SUFFIXES = ((".epw",), (".csv", ".tsv", ".dat", ".mos", ".xlsx"), (".txt",))


@contextlib.contextmanager
def _damage_named(path: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: a damaged or encrypted archive or workbook ({error})") from None


def too_large(path: str, max_bytes: int) -> InputError:
    return InputError(f"{path}: unpacked, it is larger than the limit of {max_bytes / 1e6:g} MB")


def _read_up_to(path: str, file: IO[bytes] | gzip.GzipFile, max_bytes: int) -> bytes:
    """In pieces, since an archive may understate its size."""
    unpacked = io.BytesIO()
    while piece := file.read(_PIECE):
        if unpacked.write(piece) and unpacked.tell() > max_bytes:
            raise too_large(path, max_bytes)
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
        raise too_large(path, max_bytes)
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
    raise Doubt(Question("file", f"{path}: it is not clear which file of the archive is meant", (flag,)))
