"""The chiller, tower and heat source that serve a machine or a baseline, and the ledger that they fill."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.economics import equipment
from ldfmu.economics.equipment import Outdoors
from ldfmu.economics.ledger import CARRIERS, Ledger, Meter, Settings, peak_kW, quotation_key, years_of
from ldfmu.economics.tariff import billing_of
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.definitions import KWH
from ldfmu.weather import Weather

_EVAPORATION = 2.43e9  # J per m3 of water at 30 degC
_WATER_DENSITY = 1e3  # kg/m3


@dataclass(frozen=True, kw_only=True)
class Duties:
    """What one plant asks of its sources, in W and K for each record. By default that is only electricity."""

    electricity: Array  # for its fans and pumps, and all else that it draws itself
    installed: dict[str, float]  # cost of all but the sources
    compressor: Array | float = 0.0  # the part of the electricity that its own compressor takes
    chilled: Array | float = 0.0
    chilled_T: Array | float = ZERO_CELSIUS  # of the water
    chiller_cop: float | None = None  # None follows the temperatures and the load
    air_cooled: bool = False  # whether the chiller is, so that it needs no tower
    tower: Array | float = 0.0  # besides the chiller's condenser
    tower_T: Array | float = 0.0  # of the water for that
    heat: Array | float = 0.0
    heat_T: Array | float = ZERO_CELSIUS  # of the water
    heat_source: str = "electricity"  # or a choice of the key heat_source
    heat_limit: Array | float = math.inf  # of the source; the heater gives the rest
    top_up: Array | float = 0.0  # more heat, too hot for that water
    top_up_source: str = "electricity"  # or "boiler": what the heater is
    sun: Callable[[Array], Array] | None = None  # what a collector meets of a demand for that water
    recovery_T: Array | None = None  # to which the condenser heats the air, if it serves `heat` first
    heating: Array | float = 0.0  # of cold air, by the case's heat source
    heating_limit: Array | float = math.inf  # of that source; an electric heater gives the rest
    evaporated: Array | float = 0.0  # kg/s of water, in an evaporative cooler
    owed_heat: float | None = None  # J that would leave a store as charged as it began


class Loads(NamedTuple):
    """The loads [W] on the sources."""

    chiller: Array
    tower: Array
    heat_source: Array


class _CoolingPlant(NamedTuple):
    loads: Loads  # once the condenser's heat is recovered
    chiller: Array  # W of electricity
    tower: Array  # W of electricity
    make_up: Array  # m3/s


class Account(NamedTuple):
    ledger: Ledger
    figures: dict[str, Any]  # keys of summary.json
    loads: Loads
    duties: Duties

    @property
    def bought(self) -> Array:
        """Return the fuel, district heat or waste heat [W] in each record."""
        return np.sum([self.ledger.meters[carrier].rate for carrier in CARRIERS], axis=0)


def wet_coil_penalty(case: Settings) -> float:
    """Return what either plant's pressure drop [Pa] gains while its coil condenses."""
    return max(case["yardstick_dp"] - case["yardstick_dry_dp"], 0.0)


def heat_carrier(case: Settings, source: str) -> tuple[str, float]:
    """Return what a heat source buys, and the heat that it makes of one unit of that at a constant COP."""
    return {
        "boiler": ("fuel", case["boiler_efficiency"]),
        "heat_pump": ("electricity", case["heat_pump_cop"]),
    }.get(source, (source, 1.0))


def heat_input(case: Settings, source: str, heat_T: Array | float, outdoor_T: Array) -> Array:
    """Return what a heat source buys for each unit of heat that it makes at `heat_T` [K], in each record."""
    if source == "heat_pump" and "heat_pump_cop" not in case.given:
        return 1.0 / equipment.heat_pump_cop(heat_T, outdoor_T, case["heat_pump_carnot_share"])
    return np.full_like(outdoor_T, 1.0 / heat_carrier(case, source)[1])


def tower_water(case: Settings) -> float:
    """Return the make-up water [m3] for each joule that a tower rejects, if all of that evaporates water."""
    return _with_blowdown(case) / _EVAPORATION


