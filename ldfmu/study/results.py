"""The hourly table and the summary of a run."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ldfmu.baselines.baseline import Baseline, Task
from ldfmu.case.desiccant_table import has_line
from ldfmu.case.reading import Case
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import CLOSEST_APPROACH
from ldfmu.hosts.series import Trace
from ldfmu.machine.interface import TOO_WARM, UNMET
from ldfmu.machine.recovered_air import RecoveredAir, recovered_air
from ldfmu.parts.coil import AirState, heat_removed
from ldfmu.properties import air, solution
from ldfmu.properties.bulk_air import enthalpy, saturation_humidity_ratio, specific_volume, temperature
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.study.air_loads import dp_share
from ldfmu.study.air_way import cooled_to
from ldfmu.units.definitions import HOUR, KWH
from ldfmu.variables.ports import COOLING_WATER
from ldfmu.weather import Weather
from ldfmu.weather.records import Mask

MET = 0.98  # share of the operating hours in which a sound design meets its set point
OUT_OF_RANGE = status.CORRELATION_RANGE | status.PROPERTY_RANGE | status.FALLBACK
_ROUNDING = 1e-9  # kg of water for each kg of air
_MAXIMUM_STORED = 0.1  # of the water removed, that may stay in the sumps for a thermal COP to mean anything


def leaving_air(inputs: Mapping[str, Any], trace: Trace, interval: float) -> AirState:
    """Return the mean state of the air that leaves the machine in each record of `interval` [s]."""
    water, heat = (np.diff(trace.outputs[total]) / interval for total in ("M_water", "E_air"))
    T, w, flow = (inputs[name] * np.ones_like(water) for name in ("air_in_T", "air_in_w", "air_in_m_flow"))
    per_kg = np.divide(1.0, flow, out=np.zeros_like(flow), where=flow > 0.0)
    w_out = w - water * per_kg
    return AirState(np.where(heat == 0.0, T, temperature(enthalpy(T, w) - heat * per_kg, w_out)), w_out)


def hourly_table(case: Case, weather: Weather, inputs: Mapping[str, Any], trace: Trace) -> dict[str, Array]:
    """Return the machine's columns. Air states and rates are means; the sumps are as they end a record.

    `inputs` holds every input of the system, as a number or with one value per record.
    """
    system, outputs, ones = case.system, trace.outputs, np.ones(len(weather.time))

    def mean_rate(total: str) -> Array:
        return np.diff(outputs[total]) / weather.interval

    def mean_loss(total: str) -> Array:
        return mean_rate(total) if total in outputs else 0.0 * ones

    def at_end(output: str) -> Array:
        """The table holds temperatures in degC, and the unit gives them in kelvin."""
        return outputs[output][1:] - ZERO_CELSIUS * (system.unit.by_name[output].unit == "K")

    T, w, flow = (inputs[name] * ones for name in ("air_in_T", "air_in_w", "air_in_m_flow"))
    T_out, w_out = leaving_air(inputs, trace, weather.interval)
    table = {
        "time_s": weather.time,
        "air_in_T_C": T - ZERO_CELSIUS,
        "air_in_w": w,
        "p_Pa": inputs["p"] * ones,
        "air_out_T_C": T_out - ZERO_CELSIUS,
        "air_out_w": w_out,
        "air_in_m_flow_kg_s": flow,
        "w_set": inputs["w_set"] * ones,
        "water_removed_kg_s": mean_rate("M_water"),
        "water_evaporated_kg_s": mean_rate("M_evaporated"),
        "Q_heat_W": mean_rate("E_heat"),
        "Q_cool_W": mean_rate("E_cool"),
        "Q_exhaust_W": mean_rate("E_exhaust"),
        "P_electric_W": mean_rate("E_electric"),
        **{f"x_{sump}": at_end(f"x_{sump}") for sump in system.sumps},
        **{f"T_{sump}_C": at_end(f"T_{sump}") for sump in system.sumps},
        **{f"M_{sump}_kg": at_end(f"M_{sump}") for sump in system.sumps},
        "crystallisation_margin_K": at_end("crystallisation_margin"),
        **{column: at_end(name) for column, name in system.columns.items()},
        "status": trace.status.astype(np.int64),
        "outdoor_T_C": inputs["outdoor_T"] * ones - ZERO_CELSIUS,
        "outdoor_w": inputs["outdoor_w"] * ones,
        "Q_loss_W": mean_loss("E_loss"),
        "P_guard_W": mean_loss("E_guard"),
    }
    table |= {column: mean_rate(total) for column, total in system.rates.items()}
    if "cooling_water_T" in inputs:
        table["cooling_water_T_C"] = inputs["cooling_water_T"] * ones - ZERO_CELSIUS
    if "charge" in inputs:
        table["charge"] = inputs["charge"] * ones
    if "heat_available" in inputs:
        table["heat_available_W"] = inputs["heat_available"] * ones
    return table | _with_wheel_apart(case, table)


def _with_wheel_apart(case: Case, table: Mapping[str, Array]) -> dict[str, Array]:
    """Return the wheel's own columns, and the desiccant's without its share. The FMU's totals hold both."""
    flow = table["air_in_m_flow_kg_s"]
    if not case.has("exhaust_recovery"):
        return {"wheel_water_kg_s": np.zeros_like(flow), "Q_wheel_W": np.zeros_like(flow)}
    T, w, recovered = table["air_in_T_C"] + ZERO_CELSIUS, table["air_in_w"], _after_wheel(case, table)
    water, heat = flow * (w - recovered.w), flow * (enthalpy(T, w) - enthalpy(recovered.T, recovered.w))
    columns = {"wheel_water_kg_s": water, "Q_wheel_W": heat, "Q_exhaust_W": table["Q_exhaust_W"] - heat}
    for name in ("water_removed_kg_s", "water_evaporated_kg_s"):
        own = table[name] - water
        columns[name] = np.where(np.abs(own) < _ROUNDING * flow, 0.0, own)
    return columns


