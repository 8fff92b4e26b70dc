"""Every result is one that its unit allows, parts add up to totals, and no COP passes its bound."""

import math
import re

import numpy as np
from pytest import approx
from support.random_cases import CELSIUS, drawn_case, seeds, starved_case

import ldfmu

ANY, POSITIVE = (-math.inf, math.inf), (0.0, math.inf)
# The first pattern that fits a name gives its range. A name that none fits fails, so a new result needs one.
COLUMNS = {
    r"time_s|heat_available_W": POSITIVE,
    r".*_C": (-60.0, 130.0),
    r".*_w|w_set": (0.0, 0.04),
    r"x_.*|.*_speed|charge|state_of_charge|charged_per_s": (0.0, 1.0),
    r"charging_share": (0.0, 1.0 + 1e-9),
    r"p_Pa": (5e4, 1.1e5),
    r"crystallisation_margin_K": (-100.0, 200.0),
    r"status": (0, 2**17),
    r"wheel_water_kg_s|Q_(wheel|exhaust|loss)_W": ANY,
    r".*_(W|kg|kg_s)": POSITIVE,
}
KEYS = {
    r"bill\..*\.minimum": ANY,  # a plant may use up the building's shortfall
    r"bill\..*": POSITIVE,
    r".*_balance_error": (0.0, 1e-6),
    r"(.*_)?hours(\..*)?": (0.0, 8760.0),
    r"(design_point|sizes)\..*(_T|_T_start)|lowest_safe_storage_T|.*supply_T": (180.0, 400.0),
    r"design_point\..*_w": (0.0, 0.04),
    r"design_point\.x_.*|sizes\.(x_.*|.*effectiveness)|dear_regeneration_share|last_state_of_charge": (
        0.0,
        1.0,
    ),
    r"thermal_cop": (0.0, 1.0),  # each kilogram takes at least its latent heat to drive off again
    r".*seasonal_.*_cop": (1.0, 30.0),
    r".*efficiency_kg_kWh": (0.0, 100.0),
    r"wheel_water_kg|heat_loss_kWh|.*break_even_heat_price|.*saving": ANY,
    r".*_(kWh|kW|kg|m2|m3|cost|years|steps|repairs|uncertainty|factors|gain)|.*_costs\..*": POSITIVE,
    r"ranges\.transfer_ranges\..*": POSITIVE,
    r"(design_point|sizes|ranges\.sizes|.*ranges\.better_size\.changes)\..*|.*\.gain": POSITIVE,
}


def range_of(name, ranges):
    return next(span for pattern, span in ranges.items() if re.fullmatch(pattern, name))


