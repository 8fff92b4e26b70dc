"""What each release of EnergyPlus changed in its input, where the schemas alone do not tell.

A field that keeps its name needs no entry, wherever it moves. The facts are from the schemas, and from the
rules and the lists of report variables in EnergyPlus's folder src/Transition.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from ldfmu.energyplus_host.engine import Version
from ldfmu.energyplus_host.intake import rules
from ldfmu.energyplus_host.intake.entries import Draft

OLDEST = (9, 4)


@dataclass(frozen=True)
class Release:
    """One release's changes. Names map from the release before to this one, and serve both ways."""

    version: Version
    fields: Sequence[tuple[Sequence[str], Mapping[str, str]]] = ()  # types, and their renamed fields
    choices: Sequence[tuple[str | None, str, Mapping[str, str]]] = ()  # a type or any, a pattern of fields
    outputs: Mapping[str, str] = field(default_factory=dict)  # meters and output variables
    output_patterns: Sequence[tuple[str, str]] = ()  # the same, upwards only
    unused: Sequence[tuple[str, str]] = ()  # fields that went, and had had no effect
    upgrades: Sequence[Callable[[Draft], None]] = ()
    downgrades: Sequence[Callable[[Draft], None]] = ()


def _each(old: str, new: str, parts: Iterable[object]) -> dict[str, str]:
    return {old.format(part): new.format(part) for part in parts}


def _up_to(last: int, first: int = 1) -> range:
    return range(first, last + 1)


_GAINS = ("GasEquipment", "HotWaterEquipment", "SteamEquipment", "OtherEquipment")
_ANY_SPACE = {"zone_or_zonelist_name": "zone_or_zonelist_or_space_or_spacelist_name"}
_ONE_SPACE = {"zone_name": "zone_or_space_name"}
_PER_AREA = {"flow_rate_per_zone_floor_area": "flow_rate_per_floor_area"}
_FAN_POWER = "rated_evaporator_fan_power_per_volume_flow_rate"
_HEATING_FAN_POWER = "rated_supply_air_fan_power_per_volume_flow_rate"
_PARASITIC = {"parasitic_electric_load": "on_cycle_parasitic_electric_load"}
_VENTILATION = {"VentilationRateProcedure": "Standard62.1VentilationRateProcedure"}
_DISTRICT = {"DistrictHeating": "DistrictHeatingWater", "Steam": "DistrictHeatingSteam"}
_HYBRID = "Zone Hybrid Unitary HVAC {} to Humidistat Setpoint Heat {} Energy"
_FLOWS = ("Rate", "Inlet Temperature", "Outlet Temperature", "Mass Flow Rate")
_SOLAR = [
    f"{windows} Solar Radiation {quantity}"
    for quantity in ("Rate", "Energy")
    for windows in (
        "Windows Total Transmitted",
        *(
            f"{side} Windows Total Transmitted {light}"
            for side in ("Exterior", "Interior")
            for light in ("Beam", "Diffuse")
        ),
    )
]
_TOWERS = [
    f"CoolingTower:{each}" for each in ("SingleSpeed", "TwoSpeed", "VariableSpeed", "VariableSpeed:Merkel")
]

