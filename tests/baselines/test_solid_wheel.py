"""The solid wheel: its fit, its control, and who pays for its heat."""

import itertools

import numpy as np
import psychrolib
import pytest
from pytest import approx

import ldfmu
from ldfmu.baselines import wheel_fit
from ldfmu.baselines.baseline import Task
from ldfmu.baselines.solid_wheel import SolidWheel
from ldfmu.economics.equipment import Outdoors
from ldfmu.economics.plant import account_of
from ldfmu.parts.coil import AirState
from ldfmu.units.shown import Units
from ldfmu.weather import read_weather

C = 273.15


def wheel_for(T=30.0, w=0.018, supply_T=18.0, supply_w=0.0056, flow=1.0, task=None, **keys):
    """Return the wheel for a year of one state of the outdoor air, in degC."""
    case = ldfmu.load_case({"baselines": ["solid_wheel"], **keys})
    series = (np.full(8760, v) for v in (T + C, w, flow, supply_T + C, supply_w, T + C, 101325.0))
    offered = {"hot_water_T": case.get("hot_water_T", 0.0), "volume_flow": 0.88 * flow} | (task or {})
    return SolidWheel(case, Task(*series, **offered))


def first(wheel):
    return {name: column[0] for name, column in wheel.columns.items()}


def bought(wheel):
    """Return the mean power [W] of each carrier."""
    outdoors = Outdoors(wheel.task.outdoor_T, wheel.task.inlet_w, wheel.task.p)
    account = account_of(wheel.case, read_weather(None), outdoors, wheel.duties(), 1.0, wheel.name, {})
    return {name: meter.rate.mean() for name, meter in account.ledger.meters.items()}


def doubts(wheel, but=None):
    causes = [cause for cause, records in wheel.doubts(Units("IP")).items() if records.any()]
    return " ".join(cause for cause in causes if not (but and but in cause))


def test_the_coefficients_are_the_published_ones(reference_rows):
    rows = [list(row.values())[1:] for row in reference_rows("wheel_nofans_coefficients.csv")]
    assert (np.array(rows, dtype=float) == wheel_fit.COEFFICIENTS).all()


def test_the_wheel_stays_physical_far_outside_its_fit():
    grid = itertools.product(
        range(-20, 70, 3), np.geomspace(2e-4, 0.04, 25), (0.0, 0.3, 2.1, 3.0, 4.06), (0, 0.6)
    )
    T, w, velocity, left = np.array(list(grid), dtype=float).T
    found = wheel_fit.drying(AirState(T + C, w), velocity, left * w)
    water, warming = w - found.leaving.w, found.leaving.T - T - C
    assert all(np.isfinite(series).all() for series in (*found.leaving, *found[1:]))
    assert (water >= 0.0).all() and (found.leaving.w >= np.minimum(w, 0.000857) - 1e-15).all()
    assert (1090.0 * warming >= 2.5e6 * water).all()
    assert (found.heat_from(np.clip(T, 1.7, 48.9) + C) >= 2.5e6 * water).all()
    assert ((found.regeneration_leaving_T >= T + C) & (found.regeneration_leaving_T <= C + 121.0)).all()
    assert ((found.share >= 0.0) & (found.share <= 1.0) & (found.regeneration_air >= 0.0)).all()


def test_it_precools_until_the_wheel_gives_just_the_reheat():
    found = first(wheel_for(supply_T=20.0, supply_w=0.009))
    psychrolib.SetUnitSystem(psychrolib.SI)
    assert found["precooled_w"] == approx(psychrolib.GetSatHumRatio(found["coil_T_C"], 101325.0), rel=1e-3)
    assert (found["dried_T_C"], found["dried_w"]) == approx((20.0, 0.009))
    assert found["Q_postcool_W"] == found["Q_reheat_W"] == 0.0 and 14.0 < found["coil_T_C"] < 16.0


def test_at_the_limit_of_precooling_the_second_coil_takes_over_and_costs_more():
    wheels = [wheel_for(solid_wheel_precool_T=C + T) for T in (13.0, 16.0)]
    cold, warm = map(first, wheels)
    assert (cold["coil_T_C"], warm["coil_T_C"]) == approx((13.0, 16.0))
    assert cold["Q_postcool_W"] == approx(1016.4 * (cold["dried_T_C"] - 18.0), rel=1e-3)
    assert warm["Q_cool_W"] > cold["Q_cool_W"] and warm["Q_regeneration_W"] > cold["Q_regeneration_W"]
    assert wheels[0].chilled_T[0] == approx(C + 8.0)


def test_cold_air_is_reheated_and_dry_air_is_only_cooled():
    cold, dry = first(wheel_for(T=8.0, w=0.006)), first(wheel_for(w=0.0056))
    assert cold["Q_cool_W"] == 0.0
    assert cold["Q_reheat_W"] == approx(1016.4 * (18.0 - cold["dried_T_C"]), rel=1e-3)
    assert dry["Q_regeneration_W"] == 0.0 and dry["Q_cool_W"] == approx(1016.4 * 12.0, rel=1e-3)


