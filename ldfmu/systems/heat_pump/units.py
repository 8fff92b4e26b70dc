"""HeatPumpLDCS and HeatPumpBalanceOfPlant. Their arrays begin alike, so one piece of code serves both."""

import dataclasses

from ldfmu.contactors.design import Design
from ldfmu.contactors.local_model import MEMORY_SIZE, Contactor, Solving
from ldfmu.contactors.models import is_plain
from ldfmu.core import integrator
from ldfmu.core.jit import Array, core, kernel, pack, scratch, unpack
from ldfmu.machine import interface, plant_variables
from ldfmu.machine.sumps import first_charge, least_margin
from ldfmu.parts import exchanger as exchanger_unit
from ldfmu.parts import heat_pump as heat_pump_unit
from ldfmu.parts.contactor import DEHUMIDIFIER_DESIGN, REGENERATOR_DESIGN, check_design
from ldfmu.parts.heat_pump import HeatPump, heat_to_outdoors
from ldfmu.parts.sump import COLDEST, HOTTEST
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.systems.heat_pump import variables
from ldfmu.systems.heat_pump.loop import (
    INTEGRALS,
    ClosedLoop,
    OpenLoop,
    Operation,
    advance_closed,
    advance_open,
    operate_closed,
    operate_open,
    tolerances,
)
from ldfmu.systems.heat_pump.records import STATES, Machine, Responses, State
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables.table import Layout
from ldfmu.variables.unit import Kernel, Unit


def _shared_layout() -> Layout:
    """After the desiccant come the fields of a Machine, and after the outputs those of Rates, twice."""
    layout = Layout()
    layout.add(
        "parameter", interface.PARAMETERS | variables.PLANT | interface.RECOVERY | plant_variables.HOUSING
    )
    layout.add("input", variables.BOUNDARY)
    layout.add("output", variables.OUTPUTS)
    layout.add("local", variables.STATE)
    layout.add("output", variables.TOTALS)
    layout.add("local", interface.derivatives_of(variables.STATE | variables.TOTALS))
    layout.add("parameter", custom_desiccant.PARAMETERS)
    return layout


_CLOSED = _shared_layout()
_DESICCANT, _X_START, _AIR_W, _OUTDOOR_W, _EXHAUST_W = map(
    _CLOSED.index, ("desiccant", "x_start", "air_in_w", "outdoor_w", "exhaust_air_w")
)
# Where each record begins.
_CUSTOM = _CLOSED.index(next(iter(custom_desiccant.PARAMETERS)))
_MACHINE, _OUTPUTS, _STATE, _RATES = map(
    _CLOSED.index, ("x_start", "air_out_T", "dehumidifier_salt", "der_dehumidifier_salt")
)
_REGENERATOR_SIZE = {
    name: dataclasses.replace(REGENERATOR_DESIGN[name], start=0.8) for name in ("length", "width")
}
_EXCHANGER_SIZE = {"UA": dataclasses.replace(exchanger_unit.UA, start=variables.EXCHANGER_UA)}
_DEHUMIDIFIER = _CLOSED.add("parameter", DEHUMIDIFIER_DESIGN, "dehumidifier_", part="Dehumidifier")
_REGENERATOR = _CLOSED.add(
    "parameter", REGENERATOR_DESIGN | _REGENERATOR_SIZE, "regenerator_", part="Regenerator"
)
_UA = _CLOSED.add("parameter", _EXCHANGER_SIZE, "exchanger_", part="Solution heat exchanger")
_HEAT_PUMP = _CLOSED.add("parameter", heat_pump_unit.PARAMETERS)
_TOLERANCE = _CLOSED.add("parameter", plant_variables.SOLVING)
_CLOSED_SOLUTION_T = _CLOSED.add("parameter", variables.SOLUTION_T)
_CONTACTORS = tuple(
    Contactor(design, _CLOSED.reserve(MEMORY_SIZE)) for design in (_DEHUMIDIFIER, _REGENERATOR)
)
_LOCAL_MODELS = _CONTACTORS[0].memory
_CLOSED_MEMORY = _CLOSED.reserve(integrator.memory_size(STATES))
_CLOSED_BOUNDS = _CLOSED.bounds()

_OPEN = _shared_layout()
_RESPONSES = _OPEN.add("input", variables.RESPONSES)
_FEEDS = _OPEN.add("output", variables.FEEDS)
_OPEN_SOLUTION_T = _OPEN.add("parameter", variables.SOLUTION_T)
_OPEN_MEMORY = _OPEN.reserve(integrator.memory_size(STATES))
_OPEN_BOUNDS = _OPEN.bounds()


@core
def _desiccant(values: Array) -> float:
    return desiccant_in(values, _DESICCANT, _CUSTOM)


@core
def _check(values: Array, bounds: Array, action: int, duration: float) -> int:
    boundary = unpack(Machine, values, _MACHINE).boundary
    return (
        protocol.check_bounds(values, bounds)
        or protocol.check_step(action, duration)
        or custom_desiccant.check_given(values, _DESICCANT, _CUSTOM)
        or protocol.check_concentration(values, _desiccant(values), _X_START)
        or protocol.check_humidity(values, _AIR_W, boundary.air_in_T, boundary.p)
        or protocol.check_humidity(values, _OUTDOOR_W, boundary.outdoor_T, boundary.p)
        or protocol.check_humidity(values, _EXHAUST_W, boundary.exhaust.T, boundary.p)
    )


