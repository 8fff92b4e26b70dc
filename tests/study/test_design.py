"""Sizing, schedules, sources and the yardstick."""

import dataclasses
import datetime
import functools
import json
import runpy
from pathlib import Path

import numpy as np
import psychrolib
import pytest
from support.weather_files import part_of

import ldfmu
from ldfmu import InputError, load_case
from ldfmu.study import solar
from ldfmu.study.conditions import conditions_of, share_in_window
from ldfmu.study.run import run_through
from ldfmu.study.sizing import size, sized_case
from ldfmu.weather import read_weather

weather_of = functools.cache(read_weather)
MIAMI = weather_of(None)


AUGUST = part_of(MIAMI, 215, 14)


def run(weather=AUGUST, study=False, **keys):
    result = run_through(load_case(keys), weather, via="direct", progress=False, study=study)
    assert result.summary["failed_steps"] == 0
    for name in ("water", "salt", "energy"):
        assert result.summary[f"{name}_balance_error"] < 1e-6
    return result


@pytest.mark.parametrize("flow", [0.1, 2.0, 20.0])
@pytest.mark.parametrize("file", [None, "singapore_tmyx.epw", "chicago_tmy3.epw"])
def test_a_sized_unit_meets_its_set_point(request, file, flow):
    weather = weather_of(file and request.getfixturevalue("reference") / "weather" / file)
    result = run(weather, air_in_m_flow=flow, w_set="9 g/kg")
    assert np.mean(result.hourly["air_out_w"] <= 0.0091) >= 0.98
    assert 0.5 <= result.summary["thermal_cop"] <= 0.8
    assert "1" not in result.summary["status_hours"]  # within the correlation's range


@pytest.mark.parametrize(
    "keys",
    [
        {"w_set": "6.5 g/kg"},
        {"w_set": "14 g/kg"},
        {"desiccant": "LiBr"},
        {"desiccant": "TEG"},
        {"hot_water_T": "62 degC"},
        {"w_set": "5 g/kg", "cooling_source": "chiller"},
        {"cooling_source": "tower", "cooling_water_T": "20 degC"},
        {"dehumidifier_flow": "cross", "regenerator_flow": "cross", "air_in_m_flow": 10},
        {"dehumidifier_ntu": 3, "regenerator_ntu": 2},
        {"heat_start": 8, "heat_end": 18},
        {"heat_days": "weekdays"},
        {"return_air_share": 1, "w_set": "7 g/kg", "cooling_source": "tower"},
        {"dehumidifier_model": "membrane", "regenerator_model": "spray", "air_in_m_flow": 3},
        {"dehumidifier_model": "giampieri", "regenerator_model": "film", "air_in_m_flow": 3},
    ],
    ids=str,
)
def test_other_duties_are_sized_to_meet_it_too(keys):
    summary = run(**keys).summary
    assert summary["unmet_hours"] <= 0.02 * summary["operating_hours"]


def test_the_unit_is_not_oversized_case():
    case = sized_case(load_case(), MIAMI)
    halved = {name: case[name] / 2 for name in ("regenerator_air_m_flow", "regenerator_sol_m_flow")}
    summary = run(study=True, **case.given | halved).summary
    assert summary["unmet_hours"] > 0.5 * summary["hours"]
    assert summary["unmet_cause"].startswith("The sizes that the case gives fall short")


def test_the_design_point_is_exceeded_in_35_hours():
    point = size(load_case(), MIAMI).point
    assert (MIAMI.w > point["air_in_w"]).sum() <= 35 <= (MIAMI.w >= point["air_in_w"]).sum()


def test_with_all_return_air_the_design_point_is_still_a_humid_day():
    point = size(load_case({"return_air_share": 1}), MIAMI).point
    assert point["outdoor_w"] > np.quantile(MIAMI.w, 0.99)


def test_given_sizes_are_kept_and_the_rest_follow():
    given = {"air_in_m_flow": 4.0, "dehumidifier_width": 1.0, "regenerator_air_m_flow": 3.0}
    case = sized_case(load_case(given), MIAMI)
    assert case.given.items() >= given.items() and case.given.keys() >= set(case.system.sized_keys)
    assert 4.0 / 1.14 / case["dehumidifier_length"] == pytest.approx(1.4, rel=0.02)
    assert case["regenerator_sol_m_flow"] == pytest.approx(3.0 * 1.5 / 0.55, rel=0.01)
    assert sized_case(case, AUGUST) == case


