"""A quadratic in several variables with four results, fitted by central differences of one unit."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ldfmu.core.jit import Array, core, inlined, pack, scratch, size_of, unpack


class Four(NamedTuple):
    a: float
    b: float
    c: float
    d: float


ZERO = Four(0.0, 0.0, 0.0, 0.0)
_WIDTH = size_of(Four)


@inlined
def plus(one: Four, factor: float, other: Four) -> Four:
    """Return one + factor other."""
    return Four(
        one.a + factor * other.a, one.b + factor * other.b, one.c + factor * other.c, one.d + factor * other.d
    )


@inlined
def _index(row: int, column: int) -> int:
    """Return where the term in z[row] z[column] is, for column <= row. z[row] alone has column -1."""
    return _WIDTH * (row * (row + 3) // 2 + 1 + column)


def storage_size(variables: int) -> int:
    return _index(variables, -1)


@core
def samples_needed(variables: int) -> int:
    return 1 + variables * (variables + 1)


@inlined
def change_at(z: Array, variables: int, values: Array, first: int) -> Four:
    """Return the change from z = 0, by the coefficients that `values` holds from `first` on."""
    total = ZERO
    for row in range(variables):
        if z[row] != 0.0:  # a variable that never moves costs nothing
            slope = unpack(Four, values, first + _index(row, -1))
            for column in range(row + 1):
                slope = plus(slope, z[column], unpack(Four, values, first + _index(row, column)))
            total = plus(total, z[row], slope)
    return total


def fitter(sample: Callable[[Any, Array], Four], variables: int) -> Callable[[Any, Array, Array, int], None]:
    """Return a function that fits `sample(model, z)`. A variable that is 0 in `used` gets no term."""

    @core
    def sample_at(model: Any, row: int, column: int, step: float) -> Four:
        z = scratch(variables)
        z[row] = z[column] = step
        return sample(model, z)

    @core
    def fit(model: Any, used: Array, values: Array, first: int) -> None:
        centre = sample_at(model, 0, 0, 0.0)
        for row in range(variables):
            for column in range(row, -1, -1):
                slope = bend = ZERO
                if used[row] != 0.0 and used[column] != 0.0:
                    above, below = sample_at(model, row, column, 1.0), sample_at(model, row, column, -1.0)
                    slope = plus(ZERO, 0.5, plus(above, -1.0, below))
                    bend = plus(plus(ZERO, -1.0, centre), 0.5, plus(above, 1.0, below))
                if column == row:
                    pack(slope, values, first + _index(row, -1))
                elif used[row] != 0.0 and used[column] != 0.0:  # less what each of the two bends alone
                    bend = plus(bend, -1.0, unpack(Four, values, first + _index(row, row)))
                    bend = plus(bend, -1.0, unpack(Four, values, first + _index(column, column)))
                pack(bend, values, first + _index(row, column))

    return fit
