"""Energy by carrier, water, CO2 and money, by one set of rules for the desiccant and for the yardstick."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ldfmu.baselines.coils import LEAST_DRYING
from ldfmu.case.reading import Case
from ldfmu.case.settings import RECOVERY_PARTS
from ldfmu.core.jit import Array
from ldfmu.economics import equipment
from ldfmu.economics.equipment import Outdoors
from ldfmu.machine.specification import Specification
from ldfmu.properties import bulk_air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.definitions import HOUR, KWH
from ldfmu.weather import Weather

YEAR = 8760.0  # h
CARRIERS = ("fuel", "district_heat", "waste_heat")
_EVAPORATION = 2.43e9  # J per m3 of water at 30 degC
_ROUNDING_KWH = 1e-3  # less than this is no purchase
_WATER_DENSITY = 1e3  # kg/m3
_PRICED_NTU = 0.7 / 0.3  # of a balanced counterflow exchanger with an effectiveness of 0.7


@dataclass(frozen=True, kw_only=True)
class Duties:
    """What one plant asks of its sources, in W and K for each record."""

    fans_and_pumps: Array  # and all else that the machine itself draws
    compressor: Array | float = 0.0  # the part of that which its own compressor takes
    chilled: Array
    chilled_T: Array  # of the water
    chiller_cop: float | None  # None follows the temperatures and the load
    tower: Array | float = 0.0  # besides the chiller's condenser
    tower_T: Array | float = 0.0  # of the water for that
    heat: Array
    heat_T: float  # of the water
    heat_source: str  # a choice of the key heat_source, or "electricity"
    heat_limit: Array | float = math.inf  # of the source; an electric heater gives the rest
    recovery_T: Array | None = None  # to which the condenser heats the air, if it serves `heat` first
    equipment: dict[str, float]  # installed cost of all but the sources


class Loads(NamedTuple):
    """On the sources [W]."""

    chiller: Array
    tower: Array
    heat_source: Array


class _CoolingPlant(NamedTuple):
    loads: Loads  # once the condenser's heat is recovered
    chiller: Array  # W of electricity
    tower: Array  # W of electricity
    make_up: Array  # m3/s


@dataclass(frozen=True)
class Account:
    power: Array  # W of electricity
    bought: Array  # W of fuel, district heat or waste heat
    figures: dict[str, Any]  # keys of summary.json


def peak_kW(rate: Array) -> float:
    return float(rate.max()) / 1e3


def fan_power(case: Case, hourly: Mapping[str, Array], dp: Array | float) -> Array:
    """Power [W] to push the process air through `dp` [Pa]."""
    T, w = hourly["air_in_T_C"] + ZERO_CELSIUS, hourly["air_in_w"]
    volume = hourly["air_in_m_flow_kg_s"] * bulk_air.specific_volume(T, w, hourly["p_Pa"])
    return volume * dp / case["fan_efficiency"]


def wet_coil_penalty(case: Case) -> float:
    """What either plant's pressure drop [Pa] gains while its coil condenses."""
    return max(case["yardstick_dp"] - case["yardstick_dry_dp"], 0.0)


def given_cop(case: Case) -> float | None:
    return case.given.get("chiller_cop")


def machine_costs(case: Case, hourly: Mapping[str, Array], desiccant_mass: float) -> dict[str, float]:
    """Installed cost of the system's own parts."""
    parts = case.system.equipment(Specification(case.system.unit, case.starts), hourly)
    return {
        "contactors": case["capital_contactor"] * parts.contactor_volume,
        "pumps": case["capital_pumps"] * parts.solution_flow,
        "exchangers": case["capital_exchanger"] * parts.exchanger_rating,
        "desiccant": case["capital_desiccant"] * desiccant_mass,
        **heat_pump_costs(case, parts.compressor_rating, parts.coil_rating),
        **({"make_up_heater": case["capital_boiler"] * parts.heater_rating} if parts.heater_rating else {}),
        **recovery_costs(case, RECOVERY_PARTS),
    }


