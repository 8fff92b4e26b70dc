"""The tables of LDCS and BalanceOfPlant. RESPONSES and the feeds are those of the latter alone."""

from ldfmu.machine import interface, plant_variables
from ldfmu.machine.plant_variables import contactor_response, share, stream_feed
from ldfmu.machine.sumps import SUMPS
from ldfmu.systems.ldcs.records import Boundary, Outputs, Plant, Responses, State, WaterFlows
from ldfmu.systems.ldcs.regeneration import TIMINGS
from ldfmu.variables import quantities as q
from ldfmu.variables.ports import COOLING_WATER, HOT_WATER, Port
from ldfmu.variables.table import Table, Variable, choice, fields_of, in_group


def _solution_feed(name: str, target: str, *inputs: str) -> Table:
    """Outputs for a solution stream. Only its temperature depends on `inputs`."""
    stream = {
        "T": q.result_T(f"Temperature of the solution for {target}").depending_on(*inputs),
        "x": q.result_x(f"Salt in the solution for {target}").depending_on(),
        "m_flow": q.positive("kg/s", f"Solution flow for {target}, while it runs").depending_on(),
    }
    return {f"{name}_{field}": variable.at(Port(name, "solution")) for field, variable in stream.items()}


def _water_feed(name: str, target: str, supply: str) -> Table:
    T = q.result_T(f"Temperature of the internal water for {target}")
    flow = q.positive("kg/s", f"Internal water flow for {target}, while air goes through it")
    return {
        f"{name}_T": T.depending_on(f"{supply}_T").at(Port(name, "water")),
        f"{name}_m_flow": flow.depending_on("exchanger_Q_flow", f"{supply}_T", f"{supply}_m_flow").at(
            Port(name, "water")
        ),
    }


_ALL = plant_variables.PLANT | {
    "heater_effectiveness": share(
        "Rise of the solution's temperature over its distance from hot_water_T, with unlimited water", 0.7
    ),
    "cooler_effectiveness": share(
        "Fall of the solution's temperature over its distance from cooling_water_T, with unlimited water", 0.7
    ),
    "control_time": Variable(
        "s", "Time constant of the demand for regeneration", 10.0, 86400.0, 300.0, group="Controls"
    ),
    "dehumidifier_water_m_flow": q.mass_flow(
        "Cooling water through the dehumidifier itself; 0 is adiabatic", 0.0
    ).at(COOLING_WATER),
    "regenerator_water_m_flow": q.mass_flow(
        "Hot water through the regenerator itself; 0 is adiabatic", 0.0
    ).at(HOT_WATER),
}
PLANT = in_group("Flows, heater and cooler", {name: _ALL[name] for name in Plant._fields})
TIMING = {
    "regeneration_timing": choice(
        "When weak solution is regenerated: whenever there is heat, or only while air is dried",
        TIMINGS,
        "any_time",
    ).in_group("Controls")
}

BOUNDARY = fields_of(
    Boundary, **interface.AIR_INPUTS, **interface.HOT_WATER_INPUTS, **interface.COOLING_WATER_INPUTS
)
WATER_FLOWS = fields_of(WaterFlows, **interface.WATER_FLOW_INPUTS)

OUTPUTS = fields_of(
    Outputs,
    **interface.FLOW_OUTPUTS,
    **interface.sump_outputs(*SUMPS),
    dehumidifier_duty=plant_variables.DEHUMIDIFIER_DUTY,
    regenerator_duty=Variable(
        "1", "Share of the time in which the regenerator's fan and heater run", 0.0, 1.0
    ),
    **interface.STATUS_OUTPUTS,
)

_STATE = fields_of(
    State,
    dehumidifier=interface.sump_states("dehumidifier"),
    regenerator=interface.sump_states("regenerator"),
    demand=q.signed("1", "Demand for regeneration, from 0 to 1"),
    preheat=interface.PREHEAT_STATE,
)
PREHEAT = {"preheat": _STATE["preheat"]}  # it stands apart from the rest, whose references are released
STATE = {name: variable for name, variable in _STATE.items() if name not in PREHEAT}

RESPONSES = in_group(
    "Responses of the components",
    fields_of(
        Responses,
        exchanger_Q_flow=plant_variables.EXCHANGER_RESPONSE,
        dehumidifier_air_out_T=contactor_response("Dehumidifier", "air_out_T", 304.5),
        dehumidifier_air_out_w=contactor_response("Dehumidifier", "air_out_w", 0.008),
        dehumidifier_dp_air=contactor_response("Dehumidifier", "dp_air", 200.0),
        dehumidifier_Q_water=contactor_response("Dehumidifier", "Q_water", 0.0),
        regenerator_air_out_T=contactor_response("Regenerator", "air_out_T", 335.0),
        regenerator_air_out_w=contactor_response("Regenerator", "air_out_w", 0.056),
        regenerator_dp_air=contactor_response("Regenerator", "dp_air", 140.0),
        regenerator_Q_water=contactor_response("Regenerator", "Q_water", 0.0),
    ),
)

FEEDS = {
    **_solution_feed("exchanger_hot_in", "the exchanger's hot side"),
    **_solution_feed("exchanger_cold_in", "the exchanger's cold side"),
    **_solution_feed(
        "dehumidifier_sol_in",
        "the Dehumidifier",
        "exchanger_Q_flow",
        "cooling_water_T",
        "cooling_water_m_flow",
    ),
    **_solution_feed(
        "regenerator_sol_in", "the Regenerator", "exchanger_Q_flow", "hot_water_T", "hot_water_m_flow"
    ),
    "regenerator_air_in_m_flow": q.positive("kg/s", "Dry air for the Regenerator, while it runs")
    .depending_on()
    .at(Port("regenerator_air_in", "air")),
    **_water_feed("dehumidifier_water_in", "the Dehumidifier", "cooling_water"),
    **_water_feed("regenerator_water_in", "the Regenerator", "hot_water"),
}

_AIR_INPUTS = (*interface.AIR_INPUTS, *interface.EXHAUST_INPUTS)
AIR_FEEDS = {
    name: variable
    for side in SUMPS
    for name, variable in stream_feed(
        f"{side}_air_in", "air", f"the {side.capitalize()}", _AIR_INPUTS
    ).items()
    if not name.endswith("m_flow")
}
