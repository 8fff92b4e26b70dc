"""Changes between releases that take more than a new name: objects that split, and values that move."""

import math
import re
from collections.abc import Mapping

from ldfmu.energyplus_host.intake.entries import Cell, Draft, Entry
from ldfmu.energyplus_host.intake.idf import layout_of, same_value

_WITH_DESIGN = (
    "ZoneHVAC:Baseboard:RadiantConvective:Water",
    "ZoneHVAC:Baseboard:RadiantConvective:Steam",
    "ZoneHVAC:LowTemperatureRadiant:VariableFlow",
    "ZoneHVAC:LowTemperatureRadiant:ConstantFlow",
)
_EQUATION_FITS = (
    "Coil:Cooling:WaterToAirHeatPump:EquationFit",
    "Coil:Heating:WaterToAirHeatPump:EquationFit",
    "HeatPump:WaterToWater:EquationFit:Cooling",
    "HeatPump:WaterToWater:EquationFit:Heating",
)
_CYCLING_UNITS = (
    "AirLoopHVAC:UnitarySystem",
    "AirLoopHVAC:UnitaryHeatPump:WaterToAir",
    "ZoneHVAC:WaterToAirHeatPump",
)
_NEED_PART_LOAD_CURVE = [
    f"Coil:{duty}:WaterToAirHeatPump:{model}"
    for duty in ("Cooling", "Heating")
    for model in ("EquationFit", "ParameterEstimation")
]
_TAKE_CYCLING = (
    *_NEED_PART_LOAD_CURVE[:2],
    "Coil:Cooling:WaterToAirHeatPump:VariableSpeedEquationFit",
    "Coil:Cooling:DX:VariableSpeed",
)
_CYCLING_DEFAULTS = 2.5, 60.0  # cycles in an hour and the time constant [s], for a coil in no unit
MATERIAL_POINTS = {
    "MaterialProperty:PhaseChange": ("temperature_{}", "enthalpy_{}"),
    "MaterialProperty:VariableThermalConductivity": ("temperature_{}", "thermal_conductivity_{}"),
}
VIEW_FACTORS = {"ComfortViewFactorAngles": ("surface_{}_name", "angle_factor_{}")}
_INDUCTION_UNITS = ("AirTerminal:SingleDuct:SeriesPIU:Reheat", "AirTerminal:SingleDuct:ParallelPIU:Reheat")
_LOADS = (
    "People",
    "Lights",
    "ElectricEquipment",
    "GasEquipment",
    "HotWaterEquipment",
    "SteamEquipment",
    "OtherEquipment",
)
_AMOUNTS = re.compile(
    r"number_of_people|(lighting|design)_level|(people|watts|power)_per_(floor_area|person)"
)


def group_air_boundaries(draft: Draft) -> None:
    for entry in draft.all("Construction:AirBoundary"):
        for name in ("solar_and_daylighting_method", "radiant_exchange_method"):
            cell = entry.cells.pop(name)
            if not same_value(cell.value, "GroupedZones"):
                raise draft.refusal(entry, f"its {cell.label} is {cell.value}, and only GroupedZones remains")
            if cell.text:
                draft.note(entry, f"{cell.label} is left out, since GroupedZones is now the only one")


def split_internal_sources(draft: Draft) -> None:
    for entry in draft.all("Construction:InternalSource"):
        draft.note(entry, "it is now a Construction and a ConstructionProperty:InternalHeatSource")
        source = draft.add(
            "ConstructionProperty:InternalHeatSource",
            f"{entry.name} Heat Source",
            construction_name=entry.name,
            thermal_source_present_after_layer_number=entry.take("source_present_after_layer_number"),
        )
        _move_namesakes(entry, source)
        entry.kind = "Construction"


def split_design_objects(draft: Draft) -> None:
    for entry in draft.all(*_WITH_DESIGN):
        design = draft.add(f"{entry.kind}:Design", f"{entry.name} Design Object")
        _move_namesakes(entry, design)
        entry["design_object"] = design.name
        draft.note(entry, f"its design values moved to a {design.kind}")


