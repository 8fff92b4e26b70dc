"""Writes docs/keys.md from the variables of a case, for every machine and baseline."""

from pathlib import Path

from port_reference import table

import ldfmu
from ldfmu.baselines.registry import BASELINES
from ldfmu.case.settings import ONE_POINT_KEYS
from ldfmu.case.writing import sections_of
from ldfmu.machine.interface import UNLIMITED_HEAT
from ldfmu.properties.desiccants import DESICCANTS
from ldfmu.study.sizing import sized_case
from ldfmu.systems.registry import SYSTEMS
from ldfmu.variables import custom_desiccant
from ldfmu.variables.measures import as_toml
from ldfmu.variables.messages import allowed, unit_symbol

TARGET = Path(__file__).parents[1] / "docs" / "keys.md"
HEAD = """\
# All keys

These are all the keys of a case. [Case files](case.md) says how to write one.
A bare number is in the unit of the allowed range. Where a default names machines, only those have the key.
`python scripts/key_reference.py` writes this page.

## The machine, its rivals and the files

| Key | Meaning |
| --- | --- |
| `system` | [`ldcs`](loop.md) by default, [`heat_pump`](heat_pump.md) or [`storage`](storage.md) |
| `baselines` | The [ordinary plants](baselines.md) to compare with, as in `["dx", "solid_wheel"]` |
| `project` | A title for the report |
| `weather` | A [weather file](weather.md). The default is the built-in Miami year. |
| `weather_utc_offset`, `weather_elevation`, `weather_latitude`, `weather_longitude` | What that file \
[does not say of its site](weather.md#what-a-file-may-lack) |
| `profiles` | A table of [keys that vary hour by hour](profiles.md) |
| `weather_max_gap`, `profiles_max_gap` | The longest gap to fill in that table, in hours |
| `tariff` | An [electricity tariff](tariffs.md) |
| `desiccant_table` | The properties of [your own desiccant](custom_desiccant.md) |
| `weather_columns`, `profiles_columns`, `desiccant_columns`, `rig_columns` | \
[Which heading holds what](tables.md#headings) in that table |
| `weather_sheet`, `profiles_sheet`, `desiccant_sheet`, `rig_sheet` | The sheet of a workbook |
| `weather_encoding`, `profiles_encoding`, `desiccant_encoding`, `rig_encoding` | \
The [encoding](tables.md#encodings) of a text file |
| `rating_points` | Outdoor states at which to [rate the efficiency](heat_pump.md#rating-points) |
| `format` | The version of this format, which is 1. It may be left out. |
"""
# What stands in place of the variable's own start value, unless the case gives one.
IN_WORDS = {
    **dict.fromkeys(("air_in_T", "air_in_w", "outdoor_T", "outdoor_w", "p"), "the weather's"),
    "capital_desiccant": "; ".join(f"{each.name} {each.price:g}" for each in DESICCANTS),
    "solar_tilt": "the latitude, but at least 10",
    "solar_azimuth": "towards the equator",
    "transfer_uncertainty": "[by the contactor](design.md#how-sure-it-is)",
    **dict.fromkeys(ONE_POINT_KEYS, "not given"),
}
# Sizing writes these into a case, but always with their start values.
NEVER_VARIED = ("storage_hours", "heater_effectiveness", "cooler_effectiveness")


def default_of(case, name):
    """`case` is sized, so it gives whatever sizing chooses."""
    variable = case.variables[name]
    if name in IN_WORDS:
        return IN_WORDS[name]
    if name in case.given and name not in NEVER_VARIED:
        return "sized"
    if variable.description.lower().startswith("if given"):
        return "not given"
    if variable.start >= UNLIMITED_HEAT:
        return "no limit"
    text = as_toml(variable, case[name])
    if text.startswith('"') or variable.unit == "1":
        return text.removesuffix(".0").strip('"')
    return f"{text.removesuffix('.0')} {unit_symbol(variable)}"


def row(name, cases):
    having = {system: case for system, case in cases.items() if name in case.variables}
    variable = next(iter(having.values())).variables[name]
    defaults = {system: default_of(case, name) for system, case in having.items()}
    default = "; ".join(f"`{system}`: {value}" for system, value in defaults.items())
    if len(set(defaults.values())) == 1:
        only = "" if len(having) == len(cases) else f" ({', '.join(f'`{system}`' for system in having)})"
        default = next(iter(defaults.values())) + only
    values = ", ".join(variable.choices) or allowed(variable)
    return [f"`{name}`", variable.description.replace("|", r"\|"), default, values]


def page():
    cases = {
        name: sized_case(ldfmu.load_case({"system": name, "baselines": list(BASELINES)})) for name in SYSTEMS
    }
    sections, seen = {}, set()
    for case in cases.values():
        for title, names in sections_of(case).items():
            sections.setdefault(title, []).extend(name for name in names if name not in seen)
            seen.update(names)
    del sections[custom_desiccant.GROUP]  # ldfmu fits them to the user's table
    parts = [HEAD]
    for title, names in sections.items():
        rows = [row(name, cases) for name in names]
        parts += [f"## {title}\n", table(["Key", "Meaning", "Default", "Allowed"], rows)] * bool(rows)
    return "\n".join(parts)


if __name__ == "__main__":
    TARGET.write_text(page(), encoding="utf-8", newline="\n")
