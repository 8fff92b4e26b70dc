"""A verdict says no more than is known, and each caution reaches every output once."""

import csv
import html
import json
import logging

import pytest
from pytest import approx
from support.weather_files import condensed, write_table

import ldfmu
from ldfmu.cli import main
from ldfmu.weather import read_weather

HEAT_PUMP = {"system": "heat_pump"}
WASTE_HEAT = {"heat_source": "waste_heat"}
THEATRE = {"air_in_m_flow": "6000 cfm", "w_set": "44.2 gr/lb", "supply_T": "70 degF"}


@pytest.fixture
def command(tmp_path, capsys):
    """Runs a command on a case, and returns what it printed, its summary and its report."""

    def run(case, *arguments, name="run"):
        (tmp_path / "case.toml").write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in case.items()))
        via = ["--via", "direct"] if name == "run" else ["--jobs", "1"]
        assert main([name, str(tmp_path / "case.toml"), "--out", str(tmp_path), *via, *arguments]) == 0
        summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
        report = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script>")[0]
        return capsys.readouterr().out, summary, html.unescape(report)

    return run


@pytest.fixture(scope="module")
def short_year(tmp_path_factory):
    return str(write_table(tmp_path_factory.mktemp("weather") / "short.csv", condensed(read_weather(None))))


def assert_no_rival(printed, summary, report, cause):
    assert summary["fit_for_duty"] and not summary["yardstick_fit_for_duty"]
    assert [summary[key] for key in ("cheaper", "payback_years", "break_even_heat_price")] == [None] * 3
    assert summary["ranges"]["annual_saving"] is None
    for text in (printed, report):
        assert "is unfit for this duty" in text and cause in text and "wins" not in text.replace(".wins", "")
    assert f"{summary['yardstick_annual_cost']:,.0f}" not in report and 'id="cost"' not in report


def test_a_dx_unit_has_the_limits_of_the_desiccants_compressor(command):
    case = HEAT_PUMP | {"w_set": "5 g/kg", "supply_T": "13 degC", "transfer_uncertainty": 1}
    printed, summary, report = command(case)
    assert_no_rival(printed, summary, report, "below least_evaporating_T")
    hourly = ldfmu.run(case, via="direct").hourly
    assert summary["yardstick_unmet_hours"] == (hourly["yardstick_evaporating_T_C"] < -5.0).sum() > 175
    printed, summary, _ = command(case | {"least_evaporating_T": "-10 degC"})
    assert summary["yardstick_fit_for_duty"] and "h the DX unit's wet coil evaporates below 0 °C" in printed


def test_a_coil_that_would_frost_is_no_rival(command):
    cold = {"w_set": "2 g/kg", "cooling_source": "chiller", "cooling_water_T": "7 degC"}
    assert_no_rival(*command(WASTE_HEAT | cold), "coil would frost")


def test_a_unit_that_misses_its_duty_is_unfit_and_wins_nothing(command, short_year):
    printed, summary, _ = command(WASTE_HEAT | {"heat_available": "5 kW"}, "--weather", short_year)
    assert "The unit is unfit for this duty" in printed and not summary["fit_for_duty"]
    table = ldfmu.sweep(WASTE_HEAT, {"heat_available": [5e3, 1e9]}, jobs=1)
    assert (table["fit_for_duty"], table["cheaper"]) == ([False, True], [None, "desiccant"])


def test_a_win_that_needs_good_packing_says_so(command):
    printed, summary, report = command(
        WASTE_HEAT | THEATRE | {"hot_water_T": "160 degF", "cooling_source": "tower"}
    )
    ranges = summary["ranges"]
    assert ranges["annual_saving"][0] > 0.0 and ranges["unmet_hours"][1] > 1000 and not ranges["fit_for_duty"]
    assert summary["cheaper"] == "neither" and "No one assumption" not in printed
    assert "wins only if its packing does as well as assumed" in printed
    assert "The transfer coefficients, which can turn the verdict" in report


@pytest.mark.parametrize(
    ("price", "words"),
    [
        (0.002, "The desiccant very likely wins"),
        (0.01, "It is too close to call"),
        (0.021, "The desiccant very likely loses"),
    ],
)
def test_a_range_that_lies_nearly_all_on_one_side_is_called(command, price, words):
    printed, summary, report = command(WASTE_HEAT | {"price_waste_heat": price})
    low, high = summary["ranges"]["annual_saving"]
    assert low < 0.0 < high and summary["cheaper"] == "neither" and words in printed and words in report


