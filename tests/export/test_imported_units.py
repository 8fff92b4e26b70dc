"""Each unit in OpenModelica's importFMU, in OMSimulator and in PyFMI, against co-simulation in FMPy."""

import json
import re
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from support.compilers import need_compiler
from support.openmodelica import quoted, read_result

import ldfmu
from ldfmu.export.native.standalone_unit import modelica_name, openmodelica_files
from ldfmu.export.native.toolchain import own_platform
from ldfmu.io.files import write_files
from ldfmu.study.sizing import sized_case
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.weather import read_weather

HOUR, JULY = 3600.0, 181 * 24
UNITS = {unit.name: unit for unit in HEAT_DRIVEN.units}
NAMES = [*UNITS, "after a long rest"]
TROUBLE = re.compile(r"(?i)\b(error|failed|discard|assert)\b|logStatus(Error|Discard)|LOG_ASSERT")


@dataclass(frozen=True)
class Run:
    unit: str
    starts: dict
    times: np.ndarray
    step: float  # of a host that holds the inputs
    varied: dict  # inputs at `times`, with straight lines between
    parameters: dict = field(default_factory=dict)

    @property
    def span(self):
        return float(self.times[0]), float(self.times[-1])

    @property
    def inputs(self):
        return [variable.name for variable in UNITS[self.unit].having("input")]

    @property
    def outputs(self):
        """Those to compare at the end: the totals and the sumps, or all if the unit stores nothing."""
        unit = UNITS[self.unit]
        return [v.name for v in unit.having("output") if v.depends_on == () or not unit.derivatives]

    def table(self, held=False):
        """Time, then each input. A host that holds them is given their values in the middle of its steps."""
        times = np.arange(self.times[0], self.times[-1] + 1.0, self.step) if held else self.times
        columns = (
            np.resize(self.varied.get(name, self.starts[name]), len(self.times)) for name in self.inputs
        )
        at = times + held * self.step / 2
        return np.column_stack([times, *(np.interp(at, self.times, column) for column in columns)])


@pytest.fixture(scope="module")
def starts():
    return HEAT_DRIVEN.starts_by_unit(sized_case(ldfmu.load_case(None)).starts)


@pytest.fixture(scope="module")
def built(tmp_path_factory, missing, starts):
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("imported") / "Büro 1"
    ldfmu.build(out=folder, ssp=True)
    write_files(
        openmodelica_files(HEAT_DRIVEN.units, starts, [own_platform()], folder / "openmodelica"), inputs=()
    )
    return folder


@pytest.fixture(scope="module")
def runs(energyplus_data, starts):
    """The units are built for LiCl. All runs but the last are of LiBr, and start on 1 July at 0:30."""
    chicago = read_weather(next(energyplus_data.glob("weather/*Chicago*.epw")))

    def weather(hours, *streams):
        columns = {f"{stream}_{x}": getattr(chicago, x)[hours] for stream in streams for x in ("T", "w")}
        return columns | {"p": chicago.p[hours]}

    def run(unit, times, step, varied, **parameters):
        return Run(unit, starts[unit], times, step, varied, parameters)

    # The inputs of the last hour are constant, so that every host ends on the same ones.
    days, spring = np.minimum(np.arange(49), 47) + JULY, np.arange(JULY + 1)
    july, fall = HOUR * (JULY + 0.5 + np.arange(49)), np.maximum(np.linspace(1.0, 0.0, 49), 0.1)
    stopping_fan = {"air_in_m_flow": [-1e-9] * 7 + [1.0] * 12 + [-1e-9] * 5}
    contactor = weather(days, "air_in") | {"sol_in_x": 0.5, "air_in_m_flow": fall}
    exchanger = {"hot_in_x": 0.53, "cold_in_x": 0.5, "hot_in_m_flow": fall}
    libr = {"desiccant": 2}
    insulated = {f"{sump}_sump_UA": 0.0 for sump in HEAT_DRIVEN.sumps}  # so that at rest every rate is 0
    return {
        "Dehumidifier": run("Dehumidifier", july, HOUR, contactor, flow=2, **libr),
        "Regenerator": run("Regenerator", july, HOUR, contactor, model=3, height=0.5, **libr),
        "SolutionHeatExchanger": run("SolutionHeatExchanger", july, HOUR, exchanger, UA=900.0, **libr),
        # Alone, it is given constant responses, which hold for a short time only.
        "BalanceOfPlant": run("BalanceOfPlant", july[0] + np.array([0, 120]), 2.0, {}, x_start=0.0, **libr),
        "LDCS": run(
            "LDCS", july, 120.0, weather(days, "air_in", "outdoor") | stopping_fan, x_start=0.0, **libr
        ),
        "after a long rest": run(
            "LDCS", HOUR * spring, 900.0, weather(spring, "air_in", "outdoor"), **insulated
        ),
    }


