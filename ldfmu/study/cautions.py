"""What may make the figures of a run mislead, in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ldfmu.baselines.baseline import Baseline
from ldfmu.case.desiccant_table import has_line
from ldfmu.case.reading import Case
from ldfmu.case.settings import window_keys
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import CLOSEST_APPROACH
from ldfmu.economics.ledger import years_of
from ldfmu.economics.verdict import capitalised, reheat_cautions
from ldfmu.machine.controls import RANGE_BAND
from ldfmu.properties import air, solution
from ldfmu.properties.desiccants import DESICCANTS
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.study.results import MET, hours_of, is_too_warm
from ldfmu.study.rival_task import asked_supply
from ldfmu.study.transfer_range import fit_cautions
from ldfmu.study.year import Year
from ldfmu.units.shown import Units, rounded
from ldfmu.variables.ports import HOT_WATER
from ldfmu.weather import Weather

_DOUBTFUL = status.CORRELATION_RANGE | status.PROPERTY_RANGE | status.FLOODING
_MISSES = status.SET_POINT_UNMET | status.TOO_WARM  # the verdict goes by the mean of each record
_USUAL_EXHAUST = 0.75  # of the outdoor air, below which it is pointed out
_NOTABLY_DRIER = 0.03  # of the water that the set points call for
_NOTABLY_COLDER = 2.0  # K
_COLD_SUPPLY = 283.15  # K
_NOTABLE_PEAK = 1.2  # times the peak without the make-up heater
_USUAL_PEAK_HEAT = 5.0  # times the highest latent load; a unit with heat at all hours takes about 2


def notes_of(summary: Mapping[str, Any]) -> list[str]:
    """Return the status bits that were met and the cautions, in words, with nothing said twice."""
    cautioned = _DOUBTFUL | status.FALLBACK | status.CRYSTALLISED
    cautioned |= status.TOO_WARM if _is_often_too_warm(summary) else 0
    raised = [
        f"In {hours:,g} h, {status.MEANINGS[int(bit)]}{', if only for a moment' * bool(int(bit) & _MISSES)}."
        for bit, hours in summary["status_hours"].items()
        if not int(bit) & cautioned
    ]
    return [*raised, *summary["cautions"]]


def cautions(year: Year, summary: Mapping[str, Any], units: Units) -> list[str]:
    """Return what may make the figures mislead, in words."""
    case, weather, hourly = year.case, year.weather, year.hourly
    found = [
        f"{name} has no effect with this {key}." for name, key in case.unused.items() if name in case.given
    ]
    found += [*case.series.notes, *fit_cautions(case)]
    if "heat_to_T" in case.given and np.any(case["heat_to_T"] > case.over_time("supply_T")):
        held = units.text("T", case["heat_to_T"])
        found.append(f"heat_to_T is above supply_T, so the air is cooled no further than {held}.")
    years = years_of(weather)
    if years < 1.0 and not set(summary["sized"]).isdisjoint(case.sized_keys):
        found.append("The sizes are chosen for less than a year of weather, which may lack the worst hours.")
    if years > 1.0 and not years.is_integer():
        found.append(
            f"The weather covers {years:.2f} years, so one season weighs too much in the yearly costs."
        )
    bits, drying = hourly["status"].astype(np.int64), hourly["water_removed_kg_s"] > 0.0
    if doubtful := hours_of(bits & _DOUBTFUL, weather.interval):
        causes = "; ".join(words for bit, words in status.MEANINGS.items() if (bits & bit & _DOUBTFUL).any())
        found.append(f"In {doubtful:,g} h the model runs outside the range of its data. There, {causes}.")
    if fallen_back := hours_of(bits & status.FALLBACK, weather.interval):
        found.append(_fall_back(case, fallen_back, max(hours_of(drying, weather.interval), fallen_back)))
    if solid := hours_of(bits & status.CRYSTALLISED, weather.interval):
        found.append(
            f"In {solid:,g} h the solution would crystallise or freeze. Solids are not modelled, so the "
            "results are those of a unit that stays liquid."
        )
    found += _custom_desiccant_cautions(case, weather, summary, hourly)
    found += _storage(case, summary, hourly, units)
    found += _other_desiccants_price(case)
    found += _recovery_cautions(case, summary, units)
    found += _heat_cautions(case, summary, hourly, units)
    found += _winter_cautions(year, summary, units)
    found += _make_up_cautions(summary, hourly)
    if humid := summary["beyond_tower_hours"]:
        held, approach = units.text("T", case["cooling_water_T"]), units.text("dT", CLOSEST_APPROACH)
        found.append(
            f"The cooling water is held at {held} and costed as a tower's, but in {humid:,g} h that is less "
            f'than {approach} above the wet bulb. Set cooling_source = "tower" to follow the weather.'
        )
    found += [text for rival in year.baselines for text in _reheat_cautions(year, rival, summary)]
    if _is_often_too_warm(summary):
        found.append(_too_warm(year, summary, units))
    found += case.system.cautions(case.machine, hourly, units)
    found += _unasked_work(year, summary, units)
    return found + [text for rival in year.baselines for text in _rival_cautions(year, rival, summary, units)]


def _winter_cautions(year: Year, summary: Mapping[str, Any], units: Units) -> list[str]:
    """Point out cold supply air that nothing heats, or a boiler that an all-electric unit gets to heat it."""
    case, hourly = year.case, year.hourly
    if "heat_to_T" in case.given:
        if HOT_WATER in case.system.ports or "heat_source" in case.given or not summary["fuel_kWh"]:
            return []
        return ['A boiler heats the air to heat_to_T. To burn no fuel, give heat_source = "heat_pump".']
    supply_T = hourly["supply_T_C"] + ZERO_CELSIUS
    cold = (hourly["supply_m_flow_kg_s"] > 0.0) & (hourly["air_in_T_C"] + ZERO_CELSIUS < _COLD_SUPPLY)
    cold &= supply_T < np.minimum(_COLD_SUPPLY, case.over_time("supply_T") - _NOTABLY_COLDER)
    hours = hours_of(cold, year.weather.interval)
    if hours <= (1.0 - MET) * summary["operating_hours"]:
        return []
    return [
        f"In {hours:,g} h the supply air is below {units.text('T', _COLD_SUPPLY)}, and it falls to "
        f"{units.text('T', float(supply_T[cold].min()))}. No plant heats it, unless you give heat_to_T."
    ]


def _make_up_cautions(summary: Mapping[str, Any], hourly: Mapping[str, Array]) -> list[str]:
    """Point out a heat-pump unit's heater if it sets a peak for which the user pays."""
    peak, without = hourly["P_total_W"].max(), (hourly["P_total_W"] - hourly.get("P_make_up_W", 0.0)).max()
    if not summary["running_costs"].get("demand") or peak <= _NOTABLE_PEAK * without:
        return []
    return [
        f"The make-up heater raises the peak demand from {rounded(without / 1e3)} to {rounded(peak / 1e3)} "
        "kW. A smaller make_up_capacity may cost less, and miss only a few hours."
    ]


