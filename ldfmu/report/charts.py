"""The report's charts, as plotly.js figures. Plotly reads markup in labels, so no user's text goes here."""

import calendar
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.case.settings import MONTHS
from ldfmu.core.jit import Array
from ldfmu.economics.ledger import CARRIERS, yearly_share, years_of
from ldfmu.machine.duty import Values
from ldfmu.machine.interface import UNMET
from ldfmu.properties import air, solution
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.report import plotting
from ldfmu.report.plotting import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    TEAL,
    Figure,
    axis,
    figure,
    json_numbers,
    line_trace,
)
from ldfmu.study.results import OUT_OF_RANGE, is_unmet
from ldfmu.units.definitions import DAY, HOUR
from ldfmu.units.shown import Units
from ldfmu.weather import Weather

Columns = Mapping[str, Array]

_CELLS = 90  # of the grid on which a cloud of hours is thinned


def _cloud(name: str, x: Array, y: Array, colour: str) -> Figure:
    """Return one dot for each cell of a grid that holds any, so that the page does not grow with the run."""
    if len(x):
        across, up = (np.round((v - v.min()) / (np.ptp(v) + 1.0) * _CELLS) for v in (x, y))
        kept = np.unique(across * (_CELLS + 1) + up, return_index=True)[1]
        x, y = x[kept], y[kept]
    marker = {"color": colour, "size": 4, "opacity": 0.45}
    return {"name": name, "x": json_numbers(x), "y": json_numbers(y), "mode": "markers", "marker": marker}


def cost_chart(case: Case, weather: Weather, summary: Mapping[str, Any]) -> Figure:
    years, share = years_of(weather), yearly_share(case)

    def running(*items: str) -> list[float]:
        return [sum(summary[f"{p}running_costs"][item] for item in items) / years for p in ("", "yardstick_")]

    parts = {
        "Capital and maintenance": ([summary[f"{p}capital_cost"] * share for p in ("", "yardstick_")], GREY),
        "Electricity": (running("electricity", "demand"), BLUE),
        "Heat": (running(*CARRIERS), ORANGE),
        "Water": (running("water"), TEAL),
    }
    x = axis(f"Cost [{summary['currency']} a year]", tickformat=",", hoverformat=",.0f")
    return plotting.stacked_bars(("Desiccant", "Yardstick"), parts, x)


