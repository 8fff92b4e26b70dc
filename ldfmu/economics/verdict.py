"""The outcome of a run in words, for the report and the command line."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ldfmu.economics.ledger import Settings, years_in
from ldfmu.economics.ranges import TRANSFER
from ldfmu.units.shown import Units, rounded

OUTCOMES = {"desiccant": "wins", "yardstick": "loses", "neither": "ties"}  # by the value of `cheaper`
_VERY_LIKELY = 0.85  # of the range of the saving, on one side of a tie
# Share of the operating hours. In a few, a real tower's water would be only a little warmer than assumed.
_MAXIMUM_BEYOND_A_TOWER = 0.1
_WORST_FIRST = ("yardstick", None, "neither", "desiccant")  # the values of `cheaper`, for the desiccant


class Verdict(NamedTuple):
    outcome: str  # "wins", "loses", "ties", "fails" or "open"
    headline: str
    reasons: list[str]


class Standing(NamedTuple):
    """One plant's row in the ranking. Money is in the case's currency."""

    name: str  # "desiccant", or a baseline's
    title: str
    fit: bool
    reason: str | None  # a sentence that says why it is not fit
    annual_cost: float
    running_cost: float  # a year
    installed_cost: float
    saving: tuple[float, float] | None  # the lowest and highest that the desiccant saves against it, a year


def ranking_of(summary: Mapping[str, Any]) -> list[Standing]:
    """Return the plants that are fit for the duty, the cheapest first, and then the others by name."""
    plants = {"desiccant": {**summary, "title": "Liquid desiccant"}, **summary["baselines"]}
    return [
        Standing(
            name,
            (plant := plants[name])["title"],
            plant["fit_for_duty"],
            None if plant["fit_for_duty"] else _why_unfit(summary, name),
            plant["annual_cost"],
            plant["running_cost"] / years_in(summary["hours"]),
            plant["capital_cost"],
            (span[0], span[1]) if (span := plant.get("annual_saving")) else None,
        )
        for name in (*summary["ranking"], *sorted(plants.keys() - summary["ranking"]))
    ]


def _why_unfit(summary: Mapping[str, Any], name: str) -> str:
    if name == "desiccant":
        return _missed(summary)
    plant, hours = summary["baselines"][name], summary["operating_hours"]
    cause = plant["unmet_cause"].replace(f"{plant['noun']}'s", "its").replace(plant["noun"], "it")
    return f"In {plant['unmet_hours']:,g} of {hours:,g} operating hours {cause}."


def share_met(summary: Mapping[str, Any]) -> float:
    return 1.0 - summary["duty_missed_hours"] / (summary["operating_hours"] or 1.0)


def verdict_of(summary: Mapping[str, Any], units: Units) -> Verdict:
    if summary["failed_steps"]:
        cause = f"{summary['failed_steps']:,} steps found no solution and were skipped."
        return Verdict("fails", "The run is incomplete, and its totals are too low.", [cause])
    missed = _missed(summary)
    if not summary["fit_for_duty"]:
        return Verdict("fails", *_without_desiccant(summary, missed))
    if summary["water_removed_kg"] <= 0.0:
        air = "The air that the wheel leaves" if summary["wheel_water_kg"] > 0.0 else "The process air"
        air = "The air that the precooling coil leaves" if summary.get("precool_kWh") else air
        cause = f"{air} is never more humid than the set point while it flows."
        return Verdict("open", "There is nothing to dry.", [cause])
    met = missed if summary["duty_missed_hours"] else "No hour misses the set point."
    views = sorted(
        (_against(summary, name) for name in summary["ranking"] if name != "desiccant"), key=_threat
    )
    if not views:
        return _without_rival(summary, met, units)
    summary, *others = views
    if summary["cheaper"] is None:
        return _without_winner(summary, met, units)
    outcome, headline, sure = verdict_on_costs(
        summary, summary["annual_cost"], summary["yardstick_annual_cost"]
    )
    cheapest = summary["baselines"].get(summary["ranking"][0])
    if cheapest and cheapest["annual_cost"] < summary["yardstick_annual_cost"]:
        headline += f" {capitalised(cheapest['noun'])} costs less than either."
    elif others and (cheapest or outcome == "wins"):
        headline = f"{headline[:-1]}, the cheapest of its {len(views)} fit rivals."
    reasons = [
        met,
        *_ranking(summary),
        *sure,
        _cold_supply(summary, units),
        *(_cold_supply(other, units) for other in others if outcome == "wins" and _hangs_on_reheat(other)),
        _better_size(summary),
        _size_range(summary, units),
        with_bought_reheat(summary, summary["annual_cost"], summary["yardstick_annual_cost"]),
        _payback(summary),
        _differences(summary),
        _break_even(summary, units),
    ]
    return Verdict(outcome, headline, [reason for reason in reasons if reason])


def _against(summary: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return the summary as it would be if this baseline were the first."""
    own, several = summary["baselines"][name], len(summary["baselines"]) > 1
    if not several:
        return {**summary, "rival": own["noun"]}
    compared = ("cheaper", "payback_years", "break_even_heat_price")
    ranges = summary["ranges"]
    return {
        **summary,
        **{f"yardstick_{key}": value for key, value in own.items()},
        **{key: value for key, value in own.items() if key in compared or key.startswith("bought_reheat_")},
        "yardstick": own["noun"],
        "rival": own["noun"],
        "ranges": ranges and ranges | (own["ranges"] or {}) | {"annual_saving": own["annual_saving"]},
    }


