"""The ledger of each of the three runs, with the whole building and all added equipment, side by side."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldfmu.baselines.registry import WITH_WHEEL
from ldfmu.case.reading import TARIFF_REPLACES, Case
from ldfmu.core.jit import Array
from ldfmu.economics.ledger import Ledger, Meter, peak_kW, quotation_key, years_of
from ldfmu.economics.plant import Loads, heat_carrier, source_costs, tower_water
from ldfmu.economics.ranges import cheaper_within, saving_range, savings_of
from ldfmu.economics.tariff import Billing
from ldfmu.energyplus_host.bills import ModelBill, counted_once
from ldfmu.energyplus_host.humidistat import HUMID
from ldfmu.energyplus_host.names import YARDSTICK
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import COMBUSTION_FUELS, RESOURCES, Run, unit_rates
from ldfmu.energyplus_host.sources import sources_of
from ldfmu.machine.duty import steady_state
from ldfmu.parts.recovery import wheel_costs
from ldfmu.study.air_way import cooler_cost
from ldfmu.study.bill import cost_cautions
from ldfmu.units.definitions import HOUR
from ldfmu.weather import Weather

_END_USES = {
    "Cooling": ("Cooling", "HeatRejection"),
    "Heating": ("Heating", "Humidifier", "HeatRecovery"),
    "Fans and pumps": ("Fans", "Pumps"),
}
# The names of the ledger's meters in summary.json, where they differ. EnergyPlus's resources go by theirs.
_SHOWN = {"electricity": "Electricity", "demand": "Electricity", "water": "Water", "waste_heat": "Waste heat"}
_METERS = {name.upper(): name for name in RESOURCES} | dict.fromkeys(("WATER", "MAINSWATER"), "water")
_METERS |= dict.fromkeys(("ELECTRICITY", "ELECTRICITYPURCHASED", "ELECTRICITYNET"), "electricity")
# The keys of a case that price each meter. If the case gives one, the model's tariffs for it do not count.
_PRICE_KEYS = {
    **dict.fromkeys(
        ("electricity", "ELECTRICITYSURPLUSSOLD"), ("tariff", "price_electricity", "price_demand")
    ),
    **dict.fromkeys(COMBUSTION_FUELS, ("price_fuel",)),
    **dict.fromkeys(("DistrictHeatingWater", "DistrictHeatingSteam"), ("price_district_heat",)),
    "water": ("price_water",),
}


class _Added(NamedTuple):
    """What a unit, or the baseline in its place, adds to the building."""

    heat: dict[str, Array]  # W in each hour, by its source. The baseline's reheat may be "recovered".
    machine: dict[str, float]  # installed costs of the desiccant machine
    plant: dict[str, float]  # those of the coils and the sources


def _added(plan: Plan, folders: Sequence[Path], *, baseline: bool) -> _Added:
    """Price the equipment. A source on the model's loop counts as the case's own, for the capacity added."""
    case, sources = plan.case, sources_of(plan, "yardstick" if baseline else "api")
    rates = unit_rates(folders, plan.names._replace(kind=YARDSTICK) if baseline else plan.names)
    loads = {name: np.maximum(rate, 0.0) for name, rate in rates.items()}
    machine, nothing = {}, 0.0 * loads["Q_heat"]
    costs = [{"coils": case["capital_coil"] * (peak_kW(loads["Q_precool"]) + peak_kW(loads["Q_heating"]))}]
    if not baseline:
        hourly = {f"{name}_W": rate for name, rate in rates.items()}
        machine = case.system.installed_costs(plan.machine.machine, hourly, case)
        if case.system.cools_air:
            at_design = steady_state(case.system.unit, plan.machine.starts | plan.design_point)
            costs.append({"coils": case["capital_coil"] * at_design["Q_coil"] / 1e3})
    elif wheel := plan.yardstick.wheel:
        costs += [plan.yardstick.installed_costs(loads["Q_cool"], nothing), wheel.cost]
        costs.append({"regeneration_heater": case["capital_boiler"] * peak_kW(loads["Q_top_up"])})
    else:
        costs.append(plan.yardstick.installed_costs(loads["Q_cool"], loads["Q_heat"]))
    if baseline:
        costs.append(wheel_costs(case, case))
    if plan.baseline_has_cooler or not baseline:
        costs.append(cooler_cost(case))
    heat: dict[str, Array] = {}
    for heating in sources.heating:
        heat[heating.source] = heat.get(heating.source, nothing) + loads[heating.load]
    # A unit on the model's cooling loop needs as much more tower as one that has its own.
    chilled_by_chiller = any(each.load == "Q_cool" for each in sources.chilling)
    chilled, rejected = nothing, nothing if chilled_by_chiller or baseline else loads["Q_cool"]
    for chiller in sources.chilling:
        if chiller.air_cooled:
            costs.append({"chiller": case["capital_air_cooled_chiller"] * peak_kW(loads[chiller.load])})
        else:
            chilled = chilled + loads[chiller.load]
            rejected = rejected + loads[chiller.load] * (1.0 + 1.0 / (chiller.cop or chiller.kind.rated_cop))
    rejected = np.maximum(rejected - heat.get("recovered", nothing), 0.0)
    costs.append(source_costs(case, Loads(chilled, rejected, nothing), "boiler"))
    costs += [source_costs(case, Loads(nothing, nothing, heat[by]), by) for by in heat if by != "recovered"]
    return _Added(heat, machine, _summed(costs))


def _summed(costs: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {item: sum(each.get(item, 0.0) for each in costs) for listed in costs for item in listed}


def _heat(added: Sequence[_Added], source: str, nothing: Array) -> Array:
    return sum((each.heat.get(source, nothing) for each in added), nothing)


def _replaced_cost(plans: Sequence[Plan]) -> dict[str, float]:
    """Return the installed cost of the model's replaced wheels, as of the baseline solid_wheel.

    Overcooling is only a way to control coils that stay, and ldfmu has no price for a zone's dehumidifier.
    """
    wheels = [plan for plan in plans if any(each.way == "wheel" for each in plan.replaced)]
    if wheels and (quoted := wheels[0].case.given.get(quotation_key(WITH_WHEEL.name))) is not None:
        return {"quotation": quoted}
    costs = []
    for plan in wheels:
        case = plan.case.changed({"baselines": [*(kind.name for kind in plan.case.rivals), WITH_WHEEL.name]})
        costs.append(wheel.cost if (wheel := WITH_WHEEL(case, plan.yardstick.task).wheel) else {})
    return _summed(costs)


def _meter(case: Case, resource: str, rate: Array) -> Meter:
    """Return the meter of one of EnergyPlus's resources. District cooling is priced as a chiller's."""
    if resource == "DistrictCooling":
        return Meter("electricity", rate, 1.0 / case["chiller_cop"])
    heat = "fuel" if resource in COMBUSTION_FUELS else "district_heat"
    return Meter(resource.lower() if resource in ("Electricity", "Water") else heat, rate)


def price_keys(resource: str) -> tuple[str, ...]:
    """Return the keys of a case that price one of EnergyPlus's resources."""
    return _PRICE_KEYS.get(_METERS.get(resource.upper(), resource), ())


