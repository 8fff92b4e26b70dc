"""Finished cases on disk. SQLite keeps each one whole through a kill, a full disk or a second sweep."""

import contextlib
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ldfmu.errors import InputError

FORMAT = 1  # the database's user_version
_APPLICATION = int.from_bytes(b"LDSW")


class Store:
    """Rows of results by the key of their case."""

    def __init__(self, database: sqlite3.Connection, path: Path | None) -> None:
        self._database, self.path = database, path

    def __contains__(self, key: str) -> bool:
        return bool(self._database.execute("SELECT 1 FROM results WHERE key = ?", (key,)).fetchall())

    def __getitem__(self, key: str) -> dict[str, Any]:
        [(row,)] = self._database.execute("SELECT row FROM results WHERE key = ?", (key,))
        return json.loads(row)

    def __setitem__(self, key: str, row: dict[str, Any]) -> None:
        self._database.execute("INSERT OR REPLACE INTO results VALUES (?, ?)", (key, json.dumps(row)))


@contextlib.contextmanager
def opened_store(path: Path | None) -> Iterator[Store]:
    """Open the store at `path`, or a temporary one if there is no path."""
    try:
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be made a folder: {error.strerror}") from None
    try:
        with contextlib.closing(sqlite3.connect(path or "", timeout=60.0, isolation_level=None)) as database:
            _prepare(database, path)
            yield Store(database, path)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
            raise InputError(f"{path}: {error}; delete it, or choose another folder") from None
        refused = error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY"))
        raise (InputError if refused else OSError)(f"{path}: cannot be written: {error}") from None


def _prepare(database: sqlite3.Connection, path: Path | None) -> None:
    database.execute("BEGIN IMMEDIATE")
    [(application, version, tables)] = database.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    )
    if not tables:
        database.execute(f"PRAGMA application_id = {_APPLICATION}")
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.execute("CREATE TABLE results (key TEXT PRIMARY KEY, row TEXT NOT NULL)")
    elif application != _APPLICATION:
        raise InputError(f"{path}: this is another program's database; choose another folder")
    elif version != FORMAT:
        raise InputError(
            f"{path}: its format is {version}, not {FORMAT}; upgrade ldfmu, or choose another folder"
        )
    database.execute("COMMIT")
