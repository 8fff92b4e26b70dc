"""Compiled code that chooses by the number of a desiccant, made from the records.

Compiled code cannot look into a record, so it knows a desiccant by its number in the enumeration.
"""

from collections.abc import Callable, Collection
from typing import Any

from ldfmu.core.jit import core, inlined
from ldfmu.properties.custom_data import enumerated
from ldfmu.properties.desiccants import DESICCANTS, Desiccant

NAMES = tuple(record.name for record in DESICCANTS)
_COUNT = len(NAMES)


def number_of(name: str) -> int:
    """Return a desiccant's value in the `desiccant` enumeration, which counts from 1."""
    return NAMES.index(name) + 1


@inlined
def table_row(desiccant: float) -> int:
    """Return the row in a table by desiccant. Row 0 is for any number that is not a desiccant's."""
    number = enumerated(desiccant)
    return int(number) if 1.0 <= number <= _COUNT and number == int(number) else 0


def is_one_of(names: Collection[str]) -> Callable[[float], bool]:
    """Return a compiled test of whether a desiccant's number belongs to one of these names."""
    numbers = tuple(float(number_of(name)) for name in names)

    @core
    def test(desiccant: float) -> bool:
        return enumerated(desiccant) in numbers

    return test


def by_desiccant(field: str, default: Any) -> Callable[..., Any]:
    """Return a compiled function of (desiccant, *state) that calls `field` of that desiccant's record.

    It gives `default` if the record has no such function, or if no desiccant has that number.
    """

    @inlined
    def chain(desiccant: float, *state: float) -> Any:
        return default

    for record in reversed(DESICCANTS):
        if function := getattr(record, field):
            chain = _branch(record, function, chain)
    return chain


def _branch(record: Desiccant, function: Callable[..., Any], otherwise: Callable[..., Any]) -> Any:
    """Return one link of the chain, which calls `function` for this desiccant and else `otherwise`."""
    number, has_coefficients = number_of(record.name), record.has_coefficients

    @inlined
    def branch(desiccant: float, *state: float) -> Any:
        if enumerated(desiccant) != number:
            return otherwise(desiccant, *state)
        return function(desiccant, *state) if has_coefficients else function(*state)

    return branch