def psychrometric_chart(case: Case, hourly: Columns, states: Values, units: Units) -> Figure:
    on, p = hourly["air_in_m_flow_kg_s"] > 0.0, states["p"]
    T_in, w_in = hourly["air_in_T_C"][on] + ZERO_CELSIUS, hourly["air_in_w"][on]
    dried = hourly["water_removed_kg_s"] > 0.0
    T_out, w_out = hourly["air_out_T_C"][dried] + ZERO_CELSIUS, hourly["air_out_w"][dried]
    coldest = min(max(T_in.min(initial=283.0), 268.0), states["overcooled_T"] - 2.0)
    warmest = max(T_in.max(initial=303.0), T_out.max(initial=0.0), states["air_out_T"]) + 2.0
    wettest = max(w_in.max(initial=0.0), states["air_in_w"]) * 1.15
    T = np.linspace(coldest, warmest, 40)
    saturation = np.array([air.saturation_pressure(at) for at in T])

    def shown(T: Any, w: Any) -> tuple[Array, Array]:
        return units.value("T", np.asarray(T)), units.value("w", np.asarray(w))

    def curve(pressures: Any) -> tuple[Array, Array]:
        return shown(T, [air.humidity_ratio(pressure, p) for pressure in pressures])

    traces, labels = [], []
    for percent in (20, 40, 60, 80, 100):
        x, y = curve(saturation * percent / 100.0)
        traces.append(
            line_trace("", x, y, GREY, 1.5 if percent == 100 else 0.6, showlegend=False, hoverinfo="skip")
        )
        last = max(np.searchsorted(y, units.value("w", wettest * 0.97)) - 2, 0)
        labels.append(
            {"x": x[last], "y": y[last], "text": f"{percent} %", "showarrow": False, "xanchor": "right"}
        )
    salt = states["x_dehumidifier"]
    equilibrium = curve([solution.vapour_pressure(case["desiccant"], at, salt) for at in T])
    dried_T, supply_T = states["air_out_T"], states["supply_T"]
    inlet_T, inlet_w, supply_w = states["recovered_T"], states["recovered_w"], states["supply_w"]
    dew = np.linspace(air.dew_point(inlet_w, p), states["overcooled_T"], 12)
    wet_coil = np.clip([air.saturation_humidity_ratio(at, p) for at in dew], supply_w, inlet_w)
    by_coil = shown([inlet_T, *dew, supply_T], [inlet_w, *wet_coil, supply_w])
    drying = shown([inlet_T, dried_T, supply_T], [inlet_w, states["air_out_w"], supply_w])
    if case.has("exhaust_recovery"):
        wheel = shown([states["air_in_T"], inlet_T], [states["air_in_w"], inlet_w])
        traces.append(line_trace("Recovery wheel", *wheel, plotting.YELLOW, 3))
    traces += [
        _cloud("Process air", *shown(T_in, w_in), "#aab4bf"),
        _cloud("Dried air", *shown(T_out, w_out), TEAL),
        line_trace(
            f"Equilibrium with {100 * salt:.0f} % {case.desiccant_words}", *equilibrium, TEAL, 1.5, "dot"
        ),
        line_trace("Overcool and reheat", *by_coil, ORANGE, 3),
        line_trace("Desiccant and coil", *drying, BLUE, 3, mode="lines+markers", marker={"size": 9}),
    ]
    return figure(
        traces,
        axis(f"Dry-bulb temperature [{units.symbol('T')}]", range=json_numbers(units.value("T", T[[0, -1]]))),
        axis(f"Humidity ratio [{units.symbol('w')}]", range=[0, units.value("w", wettest)], side="right"),
        annotations=[label | {"font": {"color": GREY, "size": 11}} for label in labels],
    )


def _monthly(weather: Weather, rate: Any) -> Array:
    """Return the sum of rate x hours for each calendar month; with several years, that of a mean year."""
    sums = np.bincount(weather.month - 1, rate, 12) * weather.interval / HOUR
    if years_of(weather) <= 1.0:
        return sums
    days = np.bincount(weather.month - 1, minlength=12) * weather.interval / DAY
    return sums / days * [calendar.monthrange(2001, month)[1] for month in range(1, 13)]


def monthly_chart(weather: Weather, hourly: Columns, units: Units, *, with_yardstick: bool = True) -> Figure:
    bars = (
        ("Desiccant: electricity", "P_total_W", BLUE),
        ("Desiccant: heat", "Q_bought_W", ORANGE),
        ("Desiccant: solar heat", "Q_solar_W", plotting.YELLOW),
        ("Yardstick: electricity", "yardstick_P_total_W", "#9dbbde"),
        ("Yardstick: heat", "yardstick_Q_bought_W", "#f0c6a2"),
    )
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": MONTHS,
            "y": json_numbers(units.value("energy", _monthly(weather, hourly[column]) / 1e3)),
            "offsetgroup": name.partition(":")[0],
            "marker": {"color": colour},
        }
        for name, column, colour in bars
        if hourly[column].any() and (with_yardstick or not column.startswith("yardstick"))
    ]
    return figure(traces, {}, axis(f"Energy [{units.symbol('energy')}]"), barmode="stack", showlegend=True)


