"""The reports' section on a custom desiccant: its fit beside its table."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ldfmu.case.desiccant_table import ACTIVITY, LINE, Miss, has_line, in_words, limits_in_words
from ldfmu.case.reading import Case
from ldfmu.properties import solution
from ldfmu.properties.custom_fit import Series, fitted_values
from ldfmu.report.plotting import BLUE, ORANGE, RED, Figure, axis, figure, json_numbers, line_trace
from ldfmu.units.definitions import PERCENT
from ldfmu.units.shown import Units

# The unit in which each property is drawn, and its size in SI.
_SHOWN = {
    ACTIVITY: ("%", 1.0 / PERCENT),
    "density": ("kg/m³", 1.0),
    "specific_heat": ("kJ/(kg K)", 1e3),
    "viscosity": ("mPa s", 1e-3),
    "conductivity": ("W/(m K)", 1.0),
    "diffusivity": ("10⁻⁹ m²/s", 1e-9),
}
_X_TITLE = "Desiccant by mass [%]"


class Section(NamedTuple):
    """Empty for a built-in desiccant."""

    table: str = ""  # the file's name; none if the case holds only the coefficients
    limits: tuple[str, ...] = ()
    misses: tuple[Miss, ...] = ()
    figures: tuple[tuple[str, Figure], ...] = ()


def _property_chart(desiccant: float, name: str, series: Series | None, units: Units) -> Figure:
    limits, (unit, size) = solution.limits(desiccant), _SHOWN[name]
    x, ends = np.linspace(0.0, limits.highest_x, 60), (limits.lowest_T, limits.highest_T)
    traces = []
    for T, colour in zip(ends, (BLUE, ORANGE), strict=True):
        values = fitted_values(desiccant, name, np.full(len(x), T), x)
        traces.append(line_trace(f"Fit at {units.text('T', T)}", PERCENT * x, values / size, colour, 2))
    if series is not None:
        shade = {"color": json_numbers(series.T), "cmin": ends[0], "cmax": ends[1], "size": 7}
        traces.append(_dots(series, series.values / size, shade | {"colorscale": [[0, BLUE], [1, ORANGE]]}))
    return figure(traces, axis(_X_TITLE), axis(f"{in_words(name).capitalize()} [{unit}]"))


def _line_chart(desiccant: float, series: Series | None, units: Units) -> Figure:
    limits = solution.limits(desiccant)
    x = np.linspace(0.0, limits.highest_x, 120)
    T = np.array([solution.crystallisation_temperature(desiccant, each) for each in x])
    traces = [line_trace("Fit, and ice as estimated", PERCENT * x, units.value("T", T), RED, 2)]
    if series is not None:
        traces.append(_dots(series, units.value("T", series.values), {"color": RED, "size": 7}))
    return figure(traces, axis(_X_TITLE), axis(f"Crystallisation [{units.symbol('T')}]"))


def _dots(series: Series, values: object, marker: Figure) -> Figure:
    labels = [f"line {line}" for line in series.lines]
    points = {"x": json_numbers(PERCENT * series.x), "y": json_numbers(values), "text": labels}
    return points | {"name": "Table", "mode": "markers", "marker": marker}


def desiccant_section(case: Case, units: Units) -> Section:
    desiccant, table = case["desiccant"], case.desiccant_table
    if desiccant != solution.CUSTOM:
        return Section()
    if table and table.desiccant.coefficients.activity != desiccant.coefficients.activity:
        table = None  # other coefficients have been given since
    data = table.data if table else {}
    shown = [name for name in _SHOWN if name in data] or list(_SHOWN)[:4]
    figures = {name: _property_chart(desiccant, name, data.get(name), units) for name in shown}
    if has_line(desiccant):
        figures[LINE] = _line_chart(desiccant, data.get(LINE), units)
    return Section(
        table=Path(table.path).name if table else "",
        limits=tuple(limits_in_words(desiccant)),
        misses=tuple(table.misses if table else ()),
        figures=tuple((f"fit_{name}", chart) for name, chart in figures.items()),
    )
