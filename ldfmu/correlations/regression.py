"""The seven regression forms of Giampieri et al. (2022), Table 6, and a model that was fitted with them.

The functions take arrays as well as numbers, so that fitting and simulating use the same code.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ldfmu.core.jit import core
from ldfmu.core.numerics import ramp

FORMS = ("linear", "inverse", "root", "log_log", "power", "logarithmic", "quadratic")
LINEAR, INVERSE, ROOT, LOG_LOG, POWER, LOGARITHMIC, QUADRATIC = range(1, 8)
# Changes whenever stored coefficients would come to mean something else.
FORMAT = 1
_NARROWEST = 0.05  # the least width, in the logarithm, that a predictor's range counts as


class Predictors(NamedTuple):
    """The paper's eq. 14, from inlet states. Each must be positive."""

    flow_ratio: float  # solution over air
    temperature_ratio: float  # solution over air, in K
    enthalpy_ratio: float  # equilibrium over inlet air, both from 0 degC
    humidity_ratio: float  # equilibrium over inlet air
    contact_time: float  # s
    wetted_fraction: float


PREDICTORS = len(Predictors._fields)


class Coefficients(NamedTuple):
    """The constant, one for each predictor, and in the quadratic form one for each square."""

    c0: float
    c1: float
    c2: float
    c3: float
    c4: float
    c5: float
    c6: float
    c7: float
    c8: float
    c9: float
    c10: float
    c11: float
    c12: float


class Fitted(NamedTuple):
    """A regression from `ldfmu fit`. The unit's variable table describes each field."""

    format: float
    mode: float
    moisture_form: float
    moisture: Coefficients
    enthalpy_form: float
    enthalpy: Coefficients
    lowest: Predictors
    highest: Predictors


@core
def transformed(form: float, predictor: Any) -> Any:
    """Return what the form multiplies a predictor's coefficient by."""
    if form == INVERSE:
        return 1.0 / predictor
    if form == ROOT:
        return np.sqrt(predictor)
    if form == LINEAR or form == QUADRATIC:  # noqa: SIM109
        return predictor
    return np.log(predictor)


@core
def effectiveness(form: float, c: Any, predictors: Any) -> Any:
    """Return the effectiveness by one form with coefficients c. It need not lie from 0 to 1."""
    total = 0.0
    for i in range(PREDICTORS):
        total += c[1 + i] * transformed(form, predictors[i])
        if form == QUADRATIC:
            total += c[1 + PREDICTORS + i] * predictors[i] ** 2
    if form == POWER:
        return c[0] * np.exp(np.minimum(total, 200.0))
    total += c[0]
    if form == INVERSE:
        # Beyond the pole the value stays far above 1, and does not come back from below.
        return 1.0 / np.maximum(total, 1e-3)
    if form == ROOT:
        return total * np.abs(total)
    return np.exp(np.minimum(total, 200.0)) if form == LOG_LOG else total


@core
def range_weight(lowest: Predictors, highest: Predictors, predictors: Predictors) -> tuple[float, bool]:
    """Return a weight that falls from 1 to 0 half a width beyond the fitted range, and if it is inside."""
    farthest = 0.0
    for i in range(PREDICTORS):
        low, high = math.log(max(lowest[i], 1e-300)), math.log(max(highest[i], 1e-300))
        value = math.log(predictors[i])
        farthest = max(farthest, max(low - value, value - high) / max(high - low, _NARROWEST))
    return ramp(farthest, 0.5, 0.1), farthest < 1e-6
