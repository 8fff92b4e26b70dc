"""A sized case through the weather: its hourly table, and what each of the two plants buys."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ldfmu.baselines.yardstick import YARDSTICKS
from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.economics import costs
from ldfmu.economics.equipment import Outdoors
from ldfmu.errors import InputError
from ldfmu.hosts.series import Trace, simulate
from ldfmu.machine.duty import Conditions
from ldfmu.machine.interface import UNLIMITED_HEAT
from ldfmu.study import results, solar
from ldfmu.study.conditions import pieces_of
from ldfmu.study.sizing import Sizing
from ldfmu.weather import Weather
from ldfmu.weather.records import Mask


class Stepping(NamedTuple):
    """As for `simulate`."""

    via: str = "direct"
    step: float | None = None
    progress: bool = False


QUIETLY = Stepping()


@dataclass(frozen=True)
class Year:
    case: Case  # sized
    weather: Weather
    outdoors: Outdoors
    hourly: dict[str, Array]
    trace: Trace

    def desiccant_account(self) -> costs.Account:
        mass = results.desiccant_mass(self.case.system, self.trace)
        return self._account(self.case, costs.desiccant_duties(self.case, self.hourly, mass))

    def yardstick_account(self, case: Case | None = None) -> costs.Account:
        """`case` may differ from the year's in how the yardstick's duties are served."""
        case = self.case if case is None else case
        return self._account(case, YARDSTICKS[case.system.yardstick].duties(case, self.hourly))

    def _account(self, case: Case, duties: costs.Duties) -> costs.Account:
        dried = self.hourly["air_in_m_flow_kg_s"] * (self.hourly["air_in_w"] - self.hourly["supply_w"])
        removed = float(dried.sum()) * self.weather.interval
        return costs.account_of(case, self.weather, self.outdoors, duties, removed)


def year_of(sizing: Sizing, weather: Weather, stepping: Stepping = QUIETLY) -> Year:
    case, conditions = sizing.case, sizing.conditions
    trace, sun = trace_with_sun(case, weather, conditions, stepping)
    inputs = {variable.name: case[variable.name] for variable in case.system.unit.having("input")}
    hourly = results.hourly_table(case, weather, inputs | conditions, trace)
    hourly["Q_solar_W"] = np.clip(hourly["Q_heat_W"], 0.0, sun)
    hourly |= YARDSTICKS[case.system.yardstick].columns(case, hourly)
    outdoors = Outdoors(conditions["outdoor_T"], conditions["outdoor_w"], conditions["p"])
    return Year(case, weather, outdoors, hourly, trace)


def trace_of(
    case: Case,
    weather: Weather,
    conditions: Conditions,
    stepping: Stepping = QUIETLY,
    *,
    sun: Array | None = None,
    only: Mask | None = None,
) -> Trace:
    """A row for each record, or for those that `only` picks. `sun` [W] adds to the heat source."""
    pieces = pieces_of(case, weather)
    inputs = {name: series[pieces.record] for name, series in conditions.items()}
    for name in inputs.keys() & pieces.factors.keys():
        inputs[name] = np.minimum(inputs[name] * pieces.factors[name], case[name])
    if sun is not None:
        inputs["heat_available"] = inputs["heat_available"] + sun[pieces.record]
    kept = slice(None) if only is None else only[pieces.record]
    inputs = {name: series[kept] for name, series in inputs.items()}
    try:
        trace = simulate(case.system, case.starts, inputs, pieces.duration[kept], **stepping._asdict())
    except InputError as error:
        raise InputError(f"{case.source}: {error}") from None
    if not pieces.factors:
        return trace
    firsts = np.flatnonzero(np.diff(pieces.record[kept], prepend=-1))
    rows = np.append(firsts, len(trace.status))
    bits = np.bitwise_or.reduceat(trace.status.astype(np.int64), firsts)
    return Trace(
        {name: column[rows] for name, column in trace.outputs.items()}, bits * 1.0, trace.failed_steps
    )


def trace_with_sun(
    case: Case, weather: Weather, conditions: Conditions, stepping: Stepping = QUIETLY
) -> tuple[Trace, Array]:
    """The run, and the solar heat [W] on offer in each record.

    The tank is dispatched against what the machine draws from an unlimited source. If the back-up cannot
    make up the rest, it is run again on what the two can give.
    """
    if not case["solar_area"]:
        return trace_of(case, weather, conditions, stepping), np.zeros_like(weather.T)
    collected, back_up = solar.collector_heat(case, weather), conditions["heat_available"]
    trace = trace_of(case, weather, conditions, stepping, sun=np.full_like(back_up, UNLIMITED_HEAT))
    demand = np.diff(trace.outputs["E_heat"]) / weather.interval
    sun = solar.heat_on_offer(case, collected, demand, weather.interval)
    whole = back_up >= case["heat_available"]  # in a record that it serves in part, its mean tells nothing
    if (demand > back_up * whole + sun).any():
        trace = trace_of(case, weather, conditions, stepping, sun=sun)
    return trace, sun
