"""The wheel that a yardstick shares with its system, through the records of a run."""

from collections.abc import Mapping

import numpy as np

from ldfmu.baselines.coils import FROSTING_T, LEAST_DRYING
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.machine.recovered_air import RecoveredAir, recovered_air
from ldfmu.machine.specification import Specification
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.weather.records import Mask


def running_share(case: Case, hourly: Mapping[str, Array]) -> Array:
    """Of each record. The air flows in full or not at all."""
    flow = hourly["air_in_m_flow_kg_s"]
    return np.divide(flow, case["air_in_m_flow"], out=np.zeros_like(flow), where=flow > 0.0)


def after_wheel(case: Case, hourly: Mapping[str, Array]) -> RecoveredAir:
    """The process air while it flows, and the mean power of the fans. Without a wheel it is as it came."""
    share = running_share(case, hourly)
    inputs = {f"{name}_T": hourly[f"{name}_T_C"] + ZERO_CELSIUS for name in ("air_in", "outdoor")}
    inputs |= {name: hourly[name] for name in ("air_in_w", "outdoor_w")}
    inputs |= {"p": hourly["p_Pa"], "air_in_m_flow": case["air_in_m_flow"] * (share > 0.0)}
    found = recovered_air(Specification(case.system.unit, case.starts), inputs)
    return found._replace(fan_power=share * found.fan_power)


def has_wet_coil(case: Case, hourly: Mapping[str, Array]) -> Mask:
    """Return the records in which the yardstick has to dry the air that the wheel leaves it."""
    return (hourly["air_in_m_flow_kg_s"] > 0.0) & (
        after_wheel(case, hourly).w - hourly["supply_w"] > LEAST_DRYING
    )


def frosting(case: Case, hourly: Mapping[str, Array]) -> dict[str, Mask]:
    """Return the records in which the yardstick's coil would ice up, by the words for that."""
    too_cold = hourly["yardstick_coil_T_C"] + ZERO_CELSIUS < FROSTING_T
    return {"the yardstick's coil would frost": too_cold & has_wet_coil(case, hourly)}
