"""A yardstick with its own compressor, for Erl: tables of its electricity over its cooling."""

from typing import NamedTuple

import numpy as np

from ldfmu.baselines.baseline import Task
from ldfmu.core.jit import Array
from ldfmu.energyplus_host.planning import Plan
from ldfmu.properties.water import ZERO_CELSIUS

_SET_POINT_STEP, _FLOWS = 0.003, 4  # kg/kg; how many


class Tables(NamedTuple):
    """Erl reads 0 from a table of more than three variables. So each set point and flow has its own."""

    axes: dict[str, Array]  # temperatures are in degC
    values: dict[tuple[float, float], Array]  # by set point and flow; the last axis runs fastest
    steps: tuple[float, float]  # between those


def input_ratios(plan: Plan) -> Tables:
    """Return the tables, for a unit that reheats as far as supply_T."""
    case = plan.case
    axes = {
        "Inlet Temperature": np.arange(5.0, 46.0, 5.0),
        "Drying": np.array([1e-4, 1e-3, 0.002, 0.004, 0.007, 0.01, 0.014, 0.024]),
        "Outdoor Temperature": np.arange(0.0, 51.0, 5.0),
    }
    T, drying, outdoor_T = (grid.ravel() for grid in np.meshgrid(*axes.values(), indexing="ij"))
    T, outdoor_T, ones = T + ZERO_CELSIUS, outdoor_T + ZERO_CELSIUS, np.ones_like(T)
    supply_T, p = np.minimum(T, case["supply_T"]), plan.conditions["p"].mean() * ones

    def at(w_set: float, flow: float) -> Array:
        return plan.yardstick.input_ratio(
            Task(T, w_set + drying, flow * ones, supply_T, w_set * ones, outdoor_T, p)
        )

    set_points = [round(case["w_set"] + _SET_POINT_STEP * n, 9) for n in range(4 if plan.limits else 1)]
    flows = [case["air_in_m_flow"] * (n + 1) / _FLOWS for n in range(_FLOWS)]
    values = {(w_set, flow): at(w_set, flow) for w_set in set_points for flow in flows}
    return Tables(axes, values, (_SET_POINT_STEP, flows[0]))
