"""pandas DataFrames, in and out. pandas is imported only to make one."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ldfmu.errors import InputError
from ldfmu.tables.cells import csv_line

if TYPE_CHECKING:
    import pandas

_MAX_CELLS = 20_000_000


def is_frame(table: object) -> bool:
    return all(hasattr(table, name) for name in ("columns", "index", "items", "attrs"))


def frame_text(frame: "pandas.DataFrame", name: str) -> str:
    """The DataFrame as a CSV file, so that it gets the same reading and the same checks."""
    if frame.size > _MAX_CELLS:
        raise InputError(f"{name}: more than the limit of {_MAX_CELLS:,} cells")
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
    return "\n".join([*lines, csv_line(headings), *map(csv_line, zip(*cells, strict=True))]) + "\n"


def _index_columns(frame: "pandas.DataFrame") -> list[tuple[Any, Any]]:
    """The levels of the index that hold times or labels, and are not columns as well."""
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
