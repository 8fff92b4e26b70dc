"""The solution pumps, with their pipes and controls."""

from typing import Annotated, NamedTuple

from ldfmu.core.jit import core
from ldfmu.correlations.packing import GRAVITY
from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes
from ldfmu.variables import quantities as q
from ldfmu.variables.records import table_of
from ldfmu.variables.table import Variable, in_group

GROUP = "Pumps and fans"


class Pumps(NamedTuple):
    pump_head: Annotated[float, Variable("m", "Head of the solution pumps", 0.0, 200.0, 10.0)]
    pump_efficiency: Annotated[float, q.share("Hydraulic over electric power of the pumps", 0.5, 0.01)]


@core
def power(pumps: Pumps, flow: float, head: float) -> float:
    """Return the electric power [W] that lifts `flow` [kg/s] by `head` [m], at a constant efficiency."""
    return flow * GRAVITY * head / pumps.pump_efficiency


def part(*sides: str) -> Part:
    """Return the pumps that feed these contactors, which are priced by their flow."""

    def costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
        return {"pumps": prices["capital_pumps"] * sum(sizes[f"{side}_sol_m_flow"] for side in sides)}

    return Part(in_group(GROUP, table_of(Pumps)), costs, ("capital_pumps",))
