"""The examples of the basic interface. Those of other topics are run by their topics' tests."""

import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from ldfmu.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"


def printed_numbers(name, capsys):
    runpy.run_path(EXAMPLES / name, run_name="__main__")
    lines = [line for line in capsys.readouterr().out.splitlines() if re.search(r"\s\d+\.\d", line)]
    return np.array([[float(n) for n in re.findall(r"(?<!\S)\d+\.?\d*(?!\S)", line)] for line in lines])


def test_calcium_chloride_is_the_weakest_salt(capsys):
    unmet = printed_numbers("compare_desiccants.py", capsys)[:, 1]
    assert unmet[2] > 1000 > max(unmet[:2])


def test_cooler_and_stronger_solution_dries_more(capsys):
    humidity = printed_numbers("rate_a_dehumidifier.py", capsys)[:, 1:]
    assert humidity.shape == (4, 3)
    assert (np.diff(humidity, axis=0) > 0).all() and (np.diff(humidity, axis=1) < 0).all()


def test_the_loop_loses_and_regains_its_set_point(capsys):
    supply = printed_numbers("step_with_fmpy.py", capsys)[:, 1]
    assert supply[0] == supply[-1] == 9.0 < supply[6]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["outdoor_air_unit", "operating_theatre", "quoted_unit", "stored_drying"])
def test_a_worked_case_gives_what_its_page_says(name, tmp_path):
    assert main(["run", str(EXAMPLES / f"{name}.toml"), "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    page = (EXAMPLES.parent / "docs" / "examples.md").read_text(encoding="utf-8")
    section = page.split(f"ldfmu run examples/{name}.toml")[1].split("\n## ")[0]
    rows = [re.findall(r"\| ([\d,]+) (?=\|)", row) for row in section.splitlines()]
    stated = np.array([[float(cell.replace(",", "")) for cell in row] for row in rows if row])
    plants = {"desiccant": summary} | summary["baselines"]
    found = [
        [plants[n][key] for key in ("capital_cost", "running_cost", "annual_cost")]
        for n in summary["ranking"]
    ]
    assert stated == pytest.approx(np.array(found), abs=60.0)  # the page rounds to hundreds


@pytest.mark.slow
def test_predictive_charging_leaves_the_peak_and_holds_the_set_point(capsys):
    at_once, predictive = printed_numbers("predictive_charging.py", capsys)
    (bill, in_peak, wettest, left), (other_bill, other_in_peak, _, other_left) = predictive, at_once
    assert in_peak < 1.0 < 20.0 < other_in_peak and wettest == 9.0
    assert bill < 0.8 * other_bill and left > 0.85 * other_left
