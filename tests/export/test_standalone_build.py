"""What `ldfmu build --standalone` writes, and what it does when it lacks a tool."""

import io
import os
import re
import shutil
import struct
import subprocess
import sys
import zipfile

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from fmu_manipulation_toolbox.checker import get_checkers
from fmu_manipulation_toolbox.operations import FMU
from support.compilers import need_compiler

import ldfmu
from ldfmu.cli import main
from ldfmu.core.cache import cache_folder
from ldfmu.core.jit import kernel
from ldfmu.export.native import library, mach_o
from ldfmu.export.native.machine_code import object_code
from ldfmu.export.native.standalone_unit import standalone_unit
from ldfmu.export.native.toolchain import TARGETS, Toolchain, own_platform
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.systems.ldcs.system import HEAT_DRIVEN

SIGNED = """
int answer = 0x12345678, ldfmu_kernel(int *);
__attribute__((visibility("default"))) int entry(void) { return ldfmu_kernel(&answer); }
"""
each_unit = pytest.mark.parametrize("name", [unit.name for unit in HEAT_DRIVEN.units])


@pytest.fixture(scope="module")
def fmus(tmp_path_factory, missing):
    need_compiler(missing, "win64" if own_platform() == "linux64" else "linux64")
    folder = tmp_path_factory.mktemp("everywhere")
    assert main(["build", "--standalone", "--platform", "all", "--out", str(folder)]) == 0
    return {path.stem: path for path in folder.iterdir()}


def entry(fmu, name):
    with zipfile.ZipFile(fmu) as archive:
        return archive.read(name)


def variables_of(fmu):
    fields = ("name", "valueReference", "type", "causality", "unit", "start", "min", "max")
    return [[getattr(v, field) for field in fields] for v in fmpy.read_model_description(fmu).modelVariables]


@pytest.mark.slow
@each_unit
def test_the_archive_is_small_and_complete(fmus, name):
    assert fmus[name].stat().st_size < 5e6
    assert sorted(fmpy.supported_platforms(fmus[name])) == ["darwin64", "linux64", "win64"]
    description = fmpy.read_model_description(fmus[name])
    assert description.modelExchange and not description.coSimulation.needsExecutionTool
    assert entry(fmus[name], "model.png").startswith(b"\x89PNG")
    page = entry(fmus[name], "documentation/index.html").decode()
    assert all(f">{v.name}<" in page for v in description.modelVariables if v.causality != "local")


@pytest.mark.slow
@each_unit
def test_two_checkers_find_nothing(fmus, name, caplog):
    assert validate_fmu(str(fmus[name])) == []
    caplog.set_level("INFO", "fmu_manipulation_toolbox")
    for checker in get_checkers():
        FMU(str(fmus[name])).apply_operation(checker())
    assert "compliant with FMI-2.0" in caplog.text
    assert [record.message for record in caplog.records if record.levelname != "INFO"] == []


@pytest.mark.slow
def test_the_variables_are_those_of_the_python_units(fmus, tmp_path):
    for path in ldfmu.build(out=tmp_path):
        assert variables_of(path) == variables_of(fmus[path.stem])


