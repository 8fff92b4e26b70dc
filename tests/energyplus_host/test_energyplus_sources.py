"""Heat and cooling on their true meters and loops, the humidistat, and the three runs side by side."""

import sqlite3
from contextlib import closing

import numpy as np
import psychrolib
import pytest
from pytest import approx
from support.buildings import buildings as buildings
from support.buildings import end_uses, report, reported, severe_count

import ldfmu
from ldfmu.economics.equipment import chiller_power
from ldfmu.energyplus_host.results import unit_results

RESTAURANT, DINING = "QuickServiceRestaurant", "PSZ-AC_1:1"
INLET = f"{DINING}_OAInlet Node"


def water_loop(name, kind, supply_T, difference, source, source_fields):
    """A loop with one source and no load but a bypass, whose pump adds no heat to speak of."""
    scheme = f"PlantEquipmentOperation:{'Heating' if kind == 'Heating' else 'Cooling'}Load"
    text = f"""
    PlantLoop, @, Water, , @ Schemes, @ Supply Out, 100, 1, autosize, 0, 0.02, @ Supply In, @ Supply Out,
        @ Supply Branches, @ Supply Connectors, @ Demand In, @ Demand Out,
        @ Demand Branches, @ Demand Connectors;
    Sizing:Plant, @, {kind}, {supply_T}, {difference};
    Schedule:Constant, @ Set Point, Temperature, {supply_T};
    SetpointManager:Scheduled, @ Manager, Temperature, @ Set Point, @ Supply Out;
    PlantEquipmentOperationSchemes, @ Schemes, {scheme}, @ Scheme, ALWAYS_ON;
    {scheme}, @ Scheme, 0, 1e9, @ Equipment;
    PlantEquipmentList, @ Equipment, {source}, @ Source;
    {source}, @ Source, {source_fields};
    Pump:VariableSpeed, @ Pump, @ Supply In, @ Pump Out, autosize, 100, autosize, 0.9,
        0, 0, 1, 0, 0, 0, Intermittent;
    Branch, @ Supply First, , Pump:VariableSpeed, @ Pump, @ Supply In, @ Pump Out;
    Branch, @ Supply Middle, , {source}, @ Source, @ Source In, @ Source Out;
    """
    pipes = {"Supply Last": ("Pipe 1", "Supply Out"), "Demand First": ("Demand In", "Pipe 2")}
    pipes |= {"Demand Middle": ("Pipe 3", "Pipe 4"), "Demand Last": ("Pipe 5", "Demand Out")}
    for pipe, (inlet, outlet) in pipes.items():
        text += f"Pipe:Adiabatic, @ {pipe}, @ {inlet}, @ {outlet};\n"
        text += f"Branch, @ {pipe}, , Pipe:Adiabatic, @ {pipe}, @ {inlet}, @ {outlet};\n"
    for side in ("@ Supply", "@ Demand"):
        text += f"BranchList, {side} Branches, {side} First, {side} Middle, {side} Last;\n"
        text += f"ConnectorList, {side} Connectors, Connector:Splitter, {side} Splitter,"
        text += f"Connector:Mixer, {side} Mixer;\n"
        text += f"Connector:Splitter, {side} Splitter, {side} First, {side} Middle;\n"
        text += f"Connector:Mixer, {side} Mixer, {side} Last, {side} Middle;\n"
    return text.replace("@", name)


def with_plant(buildings, path, boiler_capacity="autosize"):
    def add_outputs(model):
        outputs = [("Hot Source", "Boiler Heating Rate"), ("Cold Source", "Cooling Tower Heat Transfer Rate")]
        report(
            model, "Hourly", *outputs, ("Liquid Desiccant Hot Water Inlet Node", "System Node Temperature")
        )

    boiler = (
        f"NaturalGas, {boiler_capacity}, 0.8, LeavingBoiler, , autosize, 0, 1, 1, @ Source In, @ Source Out"
    )
    tower = "@ Source In, @ Source Out, autosize, autosize, autosize, autosize, 0, , 0, ,"
    tower += "UFactorTimesAreaAndDesignWaterFlowRate"
    text = buildings.shortened(RESTAURANT, path, edit=add_outputs).read_text(encoding="utf-8")
    text += water_loop("Hot", "Heating", 80, 11, "Boiler:HotWater", boiler)
    text += water_loop("Cold", "Condenser", 29, 5.6, "CoolingTower:SingleSpeed", tower)
    path.write_text(text, encoding="utf-8")
    return path