def heat_pump_costs(case: Case, compressor: float, outdoor_coil: float) -> dict[str, float]:
    """From their ratings [kW]. Empty without a compressor."""
    found = {"compressor": case["capital_compressor"] * compressor}
    return found | {"outdoor_coil": case["capital_coil"] * outdoor_coil} if compressor else {}


def recovery_costs(case: Case, parts: Iterable[str] = ("exhaust_recovery",)) -> dict[str, float]:
    """Of those of RECOVERY_PARTS that the case has. By default the wheel's, which a yardstick gets too."""

    def size(part: str) -> float:
        flow = case["air_in_m_flow" if part == "exhaust_recovery" else "regenerator_air_m_flow"]
        if part not in case.variables:
            return flow
        return flow * case[part] / (1.0 - case[part]) / _PRICED_NTU

    return {part: case[f"capital_{part}"] * size(part) for part in parts if case.has(RECOVERY_PARTS[part])}


def desiccant_duties(case: Case, hourly: Mapping[str, Array], desiccant_mass: float) -> Duties:
    cooling = np.maximum(hourly["Q_cool_W"], 0.0)
    by_chiller = cooling * (case.chosen("cooling_source") == "chiller")
    coil, wet = hourly["Q_coil_W"], hourly["air_out_w"] - hourly["supply_w"] > LEAST_DRYING
    coil_dp = 0.0 if case.chosen("coil") == "none" else case["coil_dp"] + wet_coil_penalty(case) * wet
    coil_rating = peak_kW(coil)
    if case.system.cools_air:  # its own electricity covers the coil
        coil, coil_dp = np.zeros_like(coil), 0.0
    for_coil = hourly["supply_T_C"] + ZERO_CELSIUS - equipment.COIL_APPROACH
    for_cooler = hourly.get("cooling_water_T_C", hourly["outdoor_T_C"]) + ZERO_CELSIUS
    # One chiller serves both, at the colder of the two waters.
    for_both = np.where(coil > 0.0, np.minimum(for_coil, for_cooler), for_cooler)
    return Duties(
        fans_and_pumps=hourly["P_electric_W"] + fan_power(case, hourly, coil_dp),
        compressor=hourly.get("P_compressor_W", 0.0),
        chilled=coil + by_chiller,
        chilled_T=np.where(by_chiller > 0.0, for_both, for_coil),
        chiller_cop=given_cop(case),
        tower=cooling - by_chiller,
        tower_T=for_cooler,
        heat=np.maximum(hourly["Q_heat_W"] - hourly["Q_solar_W"], 0.0),
        heat_T=case.get("hot_water_T", ZERO_CELSIUS),
        heat_source=case.chosen("heat_source"),
        equipment={
            **machine_costs(case, hourly, desiccant_mass),
            "solar": case["capital_solar"] * case["solar_area"],
            "coils": case["capital_coil"] * coil_rating,
        },
    )


def heat_carrier(case: Case, source: str) -> tuple[str, float]:
    """What a heat source buys, and the heat that it makes of one unit of that if its COP is constant."""
    return {
        "boiler": ("fuel", case["boiler_efficiency"]),
        "heat_pump": ("electricity", case["heat_pump_cop"]),
    }.get(source, (source, 1.0))


def tower_water(case: Case) -> float:
    """Make-up water [m3] for each joule that a tower rejects, if all of that evaporates water."""
    return _with_blowdown(case) / _EVAPORATION


def _with_blowdown(case: Case) -> float:
    return case["tower_cycles"] / (case["tower_cycles"] - 1.0)


