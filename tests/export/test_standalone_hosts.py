"""The standalone units in real hosts: a C program, the same under wine, FMPy and libcosim."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.ssp.simulation import simulate_ssp
from fmpy.ssp.ssd import validate_tree
from lxml import etree
from support.compilers import need_compiler

import ldfmu
from ldfmu.export.native.toolchain import own_platform
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.systems.ldcs.units import BALANCE_OF_PLANT, LDCS
from ldfmu.weather import read_weather

HOUR, YEAR, JULY = 3600.0, 8760, 181 * 24
TOTALS = ["M_water", "E_heat", "E_cool", "E_electric"]
OUTPUTS = [variable.name for variable in LDCS.having("output") if not variable.integer]
WEATHER = {"air_in_T": "T", "air_in_w": "w", "outdoor_T": "T", "outdoor_w": "w", "p": "p"}
HOST = ["-O1", f"-I{Path(fmpy.__file__).with_name('c-code')}", "-I.", Path(__file__).with_name("fmi_host.c")]


@pytest.fixture(scope="module")
def built(tmp_path_factory, missing):
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("standalone")
    ldfmu.build(out=folder, ssp=True)
    return folder


@pytest.fixture(scope="module")
def program(missing):
    def find(name):
        if own_platform() != "linux64":
            missing("the C host is run on x86-64 Linux alone")
        return shutil.which(name) or missing(f"{name} is not installed")

    return find


def inputs_of(fmu, first, hours, **held):
    """A table for FMPy of every input of LDCS: Miami's weather from hour `first`, and the start values."""
    weather, rows = read_weather(None), np.arange(first, first + hours + 1) % YEAR
    variables = [v for v in fmpy.read_model_description(fmu).modelVariables if v.causality == "input"]
    columns = {"time": HOUR * np.arange(hours + 1)}
    columns |= {v.name: np.full(hours + 1, float(v.start)) for v in variables}
    columns |= {name: getattr(weather, field)[rows] for name, field in WEATHER.items()}
    columns |= {name: np.resize(np.array(values, float), hours + 1) for name, values in held.items()}
    return np.rec.fromarrays(list(columns.values()), names=list(columns))


def simulated(fmu, inputs, **options):
    return fmpy.simulate_fmu(fmu, stop_time=inputs["time"][-1], output_interval=HOUR, input=inputs, **options)


def totals(result):
    return np.array([result[name][-1] for name in TOTALS])


def worst_difference(table, reference):
    """Relative to the largest value of each column."""
    return np.max(np.abs(table - reference) / np.maximum(np.abs(reference).max(axis=0), 1e-300))


def columns_of(result):
    return np.column_stack([result[name] for name in OUTPUTS])


def unpacked_for_the_c_host(fmu, tmp_path, hours=YEAR, hours_a_step=1):
    folder = Path(fmpy.extract(fmu, tmp_path / "Büro 1 #2"))
    inputs = inputs_of(fmu, 0, hours - 1)[::hours_a_step]
    np.column_stack([inputs[name] for name in WEATHER]).tofile(folder / "inputs.bin")
    plan = {
        "UNIT_GUID": f'"{fmpy.read_model_description(fmu).guid}"',
        "STEPS": len(inputs),
        "DURATION": HOUR * hours_a_step,
        "INPUTS": f"{{{str(LDCS.references(WEATHER))[1:-1]}}}",
        "OUTPUTS": f"{{{str(LDCS.references(OUTPUTS))[1:-1]}}}",
    }
    (folder / "plan.h").write_text("".join(f"#define {name} {text}\n" for name, text in plan.items()))
    return folder


