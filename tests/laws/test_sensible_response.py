"""Asking for less never costs more, and a small change of the duty makes a small change of the design."""

from pytest import approx
from support.random_cases import drawn_case, seeds

import ldfmu

NO_RANGES = {"transfer_uncertainty": 1, "price_uncertainty": 0}
PRICES = ("price_electricity", "price_fuel", "price_water", "capital_contactor", "capital_compressor")


def summary_of(case, weather):
    return ldfmu.run(case | NO_RANGES, weather, via="direct").summary


def looser_duties(case):
    values = ldfmu.load_case(case)
    yield from ({"supply_T": values["supply_T"] + more} for more in (0.5, 4.0))
    yield from ({"w_set": values["w_set"] * factor} for factor in (1.005, 1.1))
    yield {"air_in_m_flow": values["air_in_m_flow"] * 0.99}
    yield {"schedule_end": values["schedule_end"] - 1.0}
    yield {price: values[price] * 0.9 for price in PRICES}


@seeds(2, 4)
def test_a_looser_duty_or_a_lower_price_never_costs_more(system, seed, climate):
    case = drawn_case(system, seed)
    strict = summary_of(case, climate)
    assert strict["fit_for_duty"]
    for change in looser_duties(case):
        loose = summary_of(case | change, climate)
        assert loose["fit_for_duty"] and loose["annual_cost"] <= 1.005 * strict["annual_cost"], change


def small_changes(case):
    values = ldfmu.load_case(case)
    for key in (
        "w_set",
        "air_in_m_flow",
        "exhaust_recovery",
        "return_air_share",
        "dehumidifier_transfer_factor",
    ):
        if values[key]:
            yield {key: values[key] * 1.01}
    for key in ("supply_T", "hot_water_T", "cooling_water_T"):
        if key in values.variables:
            yield {key: values[key] + 0.2}
    for key in case.keys() & {"schedule_end", "heat_end"}:
        yield {key: values[key] * 0.99}


@seeds(2, 4)
def test_a_small_change_of_an_input_moves_no_size_by_a_tenth(system, seed, climate):
    case = drawn_case(system, seed)
    sizes = summary_of(case, climate)["sizes"]
    variables = ldfmu.load_case(case).variables
    # A count, such as a coil's rows, cannot move by less than one.
    near = {key: approx(size, rel=0.1, abs=float(variables[key].integer)) for key, size in sizes.items()}
    for change in small_changes(case):
        assert summary_of(case | change, climate)["sizes"] == near, change
