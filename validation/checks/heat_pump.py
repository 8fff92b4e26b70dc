"""The heat pump against CoolProp and TESPy, its yardstick against EnergyPlus, and the unit's efficiency."""

import dx_coil
import refrigeration
from evidence import OTHER_MODEL, Check, relative_difference

import ldfmu
from ldfmu.io.printing import text_table
from ldfmu.properties.refrigerants import NAMES

_OPTIONS = {
    "Outdoor air regenerates": {},
    "Exhaust air regenerates": {"regeneration_air": "exhaust"},
    "70 % total heat recovery": {"exhaust_recovery": 0.7},
    "Both": {"regeneration_air": "exhaust", "exhaust_recovery": 0.7},
}


def against_other_programs():
    rows = []
    for name in NAMES:
        error = float(refrigeration.largest_errors(name).max())
        rows.append(
            Check(
                f"{name}: ideal cycle in CoolProp, at worst",
                "",
                "",
                f"{100 * error:.2f} %",
                OTHER_MODEL,
                error < OTHER_MODEL.limit,
            )
        )
    point = refrigeration.POINTS[0]
    for name in ("R410A", "R32", "R290"):  # TESPy does not take the blend R454B
        pairs = zip(
            refrigeration.tespy_point(name, *point), refrigeration.our_point(name, *point), strict=True
        )
        for what, (theirs, ours) in zip(("cooling", "power"), pairs, strict=True):
            rows.append(
                relative_difference(f"{name}: {what} in TESPy, kW", theirs / 1e3, ours / 1e3, OTHER_MODEL)
            )
    for site in dx_coil.SITES:
        ours, theirs = (totals[0] / 1e3 for totals in dx_coil.both_years(site))
        rows.append(
            relative_difference(f"DX unit in {site}: a year in EnergyPlus, MWh", theirs, ours, OTHER_MODEL)
        )
    return rows


def efficiency_table():
    rows = []
    for name, case in _OPTIONS.items():
        summary = ldfmu.run({"system": "heat_pump", "transfer_uncertainty": 1} | case, via="direct").summary
        row = {"name": name}
        for plant in ("", "yardstick_"):
            row[f"{plant}MWh"] = summary[f"{plant}total_electricity_kWh"] / 1e3
            row[f"{plant}kg"] = summary[f"{plant}moisture_removal_efficiency_kg_kWh"]
            row[f"{plant}cost"] = summary[f"{plant}annual_cost"] / 1e3
        rows.append(row)
    columns = {
        "name": ("Miami", ""),
        "MWh": ("MWh", ".1f"),
        "kg": ("kg/kWh", ".2f"),
        "cost": ("kUSD a year", ".1f"),
    }
    columns |= {"yardstick_MWh": ("DX: MWh", ".1f"), "yardstick_kg": ("kg/kWh", ".2f")}
    return text_table(rows, columns | {"yardstick_cost": ("kUSD a year", ".1f")})
