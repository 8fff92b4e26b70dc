"""The coil, the yardstick, the costs and the verdict against the rules of docs/design.md, worked out here.

The loop's own hourly loads are taken as given. Every price and size differs from its default and the others.
"""

import functools
import json
import re

import numpy as np
import psychrolib
import pytest
from pytest import approx
from support.weather_files import epw_rows, epw_text

import ldfmu
from ldfmu.cli import main
from ldfmu.economics import equipment, plant

CASE = {
    "air_in_m_flow": 1.2,
    "w_set": 0.0095,
    "supply_T": 292.15,
    "x_start": 0.38,
    **{"yardstick_reheat": "heat_source", "transfer_uncertainty": 1.0, "price_uncertainty": 0.0},
    **{"dehumidifier_length": 0.9, "dehumidifier_width": 0.85, "dehumidifier_height": 1.4},
    **{"regenerator_length": 0.75, "regenerator_width": 0.7, "regenerator_height": 0.8},
    **{"dehumidifier_sol_m_flow": 3.0, "regenerator_sol_m_flow": 2.1, "regenerator_air_m_flow": 0.8},
    **{"dehumidifier_sump_mass": 360.0, "regenerator_sump_mass": 210.0, "exchanger_UA": 3500.0},
    **{"heater_effectiveness": 0.7, "cooler_effectiveness": 0.7},
    **{"coil_dp": 90.0, "yardstick_dp": 230.0, "yardstick_dry_dp": 230.0, "fan_efficiency": 0.55},
    **{"chiller_cop": 4.5, "tower_power_share": 0.03, "tower_cycles": 5.0},
    **{"price_electricity": 0.17, "price_demand": 11.0, "price_water": 3.1, "co2_electricity": 0.35},
    **{"capital_contactor": 5100.0, "capital_pumps": 730.0, "capital_exchanger": 47.0},
    **{"capital_desiccant": 13.0, "capital_coil": 37.0, "capital_chiller": 310.0, "capital_tower": 53.0},
    **{"maintenance_share": 0.025, "lifetime": 15.0, "discount_rate": 0.06},
}
YEARLY_SHARE = 0.025 + 1.0 / sum(1.06**-year for year in range(1, 16))
PRICES = {"electricity": 0.17, "fuel": 0.05, "district_heat": 0.07, "waste_heat": 0.004}
CO2 = {"electricity": 0.35, "fuel": 0.21, "district_heat": 0.12, "waste_heat": 0.01}
# The case's keys; the carrier that it buys, the heat that a kWh of that gives, and the cost of a kW.
SOURCES = {
    "boiler": ({"boiler_efficiency": 0.8, "price_fuel": 0.05, "co2_fuel": 0.21}, "fuel", 0.8, 80.0),
    "heat_pump": ({"heat_pump_cop": 2.7, "capital_heat_pump": 570.0}, "electricity", 2.7, 570.0),
    "district_heat": ({"price_district_heat": 0.07, "co2_district_heat": 0.12}, "district_heat", 1.0, 80.0),
    "waste_heat": ({"price_waste_heat": 0.004, "co2_waste_heat": 0.01}, "waste_heat", 1.0, 80.0),
    "electricity": ({}, "electricity", 1.0, 80.0),
}
HOURS = 0.5  # of each record


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    """A run through 31 July and 1 August, in half hours."""
    path = tmp_path_factory.mktemp("weather") / "two_days.epw"
    path.write_text(epw_text(epw_rows("2023-07-31", days=2, minutes=30)), encoding="utf-8")
    return lambda **keys: ldfmu.run(CASE | keys, path, via="direct")


def fan_kW(hourly, dp):
    volume = np.vectorize(psychrolib.GetMoistAirVolume)(
        hourly["air_in_T_C"], hourly["air_in_w"], hourly["p_Pa"]
    )
    return 1.2 * volume * dp / 0.55 / 1e3


