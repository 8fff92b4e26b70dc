"""The three runs side by side: energy, cost and CO2 of the whole building, with all equipment."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldfmu.baselines import dx_yardstick
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics import costs, ranges
from ldfmu.economics.equipment import RATED_COP
from ldfmu.energyplus_host import dx_table, objects
from ldfmu.energyplus_host.names import YARDSTICK
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import COMBUSTION_FUELS, RESOURCES, Run, unit_rates
from ldfmu.machine.duty import steady_state
from ldfmu.units.definitions import HOUR, KWH

DRIVERS: dict[str, objects.Driver] = {"yardstick": "yardstick", "desiccant": "api"}  # by the name of the run
_END_USES = {
    "Cooling": ("Cooling", "HeatRejection"),
    "Heating": ("Heating", "Humidifier", "HeatRecovery"),
    "Fans and pumps": ("Fans", "Pumps"),
}


def _rates(case: Case, resource: str) -> tuple[float, float]:
    """The case's price and CO2 for a kWh of one of EnergyPlus's resources."""
    carrier = (
        "fuel"
        if resource in COMBUSTION_FUELS
        else "district_heat"
        if "Heating" in resource
        else "electricity"
    )
    share = 1.0 / case["chiller_cop"] if resource == "DistrictCooling" else 1.0
    return share * case[f"price_{carrier}"], share * case[f"co2_{carrier}"]


def _resource_of(meter: str) -> str:
    """The resource that a tariff's meter covers, or for any other meter its own name."""
    whole = meter.removesuffix(":FACILITY")
    by_name = {resource.upper(): resource for resource in (*RESOURCES, "Water")}
    aliases = {"ELECTRICITYPURCHASED": "Electricity", "ELECTRICITYNET": "Electricity", "MAINSWATER": "Water"}
    return (by_name | aliases).get(whole, meter)


def _running_costs(case: Case, run: Run) -> tuple[dict[str, float], list[str]]:
    """By resource, and those that the model's tariffs have priced. The case prices the rest."""
    by_tariff: dict[str, float] = {}
    for meter, cost in run.tariffs.items():
        by_tariff[_resource_of(meter)] = by_tariff.get(_resource_of(meter), 0.0) + cost
    by_case = {
        resource: run.energy("{}:Facility", [resource]) * _rates(case, resource)[0] for resource in RESOURCES
    }
    demand = costs.billed_demand(run.power, run.month, costs.years_in(len(run.power)))
    by_case["Electricity"] += demand * case["price_demand"]
    by_case["Water"] = run.totals.get("Water:Facility", 0.0) * case["price_water"]
    return {name: cost for name, cost in (by_case | by_tariff).items() if cost}, list(by_tariff)


class _Added(NamedTuple):
    """What a unit, or the yardstick in its place, adds to the building."""

    heat: Array  # W in each hour, on its source
    heat_source: str
    recovered_heat: Array  # W, of the yardstick's reheat
    machine_cost: float  # installed, of the desiccant machine alone
    plant_cost: float  # installed, of the coils and sources


def _added(plan: Plan, folder: Path, driver: objects.Driver) -> _Added:
    """A source on a loop of the model is priced as the case's own, for the capacity that it has to add."""
    case, yardstick = plan.case, driver == "yardstick"
    hourly = unit_rates(folder, plan.names._replace(kind=YARDSTICK) if yardstick else plan.names)
    heat, cool = np.maximum(hourly["Q_heat_W"], 0.0), np.maximum(hourly["Q_cool_W"], 0.0)
    source, cop = objects.heat_source(plan, driver), objects.chiller_cop(plan, driver) or RATED_COP
    coil_rating, machine, coils = costs.peak_kW(heat) + costs.peak_kW(cool), 0.0, 0.0
    if objects.is_dx(plan, driver):
        installed = dx_yardstick.installed_costs(case, dx_table.sized_unit(plan), coil_rating)
        return _Added(0.0 * heat, source, 0.0 * heat, 0.0, sum(installed.values()))
    if yardstick:
        coils = case["capital_coil"] * coil_rating + sum(costs.recovery_costs(case).values())
        coils += case["capital_wrap_around"] * case["air_in_m_flow"] * bool(case["yardstick_wrap_around"])
    else:
        first = steady_state(case.system.unit, case.starts, duration=0.0)
        salt = sum(first[f"M_{s}"] * first[f"x_{s}"] for s in case.system.sumps)
        machine = sum(costs.machine_costs(case, hourly, salt).values())
        if case.system.cools_air:
            at_design = steady_state(case.system.unit, case.starts | plan.design_point)
            coils = case["capital_coil"] * at_design["Q_coil"] / 1e3
    recovered, chilled = heat * (source == "recovered"), cool * objects.has_chiller(plan, driver)
    loads = costs.Loads(chilled, np.maximum(cool + chilled / cop - recovered, 0.0), heat - recovered)
    sources = sum(costs.capital_costs(case, loads, source).values())
    return _Added(loads.heat_source, source, recovered, machine, coils + sources)


