"""The loop's electricity, controls and balances against the rules of docs/loop.md, worked out here.

BalanceOfPlant takes the contactors' outlets as inputs, so every number that it works from is known.
"""

import math

import psychrolib
import pytest
from pytest import approx
from scipy.optimize import brentq
from support.built_units import unit_state as unit_state

import ldfmu

G = 9.80665  # m/s2
FOG, UNMET, HEAT_LIMITED, LEVEL_GUARD, CRYSTALLISATION_GUARD = 4, 256, 512, 1024, 2048
# The rest are the unit's start values: 1 kg/s of air at 30 degC and 18 g/kg, to be dried to 9 g/kg.
# The packing dries it to 8 g/kg, so 9/10 of it go through. The demand for regeneration starts at 1/2.
RESPONSES = {
    "dehumidifier_air_out_T": 305.15,
    "dehumidifier_air_out_w": 0.008,
    "regenerator_air_out_T": 333.15,
    "regenerator_air_out_w": 0.05,
    "exchanger_Q_flow": 9e3,
}


@pytest.fixture
def plant(unit_state):
    return lambda **starts: unit_state("BalanceOfPlant", **RESPONSES | starts)


def smooth(share):
    """How a control opens across its band."""
    return 3.0 * share**2 - 2.0 * share**3


def licl(name, T, x):
    return ldfmu.solution_properties("LiCl", T, x)[name]


def salt_line(x):
    return licl("crystallisation_temperature", 300.0, x)


def solution_T(h, x):
    return brentq(lambda T: licl("enthalpy", T, x) - h, 260.0, 390.0, xtol=1e-10)


def air_h(T, w):
    return psychrolib.GetMoistAirEnthalpy(T - 273.15, w)


def at_level(level, span=0.5):
    """Limits that put a first charge this far from the lowest level to the highest."""
    return {"least_fill": 1.0 - level * span, "most_fill": 1.0 + (1.0 - level) * span}


FANS_AND_PUMPS = {
    "air_in_m_flow": 1.3,
    "outdoor_T": 293.15,
    "outdoor_w": 0.012,
    "p": 90e3,
    "pump_head": 12.0,
    "pump_efficiency": 0.4,
    "fan_efficiency": 0.65,
    "casing_dp": 60.0,
}
PROCESS_VOLUME = 1.3 * psychrolib.GetMoistAirVolume(30.0, 0.018, 90e3)  # m3/s
SCAVENGING_VOLUME = 0.55 * psychrolib.GetMoistAirVolume(20.0, 0.012, 90e3)


@pytest.mark.parametrize(
    ("starts", "running", "drying", "exchanging", "regenerating"),
    [
        ({}, 1.0, 0.9, 0.5, 0.5),
        ({"heat_available": 0.0}, 1.0, 0.9, 0.5, 0.0),
        ({"w_set": 0.0178}, 0.4, 0.02, 0.2, 0.2),
        ({"w_set": 0.02}, 0.0, 0.0, 0.0, 0.0),
    ],
    ids=["full load", "no heat", "starting up", "off"],
)
def test_electricity(plant, starts, running, drying, exchanging, regenerating):
    found = plant(**FANS_AND_PUMPS, dehumidifier_dp_air=210.0, regenerator_dp_air=130.0, **starts)
    pumps = (running * 2.5 + exchanging * 1.5) * G * 12.0 / 0.4
    assert found["dp_air"] == approx(drying * (210.0 + 60.0))
    process_fan = drying * PROCESS_VOLUME * (210.0 + 60.0) / 0.65
    regenerator_fan = regenerating * SCAVENGING_VOLUME * (130.0 + 60.0) / 0.65
    assert found["P_electric"] == approx(pumps + process_fan + regenerator_fan, rel=1e-6)
    assert (found["dehumidifier_duty"], found["regenerator_duty"]) == approx((drying, regenerating))


