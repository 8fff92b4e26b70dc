"""The objects that the model gains for a unit, or for the yardstick in its place. See the folder unit/."""

import functools
from pathlib import Path
from typing import Any, Literal

import jinja2
import numpy as np

from ldfmu.economics import equipment
from ldfmu.economics.plant import heat_carrier, tower_water
from ldfmu.energyplus_host import names as n
from ldfmu.energyplus_host.humidistat import can_be_sensed
from ldfmu.energyplus_host.input_ratios import input_ratios
from ldfmu.energyplus_host.insertion import rewire_air
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.plant import WaterLoop, add_demand_branch
from ldfmu.errors import suggestion
from ldfmu.export.native import fmi1_unit
from ldfmu.io.templates import template_environment
from ldfmu.machine.interface import EXHAUST_INPUTS
from ldfmu.properties import air, water
from ldfmu.variables.ports import COOLING_WATER

# What works out the unit's outlet: ldfmu through the API, an imported FMU, or Erl for the yardstick.
Driver = Literal["api", "fmu", "yardstick"]
_SCHEDULES = ("Constant", "Compact", "Year", "File")


def checked_schedule(model: Model, name: str) -> str:
    known = [entry.name for kind in _SCHEDULES for entry in model.all(f"Schedule:{kind}")]
    for schedule in known:
        if schedule.casefold() == name.strip().casefold():
            return schedule
    raise model.error(f"it has no schedule {name!r}{suggestion(name, known)}")


def boundary_of(plan: Plan) -> list[str]:
    """Return the unit's inputs that an Erl program works out at each time step."""
    inputs = ["outdoor_T", "outdoor_w", "p"]
    inputs += ["cooling_water_T"] * (COOLING_WATER in plan.case.system.ports)
    inputs += [*EXHAUST_INPUTS] * plan.case.uses_exhaust
    inputs += ["w_set"] * bool(plan.limits)
    inputs += [f"{loop.side.port}_{what}" for loop in plan.options.water_loops for what in ("T", "m_flow")]
    return list(dict.fromkeys(inputs))


def has_water_plant(plan: Plan, driver: Driver) -> bool:
    """Return whether a chiller, a tower or a heat source serves it."""
    return plan.yardstick.needs_water_plant if driver == "yardstick" else plan.case.has_water_plant


def has_own_supply_T(plan: Plan) -> bool:
    """Return whether the unit's outlet lies off the line from its inlet to fully dried air."""
    return plan.case.system.cools_air or plan.case.has("exhaust_recovery")


def heat_source(plan: Plan, driver: Driver) -> str:
    """Return a choice of heat_source; or "electricity", "recovered", or "loop" for the model's hot water."""
    way = plan.yardstick.reheat if driver == "yardstick" else "heat_source"
    if way != "heat_source":
        return way
    return "loop" if plan.water_loop(n.HOT_SIDE) else plan.case.chosen("heat_source")


def has_chiller(plan: Plan, driver: Driver) -> bool:
    """Return whether it has a chiller of its own, and not the model's."""
    wanted = driver == "yardstick" or plan.case.chosen("cooling_source") == "chiller"
    return wanted and has_water_plant(plan, driver)


def chiller_cop(plan: Plan, driver: Driver) -> float | None:
    """Return the chiller's constant COP, or None where it follows the temperatures."""
    return (driver == "yardstick" and plan.case["yardstick_cop"]) or plan.case.given.get("chiller_cop")


def _water_loops(plan: Plan, driver: Driver) -> list[WaterLoop]:
    """The yardstick has its own chiller, since a loop's water may be too warm to dry air."""
    if driver != "yardstick":
        return list(plan.options.water_loops)
    return [
        loop
        for loop in plan.options.water_loops
        if loop.side is n.HOT_SIDE and heat_source(plan, driver) == "loop"
    ]


def _metered(plan: Plan, driver: Driver) -> dict[str, str]:
    """Return Erl for what a step adds to "water" and to keys of METERS. sources.idf.jinja sets its terms."""
    case, source = plan.case, heat_source(plan, driver)
    meters = {"fans_and_pumps": f"{plan.names.erl}E_electric"}
    if not has_water_plant(plan, driver):
        return meters
    if (carrier := heat_carrier(case, source)[0]) in n.METERS:
        meters[carrier] = "Bought"
    if driver != "yardstick" and plan.water_loop(n.COOLING_SIDE):
        return meters
    if has_chiller(plan, driver):
        meters["chiller"] = "Compressor"
    per_rejected = {"tower": case["tower_power_share"], "water": tower_water(case)}
    return meters | {key: f"Rejected * {_number(share)}" for key, share in per_rejected.items()}


def _sources(plan: Plan, driver: Driver) -> dict[str, Any]:
    """Return what sources.idf.jinja needs to know."""
    case, source = plan.case, heat_source(plan, driver)
    return {
        "chiller": has_chiller(plan, driver),
        "chiller_cop": chiller_cop(plan, driver),
        "recovered": source == "recovered",
        "efficiency": heat_carrier(case, source)[1],
        "by_carnot": source == "heat_pump" and "heat_pump_cop" not in case.given,
        "heat_T": equipment.reheat_water_T(case.get("hot_water_T"))
        if driver == "yardstick"
        else case.get("hot_water_T", 0.0),
    }


def _number(value: float) -> str:
    """Return a number as text without an exponent, which Erl cannot read."""
    return np.format_float_positional(float(value), trim="0")


@functools.cache
def _template() -> jinja2.Template:
    environment = template_environment(Path(__file__).with_name("unit"), html=False)
    environment.filters["number"] = _number
    return environment.get_template("unit.idf.jinja")


