"""A unit as an external object for Modelica: its parameters, its arguments and its results, in order."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ldfmu.export.modelica.syntax import NAME
from ldfmu.export.native.library import linkable_library
from ldfmu.variables.table import Variable
from ldfmu.variables.unit import Unit


@dataclass(frozen=True)
class Binding:
    unit: Unit
    starts: Mapping[str, float]  # of every parameter and input
    package: str

    @property
    def name(self) -> str:
        return self.unit.name

    @property
    def library(self) -> str:
        """Return a name that no other package's library has. omc would strip a first letter l."""
        return f"desiccant_{self.name}" + ("" if self.package == NAME else f"_{self.package}")

    @cached_property
    def symbol(self) -> str:
        """It stands for the order of the arrays, so a library left from another release does not link."""
        order = [
            [(v.name, v.choices) for v in part] for part in (self.parameters, self.arguments, self.results)
        ]
        return f"{self.library}_{hashlib.sha256(repr(order).encode()).hexdigest()[:8]}"

    @cached_property
    def parameters(self) -> list[Variable]:
        return self.unit.having("parameter")

    @cached_property
    def inputs(self) -> list[Variable]:
        return self.unit.having("input")

    @cached_property
    def states(self) -> list[Variable]:
        """Without the running totals, on which nothing depends."""
        return [state for state in self.unit.derivatives if state.causality == "local"]

    @cached_property
    def arguments(self) -> list[Variable]:
        return self.inputs + self.states

    @cached_property
    def outputs(self) -> list[Variable]:
        """Without the running totals, which the tool integrates."""
        return [output for output in self.unit.having("output") if output not in self.unit.derivatives]

    @cached_property
    def results(self) -> list[Variable]:
        return [*self.outputs, *self.unit.derivatives.values()]

    @cached_property
    def partly_dependent(self) -> dict[tuple[str, ...], list[Variable]]:
        """The outputs that only some inputs reach, by those inputs. A call for each keeps loops out."""
        groups: dict[tuple[str, ...], list[Variable]] = {}
        for output in self.outputs:
            if output.depends_on is not None:
                groups.setdefault(output.depends_on, []).append(output)
        return groups

    def result(self, name: str, arguments: str = "arguments", core: str = "core") -> str:
        """The Modelica expression for one result."""
        place = [result.name for result in self.results].index(name) + 1
        return f"{self.package}.Internal.{self.name}.result({core}, {place}, {arguments})"

    def library_files(self, platform: str) -> dict[str, bytes]:
        arrays = {"PARAMETERS": self.parameters, "ARGUMENTS": self.arguments, "RESULTS": self.results}
        defined = {
            "SYMBOL(call)": f"{self.symbol}_##call",
            **{name: "{" + "".join(f"{v.reference}, " for v in part) + "0}" for name, part in arrays.items()},
        }
        source = "".join(f"#define {name} {value}\n" for name, value in defined.items())
        source += Path(__file__).with_name("external.c").read_text(encoding="utf-8")
        return linkable_library(self.unit, source, platform, self.library)
