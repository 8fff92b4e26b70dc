"""Tariffs, quotations and baselines in sweeps, searches and buildings."""

import pytest
from pytest import approx
from support.tariffs import EXAMPLE, demand, write_tariff
from support.weather_files import epw_rows, epw_text

import ldfmu
from ldfmu import InputError
from ldfmu.baselines.registry import BASELINES
from ldfmu.study.sizing import sized_case
from ldfmu.sweeps import task
from ldfmu.sweeps.grid import grid_of

pytestmark = pytest.mark.usefixtures("one_copy_of_ldfmu")


def test_tariffs_are_swept_by_file_and_an_edited_one_is_run_again(tmp_path):
    (weather := tmp_path / "site.epw").write_text(epw_text(epw_rows()))
    files = [write_tariff(tmp_path, demand(rate), f"rate{rate}.json") for rate in (1, 2)]

    def costs(values):
        table = ldfmu.sweep(None, {"tariff": values}, weather, tmp_path / "out", jobs=1)
        assert table["tariff"] == list(map(str, files)) and "bill" not in table and "cheapest" not in table
        return table["running_cost"], table["peak_electricity_kW"][0]

    (first, second), peak = costs(f"{files[0]}, {files[1]}")
    assert second - first == approx(peak)
    write_tariff(tmp_path, demand(7), files[1].name)
    assert costs(str(tmp_path / "rate*.json"))[0] == approx([first, first + 6 * peak])


def test_a_row_has_each_listed_baseline_and_the_cheapest_plant():
    case = ldfmu.load_case(
        {"baselines": ["overcooling", "dx"], "tariff": EXAMPLE, "overcooling_installed_cost": 1e7}
    )
    row = task.row_of(case, case.read_weather())
    assert row["overcooling_annual_cost"] == row["yardstick_annual_cost"] > row["annual_cost"]
    assert row["dx_fit_for_duty"] and row["dx_annual_cost"] < row["annual_cost"] and row["cheapest"] == "dx"


@pytest.mark.parametrize(
    ("case", "key", "words"),
    [
        ({"tariff": EXAMPLE}, "price_electricity", "the tariff time_of_use_tariff.json replaces it"),
        ({"tariff": EXAMPLE}, "price_demand", "replaces it"),
        ({"installed_cost": 0}, "exchanger_UA", "installed_cost is the price of one plant"),
        ({"installed_cost": 1e4}, "cooling_water_m_flow", "sized anew for each cooling_water_m_flow"),
        ({"overcooling_installed_cost": 1e4}, "air_in_m_flow", "overcooling_installed_cost is the price"),
    ],
)
def test_a_key_that_is_held_cannot_be_swept_or_optimised(case, key, words):
    for door in (ldfmu.sweep, ldfmu.optimise):
        with pytest.raises(InputError, match=words):
            door(case, {key: [1, 2]}, jobs=1)


def test_the_same_holds_for_the_default_search_and_where_the_holder_is_itself_varied():
    with pytest.raises(InputError, match="price of one plant"):
        ldfmu.optimise({"installed_cost": 1e4}, jobs=1)
    with pytest.raises(InputError, match="price of one plant"):
        ldfmu.sweep(None, {"installed_cost": [1, 2], "solar_area": [0, 9]}, jobs=1)
    with pytest.raises(InputError, match="replaces it"):
        ldfmu.sweep(None, {"price_demand": [1, 2], "tariff": [EXAMPLE]}, jobs=1)


def test_a_quoted_plant_can_be_tried_at_other_prices_and_once_sized_in_other_conditions():
    quoted = ldfmu.load_case({"installed_cost": 1e4})
    assert len(grid_of(quoted, {"price_fuel": [0, 1], "installed_cost": [1, 2]}, None)) == 4
    assert len(grid_of(sized_case(quoted), {"hot_water_T": [340, 350]}, None)) == 2
    assert (
        len(grid_of(ldfmu.load_case({"overcooling_installed_cost": 1}), {"exchanger_UA": [1, 2]}, None)) == 2
    )


@pytest.mark.parametrize(
    "entries",
    [
        {"building_electricity": 5},
        {"exhaust_recovery": 0.7, "precool_T": 290},
        {"exhaust_recovery": 0.7, "evaporative_cooler": "dew_point"},
        {"regenerator_recovery": 0.5, "baselines": ["solid_wheel"]},
    ],
)
def test_a_building_refuses_by_name_what_it_cannot_apply(entries):
    with pytest.raises(InputError, match=f"does not take {next(iter(entries))}[; ]"):
        ldfmu.energyplus("building.idf", case=entries)


def test_a_building_refuses_a_baseline_that_it_cannot_model(monkeypatch):
    monkeypatch.setattr(BASELINES["dx"], "in_energyplus", False)
    with pytest.raises(InputError, match="cannot model the baseline dx"):
        ldfmu.energyplus("building.idf", case={"baselines": ["overcooling", "dx"]})


def day_of(folder, heading, values):
    (path := folder / "day.csv").write_text("\n".join([heading, *map(str, values)]))
    return path


def test_a_sweep_follows_hourly_co2_and_its_key_follows_the_file(tmp_path):
    (weather := tmp_path / "site.epw").write_text(epw_text(epw_rows()))
    keys = set()
    for factors in ([1] * 6 + [0] * 18, [0] * 6 + [1] * 18):
        case = ldfmu.load_case({"profiles": day_of(tmp_path, "co2_electricity (kg/kWh)", factors)})
        [point] = grid = grid_of(case, {"co2_fuel": [0]}, weather)
        row = task.row_of(point.case, grid.weather_of(point.site))
        hourly = ldfmu.run(point.case.changed({"transfer_uncertainty": 1}), weather, via="direct").hourly
        assert row["co2_kg"] == approx(hourly["P_total_W"] @ (factors * 3) / 1e3)
        keys.add(point.key)
    assert len(keys) == 2


def test_what_a_profile_gives_is_neither_varied_nor_billed_twice_nor_dropped(tmp_path):
    case = {"profiles": day_of(tmp_path, "price_electricity (USD/kWh)", [0.1, 0.2] * 12)}
    for door in (ldfmu.sweep, ldfmu.optimise):
        with pytest.raises(InputError, match=r"the profile day\.csv replaces it"):
            door(case, {"price_electricity": [1, 2]}, jobs=1)
    with pytest.raises(InputError, match="both give price_electricity"):
        ldfmu.load_case(case | {"tariff": EXAMPLE})
    with pytest.raises(InputError, match="both give price_electricity"):
        ldfmu.sweep(case, {"tariff": [EXAMPLE]}, jobs=1)
    with pytest.raises(InputError, match="does not take profiles"):
        ldfmu.energyplus("building.idf", case=case)
