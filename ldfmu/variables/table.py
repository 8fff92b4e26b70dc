"""The variable tables: the one source of the XML, value references, case keys, bounds and port reference."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ldfmu.core.jit import Array, Places
from ldfmu.variables.ports import Port

Causality = Literal["parameter", "input", "output", "local"]


@dataclass(frozen=True)
class Variable:
    unit: str  # a key of quantities.UNITS
    description: str
    minimum: float
    maximum: float
    start: float | None = None
    choices: tuple[str, ...] = ()  # of an enumeration, whose values count from 1
    integer: bool = False
    depends_on: tuple[str, ...] | None = None  # the inputs that reach an output directly; None for all
    group: str = ""  # the heading under which a user finds it
    part: str = ""  # in a whole system, the component that it describes
    port: Port | None = None  # the stream that it describes
    derivative_of: str = ""  # the state or running total whose rate of change it is
    name: str = ""
    causality: Causality = "local"
    reference: int = 0  # the FMI value reference, and the index into the unit's array

    def depending_on(self, *inputs: str) -> "Variable":
        return dataclasses.replace(self, depends_on=inputs)

    def at(self, port: Port) -> "Variable":
        return dataclasses.replace(self, port=port)

    def in_group(self, group: str) -> "Variable":
        return dataclasses.replace(self, group=group)


Table = dict[str, Variable]


def choice(description: str, choices: tuple[str, ...], start: str) -> Variable:
    return Variable("1", description, 1, len(choices), choices.index(start) + 1, choices, integer=True)


def changed(variables: Mapping[str, Variable], prefix: str = "", **changes: Any) -> Table:
    """Return the table with `prefix` before each name, and the same changes to each variable."""
    return {prefix + name: dataclasses.replace(variable, **changes) for name, variable in variables.items()}


def in_group(group: str, variables: Mapping[str, Variable]) -> Table:
    """Return the table with each variable that has no group yet put in this one."""
    return {name: variable.in_group(variable.group or group) for name, variable in variables.items()}


def as_inputs(group: str, variables: Mapping[str, Variable]) -> Table:
    """Return the table as `in_group` does, marked as inputs. Other settable variables are parameters."""
    return changed(in_group(group, variables), causality="input")


def with_starts(variables: Table, **starts: float) -> Table:
    """Return the table with other start values for some of its variables."""
    return variables | {name: dataclasses.replace(variables[name], start=at) for name, at in starts.items()}


def stream(port: Port, **variables: Variable) -> Table:
    """Return the variables of the stream at a port, each named after that."""
    return changed(variables, f"{port.name}_", port=port)


def fields_of(record: Any, **variables: Variable | Table) -> Table:
    """Return the variables for a named tuple that is defined without them, checked against its fields.

    A field that is itself a named tuple takes a table, whose names are used as they are.
    """
    if tuple(variables) != record._fields:
        raise TypeError(f"the table does not match the fields of {record.__name__}")
    flat: Table = {}
    for name, entry in variables.items():
        flat |= entry if isinstance(entry, dict) else {name: entry}
    return flat


def prefixed(prefix: str, names: str) -> str:
    """Return the names, which are separated by white space, each with `prefix` before it."""
    return " ".join(prefix + name for name in names.split())


class Layout:
    """Hands out the indices of a unit's flat array. Index 0 stays empty: some hosts refuse that reference."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.size = 1

    @classmethod
    def frozen(cls, released: str, given: Table, outputs: Table, local: Table | None = None) -> "Layout":
        """Return a layout whose value references do not depend on the order of its tables.

        `released` lists names in the order of their references, separated by white space. Other variables
        follow those. `given` holds the parameters and the inputs.
        """
        local = local or {}
        declared = given | outputs | local
        if len(declared) < len(given) + len(outputs) + len(local):
            raise ValueError("a parameter, an input, an output or a state shares its name with another")
        if gone := [name for name in released.split() if name not in declared]:
            raise ValueError(f"the released variables {', '.join(gone)} are no longer declared")
        layout = cls()
        for name in dict.fromkeys([*released.split(), *declared]):
            variable = declared[name]
            causality: Causality = "output" if name in outputs else "local"
            if name in given:
                causality = "input" if variable.causality == "input" else "parameter"
            layout.add(causality, {name: variable})
        return layout

    def add(
        self, causality: Causality, variables: Mapping[str, Variable], prefix: str = "", part: str = ""
    ) -> int:
        """Append variables in order, and return the first one's index."""
        first = self.size
        for name, variable in variables.items():
            self.variables.append(
                dataclasses.replace(
                    variable,
                    name=prefix + name,
                    part=part or variable.part,
                    causality=causality,
                    reference=self.size,
                )
            )
            self.size += 1
        return first

    def reserve(self, count: int) -> int:
        """Append entries that the host does not see, and return the first one's index."""
        self.size += count
        return self.size - count

    def index(self, name: str) -> int:
        return next(variable.reference for variable in self.variables if variable.name == name)

    def places(self, names: Iterable[str], others: Mapping[str, int] | None = None) -> Places:
        """Return the indices for `pack` and `unpack`, of variables or of `others`.

        A name that the unit lacks reads the 0 at index 0.
        """
        references = {variable.name: variable.reference for variable in self.variables} | dict(others or {})
        return np.array([references.get(name, 0) for name in names], dtype=np.intp)

    def bounds(self) -> Array:
        """Return the rows for `protocol.check_bounds`: one for each variable that a host can set."""
        settable = [v for v in self.variables if v.causality in ("parameter", "input")]
        return np.array([(v.reference, v.minimum, v.maximum, v.integer) for v in settable], dtype=float)