def water_with_blowdown(case: Settings) -> float:
    """Return the make-up water [m3] for each kg that a tower or a cooler evaporates."""
    return _with_blowdown(case) / _WATER_DENSITY


def _with_blowdown(case: Settings) -> float:
    return case["tower_cycles"] / (case["tower_cycles"] - 1.0)


def source_costs(case: Settings, loads: Loads, heat_source: str) -> dict[str, float]:
    """Return the installed cost of each source, at its highest load."""
    heat_key = "capital_heat_pump" if heat_source == "heat_pump" else "capital_boiler"
    return {
        "chiller": case["capital_chiller"] * peak_kW(loads.chiller),
        "tower": case["capital_tower"] * peak_kW(loads.tower),
        "heat_source": case[heat_key] * peak_kW(loads.heat_source),
    }


def _cooling_plant(case: Settings, outdoors: Outdoors, duties: Duties) -> _CoolingPlant:
    nothing = np.zeros_like(outdoors.T)
    chilled, heat, recovered = nothing + duties.chilled, nothing + duties.heat, nothing
    if not np.any(chilled) and not np.any(duties.tower):
        return _CoolingPlant(Loads(nothing, nothing, heat), nothing, nothing, nothing)
    condenser_T = np.maximum(outdoors.wet_bulb + case["tower_approach"], equipment.COLDEST_CONDENSER_WATER)
    kind = equipment.WATER_COOLED
    if duties.air_cooled:
        kind, condenser_T = equipment.AIR_COOLED, outdoors.T
    if duties.recovery_T is not None:  # the condenser's water must be warm enough to reheat with
        condenser_T = np.maximum(condenser_T, duties.recovery_T * (heat > 0.0))
    if duties.chiller_cop:
        chiller = chilled / duties.chiller_cop
    else:
        chiller = equipment.chiller_power(chilled, np.asarray(duties.chilled_T), condenser_T, kind)
    if duties.recovery_T is not None:
        recovered = np.minimum(heat, chilled + chiller)
    if duties.air_cooled:
        return _CoolingPlant(Loads(chilled, nothing, heat - recovered), chiller, nothing, nothing)
    condenser = chilled + chiller - recovered
    rejected = np.maximum(condenser + duties.tower, 0.0)
    loads, share = Loads(chilled, rejected, heat - recovered), case["tower_power_share"]
    if "tower_power_share" in case.given:
        return _CoolingPlant(loads, chiller, rejected * share, rejected * tower_water(case))
    air, evaporated = np.add(
        equipment.tower_flows(condenser, condenser_T, outdoors),
        equipment.tower_flows(rejected - condenser, np.asarray(duties.tower_T), outdoors),
    )
    make_up = evaporated * water_with_blowdown(case)
    return _CoolingPlant(loads, chiller, equipment.tower_power(rejected, air, share), make_up)


def _heat_by_source(duties: Duties, demand: Array) -> tuple[Array, Array, str]:
    """Return the loads [W] on the heat source and on the heater beside it, and what that heater is."""
    if duties.sun:
        demand = np.maximum(demand - duties.sun(demand), 0.0)
    top_up, heater = duties.top_up, duties.top_up_source
    if heater == duties.heat_source:  # one supply of fuel, with one limit
        demand, top_up, heater = demand + top_up, 0.0, "electricity"
    beyond = np.maximum(demand - duties.heat_limit, 0.0)
    return demand - beyond, beyond + top_up, heater


def _with_heating(case: Settings, duties: Duties, by_source: Array) -> tuple[Array, Array, Array]:
    """Return the loads [W] that heating puts on the plant's own source, on the case's, and on electricity.

    `by_source` is what the plant's own source gives already. If that is the case's, it serves both.
    """
    shared = duties.heat_source == case.chosen("heat_source")
    served = np.clip(duties.heating_limit - by_source * shared, 0.0, duties.heating)
    return served * shared, served * (not shared), duties.heating - served