def test_the_whole_loops_electricity_at_full_output(unit_state):
    """No solution is cooled or heated, and both sumps are alike, so each contactor gets the first charge."""
    alike = {"dehumidifier_sump_T_start": 325.0, "regenerator_sump_T_start": 325.0}
    idle = {"cooler_effectiveness": 0.0, "heater_effectiveness": 0.0}
    wet = {"x_start": 0.4, "air_in_T": 313.15, "air_in_w": 0.03}
    found = unit_state("LDCS", **FANS_AND_PUMPS, **alike, **idle, **wet)
    fed = {"sol_in_T": 325.0, "sol_in_x": 0.4, "p": 90e3}
    dried = ldfmu.dehumidifier(**fed, air_in_T=313.15, air_in_w=0.03, air_in_m_flow=1.3)
    exhaust = ldfmu.regenerator(**fed, air_in_T=293.15, air_in_w=0.012)
    pumps = (2.5 + 0.5 * 1.5) * G * 12.0 / 0.4
    fans = 1.3 * psychrolib.GetMoistAirVolume(40.0, 0.03, 90e3) * (dried["dp_air"] + 60.0)
    fans += 0.5 * SCAVENGING_VOLUME * (exhaust["dp_air"] + 60.0)
    assert found["P_electric"] == approx(pumps + fans / 0.65, rel=1e-6)
    assert found["air_out_w"] == approx(dried["air_out_w"])
    assert found["water_evaporated"] == approx(-0.5 * exhaust["water_removed"])


def test_the_demand_and_the_electricity_meet_their_closed_forms_in_time(plant):
    """The packing falls short, so the demand rises from 1/2 to 1 with the time constant of 300 s."""
    large = {"dehumidifier_sump_mass": 3e4, "regenerator_sump_mass": 3e4}
    free_air = {"casing_dp": 0.0, "dehumidifier_dp_air": 0.0, "regenerator_dp_air": 0.0}
    found = plant(after=60.0, w_set=0.007, **large, **free_air)
    assert found["demand"] == approx(1.0 - 0.5 * math.exp(-0.2), abs=1e-3)  # Euler's step is 7e-3 off
    regenerator_seconds = 60.0 - 0.5 * 300.0 * (1.0 - math.exp(-0.2))
    assert found["E_electric"] == approx((2.5 * 60.0 + 1.5 * regenerator_seconds) * G * 10.0 / 0.5, rel=1e-3)
    assert found["M_water"] == approx(60.0 * 0.010)


def test_the_first_charge(plant):
    found = plant(x_start=0.0, dehumidifier_sump_T_start=300.0, regenerator_sump_T_start=330.0)
    for side, mass, T in (("dehumidifier", 300.0, 300.0), ("regenerator", 150.0, 330.0)):
        stored = [found[f"{side}_{name}"] for name in ("salt", "water", "enthalpy")]
        assert stored == approx([0.36 * mass, 0.64 * mass, mass * licl("enthalpy", T, 0.36)])
        assert [found[f"{name}_{side}"] for name in "MTx"] == approx([mass, T, 0.36])


