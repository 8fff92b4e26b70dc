"""What every desiccant must obey, whatever its formulation. Registering a record brings it here."""

import math
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from support.desiccant_tables import columns_of, written

from ldfmu.case.desiccant_table import read_desiccant
from ldfmu.core import status
from ldfmu.properties import air, solution, water
from ldfmu.properties.desiccants import CUSTOM, DESICCANTS
from ldfmu.properties.desiccants.record import NO_SLOPES
from ldfmu.properties.solution import number_of


def fitted_record(name, **how):
    """The custom desiccant, fitted to a noisy table of a built-in desiccant, as a record like the others."""
    with tempfile.TemporaryDirectory() as folder:
        desiccant = read_desiccant(written(Path(folder), columns_of(name, **how))).desiccant
    functions = {key: partial(f, desiccant) for key, f in vars(CUSTOM).items() if callable(f)}
    NUMBERS[label := f"custom like {name}"] = desiccant
    return replace(CUSTOM, name=label, limits=solution.limits(desiccant), **functions)


RECORDS = [record for record in DESICCANTS if record.name != "custom"]
NUMBERS = {record.name: number_of(record.name) for record in RECORDS}
RECORDS += [
    fitted_record("LiCl", more=("conductivity", "diffusivity", "crystallisation_temperature")),
    fitted_record("LiBr", scattered=True),
    fitted_record("CaCl2", more=("crystallisation_temperature",), scattered=True),
    fitted_record("MgCl2"),
    fitted_record("TEG", more=("conductivity",)),
]
every_desiccant = pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.name)
# Wide enough for any aqueous desiccant, and narrow enough to catch a wrong unit.
PLAUSIBLE = {
    "specific_heat": (1400.0, 4400.0),
    "density": (950.0, 2100.0),
    "viscosity": (2.5e-4, 0.2),
    "conductivity": (0.15, 0.7),
    "diffusivity": (1e-11, 1e-8),
}
PROPERTIES = ("vapour_pressure", "enthalpy", *PLAUSIBLE)
# A known miss, which docs/properties.md states: below this T [K] the published fit is flat, to 0.1 %.
DENSITY_FALLS_FROM = {"MgCl2": 294.0}


def liquid_states(record, fractions=None):
    """A grid over the liquid part of the range, between 10 and 90 degC."""
    limits = record.limits
    if fractions is None:
        fractions = np.linspace(max(limits.lowest_x, 0.02), limits.highest_x, 9)
    temperatures = np.linspace(max(limits.lowest_T, 283.15), min(limits.highest_T, 363.15), 7)
    states = [(T, x) for T in temperatures for x in fractions if T > record.crystallisation_temperature(x)]
    assert len(states) >= 7
    return states


def working_states(record):
    return liquid_states(record, record.limits.usual_x + np.array([-0.04, 0.0, 0.03]))


def by_T(function, T, x):
    return (function(T + 1e-3, x) - function(T - 1e-3, x)) / 2e-3


def by_x(function, T, x):
    return (function(T, x + 1e-6) - function(T, x - 1e-6)) / 2e-6


def log_of(function):
    return lambda T, x: math.log(function(T, x))


def test_no_two_names_differ_by_case_alone():
    assert len({record.name.casefold() for record in DESICCANTS}) == len(DESICCANTS)


@every_desiccant
def test_the_usual_charge_is_a_liquid_that_dries_air(record):
    limits, number = record.limits, NUMBERS[record.name]
    assert 0.0 <= limits.lowest_x < limits.usual_x < limits.highest_x < 1.0
    assert 0.02 < limits.molar_mass < 1.0 and record.price > 0.0
    assert solution.limits(number) == limits
    for T in (293.15, 343.15):
        assert solution.state_status(number, T, limits.usual_x) == 0
        assert 0.1 < record.vapour_pressure(T, limits.usual_x) / water.vapour_pressure(T) < 0.6


@every_desiccant
def test_the_number_leads_to_this_record(record):
    number = NUMBERS[record.name]
    assert solution.has_surface_tension(number) == (record.surface_tension is not None)
    for T, x in working_states(record):
        for name in (*PROPERTIES, *["surface_tension"] * (record.surface_tension is not None)):
            assert getattr(solution, name)(number, T, x) == getattr(record, name)(T, x), name
        assert solution.crystallisation_temperature(number, x) == record.crystallisation_temperature(x)


@pytest.mark.parametrize("number", [0.0, 1.5, -1.0, len(DESICCANTS) + 1.0])
def test_a_number_that_is_no_desiccant_has_no_properties(number):
    assert all(math.isnan(getattr(solution, name)(number, 300.0, 0.3)) for name in PROPERTIES)
    assert solution.state_status(number, 300.0, 0.3) == status.PROPERTY_RANGE


@every_desiccant
def test_properties_are_in_si_units(record):
    for T, x in liquid_states(record):
        for name, (least, most) in PLAUSIBLE.items():
            assert least < getattr(record, name)(T, x) < most, (name, T, x)
        assert record.surface_tension is None or 0.03 < record.surface_tension(T, x) < 0.12, (T, x)


@every_desiccant
def test_without_desiccant_it_is_water(record):
    """Which also fixes the datum of the enthalpy."""
    number = NUMBERS[record.name]
    for T in (283.15, 313.15, 353.15):
        assert solution.vapour_pressure(number, T, 0.0) == pytest.approx(water.vapour_pressure(T), rel=0.003)
        assert solution.density(number, T, 0.0) == pytest.approx(water.density(T), rel=0.002)
        assert solution.specific_heat(number, T, 0.0) == pytest.approx(4186.0, rel=0.025)
        assert solution.enthalpy(number, T, 0.0) == pytest.approx(4186.0 * (T - 273.15), rel=0.025)