@pytest.mark.slow
def test_a_heat_pump_in_an_operating_theatre_is_not_beaten_by_its_own_sizes(command):
    case = HEAT_PUMP | THEATRE | {"w_set": "40 gr/lb"}
    _, summary, _ = command(case)
    other = ldfmu.run(case | {"regenerator_air_m_flow": 4.0}, via="direct").summary
    assert summary["total_electricity_kWh"] < min(other["total_electricity_kWh"], 323e3)
    assert summary["cheaper"] == other["cheaper"] == "neither"


def test_a_narrow_loss_that_one_size_overturns_is_no_loss(command):
    case = WASTE_HEAT | {"transfer_uncertainty": 1.01, "price_uncertainty": 0, "price_waste_heat": 0.0108}
    printed, summary, _ = command(case)
    better = summary["ranges"]["better_size"]
    assert summary["ranges"]["annual_saving"][1] < 0.0 and summary["cheaper"] == "neither"
    assert "The verdict hangs on the sizes" in printed and f"{better['key']} = " in printed
    changed = ldfmu.run(case | better["changes"], via="direct").summary
    assert summary["annual_cost"] - changed["annual_cost"] == approx(better["gain"], abs=1.0)
    assert changed["fit_for_duty"] and changed["ranges"]["annual_saving"][1] > 0.0


def test_a_win_that_hangs_on_reheat_says_so(command):
    case = WASTE_HEAT | {"cooling_source": "tower"}
    printed, summary, report = command(case)
    cold = summary["ranges"]["cold_supply"]
    assert summary["cheaper"] == "desiccant" and "No one assumption" not in printed
    assert all("The verdict hangs on the supply temperature" in text for text in (printed, report))
    printed, summary, _ = command(case | {"supply_T": cold["supply_T"]})
    assert summary["yardstick_annual_cost"] - summary["annual_cost"] == approx(cold["saving"])
    assert summary["cheaper"] == "neither" and "throws away" not in printed


def test_water_that_no_tower_makes_wins_no_sweep(tmp_path, caplog):
    with caplog.at_level(logging.WARNING):
        table = ldfmu.sweep(WASTE_HEAT, {"cooling_water_T": "14, 22, 30 degC"}, out=tmp_path, jobs=1)
    assert table["annual_cost"] == sorted(table["annual_cost"])
    assert (table["on_front"], table["cheaper"]) == ([False, False, True], [None, None, "desiccant"])
    assert "Case 1, and 1 more like it: The cooling water is held at 14 °C" in caplog.text
    with (tmp_path / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
        assert ["wet bulb" in row["cautions"] for row in csv.DictReader(file)] == [True, True, False]


def test_water_that_no_tower_makes_is_no_optimum(command, short_year, tmp_path):
    vary = ["--vary", "cooling_water_T=10:30 degC", "--runs", "40", "--weather", short_year]
    printed, summary, _ = command(WASTE_HEAT, *vary, name="optimise")
    assert summary["beyond_tower_hours"] <= 0.02 * summary["hours"]
    assert summary["optimum"]["varied"]["cooling_water_T"]["value"] > 273.15 + 27.0
    assert "no tower can make the cooling water" in printed
    assert summary["cautions"] and all(caution in printed for caution in summary["cautions"])
    assert "wet bulb" in (tmp_path / "designs.csv").read_text(encoding="utf-8")


def test_too_little_sun_is_cured_by_more_collector(short_year):
    case = {"solar_area": 40, "heat_available": 0, "schedule_start": 8, "schedule_end": 18}
    summary = ldfmu.run(case, short_year, via="direct").summary
    (remedy,) = (change for change in summary["unmet_remedies"] if "solar_area" in change)
    assert f"it takes solar_area = {remedy['solar_area']:g} m²" in summary["unmet_cause"]
    fit = [
        ldfmu.run(case | {"solar_area": share * remedy["solar_area"]}, short_year, via="direct").summary[
            "fit_for_duty"
        ]
        for share in (1.0, 0.9)
    ]
    assert fit == [True, False]


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"w_set": 0.02}], ids=["humid and warm", "only warm"])
def test_a_larger_compressor_is_large_enough_to_cool_the_air_too(short_year, more):
    case = HEAT_PUMP | more | {"compressor_capacity": "10 kW" if more else "20 kW"}
    summary = ldfmu.run(case, short_year, via="direct").summary
    assert summary["too_warm_hours"] > 0.02 * summary["hours"] and summary["unmet_remedies"]
    for remedy in summary["unmet_remedies"]:
        cured = ldfmu.run(case | remedy, short_year, via="direct").summary
        assert max(cured["too_warm_hours"], cured["unmet_hours"]) <= 0.02 * cured["hours"]