def test_the_models_boiler_and_tower_carry_the_units_heat(buildings, tmp_path):
    model = with_plant(buildings, tmp_path / "model.idf")
    arguments = model, buildings.miami, DINING, {"yardstick_reheat": "heat_source"}
    loops = {"hot_water_loop": "hot", "cooling_water_loop": "Cold"}
    summary = ldfmu.energyplus(*arguments, out=tmp_path, **loops)
    after = tmp_path / "after"
    boiler = reported(after, "HOT SOURCE", "Boiler Heating Rate").sum() / 1e3
    tower = reported(after, "COLD SOURCE", "Cooling Tower Heat Transfer Rate").sum() / 1e3
    print(
        "Boiler, tower over the unit:",
        boiler / summary["regeneration_heat_kWh"],
        tower / summary["cooling_kWh"],
    )
    assert (boiler, tower) == approx((summary["regeneration_heat_kWh"], summary["cooling_kWh"]), rel=0.005)
    assert summary["unmet_hours"] < 1 and severe_count(after) == 0 and boiler > 1000.0
    as_is, yardstick, desiccant = summary["compared"].values()
    assert desiccant["fuel_kWh"] - as_is["fuel_kWh"] == approx(boiler / 0.8, rel=0.01)  # and not twice
    reheat = reported(tmp_path / "yardstick", "HOT SOURCE", "Boiler Heating Rate").sum() / 1e3
    assert yardstick["fuel_kWh"] - as_is["fuel_kWh"] == approx(reheat / 0.8, rel=0.02) != 0.0

    ldfmu.energyplus(*arguments, out=tmp_path / "fmu", route="fmu", write_only=True, **loops)
    for name, run in {"in-as-is.idf": "before", "in-yardstick.idf": "yardstick"}.items():
        assert end_uses(buildings.run_stock(tmp_path / "fmu", name, run)) == end_uses(tmp_path / run)
    imported = unit_results(buildings.run_stock(tmp_path / "fmu"))
    assert (imported["hot_water_kWh"], imported["cooling_water_kWh"]) == approx((boiler, tower), rel=0.03)


@pytest.mark.slow
def test_a_boiler_that_is_too_small_lets_the_water_cool_and_the_air_stay_humid(buildings, tmp_path):
    model = with_plant(buildings, tmp_path / "model.idf", boiler_capacity=15e3)
    summary = ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path, hot_water_loop="Hot")
    supply = reported(tmp_path / "after", "LIQUID DESICCANT HOT WATER INLET NODE", "System Node Temperature")
    boiler = reported(tmp_path / "after", "HOT SOURCE", "Boiler Heating Rate").sum() / 1e3
    assert summary["regeneration_heat_kWh"] == approx(boiler, rel=0.02)
    assert np.median(supply) < 60.0 and summary["unmet_hours"] > 30
    assert summary["regeneration_heat_kWh"] < 15 * 48 and "misses its set point" in " ".join(
        summary["cautions"]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "meters"),
    [
        (
            {"heat_source": "heat_pump", "heat_pump_cop": 3, "cooling_source": "chiller", "chiller_cop": 4},
            {
                ("Heating", "Electricity"): (1 / 3, 0),
                ("Cooling", "Electricity"): (0, 1 / 4),
                ("Heat Rejection", "Electricity"): (0, 0.02 * 1.25),
            },
        ),
        ({"heat_source": "district_heat"}, {("Heating", "District Heating Water"): (1, 0)}),
    ],
    ids=["heat pump and chiller", "district heat"],
)
def test_each_source_is_on_its_own_meter(buildings, tmp_path, case, meters):
    model = buildings.shortened(RESTAURANT, tmp_path / "model.idf")
    summary = ldfmu.energyplus(model, buildings.miami, DINING, case, tmp_path)
    table = end_uses(tmp_path / "after")
    for (use, fuel), (per_heat, per_cooling) in meters.items():
        expected = per_heat * summary["regeneration_heat_kWh"] + per_cooling * summary["cooling_kWh"]
        expected += summary["electricity_kWh"] * (use == "Cooling")
        assert table[f"{use}:Liquid Desiccant", fuel] == approx(expected, abs=1.4)  # it is rounded to 0.01 GJ
    as_is, _, desiccant = summary["compared"].values()
    rejected = summary["cooling_kWh"] * (1.25 if "cooling_source" in case else 1.0)
    assert desiccant["water_m3"] - as_is["water_m3"] == approx(rejected * 3.6 / 2430 * 4 / 3, rel=0.01)
    if "cooling_source" not in case:  # the model has no tariff for district heat
        assert desiccant["running_costs"]["DistrictHeatingWater"] == approx(
            0.06 * summary["regeneration_heat_kWh"]
        )