def account(fans_and_pumps, chilled, cop, other_rejected, heat, source, equipment):
    """The keys of summary.json, from loads in kW."""
    _, carrier, efficiency, source_cost = SOURCES[source]
    rejected = chilled * (1.0 + 1.0 / cop) + other_rejected
    drawn = dict.fromkeys(PRICES, 0.0 * heat) | {
        "electricity": fans_and_pumps + chilled / cop + 0.03 * rejected
    }
    drawn[carrier] = drawn[carrier] + heat / efficiency
    kWh, power = {name: HOURS * rate.sum() for name, rate in drawn.items()}, drawn["electricity"]
    evaporated = HOURS * rejected.sum() * 3600.0 / 2430.0 / 1000.0  # m3
    water = evaporated + evaporated / 4.0  # at five cycles, blowdown is a quarter of the evaporation
    running = sum(kWh[name] * PRICES[name] for name in kWh) + 3.1 * water
    running += 11.0 * (power[:48].max() + power[48:].max())
    capital = equipment + 310.0 * chilled.max() + 53.0 * rejected.max() + source_cost * heat.max()
    return {
        "total_electricity_kWh": kWh["electricity"],
        **{f"{name}_kWh": kWh[name] for name in ("fuel", "district_heat", "waste_heat")},
        "peak_electricity_kW": power.max(),
        "peak_heat_kW": heat.max(),
        "peak_chiller_kW": chilled.max(),
        "tower_water_m3": water,
        "co2_kg": sum(kWh[name] * CO2[name] for name in kWh),
        "running_cost": running,
        "capital_cost": capital,
        "annual_cost": running * 365.0 / 2.0 + YEARLY_SHARE * capital,
    }


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("boiler", {}),
        ("heat_pump", {"coil": "none"}),
        ("district_heat", {"cooling_source": "chiller", "cooling_water_T": 295.0}),
        ("waste_heat", {"cooling_source": "tower"}),
        ("boiler", {"solar_area": 20.0, "capital_solar": 430.0}),
    ],
    ids=str,
)
def test_the_desiccants_account(two_days, source, keys):
    result = two_days(heat_source=source, **SOURCES[source][0], **keys)
    hourly = result.hourly
    own, coil, cool, heat, sun = (
        hourly[f"{name}_W"] / 1e3 for name in ("P_electric", "Q_coil", "Q_cool", "Q_heat", "Q_solar")
    )
    assert coil.any() == ("coil" not in keys) and sun.any() == ("solar_area" in keys)
    equipment = 5100.0 * (0.9 * 0.85 * 1.4 + 0.75 * 0.7 * 0.8) + 730.0 * (3.0 + 2.1)
    equipment += 47.0 * (heat.max() + cool.max() + 3.5 * 10.0) + 13.0 * 0.38 * (360.0 + 210.0)
    equipment += 37.0 * coil.max() + 430.0 * keys.get("solar_area", 0.0)
    fans_and_pumps = own + fan_kW(hourly, 0.0 if "coil" in keys else 90.0)
    chilled, to_tower = (coil + cool, 0.0) if keys.get("cooling_source") == "chiller" else (coil, cool)
    expected = account(fans_and_pumps, chilled, 4.5, to_tower, heat - sun, source, equipment)
    assert {key: result.summary[key] for key in expected} == approx(expected, rel=1e-6)
    bought = sum(expected[f"{name}_kWh"] for name in ("fuel", "district_heat", "waste_heat"))
    assert HOURS * hourly["Q_bought_W"].sum() / 1e3 == approx(bought)
    assert HOURS * hourly["P_total_W"].sum() / 1e3 == approx(expected["total_electricity_kWh"])
    assert [result.summary[key] for key in ("cheaper", "payback_years", "break_even_heat_price")] == [
        None
    ] * 3


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        ("boiler", {}),
        ("heat_pump", {"yardstick_cop": 3.5}),
        ("boiler", {"yardstick_reheat": "electricity"}),
        ("boiler", {"yardstick_reheat": "recovered"}),
        # Hardly any cooling, so the condenser cannot give all of the reheat.
        ("boiler", {"yardstick_reheat": "recovered", "coil": "none", "air_in_T": 288.0, "air_in_w": 0.0103}),
    ],
    ids=str,
)
def test_the_yardsticks_account(two_days, source, keys):
    result = two_days(heat_source=source, **SOURCES[source][0], **keys, cooling_water_T=308.0)
    cool, reheat = (result.hourly[f"yardstick_Q_{name}_W"] / 1e3 for name in ("cool", "reheat"))
    cop, way = keys.get("yardstick_cop", 4.5), keys.get("yardstick_reheat")
    free = np.minimum(reheat, cool + cool / cop) if way == "recovered" else 0.0
    assert (reheat - free).any() == (way != "recovered" or "coil" in keys)
    coils, source = 37.0 * (cool.max() + reheat.max()), way if way == "electricity" else source
    expected = account(fan_kW(result.hourly, 230.0), cool, cop, -free, reheat - free, source, coils)
    assert {key: result.summary[f"yardstick_{key}"] for key in expected} == approx(expected, rel=1e-6)


