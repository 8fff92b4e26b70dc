"""Carrying an EnergyPlus model between versions."""

import itertools
import math
from pathlib import Path

import pytest
from pytest import approx

from ldfmu import InputError
from ldfmu.energyplus_host.intake.conversion import convert
from ldfmu.energyplus_host.intake.entries import Entry
from ldfmu.energyplus_host.intake.idf import join_objects, layout_of, schema_versions, split_objects
from ldfmu.energyplus_host.intake.releases import OLDEST, OUTPUT_FIELDS, RELEASES

PATH = Path("model.idf")
VERSIONS = [OLDEST, *(release.version for release in RELEASES)]
# Types that a rule rebuilds. The tests below follow their values.
REBUILT = (
    "AirLoopHVAC:UnitaryHeatPump:WaterToAir",
    "AirLoopHVAC:UnitarySystem",
    "AirTerminal:SingleDuct:ParallelPIU:Reheat",
    "AirTerminal:SingleDuct:SeriesPIU:Reheat",
    "Coil:Cooling:WaterToAirHeatPump:EquationFit",
    "Coil:Heating:WaterToAirHeatPump:EquationFit",
    "ComfortViewFactorAngles",
    "Construction:AirBoundary",
    "Construction:InternalSource",
    "DistrictHeating",
    "HVACTemplate:Zone:WaterToAirHeatPump",
    "HeatExchanger:AirToAir:SensibleAndLatent",
    "HeatPump:WaterToWater:EquationFit:",
    "MaterialProperty:PhaseChange",
    "MaterialProperty:VariableThermalConductivity",
    "ZoneHVAC:Baseboard:RadiantConvective:",
    "ZoneHVAC:LowTemperatureRadiant:",
    "ZoneHVAC:WaterToAirHeatPump",
)


@pytest.fixture(scope="module", autouse=True)
def idfkit(missing):
    try:
        import idfkit
    except ImportError:
        missing("idfkit is not installed")
    return idfkit


def idf(version, kind, name="A", **fields):
    """One object, with its fields where that version has them."""
    order = layout_of(version, kind).fields
    assert fields.keys() <= order.keys()
    values = [str((fields | {"name": name}).get(field, "")) for field in order]
    return f"{kind},{','.join(values).rstrip(',')};\n"


class Converted:
    def __init__(self, version, text, target=(25, 2)):
        objects = split_objects(PATH, f"Version,{version[0]}.{version[1]};\n{text}")
        objects, changes = convert(PATH, objects, target)
        self.text, self.said = join_objects(objects), "\n".join(changes)
        written = split_objects(PATH, self.text)
        self.entries = [Entry.read(each, layout_of(target, each.kind)) for each in written]

    def __call__(self, kind, name=None):
        (entry,) = (each for each in self.entries if each.kind == kind and name in (None, each.name))
        return entry

    def line(self, name):
        curve = self("Curve:Linear", name)
        return lambda x: float(curve["coefficient1_constant"]) + float(curve["coefficient2_x"]) * x


@pytest.mark.parametrize(
    ("before", "release"), list(zip(VERSIONS, RELEASES, strict=False)), ids=map(str, VERSIONS[1:])
)
def test_the_table_accounts_for_every_field_that_went(idfkit, before, release):
    lost = []
    for kind in idfkit.get_schema(schema_versions()[before]).object_types:
        old, new = layout_of(before, kind), layout_of(release.version, kind)
        renamed = {a: b for kinds, names in release.fields if kind in kinds for a, b in names.items()}
        if kind.startswith(REBUILT) and not renamed:
            continue
        kept = [renamed.get(name, name) for name in old.fields if (kind, name) not in release.unused]
        # A field that got the wrong new name would also be out of order.
        if kept != [name for name in new.fields if name in kept] or len(old.repeated) != len(new.repeated):
            lost.append((kind, set(kept) - new.fields.keys()))
    template = "HVACTemplate:Zone:WaterToAirHeatPump", {"fraction_of_on_cycle_power_use"}
    assert lost == ([template] if release.version == (23, 2) else [])


def test_the_fields_that_name_outputs_exist():
    for version, (kind, fields) in itertools.product((OLDEST, VERSIONS[-1]), OUTPUT_FIELDS.items()):
        layout = layout_of(version, kind)
        assert set(fields) <= {*layout.fields, *layout.repeated}, kind


