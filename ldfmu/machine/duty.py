"""What a system is sized for: its inputs through the weather, and the design point among them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.machine import interface
from ldfmu.progress import announce_compiling
from ldfmu.properties import air
from ldfmu.variables import protocol
from ldfmu.variables.unit import Unit
from ldfmu.variables.unit import Values as Values

EXCEEDED = 0.004  # share of the operating time with a higher dew point, as in ASHRAE's design data
_SETTLING_TIME, _LONG_SETTLING_TIME = 12 * 3600.0, 30 * 86400.0  # s; the second is for a storing sump
# From a cold start, the integrator would fail at many long steps before it found one as short as this.
_FIRST_STEP = 30.0  # s
_UNSETTLED = 0.02  # share of the water removed that the sumps still gain or lose
_HALF_FULL = {"storage_hours": 100.0, "state_of_charge_start": 0.5}

Conditions = dict[str, Array]  # a unit's inputs by name, with one value for each weather record


class ChargingTimes(NamedTuple):
    """When a machine that stores drying can regenerate, and when it should, in each record."""

    heated: Array  # share of the record in which the heat source delivers
    cheap: Array  # 1 if the plan is to buy heat in it, and else 0
    sun: Array  # W from the collector


class Duty(NamedTuple):
    conditions: Conditions
    interval: float  # s, of a record
    design_point: Values  # inputs; the air flow is the case's, as is any other that is not among them
    running_flow: Array | None = None  # kg/s of air in each record while it flows, if that varies
    charging: ChargingTimes | None = None  # for a machine that stores


def design_point(conditions: Conditions, w_set: float) -> Values:
    """Return the process air's design humidity, with the means of all that coincides, and unlimited heat."""
    running = np.flatnonzero(conditions["air_in_m_flow"] > 0.0)
    running = running if len(running) else np.arange(len(conditions["p"]))
    w = conditions["air_in_w"][running]
    design_w = float(np.quantile(w, 1.0 - EXCEEDED, method="higher"))
    # Where the process air is always alike, the outdoor air decides.
    by_humidity = running[np.lexsort((conditions["outdoor_w"][running], w))]
    most_humid = by_humidity[-math.ceil(2.0 * EXCEEDED * len(w)) :]
    point = {name: float(series[most_humid].mean()) for name, series in conditions.items()}
    del point["air_in_m_flow"]
    if "heat_available" in point:
        point["heat_available"] = interface.UNLIMITED_HEAT
    if np.array_equal(conditions["outdoor_w"], conditions["air_in_w"]):
        point["outdoor_w"] = design_w
    point["air_in_w"] = min(
        max(design_w, w_set + interface.LEAST_LOAD), interface.AIR_INPUTS["air_in_w"].maximum
    )
    point["air_in_T"] = max(point["air_in_T"], air.dew_point(point["air_in_w"], point["p"]))
    return point


def steady_state(
    unit: Unit, starts: Mapping[str, float], duration: float | None = None, *, first_step: float = 0.0
) -> Values:
    """Return every variable after `duration` [s] with the inputs held, or by default once it has settled.

    Tanks never settle. A machine that has them is held for an hour, with tanks so large that they stay half
    full. A machine that is to settle first takes a step of `first_step` [s]. Raises NoSolution if one fails.
    """
    if "state_of_charge" in unit.by_name and duration is None:
        return next(states_after(unit, {**starts, **_HALF_FULL}, [3600.0]))
    if duration is not None:
        return next(states_after(unit, starts, [duration]))
    states = states_after(unit, starts, [first_step, _SETTLING_TIME, _LONG_SETTLING_TIME])
    next(states)
    state = next(states)
    removed, evaporated = state["water_removed"], state["water_evaporated"]
    return next(states, state) if abs(removed - evaporated) > _UNSETTLED * abs(removed) else state


def states_after(unit: Unit, starts: Mapping[str, float], durations: Iterable[float]) -> Iterator[Values]:
    """Yield every variable after each of some steps [s] with the inputs held. Raises as `steady_state`."""
    announce_compiling()
    exact = {"contactor_tolerance": 0.0} if "contactor_tolerance" in unit.settable else {}
    values = unit.start_values({**starts, **exact})
    kernel = unit.kernel_for(values)
    error = kernel(values, protocol.INITIALISE, 0.0)
    for duration in durations:
        if duration and not error:
            error = kernel(values, protocol.STEP, duration)
        if error:
            raise unit.error(int(error), values)
        yield unit.values_by_name(values)


def driest_supply(unit: Unit, starts: Mapping[str, float], duration: float | None = None) -> float:
    """Return the humidity ratio [kg/kg] that a system delivers at full output. Raises as `steady_state`."""
    starts = {**starts, "w_set": unit.by_name["w_set"].minimum}
    return steady_state(unit, starts, duration, first_step=_FIRST_STEP)["air_out_w"]
