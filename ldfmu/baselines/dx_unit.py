"""The DX outdoor-air unit of components/heat_pump_dx.py through a series of records: sized, then run."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.machine import heat_pump_sizing as pumps
from ldfmu.machine.specification import Specification
from ldfmu.parts.heat_pump_dx import OPERATION_SIZE, Operation, tabulate

_LEAST_SHARE = 0.15  # of the heat rejected in the design hour, for the outdoor coil
_HIGHEST_LOAD = 2e5  # W for each kg/s of air


class Tasks(NamedTuple):
    """A series for each field of heat_pump_dx.Task."""

    inlet_T: Array
    inlet_w: Array
    flow: Array
    supply_T: Array
    supply_w: Array
    outdoor_T: Array
    p: Array


def operate(unit: Specification, tasks: Tasks) -> dict[str, Array]:
    """A series for each field of heat_pump_dx.Operation. `unit` has the parameters of a heat pump."""
    table = np.column_stack(np.broadcast_arrays(*tasks)).astype(float)
    found = _tabulated(pumps.parameters_of(unit).tobytes(), unit["fan_efficiency"], table.tobytes())
    return dict(zip(Operation._fields, found.T.copy(), strict=True))


@lru_cache(maxsize=3)  # a year's unit is sized for its hours, and again for its costs
def _tabulated(parameters: bytes, fan_efficiency: float, tasks: bytes) -> Array:
    table = np.frombuffer(tasks).copy()
    found = np.empty((len(table) // len(Tasks._fields), OPERATION_SIZE))
    tabulate(np.frombuffer(parameters).copy(), fan_efficiency, table, found.reshape(-1))
    return found


def sized_like(machine: Specification, tasks: Tasks) -> Specification:
    """A unit with the machine's kind of compressor and coils, in the sizes that these tasks call for."""
    running = Tasks(*(series[tasks.flow > 0.0] for series in np.broadcast_arrays(*tasks)))
    if not len(running.flow):
        return machine

    def changed(**sizes: float) -> Specification:
        return Specification(machine.unit, machine.given | sizes)

    ample = pumps.unlimited(machine, _HIGHEST_LOAD * float(running.flow.max()))
    loads = operate(changed(**ample), running)
    rejected = pumps.HEAT_PER_COOLING * loads["Q_cool"]
    heat = max(pumps.highest(rejected - loads["Q_reheat"]), _LEAST_SHARE * float(rejected.max()), 1.0)
    coil = {"outdoor_coil_m_flow": pumps.outdoor_air_for(machine, heat)}
    speeds = operate(changed(**ample, **coil), running)["speed"]
    needed = max(pumps.highest(speeds), _LEAST_SHARE * float(speeds.max())) * ample["compressor_capacity"]
    return changed(**coil, **pumps.compressor_of(machine, pumps.MARGIN * needed))
