"""The reports' list of assumptions: each key that bears on the result, its value, and where that is from."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.case.settings import CONSTANT_IF_GIVEN, IF_GIVEN, ONE_POINT_KEYS, SETTINGS, SOURCES, window_keys
from ldfmu.core.jit import Array
from ldfmu.correlations.registry import ENTRIES
from ldfmu.machine import interface
from ldfmu.parts.contactor import FITTED_GROUP
from ldfmu.units.definitions import MONEY
from ldfmu.units.shown import Units, rounded
from ldfmu.variables import custom_desiccant
from ldfmu.variables.table import Variable

GIVEN, SIZED, ASSUMED = "Given in the case", "Chosen by sizing", "Assumed"

# The kinds of units/shown.py: by a variable's unit, and for the keys that the trade states otherwise.
_KINDS = {"K": "T", "dK": "dT", "kg/kg": "w", "Pa": "pressure", "m2": "area", "m": "length", "kg": "mass"}
_KINDS |= {"W": "power", "W/K": "conductance", "rad": "angle", "/(kg/s)": "/air_flow", "m/s": "velocity"}
_KINDS_BY_KEY = {
    **{"p": "barometric", "price_water": "/water", "co2_electricity": "grid_co2", "capital_pumps": "/(kg/s)"},
    **{"compressor_capacity": "cooling", "building_electricity": "electric_power"},
    **dict.fromkeys(("full_speed_drying", "design_drying"), "water_flow"),
}
_BY_THE_KW = ("price_electricity", "price_demand")  # electricity is sold so everywhere
_BY_THE_TON = ("chiller", "compressor", "cooling")  # words in the key of a price
_UNLIMITED = {"W": interface.UNLIMITED_HEAT, "kg/s": 1e4}  # by unit, from which a default means no limit
_ONLY_IF_GIVEN = (FITTED_GROUP, "Compressor map", "Accuracy", interface.AIR_STATES)
# The groups of a contactor's keys that serve only some of its models.
_MEMBRANES = ("membrane", "resolved_membrane")
_MODELS = {"Plates": ("film", *_MEMBRANES), "Membrane": _MEMBRANES, "Spray": ("spray",)}
_MODELS |= {"Mesh": ("grid", "film", "spray", "finned_coil", *_MEMBRANES)}
_TITLES = {"The baseline": "The ordinary plants", "Assumed prices and emissions": "Prices and emissions"}
_TITLES |= {"Assumed installed costs": "Installed costs"}


class Row(NamedTuple):
    description: str
    key: str
    value: str
    source: str


def _kind(variable: Variable) -> str:
    name, unit = variable.name, variable.unit
    if name in _KINDS_BY_KEY:
        return _KINDS_BY_KEY[name]
    if unit == "1":
        return "share" if variable.minimum >= 0.0 and variable.maximum <= 1.0 else ""
    if unit == "kg/s":
        medium = variable.port.medium if variable.port else ""
        return {"air": "air_flow", "water": "pumped_water"}.get(medium, "flow")
    if unit == "/kW" and any(word in name for word in _BY_THE_TON):
        return "/cooling"
    return _KINDS.get(unit, unit)


def value_in_words(case: Case, name: str, units: Units, value: float | None = None) -> str:
    """Return a key's value, or another value for that key, with its unit."""
    variable, currency = case.variables[name], case.chosen("currency")
    if variable.choices:
        return case.chosen(name).replace("_", " ")
    if value is None:
        value = case[name]
        if name not in case.given and name == "tower_power_share":
            return f"{units.text('share', value)} at full load"
        if name not in case.given and _is_left_open(variable):
            return "not given"
    if value >= _UNLIMITED.get(variable.unit, math.inf) and value == variable.start:
        return "no limit"
    if variable.unit == MONEY:
        return f"{rounded(value)} {currency}"
    kind, units = _kind(variable), Units("SI") if name in _BY_THE_KW else units
    return (
        f"{units.number(kind, value)} {currency if kind.startswith('/') else ''}{units.symbol(kind)}".rstrip()
    )


