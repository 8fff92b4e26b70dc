"""The unit among a model's own objects: its names, its dryers, and loops that are built otherwise."""

import numpy as np
import psychrolib
import pytest
from pytest import approx
from support.buildings import DINING, INTAKE, JULY, ONE_DAY, OUTLET, meters, remove, report, reported
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.energyplus_host.erl import with_own_locals
from ldfmu.energyplus_host.intake import open_model

slow = pytest.mark.slow
MODELS = [
    *("1ZoneDataCenterCRAC.idf", "5ZoneAirCooled.idf", "5ZoneAutoDXVAV.epJSON", "Supermarket.idf"),
    *("HVACTemplate-5ZoneFanCoil-DOAS.idf", "SmallOffice_CentralDOAS.idf"),
    *("doas.osm", "humidity_control.osm", "unitary_vav_bypass.osm", "vrf_airloophvac.osm"),
]
NEVER_DRIES = {"w_set": 0.05, "insulation_U": 0}


def assert_untouched(folder):
    """Every meter with a unit, and with a baseline, is that of the model alone."""
    before = meters(folder / "before")
    assert len(before) > 20
    for run in ("after", "yardstick"):
        assert {name: meters(folder / run)[name] for name in before} == approx(before, rel=1e-4, abs=1e-6)


@slow
@pytest.mark.parametrize("name", MODELS)
def test_a_unit_that_never_dries_changes_no_meter(buildings, reference, tmp_path, name):
    assert sorted(MODELS) == sorted(each.name for each in (reference / "models").glob("*.[ieo][dps]*"))
    model = buildings.two_days_of(reference / "models" / name, tmp_path / "model.idf", ONE_DAY[0])
    summary = ldfmu.energyplus(model, buildings.miami, "all", NEVER_DRIES, tmp_path)
    assert summary["water_removed_kg"] == summary["electricity_kWh"] == 0.0
    assert_untouched(tmp_path)


def test_erl_locals_get_the_prefix_and_nothing_else_does():
    program = "EnergyManagementSystem:Program, U_Run,\n SET T = U_InT, ! T; so\n SET U_Out = @Max T Hour;\nT;"
    renamed = (
        "EnergyManagementSystem:Program, U_Run,\n SET U__T = U_InT, ! T; so\n SET U_Out = @Max U__T Hour;\nT;"
    )
    assert with_own_locals(program, "U_") == renamed


@slow
def test_the_models_own_erl_keeps_its_variables(buildings, tmp_path):
    names = ["Through", "Seconds", "Rejected", "Load", "LD_p", "ld_Working", "LDX2_Other"]
    text = f"""EnergyManagementSystem:GlobalVariable, {", ".join(names)};
        EnergyManagementSystem:Actuator, Lamps, Dining_Lights, Lights, Electricity Rate;
        EnergyManagementSystem:ProgramCallingManager, First, BeginNewEnvironment, Start;
        EnergyManagementSystem:Program, Start, {", ".join(f"SET {name} = 100" for name in names)};
        EnergyManagementSystem:ProgramCallingManager, Each, BeginTimestepBeforePredictor, Light;
        EnergyManagementSystem:Program, Light, SET Lamps = {" + ".join(names)};"""
    model = buildings.restaurant(tmp_path / "model.idf", text, periods=ONE_DAY)
    summary = ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path)
    lights = [
        meters(tmp_path / run)["InteriorLights:Electricity:Zone:DINING"] for run in ("after", "yardstick")
    ]
    assert lights == approx([700.0 * 86400.0] * 2) and summary["water_removed_kg"] > 100.0


def test_a_name_that_the_unit_needs_is_refused(buildings, tmp_path):
    model = buildings.restaurant(tmp_path / "model.idf", f"OutdoorAir:Node, {OUTLET.upper()};")
    with pytest.raises(ldfmu.InputError, match=f"already uses the name '{OUTLET}'"):
        ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path)


def with_wheel(model):
    model["OutdoorAir:Mixer"][f"{DINING}_OAMixing Box"].outdoor_air_stream_node_name = "Dried"
    listed = model["AirLoopHVAC:OutdoorAirSystem:EquipmentList"][f"{DINING}_OA_Equipment"]
    listed.component_2_object_type, listed.component_2_name = (
        listed.component_1_object_type,
        listed.component_1_name,
    )
    listed.component_1_object_type, listed.component_1_name = "Dehumidifier:Desiccant:NoFans", "Old Wheel"
    outputs = ("Old Wheel", "Dehumidifier Electricity Rate"), ("Flame", "Heating Coil NaturalGas Rate")
    report(model, "Hourly", *outputs, ("Blower", "Fan Electricity Rate"))


WHEEL = f"""Dehumidifier:Desiccant:NoFans, Old Wheel, ALWAYS_ON, {INTAKE}, Dried, Hot, Cold,
        LeavingMaximumHumidityRatioSetpoint, 0.0115, 0.85, 2.1, 40, Coil:Heating:Fuel, Flame,
        Fan:VariableVolume, Blower, Default;
    OutdoorAir:Node, Cold;
    Fan:VariableVolume, Blower, ALWAYS_ON, 0.6, 300, 2, Fraction, 0, , 0.9, 1, 0, 1, 0, 0, 0, Cold, Blown;
    Coil:Heating:Fuel, Flame, ALWAYS_ON, NaturalGas, 0.8, 1e6, Blown, Hot;"""