@pytest.mark.parametrize("other", [(24, 1), (26, 2)], ids=str)
def test_a_building_comes_back_from_another_version(energyplus_data, other):
    path = energyplus_data / "model" / "RefBldgSuperMarketNew2004_Chicago.idf"
    objects = split_objects(path, path.read_text(encoding="utf-8", errors="replace"))
    there = convert(path, objects, other)[0]
    assert [each.values for each in there if each.is_a("Version")] == [[f"{other[0]}.{other[1]}"]]
    back = convert(path, there, (25, 2))[0]
    assert [",".join(each.values).rstrip(",") for each in back] == [
        ",".join(each.values).rstrip(",") for each in objects
    ]


def test_values_follow_their_fields_and_untouched_objects_keep_their_text():
    lights = "! Mine\nLights, L, Z, On, Watts/Area, , 10.50;  ! as measured\n"
    new = Converted(
        OLDEST, lights + "InternalMass, M, C, Z, 12;\nFloor:Detailed,F,C,Z,Ground,,,,,3,0,0,0,1,,0,1,1,0;"
    )
    assert lights in new.text and new("Lights")["watts_per_floor_area"] == "10.50"
    assert new("InternalMass")["surface_area"] == "12"
    assert [cell.text for _, cell in new("Floor:Detailed").repeated] == [*"0001", "", *"0110"]
    assert "InternalMass (1), Floor:Detailed (1)" in new.said and "Lights" not in new.said


def test_choices_meters_and_variables_get_their_new_names():
    new = Converted(
        OLDEST,
        """DistrictHeating, Plant, In, Out, 1000;
        Branch, B, , districtheating, Plant, In, Out;
        OtherEquipment, Kettle, Steam, Z, On, EquipmentLevel, 5;
        UtilityCost:Tariff, T, DistrictHeating:Facility;
        EnergyManagementSystem:Sensor, S, Z, Zone Infiltration Air Change Rate;
        Meter:Custom, Steam:Building, Steam, , Heating:Steam, Plant, District Heating Rate [W],
            , Steam:InteriorEquipment:Electricity, , Electricity:Zone:Steam, , ElectricEmissions:CO2,
            W, Water Heater Off Cycle Parasitic Steam Energy, Boiler, Boiler Steam Rate;
        Output:Meter, Steam:Building;
        PerformancePrecisionTradeoffs, No, ScriptF, Mode06;
        ZoneAirMassFlowConservation, yes;""",
    )
    assert new("DistrictHeating:Water")["nominal_capacity"] == "1000"
    assert new("Branch").repeated[0][1].text == "DistrictHeating:Water"
    assert (
        new("OtherEquipment")["fuel_type"] == new("Meter:Custom")["resource_type"] == "DistrictHeatingSteam"
    )
    assert new("UtilityCost:Tariff")["output_meter_name"] == "DistrictHeatingWater:Facility"
    sensed = new("EnergyManagementSystem:Sensor")["output_variable_or_output_meter_name"]
    assert sensed == "Zone Infiltration Current Density Air Change Rate"
    assert [cell.text for _, cell in new("Meter:Custom").repeated[1::2]] == [
        "Heating:DistrictHeatingSteam",
        "District Heating Water Rate",
        "Steam:InteriorEquipment:Electricity",  # a subcategory
        "Electricity:Zone:Steam",
        "ElectricityEmissions:CO2",
        "Water Heater Off Cycle Parasitic DistrictHeatingSteam Energy",
        "Boiler Steam Rate",
    ]
    assert new("Output:Meter")["key_name"] == "Steam:Building"  # the model's own meter
    assert new("PerformancePrecisionTradeoffs")["override_mode"] == "Mode07"
    assert "AdjustMixingOnly" in new.text
    assert "UtilityCost:Tariff 'T': it asks for DistrictHeatingWater:Facility in place of" in new.said


def test_a_blank_keeps_the_default_of_its_own_version():
    kinds = (
        "HeatPump:PlantLoop:EIR:Heating",
        "HeatExchanger:Desiccant:BalancedFlow",
        "CoolingTower:SingleSpeed",
    )
    new = Converted(OLDEST, "".join(f"{kind}, A;" for kind in (*kinds, "People")))
    assert new(kinds[0])["reference_coefficient_of_performance"] == "7.5"
    assert new(kinds[1])["economizer_lockout"] == "No"
    assert "Reference Coefficient of Performance is written out as 7.5" in new.said
    assert new(kinds[2])["cell_control"] == "MaximalCell"  # as the old engine took it, against its schema
    assert "People" not in new.said  # whose default only changed its name


