"""The precooling coil, the evaporative coolers and the heater, with every machine and baseline."""

import numpy as np
import psychrolib
import pytest
from pytest import approx
from support.weather_files import condensed

import ldfmu
from ldfmu.baselines.registry import BASELINES
from ldfmu.economics.verdict import verdict_of
from ldfmu.study.run import run_through
from ldfmu.systems.registry import SYSTEMS
from ldfmu.units.shown import Units
from ldfmu.weather import read_weather

MIAMI = condensed(read_weather(None))
enthalpy = np.vectorize(psychrolib.GetMoistAirEnthalpy)
every_system = pytest.mark.parametrize("system", SYSTEMS)


@pytest.fixture(scope="module")
def climates(energyplus_data):
    paths = {name: next(energyplus_data.glob(f"weather/*{name}*.epw")) for name in ("Phoenix", "Chicago")}
    return {name: read_weather(path) for name, path in paths.items()}


def run(case, weather=MIAMI, **options):
    return run_through(
        ldfmu.load_case(case), weather, via="direct", progress=False, **{"study": False} | options
    )


@every_system
@pytest.mark.parametrize("kind", ["direct", "indirect", "dew_point"])
def test_a_cooler_spares_the_coil_and_keeps_the_duty(system, kind, climates):
    case = {"system": system, "schedule_start": 6.5, "air_in_m_flow": 2.0}
    plain, cooled = (run(case | more, climates["Phoenix"]) for more in ({}, {"evaporative_cooler": kind}))
    hourly, summary = cooled.hourly, cooled.summary
    assert summary["fit_for_duty"] and summary["coil_kWh"] < 0.6 * plain.summary["coil_kWh"]
    assert hourly["supply_m_flow_kg_s"] == approx(plain.hourly["air_in_m_flow_kg_s"])
    assert hourly["air_in_m_flow_kg_s"].max() == approx(2.0 / 0.67 if kind == "dew_point" else 2.0)
    assert (hourly["supply_w"] <= np.maximum(0.009, hourly["air_out_w"]) + 1e-9).all()
    assert max(summary[f"{name}_balance_error"] for name in ("water", "salt", "energy")) < 1e-6
    # Its water carries away its heat and cools its wet side's air, and a third more is blown down.
    least = summary["evaporative_kWh"] * 3600.0 / 2500.0 / 1e3 * 4.0 / 3.0
    assert least < summary["evaporative_water_m3"] < 2.5 * least
    water = summary["evaporative_water_m3"] + summary["tower_water_m3"]
    assert summary["running_costs"]["water"] == approx(2.5 * water)
    assert summary["capital_costs"]["evaporative_cooler"] == 2.0 * cooled.case[f"capital_{kind}_cooler"]


def test_a_dew_point_cooler_makes_the_machine_dry_the_air_that_it_spends():
    humid = {"air_in_T": "30 degC", "air_in_w": 0.018, "supply_T": "16 degC"}
    larger = run(humid | {"air_in_m_flow": 1.0 / 0.67})
    cooled = run(humid | {"evaporative_cooler": "dew_point"})
    assert cooled.summary["sizes"] == approx(larger.summary["sizes"])
    assert cooled.summary["regeneration_heat_kWh"] == approx(larger.summary["regeneration_heat_kWh"])
    assert cooled.summary["yardstick_cooling_kWh"] <= 0.67 * larger.summary["yardstick_cooling_kWh"] * 1.0001
    assert run(dict(cooled.case)).summary["annual_cost"] == approx(cooled.summary["annual_cost"])


def test_with_no_coil_air_that_stays_too_warm_misses_the_duty():
    case = {"evaporative_cooler": "indirect", "coil": "none"}
    summary = run(case, study=True).summary
    assert summary["too_warm_hours"] > 300 and not summary["fit_for_duty"]
    assert summary["unmet_cause"].startswith("The evaporative cooler alone does not reach 20 °C")
    assert len(summary["unmet_remedies"]) == 2
    assert all(run(case | remedy).summary["fit_for_duty"] for remedy in summary["unmet_remedies"])


@every_system
def test_a_precooling_coil_that_does_all_of_the_drying_is_named(system):
    summary = run({"system": system, "precool_T": "10 degC"}).summary
    assert summary["water_removed_kg"] == 0.0 and summary["cheaper"] is None
    assert "The air that the precooling coil leaves" in " ".join(verdict_of(summary, Units("SI")).reasons)