def _reheat_cautions(year: Year, rival: Baseline, summary: Mapping[str, Any]) -> list[str]:
    own = summary["baselines"][rival.name]
    found = reheat_cautions(own, rival.reheat, year.case, own["waste_heat_kWh"], rival.noun)
    if own["bought_reheat_needs_heater"] and rival.reheat != "recovered":
        subject = capitalised(rival.noun)
        found.append(f"{subject} reheats with electricity whenever the heat source has too little on offer.")
    return found


def _unasked_work(year: Year, summary: Mapping[str, Any], units: Units) -> list[str]:
    """Point out where the baselines pay to match supply air that is warmer, drier or colder than asked."""
    case, task, found = year.case, year.baselines[0].task, []
    matching = summary["fit_for_duty"] or not case.baselines
    reheats = any(rival.columns["Q_reheat_W"].any() for rival in year.baselines)
    if "supply_T" in case.unused and matching and reheats:
        found.append(
            f"With no coil the supply air is warm, and {_any_rival(year)} reheats to match it. "
            "That favours the desiccant, unless the warmth is wanted."
        )
    if not case.baselines:
        return found
    asked, flow = asked_supply(case, year.hourly, task), task.flow * task.running
    needed = float(flow @ (task.inlet_w - asked.w))
    if (more := float(flow @ np.maximum(asked.w - task.supply_w, 0.0))) > _NOTABLY_DRIER * needed > 0.0:
        found.append(
            f"The desiccant takes {100.0 * more / needed:,.0f} % more water than the set points call for, "
            "and each rival is costed for the same air. That favours the desiccant, unless drier air is "
            "wanted."
        )
    colder = float(flow @ np.maximum(asked.T - task.supply_T, 0.0)) / (float(flow.sum()) or 1.0)
    if colder > _NOTABLY_COLDER:
        found.append(
            f"The desiccant's supply air is on average {units.text('dT', colder)} colder than the duty calls "
            "for, and each rival is costed for the same air. That can favour the desiccant, unless the "
            "cooling is wanted."
        )
    return found


