"""Writes docs/columns.md. It runs a day of each machine, baseline and option, and sees which columns come."""

import tempfile
from pathlib import Path

from port_reference import table

import ldfmu
from ldfmu.baselines.registry import BASELINES
from ldfmu.systems.registry import SYSTEMS

TARGET = Path(__file__).parents[1] / "docs" / "columns.md"
HEAD = """\
# Result columns

These are the columns of `hourly.csv`, which has a row for each weather record. [Results](results.md) covers
the other files. `python scripts/column_reference.py` writes this page.

Air states and rates are means over the record. Sumps, tanks and speeds are as they end it. A name ends in its
unit, and a humidity ratio `w` is in kg per kg of dry air. A column that begins with `yardstick_` describes
the case's first [baseline](baselines.md).
"""
AIR_WAY = {"precool_T": "20 degC", "evaporative_cooler": "dew_point", "heat_to_T": "15 degC"}
MEANINGS = {
    "time_s": "End of the record, counted from 1 January 00:00",
    "outdoor_T_C": "Temperature of the outdoor air, which the regenerator uses",
    "outdoor_w": "Humidity ratio of the outdoor air",
    "p_Pa": "Pressure of the air",
    "air_in_T_C": "Temperature of the air that reaches the machine, after any return air and precooling",
    "air_in_w": "Humidity ratio of that air",
    "air_in_m_flow_kg_s": "Flow of dry air through the machine",
    "air_out_T_C": "Temperature of the air that leaves the machine",
    "air_out_w": "Humidity ratio of that air",
    "w_set": "Set point of that humidity ratio",
    "supply_T_C": "Temperature of the air as it is delivered",
    "supply_w": "Humidity ratio of the air as it is delivered",
    "supply_m_flow_kg_s": "Dry air that is delivered. A dew-point cooler spends some of the machine's.",
    "Q_coil_W": "Load on the cooling coil after the machine",
    "water_removed_kg_s": "Water that the desiccant takes from the process air",
    "water_evaporated_kg_s": "Water that the regenerator gives to its air",
    "wheel_water_kg_s": "Water that the recovery wheel takes first. The FMU's own totals include it.",
    "Q_wheel_W": "Enthalpy that the recovery wheel takes first. The FMU's own totals include it.",
    "Q_heat_W": "Heat for regeneration, from hot water",
    "Q_solar_W": "The part of that heat that is solar",
    "heat_available_W": "Heat that the source has on offer; 1e9 means no limit",
    "Q_cool_W": "Heat given to the cooling water",
    "cooling_water_T_C": "Supply temperature of the cooling water",
    "Q_exhaust_W": "Enthalpy given to the regenerator's air, and to a heat pump's outdoor coil",
    "P_electric_W": "The machine's own electricity: its pumps, fans, heaters and any compressor",
    "Q_loss_W": "Heat lost from sumps, tanks and pipes",
    "P_guard_W": "Heaters that keep the solution from crystallising; part of `P_electric_W`",
    "P_total_W": "All electricity: the machine's, the coil's fan, the chiller, the tower and electric heat",
    "Q_bought_W": "Boiler fuel, district heat or waste heat",
    "crystallisation_margin_K": "How far the solution is above its crystallisation line, where it is nearest",
    "status": "The [status bits](../fmus/README.md#status-bits) that were met at any moment",
    "P_compressor_W": "The compressor; part of `P_electric_W`",
    "P_make_up_W": "The electric heater that makes up for too little condenser heat; part of `P_electric_W`",
    "compressor_speed": "Share of the compressor's full speed",
    "pump_speed": "Share of the pumps' full speed",
    "evaporating_T_C": "Evaporating temperature of the refrigerant",
    "condensing_T_C": "Condensing temperature of the refrigerant",
    "charge": "Share of the record in which the regenerator is asked to run",
    "charging_share": "Share of the record in which it does run",
    "state_of_charge": "Share of the usable salt that is in the strong tank",
    "charged_per_s": "Rate at which the regenerator adds to the state of charge",
    "P_charging_W": "The regenerator's fan and pump; part of `P_electric_W`",
    "entering_T_C": "Temperature of the duty's air, which is what a baseline gets",
    "entering_w": "Humidity ratio of that air",
    "Q_precool_W": "Load on the precooling coil",
    "P_precool_W": "Fan power for that coil, and for a recovery wheel before it",
    "evaporative_T_C": "Temperature of the air after the evaporative cooler",
    "Q_evaporative_W": "Sensible cooling by the evaporative cooler",
    "evaporative_water_kg_s": "Water that the cooler evaporates",
    "P_evaporative_W": "The cooler's fans and pump",
    "Q_heating_W": "Load on the air heater",
    "Q_heat_recovered_W": "Heat that the recovery wheel gives to cold air",
    "P_heat_recovery_W": "Fan power for that",
    "yardstick_coil_T_C": "Temperature of the air that leaves the baseline's first cooling coil",
    "yardstick_Q_cool_W": "Load on the baseline's cooling coils",
    "yardstick_Q_reheat_W": "Load on the baseline's reheat coil",
    "yardstick_P_total_W": "All of the baseline's electricity",
    "yardstick_Q_bought_W": "The baseline's boiler fuel, district heat or waste heat",
    "yardstick_Q_wrap_around_W": "Heat that a wrap-around exchanger passes round the cooling coil",
    "yardstick_P_compressor_W": "The DX unit's compressor",
    "yardstick_P_outdoor_fan_W": "The DX unit's outdoor fan",
    "yardstick_evaporating_T_C": "Evaporating temperature of its refrigerant",
    "yardstick_condensing_T_C": "Condensing temperature of its refrigerant",
    "yardstick_Q_precool_W": "Load on the coil before the solid wheel",
    "yardstick_Q_postcool_W": "Load on the coil after it",
    "yardstick_precooled_w": "Humidity ratio of the air before the wheel",
    "yardstick_dried_T_C": "Temperature of the air after the wheel and its bypass",
    "yardstick_dried_w": "Humidity ratio of that air",
    "yardstick_Q_regeneration_W": "Heat for the wheel's regeneration",
    "yardstick_regeneration_air_kg_s": "Flow of the wheel's regeneration air",
}
VESSELS = {
    "dehumidifier": "dehumidifier's sump",
    "regenerator": "regenerator's sump",
    "strong": "strong tank",
    "weak": "weak tank",
}
for key, vessel in VESSELS.items():
    MEANINGS[f"x_{key}"] = f"Mass fraction of desiccant in the {vessel}"
    MEANINGS[f"T_{key}_C"] = f"Temperature of the {vessel}"
    MEANINGS[f"M_{key}_kg"] = f"Mass of solution in the {vessel}"


