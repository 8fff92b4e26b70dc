"""Which tests each form of the command runs, and where. A slip here would drop tests from CI in silence."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ldfmu.core.processors import cores

CHECKOUT = Path(__file__).parents[1]
SAMPLE = """
import pytest

def test_quick(): pass

@pytest.mark.slow
def test_long(): pass
"""
[IN_CI] = re.findall(r"^pytest (.*)", (CHECKOUT / ".ci" / "run").read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "passed", "parallel"),
    [
        ("", {"quick"}, True),
        (IN_CI, {"quick", "long"}, True),
        ("-m slow -n 0", {"long"}, False),
        ("-p no:xdist", {"quick"}, False),
        ("tests/test_sample.py", {"quick", "long"}, False),
    ],
)
def test_what_a_command_runs(tmp_path, arguments, passed, parallel):
    shutil.copytree(CHECKOUT / "tests" / "support", tmp_path / "tests" / "support")
    for name in ("pyproject.toml", "tests/conftest.py"):
        shutil.copy(CHECKOUT / name, tmp_path / name)
    (tmp_path / "tests" / "test_sample.py").write_text(SAMPLE)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    # With -k, the workers compile nothing in advance.
    command = [sys.executable, "-m", "pytest", "-v", "-rp", "-k", "sample", *shlex.split(arguments)]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert set(re.findall(r"^PASSED \S+::test_(\w+)", printed, re.MULTILINE)) == passed
    assert ("via LoadFileScheduling" in printed) == parallel
    assert (f"created: {min(cores(), 8)}/" in printed) == parallel