def _move_namesakes(entry: Entry, new: Entry) -> None:
    layout = layout_of((9, 5), new.kind)
    assert layout is not None
    for name in layout.fields.keys() & entry.cells.keys() - {"name"}:
        cell = new.cells[name] = entry.cells.pop(name)
        cell.text = cell.text or ""


def make_heat_pump_curves(draft: Draft) -> None:
    """Turn each set of a heat pump's coefficients into a linear curve, with limits that never bind."""
    for entry in draft.all(*_EQUATION_FITS):
        for stem in [name.removesuffix("_coefficient_1") for name in entry.cells if name.endswith("ient_1")]:
            values = [entry.take(name) for name in list(entry.cells) if name.startswith(f"{stem}_coeff")]
            kind, letters = (
                ("Curve:QuintLinear", "vwxyz") if len(values) == 6 else ("Curve:QuadLinear", "wxyz")
            )
            curve = draft.add(kind, f"{entry.name} {stem.replace('_', ' ').title()}")
            for number, (term, value) in enumerate(zip(("constant", *letters), values, strict=True), 1):
                curve[f"coefficient{number}_{term}"] = value
            for letter in letters:
                curve[f"minimum_value_of_{letter}"], curve[f"maximum_value_of_{letter}"] = -100, 100
            entry[f"{stem}_curve_name"] = curve.name
        draft.note(entry, "its coefficients moved to curves")


def rename_district_heating(draft: Draft) -> None:
    for entry in draft.all("DistrictHeating"):
        draft.note(entry, "it is now a DistrictHeating:Water")
        entry.kind = "DistrictHeating:Water"


def move_cycling_to_coils(draft: Draft) -> None:
    """Move the cycling losses of a heat pump from the unit to its coils."""
    cycling: dict[Entry, tuple[float, float]] = {}
    for unit in draft.all(*_CYCLING_UNITS):
        rate, lag = (draft.number(unit, name) for name in ("maximum_cycling_rate", "heat_pump_time_constant"))
        names = ("maximum_cycling_rate", "heat_pump_time_constant", "heat_pump_fan_delay_time")
        cells = [unit.cells.pop(name) for name in names]
        moved = False
        for duty in ("cooling", "heating"):
            if coil := draft.named(unit[f"{duty}_coil_object_type"], unit[f"{duty}_coil_name"]):
                cycling[coil] = rate, lag
                moved |= coil.kind in (*_TAKE_CYCLING, *_NEED_PART_LOAD_CURVE)
                if coil.kind in _TAKE_CYCLING:
                    coil["maximum_cycling_rate"], coil["latent_capacity_time_constant"] = rate, lag
                    coil["fan_delay_time"] = cells[2].value
        if moved:
            draft.note(unit, "its cycling rate, time constant and fan delay moved to its coils")
        elif any(cell.text for cell in cells):
            draft.note(unit, "its cycling rate, time constant and fan delay are left out: its coils use none")
    for unit in draft.all(*_CYCLING_UNITS, "HVACTemplate:Zone:WaterToAirHeatPump"):
        if (cell := unit.cells.pop("fraction_of_on_cycle_power_use")).text:
            draft.note(unit, f"{cell.label} ({cell.text}) is left out, since EnergyPlus no longer models it")
    for coil in draft.all(*_NEED_PART_LOAD_CURVE):
        loss = degradation_coefficient(*cycling.get(coil, _CYCLING_DEFAULTS))
        curve = _add_line(draft, f"{coil.name} Part Load Fraction", loss, maximum_x=1)
        curve["maximum_curve_output"] = 1
        coil["part_load_fraction_correlation_curve_name"] = curve.name
        draft.note(coil, f"its cycling loss is now the part-load curve {1 - loss:.4f} + {loss:.4f} PLR")