def test_hours_out_of_range_are_told_once(command, short_year):
    printed, summary, _ = command(HEAT_PUMP, "--weather", short_year)
    (note,) = (line for line in printed.splitlines() if f"n {summary['status_hours']['1']:g} h" in line)
    assert "a correlation is used outside the range" in note


@pytest.mark.parametrize(
    ("keys", "factors"),
    [
        ({}, [0.44, 10.0]),
        ({"transfer_uncertainty": 2}, [0.5, 2.0]),
        ({"dehumidifier_transfer_factor": 1.5, "regenerator_ntu": 1.5}, [0.5, 2.0]),
    ],
    ids=str,
)
def test_the_range_of_transfer_coefficients(short_year, keys, factors):
    assert ldfmu.run(keys, short_year, via="direct").summary["ranges"]["transfer_factors"] == factors


def test_a_small_part_and_a_heat_limit_are_cured_together(short_year):
    case = {"regenerator_air_m_flow": 0.1, "heat_available": "20 kW"}
    (remedy,) = ldfmu.run(case, short_year, via="direct").summary["unmet_remedies"]
    assert remedy.keys() == case.keys() and ldfmu.run(case | remedy, short_year).summary["fit_for_duty"]


def test_a_tower_that_runs_too_cold_is_not_replaced_by_a_chiller(energyplus_data):
    (chicago,) = energyplus_data.glob("weather/*Chicago*.epw")
    case = {
        "w_set": "6 g/kg",
        "cooling_source": "tower",
        "cooling_water_T": "20 degC",
        "location": "outdoors",
    }
    case |= {"heat_start": 22, "heat_end": 6, "schedule_start": 8, "schedule_end": 18}
    summary = ldfmu.run(case | {"schedule_first_month": "May", "schedule_last_month": "Sep"}, chicago).summary
    assert "could crystallise: it takes cooling_water_T" in summary["unmet_cause"], summary["unmet_cause"]
    assert not any("cooling_source" in remedy for remedy in summary["unmet_remedies"])


def test_a_remedy_names_the_months_that_lack_heat():
    summary = ldfmu.run({"heat_first_month": "Oct", "heat_last_month": "Apr"}, via="direct").summary
    assert "it takes heat at all hours, in every month." in summary["unmet_cause"]


def test_a_plant_that_burns_nothing_has_no_price_of_fuel_to_break_even_at():
    case = {"solar_area": 400, "heat_available": 0, "schedule_start": 8, "schedule_end": 18}
    summary = ldfmu.run(case | {"transfer_uncertainty": 1}, via="direct").summary
    assert summary["cheaper"] == "yardstick" and summary["break_even_heat_price"] is None


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"exhaust_recovery": 0.7, "exhaust_air_m_flow": 0.4},
            "exhaust_air_m_flow is 0.4 kg/s, against 1 kg/s",
        ),
        ({"exhaust_recovery": 0.7, "return_air_share": 1}, "wheel is paid for, but has no outdoor air"),
        ({"heat_start": 18, "heat_end": 8, "yardstick_reheat": "heat_source"}, "reheats with electricity"),
        ({"heat_start": 18, "heat_end": 8}, "buys it, as electricity whenever"),
        ({"location": "outdoors", "x_start": 0.45, "schedule_first_month": "Dec"}, "Sump heaters"),
    ],
    ids=str,
)
def test_what_would_mislead_is_printed(command, keys, words):
    assert words in command(keys | {"transfer_uncertainty": 1})[0]
