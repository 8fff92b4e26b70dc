"""Each public function is typed, lists its parameters, and has an example that runs."""

import doctest
import importlib.util
import inspect
import os
import re
from pathlib import Path

import pytest

import ldfmu

FUNCTIONS = [name for name in ldfmu.__all__ if inspect.isfunction(getattr(ldfmu, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_names_every_parameter(name):
    function = getattr(ldfmu, name)
    listed = " ".join(re.findall(r"^([*\w, ]+) :", inspect.getdoc(function), re.MULTILINE))
    assert set(inspect.signature(function).parameters) <= set(re.findall(r"\w+", listed))


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow) if name == "energyplus" else name for name in FUNCTIONS],
)
def test_the_example_runs(name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if name == "energyplus":
        request.getfixturevalue("energyplus_data")
    [example] = doctest.DocTestFinder().find(getattr(ldfmu, name), name, globs={"ldfmu": ldfmu})
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert result.attempted and not result.failed


def test_a_type_checker_sees_the_functions(tmp_path, monkeypatch, missing):
    if not importlib.util.find_spec("mypy"):
        missing("mypy is not installed")
    from mypy import api as mypy

    script = tmp_path / "script.py"
    script.write_text("import ldfmu\nldfmu.rnu(1)\nldfmu.run(1)\nldfmu.run({'w_set': 0.01}).summary\n")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ldfmu").mkdir()
    for source in (package := Path(ldfmu.__file__).parent).rglob("*.py"):
        copy = tmp_path / "ldfmu" / source.relative_to(package)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(source.read_bytes())
    report, _, _ = mypy.run(
        ["--no-site-packages", "--follow-imports=silent", f"--cache-dir={os.devnull}", "script.py"]
    )
    assert re.findall(r"script.py:(\d): error.*\[(.*)\]$", report, re.MULTILINE) == [
        ("2", "attr-defined"),
        ("3", "arg-type"),
    ]
