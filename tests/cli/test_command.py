"""The `ldfmu` command as a process: exit codes, and what a kill, a full disk or a bare account leave."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

import ldfmu
from ldfmu.io.files import write_files

COMMAND = [sys.executable, "-m", "ldfmu"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    temporary = folder / "Büro 1 #2"  # which pythonfmu would not decode from a URI
    temporary.mkdir()
    done = command("run", cwd=folder, env=os.environ | {"TMPDIR": str(temporary)})
    assert done.returncode == 0, done.stderr
    assert not list(temporary.iterdir())
    return folder, done.stdout


def test_run_needs_no_arguments(first_run):
    folder, printed = first_run
    summary = json.loads((folder / "results" / "summary.json").read_text())
    assert f"{summary['water_removed_kg']:,.0f} kg" in printed
    assert len((folder / "results" / "hourly.csv").read_text().splitlines()) == 8761


def test_help_imports_neither_numba_nor_fmpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "argparse" in imported
    assert not imported & {"numba", "fmpy", "numpy"}


def test_init_then_build(tmp_path):
    assert command("init", "hp.toml", "--system", "heat_pump", "--units", "ip", cwd=tmp_path).returncode == 0
    assert 'system = "heat_pump"' in (written := (tmp_path / "hp.toml").read_text()) and 'cfm"' in written
    assert command("init", cwd=tmp_path).returncode == 0
    for case in (["case.toml"], []):
        built = command("build", *case, cwd=tmp_path)
        assert built.returncode == 0 and ("sized for the default duty" in built.stderr) == (not case)
    assert len(list((tmp_path / "fmus").glob("*.fmu"))) == 5
    again = command("init", cwd=tmp_path)
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


def test_bad_input_exits_2_with_one_line(tmp_path):
    (tmp_path / "hot.toml").write_text("format = 1\nhot_water_T = 80\n")
    done = command("run", "hot.toml", cwd=tmp_path)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert all(part in line for part in ("hot.toml, line 2", "hot_water_T", "degC"))


def test_a_file_in_the_way_is_named(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(ldfmu.InputError, match=r"out.*cannot be written"):
        write_files({tmp_path / "out" / "hourly.csv": ""}, inputs=())
    assert contents(tmp_path) == {"out": b"mine"}


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("name", ["run", "build"])
def test_a_write_that_fails_halfway_leaves_the_earlier_files(first_run, tmp_path, name):
    import resource

    (tmp_path / "other.toml").write_text('w_set = "11 g/kg"')
    route = ["--via", "direct"] if name == "run" else []
    assert command(name, *route, "--out", tmp_path / "out").returncode == 0
    before = contents(tmp_path / "out")
    done = command(
        name,
        tmp_path / "other.toml",
        *route,
        "--out",
        tmp_path / "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert str(tmp_path / "out") in done.stderr
    assert contents(tmp_path / "out") == before


@posix_only
def test_a_kill_while_writing_leaves_the_earlier_file(tmp_path):
    target = tmp_path / "hourly.csv"
    target.write_text("earlier")
    script = "import pathlib, sys, ldfmu.io.files as f; "
    script += "f.write_files({pathlib.Path(sys.argv[1]): bytes(400_000_000)}, inputs=())"
    with subprocess.Popen([sys.executable, "-c", script, target]) as writer:
        while len(list(tmp_path.iterdir())) == 1 and writer.poll() is None:
            time.sleep(0.001)
        writer.kill()
    assert (writer.returncode, target.read_text()) == (-signal.SIGKILL, "earlier")
    for draft in tmp_path.glob(".*.part"):
        draft.unlink()


@posix_only
def test_ctrl_c_inside_the_fmu_is_clean(first_run, tmp_path):
    options = {
        "cwd": tmp_path,
        "env": os.environ | {"TMPDIR": str(tmp_path)},
        "stderr": subprocess.PIPE,
        "text": True,
    }
    # A shell that runs the tests in the background would hand down an ignored SIGINT.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*COMMAND, "run", "--step", "1"], **options) as running:
        while not list(tmp_path.glob("ldfmu-*/resources")) and running.poll() is None:
            time.sleep(0.05)
        time.sleep(2.0)
        running.send_signal(signal.SIGINT)
        said = running.communicate(timeout=60)[1]
    assert (running.returncode, said.strip()) == (130, "ldfmu: stopped")
    assert not list(tmp_path.iterdir())
