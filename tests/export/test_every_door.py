"""The heat-pump unit with a custom desiccant, both wheels and exhaust air, through each kind of export."""

from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.ssp.simulation import simulate_ssp
from fmpy.validation import validate_fmu
from pytest import approx
from support.compilers import need_compiler
from support.openmodelica import read_result
from support.weather_files import part_of

import ldfmu
from ldfmu.machine.duty import steady_state
from ldfmu.study.run import run_through

CASE = {"system": "heat_pump", "desiccant_table": Path(__file__).parents[2] / "examples/lithium_chloride.csv"}
CASE |= {
    "regeneration_air": "exhaust",
    "exhaust_recovery": 0.4,
    "regenerator_recovery": 0.3,
    "refrigerant": "R290",
}
TOTALS, DAY = ("M_water", "M_evaporated", "E_electric", "E_compressor"), 86400.0


@pytest.fixture(scope="module")
def year():
    return ldfmu.run(CASE | {"transfer_uncertainty": 1}, via="direct")


@pytest.fixture(scope="module")
def built(tmp_path_factory, missing):
    need_compiler(missing)
    ldfmu.build(CASE, folder := tmp_path_factory.mktemp("built"), ssp=True, modelica=True)
    return folder


def test_the_python_unit_and_its_components(year):
    week = part_of(year.weather, 0, 7)
    fmu, wired = (run_through(year.case, week, via=via, study=False).summary for via in ("fmu", "components"))
    assert fmu["electricity_kWh"] == approx(year.hourly["P_electric_W"][:168].sum() / 1e3, rel=1e-12)
    assert wired["total_electricity_kWh"] == approx(fmu["total_electricity_kWh"], rel=2e-3)
    assert wired["energy_balance_error"] < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
def test_the_standalone_unit(year, built, interface):
    assert [validate_fmu(str(path)) for path in built.glob("*.fmu")] == [[]] * 6
    end = fmpy.simulate_fmu(
        built / "HeatPumpLDCS.fmu", stop_time=DAY, output_interval=3600, fmi_type=interface
    )[-1]
    core = steady_state(year.case.system.unit, year.case.starts, DAY)
    assert [end[name] for name in TOTALS] == approx([core[name] for name in TOTALS], rel=1e-3)


@pytest.mark.slow
def test_the_ssp(year, built):
    result = simulate_ssp(str(built / "HeatPumpLDCS.ssp"), stop_time=3600.0, step_size=2.0)
    core = steady_state(year.case.system.unit, year.case.starts, 3600.0)
    assert [result[name][-1] for name in TOTALS] == approx([core[name] for name in TOTALS], rel=0.01)


@pytest.mark.slow
def test_the_modelica_package(year, built, openmodelica, tmp_path):
    days = 'stopTime=864000, numberOfIntervals=240, method="cvode"'
    script = "".join(
        f'simulate(LiquidDesiccant.Examples.{name}, {days}, fileNamePrefix="{name}");'
        for name in ("Year", "Room")
    )
    openmodelica.script(script, tmp_path, load=[built / "LiquidDesiccant/package.mo"])
    signals, room = (read_result(tmp_path / f"{name}_res.mat") for name in ("Year", "Room"))
    assert signals["machine.E_electric"][-1] == approx(
        3600.0 * year.hourly["P_electric_W"][:240].sum(), rel=1e-3
    )
    drying = room["machine.water_removed"] > 0.002
    assert (
        np.median(room["machine.air_out_w"][drying]) == approx(0.009)
        and room["machine.E_compressor"][-1] > 0.0
    )
