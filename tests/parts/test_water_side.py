"""The heater and cooler with a limited flow of water."""

import math

import pytest
from pytest import approx

import ldfmu
from ldfmu.contactors.streams import Solution
from ldfmu.errors import NoSolution
from ldfmu.hosts.back_end import KernelBackEnd
from ldfmu.machine.duty import steady_state
from ldfmu.parts.exchanger import UNLIMITED_FLOW, coil_effectiveness
from ldfmu.systems.ldcs.units import BALANCE_OF_PLANT, LDCS

STREAM, WATER_T = Solution(T=330.0, x=0.38, m_flow=1.5), 353.15


@pytest.mark.parametrize("flow", [0.05, 0.5, 1.0, 5.0, 1e5])
def test_it_is_a_counter_flow_exchanger(flow):
    h = ldfmu.solution_properties("LiCl", [STREAM.T, WATER_T], STREAM.x)["enthalpy"]
    rate = STREAM.m_flow * (h[1] - h[0]) / (WATER_T - STREAM.T)
    least, most = sorted((rate, flow * 4186.0))
    decay = math.exp(rate * math.log(1.0 - 0.7) / least * (1.0 - least / most))
    textbook = (1.0 - decay) / (1.0 - least / most * decay)
    assert coil_effectiveness(1.0, 0.7, STREAM, WATER_T, flow) == approx(textbook * least / rate, rel=1e-9)


def test_its_ends_are_the_rated_effectiveness_and_none():
    found = [coil_effectiveness(1.0, 0.7, STREAM, WATER_T, flow) for flow in (UNLIMITED_FLOW, 1e5, 0.0)]
    assert found == [0.7, approx(0.7, rel=1e-4), 0.0]


def test_the_loop_takes_no_more_heat_than_its_water_can_give():
    steady = steady_state(LDCS, {"hot_water_m_flow": 0.1})
    assert 0.0 < steady["Q_heat"] < 0.1 * 4186.0 * (steady["hot_water_T"] - steady["T_dehumidifier"])
    assert steady["air_out_w"] > 0.011
    assert steady_state(LDCS, {"cooling_water_m_flow": 0.0})["Q_cool"] == 0.0


def test_the_wired_plant_refuses_a_step_that_takes_a_sump_out_of_all_range():
    plant = KernelBackEnd(BALANCE_OF_PLANT, {"dehumidifier_Q_water": -3e5})
    read = plant.reader(["T_dehumidifier", "E_cool"])
    before = read().tolist()
    with pytest.raises(NoSolution):
        plant.step(20_000.0)
    assert read().tolist() == before
