"""The electric heater that makes up heat for regeneration."""

from typing import Annotated, NamedTuple

from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes
from ldfmu.variables import quantities as q
from ldfmu.variables.records import table_of
from ldfmu.variables.table import Variable, in_group

GROUP = "Flows and make-up heat"
POWER = q.positive("W", "Power of the electric heater that makes up heat for regeneration")
ELECTRICITY = q.total("J", "Electricity of the make-up heater, which is part of E_electric")
_CAPACITY = "Heat that the outdoor coil, and then an electric heater, can each add to regeneration"


class Heater(NamedTuple):
    make_up_capacity: Annotated[float, Variable("W", _CAPACITY, 0.0, 1e9, 8e3)]


def installed_costs(prices: Prices, rating: float) -> Costs:
    """Return the installed cost of a heater with this rating [kW], if there is one."""
    return {"make_up_heater": prices["capital_boiler"] * rating} if rating else {}


def _costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
    return installed_costs(prices, sizes["make_up_capacity"] / 1e3)


PART = Part(
    in_group(GROUP, table_of(Heater)),
    _costs,
    ("capital_boiler",),
    rates={"P_make_up_W": "E_make_up"},
    energy_inflows=("P_make_up_W",),
)
