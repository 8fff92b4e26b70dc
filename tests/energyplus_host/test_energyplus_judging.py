"""A building is judged by the modeller's own limit and prices, and is doubted first."""

import json

import numpy as np
import pytest
from pytest import approx
from support.buildings import DINING, ONE_DAY, meters, remove, reported
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.energyplus_host.design_days import design_days
from ldfmu.energyplus_host.engine import find_engine
from ldfmu.energyplus_host.intake import open_model
from ldfmu.energyplus_host.periods import Calendar, times_through
from ldfmu.energyplus_host.results import read_run, request_results
from ldfmu.weather import read_weather

slow = pytest.mark.slow


def judged(buildings, folder, text="", case=None, edit=None, periods=ONE_DAY, **options):
    model = buildings.restaurant(folder / "model.idf", text, edit=edit, periods=periods)
    return ldfmu.energyplus(model, buildings.miami, DINING, case, folder, **options)


def counted_above(folder, limit):
    humidity, people = (
        reported(folder, "DINING", f"Zone {what}")
        for what in ("Air Relative Humidity", "People Occupant Count")
    )
    return int(((humidity > limit) & (people > 0)).sum())


OWN_HUMIDISTAT = """Schedule:Constant, Damp, , 72; Schedule:Constant, Dry, , 30;
    ZoneControl:Humidistat, Own, Dining, Dry{};"""


@slow
@pytest.mark.parametrize(
    ("text", "humidistat", "limit", "source", "words"),
    [
        (OWN_HUMIDISTAT.format(", Damp"), 68, 68.0, "humidistat", "the humidistat that was asked for"),
        (OWN_HUMIDISTAT.format(", Damp"), None, 72.0, "model", "from its own humidistats"),
        (OWN_HUMIDISTAT.format(""), None, 60.0, "default", "neither the command nor the model"),
    ],
    ids=["asked for", "the model's", "one that only humidifies"],
)
def test_humid_hours_are_those_above_the_limit_that_was_asked_for(
    buildings, tmp_path, text, humidistat, limit, source, words
):
    summary = judged(buildings, tmp_path, text, {"system": "heat_pump"}, humidistat=humidistat)
    assert (summary["humidity_limit_rh"], summary["humidity_limit_source"]) == (limit, source)
    for name, folder in (("as_is", "before"), ("desiccant", "after")):
        run, above = (
            summary["compared"][name],
            counted_above(tmp_path / folder, limit + 0.5 * (source == "model")),
        )
        assert run["occupied_hours_above_limit"] == above
        assert run["occupied_hours_above_limit_by_zone"] == {"Dining": above}
        assert run["occupied_hours_above_60_rh"] == counted_above(tmp_path / folder, 60.0)
    if humidistat:
        assert run["occupied_hours_above_limit"] <= 1 < 10 < run["occupied_hours_above_60_rh"]
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script")[0]
    assert words in page and "heat-pump unit" in page and "Compressor, fans, pumps" in page
    assert "overcooling and reheat" not in page.partition("Assumptions")[0] and "Yardstick" not in page


@slow
def test_a_price_or_a_quotation_that_the_case_gives_counts(buildings, tmp_path):
    case = {
        "price_electricity": 0.4,
        "price_demand": 3,
        "installed_cost": 5e4,
        "overcooling_installed_cost": 2e4,
    }
    summary = judged(buildings, tmp_path, case=case)
    for run, quoted in zip(summary["compared"].values(), (0.0, 2e4, 5e4), strict=True):
        by_hand = 0.4 * run["electricity_kWh"] + 3.0 * run["peak_electricity_kW"]
        assert run["running_costs"]["Electricity"] == approx(by_hand)
        assert run["priced_by_tariffs"] == ["NaturalGas"]
        per_kW = sum(ldfmu.load_case()[f"capital_{part}"] for part in ("coil", "chiller"))
        assert run["capital_cost"] == approx(quoted - per_kW * run["cooling_capacity_saved_kW"])
    assert any("The case gives price_electricity" in caution for caution in summary["cautions"])


def flat_tariff(name, meter, energy, demand=0.0, fixed=0.0, counted_in="kWh"):
    return f"""UtilityCost:Tariff, {name}, {meter}, {counted_in}, , , , , , FullHour, {fixed};
        UtilityCost:Charge:Simple, {name} Energy, {name}, totalEnergy, Annual, EnergyCharges, {energy};
        UtilityCost:Charge:Simple, {name} Demand, {name}, totalDemand, Annual, DemandCharges, {demand};"""


def without_tariffs(model):
    remove(model, "UtilityCost")


