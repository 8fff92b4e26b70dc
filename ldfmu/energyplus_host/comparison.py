"""The ledger of each of the three runs, with the whole building and all added equipment, side by side."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import RATED_COP
from ldfmu.economics.ledger import Ledger, Meter, peak_kW
from ldfmu.economics.plant import Loads, heat_carrier, source_costs, tower_water
from ldfmu.economics.ranges import cheaper_within, saving_range, savings_of
from ldfmu.energyplus_host import objects
from ldfmu.energyplus_host.names import YARDSTICK
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import COMBUSTION_FUELS, RESOURCES, Run, unit_rates
from ldfmu.machine.duty import steady_state
from ldfmu.parts.recovery import wheel_costs
from ldfmu.units.definitions import HOUR

DRIVERS: dict[str, objects.Driver] = {"yardstick": "yardstick", "desiccant": "api"}  # by the name of the run
_END_USES = {
    "Cooling": ("Cooling", "HeatRejection"),
    "Heating": ("Heating", "Humidifier", "HeatRecovery"),
    "Fans and pumps": ("Fans", "Pumps"),
}
# The names of the ledger's meters in summary.json, where they differ. EnergyPlus's resources go by theirs.
_SHOWN = {"electricity": "Electricity", "demand": "Electricity", "water": "Water", "waste_heat": "Waste heat"}
_METERS = {name.upper(): name for name in RESOURCES} | dict.fromkeys(("WATER", "MAINSWATER"), "water")
_METERS |= dict.fromkeys(("ELECTRICITY", "ELECTRICITYPURCHASED", "ELECTRICITYNET"), "electricity")


class _Added(NamedTuple):
    """What a unit, or the yardstick in its place, adds to the building."""

    heat: Array  # W in each hour, on its source
    heat_source: str
    recovered_heat: Array  # W, of the yardstick's reheat
    machine: dict[str, float]  # installed costs of the desiccant machine
    plant: dict[str, float]  # those of the coils and the sources


def _added(plan: Plan, folder: Path, driver: objects.Driver) -> _Added:
    """Price the equipment. A source on the model's loop counts as the case's own, for the capacity added."""
    case, yardstick = plan.case, driver == "yardstick"
    hourly = unit_rates(folder, plan.names._replace(kind=YARDSTICK) if yardstick else plan.names)
    heat, cool = np.maximum(hourly["Q_heat_W"], 0.0), np.maximum(hourly["Q_cool_W"], 0.0)
    source, cop = objects.heat_source(plan, driver), objects.chiller_cop(plan, driver) or RATED_COP
    machine, plant = {}, {}
    if yardstick:
        plant = plan.yardstick.installed_costs(cool, heat) | wheel_costs(case, case)
    else:
        machine = case.system.installed_costs(case.machine, hourly, case)
        if case.system.cools_air:
            at_design = steady_state(case.system.unit, case.starts | plan.design_point)
            plant = {"coils": case["capital_coil"] * at_design["Q_coil"] / 1e3}
    if not objects.has_water_plant(plan, driver):
        return _Added(0.0 * heat, source, 0.0 * heat, machine, plant)
    recovered, chilled = heat * (source == "recovered"), cool * objects.has_chiller(plan, driver)
    loads = Loads(chilled, np.maximum(cool + chilled / cop - recovered, 0.0), heat - recovered)
    return _Added(loads.heat_source, source, recovered, machine, plant | source_costs(case, loads, source))


def _meter(case: Case, resource: str, rate: Array) -> Meter:
    """Return the meter of one of EnergyPlus's resources. District cooling is priced as a chiller's."""
    if resource == "DistrictCooling":
        return Meter("electricity", rate, 1.0 / case["chiller_cop"])
    heat = "fuel" if resource in COMBUSTION_FUELS else "district_heat"
    return Meter(resource.lower() if resource in ("Electricity", "Water") else heat, rate)


def _ledger(case: Case, run: Run, added: Sequence[_Added], coils_saved: float) -> Ledger:
    """Fill in the ledger of one run. `coils_saved` [kW] is the cooling that is no longer installed."""
    nothing = np.zeros(len(run.month))
    rates = run.rates | {"Water": run.rates.get("Water", nothing)}
    meters = {_METERS[name.upper()]: _meter(case, name, rate) for name, rate in rates.items()}
    waste_heat = sum((each.heat for each in added if each.heat_source == "waste_heat"), nothing)
    installed = defaultdict(
        float, coils=-coils_saved * case["capital_coil"], chiller=-coils_saved * case["capital_chiller"]
    )
    for each in added:
        for item, cost in (each.machine | each.plant).items():
            installed[item] += cost
    bills: defaultdict[str, float] = defaultdict(float)
    for meter, cost in run.tariffs.items():
        bills[_METERS.get(meter.removesuffix(":FACILITY"), meter)] += cost
    return Ledger(
        case, HOUR, run.month, meters | {"waste_heat": Meter("waste_heat", waste_heat)}, installed, bills
    )


def _with_bought_reheat(ledger: Ledger, added: Sequence[_Added]) -> Ledger:
    """Return the yardstick's ledger if the case's source made its reheat, at the case's prices."""
    case, meters, installed = ledger.case, dict(ledger.meters), dict(ledger.installed)
    source, reheat = case.chosen("heat_source"), np.sum([each.recovered_heat for each in added], axis=0)
    carrier, efficiency = heat_carrier(case, source)
    meters["reheat"] = Meter(carrier, reheat / efficiency)
    # The tower now has to reject that heat.
    meters["its tower"] = Meter("electricity", reheat * case["tower_power_share"])
    meters["its water"] = Meter("water", reheat * tower_water(case))
    for heat in (each.recovered_heat for each in added):
        for item, cost in source_costs(case, Loads(0.0 * heat, heat, heat), source).items():
            installed[item] = installed.get(item, 0.0) + cost
    return replace(ledger, meters=meters, installed=installed)


