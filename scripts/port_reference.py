"""Writes fmus/README.md from the variable tables."""

from pathlib import Path

from ldfmu.core.status import MEANINGS
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR
from ldfmu.systems.registry import SYSTEMS
from ldfmu.variables.messages import unit_symbol
from ldfmu.variables.tunable import is_tunable

TARGET = Path(__file__).parents[1] / "fmus" / "README.md"
COLUMNS = ["Name", "Unit", "Default", "Range", "Description"]
HEAD = """\
# Port reference

`ldfmu build` writes the units into this folder. This page comes from their variable tables, by
`python scripts/port_reference.py`. A built unit starts from its case, not from the defaults here.
Address variables by name: value references may move between releases.
"""


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)) + "\n"


def row(variable):
    if variable.choices:
        start = variable.choices[int(variable.start) - 1]
        allowed = ", ".join(f"{n} {name}" for n, name in enumerate(variable.choices, start=1))
    else:
        start = "" if variable.start is None else f"{variable.start:.6g}"
        allowed = "" if variable.start is None else f"{variable.minimum:.6g} to {variable.maximum:.6g}"
    return [
        f"`{variable.name}`",
        unit_symbol(variable),
        start,
        allowed,
        variable.description.replace("|", r"\|") + " (tunable)" * is_tunable(variable),
    ]


def wires(assembly):
    plant = assembly.plant.name
    for link in assembly.links:
        name = link.unit.name
        yield from ((f"{plant}.{source}", f"{name}.{own}") for own, source in link.feeds.items())
        yield from ((f"the machine's {source}", f"{name}.{own}") for own, source in link.shared.items())
        yield from ((f"{name}.{own}", f"{plant}.{target}") for own, target in link.responses.items())


def section(system, unit):
    yield f"## {unit.name}\n\n{unit.description}.\n"
    if unit is system.unit:
        prefixes = ", ".join(f"`{link.prefix}`" for link in system.assembly.links if has_prefix(unit, link))
        yield (
            f"It has the variables of {system.assembly.plant.name}, less those that are wired to a "
            f"component, and the\ncomponents' parameters, with the prefixes {prefixes}.\n"
        )
    elif unit is REGENERATOR:
        yield "It has the variables of Dehumidifier. These differ in their defaults:\n"
        twins = DEHUMIDIFIER.by_name
        yield table(COLUMNS, [row(v) for v in unit.variables if v.start != twins[v.name].start])
    else:
        for causality in ("input", "output", "parameter", "local"):
            if variables := unit.having(causality):
                yield from (f"### {unit.name}: {causality}s\n", table(COLUMNS, map(row, variables)))


def has_prefix(unit, link):
    return any(link.prefix + variable.name in unit.by_name for variable in link.unit.having("parameter"))


def page():
    parts = [HEAD, "## Status bits\n", table(["Bit", "Meaning"], [[str(b), m] for b, m in MEANINGS.items()])]
    parts += ["## Wiring the components\n", "Passed on in this order, the values form no algebraic loop.\n"]
    units = {}
    for system in SYSTEMS.values():
        parts += [f"### As {system.unit.name}\n", table(["From", "To"], wires(system.assembly))]
        units |= {unit.name: section(system, unit) for unit in system.units}
    return "\n".join([*parts, *(part for unit in units.values() for part in unit)])


if __name__ == "__main__":
    TARGET.write_text(page(), encoding="utf-8", newline="\n")
