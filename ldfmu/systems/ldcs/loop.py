"""The loop as a right-hand side: closed round its exchangers, or open with their responses given.

dehumidifier -> sump -> exchanger -> heater -> regenerator -> sump -> exchanger -> cooler -> dehumidifier,
as in Fig. 2 of Wen and Lu (2019), with each contactor also recirculating from its own sump.
"""

from typing import NamedTuple

from ldfmu.contactors.contactor import AirOutlet
from ldfmu.contactors.local_model import Contactor, Solving, local_outlet
from ldfmu.core.integrator import Tolerances, integrator
from ldfmu.core.jit import Array, core, pack, unpack
from ldfmu.machine import controls
from ldfmu.machine.interface import LOSS_TOTALS, TOTALS
from ldfmu.machine.sumps import Housing, Sumps, sump_tolerances, sumps_of
from ldfmu.parts.exchanger import heat_flow
from ldfmu.systems.ldcs.airs import Airs, airs_of
from ldfmu.systems.ldcs.balance import NEGLIGIBLE_DUTY, Balance, balance_of
from ldfmu.systems.ldcs.feeds import Feeds, feeds_of
from ldfmu.systems.ldcs.records import STATES, Boundary, Exhaust, Plant, Responses, State, WaterFlows
from ldfmu.systems.ldcs.regeneration import regeneration_of

LOSSES = STATES + len(TOTALS)  # where they begin among the integrals
INTEGRALS = LOSSES + len(LOSS_TOTALS)
_GUESSES = (305.0, 330.0)  # K, of the sumps


class ClosedLoop(NamedTuple):
    solving: Solving
    plant: Plant
    housing: Housing
    boundary: Boundary
    water: WaterFlows
    exhaust: Exhaust
    dehumidifier: Contactor
    regenerator: Contactor
    exchanger_UA: float
    timing: float  # of regeneration


class OpenLoop(NamedTuple):
    desiccant: float
    plant: Plant
    housing: Housing
    boundary: Boundary
    water: WaterFlows
    exhaust: Exhaust
    responses: Responses
    timing: float  # of regeneration


class Operation(NamedTuple):
    """The loop at one instant."""

    airs: Airs
    sumps: Sumps
    feeds: Feeds
    recovered: float  # W, in the solution heat exchanger while it runs
    balance: Balance
    status: int  # of the contactors


@core
def operate_closed(loop: ClosedLoop, state: State, reported: bool) -> Operation:
    """For `reported`, see `local_outlet`."""
    solving, desiccant, plant, boundary = loop.solving, loop.solving.desiccant, loop.plant, loop.boundary
    sumps = sumps_of(desiccant, plant, state.dehumidifier, state.regenerator, _GUESSES)
    recovered = heat_flow(desiccant, loop.exchanger_UA, sumps.strong, sumps.weak)
    feeds = feeds_of(desiccant, plant, boundary, loop.water, sumps, state.demand, recovered)
    airs = airs_of(plant, boundary, loop.exhaust, state.preheat)
    asked, scavenging = airs.drying, airs.scavenging
    # A contactor at rest is not solved: its outlet has no weight in the balance.
    dried = AirOutlet(asked.air.T, asked.air.w, dp=0.0, heat=0.0, status=0)
    exhaust = AirOutlet(scavenging.T, scavenging.w, dp=0.0, heat=0.0, status=0)
    regeneration = regeneration_of(desiccant, loop.timing, plant, boundary, loop.water, airs, sumps)
    running = controls.running_duty(plant, asked)
    if running > 0.0:
        dried = local_outlet(
            solving,
            loop.dehumidifier,
            asked.air,
            feeds.dehumidifier,
            boundary.p,
            feeds.cooling_water,
            reported,
        )
    if running * feeds.exchange_duty + regeneration.without_air > 0.0:
        reported |= running == 0.0  # a top-up with the air off may be over before the step ends
        exhaust = local_outlet(
            solving, loop.regenerator, scavenging, feeds.regenerator, boundary.p, feeds.hot_water, reported
        )
    responses = Responses(
        exchanger_Q_flow=recovered,
        dehumidifier_air_out_T=dried.T,
        dehumidifier_air_out_w=dried.w,
        dehumidifier_dp_air=dried.dp,
        dehumidifier_Q_water=dried.heat,
        regenerator_air_out_T=exhaust.T,
        regenerator_air_out_w=exhaust.w,
        regenerator_dp_air=exhaust.dp,
        regenerator_Q_water=exhaust.heat,
    )
    balance = balance_of(
        desiccant, plant, loop.housing, boundary, state, airs, sumps, regeneration, feeds, responses
    )
    counts = balance.duties.regenerating > (0.0 if running > 0.0 else NEGLIGIBLE_DUTY)
    bits = dried.status | (exhaust.status if counts else 0)
    return Operation(airs, sumps, feeds, recovered, balance, bits)


@core
def operate_open(loop: OpenLoop, state: State) -> Operation:
    desiccant, plant, housing, boundary, water, exhaust, responses, timing = loop
    airs = airs_of(plant, boundary, exhaust, state.preheat)
    sumps = sumps_of(desiccant, plant, state.dehumidifier, state.regenerator, _GUESSES)
    feeds = feeds_of(desiccant, plant, boundary, water, sumps, state.demand, responses.exchanger_Q_flow)
    regeneration = regeneration_of(desiccant, timing, plant, boundary, water, airs, sumps)
    balance = balance_of(
        desiccant, plant, housing, boundary, state, airs, sumps, regeneration, feeds, responses
    )
    return Operation(airs, sumps, feeds, responses.exchanger_Q_flow, balance, 0)


@core
def store_rates(operation: Operation, rates: Array) -> int:
    """Write the rates of the state, of the totals and of the losses; return the status."""
    pack(operation.balance.rates, rates, 0)
    pack(operation.balance.flows, rates, STATES)
    pack(operation.balance.losses, rates, LOSSES)
    return operation.status | operation.balance.status


@core
def tolerances(plant: Plant) -> Tolerances:
    """The error that one internal step may make in each field of State."""
    return (*sump_tolerances(plant), 0.05, 1.0)


@core
def _closed_rates(loop: ClosedLoop, state: Array, rates: Array) -> int:
    return store_rates(operate_closed(loop, unpack(State, state, 0), False), rates)


@core
def _open_rates(loop: OpenLoop, state: Array, rates: Array) -> int:
    return store_rates(operate_open(loop, unpack(State, state, 0)), rates)


advance_closed = integrator(_closed_rates, STATES, INTEGRALS - STATES)
advance_open = integrator(_open_rates, STATES, INTEGRALS - STATES)