def _given_keys(case: Case, bill: ModelBill) -> list[str]:
    """Return the keys of the case that take the place of one of the model's bills."""
    return [key for key in price_keys(bill.resource) if key in case]


def _ledger(case: Case, run: Run, year: Weather, added: Sequence[_Added]) -> Ledger:
    """Fill in the ledger of one run, with the model's tariffs where the case gives no price."""
    month, nothing = run.calendar.month, np.zeros(len(run.calendar.month))
    rates = run.rates | {"Water": run.rates.get("Water", nothing)}
    meters = {_METERS[name.upper()]: _meter(case, name, rate) for name, rate in rates.items()}
    meters["waste_heat"] = Meter("waste_heat", _heat(added, "waste_heat", nothing))
    hours = run.calendar.laid_on(year)
    installed = _summed([costs for each in added for costs in (each.machine, each.plant)])
    billing = Billing(case.tariff, hours, years_of(hours)) if case.tariff else None
    ledger = Ledger(case, HOUR, month, meters, installed, billing=billing, whole_meter=True)
    bills: defaultdict[str, float] = defaultdict(float)
    rest: dict[str, Meter] = {}  # of a resource that is billed in part
    for bill in counted_once([each for each in run.bills if not _given_keys(case, each)], _METERS)[0]:
        bills[name := _METERS.get(bill.resource, bill.resource)] += bill.cost
        if bill.part is not None and name in meters:
            whole = rest.get(name, meters[name])
            rest[name] = whole._replace(rate=np.maximum(whole.rate - bill.part, 0.0))
    of_rest = replace(ledger, meters=meters | rest).running_costs
    for name in rest:
        bills[name] += of_rest[name] + of_rest["demand"] * (name == "electricity")
    return replace(ledger, bills=bills)


