"""Every command and snippet of the manual runs, and prints what its page says."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import fmpy
import numpy as np
import pytest
from pytest import approx
from support.buildings import buildings as buildings
from support.compilers import need_compiler
from support.manual import PAGES, ROOT, Reader, blocks_of, check_install, commands_of, text_of
from support.weather_files import epw_rows, epw_text

import ldfmu

# These pages have a test of their own, which also checks their figures.
ELSEWHERE = {"examples": "tests/test_examples.py", "earlier_results": "tests/released/test_released.py"}
FOR_DEVELOPERS = ("README", "contributing", "testing")
TUTORIALS = [page.stem for page in PAGES if page.stem.startswith("tutorial_")]
OTHERS = [
    page.stem
    for page in PAGES
    if any(block.is_to_run for block in blocks_of(page))
    and page.stem not in (*ELSEWHERE, *FOR_DEVELOPERS, *TUTORIALS, "architecture")
]


@pytest.fixture
def follow(request, tmp_path, monkeypatch, capfd, missing):
    """Follow a page in a folder that has the examples. What a reader would bring is three days long."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    Path("climates").mkdir()
    for name in ("site.epw", "a.epw", "b.epw", "climates/one.epw"):
        Path(name).write_text(epw_text(epw_rows(days=3)))
    Path("case.toml").write_text('weather = "site.epw"')
    rows = "".join(f"2023-07-01 {hour:02}:00,86,1,70\n" for hour in range(1, 24))
    Path("trend.csv").write_text(f"time,AHU1 OAT,Fan,AHU1 OAH\n{rows}")

    def programs(name):
        if name == "energyplus":
            executable = request.getfixturevalue("buildings").executable
            return lambda *arguments: subprocess.run([executable, *arguments], check=True)

        def run(*arguments):
            done = request.getfixturevalue("openmodelica").run(name, *arguments, cwd=Path.cwd())
            assert done.returncode == 0, done.stdout
            print(done.stdout)

        assert name in ("omc", "OMSimulator"), f"no test runs {name}"
        return run

    def follow(name, **options):
        page, reader = ROOT / "docs" / f"{name}.md", Reader(programs, capfd)
        if any(flag in text_of(page) for flag in ("--modelica", "--standalone", "--route fmu")):
            need_compiler(missing)
        if "model.idf" in text_of(page):
            packaged = request.getfixturevalue("buildings")
            packaged.restaurant(Path("model.idf"))
            shutil.copy(packaged.miami, "site.epw")
        reader.follow(page, **options)
        return reader.statuses

    return follow


@pytest.mark.slow
@pytest.mark.parametrize("name", OTHERS)
def test_a_page_runs_as_it_is_written(name, follow):
    assert not any(follow(name))


def test_the_consultants_tutorial(follow):
    assert not any(follow("tutorial_consultant"))
    with Path("sources/sweep.csv").open(encoding="utf-8-sig") as file:
        wins = [
            (row["heat_source"], row["hot_water_T"])
            for row in csv.DictReader(file)
            if row["cheapest"] == "desiccant"
        ]
    assert [(source, float(T)) for source, T in wins] == [("waste_heat", approx((180 + 459.67) / 1.8))]
    offer = json.loads(Path("offer/summary.json").read_text(encoding="utf-8"))
    assert offer["bill"] and any("chose" in caution for caution in offer["cautions"])


def test_the_laboratorys_tutorial(follow):
    assert not any(follow("tutorial_laboratory"))
    fitted = ldfmu.load_case("fit/fitted.toml")
    starts = {v.name: v.start for v in fmpy.read_model_description("fmus/LDCS.fmu").modelVariables}
    for key in ("dehumidifier_transfer_factor", "regenerator_transfer_factor"):
        assert float(starts[key]) == fitted[key] == approx(0.7, rel=0.04)  # as scripts/simulate_rig.py has it
    assert ldfmu.run({**fitted, "w_set": "11 g/kg"}, via="direct").summary["fit_for_duty"]


@pytest.mark.slow
def test_the_energyplus_tutorial(follow, buildings):
    """On two days. The test of the example runs the year, and checks the tutorial's table."""

    def shorten(block):
        if block.kind == "python":
            buildings.two_days_of(Path("restaurant.idf"), Path("restaurant.idf"))

    assert follow("tutorial_energyplus", after_each=shorten) == [2, 0]
    assert all(
        Path("results-energyplus", name).exists() for name in ("report.html", "changes.txt", "yardstick")
    )


@pytest.mark.slow
def test_the_modelica_tutorial(follow):
    assert not any(follow("tutorial_modelica"))
    assert Path("year.png").stat().st_size > 10_000
    end, summary = np.genfromtxt("year_res.csv", delimiter=",", names=True)[-1], ldfmu.run().summary
    assert end["time"] == 8760 * 3600.0
    assert end["machineM_water"] == approx(summary["water_removed_kg"], rel=1e-3)
    assert end["machineE_heat"] / 3.6e6 == approx(summary["regeneration_heat_kWh"], rel=1e-3)


def test_each_tutorial_has_its_test():
    assert len(TUTORIALS) == 4 and all(f'follow("{name}"' in text_of(Path(__file__)) for name in TUTORIALS)
    assert all(f"{name}.md" in text_of(ROOT / test) for name, test in ELSEWHERE.items())


def test_the_architectures_snippets_are_those_that_the_tests_run():
    tested = text_of(ROOT / "tests/systems/test_new_machine.py")
    correlation, desiccant, *machine = (
        b for b in blocks_of(ROOT / "docs/architecture.md") if b.kind == "python"
    )
    exec(correlation.text, made := {})
    assert made["MINE"].name == "mine"
    from ldfmu.properties.desiccants import licl

    exec(desiccant.text, made := dict(vars(licl)))
    assert made["MINE"].name == "Mine" and made["MINE"].density is licl.density
    assert (
        machine
        and [line for block in machine for line in block.text.splitlines() if line not in tested] == []
    )


def test_the_developers_commands_are_those_that_ci_and_the_tests_run():
    pages = [page for page in PAGES if page.stem in FOR_DEVELOPERS]
    for words in (words for page in pages for block in blocks_of(page) for words in commands_of(block)):
        if words[0] == "pip":
            check_install(words)
        elif words[0] == "pytest":  # tests/test_selection.py runs each of these forms
            assert words[1:] in ([], ["--slow"]) or (ROOT / words[1]).exists()
        elif words[0] != "sphinx-build":  # test_pages.py runs that
            assert " ".join(words) in text_of(ROOT / ".ci" / "run")
