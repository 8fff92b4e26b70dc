"""The objects that the model gains for a unit, or for the baseline in its place. See the folder unit/."""

import functools
from collections import defaultdict
from pathlib import Path

import jinja2
import numpy as np

from ldfmu.core.jit import Array
from ldfmu.economics import equipment
from ldfmu.economics.plant import heat_carrier, tower_water, water_with_blowdown, wet_coil_penalty
from ldfmu.energyplus_host import names as n
from ldfmu.energyplus_host import tables
from ldfmu.energyplus_host.erl import refuse_taken_names, with_own_locals
from ldfmu.energyplus_host.humidistat import can_be_sensed
from ldfmu.energyplus_host.insertion import Component
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.plant import WaterLoop, add_demand_branch
from ldfmu.energyplus_host.rewiring import USER_COIL, Stage, rewire_air
from ldfmu.energyplus_host.sources import Driver, Sources, sources_of
from ldfmu.errors import suggestion
from ldfmu.export.native import fmi1_unit
from ldfmu.io.templates import template_environment
from ldfmu.machine.interface import EXHAUST_INPUTS, UNMET
from ldfmu.properties import air, water
from ldfmu.study import air_way
from ldfmu.study.charging import is_planned
from ldfmu.units.definitions import STANDARD_AIR
from ldfmu.variables.ports import COOLING_WATER

_FMU_DELAY = 2  # zone time steps by which EnergyPlus is late with an FMU's outputs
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
    inputs += ["w_set"] * bool(plan.limits or plan.overdries)
    inputs += ["charge"] * is_planned(plan.case)
    inputs += [f"{loop.side.port}_{what}" for loop in plan.options.water_loops for what in ("T", "m_flow")]
    return list(dict.fromkeys(inputs))


def readings_of(plan: Plan) -> dict[str, tuple[str, str]]:
    """Return those of READINGS that the unit has."""
    return {name: each for name, each in n.READINGS.items() if name in plan.case.system.unit.by_name}


def has_own_supply_T(plan: Plan) -> bool:
    """Return whether the unit's outlet lies off the line from its inlet to fully dried air."""
    return plan.case.system.cools_air or plan.case.has("exhaust_recovery")


def _water_loops(plan: Plan, driver: Driver, sources: Sources) -> list[WaterLoop]:
    """Return the model's loops that serve it. A baseline takes only heat from one."""
    heated = any(each.source == "loop" for each in sources.heating)
    loops = plan.options.water_loops
    return [loop for loop in loops if driver != "yardstick" or (loop.side is n.HOT_SIDE and heated)]


def _parts(plan: Plan, driver: Driver) -> dict[str, list[str]]:
    """Return the parts of the air's way that stand "before" and "after" the unit or the baseline."""
    case, ours = plan.case, driver != "yardstick"
    wanted = {
        "before": {
            "precooling": ours and "precool_T" in case.given,
            "cooler": not ours and plan.baseline_has_cooler,
        },
        "after": {"cooler": ours and case.has("evaporative_cooler"), "heater": "heat_to_T" in case.given},
    }
    return {place: [part for part, there in parts.items() if there] for place, parts in wanted.items()}


def _stages(plan: Plan, names: n.Names, parts: dict[str, list[str]], *, wheel: bool) -> dict[str, Stage]:
    """Return the components in the order of the flow, by "before", "unit", "wheel" and "after"."""
    wanted = [
        ("before", USER_COIL, " Precooling", " Precooling Node", parts["before"]),
        ("unit", USER_COIL, "", " Outlet Node", True),
        ("wheel", "Dehumidifier:Desiccant:NoFans", " Wheel", " Wheel Node", wheel),
        ("after", USER_COIL, " Conditioning", " Conditioning Node", parts["after"]),
    ]
    stages, inlet = {}, plan.point.inlet
    for place, kind, name, outlet, there in wanted:
        if there:
            stages[place] = Stage(Component(kind, names.coil + name), inlet, inlet := names.coil + outlet)
    return stages


def _extra_flows(parts: dict[str, list[str]], *, wheel: bool) -> dict[str, n.Flow]:
    by_part = {
        "precooling": ["Q_precool", "P_air_way"],
        "cooler": ["evaporated", "P_air_way"],
        "heater": ["Q_heating"],
    }
    keys = [key for place in parts.values() for part in place for key in by_part[part]] + ["Q_top_up"] * wheel
    return {key: n.EXTRA_FLOWS[key] for key in keys}