def _with_bought_reheat(ledger: Ledger, added: Sequence[_Added], *, has_tower: bool) -> Ledger:
    """Return the baseline's ledger if the case's source made its reheat, at the case's prices."""
    case, meters, nothing = ledger.case, dict(ledger.meters), 0.0 * ledger.power
    source, reheat = case.chosen("heat_source"), _heat(added, "recovered", nothing)
    carrier, efficiency = heat_carrier(case, source)
    meters["reheat"] = Meter(carrier, reheat / efficiency)
    # The tower now has to reject that heat.
    meters["its tower"] = Meter("electricity", reheat * case["tower_power_share"] * has_tower)
    meters["its water"] = Meter("water", reheat * tower_water(case) * has_tower)
    heats = [each.heat.get("recovered", nothing) for each in added]
    more = [source_costs(case, Loads(nothing, heat * has_tower, heat), source) for heat in heats]
    return replace(ledger, meters=meters, installed=_summed([ledger.installed, *more]))


def _figures(ledger: Ledger, run: Run, added: Sequence[_Added], coils_saved: float) -> dict[str, Any]:
    running: defaultdict[str, float] = defaultdict(float)
    for name, cost in ledger.running_costs.items():
        running[_SHOWN.get(name, name)] += cost
    energy, waste_heat = run.energy("{}:Facility"), ledger.amount("waste_heat")
    end_uses = {name: sum(run.energy(f"{use}:{{}}") for use in uses) for name, uses in _END_USES.items()}
    end_uses["Other"] = energy - sum(end_uses.values())
    end_uses["Heating"] += waste_heat
    (above_60, by_zone_60), (humid, by_zone) = (run.humid_hours(at, occupied=True) for at in (HUMID, None))
    bought = [heat for each in added for source, heat in each.heat.items() if source != "recovered"]
    return {
        "electricity_kWh": ledger.amount("electricity"),
        "fuel_kWh": sum(map(ledger.amount, RESOURCES)),
        "waste_heat_kWh": waste_heat,
        "water_m3": ledger.amount("water"),
        "peak_electricity_kW": peak_kW(ledger.power),
        "peak_added_heat_kW": peak_kW(sum(bought, np.zeros(1))),
        "cooling_capacity_kW": run.coil_capacity / 1e3,
        "cooling_capacity_saved_kW": coils_saved,
        **{key: ledger.totals[key] for key in ("co2_kg", "running_cost", "capital_cost")},
        "machine_cost": sum(sum(each.machine.values()) for each in added),
        "annual_cost": ledger.totals["annual_cost"] if ledger.years >= 1.0 else None,
        "occupied_hours": run.occupied_hours,
        "occupied_hours_above_60_rh": above_60,
        "occupied_hours_above_60_rh_by_zone": by_zone_60,
        "occupied_hours_above_limit": humid,
        "occupied_hours_above_limit_by_zone": by_zone,
        "unmet_cooling_hours": run.unmet_cooling_hours,
        "end_uses_kWh": end_uses,
        "running_costs": {
            name: cost for name, cost in running.items() if cost or (name == "Waste heat" and waste_heat)
        },
        "priced_by_tariffs": [_SHOWN.get(name, name) for name in ledger.bills],
        "electricity_bill": {name: float(charge.sum()) for name, charge in ledger.added_charges.items()}
        if ledger.billing
        else None,
    }


