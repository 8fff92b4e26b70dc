"""Tables of ldfmu's own models for Erl to look up: a DX unit, an evaporative cooler and a wheel's coil."""

from typing import NamedTuple

import numpy as np

from ldfmu.baselines.baseline import Task
from ldfmu.core.jit import Array
from ldfmu.energyplus_host.planning import Plan
from ldfmu.parts.coil import AirState
from ldfmu.parts.evaporative_cooler import at_full_output
from ldfmu.properties import bulk_air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.study.air_way import cooler_of

_SET_POINT_STEP, _FLOWS = 0.003, 4  # kg/kg; how many


class Tables(NamedTuple):
    """Erl reads 0 from a table of more than three variables. So each set point and flow has its own."""

    axes: dict[str, Array]  # temperatures are in degC
    values: dict[tuple[float, float], Array]  # by set point and flow; the last axis runs fastest
    steps: tuple[float, float]  # between those


def input_ratios(plan: Plan) -> Tables:
    """Return a DX baseline's electricity over its cooling, if it reheats as far as supply_T."""
    case = plan.case
    axes = {
        "Inlet Temperature": np.arange(5.0, 46.0, 5.0),
        "Drying": np.array([1e-4, 1e-3, 0.002, 0.004, 0.007, 0.01, 0.014, 0.024]),
        "Outdoor Temperature": np.arange(0.0, 51.0, 5.0),
    }
    T, drying, outdoor_T = _grid(axes)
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


class Table(NamedTuple):
    """Values for Erl to look up, on a grid of at most three variables. The last axis runs fastest."""

    axes: dict[str, Array]  # temperatures are in degC
    values: dict[str, Array]  # by the name of the Erl variable for each table


def _grid(axes: dict[str, Array]) -> list[Array]:
    return [grid.ravel() for grid in np.meshgrid(*axes.values(), indexing="ij")]


def cooler_table(plan: Plan) -> Table:
    """Return the fall in temperature [K] and the water evaporated [g/kg] of the cooler at full output."""
    T, w = np.arange(10.0, 61.0, 2.5), np.arange(0.001, 0.0291, 0.002)
    cooler = cooler_of(plan.case)
    if cooler.kind == "indirect":  # Erl keeps it above the air's own dew point
        axes = {
            "Inlet Temperature": T,
            "Outdoor Temperature": np.arange(0.0, 51.0, 2.5),
            "Outdoor Humidity": w,
        }
        inlet_T, outdoor_T, outdoor_w = _grid(axes)
        inlet_w = np.full_like(inlet_T, w[0])
    else:
        axes = {"Inlet Temperature": T, "Inlet Humidity": w}
        outdoor_T, outdoor_w = inlet_T, inlet_w = _grid(axes)
    p = np.full_like(inlet_T, plan.conditions["p"].mean())
    inlet, outdoors = (
        AirState(t + ZERO_CELSIUS, np.minimum(x, bulk_air.saturation_humidity_ratio(t + ZERO_CELSIUS, p)))
        for t, x in ((inlet_T, inlet_w), (outdoor_T, outdoor_w))
    )
    full = at_full_output(cooler, inlet, outdoors, p)
    return Table(
        axes, {"CoolerFall": inlet.T - full.air.T, "CoolerWater": 1e3 * np.maximum(full.evaporated, 0.0)}
    )


def precooling_table(plan: Plan) -> Table:
    """Return the temperature [degC] to which the coil before a solid wheel cools."""
    w_set = plan.case["w_set"]
    axes = {
        "Inlet Temperature": np.arange(0.0, 46.0, 2.5),
        "Drying": np.array(
            [1e-5, *np.arange(0.0005, 0.003, 0.0005), 0.003, 0.004, 0.006, 0.01, 0.016, 0.024]
        ),
        "Set Point": w_set + np.arange(0.0, 0.0121, 0.001),
    }
    T, drying, aim = _grid(axes)
    states = plan.baseline_for(AirState(T + ZERO_CELSIUS, aim + drying), aim).air_states
    return Table(axes, {"Precooled": states["Precooling coil"].T - ZERO_CELSIUS})