def coil_load(before, after):
    """W for 1.2 kg/s between two states of degC and kg/kg, less what leaves with the condensate."""
    fall = psychrolib.GetMoistAirEnthalpy(*before) - psychrolib.GetMoistAirEnthalpy(*after)
    return 1.2 * (fall - (before[1] - after[1]) * 4186.0 * after[0])


@pytest.mark.parametrize(
    ("inlet", "supply_t"),
    [
        ((31.0, 0.017), 19.0),
        ((31.0, 0.017), 9.0),
        ((31.0, 0.017), 50.0),
        ((31.0, 0.007), 19.0),
        ((31.0, 0.009), 9.0),
        ((12.0, 0.007), 19.0),
    ],
    ids=["dry coil", "wet coil", "idle coil", "only cooling", "only the coil dries", "cold air"],
)
def test_the_coil_and_the_yardstick_deliver_the_same_air(two_days, inlet, supply_t):
    hourly = two_days(
        air_in_T=inlet[0] + 273.15, air_in_w=inlet[1], p=95e3, supply_T=supply_t + 273.15
    ).hourly
    at = {name: column[-1] for name, column in hourly.items()}
    dried = at["air_out_T_C"], at["air_out_w"]
    assert dried[1] == approx(min(inlet[1], 0.0095))
    t = min(dried[0], supply_t)
    supply = t, min(dried[1], psychrolib.GetSatHumRatio(t, 95e3))
    dries = supply[1] < inlet[1] - 1e-4
    between = psychrolib.GetTDewPointFromHumRatio(*supply, 95e3) if dries else t, supply[1]
    assert (at["supply_T_C"], at["supply_w"]) == approx(supply, rel=4e-4)
    assert at["yardstick_coil_T_C"] == approx(between[0], abs=0.01)
    loads = [coil_load(dried, supply), coil_load(inlet, between), -coil_load(between, supply)]
    assert [at[name] for name in ("Q_coil_W", "yardstick_Q_cool_W", "yardstick_Q_reheat_W")] == approx(
        loads,
        abs=12.0,  # 0.01 K of dew point
    )


def test_the_condenser_is_kept_warm_only_while_it_reheats():
    outdoors = equipment.Outdoors(*np.full((2, 3), [283.15, 0.005, 101325.0]).T)
    load, chilled_T = np.full(2, 3e4), np.full(2, 280.15)
    asked = {"chilled": load, "chilled_T": chilled_T, "heat": np.array([5e3, 0.0]), "recovery_T": 303.15}
    duties = plant.Duties(
        electricity=0.0, chiller_cop=None, heat_T=303.15, heat_source="boiler", installed={}, **asked
    )
    found = plant._cooling_plant(ldfmu.load_case({}), outdoors, duties).chiller
    assert found == approx(equipment.chiller_power(load, chilled_T, np.array([303.15, 291.15])))
    assert found[0] > found[1]


def test_with_no_interest_the_installed_cost_is_spread_evenly(two_days):
    found = two_days(discount_rate=0.0).summary
    assert found["annual_cost"] == approx(
        found["running_cost"] * 182.5 + (0.025 + 1 / 15) * found["capital_cost"]
    )


