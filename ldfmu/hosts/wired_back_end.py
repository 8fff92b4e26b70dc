"""A master for a system's component FMUs: it passes values round in order, in steps that are short enough."""

import math
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldfmu.errors import InputError
from ldfmu.hosts.back_end import Reader, Writer
from ldfmu.hosts.fmu_back_end import FmuBackEnd
from ldfmu.machine import step_limit
from ldfmu.machine.assembly import Link
from ldfmu.machine.system import System


class _Component:
    def __init__(self, link: Link, fmu: FmuBackEnd, plant: FmuBackEnd) -> None:
        self.link, self.fmu = link, fmu
        self._read_feeds, self._write_feeds = plant.reader(link.feeds.values()), fmu.writer(link.feeds)
        self._read_responses = fmu.reader(link.responses)
        self._write_responses = plant.writer(link.responses.values())
        self._read_duty = plant.reader([link.duty]) if link.duty else None

    def exchange(self, duration: float) -> None:
        self._write_feeds(self._read_feeds())
        self.fmu.advance(duration)
        self._write_responses(self._read_responses())

    def status(self) -> int:
        return self.fmu.status() if self._read_duty is None or self._read_duty()[0] > 0.0 else 0


class WiredBackEnd:
    def __init__(self, system: System, starts: Mapping[str, float]) -> None:
        if (assembly := system.assembly) is None:
            raise InputError(f"the system {system.name} has no component FMUs")
        of_unit, self._fmus = system.starts_by_unit(starts), []
        # This master keeps to the limit itself, and takes a long step only while nothing changes.
        of_plant = of_unit[assembly.plant.name]
        of_plant |= dict.fromkeys(step_limit.PARAMETERS.keys() & of_plant.keys(), 0.0)
        with ExitStack() as opened:
            for unit in (assembly.plant, *(link.unit for link in assembly.links)):
                self._fmus.append(FmuBackEnd(unit, of_unit[unit.name]))
                opened.callback(self._fmus[-1].close)
            self._opened = opened.pop_all()
        self._plant, *others = self._fmus
        self._components = [
            _Component(link, fmu, self._plant) for link, fmu in zip(assembly.links, others, strict=True)
        ]
        self._read_rates = self._plant.reader(rate.name for rate in assembly.plant.derivatives.values())
        self._longest_step = assembly.longest_step(starts)

    def writer(self, names: Iterable[str]) -> Writer:
        names = list(names)
        writers = [(self._plant.writer(names), list(range(len(names))))]
        for component in self._components:
            shared = component.link.shared.items()
            if columns := {own: names.index(source) for own, source in shared if source in names}:
                writers.append((component.fmu.writer(columns), list(columns.values())))

        def write(values: ArrayLike) -> None:
            for write_some, columns in writers:
                write_some(np.asarray(values)[columns])

        return write

    def reader(self, names: Iterable[str]) -> Reader:
        return self._plant.reader(names)

    def step(self, duration: float) -> int:
        count, bits = math.ceil(duration / self._longest_step), 0
        for done in range(count):
            for component in self._components:
                component.exchange(duration / count)
            if done == 0 and not np.any(self._read_rates()):
                # At rest, nothing changes until the inputs do.
                for component in self._components if count > 1 else ():
                    component.fmu.advance(duration - duration / count)
                return self._plant.step(duration)
            bits |= self._plant.step(duration / count)
        for component in self._components:
            bits |= component.status()
        return bits

    def save(self, replacing: Any = None) -> list[Any]:
        earlier = replacing or [None] * len(self._fmus)
        return [fmu.save(state) for fmu, state in zip(self._fmus, earlier, strict=True)]

    def restore(self, saved: list[Any]) -> None:
        for fmu, state in zip(self._fmus, saved, strict=True):
            fmu.restore(state)

    def close(self) -> None:
        self._opened.close()