@pytest.fixture(scope="module")
def bad_run(runs):
    """Halfway, the hot water's temperature comes in degC."""
    run = runs["LDCS"]
    return replace(run, varied=run.varied | {"hot_water_T": np.where(np.arange(49) < 24, 353.15, 80.0)})


@pytest.fixture(scope="module")
def in_fmpy(built, runs):
    def simulate(run):
        return fmpy.simulate_fmu(
            built / f"{run.unit}.fmu",
            start_time=run.span[0],
            stop_time=run.span[1],
            output_interval=run.step,
            start_values=run.parameters,
            input=np.rec.fromarrays(run.table(held=True).T, names=["time", *run.inputs]),
            output=run.outputs,
        )

    results = {name: simulate(run) for name, run in runs.items()}
    # The runs hold what they are meant to try.
    water = results["after a long rest"]["M_water"]
    assert water[len(water) // 4] < 1e-3 * water[-1] and water[-1] > 3000.0
    assert results["Dehumidifier"]["status"][0] != results["Dehumidifier"]["status"][-1]
    return {name: {output: results[name][output][-1] for output in run.outputs} for name, run in runs.items()}


def assert_agreement(host, ends, expected):
    difference = max(abs(ends[name] / value - 1.0) for name, value in expected.items() if value)
    print(f"{host} against FMPy: {difference:.1e}")
    assert ends == pytest.approx(expected, rel=1e-3 if "M_water" in expected else 1e-9)


@pytest.mark.parametrize("name", UNITS)
def test_the_units_for_openmodelica_differ_only_in_keywords_and_enumerations(built, name):
    path = built / "openmodelica" / f"{name}.fmu"
    assert validate_fmu(str(path)) == []
    released, importable = (fmpy.read_model_description(p).modelVariables for p in (built / path.name, path))
    for old, new in zip(released, importable, strict=True):
        assert new.name == {"model": "model_", "flow": "flow_"}.get(old.name, old.name)
        assert new.type == old.type.replace("Enumeration", "Integer")
        assert (new.valueReference, new.start, new.min, new.max) == (
            old.valueReference,
            old.start,
            old.min,
            old.max,
        )
    assert "2 (LiBr)" in importable[0].description


# OpenModelica


def model_of_every_unit():
    """Tables without events feed the units, so the solver stops only where they ask it to."""
    lines = ["model Units", "Real y(start = 0);"]
    for name, unit in UNITS.items():
        inputs = [variable.name for variable in unit.having("input")]
        lines += [
            f'Modelica.Blocks.Sources.CombiTimeTable for{name}(tableOnFile = true, fileName = "{name}.txt",',
            f'tableName = "t", columns = 2:{len(inputs) + 1}, verboseRead = false,',
            "extrapolation = Modelica.Blocks.Types.Extrapolation.HoldLastPoint,",
            "timeEvents = Modelica.Blocks.Types.TimeEvents.NoTimeEvents);",
            f"{name}_me_FMU {name}({', '.join(f'{n} = for{name}.y[{i}]' for i, n in enumerate(inputs, 1))});",
        ]
    # As in a model of fluid flow, the homotopy makes omc initialise the units again and again.
    return "\n".join([*lines, "equation", "homotopy(y ^ 3 + y, y) = 2;", "end Units;"])


@pytest.fixture(scope="module")
def in_omc(openmodelica, built, starts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("omc")
    (folder / "Units.mo").write_text(model_of_every_unit())
    script = f"""
        cd({quoted(built / "openmodelica")}); runScript("import.mos");
        cd({quoted(folder)}); loadFile("Units.mo");
        buildModel(Units, variableFilter = "[A-Z].*");"""
    said = openmodelica.script(script, folder)
    assert (folder / "Units").exists() and "Error" not in said, said

    def simulate(run, solver="dassl"):
        for name in UNITS:
            still = {n: 0.0 for n in starts[name] if n.endswith("m_flow")}
            table = (run if name == run.unit else Run(name, starts[name], run.times[:2], 0.0, still)).table()
            np.savetxt(
                folder / f"{name}.txt",
                table,
                header=f"#1\ndouble t{table.shape}".replace(", ", ","),
                comments="",
            )
        (start, stop), changes = run.span, run.parameters.items()
        flags = [
            f"-startTime={start}",
            f"-stopTime={stop}",
            f"-stepSize={(stop - start) / 2}",
            f"-s={solver}",
        ]
        if changes:
            flags.append("-override=" + ",".join(f"{run.unit}.{modelica_name(n)}={x}" for n, x in changes))
        flags += ["-noEventEmit"] * (len(run.times) > 100)
        return openmodelica.run(folder / "Units", *flags, cwd=folder), folder / "Units_res.mat"

    return simulate


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["dassl", "cvode"])
@pytest.mark.parametrize("name", NAMES)
def test_imported_into_openmodelica(in_omc, runs, in_fmpy, name, solver):
    run = runs[name]
    done, path = in_omc(run, solver)
    assert done.returncode == 0 and not TROUBLE.search(done.stdout), done.stdout[-3000:]
    assert "with 3 homotopy steps" in done.stdout
    result = read_result(path)
    assert result["time"][-1] == pytest.approx(run.span[1])
    assert_agreement("omc", {n: result[f"{run.unit}.{n}"][-1] for n in run.outputs}, in_fmpy[name])


@pytest.mark.slow
def test_openmodelica_names_a_bad_input(in_omc, bad_run):
    done, _ = in_omc(bad_run)
    assert done.returncode != 0
    assert re.search(r"hot_water_T is [\d.]+, but must be", done.stdout)


@pytest.mark.slow
def test_the_import_script_says_when_it_is_run_from_elsewhere(openmodelica, built, tmp_path):
    said = openmodelica.script(f"runScript({quoted(built / 'openmodelica' / 'import.mos')});", tmp_path)
    assert "Error: LDCS.fmu is not in" in said


# OMSimulator


def last_row(path):
    lines = path.read_text().splitlines()
    return dict(zip(re.findall(r'[^",]+', lines[0]), map(float, lines[-1].split(",")), strict=False))


def lua_script(run, fmu, mode):
    """It feeds the unit from in.csv, and prints the outputs at the end."""
    # A system for Model Exchange takes no table, so it sits inside one that does.
    unit, fed = ("m.root.unit", "m.root.unit") if mode == "cs" else ("m.root.me.unit", "m.root.me")
    kind = {v.name: "Integer" if v.integer else "Real" for v in UNITS[run.unit].variables}
    lines = ['oms_newModel("m")', 'oms_addSystem("m.root", oms_system_wc)']
    if mode == "me":
        lines.append(f'oms_addSystem("{fed}", oms_system_sc) oms_setTolerance("{fed}", 1e-6, 1e-6)')
        lines.append(f'oms_setVariableStepSize("{fed}", 1e-3, 1e-9, {run.step})')
    lines += ['oms_addSubModel("m.root.table", "in.csv")', f'oms_addSubModel("{unit}", [==[{fmu}]==])']
    for name in run.inputs:
        if mode == "me":
            lines.append(f'oms_addConnector("{fed}.{name}", oms_causality_input, oms_signal_type_real)')
            lines.append(f'oms_addConnection("{fed}.{name}", "{unit}.{name}")')
        lines.append(f'oms_addConnection("m.root.table.{name}", "{fed}.{name}")')
    lines += [f'oms_set{kind[name]}("{unit}.{name}", {value})' for name, value in run.parameters.items()]
    lines += [
        f'oms_setStartTime("m", {run.span[0]}) oms_setStopTime("m", {run.span[1]})',
        f'oms_setFixedStepSize("m.root", {run.step}) oms_setResultFile("m", "")',
        'oms_instantiate("m") oms_initialize("m") oms_simulate("m")',
        *(f'print(("end {n} %.17g"):format((oms_get{kind[n]}("{unit}.{n}"))))' for n in run.outputs),
        'oms_terminate("m") oms_delete("m")',
    ]
    return "\n".join(lines)


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["cs", "me"])
@pytest.mark.parametrize("name", NAMES)
def test_in_omsimulator(openmodelica, built, runs, in_fmpy, tmp_path, name, mode):
    run = runs[name]
    header = ",".join(["time", *run.inputs])
    np.savetxt(tmp_path / "in.csv", run.table(held=True), delimiter=",", header=header, comments="")
    (tmp_path / "run.lua").write_text(lua_script(run, built / f"{run.unit}.fmu", mode), encoding="utf-8")
    done = openmodelica.run("OMSimulator", "run.lua", cwd=tmp_path)
    assert done.returncode == 0 and not TROUBLE.search(done.stdout), done.stdout[-3000:]
    ends = {n: float(x) for n, x in re.findall(r"(?m)^end (\w+) (.*)", done.stdout)}
    assert_agreement("OMSimulator", ends, in_fmpy[name])


