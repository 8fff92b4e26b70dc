"""The years of a range give the same figures beside the main year as after it, and leave no thread behind."""

import threading

import pytest

import ldfmu
from ldfmu.study import trials
from ldfmu.study.sensitivity import ends_of_range
from ldfmu.study.sizing import size


@pytest.mark.parametrize("system", ["ldcs", "heat_pump", "storage"])
@pytest.mark.parametrize("via", ["fmu", "direct"])
def test_the_summary_is_the_same_with_the_years_run_in_turn(system, via, monkeypatch):
    beside = ldfmu.run({"system": system}, via=via).summary
    monkeypatch.setattr(trials, "_LONG_WEATHER", 0)
    assert beside["ranges"]["complete"] and beside == ldfmu.run({"system": system}, via=via).summary


def test_outcomes_keep_their_order_and_each_year_is_run_once():
    case = ldfmu.load_case(None)
    weather, ends = case.read_weather(), ends_of_range(case)
    with trials.Trials(case, size(case, weather), weather, ends) as years:
        low, high = years.outcomes([*ends, {"x_start": 0.9}])  # the last cannot be run
        assert low is years.outcome(ends[0]) and high is years.outcome(ends[1])
    assert low.figures["contactor_volume_m3"] > high.figures["contactor_volume_m3"]


def test_a_run_that_is_refused_midway_leaves_no_thread():
    before = set(threading.enumerate())
    with pytest.raises(ldfmu.InputError, match="the step is") as refusal:
        ldfmu.run(step=0.01)
    assert refusal.value and set(threading.enumerate()) <= before
