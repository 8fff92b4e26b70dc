"""What `ldfmu run` has, in a building: the air's way, the other baselines, storage and a tariff."""

import numpy as np
import psychrolib
import pytest
from pytest import approx
from support import tariffs
from support.buildings import DINING, INTAKE, ONE_DAY, OUTLET, meters, remove, report, reported
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.baselines.baseline import Task
from ldfmu.energyplus_host.database import Database
from ldfmu.energyplus_host.names import YARDSTICK
from ldfmu.energyplus_host.results import unit_results
from ldfmu.parts.coil import AirState
from ldfmu.parts.evaporative_cooler import at_full_output
from ldfmu.study.air_way import cooler_of

pytestmark = pytest.mark.slow
PRECOOLED, CONDITIONED = "Liquid Desiccant Precooling Node", "Liquid Desiccant Conditioning Node"
STATE = [f"System Node {what}" for what in ("Temperature", "Humidity Ratio", "Mass Flow Rate")]


def run(buildings, folder, case, nodes=(), **options):
    def add_outputs(model):
        model[
            "ConvergenceLimits"
        ].first().minimum_system_timestep = 15  # so that a step's air is of one state
        report(model, "Timestep", *((node, variable) for node in nodes for variable in STATE))

    model = buildings.restaurant(folder / "model.idf", edit=add_outputs, periods=ONE_DAY)
    return ldfmu.energyplus(model, buildings.miami, DINING, case, folder, **options)


def air_at(folder, node):
    """The temperature, humidity and flow in each zone time step, and the day's enthalpy [kWh]."""
    with Database(folder) as database:
        T, w, flow = (database.series(variable, "Zone Timestep")[node.upper().encode()] for variable in STATE)
    return T, w, flow, float((flow * np.vectorize(psychrolib.GetMoistAirEnthalpy)(T, w)).mean()) * 24 / 1e3


def test_a_precooling_coil_and_a_heater_do_what_the_nodes_show(buildings, tmp_path):
    case = {
        "precool_T": "17 degC",
        "heat_to_T": "31 degC",
        "chiller_cop": 4,
        "baselines": ["overcooling_air_cooled"],
    }
    summary = run(buildings, tmp_path, case, (INTAKE, PRECOOLED, OUTLET, CONDITIONED))
    outdoors, cold, dried, warm = (
        air_at(tmp_path / "after", n) for n in (INTAKE, PRECOOLED, OUTLET, CONDITIONED)
    )
    on = cold[2] > 0.0
    assert cold[0][on] == approx(17.0, abs=0.01) and warm[0][on] == approx(31.0, abs=0.01)
    assert cold[1][on] == approx(psychrolib.GetSatHumRatio(17.0, 101700.0), rel=0.01)
    assert summary["precool_kWh"] == approx(outdoors[3] - cold[3], rel=0.02)  # less the condensate's enthalpy
    assert summary["heating_kWh"] == approx(warm[3] - dried[3], rel=0.005)
    total = {name: joules / 3.6e6 for name, joules in meters(tmp_path / "after").items()}
    own = summary["electricity_kWh"] + summary["air_way_electricity_kWh"] + summary["precool_kWh"] / 4.0
    assert total["Liquid Desiccant:Cooling:Electricity"] == approx(own, rel=1e-6)
    bought = (summary["regeneration_heat_kWh"] + summary["heating_kWh"]) / 0.85
    assert total["Liquid Desiccant:Heating:NaturalGas"] == approx(bought, rel=1e-6)
    # The baseline has the same heater, and its chiller has no tower.
    as_is, baseline, _ = summary["compared"].values()
    theirs = unit_results(tmp_path / "yardstick", kind=YARDSTICK)
    assert theirs["heating_kWh"] > summary["heating_kWh"] and baseline["water_m3"] == as_is["water_m3"]
    compressor = (
        meters(tmp_path / "yardstick")[f"{YARDSTICK}:Cooling:Electricity"] / 3.6e6 - theirs["electricity_kWh"]
    )
    assert 2.96 < theirs["cooling_kWh"] / compressor < 4.0  # the air is cooler than at the rating


@pytest.mark.parametrize(("kind", "route"), [("direct", "api"), ("indirect", "api"), ("dew_point", "fmu")])
def test_a_cooler_follows_its_model_and_keeps_the_set_point(buildings, tmp_path, kind, route):
    case = {"evaporative_cooler": kind, "supply_T": "14 degC"}
    summary = run(buildings, tmp_path, case, (INTAKE, OUTLET, CONDITIONED), route=route)
    outdoors, dried, cooled = (air_at(tmp_path / "after", node) for node in (INTAKE, OUTLET, CONDITIONED))
    on = cooled[0] < dried[0] - 1.0
    assert on.mean() > 0.5 and cooled[1][on].max() < 0.009 + 1e-4
    inlet, outside = (AirState(each[0][on] + 273.15, each[1][on]) for each in (dried, outdoors))
    full = at_full_output(cooler_of(ldfmu.load_case(case)), inlet, outside, np.full(on.sum(), 101700.0))
    if kind == "direct":
        assert cooled[3] == approx(dried[3], rel=0.01) and dried[1][on].mean() < 0.008
        assert summary["evaporated_water_kg"] == approx(
            (cooled[2] * (cooled[1] - dried[1])).mean() * 86400, rel=0.01
        )
    else:
        assert np.median(np.abs(cooled[0][on] + 273.15 - full.air.T)) < 0.1
    delivered = float((dried[2] * (outdoors[1] - dried[1])).mean()) * 86400.0
    spent = summary["water_removed_kg"] / delivered - 1.0
    assert 0.35 < spent < 0.5 if kind == "dew_point" else spent == approx(0.0, abs=0.005)


