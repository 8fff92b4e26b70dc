"""LDCS and BalanceOfPlant. Their arrays begin alike, so that one piece of code serves both."""

from typing import NamedTuple

from ldfmu.contactors.design import Design
from ldfmu.contactors.local_model import MEMORY_SIZE, Contactor, Solving
from ldfmu.contactors.models import is_plain
from ldfmu.core import integrator
from ldfmu.core.jit import Array, core, kernel, pack, scratch, unpack
from ldfmu.machine import interface, plant_variables
from ldfmu.machine.sumps import Housing, first_charge
from ldfmu.parts import exchanger as exchanger_unit
from ldfmu.parts.contactor import DEHUMIDIFIER_DESIGN, REGENERATOR_DESIGN, check_design
from ldfmu.parts.sump import COLDEST, HOTTEST, Losses
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.systems.ldcs import variables
from ldfmu.systems.ldcs.balance import outputs_of
from ldfmu.systems.ldcs.loop import (
    INTEGRALS,
    LOSSES,
    ClosedLoop,
    OpenLoop,
    Operation,
    advance_closed,
    advance_open,
    operate_closed,
    operate_open,
    tolerances,
)
from ldfmu.systems.ldcs.records import STATES, Boundary, Exhaust, Plant, Responses, State, WaterFlows
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables.table import Layout
from ldfmu.variables.unit import Kernel, Unit

_FIRST_DEMAND = 0.5


def _shared_layout() -> Layout:
    layout = Layout()
    layout.add("parameter", interface.PARAMETERS | variables.PLANT)
    layout.add("input", variables.BOUNDARY)
    layout.add("output", variables.OUTPUTS)
    layout.add("local", variables.STATE)
    layout.add("output", interface.TOTALS)
    layout.add("local", interface.derivatives_of(variables.STATE | interface.TOTALS))
    return layout


class _Tail(NamedTuple):
    """Where the records begin that follow a unit's own variables."""

    water: int
    housing: int
    loss_outputs: int
    losses: int
    loss_rates: int
    dp_air: int
    custom: int
    exhaust: int
    preheat: int  # followed by its rate


def _add_exhaust(layout: Layout) -> int:
    first = layout.add("parameter", interface.RECOVERY)
    layout.add("input", interface.EXHAUST_INPUTS)
    return first


def _add_tail(layout: Layout) -> _Tail:
    return _Tail(
        water=layout.add("input", variables.WATER_FLOWS),
        housing=layout.add("parameter", plant_variables.HOUSING),
        loss_outputs=layout.add("output", interface.LOSS_OUTPUTS),
        losses=layout.add("output", interface.LOSS_TOTALS),
        loss_rates=layout.add("local", interface.derivatives_of(interface.LOSS_TOTALS)),
        dp_air=layout.add("output", interface.DP_OUTPUTS),
        custom=layout.add("parameter", custom_desiccant.PARAMETERS),
        exhaust=_add_exhaust(layout),
        preheat=layout.add("local", variables.PREHEAT | interface.derivatives_of(variables.PREHEAT)),
    )


_CLOSED = _shared_layout()
_DESICCANT, _X_START, _AIR_W, _OUTDOOR_W = map(
    _CLOSED.index, ("desiccant", "x_start", "air_in_w", "outdoor_w")
)
# Where each record begins.
_PLANT, _BOUNDARY, _OUTPUTS = map(_CLOSED.index, ("x_start", "air_in_T", "air_out_T"))
_STATE, _TOTALS, _RATES = map(_CLOSED.index, ("dehumidifier_salt", "M_water", "der_dehumidifier_salt"))
_PREHEAT = STATES - 1  # among the integrals
_EXHAUST_T = len(interface.RECOVERY)  # after the start of an Exhaust
_DEHUMIDIFIER = _CLOSED.add("parameter", DEHUMIDIFIER_DESIGN, "dehumidifier_", part="Dehumidifier")
_REGENERATOR = _CLOSED.add("parameter", REGENERATOR_DESIGN, "regenerator_", part="Regenerator")
_UA = _CLOSED.add("parameter", {"UA": exchanger_unit.UA}, "exchanger_", part="Solution heat exchanger")
_CLOSED_TAIL = _add_tail(_CLOSED)
_TOLERANCE = _CLOSED.add("parameter", plant_variables.SOLVING)
_CLOSED_TIMING = _CLOSED.add("parameter", variables.TIMING)
_CONTACTORS = tuple(
    Contactor(design, _CLOSED.reserve(MEMORY_SIZE)) for design in (_DEHUMIDIFIER, _REGENERATOR)
)
_LOCAL_MODELS = _CONTACTORS[0].memory
_CLOSED_MEMORY = _CLOSED.reserve(integrator.memory_size(STATES))
_CLOSED_BOUNDS = _CLOSED.bounds()

