"""The report of an annual run."""

import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldfmu.baselines.baseline import source_ratings
from ldfmu.case.reading import Case
from ldfmu.economics import verdict
from ldfmu.economics.cash_flow import CashFlow, cash_flow
from ldfmu.economics.ledger import years_of
from ldfmu.economics.plant import Account
from ldfmu.machine.duty import EXCEEDED, Values
from ldfmu.machine.interface import UNMET
from ldfmu.properties import bulk_air, solution
from ldfmu.report import assumptions, charts, design_point, plotting
from ldfmu.report.assumptions import Row
from ldfmu.report.design_point import Schedule, State
from ldfmu.report.page import page
from ldfmu.report.plotting import Figure
from ldfmu.report.psychrometric import psychrometric_chart
from ldfmu.report.tanks import charge_figures
from ldfmu.study.run import Result
from ldfmu.study.year import Year
from ldfmu.units.shown import Units

_BASELINE_COLOURS = (plotting.ORANGE, plotting.TEAL, "#7b4fa3", plotting.RED, plotting.GREY)


class Plant(NamedTuple):
    """The desiccant plant or a baseline, as the report shows it."""

    standing: verdict.Standing
    explanation: str
    colour: str
    account: Account
    priced: bool  # the figures of an unfit baseline are left out, since it could not deliver them
    quoted: bool
    states: list[State]  # at the design point; empty if that has no results
    schedule: (
        Schedule  # the desiccant's has only its air's way and sources, since its own template has the rest
    )
    cash: CashFlow

    @property
    def title(self) -> str:
        return self.standing.title


def _plants(year: Year, summary: Mapping[str, Any], design: Values | None, units: Units) -> list[Plant]:
    """Return the desiccant plant, and then the baselines as the case lists them."""
    case, standings = year.case, {row.name: row for row in verdict.ranking_of(summary)}

    def cash(name: str) -> CashFlow:
        return cash_flow(case, standings[name].installed_cost, standings[name].running_cost)

    sources = [*design_point.air_way_ratings(case, year.hourly), *source_ratings(year.desiccant)]
    states = design_point.machine_states(case, design) if design else []
    plants = [
        Plant(
            standings["desiccant"],
            explanation="",
            colour=plotting.BLUE,
            account=year.desiccant,
            priced=True,
            quoted="installed_cost" in case.given,
            states=states,
            schedule=design_point.schedule_of(sources, year.desiccant, states, units, rated_only=True),
            cash=cash("desiccant"),
        )
    ]
    asked = bool(case.baselines) and not summary["fit_for_duty"]  # as in rival_task
    for baseline, colour in zip(year.baselines, itertools.cycle(_BASELINE_COLOURS)):
        name, account = baseline.name, year.accounts[baseline.name]
        at_design = (
            design_point.at_design_point(case, baseline, design, to_set_points=asked) if design else None
        )
        states = design_point.baseline_states(case, at_design, design) if at_design and design else []
        ratings = design_point.baseline_ratings(baseline, account, at_design)
        plants.append(
            Plant(
                standings[name],
                explanation=baseline.explanation.replace("The baseline", "It"),
                colour=colour,
                account=account,
                priced=standings[name].fit,
                quoted=f"{name}_installed_cost" in case.given,
                states=states,
                schedule=design_point.schedule_of(ratings, account, states, units),
                cash=cash(name),
            )
        )
    return plants


def _processes(plants: list[Plant]) -> list[list[Plant]]:
    """Return the plants that have a design point, with those whose air takes the same way together."""
    alike: dict[tuple[Any, ...], list[Plant]] = {}
    for plant in plants:
        way = tuple((state.place, round(state.T, 2), round(state.w, 6)) for state in plant.states)
        if way:
            alike.setdefault((plant is plants[0], *way), []).append(plant)
    return list(alike.values())


def _largest_gaps(ours: Plant, theirs: Plant, years: float) -> list[tuple[str, float]]:
    """Return what the desiccant pays a year more than a baseline for each carrier, the largest gaps first."""
    own, other = (plant.account.figures["running_costs"] for plant in (ours, theirs))
    gaps = {item: (own.get(item, 0.0) - other.get(item, 0.0)) / years for item in own | other}
    return sorted(((item, gap) for item, gap in gaps.items() if abs(gap) >= 0.5), key=lambda g: -abs(g[1]))


def _duty(year: Year) -> dict[str, tuple[float, float]]:
    """Return the lowest and highest value of each part of the duty while air flows, in SI units."""
    case, hourly, profile = year.case, year.hourly, year.profile
    on = hourly["air_in_m_flow_kg_s"] > 0.0
    on = on if on.any() else ~on

    def span(name: str) -> tuple[float, float]:
        values = profile[name][on] if name in profile else np.array([case[name]])
        return float(values.min()), float(values.max())

    keys = ("air_in_m_flow", "return_air_share", "supply_T", "hot_water_T", "cooling_water_T")
    duty = {name: span(name) for name in keys if name in case.variables}
    w_set = hourly["w_set"][on]
    if not profile.keys() & {"w_set", "supply_dew_point"}:  # though the pressure may move it a little
        w_set = np.array([case["w_set"]])
    duty["w_set"] = float(w_set.min()), float(w_set.max())
    if "supply_dew_point" in (*case.given, *profile):
        return duty | {"dew_point": span("supply_dew_point")}
    low, high = bulk_air.dew_point(np.array(duty["w_set"]), np.full(2, hourly["p_Pa"][on].mean()))
    return duty | {"dew_point": (float(low), float(high))}