def test_the_wall_of_an_internally_cooled_dehumidifier_grows_with_it():
    case = sized_case(load_case({"air_in_m_flow": 4.0, "dehumidifier_water_m_flow": 8.0}), MIAMI)
    assert case["dehumidifier_water_UA"] == 4.0 * load_case()["dehumidifier_water_UA"]
    assert "regenerator_water_UA" not in case.given


def test_a_flow_in_the_wrong_unit_is_refused():
    with pytest.raises(InputError, match="2000 cfm"):
        sized_case(load_case({"air_in_m_flow": 2000}), MIAMI)


def test_the_written_case_gives_the_same_run_and_keeps_edits(tmp_path):
    weather = tmp_path / "days.csv"
    rows = [f"2023-07-{1 + h // 24:02} {h % 24:02}:00,{28 + h % 5},{70 + h % 9}" for h in range(72)]
    weather.write_text("\n".join(["time,temperature (C),RH (%)", *rows]))
    first = ldfmu.run({"air_in_m_flow": "5000 cfm", "w_set": "8 g/kg"}, weather, tmp_path, via="direct")
    path = tmp_path / "sized_case.toml"
    assert json.loads((tmp_path / "summary.json").read_text()) == first.summary
    path.write_text(text := path.read_text() + "# Mine\n")
    again = ldfmu.run(path, out=tmp_path, via="direct")
    assert again.summary["sized"] == []
    assert again.summary["annual_cost"] == pytest.approx(first.summary["annual_cost"], rel=1e-6)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("keys", "words", "cure"),
    [
        ({"desiccant": "CaCl2"}, "The cooling water at 29 °C is too warm for CaCl2", "cooling_water_T"),
        ({"hot_water_T": "48 degC"}, "The hot water at 48 °C is too cool", "hot_water_T"),
    ],
)
def test_the_source_at_fault_is_named_and_its_cure_works(keys, words, cure):
    summary = run(study=True, **keys).summary
    assert summary["unmet_hours"] > 0.5 * summary["hours"]
    assert summary["unmet_cause"].startswith(words)
    degrees = summary["unmet_cause"].partition("it takes ")[2].removeprefix("hot water at ").split()[0]
    assert run(**keys | {cure: f"{degrees} degC"}).summary["unmet_hours"] <= 0.02 * summary["hours"]


def test_a_heat_limit_holds_and_is_named():
    result = run(heat_available="20 kW", heat_start=6, heat_end=22)
    heat = result.hourly["Q_heat_W"].reshape(-1, 24)
    assert heat.max() == pytest.approx(20e3) and not heat[:, :6].any() and not heat[:, 22:].any()
    assert "it gives at most 20 kW and keeps to a schedule" in result.summary["unmet_cause"]


def test_the_schedule_follows_the_calendar():
    keys = {"start": "7:30", "end": 18, "days": "weekdays", "first_month": "Nov", "last_month": "Feb"}
    share = share_in_window(load_case({"schedule": keys}), "schedule", MIAMI)
    assert MIAMI.first_weekday == datetime.date(2023, 1, 1).weekday()
    starts = [datetime.datetime(2023, 1, 1) + datetime.timedelta(hours=hour) for hour in range(8760)]
    open_days = np.array([at.weekday() < 5 and at.month in (11, 12, 1, 2) for at in starts])
    assert np.array_equal(share, open_days * [0.5 if at.hour == 7 else 8 <= at.hour < 18 for at in starts])
    night = share_in_window(load_case({"heat_start": 22, "heat_end": 6}), "heat", MIAMI)
    assert np.array_equal(night, [not 6 <= at.hour < 22 for at in starts])
    with pytest.raises(InputError, match="are equal"):
        run(schedule_start=8, schedule_end=8)


def test_nothing_runs_outside_the_schedule():
    office = {"schedule_start": 8, "schedule_end": 18, "schedule_days": "weekdays"}
    result = run(**office, yardstick_reheat="heat_source", regeneration_timing="with_air")
    off = result.hourly["air_in_m_flow_kg_s"] == 0.0
    assert result.summary["operating_hours"] == 100
    for column in ("Q_heat_W", "Q_coil_W", "P_total_W", "yardstick_P_total_W", "yardstick_Q_bought_W"):
        assert not result.hourly[column][off].any() and result.hourly[column][~off].all()