def _running_share(case: Case, hourly: Mapping[str, Array]) -> Array:
    """Return the share of each record in which air flows. Within one, it flows in full or not at all."""
    flow = hourly["air_in_m_flow_kg_s"]
    return np.divide(flow, case.over_time("air_in_m_flow"), out=np.zeros_like(flow), where=flow > 0.0)


def _after_wheel(case: Case, hourly: Mapping[str, Array]) -> RecoveredAir:
    """Return the process air and the wheel's fan power while it flows. Without a wheel it is as it came."""
    inputs = {f"{name}_T": hourly[f"{name}_T_C"] + ZERO_CELSIUS for name in ("air_in", "outdoor")}
    inputs |= {name: hourly[name] for name in ("air_in_w", "outdoor_w")}
    flow = case.over_time("air_in_m_flow") * (hourly["air_in_m_flow_kg_s"] > 0.0)
    inputs = {**case.series.values, **inputs, "p": hourly["p_Pa"], "air_in_m_flow": flow}
    return recovered_air(case.machine, inputs)


def volume_flow(hourly: Mapping[str, Array]) -> Array:
    """Return the mean flow [m3/s] of process air through the fan."""
    T, w = hourly["air_in_T_C"] + ZERO_CELSIUS, hourly["air_in_w"]
    return hourly["air_in_m_flow_kg_s"] * specific_volume(T, w, hourly["p_Pa"])


def baseline_task(case: Case, hourly: Mapping[str, Array]) -> Task:
    """Return the task of any baseline: the same air, through the same wheel, to the same supply state."""
    inlet, running = _after_wheel(case, hourly), _running_share(case, hourly)
    return Task(
        inlet_T=inlet.T,
        inlet_w=inlet.w,
        flow=case.over_time("air_in_m_flow") * (running > 0.0),
        supply_T=hourly["supply_T_C"] + ZERO_CELSIUS,
        supply_w=hourly["supply_w"],
        outdoor_T=hourly["outdoor_T_C"] + ZERO_CELSIUS,
        p=hourly["p_Pa"],
        running=running,
        volume_flow=volume_flow(hourly),
        wheel_power=running * inlet.fan_power,
        heat_available=hourly.get("heat_available_W", math.inf),
        dp_share=dp_share(case),
    )


def is_unmet(hourly: Mapping[str, Array]) -> Mask:
    """Return whether air flowed in each interval, and its mean humidity missed the set point."""
    return (hourly["air_in_m_flow_kg_s"] > 0.0) & (hourly["air_out_w"] > hourly["w_set"] + UNMET)


