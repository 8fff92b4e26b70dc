"""One FMU in the abstract: its variables, and the kernel that works on its flat array."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError, NoSolution
from ldfmu.variables import protocol
from ldfmu.variables.messages import bounds_message
from ldfmu.variables.table import Causality, Layout, Variable

Kernel = Callable[[Array, int, float], int]  # see protocol.py
Values = dict[str, float]  # a unit's variables by name
KernelChooser = Callable[[Array], Kernel]


@dataclass(frozen=True)
class Unit:
    name: str
    description: str
    variables: tuple[Variable, ...]
    size: int  # of the array
    kernel: Kernel  # serves every choice of model
    choose_kernel: KernelChooser | None = None

    @classmethod
    def from_layout(
        cls, name: str, description: str, layout: Layout, kernel: Kernel, choose: KernelChooser | None = None
    ) -> "Unit":
        if layout.variables[-1].reference >= protocol.MOST_VARIABLES:
            raise ValueError(f"{name} has more variables than an error code can tell apart")
        return cls(name, description, tuple(layout.variables), layout.size, kernel, choose)

    @cached_property
    def by_name(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    @cached_property
    def settable(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.having("parameter", "input")}

    @cached_property
    def derivatives(self) -> dict[Variable, Variable]:
        """The continuous states, running totals included, each with its rate of change."""
        return {self.by_name[rate.derivative_of]: rate for rate in self.variables if rate.derivative_of}

    def having(self, *causalities: Causality) -> list[Variable]:
        return [variable for variable in self.variables if variable.causality in causalities]

    def references(self, names: Iterable[str]) -> list[int]:
        return [self.by_name[name].reference for name in names]

    def values_by_name(self, values: Array) -> dict[str, float]:
        numbers = values.tolist()
        return {variable.name: numbers[variable.reference] for variable in self.variables}

    def start_values(self, changes: Mapping[str, float] | None = None) -> Array:
        """Return a new array that holds the start values, with `changes` by name."""
        values = np.zeros(self.size)
        for variable in self.settable.values():
            values[variable.reference] = variable.start
        for name, value in (changes or {}).items():
            values[self.by_name[name].reference] = value
        return values

    def kernel_for(self, values: Array) -> Kernel:
        """Return the kernel for the parameters in `values`: the same results, with less to compile."""
        return self.choose_kernel(values) if self.choose_kernel else self.kernel

    def evaluate_once(self, changes: Mapping[str, float], action: int = protocol.INITIALISE) -> Array:
        """Return the array after one call from these values. Plain Python does it sooner than a compiler."""
        values = self.start_values(changes)
        try:
            code = getattr(self.kernel, "py_func", self.kernel)(values, action, 0.0)
        except (ArithmeticError, ValueError):  # where compiled code goes on with an infinity
            code = self.kernel_for(values)(values, action, 0.0)
        if code:
            raise self.error(code, values)
        return values

    def error(self, code: int, values: Array) -> InputError | NoSolution:
        """Return the exception for an error code that the kernel has returned for `values`."""
        reason, index = divmod(code, protocol.MOST_VARIABLES)
        if reason == protocol.NO_SOLUTION:
            return NoSolution(protocol.REASONS[reason])
        variable = next((v for v in self.variables if v.reference == index), None)
        if variable is None:
            return InputError(protocol.REASONS[reason])
        if reason == protocol.OUT_OF_BOUNDS:
            return InputError(bounds_message(variable, values[index]))
        return InputError(f"{variable.name} is {values[index]:g}, which {protocol.REASONS[reason]}")
