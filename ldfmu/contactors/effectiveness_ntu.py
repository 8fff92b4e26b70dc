"""The default contactor: a few effectiveness-NTU segments, each linearised about its mean solution state.

One linearisation for the whole bed would be off by up to 0.05 in effectiveness.

Air is the pair a = (w, s), where s = h/latent - w is its sensible enthalpy counted in kg/kg. Along the
air's path z, with (w_e, s_e) in equilibrium with the solution and Le the Lewis number:

    dw/dz = NTU (w_e - w)        ds/dz = NTU Le (s_e - s)

The solution is described by the pair g that it has given up since its inlet, per kg of dry air. About a
tangent point g0 the equilibrium is linear in g:

    a_e(g) = a_e(g0) - C (g - g0)

C is a 2 x 2 capacity ratio, which holds both the warming and the dilution of the solution. The usual
effectiveness relations hold for it as functions of a matrix.
"""

import math
from typing import NamedTuple

from ldfmu.contactors.design import COUNTER, CROSS
from ldfmu.contactors.streams import Air, Solution, Transfer, equilibrium_w
from ldfmu.core import status
from ldfmu.core.jit import core, inlined, pack, scratch, size_of, unpack
from ldfmu.core.numerics import clip, half_coth
from ldfmu.properties import air, solution

_DELTA_T, _DELTA_X = 1e-3, 1e-5  # for slopes by finite differences
_LONGEST_MOVE = 15.0  # K, of a tangent point in one iteration
_KELVIN_PER_DILUTION = 100.0  # weighs a relative change of x against a change of T
_SEGMENTS = 4  # along the solution, and in cross-flow along the air too
# A small flow of solution does most of its changing near its inlet, so segments are shorter there.
_SHARES = (0.1, 0.2, 0.3, 0.4)
_ITERATIONS = 80
_TOLERANCE = 0.1  # K: a tangent point this near the mean state leaves an error of second order
# Beyond these the result has reached its limit, and the arithmetic would only lose digits.
_MIN_RATIO, _MAX_RATIO, _MIN_NTU, _MAX_NTU = 1e-4, 1e6, 1e-9, 20.0


class Pair(NamedTuple):
    """The latent and the sensible part of a state or a transfer."""

    w: float  # humidity ratio
    s: float  # sensible enthalpy over the latent heat


class Matrix(NamedTuple):
    """A 2 x 2 matrix by rows, in which `ws` is the change of w for a unit of s."""

    ww: float
    ws: float
    sw: float
    ss: float


ZERO = Pair(0.0, 0.0)
ZERO_MATRIX, IDENTITY = Matrix(0.0, 0.0, 0.0, 0.0), Matrix(1.0, 0.0, 0.0, 1.0)


@core
def plus(a: Pair, b: Pair) -> Pair:
    return Pair(a.w + b.w, a.s + b.s)


@core
def minus(a: Pair, b: Pair) -> Pair:
    return Pair(a.w - b.w, a.s - b.s)


@core
def times(factor: float, a: Pair) -> Pair:
    return Pair(factor * a.w, factor * a.s)


@core
def apply(m: Matrix, a: Pair) -> Pair:
    return Pair(m.ww * a.w + m.ws * a.s, m.sw * a.w + m.ss * a.s)


@core
def combine(m: Matrix, factor: float, n: Matrix) -> Matrix:
    """Return m + factor n."""
    return Matrix(m.ww + factor * n.ww, m.ws + factor * n.ws, m.sw + factor * n.sw, m.ss + factor * n.ss)


@core
def product(m: Matrix, n: Matrix) -> Matrix:
    return Matrix(
        m.ww * n.ww + m.ws * n.sw,
        m.ww * n.ws + m.ws * n.ss,
        m.sw * n.ww + m.ss * n.sw,
        m.sw * n.ws + m.ss * n.ss,
    )


@core
def inverse(m: Matrix) -> Matrix:
    scale = 1.0 / (m.ww * m.ss - m.ws * m.sw)
    return Matrix(scale * m.ss, -scale * m.ws, -scale * m.sw, scale * m.ww)


class Problem(NamedTuple):
    """The inlets of a whole contactor, per kg of dry air."""

    desiccant: float
    p: float
    latent: float  # J/kg, of vapour at the solution's inlet temperature
    air: Pair
    solution: float  # kg
    salt: float  # kg
    enthalpy: float  # J, of the solution


class Tangent(NamedTuple):
    """The solution, linearised about one state."""

    T: float
    given_up: Pair  # g0
    equilibrium: Pair  # a_e(g0)
    capacity_ratio: Matrix  # C
    cooling: Pair  # -dT/dg, in K


