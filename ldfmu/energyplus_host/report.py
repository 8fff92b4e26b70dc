"""report.html for a building."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ldfmu import __version__
from ldfmu.case.settings import COLLECTOR
from ldfmu.core import status
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import HUMID, Run
from ldfmu.energyplus_host.verdict import verdict_of
from ldfmu.report.desiccant import desiccant_section
from ldfmu.report.page import plotly_script, settings_rows, templates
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
from ldfmu.units.shown import Units
from ldfmu.weather import Weather

TITLES = {"as_is": "As it is", "yardstick": "Yardstick", "desiccant": "Desiccant"}
_COLOURS = {"as_is": GREY, "yardstick": ORANGE, "desiccant": BLUE}
_NOT_IN_A_BUILDING = (
    "coil",
    "coil_dp",
    "solar_area",
    "capital_solar",
    "yardstick_dry_dp",
    "transfer_uncertainty",
    *COLLECTOR,
)


def _end_use_chart(compared: Mapping[str, Any], units: Units) -> Figure:
    bars = {"type": "bar", "orientation": "h", "y": [f"{title} " for title in TITLES.values()]}
    traces = [
        bars
        | {
            "name": use,
            "marker": {"color": colour},
            "x": json_numbers([units.value("energy", compared[run]["end_uses_kWh"][use]) for run in TITLES]),
        }
        for use, colour in {
            "Other": "#c5ccd4",
            "Fans and pumps": TEAL,
            "Cooling": BLUE,
            "Heating": ORANGE,
        }.items()
    ]
    return figure(
        traces, axis(f"Energy bought [{units.symbol('energy')}]"), {"autorange": "reversed"}, barmode="stack"
    )


def _humidity_chart(runs: Mapping[str, Run]) -> Figure:
    """The duration curve of the most humid zone in each hour: among the occupied ones, if any ever is."""
    traces, longest = [], 1
    for name, run in runs.items():
        counted = [
            np.where(run.occupied[zone] | (not run.occupied_hours), rh, -1.0)
            for zone, rh in run.humidity.items()
        ]
        highest = np.max(counted, axis=0)
        ordered = np.sort(highest[highest >= 0.0])[::-1]
        hours = np.unique(np.linspace(0, len(ordered) - 1, 300).astype(int))
        traces.append(line_trace(TITLES[name], hours + 1, ordered[hours], _COLOURS[name], 2.5))
        longest = max(longest, len(ordered))
    traces.append(line_trace("", [0, longest], [HUMID, HUMID], RED, 1, "dash", showlegend=False))
    return figure(traces, axis("Hours at or above", tickformat=","), axis("Relative humidity [%]"))


def report_html(
    plans: Sequence[Plan], year: Weather, summary: Mapping[str, Any], runs: Mapping[str, Run], model_name: str
) -> str:
    case = plans[0].case
    units = Units(case.chosen("report_units"))
    figures = {"uses": _end_use_chart(summary["compared"], units)}
    if summary["zones"]:
        figures["humidity"] = _humidity_chart(runs)
    desiccant = desiccant_section(case, units)
    return (
        templates(Path(__file__).parent)
        .get_template("building.html.jinja")
        .render(
            s=summary,
            c=summary["compared"],
            u=units,
            case=case,
            plans=plans,
            runs=runs,
            titles=TITLES,
            model=model_name,
            place=year.place,
            verdict=verdict_of(summary),
            meanings=status.MEANINGS,
            settings=settings_rows(case, units, _NOT_IN_A_BUILDING),
            chosen=("capital_desiccant", "return_air_share"),
            desiccant=desiccant,
            figures=figures | dict(desiccant.figures),
            plotly=plotly_script(),
            version=__version__,
        )
    )