def is_too_warm(case: Case, hourly: Mapping[str, Array]) -> Mask:
    """Return whether the supply air missed supply_T, as it can only where no chilled-water coil follows."""
    warm = hourly["supply_T_C"] + ZERO_CELSIUS > cooled_to(case) + TOO_WARM
    return (hourly["air_in_m_flow_kg_s"] > 0.0) & warm & case.may_be_too_warm


def misses_duty(case: Case, hourly: Mapping[str, Array]) -> Mask:
    """Return whether the supply air of each interval was too humid or too warm."""
    return is_unmet(hourly) | is_too_warm(case, hourly)


def does_duty(case: Case, hourly: Mapping[str, Array]) -> bool:
    """Return whether the machine misses its duty in few enough records to be fit for it."""
    return _is_fit(hours_of(misses_duty(case, hourly), HOUR), HOUR, hourly)


def summary_of(case: Case, weather: Weather, hourly: Mapping[str, Array], trace: Trace) -> dict[str, Any]:
    hours = weather.interval / HOUR

    def total(column: str) -> float:
        return float(hourly[column].sum()) * weather.interval

    water, heat = total("water_removed_kg_s"), total("Q_heat_W") / KWH
    latent = water * air.LATENT_HEAT / KWH
    regenerated = total("water_evaporated_kg_s") >= (1.0 - _MAXIMUM_STORED) * water
    bits = hourly["status"].astype(np.int64)
    return {
        "place": weather.place,
        "hours": len(weather.time) * hours,
        "water_removed_kg": water,
        "wheel_water_kg": total("wheel_water_kg_s"),
        "latent_kWh": latent,
        "regeneration_heat_kWh": heat,
        "cooling_kWh": total("Q_cool_W") / KWH,
        "electricity_kWh": total("P_electric_W") / KWH,
        "heat_loss_kWh": total("Q_loss_W") / KWH,
        "guard_kWh": total("P_guard_W") / KWH,
        "make_up_kWh": total("P_make_up_W") / KWH if "P_make_up_W" in hourly else 0.0,
        "lowest_safe_storage_T": _lowest_safe_T(case, trace),
        "thermal_cop": latent / heat if heat > 0.0 and regenerated else None,
        "operating_hours": float(np.count_nonzero(hourly["air_in_m_flow_kg_s"])) * hours,
        "unmet_hours": float(is_unmet(hourly).sum()) * hours,
        "too_warm_hours": float(is_too_warm(case, hourly).sum()) * hours,
        "failed_steps": trace.failed_steps,
        "weather_repairs": weather.repairs,
        **_balance_errors(case, weather.interval, hourly, trace),
        "status_hours": {
            str(bit): count * hours for bit in status.MEANINGS if (count := int(np.count_nonzero(bits & bit)))
        },
    }


def fitness_of(
    case: Case, interval: float, hourly: Mapping[str, Array], baseline: Baseline
) -> dict[str, Any]:
    """Return the keys of summary.json that say whether each plant does the duty. `interval` is in seconds."""
    missed = hours_of(misses_duty(case, hourly), interval)
    return {
        "duty_missed_hours": missed,
        "fit_for_duty": does_duty(case, hourly),
        **{f"yardstick_{key}": value for key, value in baseline_fitness(baseline, interval, hourly).items()},
        "beyond_tower_hours": hours_of(_beyond_a_tower(case, hourly), interval),
    }


def baseline_fitness(baseline: Baseline, interval: float, hourly: Mapping[str, Array]) -> dict[str, Any]:
    """Return the hours in which a baseline cannot do the duty, why, and whether it is fit all the same."""
    limits = baseline.limits()
    unmet = hours_of(np.any(list(limits.values()), axis=0), interval)
    causes = [cause for cause, records in limits.items() if records.any()]
    return {
        "unmet_hours": unmet,
        "unmet_cause": ", or ".join(causes) or None,
        "fit_for_duty": _is_fit(unmet, interval, hourly),
    }


def hours_of(records: Any, interval: float) -> float:
    """Return for how many hours something holds, from a flag for each record of `interval` [s]."""
    return int(np.count_nonzero(records)) * interval / HOUR


def _is_fit(missed_hours: float, interval: float, hourly: Mapping[str, Array]) -> bool:
    return missed_hours <= (1.0 - MET) * hours_of(hourly["air_in_m_flow_kg_s"], interval)