def _any_rival(year: Year) -> str:
    return "each rival" if year.case.baselines else year.baselines[0].noun


def _rival_cautions(year: Year, rival: Baseline, summary: Mapping[str, Any], units: Units) -> list[str]:
    own, found = summary["baselines"][rival.name], []
    if unmet := own["unmet_hours"]:
        so = "is costed as if it could" if own["fit_for_duty"] else "is unfit, and is no rival"
        found.append(f"In {unmet:,g} h {own['unmet_cause']}, so it cannot do the duty. It {so}.")
    if year.case.baselines and not own["fit_for_duty"]:  # its figures are left out, and need no caution
        return found
    return found + [
        f"In {hours_of(met, year.weather.interval):,g} h {cause}."
        for cause, met in rival.doubts(units).items()
        if met.any()
    ]


def _is_often_too_warm(summary: Mapping[str, Any]) -> bool:
    return bool(summary["too_warm_hours"] > (1.0 - MET) * summary["operating_hours"])


def _recovery_cautions(case: Case, summary: Mapping[str, Any], units: Units) -> list[str]:
    if case.has("exhaust_recovery") and not summary["wheel_water_kg"]:
        return ["The recovery wheel is paid for, but has no outdoor air to dry."]
    outdoor_air = (1.0 - case["return_air_share"]) * case["air_in_m_flow"]
    if not case.uses_exhaust or case["exhaust_air_m_flow"] >= _USUAL_EXHAUST * outdoor_air:
        return []
    exhaust, outdoors = (units.text("air_flow", flow) for flow in (case["exhaust_air_m_flow"], outdoor_air))
    return [
        f"exhaust_air_m_flow is {exhaust}, against {outdoors} of outdoor air, which limits the recovery. "
        "Leave it out to have as much exhaust as outdoor air."
    ]


def _heat_cautions(
    case: Case, summary: Mapping[str, Any], hourly: Mapping[str, Array], units: Units
) -> list[str]:
    found, heat = [], float(hourly["Q_heat_W"].max())
    latent = air.LATENT_HEAT * float(hourly["water_removed_kg_s"].max())
    if any(map(case.has, window_keys("heat"))) and heat > _USUAL_PEAK_HEAT * latent > 0.0:
        found.append(
            f"The heat keeps to a schedule, so its source is sized at {units.text('power', heat)}, "
            f"{heat / latent:,.0f} times the highest latent load. A longer schedule needs a smaller one."
        )
    if summary["thermal_cop"] is None and summary["regeneration_heat_kWh"] > 0.0:
        found.append(
            "Much of the water is still in the sumps at the end, so the heat is too low for the drying that "
            "was done, and no thermal COP is given."
        )
    return found