RELEASES = (
    Release(
        (9, 5),
        fields=[
            (
                ["ZoneAirMassFlowConservation"],
                {
                    "adjust_zone_mixing_for_zone_air_mass_flow_balance": (
                        "adjust_zone_mixing_and_return_for_air_mass_flow_balance"
                    )
                },
            )
        ],
        choices=[
            (
                "ZoneAirMassFlowConservation",
                "adjust_zone_mixing.*",
                {"Yes": "AdjustMixingOnly", "No": "None"},
            ),
            ("UtilityCost:Variable", "variable_type", {"Power": "Demand"}),
        ],
        upgrades=[
            rules.group_air_boundaries,
            rules.split_internal_sources,
            rules.split_design_objects,
            rules.make_heat_pump_curves,
        ],
    ),
    Release(
        (9, 6),
        fields=[
            (["Construction:ComplexFenestrationState"], {"layer_3_material": "layer_3_name"}),
            (
                [
                    "People",
                    "Lights",
                    "ElectricEquipment",
                    *_GAINS,
                    "ZoneProperty:UserViewFactors:BySurfaceName",
                ],
                _ANY_SPACE,
            ),
            (
                ["People"],
                {
                    "people_per_zone_floor_area": "people_per_floor_area",
                    "zone_floor_area_per_person": "floor_area_per_person",
                },
            ),
            (
                ["ElectricEquipment:ITE:AirCooled", "Daylighting:Controls", "Daylighting:ReferencePoint"],
                _ONE_SPACE,
            ),
            (
                ["ZoneBaseboard:OutdoorTemperatureControlled"],
                {"zone_name": _ANY_SPACE["zone_or_zonelist_name"]},
            ),
            *(
                (
                    ["AirConditioner:VariableRefrigerantFlow"],
                    _each(
                        f"{limit}_outdoor_temperature_in_{{}}_mode",
                        f"{limit}_condenser_inlet_node_temperature_in_{{}}_mode",
                        ("cooling", "heating", "heat_recovery"),
                    ),
                )
                for limit in ("minimum", "maximum")
            ),
        ],
        choices=[
            ("Sizing:System", "system_outdoor_air_method", _VENTILATION),
            ("Controller:MechanicalVentilation", "system_outdoor_air_method", _VENTILATION),
            ("PerformancePrecisionTradeoffs", "override_mode", {"Mode06": "Mode07", "Mode07": "Mode08"}),
        ],
        unused=[("AirLoopHVAC:OutdoorAirSystem", "availability_manager_list_name")],
    ),
    Release((22, 1), output_patterns=[("^ElectricEmissions:", "ElectricityEmissions:")]),
    Release(
        (22, 2),
        fields=[
            (["ZoneInfiltration:DesignFlowRate", "ZoneVentilation:DesignFlowRate"], _ANY_SPACE),
            (
                ["ZoneInfiltration:DesignFlowRate"],
                {
                    "flow_per_zone_floor_area": "flow_rate_per_floor_area",
                    "flow_per_exterior_surface_area": "flow_rate_per_exterior_surface_area",
                },
            ),
            (["ZoneVentilation:DesignFlowRate"], _PER_AREA),
            (
                [
                    "ZoneInfiltration:EffectiveLeakageArea",
                    "ZoneInfiltration:FlowCoefficient",
                    "ZoneVentilation:WindandStackOpenArea",
                ],
                _ONE_SPACE,
            ),
            (
                ["ZoneMixing", "ZoneCrossMixing"],
                _ONE_SPACE
                | _PER_AREA
                | {"source_zone_name": "source_zone_or_space_name"}
                | _each(
                    "{}_zone_temperature_schedule_name",
                    "{}_receiving_temperature_schedule_name",
                    ("minimum", "maximum"),
                )
                | _each(
                    "{}_source_zone_temperature_schedule_name",
                    "{}_source_temperature_schedule_name",
                    ("minimum", "maximum"),
                ),
            ),
            (
                ["Coil:Cooling:DX:CurveFit:Speed", "Coil:Cooling:DX:SingleSpeed"],
                {_FAN_POWER: f"2017_{_FAN_POWER}"},
            ),
            (
                ["Coil:Cooling:DX:MultiSpeed"],
                _each(f"speed_{{}}_{_FAN_POWER}", f"2017_speed_{{}}_{_FAN_POWER}", _up_to(4)),
            ),
            (
                ["Coil:Heating:DX:SingleSpeed"],
                _each("{}", "2017_{}", ["rated_supply_fan_power_per_volume_flow_rate"]),
            ),
            (
                ["Coil:Heating:DX:MultiSpeed"],
                _each(f"speed_{{}}_{_HEATING_FAN_POWER}", f"2017_speed_{{}}_{_HEATING_FAN_POWER}", _up_to(4)),
            ),
        ],
        unused=[("FuelFactors", "units_of_measure"), ("FuelFactors", "energy_per_unit_factor")],
    ),
    Release((23, 1)),
    Release(
        (23, 2),
        fields=[
            (
                ["Site:GroundTemperature:Undisturbed:Xing"],
                {"average_soil_surface_tempeature": "average_soil_surface_temperature"},
            ),
            (
                ["Construction:ComplexFenestrationState"],
                _each(
                    "{}_absoptance_matrix_name",
                    "{}_absorptance_matrix_name",
                    [
                        f"{layer}_directional_{side}"
                        for side in ("front", "back")
                        for layer in (
                            "outside_layer",
                            "cfs_gap_1",
                            *(f"layer_{number}" for number in _up_to(5, 2)),
                            *(f"gap_{number}" for number in _up_to(4, 2)),
                        )
                    ],
                ),
            ),
            (
                ["SurfaceProperty:LocalEnvironment"],
                {"external_shading_fraction_schedule_name": "sunlit_fraction_schedule_name"},
            ),
            (
                ["HVACTemplate:Zone:WaterToAirHeatPump"],
                {"heat_pump_time_constant": "latent_capacity_time_constant"},
            ),
            (["Coil:Heating:Fuel", "Coil:Heating:Desuperheater", "Boiler:HotWater"], _PARASITIC),
            (["Coil:Heating:Fuel"], {"parasitic_fuel_load": "off_cycle_parasitic_fuel_load"}),
            (
                ["Coil:Heating:Gas:MultiStage"],
                {"parasitic_gas_load": "off_cycle_parasitic_gas_load"}
                | _each(
                    "stage_{}_parasitic_electric_load", "stage_{}_on_cycle_parasitic_electric_load", _up_to(4)
                ),
            ),
            (
                ["EnvironmentalImpactFactors"],
                {
                    "district_heating_efficiency": "district_heating_water_efficiency",
                    "steam_conversion_efficiency": "district_heating_steam_conversion_efficiency",
                },
            ),
        ],
        choices=[
            (None, ".*(fuel_type|fuel_use_type|resource_type|resource)", _DISTRICT),
            (None, ".*object_type", {"DistrictHeating": "DistrictHeating:Water"}),
            (
                "EnergyManagementSystem:Actuator",
                "actuated_component_type",
                {"Plant Component DistrictHeating": "Plant Component DistrictHeating:Water"},
            ),
        ],
        outputs=_each("District Cooling Chilled Water {}", "District Cooling Water {}", ("Energy", "Rate"))
        | _each("District Heating Hot Water {}", "District Heating Water {}", ("Energy", "Rate"))
        | _each("District Cooling {}", "District Cooling Water {}", _FLOWS)
        | _each("District Heating {}", "District Heating Water {}", _FLOWS),
        # The resource opens the meter of a group, and closes that of an end use.
        output_patterns=[
            (pattern.format(old), replacement.format(new))
            for old, new in _DISTRICT.items()
            for pattern, replacement in (
                (r"^{}(?=:(Facility|Building|HVAC|Plant|\*)$|:Zone:|:SpaceType:)", "{}"),
                (r"(?<!Zone)(?<!SpaceType):{}(?=$|:Zone:|:SpaceType:)", ":{}"),
                (r"^((Water Heater|(Zone |Space )?Other Equipment)( .*)?) {} (?=Rate$|Energy$)", r"\1 {} "),
            )
        ],
        upgrades=[rules.rename_district_heating, rules.move_cycling_to_coils],
    ),
    Release(
        (24, 1),
        fields=[
            (
                ["Lights", "ElectricEquipment", "ElectricEquipment:ITE:AirCooled"],
                {"watts_per_zone_floor_area": "watts_per_floor_area"},
            ),
            (_GAINS, {"power_per_zone_floor_area": "power_per_floor_area"}),
        ],
        choices=[
            ("People", "mean_radiant_temperature_calculation_type", {"ZoneAveraged": "EnclosureAveraged"})
        ],
        unused=[("ComfortViewFactorAngles", "zone_name")],
        upgrades=[rules.make_effectiveness_curves, rules.keep_no_load_flow],
    ),
    Release(
        (24, 2),
        fields=[
            (
                ["IndoorLivingWall"],
                _each("{}_", "{}", ("led_intensity_schedule_name", "led_nominal_intensity")),
            ),
            (["Output:IlluminanceMap", "ZoneCoolTower:Shower"], _ONE_SPACE),
            (
                ["ZoneRefrigerationDoorMixing", "ZoneThermalChimney"],
                _each("zone_{}_name", "zone_or_space_name_{}", _up_to(20)),
            ),
            (
                ["ZoneThermalChimney"],
                _each(
                    "relative_ratios_of_air_flow_rates_passing_through_zone_{}",
                    "relative_ratios_of_air_flow_rates_passing_through_inlet_{}",
                    _up_to(20),
                ),
            ),
        ],
        outputs=_each("Zone {}", "Enclosure {}", _SOLAR)
        | _each(
            "Indoor Living Wall Energy {}",
            "Indoor Living Wall Energy Rate {}",
            ["Required For Evapotranspiration Per Unit Area"],
        ),
        upgrades=[partial(rules.repeat_pairs, rules.MATERIAL_POINTS), rules.replace_vrf_fans],
        downgrades=[partial(rules.number_pairs, rules.MATERIAL_POINTS)],
    ),
    Release(
        (25, 1),
        outputs=_each(
            "{} Air Change Rate",
            "{} Current Density Air Change Rate",
            ("Infiltration", "Zone Infiltration", "Zone Ventilation"),
        )
        | {
            _HYBRID.format(old, "Tansfer"): _HYBRID.format(new, "Transfer")
            for old, new in (("DehumidificationLoad", "Dehumidification Load"), ("Humidification Load",) * 2)
        },
    ),
    Release(
        (25, 2),
        fields=[
            (
                ["Coil:Cooling:DX:VariableSpeed"],
                _each(
                    "speed_{}_reference_unit_condenser_air_flow_rate",
                    "speed_{}_reference_unit_rated_condenser_air_flow_rate",
                    (6, 8, 9, 10),
                )
                | _each(
                    "speed_{}_reference_unit_condenser_flow_rate",
                    "speed_{}_reference_unit_rated_condenser_air_flow_rate",
                    [7],
                ),
            ),
            (
                ["Coil:Heating:DX:VariableSpeed"],
                _each(
                    "speed_{}_heating_capacity_function_of_air_flow_fraction_curve_name",
                    "speed_{}_total_heating_capacity_function_of_air_flow_fraction_curve_name",
                    _up_to(10, 4),
                ),
            ),
            (
                ["Coil:Heating:WaterToAirHeatPump:VariableSpeedEquationFit"],
                _each("{}", "{}_rate", ["speed_1_reference_unit_rated_air_flow"]),
            ),
            *(
                (
                    ["Coil:WaterHeating:AirToWaterHeatPump:VariableSpeed"],
                    _each(f"rated_{rating}_at_speed_{{}}", f"speed_{{}}_rated_{rating}", _up_to(10)),
                )
                for rating in ("water_heating_capacity", "water_heating_cop", "sensible_heat_ratio")
            ),
            (["Output:Table:ReportPeriod"], _each("{}_", "{}", ("name", "report_name"))),
        ],
        outputs=_each(
            "Zone Opaque Surface Inside Faces Total Conduction Heat {}",
            "Zone Opaque Surface Inside Faces Conduction Heat {}",
            ("Gain Rate", "Loss Rate", "Gain Energy", "Loss Energy"),
        ),
        unused=[
            (
                "AirLoopHVAC:UnitaryHeatPump:AirToAir:MultiSpeed",
                "minimum_outdoor_dry_bulb_temperature_for_compressor_operation",
            )
        ],
        upgrades=[partial(rules.repeat_pairs, rules.VIEW_FACTORS)],
        downgrades=[partial(rules.number_pairs, rules.VIEW_FACTORS)],
    ),
    Release((26, 1), upgrades=[rules.drop_reheat_inlets], downgrades=[rules.restore_reheat_inlets]),
    Release(
        (26, 2),
        fields=[
            (
                ["ZoneControl:Humidistat"],
                _each(
                    "{}_relative_humidity_setpoint_schedule_name",
                    "{}_setpoint_schedule_name",
                    ("humidifying", "dehumidifying"),
                ),
            )
        ],
        outputs=_each(
            "Refrigeration Zone Air Chiller {}",
            "Refrigeration Zone Air Chiller Coil {}",
            (
                "Sensible Heat Ratio",
                "Frost Accumulation Mass",
                "Defrost Electricity Rate",
                "Defrost Electricity Energy",
            ),
        ),
        unused=[
            ("CentralHeatPumpSystem", "control_method"),
            ("ChillerHeaterPerformance:Electric:EIR", "condenser_type"),
        ],
        downgrades=[rules.merge_load_definitions],
    ),
)