def humidity_map(case: Case, weather: Weather, hourly: Columns, units: Units) -> Figure:
    """Return the supply humidity by day and hour. Each cell is the mean of the records in which air flows."""
    per_day = int(min(max(DAY // weather.interval, 1), 24))
    on = hourly["air_in_m_flow_kg_s"] > 0.0
    middle = weather.time - weather.interval / 2.0
    first_day, days = middle[0] // DAY, middle // DAY - middle[0] // DAY
    cell, cells = (middle * per_day // DAY - first_day * per_day).astype(int), int(days[-1] + 1) * per_day
    with np.errstate(invalid="ignore"):
        w = np.bincount(cell, hourly["supply_w"] * on, cells) / np.bincount(cell, on, cells)
    limit = case["w_set"] + UNMET
    top = max(hourly["supply_w"][on].max(initial=0.0), 1.25 * limit)
    edge = limit / top
    heatmap = {
        "type": "heatmap",
        "z": json_numbers(units.value("w", w).reshape(-1, per_day).T),
        "x0": first_day + 1,
        "y0": 12 / per_day,
        "dy": 24 / per_day,
        "zmin": 0,
        "zmax": units.value("w", top),
        "colorscale": [
            [0, "#f4f8fc"],
            [0.6 * edge, "#c3d9ef"],
            [edge, "#4f8cc9"],
            [edge, "#f6c37a"],
            [1, RED],
        ],
        "colorbar": {"title": {"text": units.symbol("w")}, "thickness": 14, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": f"day %{{x}}, hour %{{y}}: %{{z:.1f}} {units.symbol('w')}<extra></extra>",
    }
    x = axis("Day, from 1 January", showgrid=False)
    if 60 < days[-1] < 750:
        starts = np.flatnonzero(np.diff(weather.month, prepend=0))
        names = [MONTHS[month - 1] for month in weather.month[starts]]
        x = {"tickvals": json_numbers(days[starts] + first_day + 1), "ticktext": names, "ticks": "outside"}
    return figure([heatmap], x | {"showgrid": False}, axis("Hour of the day", dtick=6, showgrid=False))


def concentration_chart(case: Case, hourly: Columns, units: Units) -> Figure:
    desiccant, limits = case["desiccant"], solution.limits(case["desiccant"])
    sumps = case.system.sumps
    seen_x = np.concatenate([hourly[f"x_{sump}"] for sump in sumps])
    hottest = max(hourly[f"T_{sump}_C"].max() for sump in sumps) + ZERO_CELSIUS
    x = np.linspace(max(seen_x.min() - 0.04, 0.0), min(seen_x.max() + 0.1, limits.highest_x), 80)
    line = np.array([solution.crystallisation_temperature(desiccant, at) for at in x])
    floor = max(min(line.min(), 268.0), 253.0) - 5.0
    edge = line_trace("Solubility", 100 * x, units.value("T", np.maximum(line, floor - 5.0)), RED, 2)
    traces = [
        line_trace("", 100 * x[[0, -1]], [units.value("T", floor - 5.0)] * 2, RED, 0, showlegend=False),
        edge | {"fill": "tonexty", "fillcolor": "rgba(184, 50, 42, 0.1)"},
    ]
    for sump, colour in zip(sumps, itertools.cycle((BLUE, ORANGE, TEAL))):
        T = units.value("T", hourly[f"T_{sump}_C"] + ZERO_CELSIUS)
        traces.append(_cloud(sump.capitalize(), 100 * hourly[f"x_{sump}"], T, colour))
    shown = json_numbers(units.value("T", np.array([floor, max(hottest, 315.0) + 8.0])))
    return figure(
        traces,
        axis(f"{case.desiccant_words} by mass [%]"),
        axis(f"Temperature [{units.symbol('T')}]", range=shown),
    )


def hours_chart(weather: Weather, hourly: Columns) -> Figure:
    bits = hourly["status"].astype(np.int64)
    outside = bits & OUT_OF_RANGE > 0
    series = (
        ("Operating", hourly["air_in_m_flow_kg_s"] > 0.0, "#e1e6eb", -0.4, 0.8),
        ("Unmet", is_unmet(hourly), RED, -0.3, 0.3),
        ("Out of range", outside, plotting.YELLOW, 0.0, 0.3),
    )
    traces: list[Figure] = [
        {"type": "bar", "name": name, "x": MONTHS, "y": json_numbers(_monthly(weather, met))}
        | {"marker": {"color": colour}, "offset": offset, "width": width}
        for name, met, colour, offset, width in series
    ]
    return figure(traces, {"showgrid": False}, axis("Hours", rangemode="nonnegative"), barmode="overlay")
