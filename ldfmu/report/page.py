"""Filling in the report's template."""

import functools
import importlib.util
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ldfmu import __version__
from ldfmu.baselines import coils
from ldfmu.baselines.yardstick import YARDSTICKS
from ldfmu.case.reading import Case
from ldfmu.case.settings import CONSTANT_IF_GIVEN, SECTIONS, SOURCES, window_keys
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.economics import costs, verdict
from ldfmu.errors import InputError
from ldfmu.io.templates import template_environment
from ldfmu.machine.duty import EXCEEDED, Values, steady_state
from ldfmu.machine.interface import UNLIMITED_HEAT, UNMET
from ldfmu.machine.recovered_air import recovered_air
from ldfmu.machine.specification import Specification
from ldfmu.report import charts
from ldfmu.report.desiccant import desiccant_section
from ldfmu.units.shown import Units, rounded
from ldfmu.weather import Weather

_PLAIN_EQUIPMENT = Path(__file__).with_name("sizes.html.jinja")
_KINDS = {"K": "T", "dK": "dT", "kg/kg": "w", "Pa": "pressure", "m2": "area", "1": ""}


def plotly_script() -> str:
    """The text of plotly.js, which draws in the browser. Importing plotly itself would take longer."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise InputError("the report needs plotly: pip install plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes().decode()


@functools.cache
def templates(more: Path) -> jinja2.Environment:
    """Return the environment for the templates of this folder and of one more."""
    environment = template_environment(Path(__file__).parent, more, html=True, cached=True)
    environment.filters["rounded"] = rounded
    environment.globals["sources"] = SOURCES
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _setting(case: Case, name: str, units: Units) -> str:
    variable = case.variables[name]
    if variable.choices:
        return case.chosen(name)
    if name in (*CONSTANT_IF_GIVEN, "transfer_uncertainty") and name not in case.given:
        return f"{rounded(case[name])} at full load" if name == "tower_power_share" else "not given"
    kind = _KINDS.get(variable.unit, variable.unit)
    if name == "price_water":
        kind = "/water"
    elif name in ("price_electricity", "price_demand", "co2_electricity"):
        units = Units("SI")  # electricity is sold by the kWh everywhere
    currency = case.chosen("currency") if kind.startswith("/") else ""
    return f"{units.number(kind, case[name])} {currency}{units.symbol(kind)}".rstrip()


def settings_rows(
    case: Case, units: Units, unused: Iterable[str] = ()
) -> dict[str, list[tuple[str, str, str]]]:
    """By section, the key, description and value of each setting that has a bearing."""
    left_out = {*case.unused, *unused, "report_units"}
    for window in ("schedule", "heat"):
        left_out |= set(window_keys(window)) - case.given.keys()
    rows = {
        title: [
            (n, case.variables[n].description, _setting(case, n, units)) for n in names if n not in left_out
        ]
        for title, names in SECTIONS.items()
    }
    return {title: found for title, found in rows.items() if found}


def _design_states(case: Case, point: Mapping[str, float]) -> Values:
    """The system's variables at the design point, its diagram's streams, and the air after the coil."""
    system = case.system
    known = {**point, "heat_available": UNLIMITED_HEAT}
    inputs = {name: value for name, value in known.items() if name in system.unit.settable}
    states = steady_state(system.unit, case.starts | inputs)
    single = {name: np.array([value]) for name, value in states.items()}
    inlet = coils.AirState(*recovered_air(Specification(system.unit, case.starts), inputs)[:2])
    dried = coils.AirState(single["air_out_T"], single["air_out_w"])
    cooled = coils.after_dehumidifier(case, inlet, dried, single["air_in_m_flow"], single["p"])
    streams = system.diagram.streams(states) if system.diagram else {}
    after = cooled._asdict() | {"recovered_T": inlet.T, "recovered_w": inlet.w}
    return {name: float(column[0]) for name, column in after.items()} | streams | states


def report_html(case: Case, weather: Weather, summary: Mapping[str, Any], hourly: Mapping[str, Array]) -> str:
    units = Units(case.chosen("report_units"))
    rival = summary["yardstick_fit_for_duty"]
    figures = {
        "monthly": charts.monthly_chart(weather, hourly, units, with_yardstick=rival),
        "map": charts.humidity_map(case, weather, hourly, units),
        "concentration": charts.concentration_chart(case, hourly, units),
        "hours": charts.hours_chart(weather, hourly),
    }
    if costs.years_of(weather) >= 1.0 and rival:
        figures["cost"] = charts.cost_chart(case, weather, summary)
    states = None
    if summary["design_point"]["air_out_w"] is not None:
        states = _design_states(case, summary["design_point"])
        figures["psychrometric"] = charts.psychrometric_chart(case, hourly, states, units)
    cautions = list(summary["cautions"])
    if weather.warning:
        path = case.weather or Path()  # whose folder is of no concern to the report's reader
        cautions.append(weather.warning.replace(str(path), path.name) if path.name else weather.warning)
    equipment = case.system.diagram.template if case.system.diagram else _PLAIN_EQUIPMENT
    desiccant = desiccant_section(case, units)
    return (
        templates(equipment.parent)
        .get_template("report.html.jinja")
        .render(
            equipment=equipment.name,
            setting=lambda key: _setting(case, key, units),
            case=case,
            yardstick=YARDSTICKS[case.system.yardstick],
            s=summary,
            d=states,
            u=units,
            hourly=hourly,
            met=verdict.share_met(summary),
            tolerance=UNMET,
            years=costs.years_of(weather),
            yearly_share=costs.yearly_share(case),
            exceeded=EXCEEDED,
            verdict=verdict.verdict_of(summary, units),
            cautions=cautions,
            meanings=status.MEANINGS,
            settings=settings_rows(case, units),
            desiccant=desiccant,
            figures=figures | dict(desiccant.figures),
            plotly=plotly_script(),
            version=__version__,
        )
    )
