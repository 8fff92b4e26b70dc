"""Whether the building should get a unit, and what may make that answer mislead."""

from collections.abc import Iterator, Mapping
from typing import Any

from ldfmu.baselines.registry import WITH_WHEEL
from ldfmu.economics.ledger import quotation_key
from ldfmu.economics.verdict import (
    Verdict,
    capitalised,
    reheat_cautions,
    verdict_on_costs,
    with_bought_reheat,
)
from ldfmu.energyplus_host.comparison import price_keys
from ldfmu.energyplus_host.humidistat import HUMID, OWN
from ldfmu.energyplus_host.names import COOLING_SIDE, HOT_SIDE
from ldfmu.energyplus_host.planning import Plan
from ldfmu.study.results import MET
from ldfmu.units.definitions import HOUR
from ldfmu.units.shown import Units, rounded

_FEW = 0.01  # share of the occupied hours that may be humid, or by which two runs may differ
_STILL_HUMID = 0.05  # share of the occupied hours, from which those that stay humid are pointed out
_MUCH = 0.25  # share of the running cost
_NEXT_TO_NOTHING = 1e-4  # kg of water for each kg of air
# Between the unit's own counts and those at EnergyPlus's nodes, by route. An imported FMU acts late.
_AGREEMENT = {"api": 0.005, "fmu": 0.03}
Figures = Mapping[str, Any]


def rival_words(summary: Figures) -> str:
    """Return what the desiccant is compared with, as in "it costs more than ..."."""
    return "the model's own design" if summary["compared_with"] == "as_is" else str(summary["yardstick"])


def limit_words(summary: Figures) -> str:
    """Return the limit on the humidity, as in "hours above ..."."""
    limits = sorted(set(summary["humidity_limit_rh_by_zone"].values())) or [HUMID]
    span = f"{limits[0]:.3g}" + f" to {limits[-1]:.3g}" * (len(limits) > 1)
    return f"the model's limit of {span} % RH" if summary["humidity_limit_source"] == OWN else f"{span} % RH"


def verdict_of(summary: Figures) -> Verdict:
    """Judge a building by its humid hours first, and then by the costs, as an annual run is judged."""
    replacing, rival = summary["compared_with"] == "as_is", rival_words(summary)
    as_is, theirs, ours = (
        summary["compared"][name] for name in ("as_is", summary["compared_with"], "desiccant")
    )
    untreated, their_hours, our_hours = (each["occupied_hours_above_limit"] for each in (as_is, theirs, ours))
    occupied = as_is["occupied_hours"]

    def difference(key: str, other: Figures) -> str:
        gap = ours[key] - other[key]
        return f"{rounded(abs(gap))} {summary['currency']} {'more' if gap > 0.0 else 'less'}"

    period = "a year" if summary["hours"] in (8760, 8784) else f"in these {summary['hours']:,g} hours"
    others = f"with {rival}" if replacing else f"as it is, {their_hours:,} with {rival}"
    than = (
        f"with {rival}"
        if replacing
        else f"as it is, and {difference('running_cost', theirs)} than with {rival}"
    )
    reasons = [
        f"Of {occupied:,} occupied hours, {untreated:,} are above {limit_words(summary)} {others}, "
        f"and {our_hours:,} with the desiccant."
        if occupied
        else "Nobody occupies the zones served, so their humidity is not judged.",
        f"With the desiccant, the building costs {difference('running_cost', as_is)} to run {period} "
        f"than {than}.",
        f"The desiccant costs {difference('capital_cost', theirs)} to install than {rival}.",
    ]
    if replacing:
        reasons.append(_replaced_cost(summary))
    if not summary["plant_balances"]:
        return Verdict(
            "fails",
            "There is no verdict: the model's plant does not balance, so its energy is wrong.",
            reasons[:1],
        )
    if summary["failed_steps"]:
        return Verdict(
            "fails",
            f"The run is incomplete: in {summary['failed_steps']:,} steps the air passed a unit by.",
            reasons,
        )
    if all(unit["idle"] for unit in summary["units"]):
        return Verdict(
            "open", "The desiccant removes next to nothing here.", [unit["idle"] for unit in summary["units"]]
        )
    if summary["cheaper"] is None:
        return Verdict("open", "The run covers less than a year, which is too little to decide on.", reasons)
    saves = ours["annual_cost"] < as_is["annual_cost"]
    if occupied and untreated <= _FEW * occupied and not (saves or replacing):
        return Verdict(
            "loses", "The building needs no unit: its occupied zones are seldom humid as it is.", reasons
        )
    if our_hours > their_hours + _FEW * occupied:
        reasons.append(
            "A lower w_set may mend that, or more air through the unit, as with --position supply."
        )
        return Verdict("fails", f"The desiccant leaves more humid hours than {rival} does.", reasons)
    if their_hours > our_hours + _FEW * occupied:
        advice = "" if replacing or summary["humidistat"] else " --humidistat holds both to one limit."
        reasons.append(
            f"{capitalised(rival)} leaves more humid hours, so the two do not do the same job.{advice}"
        )
    if _most_stay_humid(min(their_hours, our_hours), as_is) and not replacing:
        reasons.append("Neither plant cures the humidity.")
    costs, named = (
        (ours["annual_cost"], theirs["annual_cost"]),
        {**summary, "yardstick": rival, "rival": "the baseline"},
    )
    outcome, headline, sure = verdict_on_costs(named, *costs)
    reheat = None if replacing else with_bought_reheat(named, *costs)
    return Verdict(outcome, headline, [*reasons, *sure, *filter(None, [reheat])])


def _most_stay_humid(hours_left: float, as_is: Figures) -> bool:
    return bool(hours_left > max(0.5 * as_is["occupied_hours_above_limit"], _FEW * as_is["occupied_hours"]))


