"""report.html for a building."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ldfmu.case.settings import COLLECTOR
from ldfmu.energyplus_host.names import HOT_SIDE
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import Run
from ldfmu.energyplus_host.verdict import limit_words, rival_words, verdict_of
from ldfmu.report import plotting
from ldfmu.report.page import page
from ldfmu.report.plotting import BLUE, GREY, ORANGE, RED, TEAL, Figure, axis, figure, line_trace
from ldfmu.units.shown import Units
from ldfmu.weather import Weather

TITLES = {"as_is": "As it is", "yardstick": "Baseline", "desiccant": "Desiccant"}
_COLOURS = {"as_is": GREY, "yardstick": ORANGE, "desiccant": BLUE}
_END_USES = {"Other": "#c5ccd4", "Fans and pumps": TEAL, "Cooling": BLUE, "Heating": ORANGE}
_NOT_IN_A_BUILDING = (
    "coil",
    "solar_area",
    "capital_solar",
    "yardstick_dry_dp",
    "transfer_uncertainty",
)


def _end_use_chart(compared: Mapping[str, Any], units: Units) -> Figure:
    parts = {
        use: ([units.value("energy", compared[run]["end_uses_kWh"][use]) for run in TITLES], colour)
        for use, colour in _END_USES.items()
    }
    return plotting.stacked_bars(TITLES.values(), parts, axis(f"Energy bought [{units.symbol('energy')}]"))


def _humidity_chart(runs: Mapping[str, Run], limit: float) -> Figure:
    """Return the duration curve of each hour's most humid zone: among the occupied ones, if any ever is."""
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
    traces.append(line_trace("", [0, longest], [limit, limit], RED, 1, "dash", showlegend=False))
    return figure(traces, axis("Hours at or above", tickformat=","), axis("Relative humidity [%]"))


def report_html(
    plans: Sequence[Plan], year: Weather, summary: Mapping[str, Any], runs: Mapping[str, Run], model_name: str
) -> str:
    case = plans[0].case
    units = Units(case.chosen("report_units"))
    figures = {"uses": _end_use_chart(summary["compared"], units)}
    if summary["zones"]:
        figures["humidity"] = _humidity_chart(runs, summary["humidity_limit_rh"])
    unused = [*_NOT_IN_A_BUILDING, *COLLECTOR, *["coil_dp"] * ("precool_T" not in case.given)]
    unused += ["boiler_efficiency"] * any(loop.side is HOT_SIDE for loop in plans[0].options.water_loops)
    return page(
        "building.html.jinja",
        case,
        summary,
        figures,
        unused=unused,
        limit=limit_words(summary),
        rival=rival_words(summary),
        verdict=verdict_of(summary),
        plans=plans,
        runs=runs,
        titles=TITLES,
        model=model_name,
        place=year.place,
    )
