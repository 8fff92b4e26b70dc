"""The tables of HeatPumpLDCS and its balance of plant. RESPONSES and FEEDS are those of the latter alone."""

import dataclasses

from ldfmu.machine import interface, plant_variables
from ldfmu.machine.plant_variables import contactor_response, stream_feed
from ldfmu.machine.sumps import SUMPS
from ldfmu.parts import heat_pump as heat_pump_unit
from ldfmu.systems.heat_pump.records import Boundary, Contact, Plant, Responses, State
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Table, Variable, fields_of, in_group

_OWN = {
    "make_up_capacity": Variable(
        "W",
        "Heat that the outdoor coil, and then an electric heater, can each add to regeneration",
        0.0,
        1e9,
        8e3,
    ),
    "full_speed_drying": Variable(
        "kg/s",
        "Water to remove, at which the pumps and the regenerator's fan reach full speed",
        1e-9,
        1e3,
        0.011,
    ).in_group("Controls"),
    "least_pump_speed": Variable(
        "1",
        "Least share of their flow to which those slow; 1 is constant speed",
        0.1,
        1.0,
        0.5,
        group="Controls",
    ),
    "pump_static_head": Variable(
        "m", "The part of pump_head that does not fall with the flow", 0.0, 200.0, 2.0, group="Pumps and fans"
    ),
    "coil_dp": Variable(
        "Pa", "Air pressure drop of the cooling coil", 0.0, 5e3, 75.0, group="Pumps and fans"
    ),
}
_STARTS = {
    "dehumidifier_sump_mass": 200.0,
    "regenerator_sump_mass": 200.0,
    "dehumidifier_sump_T_start": 293.15,
    "regenerator_sump_T_start": 313.15,
    "regenerator_sol_m_flow": 2.7,
    "regenerator_air_m_flow": 1.0,
    "exchange_share": 0.1,
    "humidity_reserve": 0.1,
}
EXCHANGER_UA = 4e3  # W/K


def _plant() -> Table:
    table = plant_variables.PLANT | _OWN
    table |= {name: dataclasses.replace(table[name], start=start) for name, start in _STARTS.items()}
    return in_group("Flows and make-up heat", {name: table[name] for name in Plant._fields})


PLANT = _plant()
SOLUTION_T = {
    "solution_T": Variable(
        "K",
        "Temperature to which the evaporator cools the solution, unless supply_T is lower",
        275.0,
        330.0,
        293.15,
        group="Controls",
    )
}
BOUNDARY = fields_of(
    Boundary, **interface.AIR_INPUTS, **interface.SUPPLY_T_INPUTS, exhaust=interface.EXHAUST_INPUTS
)

OUTPUTS = {
    **interface.FLOW_OUTPUTS,
    "P_electric": q.positive("W", "Power of the compressor, the heaters, the pumps and the fans"),
    **interface.sump_outputs(*SUMPS),
    "dehumidifier_duty": plant_variables.DEHUMIDIFIER_DUTY,
    "regenerator_duty": Variable("1", "Share of the time in which the regenerator's fan runs", 0.0, 1.0),
    **interface.STATUS_OUTPUTS,
    **interface.LOSS_OUTPUTS,
    **interface.DP_OUTPUTS,
    "pump_speed": Variable(
        "1", "Share of full flow, of the pumps and the regenerator's fan; 0 at rest", 0.0, 1.0
    ),
    "P_make_up": q.positive("W", "Power of the electric heater that makes up heat for regeneration"),
    **heat_pump_unit.DELIVERY,
    **heat_pump_unit.TO_OUTDOORS,
}

STATE = fields_of(
    State,
    dehumidifier=interface.sump_states("dehumidifier"),
    regenerator=interface.sump_states("regenerator"),
    preheat=interface.PREHEAT_STATE,
)
TOTALS = interface.TOTALS | interface.LOSS_TOTALS | interface.HEAT_PUMP_TOTALS

_CONTACT = fields_of(
    Contact,
    dehumidifier_air_out_T=contactor_response("Dehumidifier", "air_out_T", 294.5),
    dehumidifier_air_out_w=contactor_response("Dehumidifier", "air_out_w", 0.008),
    dehumidifier_dp_air=contactor_response("Dehumidifier", "dp_air", 200.0),
    regenerator_air_out_T=contactor_response("Regenerator", "air_out_T", 311.0),
    regenerator_air_out_w=contactor_response("Regenerator", "air_out_w", 0.022),
    regenerator_dp_air=contactor_response("Regenerator", "dp_air", 140.0),
)
_DELIVERY = {
    f"heat_pump_{name}": dataclasses.replace(
        output, description=f"{name} of the HeatPump", start=303.15 if output.unit == "K" else 0.0
    )
    for name, output in heat_pump_unit.DELIVERY.items()
}
RESPONSES = in_group(
    "Responses of the components",
    fields_of(
        Responses, contact=_CONTACT, exchanger_Q_flow=plant_variables.EXCHANGER_RESPONSE, heat_pump=_DELIVERY
    ),
)

# Each feed depends on the machine's inputs, and on the responses of the components before its own.
_FIRST = tuple(BOUNDARY)
_SECOND = (*_FIRST, *(name for name in _CONTACT if not name.endswith("dp_air")))
_THIRD = (*_SECOND, "exchanger_Q_flow")
FEEDS = {
    **stream_feed("dehumidifier_air_in", "air", "the Dehumidifier", _FIRST),
    **stream_feed("dehumidifier_sol_in", "solution", "the Dehumidifier, while it runs", _FIRST),
    **stream_feed("regenerator_air_in", "air", "the Regenerator, while it runs", _FIRST),
    **stream_feed("regenerator_sol_in", "solution", "the Regenerator, while it runs", _FIRST),
    **stream_feed("exchanger_hot_in", "solution", "the exchanger's hot side", _SECOND),
    **stream_feed("exchanger_cold_in", "solution", "the exchanger's cold side", _SECOND),
    **stream_feed("heat_pump_evaporator_in", "solution", "the evaporator", _THIRD),
    **stream_feed("heat_pump_condenser_in", "solution", "the condenser", _THIRD),
    **stream_feed("heat_pump_coil_in", "air", "the cooling coil", _THIRD),
    **{
        f"heat_pump_{name}": dataclasses.replace(
            demand, description=f"{name} for the HeatPump", start=None, group="", depends_on=_THIRD
        )
        for name, demand in heat_pump_unit.REQUEST.items()
        if demand.port is None
    },
}
