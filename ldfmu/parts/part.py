"""What a machine is told of each of its parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from ldfmu.core.jit import Array


class Sizes(Protocol):
    """A machine's parameters and inputs by name, in SI units, as a Specification or a Case gives them."""

    def __getitem__(self, name: str, /) -> float: ...

    def get(self, name: str, otherwise: float, /) -> float: ...


Hourly = Mapping[str, Array]  # columns of hourly.csv; surely Q_heat_W, Q_cool_W and P_electric_W
Prices = Mapping[str, float]  # by the capital_* keys of a case
Costs = dict[str, float]  # installed costs, by their items in the summary's capital_costs


@dataclass(frozen=True)
class Part:
    """One piece of equipment in one machine."""

    costs: Callable[[Sizes, Hourly, Prices], Costs]
    price_keys: tuple[str, ...]  # all that `costs` may read of the prices
    rates: Mapping[str, str] = field(default_factory=dict)  # its columns of hourly.csv, each with its total
    energy_inflows: tuple[str, ...] = ()  # those of its columns that enter the machine's energy balance