@pytest.mark.parametrize("w_set", [0.009, 0.0177], ids=["full load", "starting up"])
def test_feeds_and_balances_once_the_sumps_differ(plant, w_set):
    walls = {"dehumidifier_Q_water": -4e3, "regenerator_Q_water": 3e3}
    at = plant(after=400.0, w_set=w_set, cooler_effectiveness=0.6, heater_effectiveness=0.8, **walls)
    running, drying = min((0.018 - w_set) / 0.0005, 1.0), (0.018 - w_set) / 0.010
    demand, duty = at["demand"], running * at["demand"]
    x_cool, x_hot = at["x_dehumidifier"], at["x_regenerator"]
    h_cool, h_hot = (
        licl("enthalpy", at["T_dehumidifier"], x_cool),
        licl("enthalpy", at["T_regenerator"], x_hot),
    )
    weak = 0.15 * 1.5
    strong = weak * (at["M_regenerator"] / 150.0) / (at["M_dehumidifier"] / 300.0)

    # Each contactor gets its own sump, mixed with what comes through the exchanger from the other.
    back = demand * strong
    x_dry = ((2.5 - back) * x_cool + back * x_hot) / 2.5
    h_dry = ((2.5 - back) * h_cool + back * h_hot - demand * 9e3) / 2.5
    T_dry = 0.4 * solution_T(h_dry, x_dry) + 0.6 * 302.15
    x_wet, h_wet = 0.85 * x_hot + 0.15 * x_cool, 0.85 * h_hot + 0.15 * h_cool + 9e3 / 1.5
    T_wet = 0.2 * solution_T(h_wet, x_wet) + 0.8 * 353.15
    cooling = running * 2.5 * (h_dry - licl("enthalpy", T_dry, x_dry)) + drying * 4e3
    heat = duty * (1.5 * (licl("enthalpy", T_wet, x_wet) - h_wet) + 3e3)

    from_air = drying * (air_h(303.15, 0.018) - air_h(305.15, 0.008))
    to_exhaust = duty * 0.55 * (air_h(333.15, 0.05) - air_h(303.15, 0.018))
    absorbed, evaporated = drying * 0.010, duty * 0.55 * (0.05 - 0.018)
    salt = duty * (strong * x_hot - weak * x_cool)
    water = duty * (strong * (1.0 - x_hot) - weak * (1.0 - x_cool))
    enthalpy = duty * (strong * h_hot - weak * h_cool - 9e3)
    supply_T = psychrolib.GetTDryBulbFromEnthalpyAndHumRatio(air_h(303.15, 0.018) - from_air, w_set) + 273.15
    expected = {
        "exchanger_cold_in_m_flow": weak,
        "exchanger_hot_in_m_flow": strong,
        "dehumidifier_sol_in_T": T_dry,
        "dehumidifier_sol_in_x": x_dry,
        "regenerator_sol_in_T": T_wet,
        "regenerator_sol_in_x": x_wet,
        "air_out_T": supply_T,
        "air_out_w": w_set,
        "Q_cool": cooling,
        "Q_heat": heat,
        "water_removed": absorbed,
        "water_evaporated": evaporated,
        "der_dehumidifier_salt": salt,
        "der_dehumidifier_water": water + absorbed,
        "der_dehumidifier_enthalpy": enthalpy + from_air - cooling,
        "der_regenerator_salt": -salt,
        "der_regenerator_water": -water - evaporated,
        "der_regenerator_enthalpy": heat - enthalpy - to_exhaust,
        "der_E_air": from_air,
        "der_E_exhaust": to_exhaust,
        "crystallisation_margin": min(
            at["T_dehumidifier"] - salt_line(x_cool),
            T_dry - salt_line(x_dry),
            solution_T(h_hot - 9e3 / strong, x_hot) - salt_line(x_hot),
        ),
    }
    assert {name: at[name] for name in expected} == approx(expected, rel=1e-6)
    assert x_hot > x_cool + 0.002 and at["status"] == 0


def test_the_heater_never_cools_and_the_cooler_never_heats(plant):
    found = plant(exchanger_Q_flow=0.0, hot_water_T=300.0, cooling_water_T=340.0)
    assert found["Q_heat"] == found["Q_cool"] == 0.0
    assert 305.15 < found["dehumidifier_sol_in_T"] < found["regenerator_sol_in_T"] < 328.15


def test_the_unit_fades_out_below_half_a_percent_of_air_to_solution(plant):
    trickle = {"air_in_m_flow": 0.25 * 0.005 * 2.5}
    assert plant(**trickle, regeneration_timing=2)["regenerator_duty"] == approx(0.5 * smooth(0.25))
    assert plant(**trickle, x_start=0.3)["regenerator_duty"] == approx(
        0.5 * smooth(0.25) + 0.75 * (1 - smooth(0.25))
    )
    stopped = plant(air_in_m_flow=0.0, regeneration_timing=2)
    assert [stopped[name] for name in ("P_electric", "Q_heat", "Q_cool", "der_demand", "status")] == [0] * 5