@core
def _initialise(values: Array, memory: Array) -> None:
    values[_STATE:_RATES] = 0.0
    pack(first_charge(_desiccant(values), unpack(Machine, values, _MACHINE).plant), values, _STATE)
    memory[:] = 0.0


@core
def _write_outputs(values: Array, operation: Operation, step_status: int) -> None:
    """In the order of variables.OUTPUTS. `step_status` holds the bits met in the step that led here."""
    balance, duties, returning = operation.balance, operation.circuits.duties, operation.request.evaporator_in
    cool, hot, flows = operation.sumps.dehumidifier, operation.sumps.regenerator, balance.rates.flows
    streams = (cool.T, cool.x), (hot.T, hot.x), (returning.T, returning.x)
    margin, bits = least_margin(_desiccant(values), streams)
    outputs = (
        (balance.supply.T, balance.supply.w, flows.M_water, flows.M_evaporated, 0.0, 0.0, flows.E_electric),
        (cool.x, hot.x, cool.T, hot.T, cool.mass, hot.mass),
        (duties.drying, duties.regenerating, margin, bits | step_status | operation.status),
        (
            balance.rates.losses,
            balance.dp_air,
            operation.feeds.running * operation.feeds.speed,
            duties.heater,
        ),
        (balance.heat_pump, heat_to_outdoors(balance.heat_pump)),
    )
    pack(outputs, values, _OUTPUTS)
    pack(balance.rates, values, _RATES)


@core
def _closed_loop(values: Array, action: int, duration: float, all_models: bool | None) -> int:
    desiccant, memory = _desiccant(values), values[_CLOSED_MEMORY:]
    error = (
        _check(values, _CLOSED_BOUNDS, action, duration)
        or check_design(values, desiccant, _DEHUMIDIFIER, 0.0, all_models)
        or check_design(values, desiccant, _REGENERATOR, 0.0, all_models)
        or heat_pump_unit.check_map(values, _HEAT_PUMP)
    )
    if error != 0:
        return error
    if action == protocol.INITIALISE:
        _initialise(values, values[_LOCAL_MODELS:])
    loop = ClosedLoop(
        solving=Solving(
            desiccant, values, values[_TOLERANCE] if action == protocol.STEP else 0.0, all_models
        ),
        machine=unpack(Machine, values, _MACHINE),
        dehumidifier=_CONTACTORS[0],
        regenerator=_CONTACTORS[1],
        exchanger_UA=values[_UA],
        heat_pump=unpack(HeatPump, values, _HEAT_PUMP),
        solution_T=values[_CLOSED_SOLUTION_T],
    )
    step_status = 0
    if action == protocol.STEP:
        step_status = advance_closed(loop, values[_STATE:], memory, duration)
    if step_status == integrator.FAILED:
        return protocol.error_code(protocol.NO_SOLUTION, 0)
    _write_outputs(values, operate_closed(loop, unpack(State, values, _STATE), True), step_status)
    return 0


@kernel
def closed_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _closed_loop(values, action, duration, True)


@kernel
def _default_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _closed_loop(values, action, duration, None)


def _loop_kernel_for(values: Array) -> Kernel:
    default = all(is_plain(unpack(Design, values, index), 0.0) for index in (_DEHUMIDIFIER, _REGENERATOR))
    return _default_loop_kernel if default else closed_loop_kernel


@core
def _has_run_away(operation: Operation) -> bool:
    """A heat flow that a master holds for hours can take the solution to any temperature."""
    temperatures = operation.sumps.dehumidifier.T, operation.sumps.regenerator.T
    return min(temperatures) <= COLDEST or max(temperatures) >= HOTTEST


@kernel
def open_loop_kernel(values: Array, action: int, duration: float) -> int:
    error, memory = _check(values, _OPEN_BOUNDS, action, duration), values[_OPEN_MEMORY:]
    if error != 0:
        return error
    if action == protocol.INITIALISE:
        _initialise(values, memory)
    loop = OpenLoop(
        _desiccant(values),
        unpack(Machine, values, _MACHINE),
        unpack(Responses, values, _RESPONSES),
        values[_OPEN_SOLUTION_T],
    )
    step_status, integrals = 0, scratch(INTEGRALS)
    integrator.copy(values[_STATE:], integrals, INTEGRALS)
    if action == protocol.STEP:
        step_status = advance_open(loop, tolerances(loop.machine.plant, 1.0), integrals, memory, duration)
    operation = operate_open(loop, unpack(State, integrals, 0))
    if step_status == integrator.FAILED or (action == protocol.STEP and _has_run_away(operation)):
        return protocol.error_code(protocol.NO_SOLUTION, 0)
    integrator.copy(integrals, values[_STATE:], INTEGRALS)
    _write_outputs(values, operation, step_status)
    feeds, circuits = operation.feeds, operation.circuits
    contactors = feeds.drying.air, feeds.dehumidifier, feeds.regenerator_air, feeds.regenerator
    pack((contactors, circuits.strong, circuits.weak, operation.request), values, _FEEDS)
    return 0


HEAT_PUMP_LDCS = Unit.from_layout(
    "HeatPumpLDCS",
    "Liquid-desiccant air conditioner driven by a heat pump: the whole unit with its controls",
    _CLOSED,
    closed_loop_kernel,
    _loop_kernel_for,
)
BALANCE_OF_PLANT = Unit.from_layout(
    "HeatPumpBalanceOfPlant",
    "Sumps, pumps, heat recovery and controls that close the unit round its heat pump",
    _OPEN,
    open_loop_kernel,
)
