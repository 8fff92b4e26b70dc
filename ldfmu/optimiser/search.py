"""CMA-ES (Hansen, 2016) over a space of designs, on a sweep's workers and store.

It is seeded, and its generations do not depend on the workers. So a search that is run again asks for the
same designs, finds them in the store, and goes on from where it stopped.
"""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.machine.duty import Values
from ldfmu.optimiser.goal import Goal, Row
from ldfmu.optimiser.space import Space
from ldfmu.progress import Percentage
from ldfmu.sweeps import task
from ldfmu.sweeps.store import Store
from ldfmu.sweeps.workers import Workers
from ldfmu.weather import Weather

GENERATION = 12  # designs
_FIRST_SPREAD = 0.2  # of each span
_FAILED = 1e6  # the score of a design that has no results
_OUTSIDE = 0.1  # score for the squared distance beyond the bounds, which keeps the search near them
_STALE = 3  # generations with no new design, after which the search has settled


class Trial(NamedTuple):
    design: Values
    row: Row | None
    error: str | None


class Years:
    """Runs the cases that the store lacks. The workers start with the first of them, and end with `stack`."""

    def __init__(self, weather: Weather, store: Store, workers: Workers, stack: ExitStack) -> None:
        self._weather, self._store, self._workers, self._stack = weather, store, workers, stack
        self._digest = task.digest_of(weather)
        self._run: task.Runner | None = None
        self._errors: dict[str, str] = {}  # not stored, so that the next search tries those cases again

    def of(self, cases: Sequence[Case]) -> list[task.Outcome]:
        keys = [task.key_of(case, self._digest) for case in cases]
        missing = {
            key: task.Task(key, case, self._weather, task.code_version())
            for key, case in zip(keys, cases, strict=True)
            if key not in self._errors and key not in self._store
        }
        if missing:
            self._run = self._run or self._stack.enter_context(
                self._workers.started(task.one_per_kernel(cases))
            )
            for key, outcome in self._run(iter(missing.values()), len(missing)):
                if isinstance(outcome, str):
                    self._errors[key] = outcome
                else:
                    self._store[key] = outcome
        rows = [self._errors.get(key) or self._store[key] for key in keys]
        return [row if isinstance(row, str) else row.get("error") or row for row in rows]


def search(space: Space, goal: Goal, start: Values, years: Years, runs: int) -> list[Trial]:
    """At most `runs` different designs, in the order of their trial. The first is nearest `start`."""
    from cmaes import CMA

    trials: dict[tuple[float, ...], Trial] = {}

    def tried(designs: list[Values]) -> list[Trial]:
        for design, outcome in zip(designs, years.of([space.case_of(d) for d in designs]), strict=True):
            trial = Trial(design, None, outcome) if isinstance(outcome, str) else Trial(design, outcome, None)
            trials[tuple(design.values())] = trial
        return [trials[tuple(design.values())] for design in designs]

    tried([{name: min(max(start[name], span.low), span.high) for name, span in space.spans.items()}])
    strategy = CMA(space.point_of(start), _FIRST_SPREAD, seed=0, population_size=GENERATION)
    stale = 0
    with closing(Percentage("Optimising")) as progress:
        while len(trials) + GENERATION <= runs and stale < _STALE and not strategy.should_stop():
            points, known = [strategy.ask() for _ in range(GENERATION)], len(trials)
            scores = [
                (goal.score(trial.row) if trial.row else _FAILED)
                + _OUTSIDE * float(np.sum((point - np.clip(point, 0.0, 1.0)) ** 2))
                for point, trial in zip(points, tried(list(map(space.design_at, points))), strict=True)
            ]
            strategy.tell(list(zip(points, scores, strict=True)))
            stale = stale + 1 if len(trials) == known else 0
            progress.update(100.0 * len(trials) / runs)
    return list(trials.values())
