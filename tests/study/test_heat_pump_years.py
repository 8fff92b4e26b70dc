"""The heat-pump unit through whole years, and at rating points."""

import numpy as np
import pytest
from pytest import approx

import ldfmu
from ldfmu.case.writing import case_text
from ldfmu.cli import main
from ldfmu.machine.duty import steady_state
from ldfmu.study.run import run_through
from ldfmu.weather import read_weather

UNIT = {"system": "heat_pump"}
EFFICIENCY = "moisture_removal_efficiency_kg_kWh"


def year(case, weather=None, step=None):
    return run_through(
        ldfmu.load_case(UNIT | case),
        read_weather(weather),
        via="direct",
        step=step,
        progress=False,
        study=False,
    )


def assert_sound(result):
    summary, hourly = result.summary, result.hourly
    assert max(summary[f"{name}_balance_error"] for name in ("water", "salt", "energy")) < 1e-6
    assert summary["failed_steps"] == 0 and "32" not in summary["status_hours"]
    assert max(summary["unmet_hours"], summary["too_warm_hours"]) <= 0.02 * summary["hours"]
    # No machine takes water from outdoor air, and gives it back, for less than the work of separation.
    w_in, w_out, T = hourly["air_in_w"], hourly["air_out_w"], hourly["air_in_T_C"] + 273.15
    dried = w_out < w_in
    least = (
        461.5 * T[dried] * (w_out[dried] * np.log(w_out[dried] / w_in[dried]) + w_in[dried] - w_out[dried])
    )
    assert (hourly["P_electric_W"][dried] >= least * hourly["air_in_m_flow_kg_s"][dried] - 1e-6).all()
    on = hourly["yardstick_P_compressor_W"] > 0.0
    cold, hot = (hourly[f"yardstick_{side}_T_C"][on] + 273.15 for side in ("evaporating", "condensing"))
    assert (
        hourly["yardstick_Q_cool_W"][on] / hourly["yardstick_P_compressor_W"][on] < cold / (hot - cold)
    ).all()


@pytest.mark.slow
def test_every_climate_at_hand(energyplus_data, reference):
    files = [*energyplus_data.glob("weather/*.epw"), *(reference / "weather").glob("*tmy*.epw")]
    assert len(files) >= 19
    for path in files:
        assert_sound(year({}, path))


@pytest.mark.parametrize(
    "case",
    [
        {"refrigerant": "R290", "desiccant": "LiBr", "air_in_m_flow": 6.0},
        {"refrigerant": "R32", "desiccant": "CaCl2", "regeneration_air": "exhaust", "exhaust_recovery": 0.7},
        {"refrigerant": "R454B", "desiccant": "MgCl2", "schedule_start": 7, "schedule_end": 19},
        {"w_set": 0.007, "supply_T": 289.15, "regenerator_recovery": 0.6, "air_in_m_flow": 0.2},
    ],
    ids=lambda case: case.get("refrigerant", "drier"),
)
def test_other_duties(case):
    assert_sound(year(case))


def test_no_hour_beats_carnot():
    case, weather = year({}).case, read_weather(None)
    for hour in range(0, 8760, 97):
        air = {f"{at}_{x}": getattr(weather, x)[hour] for at in ("air_in", "outdoor") for x in "Tw"}
        now = steady_state(case.system.unit, case.starts | air, 3600.0)
        rejected = now["Q_condenser"] + max(now["Q_outdoors"], 0.0)
        lift = now["condensing_T"] - now["evaporating_T"]
        assert now["P_compressor"] >= rejected * lift / now["condensing_T"]


def test_results_do_not_depend_on_the_step():
    hourly, fine = year({}), year({}, step=300.0)
    for key in ("total_electricity_kWh", "compressor_kWh", "water_removed_kg"):
        assert hourly.summary[key] == approx(fine.summary[key], rel=1e-3)
    assert hourly.summary["peak_electricity_kW"] == approx(fine.summary["peak_electricity_kW"], rel=0.02)