def _price_cautions(case: Case, run: Run) -> Iterator[str]:
    """Yield where the model's tariffs do not price all that they might be taken to."""
    for key in dict.fromkeys(key for bill in run.bills for key in _given_keys(case, bill)):
        if not (case.tariff and key in TARIFF_REPLACES):
            yield f"The case gives {key}, so the model's own tariffs for that are left out."
    kept, left_out = counted_once([bill for bill in run.bills if not _given_keys(case, bill)], _METERS)
    for meter in left_out:
        yield f"The model's tariff on {meter} is left out, since another one prices that energy already."
    if parts := [bill.meter for bill in kept if bill.part is not None]:
        yield f"The model has a tariff on {' and '.join(parts)} alone, so the case prices the rest."
    by_model = any(_METERS.get(bill.resource) == "electricity" for bill in kept)
    if run.totals.get("ElectricityProduced:Facility") and not by_model:
        yield "The case prices all the electricity that the building uses, though it makes some itself."


def compare(
    plans: Sequence[Plan], runs: Mapping[str, Run], folders: Mapping[str, Sequence[Path]], year: Weather
) -> tuple[dict[str, Any], list[str]]:
    """Return keys of summary.json, and the cautions on the prices.

    `runs` and `folders` go by "as_is", "yardstick" and "desiccant".
    """
    case, baseline, ledgers, compared, added = plans[0].case, plans[0].yardstick, {}, {}, {}
    for name, run in runs.items():
        of_plans = plans if name != "as_is" else ()
        added[name] = [_added(plan, folders[name], baseline=name == "yardstick") for plan in of_plans]
        ledger, saved = (
            _ledger(case, run, year, added[name]),
            (runs["as_is"].coil_capacity - run.coil_capacity) / 1e3,
        )
        if name == "as_is":
            ledger = replace(ledger, installed=_replaced_cost(plans))
        else:
            quotation = case.given.get(quotation_key(baseline.name if name == "yardstick" else name))
            spared = {"coils": saved * case["capital_coil"], "chiller": saved * case["capital_chiller"]}
            ledger = replace(ledger, quotation=quotation, spared=spared)
        ledgers[name], compared[name] = ledger, _figures(ledger, run, added[name], saved)
    plants = {"desiccant": ledgers["desiccant"], baseline.name: ledgers["yardstick"]}
    cautions = [*_price_cautions(case, runs["desiccant"]), *cost_cautions(case, plants, plans[0].sized)]
    rival = "as_is" if any(plan.replaced for plan in plans) else "yardstick"
    found = {"yardstick": baseline.words, "compared": compared, "compared_with": rival}
    if ledgers["desiccant"].years < 1.0:
        return found | dict.fromkeys(("cheaper", "ranges", "bought_reheat_annual_cost")), cautions
    ranges = saving_range([savings_of(ledgers["desiccant"], ledgers[rival])], case["price_uncertainty"])
    buying = _with_bought_reheat(ledgers["yardstick"], added["yardstick"], has_tower=baseline.needs_tower)
    found |= {"cheaper": cheaper_within(ranges), "ranges": ranges}
    return found | {"bought_reheat_annual_cost": buying.totals["annual_cost"]}, cautions
