"""The ordinary plant that a system is judged against. `System.yardstick` names one of YARDSTICKS."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ldfmu.baselines import coils, dx_yardstick
from ldfmu.baselines.recovery import after_wheel, frosting
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics import costs, equipment
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.weather.records import Mask

Columns = Mapping[str, Array]  # those of hourly.csv
REHEAT_WATER_T = 318.15  # K, the warmest that a reheat coil needs


class Yardstick(NamedTuple):
    words: str  # as in "it costs more than ..."
    explanation: str  # for the report
    # From the system's columns: supply_T_C, supply_w and Q_coil_W, and the yardstick's coil_T_C, Q_cool_W
    # and Q_reheat_W, with any of its own.
    columns: Callable[[Case, Columns], dict[str, Array]]
    duties: Callable[[Case, Columns], costs.Duties]  # from all columns
    limits: Callable[[Case, Columns], dict[str, Mask]]  # the records that it cannot serve, by the cause


def _overcooling_columns(case: Case, hourly: Columns) -> dict[str, Array]:
    inlet = coils.AirState(*after_wheel(case, hourly)[:2])
    dried = coils.AirState(hourly["air_out_T_C"] + ZERO_CELSIUS, hourly["air_out_w"])
    found = coils.after_dehumidifier(case, inlet, dried, hourly["air_in_m_flow_kg_s"], hourly["p_Pa"])
    return {
        "supply_T_C": found.supply_T - ZERO_CELSIUS,
        "supply_w": found.supply_w,
        "Q_coil_W": found.Q_coil,
        "yardstick_coil_T_C": found.overcooled_T - ZERO_CELSIUS,
        "yardstick_Q_cool_W": found.Q_overcool,
        "yardstick_Q_reheat_W": found.Q_reheat,
        "yardstick_Q_wrap_around_W": found.Q_wrap_around,
    }


def _overcooling_duties(case: Case, hourly: Columns) -> costs.Duties:
    cooling, reheat = hourly["yardstick_Q_cool_W"], hourly["yardstick_Q_reheat_W"]
    wheel = after_wheel(case, hourly)
    wet = wheel.w - hourly["supply_w"] > coils.LEAST_DRYING
    dp = case["yardstick_dp"] - costs.wet_coil_penalty(case) * ~wet
    installed = {"coils": case["capital_coil"] * (costs.peak_kW(cooling) + costs.peak_kW(reheat))}
    if case["yardstick_wrap_around"]:
        dp = dp + case["yardstick_wrap_around_dp"] * wet  # dampers lead the air past it otherwise
        installed["wrap_around"] = case["capital_wrap_around"] * case["air_in_m_flow"]
    way = case.chosen("yardstick_reheat")
    return costs.Duties(
        fans_and_pumps=costs.fan_power(case, hourly, dp) + wheel.fan_power,
        chilled=cooling,
        chilled_T=hourly["yardstick_coil_T_C"] + ZERO_CELSIUS - equipment.COIL_APPROACH,
        chiller_cop=case["yardstick_cop"] or costs.given_cop(case),
        heat=reheat,
        heat_T=reheat_water_T(case),
        heat_source=way if way == "electricity" else case.chosen("heat_source"),
        heat_limit=math.inf if way == "electricity" else hourly.get("heat_available_W", math.inf),
        recovery_T=hourly["supply_T_C"] + ZERO_CELSIUS if way == "recovered" else None,
        equipment=installed | costs.recovery_costs(case),
    )


def reheat_water_T(case: Case) -> float:
    """A heat pump that only reheats need not reach the temperature of regeneration."""
    return min(case.get("hot_water_T", REHEAT_WATER_T), REHEAT_WATER_T)


YARDSTICKS = {
    "overcooling": Yardstick(
        "overcooling and reheat",
        "The yardstick cools the same air to the supply's dew point, then reheats it to the same supply "
        "state, hour by hour.",
        _overcooling_columns,
        _overcooling_duties,
        frosting,
    ),
    "dx": Yardstick(
        "a DX outdoor-air unit",
        "The yardstick dries the same air as far on a direct-expansion coil, and reheats it with hot gas, "
        "hour by hour. It has the same kind of compressor and outdoor coil, sized by the same rules.",
        dx_yardstick.columns,
        dx_yardstick.duties,
        dx_yardstick.limits,
    ),
}