@every_desiccant
def test_properties_move_the_way_that_a_solution_does(record):
    for T, x in liquid_states(record):
        assert record.vapour_pressure(T, x) < water.vapour_pressure(T), (T, x)
        assert by_x(record.density, T, x) > 0.0, (T, x)
        assert by_T(record.density, T, x) < 0.0 or T < DENSITY_FALLS_FROM.get(record.name, 0.0), (T, x)
        assert by_T(record.viscosity, T, x) < 0.0 < by_x(record.viscosity, T, x), (T, x)
        assert by_T(record.diffusivity, T, x) > 0.0, (T, x)


@every_desiccant
def test_far_beyond_the_range_all_stays_finite_and_monotonic(record):
    """The solvers try such states on their way."""
    number, T, x = NUMBERS[record.name], np.linspace(230.0, 425.0, 27), np.linspace(0.01, 0.999, 41)
    grids = {
        name: np.vectorize(partial(getattr(solution, name), number))(T[:, None], x) for name in PROPERTIES
    }
    for name, grid in grids.items():
        assert np.isfinite(grid).all() and (name == "enthalpy" or (grid > 0.0).all()), name
    assert (np.diff(grids["enthalpy"], axis=0) > 0.0).all()
    assert (np.diff(grids["vapour_pressure"], axis=0) > 0.0).all()
    assert (np.diff(grids["vapour_pressure"], axis=1) < 0.0).all()
    assert np.isfinite([record.crystallisation_temperature(end) for end in (0.0, *x, 1.0)]).all()


@every_desiccant
def test_the_slope_of_the_enthalpy_is_the_specific_heat(record):
    """Within 2 %, since a source may fit the two apart."""
    for T, x in working_states(record):
        assert by_T(record.enthalpy, T, x) == pytest.approx(record.specific_heat(T, x), rel=0.02), (T, x)


@every_desiccant
def test_the_heat_of_absorption_obeys_clausius_clapeyron(record):
    """h_vapour - (h - x dh/dx) = R_water T^2 dln(p)/dT"""
    for T, x in working_states(record):
        released = air.vapour_enthalpy(T) - record.enthalpy(T, x) + x * by_x(record.enthalpy, T, x)
        implied = 461.52 * T * T * by_T(log_of(record.vapour_pressure), T, x)
        assert released == pytest.approx(implied, rel=0.03), (T, x)


@every_desiccant
def test_dilution_gives_off_heat(record):
    """An enthalpy without the heat of dilution can pass the test above, as that heat is the smaller part."""
    T, x = 303.15, record.limits.usual_x
    of_dilution = record.enthalpy(T, 1e-6) - record.enthalpy(T, x) + x * by_x(record.enthalpy, T, x)
    log_activity = log_of(lambda T, x: record.vapour_pressure(T, x) / water.vapour_pressure(T))
    assert of_dilution == pytest.approx(461.52 * T * T * by_T(log_activity, T, x), rel=0.3, abs=1e3)


@every_desiccant
def test_temperature_inverts_enthalpy_from_any_guess(record):
    number = NUMBERS[record.name]
    for T in np.linspace(230.0, 420.0, 11):
        for x in np.linspace(0.01, record.limits.highest_x, 6):
            h = solution.enthalpy(number, T, x)
            for guess in (250.0, 400.0):
                assert solution.temperature(number, h, x, guess) == pytest.approx(T, abs=1e-7), (x, guess)


@every_desiccant
def test_status_marks_each_end_of_the_range_and_crystals(record):
    limits, number = record.limits, NUMBERS[record.name]

    def outside(T, x):
        return bool(solution.state_status(number, T, x) & status.PROPERTY_RANGE)

    for end, step in ((limits.lowest_T, -0.01), (limits.highest_T, 0.01)):
        assert outside(end + step, limits.usual_x) and not outside(end, limits.usual_x)
    for end, step in ((limits.lowest_x, -1e-4), (limits.highest_x, 1e-4)):
        assert not outside(320.0, end) and (end == 0.0 or outside(320.0, end + step))
    solid_T = record.crystallisation_temperature(limits.highest_x)
    assert solution.state_status(number, solid_T - 0.01, limits.highest_x) & status.CRYSTALLISED
    assert not solution.state_status(number, solid_T + 0.01, limits.highest_x) & status.CRYSTALLISED


@pytest.mark.parametrize("record", [r for r in DESICCANTS if r.slopes], ids=lambda record: record.name)
def test_closed_form_slopes_are_those_of_the_properties(record):
    states = [state for state in liquid_states(record) if record.slopes(*state) is not NO_SLOPES]
    assert states
    for T, x in states:
        slopes, h, log_p = record.slopes(T, x), record.enthalpy, log_of(record.vapour_pressure)
        assert (slopes.h, slopes.p) == pytest.approx((h(T, x), record.vapour_pressure(T, x)), rel=1e-12)
        assert (slopes.h_by_T, slopes.h_by_x) == pytest.approx(
            (by_T(h, T, x), by_x(h, T, x)), rel=1e-6, abs=0.1
        )
        assert slopes.log_p_by_T == pytest.approx(by_T(log_p, T, x), rel=0.02)
        assert slopes.log_p_by_x == pytest.approx(by_x(log_p, T, x), rel=0.02)


@every_desiccant
def test_an_enthalpy_far_beyond_the_range_gives_no_temperature_within_it(record):
    desiccant = NUMBERS[record.name]
    for T in np.geomspace(450.0, 5000.0, 200):
        h = solution.enthalpy(desiccant, T, 0.225)
        assert solution.temperature(desiccant, h, 0.225, 300.0) == pytest.approx(T, rel=1e-6)
