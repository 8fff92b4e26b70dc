"""An L-stable, second-order implicit Runge-Kutta method with its own step control (Alexander, 1977).

For dy/dt = f(y), a step of length h solves two stages by Newton's method, with g = 1 - sqrt(1/2):

    Y1 = y + g h f(Y1)
    Y2 = y + (1 - g) h f(Y1) + g h f(Y2)

It then adds h ((1 - g) f(Y1) + g f(Y2)) to the states and to the running totals alike. That is a weighted
mean of two true operating points' rates. So balances close to rounding, and no mean rate leaves its
physical bounds, however loosely the stages have converged.
"""

import math
from collections.abc import Callable
from typing import Any

from ldfmu.core.jit import Array, core, inlined, scratch
from ldfmu.core.numerics import clip

# (model, states, rates) -> status bits. It fills in the rates of the states, then those of the totals.
RightHandSide = Callable[[Any, Array, Array], int]
Tolerances = tuple[float, ...]  # the error that one internal step may make in each state
Advance = Callable[[Any, Tolerances, Array, Array, float], int]

FAILED = -1
# What is remembered between calls, all 0 at first: the next step's length, then the Jacobian.
_NEXT_STEP, _JACOBIAN = 0, 1

_GAMMA = 1.0 - math.sqrt(0.5)
_CONVERGED = 0.2  # residual of a stage, over the tolerance
_PERTURBATION = 0.02  # for the Jacobian, over the tolerance
_ITERATIONS = 6
_ATTEMPTS, _ATTEMPTS_PER_SECOND = 2000.0, 0.5
_SHORTEST_STEP = 1e-6  # s


def memory_size(states: int) -> int:
    """Return how many entries the method remembers between calls."""
    return _JACOBIAN + states * states


