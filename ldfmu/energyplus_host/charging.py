"""The plan by which a storage machine in a building regenerates when that is cheapest.

A first run keeps the tanks full. It shows the air that the unit has to dry and the building's other load,
and from those the plan is made as in `ldfmu run`.
"""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.energyplus_host.model import Model
from ldfmu.energyplus_host.names import AIR, FLOWS
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import Run, hourly_series
from ldfmu.properties import bulk_air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.study.conditions import conditions_of
from ldfmu.study.sizing import Sizing
from ldfmu.study.year import with_charging, year_of
from ldfmu.weather import Weather

_SITE = [
    f"Site Outdoor Air {what}" for what in ("Drybulb Temperature", "Humidity Ratio", "Barometric Pressure")
]


def request_duty(model: Model, plans: Sequence[Plan]) -> None:
    """Have the first run report the air at each unit."""
    for variable in _SITE:
        model.report(variable, ["*"], "Hourly")
    for what in AIR.values():
        model.report(f"System Node {what}", [plan.inlet for plan in plans], "Hourly")


def planned_charge(plan: Plan, run: Run, folders: Sequence[Path], year: Weather) -> Array:
    """Return the input `charge` for each hour of the year, from the first run and its folders."""
    outdoor_T, outdoor_w, p = (hourly_series(folders, variable, "Environment") for variable in _SITE)
    T, w, flow = (hourly_series(folders, f"System Node {what}", plan.inlet) for what in AIR.values())
    if plan.point.mounting == "intake":  # whose node is given the dried state
        T, w = outdoor_T, outdoor_w
    removed = np.maximum(hourly_series(folders, FLOWS["water_removed"].rate(plan.names)), 0.0)
    # The set point that takes as much water in the hour, whatever a humidistat or a schedule did within it.
    flow = np.maximum(
        np.minimum(flow, plan.case["air_in_m_flow"]), removed / np.maximum(w - plan.driest, 1e-3)
    )
    flow = np.minimum(flow, plan.machine["air_in_m_flow"]) * (removed > 0.0)
    w_set = np.maximum(w - removed / np.maximum(flow, 1e-9), plan.driest)
    T = np.maximum(T + ZERO_CELSIUS, bulk_air.dew_point(w, p))
    duty = {"air_in_T": T, "air_in_w": w, "air_in_m_flow": flow, "w_set": w_set}
    weather = dataclasses.replace(run.calendar.laid_on(year), T=outdoor_T + ZERO_CELSIUS, w=outdoor_w, p=p)

    def sizing(charging: str, series: dict[str, Array]) -> Sizing:
        given = {key: value for key, value in plan.machine.given.items() if key not in plan.case.air_way_keys}
        given |= {key: float(duty[key].mean()) for key in ("air_in_T", "air_in_w")}
        case = dataclasses.replace(plan.machine, given=given).changed({"charging": charging, "coil": "none"})
        case = case.with_series(series)
        return Sizing(case, {}, {}, conditions_of(case, weather), series, case)

    own = year_of(sizing("whenever", duty), weather).desiccant.ledger.power
    building = {"building_electricity": np.maximum(run.rates["Electricity"] - own, 0.0)}
    planned = with_charging(sizing("cheapest", duty | building), weather).get("charge", 1.0)
    charge = np.ones(8784 if len(run.calendar.leap_day) else 8760)
    charge[run.calendar.hour_of_year()] = planned
    return charge