def test_heating_above_the_supply_temperature_is_pointed_out():
    result = run({"heat_to_T": "24 degC", "supply_T": "18 degC"})
    assert result.hourly["supply_T_C"] == approx(24.0)
    assert any("heat_to_T is above supply_T" in caution for caution in result.summary["cautions"])


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_baseline_has_the_cooler_only_where_it_pays(baseline, climates):
    case = {"baselines": [baseline], "evaporative_cooler": "indirect"}
    denied, free, dear = (
        run(case | more, climates["Phoenix"]).summary["baselines"][baseline]
        for more in ({"baseline_cooler": "none"}, {}, {"capital_indirect_cooler": 1e5})
    )
    assert free["annual_cost"] < denied["annual_cost"] == dear["annual_cost"]
    assert free["evaporative_water_m3"] > 50.0 and dear["evaporative_water_m3"] == 0.0


@every_system
@pytest.mark.parametrize("wheel", [0.0, 0.6])
def test_the_precooling_coil_by_hand(system, wheel):
    air = {
        "outdoor_T": "32 degC",
        "outdoor_w": 0.02,
        "p": 101325,
        "system": system,
        "exhaust_recovery": wheel,
    }
    plain, result = (run(air | more) for more in ({}, {"precool_T": "17 degC"}))
    hourly, w = result.hourly, psychrolib.GetSatHumRatio(17.0, 101325.0)
    T_in, w_in = 32.0 - wheel * 8.0, 0.02 - wheel * 0.0095
    load = enthalpy(T_in, w_in) - enthalpy(17.0, w) - (w_in - w) * 4186.0 * 17.0
    assert hourly["Q_precool_W"] == approx(load, rel=2e-3) and hourly["air_in_w"] == approx(w, rel=1e-3)
    assert hourly["water_removed_kg_s"][-1] == approx(w - 0.009, rel=0.01)
    assert hourly["wheel_water_kg_s"] == approx(wheel * 0.0095)
    assert (
        result.summary["peak_chiller_kW"] >= load / 1e3 * 0.998
        and result.summary["energy_balance_error"] < 1e-6
    )
    # The baseline gets the air as it was before that coil.
    assert hourly["yardstick_Q_cool_W"][-1] == approx(plain.hourly["yardstick_Q_cool_W"][-1], rel=1e-3)


@every_system
def test_every_plant_pays_alike_for_heating_dry_winter_air(system, climates):
    case = {"system": system, "baselines": list(BASELINES), "yardstick_reheat": "electricity", "w_set": 0.03}
    weather = condensed(climates["Chicago"])
    plain, heated = (run(case | more, weather) for more in ({}, {"heat_to_T": "18 degC"}))
    needed = np.maximum(enthalpy(18.0, weather.w) - enthalpy(weather.T - 273.15, weather.w), 0.0).sum() / 1e3
    assert (
        heated.summary["heating_kWh"] == approx(needed, rel=1e-3)
        and heated.hourly["supply_T_C"].min() >= 17.999
    )
    for before, after in zip(
        *([r.summary, *r.summary["baselines"].values()] for r in (plain, heated)), strict=True
    ):
        assert after["fuel_kWh"] - before["fuel_kWh"] == approx(needed / 0.85, rel=1e-3)


def test_heating_takes_the_wheel_first_and_electricity_beyond_a_limited_source():
    cold = {"outdoor_T": "0 degC", "outdoor_w": 0.002, "heat_to_T": "22 degC", "heat_source": "waste_heat"}
    result = run(cold | {"exhaust_recovery": 0.5, "heat_available": "4 kW", "insulation_U": 0})
    hourly, cp = result.hourly, 1006.0 + 1860.0 * 0.002
    assert hourly["Q_heat_recovered_W"] == approx(12.0 * cp) and hourly["Q_heating_W"] == approx(10.0 * cp)
    for plant in ("", "yardstick_"):
        assert hourly[f"{plant}Q_bought_W"][-1] == approx(4e3)
        assert 10.0 * cp - 4e3 < hourly[f"{plant}P_total_W"][-1] < 10.0 * cp - 3e3


@every_system
def test_the_report_shows_each_part_and_the_rating_holds(system, tmp_path):
    case = {
        "system": system,
        "precool_T": "20 degC",
        "evaporative_cooler": "dew_point",
        "heat_to_T": "17 degC",
    }
    case |= {
        "transfer_uncertainty": 1,
        "rating_points": [{"outdoor_T": "35 degC", "outdoor_w": 0.016, "weight": 1}],
    }
    summary = ldfmu.run(case, None, tmp_path, via="direct", units="IP").summary
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(f">{part}</th>" in page for part in ("Precooling coil", "Evaporative cooler", "Heater"))
    assert ("Stored drying" in page) == (system == "storage") and summary["rating"]["points"][0]["met"]
