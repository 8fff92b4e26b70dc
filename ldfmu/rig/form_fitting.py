"""Fitting and comparing the seven regression forms, as in sections 3 and 5 of Giampieri et al. (2022)."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldfmu.core.jit import Array
from ldfmu.correlations import regression
from ldfmu.correlations.regression import FORMS, PREDICTORS, Coefficients, effectiveness, transformed
from ldfmu.units.definitions import PERCENT

METHODS = ("least squares", "bisquare")
# AICc needs two rows more than there are constants, and cross-validation holds one out.
_SPARE_ROWS = 3
_BISQUARE_CONSTANT = 4.685  # of Tukey's bisquare, for 95 % efficiency on normal errors
_MAX_REWEIGHTINGS = 50
_MEDIAN_OF_NORMAL = 0.6745  # the median size of normal errors, in standard deviations
_MIN_UNEXPLAINED = 1e-3  # of a column's spread that the columns before it must leave unexplained
# Applied to the effectiveness, these make a form linear in its coefficients. For POWER that is a first guess.
_LINEARISING = {regression.INVERSE: np.reciprocal, regression.ROOT: np.sqrt, regression.LOG_LOG: np.log}
_LINEARISING[regression.POWER] = np.log


class FormFit(NamedTuple):
    """A fitted form. Call it with rows of predictors to get their effectiveness."""

    form: int  # its number in FORMS, from 1
    coefficients: Array
    constants: int  # how many coefficients the rows determined; the others are 0

    def __call__(self, predictors: Array) -> Array:
        return np.asarray(effectiveness(self.form, self.coefficients, predictors.T))


def rows_needed(form: str) -> int:
    return 1 + PREDICTORS * (2 if form == "quadratic" else 1) + _SPARE_ROWS


def rows_to_train(form: str) -> int:
    """Return how many rows a form needs among those that cross-validation has left."""
    return rows_needed(form) - 1


def folds(rows: NDArray[Any]) -> list[NDArray[np.bool_]]:
    """Return the rows to hold out in turn: each point with its repeats, or beyond 20 points every tenth."""
    points, point_of_row = np.unique(rows, axis=0, return_inverse=True)
    count = len(points) if len(points) <= 20 else 10
    return [point_of_row.ravel() % count == fold for fold in range(count)]


def outlier_limit(residuals: Array, constants: int) -> float:
    """Return the size of residual beyond which Tukey's bisquare gives a row no weight."""
    # A fit can make as many residuals vanish as it has constants, so the scale leaves those out.
    scale = np.median(np.sort(np.abs(residuals))[constants - 1 :]) / _MEDIAN_OF_NORMAL
    return float(_BISQUARE_CONSTANT * scale)


def solve_reweighted(solve: Callable[[Array], tuple[Array, Array]], rows: int, robust: bool) -> Array:
    """Fit by least squares or Tukey's bisquare. `solve(weights)` gives a solution and its residuals."""
    weights = np.ones(rows)
    solution, residuals = solve(weights)
    for _ in range(_MAX_REWEIGHTINGS if robust else 0):
        previous = weights
        limit = outlier_limit(residuals, len(solution)) + 1e-12
        weights = np.maximum(1.0 - (residuals / limit) ** 2, 0.0) ** 2
        if np.abs(weights - previous).max() < 1e-4:
            break
        solution, residuals = solve(weights)
    return solution


def _independent_columns(columns: Array) -> list[int]:
    """Return the columns that vary and are no linear combination of earlier ones, by Gram-Schmidt."""
    kept: list[int] = []
    basis = np.empty((len(columns), 0))
    for index, column in enumerate(columns.T):
        spread = column - column.mean()
        unexplained = spread - basis @ (basis.T @ spread)
        minimum = max(_MIN_UNEXPLAINED * np.linalg.norm(spread), 1e-9 * np.linalg.norm(column))
        if np.linalg.norm(unexplained) > minimum:
            kept.append(index)
            basis = np.column_stack([basis, unexplained / np.linalg.norm(unexplained)])
    return kept


