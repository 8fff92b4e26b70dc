"""A direct-expansion outdoor-air unit with hot-gas reheat, on the heat pump's compressor and coils."""

from typing import NamedTuple

from ldfmu.contactors.streams import Air
from ldfmu.core.jit import Array, core, kernel, pack, size_of, unpack
from ldfmu.core.numerics import clip
from ldfmu.parts.coil import MINIMUM_DRYING
from ldfmu.parts.heat_pump import (
    HeatPump,
    air_stream,
    cycle_for,
    outdoor_fan_power,
    outdoor_fan_speed,
    sinks_of,
)
from ldfmu.properties import air, refrigerants, water

_MINIMUM_COOLING = 1e-4  # K; less is rounding


class Task(NamedTuple):
    inlet: Air
    supply_T: float  # K
    supply_w: float  # kg/kg
    outdoor_T: float  # K
    p: float  # Pa


class Operation(NamedTuple):
    coil_T: float  # K, of the air that leaves the cooling coil
    Q_cool: float  # W
    Q_reheat: float  # W
    Q_hot_gas: float  # W: the part of that which the condenser gives
    Q_outdoors: float  # W
    P_compressor: float  # W
    P_fan: float  # W, of the outdoor coil
    speed: float  # share of the compressor's full speed that this takes; it may pass 1
    evaporating_T: float  # K
    condensing_T: float  # K


TASK_SIZE, OPERATION_SIZE = size_of(Task), size_of(Operation)


@core
def _saturated_at(h: float, p: float, highest_T: float) -> float:
    """Return the temperature [K] of saturated air of enthalpy h [J/kg], within the refrigerants' range."""
    low, high = refrigerants.LOWEST_EVAPORATING_T, highest_T
    for _ in range(24):
        T = 0.5 * (low + high)
        low, high = (low, T) if air.enthalpy(T, air.saturation_humidity_ratio(T, p)) > h else (T, high)
    return low


@core
def _coil(effectiveness: float, task: Task) -> tuple[float, float]:
    """Return the temperatures [K] of the air that leaves, and of the refrigerant.

    The air moves by `effectiveness` towards saturated air at the refrigerant's temperature. Where that would
    leave it misty, it leaves saturated, and the effectiveness holds for its enthalpy.
    """
    inlet, p = task.inlet, task.p
    evaporating_T = inlet.T - max(inlet.T - task.supply_T, 0.0) / effectiveness
    if inlet.w - task.supply_w <= MINIMUM_DRYING:
        return min(inlet.T, task.supply_T), evaporating_T
    evaporating_T = min(evaporating_T, air.dew_point(inlet.w - (inlet.w - task.supply_w) / effectiveness, p))
    T, dew_point = inlet.T - effectiveness * (inlet.T - evaporating_T), air.dew_point(task.supply_w, p)
    if T >= dew_point:
        return T, evaporating_T
    h = air.enthalpy(inlet.T, inlet.w)
    return dew_point, _saturated_at(
        h - (h - air.enthalpy(dew_point, task.supply_w)) / effectiveness, p, dew_point
    )


@core
def operation_for(pump: HeatPump, fan_efficiency: float, task: Task) -> Operation:
    """Return what it takes to make supply air of the inlet air. Condensate leaves as warm as the air."""
    compressor, exchangers = pump
    inlet, w, effectiveness = task.inlet, task.supply_w, exchangers.coil_effectiveness
    idle = inlet.w - w <= MINIMUM_DRYING and inlet.T - task.supply_T <= _MINIMUM_COOLING
    if idle or inlet.m_flow == 0.0:
        return Operation(inlet.T, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, task.outdoor_T, task.outdoor_T)
    T, evaporating_T = _coil(effectiveness, task)
    evaporating_T = clip(evaporating_T, refrigerants.LOWEST_EVAPORATING_T, compressor.most_evaporating_T)
    condensate = (inlet.w - w) * water.SPECIFIC_HEAT * (T - water.ZERO_CELSIUS)
    cooling = inlet.m_flow * max(air.enthalpy(inlet.T, inlet.w) - air.enthalpy(T, w) - condensate, 0.0)
    reheat = inlet.m_flow * air.specific_heat(w) * max(task.supply_T - T, 0.0)
    outdoors = air_stream(effectiveness, Air(task.outdoor_T, 0.0, exchangers.outdoor_coil_m_flow))
    sinks = sinks_of(compressor, air_stream(effectiveness, Air(T, w, inlet.m_flow)), 1.0, reheat, outdoors)
    cycle = cycle_for(compressor, sinks, evaporating_T, cooling)
    fan_speed = outdoor_fan_speed(outdoors, cycle.to_outdoors, cycle.condensing_T - task.outdoor_T)
    return Operation(
        coil_T=T,
        Q_cool=cooling,
        Q_reheat=reheat,
        Q_hot_gas=cycle.useful,
        Q_outdoors=cycle.to_outdoors,
        P_compressor=cycle.power,
        P_fan=outdoor_fan_power(exchangers, fan_efficiency, task.outdoor_T, task.p, fan_speed),
        speed=cooling / cycle.full.cooling,
        evaporating_T=evaporating_T,
        condensing_T=cycle.condensing_T,
    )


@kernel
def tabulate(parameters: Array, fan_efficiency: float, tasks: Array, operations: Array) -> None:
    """For a HeatPump in `parameters`, fill in one Operation for each Task. All three arrays are flat."""
    pump = unpack(HeatPump, parameters, 0)
    for row in range(len(tasks) // TASK_SIZE):
        task = unpack(Task, tasks, row * TASK_SIZE)
        pack(operation_for(pump, fan_efficiency, task), operations, row * OPERATION_SIZE)
