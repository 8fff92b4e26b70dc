"""A guess at the year of a design that has not been run, from those that have. It only steers the search."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.optimiser.goal import Goal, Trial
from ldfmu.optimiser.space import Space

_FOR_OBJECTIVE, _FOR_LIMITS = 240, 96  # how many of the latest designs each fit takes
_SPARE_DESIGNS = 15  # beyond the number of its terms, before a quadratic is fitted
_SMOOTHING = 1e-4
# Of the logarithm of the hours beyond a limit: where a design that keeps it is taken to lie at most, and
# where the penalty begins, which is a little within the limit.
_KEPT, _WARY = -0.5, -0.3
_ROUNDS = 20


class Surrogate:
    """The objective as cubic radial basis functions, and each limit as a regression of its own."""

    def __init__(self, space: Space, goal: Goal, trials: Sequence[Trial]) -> None:
        """At least one of `trials` must have a year."""
        ran = [(space.point_of(t.design), goal.value(t.row)) for t in trials if t.row][-_FOR_OBJECTIVE:]
        self._centres, values = (np.array(column) for column in zip(*ran, strict=True))
        count, keys = self._centres.shape
        self._degree = 2 if count > (keys + 1) * (keys + 2) // 2 + _SPARE_DESIGNS else 1
        terms = self._terms(self._centres)
        system = np.zeros((terms.shape[1],) * 2)
        system[:count], system[:, :count] = terms, terms.T
        system[:count, :count] += _SMOOTHING * np.eye(count)
        # By least squares, since a key that stays at its bound leaves some terms undetermined.
        self._weights = np.linalg.lstsq(system, np.pad(values / goal.scale, (0, len(system) - count)))[0]

        latest = trials[-_FOR_LIMITS:]
        points = np.array([space.point_of(trial.design) for trial in latest])
        excesses = [goal.excesses(trial.row) if trial.row else {"no year": 1.0} for trial in latest]
        self._middle = points.mean(axis=0)
        self._limits = [
            _censored_fit(self._limit_terms(points), np.array([each.get(what, 0.0) for each in excesses]))
            for what in sorted({what for each in excesses for what in each})
        ]

    def objective(self, points: Array) -> Array:
        """Return the objective at each point of the unit cube, over the goal's scale."""
        return self._terms(points) @ self._weights

    def excess(self, points: Array) -> Array:
        """Return the sum of `Goal.excesses` at each point of the unit cube."""
        terms = self._limit_terms(points)
        return sum((np.maximum(terms @ limit - _WARY, 0.0) for limit in self._limits), np.zeros(len(points)))

    def _terms(self, points: Array) -> Array:
        distances = np.linalg.norm(points[:, None] - self._centres, axis=2)
        factors = [np.ones(len(points)), *points.T]
        products = (np.prod(each, axis=0) for each in combinations_with_replacement(factors, self._degree))
        return np.column_stack([distances**3, *products])

    def _limit_terms(self, points: Array) -> Array:
        offsets = points - self._middle
        return np.column_stack([np.ones(len(points)), offsets, offsets**2])


def _censored_fit(terms: Array, excess: Array) -> Array:
    """Return the coefficients of a limit. A design that keeps it does not tell by how much.

    Such a design counts only while the fit puts it too near the limit, so the edge stays sharp.
    """
    target, counts = np.where(excess > 0.0, excess, _KEPT), np.ones(len(excess), dtype=bool)
    for _ in range(_ROUNDS):
        used = terms[counts]
        found = np.linalg.solve(used.T @ used + _SMOOTHING * np.eye(terms.shape[1]), used.T @ target[counts])
        counts = (excess > 0.0) | (terms @ found > _KEPT)
    return np.asarray(found, dtype=float)
