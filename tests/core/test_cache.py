"""The key of the compiled code's cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import ldfmu
from ldfmu.core.cache import compiled_sources

KERNEL = """\
from ldfmu.core.jit import kernel
from ldfmu.brand_new.constants import FACTOR

@kernel
def scaled(x):
    return FACTOR * x
"""


def test_an_edit_in_a_new_folder_recompiles(tmp_path):
    package = tmp_path / "ldfmu"
    shutil.copytree(Path(ldfmu.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "brand_new").mkdir()
    (package / "brand_new" / "model.py").write_text(KERNEL)
    environment = os.environ | {"LDFMU_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    call = [sys.executable, "-B", "-c", "from ldfmu.brand_new.model import scaled; print(scaled(1.0))"]
    for factor in (2.0, 3.0):  # numba alone would miss this edit, which is not in the kernel's file
        (package / "brand_new" / "constants.py").write_text(f"FACTOR = {factor}\n")
        assert float(subprocess.check_output(call, cwd=tmp_path, env=environment)) == factor
    assert len(list((tmp_path / "cache").rglob("*.nbi"))) == 2


def test_an_edit_to_a_door_does_not_recompile():
    folders = {name.partition(".")[0] for name in compiled_sources()}
    assert {"core", "properties", "contactors", "systems"} <= folders
    doors = ("case", "cli", "energyplus_host", "export", "hosts", "report", "study", "sweeps")
    compiled_in_a_door = [name for name in compiled_sources() if name.startswith(doors)]
    assert compiled_in_a_door == ["energyplus_host.callbacks", "energyplus_host.names"]
