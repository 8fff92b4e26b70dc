"""Each status bit is seen set, and seen clear on the other side of its cause."""

import pytest
from support.built_units import unit_state as unit_state

import ldfmu
from ldfmu.machine.duty import steady_state
from ldfmu.systems.registry import SYSTEMS

FROST = {"air_in_T": 272.0, "air_in_w": 0.002, "sol_in_x": 0.3}
WINTER = {"air_in_T": 263.0, "air_in_w": 0.0015, "sol_in_x": 0.05, "sol_in_T": 340.0, "ntu": 1.0}
# Very hot, dry air that evaporates nearly all of a weak solution.
DRYING_OUT = {"air_in_T": 390.0, "air_in_w": 0.0, "sol_in_T": 330.0, "sol_in_x": 0.01, "ntu": 5.0}
DRYING_OUT |= {"lewis": 0.1, "flow": "cross"}

# bit: words of its meaning, the fixed values, and one more with a value that sets it and one that does not
CONTACTOR = {
    1: ("correlation is used outside", {}, "air_in_m_flow", 0.1, 1.0),
    2: ("extrapolated", FROST, "sol_in_T", 272.0, 275.0),  # LiCl's data start at 273.15 K
    4: ("saturation", WINTER, "lewis", 0.3, 3.0),
    8: ("crystallisation or freezing", {"sol_in_x": 0.46}, "sol_in_T", 298.0, 303.0),  # its line is at 300 K
    16: ("boiling", {"sol_in_x": 0.3}, "sol_in_T", 395.0, 375.0),
    32: ("iteration", DRYING_OUT, "sol_in_m_flow", 0.01, 2.5),
    64: ("floods", {}, "air_in_m_flow", 5.0, 1.0),
    128: ("stands in", {"model": "giampieri"}, "area_factor", 1.25, 1.0),
    4096: ("another desiccant", {}, "desiccant", "CaCl2", "LiCl"),
    8192: ("20 transfer units", {}, "height", 12.0, 3.0),
}
LOOP = {
    256: ("more humid than its set point", {}, "w_set", 0.003, 0.012),
    512: ("heat_available", {}, "heat_available", 5e3, 500e3),
    1024: ("level", {}, "least_fill", 0.95, 0.6),
    2048: ("keep clear of crystallisation", {"x_start": 0.42}, "cooling_water_T", 270.0, 302.0),
}
HEAT_PUMP = {
    16384: ("highest speed", {}, "compressor_capacity", 5e3, 100e3),
    32768: ("slows or stops the compressor", {"outdoor_T": 308.0}, "most_condensing_T", 313.15, 338.15),
    65536: ("warmer than supply_T", {"w_set": 0.02, "supply_T": 300.0}, "compressor_capacity", 500.0, 48e3),
}


def test_every_bit_that_has_a_meaning_is_tested():
    cases = CONTACTOR | LOOP | HEAT_PUMP
    assert [1 << n for n in range(31) if ldfmu.describe_status(1 << n)] == sorted(cases)
    for bit, (words, *_) in cases.items():
        (meaning,) = ldfmu.describe_status(bit)
        assert words in meaning


@pytest.mark.parametrize("bit", CONTACTOR)
def test_a_contactor_sets_and_clears(bit):
    _, fixed, name, *values = CONTACTOR[bit]
    assert (ldfmu.dehumidifier(**fixed, **{name: values})["status"] & bit).tolist() == [bit, 0]


@pytest.mark.parametrize("unit", ["LDCS", "BalanceOfPlant"])
@pytest.mark.parametrize("bit", LOOP)
def test_the_loop_sets_and_clears(unit_state, unit, bit):
    _, fixed, name, *values = LOOP[bit]
    assert [unit_state(unit, **fixed, **{name: value})["status"] & bit for value in values] == [bit, 0]


@pytest.mark.parametrize("bit", HEAT_PUMP)
def test_the_heat_pump_unit_sets_and_clears(bit):
    _, fixed, name, *values = HEAT_PUMP[bit]
    states = [steady_state(SYSTEMS["heat_pump"].unit, fixed | {name: value}, 0.0) for value in values]
    assert [int(state["status"]) & bit for state in states] == [bit, 0]


def test_ordinary_operation_sets_none(unit_state):
    assert ldfmu.dehumidifier()["status"] == ldfmu.solution_heat_exchanger()["status"] == 0
    assert unit_state("LDCS", after=600.0, w_set=0.012)["status"] == 0


@pytest.mark.parametrize(
    ("bit", "starts"),
    [
        (1, {"air_in_m_flow": 0.1}),
        (1, {"regenerator_air_m_flow": 0.05}),
        (2, {"regenerator_sump_T_start": 272.0}),
        (2, {"dehumidifier_sump_T_start": 272.0}),
        (4, {"air_in_T": 290.0, "air_in_w": 0.0122}),
        (4, {"air_in_T": 290.0, "air_in_w": 0.0122, "w_set": 0.015}),
        (8, {"x_start": 0.46, "dehumidifier_sump_T_start": 295.0}),
        (16, {"x_start": 0.3, "regenerator_sump_T_start": 395.0, "hot_water_T": 399.0}),
        (64, {"air_in_m_flow": 5.0}),
        (64, {"regenerator_air_m_flow": 3.0}),
    ],
    ids=str,
)
def test_the_loop_passes_on_the_bits_of_its_parts(unit_state, bit, starts):
    assert unit_state("LDCS", **starts)["status"] & bit


@pytest.mark.parametrize("side", ["hot", "cold"])
def test_the_exchanger_flags_crystals_at_an_inlet_and_at_an_outlet(side):
    other = "cold" if side == "hot" else "hot"
    found = ldfmu.solution_heat_exchanger(
        UA=1e4,
        **{f"{side}_in_x": 0.46, f"{side}_in_T": [295.0, 320.0, 320.0], f"{side}_in_m_flow": 0.1},
        **{f"{other}_in_x": 0.3, f"{other}_in_T": [320.0, 295.0, 305.0], f"{other}_in_m_flow": 1.0},
    )
    assert found["status"].tolist() == [8, 8, 0]
