"""The streams that the unit's diagram shows."""

from pathlib import Path

from ldfmu.machine.duty import Values
from ldfmu.machine.streams import plant_values, regenerator_outlet, with_exchanger
from ldfmu.machine.system import Diagram
from ldfmu.properties import air
from ldfmu.systems.heat_pump.wiring import ASSEMBLY


def _streams(unit: Values) -> Values:
    feeds = plant_values(ASSEMBLY, unit)
    flow = unit["regenerator_duty"] * feeds["regenerator_air_in_m_flow"]
    contact = _dehumidifier_outlet(unit, feeds) | regenerator_outlet(unit, feeds, flow, unit["Q_outdoors"])
    return with_exchanger(ASSEMBLY, unit | contact) | contact


def _dehumidifier_outlet(unit: Values, feeds: Values) -> Values:
    """Back from the supply air, through the coil and the bypass."""
    T, w = feeds["dehumidifier_air_in_T"], feeds["dehumidifier_air_in_w"]
    if (share := unit["dehumidifier_duty"]) > 0.0:
        mixed_h = air.enthalpy(unit["air_out_T"], unit["air_out_w"]) + unit["Q_coil"] / unit["air_in_m_flow"]
        h = air.enthalpy(T, w) + (mixed_h - air.enthalpy(T, w)) / share
        w = max(w + (unit["air_out_w"] - w) / share, 0.0)
        T = air.temperature(h, w)
    return {"dehumidifier_air_out_T": T, "dehumidifier_air_out_w": w}


DIAGRAM = Diagram(Path(__file__).with_name("equipment.html.jinja"), _streams)
