"""A contactor in a loop, which is solved only as often as an error check demands. See docs/speed.md.

In terms of the solution's equilibrium humidity, and not its concentration, a contactor is almost linear. So
one quadratic stands in for it, shifted to pass through the last true solution: the anchor. Its error is
about the distance from the anchor times 1 plus the square of the distance from the quadratic's centre.
Beyond a reach in that measure the contactor is solved, which shows the error and so sets the next reach.
Where no quadratic serves, the reach shrinks until every evaluation is a true solution.
"""

import math
from typing import NamedTuple

from ldfmu.contactors.contactor import AirOutlet, Exchange, exchange_in, outlet_after
from ldfmu.contactors.design import CHO, GRID, Design, enhancement_of
from ldfmu.contactors.empirical import is_empirical
from ldfmu.contactors.models import pressure_drop, surface_of
from ldfmu.contactors.streams import (
    NO_WATER,
    Air,
    Inlets,
    Solution,
    Water,
    equilibrium_w,
    inlet_equilibrium_w,
)
from ldfmu.core import quadratic, status
from ldfmu.core.jit import Array, core, inlined, pack, scratch, size_of, unpack
from ldfmu.core.numerics import clip
from ldfmu.core.quadratic import Four, plus
from ldfmu.correlations.choices import VARELA
from ldfmu.properties import air, solution


class Contactor(NamedTuple):
    """Where a loop's array holds a contactor's parameters and its memory."""

    design: int
    memory: int  # of MEMORY_SIZE entries, all 0 at first


class Solving(NamedTuple):
    """What both contactors of a loop share."""

    desiccant: float
    values: Array
    tolerance: float  # relative; with 0, the memory is neither read nor written
    all_models: bool | None  # see models.py


class _Point(NamedTuple):
    """The variables of the quadratic. The last two are 0 without water."""

    air_T: float
    air_w: float
    solution_T: float
    equilibrium_w: float
    p: float
    log_air_flow: float
    log_solution_flow: float
    log_ntu: float  # 0 unless `_has_own_ntu`
    water_T: float
    log_water_flow: float


class _Check(NamedTuple):
    variables: float  # of the quadratic; 0 while there is none
    reach: float
    unchecked: float  # evaluations since the last true solution
    # Since the quadratic was last considered:
    evaluations: float
    solutions: float


_WITH_WATER = size_of(_Point)
_ADIABATIC = _WITH_WATER - 2
_AIR_W, _EQUILIBRIUM_W, _P, _LOG_NTU = map(_Point._fields.index, ("air_w", "equilibrium_w", "p", "log_ntu"))
_DESIGN_SIZE, _NTU = size_of(Design), Design._fields.index("ntu")
# Where each record begins in the memory. The anchor is in units from the centre.
_CENTRE, _PER_UNIT, _ANCHOR, _MEAN, _CHECK = (count * size_of(_Point) for count in range(5))
_VARIABLES, _REACH, _UNCHECKED, _EVALUATIONS, _SOLUTIONS = range(_CHECK, _CHECK + size_of(_Check))
_SURFACE_BITS, _BITS, _OFFSET = range(_SOLUTIONS + 1, _SOLUTIONS + 4)
_TERMS = _OFFSET + size_of(Four)
_MODEL_SIZE = _TERMS + quadratic.storage_size(_WITH_WATER)
MEMORY_SIZE = 2 * _MODEL_SIZE  # one model without water and one with, since a control turns it on and off

# The steps of the differences: about as far as each variable moves in a day. Of equilibrium_w and p, a share.
_UNITS = _Point(4.0, 0.003, 3.0, 0.15, 0.02, 0.25, 0.25, 0.15, 3.0, 0.25)
_FIRST_REACH, _LONGEST_REACH, _GROWTH = 0.5, 60.0, 1.2
_MAX_UNCHECKED = 250  # evaluations, so that a loop at rest ends on a true solution
_WORTH_REFITTING = 1.0 / 40.0  # true solutions for each evaluation
_MIN_TRANSFER = 1e-3  # kg/kg, against which the error of a smaller one is measured
_FRICTION_WEIGHT = 0.3  # of the pressure drop's error, which moves only a part of the fans' power
_KNOWN = 1 << 30  # beside the status bits in the memory