@pytest.fixture(scope="module")
def verdict(tmp_path_factory):
    """The summary of so many days from 1 January, and what the command prints."""
    folder = tmp_path_factory.mktemp("verdict")

    @functools.cache
    def weather(days, humid_hours):
        humidity = [0.017] * (24 * days - humid_hours) + [0.033] * humid_hours
        rows = [
            f"{hour},{28 + hour % 3 + 6 * (w > 0.02)},{w},101325" for hour, w in enumerate(humidity, start=1)
        ]
        path = folder / f"{days} {humid_hours}.csv"
        path.write_text("\n".join(["time_h,T (degC),w (kg/kg),p (Pa)", *rows]), encoding="utf-8")
        return path

    def run(capsys, days=365, humid_hours=0, **keys):
        text = "\n".join(f"{key} = {value!r}" for key, value in (CASE | keys).items())
        (folder / "case.toml").write_text(text, encoding="utf-8")
        arguments = ["--weather", weather(days, humid_hours), "--out", folder / "results", "--via", "direct"]
        assert main(["run", *map(str, [folder / "case.toml", *arguments])]) == 0
        summary = json.loads((folder / "results" / "summary.json").read_text(encoding="utf-8"))
        return summary, capsys.readouterr().out

    return run


def amount(printed, pattern):
    """The number that stands for # in the pattern."""
    found = re.search(re.escape(pattern).replace(r"\#", r"([\d,.]*\d)"), printed)
    assert found, printed
    return float(found[1].replace(",", ""))


@pytest.mark.parametrize("days", [365, 730])
def test_free_heat_wins_and_pays_back(verdict, capsys, days):
    found, printed = verdict(capsys, days, heat_source="waste_heat")
    years = days / 365
    extra = found["capital_cost"] - found["yardstick_capital_cost"]
    saved = (found["yardstick_running_cost"] - found["running_cost"]) / years
    gain, payback = saved - YEARLY_SHARE * extra, extra / (saved - 0.025 * extra)
    price = gain * years / (found["waste_heat_kWh"] - found["yardstick_waste_heat_kWh"])
    assert (found["cheaper"], found["cautions"]) == ("desiccant", [])
    assert (found["payback_years"], found["break_even_heat_price"]) == approx((payback, price))
    assert amount(printed, "wins: at the assumed prices it costs # USD a year less") == approx(gain, abs=0.5)
    assert amount(printed, "It costs # USD more to install") == approx(extra, abs=0.5)
    assert amount(printed, "pays back in # years") == approx(payback, abs=0.05)
    assert amount(printed, "the same with waste heat at # USD/kWh") == approx(price, rel=5e-3)
    for key, words in (("total_electricity_kWh", "uses # % less electricity"), ("co2_kg", "# % less CO2")):
        assert amount(printed, words) == approx(
            100.0 - 100.0 * found[key] / found[f"yardstick_{key}"], abs=0.5
        )
    assert "No hour misses the set point." in printed


def test_dear_equipment_loses_whatever_the_fuel_costs(verdict, capsys):
    found, printed = verdict(capsys, capital_contactor=1e5)
    loss = found["annual_cost"] - found["yardstick_annual_cost"]
    assert (found["cheaper"], found["payback_years"]) == ("yardstick", None)
    assert found["break_even_heat_price"] == approx(
        0.04 - loss / (found["fuel_kWh"] - found["yardstick_fuel_kWh"])
    )
    assert amount(printed, "loses: at the assumed prices it costs # USD a year more") == approx(loss, abs=0.5)
    more = 100.0 * found["co2_kg"] / found["yardstick_co2_kg"] - 100.0
    assert amount(printed, "emits # % more CO2") == approx(more, abs=0.5)
    assert "which never pays back." in printed and "It would lose even if fuel were free." in printed


def test_equipment_that_is_cheaper_to_install_pays_back_at_once(verdict, capsys):
    found, printed = verdict(capsys, capital_chiller=5e3, heat_source="heat_pump", heat_pump_cop=20.0)
    less = found["yardstick_capital_cost"] - found["capital_cost"]
    assert (found["payback_years"], found["break_even_heat_price"]) == (0.0, None)
    assert amount(printed, "It costs # USD less to install, and less to run") == approx(less, abs=0.5)
    assert 'overcooling plant pays for its reheat; yardstick_reheat = "recovered"' in printed


