"""The pythonfmu units in FMPy."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu

import ldfmu
from ldfmu.export.archive import zipped
from ldfmu.hosts.fmu_back_end import python_units_load_here
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.variables import protocol

UNITS = {unit.name: unit for unit in HEAT_DRIVEN.units}
each_unit = pytest.mark.parametrize("name", UNITS)


@pytest.fixture(scope="module")
def fmus(tmp_path_factory, missing):
    if not python_units_load_here():
        missing("pythonfmu has no library for this platform")
    return {path.stem: path for path in ldfmu.build(out=tmp_path_factory.mktemp("fmus"))}


@each_unit
def test_valid_and_fully_described(fmus, name):
    assert validate_fmu(str(fmus[name])) == []
    for variable in fmpy.read_model_description(fmus[name]).modelVariables:
        assert variable.description
        assert variable.valueReference > 0
        assert float(variable.min) < float(variable.max) or variable.type == "Enumeration"
        assert variable.unit or variable.type != "Real"
    with zipfile.ZipFile(fmus[name]) as archive:
        assert {entry.compress_type for entry in archive.infolist()} == {zipfile.ZIP_DEFLATED}


@pytest.mark.slow
def test_one_process_survives_everything(fmus):
    script = Path(__file__).with_name("fmu_session.py")
    done = subprocess.run([sys.executable, script, fmus["LDCS"].parent], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, "survived"), done.stderr[-3000:]


def test_outputs_are_right_straight_after_initialisation(fmus):
    starts = {"sol_in_T": 295.0, "sol_in_x": 0.33, "sol_in_m_flow": 2.0, "flow": 2}
    declared = fmpy.read_model_description(fmus["Dehumidifier"]).modelVariables
    first = fmpy.simulate_fmu(fmus["Dehumidifier"], stop_time=1.0, start_values=starts)[0]
    expected = ldfmu.dehumidifier(**{v.name: float(v.start) for v in declared if v.start} | starts)
    assert {name: first[name] for name in expected} == expected


def test_the_components_start_at_the_loops_own_first_state(fmus):
    loop, plant = (fmpy.simulate_fmu(fmus[name], stop_time=1.0)[0] for name in ("LDCS", "BalanceOfPlant"))
    assert loop["Q_heat"] > 0.0
    for name in ("air_out_T", "air_out_w", "Q_heat", "Q_cool", "P_electric", "water_evaporated"):
        assert plant[name] == pytest.approx(loop[name], rel=1e-5)


def test_any_step_size_gives_the_same_day(fmus):
    ends = [fmpy.simulate_fmu(fmus["LDCS"], output_interval=step)[-1] for step in (20.0, 1234.5, 86400.0)]
    for name in ("M_water", "E_heat", "E_cool", "x_regenerator"):
        per_second = [end[name] / (end["time"] if name[0] != "x" else 1.0) for end in ends]
        assert per_second[1:] == pytest.approx([per_second[0]] * 2, rel=0.002)


def test_a_case_becomes_the_start_values(tmp_path):
    paths = ldfmu.build({"desiccant": "LiBr", "regenerator": {"height": "90 cm"}}, tmp_path)
    starts = {p.stem: {v.name: v.start for v in fmpy.read_model_description(p).modelVariables} for p in paths}
    assert {of_unit["desiccant"] for of_unit in starts.values()} == {"2"}
    assert float(starts["Regenerator"]["height"]) == float(starts["LDCS"]["regenerator_height"]) == 0.9
    assert float(starts["Dehumidifier"]["sol_in_x"]) > 0.45


@each_unit
def test_no_dependency_is_left_undeclared(name):
    unit, starts = UNITS[name], HEAT_DRIVEN.starts_by_unit({})[name]

    def outputs(changed=None):
        values = unit.start_values(starts)
        kernel = unit.kernel_for(values)
        assert kernel(values, protocol.INITIALISE, 0.0) == 0
        if changed:
            values[changed.reference] *= 0.99
        assert kernel(values, protocol.EVALUATE, 0.0) == 0
        return values

    unchanged = outputs()
    for variable in unit.having("input"):
        moved = outputs(variable) != unchanged
        for output in unit.having("output"):
            declared = output.depends_on is None or variable.name in output.depends_on
            assert declared or not moved[output.reference], (variable.name, output.name)


def test_a_unit_from_a_version_with_other_value_references_still_runs(fmus, tmp_path):
    with zipfile.ZipFile(io.BytesIO(fmus["LDCS"].read_bytes())) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    table = json.loads(entries["resources/variables.json"])
    older = {name: [place + 500, start] for name, (place, start) in table.items() if name != "casing_dp"}
    results = []
    for variables in (table, older):
        archive = zipped(entries | {"resources/variables.json": json.dumps(variables)})
        folder = fmpy.extract(io.BytesIO(archive), tmp_path / str(len(results)))
        loop = fmpy.instantiate_fmu(folder, fmpy.read_model_description(folder))
        loop.setupExperiment(startTime=0.0)
        loop.enterInitializationMode()
        loop.exitInitializationMode()
        loop.doStep(0.0, 3600.0)
        results.append(loop.getReal([variables["E_electric"][0]]))
        loop.freeInstance()
    assert results[0] == results[1] != [0.0]
