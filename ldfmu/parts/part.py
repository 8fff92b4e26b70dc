"""What a machine is told of each of its parts."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ldfmu.core.jit import Array
from ldfmu.variables.checks import Check
from ldfmu.variables.ports import Port
from ldfmu.variables.records import names_in
from ldfmu.variables.table import Layout, Table, as_inputs
from ldfmu.variables.unit import Unit


class Sizes(Protocol):
    """A machine's parameters and inputs by name, in SI units, as a Specification or a Case gives them."""

    def __getitem__(self, name: str, /) -> float: ...

    def get(self, name: str, otherwise: float, /) -> float: ...


Hourly = Mapping[str, Array]  # columns of hourly.csv; surely Q_heat_W, Q_cool_W and P_electric_W
Prices = Mapping[str, float]  # by the capital_* keys of a case
Costs = dict[str, float]  # installed costs, by their items in the summary's capital_costs


class Component(NamedTuple):
    """How a part runs as an FMU of its own, wired to its machine's balance of plant."""

    unit: Unit
    outlets: Table  # the inputs of the balance of plant that take its outputs
    shared: tuple[str, ...] = ()  # its inputs that take the machine's input of the same name
    duty: str | None = None  # the output of the balance of plant that is 0 while it rests


@dataclass(frozen=True)
class Part:
    """One piece of equipment in one machine. It annotates the field of the machine that holds its record."""

    variables: Table  # its parameters and inputs, by their names in the machine
    costs: Callable[[Sizes, Hourly, Prices], Costs]
    price_keys: tuple[str, ...]  # all that `costs` may read of the prices
    prefix: str = ""  # of its names, which lets it appear twice
    rates: Mapping[str, str] = field(default_factory=dict)  # its columns of hourly.csv, each with its total
    energy_inflows: tuple[str, ...] = ()  # those of its columns that enter the machine's energy balance
    component: Component | None = None  # without one, it belongs to the balance of plant
    # The int fields of its record, each the start of a work array of this size, or of these values in a row.
    blocks: Mapping[str, int | Table] = field(default_factory=dict)
    check: Callable[[Layout], Check] | None = None  # of what the bounds alone cannot tell
    model_check: Callable[[Layout], Check] | None = None  # likewise, and of whether the kernel has its model

    def names_in(self, record: Any) -> list[str]:
        """Return the machine's name for each number of the part's record."""
        outlets = self.component.unit.by_name if self.component else ()
        names = names_in(record)
        names = [
            n if n in self.variables and self.prefix + n not in self.variables else self.prefix + n
            for n in names
        ]
        known = {*self.variables, *(self.prefix + name for name in (*self.blocks, *outlets))}
        if unknown := [name for name in names if name not in known]:
            raise TypeError(f"the part does not declare {', '.join(unknown)}, which {record.__name__} reads")
        return names


def outlet_inputs(prefix: str, unit: Unit, starts: Mapping[str, float], **changes: Any) -> Table:
    """Return the inputs of a balance of plant that take those outputs of `unit` which `starts` names."""
    table = {}
    for name, start in starts.items():
        output = unit.by_name[name]
        port = output.port and Port(prefix + output.port.name, output.port.medium)
        table[prefix + name] = dataclasses.replace(
            output, description=f"{name} of the {unit.name}", start=start, port=port, **changes
        )
    return as_inputs("Responses of the components", table)