def test_like_changes_are_counted_together():
    new = Converted((9, 5), "".join(f"AirLoopHVAC:OutdoorAirSystem, {name}, C, E, List;" for name in "ABCDE"))
    assert (
        "OutdoorAirSystem 'A', 'B', 'C' and 2 more: Availability Manager List Name (List) is left" in new.said
    )


def test_a_heat_pump_keeps_its_coefficients_and_its_cycling_loss():
    coil = "Coil:Cooling:WaterToAirHeatPump:EquationFit"
    unit = idf(
        OLDEST,
        "ZoneHVAC:WaterToAirHeatPump",
        cooling_coil_object_type=coil.upper(),
        cooling_coil_name="c",
        maximum_cycling_rate=3,
        heat_pump_time_constant=50,
        fraction_of_on_cycle_power_use=0.02,
        fan_placement="DrawThrough",
    )
    coefficients = ",".join(map(str, range(1, 17)))
    new = Converted(OLDEST, f"{unit}{coil},C,a,b,c,d,1,1,9000,7000,4,{coefficients},1000,1.5;")
    curves = [
        new(kind, new(coil)[f"{field}_curve_name"])
        for kind, field in (
            ("Curve:QuadLinear", "total_cooling_capacity"),
            ("Curve:QuintLinear", "sensible_cooling_capacity"),
            ("Curve:QuadLinear", "cooling_power_consumption"),
        )
    ]
    assert ",".join(c.text for e in curves for name, c in e.cells.items() if "coeff" in name) == coefficients
    fields = (
        "nominal_time_for_condensate_removal_to_begin",
        "maximum_cycling_rate",
        "latent_capacity_time_constant",
    )
    assert [new(coil)[field] for field in (*fields, "fan_delay_time")] == ["1000", "3", "50", "60"]
    fraction = new.line(new(coil)["part_load_fraction_correlation_curve_name"])
    assert (fraction(0.0), fraction(1.0)) == approx((1.0 - (1.0 - math.exp(-6.0)) / 6.0, 1.0))
    pump = new("ZoneHVAC:WaterToAirHeatPump")
    assert pump["fan_placement"] == "DrawThrough"
    assert pump["no_load_supply_air_flow_rate_control_set_to_low_speed"] == "No"
    assert "Fraction of On-Cycle Power Use (0.02) is left out" in new.said


def test_a_heat_exchanger_keeps_its_effectiveness_at_both_flows():
    kind = "HeatExchanger:AirToAir:SensibleAndLatent"
    taken = "Curve:Quadratic, X Sensible Heating Effectiveness, 1, 0, 0, 0, 1;"
    new = Converted((23, 2), f"{taken}{kind}, X, , 1, 0.7, 0.6, 0.76, 0.6, 0.5, 0.4, 0.55, 0.48, a, b, c, d;")
    entry = new(kind)
    for heat, duty, pair in [("sensible", "heating", (0.7, 0.76)), ("latent", "cooling", (0.4, 0.48))]:
        curve = new.line(entry[f"{heat}_effectiveness_of_{duty}_air_flow_curve_name"])
        full = float(entry[f"{heat}_effectiveness_at_100_{duty}_air_flow"])
        assert (full * curve(1.0), full * curve(0.75)) == approx(pair)
    assert entry["sensible_effectiveness_of_heating_air_flow_curve_name"].endswith("Effectiveness 2")
    assert entry["latent_effectiveness_of_heating_air_flow_curve_name"] == ""


def test_objects_that_split_keep_their_values():
    floor = "ZoneHVAC:LowTemperatureRadiant:VariableFlow"
    text = idf(OLDEST, floor, hydronic_tubing_inside_diameter=0.012, hydronic_tubing_length=400)
    new = Converted(OLDEST, text + "Construction:InternalSource, Slab, 2, 1, 1, 0.15, 0, Screed, Tile, Mat;")
    assert new(floor)["hydronic_tubing_length"] == "400"
    assert new(f"{floor}:Design", new(floor)["design_object"])["hydronic_tubing_inside_diameter"] == "0.012"
    assert [cell.text for cell in new("Construction").cells.values()][:5] == [
        "Slab",
        "Screed",
        "Tile",
        "Mat",
        None,
    ]
    source = new("ConstructionProperty:InternalHeatSource")
    assert [cell.text for cell in source.cells.values()][1:] == ["Slab", "2", "1", "1", "0.15", "0"]