class _Slopes(NamedTuple):
    """The solution's enthalpy h and equilibrium humidity ratio w, with their derivatives by T and by x."""

    h: float
    h_by_T: float
    h_by_x: float
    w: float
    w_by_T: float
    w_by_x: float


@core
def _problem_of(desiccant: float, air_in: Air, sol_in: Solution, ratio: float, p: float) -> Problem:
    """Return the inlets per kg of dry air, where `ratio` is the solution's flow over the air's."""
    latent = air.vapour_enthalpy(sol_in.T)
    return Problem(
        desiccant=desiccant,
        p=p,
        latent=latent,
        air=Pair(air_in.w, air.enthalpy(air_in.T, air_in.w) / latent - air_in.w),
        solution=ratio,
        salt=ratio * sol_in.x,
        enthalpy=ratio * solution.enthalpy(desiccant, sol_in.T, sol_in.x),
    )


@inlined
def _slopes(desiccant: float, T: float, x: float, p: float) -> _Slopes:
    exact = solution.closed_form_slopes(desiccant, T, x)
    if exact.p < 0.5 * p:  # false for NaN, and near boiling, where `equilibrium_w` caps the pressure
        w = air.humidity_ratio(exact.p, p)
        w_by_log_p = w * (1.0 + w * (1.0 / air.MOLAR_MASS_RATIO))
        return _Slopes(
            h=exact.h,
            h_by_T=exact.h_by_T,
            h_by_x=exact.h_by_x,
            w=w,
            w_by_T=w_by_log_p * exact.log_p_by_T,
            w_by_x=w_by_log_p * exact.log_p_by_x,
        )
    h, w = solution.enthalpy(desiccant, T, x), equilibrium_w(desiccant, T, x, p)
    return _Slopes(
        h=h,
        h_by_T=(solution.enthalpy(desiccant, T + _DELTA_T, x) - h) * (1.0 / _DELTA_T),
        h_by_x=(h - solution.enthalpy(desiccant, T, x - _DELTA_X)) * (1.0 / _DELTA_X),
        w=w,
        w_by_T=(equilibrium_w(desiccant, T + _DELTA_T, x, p) - w) * (1.0 / _DELTA_T),
        w_by_x=(w - equilibrium_w(desiccant, T, x - _DELTA_X, p)) * (1.0 / _DELTA_X),
    )


@core
def tangent_at(problem: Problem, T: float, water_given_up: float) -> Tangent:
    mass = problem.solution - water_given_up
    x = problem.salt / mass
    at = _slopes(problem.desiccant, T, x, problem.p)
    per_latent, per_capacity = 1.0 / problem.latent, 1.0 / (mass * at.h_by_T)
    # h - x dh/dx is the partial enthalpy of the water in the solution.
    cooling = Pair((problem.latent - at.h + x * at.h_by_x) * per_capacity, problem.latent * per_capacity)
    ww, ws = at.w_by_T * cooling.w - at.w_by_x * x / mass, at.w_by_T * cooling.s
    s_by_T = air.specific_heat(at.w) * per_latent
    s_by_w = air.vapour_enthalpy(T) * per_latent - 1.0
    return Tangent(
        T=T,
        given_up=Pair(water_given_up, (problem.enthalpy - mass * at.h) * per_latent - water_given_up),
        equilibrium=Pair(at.w, air.enthalpy(T, at.w) * per_latent - at.w),
        capacity_ratio=Matrix(ww, ws, s_by_T * cooling.w + s_by_w * ww, s_by_T * cooling.s + s_by_w * ws),
        cooling=cooling,
    )


@core
def equilibrium_after(tangent: Tangent, given_up: Pair) -> Pair:
    """Return a_e(g), the air in equilibrium with solution that has given up g."""
    return plus(tangent.equilibrium, apply(tangent.capacity_ratio, minus(tangent.given_up, given_up)))


@core
def next_point(
    problem: Problem, tangent: Tangent, given_up: Pair, relaxation: float
) -> tuple[float, float, float]:
    """Move a tangent point towards the state that has given up `given_up`, by `relaxation` of the way.

    Returns the new T, the new water given up, and the length [K] of the whole way.
    """
    change = minus(given_up, tangent.given_up)
    warming = -(tangent.cooling.w * change.w + tangent.cooling.s * change.s)
    mass = problem.solution - tangent.given_up.w
    distance = abs(warming) + _KELVIN_PER_DILUTION * abs(change.w) / mass
    # Far from the answer the tangent overshoots wildly; a move must never use up the water that is left.
    warming = clip(relaxation * warming, -_LONGEST_MOVE, _LONGEST_MOVE)
    water = clip(relaxation * change.w, -0.1 * mass, 0.1 * (mass - problem.salt))
    return clip(tangent.T + warming, 150.0, 500.0), tangent.given_up.w + water, distance


