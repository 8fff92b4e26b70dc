"""Writing a case as a commented TOML file."""

import dataclasses
import json
import os
from pathlib import Path

from ldfmu.baselines.registry import BASELINES
from ldfmu.case.reading import FORMAT, Case
from ldfmu.case.settings import SECTIONS
from ldfmu.case.tables import table_lines
from ldfmu.errors import InputError
from ldfmu.io.files import write_files
from ldfmu.machine import interface
from ldfmu.parts.contactor import FITTED_GROUP
from ldfmu.properties import air
from ldfmu.systems import registry
from ldfmu.units.definitions import convert, from_si
from ldfmu.units.shown import rounded
from ldfmu.variables import custom_desiccant
from ldfmu.variables.measures import as_toml
from ldfmu.variables.messages import unit_symbol
from ldfmu.variables.ports import HOT_WATER

_MAIN = ("air_in_m_flow", "w_set", "desiccant", "hot_water_T")
_HEAD = """\
# A case for ldfmu. A line that starts with "# key =" shows a default: remove the "#" to change it.
# A bare number is in the unit shown in brackets, so temperatures are in kelvin. Text may carry its own
# unit, as in "176 degF", "9 g/kg", "36 %" or "2000 cfm".
format = {format}
{system}

# A weather file, relative to this file. Without one, the built-in Miami year is used.
{weather}

# For a desiccant of your own, name a table of its properties, as in desiccant_table = 'my-desiccant.csv'."""
_TRADE_UNITS = {  # of the short case, in SI and in IP
    "air_in_m_flow": ("kg/s", "scfm"),
    "w_set": ("g/kg", "gr/lb"),
    "supply_T": ("degC", "degF"),
    "hot_water_T": ("degC", "degF"),
    "price_electricity": ("/kWh", "/kWh"),
    "price_demand": ("/kW", "/kW"),
    "price_fuel": ("/kWh", "/therm"),
}
_COLUMN = 40
_FITTED_GROUPS = (FITTED_GROUP, custom_desiccant.GROUP)


def sections_of(case: Case) -> dict[str, list[str]]:
    """Return every key under one heading, the most used first."""
    variables = case.variables

    def keys_in(group: str) -> list[str]:
        return [name for name, variable in variables.items() if variable.group == group]

    first = {
        interface.DUTY: (*_MAIN, *keys_in(interface.DUTY)),
        **SECTIONS,
        "Sizes: those that are left out are chosen for the air flow and the weather": case.sized_keys,
        "Air states to hold constant, in place of the weather's": keys_in(interface.AIR_STATES),
    }
    left = dict(variables)
    sections = {title: [name for name in names if left.pop(name, None)] for title, names in first.items()}
    for name, variable in left.items():
        sections.setdefault(variable.part or variable.group or "Other keys", []).append(name)
    return sections


def _line(case: Case, name: str) -> str:
    variable = case.variables[name]
    entry = f"{'' if name in case else '# '}{name} = {as_toml(variable, case[name])}"
    unit = "" if variable.unit == "1" else f" [{unit_symbol(variable)}]"
    choices = f": {', '.join(variable.choices)}" if variable.choices else ""
    return f"{entry:<{_COLUMN}}  # {variable.description}{unit}{choices}"


def case_text(case: Case, *, with_defaults: bool = True) -> str:
    """Return the TOML of the values that a case gives, and if wanted the other keys as comments.

    It has no tables, so that a key can be added anywhere.
    """
    weather = "# weather = 'my-site.epw'"
    if case.weather:
        weather = f"weather = {json.dumps(case.weather.absolute().as_posix(), ensure_ascii=False)}"
    elif case.weather_frame:
        weather = f"{weather}  # this case was run on a DataFrame, which is not stored here"
    files = {"profiles": case.profiles.path if case.profiles else None, "tariff": case.tariff}
    paths = {key: Path(file).absolute().as_posix() for key, file in files.items() if file}
    if case.profiles and not case.profiles.path:
        weather += "\n# profiles = 'duty.csv'  # this case was run on a DataFrame, which is not stored here"
    weather = "\n".join([weather, *table_lines(paths | case.tables)])
    system = f'{"# " if case.system_name == registry.DEFAULT else ""}system = "{case.system_name}"'
    system = f"{system:<{_COLUMN}}  # The machine: {', '.join(registry.SYSTEMS)}"
    rivals = f"{'' if case.baselines else '# '}baselines = {json.dumps([kind.name for kind in case.rivals])}"
    system += f"\n{rivals:<{_COLUMN}}  # The ordinary plants to compare with: {', '.join(BASELINES)}"
    lines = [_HEAD.format(format=FORMAT, system=system, weather=weather)]
    for title, names in sections_of(case).items():
        # Nobody types the many coefficients that are fitted.
        usual = {name for name in names if with_defaults and case.variables[name].group not in _FITTED_GROUPS}
        listed = [name for name in names if name in case or name in usual]
        if entries := [_line(case, name) for name in listed]:
            lines += [f"\n## {title}", *entries]
    return "\n".join(lines) + "\n"


