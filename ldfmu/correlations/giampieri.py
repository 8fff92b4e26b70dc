"""Moisture and enthalpy effectiveness of cellulose packing: Giampieri et al. (2022), eq. 15.

Fitted to LiCl and LiBr runs in counter and cross flow, with mean errors of 4.4-7.2 %.
"""

from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import core
from ldfmu.correlations.regression import INVERSE, LOGARITHMIC, Coefficients, Predictors, effectiveness
from ldfmu.properties.solution import is_one_of

covers_desiccant = is_one_of(("LiCl", "LiBr"))


class Conditions(NamedTuple):
    """The quantities whose ranges the paper's Table 8 gives, the outer dimensions aside."""

    flow_ratio: float
    air_T: float  # K
    solution_T: float  # K
    air_w: float
    equilibrium_w: float
    contact_time: float  # s
    specific_area: float  # m2/m3
    wetted_fraction: float


# The paper's Table 8: the range of each condition in dehumidification, then in regeneration.
RANGES = {
    "flow_ratio": ((0.565, 14.14), (0.647, 5.43)),
    "air_T": ((294.85, 312.15), (290.05, 319.87)),
    "solution_T": ((282.65, 305.32), (306.65, 331.65)),
    "air_w": ((0.0108, 0.0318), (0.0107, 0.0213)),
    "equilibrium_w": ((0.0033, 0.011), (0.0164, 0.0543)),
    "contact_time": ((0.15, 1.3), (0.435, 1.272)),
    "specific_area": ((396.0, 650.0), (396.0, 460.0)),
    "wetted_fraction": ((0.145, 0.502), (0.286, 0.463)),
}
_BOUNDS = np.array([RANGES[name] for name in Conditions._fields])
_NO_SQUARES = (0.0,) * 6
DEHUMIDIFICATION = (
    Coefficients(0.751, 0.026, 6.48, -0.999, 0.37, 0.112, 0.145, *_NO_SQUARES),
    Coefficients(-11.199, 0.4352, 13.166, -1.0751, 0.2998, 0.1076, 0.0132, *_NO_SQUARES),
)
REGENERATION = (
    Coefficients(1.0266, 0.1645, 0.2034, 0.221, -0.636, 0.102, 0.193, *_NO_SQUARES),
    Coefficients(1.1, 0.155, -5.187, 0.912, -0.9855, 0.073, 0.1375, *_NO_SQUARES),
)


@core
def effectivenesses(predictors: Predictors, regenerating: bool) -> tuple[float, float]:
    """Return the moisture and the enthalpy effectiveness by eq. 15. They need not lie from 0 to 1."""
    of_moisture, of_enthalpy = REGENERATION if regenerating else DEHUMIDIFICATION
    return (
        effectiveness(float(LOGARITHMIC), of_moisture, predictors),
        effectiveness(float(LOGARITHMIC if regenerating else INVERSE), of_enthalpy, predictors),
    )


@core
def covers(conditions: Conditions, regenerating: bool) -> bool:
    """Return whether the conditions lie within the ranges of the paper's Table 8."""
    mode, inside = int(regenerating), True
    for i, value in enumerate(conditions):
        inside &= _BOUNDS[i, mode, 0] <= value <= _BOUNDS[i, mode, 1]
    return inside
