"""The properties of whichever desiccant is chosen. T is in K and x is the mass fraction of salt or glycol.

`desiccant` is the number in the enumeration, which for "custom" carries its coefficients (custom_data.py).
For any other number every property is NaN. Each desiccant's module gives its sources and ranges. Beyond them
the functions here continue finite and monotonic, and `state_status` says so.

Compiled code cannot look into a desiccant's record, so `_by_desiccant` switches on its number.
"""

import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from ldfmu.core import status
from ldfmu.core.jit import Array, core, inlined, kernel, pack, switch
from ldfmu.core.numerics import clip
from ldfmu.properties.custom_data import SIZE, Custom, desiccant_in, enumerated
from ldfmu.properties.desiccants import DESICCANTS, custom
from ldfmu.properties.desiccants.record import NO_SLOPES, Limits, inverter

NAMES = tuple(record.name for record in DESICCANTS)  # of the `desiccant` enumeration, which counts from 1
_COUNT = len(NAMES)
LICL = NAMES.index("LiCl") + 1  # the default
CUSTOM = NAMES.index("custom") + 1

_LIMITS = tuple(
    Limits(*map(float, row))
    for row in ([math.nan] * len(Limits._fields), *(record.limits for record in DESICCANTS))
)
# Where the fits are still well behaved, somewhat beyond their stated ranges.
COLDEST, HOTTEST, _WEAKEST = 263.15, 430.0, 1e-6


def number_of(name: str) -> int:
    """Return a desiccant's value in the `desiccant` enumeration, which counts from 1."""
    return NAMES.index(name) + 1


@inlined
def table_row(desiccant: float) -> int:
    """Return the row in a table by desiccant. Row 0 is for any number that is not a desiccant's."""
    number = enumerated(desiccant)
    return int(number) if 1.0 <= number <= _COUNT and number == int(number) else 0


def is_one_of(names: Collection[str]) -> Callable[[float], bool]:
    """Return a compiled test of whether a desiccant's number belongs to one of these names."""
    numbers = tuple(float(number_of(name)) for name in names)

    @core
    def test(desiccant: float) -> bool:
        return enumerated(desiccant) in numbers

    return test


def _by_desiccant(field: str, default: Any) -> Callable[..., Any]:
    """Return a compiled function of (desiccant, *state) that calls `field` of that desiccant's record.

    It gives `default` if the record has no such function, or if no desiccant has that number.
    """
    functions = {number_of(r.name): getattr(r, field) for r in DESICCANTS if getattr(r, field)}
    of_custom = functions.pop(CUSTOM, None)
    built_in = switch(functions, default)

    @inlined
    def without_custom(desiccant: float, *state: float) -> Any:
        return built_in(enumerated(desiccant), *state)

    @inlined
    def with_custom(desiccant: float, *state: float) -> Any:
        number = enumerated(desiccant)
        return of_custom(desiccant, *state) if number == CUSTOM else built_in(number, *state)

    return with_custom if of_custom else without_custom


@inlined
def limits(desiccant: float) -> Limits:
    """Return the range of the desiccant's formulation, its usual charge and its molar mass."""
    return custom.limits(desiccant) if enumerated(desiccant) == CUSTOM else _LIMITS[table_row(desiccant)]


@core
def highest_input_x(desiccant: float) -> float:
    """Return the mass fraction of the strongest solution that is taken as an input.

    A user's table may well end short of what a rig or a host feeds, so a quarter of its water may be gone.
    """
    highest_x = limits(desiccant).highest_x
    return highest_x + 0.25 * (1.0 - highest_x) if enumerated(desiccant) == CUSTOM else highest_x


@inlined
def _within_fit(desiccant: float, x: float) -> float:
    return clip(x, _WEAKEST, limits(desiccant).highest_x)


def _at_nearest_state(field: str) -> Callable[[float, float, float], float]:
    """Return a compiled property of any desiccant, taken at the nearest state where its fit behaves."""
    of_desiccant = _by_desiccant(field, math.nan)

    @core
    def evaluate(desiccant: float, T: float, x: float) -> float:
        return of_desiccant(desiccant, clip(T, COLDEST, HOTTEST), _within_fit(desiccant, x))

    return evaluate


