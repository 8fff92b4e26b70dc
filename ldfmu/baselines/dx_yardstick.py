"""The yardstick of an electric unit: a DX outdoor-air unit with hot-gas reheat, on the same compressor rules.

It delivers the system's humidity. It reheats towards the system's temperature as far as its hot gas goes, and
buys no heat for the rest, since the duty is only an upper limit on that temperature.
"""

from collections.abc import Mapping

import numpy as np

from ldfmu.baselines import coils, dx_unit
from ldfmu.baselines.recovery import after_wheel, frosting, running_share
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics import costs
from ldfmu.machine import heat_pump_sizing as pumps
from ldfmu.machine.specification import Specification
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.weather.records import Mask

Columns = Mapping[str, Array]  # those of hourly.csv


def _tasks(case: Case, hourly: Columns) -> dx_unit.Tasks:
    inlet = after_wheel(case, hourly)
    return dx_unit.Tasks(
        inlet_T=inlet.T,
        inlet_w=inlet.w,
        flow=case["air_in_m_flow"] * (running_share(case, hourly) > 0.0),
        supply_T=hourly["air_out_T_C"] + ZERO_CELSIUS,
        supply_w=np.minimum(hourly["air_out_w"], inlet.w),
        outdoor_T=hourly["outdoor_T_C"] + ZERO_CELSIUS,
        p=hourly["p_Pa"],
    )


def _sized(case: Case, tasks: dx_unit.Tasks) -> Specification:
    return dx_unit.sized_like(Specification(case.system.unit, case.starts), tasks)


def installed_costs(case: Case, unit: Specification, coil_rating: float) -> dict[str, float]:
    """Of a sized DX unit whose cooling and reheat coils are rated at `coil_rating` [kW] together."""
    ratings = pumps.rated_capacity(unit) / 1e3, pumps.outdoor_coil_rating(unit) / 1e3
    found = costs.heat_pump_costs(case, *ratings) | costs.recovery_costs(case)
    return found | {"coils": case["capital_coil"] * coil_rating}


def columns(case: Case, hourly: Columns) -> dict[str, Array]:
    tasks, share = _tasks(case, hourly), running_share(case, hourly)
    found = dx_unit.operate(_sized(case, tasks), tasks)
    return {
        "supply_T_C": hourly["air_out_T_C"],
        "supply_w": hourly["air_out_w"],
        "yardstick_coil_T_C": found["coil_T"] - ZERO_CELSIUS,
        "yardstick_Q_cool_W": share * found["Q_cool"],
        "yardstick_Q_reheat_W": share * found["Q_hot_gas"],
        "yardstick_P_compressor_W": share * found["P_compressor"],
        "yardstick_P_outdoor_fan_W": share * found["P_fan"],
        "yardstick_evaporating_T_C": found["evaporating_T"] - ZERO_CELSIUS,
        "yardstick_condensing_T_C": found["condensing_T"] - ZERO_CELSIUS,
    }


def limits(case: Case, hourly: Columns) -> dict[str, Mask]:
    """Return the records that it cannot serve, by the cause. It has the desiccant unit's own limits."""
    on = hourly["yardstick_P_compressor_W"] > 0.0
    evaporating, condensing = (
        hourly[f"yardstick_{side}_T_C"] + ZERO_CELSIUS for side in ("evaporating", "condensing")
    )
    return frosting(case, hourly) | {
        "the yardstick would evaporate below least_evaporating_T": on
        & (evaporating < case["least_evaporating_T"]),
        # The cycle is held at that limit where its condenser would need more.
        "the yardstick would condense above most_condensing_T": on
        & (condensing > case["most_condensing_T"] - 1e-6),
    }


def duties(case: Case, hourly: Columns) -> costs.Duties:
    wheel, compressor = after_wheel(case, hourly), hourly["yardstick_P_compressor_W"]
    dry = wheel.w - hourly["supply_w"] <= coils.LEAST_DRYING
    fans = costs.fan_power(case, hourly, case["yardstick_dp"] - costs.wet_coil_penalty(case) * dry)
    coil_rating = sum(costs.peak_kW(hourly[f"yardstick_Q_{coil}_W"]) for coil in ("cool", "reheat"))
    nothing = np.zeros_like(compressor)
    return costs.Duties(
        fans_and_pumps=compressor + hourly["yardstick_P_outdoor_fan_W"] + fans + wheel.fan_power,
        compressor=compressor,
        chilled=nothing,
        chilled_T=nothing + ZERO_CELSIUS,
        chiller_cop=None,
        heat=nothing,
        heat_T=ZERO_CELSIUS,
        heat_source="electricity",
        equipment=installed_costs(case, _sized(case, _tasks(case, hourly)), coil_rating),
    )