def fit_form(form: int, predictors: Array, measured: Array, robust: bool = False) -> FormFit:
    """Fit one form. `predictors` has a row for each measured effectiveness, and all must be positive."""
    from scipy.linalg import lstsq
    from scipy.optimize import least_squares

    columns = transformed(form, predictors)
    if form == regression.QUADRATIC:
        columns = np.column_stack([columns, predictors**2])
    kept = _independent_columns(columns)
    # Standardised columns keep the problem well conditioned. The coefficients are scaled back below.
    mean, spread = columns[:, kept].mean(axis=0), columns[:, kept].std(axis=0)
    matrix = np.column_stack([np.ones(len(measured)), (columns[:, kept] - mean) / spread])
    target = _LINEARISING.get(form, np.asarray)(measured)

    def solve(weights: Array) -> tuple[Array, Array]:
        root = np.sqrt(weights)
        solution = lstsq(root[:, None] * matrix, root * target)[0]
        if form != regression.POWER:
            return solution, matrix @ solution - target

        def power(solution: Array) -> Array:
            return np.exp(np.minimum(matrix @ solution, 50.0))

        solution = least_squares(
            lambda s: root * (power(s) - measured),
            solution,
            lambda s: (root * power(s))[:, None] * matrix,
            method="lm",
        ).x
        return solution, power(solution) - measured

    solution = solve_reweighted(solve, len(measured), robust)
    coefficients = np.zeros(len(Coefficients._fields))
    coefficients[1:][kept] = solution[1:] / spread
    constant = solution[0] - coefficients[1:][kept] @ mean
    coefficients[0] = math.exp(min(constant, 400.0)) if form == regression.POWER else constant
    return FormFit(form, coefficients, len(solution))


def aicc(fit: FormFit, predictors: Array, measured: Array) -> float:
    """Return AICc, Giampieri et al. (2022), eq. 7, on the effectiveness itself so that forms compare."""
    n, p = len(measured), fit.constants
    mean_square = float(np.mean((fit(predictors) - measured) ** 2))
    return n * math.log(max(mean_square, 1e-300)) + 2 * p + 2 * p * (p + 1) / (n - p - 1)


def best_form(forms: Sequence[str], predictors: Array, measured: Array, robust: bool) -> FormFit:
    """Return the form of least AICc by least squares, fitted again by bisquare if `robust`."""
    fits = (fit_form(FORMS.index(form) + 1, predictors, measured) for form in forms)
    best = min(fits, key=lambda fit: aicc(fit, predictors, measured))
    return fit_form(best.form, predictors, measured, robust=True) if robust else best


def _cross_validated_mard(
    form: str, predictors: Array, measured: Array, robust: bool, held_out: Sequence[NDArray[np.bool_]]
) -> float | None:
    """Return the mean absolute relative deviation [%] of the folds, or None if one leaves too few rows."""
    predicted = np.empty(len(measured))
    for fold in held_out:
        if len(np.unique(predictors[~fold], axis=0)) < rows_to_train(form):
            return None
        trained = fit_form(FORMS.index(form) + 1, predictors[~fold], measured[~fold], robust)
        predicted[fold] = trained(predictors[fold])
    return PERCENT * float(np.abs(predicted / measured - 1.0).mean())


def compare_forms(
    forms: Sequence[str], predictors: Array, measured: Array, held_out: Sequence[NDArray[np.bool_]]
) -> list[dict[str, Any]]:
    """Return the paper's statistics and the MARD of the folds `held_out`, for each form by each method."""
    rows: list[dict[str, Any]] = []
    for method in METHODS:
        for form in forms:
            number, robust = FORMS.index(form) + 1, method == "bisquare"
            fit = fit_form(number, predictors, measured, robust)
            residuals = fit(predictors) - measured
            relative_error = np.abs(residuals / measured)
            validated = _cross_validated_mard(form, predictors, measured, robust, held_out)
            row = {
                "form": form,
                "method": method,
                "constants": fit.constants,
                "mard_percent": PERCENT * float(relative_error.mean()),
                "rel10_percent": PERCENT * float(np.mean(relative_error <= 0.1)),
                "rel20_percent": PERCENT * float(np.mean(relative_error <= 0.2)),
                "residual_deviation": math.sqrt(residuals @ residuals / (len(measured) - fit.constants)),
                # AICc assumes the normal errors that a robust fit does not.
                "aicc": None if robust else aicc(fit, predictors, measured),
                "akaike_weight_percent": None,
                "cross_validated_mard_percent": validated,
            }
            rows.append(row | dict(zip(Coefficients._fields, fit.coefficients.tolist(), strict=True)))
    # Akaike weights, for the rows of least squares, which come first.
    scores = np.array([row["aicc"] for row in rows[: len(forms)]])
    likelihoods = np.exp(-0.5 * (scores - scores.min(initial=np.inf)))
    for row, likelihood in zip(rows, likelihoods, strict=False):
        row["akaike_weight_percent"] = PERCENT * float(likelihood / likelihoods.sum())
    return rows
