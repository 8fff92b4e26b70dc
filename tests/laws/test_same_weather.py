"""The same weather and the same case give the same answer, however they are written down."""

import random

from pytest import approx
from support.random_cases import CELSIUS, drawn_case, seeds
from support.weather_files import write_table

import ldfmu
from ldfmu.weather import read_weather

MIAMI = read_weather(None)
TOTALS = (
    *("operating_hours", "water_removed_kg", "wheel_water_kg", "regeneration_heat_kWh", "solar_heat_kWh"),
    *("total_electricity_kWh", "co2_kg", "running_cost", "yardstick_running_cost"),
)
ANNUAL = ("capital_cost", "annual_cost", "yardstick_annual_cost")
NO_RANGES = {"transfer_uncertainty": 1, "price_uncertainty": 0}


def timed_case(system, seed):
    """With all that depends on the clock and the calendar, but for weekdays, which move with the year."""
    case = {"schedule_start": 7, "schedule_end": 19, "price_demand": 15} | drawn_case(system, seed)
    case.pop("tariff", None)
    if system == "storage":  # what a first charge spares is priced, but is not in the totals of heat
        case["storage_hours"] = min(case.get("storage_hours", 8), 4)
    return case | ({"solar_area": round(100 * case["air_in_m_flow"])} if system != "heat_pump" else {})


def after_rounding(case):
    """How far rounded inputs may move a total. They tip a plan's choice between hours of nearly one cost."""
    return 1e-3 if "charging" in case else 1e-4


def figures(summary, years=1):
    return {key: summary[key] / years for key in TOTALS} | {key: summary[key] for key in ANNUAL}


@seeds(1, 2)
def test_totals_do_not_depend_on_the_first_day_the_zone_the_stamps_or_the_file(system, seed, tmp_path):
    import pandas

    case, rng = timed_case(system, seed) | NO_RANGES, random.Random(seed)
    expected = figures(ldfmu.run(case, via="direct").summary)
    forms = [
        {"first_hour": 24 * rng.randint(100, 300), "stamp": "middle"},
        {"stamp": "start"},
        {"first_hour": rng.randrange(8760), "in_utc": True},
    ]
    for form in forms:
        path = write_table(tmp_path / "year.csv", MIAMI, **form)
        site = {f"weather_{name}": getattr(MIAMI, name) for name in ("latitude", "longitude", "utc_offset")}
        weather, keys = (pandas.read_csv(path, comment="#"), site) if "in_utc" in form else (path, {})
        found = figures(ldfmu.run(case | keys, weather, via="direct").summary)
        # The first charge and the empty solar tank meet another season, which is worth a few hours.
        assert found == approx(expected, rel=5e-3 if "first_hour" in form else after_rounding(case)), form


@seeds(0, 1)
def test_two_equal_years_give_the_annual_figures_and_ranges_of_one(system, seed, tmp_path):
    case = timed_case(system, seed)
    case.pop("charging", None)  # a dozen years of plans would take half a minute
    one, two = (
        ldfmu.run(case, write_table(tmp_path / "years.csv", MIAMI, years=count), via="direct").summary
        for count in (1, 2)
    )
    assert figures(two, years=2) == approx(figures(one), rel=5e-3)
    assert two["cheaper"] == one["cheaper"] and two["sizes"] == approx(one["sizes"], rel=0.02)
    assert two["ranges"]["annual_saving"] == approx(
        one["ranges"]["annual_saving"], abs=5e-3 * one["annual_cost"]
    )
    for key in ("contactor_volume_m3", "capital_cost"):
        assert two["ranges"][key] == approx(one["ranges"][key], rel=0.01)


def test_the_sun_of_a_third_year_is_that_of_the_first(tmp_path):
    case = {"solar_area": 50, "solar_storage": 0} | NO_RANGES
    path = write_table(tmp_path / "years.csv", MIAMI, years=3)
    first, _, third = ldfmu.run(case, path, via="direct").hourly["Q_solar_W"].reshape(3, -1).sum(axis=1)
    assert third == approx(first, rel=1e-3) and first > 50 * 600e3


FOOT = 0.3048
INCH_POUND = {
    "air_in_m_flow": lambda flow: f"{flow / 1.2 / FOOT**3 * 60:.6f} cfm",
    "w_set": lambda w: f"{7000 * w:.6f} gr/lb",
    "solar_area": lambda area: f"{area / FOOT**2:.6f} ft2",
    "price_electricity": lambda price: f"{price * 1e3:.6f} /MWh",
    **dict.fromkeys(
        ("supply_T", "hot_water_T", "cooling_water_T"), lambda T: f"{32 + 1.8 * (T - CELSIUS):.6f} degF"
    ),
}


@seeds(2, 3)
def test_a_case_in_inch_pound_units_is_the_same_case(system, seed, short_year):
    case = drawn_case(system, seed) | NO_RANGES
    written = {key: INCH_POUND[key](value) if key in INCH_POUND else value for key, value in case.items()}
    si, ip = (
        ldfmu.run(case, short_year, via="direct"),
        ldfmu.run(written, short_year, via="direct", units="IP"),
    )
    assert ip.summary["sizes"] == approx(si.summary["sizes"], rel=1e-6)
    assert figures(ip.summary) == approx(figures(si.summary), rel=after_rounding(case))