@inlined
def _has_own_ntu(solving: Solving, contactor: Contactor) -> bool:
    """Return whether the NTU is a variable of its own, as the kinks of Cho's Sherwood number demand."""
    design = unpack(Design, solving.values, contactor.design)
    return design.channels.packing == CHO and design.ntu == 0.0 and design.model <= GRID


@core
def _log_ntu(solving: Solving, contactor: Contactor, inlets: Inlets) -> float:
    """Return the logarithm of the parameter `ntu` that would give the same surface."""
    design = unpack(Design, solving.values, contactor.design)
    return math.log(surface_of(design, inlets, solving.all_models).ntu / enhancement_of(design))


@inlined
def _point_of(solving: Solving, contactor: Contactor, inlets: Inlets, equilibrium: float) -> _Point:
    _, air_in, sol_in, water, p = inlets
    log_ntu = _log_ntu(solving, contactor, inlets) if _has_own_ntu(solving, contactor) else 0.0
    water_T, log_water = (water.T, math.log(water.m_flow)) if water.m_flow > 0.0 else (0.0, 0.0)
    log_air, log_solution = math.log(air_in.m_flow), math.log(sol_in.m_flow)
    return _Point(
        air_in.T, air_in.w, sol_in.T, equilibrium, p, log_air, log_solution, log_ntu, water_T, log_water
    )


@core
def _solved(solving: Solving, contactor: Contactor, inlets: Inlets) -> Exchange:
    return exchange_in(unpack(Design, solving.values, contactor.design), inlets, solving.all_models)


@inlined
def _scaled(exchange: Exchange, air_flow: float) -> Four:
    """Return the exchange in terms that hardly follow the air flow. All but dp count as kg/kg of water."""
    enthalpy, heat = exchange.enthalpy / air.LATENT_HEAT, exchange.heat / (air.LATENT_HEAT * air_flow)
    return Four(exchange.water, enthalpy, heat, exchange.dp / (air_flow * math.sqrt(air_flow)))


@inlined
def _unscaled(results: Four, air_flow: float, bits: int) -> Exchange:
    water, enthalpy, heat, friction = results
    dp = max(friction, 0.0) * air_flow * math.sqrt(air_flow)
    return Exchange(water, enthalpy * air.LATENT_HEAT, heat * air.LATENT_HEAT * air_flow, dp, bits)


@core
def _concentration_for(desiccant: float, T: float, equilibrium: float, p: float) -> float:
    """Return the mass fraction whose equilibrium humidity ratio is nearest this one, by bisection."""
    weak, strong = 0.0, solution.highest_input_x(desiccant)
    for _ in range(30):
        x = 0.5 * (weak + strong)
        weak, strong = (x, strong) if equilibrium_w(desiccant, T, x, p) > equilibrium else (weak, x)
    return strong


@core
def _sample(model: tuple[Solving, Contactor], z: Array) -> Four:
    solving, contactor = model
    memory, coordinates = solving.values[contactor.memory :], scratch(_WITH_WATER)
    for i in range(_WITH_WATER):
        coordinates[i] = memory[_CENTRE + i] + (z[i] / memory[_PER_UNIT + i] if z[i] != 0.0 else 0.0)
    at, water = unpack(_Point, coordinates, 0), NO_WATER
    if memory[_VARIABLES] == _WITH_WATER:
        water = Water(at.water_T, math.exp(at.log_water_flow))
    x = _concentration_for(solving.desiccant, at.solution_T, at.equilibrium_w, at.p)
    air_in = Air(at.air_T, max(at.air_w, 0.0), math.exp(at.log_air_flow))
    sol_in, design = Solution(at.solution_T, x, math.exp(at.log_solution_flow)), scratch(_DESIGN_SIZE)
    pack(unpack(Design, solving.values, contactor.design), design, 0)
    if _has_own_ntu(solving, contactor):
        design[_NTU] = math.exp(at.log_ntu)
    inlets = Inlets(solving.desiccant, air_in, sol_in, water, at.p)
    return _scaled(exchange_in(unpack(Design, design, 0), inlets, solving.all_models), air_in.m_flow)