def numbers(value, name=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            if key not in ("assumptions", "unmet_remedies"):
                yield from numbers(inner, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list):
        for inner in value:
            yield from numbers(inner, name)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield name, value


def assert_within_ranges(result):
    for name, column in result.hourly.items():
        low, high = range_of(name, COLUMNS)
        slack = 1e-9 * max(np.abs(column).max(), 1.0)  # a mean rate is the difference of two totals
        assert np.isfinite(column).all() and low - slack <= column.min() and column.max() <= high, name
    for name, value in numbers(result.summary):
        low, high = range_of(name, KEYS)
        assert math.isfinite(value) and low - 1e-9 <= value <= high, name


def assert_parts_add_up(result):
    summary, hourly, case = result.summary, result.hourly, result.case
    for plant in ("", "yardstick_"):
        for cost in ("running_cost", "capital_cost"):
            assert sum(summary[f"{plant}{cost}s"].values()) == approx(summary[plant + cost])
        assert hourly[f"{plant}P_total_W"].sum() / 1e3 == approx(summary[f"{plant}total_electricity_kWh"])
        bought = sum(summary[f"{plant}{carrier}_kWh"] for carrier in ("fuel", "district_heat", "waste_heat"))
        assert hourly[f"{plant}Q_bought_W"].sum() / 1e3 == approx(bought)
        parts = summary[f"{plant}compressor_kWh"] + summary[f"{plant}tower_kWh"]
        assert parts <= summary[f"{plant}total_electricity_kWh"]
    from_air = hourly["air_in_m_flow_kg_s"] * (hourly["air_in_w"] - hourly["air_out_w"])
    by_wheel = 0.0 if "precool_T" in case else summary["wheel_water_kg"]  # it then stands before the coil
    assert summary["water_removed_kg"] + by_wheel == approx(3600.0 * from_air.sum())
    assert (hourly["supply_m_flow_kg_s"] <= hourly["air_in_m_flow_kg_s"]).all()
    assert summary["latent_kWh"] == approx(summary["water_removed_kg"] * 2501.0 / 3600.0)
    assert summary["solar_heat_kWh"] <= summary["regeneration_heat_kWh"] + 1e-6
    assert summary["guard_kWh"] + summary["make_up_kWh"] <= summary["electricity_kWh"]
    humid, warm = summary["unmet_hours"], summary["too_warm_hours"]
    assert max(humid, warm) <= summary["duty_missed_hours"] <= min(humid + warm, summary["operating_hours"])
    first = summary["baselines"][case.rivals[0].name]
    for key in first.keys() - {"title", "words", "noun", "annual_saving", "ranges"}:
        assert first[key] == summary.get(f"yardstick_{key}", summary.get(key)), key
    assert first["annual_saving"] == (summary["ranges"] or {}).get("annual_saving")
    costs = [
        ({"desiccant": summary} | summary["baselines"])[name]["annual_cost"] for name in summary["ranking"]
    ]
    assert costs == sorted(costs) and ("desiccant" in summary["ranking"]) == summary["fit_for_duty"]
    for name, added in summary["bill"]["added"].items() if summary["bill"] else ():
        plant = ({"desiccant": summary} | summary["baselines"])[name]
        assert added["total"] == approx(
            plant["running_costs"]["electricity"] + plant["running_costs"]["demand"]
        )
        assert sum(added["electricity_kWh"]) == approx(plant["total_electricity_kWh"])
    assert (summary["wheel_water_kg"] != 0.0) == (case["exhaust_recovery"] > 0.0)


def assert_below_carnot(result):
    summary, hourly = result.summary, result.hourly
    if "yardstick_P_compressor_W" in hourly:
        cold, hot = (hourly[f"yardstick_{side}_T_C"] + CELSIUS for side in ("evaporating", "condensing"))
        assert (
            hourly["yardstick_Q_cool_W"] * (hot - cold) <= hourly["yardstick_P_compressor_W"] * cold
        ).all()
    if "P_compressor_W" in hourly:
        lifted = hourly["air_in_m_flow_kg_s"] * 1006.0 * (hourly["air_in_T_C"] - hourly["air_out_T_C"])
        lifted += 2.5e6 * (hourly["water_removed_kg_s"] + hourly["wheel_water_kg_s"]) - hourly["Q_wheel_W"]
        best = result.case["most_evaporating_T"] / result.case["least_lift"]
        assert lifted.sum() <= best * hourly["P_compressor_W"].sum()
    if cop := summary["seasonal_heat_pump_cop"]:
        hot = result.case["hot_water_T"]
        assert cop <= hot / (hot - CELSIUS - hourly["outdoor_T_C"].max())


@seeds(3, 6)
def test_results_are_possible(system, seed, climate):
    result = ldfmu.run(drawn_case(system, seed), climate, via="direct")
    assert_within_ranges(result)
    assert_parts_add_up(result)
    assert_below_carnot(result)


@seeds(1, 2)
def test_every_remedy_meets_the_whole_duty(system, seed, short_year):
    case = starved_case(system, seed) | {"transfer_uncertainty": 1}
    starved = ldfmu.run(case, short_year, via="direct")
    assert_within_ranges(starved)
    assert_parts_add_up(starved)
    assert starved.summary["unmet_remedies"] and not starved.summary["fit_for_duty"]
    for remedy in starved.summary["unmet_remedies"]:
        hourly = (cured := ldfmu.run(case | remedy, short_year, via="direct")).hourly
        missed = hourly["supply_w"] > cured.case["w_set"] + 1e-4
        missed |= hourly["supply_T_C"] + CELSIUS > cured.case["supply_T"] + 0.2
        assert missed[hourly["air_in_m_flow_kg_s"] > 0.0].mean() <= 0.02, remedy
