"""Writes docs/keys.md from the variables of a case, for every machine and baseline."""

from pathlib import Path

from port_reference import table

import ldfmu
from ldfmu.baselines.registry import BASELINES
from ldfmu.case.writing import sections_of
from ldfmu.systems.registry import SYSTEMS
from ldfmu.variables import custom_desiccant
from ldfmu.variables.measures import as_toml
from ldfmu.variables.messages import allowed

TARGET = Path(__file__).parents[1] / "docs" / "keys.md"
HEAD = """\
# All keys

These are the keys of a case that take a number or a choice. [Case files](case.md) says how to write a value
with its unit, and has the keys that name a file, the machine or the baselines.
A bare number is in the unit of the allowed range. `python scripts/key_reference.py` writes this page.
"""


def default_of(case, name):
    if name in case.sized_keys:
        return "sized"
    if case.variables[name].description.lower().startswith("if given"):
        return "not given"
    return as_toml(case.variables[name], case[name]).removesuffix(".0").strip('"')


def row(name, cases):
    having = {system: case for system, case in cases.items() if name in case.variables}
    variable = next(iter(having.values())).variables[name]
    defaults = {system: default_of(case, name) for system, case in having.items()}
    default = "; ".join(f"`{system}`: {value}" for system, value in defaults.items())
    if len(having) == len(cases) and len(set(defaults.values())) == 1:
        [default] = set(defaults.values())
    values = ", ".join(variable.choices) or allowed(variable)
    return [f"`{name}`", variable.description.replace("|", r"\|"), default, values]


def page():
    cases = {name: ldfmu.load_case({"system": name, "baselines": list(BASELINES)}) for name in SYSTEMS}
    sections, seen = {}, set()
    for case in cases.values():
        for title, names in sections_of(case).items():
            sections.setdefault(title, []).extend(name for name in names if name not in seen)
            seen.update(names)
    del sections[custom_desiccant.GROUP]  # ldfmu fits them to the user's table
    parts = [HEAD + "Where the default names machines, only those have the key.\n"]
    for title, names in sections.items():
        rows = [row(name, cases) for name in names]
        parts += [f"## {title}\n", table(["Key", "Meaning", "Default", "Allowed"], rows)] * bool(rows)
    return "\n".join(parts)


if __name__ == "__main__":
    TARGET.write_text(page(), encoding="utf-8", newline="\n")