_OPEN = _shared_layout()
_RESPONSES = _OPEN.add("input", variables.RESPONSES)
_FEEDS = _OPEN.add("output", variables.FEEDS)
_OPEN_TAIL = _add_tail(_OPEN)
_AIR_FEEDS = _OPEN.add("output", variables.AIR_FEEDS)
_OPEN_TIMING = _OPEN.add("parameter", variables.TIMING)
_OPEN_MEMORY = _OPEN.reserve(integrator.memory_size(STATES))
_OPEN_BOUNDS = _OPEN.bounds()


@core
def _desiccant(values: Array, tail: _Tail) -> float:
    return desiccant_in(values, _DESICCANT, tail.custom)


@core
def _check(values: Array, tail: _Tail, bounds: Array, action: int, duration: float) -> int:
    desiccant, boundary = _desiccant(values, tail), unpack(Boundary, values, _BOUNDARY)
    exhaust_T = tail.exhaust + _EXHAUST_T
    return (
        protocol.check_bounds(values, bounds)
        or protocol.check_step(action, duration)
        or custom_desiccant.check_given(values, _DESICCANT, tail.custom)
        or protocol.check_concentration(values, desiccant, _X_START)
        or protocol.check_humidity(values, _AIR_W, boundary.air_in_T, boundary.p)
        or protocol.check_humidity(values, _OUTDOOR_W, boundary.outdoor_T, boundary.p)
        or protocol.check_humidity(values, exhaust_T + 1, values[exhaust_T], boundary.p)
    )


@core
def _initialise(values: Array, tail: _Tail, memory: Array) -> None:
    cool, hot = first_charge(_desiccant(values, tail), unpack(Plant, values, _PLANT))
    pack((cool, hot, _FIRST_DEMAND), values, _STATE)
    values[tail.preheat] = 0.0
    values[_TOTALS:_RATES] = 0.0
    pack(Losses(0.0, 0.0), values, tail.losses)
    memory[:] = 0.0


@core
def _read_integrals(values: Array, tail: _Tail, integrals: Array) -> None:
    integrator.copy(values[_STATE:], integrals, _PREHEAT)
    pack((values[tail.preheat], unpack(interface.Totals, values, _TOTALS)), integrals, _PREHEAT)
    pack(unpack(Losses, values, tail.losses), integrals, LOSSES)


@core
def _write_results(
    values: Array, tail: _Tail, integrals: Array, operation: Operation, step_status: int
) -> None:
    """`step_status` holds the bits met in the step that led here."""
    _, sumps, feeds, recovered, balance, bits = operation
    integrator.copy(integrals, values[_STATE:], _PREHEAT)
    pack(unpack(interface.Totals, integrals, STATES), values, _TOTALS)
    pack(unpack(Losses, integrals, LOSSES), values, tail.losses)
    cool, hot, demand, preheat = balance.rates
    pack((cool, hot, demand, balance.flows), values, _RATES)
    pack((integrals[_PREHEAT], preheat), values, tail.preheat)
    pack(balance.losses, values, tail.loss_rates)
    pack(balance.losses, values, tail.loss_outputs)
    values[tail.dp_air] = balance.dp_air
    outputs = outputs_of(_desiccant(values, tail), sumps, feeds, recovered, balance, step_status | bits)
    pack(outputs, values, _OUTPUTS)