def account_of(
    case: Settings,
    weather: Weather,
    outdoors: Outdoors,
    duties: Duties,
    removed: float,
    plant: str,
    profile: Mapping[str, Array],
) -> Account:
    """Serve the duties from the case's sources. `removed` is the water [kg] taken from the air.

    `plant` is "desiccant" or a baseline's name. `profile` holds the keys that vary from record to record.
    """

    def kWh(rate: Array | float) -> float:
        return float(np.sum(rate)) * weather.interval / KWH

    def ratio(amount: float, over: float) -> float | None:
        return amount / over if over > 0.0 else None

    loads, chiller, tower, make_up = _cooling_plant(case, outdoors, duties)
    by_source, by_heater, heater = _heat_by_source(duties, loads.heat_source)
    warming, apart, by_wire = _with_heating(case, duties, by_source)
    peak_heat = peak_kW(by_source + by_heater + duties.heating)
    loads, source = loads._replace(heat_source=by_source + warming), case.chosen("heat_source")
    carrier, by_heat_pump = heat_carrier(case, duties.heat_source)[0], duties.heat_source == "heat_pump"
    per_heat = heat_input(case, duties.heat_source, duties.heat_T, outdoors.T)
    per_heating = heat_input(case, source, equipment.reheat_water_T(case.get("hot_water_T")), outdoors.T)
    bought, evaporated = by_source * per_heat + warming * per_heating, np.asarray(duties.evaporated)
    for_cooler = evaporated * water_with_blowdown(case)
    rates = {name: bought * (name == carrier) for name in ("electricity", *CARRIERS)}
    rates["water"] = make_up + for_cooler
    heater_carrier, heater_efficiency = heat_carrier(case, heater)
    rates[heater_carrier] = rates[heater_carrier] + by_heater / heater_efficiency
    rates[heat_carrier(case, source)[0]] += apart * per_heating
    rates["electricity"] = duties.electricity + chiller + tower + rates["electricity"] + by_wire
    installed = duties.installed | source_costs(case, loads, duties.heat_source)
    installed["heat_source"] += source_costs(case, loads._replace(heat_source=apart), source)["heat_source"]
    if duties.air_cooled:
        installed["chiller"] = case["capital_air_cooled_chiller"] * peak_kW(loads.chiller)
    if by_heater.any():
        item = "regeneration_heater" if np.any(duties.top_up) else "electric_reheater"
        installed[item] = case["capital_boiler"] * peak_kW(by_heater)
    if by_wire.any():
        for_heating = case["capital_boiler"] * peak_kW(by_wire)
        installed["electric_reheater"] = installed.get("electric_reheater", 0.0) + for_heating
    owed = {}
    if duties.owed_heat is not None:
        mean_input = np.average(per_heat, weights=by_source if by_source.any() else None)
        owed[carrier] = duties.owed_heat * float(mean_input) / KWH
    meters = {name: Meter(name, rate) for name, rate in rates.items()}
    ledger = Ledger(
        case,
        weather.interval,
        weather.month,
        meters,
        installed,
        quotation=case.given.get(quotation_key(plant)),
        profile=profile,
        billing=billing_of(case.tariff, weather, years_of(weather)) if case.tariff else None,
        owed=owed,
    )
    heat_pump_kWh = kWh(bought) * by_heat_pump + kWh(apart * per_heating) * (source == "heat_pump")
    figures = dict(
        total_electricity_kWh=ledger.amount("electricity"),
        **{f"{carrier}_kWh": ledger.amount(carrier) for carrier in CARRIERS},
        peak_electricity_kW=peak_kW(ledger.power),
        peak_heat_kW=peak_heat,
        peak_chiller_kW=peak_kW(loads.chiller),
        tower_water_m3=float(make_up.sum()) * weather.interval,
        evaporative_water_m3=float(np.sum(for_cooler)) * weather.interval,
        **ledger.totals,
        compressor_kWh=kWh(duties.compressor) + kWh(chiller) + heat_pump_kWh,
        tower_kWh=kWh(tower),
        seasonal_chiller_cop=ratio(kWh(loads.chiller), kWh(chiller)),
        seasonal_heat_pump_cop=ratio(kWh(loads.heat_source) * by_heat_pump + kWh(apart), heat_pump_kWh),
        moisture_removal_efficiency_kg_kWh=ratio(
            removed, sum(map(ledger.amount, ("electricity", *CARRIERS)))
        ),
        running_costs=ledger.running_costs,
        capital_costs=ledger.capital_costs,
    )
    return Account(ledger, figures, loads, duties)
