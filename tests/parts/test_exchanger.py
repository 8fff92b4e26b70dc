import numpy as np
import pytest
from scipy.integrate import solve_bvp

import ldfmu


def enthalpy(T, x):
    return ldfmu.solution_properties("LiCl", T, x)["enthalpy"]


@pytest.mark.parametrize(
    ("hot_flow", "cold_flow", "UA"), [(0.2, 0.2, 2500), (0.1, 0.5, 400), (0.6, 0.15, 900)]
)
def test_agrees_with_the_counter_flow_equations(hot_flow, cold_flow, UA):
    def slopes(_, T):
        capacity = [
            ldfmu.solution_properties("LiCl", T[i], x)["specific_heat"] for i, x in enumerate((0.38, 0.3))
        ]
        return -UA * (T[0] - T[1]) / (np.array([[hot_flow], [cold_flow]]) * capacity)

    guess = np.array([[340.0] * 9, [300.0] * 9])
    exact = solve_bvp(slopes, lambda a, b: [a[0] - 340.0, b[1] - 300.0], np.linspace(0, 1, 9), guess)
    found = ldfmu.solution_heat_exchanger(
        UA=UA,
        hot_in_T=340.0,
        hot_in_x=0.38,
        hot_in_m_flow=hot_flow,
        cold_in_T=300.0,
        cold_in_x=0.3,
        cold_in_m_flow=cold_flow,
    )
    assert (found["hot_out_T"], found["cold_out_T"]) == pytest.approx(
        (exact.y[0, -1], exact.y[1, 0]), abs=0.1
    )
    assert hot_flow * (enthalpy(340.0, 0.38) - enthalpy(found["hot_out_T"], 0.38)) == pytest.approx(
        found["Q_flow"]
    )
    assert cold_flow * (enthalpy(found["cold_out_T"], 0.3) - enthalpy(300.0, 0.3)) == pytest.approx(
        found["Q_flow"]
    )


def test_no_flow_is_the_limit_of_little_flow():
    found = ldfmu.solution_heat_exchanger(hot_in_m_flow=[0.0, 1e-8], cold_in_T=300.0)
    assert found["hot_out_T"] == pytest.approx(300.0, abs=1e-4)
    assert found["Q_flow"] == pytest.approx(0.0, abs=1e-2)