@core
def _closed_loop(values: Array, action: int, duration: float, all_models: bool | None) -> int:
    plant, tail, memory = unpack(Plant, values, _PLANT), _CLOSED_TAIL, values[_CLOSED_MEMORY:]
    desiccant = _desiccant(values, tail)
    error = (
        _check(values, tail, _CLOSED_BOUNDS, action, duration)
        or check_design(values, desiccant, _DEHUMIDIFIER, plant.dehumidifier_water_m_flow, all_models)
        or check_design(values, desiccant, _REGENERATOR, plant.regenerator_water_m_flow, all_models)
    )
    if error != 0:
        return error
    if action == protocol.INITIALISE:
        _initialise(values, tail, values[_LOCAL_MODELS:])
    loop = ClosedLoop(
        solving=Solving(
            desiccant, values, values[_TOLERANCE] if action == protocol.STEP else 0.0, all_models
        ),
        plant=plant,
        housing=unpack(Housing, values, tail.housing),
        boundary=unpack(Boundary, values, _BOUNDARY),
        water=unpack(WaterFlows, values, tail.water),
        exhaust=unpack(Exhaust, values, tail.exhaust),
        dehumidifier=_CONTACTORS[0],
        regenerator=_CONTACTORS[1],
        exchanger_UA=values[_UA],
        timing=values[_CLOSED_TIMING],
    )
    step_status, integrals = 0, scratch(INTEGRALS)
    _read_integrals(values, tail, integrals)
    if action == protocol.STEP:
        step_status = advance_closed(loop, tolerances(plant), integrals, memory, duration)
    if step_status == integrator.FAILED:
        return protocol.error_code(protocol.NO_SOLUTION, 0)
    _write_results(
        values, tail, integrals, operate_closed(loop, unpack(State, integrals, 0), True), step_status
    )
    return 0


@kernel
def closed_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _closed_loop(values, action, duration, True)


@kernel
def _default_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _closed_loop(values, action, duration, None)


def _loop_kernel_for(values: Array) -> Kernel:
    plant = unpack(Plant, values, _PLANT)
    default = is_plain(unpack(Design, values, _DEHUMIDIFIER), plant.dehumidifier_water_m_flow)
    default &= is_plain(unpack(Design, values, _REGENERATOR), plant.regenerator_water_m_flow)
    return _default_loop_kernel if default else closed_loop_kernel


@core
def _has_run_away(operation: Operation) -> bool:
    """A heat flow that a master holds for hours can take the solution to any temperature."""
    sumps, feeds = operation.sumps, operation.feeds
    temperatures = sumps.dehumidifier.T, sumps.regenerator.T, feeds.dehumidifier.T, feeds.regenerator.T
    return min(temperatures) <= COLDEST or max(temperatures) >= HOTTEST


@kernel
def open_loop_kernel(values: Array, action: int, duration: float) -> int:
    plant, tail, memory = unpack(Plant, values, _PLANT), _OPEN_TAIL, values[_OPEN_MEMORY:]
    error = _check(values, tail, _OPEN_BOUNDS, action, duration)
    if error != 0:
        return error
    if action == protocol.INITIALISE:
        _initialise(values, tail, memory)
    loop = OpenLoop(
        _desiccant(values, tail),
        plant,
        unpack(Housing, values, tail.housing),
        unpack(Boundary, values, _BOUNDARY),
        unpack(WaterFlows, values, tail.water),
        unpack(Exhaust, values, tail.exhaust),
        unpack(Responses, values, _RESPONSES),
        values[_OPEN_TIMING],
    )
    step_status, integrals = 0, scratch(INTEGRALS)
    _read_integrals(values, tail, integrals)
    if action == protocol.STEP:
        step_status = advance_open(loop, tolerances(plant), integrals, memory, duration)
    operation = operate_open(loop, unpack(State, integrals, 0))
    if step_status == integrator.FAILED or (action == protocol.STEP and _has_run_away(operation)):
        return protocol.error_code(protocol.NO_SOLUTION, 0)
    _write_results(values, tail, integrals, operation, step_status)
    sumps, feeds = operation.sumps, operation.feeds
    solutions = (sumps.strong, sumps.weak, feeds.dehumidifier, feeds.regenerator)
    pack((solutions, plant.regenerator_air_m_flow, feeds.cooling_water, feeds.hot_water), values, _FEEDS)
    process, scavenging = operation.airs.drying.air, operation.airs.scavenging
    pack((process.T, process.w, scavenging.T, scavenging.w), values, _AIR_FEEDS)
    return 0


LDCS = Unit.from_layout(
    "LDCS",
    "Liquid-desiccant air conditioner: the whole loop with its controls",
    _CLOSED,
    closed_loop_kernel,
    _loop_kernel_for,
)
BALANCE_OF_PLANT = Unit.from_layout(
    "BalanceOfPlant",
    "Sumps, heater, cooler and controls that close the liquid-desiccant loop",
    _OPEN,
    open_loop_kernel,
)
