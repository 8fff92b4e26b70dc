"""The record of one machine. docs/architecture.md says how to add one."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ldfmu.core.jit import Array
from ldfmu.machine import interface
from ldfmu.machine.assembly import Assembly
from ldfmu.machine.design_space import Span
from ldfmu.machine.duty import Duty, Values
from ldfmu.machine.specification import Specification
from ldfmu.machine.sumps import SUMPS
from ldfmu.units.shown import Units
from ldfmu.variables.ports import COOLING_WATER, HOT_WATER, Port
from ldfmu.variables.unit import Unit

_RATING_DIFFERENCE = 10.0  # K of mean difference at which the solution heat exchanger is rated


class Equipment(NamedTuple):
    """The quantities by which a system's own parts are priced."""

    contactor_volume: float  # m3
    solution_flow: float  # kg/s, of all pumps
    exchanger_rating: float  # kW, of all that heat or cool the solution
    compressor_rating: float = 0.0  # kW of cooling, at the temperatures of compressor_capacity
    coil_rating: float = 0.0  # kW, of an outdoor coil
    heater_rating: float = 0.0  # kW, electric


def loop_equipment(loop: Specification, exchanged: float) -> Equipment:
    """Of two contactors and a solution heat exchanger. `exchanged` [W] rates what heats and cools them."""
    return Equipment(
        contactor_volume=sum(loop[f"{s}_length"] * loop[f"{s}_width"] * loop[f"{s}_height"] for s in SUMPS),
        solution_flow=sum(loop[f"{side}_sol_m_flow"] for side in SUMPS),
        exchanger_rating=(exchanged + loop["exchanger_UA"] * _RATING_DIFFERENCE) / 1e3,
    )


class Diagram(NamedTuple):
    """The system's own part of report.html."""

    template: Path  # of Jinja; it is included in report/report.html.jinja
    streams: Callable[[Values], Values]  # what it shows besides the unit's variables, from their values


class Lever(NamedTuple):
    """One way to meet a set point that is missed."""

    changes: list[Values]  # of case keys, from the least to the greatest
    words: Callable[[Values, Units], str]  # the cause and the cure, for the change that works


def _no_levers(machine: Specification, chosen: Collection[str]) -> list[Lever]:
    return []


def _no_spans(machine: Specification) -> dict[str, Span]:
    return {}


@dataclass(frozen=True)
class System:
    name: str  # the value of the case key `system`
    unit: Unit  # the whole machine, with the variables of interface.py
    sumps: tuple[str, ...]  # the first is "dehumidifier"
    sized_keys: tuple[str, ...]  # the sizes that `size` chooses where a case leaves them open
    size: Callable[[Specification, Duty], Specification]
    equipment: Callable[[Specification, Mapping[str, Array]], Equipment]  # from the columns of hourly.csv
    columns: Mapping[str, str] = field(default_factory=dict)  # its own in hourly.csv, each with its output
    diagram: Diagram | None = None
    assembly: Assembly | None = None  # the same machine as component FMUs
    yardstick: str = "overcooling"  # the plant that it is judged against, in baselines/yardstick.py
    # Its own remedies, from the sized machine and the keys that sizing chose. study/levers.py has the rest.
    levers: Callable[[Specification, Collection[str]], list[Lever]] = _no_levers
    # What `optimise` varies unless it is told, from the sized machine.
    design_space: Callable[[Specification], dict[str, Span]] = _no_spans

    def __post_init__(self) -> None:
        needed = [*interface.PARAMETERS, *interface.AIR_INPUTS, *interface.FLOW_OUTPUTS, *interface.TOTALS]
        needed += [
            "fan_efficiency",
            *interface.STATUS_OUTPUTS,
            *interface.sump_outputs("dehumidifier", *self.sumps),
        ]
        if missing := [
            n for n in (*needed, *self.sized_keys, *self.columns.values()) if n not in self.unit.by_name
        ]:
            raise ValueError(f"the unit of the system {self.name} lacks {', '.join(missing)}")

    @cached_property
    def ports(self) -> frozenset[Port]:
        """The streams that the machine must be supplied with."""
        return frozenset(variable.port for variable in self.unit.having("input") if variable.port)

    @property
    def cools_air(self) -> bool:
        """Whether it brings its air to supply_T itself, so that no coil follows it."""
        return interface.SUPPLY_T_INPUTS.keys() <= self.unit.by_name.keys()

    @property
    def needs_water_plant(self) -> bool:
        """Whether a boiler, a chiller or a tower serves it, or its yardstick."""
        return self.yardstick != "dx" or not self.cools_air or bool(self.ports & {HOT_WATER, COOLING_WATER})

    @property
    def outputs(self) -> list[str]:
        """The real-valued ones."""
        return [variable.name for variable in self.unit.having("output") if not variable.integer]

    @property
    def units(self) -> tuple[Unit, ...]:
        """Every FMU of the system, the whole machine last."""
        return (*(self.assembly.units if self.assembly else ()), self.unit)

    def starts_by_unit(self, starts: Mapping[str, float]) -> dict[str, Values]:
        """By each unit's name, the start values that put it at the first state of the whole machine."""
        values = self.unit.values_by_name(self.unit.evaluate_once(starts))
        whole = {name: values[name] for name in self.unit.settable}
        return {self.unit.name: whole} | (self.assembly.starts_by_unit(whole) if self.assembly else {})
