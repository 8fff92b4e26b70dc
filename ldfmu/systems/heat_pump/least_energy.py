"""Finding the setting at which the unit meets its duty on the least electricity, from a few steady hours."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import NoSolution
from ldfmu.machine.duty import Values, states_after
from ldfmu.machine.interface import TOO_WARM, UNMET
from ldfmu.machine.specification import Specification

_HUMIDITY_BINS, _TEMPERATURE_BINS = 3, 2
_DESIGN_WEIGHT = 0.03  # of the design point among the hours
_PENALTY = 0.03  # of the electricity, for missing either set point at the design point by its tolerance
_ALIKE = 0.01  # share of the electricity within which two settings count about equally
_FAR_WORSE = 6.0 * _ALIKE
_SETTLING_TIME, _AVERAGING_TIME = 6 * 3600.0, 12 * 3600.0  # s


class TypicalHour(NamedTuple):
    inputs: Values
    weight: float


def typical_hours(hours: dict[str, Array], drying: Array) -> list[TypicalHour]:
    """Return the mean inputs of the hours with `drying` above 0, in bins by humidity and temperature."""
    rows = np.flatnonzero(drying > 0.0)
    T, w = hours["air_in_T"], hours["air_in_w"]
    by_humidity = rows[np.lexsort((hours["outdoor_T"][rows], T[rows], w[rows]))]
    bins = [
        part
        for alike in np.array_split(by_humidity, _HUMIDITY_BINS)
        for part in np.array_split(alike[np.argsort(T[alike], kind="stable")], _TEMPERATURE_BINS)
        if len(part)
    ]
    return [
        TypicalHour(
            {name: float(series[part].mean()) for name, series in hours.items()}, len(part) / len(rows)
        )
        for part in bins
    ]


def _settled(unit: Specification, inputs: Values) -> tuple[float, Values]:
    """Return the mean power [W] with these inputs held, and the last state.

    The power at one instant would scatter by 1 %, since the controls magnify the integrator's error.
    """
    first, last = states_after(unit.unit, unit.given | inputs, (_SETTLING_TIME, _AVERAGING_TIME))
    return (last["E_electric"] - first["E_electric"]) / _AVERAGING_TIME, last


def log_electricity(unit: Specification, hours: Sequence[TypicalHour], point: Values, w_set: float) -> float:
    """Return the logarithm of the mean power, with a penalty for missing the duty at the design point."""
    try:
        (at_design, design), *typical = (_settled(unit, each) for each in (point, *(h.inputs for h in hours)))
    except NoSolution:
        return math.inf
    power = _DESIGN_WEIGHT * at_design
    power += sum(hour.weight * found for hour, (found, _) in zip(hours, typical, strict=True))
    missed = max(design["air_out_w"] - w_set, 0.0) / UNMET
    missed += max(design["air_out_T"] - unit["supply_T"], 0.0) / TOO_WARM
    return math.log(max(power, 1e-9)) + _PENALTY * missed


def best_setting(settings: Sequence[float], first: int, score: Callable[[float], float]) -> float:
    """Return the mean of evenly spaced settings, weighted towards those of the lowest `log_electricity`.

    The minimum is flat, so its exact place would jump about as the duty changes, while this mean moves
    smoothly. The search goes outwards from the index `first`, until it is far worse than the best.
    """
    scores = {first: score(settings[first])}
    for way in (range(first - 1, -1, -1), range(first + 1, len(settings))):
        for index in way:
            scores[index] = score(settings[index])
            if scores[index] > min(scores.values()) + _FAR_WORSE:
                break
    if (best := min(scores.values())) == math.inf:
        return settings[first]
    weights = [math.exp((best - found) / _ALIKE) for found in scores.values()]
    return float(np.average([settings[index] for index in scores], weights=weights))
