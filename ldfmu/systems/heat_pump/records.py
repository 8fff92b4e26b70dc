"""The parts and the variables of the heat-pump unit."""

import dataclasses
from typing import Annotated, NamedTuple

from ldfmu.contactors.streams import Air, Solution
from ldfmu.machine import interface
from ldfmu.machine.interface import Boundary, HeatPumpTotals, Totals
from ldfmu.machine.loop import CONTROLS, SUMPS, Loop, LoopOutputs, Stored, inlet
from ldfmu.parts import contactor, exchanger, heat_pump, heater, pump, recovery, sump
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR, Contactor
from ldfmu.parts.exchanger import Exchanger
from ldfmu.parts.heat_pump import Delivery, Request
from ldfmu.parts.recovery import Recovery
from ldfmu.variables import quantities as q
from ldfmu.variables.records import table_of
from ldfmu.variables.table import Variable, in_group, with_starts

_LOOP = with_starts(
    table_of(Loop),
    regenerator_sol_m_flow=2.7,
    regenerator_air_m_flow=1.0,
    exchange_share=0.1,
    humidity_reserve=0.1,
)
_FULL_SPEED = "Water to remove, at which the pumps and the regenerator's fan reach full speed"
_MINIMUM_SPEED = "Least share of their flow to which those slow; 1 is constant speed"
_SOLUTION_T = "Temperature to which the evaporator cools the solution, unless supply_T is lower"
_STATIC_HEAD = "The part of pump_head that does not fall with the flow"
_COIL_DP = "Air pressure drop of the cooling coil"


class Plant(NamedTuple):
    """All but the components and the sumps."""

    loop: Annotated[Loop, in_group(heater.GROUP, _LOOP)]
    pumps: Annotated[pump.Pumps, pump.part(*SUMPS)]
    heater: Annotated[heater.Heater, heater.PART]
    recovery: Annotated[Recovery, recovery.PART]
    full_speed_drying: Annotated[float, Variable("kg/s", _FULL_SPEED, 1e-9, 1e3, 0.011, group=CONTROLS)]
    least_pump_speed: Annotated[float, Variable("1", _MINIMUM_SPEED, 0.1, 1.0, 0.5, group=CONTROLS)]
    solution_T: Annotated[float, Variable("K", _SOLUTION_T, 275.0, 330.0, 293.15, group=CONTROLS)]
    pump_static_head: Annotated[float, Variable("m", _STATIC_HEAD, 0.0, 200.0, 2.0, group=pump.GROUP)]
    coil_dp: Annotated[float, Variable("Pa", _COIL_DP, 0.0, 5e3, 75.0, group=pump.GROUP)]
    boundary: Annotated[Boundary, interface.AIR_INPUTS]
    supply_T: Annotated[float, interface.SUPPLY_T_INPUTS["supply_T"]]
    exhaust: Annotated[Air, interface.EXHAUST_INPUTS]


# The solution's share of what the contactors do follows from the balances, however late these arrive.
_DRIED = {"air_out_T": 294.5, "air_out_w": 0.008, "dp_air": 200.0}
_EXHAUSTED = {"air_out_T": 311.0, "air_out_w": 0.022, "dp_air": 140.0}
_REGENERATOR = contactor.part(
    "regenerator", REGENERATOR, _EXHAUSTED, "regenerator_duty", length=0.8, width=0.8
)


class Vessels(NamedTuple):
    dehumidifier: Annotated[sump.Vessel, sump.part("dehumidifier", 200.0, 293.15)]
    regenerator: Annotated[sump.Vessel, sump.part("regenerator", 200.0, 313.15)]


class Machine(NamedTuple):
    """The whole machine. Its components come in the order in which the solution meets them."""

    dehumidifier: Annotated[Contactor, contactor.part("dehumidifier", DEHUMIDIFIER, _DRIED, "pump_speed")]
    regenerator: Annotated[Contactor, _REGENERATOR]
    exchanger: Annotated[Exchanger, exchanger.part("exchanger", 4e3, "pump_speed")]
    heat_pump: Annotated[heat_pump.Installed, heat_pump.PART]
    vessels: Vessels
    plant: Plant


class State(NamedTuple):
    stored: Stored
    preheat: Annotated[float, recovery.PREHEAT]


class Integrals(NamedTuple):
    state: State
    flows: Totals
    losses: sump.Losses
    heat_pump: HeatPumpTotals


_POWER = {"P_electric": q.positive("W", "Power of the compressor, the heaters, the pumps and the fans")}


class Outputs(NamedTuple):
    loop: Annotated[LoopOutputs, table_of(LoopOutputs) | _POWER]
    regenerator_duty: Annotated[float, q.share("Share of the time in which the regenerator's fan runs")]
    pump_speed: Annotated[
        float, q.share("Share of full flow, of the pumps and the regenerator's fan; 0 at rest")
    ]
    P_make_up: Annotated[float, heater.POWER]
    delivery: Delivery
    Q_outdoors: Annotated[float, heat_pump.TO_OUTDOORS]


# Each inlet depends on the machine's inputs, and on the outlets of the components before its own.
_FIRST = (*interface.AIR_INPUTS, "supply_T", *interface.EXHAUST_INPUTS)
_SECOND = (*_FIRST, *(f"{side}_air_out_{name}" for side in SUMPS for name in ("T", "w")))
_THIRD = (*_SECOND, "exchanger_Q_flow")
_REQUEST = {
    **inlet("heat_pump_evaporator_in", "solution", "the evaporator", _THIRD),
    **inlet("heat_pump_condenser_in", "solution", "the condenser", _THIRD),
    **inlet("heat_pump_coil_in", "air", "the cooling coil", _THIRD),
    **{
        f"heat_pump_{name}": dataclasses.replace(
            demand, description=f"{name} for the HeatPump", start=None, group="", depends_on=_THIRD
        )
        for name, demand in heat_pump.REQUEST.items()
        if demand.port is None
    },
}
_RUNNING = "the {}, while it runs".format


class Inlets(NamedTuple):
    """What the balance of plant sends to the components."""

    process_air: Annotated[Air, inlet("dehumidifier_air_in", "air", "the Dehumidifier", _FIRST)]
    cool: Annotated[Solution, inlet("dehumidifier_sol_in", "solution", _RUNNING("Dehumidifier"), _FIRST)]
    regenerator_air: Annotated[Air, inlet("regenerator_air_in", "air", _RUNNING("Regenerator"), _FIRST)]
    hot: Annotated[Solution, inlet("regenerator_sol_in", "solution", _RUNNING("Regenerator"), _FIRST)]
    strong: Annotated[Solution, inlet("exchanger_hot_in", "solution", "the exchanger's hot side", _SECOND)]
    weak: Annotated[Solution, inlet("exchanger_cold_in", "solution", "the exchanger's cold side", _SECOND)]
    request: Annotated[Request, _REQUEST]
