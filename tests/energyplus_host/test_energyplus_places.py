"""The unit goes to the right air, in models that we did not make."""

import json
import re

import numpy as np
import pytest
from pytest import approx
from support.buildings import buildings as buildings
from support.buildings import report, reported, severe_count

import ldfmu
from ldfmu.cli import main
from ldfmu.energyplus_host.results import unit_results
from ldfmu.weather import read_weather

RESTAURANT, DINING, KITCHEN = "QuickServiceRestaurant", "PSZ-AC_1:1", "PSZ-AC_2:2"
JULY_W = read_weather(None).w[190 * 24 : 192 * 24]  # outdoors in Miami


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "loop", "place"),
    [
        ("5ZoneAirCooled.idf", None, "before the Coil:Cooling:Water 'OA Cooling Coil 1'"),
        ("5ZoneAutoDXVAV.epJSON", None, "in the outdoor air, before the OutdoorAir:Mixer"),
        ("Supermarket.idf", None, "in the outdoor air, before the OutdoorAir:Mixer"),
        ("SmallOffice_CentralDOAS.idf", None, "before the Coil:Cooling:Water 'OA Cooling Coil 1'"),
        ("doas.osm", "LOOP1", "before the Coil:Cooling:Water"),
        (
            "vrf_airloophvac.osm",
            "Air Loop HVAC 1",
            "before the ZoneHVAC:TerminalUnit:VariableRefrigerantFlow",
        ),
        ("unitary_vav_bypass.osm", "Air Loop HVAC 1", "in the outdoor air, before the OutdoorAir:Mixer"),
    ],
)
def test_it_dries_raw_outdoor_air(buildings, reference, tmp_path, name, loop, place):
    model = buildings.two_days_of(reference / "models" / name, tmp_path / "model.idf")
    summary = ldfmu.energyplus(model, buildings.miami, loop, out=tmp_path)
    [unit] = summary["units"]
    assert place in unit["place"] and unit["idle"] is None and summary["unmet_hours"] == 0
    assert unit["water_removed_kg"] == approx(unit["air_water_loss_kg"], rel=0.005)
    assert max(severe_count(tmp_path / run) for run in ("after", "yardstick")) <= severe_count(
        tmp_path / "before"
    )
    # In its busiest hour the design flow, or most of it, is dried from the weather's humidity.
    water = reported(tmp_path / "after", "EMS", "Liquid Desiccant Water Removed Rate")
    assert 0.6 < (water / (JULY_W - 0.009)).max() / unit["design_air_flow_kg_s"] < 1.1
    # No coil can be spared more than the unit's own air gives up, however much air it is sized for.
    most = unit["design_air_flow_kg_s"] * (90.0 - 43.0)  # kJ/kg, from any design day to 20 degC and 9 g/kg
    assert max(run["cooling_capacity_saved_kW"] for run in summary["compared"].values()) < most
    assert summary["after"]["cooling_kWh"] < 1.05 * summary["before"]["cooling_kWh"]


@pytest.mark.slow
def test_a_unit_with_its_own_mixer_works_in_the_stock_executable(buildings, reference, tmp_path):
    model = buildings.two_days_of(reference / "models" / "unitary_vav_bypass.osm", tmp_path / "model.idf")
    summary = ldfmu.energyplus(
        model, buildings.miami, "all", out=tmp_path / "out", route="fmu", write_only=True
    )
    stock = buildings.run_stock(tmp_path / "out")
    for number, unit in enumerate(summary["units"], start=1):
        totals, load = (
            unit_results(stock, number),
            unit["design_air_flow_kg_s"] * (JULY_W - 0.009).sum() * 3600,
        )
        assert (totals["water_removed_kg"], totals["air_water_loss_kg"]) == approx((load, load), rel=0.03)
    assert number == 2


@pytest.mark.slow
def test_a_unit_in_dry_return_air_says_why_it_is_idle(buildings, reference, tmp_path):
    model = buildings.two_days_of(reference / "models" / "1ZoneDataCenterCRAC.idf", tmp_path / "model.idf")
    summary = ldfmu.energyplus(model, buildings.miami, out=tmp_path)
    assert summary["position"] == "supply" and severe_count(tmp_path / "after") == 0
    assert re.search("next to nothing .* arrives drier than 9 g/kg", summary["cautions"][-1])
    assert summary["verdict"] == "The desiccant removes next to nothing here."


@pytest.mark.slow
def test_after_a_wheel_the_unit_is_sized_for_the_wheels_outlet(buildings, reference, tmp_path):
    source = reference / "models" / "HVACTemplate-5ZoneFanCoil-DOAS.idf"
    model = buildings.two_days_of(source, tmp_path / "model.idf")
    summary = ldfmu.energyplus(model, buildings.miami, out=tmp_path)
    assert "after the heat recovery" in summary["units"][0]["place"] and summary["unmet_hours"] == 0
    sized = ldfmu.load_case(tmp_path / "sized_case.toml")
    # The template's wheel has a latent effectiveness of 0.65, and 0.70 at three quarters of its flow.
    assert sized["return_air_share"] == approx(0.65, abs=0.06)
    raw = ldfmu.run({"air_in_m_flow": sized["air_in_m_flow"]}, via="direct").case
    assert sized["regenerator_air_m_flow"] < 0.6 * raw["regenerator_air_m_flow"]


