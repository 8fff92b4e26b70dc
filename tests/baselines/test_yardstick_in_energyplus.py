"""The yardstick's year against the same plant in EnergyPlus. `pytest -s` prints the figures."""

from pathlib import Path

import jinja2
import psychrolib
import pytest
from pytest import approx
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.energyplus_host.database import Database
from ldfmu.weather import read_weather

KWH = 3.6e6  # J
ELECTRICITY = {
    "compressor_kWh": ["Chiller Electricity Energy"],
    "tower_kWh": ["Cooling Tower Fan Electricity Energy", "Pump Electricity Energy"],
    "fan": ["Fan Electricity Energy"],
}
ENERGY = ELECTRICITY | {
    "cooling_kWh": ["Cooling Coil Total Cooling Energy"],
    "fuel_kWh": ["Heating Coil NaturalGas Energy"],
}
WATER = "Cooling Tower Make Up Water Volume"


@pytest.mark.slow
@pytest.mark.parametrize("city", ["Miami", "Chicago"])
def test_the_year_agrees_within_five_per_cent(buildings, energyplus_data, reference_rows, tmp_path, city):
    (weather,) = (energyplus_data / "weather").glob(f"*{city}*.epw")
    # A constant-volume fan has one pressure rise, and a gas coil recovers nothing.
    case = {"yardstick_reheat": "heat_source", "yardstick_dry_dp": 200, "transfer_uncertainty": 1}
    summary = ldfmu.run(case, weather, via="direct").summary
    ours = {key.removeprefix("yardstick_"): v for key, v in summary.items() if key.startswith("yardstick_")}
    peak = 1e3 * ours["peak_chiller_kW"]
    text = jinja2.Template(Path(__file__).with_name("yardstick.idf.jinja").read_text("utf-8")).render(
        air=psychrolib.GetDryAirVolume(
            20.0, psychrolib.GetStandardAtmPressure(read_weather(weather).elevation)
        ),
        capacity=peak,
        chilled=peak / 4.186e6 / 5.0,
        condenser=peak * (1.0 + 1.0 / 4.69) / 4.186e6 / 5.6,
        curves=[row for row in reference_rows("chiller_curves_ashrae901_appJ.csv") if "water" in row["set"]],
        outputs=[WATER, *(name for names in ENERGY.values() for name in names)],
    )
    (tmp_path / "in.idf").write_text(text, encoding="utf-8")
    (tmp_path / "in.epw").write_bytes(weather.read_bytes())
    with Database(buildings.run_stock(tmp_path)) as database:
        totals = database.totals()
    theirs = {key: sum(totals[name] for name in names) / KWH for key, names in ENERGY.items()}
    theirs["total_electricity_kWh"] = sum(theirs[key] for key in ELECTRICITY)
    theirs["tower_water_m3"] = totals[WATER]
    theirs["running_cost"] = (
        0.13 * theirs["total_electricity_kWh"] + 0.04 * theirs["fuel_kWh"] + 2.5 * totals[WATER]
    )
    del theirs["fan"]
    print(city, {key: f"{ours[key]:,.0f} against {value:,.0f}" for key, value in theirs.items()})
    assert {key: ours[key] for key in theirs} == approx(theirs, rel=0.05)
