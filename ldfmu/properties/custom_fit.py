"""Fitting the forms of custom_data.py to a desiccant's data. docs/custom_desiccant.md gives the method."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from ldfmu.core.jit import Array, pack
from ldfmu.properties import solution, water
from ldfmu.properties.custom_data import (
    ESTIMATED,
    FORMAT,
    REFERENCE_T,
    SIZE,
    Activity,
    Coefficients,
    Custom,
    Departure,
    Knots,
)
from ldfmu.properties.desiccants import custom, estimates

LEAST_T_SPAN = 15.0  # K, of the data from which a change with temperature is fitted
MOLAR_MASS = 0.1  # kg/mol, since a table does not give one
_T_SPAN_FOR_CURVATURE = 40.0  # K
# Relative. No term is added to follow the data more closely than the first; a misfit above the second is
# taken for a want of terms, not for scatter.
_SCATTER = (0.001, 0.02)
_APPARENT_MOLAR_MASSES = np.geomspace(0.005, 0.64, 15)  # kg/mol
_DILUTION_TERMS = ((2,), (3,), (2, 3), (2, 3, 4))  # the powers in G
_G_RANGE = (-1.0, 8.0)  # a heat of dilution from -140 to 1100 kJ/kg
_SPECIFIC_HEAT_RANGE = (800.0, 5500.0)  # J/(kg K)
# K per unit of x. The first piece also stands for all weaker solutions, so it must not be flat.
_MIN_FIRST_SLOPE, _MIN_SLOPE = 100.0, 10.0
_USUAL_ACTIVITY, _USUAL_T, _USUALLY_LIQUID_T = 0.28, 303.15, 283.15  # that of 36 % LiCl; K; K

OF_WATER: dict[str, Callable[[float], float]] = {
    "specific_heat": lambda T: water.SPECIFIC_HEAT,
    "density": water.density,
    "viscosity": water.viscosity,
    "conductivity": water.conductivity,
    "diffusivity": water.self_diffusivity,
}
# The sign of each property's change with T and with x, where every desiccant has the same.
_TRENDS = {"density": (-1.0, 0.0), "viscosity": (-1.0, 1.0), "diffusivity": (1.0, 0.0)}


class Series(NamedTuple):
    """The values of one property, in SI units."""

    T: Array
    x: Array
    values: Array
    lines: Any  # of the table

    @property
    def concentrations(self) -> int:
        """Return how many concentrations there are, to half a percent, besides water."""
        return len(set(np.round(200.0 * self.x).tolist()) - {0.0})


class _Problem(NamedTuple):
    """Least squares of `columns @ c - target`, subject to `constraints @ c >= minimum`."""

    columns: Array
    target: Array
    constraints: Array
    minimum: Array

    def with_terms(self, terms: list[int]) -> "_Problem":
        return self._replace(columns=self.columns[:, terms], constraints=self.constraints[:, terms])

    def misfit(self, c: Array) -> float:
        return float(np.sum((self.columns @ c - self.target) ** 2))

    def solve(self) -> Array:
        """Solve it as a least-distance problem, by non-negative least squares (Lawson and Hanson, 1974)."""
        left, singular, right = np.linalg.svd(self.columns, full_matrices=False)
        whitening = right.T / np.maximum(singular, 1e-9 * singular[0])
        free = whitening @ (left.T @ self.target)
        shortfall = self.minimum - self.constraints @ free
        if (shortfall <= 0.0).all():
            return free
        from scipy.optimize import nnls

        dual = np.column_stack([self.constraints @ whitening, shortfall])
        dual = (dual / np.maximum(np.linalg.norm(dual, axis=1), 1e-300)[:, None]).T
        last = np.eye(len(dual))[-1]
        residual = dual @ nnls(dual, last, maxiter=50 * dual.shape[1])[0] - last
        return free - whitening @ residual[:-1] / min(residual[-1], -1e-300)


_Candidate = tuple[Any, _Problem, list[int]]  # a label, a problem, and its terms that may differ from 0


def _best(candidates: Iterable[_Candidate]) -> tuple[Any, Array]:
    """Return the label and coefficients of the candidate whose terms earn their place (Schwarz's rule)."""
    listed = [(label, problem, terms, problem.with_terms(terms)) for label, problem, terms in candidates]
    count = len(listed[0][1].target)
    unconstrained = [
        part.misfit(np.linalg.lstsq(part.columns, part.target)[0].astype(float)) for *_, part in listed
    ]
    sizes = np.array([len(terms) for _, _, terms, _ in listed])
    variances = [misfit / (count - size) for misfit, size in zip(unconstrained, sizes) if count - size >= 3]  # noqa: B905
    penalties = np.clip(min(variances, default=0.0), *np.square(_SCATTER)) * max(math.log(count), 2.0) * sizes
    best: tuple[float, Any, Array] = (math.inf, listed[0][0], np.zeros(listed[0][1].columns.shape[1]))
    for index in np.argsort(unconstrained + penalties, kind="stable"):
        if unconstrained[index] + penalties[index] >= best[0]:  # constraints can only add to that
            break
        label, problem, terms, part = listed[index]
        c = np.zeros(problem.columns.shape[1])
        c[terms] = part.solve()
        feasible = (problem.constraints @ c >= problem.minimum - 1e-7).all()
        if feasible and (score := problem.misfit(c) + penalties[index]) < best[0]:
            best = score, label, c
    return best[1:]


def _activity_problem(series: Series, molar_mass: float) -> _Problem:
    """Return the problem of fitting the water activity, whose unknowns are f1 to f5 and g2 to g4."""
    y: Any = water.mole_fraction(series.x, molar_mass)  # type: ignore[arg-type]
    u, t = y[:, None] / y.max(), (REFERENCE_T / series.T - 1.0)[:, None]
    of_f, of_g, grid = np.arange(1, 6), np.arange(2, 5), np.linspace(0.0, 1.0, 41)[:, None]
    # At both ends of the temperatures, the activity falls with u at least a fifth as fast as 1 - y does.
    slopes = [
        np.hstack([of_f * grid ** (of_f - 1), of_g * grid ** (of_g - 1) * (REFERENCE_T / T - 1.0)])
        for T in (solution.COLDEST, solution.HOTTEST)
    ]
    min_slope = -0.8 * y.max() / (1.0 - y.max() * grid[:, 0])
    G = np.hstack([0.0 * grid**of_f, grid**of_g])[4::4]
    return _Problem(
        columns=np.hstack([u**of_f, t * u**of_g]),
        target=np.log((1.0 - y) / series.values),
        constraints=np.vstack([*slopes, G, -G]),
        minimum=np.concatenate([min_slope, min_slope, [_G_RANGE[0]] * len(G), [-_G_RANGE[1]] * len(G)]),
    )


def _fit_activity(series: Series) -> Activity:
    def candidates() -> Iterator[_Candidate]:
        for molar_mass in _APPARENT_MOLAR_MASSES:
            problem = _activity_problem(series, molar_mass)
            for count, powers in product(range(1, 6), _DILUTION_TERMS):
                if max(count, len(powers)) <= series.concentrations and count + len(powers) < len(series.x):
                    yield molar_mass, problem, [*range(count), *(3 + power for power in powers)]

    molar_mass, c = _best(candidates())
    return Activity(molar_mass, *c)


def _departure_problem(name: str, series: Series, highest_x: float) -> _Problem:
    def columns(T: Array, x: Array) -> Array:
        t = T / REFERENCE_T - 1.0 if name == "specific_heat" else REFERENCE_T / T - 1.0
        each = np.eye(len(Departure._fields))
        return np.column_stack([custom.departure(Departure(*c), x / highest_x, t) for c in each])

    of_water = np.vectorize(OF_WATER[name])
    # Water itself is densest at 4 degC.
    coldest = 283.15 if name == "density" else solution.COLDEST
    grid = np.meshgrid(np.linspace(coldest, solution.HOTTEST, 12), np.linspace(0.02, highest_x, 16))
    T, x = (axis.ravel() for axis in grid)
    at_grid, ratio = columns(T, x), series.values / of_water(series.T)
    if name == "specific_heat":
        low, high = np.array(_SPECIFIC_HEAT_RANGE) / water.SPECIFIC_HEAT - 1.0
        relative = columns(series.T, series.x) / ratio[:, None]
        minimum = np.repeat([low, -high], len(T))
        return _Problem(relative, 1.0 - 1.0 / ratio, np.vstack([at_grid, -at_grid]), minimum)
    with_T, with_x = _TRENDS.get(name, (0.0, 0.0))
    by_T = with_T * (columns(T + 0.01, x) - at_grid) / 0.01
    min_by_T = -0.8 * with_T * np.log(of_water(T + 0.01) / of_water(T)) / 0.01  # a fifth of water's remains
    by_x = with_x * (columns(T, x + 1e-4) - at_grid) / 1e-4
    minimum = np.concatenate([min_by_T, np.full(len(T), 0.05 * with_x)])
    return _Problem(columns(series.T, series.x), np.log(ratio), np.vstack([by_T, by_x]), minimum)


def _fit_departure(name: str, series: Series, highest_x: float) -> Departure:
    problem, span = _departure_problem(name, series, highest_x), np.ptp(series.T[series.x > 0.0])
    by_T: list[list[int]] = [[]]
    if span >= LEAST_T_SPAN:
        by_T += [[3], [3, 4]] if series.concentrations > 1 else [[3]]
    if span >= _T_SPAN_FOR_CURVATURE and len(set(np.round(series.T / 5.0))) > 2:
        by_T += [[*terms, 5] for terms in by_T[1:]]
    choices = [
        [*range(count), *terms] for count in range(1, min(series.concentrations, 3) + 1) for terms in by_T
    ]
    return Departure(*_best((None, problem, terms) for terms in choices if len(terms) <= len(series.x))[1])


def _line_candidates(line: Series) -> Iterator[_Candidate]:
    """Yield polynomials, for a crystallisation line of one hydrate, and polylines, for one with kinks.

    Each has the x of its knots, and the matrix that gives their T from its coefficients.
    """

    def candidate(columns: Array, knots: Array, to_T: Array) -> _Candidate:
        minimum = np.diff(knots) * [_MIN_FIRST_SLOPE, *[_MIN_SLOPE] * (len(knots) - 2)]
        problem = _Problem(columns / REFERENCE_T, line.values / REFERENCE_T, np.diff(to_T, axis=0), minimum)
        return (knots, to_T), problem, [*range(columns.shape[1])]

    points, max_knots = np.unique(line.x), len(Knots._fields)
    # Closer together at the strong end, where the controls meet the line.
    spread, position = np.linspace(0.0, 1.0, max_knots) ** 0.7, (line.x - points[0]) / np.ptp(points)
    for count in range(2, min(len(points), 4) + 1):
        yield candidate(
            np.vander(position, count), points[0] + spread * np.ptp(points), np.vander(spread, count)
        )
    for count in range(5, min(len(points), max_knots) + 1):
        knots, each = points[np.linspace(0, len(points) - 1, count).round().astype(int)], np.eye(count)
        yield candidate(np.column_stack([np.interp(line.x, knots, row) for row in each]), knots, each)


def _fit_line(line: Series | None) -> tuple[Knots, Knots]:
    """Return the x and the T of the knots of a rising crystallisation line."""
    found = np.zeros((2, len(Knots._fields)))
    if line is not None:
        (knots, to_T), c = _best(_line_candidates(line))
        found[:, : len(knots)] = knots, to_T @ c
    return Knots(*found[0]), Knots(*found[1])


def _as_desiccant(coefficients: Coefficients) -> Custom:
    values = np.zeros(SIZE)
    pack(coefficients, values, 0)
    # Rounded, so that a case file holds them exactly and every machine gets the same.
    return Custom(solution.CUSTOM, [float(f"{value:.8g}") for value in values])


def _usual_x(desiccant: Custom) -> float:
    """Return the weakest charge that dries as LiCl's usual one does, or the strongest with room to spare."""
    low, high = desiccant.coefficients.lowest_x, desiccant.coefficients.highest_x
    margin = min(0.03, 0.25 * (high - low))
    fractions = np.linspace(low + margin, high - margin, 61).round(3).tolist()
    drying_pressure = _USUAL_ACTIVITY * water.vapour_pressure(_USUAL_T)
    for x, next_x in pairwise(fractions):
        dries = custom.vapour_pressure(desiccant, _USUAL_T, x) < drying_pressure
        if dries or custom.crystallisation_temperature(desiccant, next_x) > _USUALLY_LIQUID_T:
            return x
    return fractions[-1]


def fit_desiccant(data: Mapping[str, Series]) -> Custom:
    """Fit a desiccant to its `water_activity`, its `crystallisation_temperature` and the keys of OF_WATER.

    Crystallisation, conductivity and diffusivity may be missing. case/desiccant_table.py checks the rest.
    """
    activity = data["water_activity"]
    highest_x = activity.x.max()
    departures = {name: _fit_departure(name, data[name], highest_x) for name in OF_WATER if name in data}
    lacking = [name for name in OF_WATER if name not in data]
    lacking += [f"{name} by T" for name in departures if np.ptp(data[name].T) < LEAST_T_SPAN]
    estimated = {
        "conductivity": Departure(estimates.CONDUCTIVITY_BY_X * highest_x, 0.0, 0.0, 0.0, 0.0, 0.0),
        "diffusivity": Departure(*(estimates.DIFFUSIVITY_BY_VISCOSITY * c for c in departures["viscosity"])),
    }
    line_x, line_T = _fit_line(data.get("crystallisation_temperature"))
    coefficients = Coefficients(
        format=FORMAT,
        estimated=sum(ESTIMATED[name] for name in lacking),
        lowest_T=activity.T.min(),
        highest_T=activity.T.max(),
        lowest_x=activity.x.min(),
        highest_x=highest_x,
        usual_x=0.0,
        molar_mass=MOLAR_MASS,
        activity=_fit_activity(activity),
        crystallisation_x=line_x,
        crystallisation_T=line_T,
        **estimated | departures,
    )
    return _as_desiccant(coefficients._replace(usual_x=_usual_x(_as_desiccant(coefficients))))


def fitted_values(desiccant: float, name: str, T: Array, x: Array) -> Array:
    """Return a property by the fitted forms themselves, which solution.py cuts off at the table's range."""
    if name == "crystallisation_temperature":
        return np.array([custom.solute_line(desiccant, each) for each in x])
    if name == "water_activity":
        return fitted_values(desiccant, "vapour_pressure", T, x) / np.vectorize(water.vapour_pressure)(T)
    return np.array([getattr(custom, name)(desiccant, *state) for state in zip(T, x, strict=True)])