@pytest.mark.slow
def test_the_economizer_decides_on_outdoor_air(buildings, tmp_path):
    status = "Air System Outdoor Air Economizer Status"

    def add_economizer(model):
        controller = model["Controller:OutdoorAir"][f"{DINING}_OA_Controller"]
        controller.economizer_control_type, controller.economizer_maximum_limit_enthalpy = (
            "DifferentialDryBulb",
            "",
        )
        report(model, "Timestep", (DINING, status))

    january = (("January", 1, 9, 15),)
    model = buildings.shortened(RESTAURANT, tmp_path / "model.idf", periods=january, edit=add_economizer)
    summary = ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path)
    before, after = (reported(tmp_path / run, DINING, status) for run in ("before", "after"))
    drying = np.repeat(reported(tmp_path / "after", "EMS", "Liquid Desiccant Water Removed Rate") > 0.0, 4)
    assert before[drying].sum() > 100  # steps in which the unit's warm air could shut it
    assert after[drying].sum() == approx(before[drying].sum(), rel=0.03)
    assert summary["water_removed_kg"] == approx(summary["air_water_loss_kg"], rel=0.005)


def coil_capacity(folder, coil):
    sizes = (folder / "eplusout.eio").read_text()
    return float(
        re.search(
            rf"{coil}, Design Size (?:High Speed )?Gross Rated Total Cooling Capacity \[W\], (.*)", sizes
        )[1]
    )


@pytest.mark.slow
def test_each_loop_that_is_named_gets_a_unit_and_smaller_coils(buildings, tmp_path, capsys):
    model = buildings.shortened("MediumOffice", tmp_path / "model.idf")
    options = ["--air-loop", "VAV_1", "--air-loop", "vav_3", "--weather", buildings.miami, "--out", tmp_path]
    assert main(["energyplus", *map(str, (model, *options))]) == 0
    assert re.findall(r"(VAV_\d): a unit", capsys.readouterr().out) == ["VAV_1", "VAV_3"]
    summary = json.loads((tmp_path / "summary.json").read_text())
    for unit in summary["units"]:
        assert unit["water_removed_kg"] == approx(unit["air_water_loss_kg"], rel=0.005) != 0.0
    assert summary["water_removed_kg"] == approx(sum(unit["water_removed_kg"] for unit in summary["units"]))
    assert (tmp_path / "sized_case_2.toml").is_file() and len(summary["zones"]) == 10
    saved = [
        coil_capacity(tmp_path / "before", coil) - coil_capacity(tmp_path / "after", coil)
        for coil in (f"VAV_{number}_COOLC DXCOIL" for number in (1, 2, 3))
    ]
    assert min(saved[0], saved[2]) > 1e3 and saved[1] == 0.0
    assert summary["compared"]["desiccant"]["cooling_capacity_saved_kW"] == approx(sum(saved) / 1e3, rel=1e-3)


@pytest.mark.slow
def test_a_coil_that_is_sized_for_outdoor_air_alone_is_spared_only_what_the_unit_does(buildings, tmp_path):
    def size_for_outdoor_air(model):
        model["Sizing:System"].first()["100_outdoor_air_in_cooling"] = "Yes"

    model = buildings.shortened("LargeOffice", tmp_path / "model.idf", edit=size_for_outdoor_air)
    summary = ldfmu.energyplus(model, buildings.miami, "VAV_1", out=tmp_path)
    _, yardstick, desiccant = (run["cooling_capacity_saved_kW"] for run in summary["compared"].values())
    # Chicago's design day holds at most 79 kJ/kg, and 20 degC at 9 g/kg is 43 kJ/kg.
    assert 25.0 < yardstick / summary["design_air_flow_kg_s"] < 79.0 - 43.0
    assert 0.0 < desiccant < yardstick


@pytest.mark.slow
def test_all_passes_over_a_loop_that_cannot_take_a_unit(buildings, tmp_path):
    def add_humidistat(model):
        model.add("Schedule:Constant", "Limit", hourly_value=55)
        schedules = {
            f"{way}_relative_humidity_setpoint_schedule_name": "Limit"
            for way in ("humidifying", "dehumidifying")
        }
        model.add("ZoneControl:Humidistat", "Dining", schedules, zone_name="Dining")

    model = buildings.shortened(RESTAURANT, tmp_path / "model.idf", edit=add_humidistat)
    summary = ldfmu.energyplus(model, buildings.miami, "all", {"w_set": 0.007}, tmp_path, humidistat="model")
    assert summary["air_loop"] == DINING and summary["cautions"][0].startswith(f"{KITCHEN!r} gets no unit")
    humidity = reported(tmp_path / "after", "DINING", "Zone Air Relative Humidity")
    assert np.median(humidity) == approx(55 - 2, abs=0.5)
