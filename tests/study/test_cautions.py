"""Cautions on what a user would otherwise find only in hourly.csv."""

import re

import pytest
from support.weather_files import condensed, write_table

import ldfmu
from ldfmu.weather import read_weather

QUICK = {"transfer_uncertainty": 1}


@pytest.fixture(scope="module")
def chicago(energyplus_data, tmp_path_factory):
    year = read_weather(next(energyplus_data.glob("weather/*Chicago*.epw")))
    return write_table(tmp_path_factory.mktemp("site") / "site.csv", condensed(year, every=18))


def said(result, start):
    return [text for text in result.summary["cautions"] if re.match(start, text)]


def test_cold_supply_air_is_pointed_out_until_it_is_heated(chicago):
    cold, heated = (ldfmu.run(QUICK | more, chicago, via="direct") for more in ({}, {"heat_to_T": "18 degC"}))
    [caution] = said(cold, r"In \S+ h the supply air is below 10 °C")
    hours, coldest = map(float, re.match(r"In (\d+) h .* falls to (\S+) °C", caution).groups())
    assert hours == (cold.hourly["supply_T_C"] < 10.0).sum()
    assert coldest == pytest.approx(cold.hourly["supply_T_C"].min(), abs=0.1)
    assert not said(heated, "In .* below|A boiler")


def test_an_all_electric_unit_gets_no_boiler_unannounced(chicago):
    case = QUICK | {"system": "heat_pump", "heat_to_T": "18 degC"}
    assert said(ldfmu.run(case, chicago, via="direct"), "A boiler heats the air")
    advised = ldfmu.run(case | {"heat_source": "heat_pump"}, chicago, via="direct")
    assert advised.summary["fuel_kWh"] == 0.0 and not said(advised, "A boiler")


def test_a_make_up_heater_that_sets_the_demand_charge_is_named():
    case = QUICK | {"system": "heat_pump", "exhaust_recovery": 0.7, "price_demand": 14}
    first = ldfmu.run(case, via="direct")
    assert said(first, "The make-up heater raises the peak")
    smaller = ldfmu.run(case | {"make_up_capacity": 0.3 * first.case["make_up_capacity"]}, via="direct")
    assert smaller.summary["fit_for_duty"] and smaller.summary["annual_cost"] < first.summary["annual_cost"]
    assert not said(ldfmu.run(case | {"price_demand": 0}, via="direct"), "The make-up heater")


@pytest.mark.parametrize(("fit", "follows_size"), [({"ntu": 2.5}, False), ({"transfer_factor": 0.9}, True)])
def test_a_fit_that_does_not_follow_the_size_says_so(chicago, fit, follows_size):
    case = QUICK | {f"dehumidifier_{key}": value for key, value in fit.items()}
    thin = ldfmu.run(case | {"dehumidifier_height": 0.05}, chicago, via="direct")
    assert thin.summary["fit_for_duty"] != follows_size
    assert bool(said(thin, "The dehumidifier has a constant ntu")) != follows_size