def add_unit(model: Model, plan: Plan, driver: Driver, *, marker: bool = False) -> None:
    """Add a unit's objects to the model, or its yardstick's. `marker` is as for `rewire_air`."""
    names = plan.names._replace(kind=n.YARDSTICK) if driver == "yardstick" else plan.names
    case, loops = plan.case, _water_loops(plan, driver)
    metered, shared = _metered(plan, driver), ("p", *EXHAUST_INPUTS)
    nodes = rewire_air(model, plan.point, names, marker=marker)
    for loop in loops:
        add_demand_branch(model, loop, f"{loop.side.component(names)} Branch")
    if driver == "fmu":
        _keep_warm_up_out(model)
    if marker:
        _add_sizing_marker(model, names, nodes.marker_outlet)
    if plan.point.mounting == "central_list":
        _add_casing(model, plan, names)
    # Every name here was read from the model, so none holds a comma, a semicolon or a comment.
    text = _template().render(
        plan=plan,
        case=case,
        point=plan.point,
        driver=driver,
        names=names,
        coil=names.coil,
        E=names.erl,
        nodes=nodes,
        loops=loops,
        air=n.AIR,
        boundary=[name for name in boundary_of(plan) if driver != "yardstick" or name in shared],
        ratios=input_ratios(plan) if driver == "yardstick" and not has_water_plant(plan, driver) else None,
        own_supply_T=has_own_supply_T(plan),
        flows=n.YARDSTICK_FLOWS if driver == "yardstick" else n.FLOWS,
        meters={n.METERS[key]: amount for key, amount in metered.items() if key in n.METERS},
        sources=_sources(plan, driver),
        equipment=equipment,
        tower_water=metered.get("water"),
        readings={} if driver == "yardstick" else n.READINGS,
        sensed_zones=list(filter(can_be_sensed, plan.zones)),
        fmu=names.file(case.system.unit.name, ".fmu"),
        fmu_inlet=fmi1_unit.INLET,
        fmu_outputs=fmi1_unit.OUTPUTS,
        celsius=water.ZERO_CELSIUS,
        latent_heat=air.LATENT_HEAT,
        water_cp=water.SPECIFIC_HEAT,
        air_cp=air.enthalpy(water.ZERO_CELSIUS + 1.0, case["w_set"])
        - air.enthalpy(water.ZERO_CELSIUS, case["w_set"]),
    )
    model.append(text)


def _add_unreachable_set_point(model: Model, name: str, node: str) -> None:
    """Add the set point that EnergyPlus wants after a coil. This one never calls for cooling."""
    limits = model.document.add("ScheduleTypeLimits", f"{name} Limits")
    model.document.add(
        "Schedule:Constant", f"{name} Set Point", schedule_type_limits_name=limits.name, hourly_value=100
    )
    model.append(f"SetpointManager:Scheduled, {name} Manager, Temperature, {name} Set Point, {node};")


def _add_casing(model: Model, plan: Plan, names: n.Names) -> None:
    name = f"{names.coil} Casing"
    _add_unreachable_set_point(model, name, names.outlet)
    fields = {
        "control_type": "SetPoint",
        "air_inlet_node_name": plan.point.inlet,
        "air_outlet_node_name": names.outlet,
        "cooling_coil_object_type": "Coil:UserDefined",
        "cooling_coil_name": names.coil,
        "cooling_supply_air_flow_rate_method": "SupplyAirFlowRate",
        "cooling_supply_air_flow_rate": plan.case["air_in_m_flow"],  # unused, since the casing has no fan
    }
    model.document.add("AirLoopHVAC:UnitarySystem", name, fields)


def _add_sizing_marker(model: Model, names: n.Names, outlet: str) -> None:
    """Add a coil that is never on, so its ratings need only be valid. Fields go by name, since they move."""
    name, add = f"{names.coil} Sizing Marker", model.document.add
    _add_unreachable_set_point(model, name, outlet)
    off = add(
        "Schedule:Constant", f"{name} Off", schedule_type_limits_name=f"{name} Limits", hourly_value=0
    ).name
    model.append(f"Curve:Biquadratic, {name} Surface, 1, 0, 0, 0, 0, 0, -100, 100, -100, 100;")
    model.append(f"Curve:Quadratic, {name} Line, 1, 0, 0, 0, 2;")
    coil = {
        "availability_schedule_name": off,
        "gross_rated_total_cooling_capacity": 20.0,
        "gross_rated_sensible_heat_ratio": 0.75,
        "rated_air_flow_rate": 0.001,
        "air_inlet_node_name": names.outlet,
        "air_outlet_node_name": outlet,
        "total_cooling_capacity_function_of_temperature_curve_name": f"{name} Surface",
        "total_cooling_capacity_function_of_flow_fraction_curve_name": f"{name} Line",
        "energy_input_ratio_function_of_temperature_curve_name": f"{name} Surface",
        "energy_input_ratio_function_of_flow_fraction_curve_name": f"{name} Line",
        "part_load_fraction_correlation_curve_name": f"{name} Line",
    }
    add("Coil:Cooling:DX:SingleSpeed", name, coil)
    model.append(
        f"CoilSystem:Cooling:DX, {name}, {off}, {names.outlet}, {outlet}, {outlet}, "
        f"Coil:Cooling:DX:SingleSpeed, {name};"
    )


def _keep_warm_up_out(model: Model) -> None:
    """With an FMU, EnergyPlus 25.2 adds warm-up to all meters and tables, unless it is told to report it."""
    diagnostics = (model.all("Output:Diagnostics") or [model.document.add("Output:Diagnostics")])[0]
    if all(fold(entry.key) != fold("ReportDuringWarmup") for entry in diagnostics.diagnostics):
        diagnostics.diagnostics.append(key="ReportDuringWarmup")