_fit = quadratic.fitter(_sample, _WITH_WATER)


@core
def _refit(solving: Solving, contactor: Contactor, variables: int) -> None:
    """Fit the quadratic about the recent true solutions, unless it serves well or is centred there."""
    memory, moved = solving.values[contactor.memory :], 0.0
    check = unpack(_Check, memory, _CHECK)
    for i in range(_WITH_WATER):
        moved = max(moved, abs(memory[_MEAN + i] - memory[_CENTRE + i]) * memory[_PER_UNIT + i])
    serves = moved < 0.5 or check.solutions < _WORTH_REFITTING * check.evaluations
    if check.variables == variables and serves:
        return
    for i in range(_WITH_WATER):
        used = _has_own_ntu(solving, contactor) if i == _LOG_NTU else i < variables
        memory[_CENTRE + i], memory[_PER_UNIT + i] = memory[_MEAN + i], used / _UNITS[i]
    memory[_CENTRE + _AIR_W] = max(memory[_CENTRE + _AIR_W], _UNITS.air_w)
    memory[_PER_UNIT + _EQUILIBRIUM_W] /= max(memory[_CENTRE + _EQUILIBRIUM_W], 1e-9)
    memory[_PER_UNIT + _P] /= memory[_CENTRE + _P]
    memory[_VARIABLES], memory[_REACH] = variables, max(check.reach, _FIRST_REACH)
    _fit((solving, contactor), memory[_PER_UNIT:], solving.values, contactor.memory + _TERMS)


@core
def _tally(solving: Solving, contactor: Contactor, point: _Point, variables: int) -> None:
    """Count a true solution, and consider a fit after twice as many as that fit itself would need."""
    memory = solving.values[contactor.memory :]
    if memory[_SOLUTIONS] == 0.0:
        memory[_EVALUATIONS] = 0.0
        pack(point, memory, _MEAN)
    memory[_SOLUTIONS] += 1.0
    for i in range(_WITH_WATER):
        memory[_MEAN + i] += (point[i] - memory[_MEAN + i]) / memory[_SOLUTIONS]
    if memory[_SOLUTIONS] >= 2 * quadratic.samples_needed(variables - 1):
        _refit(solving, contactor, variables)
        memory[_SOLUTIONS] = 0.0


@inlined
def _locate(memory: Array, point: _Point, z: Array) -> float:
    """Fill in `z`, the point in units from the centre. Returns the square of its measure of error."""
    pack(point, z, 0)
    from_anchor = here = there = 0.0
    for i in range(_WITH_WATER):
        z[i], anchor = (z[i] - memory[_CENTRE + i]) * memory[_PER_UNIT + i], memory[_ANCHOR + i]
        from_anchor += (z[i] - anchor) * (z[i] - anchor)
        here, there = here + z[i] * z[i], there + anchor * anchor
    return from_anchor * (1.0 + max(here, there)) ** 2


@core
def _predicted(values: Array, first: int, z: Array) -> Four:
    change = quadratic.change_at(z, _WITH_WATER, values, first + _TERMS)
    return plus(unpack(Four, values, first + _OFFSET), 1.0, change)


@core
def _relative_error(predicted: Four, true: Four) -> float:
    miss = plus(predicted, -1.0, true)
    of_transfer = (abs(miss.a) + abs(miss.b - miss.a) + abs(miss.c)) / max(abs(true.a), _MIN_TRANSFER)
    return of_transfer + _FRICTION_WEIGHT * abs(miss.d) / max(true.d, 1e-9)


