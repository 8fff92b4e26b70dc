"""Where a year leans on what a custom desiccant's table does not say."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ldfmu.case.desiccant_table import has_line
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.machine.controls import RANGE_BAND
from ldfmu.properties import solution
from ldfmu.units.definitions import HOUR
from ldfmu.weather import Weather


def custom_desiccant_cautions(
    case: Case, weather: Weather, summary: Mapping[str, Any], hourly: Mapping[str, Array]
) -> list[str]:
    desiccant = case["desiccant"]
    found: list[str] = []
    if desiccant != solution.CUSTOM:
        return found
    highest_x = solution.limits(desiccant).highest_x
    if not has_line(desiccant):
        found.append(
            "The desiccant's table has no crystallisation line, so its highest concentration, "
            f"x = {highest_x:.3g}, is the limit. Nothing shows that the solution stays liquid: the margins "
            "count ice alone, and no safe storage temperature is known."
        )
    strongest = np.max([hourly[f"x_{sump}"] for sump in case.system.sumps], axis=0)
    at_limit = (strongest > highest_x - RANGE_BAND) & (hourly["water_removed_kg_s"] > 0.0)
    if hours := np.count_nonzero(at_limit) * weather.interval / HOUR:
        found.append(
            f"In {hours:,g} h regeneration is held back because the desiccant's table ends at "
            f"x = {highest_x:.3g}. If stronger solutions stay liquid, add rows for them."
        )
    if "capital_desiccant" in summary["sized"]:
        found.append("The desiccant is priced as LiCl is. Give its own price in capital_desiccant.")
    return found