@slow
def test_a_unit_stands_in_for_the_models_wheel(buildings, tmp_path):
    model = buildings.restaurant(tmp_path / "model.idf", WHEEL, edit=with_wheel, periods=[("May", 5, 1, 7)])
    behind = ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path, route="fmu", write_only=True)
    assert any('give --replace "Old Wheel"' in caution for caution in behind["cautions"])
    summary = ldfmu.energyplus(model, buildings.miami, out=tmp_path, replace="old wheel")
    assert (summary["air_loop"], summary["compared_with"]) == (DINING, "as_is")
    assert not any("already dries" in caution for caution in summary["cautions"])
    assert ldfmu.load_case(tmp_path / "sized_case.toml")["w_set"] == approx(0.0115)
    for key, variable in (
        ("OLD WHEEL", "Dehumidifier Electricity Rate"),
        ("FLAME", "Heating Coil NaturalGas Rate"),
        ("BLOWER", "Fan Electricity Rate"),
    ):
        drawn = [reported(tmp_path / run, key, variable).sum() for run in ("before", "yardstick", "after")]
        assert drawn[0] > 0.0 == drawn[1] == drawn[2]
    theirs, _, ours = summary["compared"].values()
    humid = [run["occupied_hours_above_limit"] / run["occupied_hours"] for run in (theirs, ours)]
    assert humid[1] == approx(humid[0], abs=0.05) and summary["failed_checks"] == []
    assert theirs["capital_cost"] == approx(2e4 * summary["design_air_flow_kg_s"] / 1.2 / 3.05, rel=0.01)


def test_an_unknown_name_to_replace_gets_the_choices(buildings, tmp_path):
    model = buildings.restaurant(tmp_path / "model.idf", WHEEL, edit=with_wheel)
    with pytest.raises(ldfmu.InputError, match=r"(?s)'Old Wheal' is no.*the desiccant wheel 'Old Wheel'"):
        ldfmu.energyplus(model, buildings.miami, out=tmp_path, replace="Old Wheal")


@slow
def test_a_unit_stands_in_for_overcooling_on_a_humidistat(buildings, reference, tmp_path):
    model = buildings.two_days_of(reference / "models" / "Supermarket.idf", tmp_path / "model.idf")
    (rooftop,) = open_model(model, None, "api").model().all("AirLoopHVAC:Unitary:Furnace:HeatCool")
    case = {"heat_source": "waste_heat"}
    summary = ldfmu.energyplus(
        model, buildings.miami, None, case, tmp_path, replace=rooftop.cooling_coil_name
    )
    theirs, _, ours = summary["compared"].values()
    assert (summary["humidistat"], summary["humidity_limit_rh"], summary["position"]) == (
        "model",
        50.0,
        "supply",
    )
    assert ours["fuel_kWh"] < 0.01 * theirs["fuel_kWh"]  # the reheat
    assert ours["occupied_hours_above_limit"] <= theirs["occupied_hours_above_limit"]


def doas_with(buildings, reference, path, cooled_to):
    """A DOAS that cools to this temperature, and then heats to 21 degC."""
    import idfkit

    source = idfkit.load_idf(reference / "models" / "HVACTemplate-5ZoneFanCoil-DOAS.idf")
    doas = source["HVACTemplate:System:DedicatedOutdoorAir"].first()
    doas.cooling_coil_design_setpoint, doas.heating_coil_design_setpoint = cooled_to, 21.0
    doas.heat_recovery_type = "None"
    path.write_text(idfkit.write_idf(source), encoding="utf-8")
    return buildings.two_days_of(path, path, ONE_DAY[0])


@slow
def test_the_baseline_recovers_the_reheat_that_the_models_coil_would_buy(buildings, reference, tmp_path):
    model = doas_with(buildings, reference, tmp_path / "model.idf", 22.0)
    summary = ldfmu.energyplus(model, buildings.miami, None, {"heat_source": "waste_heat"}, tmp_path)
    as_is, baseline, _ = summary["compared"].values()
    assert baseline["fuel_kWh"] == approx(as_is["fuel_kWh"], abs=0.5) and summary["water_removed_kg"] > 10.0


@slow
def test_a_unit_stands_in_for_a_cold_coil_and_its_reheat(buildings, reference, tmp_path):
    model = doas_with(buildings, reference, tmp_path / "model.idf", 12.0)
    case, options = {"heat_source": "waste_heat"}, {"replace": "DOAS Cooling Coil"}
    summary = ldfmu.energyplus(model, buildings.miami, None, case, tmp_path, **options)
    theirs, _, ours = summary["compared"].values()
    assert ours["fuel_kWh"] < 0.05 * theirs["fuel_kWh"] and summary["failed_checks"] == []
    w_set = ldfmu.load_case(tmp_path / "sized_case.toml")["w_set"]
    # The coil's own set point allows for the heat of the fan after it.
    assert 10.5 < psychrolib.GetTDewPointFromHumRatio(30.0, w_set, 101700.0) < 12.0