_vapour_pressure = _at_nearest_state("vapour_pressure")
_enthalpy = _at_nearest_state("enthalpy")
specific_heat = _at_nearest_state("specific_heat")  # J/(kg K)
density = _at_nearest_state("density")  # kg/m3
viscosity = _at_nearest_state("viscosity")  # Pa s
conductivity = _at_nearest_state("conductivity")  # W/(m K)
diffusivity = _at_nearest_state("diffusivity")  # m2/s, of water in the solution
_surface_tension = _by_desiccant("surface_tension", math.nan)
_lowest_enthalpy_T = _by_desiccant("lowest_enthalpy_T", COLDEST)
crystallisation_temperature = _by_desiccant("crystallisation_temperature", math.nan)  # K, of (desiccant, x)
closed_form_slopes = _by_desiccant("slopes", NO_SLOPES)  # of (desiccant, T, x); NaN where there are none
_own_temperature = _by_desiccant("temperature", math.nan)
has_surface_tension = is_one_of([record.name for record in DESICCANTS if record.surface_tension])


@core
def vapour_pressure(desiccant: float, T: float, x: float) -> float:
    """Water vapour pressure [Pa]."""
    pressure = _vapour_pressure(desiccant, T, x)
    if T < COLDEST:
        # ln p goes on straight in 1/T.
        per_kelvin = _vapour_pressure(desiccant, COLDEST + 1.0, x) / pressure
        pressure *= per_kelvin ** ((T - COLDEST) * (COLDEST + 1.0) / max(T, 100.0))
    highest_x = limits(desiccant).highest_x
    if x > highest_x:
        # Evaporation has to stop before the water runs out.
        pressure *= (max(1.0 - x, 0.0) / (1.0 - highest_x)) ** 4
    return pressure


@core
def enthalpy(desiccant: float, T: float, x: float) -> float:
    """Enthalpy [J/kg], heat of dilution included."""
    edge = clip(T, _lowest_enthalpy_T(desiccant, _within_fit(desiccant, x)), HOTTEST)
    h = _enthalpy(desiccant, edge, x)
    return h if edge == T else h + (T - edge) * specific_heat(desiccant, edge, x)


_inverse_enthalpy = inverter(enthalpy, specific_heat)


@core
def temperature(desiccant: float, h: float, x: float, guess: float) -> float:
    """Return the temperature [K] at an enthalpy h [J/kg], starting from a guess [K]."""
    T = _own_temperature(desiccant, h, _within_fit(desiccant, x), guess)
    return T if COLDEST <= T <= HOTTEST else _inverse_enthalpy((desiccant,), h, x, guess)


@core
def surface_tension(desiccant: float, T: float, x: float) -> float:
    """Surface tension [N/m]; NaN for a desiccant whose record has none."""
    return _surface_tension(desiccant, clip(T, COLDEST, HOTTEST), x)


@core
def state_status(desiccant: float, T: float, x: float) -> int:
    """Return the status bits that a solution in this state raises."""
    bits = 0
    valid = limits(desiccant)
    if not (valid.lowest_T <= T <= valid.highest_T and valid.lowest_x <= x <= valid.highest_x):
        bits |= status.PROPERTY_RANGE
    if T < crystallisation_temperature(desiccant, x):
        bits |= status.CRYSTALLISED
    return bits


TABULATED = (
    "vapour_pressure",
    "enthalpy",
    "specific_heat",
    "density",
    "viscosity",
    "conductivity",
    "diffusivity",
    "crystallisation_temperature",
    "status",
)
_COLUMNS = len(TABULATED)


@kernel
def _tabulate(choice: Array, temperatures: Array, fractions: Array, table: Array) -> None:
    desiccant = desiccant_in(choice, 0, 1)
    for row in range(len(temperatures)):
        T, x = temperatures[row], fractions[row]
        properties = (
            vapour_pressure(desiccant, T, x),
            enthalpy(desiccant, T, x),
            specific_heat(desiccant, T, x),
            density(desiccant, T, x),
            viscosity(desiccant, T, x),
            conductivity(desiccant, T, x),
            diffusivity(desiccant, T, x),
            crystallisation_temperature(desiccant, x),
            float(state_status(desiccant, T, x)),
        )
        pack(properties, table, row * _COLUMNS)


def tabulate(desiccant: float, temperatures: Array, fractions: Array, table: Array) -> None:
    """Fill the flat `table` with one row of TABULATED for each state."""
    coefficients = desiccant.values if isinstance(desiccant, Custom) else np.zeros(SIZE)
    _tabulate(np.array([desiccant, *coefficients]), temperatures, fractions, table)