def _add_line(draft: Draft, name: str, slope: float, maximum_x: int) -> Entry:
    """Add a straight curve through (1, 1) that is never negative."""
    line = {"coefficient1_constant": 1.0 - slope, "coefficient2_x": slope}
    limits = {"minimum_value_of_x": 0, "maximum_value_of_x": maximum_x, "minimum_curve_output": 0}
    return draft.add("Curve:Linear", name, **line, **limits)


def degradation_coefficient(rate: float, lag: float) -> float:
    """Return 23.2's Cd = A (1 - exp(-1 / A)), with A = 4 lag rate, for `rate` [1/h] and `lag` [s]."""
    share = 4.0 * lag * rate / 3600.0
    return share * (1.0 - math.exp(-1.0 / share)) if share > 0.0 else 0.0


def make_effectiveness_curves(draft: Draft) -> None:
    """Turn the effectiveness at 75 % and at 100 % of the flow into a line, relative to the latter."""
    for entry in draft.all("HeatExchanger:AirToAir:SensibleAndLatent"):
        for heat in ("sensible", "latent"):
            for duty in ("heating", "cooling"):
                field = f"{heat}_effectiveness_at_{{}}_{duty}_air_flow"
                full, part = (draft.number(entry, field.format(flow)) for flow in (100, 75))
                label = entry.cells.pop(field.format(75)).label
                if part == full:
                    continue
                if full == 0.0:
                    raise draft.refusal(entry, f"its {label} is {part:g}, but at 100% it is 0")
                slope = (1.0 - part / full) / 0.25
                name = f"{entry.name} {heat.title()} {duty.title()} Effectiveness"
                curve = _add_line(draft, name, slope, maximum_x=10)
                entry[f"{heat}_effectiveness_of_{duty}_air_flow_curve_name"] = curve.name
        draft.note(entry, "its effectiveness at 75% of the flow is now a curve, where it differs from 100%")


def keep_no_load_flow(draft: Draft) -> None:
    """Write out the former behaviour: only variable-speed DX coils idled at their lowest speed's flow."""
    packaged = ("ZoneHVAC:PackagedTerminalAirConditioner", "ZoneHVAC:PackagedTerminalHeatPump")
    for entry in draft.all("AirLoopHVAC:UnitarySystem", "ZoneHVAC:WaterToAirHeatPump", *packaged):
        coils = (entry[f"{duty}_coil_object_type"].upper() for duty in ("cooling", "heating"))
        choice = "Yes" if any(kind.endswith(":DX:VARIABLESPEED") for kind in coils) else "No"
        entry["no_load_supply_air_flow_rate_control_set_to_low_speed"] = choice
        draft.note(entry, f"No Load Supply Air Flow Rate Control Set To Low Speed is {choice}, as it behaved")


def replace_vrf_fans(draft: Draft) -> None:
    for unit in draft.all("ZoneHVAC:TerminalUnit:VariableRefrigerantFlow"):
        if not same_value(unit["supply_air_fan_object_type"], "Fan:VariableVolume"):
            continue
        if (fan := draft.named("Fan:VariableVolume", unit["supply_air_fan_object_name"])) is None:
            raise draft.refusal(unit, f"its fan {unit['supply_air_fan_object_name']!r} is missing")
        draft.note(fan, "it is now a Fan:SystemModel with the same power curve, as a VRF terminal needs")
        lowest: object = fan["fan_power_minimum_flow_fraction"]
        if same_value(fan["fan_power_minimum_flow_rate_input_method"], "FixedFlowRate"):
            flow = (
                draft.number(fan, "fan_power_minimum_air_flow_rate")
                if fan["fan_power_minimum_air_flow_rate"]
                else 0.0
            )
            lowest = flow and flow / draft.number(fan, "maximum_flow_rate")
        curve = draft.add("Curve:Quartic", f"{fan.name} Power", minimum_value_of_x=0, maximum_value_of_x=1)
        for number, term in enumerate(("constant", "x", "x_2", "x_3", "x_4"), 1):
            curve[f"coefficient{number}_{term}"] = fan[f"fan_power_coefficient_{number}"] or 0
        kept = ("name", "availability_schedule_name", "air_inlet_node_name", "air_outlet_node_name")
        values = {
            name: fan[name]
            for name in (*kept, "fan_total_efficiency", "motor_efficiency", "end_use_subcategory")
        } | {
            "design_maximum_air_flow_rate": fan["maximum_flow_rate"],
            "speed_control_method": "Continuous",
            "electric_power_minimum_flow_rate_fraction": lowest,
            "design_pressure_rise": fan["pressure_rise"],
            "motor_in_air_stream_fraction": fan["motor_in_airstream_fraction"],
            "design_electric_power_consumption": "Autosize",
            "design_power_sizing_method": "TotalEfficiencyAndPressure",
            "electric_power_function_of_flow_fraction_curve_name": curve.name,
        }
        fan.kind, fan.cells = "Fan:SystemModel", {}
        for name, value in values.items():
            fan[name] = value
        unit["supply_air_fan_object_type"] = fan.kind


