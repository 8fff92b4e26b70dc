"""The compiled callbacks that step a unit inside EnergyPlus's HVAC iterations, with no lag.

EnergyPlus solves each time step several times, and may divide it. So every call of the coil is a trial
from the state at the start of the step, and only the last trial is kept. A year has about half a million
calls, which in Python would add a fifth to the building's own time.
"""

from typing import Any

import numpy as np

from ldfmu.core.addresses import c_call, c_value, call_kernel
from ldfmu.core.integrator import copy
from ldfmu.core.jit import core, kernel
from ldfmu.core.status import MEANINGS
from ldfmu.energyplus_host.names import FLOWS
from ldfmu.properties import air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.definitions import HOUR
from ldfmu.variables import protocol

Unit = Any  # a record from `new_unit`

INLET = ("air_in_T", "air_in_w", "air_in_m_flow")
TOTALS = (*(flow.total for flow in FLOWS.values()), "E_air")
_WATER, _HEAT, _COOL, _ENTHALPY = map(TOTALS.index, ("M_water", "E_heat", "E_cool", "E_air"))
# The fields that hold the addresses of EnergyPlus's functions, with its names for them.
API = {
    "get_internal": "getInternalVariableValue",
    "set_actuator": "setActuatorValue",
    "get_global": "getEMSGlobalVariableValue",
    "set_global": "setEMSGlobalVariableValue",
    "system_step": "systemTimeStep",
    "zone_step": "zoneTimeStep",
}
# An inlet this close to the last trial's gets the same water and heat flows, so the balances stay exact.
_SAME_T, _SAME_W, _SAME_FLOW = 0.01, 2e-6, 1e-3  # K, kg/kg, relative


def new_unit(size: int, boundaries: int, readings: int) -> Unit:
    """Return a blank record for a system with so many values, inputs besides the inlet, and readings."""
    fields: list[Any] = [
        *((name, int) for name in (*API, "kernel", "find_handles")),
        # The system's array: after the last trial, as the time step began, and after the first failure.
        *((name, float, size) for name in ("values", "begun", "failed")),
        # Places in that array.
        ("at_inlet", int, len(INLET)),
        ("at_boundary", int, boundaries),
        ("at_totals", int, len(TOTALS)),
        ("at_readings", int, readings),
        ("at_status", int),
        # EnergyPlus's handles.
        ("has_handles", bool),
        *((name, int, 3) for name in ("of_inlet", "of_outlet")),
        ("of_boundary", int, boundaries),
        ("of_flows", int, len(FLOWS)),
        ("of_readings", int, readings),
        *((f"of_{name}", int) for name in ("max_flow", "w_set", "working", "fresh", "inlet_w", "node_flow")),
        ("of_air_factor", int),  # the machine's air over that which it delivers
        # The minimum flow that counts [kg/s], the lowest set point, and the excess that misses a set point.
        *((name, float) for name in ("trickle", "driest", "slack")),
        ("live", bool),  # sizing periods and warm-up see the building without the unit
        # In this time step: the coil was called; a trial was made; the last call used it.
        *((name, bool) for name in ("called", "tried", "working")),
        *((f"asked_{name}", float) for name in ("w", "flow", "duration")),  # at the coil's last call
        *((f"trial_{name}", float) for name in ("T", "w", "flow", "duration")),
        ("code", int),  # of the kernel's last step
        # The tally. Of the air that arrived [kg], `humid_air` was above the driest set point.
        *((name, float) for name in ("seconds", "unmet_seconds", "air", "humid_air", "air_enthalpy")),
        ("seconds_by_bit", float, max(MEANINGS).bit_length()),
        *((name, int) for name in ("failures", "first_failure")),
    ]
    return np.zeros(1, np.dtype(fields, align=True)).view(np.recarray)[0]


@core
def _get(state: int, unit: Unit, handle: int) -> float:
    return c_value(unit.get_global, state, (handle,))


@core
def _set(state: int, unit: Unit, handle: int, value: float) -> None:
    c_call(unit.set_global, state, (handle, value))


@core
def _has_handles(state: int, unit: Unit) -> bool:
    if not unit.has_handles:
        c_call(unit.find_handles, state, ())
    return unit.has_handles


@core
def _gain(unit: Unit, total: int) -> float:
    """Return how much one of TOTALS has grown since the time step began."""
    return unit.values[unit.at_totals[total]] - unit.begun[unit.at_totals[total]]


@core
def _step(state: int, unit: Unit, T: float, w: float, flow: float, duration: float) -> None:
    """Step the unit from the time step's start. That may fail: an early iteration can send impossible air."""
    copy(unit.begun, unit.values, len(unit.values))
    for index, value in enumerate((T + ZERO_CELSIUS, w, flow)):
        unit.values[unit.at_inlet[index]] = value
    for index in range(len(unit.at_boundary)):
        unit.values[unit.at_boundary[index]] = _get(state, unit, unit.of_boundary[index])
    unit.code = call_kernel(unit.kernel, unit.values, protocol.STEP, duration)