@slow
def test_energy_on_a_sub_meter_is_priced_once(buildings, tmp_path):
    text = flat_tariff("Tenant", "Electricity:Building", 0.5) + flat_tariff("Fans", "Fans:Electricity", 0.3)
    text += flat_tariff("Lights", "InteriorLights:Electricity", 9.0)  # which the tenant's meter holds too
    summary = judged(buildings, tmp_path, text, edit=without_tariffs)
    kWh = {name: total / 3.6e6 for name, total in meters(tmp_path / "after").items()}
    rest = kWh["Electricity:Facility"] - kWh["Electricity:Building"] - kWh["Fans:Electricity"]
    by_hand = 0.5 * kWh["Electricity:Building"] + 0.3 * kWh["Fans:Electricity"] + 0.13 * rest
    costs = summary["compared"]["desiccant"]["running_costs"]
    assert costs["Electricity"] == approx(by_hand, rel=1e-3) and len(costs) == 3 and rest > 50.0
    assert any("INTERIORLIGHTS:ELECTRICITY is left out" in caution for caution in summary["cautions"])


@slow
def test_two_years_are_billed_twice_over(buildings, tmp_path):
    def two_coarse_years(model):
        without_tariffs(model)
        model["Timestep"].first().number_of_timesteps_per_hour = 1
        dates = {"begin_day_of_month": 1, "end_day_of_month": 31, "begin_year": 2021, "end_year": 2022}
        model.add("RunPeriod", "Both", dates, begin_month=1, end_month=12)

    text = flat_tariff("Power", "Electricity:Facility", 0.1, 20.0, 50.0)
    text += flat_tariff("Gas", "NaturalGas:Facility", 1.2, counted_in="Therm")
    path = buildings.restaurant(tmp_path / "model.idf", text, edit=two_coarse_years, periods=())
    model = open_model(path, None, "api").model()
    model.use_weather()
    request_results(model, {"Dining": 60.0})
    (tmp_path / "in.idf").write_text(model.files(tmp_path)[tmp_path / "in.idf"], encoding="utf-8")
    (tmp_path / "in.epw").write_bytes(buildings.miami.read_bytes())
    find_engine(None).run(tmp_path, "two years")
    run = read_run(tmp_path, ["Dining"], years=times_through(model))
    kW = run.rates["Electricity"] / 1e3
    peaks = sum(kW[run.calendar.month == month].max() for month in range(1, 13))
    assert {bill.resource: bill.cost for bill in run.bills} == {
        "ELECTRICITY": approx(0.1 * kW.sum() + 2 * (20.0 * peaks + 600.0), rel=1e-3),
        "NATURALGAS": approx(1.2 * run.rates["NaturalGas"].sum() / 29307.1, rel=1e-3),
    }
    assert (len(kW), run.calendar.weekday[0], run.calendar.weekday[-1]) == (17520, 4, 5)


@pytest.mark.parametrize(
    ("periods", "times"),
    [
        ("1, 1, , 12, 31", 1),
        ("7, 1, , 6, 30", 1),
        ("7, 1, 2020, 6, 30, 2023", 3),
        ("1, 1, 2021, 6, 30, 2022", None),
        ("7, 1, , 7, 15; RunPeriod, Other, 7, 16, , 7, 31", 1),
        ("7, 1, , 7, 15; RunPeriod, Other, 7, 15, , 7, 31", None),
    ],
)
def test_the_passes_through_the_year_are_counted(buildings, tmp_path, periods, times):
    (tmp_path / "model.idf").write_text(f"Version, 25.2; RunPeriod, One, {periods};")
    assert times_through(open_model(tmp_path / "model.idf", None, "api").model()) == times