def test_return_air_and_the_tower_match_psychrolib():
    keys = {"return_air_share": 0.6, "cooling_source": "tower", "cooling_water_T": "18 degC"}
    found = conditions_of(load_case(keys), MIAMI)
    for row in range(0, 8760, 97):
        T, w, p = MIAMI.T[row] - 273.15, MIAMI.w[row], MIAMI.p[row]
        h = 0.4 * psychrolib.GetMoistAirEnthalpy(T, w) + 0.6 * psychrolib.GetMoistAirEnthalpy(24.0, 0.0105)
        mixed = psychrolib.GetTDryBulbFromEnthalpyAndHumRatio(h, 0.4 * w + 0.6 * 0.0105)
        tower = max(psychrolib.GetTWetBulbFromHumRatio(T, w, p) + 4.0, 18.0)
        assert found["air_in_T"][row] - 273.15 == pytest.approx(mixed, abs=1e-6)
        assert found["cooling_water_T"][row] - 273.15 == pytest.approx(tower, abs=0.01)
        assert found["outdoor_w"][row] == w


STEADY = {"air_in_T": "32 degC", "air_in_w": "19 g/kg", "p": 101325, "air_in_m_flow": 2.0}


def test_the_yardstick_matches_psychrolib_at_a_design_point():
    constant = {"chiller_cop": 4, "tower_power_share": 0.02, "yardstick_reheat": "heat_source"}
    summary = run(MIAMI, **STEADY, **constant, supply_T="21 degC", price_demand=10).summary
    h = psychrolib.GetMoistAirEnthalpy
    dew = psychrolib.GetTDewPointFromHumRatio(21.0, 0.009, 101325.0)
    cooling = 2.0 * (h(32.0, 0.019) - h(dew, 0.009) - 0.010 * 4186.0 * dew) / 1e3
    reheat = 2.0 * (h(21.0, 0.009) - h(dew, 0.009)) / 1e3
    fan = 2.0 * psychrolib.GetMoistAirVolume(32.0, 0.019, 101325.0) * 200.0 / 0.6 / 1e3
    rejected = cooling * 1.25
    power, fuel, water = cooling / 4 + 0.02 * rejected + fan, reheat / 0.85, rejected * 3.6 / 2430 * 4 / 3
    running = 8760 * (0.13 * power + 0.04 * fuel + 2.5 * water) + 12 * 10 * power
    capital = 300 * cooling + 50 * rejected + 80 * reheat + 40 * (cooling + reheat)
    expected = {
        "cooling_kWh": 8760 * cooling,
        "reheat_kWh": 8760 * reheat,
        "total_electricity_kWh": 8760 * power,
        "fuel_kWh": 8760 * fuel,
        "peak_electricity_kW": power,
        "tower_water_m3": 8760 * water,
        "co2_kg": 8760 * (0.4 * power + 0.2 * fuel),
        "running_cost": running,
        "capital_cost": capital,
        "annual_cost": running + capital * (0.02 + 1.0 / sum(1.05**-year for year in range(1, 21))),
    }
    assert {key: summary[f"yardstick_{key}"] for key in expected} == pytest.approx(expected, rel=5e-4)
    dried = summary["design_point"]["air_out_T"] - 273.15
    assert summary["design_point"]["air_in_w"] == 0.019
    assert summary["coil_kWh"] == pytest.approx(
        8760 * 2.0 * (h(dried, 0.009) - h(21.0, 0.009)) / 1e3, rel=0.02
    )


def test_a_coil_below_the_dew_point_condenses():
    hourly = run(**STEADY, supply_T="10 degC").hourly
    assert hourly["supply_w"] == pytest.approx(psychrolib.GetSatHumRatio(10.0, 101325.0), rel=5e-4)
    assert hourly["yardstick_Q_reheat_W"] == pytest.approx(0.0, abs=1e-3)