# Defaults that changed in the schema alone, to say what EnergyPlus had always done with a blank.
CORRECTED_DEFAULTS = {
    *((tower, "cell_control") for tower in _TOWERS),
    ("SurfaceProperty:SurroundingSurfaces", "sky_view_factor"),
    ("SurfaceProperty:SurroundingSurfaces", "ground_view_factor"),
}

# The fields that name a meter or an output variable.
OUTPUT_FIELDS = {
    "DemandManagerAssignmentList": ["meter_name"],
    "ElectricLoadCenter:Distribution": [
        "generator_track_meter_scheme_meter_name",
        "storage_control_track_meter_name",
    ],
    "ElectricLoadCenter:Transformer": ["meter_name"],
    "EnergyManagementSystem:Sensor": ["output_variable_or_output_meter_name"],
    "ExternalInterface:FunctionalMockupUnitExport:From:Variable": ["output_variable_name"],
    "ExternalInterface:FunctionalMockupUnitImport:From:Variable": ["output_variable_name"],
    "Meter:Custom": ["output_variable_or_meter_name"],
    "Meter:CustomDecrement": ["source_meter_name", "output_variable_or_meter_name"],
    "Output:Meter": ["key_name"],
    "Output:Meter:Cumulative": ["key_name"],
    "Output:Meter:Cumulative:MeterFileOnly": ["key_name"],
    "Output:Meter:MeterFileOnly": ["key_name"],
    "Output:Table:Annual": ["variable_or_meter_or_ems_variable_or_field_name"],
    "Output:Table:Monthly": ["variable_or_meter_name"],
    "Output:Table:TimeBins": ["variable_name"],
    "Output:Variable": ["variable_name"],
    "UtilityCost:Tariff": ["output_meter_name"],
}
# The types by which a model names outputs of its own.
OWN_OUTPUTS = (
    "EnergyManagementSystem:MeteredOutputVariable",
    "EnergyManagementSystem:OutputVariable",
    "Meter:Custom",
    "Meter:CustomDecrement",
    "PythonPlugin:OutputVariable",
)
