"""The unit in reference buildings, in real EnergyPlus."""

import functools
import json
import re
import runpy
from pathlib import Path

import pytest
from pytest import approx
from support.buildings import JULY, OUTLET, end_uses, node_steps, severe_count, water_through
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.energyplus_host.results import read_run, unit_results, without_units

SMALL = "QuickServiceRestaurant", "PSZ-AC_1:1"
FURNACE = "FURNACE_PACU_CAV_1:1"
TOTALS = ("water_removed_kg", "regeneration_heat_kWh", "cooling_kWh", "electricity_kWh")
slow = functools.partial(pytest.param, marks=pytest.mark.slow)


def by_both_routes(buildings, model, loop, folder, **options):
    summary = ldfmu.energyplus(model, buildings.miami, loop, out=folder / "api", **options)
    ldfmu.energyplus(
        model, buildings.miami, loop, out=folder / "fmu", route="fmu", write_only=True, **options
    )
    return summary, folder / "api" / "before", folder / "api" / "after", buildings.run_stock(folder / "fmu")


@pytest.mark.parametrize(
    ("name", "loop", "position", "inlet", "zones"),
    [
        ("SmallOffice", "PSZ-AC:1", "outdoor", "PSZ-AC:1_OAInlet Node", 1),
        slow("MediumOffice", "VAV_1", "supply", "VAV_1_OA-VAV_1_CoolCNode", 5),
        slow("LargeHotel", "FLR_3_DOAS", "outdoor", "FLR_3_DOAS_OAInlet Node", 6),
        slow("Warehouse", FURNACE, "supply", f"{FURNACE}_OA-{FURNACE}_Unitary_PackageNode", 1),
    ],
    ids=["packaged single zone", "VAV", "dedicated outdoor air", "cycling furnace"],
)
def test_both_routes_dry_the_air(buildings, tmp_path, name, loop, position, inlet, zones):
    supply = f"{loop} Supply Equipment Outlet Node"
    model = buildings.shortened(name, tmp_path / "model.idf", nodes=(inlet, OUTLET, supply))
    original = model.read_bytes()
    # The hotel's own coil dries to 7.2 g/kg, so only a lower set point shows at its supply node.
    case = {"w_set": "6 g/kg", "cooling_water_T": "20 degC"} if name == "LargeHotel" else None
    summary, before, *runs = by_both_routes(buildings, model, loop, tmp_path, position=position, case=case)
    assert model.read_bytes() == original
    assert summary == json.loads((tmp_path / "api" / "summary.json").read_text())
    assert (summary["hours"], summary["failed_steps"], len(summary["zones"])) == (48, 0, zones)

    def supply_humidity(steps):
        return water_through(steps, supply) / (steps["seconds"] * steps[supply.upper(), "Mass"]).sum()

    for run, tolerance in zip(runs, (0.005, 0.03), strict=True):
        steps, totals, table = node_steps(run), unit_results(run), end_uses(run)
        assert severe_count(run) <= severe_count(before)
        assert supply_humidity(steps) < supply_humidity(node_steps(before)) - 1e-4
        lost = water_through(steps, inlet) - water_through(steps, OUTLET)
        assert totals["water_removed_kg"] == approx(lost, rel=tolerance) and lost > 10.0
        assert [totals[key] for key in TOTALS] == approx([summary[key] for key in TOTALS], rel=0.05)
        metered = {
            ("Heating:Liquid Desiccant", "Natural Gas"): totals["regeneration_heat_kWh"] / 0.85,
            ("Heat Rejection:Liquid Desiccant", "Electricity"): totals["cooling_kWh"] * 0.02,
            ("Cooling:Liquid Desiccant", "Electricity"): totals["electricity_kWh"],
        }
        assert {cell: table[cell] for cell in metered} == approx(metered, abs=1.4)  # it is rounded to 0.01 GJ
        lights = "Interior Lighting:General", "Electricity"
        assert table[lights] == end_uses(before)[lights] > 0.0  # warm-up would add to it


@pytest.mark.slow
def test_a_unit_that_is_off_changes_nothing(buildings, tmp_path):
    def add_schedule(model):
        model.add("Schedule:Constant", "Never", hourly_value=0)

    model = buildings.shortened("Warehouse", tmp_path / "model.idf", edit=add_schedule)
    options = {"position": "supply", "schedule": "never"}
    summary, _, *runs = by_both_routes(buildings, model, FURNACE, tmp_path, **options)
    for run in runs:
        assert set(unit_results(run).values()) == {0.0}
        assert without_units(read_run(run, summary["zones"])) == summary["before"] | {
            key: approx(summary["before"][key], rel=0.001, abs=1e-6)
            for key in ("cooling_kWh", "heating_kWh", "electricity_kWh", "energy_kWh")
        }