@pytest.mark.slow
@pytest.mark.parametrize("arguments", ["--mode=cs --stopTime=86400 --stepSize=3600 LDCS.fmu", "LDCS.ssp"])
def test_omsimulator_from_the_command_line(openmodelica, built, tmp_path, arguments):
    *flags, name = arguments.split()
    shutil.copy(built / name, tmp_path)  # its command line takes no space in a path
    done = openmodelica.run("OMSimulator", *flags, "--resultFile=loop.csv", name, cwd=tmp_path)
    assert done.returncode == 0 and not TROUBLE.search(done.stdout), done.stdout[-3000:]
    ends, day = last_row(tmp_path / "loop.csv"), fmpy.simulate_fmu(built / "LDCS.fmu")[-1]
    assert ends["time"] == 86400.0
    for total in ("M_water", "E_heat", "E_cool", "E_electric"):
        found = next(value for column, value in ends.items() if column.rpartition(".")[2].strip() == total)
        assert found == pytest.approx(day[total], rel=2e-3)


# PyFMI


@pytest.fixture(scope="module")
def in_pyfmi(openmodelica, built, runs, bad_run, tmp_path_factory):
    """By a run's name and the mode: its last outputs, and its log."""
    folder, jobs = tmp_path_factory.mktemp("pyfmi"), {}
    for name, run in (runs | {"bad": bad_run}).items():
        for mode in ("CS", "ME"):
            jobs[name, mode] = {
                "fmu": str(built / f"{run.unit}.fmu"),
                "mode": mode,
                "parameters": run.parameters,
                "span": run.span,
                "steps": round((run.span[1] - run.span[0]) / run.step) if mode == "CS" else 2,
                "inputs": run.inputs,
                "table": run.table(held=mode == "CS").tolist(),
                "outputs": run.outputs,
                "log": f"{len(jobs)}.log",
                "result": f"{len(jobs)}.json",
            }
    (folder / "jobs.json").write_text(json.dumps(list(jobs.values())))
    done = openmodelica.run("python", Path(__file__).with_name("pyfmi_host.py"), "jobs.json", cwd=folder)
    assert done.returncode == 0, done.stdout[-3000:]

    def text_of(name):
        return (folder / name).read_text() if (folder / name).exists() else ""

    return {key: (json.loads(text_of(job["result"])), text_of(job["log"])) for key, job in jobs.items()}


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["CS", "ME"])
@pytest.mark.parametrize("name", NAMES)
def test_in_pyfmi(in_pyfmi, in_fmpy, name, mode):
    ends, log = in_pyfmi[name, mode]
    assert "failure" not in ends and not TROUBLE.search(log), (ends, log[-3000:])
    assert_agreement("PyFMI", ends, in_fmpy[name])


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["CS", "ME"])
def test_pyfmi_names_a_bad_input(in_pyfmi, mode):
    ends, log = in_pyfmi["bad", mode]
    assert "failure" in ends
    assert re.search(r"hot_water_T is [\d.]+, but must be", log)
