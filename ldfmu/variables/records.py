"""Named tuples whose fields are annotated with their variables, so that each is written once."""

import functools
from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from ldfmu.variables.table import Table, Variable


@functools.cache
def _hints_of(record: Any) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def annotations_of(record: Any) -> Iterator[tuple[str, Any, Any]]:
    """Yield the name, the type and the annotation of each field of a named tuple.

    A nested tuple with no annotation stands for its own fields. A number with none yields None.
    """
    for field, hint in _hints_of(record).items():
        if get_origin(hint) is Annotated:
            kind, note = get_args(hint)
            yield field, kind, note
        elif hint in (float, int):
            yield field, hint, None
        else:
            yield from annotations_of(hint)


def names_in(record: Any) -> list[str]:
    """Return the variable's name for each number of a named tuple, in order.

    A number has its field's name. A nested tuple that is annotated with a table has the names of that, which
    must hold its own, so that neither can be reordered alone. A part gives the names of its record itself.
    """
    names = []
    for field, kind, note in annotations_of(record):
        if isinstance(note, dict):
            if len(note) != len(own := names_in(kind)) or not all(map(_holds, note, own)):
                raise TypeError(f"the table of {field} does not match the fields of {kind.__name__}")
            names += list(note)
        else:
            names += [field] if kind in (float, int) else note.names_in(kind)
    return names


def _holds(name: str, field: str) -> bool:
    return name == field or name.startswith(f"{field}_") or name.endswith(f"_{field}")


def table_of(record: Any) -> Table:
    """Return the variables with which the fields of a named tuple are annotated, singly or in tables."""
    table: Table = {}
    for field, _, note in annotations_of(record):
        if isinstance(note, dict | Variable):
            table |= note if isinstance(note, dict) else {field: note}
    return table
