import math

import numpy as np
import pytest

from ldfmu.systems.ldcs.sizing import _AIR_RATIOS, _least_air_ratio

W_IN, DRIEST = 0.02, 0.006
# The share of the possible drying that is still missing, by the regenerator's air over the process air.
SHAPES = {
    "exponential": lambda ratio: math.exp(-6.0 * ratio),
    "hyperbolic": lambda ratio: 1.0 / (1.0 + 20.0 * ratio) - 1.0 / 41.0,
    "straight, then flat": lambda ratio: max(1.0 - 2.0 * ratio, 0.0),
    "a cliff": lambda ratio: 1.0 if ratio < 0.7 else 0.0,
    "no drying": lambda ratio: 1.0,
}


def search(shape, target):
    """The ratio found, the one that trying them all finds, and the number of trials."""
    tried = []

    def supply_w(ratio):
        tried.append(ratio)
        return DRIEST + (W_IN - DRIEST) * SHAPES[shape](ratio)

    found = _least_air_ratio(_AIR_RATIOS, supply_w, target, W_IN, DRIEST)
    trials = len(set(tried))  # the caller keeps each result
    return found, next((r for r in _AIR_RATIOS if supply_w(r) <= target), _AIR_RATIOS[-1]), trials


@pytest.mark.parametrize("shape", SHAPES)
def test_the_least_air_that_reaches_the_target_is_found(shape):
    for target in np.linspace(DRIEST, W_IN, 200):
        found, least, trials = search(shape, target)
        assert least / 1.061 < found <= least  # between that ratio and the one before
        if shape == "exponential" and _AIR_RATIOS[0] < found < _AIR_RATIOS[-1]:
            assert found == pytest.approx(-math.log((target - DRIEST) / (W_IN - DRIEST)) / 6.0, rel=0.005)
        assert trials <= 11


def test_an_exponential_takes_half_the_trials_of_a_bisection():
    assert max(search("exponential", target)[2] for target in np.linspace(0.007, 0.015, 50)) <= 3