def _figures(ledger: Ledger, run: Run, added: Sequence[_Added], coils_saved: float) -> dict[str, Any]:
    running: defaultdict[str, float] = defaultdict(float)
    for name, cost in ledger.running_costs.items():
        running[_SHOWN.get(name, name)] += cost
    energy, waste_heat = run.energy("{}:Facility"), ledger.amount("waste_heat")
    end_uses = {name: sum(run.energy(f"{use}:{{}}") for use in uses) for name, uses in _END_USES.items()}
    end_uses["Other"] = energy - sum(end_uses.values())
    end_uses["Heating"] += waste_heat
    humid, by_zone = run.humid_hours(occupied=True)
    return {
        "electricity_kWh": ledger.amount("electricity"),
        "fuel_kWh": sum(map(ledger.amount, RESOURCES)),
        "waste_heat_kWh": waste_heat,
        "water_m3": ledger.amount("water"),
        "peak_electricity_kW": peak_kW(ledger.power),
        "peak_added_heat_kW": peak_kW(sum((each.heat for each in added), np.zeros(1))),
        "cooling_capacity_kW": run.coil_capacity / 1e3,
        "cooling_capacity_saved_kW": coils_saved,
        **{key: ledger.totals[key] for key in ("co2_kg", "running_cost", "capital_cost")},
        "machine_cost": sum(sum(each.machine.values()) for each in added),
        "annual_cost": ledger.totals["annual_cost"] if ledger.years >= 1.0 else None,
        "occupied_hours": run.occupied_hours,
        "occupied_hours_above_60_rh": humid,
        "occupied_hours_above_60_rh_by_zone": by_zone,
        "unmet_cooling_hours": run.unmet_cooling_hours,
        "end_uses_kWh": end_uses,
        "running_costs": {
            name: cost for name, cost in running.items() if cost or (name == "Waste heat" and waste_heat)
        },
        "priced_by_tariffs": [_SHOWN.get(name, name) for name in ledger.bills],
    }


def compare(plans: Sequence[Plan], runs: Mapping[str, Run], folders: Mapping[str, Path]) -> dict[str, Any]:
    """Return keys of summary.json. `runs` and `folders` go by "as_is", "yardstick" and "desiccant"."""
    case, ledgers, compared, added = plans[0].case, {}, {}, {}
    for name, run in runs.items():
        added[name] = [_added(plan, folders[name], DRIVERS[name]) for plan in plans if name in DRIVERS]
        coils_saved = (runs["as_is"].coil_capacity - run.coil_capacity) / 1e3
        ledgers[name] = _ledger(case, run, added[name], coils_saved)
        compared[name] = _figures(ledgers[name], run, added[name], coils_saved)
    found = {"yardstick": plans[0].yardstick.words, "compared": compared}
    if ledgers["desiccant"].years < 1.0:
        return found | dict.fromkeys(("cheaper", "ranges", "bought_reheat_annual_cost"))
    ranges = saving_range([savings_of(ledgers["desiccant"], ledgers["yardstick"])], case["price_uncertainty"])
    buying = _with_bought_reheat(ledgers["yardstick"], added["yardstick"]).totals["annual_cost"]
    return found | {"cheaper": cheaper_within(ranges), "ranges": ranges, "bought_reheat_annual_cost": buying}