def _threat(view: Mapping[str, Any]) -> tuple[int, float, float, str]:
    """Return a key that sorts first the rival against which the desiccant does worst."""
    low, high = (view["ranges"] or {}).get("annual_saving") or (0.0, 0.0)
    in_favour = min(max(high / (high - low), 0.0), 1.0) if high > low else 0.0
    # Within one wording of the headline, the cheapest rival is the one to name.
    wording = (in_favour >= 1.0 - _VERY_LIKELY) + (in_favour > _VERY_LIKELY) if high > low else 0
    cheaper = view["cheaper"]
    return (
        _WORST_FIRST.index(cheaper),
        wording if cheaper == "neither" else 0,
        view["yardstick_annual_cost"],
        view["yardstick"],
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def verdict_on_costs(summary: Mapping[str, Any], ours: float, theirs: float) -> Verdict:
    """Judge two plants that both do the duty, by their annual costs and the range of the saving."""
    result, subject = _result_in_words(summary, theirs - ours)
    costs = f"{subject} costs {_difference(summary, theirs - ours)} than {summary['yardstick']}"
    return Verdict(
        OUTCOMES[summary["cheaper"]], f"{result}: at the assumed prices {costs}.", _how_sure(summary)
    )


def reheat_cautions(
    summary: Mapping[str, Any], reheat: str, case: Settings, waste_heat_kWh: float, rival: str
) -> list[str]:
    """Warn if the desiccant holds its own only against a yardstick that pays for its reheat."""
    free = reheat == "recovered" or (waste_heat_kWh > 0.0 and not case["price_waste_heat"])
    if free or summary["cheaper"] not in ("desiccant", "neither"):
        return []
    return [f'{capitalised(rival)} pays for its reheat; yardstick_reheat = "recovered" is a harder test.']


def has_impossible_water(summary: Mapping[str, Any]) -> bool:
    """Return whether the run leans on cooling water that the tower which is paid for could not make."""
    return bool(summary["beyond_tower_hours"] > _MAXIMUM_BEYOND_A_TOWER * summary["operating_hours"])


def _ranking(summary: Mapping[str, Any]) -> list[str]:
    """Return the annual cost of every plant that is fit, and why each other baseline is not.

    Two plants need no ranking. Nor does part of a year give one, which cannot weigh the installed cost.
    """
    if len(summary["baselines"]) < 2:
        return []
    rows = ranking_of(summary)
    costs = "; ".join(f"{row.title}: {_money(summary, row.annual_cost)}" for row in rows if row.fit)
    ranked = len(summary["ranking"]) > 1 and years_in(summary["hours"]) >= 1.0
    return [
        *([f"From the cheapest, the annual costs are as follows. {costs}."] if ranked else []),
        *_unfit_rivals(summary),
    ]


def _unfit_rivals(summary: Mapping[str, Any]) -> list[str]:
    return [
        f"{capitalised(summary['baselines'][row.name]['noun'])} is unfit. {row.reason}"
        for row in ranking_of(summary)
        if not row.fit and row.name != "desiccant"
    ]


def _without_desiccant(summary: Mapping[str, Any], missed: str) -> tuple[str, list[str]]:
    """Return the headline and the reasons if the desiccant unit is unfit."""
    headline = f"{missed} The unit is unfit for this duty."
    if not summary.get("baselines_listed"):
        rival = capitalised(next(iter(summary["baselines"].values()))["noun"])
        alike = f"{rival} is costed for the same air, which misses the duty, so the costs decide nothing."
        return headline, [summary["unmet_cause"], alike]
    if not summary["ranking"]:
        return f"{headline} So is every rival.", [summary["unmet_cause"], *_unfit_rivals(summary)]
    if years_in(summary["hours"]) >= 1.0:
        best = summary["baselines"][summary["ranking"][0]]
        place = "the cheapest" if len(summary["ranking"]) > 1 else "the only"
        cost = _money(summary, best["annual_cost"])
        headline += f" {capitalised(best['noun'])} is {place} plant that is fit, at {cost} a year."
    sized = "The rivals are sized and costed for the set points, and not for the air that the unit delivers."
    return headline, [summary["unmet_cause"], *_ranking(summary), sized]


def _result_in_words(summary: Mapping[str, Any], saving: float) -> tuple[str, str]:
    """Return the start of a headline, and how the rest of it then names the desiccant."""
    if summary["cheaper"] != "neither":
        return f"The desiccant {OUTCOMES[summary['cheaper']]}", "it"
    ranges = summary["ranges"]
    low, high = ranges["annual_saving"]
    if saving > 0.0 and high > _VERY_LIKELY * (high - low):
        if ranges.get("fit_for_duty", True):
            return "The desiccant very likely wins", "it"
        return "The desiccant wins only if its packing does as well as assumed", "it"
    if saving < 0.0 and -low > _VERY_LIKELY * (high - low):
        return "The desiccant very likely loses", "it"
    return "It is too close to call", "the desiccant"


def _missed(summary: Mapping[str, Any]) -> str:
    hours = f"{summary['duty_missed_hours']:,g} of {summary['operating_hours']:,g} operating hours"
    if summary["duty_missed_hours"] == summary["unmet_hours"]:
        return f"The set point is missed in {hours}."
    return f"The supply air is too {'humid or too ' if summary['unmet_hours'] else ''}warm in {hours}."


def _without_rival(summary: Mapping[str, Any], met: str, units: Units) -> Verdict:
    """Return the verdict if the desiccant unit is the only plant that is fit."""
    sizes = [*filter(None, [_size_range(summary, units)])]
    cost = f"The desiccant unit costs {_money(summary, summary['annual_cost'])} a year. "
    other = cost * (years_in(summary["hours"]) >= 1.0) + "Set it against a plant that can do the duty"
    cause = (
        f"{summary['yardstick']} is unfit for this duty, which it cannot do in "
        f"{summary['yardstick_unmet_hours']:,g} of {summary['operating_hours']:,g} hours"
    )
    if (count := len(summary["baselines"])) > 1:
        cause = f"none of the {count} other plants is fit for this duty"
    if summary.get("baselines_listed"):
        reasons = [*_unfit_rivals(summary), f"{other}."]
    else:
        reasons = [f"{other}, such as a solid desiccant wheel."]
    return Verdict("open", f"The desiccant unit has no rival here: {cause}.", [met, *reasons, *sizes])


def _without_winner(summary: Mapping[str, Any], met: str, units: Units) -> Verdict:
    sizes = [*_ranking(summary), *filter(None, [_size_range(summary, units)])]
    whole_year = years_in(summary["hours"]) >= 1.0
    if whole_year and has_impossible_water(summary):
        saving = _difference(summary, summary["yardstick_annual_cost"] - summary["annual_cost"])
        headline = "No winner is named: no tower can make this cooling water, yet only a tower is paid for."
        how = (
            f"If you do have such water at that cost, the desiccant costs {saving} than "
            f"{summary['rival']}. "
            'If not, set cooling_source to "tower" or "chiller".'
        )
        return Verdict("open", headline, [met, how, *sizes])
    cause = "The weather covers less than a year, which is too little to weigh the installed cost."
    return Verdict("open", met, [cause, *sizes])


def _difference(summary: Mapping[str, Any], saving: float) -> str:
    return f"{_money(summary, abs(saving))} a year {'less' if saving > 0.0 else 'more'}"


def _how_sure(summary: Mapping[str, Any]) -> list[str]:
    """Return the range of the saving, and the assumptions that decide it."""
    if not (ranges := summary["ranges"]) or not ranges["deciding"]:
        return []
    varied = []
    if any(entry["assumption"] == TRANSFER for entry in ranges["deciding"]):
        lowest, highest = ranges["transfer_factors"]
        varied.append(f"transfer coefficients {lowest:.2g} to {highest:.2g} times those assumed")
    if share := ranges["price_uncertainty"]:
        varied.append(f"prices uncertain by {100.0 * share:g} %")
    high, low = (_difference(summary, saving) for saving in ranges["annual_saving"])
    turning = [entry["assumption"] for entry in ranges["deciding"] if entry["turns_verdict"]]
    most = " and ".join(entry["assumption"] for entry in ranges["deciding"][:2])
    where = "" if ranges.get("fit_for_duty", True) else ", where it does the duty at all"
    if turning:
        decides = f"The verdict can be turned by {' alone, or by '.join(turning)} alone."
    elif ranges.get("better_size") or _hangs_on_reheat(summary):
        decides = f"It depends most on {most}."
    else:
        decides = f"No one assumption turns the verdict. It depends most on {most}."
    return [f"With {' and '.join(varied)}, it costs from {low} to {high}{where}.", decides]


def _hangs_on_reheat(summary: Mapping[str, Any]) -> bool:
    """Return whether colder supply air takes away a win, or a saving at the assumed prices."""
    if not summary["ranges"] or not (cold := summary["ranges"].get("cold_supply")):
        return False
    if summary["cheaper"] == "desiccant":
        return bool(cold["cheaper"] != "desiccant")
    saves = summary["yardstick_annual_cost"] > summary["annual_cost"]
    return bool(saves and (cold["saving"] < 0.0 or not cold["fit_for_duty"]))


def _cold_supply(summary: Mapping[str, Any], units: Units) -> str | None:
    if not summary["ranges"] or not (cold := summary["ranges"]["cold_supply"]):
        return None
    hangs = "The verdict hangs on the supply temperature. " if _hangs_on_reheat(summary) else ""
    then = f"costs {_difference(summary, cold['saving'])}" if cold["fit_for_duty"] else "misses its duty"
    return (
        f"{hangs}{capitalised(summary['rival'])}'s reheat throws away cooling that a building may want: "
        f"with supply air at {units.text('T', cold['supply_T'])}, the desiccant {then}."
    )


def _better_size(summary: Mapping[str, Any]) -> str | None:
    if not summary["ranges"] or not (better := summary["ranges"]["better_size"]):
        return None
    changes = " and ".join(f"{key} = {value:g}" for key, value in better["changes"].items())
    return (
        f"The verdict hangs on the sizes: {changes}, in SI units, saves {_money(summary, better['gain'])} a "
        "year. `ldfmu optimise` finds the best ones."
    )


def _size_range(summary: Mapping[str, Any], units: Units) -> str | None:
    if not (ranges := summary["ranges"]):
        return None
    found = []
    low, high = ranges["contactor_volume_m3"]
    if high > low:
        small, large = units.number("contactor_volume", low), units.text("contactor_volume", high)
        found.append(f"Over the range of transfer coefficients, the contactors need {small} to {large}.")
    found += _basis_of_range(ranges.get("transfer_ranges", {}))
    if not ranges["fit_for_duty"]:
        most = ranges["duty_missed_hours"][1]
        found.append(
            f"At one end of the range of transfer coefficients, {most:,g} hours miss the set point, even "
            "with the sizes that the case leaves open chosen again."
        )
    if not ranges["complete"]:
        found.append("One end of the range of transfer coefficients could not be run.")
    return " ".join(found)


def _basis_of_range(transfer: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Return a sentence for each contactor on what its range rests on, unless the case gives the range."""
    sentences = []
    for name, each in transfer.items():
        (low, high), rigs = each["factors"], each["rigs"]
        basis = {
            "measured": f"from {rigs} measured rig{'s' * (rigs > 1)}, with an estimated low end",
            "assumed": "assumed, with no measured rig",
            "fitted": "assumed, as a factor on its fitted or given coefficient",
            "one_point": "from a fit to one point",
        }.get(each["basis"])
        if basis:
            sentences.append(
                f"The {name.replace('_', ' ')}'s range is {low:.2g} to {high:.2g} times ({basis})."
            )
    return sentences


def with_bought_reheat(summary: Mapping[str, Any], ours: float, theirs: float) -> str | None:
    """Return the result if the yardstick bought its reheat. `ours` and `theirs` are the annual costs."""
    if summary["bought_reheat_annual_cost"] == theirs:
        return None
    saving = _difference(summary, summary["bought_reheat_annual_cost"] - ours)
    how = " as electricity whenever the heat source has too little," * summary.get(
        "bought_reheat_needs_heater", False
    )
    rival = capitalised(summary["rival"])
    return f"{rival} recovers its reheat. Against one that buys it,{how} the desiccant costs {saving}."


def _money(summary: Mapping[str, Any], amount: float) -> str:
    return f"{rounded(amount)} {summary['currency']}"


def _payback(summary: Mapping[str, Any]) -> str:
    extra, years = summary["capital_cost"] - summary["yardstick_capital_cost"], summary["payback_years"]
    than = f" than {summary['rival']}" if len(summary["baselines"]) > 1 else ""
    if extra <= 0.0:
        running = "more" if years is None else "less"
        return f"It costs {_money(summary, -extra)} less to install{than}, and {running} to run and maintain."
    at = " at the assumed prices" if summary["cheaper"] == "neither" else ""
    pays = "never pays back" if years is None else f"pays back in {years:,.1f} years"
    return f"It costs {_money(summary, extra)} more to install{than}, which {pays}{at}."


def _differences(summary: Mapping[str, Any]) -> str:
    def change(key: str) -> str:
        ours, theirs = summary[key], summary[f"yardstick_{key}"]
        if not theirs:
            return "more" if ours else "no more"
        return f"{abs(ours / theirs - 1.0) * 100:,.0f} % {'more' if ours > theirs else 'less'}"

    return f"It uses {change('total_electricity_kWh')} electricity, and emits {change('co2_kg')} CO2."


def _break_even(summary: Mapping[str, Any], units: Units) -> str | None:
    if (price := summary["break_even_heat_price"]) is None:
        return None
    carrier = summary["assumptions"]["heat_source"].replace("boiler", "fuel").replace("_", " ")
    if price < 0.0:
        is_free = summary["assumptions"].get(f"price_{carrier.replace(' ', '_')}") == 0.0
        return (
            None
            if is_free or summary["cheaper"] == "neither"
            else f"It would lose even if {carrier} were free."
        )
    shown = f"{units.number('/kWh', price)} {summary['currency']}{units.symbol('/kWh')}"
    return f"The two cost the same with {carrier} at {shown}."