@pytest.mark.parametrize(
    ("dried_w", "share", "status"),
    [
        (0.003, 0.6, 0),
        (0.00909, 1.0, 0),  # within 0.1 g/kg of the set point
        (0.00911, 1.0, UNMET),
        (0.018 - 0.25 * 0.0005, smooth(0.25), UNMET),  # hardly worth the fan
        (0.019, 0.0, UNMET),
    ],
)
def test_the_bypass_meets_the_set_point_if_it_can(plant, dried_w, share, status):
    found = plant(dehumidifier_air_out_w=dried_w)
    assert (found["dehumidifier_duty"], found["status"]) == (approx(share), status)
    assert found["air_out_w"] == approx(share * dried_w + (1.0 - share) * 0.018)


@pytest.mark.parametrize(("spare", "wanted"), [(1.1, 0.0), (0.8, smooth(0.25)), (0.6, 0.5), (0.15, 1.0)])
def test_demand_rises_as_the_reserve_is_used_and_is_full_at_a_fifth_of_it(plant, spare, wanted):
    found = plant(humidity_reserve=0.3, control_time=200.0, dehumidifier_air_out_w=0.009 * (1 - 0.3 * spare))
    assert found["der_demand"] == approx((wanted - 0.5) / 200.0)


def test_regeneration_stops_where_the_air_takes_up_nothing(plant):
    for gain, share in ((0.0006, 1.0), (0.25 * 0.0005, smooth(0.25)), (-0.001, 0.0)):
        found = plant(regenerator_air_out_w=0.018 + gain)
        assert found["regenerator_duty"] == approx(0.5 * share)
        assert found["Q_heat"] == approx(
            plant()["Q_heat"]
        )  # hot solution would give off water, so it warms up
        too_cool = {"hot_water_T": 320.0, "regenerator_sump_T_start": 305.15, "exchanger_Q_flow": 0.0}
        found = plant(regenerator_air_out_w=0.018 + gain, **too_cool)
        assert found["Q_heat"] == approx(share * plant(**too_cool)["Q_heat"])


@pytest.mark.parametrize(("spare", "wanted"), [(1.3, 0.0), (1.1875, smooth(0.25)), (0.9, 1.0), (-1.0, 1.0)])
def test_with_no_air_the_regenerator_runs_until_the_solution_is_strong(plant, spare, wanted):
    vapour = licl("vapour_pressure", 302.15 + 2.0, 0.37)
    w_set = psychrolib.GetHumRatioFromVapPres(vapour, 101325.0) / (1.0 - 0.2 * spare)
    idle = {"air_in_m_flow": 0.0, "x_start": 0.37, "w_set": w_set}
    assert plant(**idle)["regenerator_duty"] == approx(0.75 * wanted, abs=1e-3)
    for no_heat in ({"heat_available": 0.0}, {"hot_water_m_flow": 0.0}, {"hot_water_T": 310.0}):
        assert plant(**idle, **no_heat)["P_electric"] == 0.0


def test_scarce_heat_cuts_the_regenerators_duty_in_proportion(plant):
    drawn = plant()["Q_heat"]
    found = plant(heat_available=0.3 * drawn)
    assert (found["Q_heat"], found["regenerator_duty"]) == approx((0.3 * drawn, 0.3 * 0.5))
    assert (found["status"], plant(heat_available=1.01 * drawn)["status"]) == (HEAT_LIMITED, 0)