def _metered(plan: Plan, sources: Sources, extras: dict[str, n.Flow]) -> dict[str, str]:
    """Return Erl for what a step adds to "water" and to keys of METERS. sources.idf.jinja sets its terms."""
    case, erl = plan.case, plan.names.erl
    terms = defaultdict(list, fans_and_pumps=[f"{erl}E_electric"])
    if "P_air_way" in extras:
        terms["air_way"].append(f"{erl}E_air_way")
    for number, heating in enumerate(sources.heating, start=1):
        if (carrier := heat_carrier(case, heating.source)[0]) in n.METERS:
            terms[carrier].append(f"Bought{number}")
    if sources.chilling:
        terms["chiller"].append("Compressors")
    if sources.has_tower:
        terms["tower"].append(f"(Rejected * {_number(case['tower_power_share'])})")
        terms["water"].append(f"(Rejected * {_number(tower_water(case))})")
    if "evaporated" in extras:
        terms["water"].append(f"({erl}M_evaporated * {_number(water_with_blowdown(case))})")
    return {key: " + ".join(each) for key, each in terms.items()}


def _number(value: float) -> str:
    """Return a number as text without an exponent, which Erl cannot read."""
    return np.format_float_positional(float(value), trim="0")


@functools.cache
def _template() -> jinja2.Template:
    environment = template_environment(Path(__file__).with_name("unit"), html=False)
    environment.filters["number"] = _number
    environment.globals |= {
        "equipment": equipment,
        "air_way": air_way,
        "celsius": water.ZERO_CELSIUS,
        "latent_heat": air.LATENT_HEAT,
        "water_cp": water.SPECIFIC_HEAT,
        "unmet": UNMET,
        "standard_air": STANDARD_AIR,
    }
    return environment.get_template("unit.idf.jinja")


def add_unit(
    model: Model, plan: Plan, driver: Driver, *, marker: bool = False, charge: Array | None = None
) -> None:
    """Add a unit's objects to the model, or its baseline's. `marker` is as for `rewire_air`.

    `charge` is a storage machine's input for each hour of the year. Without it, the tanks are kept full.
    """
    baseline, case, sources = driver == "yardstick", plan.case, sources_of(plan, driver)
    names = plan.names._replace(kind=n.YARDSTICK) if baseline else plan.names
    wheel, parts, loops = (
        baseline and plan.yardstick.wheel,
        _parts(plan, driver),
        _water_loops(plan, driver, sources),
    )
    stages, extras = _stages(plan, names, parts, wheel=bool(wheel)), _extra_flows(parts, wheel=bool(wheel))
    metered, shared = _metered(plan, sources, extras), ("p", *EXHAUST_INPUTS)
    nodes = rewire_air(model, plan.point, names, list(stages.values()), marker=marker)
    for loop in loops:
        add_demand_branch(model, loop, f"{loop.side.component(names)} Branch")
    if driver == "fmu":
        _keep_warm_up_out(model)
    if marker:
        _add_sizing_marker(model, names, list(stages.values())[-1].outlet, nodes.marker_outlet)
    for stage in stages.values() if plan.point.mounting == "central_list" else ():
        if stage.component.kind == USER_COIL:
            _add_casing(model, plan, stage)
    if charge is not None:
        _add_charging_plan(model, names, charge, _FMU_DELAY * (driver == "fmu"))
    has_cooler = "evaporated" in extras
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
        stages=stages,
        parts=parts,
        loops=loops,
        air=n.AIR,
        boundary=[name for name in boundary_of(plan) if not baseline or name in shared],
        planned=charge is not None,
        ratios=tables.input_ratios(plan) if baseline and not sources.chilling else None,
        wheel=wheel,
        lookups={
            **({"Cooler": tables.cooler_table(plan)} if has_cooler else {}),
            **({"Wheel": tables.precooling_table(plan)} if wheel else {}),
        },
        cooler=has_cooler and air_way.cooler_of(case),
        overdries=plan.overdries and not baseline,
        own_supply_T=has_own_supply_T(plan),
        flows=n.YARDSTICK_FLOWS if baseline else n.FLOWS,
        extras=extras,
        meters={n.METERS[key]: amount for key, amount in metered.items() if key in n.METERS},
        sources=sources,
        efficiencies=[heat_carrier(case, heating.source)[1] for heating in sources.heating],
        tower_water=metered.get("water"),
        readings={} if baseline else readings_of(plan),
        tallies=n.TALLIES,
        sensed_zones=list(filter(can_be_sensed, plan.zones)) if baseline or has_cooler else [],
        reheater=(baseline or has_cooler) and plan.reheater,
        fmu=names.file(case.system.unit.name, ".fmu"),
        fmu_inlet=fmi1_unit.INLET,
        fmu_outputs=fmi1_unit.outputs_of(case.system.unit),
        wet_coil_dp=wet_coil_penalty(case),
        air_cp=air.enthalpy(water.ZERO_CELSIUS + 1.0, case["w_set"])
        - air.enthalpy(water.ZERO_CELSIUS, case["w_set"]),
    )
    refuse_taken_names(model, text, names.coil)
    model.append(with_own_locals(text, names.erl))


