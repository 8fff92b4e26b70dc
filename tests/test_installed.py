"""ldfmu installed away from the checkout. Its dependencies come from the environment that runs the tests."""

import json
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A copy of all that a build reads."""
    copy = tmp_path_factory.mktemp("sources")
    shutil.copytree(CHECKOUT / "ldfmu", copy / "ldfmu", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, copy)
    return copy


def install(requirement, target):
    subprocess.run(
        [*PIP, "install", "--no-deps", "--no-compile", "--target", target, requirement], check=True
    )
    return target


def files_of(package):
    return {
        p.relative_to(package): p.read_bytes() for p in package.rglob("*.*") if "__pycache__" not in p.parts
    }


@pytest.fixture(scope="module")
def from_wheel(sources, tmp_path_factory):
    wheels = tmp_path_factory.mktemp("wheels")
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", wheels, sources], check=True)
    return install(next(wheels.glob("*.whl")), tmp_path_factory.mktemp("site"))


@pytest.mark.slow
def test_a_wheel_and_a_git_url_install_every_file(sources, from_wheel, tmp_path, missing):
    if not shutil.which("git"):
        missing("git is not installed")
    shutil.copy(CHECKOUT / ".gitignore", sources)
    git = ["git", "-C", sources, "-c", "user.name=ldfmu", "-c", "user.email=ldfmu@example.org"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Sources"]):
        subprocess.run([*git, *arguments], check=True)
    from_git = install(f"git+{sources.as_uri()}", tmp_path)
    assert files_of(from_git / "ldfmu") == files_of(from_wheel / "ldfmu") == files_of(CHECKOUT / "ldfmu")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="takes away a POSIX home folder")
def test_two_first_runs_at_once_from_a_read_only_install_with_no_home(from_wheel, tmp_path):
    before = sorted(from_wheel.rglob("*"))
    for path in before:
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    # Permissions do not bind root, so the home is below a file, and the install is compared afterwards.
    bare = {"PYTHONPATH": str(from_wheel), "PYTHONDONTWRITEBYTECODE": "1", "TMPDIR": str(tmp_path)}
    options = {"env": bare | {"HOME": os.devnull}, "cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    program = [sys.executable, from_wheel / "bin" / "ldfmu"]
    runs = [subprocess.Popen([*program, "run", "--out", out], **options) for out in "ab"]
    said = [run.communicate()[1] for run in runs]
    assert [run.returncode for run in runs] == [0, 0], said
    assert "Compiling" in "".join(said)
    first, second = (json.loads((tmp_path / out / "summary.json").read_text()) for out in "ab")
    assert first == second

    no_case = "With no case, the units are sized for the default duty in Miami. See `ldfmu init`.\n"
    for name, notice in (("run", ""), ("build", no_case)):
        warm = subprocess.run([*program, name], **options)
        assert (warm.returncode, warm.stderr) == (0, notice)
    assert len(list((tmp_path / "fmus").glob("*.fmu"))) == 5
    assert sorted(from_wheel.rglob("*")) == before
