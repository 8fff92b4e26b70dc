"""The trimmed compiler gives what numba's own gives, and leaves numba as it found it."""

import itertools
import math

import numba
import numpy as np
import pytest
from numba.core import types
from numba.core.errors import NumbaError

from ldfmu.core.compiler import OPTIONS, KernelCompiler
from ldfmu.core.jit import core, inlined

compiled = numba.njit(pipeline_class=KernelCompiler, **OPTIONS)


def operators(a, b):
    c = a
    c *= 3
    return a + b, a - b, c * b, a / b, a // b, a % b, a**2, a**-1.5, 1.5**b, a < b, a == b, a / 2


def test_operators_are_those_of_numba_for_each_pair_of_types():
    ours, theirs = compiled(operators), numba.njit(error_model="numpy")(operators)
    numbers = (-7, 0, 3, -2.5, -0.0, 0.1, math.inf, math.nan)
    for a, b in itertools.product(numbers, repeat=2):
        assert repr(ours(a, b)) == repr(theirs(a, b))  # which tells 1 from 1.0, and 0.0 from -0.0


@pytest.mark.parametrize("mark", [core, inlined])
def test_closures_of_one_name_stay_apart_and_may_share_a_callee(mark):
    @mark
    def square(x):
        return x * x

    def scaled(factor):
        @mark
        def scale(x):
            return factor * square(x)

        return scale

    double, triple = scaled(2.0), scaled(3.0)

    @compiled
    def total(x):
        return double(x) + 100.0 * triple(x) + square(3) / 2

    assert total(2.0) == 8.0 + 1200.0 + 4.5


def test_an_allocation_is_refused_and_the_hosts_own_code_may_still_allocate():
    def allocating(count):
        return np.ones(count).sum()

    with pytest.raises(NumbaError, match="Only accept returning of array passed"):
        compiled(allocating)(3)
    assert types.Function.get_call_type.__module__.startswith("numba.")
    assert numba.njit(allocating)(3) == 3.0
