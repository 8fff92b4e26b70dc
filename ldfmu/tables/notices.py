"""Telling the user which column was taken for what."""

import contextlib
import logging
from collections.abc import Iterator

_log = logging.getLogger("ldfmu")


def announce_columns(report: str) -> None:
    """As a warning if anything was left unused, which follows a semicolon."""
    _log.log(logging.WARNING if "; " in report else logging.INFO, "%s", report, extra={"columns": True})


@contextlib.contextmanager
def columns_printed() -> Iterator[None]:
    """For a command: these reports are part of its output, and no complaint."""

    def print_report(record: logging.LogRecord) -> bool:
        if hasattr(record, "columns"):
            print(record.getMessage())
        return not hasattr(record, "columns")

    level = _log.level
    _log.setLevel(logging.INFO)
    _log.addFilter(print_report)
    try:
        yield
    finally:
        _log.removeFilter(print_report)
        _log.setLevel(level)