def test_regeneration_that_needs_no_heat_still_asks_for_100_joules_a_kilogram(plant):
    found = plant(hot_water_T=300.0, heat_available=0.4 * 0.5 * 100.0 * 1.5)
    assert (found["Q_heat"], found["regenerator_duty"]) == approx((0.0, 0.4 * 0.5))


@pytest.mark.parametrize(
    ("levels", "drying", "regenerating", "status"),
    [
        (at_level(0.075, span=2.0), 0.9, 0.5 * smooth(0.75), LEVEL_GUARD),
        (at_level(0.11), 0.9, 0.5, 0),
        (at_level(0.79), 0.9, 0.5, 0),
        (at_level(0.8375), 0.9, 1.0 - 0.5 * (1.0 - smooth(0.25)), 0),
    ],
    ids=["nearly dry", "low", "high", "calls for regeneration"],
)
def test_levels(plant, levels, drying, regenerating, status):
    found = plant(**levels)
    assert (found["dehumidifier_duty"], found["regenerator_duty"]) == approx((drying, regenerating))
    assert found["status"] == status


def test_drying_fades_over_the_last_twentieth_of_the_sump(plant):
    found = plant(after=1500.0, heat_available=0.0, dehumidifier_sump_mass=10.0, regenerator_sump_mass=10.0)
    room = (1.6 - found["M_dehumidifier"] / 10.0) / (1.6 - 0.6)
    assert 0.0 < room < 0.04 and found["status"] & LEVEL_GUARD
    assert found["dehumidifier_duty"] == approx(smooth(room / 0.05))


@pytest.mark.parametrize(("spare", "share"), [(4.1, 1.0), (1.0, smooth(0.25)), (-0.1, 0.0)])
def test_regeneration_fades_over_4_kelvin_beyond_the_crystallisation_margin(plant, spare, share):
    found = plant(x_start=0.42, least_crystallisation_margin=5.0, cooling_water_T=salt_line(0.42) + 5 + spare)
    assert found["regenerator_duty"] == approx(0.5 * share)
    assert found["status"] == (CRYSTALLISATION_GUARD if share < 1.0 else 0)


def test_regeneration_goes_on_near_the_ice_line_and_stops_at_the_end_of_the_data(plant):
    icy = plant(x_start=0.1, least_crystallisation_margin=20.0, cooling_water_T=salt_line(0.1) + 20.0)
    assert icy["regenerator_duty"] == approx(0.5)
    glycol = plant(desiccant=4, x_start=0.99 - 0.25 * 0.01)
    assert glycol["regenerator_duty"] == approx(0.5 * smooth(0.25))


def test_the_cooler_keeps_the_crystallisation_margin(plant):
    found = plant(x_start=0.44, least_crystallisation_margin=5.0, cooling_water_T=275.0)
    assert found["dehumidifier_sol_in_T"] == approx(salt_line(0.44) + 5.0)
    assert found["status"] == CRYSTALLISATION_GUARD


@pytest.mark.parametrize(
    ("used", "from_air", "warming", "drying"),
    [
        (0.1, -5e3, smooth(0.25), 0.9),
        (0.5, -5e3, 1.0, 0.9 * (1.0 - smooth(0.25))),
        (0.9, -5e3, 1.0, 0.0),
        (0.9, 250.0, 1.0, 0.9 * smooth(0.25)),
        (0.9, 1100.0, 1.0, 0.9),
    ],
)
def test_a_chilled_sump_is_warmed_and_then_bypassed(plant, used, from_air, warming, drying):
    """`used` is the share of the margin that the sump has lost, and `from_air` what a kg of air gives up."""
    dried_T = psychrolib.GetTDryBulbFromEnthalpyAndHumRatio(air_h(303.15, 0.018) - from_air, 0.008) + 273.15
    sump_T = salt_line(0.42) + 5.0 * (1.0 - used)
    found = plant(
        x_start=0.42,
        least_crystallisation_margin=5.0,
        dehumidifier_sump_T_start=sump_T,
        dehumidifier_air_out_T=dried_T,
    )
    h = 0.85 * licl("enthalpy", 328.15, 0.42) + 0.15 * licl("enthalpy", sump_T, 0.42) + 9e3 / 1.5
    heater = 1.5 * (licl("enthalpy", 0.3 * solution_T(h, 0.42) + 0.7 * 353.15, 0.42) - h)
    assert found["Q_heat"] == approx((0.5 + 0.5 * warming) * warming * heater)
    assert (found["dehumidifier_duty"], found["regenerator_duty"]) == approx((drying, 0.0))
    assert found["status"] & CRYSTALLISATION_GUARD


