"""The ledger's prices and ranges, against sums by hand."""

import math
from dataclasses import replace

import numpy as np
from pytest import approx

import ldfmu
from ldfmu.economics.ledger import Ledger, Meter
from ldfmu.economics.ranges import saving_range, savings_of

MONTHS = np.repeat(np.arange(1, 13), 730)
PRICES = {"price_electricity": 0.1, "price_fuel": 0.05, "price_water": 2.0, "price_demand": 10.0}
MONEY = {"discount_rate": 0.0, "lifetime": 10, "maintenance_share": 0.0}


def ledger():
    ones = np.ones(8760)
    meters = {
        "electricity": Meter("electricity", 1e3 * ones),
        "gas": Meter("fuel", 2e3 * ones),
        "chilled water": Meter("electricity", 4e3 * ones, 0.25),
        "water": Meter("water", ones / 3600.0 / 1e3),
    }
    return Ledger(
        ldfmu.load_case(PRICES | MONEY), 3600.0, MONTHS, meters, {"contactors": 1e3, "compressor": 2e3}
    )


def test_each_meter_is_priced_by_its_carrier():
    costs = {"electricity": 876.0, "gas": 876.0, "chilled water": 876.0, "demand": 120.0, "water": 17.52}
    assert ledger().running_costs == approx(costs)
    assert ledger().totals["annual_cost"] == approx(sum(costs.values()) + 300.0)
    assert ledger().totals["co2_kg"] == approx(8760.0 * (0.4 + 2 * 0.2 + 0.4))


def test_a_bill_replaces_the_cases_price_and_its_demand_charge():
    billed = replace(ledger(), bills={"electricity": 500.0})
    assert billed.totals["running_cost"] == approx(500.0 + 2 * 876.0 + 17.52)
    assert billed.totals["co2_kg"] == ledger().totals["co2_kg"]
    assert sum(billed.annual_cost_by_price().values()) == approx(billed.totals["annual_cost"])


def test_the_machines_compressor_shares_its_uncertainty_with_ordinary_plant():
    baseline = replace(ledger(), installed={"chiller": 2e3, "coils": 500.0})
    swing = 0.25 * math.hypot(100.0, 50.0)
    found = saving_range([savings_of(ledger(), baseline)], 0.25)
    assert found["annual_saving"] == approx([-50.0 - swing, -50.0 + swing])