def _is_left_open(variable: Variable) -> bool:
    """Return whether a key's default does not count unless the case gives it."""
    open_keys = (*CONSTANT_IF_GIVEN, "transfer_uncertainty", "supply_dew_point")
    return variable.unit == MONEY or variable.name in open_keys


def _bears_by_default(case: Case, variable: Variable) -> bool:
    """Return whether the default of a key of the machine or of a baseline has an effect."""
    prefix = f"{variable.part.lower()}_"
    if variable.group in _ONLY_IF_GIVEN or not (variable.start or variable.choices):  # 0 turns it off
        return False
    if f"{prefix}model" not in case.variables:
        return True
    if variable.group in _MODELS:
        return case.chosen(f"{prefix}model") in _MODELS[variable.group]
    return {
        "Channels": case.has(f"{prefix}packing"),
        "Internal water": bool(case.get(f"{prefix}water_m_flow")),
        "Correlations": case.has(f"{prefix}mass_transfer") or bool(variable.choices),
    }.get(variable.group, True)


def _source(case: Case, name: str, origins: Mapping[str, str]) -> str:
    variable = case.variables[name]
    published = (
        {entry.name: entry.source for entry in ENTRIES}.get(case.chosen(name)) if variable.choices else ""
    )
    if name in origins:
        return origins[name]
    if name in case.given:
        return f"{GIVEN}; {published}" if published else GIVEN
    if variable.unit == MONEY:
        return "Estimated from the installed costs above"
    return published or SOURCES.get(name, ASSUMED)


def sized_origins(case: Case, chosen: Iterable[str]) -> dict[str, str]:
    """Return the source of each key that sizing filled in. Some are only defaults that follow other keys."""
    defaults = {*SETTINGS, "storage_hours", *(variable.name for variable in case.system.unit.having("input"))}
    return {name: ASSUMED if name in defaults else SIZED for name in chosen}


def assumption_rows(
    case: Case,
    units: Units,
    origins: Mapping[str, str],
    keys: Collection[str],
    profile: Mapping[str, Array] | None = None,
) -> dict[str, list[Row]]:
    """Return, by heading, those of `keys` that bear on the result.

    `origins` has the source of each value that is neither a default nor the user's own. A key in `profile`
    is shown by its range.
    """
    profile = profile or {}
    left_out = {*case.unused, "report_units"}
    left_out |= {key for window in ("schedule", "heat") for key in window_keys(window)} - case.given.keys()
    left_out |= {"supply_dew_point", *ONE_POINT_KEYS, *IF_GIVEN} - case.given.keys()
    owners = {key: kind.title for kind in case.rivals for key in kind.parameters}
    owners = {key: title for key, title in owners.items() if key not in case.system.unit.settable}
    owners["supply_dew_point"] = interface.DUTY
    rows: dict[str, list[Row]] = {interface.DUTY: []}
    for name in sorted(keys, key=lambda key: key not in SETTINGS):
        variable = case.variables[name]
        if variable.group == custom_desiccant.GROUP:  # the fit has a section of its own
            continue
        if name in profile:
            ends = [value_in_words(case, name, units, float(end(profile[name]))) for end in (np.min, np.max)]
            value = " to ".join(dict.fromkeys(ends))
        elif name not in left_out and (
            name in SETTINGS or name in case.given or _bears_by_default(case, variable)
        ):
            value = value_in_words(case, name, units)
        else:
            continue
        title = owners.get(name) or variable.part or variable.group or "The machine"
        row = Row(
            variable.description.replace("yardstick's", "ordinary plant's"),
            name,
            value,
            _source(case, name, origins),
        )
        rows.setdefault(_TITLES.get(title, title), []).append(row)
    return {title: found for title, found in rows.items() if found}