@slow
def test_a_unit_stands_in_for_a_zones_dehumidifier(buildings, tmp_path):
    def with_dehumidifier(model):
        listed = model["ZoneHVAC:EquipmentList"]["Dining Equipment"].equipment
        place = {
            f"zone_equipment_{what}_sequence": len(listed) + 1 for what in ("cooling", "heating_or_no_load")
        }
        listed.append(
            zone_equipment_object_type="ZoneHVAC:Dehumidifier:DX", zone_equipment_name="Box", **place
        )
        for nodes, node in (("Dining Exhaust Nodes", "Box In"), ("Dining Inlet Nodes", "Box Out")):
            model["NodeList"][nodes].nodes.append(node_name=node)
        report(model, "Hourly", ("Box", "Zone Dehumidifier Electricity Rate"))

    text = """ZoneHVAC:Dehumidifier:DX, Box, ALWAYS_ON, Box In, Box Out, 900, 3, 1.5,
            Flat, Flat, Whole, 10, 40, 5;
        Curve:Biquadratic, Flat, 1, 0, 0, 0, 0, 0, 0, 50, 0, 100; Curve:Quadratic, Whole, 1, 0, 0, 0, 1;
        Schedule:Constant, Damp, , 62; Schedule:Constant, Dry, , 20;
        ZoneControl:Humidistat, Own, Dining, Dry, Damp;"""
    model = buildings.restaurant(tmp_path / "model.idf", text, edit=with_dehumidifier, periods=ONE_DAY)
    summary = ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path, replace="Box")
    before, after = (
        reported(tmp_path / run, "BOX", "Zone Dehumidifier Electricity Rate") for run in ("before", "after")
    )
    assert before.sum() > 1e4 and not after.any()
    assert summary["compared"]["desiccant"]["occupied_hours_above_limit"] <= 1
    with pytest.raises(ldfmu.InputError, match="no unit serves the same air as the dehumidifier 'Box'"):
        ldfmu.energyplus(model, buildings.miami, "PSZ-AC_2:2", out=tmp_path, replace="Box")


@slow
def test_a_loop_with_no_mixer_and_no_return_is_sized_for_outdoor_air(buildings, tmp_path):
    def once_through(model):
        kinds = (
            "Controller:OutdoorAir",
            "AirLoopHVAC:ControllerList",
            "AirLoopHVAC:Outdoor",
            "OutdoorAir:Mixer",
        )
        remove(model, *kinds, "AirLoopHVAC:ReturnPath", "AirLoopHVAC:ZoneMixer", named=DINING)
        remove(model, "SetpointManager:MixedAir", named=f"{DINING}_OAMixed")
        components = model["Branch"][f"{DINING} Air Loop Main Branch"].components
        components.pop(0)
        loop, inlet = model["AirLoopHVAC"][DINING], components[0].component_inlet_node_name
        loop.supply_side_inlet_node_name, loop.demand_side_outlet_node_name = inlet, ""
        model.add("OutdoorAir:Node", inlet)
        for connections in model["ZoneHVAC:EquipmentConnections"]:
            if "Dining" in connections.zone_air_node_name:
                connections.zone_return_air_node_or_nodelist_name = ""
        report(model, "Hourly", (OUTLET, "System Node Mass Flow Rate"))

    model = buildings.restaurant(tmp_path / "model.idf", edit=once_through, periods=ONE_DAY)
    summary = ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path)
    assert (summary["position"], summary["unmet_hours"]) == ("outdoor", 0.0)
    w = reported(tmp_path / "after", OUTLET.upper(), "System Node Humidity Ratio")
    assert np.median(w) == approx(0.009, abs=1e-4) and summary["water_removed_kg"] > 500.0


@slow
def test_a_refusal_for_contaminants_gives_advice_that_works(buildings, tmp_path):
    def shut(model):
        controller = model["Controller:OutdoorAir"][f"{DINING}_OA_Controller"]
        controller.minimum_outdoor_air_flow_rate = controller.maximum_outdoor_air_flow_rate = 0.0
        remove(model, "ZoneMixing")
        model["Fan:ZoneExhaust"]["Dining Exhaust Fan"].maximum_flow_rate = 1e-6

    tracked = "Schedule:Constant, CO2, , 400; ZoneAirContaminantBalance, Yes, CO2;"
    model = buildings.restaurant(tmp_path / "model.idf", tracked, edit=shut, periods=(JULY,))
    for position in (None, "supply", "outdoor"):
        with pytest.raises(ldfmu.InputError) as refusal:
            ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path, position=position)
        assert ("--position outdoor" in str(refusal.value)) == (position == "supply")
        assert position != "supply" or "if the loop takes outdoor air" in str(refusal.value)
        assert ("take the ZoneAirContaminantBalance out" in str(refusal.value)) == (position != "outdoor")
    buildings.restaurant(model, edit=shut, periods=ONE_DAY)
    assert ldfmu.energyplus(model, buildings.miami, DINING, out=tmp_path, position="supply")["hours"] == 24
