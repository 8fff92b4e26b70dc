"""The unit HeatPump: against TESPy, CoolProp, a maker's map, and its equations worked by hand."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from refrigeration import POINTS, ideal_cycle, our_point, tespy_point
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.core import status
from ldfmu.parts.heat_pump import HEAT_PUMP

LIMITS = status.COMPRESSOR_LIMITED | status.COMPRESSOR_TRIPPED


def pump(**starts):
    found = HEAT_PUMP.values_by_name(HEAT_PUMP.evaluate_once(starts))
    return found | {"status": int(found["status"])}


def conductance(found, side):
    """Of an exchanger whose other side is at one temperature [W/K]."""
    cp = ldfmu.solution_properties("LiCl", T=found[f"{side}_in_T"], x=found[f"{side}_in_x"])["specific_heat"]
    rate = found[f"{side}_in_m_flow"] * float(cp)
    return rate * (1.0 - math.exp(-found[f"{side}_UA"] / rate))


@pytest.mark.parametrize(("name", "point"), [("R410A", POINTS[0]), ("R290", POINTS[1])])
def test_a_steady_point_is_within_two_percent_of_tespy(name, point):
    assert our_point(name, *point) == approx(tespy_point(name, *point), rel=0.02)


def test_a_demand_is_met_at_the_temperatures_that_the_exchangers_need():
    found = pump(evaporator_demand=30e3, refrigerant=2)
    T_e, T_c = found["evaporating_T"], found["condensing_T"]
    assert (found["Q_evaporator"], found["status"], found["Q_outdoors"]) == (30e3, 0, approx(0, abs=1e-6))
    assert T_e == approx(297.15 - 30e3 / conductance(found, "evaporator"))
    assert T_c == approx(310.15 + found["Q_condenser"] / conductance(found, "condenser"))
    cop, capacity = ideal_cycle("R32", T_e, T_c)
    assert found["P_compressor"] == approx(30e3 / (0.65 * cop), rel=2e-3)
    rated = ideal_cycle("R32", 283.15, 318.15)[1]
    assert found["compressor_speed"] == approx(30e3 / (48e3 * capacity / rated), rel=3e-3)


def test_surplus_heat_goes_outdoors_on_a_fan_that_slows():
    found = pump(evaporator_demand=20e3, condenser_share=0.25, outdoor_T=313.15)
    heat, full = 20e3 + found["P_compressor"], 0.8 * 2.5 * 1006.0
    assert (found["Q_condenser"], found["Q_outdoors"]) == approx((0.25 * heat, 0.75 * heat))
    approach = math.sqrt(12.0 * 0.75 * heat / full)
    assert approach < 12.0 and found["condensing_T"] == approx(313.15 + approach)
    volume = 2.5 * 287.042 * 313.15 / 101325.0
    assert found["P_fan"] == approx(volume * 100.0 / 0.6 * (approach / 12.0) ** 3)


def test_outdoor_air_makes_up_heat_but_never_frosts_its_coil_or_takes_from_the_cooling():
    asked = {"evaporator_demand": 10e3, "outdoor_demand": 5e3}
    assert pump(**asked, outdoor_T=288.15)["Q_outdoors"] == approx(-5e3)
    cold = pump(**asked, outdoor_T=276.15)
    assert -5e3 < cold["Q_outdoors"] < 0.0 and cold["evaporating_T"] == approx(273.15)
    small = pump(**asked, outdoor_T=298.15, compressor_capacity=9e3)
    assert (small["Q_evaporator"], small["compressor_speed"]) == approx((10e3, 1.0))
    assert -5e3 < small["Q_outdoors"] < 0.0 and not small["status"] & LIMITS


def test_the_coldest_evaporator_sets_the_temperature_for_both():
    found = pump(evaporator_demand=10e3, coil_demand=15e3, coil_in_T=308.15, coil_in_w=0.0)
    assert found["coil_out_T"] == approx(308.15 - 15e3 / 1006.0)
    assert found["evaporating_T"] == approx(308.15 - 15e3 / (0.8 * 1006.0))


def test_a_light_load_keeps_the_least_lift_and_pays_for_cycling():
    light = {"evaporator_demand": 2e3, "condenser_in_T": 298.15}
    found, smooth = pump(**light), pump(**light, compressor_cycling_loss=0.0)
    assert found["condensing_T"] - found["evaporating_T"] == approx(15.0)
    running = found["compressor_speed"] / 0.25
    assert found["P_compressor"] == approx(smooth["P_compressor"] / (0.85 + 0.15 * running))


@pytest.mark.parametrize(
    ("starts", "bit"),
    [
        ({"evaporator_demand": 30e3}, 0),
        ({"speed_limit": 0.5}, status.COMPRESSOR_LIMITED),
        ({"condenser_in_T": 340.0, "outdoor_T": 325.0}, status.COMPRESSOR_TRIPPED),
        ({"evaporator_in_T": 270.0}, status.COMPRESSOR_TRIPPED),
        ({"evaporator_in_T": 265.0}, status.COMPRESSOR_TRIPPED),
        ({"speed_limit": 0.0}, 0),
    ],
    ids=str,
)
def test_each_limit_has_its_bit_and_is_kept(starts, bit):
    found = pump(**starts)
    assert found["status"] & LIMITS == bit
    assert found["compressor_speed"] <= found["speed_limit"]
    assert found["condensing_T"] <= 338.15 and found["evaporating_T"] >= 268.15


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("condenser_in_T", 300.0, 345.0), ("condenser_share", 0.0, 1.0), ("coil_demand", 0.0, 40e3)],
)
def test_the_power_has_no_jump(name, low, high):
    """Halving the widest gap again and again leaves a jump as it is."""

    def power(value):
        return pump(evaporator_demand=30e3, outdoor_demand=3e3, outdoor_T=315.0, **{name: value})[
            "P_compressor"
        ]

    for _ in range(5):
        values = np.linspace(low, high, 9)
        gaps = np.abs(np.diff([power(value) for value in values]))
        low, high = values[gaps.argmax() : gaps.argmax() + 2]
    assert gaps.max() < 5.0


@pytest.fixture(scope="module")
def carlyle(buildings):
    """The curves of a Carlyle 06DM313 that come with EnergyPlus, in its order of the terms."""
    path = Path(buildings.executable).parent / "DataSets" / "RefrigerationCompressorCurves.idf"
    text = re.sub(r"!.*", "", path.read_text(errors="replace"))
    return {
        quantity: [
            float(c) for c in re.search(rf"06DM313_R-22_High_{curve}curv,([^;]*)", text)[1].split(",")[:10]
        ]
        for quantity, curve in (("capacity", "q"), ("power", "pwr"))
    }


def terms(s, d):
    return np.array([1, s, d, s * s, s * d, d * d, s**3, d * s * s, s * d * d, d**3])


def keys(curves):
    return {f"compressor_{name}_c{n}": c for name, row in curves.items() for n, c in enumerate(row, start=1)}


def in_makers_order(curves):
    return {name: [row[i] for i in (0, 1, 3, 2, 5, 4, 6, 8, 9, 7)] for name, row in curves.items()}


def test_a_makers_map_gives_its_own_figures_in_either_units(carlyle):
    found = pump(**keys(in_makers_order(carlyle)), evaporator_in_T=288.15)
    x, y = found["evaporating_T"] - 273.15, found["condensing_T"] - 273.15
    bicubic = [1, x, x * x, y, y * y, x * y, x**3, y**3, x * x * y, x * y * y]
    expected = [np.dot(carlyle[name], bicubic) for name in ("capacity", "power")]
    assert [found["Q_evaporator"], found["P_compressor"]] == approx(expected)

    grid = [(s, d) for s in range(-10, 20, 5) for d in range(20, 60, 5)]
    celsius, fahrenheit = (
        np.array([terms(a + b * s, a + b * d) for s, d in grid]) for a, b in ((0, 1), (32, 1.8))
    )
    inch_pound = {
        name: np.linalg.lstsq(
            fahrenheit, celsius @ row * (3.412142 if name == "capacity" else 1), rcond=None
        )[0]
        for name, row in in_makers_order(carlyle).items()
    }
    twice = pump(
        **keys(inch_pound),
        compressor_map_units=2,
        compressor_map_scale=2,
        speed_limit=0.5,
        evaporator_in_T=288.15,
    )
    assert [twice["Q_evaporator"], twice["P_compressor"]] == approx(expected, rel=1e-5)


def test_a_map_that_cannot_be_right_is_refused(carlyle):
    right = in_makers_order(carlyle)
    in_kW = right | {"power": np.divide(right["power"], 1e3)}
    for curves in (carlyle, in_kW, {"capacity": right["capacity"]}, {"power": right["power"]}):
        with pytest.raises(ldfmu.InputError, match="check the order of the coefficients"):
            pump(**keys(curves))


def test_a_map_that_strays_is_held_to_what_a_compressor_can_do():
    found = pump(compressor_capacity_c1=20e3, compressor_power_c1=4e3, condenser_in_T=328.15)
    ideal = ideal_cycle("R410A", found["evaporating_T"], found["condensing_T"])[0]
    assert found["Q_evaporator"] / found["P_compressor"] == approx(0.9 * ideal, rel=2e-3)
    assert found["status"] & status.CORRELATION_RANGE
