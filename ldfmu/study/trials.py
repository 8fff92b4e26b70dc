"""Other years of a case, each sized anew after a change. Those that are foreseen run beside the main year."""

import contextlib
import dataclasses
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, Self

from ldfmu.case.reading import Case
from ldfmu.core.processors import cores
from ldfmu.economics.ranges import Savings, savings_of
from ldfmu.errors import InputError, SimulationError
from ldfmu.machine.duty import Values
from ldfmu.study.charging import is_planned
from ldfmu.study.sizing import Sizing, size
from ldfmu.study.year import Year, year_of
from ldfmu.weather import Weather

_LONG_WEATHER = 20_000  # records


class Outcome(NamedTuple):
    """The figures of one sized year that a range is made of."""

    savings: dict[str, Savings]  # against each baseline, by its name
    figures: dict[str, float]
    sizes: dict[str, float]
    fit: bool  # whether the desiccant unit does the duty

    def saving(self, rival: str) -> float:
        return sum(self.savings[rival].values())


class Trials:
    """The years of a case with changes, each of which is run once.

    `given` is the case as the user left it, so that it is sized anew. The years with the changes in
    `foreseen` start at once on spare cores, since a kernel lets go of Python's lock.
    """

    def __init__(self, given: Case, sizing: Sizing, weather: Weather, foreseen: Iterable[Values]) -> None:
        self._given, self._weather = given, weather
        self._years: dict[frozenset[tuple[str, float]], Future[Outcome | None]] = {}
        self._threads = ThreadPoolExecutor(max(cores() - 1, 1))
        # HiGHS, which makes a plan, keeps threads of its own. Long runs at once would multiply the memory.
        if not is_planned(sizing.machine_case) and len(weather.time) <= _LONG_WEATHER:
            self._years = {
                frozenset(each.items()): self._threads.submit(self._run, each) for each in foreseen
            }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)

    def outcome(self, changes: Values) -> Outcome | None:
        """Return the outcome with these changes, or None if that year cannot be sized or run."""
        key = frozenset(changes.items())
        if key not in self._years or self._years[key].cancel():  # if no thread has begun it, this one does
            self._years[key] = Future()
            self._years[key].set_result(self._run(changes))
        return self._years[key].result()

    def outcomes(self, changes: Sequence[Values]) -> list[Outcome]:
        """Return the outcomes of those of these years that can be sized and run, in order."""
        for each in reversed(changes):  # the threads begin at the other end
            self.outcome(each)
        return list(filter(None, map(self.outcome, changes)))

    def _run(self, changes: Values) -> Outcome | None:
        other = dataclasses.replace(self._given, given=self._given.given | changes)
        with contextlib.suppress(InputError, SimulationError):
            return outcome_of(year_of(size(other, self._weather), self._weather))
        return None


def outcome_of(year: Year) -> Outcome:
    """Return the figures of a year that has been run."""
    case, ours, totals = year.case, year.desiccant, year.totals
    figures = {
        "contactor_volume_m3": case.system.equipment(case.machine, year.hourly).contactor_volume,
        "regeneration_heat_kWh": totals["regeneration_heat_kWh"],
        **{key: ours.figures[key] for key in ("total_electricity_kWh", "capital_cost")},
        **{key: totals[key] for key in ("unmet_hours", "duty_missed_hours")},
    }
    sizes = {name: case[name] for name in case.sized_keys}
    fit = totals["fit_for_duty"] and not totals["failed_steps"]
    savings = {name: savings_of(ours.ledger, theirs.ledger) for name, theirs in year.accounts.items()}
    return Outcome(savings, figures, sizes, fit)