def capital_costs(case: Case, loads: Loads, heat_source: str) -> dict[str, float]:
    """Of each source, at its highest load."""
    heat_key = "capital_heat_pump" if heat_source == "heat_pump" else "capital_boiler"
    return {
        "chiller": case["capital_chiller"] * peak_kW(loads.chiller),
        "tower": case["capital_tower"] * peak_kW(loads.tower),
        "heat_source": case[heat_key] * peak_kW(loads.heat_source),
    }


def _cooling_plant(case: Case, outdoors: Outdoors, duties: Duties) -> _CoolingPlant:
    if not np.any(duties.chilled) and not np.any(duties.tower):
        nothing = np.zeros_like(duties.heat)
        return _CoolingPlant(Loads(nothing, nothing, duties.heat), nothing, nothing, nothing)
    condenser_T = np.maximum(outdoors.wet_bulb + case["tower_approach"], equipment.COLDEST_CONDENSER_WATER)
    recovered = np.zeros_like(duties.heat)
    if duties.recovery_T is not None:  # the condenser's water must be warm enough to reheat with
        condenser_T = np.maximum(condenser_T, duties.recovery_T * (duties.heat > 0.0))
    if duties.chiller_cop:
        chiller = duties.chilled / duties.chiller_cop
    else:
        chiller = equipment.chiller_power(duties.chilled, duties.chilled_T, condenser_T)
    if duties.recovery_T is not None:
        recovered = np.minimum(duties.heat, duties.chilled + chiller)
    condenser = duties.chilled + chiller - recovered
    rejected = np.maximum(condenser + duties.tower, 0.0)
    loads, share = Loads(duties.chilled, rejected, duties.heat - recovered), case["tower_power_share"]
    if "tower_power_share" in case.given:
        return _CoolingPlant(loads, chiller, rejected * share, rejected * tower_water(case))
    air, evaporated = np.add(
        equipment.tower_flows(condenser, condenser_T, outdoors),
        equipment.tower_flows(rejected - condenser, np.asarray(duties.tower_T), outdoors),
    )
    make_up = evaporated / _WATER_DENSITY * _with_blowdown(case)
    return _CoolingPlant(loads, chiller, equipment.tower_power(rejected, air, share), make_up)


def account_of(case: Case, weather: Weather, outdoors: Outdoors, duties: Duties, removed: float) -> Account:
    """`removed` is the water [kg] that the plant takes from the air."""

    def kWh(rate: Array | float) -> float:
        return float(np.sum(rate)) * weather.interval / KWH

    def ratio(amount: float, over: float) -> float | None:
        return amount / over if over > 0.0 else None

    loads, chiller, tower, make_up = _cooling_plant(case, outdoors, duties)
    peak_heat, by_heater = peak_kW(loads.heat_source), np.maximum(loads.heat_source - duties.heat_limit, 0.0)
    loads = loads._replace(heat_source=loads.heat_source - by_heater)
    carrier, efficiency = heat_carrier(case, duties.heat_source)
    bought, by_heat_pump = loads.heat_source / efficiency, duties.heat_source == "heat_pump"
    if by_heat_pump and "heat_pump_cop" not in case.given:
        cop = equipment.heat_pump_cop(duties.heat_T, outdoors.T, case["heat_pump_carnot_share"])
        bought = loads.heat_source / cop
    power, heat_pump_kWh = duties.fans_and_pumps + chiller + tower + by_heater, kWh(bought) * by_heat_pump
    if carrier == "electricity":
        power, bought = power + bought, np.zeros_like(bought)

    energy = {"electricity": kWh(power)} | {name: kWh(bought) * (name == carrier) for name in CARRIERS}
    water = float(make_up.sum()) * weather.interval
    running = {carrier: amount * case[f"price_{carrier}"] for carrier, amount in energy.items()} | {
        "demand": billed_demand(power, weather.month, years_of(weather)) * case["price_demand"],
        "water": water * case["price_water"],
    }
    capital = duties.equipment | capital_costs(case, loads, duties.heat_source)
    if by_heater.any():
        capital["electric_reheater"] = case["capital_boiler"] * peak_kW(by_heater)
    running_cost, capital_cost = sum(running.values()), sum(capital.values())
    figures = dict(
        total_electricity_kWh=energy["electricity"],
        **{f"{carrier}_kWh": energy[carrier] for carrier in CARRIERS},
        peak_electricity_kW=peak_kW(power),
        peak_heat_kW=peak_heat,
        peak_chiller_kW=peak_kW(loads.chiller),
        tower_water_m3=water,
        co2_kg=sum(amount * case[f"co2_{carrier}"] for carrier, amount in energy.items()),
        running_cost=running_cost,
        capital_cost=capital_cost,
        annual_cost=running_cost / years_of(weather) + capital_cost * yearly_share(case),
        compressor_kWh=kWh(duties.compressor) + kWh(chiller) + heat_pump_kWh,
        tower_kWh=kWh(tower),
        seasonal_chiller_cop=ratio(kWh(loads.chiller), kWh(chiller)),
        seasonal_heat_pump_cop=ratio(kWh(loads.heat_source), heat_pump_kWh),
        moisture_removal_efficiency_kg_kWh=ratio(removed, sum(energy.values())),
        running_costs=running,
        capital_costs=capital,
    )
    return Account(power, bought, figures)