@core
def _checked(solving: Solving, contactor: Contactor, inlets: Inlets, point: _Point) -> Exchange:
    """Solve the contactor, set the reach from the quadratic's error, and make this point the anchor."""
    values, first, z = solving.values, contactor.memory, scratch(_WITH_WATER)
    memory, exchange = values[first:], _solved(solving, contactor, inlets)
    true, variables = _scaled(exchange, inlets.air.m_flow), _variables(inlets)
    if memory[_VARIABLES] == variables:
        distance, reach = math.sqrt(_locate(memory, point, z)), memory[_REACH]
        error = _relative_error(_predicted(values, first, z), true)
        # Close to the anchor, what is left is the noise of the contactor's own solver.
        allowed = max(distance, 0.3 * reach) * solving.tolerance / max(error, 1e-30)
        longest = min(_GROWTH * reach if distance > reach else reach, _LONGEST_REACH)
        memory[_REACH] = clip(allowed, 1e-6, longest) if error < math.inf else 1e-6
    _tally(solving, contactor, point, variables)
    if memory[_VARIABLES] == variables:
        _locate(memory, point, z)
        pack(unpack(_Point, z, 0), memory, _ANCHOR)
        change = quadratic.change_at(z, _WITH_WATER, values, first + _TERMS)
        pack(plus(true, -1.0, change), memory, _OFFSET)
        sound = not exchange.status & status.NOT_CONVERGED and _relative_error(change, true) < math.inf
        memory[_UNCHECKED] = 0.0 if sound else _MAX_UNCHECKED
    return exchange


@inlined
def _variables(inlets: Inlets) -> int:
    return _WITH_WATER if inlets.water.m_flow > 0.0 else _ADIABATIC


@core
def _remembered_bits(solving: Solving, contactor: Contactor, inlets: Inlets) -> tuple[int, bool]:
    """Return the solver's last status bits, and whether they can be reused.

    They can while the bits that are known without solving the contactor stay the same.
    """
    memory, design = solving.values[contactor.memory :], unpack(Design, solving.values, contactor.design)
    bits = surface_of(design, inlets, solving.all_models).status
    bits |= pressure_drop(design, inlets, solving.all_models)[1] | _KNOWN
    known = bits == memory[_SURFACE_BITS] and not int(memory[_BITS]) & status.NOT_CONVERGED
    memory[_SURFACE_BITS] = bits
    return int(memory[_BITS]), known


@core
def local_outlet(
    solving: Solving,
    contactor: Contactor,
    air_in: Air,
    sol_in: Solution,
    p: float,
    water: Water,
    reported: bool,
) -> AirOutlet:
    """Return the air that leaves, within the tolerance. Only if `reported` are all status bits sure."""
    inlets = Inlets(solving.desiccant, air_in, sol_in, water, p)
    equilibrium = inlet_equilibrium_w(inlets)
    # An effectiveness correlation is cheap, and only its own result tells whether it falls back.
    design = unpack(Design, solving.values, contactor.design)
    cheap = is_empirical(design.model) and water.m_flow == 0.0
    # Unlike the default's, these correlations have ranges of temperature, which a transient may leave.
    reported |= design.correlations.mass_transfer != VARELA or design.channels.packing == CHO
    if solving.tolerance == 0.0 or cheap or min(air_in.m_flow, sol_in.m_flow) < 1e-20:
        return outlet_after(air_in, _solved(solving, contactor, inlets), equilibrium, p)
    if water.m_flow > 0.0:
        contactor = Contactor(contactor.design, contactor.memory + _MODEL_SIZE)
    memory, z = solving.values[contactor.memory :], scratch(_WITH_WATER)
    point = _point_of(solving, contactor, inlets, equilibrium)
    bits, known = _remembered_bits(solving, contactor, inlets) if reported else (0, True)
    memory[_EVALUATIONS] += 1.0
    memory[_UNCHECKED] += 1.0
    fresh = memory[_VARIABLES] == _variables(inlets) and memory[_UNCHECKED] <= _MAX_UNCHECKED
    if known and fresh and _locate(memory, point, z) <= memory[_REACH] * memory[_REACH]:
        exchange = _unscaled(_predicted(solving.values, contactor.memory, z), air_in.m_flow, bits)
    else:
        exchange = _checked(solving, contactor, inlets, point)
        if reported:
            memory[_BITS] = exchange.status
    return outlet_after(air_in, exchange, equilibrium, p)