@core
def _outlet(state: int, unit: Unit, T: float, w: float, flow: float, duration: float) -> tuple[float, float]:
    """Return the mean T [degC] and w of all the air over a step, by a trial. A resting unit needs none."""
    through = min(flow, _get(state, unit, unit.of_max_flow))
    humid = w > max(unit.driest, _get(state, unit, unit.of_w_set))
    unit.working = unit.live and humid and flow > unit.trickle and through > 0.0
    if not unit.working:
        return T, w
    factor = _get(state, unit, unit.of_air_factor)
    through, flow = factor * through, factor * flow
    if not (
        unit.tried
        and duration == unit.trial_duration
        and abs(T - unit.trial_T) < _SAME_T
        and abs(w - unit.trial_w) < _SAME_W
        and abs(through - unit.trial_flow) < _SAME_FLOW * through
    ):
        _step(state, unit, T, w, through, duration)
        unit.tried, unit.trial_duration = True, duration
        unit.trial_T, unit.trial_w, unit.trial_flow = T, w, through
    dried_w = w - _gain(unit, _WATER) / (flow * duration)
    enthalpy = air.enthalpy(T + ZERO_CELSIUS, w) - _gain(unit, _ENTHALPY) / (flow * duration)
    return air.temperature(enthalpy, dried_w) - ZERO_CELSIUS, dried_w


@core
def _offer_loads(state: int, unit: Unit, duration: float) -> None:
    """Publish the unit's heating and cooling for the plant loops, which are solved after the air loops."""
    _set(state, unit, unit.of_working, 1.0 if unit.working else 0.0)
    for total in (_HEAT, _COOL):
        _set(state, unit, unit.of_flows[total], _gain(unit, total) / duration if unit.working else 0.0)


@core
def _tally(state: int, unit: Unit, w: float, flow: float, duration: float) -> None:
    unit.seconds += duration
    unit.air += flow * duration
    unit.humid_air += flow * duration * (w > unit.driest)
    if unit.working:
        unit.air_enthalpy += _gain(unit, _ENTHALPY)
        dried_w = unit.trial_w - _gain(unit, _WATER) / (unit.trial_flow * duration)
        unit.unmet_seconds += duration * (dried_w > _get(state, unit, unit.of_w_set) + unit.slack)
    if not unit.code:
        for bit in range(len(unit.seconds_by_bit)):
            unit.seconds_by_bit[bit] += duration * (int(unit.values[unit.at_status]) >> bit & 1)
        return
    if not unit.failures:
        unit.first_failure = unit.code
        copy(unit.values, unit.failed, len(unit.values))
    unit.failures += 1


@core
def _keep_last_trial(state: int, unit: Unit, w: float, flow: float, duration: float) -> None:
    if unit.live:
        if not unit.working:  # the sumps cool, and their heaters may run
            _step(state, unit, 0.0, 0.0, 0.0, duration)
        _tally(state, unit, w, flow, duration)
    for total in range(len(unit.of_flows)):
        _set(state, unit, unit.of_flows[total], _gain(unit, total) / duration)
    for index in range(len(unit.of_readings)):
        _set(state, unit, unit.of_readings[index], unit.values[unit.at_readings[index]])
    copy(unit.values, unit.begun, len(unit.values))
    unit.called, unit.tried = False, False


@core
def _inlet(state: int, unit: Unit, getter: int) -> tuple[float, float, float]:
    """Return the inlet's T [degC], w and flow [kg/s]. At an intake, that is the last flow above zero."""
    handles = unit.of_inlet
    return (
        c_value(getter, state, (handles[0],)),
        c_value(getter, state, (handles[1],)),
        c_value(getter, state, (handles[2],)),
    )


@core
def _treat_stream(state: int, unit: Unit) -> None:
    _set(state, unit, unit.of_fresh, 1.0)  # for the economizer's sensor
    T, w, flow = _inlet(state, unit, unit.get_internal)
    duration = HOUR * c_value(unit.system_step, state, ())
    unit.called, unit.asked_w, unit.asked_flow, unit.asked_duration = True, w, flow, duration
    T, w = _outlet(state, unit, T, w, flow, duration)
    for index, value in enumerate((T, w, flow)):
        c_call(unit.set_actuator, state, (unit.of_outlet[index], value))
    _offer_loads(state, unit, duration)


@kernel
def simulate_coil(state: int, unit: Unit) -> None:
    """Work out the outlet of a unit in the air stream, which is a Coil:UserDefined."""
    if _has_handles(state, unit):
        _treat_stream(state, unit)


@kernel
def end_step_in_stream(state: int, unit: Unit) -> None:
    if not unit.has_handles:  # zone sizing has no air loops
        return
    if not unit.called:  # EnergyPlus has passed over the air loop, and left its nodes as they were
        _treat_stream(state, unit)
    _keep_last_trial(state, unit, unit.asked_w, unit.asked_flow, unit.asked_duration)
    # Erl is not kept up to date on the inlet of a coil that a callback models.
    _set(state, unit, unit.of_inlet_w, unit.asked_w)


@kernel
def forecast_intake(state: int, unit: Unit) -> None:
    """Work out the outlet of a unit that sets an outdoor-air node, once in each zone time step."""
    if (unit.live or unit.has_handles) and _has_handles(state, unit):
        T, w, flow = _inlet(state, unit, unit.get_global)
        duration = HOUR * c_value(unit.zone_step, state, ())
        for index, value in enumerate(_outlet(state, unit, T, w, flow, duration)):
            _set(state, unit, unit.of_outlet[index], value)
        _offer_loads(state, unit, duration)


@kernel
def end_step_at_intake(state: int, unit: Unit) -> None:
    if unit.live and _has_handles(state, unit):
        T, w, _ = _inlet(state, unit, unit.get_global)
        flow, duration = _get(state, unit, unit.of_node_flow), HOUR * c_value(unit.system_step, state, ())
        _outlet(state, unit, T, w, flow, duration)
        _keep_last_trial(state, unit, w, flow, duration)