def _in_trade_units(case: Case, name: str, units: str) -> str:
    """Return a key's default as TOML, rounded and in the unit that its trade uses."""
    variable = case.variables[name]
    if name not in _TRADE_UNITS:
        return as_toml(variable, case[name]).removesuffix(".0")
    unit = _TRADE_UNITS[name][units == "IP"]
    value = rounded(convert(case[name], variable.unit, unit)).replace(",", "")
    currency = case.chosen("currency") if unit.startswith("/") else ""
    return f'"{value} {currency}{unit.replace("scfm", "cfm")}"'


def _short_text(case: Case, units: str) -> str:
    """Return a case of one screen, with the keys of an ordinary job that the case's system has."""

    def line(name: str, value: str, note: str, *, on: bool = False) -> str:
        return f"{('' if on else '# ') + name + ' = ' + value:<{_COLUMN}}  # {note}"

    def default(name: str, note: str = "") -> list[str]:
        if name not in case.variables or name in case.unused:
            return []
        variable = case.variables[name]
        note = (note or variable.description) + (
            f": {', '.join(variable.choices)}" if variable.choices else ""
        )
        return [line(name, _in_trade_units(case, name, units), note, on=name in _MAIN)]

    w_set = _in_trade_units(case, "w_set", units)
    dew_point = air.dew_point(case["w_set"], air.STANDARD_PRESSURE)
    celsius, fahrenheit = (f'"{from_si(dew_point, unit):.1f} {unit}"' for unit in ("degC", "degF"))
    humidity = default("w_set", f"Humidity to dry to; or in its place, supply_dew_point = {celsius}")
    if units == "IP":
        note = f"Dew point to dry to; or in its place, w_set = {w_set}"
        humidity = [line("supply_dew_point", fahrenheit, note, on=True)]
    rivals = json.dumps([kind.name for kind in case.rivals])
    lines = [
        '# A case for ldfmu. Remove the "#" before a key to set it. A value in quotes may have any unit.',
        "# The rarer keys are in docs/keys.md, and in the file that `ldfmu init --all` writes.",
        f"format = {FORMAT}",
        line("system", json.dumps(case.system_name), f"The machine: {', '.join(registry.SYSTEMS)}", on=True),
        line("project", '"My project"', "The report's title"),
        line("weather", "'my-site.epw'", "Relative to this file; without it, the built-in Miami year"),
        line("report_units", json.dumps(units), "SI or IP", on=units == "IP"),
        "\n## The duty",
        *default("air_in_m_flow", "Flow of the air to be dried, as in cfm, L/s, m3/h or kg/s"),
        *humidity,
        *default("supply_T", "Temperature to which the dried air is cooled"),
        *default("schedule_start"),
        *default("schedule_end"),
        *default("schedule_days"),
        line("profiles", "'my-duty.csv'", "A table of the flow, set points or prices, hour by hour"),
        "\n## The machine, which is sized for that duty",
        *default("desiccant"),
        *default("hot_water_T"),
        *(default("heat_source", "What heats it") if HOT_WATER in case.system.ports else []),
        *default("cooling_source", "What cools the solution"),
        *default("storage_hours", "Hours of design drying that the tanks hold"),
        *default("charging", "When they are charged"),
        "\n## Rivals and costs",
        line("baselines", rivals, f"Any of {', '.join(BASELINES)}"),
        *default("price_electricity"),
        *default("price_demand"),
        line("tariff", "'my-tariff.json'", "A Utility Rate Database record, in place of those two"),
        *default("price_fuel"),
        line(
            "installed_cost", '"50000 USD"', "A quotation for the desiccant plant, in place of the estimate"
        ),
    ]
    return "\n".join(lines) + "\n"


def init(
    path: str | os.PathLike[str] = "case.toml",
    *,
    system: str | None = None,
    units: str = "SI",
    all_keys: bool = False,
) -> Path:
    """Write a short case to start from, with the keys that an ordinary job needs.

    Parameters
    ----------
    path : path
        The new file. An existing one is never replaced.
    system : str, optional
        The machine, as the case key `system` names it. The default is the heat-driven loop.
    units : {"SI", "IP"}
        Of the short file's values, and of the report.
    all_keys : bool
        List every key with its default, in SI units.

    Returns
    -------
    Path
        That of the file.

    Examples
    --------
    >>> ldfmu.load_case(ldfmu.init("office.toml")).chosen("desiccant")
    'LiCl'
    """
    path = Path(path)
    if path.exists():
        raise InputError(f"{path}: this exists already; choose another name")
    case = Case(system_name=registry.system_named(system or registry.DEFAULT).name)
    shown = case.changed({"report_units": units})
    units = shown.chosen("report_units")
    if all_keys:
        main = {name: case[name] for name in _MAIN if name in case.variables}
        text = case_text(dataclasses.replace(case, given=main | (shown.given if units == "IP" else {})))
    else:
        text = _short_text(case, units)
    write_files({path: text}, inputs=())
    return path