def test_two_run_periods_keep_their_weekdays():
    days = [(2, 28, 4), (2, 29, 5), (7, 3, 2)]  # a Friday, a Saturday and a Wednesday
    calendar = Calendar(*np.repeat(days, 24, axis=0).T)
    hours = calendar.laid_on(read_weather(None))
    assert ((hours.first_weekday + (hours.time[::24] // 86400)) % 7).tolist() == [4, 5, 2]
    assert calendar.hour_of_year()[[0, 25, 48]].tolist() == [58 * 24, 59 * 24 + 1, 184 * 24]


@pytest.mark.parametrize("city", ["FL_Miami", "IL_Chicago", "AZ_Phoenix"])
def test_design_days_from_a_year_are_near_ashraes(energyplus_data, city):
    (path,) = (energyplus_data / "weather").glob(f"USA_{city}*.epw")
    header = path.read_text(encoding="latin-1").splitlines()[1].split(",")
    heating, cooling = (header[header.index(part) + 1 :] for part in ("Heating", "Cooling"))
    cold, hot, wet, humid = design_days(read_weather(path)).values()
    dry_bulb, humidity = "maximum_dry_bulb_temperature", "wetbulb_or_dewpoint_at_maximum_dry_bulb"
    # Theirs are of some twenty years, and a typical year lacks the extremes.
    ours = hot[dry_bulb], hot[humidity], wet[humidity], humid[humidity]
    assert ours == approx([float(cooling[at]) for at in (2, 3, 8, 16)], abs=1.5)
    assert cold[dry_bulb] == approx(float(heating[1]), abs=3.0)


@slow
def test_a_moved_model_can_be_sized_for_its_new_weather(buildings, tmp_path):
    summary = judged(buildings, tmp_path, design_days="weather")
    assert not any("far from the weather" in caution for caution in summary["cautions"])
    assert "The design days are from the weather" in (tmp_path / "changes.txt").read_text(encoding="utf-8")
    text = (tmp_path / "sizing" / "eplusout.eio").read_text(errors="replace")
    assert "WEATHER COOLING 0.4% DP=>MDB" in text and "CHICAGO ANN" not in text


@slow
def test_a_plant_that_does_not_balance_is_said_first_and_gets_no_verdict(buildings, reference, tmp_path):
    model = buildings.two_days_of(
        reference / "models" / "5ZoneAirCooled.idf", tmp_path / "model.idf", ONE_DAY[0]
    )
    sound = ldfmu.energyplus(model, buildings.miami, out=tmp_path / "sound")
    assert sound["failed_checks"] == [] and sound["plant_balances"]
    # The chiller is never on, and yet Erl holds its water cold.
    model.write_text(
        model.read_text(encoding="utf-8")
        + """EnergyManagementSystem:Actuator, Off, Central Chiller,
            Plant Component Chiller:Electric, On/Off Supervisory;
        EnergyManagementSystem:ProgramCallingManager, Always, InsideHVACSystemIterationLoop, Stop;
        EnergyManagementSystem:Program, Stop, SET Off = 0;""",
        encoding="utf-8",
    )
    document = open_model(model, None, "api").model()
    document.named("PlantLoop", "Chilled Water Loop").plant_loop_volume = 1e5  # a lake, which stays cold
    model.write_text(document.files(tmp_path)[tmp_path / "in.idf"], encoding="utf-8")
    summary = ldfmu.energyplus(model, buildings.miami, out=tmp_path)
    assert "'Chilled Water Loop' does not balance as it is" in summary["cautions"][0]
    assert summary["verdict"].startswith("There is no verdict") and summary["cheaper"] is None
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("does not balance as it is") < page.index("There is no verdict")


@slow
def test_sides_that_do_not_dry_alike_fail_a_check(buildings, tmp_path):
    summary = judged(buildings, tmp_path, case={"heat_available": "4 kW"})
    water, zone = summary["failed_checks"]
    assert "do not dry alike" in water and "more humid than with overcooling" in zone
    assert summary["cautions"][:2] == summary["failed_checks"]


@slow
def test_the_route_fmu_gives_the_same_summary_and_report(buildings, tmp_path):
    periods, case = (*ONE_DAY, ("May", 5, 6, 7)), {"heat_available": "25 kW"}
    (tmp_path / "fmu").mkdir()
    api = judged(buildings, tmp_path, case=case, periods=periods)
    fmu = judged(buildings, tmp_path / "fmu", case=case, periods=periods, route="fmu")
    assert fmu == json.loads((tmp_path / "fmu" / "summary.json").read_text(encoding="utf-8"))
    assert fmu.keys() - api.keys() == {"models", "platforms", "models_to_compare"} and api.keys() < fmu.keys()
    assert fmu["hours"] == api["hours"] == 72
    for key in ("electricity_kWh", "fuel_kWh", "running_cost", "capital_cost", "occupied_hours"):
        for run, tolerance in (("as_is", 1e-3), ("desiccant", 0.02)):
            assert fmu["compared"][run][key] == approx(api["compared"][run][key], rel=tolerance)
    assert fmu["unmet_hours"] == approx(api["unmet_hours"], abs=3.0) and api["unmet_hours"] > 10.0
    assert fmu["status_hours"].keys() == api["status_hours"].keys() and fmu["failed_steps"] == 0
    assert fmu["verdict"] in (tmp_path / "fmu" / "report.html").read_text(encoding="utf-8")
