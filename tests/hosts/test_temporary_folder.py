"""A run works whatever the temporary folder is called. benchmarks/wine.py does the same on Windows."""

import subprocess
import sys
from pathlib import PureWindowsPath

import pytest

from ldfmu.hosts import fmu_back_end
from ldfmu.hosts.stepper import Stepper
from ldfmu.systems.ldcs.system import HEAT_DRIVEN

# In a process of its own, since pythonfmu crashes or hangs on a name that it cannot read.
STEP_IN_EACH = """
import sys, tempfile
from ldfmu.hosts.stepper import Stepper
from ldfmu.systems.ldcs.system import HEAT_DRIVEN

for tempfile.tempdir in sys.argv[1:]:
    with Stepper(HEAT_DRIVEN, {}, ["air_in_w"], ["M_water"]) as stepper:
        stepper.step([0.016], 600.0)
        print(stepper.outputs()[0])
"""
UNREADABLE = ["My%20Files", "Bj\udcf6rn"]  # the second is in Latin-1, and not UTF-8


@pytest.fixture
def direct_runs(missing, one_copy_of_ldfmu):
    """A function that steps the loop with each folder as the temporary one, and counts the direct runs."""
    if sys.platform != "linux" or not fmu_back_end.python_units_load_here():
        missing("this needs Linux's file names and pythonfmu's library")
    with Stepper(HEAT_DRIVEN, {}, ["air_in_w"], ["M_water"], "direct") as stepper:
        stepper.step([0.016], 600.0)
        expected = stepper.outputs()[0]

    def count(folders):
        command = [sys.executable, "-c", STEP_IN_EACH, *folders]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        assert [float(line) for line in done.stdout.split()] == [expected] * len(folders)
        return done.stderr.count("Running the model directly")

    return count


def made(folder, names):
    for name in names:
        (folder / name).mkdir()
    return [folder / name for name in names]


def test_odd_names_that_pythonfmu_reads_keep_the_fmu(direct_runs, tmp_path):
    assert direct_runs(made(tmp_path, ["Bj\u00f6rn", "Ann O'Brien", "#1? 100%", "a%41&b"])) == 0


def test_a_plain_name_for_an_unreadable_folder_keeps_the_fmu(direct_runs, tmp_path):
    """A link is to Linux what a short name is to Windows."""
    links = [tmp_path / "MYFILE~1", tmp_path / "BJRN~1"]
    for link, folder in zip(links, made(tmp_path, UNREADABLE), strict=True):
        link.symlink_to(folder)
    assert direct_runs(links) == 0


def test_in_an_unreadable_folder_the_model_runs_directly(direct_runs, tmp_path):
    assert direct_runs(made(tmp_path, UNREADABLE)) == len(UNREADABLE)


@pytest.mark.parametrize(
    ("name", "readable"),
    [
        (r"C:\Users\BJRN~1\AppData\Local\Temp", True),
        (r"C:\Users\Ann O'Brien\Temp", True),
        ("C:\\Users\\Bj\u00f6rn\\AppData\\Local\\Temp", False),
        (r"C:\My%20Files", False),
        (r"\\server\profiles\Temp", False),
    ],
)
def test_which_windows_folders_pythonfmu_is_given(name, readable):
    assert fmu_back_end.pythonfmu_can_read(PureWindowsPath(name)) == readable