def columns_of(case):
    with tempfile.TemporaryDirectory() as folder:
        day = Path(folder, "day.csv")
        rows = "".join(f"{hour},30,70,101325\n" for hour in range(1, 25))
        day.write_text(f"time_h,T (degC),RH (%),p (Pa)\n{rows}")
        return set(ldfmu.run(case | {"transfer_uncertainty": 1}, day, via="direct").hourly)


def page():
    machines = {name: columns_of({"system": name, "baselines": ["overcooling"]}) for name in SYSTEMS}
    rivals = {name: columns_of({"baselines": [name]}) for name in BASELINES}
    always = set.intersection(*machines.values(), *rivals.values())
    parts = [HEAD, "## In every run\n", table(["Column", "Meaning"], rows_of(always))]
    for title, key, runs in (("machine", "`system`", machines), ("first baseline", "Baseline", rivals)):
        own = set.union(*runs.values()) - set.intersection(*runs.values())
        having = {name: ", ".join(f"`{run}`" for run in runs if name in runs[run]) for name in own}
        parts += [f"## By {title}\n", table(["Column", "Meaning", key], rows_of(own, having))]
    added = rows_of(columns_of(AIR_WAY) - machines["ldcs"])
    parts += [
        "## With a precooling coil, an evaporative cooler or a heater\n",
        table(["Column", "Meaning"], added),
    ]
    return "\n".join(parts)


def rows_of(names, more=None):
    """Return the rows in the order of MEANINGS. A column that has no meaning there is an error."""
    names = sorted(names, key=list(MEANINGS).index)
    return [[f"`{name}`", MEANINGS[name], *([more[name]] if more else [])] for name in names]


if __name__ == "__main__":
    TARGET.write_text(page(), encoding="utf-8", newline="\n")