def _replaced_cost(summary: Figures) -> str:
    if cost := summary["compared"]["as_is"]["capital_cost"]:
        return (
            f"The model's wheel is taken to cost {rounded(cost)} {summary['currency']}, which the unit "
            f"spares. If it is already there, give {quotation_key(WITH_WHEEL.name)} = 0."
        )
    return "The equipment that the unit replaces is taken to cost nothing to install."


def why_idle(plan: Plan, totals: Figures, record: Figures) -> str | None:
    """Return why a unit removes next to nothing, or None if it removes more."""
    if totals["water_removed_kg"] > _NEXT_TO_NOTHING * record["air_kg"]:
        return None
    if record["air_kg"] < 1e-3 * plan.case["air_in_m_flow"] * record["hours"] * HOUR:
        cause = "almost no air flows there in the run periods"
    elif record["humid_air_kg"] < 0.25 * record["air_kg"]:
        w_set = Units(plan.case.chosen("report_units")).text("w", plan.case["w_set"])
        dry_part = (
            "The return air in it is dry"
            if plan.point.position == "supply"
            else "The weather of the run periods is dry"
        )
        cause = f"its air mostly arrives drier than {w_set}. {dry_part}"
    elif record["unmet_hours"] > 0.25 * record["hours"] * record["humid_air_kg"] / record["air_kg"]:
        cause = "it cannot reach its set point with the heat and the cooling that it gets"
    elif plan.limits:
        cause = "the zones stay below the humidistat's limit without it"
    elif plan.options.schedule:
        cause = f"the schedule {plan.options.schedule!r} keeps it off"
    else:
        cause = "its air arrives barely above the set point"
    removed = rounded(totals["water_removed_kg"])
    return f"The unit in {plan.point.loop!r} removes next to nothing ({removed} kg), since {cause}."


def unit_cautions(unit: Figures, record: Figures, route: str) -> Iterator[str]:
    """Yield what may mislead about one unit. `unit` is its entry in the summary."""
    name = f"the unit in {unit['air_loop']!r}"
    if unit["idle"]:
        yield unit["idle"]
    elif unit["unmet_hours"] > (1.0 - MET) * record["hours"]:
        yield f"In {rounded(unit['unmet_hours'])} h, {name} misses its set point."
    if failure := record["first_failure"]:
        yield f"In {record['failed_steps']} steps the air passed {name} by, first because {failure}."
    counts = [("water_removed_kg", "air_water_loss_kg", "water")]
    counts += [
        ("regeneration_heat_kWh", f"{HOT_SIDE.port}_kWh", "heat"),
        ("cooling_kWh", f"{COOLING_SIDE.port}_kWh", "cooling"),
    ]
    for own, at_nodes, what in counts:
        if (
            not unit["idle"]
            and unit[own]
            and abs(gap := unit.get(at_nodes, unit[own]) / unit[own] - 1.0) > _AGREEMENT[route]
        ):
            off = f"{100.0 * abs(gap):.1f} % {'more' if gap > 0.0 else 'less'}"
            yield f"EnergyPlus's nodes count {off} {what} than {name} does."


def comparison_cautions(summary: Figures, plan: Plan) -> Iterator[str]:
    as_is, theirs, ours = (summary["compared"][name] for name in ("as_is", "yardstick", "desiccant"))
    for name, run in (("the desiccant", ours), ("the baseline", theirs)):
        if run["unmet_cooling_hours"] > as_is["unmet_cooling_hours"] + _FEW * summary["hours"]:
            yield (
                f"With {name}, a zone is too warm in {rounded(run['unmet_cooling_hours'])} occupied hours, "
                f"against {rounded(as_is['unmet_cooling_hours'])} as it is. "
                "The cooling that it lacks is not paid for."
            )
    untreated, left = as_is["occupied_hours_above_limit"], ours["occupied_hours_above_limit"]
    still_humid = left > _STILL_HUMID * as_is["occupied_hours"] or _most_stay_humid(left, as_is)
    if summary["compared_with"] == "yardstick" and still_humid:
        driest = Units(plan.case.chosen("report_units")).text("w", plan.case["w_set"])
        advice = (
            "The unit misses even that, so give it hotter water, colder water or larger contactors."
            if summary["unmet_hours"] > (1.0 - MET) * summary["hours"]
            else "The model's own cooling coil may already dry it as far, so try a w_set below what that "
            "coil delivers. More air, or longer hours for the fans, may help too."
        )
        yield (
            f"With the desiccant, {left:,} of the {untreated:,} humid hours remain. It dries its air no "
            f"further than w_set, which is {driest}. {advice}"
        )
    if len({tuple(sorted(run["priced_by_tariffs"])) for run in (as_is, theirs, ours)}) > 1:
        yield "The runs qualify for different tariffs, and the case's prices stand in where one has none."
    by_case = [name for name in ours["running_costs"] if name not in ours["priced_by_tariffs"]]
    unpriced = [name for name in by_case if not any(key in plan.case for key in price_keys(name))]
    if unpriced and ours["priced_by_tariffs"]:
        items = ", ".join(unpriced).lower()
        yield f"The model has no tariff for {items}, so the case prices that, in {summary['currency']}."
    if "Water" in by_case and as_is["running_costs"].get("Water", 0.0) > _MUCH * as_is["running_cost"]:
        yield (
            f"The model itself draws {rounded(as_is['water_m3'])} m3 of water, which at price_water "
            "weighs heavily in all costs. Check its towers' blowdown, or set that price."
        )
    if summary["compared_with"] == "yardstick":
        baseline = plan.yardstick
        yield from reheat_cautions(
            summary, baseline.reheat, plan.case, theirs["waste_heat_kWh"], baseline.noun
        )
