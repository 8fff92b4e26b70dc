"""The storage machine through each kind of export, and in a building."""

import fmpy
import numpy as np
import pytest
from fmpy.ssp.simulation import simulate_ssp
from fmpy.validation import validate_fmu
from pytest import approx
from support.buildings import buildings as buildings
from support.buildings import severe_count
from support.compilers import need_compiler
from support.openmodelica import read_result
from support.weather_files import part_of, write_table

import ldfmu
from ldfmu.energyplus_host.results import unit_results
from ldfmu.machine.duty import steady_state
from ldfmu.weather import read_weather

pytestmark = pytest.mark.slow
TOTALS, HOUR = ("M_water", "M_evaporated", "E_heat", "E_cool", "E_electric"), 3600.0
CASE = {"system": "storage", "heat_source": "heat_pump", "charging": "cheapest", "price_demand": 15}
CASE |= {"schedule_start": 7, "schedule_end": 19, "transfer_uncertainty": 1}


@pytest.fixture(scope="module")
def built(tmp_path_factory, missing):
    """The folder, and the run of the same four days."""
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("built")
    case = CASE | {"weather": write_table(folder / "days.csv", part_of(read_weather(None), 0, 4))}
    ldfmu.build(case, folder, ssp=True, modelica=True)
    return folder, ldfmu.run(case, via="direct")


@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
def test_a_controller_of_the_users_own_charges_the_standalone_unit(built, interface):
    folder, run = built
    assert [validate_fmu(str(path)) for path in folder.glob("*.fmu")] == [[]] * 5
    signal = np.rec.fromarrays(
        [HOUR * np.array([0, 3, 3, 24]), [0.0, 0.0, 1.0, 1.0]], names=["time", "charge"]
    )
    found = fmpy.simulate_fmu(
        folder / "StorageLDCS.fmu",
        stop_time=6 * HOUR,
        output_interval=HOUR,
        input=signal,
        start_values={"air_in_w": 0.011},
        fmi_type=interface,
    )
    third = found[np.searchsorted(found["time"], 3 * HOUR - 1.0)]
    core = steady_state(run.case.system.unit, run.case.starts | {"charge": 0, "air_in_w": 0.011}, 3 * HOUR)
    assert third["state_of_charge"] == approx(core["state_of_charge"], abs=2e-3) and third["E_heat"] == 0.0
    assert third["state_of_charge"] + 0.02 < found["state_of_charge"][-1] < 1.0


def test_the_ssp(built):
    folder, run = built
    result = simulate_ssp(str(folder / "StorageLDCS.ssp"), stop_time=2 * HOUR, step_size=5.0)
    core = steady_state(run.case.system.unit, run.case.starts, 2 * HOUR)
    assert [result[name][-1] for name in TOTALS] == approx([core[name] for name in TOTALS], rel=0.01)


def test_the_modelica_package_follows_the_plan(built, openmodelica, tmp_path):
    folder, run = built
    days = 'stopTime=345600, numberOfIntervals=96, method="cvode"'
    script = "".join(
        f'simulate(LiquidDesiccant.Examples.{name}, {days}, fileNamePrefix="{name}");'
        for name in ("Year", "Room")
    )
    openmodelica.script(script, tmp_path, load=[folder / "LiquidDesiccant/package.mo"])
    signals, room = (read_result(tmp_path / f"{name}_res.mat") for name in ("Year", "Room"))
    assert signals["machine.E_heat"][-1] == approx(HOUR * run.hourly["Q_heat_W"].sum(), rel=5e-3)
    assert signals["machine.state_of_charge"].min() == approx(run.hourly["state_of_charge"].min(), abs=0.01)
    assert np.median(room["machine.air_out_w"][room["machine.water_removed"] > 0.002]) == approx(0.009)


def test_both_routes_of_energyplus(buildings, tmp_path):
    office = buildings.shortened("SmallOffice", tmp_path / "in.idf")
    arguments = office, buildings.miami, "PSZ-AC:1", {"system": "storage"}
    summary = ldfmu.energyplus(*arguments, out=tmp_path / "api")
    assert (
        severe_count(tmp_path / "api" / "after") == summary["failed_steps"] == 0
        and summary["unmet_hours"] < 1.0
    )
    assert summary["air_water_loss_kg"] == approx(summary["water_removed_kg"], rel=1e-3)
    assert 0.4 < summary["water_removed_kg"] * 2501.0 / HOUR / summary["regeneration_heat_kWh"] < 0.8
    ldfmu.energyplus(*arguments, out=tmp_path / "fmu", route="fmu", write_only=True)
    imported = unit_results(buildings.run_stock(tmp_path / "fmu"))
    for key in ("water_removed_kg", "air_water_loss_kg", "regeneration_heat_kWh"):
        assert imported[key] == approx(summary[key], rel=0.03)
