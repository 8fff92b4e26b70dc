"""Whole years of the loop, with the balances summed here from the hourly table."""

import functools

import numpy as np
import psychrolib
import pytest

import ldfmu
from ldfmu.core import status
from ldfmu.study.run import run_through
from ldfmu.weather import read_weather

CLIMATES = {
    "Miami": "USA_FL_Miami.Intl.AP.722020_TMY3.epw",
    "Phoenix": "USA_AZ_Phoenix-Sky.Harbor.Intl.AP.722780_TMY3.epw",
    "Golden": "USA_CO_Golden-NREL.724666_TMY3.epw",
    "Singapore": "singapore_tmyx.epw",
    "Chicago": "chicago_tmy3.epw",
    "Barrow": "barrow_tmy3.epw",
}
TOTALS = ("water_removed_kg", "regeneration_heat_kWh", "cooling_kWh", "electricity_kWh")


@functools.cache
def default_year(**options):
    return ldfmu.run(**options)


def year_alone(case, weather=None):
    """Without the further years behind the ranges and the remedies."""
    return run_through(ldfmu.load_case(case), read_weather(weather), via="direct", study=False)


def assert_balances_close(result, desiccant="LiCl"):
    """From the end of the first record on, with psychrolib's enthalpy of air."""
    hourly = result.hourly
    stored = np.zeros((3, len(hourly["time_s"])))
    for sump in ("dehumidifier", "regenerator"):
        x = hourly[f"x_{sump}"]
        h = ldfmu.solution_properties(desiccant, hourly[f"T_{sump}_C"] + 273.15, x)["enthalpy"]
        stored += hourly[f"M_{sump}_kg"] * np.array([1.0 - x, x, h])
    enthalpy = np.vectorize(psychrolib.GetMoistAirEnthalpy)
    flow = hourly["air_in_m_flow_kg_s"]
    water = flow * (hourly["air_in_w"] - hourly["air_out_w"]) - hourly["water_evaporated_kg_s"]
    energy = flow * enthalpy(hourly["air_in_T_C"], hourly["air_in_w"])
    energy -= flow * enthalpy(hourly["air_out_T_C"], hourly["air_out_w"])
    energy += hourly["Q_heat_W"] - hourly["Q_cool_W"] - hourly["Q_exhaust_W"]
    energy += hourly["P_guard_W"] - hourly["Q_loss_W"]
    for store, inflow in zip(stored, (water, 0.0 * water, energy), strict=True):
        assert np.abs(store[1:] - store[0] - 3600.0 * inflow[1:].cumsum()).max() < 1e-6 * np.abs(store).max()
    for name in ("water", "salt", "energy"):
        assert result.summary[f"{name}_balance_error"] < 1e-6


@pytest.mark.parametrize("desiccant", ["LiCl", "LiBr", "CaCl2"])
@pytest.mark.parametrize("climate", CLIMATES)
def test_a_year_is_sound(request, climate, desiccant):
    folder = request.getfixturevalue(
        "energyplus_data" if CLIMATES[climate].startswith("USA") else "reference"
    )
    # Barrow's air is never above 9 g/kg, so the unit would not run.
    case = {"desiccant": desiccant, "w_set": "3 g/kg" if climate == "Barrow" else "9 g/kg"}
    result = year_alone(case, folder / "weather" / CLIMATES[climate])
    hourly = result.hourly
    assert (result.summary["hours"], result.summary["failed_steps"]) == (8760, 0)
    assert result.summary["water_removed_kg"] > 0.0
    assert all(np.isfinite(column).all() for column in hourly.values())
    saturated = np.vectorize(psychrolib.GetSatHumRatio)(hourly["air_out_T_C"], hourly["p_Pa"])
    assert (hourly["air_out_w"] <= saturated * (1.0 + 4e-4)).all()  # the two saturation formulas' difference
    assert not (hourly["status"] & (status.CRYSTALLISED | status.NOT_CONVERGED)).any()
    assert_balances_close(result, desiccant)


def test_the_default_case_is_a_believable_machine():
    summary = default_year().summary
    assert summary["unmet_hours"] <= 0.05 * summary["hours"]
    assert 0.5 <= summary["thermal_cop"] <= 0.8
    assert_balances_close(default_year())


def test_direct_equals_fmu():
    direct, fmu = default_year(via="direct"), default_year()
    assert direct.summary == fmu.summary
    assert all(np.array_equal(direct.hourly[name], fmu.hourly[name]) for name in fmu.hourly)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "totals", "worst_hour"),
    [({"via": "direct", "step": 60.0}, 8e-6, 0.012), ({"via": "components"}, 3.5e-5, 0.039)],
    ids=["steps of 60 s", "wired components"],
)
def test_results_do_not_depend_on_the_step_or_the_route(options, totals, worst_hour):
    """The figures of docs/loop.md. Some have one digit, so each may be half as much again."""
    usual, other, margin = default_year(), default_year(**options), 1.5
    for name in TOTALS:
        assert other.summary[name] == pytest.approx(usual.summary[name], rel=margin * totals), name
    heat, other_heat = usual.hourly["Q_heat_W"], other.hourly["Q_heat_W"]
    assert other_heat.max() == pytest.approx(heat.max(), rel=margin * 0.002)
    assert np.abs(other_heat - heat).max() < margin * worst_hour * heat.max()
    assert_balances_close(other)


def test_without_heat_the_solution_dilutes_and_drying_fades():
    result = year_alone({"heat_available": 0})
    x, water = result.hourly["x_dehumidifier"], result.hourly["water_removed_kg_s"]
    assert result.summary["regeneration_heat_kWh"] == 0.0
    assert result.summary["failed_steps"] == 0
    assert x[-1] < x[0] - 0.08
    assert water[0] > 1e-3 > 100.0 * water[-1000:].max()
    assert result.summary["status_hours"][str(status.HEAT_LIMITED)] > 7000
    assert_balances_close(result)


def test_the_series_loop_of_the_papers_runs_and_wastes_heat():
    series = year_alone({"exchange_share": 1, "exchanger_UA": 2500})
    assert series.summary["failed_steps"] == 0
    assert series.summary["thermal_cop"] < default_year().summary["thermal_cop"]
    assert_balances_close(series)