def test_a_missed_set_point_gives_no_winner(verdict, capsys):
    found, printed = verdict(capsys, 2, w_set=0.003)
    assert "The set point is missed in 48 of 48 operating hours." in printed
    assert found["unmet_cause"] in printed and "the costs decide nothing" in printed


@pytest.mark.parametrize(("humid_hours", "sound"), [(1, True), (3, False)])
def test_a_sound_design_misses_at_most_two_hours_in_a_hundred(verdict, capsys, humid_hours, sound):
    _, printed = verdict(capsys, 5, humid_hours)
    assert f"The set point is missed in {humid_hours} of 120 operating hours." in printed
    assert ("covers less than a year" in printed, "costs decide nothing" in printed) == (sound, not sound)


def test_dry_air_gives_no_verdict(verdict, capsys):
    assert "There is nothing to dry." in verdict(capsys, 2, w_set=0.02)[1]


@pytest.mark.parametrize(("days", "years"), [(366, 1.0), (367, 367 / 365), (732, 2.0)])
def test_a_leap_day_is_no_part_of_another_year(verdict, capsys, days, years):
    found, printed = verdict(capsys, days)
    assert found["annual_cost"] == approx(
        found["running_cost"] / years + YEARLY_SHARE * found["capital_cost"]
    )
    assert ("The weather covers 1.01 years" in printed) == (days == 367) == bool(found["cautions"])


def test_a_yardstick_that_emits_nothing_is_not_divided_by(verdict, capsys):
    clean = {
        "co2_electricity": 0.0,
        "yardstick_reheat": "recovered",
        "capital_chiller": 2e3,
        "price_fuel": 0.3,
    }
    _, printed = verdict(capsys, **clean)
    assert "emits more CO2" in printed and "less to install, and more to run and maintain" in printed
    assert "emits no more CO2" in verdict(capsys, **clean, co2_fuel=0.0)[1]


def test_cooling_water_within_two_kelvin_of_the_wet_bulb_is_pointed_out(two_days):
    result = two_days(cooling_water_T=273.15 + 24.5)
    outdoors = (result.hourly[name] for name in ("outdoor_T_C", "outdoor_w", "p_Pa"))
    hours = HOURS * np.count_nonzero(np.vectorize(psychrolib.GetTWetBulbFromHumRatio)(*outdoors) > 22.5)
    (caution,) = result.summary["cautions"]
    assert 0 < amount(caution, "in # h that is less than 2 K above the wet bulb") == hours < 48
    assert two_days(cooling_water_T=273.15 + 24.5, cooling_source="tower").summary["cautions"] == []


CHILLED = {"air_in_T": 290.0, "air_in_w": 0.007, "cooling_source": "chiller", "cooling_water_T": 288.0}
GLYCOL = "In 48 h the water-cooled overcooling plant needs chilled water below 4 °C"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (CHILLED | {"w_set": 0.0074, "air_in_w": 0.009}, None),  # a dew point above 9 degC
        (CHILLED | {"w_set": 0.0046}, GLYCOL),  # and above 2 degC
        (
            CHILLED | {"w_set": 0.0042},
            f"In 48 h the water-cooled overcooling plant's coil would frost|{GLYCOL}",
        ),
        (
            {"air_in_T": 274.0, "air_in_w": 0.003},
            "In 48 h the supply air is below 10 °C",
        ),  # cold, with nothing to dry
        ({"dehumidifier_sol_m_flow": 1.0}, "In 48 h the model runs outside the range of its data."),
        ({"coil": "none"}, "With no coil the supply air is warm"),
        (
            {"coil": "none", "air_in_m_flow": 1e-3, "dehumidifier_ntu": 3},
            "The dehumidifier has a constant ntu|With no coil",
        ),  # under 1 kWh
        ({"coil": "none", "w_set": 0.02}, None),
    ],
    ids=str,
)
def test_each_caution_has_its_cause(two_days, keys, words):
    others = ("has no effect", "still in the sumps")  # two days are short enough to dry on the first charge
    cautions = [line for line in two_days(**keys).summary["cautions"] if not any(o in line for o in others)]
    starts = words.split("|") if words else []
    assert [line[: len(start)] for line, start in zip(cautions, starts, strict=True)] == starts