def test_it_says_when_it_cannot_dry_enough():
    assert not any(records.any() for records in wheel_for().limits().values())
    ((cause, records),) = wheel_for(solid_wheel_precool_T=C + 25.0).limits().items()
    assert records.all() and cause == "the solid wheel would leave the air too humid"


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({}, None),
        ({"flow": 0.95}, None),
        ({"flow": 0.6}, "face velocity is outside the range of its fit, 400 to 800 fpm"),
        ({"T": 1.0, "w": 0.004, "supply_w": 0.003}, "entering temperature is outside"),
        ({"T": 15.0, "w": 0.0028, "supply_w": 0.002}, "entering humidity is outside"),
        ({"T": 5.0, "w": 0.005, "supply_w": 0.003}, "held at its driest air, 6 gr/lb"),
        ({"solid_wheel_precool_T": C + 5.0, "supply_w": 0.003}, "calls for glycol"),
    ],
)
def test_it_says_when_it_leaves_its_data(state, words):
    said = doubts(wheel_for(**state), but="never takes more than")  # which the next test is about
    assert words in said if words else not said


@pytest.mark.parametrize(("supply_w", "little"), [(0.008, True), (0.002, False)])
def test_it_says_when_most_of_what_is_paid_for_is_never_used(supply_w, little):
    wheel = wheel_for(supply_w=supply_w)
    share = next(row.value for row in wheel.own_ratings() if row.quantity == "Most air through it")
    assert (share < 0.5) == little == (f"never takes more than {100 * share:.0f} % of" in doubts(wheel))


def test_warm_water_only_preheats_and_the_heater_gives_the_rest():
    heat = first(wheel_for())["Q_regeneration_W"]
    assert bought(wheel_for())["fuel"] == approx(heat / 0.85)
    waste = {"heat_source": "waste_heat", "hot_water_T": C + 70.0}
    preheat = heat * (65.0 - 30.0) / (121.0 - 30.0)
    for keys in (waste, {"system": "heat_pump", "heat_source": "waste_heat"}):
        burning = bought(wheel_for(**keys))
        assert (burning["waste_heat"], burning["fuel"]) == approx((preheat, (heat - preheat) / 0.85))
    electric = bought(wheel_for(**waste, solid_wheel_heater="electricity"))
    assert electric["electricity"] - burning["electricity"] == approx(heat - preheat) and not electric["fuel"]
    wishful = bought(wheel_for(**waste, solid_wheel_preheat_T=C + 100.0))
    assert wishful["waste_heat"] == approx(preheat)
    assert "only preheats it, and fuel is bought" in doubts(wheel_for(**waste))


def test_a_limit_on_heat_moves_it_to_the_heater():
    heat, limit = first(wheel_for())["Q_regeneration_W"], {"heat_available": 1000.0}
    waste, boiler = bought(wheel_for(task=limit, heat_source="waste_heat")), bought(wheel_for(task=limit))
    assert (waste["waste_heat"], waste["fuel"]) == approx((1000.0, (heat - 1000.0) / 0.85))
    assert boiler["fuel"] == approx(1000.0 / 0.85)
    assert boiler["electricity"] - waste["electricity"] == approx(heat - 1000.0)


def test_recovery_saves_a_share_of_the_heat_that_the_process_air_does_not_take():
    plain, recovering = wheel_for(T=10.0, w=0.0076), wheel_for(T=10.0, w=0.0076, regenerator_recovery=0.6)
    found = first(plain)
    exhausted = found["Q_regeneration_W"] - 1020.1 * (found["dried_T_C"] - 10.0)
    assert found["Q_regeneration_W"] - first(recovering)["Q_regeneration_W"] == approx(
        0.6 * exhausted, rel=1e-3
    )
    assert recovering.duties().installed["regenerator_recovery"] > 0.0
    assert recovering.duties().electricity[0] > plain.duties().electricity[0]


def test_exhaust_air_counts_by_its_temperature_as_far_as_it_goes():
    outdoors = first(wheel_for())
    for share in (0.5, 3.0):
        exhaust = {"exhaust_T": C + 24.0, "exhaust_flow": share * outdoors["regeneration_air_kg_s"]}
        heat = first(wheel_for(task=exhaust, regeneration_air="exhaust"))["Q_regeneration_W"]
        assert heat / outdoors["Q_regeneration_W"] == approx((91.0 + 6.0 * min(share, 1.0)) / 91.0)


def test_its_keys_come_and_go_with_it():
    case = ldfmu.load_case({"baselines": "solid wheel", "solid_wheel_velocity": "500 fpm"})
    assert case["solid_wheel_velocity"] == approx(2.54)
    with pytest.raises(ldfmu.InputError, match="solid_wheel_velocity is"):
        case.changed({"solid_wheel_velocity": 5})
    with pytest.raises(ldfmu.InputError, match="solid_wheel, which is not in baselines"):
        ldfmu.load_case({"solid_wheel_velocity": 3})