@inlined
def inverse_effectiveness(c: Matrix, ntu: float, lewis: float, direction: float) -> tuple[Matrix, float]:
    """Return 1/effectiveness at a capacity ratio c, and where the solution's mean state lies, from 0 to 1.

    `direction` is 1 for parallel and -1 for counter flow. For one transfer, both have

        1/effectiveness = (1 + c)/2 + half_coth(NTU (1 + direction c))/NTU

    For two, half_coth of the matrix follows from its values at the two eigenvalues.
    """
    ntu_s = ntu * lewis
    decay = Matrix(
        ntu * (1.0 + direction * c.ww),
        ntu_s * direction * c.ws,
        ntu * direction * c.sw,
        ntu_s * (1.0 + direction * c.ss),
    )
    centre, half_difference = 0.5 * (decay.ww + decay.ss), 0.5 * (decay.ww - decay.ss)
    spread = math.sqrt(max(half_difference * half_difference + decay.ws * decay.sw, 1e-10))
    # The two eigenvalues of `decay`: first the one that belongs to the solution's temperature.
    fast, slow = centre + direction * spread, centre - direction * spread
    at_fast, at_slow = half_coth(fast), half_coth(slow)
    mean, slope = 0.5 * (at_fast + at_slow), 0.5 * direction * (at_fast - at_slow) / spread
    per_w, per_s = 1.0 / ntu, 1.0 / ntu_s
    inverse = Matrix(
        0.5 * (1.0 + c.ww) + (mean + slope * half_difference) * per_w,
        0.5 * c.ws + slope * decay.ws * per_s,
        0.5 * c.sw + slope * decay.sw * per_w,
        0.5 * (1.0 + c.ss) + (mean - slope * half_difference) * per_s,
    )
    return inverse, 0.5 + direction * (at_fast - 1.0) * fast / (fast * fast + 1e-12)


class _Sweep(NamedTuple):
    """A counter-flow segment between the two sweeps: its transfer is u - V g, with g taken at its top."""

    u: Pair
    V: Matrix
    mean_position: float


class _Point(NamedTuple):
    """Where a segment is linearised next."""

    T: float
    water_given_up: float


_PAIR, _POINT, _SWEEP, _TANGENT = (size_of(record) for record in (Pair, _Point, _Sweep, Tangent))
_PAIRS, _POINTS, _SWEEPS, _TANGENTS = (_SEGMENTS * size for size in (_PAIR, _POINT, _SWEEP, _TANGENT))


@core
def entu_transfer(
    desiccant: float, flow: float, ntu: float, lewis: float, air_in: Air, sol_in: Solution, p: float
) -> Transfer:
    """Solve dw = NTU (w_e - w) dz and cp dT = NTU Le cp (T_solution - T) dz with the solution's balances.

    Both flows must be positive. `ntu` is on the air side, for moisture.
    """
    ratio = sol_in.m_flow / max(air_in.m_flow, sol_in.m_flow / _MAX_RATIO)
    problem = _problem_of(desiccant, air_in, sol_in, max(ratio, _MIN_RATIO), p)
    top = tangent_at(problem, sol_in.T, 0.0)
    bounded = min(max(ntu, _MIN_NTU), _MAX_NTU)
    if flow == COUNTER:
        given_up, converged = _solve_counter_flow(problem, top, bounded, lewis)
    elif flow == CROSS:
        given_up, converged = _solve_cross_flow(problem, top, bounded / _SEGMENTS, lewis)
    else:
        given_up, converged = _solve_parallel_flow(problem, top, bounded / _SEGMENTS, lewis)
    scale = min(ratio / _MIN_RATIO, 1.0) * min(ntu / _MIN_NTU, 1.0)
    enthalpy = (given_up.w + given_up.s) * problem.latent
    return Transfer(scale * given_up.w, scale * enthalpy, 0 if converged else status.NOT_CONVERGED)


@core
def _relaxation(iteration: int) -> float:
    """Return the share of a step to take. Shorter steps end the rare cycle between two tangent points."""
    return 1.0 if iteration < 8 else 0.5 if iteration < 30 else 0.25


