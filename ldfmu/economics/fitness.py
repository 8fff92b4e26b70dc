"""Whether each plant can do the duty. One that cannot is unfit, and no winner is named."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ldfmu.baselines.coils import AirState, heat_removed
from ldfmu.baselines.yardstick import YARDSTICKS
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import CLOSEST_APPROACH
from ldfmu.properties import bulk_air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.study.results import MET, misses_duty
from ldfmu.units.definitions import HOUR
from ldfmu.variables.ports import COOLING_WATER
from ldfmu.weather.records import Mask

# Share of the operating hours. In a few, a real tower's water would be only a little warmer than assumed.
_MOST_BEYOND_A_TOWER = 0.1


def fitness_of(case: Case, interval: float, hourly: Mapping[str, Array]) -> dict[str, Any]:
    """Return the keys of summary.json that say whether each plant does the duty. `interval` is in seconds."""

    def hours(records: Any) -> float:
        return int(np.count_nonzero(records)) * interval / HOUR

    allowed = (1.0 - MET) * hours(hourly["air_in_m_flow_kg_s"])
    limits = YARDSTICKS[case.system.yardstick].limits(case, hourly)
    ours, theirs = hours(misses_duty(case, hourly)), hours(np.any(list(limits.values()), axis=0))
    causes = [cause for cause, records in limits.items() if records.any()]
    return {
        "duty_missed_hours": ours,
        "fit_for_duty": ours <= allowed,
        "yardstick_unmet_hours": theirs,
        "yardstick_unmet_cause": ", or ".join(causes) or None,
        "yardstick_fit_for_duty": theirs <= allowed,
        "beyond_tower_hours": hours(_beyond_a_tower(case, hourly)),
    }


def has_impossible_water(summary: Mapping[str, Any]) -> bool:
    """Return whether the run leans on cooling water that the tower which is paid for could not make."""
    return bool(summary["beyond_tower_hours"] > _MOST_BEYOND_A_TOWER * summary["operating_hours"])


def _beyond_a_tower(case: Case, hourly: Mapping[str, Array]) -> Mask:
    """Return the records in which the cooler runs on fixed water that is colder than a tower makes."""
    if COOLING_WATER not in case.system.ports or case.chosen("cooling_source") != "fixed":
        return np.zeros(len(hourly["p_Pa"]), dtype=bool)
    outdoors = AirState(hourly["outdoor_T_C"] + ZERO_CELSIUS, hourly["outdoor_w"])
    T = np.full_like(outdoors.T, case["cooling_water_T"] - CLOSEST_APPROACH)
    saturated = AirState(T, bulk_air.saturation_humidity_ratio(T, hourly["p_Pa"]))
    # The wet bulb is above T if saturating the air there would take heat out of it.
    cooling = (hourly["Q_cool_W"] > 0.0) & (hourly["air_in_m_flow_kg_s"] > 0.0)
    return cooling & (heat_removed(outdoors, saturated) > 0.0)