def test_each_source_draws_its_own_carrier():
    heat = run().summary["regeneration_heat_kWh"]
    constant = {"chiller_cop": 5, "tower_power_share": 0.02, "yardstick_reheat": "heat_source"}
    waste = run(heat_source="waste_heat", **constant).summary
    pump = run(heat_source="heat_pump", heat_pump_cop=3, **constant).summary
    assert (waste["waste_heat_kWh"], waste["fuel_kWh"]) == (pytest.approx(heat), 0.0)
    assert pump["total_electricity_kWh"] - waste["total_electricity_kWh"] == pytest.approx(heat / 3.0)
    chilled = run(
        heat_source="waste_heat", cooling_source="chiller", cooling_water_T="29 degC", **constant
    ).summary
    more = chilled["total_electricity_kWh"] - waste["total_electricity_kWh"]
    assert more == pytest.approx(waste["cooling_kWh"] / 5.0 * 1.02)
    recovered = run(chiller_cop=5).summary
    assert recovered["yardstick_fuel_kWh"] == 0.0 < recovered["yardstick_reheat_kWh"]
    assert recovered["yardstick_tower_water_m3"] < waste["yardstick_tower_water_m3"]
    assert recovered["cheaper"] is recovered["payback_years"] is None  # two weeks decide nothing


def test_the_verdict_turns_at_the_break_even_price():
    dear = run(MIAMI).summary
    assert (dear["cheaper"], dear["payback_years"]) == ("yardstick", None)
    even = run(MIAMI, price_fuel=dear["break_even_heat_price"]).summary
    assert even["annual_cost"] == pytest.approx(even["yardstick_annual_cost"])
    # There the saving is just the annuity on the extra capital.
    assert even["payback_years"] == pytest.approx(sum(1.05**-year for year in range(1, 21)))
    assert run(MIAMI, heat_source="waste_heat").summary["cheaper"] == "desiccant"


def test_doubtful_choices_are_pointed_out():
    cautions = run(cooling_water_T="24 degC", coil="none", capital_solar=3).summary["cautions"]
    for words in ("capital_solar has no effect", "above the wet bulb", "With no coil", "less than a year"):
        assert any(words in caution for caution in cautions), words
    assert run(MIAMI).summary["cautions"] == []


def test_the_collector_sees_the_sun_where_it_is():
    def on(tilt, azimuth, weather=MIAMI):
        return solar.irradiance(load_case({"solar_tilt": tilt, "solar_azimuth": azimuth}), weather)

    # Lying flat, it must give back the file's own global irradiance, less the oblique loss.
    flat = on(0, 180)
    assert 0.94 < flat.sum() / MIAMI.global_horizontal.sum() < 1.0
    assert np.corrcoef(flat, MIAMI.global_horizontal)[0, 1] > 0.998
    east = on(60, 90).reshape(-1, 24).mean(axis=0)
    assert east[8:11].sum() > 2.0 * east[14:17].sum()
    split = on(26, 180, dataclasses.replace(MIAMI, direct_normal=None))
    assert split.sum() == pytest.approx(on(26, 180).sum(), rel=0.03)
    south = sized_case(load_case({"solar_area": 10}), dataclasses.replace(AUGUST, latitude=-22.8))
    assert (south["solar_tilt"], south["solar_azimuth"]) == (23, 0)
    with pytest.raises(InputError, match="has no global_horizontal"):
        run(dataclasses.replace(AUGUST, global_horizontal=None), solar_area=10)


@pytest.mark.parametrize("back_up", ["0 kW", "15 kW", "1000 kW"])
def test_solar_heat_is_never_used_before_it_is_collected(back_up):
    result = run(solar_area=300, heat_available=back_up)
    used, collected = result.hourly["Q_solar_W"], solar.collector_heat(result.case, AUGUST)
    stored = 0.0
    for sun, taken in zip(collected, used, strict=True):
        stored = min(stored + sun - taken, 1.5e3 * 300)
        assert stored > -1e-3
    assert used[collected == 0.0].any()
    assert (result.hourly["Q_heat_W"] - used).max() <= result.case["heat_available"] + 1e-3
    summary = result.summary
    assert summary["solar_heat_kWh"] + 0.85 * summary["fuel_kWh"] == pytest.approx(
        summary["regeneration_heat_kWh"]
    )
    assert summary["solar_heat_kWh"] > 0.4 * summary["regeneration_heat_kWh"]


def test_the_example_finds_that_only_waste_heat_pays(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples" / "compare_heat_sources.py")
    assert [line.split()[-1] for line in capsys.readouterr().out.splitlines()[1:]] == [
        "never",
        "never",
        "years",
    ]