@pytest.mark.slow
def test_only_the_run_periods_count_and_each_starts_afresh(buildings, tmp_path):
    inlet = "PSZ-AC_1:1_OAInlet Node"
    periods = JULY, ("April", 4, 3, 12)  # long enough for EnergyPlus to free an FMU that spanned both
    model = buildings.shortened(
        SMALL[0], tmp_path / "model.idf", periods=periods, nodes=(inlet, OUTLET), design_days=True
    )
    summary, _, after, first = by_both_routes(buildings, model, SMALL[1], tmp_path)
    second = buildings.run_stock(tmp_path / "fmu", "in-2.idf", "second")
    assert summary["hours"] == 12 * 24 >= summary["before"]["hours_above_60_rh"]
    lost = [
        water_through(steps, inlet) - water_through(steps, OUTLET)
        for steps in (node_steps(after, "JULY"), node_steps(after, "APRIL"))
    ]
    assert summary["water_removed_kg"] == approx(sum(lost), rel=0.005)
    parts = unit_results(first), unit_results(second)
    assert [part["water_removed_kg"] for part in parts] == approx(lost, rel=0.03)
    assert [sum(part[key] for part in parts) for key in TOTALS] == approx(
        [summary[k] for k in TOTALS], rel=0.03
    )
    design_day = node_steps(after, "CHICAGO ANN CLG .4% CONDNS WB=>MDB")
    assert water_through(design_day, inlet) == water_through(design_day, OUTLET) > 0.0


@pytest.mark.slow
def test_the_summary_is_not_misled_by_the_models_own_outputs(buildings, tmp_path):
    def add_outputs(model):
        model.add("Output:Diagnostics", diagnostics=[{"key": "ReportDuringWarmup"}])
        for kind in ("Output:Meter", "Output:Meter:Cumulative"):
            model.add(kind, key_name="Electricity:Facility", reporting_frequency="RunPeriod")
        humidity = {"variable_name": "Zone Air Relative Humidity", "reporting_frequency": "Hourly"}
        model.add("Output:Variable", key_value="*", schedule_name="BLDG_OCC_SCH", **humidity)

    model = buildings.shortened(SMALL[0], tmp_path / "model.idf", edit=add_outputs)
    summary = ldfmu.energyplus(model, buildings.miami, SMALL[1], out=tmp_path)
    assert summary["before"]["hours_above_60_rh"] == 48 > summary["after"]["hours_above_60_rh"]
    table = end_uses(tmp_path / "after")
    electricity = sum(amount for (_, fuel), amount in table.items() if fuel == "Electricity")
    own = summary["electricity_kWh"] + 0.02 * summary["cooling_kWh"]  # with the tower's
    assert summary["after"]["electricity_kWh"] + own == approx(electricity, rel=0.01)
    whole = summary["compared"]["desiccant"]
    assert whole["electricity_kWh"] == approx(electricity, rel=0.01)
    assert electricity / 48 < whole["peak_electricity_kW"] < 2.0 * electricity / 48
    assert whole["occupied_hours"] == 40  # the dining room is empty from 1:00 to 5:00


@pytest.mark.slow
def test_a_unit_that_is_too_small_takes_part_of_the_air_and_misses_its_set_point(buildings, tmp_path):
    model = buildings.shortened(SMALL[0], tmp_path / "model.idf", nodes=(OUTLET,))
    case = {"air_in_m_flow": 0.5, "heat_available": "8 kW"}
    summary, _, after, stock = by_both_routes(buildings, model, SMALL[1], tmp_path, case=case)
    assert summary["design_air_flow_kg_s"] == 0.5 < node_steps(after)[OUTLET.upper(), "Mass"].max()
    assert summary["unmet_hours"] > 24 and summary["regeneration_heat_kWh"] <= 8 * 48
    totals = unit_results(stock)
    assert totals["water_removed_kg"] == approx(totals["air_water_loss_kg"], rel=0.03)
    assert [totals[key] for key in TOTALS] == approx([summary[key] for key in TOTALS], rel=0.05)


@pytest.mark.slow
def test_the_example_runs_a_year_on_which_the_routes_agree(buildings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(Path(__file__).parents[2] / "examples" / "restaurant_in_miami.py")
    summary, model = example["summary"], example["model"]
    assert (summary["hours"], summary["failed_steps"]) == (8760, 0)
    as_is, yardstick, desiccant = summary["compared"].values()
    assert as_is["occupied_hours_above_60_rh"] > 0.8 * as_is["occupied_hours"]
    assert desiccant["occupied_hours_above_60_rh"] < 0.01 * as_is["occupied_hours"]
    assert as_is["annual_cost"] < yardstick["annual_cost"] < desiccant["annual_cost"]
    assert summary["verdict"].startswith("The desiccant loses") and summary["cheaper"] == "yardstick"
    assert summary["after"]["cooling_kWh"] < summary["before"]["cooling_kWh"]
    assert summary["water_removed_kg"] == approx(summary["air_water_loss_kg"], rel=0.005)

    page = (Path(__file__).parents[2] / "docs" / "tutorial_energyplus.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)\| ([\d,]+) \| ([\d,]+) \| ([\d,]+) \|$", page)
    for key, row in zip(example["KEYS"], rows, strict=True):  # the page has four digits
        stated = [float(cell.replace(",", "")) for cell in row]
        assert stated == approx([run[key] for run in summary["compared"].values()], rel=1e-3, abs=1.0), key

    options = example["options"] | {"route": "fmu", "write_only": True}
    ldfmu.energyplus(model, buildings.miami, SMALL[1], example["case"], "fmu", **options)
    stock = buildings.run_stock(tmp_path / "fmu")
    totals, building = unit_results(stock), without_units(read_run(stock, summary["zones"]))
    assert [totals[key] for key in TOTALS] == approx([summary[key] for key in TOTALS], rel=0.05)
    assert totals["water_removed_kg"] == approx(totals["air_water_loss_kg"], rel=0.03)
    for key in ("hours_above_60_rh", "cooling_kWh", "heating_kWh", "energy_kWh"):
        assert building[key] == approx(summary["after"][key], rel=0.05)