def run(folder, *command, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def written_by_host(folder):
    return np.fromfile(folder / "outputs.bin").reshape(-1, len(OUTPUTS))


@pytest.fixture(scope="module")
def year_in_fmpy(built):
    return columns_of(simulated(built / "LDCS.fmu", inputs_of(built / "LDCS.fmu", 0, YEAR)))


def test_a_year_agrees_with_the_python_unit(built, year_in_fmpy, tmp_path):
    fmu = ldfmu.build(out=tmp_path)[-1]
    reference = columns_of(simulated(fmu, inputs_of(fmu, 0, YEAR)))
    assert reference[-1, OUTPUTS.index("M_water")] > 1e5
    difference = worst_difference(year_in_fmpy, reference)
    print(f"Standalone against pythonfmu: {difference:.1e}")
    assert difference < 1e-9


@pytest.mark.parametrize("kind", ["CoSimulation", "ModelExchange"])
@pytest.mark.parametrize("link", HEAT_DRIVEN.assembly.links, ids=lambda link: link.unit.name)
def test_every_choice_of_an_exchanger_gives_the_jitted_result(built, tmp_path, link, kind):
    unit, folder = link.unit, fmpy.extract(built / f"{link.unit.name}.fmu", tmp_path)
    description = fmpy.read_model_description(folder)
    starts = {v.name: float(v.start) for v in description.modelVariables if v.start is not None}
    compared = 0
    for variable in unit.having("parameter"):
        for choice in range(1, len(variable.choices) + 1):
            values = unit.start_values(starts | {variable.name: choice})
            if unit.kernel(values, 0, 0.0):
                continue  # this choice needs more than the start values give
            result = fmpy.simulate_fmu(
                folder,
                model_description=description,
                fmi_type=kind,
                output_interval=86400.0,
                start_values={variable.name: choice},
            )
            for output in unit.having("output"):
                assert result[output.name][-1] == pytest.approx(values[output.reference], rel=1e-9)
            compared += 1
    assert compared >= 3


def test_a_c_host_repeats_a_year_three_times(built, year_in_fmpy, program, tmp_path):
    folder = unpacked_for_the_c_host(built / "LDCS.fmu", tmp_path)
    run(folder, program("cc"), *HOST, "-ldl", "-o", "host")
    run(folder, folder / "host", env={})
    assert np.array_equal(written_by_host(folder), year_in_fmpy[1:])


@pytest.mark.slow
def test_the_c_host_is_clean_under_valgrind(built, program, tmp_path):
    # Hourly steps pass too, but take two minutes.
    folder = unpacked_for_the_c_host(built / "LDCS.fmu", tmp_path, hours_a_step=73)
    run(folder, program("cc"), *HOST, "-ldl", "-o", "host")
    checks = ["--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=all"]
    run(folder, program("valgrind"), *checks, folder / "host", env={})


def test_instances_in_two_threads_share_nothing(built, program, tmp_path):
    folder = unpacked_for_the_c_host(built / "LDCS.fmu", tmp_path, hours=12)
    run(folder, program("cc"), *HOST, "-DTHREADS", "-pthread", "-ldl", "-o", "host")
    run(folder, folder / "host", env={})
    run(folder, program("valgrind"), "--tool=helgrind", "--error-exitcode=9", folder / "host", env={})


@pytest.mark.slow
def test_windows_agrees_with_linux(year_in_fmpy, program, missing, tmp_path):
    wine, zig = program("wine"), need_compiler(missing, "win64").program
    folder = unpacked_for_the_c_host(ldfmu.build(out=tmp_path, platform="win64")[-1], tmp_path)
    environment = {
        **os.environ,
        "ZIG_GLOBAL_CACHE_DIR": str(tmp_path / "zig"),
        "ZIG_LOCAL_CACHE_DIR": str(tmp_path / "zig"),
        "WINEPREFIX": str(tmp_path / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        "LC_ALL": "C.UTF-8",
    }
    # Linked by hand, since zig takes a minute to build MinGW's runtime.
    imports = {
        "kernel32": "LoadLibraryA GetProcAddress FreeLibrary",
        "ucrtbase": "__acrt_iob_func calloc exit fclose fopen fputs fread free fwrite malloc memcmp memset "
        "strncpy strstr",
    }
    for library, names in imports.items():
        (folder / "in.def").write_text("\n".join([f"LIBRARY {library}.dll", "EXPORTS", *names.split()]))
        run(folder, zig, "dlltool", "-m", "i386:x86-64", "-d", "in.def", "-l", f"{library}.lib")
    target = ["-target", "x86_64-windows-gnu", "-fno-stack-protector"]
    run(folder, zig, "cc", *target, *HOST, "-c", "-o", "host.o", env=environment)
    libraries = [f"{library}.lib" for library in imports]
    run(folder, zig, "lld-link", "-lldmingw", "-entry:start", "-subsystem:console", "host.o", *libraries)

    def remove_windows():
        subprocess.run([program("wineserver"), "--kill"], env=environment)
        subprocess.run([program("wineserver"), "--wait"], env=environment)
        shutil.rmtree(tmp_path / "wine", ignore_errors=True)  # over half a gigabyte

    try:
        # On a busy machine wine's own first start fails now and then, with "could not load kernel32.dll".
        for _ in range(3):
            if not subprocess.run([wine, "cmd", "/c", "exit"], env=environment, timeout=300).returncode:
                break
            remove_windows()
        run(folder, wine, "host.exe", env=environment)
    finally:
        remove_windows()
    difference = worst_difference(written_by_host(folder), year_in_fmpy[1:])
    print(f"Windows against Linux: {difference:.1e}")
    assert difference < 1e-6


NIGHTS_OFF = {"air_in_m_flow": [0.0] * 7 + [1.0] * 12 + [0.0] * 5}
SOLAR_HEAT = {"heat_available": [0.0] * 9 + [6e4] * 8 + [0.0] * 7}


@pytest.mark.parametrize(
    ("first", "held"),
    [(0, {}), (JULY, {}), (JULY, NIGHTS_OFF), (JULY, SOLAR_HEAT)],
    ids=["January", "July", "nights off", "solar heat"],
)
def test_model_exchange_agrees_with_co_simulation(built, first, held):
    fmu = built / "LDCS.fmu"
    inputs = inputs_of(fmu, first, 31 * 24, **held)
    stepped = totals(simulated(fmu, inputs, fmi_type="CoSimulation"))
    integrated = totals(simulated(fmu, inputs, fmi_type="ModelExchange", solver="CVode"))
    print(f"CVode against co-simulation: {np.abs(integrated / stepped - 1).max():.1e}")
    assert integrated == pytest.approx(stepped, rel=0.01)


def test_the_balance_of_plant_integrates_too(built):
    stepped, integrated = (
        totals(fmpy.simulate_fmu(built / "BalanceOfPlant.fmu", stop_time=60.0, fmi_type=kind))
        for kind in ("CoSimulation", "ModelExchange")
    )
    assert integrated == pytest.approx(stepped, rel=0.01)


@pytest.fixture(scope="module")
def package(built):
    return Path(fmpy.extract(built / "LDCS.ssp", built / "package"))


@pytest.fixture(scope="module")
def default_step(package):
    return float(
        ElementTree.parse(package / "SystemStructure.ssd").find(".//{*}FixedStepMaster").get("stepSize")
    )


@pytest.mark.parametrize("name", ["SystemStructure.ssd", "Components.ssd"])
def test_the_package_follows_the_ssp_schema(package, name):
    root = etree.parse(package / name).getroot()
    validate_tree(root, "SystemStructureDescription.xsd")
    sources = {component.get("source") for component in root.iterfind(".//{*}Component")}
    assert sources == {f"resources/{unit.name}.fmu" for unit in HEAT_DRIVEN.units if unit is not LDCS}


def test_fmpy_runs_the_package_on_its_start_values(built, default_step):
    result = simulate_ssp(built / "LDCS.ssp", stop_time=6 * HOUR, step_size=default_step)
    assert totals(result) == pytest.approx(
        totals(fmpy.simulate_fmu(built / "LDCS.fmu", stop_time=6 * HOUR)), rel=0.02
    )


def test_fmpy_runs_the_package_through_weather_and_a_night_off(built, default_step):
    inputs = inputs_of(built / "LDCS.fmu", JULY, 24, **NIGHTS_OFF)
    signals = {
        name: lambda time, name=name: inputs[name][int(time // HOUR)] for name in inputs.dtype.names[1:]
    }
    result = simulate_ssp(built / "LDCS.ssp", stop_time=24 * HOUR, step_size=default_step, input=signals)
    reference = totals(simulated(built / "LDCS.fmu", inputs))
    print(f"The SSP in FMPy against LDCS.fmu: {np.abs(totals(result) / reference - 1).max():.1e}")
    assert totals(result) == pytest.approx(reference, rel=0.02)


def test_inputs_that_fmpy_leaves_at_zero_beside_others_are_refused(built, default_step, capfd):
    with pytest.raises(FMICallException):
        simulate_ssp(built / "LDCS.ssp", stop_time=HOUR, step_size=default_step, input={"p": lambda _: 1e5})
    assert "air_in_T is 0, but must be" in capfd.readouterr().out


def test_libcosim_steps_the_wired_components(built, package, default_step, missing):
    try:
        from libcosimpy.CosimExecution import CosimExecution
    except ImportError:
        missing(f"libcosimpy is not installed on {sys.platform}")
    from libcosimpy.CosimManipulator import CosimManipulator
    from libcosimpy.CosimObserver import CosimObserver

    execution = CosimExecution.from_ssp_file(str(package / "Components.ssd"))
    observer, manipulator = CosimObserver.create_last_value(), CosimManipulator.create_override()
    assert execution.add_observer(observer)
    assert execution.add_manipulator(manipulator)
    driven = {link.unit: link.shared for link in HEAT_DRIVEN.assembly.links if link.shared}
    driven[BALANCE_OF_PLANT] = {name: name for name in WEATHER}
    inputs = inputs_of(built / "LDCS.fmu", 60 * 24, 7 * 24)
    for row in inputs[:-1]:
        for unit, sources in driven.items():
            slave = execution.slave_index_from_instance_name(unit.name)
            assert manipulator.slave_real_values(
                slave, unit.references(sources), [row[n] for n in sources.values()]
            )
        assert execution.step(round(HOUR / default_step))
    assert execution.status().current_time == 1e9 * inputs["time"][-1]
    plant = execution.slave_index_from_instance_name(BALANCE_OF_PLANT.name)
    wired = observer.last_real_values(plant, BALANCE_OF_PLANT.references(TOTALS))
    reference = totals(simulated(built / "LDCS.fmu", inputs))
    print(f"libcosim against LDCS.fmu: {np.abs(wired / reference - 1).max():.1e}")
    assert wired == pytest.approx(reference, rel=0.02)


@pytest.mark.slow
def test_the_example_gives_one_answer_three_ways(built):
    example = Path(__file__).parents[2] / "examples" / "standalone.py"
    lines = subprocess.check_output([sys.executable, example], text=True).splitlines()
    heat = [float(line.split()[-4]) for line in lines]
    assert heat[0] > 100.0
    assert heat == pytest.approx([heat[0]] * 3, rel=0.01)