@pytest.mark.parametrize("source", ["boiler", "waste_heat"])
def test_the_baseline_can_be_energypluss_own_wheel(buildings, tmp_path, source):
    case = {
        "baselines": ["solid_wheel"],
        "w_set": "7 g/kg",
        "cooling_water_T": "20 degC",
        "heat_source": source,
    }
    summary = run(buildings, tmp_path, case, (INTAKE, f"{YARDSTICK} Wheel Node"))
    assert "Dehumidifier:Desiccant:NoFans" in (tmp_path / "yardstick" / "in.idf").read_text(encoding="utf-8")
    T, w, flow, _ = air_at(tmp_path / "yardstick", f"{YARDSTICK} Wheel Node")
    assert w[flow > 0.0] == approx(0.007, abs=1e-5) and summary["failed_checks"] == []
    assert not any("severe" in caution for caution in summary["cautions"])
    # The same air through the wheel of `ldfmu run`.
    entering_T, entering_w, *_ = (series[flow > 0.0] for series in air_at(tmp_path / "yardstick", INTAKE)[:3])
    sized = ldfmu.load_case(tmp_path / "sized_case.toml")
    kelvin, ones = entering_T + 273.15, np.ones_like(entering_T)
    task = Task(kelvin, entering_w, flow[flow > 0.0], 293.15 * ones, 0.007 * ones, kelvin, 101700.0 * ones)
    wheel = sized.rivals[0](sized, task).columns
    heat, cooling = (
        wheel[name].sum() * 24.0 / len(flow) / 1e3 for name in ("Q_regeneration_W", "Q_precool_W")
    )
    theirs = unit_results(tmp_path / "yardstick", kind=YARDSTICK)
    burnt = reported(tmp_path / "yardstick", "EMS", f"{YARDSTICK} Wheel Heater Rate").sum() / 1e3
    assert burnt + theirs["regeneration_heat_kWh"] == approx(heat, rel=0.05)
    preheat = theirs["regeneration_heat_kWh"] * (source == "waste_heat")
    assert summary["compared"]["yardstick"]["waste_heat_kWh"] == approx(preheat) and 0.4 < burnt / heat < 0.6
    assert theirs["cooling_kWh"] == approx(cooling, rel=0.02)
    assert np.median(T[flow > 0.0]) == approx(np.median(wheel["dried_T_C"]), abs=0.5)


PEAK = range(16, 21)
TIME_OF_USE = """Schedule:Compact, Periods, , Through: 12/31, For: Weekdays, Until: 16:00, 3, Until: 21:00, 1,
        Until: 24:00, 3, For: AllOtherDays, Until: 24:00, 3;
    UtilityCost:Tariff, T, Electricity:Facility, kWh, , , Periods, , , FullHour, 60;
    UtilityCost:Charge:Simple, Dear, T, peakEnergy, Annual, EnergyCharges, 0.30;
    UtilityCost:Charge:Simple, Cheap, T, offPeakEnergy, Annual, EnergyCharges, 0.08;
    UtilityCost:Charge:Simple, Demand, T, peakDemand, Annual, DemandCharges, 12;
    Output:Meter, Liquid Desiccant:Heating:Electricity, Hourly;"""


def test_storage_leaves_the_peak_and_the_bill_is_energypluss(buildings, tmp_path):
    def on_standard_time(model):
        remove(model, "UtilityCost", "RunPeriodControl")

    rates = tariffs.timed("energy", 0.08, 0.30, PEAK) | tariffs.timed("demand", 0.0, 12.0, PEAK)
    tariff = tariffs.write_tariff(
        tmp_path, rates | {"fixedchargefirstmeter": 60, "fixedchargeunits": "$/month"}
    )
    model = buildings.restaurant(
        tmp_path / "model.idf", TIME_OF_USE, edit=on_standard_time, periods=[("June", 6, 1, 30)]
    )
    case = {"system": "storage", "heat_source": "heat_pump", "charging": "cheapest", "tariff": tariff}
    summary = ldfmu.energyplus(model, buildings.miami, DINING, case, tmp_path)
    weekday = (np.arange(30) + 3) % 7 < 5  # 1 June 2017 was a Thursday

    def share_on_peak(folder):
        hourly = reported(folder, "", "Liquid Desiccant:Heating:Electricity")
        days = hourly[np.arange(len(hourly)) != hourly.argmax()].reshape(30, 24)  # less the period's total
        return days[weekday][:, PEAK].sum() / days.sum()

    assert share_on_peak(tmp_path / "after") < 0.01 < 0.1 < share_on_peak(tmp_path / "tanks-full")
    assert summary["unmet_hours"] == 0.0 and summary["units"][0]["dear_regeneration_share"] < 0.01
    for name, folder in (("as_is", "before"), ("desiccant", "after")):
        with Database(tmp_path / folder) as database:
            row = database.table("Economics Results Summary Report", "Tariff Summary")[b"T"]
        theirs = next(float(text) for column, text in row.items() if column.startswith("Annual Cost"))
        theirs -= 11 * 60.0  # EnergyPlus bills the fixed charge of the months that it did not run, too
        assert summary["compared"][name]["running_costs"]["Electricity"] == approx(theirs, rel=0.005)
