"""The heat-pump unit and the loop's own exhaust in a building, read from EnergyPlus's nodes."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.buildings import OUTLET, report, reported, severe_count
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.baselines.baseline import Task
from ldfmu.baselines.dx import DirectExpansion
from ldfmu.energyplus_host.names import YARDSTICK
from ldfmu.energyplus_host.results import unit_results

LOOP = "PSZ-AC:1"
INLET, RELIEF = f"{LOOP}_OAInlet Node", f"{LOOP}_OARelief Node"
STATE = ("Temperature", "Humidity Ratio", "Mass Flow Rate")


@pytest.fixture(scope="module")
def office(buildings, tmp_path_factory):
    def add_outputs(model):
        nodes = (INLET, RELIEF, OUTLET, f"{YARDSTICK} Outlet Node")
        report(model, "Hourly", *((node, f"System Node {what}") for node in nodes for what in STATE))

    return buildings.shortened("SmallOffice", tmp_path_factory.mktemp("office") / "in.idf", edit=add_outputs)


def node(folder, name):
    """T [degC], w and the flow in each hour."""
    return [reported(folder, name.upper(), f"System Node {what}") for what in STATE]


def test_the_heat_pump_unit_holds_both_set_points_on_electricity_alone(buildings, office, tmp_path):
    arguments = office, buildings.miami, LOOP, {"system": "heat_pump"}
    summary = ldfmu.energyplus(*arguments, out=tmp_path)
    T, w, flow = node(tmp_path / "after", OUTLET)
    on = flow > 0.9 * flow.max()
    # The solution is colder than supply_T, and the air that goes round the packing may not warm it back up.
    supplied_T, solution_T = np.median(T[on]), ldfmu.load_case(tmp_path / "sized_case.toml")["solution_T"]
    assert solution_T - 273.15 < supplied_T <= 20.0 and np.median(w[on]) == approx(0.009, rel=1e-3)
    assert severe_count(tmp_path / "after") == severe_count(tmp_path / "yardstick") == 0
    assert summary["air_water_loss_kg"] == approx(summary["water_removed_kg"], rel=1e-3)
    assert 2.0 < summary["water_removed_kg"] / summary["electricity_kWh"] < 6.0
    as_is, yardstick, desiccant = summary["compared"].values()
    assert yardstick["water_m3"] == desiccant["water_m3"] == as_is["water_m3"]

    # The table that Erl reads gives what the core does for the same air.
    T, w, flow = node(tmp_path / "yardstick", INLET)
    T, case = T + 273.15, ldfmu.load_case(tmp_path / "sized_case.toml")
    year = ldfmu.weather.read_weather(buildings.miami)
    humid = case["air_in_m_flow"] * (year.w > 0.009)
    whole = Task(year.T, year.w, humid, np.minimum(year.T, 293.15), 0.009, year.T, year.p)
    dx = DirectExpansion(case, whole)
    found = dx.operate(Task(T, w, flow, 293.15, 0.009, T, 101700.0))
    fan = flow * 0.875 * case["yardstick_dp"] / case["fan_efficiency"]
    expected = (found["P_compressor"] + found["P_fan"] + fan).mean() * 48 / 1e3
    assert unit_results(tmp_path / "yardstick", kind=YARDSTICK)["electricity_kWh"] == approx(
        expected, rel=0.02
    )

    ldfmu.energyplus(*arguments, out=tmp_path / "fmu", route="fmu", write_only=True)
    imported = unit_results(folder := buildings.run_stock(tmp_path / "fmu"))
    for key in ("water_removed_kg", "air_water_loss_kg", "electricity_kWh"):
        assert imported[key] == approx(summary[key], rel=0.03)
    T, _, flow = (series[-48:] for series in node(folder, OUTLET))  # warm-up is reported first
    assert np.median(T[flow > 0.9 * flow.max()]) == approx(supplied_T, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("system", ["ldcs", "heat_pump"])
def test_both_plants_recover_from_the_loops_own_exhaust(buildings, office, tmp_path, system):
    case = {"system": system, "exhaust_recovery": 0.7, "regeneration_air": "exhaust"}
    plain = ldfmu.energyplus(office, buildings.miami, LOOP, {"system": system}, tmp_path / "plain")
    summary = ldfmu.energyplus(office, buildings.miami, LOOP, case, tmp_path)
    bought = [each["electricity_kWh"] + each["regeneration_heat_kWh"] for each in (summary, plain)]
    assert bought[0] < 0.8 * bought[1] and summary["unmet_hours"] < 1.0
    assert summary["air_water_loss_kg"] == approx(plain["air_water_loss_kg"], rel=0.01)

    def enthalpy(T, w):
        return 1006.0 * T + w * (2501e3 + 1860.0 * T)

    (*inlet, flow), (*relief, leaving) = (node(tmp_path / "yardstick", name) for name in (INLET, RELIEF))
    spared = 0.7 * np.minimum(flow, leaving) * (enthalpy(*inlet) - enthalpy(*relief))
    without, with_wheel = (
        unit_results(folder / "yardstick", kind=YARDSTICK)["cooling_kWh"]
        for folder in (tmp_path / "plain", tmp_path)
    )
    assert without - with_wheel == approx(spared.mean() * 48 / 1e3, rel=0.03)


def test_a_loop_that_relieves_no_air_is_refused(buildings, tmp_path):
    model = buildings.shortened("QuickServiceRestaurant", tmp_path / "in.idf")
    with pytest.raises(ldfmu.InputError, match="relieves next to no air"):
        ldfmu.energyplus(model, buildings.miami, "PSZ-AC_2:2", {"exhaust_recovery": 0.7}, tmp_path)


@pytest.mark.slow
def test_a_humidistat_raises_the_dx_yardsticks_efficiency(buildings, office, tmp_path):
    """It asks for less dry air, between the set points for which Erl has tables."""
    ratios = []
    for limit in (None, 60):
        ldfmu.energyplus(
            office,
            buildings.miami,
            LOOP,
            {"system": "heat_pump"},
            tmp_path,
            route="fmu",
            write_only=True,
            humidistat=limit,
        )
        totals = unit_results(buildings.run_stock(tmp_path, "in-yardstick.idf", str(limit)), kind=YARDSTICK)
        ratios.append(totals["electricity_kWh"] / totals["cooling_kWh"])
    assert 0.6 * ratios[0] < ratios[1] < ratios[0]


@pytest.mark.slow
def test_a_custom_desiccant_dries_the_building_on_both_routes(buildings, office, tmp_path):
    table = {"desiccant_table": Path(__file__).parents[2] / "examples/lithium_chloride.csv"}
    own, known = (ldfmu.energyplus(office, buildings.miami, LOOP, case, tmp_path) for case in (table, None))
    ldfmu.energyplus(office, buildings.miami, LOOP, table, tmp_path / "fmu", route="fmu", write_only=True)
    heat = [
        each["regeneration_heat_kWh"] for each in (own, unit_results(buildings.run_stock(tmp_path / "fmu")))
    ]
    assert (
        heat == approx([known["regeneration_heat_kWh"]] * 2, rel=0.05)
        and heat[0] != known["regeneration_heat_kWh"]
    )


@pytest.mark.slow
def test_a_baseline_in_a_building_is_the_same_beside_either_machine(buildings, office, tmp_path):
    runs = {
        (system, name): ldfmu.energyplus(
            office, buildings.miami, LOOP, {"system": system, "baselines": [name]}, tmp_path / system / name
        )
        for system in ("ldcs", "heat_pump")
        for name in ("dx", "overcooling")
    }
    for key in ("electricity_kWh", "water_m3", "capital_cost", "running_cost"):
        for name in ("dx", "overcooling"):
            one, other = (
                runs[system, name]["compared"]["yardstick"][key] for system in ("ldcs", "heat_pump")
            )
            assert one == approx(other, rel=1e-6), (name, key)
        for system in ("ldcs", "heat_pump"):
            one, other = (runs[system, name]["compared"]["desiccant"][key] for name in ("dx", "overcooling"))
            assert one == other
    by_dx, by_chiller = (runs["ldcs", name]["compared"] for name in ("dx", "overcooling"))
    assert by_dx["yardstick"]["water_m3"] == by_dx["as_is"]["water_m3"] < by_chiller["yardstick"]["water_m3"]
    report = (tmp_path / "ldcs/dx/report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert "a DX outdoor-air unit" in report and "overcooling" not in report.lower()
