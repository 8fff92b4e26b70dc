"""Heat lost from sumps and pipes, and the heater that guards a resting sump, against closed forms."""

import math

import pytest
from pytest import approx
from support.built_units import unit_state as unit_state

import ldfmu

UNITS = ["LDCS", "BalanceOfPlant"]
RESTING = {"air_in_m_flow": 0.0, "heat_available": 0.0, "outdoor_T": 251.0, "outdoor_w": 0.0004}
LEAKY = {"dehumidifier_sump_UA": 8.0, "regenerator_sump_UA": 5.0}
OUTDOORS, NO_GUARD = {"location": 2}, {"idle_guard": 2}
CRYSTALLISED, WEEK = 8, 7 * 86400.0


def licl(name, T, x):
    return ldfmu.solution_properties("LiCl", T, x)[name]


@pytest.mark.parametrize("unit", UNITS)
def test_a_resting_sump_cools_exponentially_to_its_room(unit_state, unit):
    found = unit_state(unit, after=43200.0, **RESTING, **LEAKY, x_start=0.3, plant_room_T=288.15)
    time_constant = 150.0 * licl("specific_heat", 320.0, 0.3) / 5.0
    assert found["T_regenerator"] == approx(288.15 + 40.0 * math.exp(-43200.0 / time_constant), abs=0.15)
    before = 300.0 * licl("enthalpy", 305.15, 0.3) + 150.0 * licl("enthalpy", 328.15, 0.3)
    after = sum(
        found[f"M_{s}"] * licl("enthalpy", found[f"T_{s}"], 0.3) for s in ("dehumidifier", "regenerator")
    )
    assert found["E_loss"] == approx(before - after, rel=1e-6)
    assert found["E_guard"] == found["E_electric"] == 0.0


@pytest.mark.parametrize("unit", UNITS)
def test_the_guard_keeps_a_strong_charge_liquid_and_pays_for_it(unit_state, unit):
    starts = RESTING | LEAKY | OUTDOORS | {"x_start": 0.454}
    starts |= {"exchanger_Q_flow": 0.0} if unit == "BalanceOfPlant" else {}
    held_at = licl("crystallisation_temperature", 300.0, 0.454) + 3.0 + 1.0
    found = unit_state(unit, after=WEEK, **starts)
    assert (found["T_dehumidifier"], found["T_regenerator"]) == approx((held_at, held_at), abs=0.05)
    assert found["P_electric"] == found["P_guard"] == approx(13.0 * (held_at - 251.0), rel=0.03)
    assert found["E_electric"] == found["E_guard"] > 0.9 * WEEK * found["P_guard"]
    assert not found["status"] & CRYSTALLISED
    unguarded = unit_state(unit, after=WEEK, **starts, **NO_GUARD)
    assert unguarded["status"] & CRYSTALLISED and unguarded["crystallisation_margin"] < -40.0


def test_pipes_lose_heat_only_while_their_pumps_run(unit_state):
    pipes = {"dehumidifier_pipe_UA": 4.0, "regenerator_pipe_UA": 3.0}
    found = unit_state("BalanceOfPlant", **pipes)  # the regenerator starts at half duty
    cool, hot = (found[f"{side}_sol_in_T"] - 293.15 for side in ("dehumidifier", "regenerator"))
    assert found["Q_loss"] == approx(4.0 * cool + 0.5 * 3.0 * hot)
    assert unit_state("BalanceOfPlant", **pipes, **RESTING)["Q_loss"] == 0.0