@pytest.fixture(scope="module")
def plain(buildings, tmp_path_factory):
    def add_outputs(model):
        report(
            model,
            "Timestep",
            *(
                (INLET, f"System Node {what}")
                for what in ("Temperature", "Humidity Ratio", "Mass Flow Rate", "Pressure")
            ),
        )

    folder = tmp_path_factory.mktemp("plain")
    model = buildings.shortened(RESTAURANT, folder / "model.idf", edit=add_outputs)
    return folder, ldfmu.energyplus(model, buildings.miami, DINING, out=folder)


@pytest.mark.slow
def test_the_models_tariffs_price_each_run_with_all_its_equipment(plain):
    folder, summary = plain
    query = """SELECT Value FROM TabularDataWithStrings WHERE TableName = 'Annual Cost'
        AND RowName = 'Cost' AND ColumnName = 'Total'"""
    for name, run in {"as_is": "before", "yardstick": "yardstick", "desiccant": "after"}.items():
        figures, table = summary["compared"][name], end_uses(folder / run)
        with closing(sqlite3.connect(folder / run / "eplusout.sql")) as database:
            [(billed,)] = database.execute(query)
        assert figures["running_cost"] == approx(float(billed) + 2.5 * figures["water_m3"], abs=0.02)
        gas, power = (
            sum(kWh for (_, of), kWh in table.items() if of == fuel)
            for fuel in ("Natural Gas", "Electricity")
        )
        assert (figures["fuel_kWh"], figures["electricity_kWh"]) == approx((gas, power), rel=0.01)
        assert figures["co2_kg"] == approx(0.2 * gas + 0.4 * power, rel=0.01)
    as_is, _, desiccant = summary["compared"].values()
    assert desiccant["running_costs"]["NaturalGas"] > 2.0 * as_is["running_costs"]["NaturalGas"]
    assert summary["cheaper"] is None and "less than a year" in summary["verdict"]


@pytest.mark.slow
def test_the_yardsticks_coil_matches_psychrolib(plain):
    folder, summary = plain
    T, w, flow, p = (
        reported(folder / "yardstick", INLET.upper(), f"System Node {what}")
        for what in ("Temperature", "Humidity Ratio", "Mass Flow Rate", "Pressure")
    )
    cooling = compressor = 0.0
    outdoors = np.vectorize(psychrolib.GetTWetBulbFromHumRatio)(T, np.maximum(w, 1e-5), p) + 4.0
    for step in np.flatnonzero(flow > 0.0):
        dew = psychrolib.GetTDewPointFromHumRatio(T[step], 0.009, p[step])
        fall = psychrolib.GetMoistAirEnthalpy(T[step], w[step]) - psychrolib.GetMoistAirEnthalpy(dew, 0.009)
        load = flow[step] * (fall - (w[step] - 0.009) * 4186.0 * dew) * 0.25 / 1e3
        cooling += load
        compressor += chiller_power(np.array([load]), dew - 5.0 + 273.15, outdoors[step] + 273.15)[0]
    totals = unit_results(folder / "yardstick", kind="Overcool and Reheat")
    assert totals["cooling_kWh"] == approx(cooling, rel=0.005)
    assert totals["water_removed_kg"] == approx(summary["water_removed_kg"], rel=0.005)
    assert 0.0 < totals["regeneration_heat_kWh"] < flow.sum() * 0.25 * 1.023 * (20.0 - 12.5)
    table = end_uses(folder / "yardstick")
    assert table["Cooling:Overcool and Reheat", "Electricity"] == approx(
        compressor + totals["electricity_kWh"], rel=0.01
    )