def _too_warm(year: Year, summary: Mapping[str, Any], units: Units) -> str:
    case, hourly = year.case, year.hourly
    bits = hourly["status"][is_too_warm(case, hourly)].astype(np.int64)
    causes = {
        status.COMPRESSOR_LIMITED: "The compressor is too small: leave its size out to have one chosen.",
        status.COMPRESSOR_TRIPPED: "The compressor meets least_evaporating_T or most_condensing_T.",
    }
    mostly = [cause for bit, cause in causes.items() if 2 * np.count_nonzero(bits & bit) >= len(bits)]
    hours = summary["too_warm_hours"]
    warm = f"In {hours:,g} h the supply air is warmer than {units.text('T', case['supply_T'])}"
    # A machine that is too warm this often is unfit, so listed baselines meet the set points.
    alike = "" if case.baselines else f", and {_any_rival(year)} is costed for the same air"
    return " ".join([f"{warm}{alike}.", *mostly])


def _fall_back(case: Case, hours: float, of_hours: float) -> str:
    keys = [key for key in case.given if key.endswith(("_model", "_mass_transfer"))]
    chosen = " or ".join(f'{key} = "{case.chosen(key)}"' for key in keys if case[key] != case.default(key))
    mostly = (
        " So the sizes and results are mostly not those of your choice." if 2.0 * hours > of_hours else ""
    )
    return (
        f"In {hours:,g} of {of_hours:,g} drying hours, {chosen or 'the chosen model'} does not apply, "
        f"at least for a time, and the default model or correlation stands in.{mostly}"
    )


def _storage(case: Case, summary: Mapping[str, Any], hourly: Mapping[str, Array], units: Units) -> list[str]:
    if "location" not in case.variables:
        return []
    outdoors = case.chosen("location") == "outdoors"
    coldest = float(hourly["outdoor_T_C"].min()) + ZERO_CELSIUS if outdoors else case["plant_room_T"]
    if (safe := summary["lowest_safe_storage_T"]) is None or safe <= coldest:
        return []
    return [
        f"The solution forms solids below {units.text('T', safe)}, and its surroundings are as cold as "
        f"{units.text('T', coldest)}. Keep the sumps heated, or dilute them before the power is off."
    ]


def _other_desiccants_price(case: Case) -> list[str]:
    """Point out another desiccant's price, as is left when the desiccant of a sized case is edited."""
    prices = {record.name: record.price for record in DESICCANTS}
    price, own = case["capital_desiccant"], case.chosen("desiccant")
    others = [name for name in prices if prices[name] == price != prices.get(own, price)]
    return [
        f"capital_desiccant is the default for {name}. Leave it and x_start out to have those of {own}."
        for name in others[:1]
    ]


def _custom_desiccant_cautions(
    case: Case, weather: Weather, summary: Mapping[str, Any], hourly: Mapping[str, Array]
) -> list[str]:
    """Return where the year leans on what a custom desiccant's table does not say."""
    desiccant = case["desiccant"]
    found: list[str] = []
    if desiccant != solution.CUSTOM:
        return found
    highest_x = solution.limits(desiccant).highest_x
    if not has_line(desiccant):
        found.append(
            "The desiccant's table has no crystallisation line, so its highest concentration, "
            f"x = {highest_x:.3g}, is the limit. Nothing shows that the solution stays liquid: the margins "
            "count ice alone, and no safe storage temperature is known."
        )
    strongest = np.max([hourly[f"x_{sump}"] for sump in case.system.sumps], axis=0)
    at_limit = (strongest > highest_x - RANGE_BAND) & (hourly["water_removed_kg_s"] > 0.0)
    if hours := hours_of(at_limit, weather.interval):
        found.append(
            f"In {hours:,g} h regeneration is held back because the desiccant's table ends at "
            f"x = {highest_x:.3g}. If stronger solutions stay liquid, add rows for them."
        )
    if "capital_desiccant" in summary["sized"]:
        found.append("The desiccant is priced as LiCl is. Give its own price in capital_desiccant.")
    return found