@pytest.mark.parametrize(("useful", "opening"), [(1.1, 1.0), (0.25, smooth(0.25)), (-0.1, 0.0)])
def test_water_valves_open_over_one_kelvin(plant, useful, opening):
    alike = {"dehumidifier_sump_T_start": 310.0, "regenerator_sump_T_start": 310.0, "exchanger_Q_flow": 0.0}
    flows = {"dehumidifier_water_m_flow": 2.0, "regenerator_water_m_flow": 3.0}
    found = plant(**alike, **flows, cooling_water_T=310.0 - useful, hot_water_T=310.0 + useful)
    assert found["dehumidifier_water_in_m_flow"] == approx(2.0 * opening)
    assert found["regenerator_water_in_m_flow"] == approx(3.0 * opening)
    guarded = plant(**alike, **flows, x_start=0.42, cooling_water_T=salt_line(0.42) + 3.0 + useful)
    assert guarded["dehumidifier_water_in_m_flow"] == approx(2.0 * opening)


@pytest.mark.parametrize("coldest", ["dehumidifier", "regenerator", "exchanger", "cooler"])
def test_the_crystallisation_margin_is_that_of_the_coldest_place(plant, coldest):
    starts = {
        "dehumidifier": {"dehumidifier_sump_T_start": 290.0, "exchanger_Q_flow": 0.0},
        "regenerator": {"regenerator_sump_T_start": 290.0, "exchanger_Q_flow": -5e3},
        "exchanger": {
            "exchanger_Q_flow": 0.15 * 1.5 * (licl("enthalpy", 328.15, 0.42) - licl("enthalpy", 290.0, 0.42))
        },
        "cooler": {"cooling_water_T": 290.0, "cooler_effectiveness": 1.0},
    }
    found = plant(x_start=0.42, **starts[coldest])
    assert found["crystallisation_margin"] == approx(290.0 - salt_line(0.42))


def test_the_dehumidifier_takes_a_return_flow_that_is_larger_than_its_own(plant):
    found = plant(exchange_share=1.0, dehumidifier_sol_m_flow=0.5, cooler_effectiveness=0.0)
    assert found["dehumidifier_sol_in_m_flow"] == approx(0.5 * 1.5)
    assert found["dehumidifier_sol_in_T"] == approx(
        solution_T(licl("enthalpy", 328.15, 0.36) - 9e3 / 1.5, 0.36)
    )


def test_mist_from_mixing_is_flagged_and_drains_to_the_sump(plant):
    """Two airs near saturation, 30 K apart, make fog."""
    airs = {
        "air_in_T": 308.15,
        "air_in_w": 0.036,
        "dehumidifier_air_out_T": 278.15,
        "dehumidifier_air_out_w": 0.005,
    }
    found = plant(**airs, w_set=0.0205)
    T, w = found["air_out_T"], found["air_out_w"]
    assert w == approx(psychrolib.GetSatHumRatio(T - 273.15, 101325.0), rel=4e-4) and w < 0.0204
    mixed = (air_h(308.15, 0.036) + air_h(278.15, 0.005)) / 2.0
    assert air_h(T, w) + (0.0205 - w) * 4186.0 * (T - 273.15) == approx(mixed)
    assert (found["water_removed"], found["status"]) == (approx(0.036 - w), FOG)
