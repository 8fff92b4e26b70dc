"""A desiccant from the user's table: how well it stands in for a known one, and what is refused."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.desiccant_tables import columns_of, written

import ldfmu
from ldfmu.case.writing import case_text

EXAMPLE = Path(__file__).parents[2] / "examples/lithium_chloride.csv"
QUICK = {"transfer_uncertainty": 1}
# The weaker salts cannot reach 9 g/kg on the default cooling water.
DUTIES = {
    "LiCl": {},
    "LiBr": {},
    "CaCl2": {"cooling_water_T": 293.15},
    "MgCl2": {"cooling_water_T": 288.15},
    "TEG": {},
}


def heat(case):
    summary = ldfmu.run(case | QUICK, via="direct").summary
    assert summary["unmet_hours"] < 0.02 * 8760 and summary["energy_balance_error"] < 1e-6
    return summary["regeneration_heat_kWh"]


@pytest.mark.parametrize("name", DUTIES)
def test_thirty_noisy_rows_give_the_salts_own_year(tmp_path, name):
    # CaCl2 works at its crystallisation line, so its table must have that too.
    more = ["crystallisation_temperature"] * (name == "CaCl2")
    tables = (written(tmp_path, columns_of(name, seed=n, scattered=n == 2, more=more)) for n in range(3))
    ratios = [heat(DUTIES[name] | {"desiccant_table": table}) for table in tables] / np.array(
        heat(DUTIES[name] | {"desiccant": name})
    )
    print(name, ratios)
    assert ratios == approx(1.0, abs=0.03)


def test_another_packages_table_gives_the_year_of_lithium_chloride():
    print(ratio := heat({"desiccant_table": EXAMPLE}) / heat({}))
    assert ratio == approx(1.0, abs=0.03)


def test_the_stored_case_needs_no_table_and_a_later_format_is_refused(tmp_path):
    table = written(tmp_path, columns_of("LiBr"))
    case = ldfmu.load_case({"desiccant_table": table})
    table.unlink()
    (path := tmp_path / "case.toml").write_text(case_text(case), encoding="utf-8")
    assert ldfmu.load_case(path).given == approx(case.given, rel=1e-12)
    with pytest.raises(ldfmu.InputError, match="custom_format is 2"):
        ldfmu.load_case(path).changed({"custom_format": 2})


def test_beyond_the_table_the_status_says_so_and_the_report_names_the_limit(tmp_path):
    table = written(tmp_path, columns_of("LiCl", span=(0.2, 0.36)))
    found = ldfmu.dehumidifier(desiccant="custom", desiccant_table=table, sol_in_x=[0.3, 0.35, 0.4])
    assert list(found["status"].astype(int) & 2) == [0, 0, 2] and (np.diff(found["air_out_w"]) < 0.0).all()
    result = ldfmu.run({"desiccant_table": table} | QUICK, out=tmp_path, via="direct")
    assert result.hourly["x_regenerator"].max() <= 0.36 and result.summary["lowest_safe_storage_T"] is None
    assert "its highest concentration, x = 0.36, is the limit" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )


def rows(columns, kept):
    return {name: values[kept] for name, values in columns.items()}


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda c: rows(c, slice(4)), r"4 values .*lines 2, 3, 4, 5.*Add rows"),
        (lambda c: rows(c, c["T"] < 290), "add rows for the same x at another temperature"),
        (lambda c: c | {"x": 0.66 - c["x"]}, "does not fall as x rises"),
        (lambda c: c | {"density": c["density"] / 1e3}, "put its unit in the heading"),
        (lambda c: c | {"vapour_pressure": c["vapour_pressure"] / 1e3}, "too low for a solution"),
        (lambda c: c | {"density": c["density"] * (1 + 0.2 * (np.arange(30) == 7))}, "remove line 9 first"),
        (lambda c: {name: c[name] for name in c if name != "viscosity"}, "no column 'viscosity'"),
    ],
    ids=["few rows", "one temperature", "x of water", "g/cm3", "kPa", "a stray row", "a column short"],
)
def test_a_thin_or_unphysical_table_is_refused(tmp_path, edit, words):
    with pytest.raises(ldfmu.InputError, match=words):
        ldfmu.load_case({"desiccant_table": written(tmp_path, edit(columns_of("LiCl")))})


def test_rate_fit_and_sweep_take_it(tmp_path):
    case, runs = (
        {"desiccant_table": written(tmp_path, columns_of("LiCl"))},
        EXAMPLE.with_name("simulated_rig.xlsx"),
    )
    rig = {"flow": "cross", "length": 0.6, "width": 0.6, "height": 0.9}
    own, known = (ldfmu.rate(runs, case=each, parameters=rig).table["delta_w"] for each in (case, None))
    assert own == approx(known, rel=0.05) and not np.array_equal(own, known)
    fitted = ldfmu.fit(runs, case, model="transfer_factor", parameters=rig).case
    assert fitted.chosen("desiccant") == "custom" and fitted["dehumidifier_transfer_factor"] == approx(
        0.7, rel=0.1
    )
    [swept] = ldfmu.sweep(case, {"w_set": [0.009]}, jobs=1)["regeneration_heat_kWh"]
    assert swept == approx(heat(case))


def test_the_suggested_key_chooses_the_mass_fraction_beside_a_mole_fraction(tmp_path):
    columns = columns_of("LiCl")
    clean = ldfmu.load_case({"desiccant_table": written(tmp_path, columns)})
    written(tmp_path, columns | {"x": columns["x"] / 2, "w": columns["x"]})
    (path := tmp_path / "case.toml").write_text('desiccant_table = "desiccant.csv"\n')
    with pytest.raises(ldfmu.InputError, match="not its mole fraction") as refusal:
        ldfmu.load_case(path)
    key = re.search(r"; give (.*) with 'x' or 'w'", str(refusal.value))[1]
    path.write_text(path.read_text() + key.replace("HEADING", "w"))
    assert ldfmu.load_case(path).given == clean.given
    with pytest.raises(ldfmu.InputError, match=r"desiccant_sheet .*must be given together with it"):
        ldfmu.load_case({"desiccant_sheet": "July"})


@pytest.mark.parametrize(
    "head", ["Vapour pressure (kPa)\nT (C),30 %,35 %,40 %", "T (C),x=0.3,x=0.35,x=0.4", ",30,35,40"]
)
def test_a_grid_of_temperature_by_concentration_is_called_one(tmp_path, head):
    (tmp_path / "grid.csv").write_text(f"{head}\n20,0.98,0.65,0.42\n40,3.2,2.2,1.5\n")
    with pytest.raises(ldfmu.InputError, match=r"grid\.csv, line \d: .*a grid of one quantity by two others"):
        ldfmu.load_case({"desiccant_table": tmp_path / "grid.csv"})