def repeat_pairs(pairs: Mapping[str, tuple[str, str]], draft: Draft) -> None:
    """Turn numbered pairs of fields into an extensible group."""
    for entry in draft.all(*pairs):
        for number in range(1, len(entry.cells)):
            for pattern in pairs[entry.kind]:
                if (cell := entry.cells.pop(pattern.format(number), None)) and cell.text is not None:
                    entry.repeated.append((pattern, cell))
        while entry.repeated and not entry.repeated[-1][1].text:
            entry.repeated.pop()


def number_pairs(pairs: Mapping[str, tuple[str, str]], draft: Draft) -> None:
    """Turn an extensible group into numbered pairs of fields."""
    for entry in draft.all(*pairs):
        for index, (_, cell) in enumerate(entry.repeated):
            entry.cells[pairs[entry.kind][index % 2].format(index // 2 + 1)] = cell
        entry.repeated = []


def drop_reheat_inlets(draft: Draft) -> None:
    for entry in draft.all(*_INDUCTION_UNITS):
        if entry.take("reheat_coil_air_inlet_node_name"):
            draft.note(entry, "Reheat Coil Air Inlet Node Name is left out, since the coil gives it")


def restore_reheat_inlets(draft: Draft) -> None:
    for entry in draft.all(*_INDUCTION_UNITS):
        if (coil := draft.named(entry["reheat_coil_object_type"], entry["reheat_coil_name"])) is None:
            raise draft.refusal(entry, f"its reheat coil {entry['reheat_coil_name']!r} is missing")
        entry["reheat_coil_air_inlet_node_name"] = coil["air_inlet_node_name"]
        draft.note(entry, "Reheat Coil Air Inlet Node Name is taken from the coil")


def merge_load_definitions(draft: Draft) -> None:
    """Turn each instance of a load and its definition into one object of the older kind."""
    for kind in _LOADS:
        for entry in draft.all(f"{kind}:Instance"):
            name = entry.take(next(field for field in entry.cells if field.endswith("_definition_name")))
            if (definition := draft.named(f"{kind}:Definition", name)) is None:
                raise draft.refusal(entry, f"its definition {name!r} is missing")
            multiplier = draft.number(entry, "multiplier")
            del entry.cells["multiplier"]
            for field, cell in definition.cells.items():
                entry.cells.setdefault(field, Cell(**vars(cell)))
                if cell.text and multiplier != 1.0:
                    if _AMOUNTS.fullmatch(field):
                        entry[field] = draft.number(definition, field) * multiplier
                    elif field == "floor_area_per_person":
                        entry[field] = draft.number(definition, field) / multiplier if multiplier else 0.0
            draft.note(entry, f"with its definition and its multiplier, it is now one {kind}")
            entry.kind = kind
        for definition in draft.all(f"{kind}:Definition"):
            draft.note(definition, "it is left out, since its instances hold its values")
            draft.entries.remove(definition)
