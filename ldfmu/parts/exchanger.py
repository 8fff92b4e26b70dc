"""The solution's heat exchangers, with solution or with water: counter-flow effectiveness-NTU."""

import math
from typing import NamedTuple

from ldfmu.contactors.streams import Solution, solution_after
from ldfmu.core.jit import Array, core, kernel, pack, unpack
from ldfmu.core.numerics import half_coth
from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes
from ldfmu.properties import solution, water
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.ports import Port
from ldfmu.variables.table import Layout, Table, Variable, fields_of, in_group
from ldfmu.variables.unit import Unit

UNLIMITED_FLOW = 1e9  # kg/s of water
_LEAST = 1e-12  # kg/s or W/K, below which nothing is exchanged


class Exchange(NamedTuple):
    """Described in exchanger_unit.py."""

    hot_out_T: float
    cold_out_T: float
    Q_flow: float
    status: float


@core
def heat_flow(desiccant: float, UA: float, hot: Solution, cold: Solution) -> float:
    """Heat [W] from `hot` to `cold`, negative if `hot` is the colder, for a conductance UA [W/K].

    Heat capacities are means between the two inlet temperatures, so no outlet passes the other inlet.
    """
    span = hot.T - cold.T
    if abs(span) < 1e-9 or min(hot.m_flow, cold.m_flow, UA) < _LEAST:
        return 0.0
    hot_rate = hot.m_flow * _mean_specific_heat(desiccant, hot.x, hot.T, cold.T)
    cold_rate = cold.m_flow * _mean_specific_heat(desiccant, cold.x, hot.T, cold.T)
    return span / _resistance(UA, hot_rate, cold_rate)


@core
def _resistance(UA: float, one_rate: float, other_rate: float) -> float:
    """The inlets' difference in temperature over the heat flow [K/W], from the heat capacity rates [W/K]."""
    per_one, per_other = 1.0 / one_rate, 1.0 / other_rate
    return 0.5 * (per_one + per_other) + half_coth(UA * (per_one - per_other)) / UA


@core
def coil_effectiveness(
    desiccant: float, rated: float, stream: Solution, water_T: float, water_flow: float
) -> float:
    """The solution's change in temperature over its distance from `water_T` [K], at `water_flow` [kg/s].

    `rated` is that with unlimited water, 1 - exp(-UA / C) for the solution's heat capacity rate C.
    """
    if water_flow > 1e-3 * UNLIMITED_FLOW or abs(stream.T - water_T) < 1e-9:
        return rated
    if min(water_flow, rated) < _LEAST:
        return 0.0
    rate = stream.m_flow * _mean_specific_heat(desiccant, stream.x, stream.T, water_T)
    UA = -rate * math.log(max(1.0 - rated, _LEAST))
    return 1.0 / (rate * _resistance(UA, rate, water_flow * water.SPECIFIC_HEAT))


@core
def _mean_specific_heat(desiccant: float, x: float, T1: float, T2: float) -> float:
    return (solution.enthalpy(desiccant, T1, x) - solution.enthalpy(desiccant, T2, x)) / (T1 - T2)


@core
def exchange(desiccant: float, UA: float, hot: Solution, cold: Solution) -> Exchange:
    """Both outlets. A side with no flow reads its limit, the other side's inlet temperature."""
    heat = heat_flow(desiccant, UA, hot, cold)
    hot_T, cold_T = _outlet_T(desiccant, UA, hot, cold, heat), _outlet_T(desiccant, UA, cold, hot, -heat)
    bits = solution.state_status(desiccant, hot.T, hot.x) | solution.state_status(desiccant, hot_T, hot.x)
    bits |= solution.state_status(desiccant, cold.T, cold.x) | solution.state_status(
        desiccant, cold_T, cold.x
    )
    return Exchange(hot_T, cold_T, heat, float(bits))


@core
def _outlet_T(desiccant: float, UA: float, own: Solution, other: Solution, lost: float) -> float:
    if own.m_flow < _LEAST <= min(other.m_flow, UA):
        return other.T
    return solution_after(desiccant, own, 0.0, -lost).T


UA = Variable(
    "W/K", "Conductance of the counter-flow solution heat exchanger", 0.0, 1e9, 2500.0, group="Size"
)


def _inlet_table(side: str, T: float, x: float) -> Table:
    port = Port(f"{side}_in", "solution")
    inlet = fields_of(
        Solution,
        T=q.liquid_T(f"Inlet temperature of the {side} solution", T).at(port),
        x=q.salt_fraction(f"Salt in the {side} solution", x).at(port),
        m_flow=q.mass_flow(f"Flow of the {side} solution", 0.225).at(port),
    )
    return in_group("Inlets", inlet)


_LAYOUT = Layout()
_DESICCANT = _LAYOUT.add("parameter", {"desiccant": q.DESICCANT.in_group("Desiccant")})
_UA = _LAYOUT.add("parameter", {"UA": UA})
_HOT = _LAYOUT.add("input", _inlet_table("hot", 333.15, 0.38), "hot_in_")
_COLD = _LAYOUT.add("input", _inlet_table("cold", 305.15, 0.36), "cold_in_")
_OUTPUTS = _LAYOUT.add(
    "output",
    fields_of(
        Exchange,
        hot_out_T=q.result_T("Outlet temperature of the hot solution").at(Port("hot_out", "solution")),
        cold_out_T=q.result_T("Outlet temperature of the cold solution").at(Port("cold_out", "solution")),
        Q_flow=q.signed("W", "Heat from the hot to the cold solution"),
        status=q.STATUS,
    ),
)
_CUSTOM = _LAYOUT.add("parameter", custom_desiccant.PARAMETERS)
_HOT_X, _COLD_X = map(_LAYOUT.index, ("hot_in_x", "cold_in_x"))
_BOUNDS = _LAYOUT.bounds()


@kernel
def exchanger_kernel(values: Array, action: int, duration: float) -> int:
    desiccant = desiccant_in(values, _DESICCANT, _CUSTOM)
    error = (
        protocol.check_bounds(values, _BOUNDS)
        or protocol.check_step(action, duration)
        or custom_desiccant.check_given(values, _DESICCANT, _CUSTOM)
        or protocol.check_concentration(values, desiccant, _HOT_X)
        or protocol.check_concentration(values, desiccant, _COLD_X)
    )
    if error == 0:
        hot, cold = unpack(Solution, values, _HOT), unpack(Solution, values, _COLD)
        pack(exchange(desiccant, values[_UA], hot, cold), values, _OUTPUTS)
    return error


EXCHANGER = Unit.from_layout(
    "SolutionHeatExchanger", "Heat exchanger between strong and weak solution", _LAYOUT, exchanger_kernel
)


_RATING_DIFFERENCE = 10.0  # K of mean difference at which a solution heat exchanger is rated


def part(name: str) -> Part:
    """Return a solution heat exchanger, which is priced by the heat that it passes at a usual difference."""

    def costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
        return {"exchangers": prices["capital_exchanger"] * sizes[f"{name}_UA"] * _RATING_DIFFERENCE / 1e3}

    return Part(costs, ("capital_exchanger",))


def water_coil(column: str) -> Part:
    """Return a heater or a cooler of solution, which is priced by the highest load in a column [W]."""

    def costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
        return {"exchangers": prices["capital_exchanger"] * float(hourly[column].max()) / 1e3}

    return Part(costs, ("capital_exchanger",))