def _cost_of_buying(case: Case, reheat: Array, years: float) -> float:
    """What reheat [W in each hour] would add to a year if the case's source made it, at the case's prices."""
    source, kWh = case.chosen("heat_source"), float(reheat.sum()) * HOUR / KWH
    carrier, efficiency = costs.heat_carrier(case, source)
    to_reject = case["tower_power_share"] * case["price_electricity"]
    to_reject += KWH * costs.tower_water(case) * case["price_water"]
    installed = sum(costs.capital_costs(case, costs.Loads(0.0 * reheat, reheat, reheat), source).values())
    return kWh * (case[f"price_{carrier}"] / efficiency + to_reject) / years + installed * costs.yearly_share(
        case
    )


def _figures(case: Case, run: Run, as_is: Run, duties: Sequence[_Added], years: float) -> dict[str, Any]:
    waste_heat = sum(
        float(each.heat.sum()) * HOUR / KWH for each in duties if each.heat_source == "waste_heat"
    )
    running, by_tariff = _running_costs(case, run)
    if waste_heat:
        running["Waste heat"] = waste_heat * case["price_waste_heat"]
    saved = (as_is.coil_capacity - run.coil_capacity) / 1e3
    capital = sum(each.machine_cost + each.plant_cost for each in duties)
    capital -= saved * (case["capital_chiller"] + case["capital_coil"])
    energy = {resource: run.energy("{}:Facility", [resource]) for resource in RESOURCES}
    end_uses = {name: sum(run.energy(f"{use}:{{}}") for use in uses) for name, uses in _END_USES.items()}
    end_uses["Other"] = sum(energy.values()) - sum(end_uses.values())
    end_uses["Heating"] += waste_heat
    humid, by_zone = run.humid_hours(occupied=True)
    return {
        "electricity_kWh": energy["Electricity"],
        "fuel_kWh": sum(energy.values()) - energy["Electricity"],
        "waste_heat_kWh": waste_heat,
        "water_m3": run.totals.get("Water:Facility", 0.0),
        "peak_electricity_kW": float(run.power.max()) / 1e3,
        "peak_added_heat_kW": float(np.max(sum((each.heat for each in duties), np.zeros(1)))) / 1e3,
        "cooling_capacity_kW": run.coil_capacity / 1e3,
        "cooling_capacity_saved_kW": saved,
        "co2_kg": sum(kWh * _rates(case, name)[1] for name, kWh in energy.items())
        + waste_heat * case["co2_waste_heat"],
        "running_cost": sum(running.values()),
        "capital_cost": capital,
        "machine_cost": sum(each.machine_cost for each in duties),
        "annual_cost": sum(running.values()) / years + capital * costs.yearly_share(case)
        if years >= 1.0
        else None,
        "occupied_hours": run.occupied_hours,
        "occupied_hours_above_60_rh": humid,
        "occupied_hours_above_60_rh_by_zone": by_zone,
        "unmet_cooling_hours": run.unmet_cooling_hours,
        "end_uses_kWh": end_uses,
        "running_costs": running,
        "priced_by_tariffs": by_tariff,
    }


def compare(
    plans: Sequence[Plan], runs: Mapping[str, Run], folders: Mapping[str, Path], hours: float
) -> dict[str, Any]:
    """Keys of summary.json. `runs` and `folders` go by "as_is", "yardstick" and "desiccant"."""
    added = {
        name: [_added(plan, folders[name], driver) for plan in plans] for name, driver in DRIVERS.items()
    }
    case, years = plans[0].case, costs.years_in(hours)
    compared = {
        name: _figures(case, run, runs["as_is"], added.get(name, ()), years) for name, run in runs.items()
    }
    if years < 1.0:
        return {"compared": compared, "cheaper": None, "ranges": None, "bought_reheat_annual_cost": None}
    spans = ranges.saving_range([_savings(case, compared, years)], case["price_uncertainty"])
    buying = sum(_cost_of_buying(case, each.recovered_heat, years) for each in added["yardstick"])
    return {
        "compared": compared,
        "cheaper": ranges.cheaper_within(spans["annual_saving"]),
        "ranges": spans,
        "bought_reheat_annual_cost": compared["yardstick"]["annual_cost"] + buying,
    }


def _savings(case: Case, compared: Mapping[str, Mapping[str, Any]], years: float) -> dict[str, float]:
    """The yardstick's annual cost less the desiccant's, by the price that sets each part."""
    prices = {"Electricity": ranges.ELECTRICITY, "DistrictCooling": ranges.ELECTRICITY, "Water": ranges.WATER}
    savings: defaultdict[str, float] = defaultdict(float)
    for sign, run in ((1.0, compared["yardstick"]), (-1.0, compared["desiccant"])):
        for item, cost in run["running_costs"].items():
            savings[prices.get(item, ranges.HEAT)] += sign * cost / years
        savings[ranges.MACHINE] += sign * costs.yearly_share(case) * run["machine_cost"]
        savings[ranges.PLANT] += sign * costs.yearly_share(case) * (run["capital_cost"] - run["machine_cost"])
    return savings