@core
def copy(source: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inlined
def factorise(size: int, matrix: Array, rows: Array) -> None:
    """Replace a flat square `matrix` by its LU factors, and put the order of the pivoted rows in `rows`.

    The diagonal holds the reciprocals of U's. That of a singular row is 0.
    """
    for row in range(size):
        rows[row] = row
    for column in range(size):
        pivot_row = column
        for row in range(column + 1, size):
            if abs(matrix[row * size + column]) > abs(matrix[pivot_row * size + column]):
                pivot_row = row
        if pivot_row != column:
            rows[column], rows[pivot_row] = rows[pivot_row], rows[column]
            for i in range(size):
                here, there = column * size + i, pivot_row * size + i
                matrix[there], matrix[here] = matrix[here], matrix[there]
        pivot = matrix[column * size + column]
        reciprocal = matrix[column * size + column] = 1.0 / pivot if pivot != 0.0 else 0.0
        for row in range(column + 1, size):
            factor = matrix[row * size + column] = matrix[row * size + column] * reciprocal
            for i in range(column + 1, size):
                matrix[row * size + i] -= factor * matrix[column * size + i]


@inlined
def solve(size: int, factors: Array, rows: Array, given: Array, found: Array) -> None:
    """Fill in `found` so that matrix found = given, from the results of `factorise`."""
    for row in range(size):
        total = given[int(rows[row])]
        for i in range(row):
            total -= factors[row * size + i] * found[i]
        found[row] = total
    for row in range(size - 1, -1, -1):
        total = found[row]
        for i in range(size - 1, row, -1):
            total -= factors[row * size + i] * found[i]
        found[row] = total * factors[row * size + row]


@core
def _at_rest(rates: Array) -> bool:
    still = True
    for rate in rates:
        still &= rate == 0.0
    return still


def integrator(rates_at: RightHandSide, states: int, totals: int) -> Advance:
    """Return the method for one right-hand side, with this many states, and totals that nothing reads.

    The Jacobian, residuals and errors are all in units of each state's tolerance.
    """
    integrals, entries, newton_size = states + totals, states * states, states * (states + 1)

    @core
    def update_jacobian(
        model: Any, tolerance: Tolerances, point: Array, rates: Array, jacobian: Array
    ) -> None:
        perturbed = scratch(integrals)
        for column in range(states):
            before = point[column]
            point[column] += _PERTURBATION * tolerance[column]
            rates_at(model, point, perturbed)
            point[column] = before
            for row in range(states):
                change = perturbed[row] - rates[row]
                jacobian[row * states + column] = change / (_PERTURBATION * tolerance[row])

    @core
    def factorise_newton_matrix(jacobian: Array, weight: float, newton: Array) -> None:
        """Fill `newton` with the factors of I - weight jacobian, then the order of their rows."""
        for i in range(entries):
            newton[i] = -weight * jacobian[i]
        for i in range(states):
            newton[i * (states + 1)] += 1.0
        factorise(states, newton, newton[entries:])

    @core
    def solve_stage(
        model: Any,
        tolerance: Tolerances,
        base: Array,
        weight: float,
        newton: Array,
        point: Array,
        rates: Array,
    ) -> int:
        """Solve point = base + weight rates(point) by Newton's method, from a point with known rates."""
        residual, correction = scratch(states), scratch(states)
        bits, last_square = FAILED, math.inf
        for iteration in range(_ITERATIONS + 1):
            square = 0.0
            for i in range(states):
                residual[i] = (base[i] + weight * rates[i] - point[i]) / tolerance[i]
                square += residual[i] * residual[i]
            if iteration > 0 and square < _CONVERGED * _CONVERGED:
                return bits
            too_slow = iteration > 1 and square > 0.5 * last_square
            if not square < math.inf or iteration == _ITERATIONS or too_slow:
                break
            solve(states, newton, newton[entries:], residual, correction)
            for i in range(states):
                point[i] += tolerance[i] * correction[i]
            bits, last_square = rates_at(model, point, rates), square
        return FAILED

    @core
    def step_error(tolerance: Tolerances, weight: float, newton: Array, first: Array, second: Array) -> float:
        """Return the difference from a first-order step, with its stiff part damped as the method does."""
        difference, damped = scratch(states), scratch(states)
        for i in range(states):
            difference[i] = weight * (second[i] - first[i]) / tolerance[i]
        solve(states, newton, newton[entries:], difference, damped)
        largest = 0.0
        for i in range(states):
            largest = max(largest, abs(damped[i]))
        return largest

    @core
    def advance(model: Any, tolerance: Tolerances, values: Array, memory: Array, duration: float) -> int:
        """Advance the states and totals at the start of `values` by `duration` [s].

        Returns the status bits met on the way, or FAILED, which leaves `values` as they were.
        """
        y, first_rates, rates = scratch(integrals), scratch(integrals), scratch(integrals)
        point, base = scratch(states), scratch(states)
        known, known_rates = scratch(states), scratch(integrals)  # the last accepted stage
        newton, jacobian = scratch(newton_size), memory[_JACOBIAN : _JACOBIAN + entries]
        copy(values, y, integrals)
        copy(y, known, states)
        rates_at(model, known, known_rates)
        if _at_rest(known_rates):
            return 0
        proposed = memory[_NEXT_STEP] if memory[_NEXT_STEP] > 0.0 else duration
        time_left, all_bits, jacobian_is_current = duration, 0, False
        for _ in range(int(_ATTEMPTS + _ATTEMPTS_PER_SECOND * duration)):
            steps_left = max(math.ceil(time_left / proposed - 0.1), 1)
            step = time_left / steps_left
            factorise_newton_matrix(jacobian, _GAMMA * step, newton)
            copy(known, point, states)
            copy(known_rates, rates, integrals)
            bits = solve_stage(model, tolerance, y, _GAMMA * step, newton, point, rates)
            if bits != FAILED:
                copy(rates, first_rates, integrals)
                for i in range(states):
                    base[i] = y[i] + (1.0 - _GAMMA) * step * first_rates[i]
                # All of FAILED's bits are set, so a failure survives the union.
                bits |= solve_stage(model, tolerance, base, _GAMMA * step, newton, point, rates)
            if bits == FAILED:
                if jacobian_is_current:
                    proposed = 0.3 * step
                else:
                    update_jacobian(model, tolerance, known, known_rates, jacobian)
                    jacobian_is_current = True
            else:
                error = step_error(tolerance, _GAMMA * step, newton, first_rates, rates)
                ideal = step * clip(0.9 / math.sqrt(error + 1e-12), 0.2, 5.0)
                # A step that the host cut short says nothing against a longer one.
                proposed = ideal if ideal < step else max(ideal, proposed)
                if error <= 1.0:
                    for i in range(integrals):
                        y[i] += step * ((1.0 - _GAMMA) * first_rates[i] + _GAMMA * rates[i])
                    all_bits |= bits
                    if steps_left == 1:
                        copy(y, values, integrals)
                        memory[_NEXT_STEP] = proposed
                        return all_bits
                    copy(point, known, states)
                    copy(rates, known_rates, integrals)
                    time_left, jacobian_is_current = time_left - step, False
            if proposed < _SHORTEST_STEP:
                break
        return FAILED

    return advance