def test_recovery_serves_both_plants_and_is_paid_for():
    plain, wheel = year({}).summary, year({"exhaust_recovery": 0.7}).summary
    for plant in ("", "yardstick_"):
        assert wheel[plant + EFFICIENCY] > 1.3 * plain[plant + EFFICIENCY]
        assert wheel[f"{plant}capital_costs"]["exhaust_recovery"] == approx(3000.0)
        assert wheel[plant + EFFICIENCY] == approx(
            plain["water_removed_kg"] / wheel[f"{plant}total_electricity_kWh"], rel=0.01
        )


@pytest.mark.slow
def test_an_impossible_duty_gets_a_remedy_that_works():
    case = UNIT | {"w_set": 0.003, "supply_T": 297.15, "solution_T": 297.15}
    summary = ldfmu.run(case, via="direct").summary
    assert summary["unmet_hours"] > 1000 and summary["unmet_remedies"]
    for remedy in summary["unmet_remedies"]:
        assert year(case | remedy).summary["unmet_hours"] <= 0.02 * 8760


POINTS = [
    {"outdoor_T": "33 degC", "outdoor_wet_bulb": "25 degC", "weight": 1},
    {"outdoor_T": "22 degC", "outdoor_w": "13 g/kg", "weight": 3},
]


@pytest.mark.parametrize("system", ["heat_pump", "ldcs"])
def test_a_rating_point_is_what_a_year_of_that_weather_gives(system):
    constant = {"system": system, "transfer_uncertainty": 1}
    constant |= {"chiller_cop": 5, "tower_power_share": 0.02} if system == "ldcs" else {}
    result = ldfmu.run(constant | {"rating_points": POINTS, "schedule_end": 12}, via="direct")
    rating = result.summary["rating"]
    for point in rating["points"]:
        held = {**result.case, "schedule_end": 24, "p": 101325.0, "rating_points": []}
        held |= {name: point[name] for name in ("outdoor_T", "outdoor_w")}
        assert point["met"] and point[EFFICIENCY] == approx(
            ldfmu.run(held, via="direct").summary[EFFICIENCY], rel=2e-3
        )
    assert rating["points"][0]["outdoor_w"] == approx(0.01667, rel=2e-3)  # by psychrolib
    for key in (EFFICIENCY, f"yardstick_{EFFICIENCY}"):
        assert rating[key] == approx(0.25 * rating["points"][0][key] + 0.75 * rating["points"][1][key])


def test_the_points_are_stored_with_the_case_and_reach_the_report(tmp_path, capsys):
    case = ldfmu.load_case(UNIT | {"rating_points": POINTS})
    (tmp_path / "case.toml").write_text(case_text(case), encoding="utf-8")
    assert main(["run", str(tmp_path / "case.toml"), "--out", str(tmp_path)]) == 0
    assert ldfmu.load_case(tmp_path / "sized_case.toml")["rating_points"] == case["rating_points"]
    assert "At the rating points" in capsys.readouterr().out
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Weighted mean" in report and "a DX outdoor-air unit" in report


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (5, "must be a list of tables"),
        ([{"outdoor_T": 35, "outdoor_w": 0.01}], "in point 1 of rating_points, outdoor_T is 35"),
        ([{"outdoor_T": 300}], "either outdoor_w or outdoor_wet_bulb"),
        ([{"outdoor_T": 300, "outdoor_wet_bulb": 305}], "no air at outdoor_T has that humidity"),
        ([{"outdoor_T": 300, "outdoor_w": 0.01, "wieght": 1}], "did you mean 'weight'"),
        ([{"outdoor_T": 300, "outdoor_w": 0.01, "weight": 0}], "every weight"),
    ],
)
def test_bad_points_are_refused(points, words):
    with pytest.raises(ldfmu.InputError, match=words):
        ldfmu.load_case({"rating_points": points})
