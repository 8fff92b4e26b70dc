"""The unit as a right-hand side: closed round its components, or open with their responses given.

On each side the solution goes: sump -> contactor -> exchanger, for a part of it -> heat pump -> sump.
So each component's inlets follow from the state and from the components before it, with no algebraic loop.
"""

from typing import NamedTuple

from ldfmu.contactors.contactor import AirOutlet
from ldfmu.contactors.local_model import Contactor, Solving, local_outlet
from ldfmu.contactors.streams import NO_WATER
from ldfmu.core.integrator import Tolerances, copy, integrator
from ldfmu.core.jit import Array, core, pack, scratch, size_of, unpack
from ldfmu.machine.sumps import Sumps, sump_tolerances, sumps_of
from ldfmu.parts.exchanger import heat_flow
from ldfmu.parts.heat_pump import HeatPump, Request, deliver
from ldfmu.systems.heat_pump.balance import Balance, Rates, balance_of
from ldfmu.systems.heat_pump.circuits import Circuits, circuits_of, possible_recovery, request_of
from ldfmu.systems.heat_pump.feeds import Feeds, feeds_of
from ldfmu.systems.heat_pump.records import STATES, Contact, Machine, Plant, Responses, State

INTEGRALS = size_of(Rates)
_GUESSES = (293.0, 313.0)  # K, of the sumps
_FINE = 0.1


class ClosedLoop(NamedTuple):
    solving: Solving
    machine: Machine
    dehumidifier: Contactor
    regenerator: Contactor
    exchanger_UA: float
    heat_pump: HeatPump
    solution_T: float  # K


class OpenLoop(NamedTuple):
    desiccant: float
    machine: Machine
    responses: Responses
    solution_T: float  # K


class Operation(NamedTuple):
    """The unit at one instant."""

    sumps: Sumps
    feeds: Feeds
    circuits: Circuits
    recovered: float  # W, in the solution heat exchanger
    request: Request
    balance: Balance
    status: int


@core
def operate_closed(loop: ClosedLoop, state: State, reported: bool) -> Operation:
    """For `reported`, see `local_outlet`."""
    solving, desiccant, machine, p = (
        loop.solving,
        loop.solving.desiccant,
        loop.machine,
        loop.machine.boundary.p,
    )
    sumps = sumps_of(desiccant, machine.plant, state.dehumidifier, state.regenerator, _GUESSES)
    feeds = feeds_of(machine, sumps, state.preheat)
    process, scavenging = feeds.drying.air, feeds.regenerator_air
    # A contactor at rest is not solved: its outlet has no weight in the balance.
    dried = AirOutlet(process.T, process.w, dp=0.0, heat=0.0, status=0)
    exhaust = AirOutlet(scavenging.T, scavenging.w, dp=0.0, heat=0.0, status=0)
    if feeds.running > 0.0:
        dried = local_outlet(solving, loop.dehumidifier, process, feeds.dehumidifier, p, NO_WATER, reported)
        exhaust = local_outlet(
            solving, loop.regenerator, scavenging, feeds.regenerator, p, NO_WATER, reported
        )
    contact = Contact(dried.T, dried.w, dried.dp, exhaust.T, exhaust.w, exhaust.dp)
    circuits = circuits_of(desiccant, machine, sumps, feeds, contact)
    recovered = heat_flow(desiccant, loop.exchanger_UA, circuits.strong, circuits.weak)
    request, bits = request_of(desiccant, machine, feeds, circuits, recovered, loop.solution_T)
    delivery, of_pump = deliver(
        desiccant, loop.heat_pump, request, machine.boundary.outdoor_T, p, machine.plant.fan_efficiency, 1.0
    )
    responses = Responses(contact, recovered, delivery)
    balance = balance_of(desiccant, machine, state.preheat, sumps, feeds, circuits, request, responses)
    bits |= of_pump | dried.status | (exhaust.status if circuits.duties.regenerating > 0.0 else 0)
    return Operation(sumps, feeds, circuits, recovered, request, balance, bits | balance.status)


@core
def operate_open(loop: OpenLoop, state: State) -> Operation:
    desiccant, machine, responses, solution_T = loop
    sumps = sumps_of(desiccant, machine.plant, state.dehumidifier, state.regenerator, _GUESSES)
    feeds = feeds_of(machine, sumps, state.preheat)
    circuits = circuits_of(desiccant, machine, sumps, feeds, responses.contact)
    recovered = possible_recovery(circuits, responses.exchanger_Q_flow)
    responses = Responses(responses.contact, recovered, responses.heat_pump)
    request, bits = request_of(desiccant, machine, feeds, circuits, recovered, solution_T)
    balance = balance_of(desiccant, machine, state.preheat, sumps, feeds, circuits, request, responses)
    return Operation(sumps, feeds, circuits, recovered, request, balance, bits | balance.status)


@core
def tolerances(plant: Plant, share: float) -> Tolerances:
    """The error that one internal step may make in each field of State, at this share of the usual."""
    a, b, c, d, e, f = sump_tolerances(plant)
    return share * a, share * b, share * c, share * d, share * e, share * f, 1.0


@core
def _closed_rates(loop: ClosedLoop, state: Array, rates: Array) -> int:
    operation = operate_closed(loop, unpack(State, state, 0), False)
    pack(operation.balance.rates, rates, 0)
    return operation.status


@core
def _open_rates(loop: OpenLoop, state: Array, rates: Array) -> int:
    operation = operate_open(loop, unpack(State, state, 0))
    pack(operation.balance.rates, rates, 0)
    return operation.status


_advance_closed = integrator(_closed_rates, STATES, INTEGRALS - STATES)
advance_open = integrator(_open_rates, STATES, INTEGRALS - STATES)


@core
def advance_closed(loop: ClosedLoop, integrals: Array, memory: Array, duration: float) -> int:
    """The make-up heater comes fully on within a fraction of the usual tolerances, and sets the peak power.

    So a step in which it has run is taken again, more finely and on true solutions.
    """
    trial, plant = scratch(INTEGRALS), loop.machine.plant
    copy(integrals, trial, INTEGRALS)
    bits = _advance_closed(loop, tolerances(plant, 1.0), trial, memory, duration)
    if unpack(Rates, trial, 0).heat_pump.E_make_up == unpack(Rates, integrals, 0).heat_pump.E_make_up:
        copy(trial, integrals, INTEGRALS)
        return bits
    desiccant, values, _, all_models = loop.solving
    _, machine, dehumidifier, regenerator, UA, heat_pump, solution_T = loop
    solving = Solving(desiccant, values, 0.0, all_models)
    exact = ClosedLoop(solving, machine, dehumidifier, regenerator, UA, heat_pump, solution_T)
    return _advance_closed(exact, tolerances(plant, _FINE), integrals, memory, duration)