@core
def _solve_segment(
    problem: Problem,
    tangent: Tangent,
    air_in: Pair,
    given_up: Pair,
    ntu: float,
    lewis: float,
    direction: float,
    load: float,
) -> tuple[Pair, Tangent, bool]:
    """Return what the air gains in a segment with known inlets, its tangent, and whether that converged.

    The solution gives up `load` times that: the segment's air per solution, over the whole contactor's.
    """
    for iteration in range(_ITERATIONS):
        capacity_ratio = combine(ZERO_MATRIX, load, tangent.capacity_ratio)
        resistance, position = inverse_effectiveness(capacity_ratio, ntu, lewis, direction)
        transfer = apply(inverse(resistance), minus(equilibrium_after(tangent, given_up), air_in))
        mean = plus(given_up, times(position * load, transfer))
        T, water, distance = next_point(problem, tangent, mean, _relaxation(iteration))
        if distance < _TOLERANCE and iteration > 0:
            return transfer, tangent, True
        tangent = tangent_at(problem, T, water)
    # A tangent point is a real state of the solution, which an extrapolation from it need not be.
    return times(1.0 / load, minus(tangent.given_up, given_up)), tangent, False


@core
def _solve_parallel_flow(problem: Problem, tangent: Tangent, ntu: float, lewis: float) -> tuple[Pair, bool]:
    given_up, converged = ZERO, True
    for _ in range(_SEGMENTS):
        entering = plus(problem.air, given_up)
        transfer, tangent, done = _solve_segment(problem, tangent, entering, given_up, ntu, lewis, 1.0, 1.0)
        given_up, converged = plus(given_up, transfer), converged and done
    return given_up, converged


@core
def _solve_cross_flow(problem: Problem, top: Tangent, ntu: float, lewis: float) -> tuple[Pair, bool]:
    """Solve a grid of counter-flow cells, which gain about what the mixing between them loses."""
    gained = scratch(_PAIRS)  # by each layer of air
    total, converged = ZERO, True
    for _ in range(_SEGMENTS):
        tangent, given_up = top, ZERO
        for layer in range(_SEGMENTS):
            so_far, load = unpack(Pair, gained, layer * _PAIR), _SEGMENTS * _SHARES[layer]
            entering = plus(problem.air, so_far)
            transfer, tangent, done = _solve_segment(
                problem, tangent, entering, given_up, ntu, lewis, -1.0, load
            )
            pack(plus(so_far, transfer), gained, layer * _PAIR)
            given_up, converged = plus(given_up, times(load, transfer)), converged and done
            if layer == 0:
                top = tangent
        total = plus(total, given_up)
    return times(1.0 / _SEGMENTS, total), converged


@core
def _solve_counter_flow(problem: Problem, top: Tangent, ntu: float, lewis: float) -> tuple[Pair, bool]:
    """Solve all segments at once by Newton's method and block elimination. Shooting would be unstable.

    The air enters a segment from below as offset + slope g, with g taken at the segment's foot. With R the
    inverse effectiveness and g now at its top, the segment's transfer t obeys

        R t = a_e(g) - offset - slope (g + t),    so    t = u - V g

    The upward sweep finds u and V for each segment; the downward one starts from g = 0 at the top.
    """
    tangents, sweeps, points = scratch(_TANGENTS), scratch(_SWEEPS), scratch(_POINTS)
    for segment in range(_SEGMENTS):
        pack(top, tangents, segment * _TANGENT)
    for iteration in range(_ITERATIONS):
        offset, slope = problem.air, ZERO_MATRIX
        for segment in range(_SEGMENTS - 1, -1, -1):
            tangent = unpack(Tangent, tangents, segment * _TANGENT)
            resistance, position = inverse_effectiveness(
                tangent.capacity_ratio, ntu * _SHARES[segment], lewis, -1.0
            )
            conductance = inverse(combine(resistance, 1.0, slope))
            u = apply(conductance, minus(equilibrium_after(tangent, ZERO), offset))
            V = product(conductance, combine(tangent.capacity_ratio, 1.0, slope))
            pack(_Sweep(u, V, position), sweeps, segment * _SWEEP)
            passed_on = combine(slope, 1.0, IDENTITY)
            offset, slope = plus(offset, apply(passed_on, u)), combine(slope, -1.0, product(passed_on, V))
        given_up, farthest = ZERO, 0.0
        for segment in range(_SEGMENTS):
            sweep = unpack(_Sweep, sweeps, segment * _SWEEP)
            tangent = unpack(Tangent, tangents, segment * _TANGENT)
            transfer = minus(sweep.u, apply(sweep.V, given_up))
            mean = plus(given_up, times(sweep.mean_position, transfer))
            T, water, distance = next_point(problem, tangent, mean, _relaxation(iteration))
            pack(_Point(T, water), points, segment * _POINT)
            given_up, farthest = plus(given_up, transfer), max(farthest, distance)
        if farthest < _TOLERANCE and iteration > 0:
            return given_up, True
        for segment in range(_SEGMENTS):
            point = unpack(_Point, points, segment * _POINT)
            pack(tangent_at(problem, point.T, point.water_given_up), tangents, segment * _TANGENT)
    return unpack(Tangent, tangents, (_SEGMENTS - 1) * _TANGENT).given_up, False