def billed_demand(power: Array, month: Any, years: float) -> float:
    """Return the sum [kW] of each month's highest power [W].

    Whole years that begin within a month end within the same one, and its two parts are billed once.
    """
    peaks = np.maximum.reduceat(power, np.flatnonzero(np.diff(month, prepend=0))) / 1e3
    twice = min(peaks[0], peaks[-1]) if len(peaks) > 12 * years >= 12 and years.is_integer() else 0.0
    return float(peaks.sum() - twice)


def years_of(weather: Weather) -> float:
    return years_in(len(weather.time) * weather.interval / HOUR)


def years_in(hours: float) -> float:
    """Leap days do not count as part of another year."""
    years = hours / YEAR
    return float(round(years)) if abs(years - round(years)) < 0.003 * round(years) else years


def yearly_share(case: Case) -> float:
    """Maintenance, and the annuity that repays an installed cost of 1 over the lifetime."""
    rate, years = case["discount_rate"], case["lifetime"]
    annuity = rate / (1.0 - (1.0 + rate) ** -years) if rate > 1e-9 else 1.0 / years
    return case["maintenance_share"] + annuity


def comparison(
    case: Case, weather: Weather, desiccant: Account, yardstick: Account, *, both_fit: bool = True
) -> dict[str, Any]:
    """Return keys of summary.json. Part of a year, or an unfit plant, gives no winner and no payback."""
    ours, theirs, years = desiccant.figures, yardstick.figures, years_of(weather)
    rivals = both_fit and years >= 1.0
    extra = ours["capital_cost"] - theirs["capital_cost"]
    saving = (theirs["running_cost"] - ours["running_cost"]) / years - case["maintenance_share"] * extra
    gain = theirs["annual_cost"] - ours["annual_cost"]
    return {
        "currency": case.chosen("currency"),
        **ours,
        **{f"yardstick_{name}": value for name, value in theirs.items()},
        "cheaper": None if not rivals else "desiccant" if gain > 0.0 else "yardstick",
        "payback_years": max(extra, 0.0) / saving if saving > 0.0 and rivals else None,
        "break_even_heat_price": _break_even(case, ours, theirs, gain * years) if rivals else None,
    }


def _break_even(case: Case, ours: Mapping[str, Any], theirs: Mapping[str, Any], gain: float) -> float | None:
    """The price per kWh of the heat source's carrier below which the desiccant is the cheaper."""
    for carrier in CARRIERS:
        if (more := ours[f"{carrier}_kWh"] - theirs[f"{carrier}_kWh"]) > _ROUNDING_KWH:
            return case[f"price_{carrier}"] + gain / more
    return None
