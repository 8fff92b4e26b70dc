"""The compiled callbacks in real EnergyPlus: against their own source as Python, and when steps fail."""

import json

import pytest
from pytest import approx
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.energyplus_host.engine import find_engine
from ldfmu.energyplus_host.names import JOB, RECORD
from ldfmu.energyplus_host.results import unit_results

ONE_DAY = ("July", 7, 10, 10)


def coupled(buildings, tmp_path, source=None, loop="PSZ-AC:1"):
    source = source or buildings.data / "model" / "RefBldgSmallOfficeNew2004_Chicago.idf"
    model = buildings.two_days_of(source, tmp_path / "model.idf", ONE_DAY)
    ldfmu.energyplus(model, buildings.miami, loop, out=tmp_path / "out")
    return tmp_path / "out" / "after"


def only_unit(path):
    (unit,) = json.loads(path.read_text(encoding="utf-8"))
    return unit


@pytest.mark.slow
@pytest.mark.parametrize("at_intake", [False, True])
def test_they_give_what_their_source_does_as_python(buildings, request, tmp_path, monkeypatch, at_intake):
    if at_intake:
        source = request.getfixturevalue("reference") / "models" / "unitary_vav_bypass.osm"
        folder = coupled(buildings, tmp_path, source, "Air Loop HVAC 1")
    else:
        folder = coupled(buildings, tmp_path)
    totals, record = unit_results(folder), only_unit(folder / RECORD)
    assert only_unit(folder / JOB)["at_intake"] == at_intake and totals["water_removed_kg"] > 1.0
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    find_engine(None).run(folder, "the unit", coupled=True)
    assert unit_results(folder) == approx(totals, rel=1e-6)
    again = only_unit(folder / RECORD)
    assert again.pop("status_hours") == record.pop("status_hours") and again == approx(record)


@pytest.mark.slow
def test_failed_steps_are_counted_and_the_first_is_explained(buildings, tmp_path):
    folder = coupled(buildings, tmp_path)
    water, text = unit_results(folder)["water_removed_kg"], (folder / "in.idf").read_text(encoding="utf-8")
    # From 10:00 to 12:00, when the unit works, and from 23:00, when it rests.
    faulty = """SET LD_p = LD_Pressure,
        IF (Hour == 10) || (Hour == 11) || (Hour == 23), SET LD_p = Hour, ENDIF;"""
    (folder / "in.idf").write_text(text.replace("SET LD_p = LD_Pressure;", faulty), encoding="utf-8")
    find_engine(None).run(folder, "the unit", coupled=True)
    record = only_unit(folder / RECORD)
    assert record["hours"] == 24 and record["failed_steps"] >= 3 * 6 and record["unmet_hours"] == 2
    assert record["first_failure"].startswith("p is 10, but must be")
    assert 0.7 * water < unit_results(folder)["water_removed_kg"] < 0.95 * water
