"""The search for the best design: CMA-ES (Hansen, 2016), steered by a surrogate. See docs/optimise.md.

It is seeded, and its generations do not depend on the workers. So one that is run again asks for the same
designs, finds them in the store, and goes on from where it stopped.
"""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.machine.duty import Values
from ldfmu.optimiser.goal import Goal, Trial
from ldfmu.optimiser.space import Space
from ldfmu.optimiser.surrogate import Surrogate
from ldfmu.progress import Percentage

GENERATION = 12  # designs
_FIRST_SPREAD = 0.2  # of each span
_PENALTY = 0.03  # of the objective, for each factor of e in the hours beyond a limit; the least that is used
_FAILED = 1e6  # the score of a design that has no results
_OUTSIDE = 0.1  # score for the squared distance beyond the bounds, which keeps the search near them
_UNGUIDED = 2 * GENERATION  # years that are run before there is a surrogate
_GUESSED = 3  # generations that the surrogate judges, before each that is run
_PICKED, _CANDIDATES = 3, 300  # that many designs of a generation are the surrogate's best of that many
_PATIENCE = 3  # generations
_SMALL_GAIN = 0.0025  # of the objective as it was
# Before a search may end for want of gain, it tries this many designs times the keys to the power 1.5.
# That is about what the default searches need, of 8 keys and of the heat-pump unit's 12.
_LEAST_DESIGNS = 7.8

Judge = Callable[[list[Values]], list[Trial]]  # runs the year of each design


def search(space: Space, goal: Goal, start: Values, judge: Judge, runs: int) -> list[Trial]:
    """Return at most `runs` different designs, in the order of their trial. The first is nearest `start`."""
    from cmaes import CMA

    trials: dict[tuple[float, ...], Trial] = {}

    def tried(designs: list[Values]) -> list[Trial]:
        found = judge(designs)
        trials.update((tuple(trial.design.values()), trial) for trial in found)
        return found

    tried([{name: min(max(start[name], span.low), span.high) for name, span in space.spans.items()}])
    strategy = CMA(space.point_of(start), _FIRST_SPREAD, seed=0, population_size=GENERATION)
    enough = min(max(_LEAST_DESIGNS * len(space.spans) ** 1.5, runs // 3), runs)
    penalty, stale, bests = _PENALTY, 0, [math.inf] * _PATIENCE
    with closing(Percentage("Optimising")) as progress:
        while len(trials) + GENERATION <= runs and stale < _PATIENCE and not strategy.should_stop():
            known = len(trials)
            if sum(trial.row is not None for trial in trials.values()) < _UNGUIDED:
                points = _drawn(strategy, GENERATION)
            else:
                points = _guided(strategy, Surrogate(space, goal, list(trials.values())), penalty)
            latest = tried(list(map(space.design_at, points)))
            scores = np.array([_score(goal, trial, penalty) for trial in latest]) + _outside(points)
            strategy.tell(list(zip(points, scores, strict=True)))
            # The best design lies on a limit, so about half of those round it should keep the limits.
            kept = len(_allowed_values(goal, latest)) / GENERATION
            penalty = max(penalty * 2.0 ** (1.0 - 2.0 * kept), _PENALTY)

            stale = stale + 1 if len(trials) == known else 0
            bests.append(min(_allowed_values(goal, latest), default=math.inf))
            if len(trials) >= enough and _has_settled(bests, _SMALL_GAIN * goal.scale):
                break
            progress.update(100.0 * len(trials) / max(enough, len(trials) + GENERATION))
    return list(trials.values())


def _has_settled(bests: list[float], small: float) -> bool:
    """Say whether the last few generations have found nothing much better, but something nearly as good.

    `bests` has the best allowed value of each generation. One that is far worse shows a search still astray.
    """
    return abs(min(bests[:-_PATIENCE]) - min(bests[-_PATIENCE:])) < small


def _drawn(strategy: Any, count: int) -> Array:
    return np.array([strategy.ask() for _ in range(count)])


def _outside(points: Array) -> Array:
    return _OUTSIDE * np.sum((points - np.clip(points, 0.0, 1.0)) ** 2, axis=1)


def _score(goal: Goal, trial: Trial, penalty: float) -> float:
    """Return the objective with a penalty, since the search must know how far beyond a limit it is."""
    if trial.row is None:
        return _FAILED
    return goal.value(trial.row) / goal.scale + penalty * sum(goal.excesses(trial.row).values())


def _allowed_values(goal: Goal, trials: list[Trial]) -> list[float]:
    return [goal.value(trial.row) for trial in trials if trial.row and not goal.breaches(trial.row)]


def _guided(strategy: Any, surrogate: Surrogate, penalty: float) -> Array:
    """Advance the strategy on the surrogate alone, and return the points whose years are to be run."""

    def guessed(points: Array) -> Array:
        within = np.clip(points, 0.0, 1.0)
        return surrogate.objective(within) + penalty * surrogate.excess(within) + _outside(points)

    for _ in range(_GUESSED):
        points = _drawn(strategy, GENERATION)
        strategy.tell(list(zip(points, guessed(points), strict=True)))
    points, candidates = _drawn(strategy, GENERATION), _drawn(strategy, _CANDIDATES)
    points[:_PICKED] = candidates[np.argsort(guessed(candidates), kind="stable")[:_PICKED]]
    return points
