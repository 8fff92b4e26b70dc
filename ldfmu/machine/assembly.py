"""A system as component FMUs: each is wired to one balance of plant, which holds all the states."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ldfmu.machine import step_limit
from ldfmu.variables import protocol
from ldfmu.variables.table import Causality
from ldfmu.variables.unit import Unit, Values

_DIVIDING_A_MINUTE = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0)  # s
LATE_SHARE = 1.0 / 3.0  # it keeps the totals of a run of two hours within 2 %


def even_step(longest: float) -> float:
    """Return the longest step [s] up to this one and to 30 s that divides a minute, if there is one."""
    return max((step for step in _DIVIDING_A_MINUTE if step <= longest), default=longest)


class Link(NamedTuple):
    """The connections of one component. Each dictionary goes by the component's own names."""

    unit: Unit
    prefix: str  # of its parameters in the whole machine
    shared: dict[str, str]  # its inputs that take an input of the whole machine
    feeds: dict[str, str]  # its inputs that take an output of the balance of plant
    responses: dict[str, str]  # its outputs that go to an input of the balance of plant
    duty: str | None  # the output of the balance of plant that is 0 while it rests


def link(plant: Unit, unit: Unit, prefix: str, shared: dict[str, str], duty: str | None = None) -> Link:
    """Connect each input and output of `unit` to the one of `plant` that has its name after `prefix`."""

    def connections(own: Causality, other: Causality) -> dict[str, str]:
        offered = {variable.name for variable in plant.having(other)}
        return {v.name: prefix + v.name for v in unit.having(own) if prefix + v.name in offered}

    return Link(unit, prefix, shared, connections("input", "output"), connections("output", "input"), duty)


@dataclass(frozen=True)
class Assembly:
    plant: Unit  # it has the inputs and outputs of the whole machine
    links: tuple[Link, ...]  # each one's feeds depend only on the responses before it: no algebraic loop
    longest_step: Callable[[Mapping[str, float]], float]  # s, between exchanges, from the machine's starts
    late_share: float = LATE_SHARE  # of that, which serves a master that passes each value on a step late

    def __post_init__(self) -> None:
        """Where one unit serves twice, name each instance after its prefix. All else goes by those names."""
        names, links = [link.unit.name for link in self.links], list(self.links)
        for index, link in enumerate(links):
            if names.count(link.unit.name) > 1:
                name = link.prefix.title().replace("_", "") + link.unit.name
                links[index] = link._replace(unit=dataclasses.replace(link.unit, name=name))
        if len({link.unit.name for link in links}) < len(links):
            raise ValueError("two components have the same unit and the same prefix")
        object.__setattr__(self, "links", tuple(links))

    @property
    def units(self) -> tuple[Unit, ...]:
        """Its FMUs, the balance of plant last."""
        return (*sorted((link.unit for link in self.links), key=lambda unit: unit.name), self.plant)

    def starts_by_unit(self, whole: Values) -> dict[str, Values]:
        """Return each FMU's start values, from every parameter and input of the whole machine."""
        starts, longest = self._pass_round(whole, protocol.INITIALISE)[0], self.longest_step(whole)
        late = self.late_share * longest
        late = late if late > _DIVIDING_A_MINUTE[-1] else even_step(late)
        limits = {step_limit.IN_ORDER: _rounded(longest), step_limit.LATE: _rounded(late)}
        starts[self.plant.name] |= {name: limits[name] for name in limits.keys() & self.plant.by_name.keys()}
        return starts

    def streams(self, whole: Values) -> Values:
        """Return the inlets and outlets of the components, from every variable of the whole machine."""
        starts, outlets = self._pass_round(whole, protocol.EVALUATE)
        return _evaluated(self.plant, starts[self.plant.name], protocol.EVALUATE) | outlets

    def _pass_round(self, whole: Values, action: int) -> tuple[dict[str, Values], Values]:
        """Evaluate each component in turn. Return what each FMU was given, and the components' outputs."""
        of_plant = {name: value for name, value in whole.items() if name in self.plant.by_name}
        starts = {self.plant.name: of_plant}
        outlets: Values = {}
        for link in self.links:
            own = starts[link.unit.name] = {
                v.name: whole[link.prefix + v.name if link.prefix + v.name in whole else v.name]
                for v in link.unit.having("parameter")
            }
            own |= {name: whole[source] for name, source in link.shared.items()}
            feeds = _evaluated(self.plant, of_plant, action)
            own |= {name: _rounded(feeds[source]) for name, source in link.feeds.items()}
            found = _evaluated(link.unit, own, action)
            of_plant |= {target: _rounded(found[name]) for name, target in link.responses.items()}
            outlets |= {link.prefix + v.name: found[v.name] for v in link.unit.having("output")}
        return starts, outlets


def _evaluated(unit: Unit, given: Values, action: int) -> Values:
    return unit.values_by_name(unit.evaluate_once(given, action))


def _rounded(value: float) -> float:
    """Return the value to 7 digits, so that every computer writes the same start values."""
    return float(f"{value:.7g}")