def _origins(case: Case, summary: Mapping[str, Any]) -> dict[str, str]:
    """Return the source of each value that the user did not type, though the sized case gives it."""
    origins = assumptions.sized_origins(case, summary["sized"])
    if optimum := summary.get("optimum"):  # whose run starts from a case that has every size
        origins |= dict.fromkeys(case.system.sized_keys, "Given in the case, or chosen by sizing")
        origins |= dict.fromkeys(optimum["varied"], "Chosen by the optimiser")
    origins |= dict.fromkeys(case.series.values, "Follows from the profile")
    if case.profiles:
        origins |= dict.fromkeys(case.profiles.keys, f"From the profile {case.profiles.name}")
    if "supply_dew_point" in (*case.given, *origins):
        origins["w_set"] = "Follows from the dew point"
    return origins


def _assumptions(year: Year, summary: Mapping[str, Any], units: Units) -> dict[str, list[Row]]:
    case, source = year.case, year.case.weather_source
    file = f"From the file {case.weather.name}" if case.weather else "Given as a table"
    inputs = [Row("Weather", "weather", summary["place"], file if source else "Assumed: the built-in year")]
    if bill := summary.get("bill"):
        inputs.append(Row("Electricity tariff", "tariff", bill["name"], f"From the tariff {bill['file']}"))
    rows = assumptions.assumption_rows(case, units, _origins(case, summary), case.variables, year.profile)
    return {"The site": inputs, **rows}


def _figures(year: Year, plants: list[Plant], design: Values | None, units: Units) -> dict[str, Figure]:
    case, weather, hourly = year.case, year.weather, year.hourly
    priced = [plant for plant in plants if plant.priced]
    power = [charts.Line(p.title, p.account.ledger.power, p.colour) for p in priced]
    heat = [charts.Line(p.title, p.account.bought, p.colour) for p in priced]
    heat.append(charts.Line("Solar heat, for the desiccant", hourly["Q_solar_W"], plotting.YELLOW))
    figures = {
        "monthly": charts.monthly_chart(weather, power, "Electricity", "electricity", units),
        "map": charts.humidity_map(weather, hourly, units),
        "concentration": charts.concentration_chart(case, hourly, units),
        "hours": charts.hours_chart(weather, hourly),
    }
    if heat := [line for line in heat if line.values.any()]:
        figures["monthly_heat"] = charts.monthly_chart(weather, heat, "Fuel and heat", "fuel", units)
    if case.system.stores:
        figures |= charge_figures(year, units)
    duty = _duty(year)
    for name, column, kind in (("air_in_m_flow", "air_in_m_flow_kg_s", "air_flow"), ("w_set", "w_set", "w")):
        if duty[name][0] < duty[name][1]:
            figures[f"map_{name}"] = charts.duty_map(weather, hourly, column, kind, units)
    fit, money = [plant for plant in plants if plant.standing.fit], case.chosen("currency")
    # Unless the case lists them, the rivals of an unfit machine are costed for air that misses the duty.
    if fit and years_of(weather) >= 1.0 and (plants[0].standing.fit or case.baselines):
        lines = [charts.Line(p.title, p.cash.discounted, p.colour) for p in fit]
        figures["cash"] = charts.cash_chart(fit[0].cash.years, lines, money)
        if len(fit) > 1:
            ranked = sorted(fit, key=lambda plant: plant.standing.annual_cost)
            figures["cost"] = charts.cost_chart({p.title: p.account.ledger for p in ranked}, money)
    for number, (plant, *_) in enumerate(_processes(plants)):
        own = design if plant is plants[0] else None
        chart = psychrometric_chart(case, hourly, plant.states, plant.colour, own, units)
        figures["psychrometric" + (f"_{number}" if number else "")] = chart
    return figures


def report_html(result: Result) -> str:
    """Return report.html for the result of `run_through`."""
    assert result._workings is not None
    (year, steady, duty_point), case, summary = result._workings, result.case, result.summary
    units, weather = Units(case.chosen("report_units")), year.weather
    design = design_point.design_values(case, steady, duty_point) if steady else None
    plants, years = _plants(year, summary, design, units), years_of(weather)
    by_name = {plant.standing.name: plant for plant in plants}
    ranking = [by_name[row.name] for row in verdict.ranking_of(summary)]
    rival = next((plant for plant in ranking if plant is not plants[0] and plant.priced), None)
    cautions = list(summary["cautions"])
    if weather.warning:
        path = case.weather or Path()  # whose folder is of no concern to the report's reader
        cautions.append(weather.warning.replace(str(path), path.name) if path.name else weather.warning)

    def solution_volume(T: float, x: float, m_flow: float) -> float:
        return m_flow / solution.density(case["desiccant"], T, x)

    return page(
        "report.html.jinja",
        case,
        summary,
        _figures(year, plants, design, units),
        assumptions=_assumptions(year, summary, units),
        plants=plants,
        ranking=ranking,
        rival=rival,
        gaps=_largest_gaps(plants[0], rival, years) if rival else [],
        processes=_processes(plants),
        duty=_duty(year),
        d=design,
        State=State,
        solution_volume=solution_volume,
        water_flow=design_point.water_flow,
        water_ranges={"cooling": design_point.COLD_WATER_RANGE, "hot": design_point.HOT_WATER_RANGE},
        hourly=result.hourly,
        met=verdict.share_met(summary),
        tolerance=UNMET,
        years=years,
        exceeded=EXCEEDED,
        verdict=verdict.verdict_of(summary, units),
        cautions=cautions,
    )
