"""A machine that the package has never heard of goes through every door."""

import dataclasses
import json
import os
import subprocess
import sys
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from pytest import approx
from support.buildings import buildings as buildings
from support.toy_system import STILL_ENERGY, TOY

import ldfmu
from ldfmu.energyplus_host.results import unit_results
from ldfmu.export.native.toolchain import own_platform
from ldfmu.systems import registry
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.variables import protocol
from ldfmu.weather import read_weather

CASE = {"system": "toy", "air_in_m_flow": 2.0, "w_set": 0.01}
MIAMI = read_weather(None)
LOAD = 2.0 * np.maximum(MIAMI.w - 0.01, 0.0).sum() * 3600.0  # kg, if every hour meets the set point


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(registry, "SYSTEMS", dict(registry.SYSTEMS))
    registry.register(TOY)


@pytest.mark.parametrize("via", ["fmu", "direct"])
def test_it_runs_a_year(via, tmp_path):
    summary = ldfmu.run(CASE, out=tmp_path, via=via).summary
    assert (summary["hours"], summary["unmet_hours"], summary["failed_steps"]) == (8760, 0, 0)
    assert summary["water_removed_kg"] == approx(LOAD, rel=1e-6)
    assert summary["electricity_kWh"] == approx(LOAD * STILL_ENERGY / 3.6e6, rel=1e-3)
    assert max(summary[f"{name}_balance_error"] for name in ("water", "salt", "energy")) < 1e-9
    assert summary["capital_costs"]["contactors"] == 2.0 * 6000.0
    assert "still_duty" in (tmp_path / "hourly.csv").read_text().partition("\n")[0]
    assert "Most water that the still drives off" in (tmp_path / "report.html").read_text("utf-8")
    again = ldfmu.load_case(tmp_path / "sized_case.toml")
    assert (again.system, again["sump_mass"]) == (TOY, 400.0)


@pytest.mark.parametrize("standalone", [False, True])
def test_it_builds_as_an_fmu_that_fmpy_steps_through_a_year(standalone, tmp_path, missing):
    if own_platform() not in ("linux64", "win64"):
        missing("pythonfmu has no library for this platform")
    [path] = ldfmu.build(CASE, tmp_path, standalone=standalone)
    assert path.name == "Toy.fmu" and validate_fmu(str(path)) == []
    weather = {"air_in_T": MIAMI.T, "air_in_w": MIAMI.w, "outdoor_T": MIAMI.T, "p": MIAMI.p}
    inputs = np.rec.fromarrays([MIAMI.time - MIAMI.time[0], *weather.values()], names=["time", *weather])
    rows = fmpy.simulate_fmu(
        str(path), stop_time=8760 * 3600, output_interval=3600, input=inputs, fmi_type="CoSimulation"
    )
    assert rows["M_water"][-1] == approx(LOAD, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ldfmu.load_case(CASE | {"exchanger_UA": 1}), "not a key of a case for the system toy"),
        (lambda: ldfmu.load_case({"casing_dp": 1}).changed(CASE), "'casing_dp' is not a key"),
        (lambda: ldfmu.run(CASE | {"solar_area": 5}), "the system toy takes none"),
        (lambda: ldfmu.run(CASE, via="components"), "component"),
        (lambda: ldfmu.build(CASE, ssp=True), "the system toy has no component FMUs"),
        (lambda: ldfmu.sweep(CASE, {"system": ["toy"]}), "system cannot be varied"),
    ],
)
def test_what_it_lacks_is_refused(call, message):
    with pytest.raises(ldfmu.InputError, match=message):
        call()


def test_a_missed_set_point_and_an_idle_setting_are_explained():
    small = ldfmu.run(CASE | {"still_capacity": 1e-3, "cooling_source": "tower"}, via="direct").summary
    assert "The sizes that the case gives fall short (still_capacity)" in small["unmet_cause"]
    assert "cooling_source has no effect with this system." in small["cautions"]
    assert (
        "This system is not enough" in ldfmu.run(CASE | {"w_set": 0.001}, via="direct").summary["unmet_cause"]
    )


def test_it_is_swept(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import json, ldfmu\n"
        "from ldfmu.systems.registry import register\n"
        "from support.toy_system import TOY\n"
        "register(TOY)\n"
        "if __name__ == '__main__':\n"
        f"    print(json.dumps(ldfmu.sweep({CASE}, {{'sump_mass': '300, 600 kg'}}, out='out', jobs=1)))\n"
    )
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]))
    printed = subprocess.check_output(
        [sys.executable, script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}
    )
    assert json.loads(printed)["water_removed_kg"] == approx([LOAD, LOAD], rel=1e-6)


@pytest.mark.slow
def test_it_dries_a_building_in_energyplus(buildings, tmp_path):
    model = buildings.shortened("QuickServiceRestaurant", tmp_path / "model.idf")
    arguments = model, buildings.miami, "PSZ-AC_1:1", {"system": "toy", "w_set": 0.011}
    ldfmu.energyplus(*arguments, out=tmp_path / "fmu", route="fmu", write_only=True)
    imported = unit_results(buildings.run_stock(tmp_path / "fmu"))
    assert imported["water_removed_kg"] == approx(imported["air_water_loss_kg"], rel=0.03)
    assert imported["water_removed_kg"] > 100.0 and imported["regeneration_heat_kWh"] == 0.0


def test_a_record_that_cannot_work_is_refused_at_once():
    with pytest.raises(ValueError, match="lacks x_regenerator"):
        dataclasses.replace(TOY, sumps=("dehumidifier", "regenerator"))
    with pytest.raises(ValueError, match="is taken"):
        registry.register(
            dataclasses.replace(TOY, name="other", unit=dataclasses.replace(TOY.unit, name="LDCS"))
        )


def failing_in_long_steps(system):
    """The steady state at the design point is one long step."""

    def kernel(values, action, duration):
        if duration > 3600.0:
            return protocol.error_code(protocol.NO_SOLUTION, 0)
        return system.unit.kernel_for(values)(values, action, duration)

    unit = dataclasses.replace(system.unit, name="Failing", kernel=kernel, choose_kernel=None)
    registry.register(dataclasses.replace(system, name=f"failing_{system.name}", unit=unit))
    return {"system": f"failing_{system.name}"}


def test_sizing_says_so_if_the_design_point_has_no_solution():
    with pytest.raises(ldfmu.SimulationError, match=r"cannot be sized, since .* found no solution"):
        ldfmu.run(failing_in_long_steps(HEAT_DRIVEN), via="direct")


def test_a_design_point_with_no_solution_is_not_read_as_drying_nothing(tmp_path):
    case = CASE | failing_in_long_steps(TOY) | {"still_capacity": 1e-3}
    summary = ldfmu.run(case, out=tmp_path, via="direct").summary
    assert summary["design_point"]["air_out_w"] is None and summary["design_point"]["air_in_w"] > 0.018
    assert "found no solution" in summary["cautions"][-1]
    assert "found no solution" in summary["unmet_cause"] and "at best" not in summary["unmet_cause"]
