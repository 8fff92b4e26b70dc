"""The coefficients of a user's own desiccant, and how they reach the property functions.

They are parameters, so they lie in a unit's array, and travel with the argument `desiccant`. In Python that
is a float, which for "custom" carries them. In compiled code it is the number with a pointer to them.
Code outside properties/ only hands it on, and so need not know which.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import types
from numba.extending import intrinsic, overload

from ldfmu.core.jit import Array, size_of, unpack
from ldfmu.errors import InputError

# Changes whenever stored coefficients would come to mean something else.
FORMAT = 1
REFERENCE_T = 298.15  # K
# What a table may lack, by its bit in `estimated`: a property, or its change with temperature.
ESTIMATED = {"conductivity": 1, "diffusivity": 2, "specific_heat by T": 4, "density by T": 8}
ESTIMATED |= {"viscosity by T": 16, "conductivity by T": 32, "diffusivity by T": 64}


class Activity(NamedTuple):
    """ln(water activity) = ln(1 - y) - F(u) - G(u) (REFERENCE_T/T - 1)

    y is the mole fraction of a solute of `molar_mass`, and u is y over its value at the highest x.
    F is the sum of fi u^i, and G that of gi u^i.
    """

    molar_mass: float  # kg/mol; fitted like the rest, so it is not the true one
    f1: float
    f2: float
    f3: float
    f4: float
    f5: float
    g2: float
    g3: float
    g4: float


class Departure(NamedTuple):
    """How far a property is from water's: the sum of cij v^i t^j, where v is x over the highest x.

    It is the logarithm of their ratio, with t = REFERENCE_T/T - 1. For the specific heat, which has to be
    integrated, it is the ratio less 1, with t = T/REFERENCE_T - 1.
    """

    c10: float
    c20: float
    c30: float
    c11: float
    c21: float
    c12: float


class Knots(NamedTuple):
    k1: float
    k2: float
    k3: float
    k4: float
    k5: float
    k6: float
    k7: float
    k8: float


class Coefficients(NamedTuple):
    """All that is fitted to a user's table. variables/custom_desiccant.py describes each field."""

    format: float
    estimated: float
    lowest_T: float
    highest_T: float
    lowest_x: float
    highest_x: float
    usual_x: float
    molar_mass: float
    activity: Activity
    specific_heat: Departure
    density: Departure
    viscosity: Departure
    conductivity: Departure
    diffusivity: Departure
    crystallisation_x: Knots
    crystallisation_T: Knots


SIZE = size_of(Coefficients)


class Custom(float):
    """The number of "custom" in the enumeration, with the coefficients of one such desiccant."""

    values: tuple[float, ...]  # in the order of the parameters
    coefficients: Coefficients

    def __new__(cls, number: float, values: Sequence[float] | Array) -> "Custom":
        self = super().__new__(cls, number)
        self.values = tuple(map(float, values))
        self.coefficients = unpack(Coefficients, np.array(self.values), 0)
        return self

    def __getnewargs__(self) -> Any:
        return float(self), self.values


def desiccant_in(values: Array, index: int, first: int) -> float:
    """Return the desiccant whose number is at `index` of an array, and its coefficients from `first`."""
    return Custom(values[index], values[first : first + SIZE]) if values[first] else values[index]


def enumerated(desiccant: float) -> float:
    """Return the desiccant's number in the enumeration."""
    return desiccant


def coefficients_of(desiccant: float) -> Coefficients:
    if not isinstance(desiccant, Custom):
        raise InputError('desiccant is "custom", so desiccant_table must name the table of its properties')
    return desiccant.coefficients


# The compiled forms of those three. A bare number serves there too, with NaN for coefficients.
_compiled = {"jit_options": {"forceinline": True, "no_cfunc_wrapper": True, "_nrt": False}, "strict": False}
_NONE = np.full(SIZE, math.nan)


@intrinsic
def _address_of(_typing: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return context.make_array(values)(context, builder, arguments[0]).data

    return types.CPointer(types.float64)(values), generate


@intrinsic
def _coefficients_at(_typing: Any, address: Any) -> Any:
    """Nested tuples of floats lie in memory as a flat array does. The compiler drops the loads not needed."""
    record = numba.typeof(unpack(Coefficients, _NONE, 0))

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer = builder.bitcast(arguments[0], context.get_data_type(record).as_pointer())
        return context.unpack_value(builder, record, pointer)

    return record(address), generate


@overload(desiccant_in, **_compiled)
def _desiccant_in(values: Any, index: Any, first: Any) -> Any:
    return lambda values, index, first: (values[index], _address_of(values[first:]))


@overload(enumerated, **_compiled)
def _enumerated(desiccant: Any) -> Any:
    if isinstance(desiccant, types.BaseTuple):
        return lambda desiccant: desiccant[0]
    return lambda desiccant: desiccant


@overload(coefficients_of, **_compiled)
def _coefficients_of(desiccant: Any) -> Any:
    if isinstance(desiccant, types.BaseTuple):
        return lambda desiccant: _coefficients_at(desiccant[1])
    return lambda desiccant: unpack(Coefficients, _NONE, 0)