@pytest.mark.slow
@each_unit
def test_the_linux_library_needs_only_an_old_libc_and_libm(fmus, name, tmp_path, missing):
    readelf = shutil.which("readelf") or missing("readelf is not installed")
    (tmp_path / "unit.so").write_bytes(entry(fmus[name], f"binaries/linux64/{name}.so"))
    listing = subprocess.check_output([readelf, "-W", "-d", "--dyn-syms", tmp_path / "unit.so"], text=True)
    assert set(re.findall(r"NEEDED.*\[(.*)\]", listing)) == {"libc.so.6", "libm.so.6"}
    assert max(int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", listing)) <= 17
    exported = re.findall(r"(?m)GLOBAL +DEFAULT +\d+ (\w+)$", listing)
    assert len(exported) == 44
    assert all(symbol.startswith("fmi2") for symbol in exported)


@pytest.mark.slow
def test_the_macos_library_holds_both_cpus_with_the_start_values_signed(fmus):
    image = entry(fmus["SolutionHeatExchanger"], "binaries/darwin64/SolutionHeatExchanger.dylib")
    assert struct.unpack_from(">2I", image) == (0xCAFEBABE, 2)
    slices = {cpu: image[at : at + size] for cpu, _, at, size, _ in struct.iter_unpack(">5I", image[8:48])}
    guid = fmpy.read_model_description(fmus["SolutionHeatExchanger"]).guid.encode()
    assert [(cpu, struct.unpack_from("<2I", code), guid in code) for cpu, code in slices.items()] == [
        (cpu, (0xFEEDFACF, cpu), True) for cpu in (0x01000007, 0x0100000C)
    ]
    assert mach_o.signed_again(slices[0x0100000C]) == slices[0x0100000C]
    # No Mac is at hand, so the reference is the signature that zig's linker wrote.
    files = {"unit.c": SIGNED}
    linked = library._link_library(EXCHANGER.kernel, files, TARGETS[-1], "unit.dylib")["unit.dylib"]
    altered = mach_o.signed_again(linked.replace(b"\x78\x56\x34\x12", b"\x11\x22\x33\x44"))
    assert altered[-1000:] != linked[-1000:]
    assert mach_o.signed_again(altered.replace(b"\x11\x22\x33\x44", b"\x78\x56\x34\x12")) == linked


@pytest.mark.slow
def test_a_cold_build_in_another_process_gives_the_same_bytes(fmus, tmp_path):
    script = (
        "import sys; from ldfmu.export.native.standalone_unit import standalone_unit;"
        "from ldfmu.parts.exchanger import EXCHANGER;"
        "sys.stdout.buffer.write(standalone_unit(EXCHANGER, {}, ['linux64', 'win64', 'darwin64']))"
    )
    caches = {
        "LDFMU_CACHE_DIR": str(tmp_path / "Büro 1 #2"),
        "ZIG_GLOBAL_CACHE_DIR": str(cache_folder().parent / "zig"),
    }
    cold = subprocess.check_output([sys.executable, "-c", script], env={**os.environ, **caches})
    assert cold == standalone_unit(EXCHANGER, {}, ["linux64", "win64", "darwin64"])


@pytest.mark.slow
def test_a_changed_case_needs_no_compiler(fmus, tmp_path, monkeypatch):
    monkeypatch.delattr(Toolchain, "link")
    changed = ldfmu.build({"w_set": "11 g/kg"}, tmp_path, platform="all")[-1]
    assert fmpy.simulate_fmu(changed)["air_out_w"][-1] == pytest.approx(0.011)
    assert fmpy.read_model_description(changed).guid != fmpy.read_model_description(fmus["LDCS"]).guid


def test_a_damaged_file_in_the_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "cache_folder", lambda: tmp_path)
    assert library._cached("key", lambda: b"first") == library._cached("key", lambda: b"second") == b"first"
    [kept] = (tmp_path / "standalone").iterdir()
    kept.write_bytes(kept.read_bytes()[:-1])
    assert library._cached("key", lambda: b"third") == b"third"


def test_the_systems_compiler_serves_for_its_own_platform(tmp_path, monkeypatch, missing):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert not need_compiler(missing).is_zig
    archive = io.BytesIO(standalone_unit(EXCHANGER, {}, [own_platform()]))
    result = fmpy.simulate_fmu(fmpy.extract(archive, tmp_path))
    assert result["Q_flow"][-1] == pytest.approx(ldfmu.solution_heat_exchanger()["Q_flow"], rel=1e-9)


@pytest.mark.parametrize("options", [["--standalone"], ["--ssp"], ["--platform", "all"]])
def test_with_no_compiler_one_message_says_what_to_install(options, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    assert main(["build", *options, "--out", str(tmp_path)]) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert "[standalone]" in message
    assert not any(tmp_path.iterdir())


def test_an_unknown_platform_is_refused(tmp_path):
    with pytest.raises(ldfmu.InputError, match="'win32', but must be linux64, win64, darwin64 or all"):
        ldfmu.build(out=tmp_path, platform=["win64", "win32"])


@kernel
def needs_numba(values, action, duration):
    values[1] = np.random.random()
    return 0


def test_a_kernel_that_needs_numbas_runtime_fails_the_build():
    with pytest.raises(ldfmu.SimulationError, match="needs_numba needs numba_"):
        object_code(needs_numba, TARGETS[0].llvm)


@pytest.mark.slow
def test_the_collector_may_run_after_machine_code_is_made(tmp_path):
    """An LLVM module that outlives its context ends the process with a segmentation fault."""
    script = (
        "import gc; from ldfmu.parts.exchanger import EXCHANGER;"
        "from ldfmu.export.native.machine_code import object_code;"
        "gc.disable(); code = object_code(EXCHANGER.kernel, 'x86_64-unknown-linux-gnu'); gc.collect();"
        "print(code[1:4].decode())"
    )
    environment = os.environ | {"LDFMU_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment).strip() == b"ELF"
