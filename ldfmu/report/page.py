"""The page that every report fills in."""

import functools
import importlib.util
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from ldfmu import __version__
from ldfmu.case.reading import Case
from ldfmu.case.settings import SETTINGS
from ldfmu.core import status
from ldfmu.errors import InputError
from ldfmu.io.templates import template_environment
from ldfmu.report import assumptions
from ldfmu.report.desiccant import desiccant_section
from ldfmu.report.plotting import Figure
from ldfmu.units.shown import Units, rounded
from ldfmu.variables.ports import COOLING_WATER, HOT_WATER

_PLAIN_EQUIPMENT = Path(__file__).with_name("sizes.html.jinja")
# In a building, the model and the desiccant set these.
_DERIVED = {"capital_desiccant": "Assumed, unless the case gives it", "return_air_share": "From the model"}


def plotly_script() -> str:
    """Return the text of plotly.js, which draws in the browser. Importing plotly itself would take longer."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise InputError("the report needs plotly: pip install plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes().decode()


@functools.cache
def _templates(more: Path) -> jinja2.Environment:
    """Return the environment for the templates of this folder and of one more."""
    environment = template_environment(Path(__file__).parent, more, html=True, cached=True)
    environment.filters["rounded"] = rounded
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def page(
    template: str,
    case: Case,
    summary: Mapping[str, Any],
    figures: Mapping[str, Figure],
    unused: Iterable[str] = (),
    **more: Any,
) -> str:
    """Fill in a template that extends page.html.jinja. It may include those of the machine's folder.

    Unless `more` has its own `assumptions`, they are the settings that have an effect and are not `unused`.
    """
    units = Units(case.chosen("report_units"))
    equipment = case.system.diagram.template if case.system.diagram else _PLAIN_EQUIPMENT
    desiccant = desiccant_section(case, units)
    if "assumptions" not in more:
        keys = [key for key in SETTINGS if key in case.variables and key not in set(unused)]
        more["assumptions"] = assumptions.assumption_rows(case, units, _DERIVED, keys)
    return (
        _templates(equipment.parent)
        .get_template(template)
        .render(
            more,
            case=case,
            equipment=equipment.name,
            s=summary,
            u=units,
            money=summary["currency"],
            draws_heat=HOT_WATER in case.system.ports,
            draws_cooling_water=COOLING_WATER in case.system.ports,
            setting=lambda key: assumptions.value_in_words(case, key, units),
            given_source=assumptions.GIVEN,
            meanings=status.MEANINGS,
            desiccant=desiccant,
            figures={**figures, **dict(desiccant.figures)},
            plotly=plotly_script(),
            version=__version__,
        )
    )