@pytest.mark.slow
def test_a_heat_pump_follows_the_weather_and_a_wrap_around_saves_cooling(buildings, plain, tmp_path):
    folder, _ = plain
    case = {"heat_source": "heat_pump", "cooling_source": "chiller", "yardstick_wrap_around": 0.3}
    summary = ldfmu.energyplus(folder / "model.idf", buildings.miami, DINING, case, tmp_path)
    outdoors = reported(tmp_path / "after", INLET.upper(), "System Node Temperature")
    cop = (
        summary["regeneration_heat_kWh"]
        / end_uses(tmp_path / "after")["Heating:Liquid Desiccant", "Electricity"]
    )
    assert cop == approx(0.5 * 353.15 / (80.0 - outdoors.mean()), rel=0.02)
    plain_coil, wrapped = (
        unit_results(of / "yardstick", kind="Overcool and Reheat") for of in (folder, tmp_path)
    )
    spared = plain_coil["regeneration_heat_kWh"] - wrapped["regeneration_heat_kWh"]
    assert plain_coil["cooling_kWh"] - wrapped["cooling_kWh"] == approx(spared, rel=0.02) and spared > 10.0


@pytest.mark.slow
def test_a_resting_unit_cools_and_its_guard_is_metered(buildings, plain, tmp_path):
    case = {"w_set": 0.03, "x_start": 0.45, "plant_room_T": 278.15, "dehumidifier_sump_UA": 200.0}
    summary = ldfmu.energyplus(plain[0] / "model.idf", buildings.miami, DINING, case, tmp_path)
    held_at = ldfmu.solution_properties("LiCl", 300.0, 0.45)["crystallisation_temperature"] + 4.0
    assert summary["water_removed_kg"] == 0.0
    assert summary["electricity_kWh"] == approx(0.2 * (held_at - 278.15) * 48.0, rel=0.05)


@pytest.mark.slow
def test_a_humidistat_holds_the_zone_on_less_heat(buildings, plain, tmp_path):
    folder, fixed = plain
    summary = ldfmu.energyplus(folder / "model.idf", buildings.miami, DINING, out=tmp_path, humidistat="60 %")
    assert [run["occupied_hours_above_60_rh"] for run in summary["compared"].values()] == [40, 0, 0]
    assert summary["regeneration_heat_kWh"] < 0.97 * fixed["regeneration_heat_kWh"]
    outlet = reported(tmp_path / "after", "LIQUID DESICCANT OUTLET NODE", "System Node Humidity Ratio")
    assert outlet.min() > 0.009 - 1e-6


@pytest.mark.slow
def test_a_humid_zone_gets_the_driest_air_though_the_models_coil_dries_too(buildings, reference, tmp_path):
    """That coil leaves 8 g/kg, so a set point that fell from the outdoor air's would do nothing for hours."""
    asked = (("*", "Liquid Desiccant Set Point Humidity Ratio"), ("SPACE5-1", "Zone Air Relative Humidity"))
    model = buildings.two_days_of(
        reference / "models" / "5ZoneAirCooled.idf", tmp_path / "model.idf", ("July", 7, 8, 14)
    )
    outputs = "".join(f"Output:Variable, {key}, {name}, Timestep;" for key, name in asked)
    model.write_text(model.read_text(encoding="utf-8") + outputs, encoding="utf-8")
    options = {"case": {"w_set": 0.006}, "humidistat": 55, "design_days": "weather"}
    summary = ldfmu.energyplus(
        model, reference / "weather/new_orleans_32_columns.epw", out=tmp_path, **options
    )
    query = """SELECT Value FROM ReportVariableWithTime JOIN EnvironmentPeriods USING (EnvironmentPeriodIndex)
        WHERE KeyValue = ? AND Name = ? AND EnvironmentType = 3 AND ReportingFrequency = 'Zone Timestep'"""
    with closing(sqlite3.connect(tmp_path / "after" / "eplusout.sql")) as database:
        w_set, rh = (
            np.ravel(database.execute(query, (k.replace("*", "EMS"), n)).fetchall()) for k, n in asked
        )
    humid = rh[:-1] > 55.0
    assert humid.sum() > 5 and w_set[1:][humid] == approx(0.006)
    assert any("humid hours remain" in caution for caution in summary["cautions"])


@pytest.mark.slow
def test_cautions_on_the_set_up_come_once_and_before_the_runs(buildings, plain, tmp_path, caplog):
    options = {"out": tmp_path, "humidistat": 60, "route": "fmu"}
    summary = ldfmu.energyplus(plain[0] / "model.idf", buildings.miami, DINING, **options)
    [late] = [text for text in summary["cautions"] if "two time steps late" in text]
    said = [text for text in caplog.messages if text == late or text.startswith("Running the building")]
    assert said[0] == late and len(said) == 2
