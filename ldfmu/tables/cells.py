"""The typed cells of a workbook or a DataFrame, as the lines of a CSV file."""

import datetime
from collections.abc import Iterable


def csv_line(values: Iterable[object]) -> str:
    """One line, whatever the cells hold, so that line numbers stay row numbers."""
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