def _add_charging_plan(model: Model, names: n.Names, charge: Array, early: int) -> None:
    """Add a schedule of the input `charge`, `early` zone time steps before its hours."""
    name, file, steps = f"{names.coil} Charge", names.file("charge", ".csv"), model.steps_per_hour
    model.added_files[file] = "".join(f"{value:g}\n" for value in np.roll(np.repeat(charge, steps), -early))
    model.append(f"ScheduleTypeLimits, {name} Limits;")
    model.append(
        f"Schedule:File, {name}, {name} Limits, {file}, 1, 0, {len(charge)}, Comma, No, {60 // steps}, No;"
    )


def _add_unreachable_set_point(model: Model, name: str, node: str) -> None:
    """Add the set point that EnergyPlus wants after a coil. This one never calls for cooling."""
    limits = model.document.add("ScheduleTypeLimits", f"{name} Limits")
    model.document.add(
        "Schedule:Constant", f"{name} Set Point", schedule_type_limits_name=limits.name, hourly_value=100
    )
    model.append(f"SetpointManager:Scheduled, {name} Manager, Temperature, {name} Set Point, {node};")


def _add_casing(model: Model, plan: Plan, stage: Stage) -> None:
    name = f"{stage.component.name} Casing"
    _add_unreachable_set_point(model, name, stage.outlet)
    fields = {
        "control_type": "SetPoint",
        "air_inlet_node_name": stage.inlet,
        "air_outlet_node_name": stage.outlet,
        "cooling_coil_object_type": "Coil:UserDefined",
        "cooling_coil_name": stage.component.name,
        "cooling_supply_air_flow_rate_method": "SupplyAirFlowRate",
        "cooling_supply_air_flow_rate": plan.case["air_in_m_flow"],  # unused, since the casing has no fan
    }
    model.document.add("AirLoopHVAC:UnitarySystem", name, fields)


def _add_sizing_marker(model: Model, names: n.Names, inlet: str, outlet: str) -> None:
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
        "air_inlet_node_name": inlet,
        "air_outlet_node_name": outlet,
        "total_cooling_capacity_function_of_temperature_curve_name": f"{name} Surface",
        "total_cooling_capacity_function_of_flow_fraction_curve_name": f"{name} Line",
        "energy_input_ratio_function_of_temperature_curve_name": f"{name} Surface",
        "energy_input_ratio_function_of_flow_fraction_curve_name": f"{name} Line",
        "part_load_fraction_correlation_curve_name": f"{name} Line",
    }
    add("Coil:Cooling:DX:SingleSpeed", name, coil)
    model.append(
        f"CoilSystem:Cooling:DX, {name}, {off}, {inlet}, {outlet}, {outlet}, "
        f"Coil:Cooling:DX:SingleSpeed, {name};"
    )


def _keep_warm_up_out(model: Model) -> None:
    """With an FMU, EnergyPlus 25.2 adds warm-up to all meters and tables, unless it is told to report it."""
    diagnostics = (model.all("Output:Diagnostics") or [model.document.add("Output:Diagnostics")])[0]
    if all(fold(entry.key) != fold("ReportDuringWarmup") for entry in diagnostics.diagnostics):
        diagnostics.diagnostics.append(key="ReportDuringWarmup")