def _beyond_a_tower(case: Case, hourly: Mapping[str, Array]) -> Mask:
    """Return the records in which the cooler runs on fixed water that is colder than a tower makes."""
    if COOLING_WATER not in case.system.ports or case.chosen("cooling_source") != "fixed":
        return np.zeros(len(hourly["p_Pa"]), dtype=bool)
    outdoors = AirState(hourly["outdoor_T_C"] + ZERO_CELSIUS, hourly["outdoor_w"])
    T = np.full_like(outdoors.T, case.over_time("cooling_water_T") - CLOSEST_APPROACH)
    saturated = AirState(T, saturation_humidity_ratio(T, hourly["p_Pa"]))
    # The wet bulb is above T if saturating the air there would take heat out of it.
    cooling = (hourly["Q_cool_W"] > 0.0) & (hourly["air_in_m_flow_kg_s"] > 0.0)
    return cooling & (heat_removed(outdoors, saturated) > 0.0)


def _lowest_safe_T(case: Case, trace: Trace) -> float | None:
    """Return the highest temperature [K] at which a solution that a sump has held forms solids, if known."""
    if case["desiccant"] == solution.CUSTOM and not has_line(case["desiccant"]):
        return None
    held = np.concatenate([trace.outputs[f"x_{sump}"] for sump in case.system.sumps])
    mixtures = np.linspace(held.min(), held.max(), 50).tolist()  # the line does not rise all the way
    return max(solution.crystallisation_temperature(case["desiccant"], x) for x in mixtures)


def source_totals(weather: Weather, hourly: Mapping[str, Array]) -> dict[str, float]:
    columns = {
        "solar_heat_kWh": "Q_solar_W",
        "coil_kWh": "Q_coil_W",
        "yardstick_cooling_kWh": "yardstick_Q_cool_W",
        "yardstick_reheat_kWh": "yardstick_Q_reheat_W",
        "precool_kWh": "Q_precool_W",
        "evaporative_kWh": "Q_evaporative_W",
        "heating_kWh": "Q_heating_W",
    }
    return {
        key: float(np.sum(hourly.get(name, 0.0))) * weather.interval / KWH for key, name in columns.items()
    }


def _sump_contents(case: Case, trace: Trace, row: int) -> Array:
    """Return the water [kg], salt [kg] and enthalpy [J] in the sumps at one row of the trace."""
    stored = np.zeros(3)
    for sump in case.system.sumps:
        mass, x, T = (float(trace.outputs[f"{name}_{sump}"][row]) for name in ("M", "x", "T"))
        stored += mass * np.array([1.0 - x, x, solution.enthalpy(case["desiccant"], T, x)])
    return stored


def _balance_errors(
    case: Case, interval: float, hourly: Mapping[str, Array], trace: Trace
) -> dict[str, float]:
    """Return what the boundary flows and the change in store leave unexplained, over the larger one."""
    first, last = _sump_contents(case, trace, 0), _sump_contents(case, trace, -1)
    flow, w_in, w_out = hourly["air_in_m_flow_kg_s"], hourly["air_in_w"], hourly["air_out_w"]
    h_in = enthalpy(hourly["air_in_T_C"] + ZERO_CELSIUS, w_in)
    h_out = enthalpy(hourly["air_out_T_C"] + ZERO_CELSIUS, w_out)
    wheel = float("precool_T" not in case.given)  # with a precooling coil, it stands outside the machine
    inflows = {
        "water": [
            flow * (w_in - w_out),
            -hourly["water_evaporated_kg_s"],
            -wheel * hourly["wheel_water_kg_s"],
        ],
        "salt": [],
        "energy": [flow * (h_in - h_out), hourly["Q_heat_W"], -hourly["Q_cool_W"], -hourly["Q_exhaust_W"]],
    }
    inflows["energy"] += [hourly["P_guard_W"], -hourly["Q_loss_W"], -wheel * hourly["Q_wheel_W"]]
    inflows["energy"] += [hourly[name] for name in case.system.energy_inflows]
    errors = {}
    for (name, rates), before, after in zip(inflows.items(), first, last, strict=True):
        amounts = [float(rate.sum()) * interval for rate in rates]
        scale = max(abs(before), abs(after), *map(abs, amounts))
        errors[f"{name}_balance_error"] = float(abs(sum(amounts) - (after - before)) / scale)
    return errors