def test_a_vrf_terminal_gets_a_fan_of_the_same_power():
    terminal = "ZoneHVAC:TerminalUnit:VariableRefrigerantFlow"
    unit = idf(
        (24, 1), terminal, supply_air_fan_object_type="Fan:VariableVolume", supply_air_fan_object_name="F"
    )
    fans = (
        "Fan:VariableVolume, {}, On, 0.6, 500, 2, FixedFlowRate, , 0.5, 0.8, 1, 0.1, 0.2, 0.3, 0.4, , a, b;"
    )
    new = Converted((24, 1), unit + fans.format("F") + fans.format("Central"))
    fan = new(new(terminal)["supply_air_fan_object_type"], "F")
    fields = "fan_total_efficiency", "design_pressure_rise", "electric_power_minimum_flow_rate_fraction"
    assert [fan[field] for field in (*fields, "air_outlet_node_name")] == ["0.6", "500", "0.25", "b"]
    curve = new("Curve:Quartic", fan["electric_power_function_of_flow_fraction_curve_name"])
    assert [cell.text for cell in curve.cells.values()][1:6] == ["0.1", "0.2", "0.3", "0.4", "0"]
    assert new("Fan:VariableVolume").name == "Central"


@pytest.mark.parametrize(("version", "target"), [((24, 1), (25, 2)), ((25, 2), (24, 1))], ids=["up", "down"])
def test_numbered_and_repeated_fields_are_the_same(version, target):
    text = "MaterialProperty:PhaseChange, M, 0, -20, 1, 20, 30, 21, 90;\n"
    text += "ComfortViewFactorAngles, V, a, 0.4, b, 0.6;\n"
    assert Converted(version, text, target).text.endswith(text)


def test_a_newer_model_is_carried_down():
    terminal = "AirTerminal:SingleDuct:SeriesPIU:Reheat"
    new = Converted(
        (26, 2),
        idf(
            (26, 2),
            terminal,
            zone_mixer_name="M",
            reheat_coil_object_type="Coil:Heating:Electric",
            reheat_coil_name="H",
        )
        + """Coil:Heating:Electric, H, , 1, 500, Coil in, Coil out;
        ZoneControl:Humidistat, Stat, Z, Low, High, RelativeHumidity;
        Lights:Definition, Lamp, Watts/Area, , 4;"""
        + idf((26, 2), "Lights:Instance", lights_definition_name="Lamp", schedule_name="On", multiplier=2.5),
    )
    assert (new(terminal)["reheat_coil_air_inlet_node_name"], new(terminal)["zone_mixer_name"]) == (
        "Coil in",
        "M",
    )
    assert new("ZoneControl:Humidistat")["dehumidifying_relative_humidity_setpoint_schedule_name"] == "High"
    assert "Control Variable is left out, since it had its default" in new.said
    assert (new("Lights", "A")["watts_per_floor_area"], new("Lights")["schedule_name"]) == ("10", "On")


@pytest.mark.parametrize(
    ("version", "text", "cause"),
    [
        (OLDEST, "Construction:AirBoundary, A, InteriorWindow;", "only GroupedZones remains"),
        ((23, 2), "HeatExchanger:AirToAir:SensibleAndLatent, A, , 1, 0, 0, 0.5;", "at 100% it is 0"),
        ((23, 2), "HeatExchanger:AirToAir:SensibleAndLatent, A, , 1, most;", "'most', not a number"),
        (
            (24, 1),
            "RoomAir:Node:AirflowNetwork:HVACEquipment, A, WaterHeater:HeatPump;",
            "does not take Water",
        ),
        ((25, 1), "ZoneHVAC:HighTemperatureRadiant, A;", "needs its Heating Setpoint Temperature Schedule"),
        (
            (26, 2),
            "ZoneControl:Humidistat, A, Z, Low, High, Dewpoint;",
            r"no field for its Control Variable \(Dew",
        ),
        ((26, 2), "Material, A, Rough, 1, 1, 1, 900, 0.9, 0.7, 0.7, 0.1;", "Thermal Absorptance Inside Face"),
        ((26, 2), "ZoneBaseboard:OutdoorTemperatureControlled, A, Z, On;", "does not take Autosize"),
        ((26, 2), "Schedule:Year:Rules, A;", "has no such type"),
        ((26, 2), "Lights:Instance, A, Lamp;", "its definition 'Lamp' is missing"),
    ],
)
def test_what_cannot_be_carried_is_refused_by_name(version, text, cause):
    with pytest.raises(InputError, match=f"model.idf: {text.partition(',')[0]} 'A' cannot be .*{cause}"):
        Converted(version, text)
