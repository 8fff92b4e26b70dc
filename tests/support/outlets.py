"""Random inlets for a contactor, and what its outlets must obey."""

import numpy as np

from ldfmu.core import status
from ldfmu.properties import air, solution
from ldfmu.properties.desiccants import DESICCANTS

USUAL_X = {record.name: record.limits.usual_x for record in DESICCANTS if record.name != "custom"}
P = 101325.0


def assert_physical(desiccant, inputs, rated):
    assert all(np.isfinite(values).all() for values in rated.values())
    number = solution.NAMES.index(desiccant) + 1
    enthalpy = np.vectorize(lambda T, x: solution.enthalpy(number, T, x))
    ma, ms = inputs["air_in_m_flow"], inputs["sol_in_m_flow"]
    gained = ma * (inputs["air_in_w"] - rated["air_out_w"])
    np.testing.assert_allclose(rated["sol_out_m_flow"] - ms, gained, rtol=1e-6, atol=1e-12)
    np.testing.assert_allclose(
        rated["sol_out_m_flow"] * rated["sol_out_x"], ms * inputs["sol_in_x"], rtol=1e-9
    )
    from_air = ma * (
        air.enthalpy(inputs["air_in_T"], inputs["air_in_w"])
        - air.enthalpy(rated["air_out_T"], rated["air_out_w"])
    )
    to_solution = rated["sol_out_m_flow"] * enthalpy(rated["sol_out_T"], rated["sol_out_x"])
    to_solution = to_solution - ms * enthalpy(inputs["sol_in_T"], inputs["sol_in_x"])
    np.testing.assert_allclose(to_solution, from_air, rtol=1e-6, atol=1e-3)
    assert not np.vectorize(air.is_misty)(rated["air_out_T"], rated["air_out_w"], P).any()
    assert (rated["air_out_w"] >= 0).all() and not (rated["status"] & status.NOT_CONVERGED).any()
    # No air leaves drier than the coldest and strongest solution could make it, nor the reverse.
    pressure = np.vectorize(lambda T, x: solution.vapour_pressure(number, T, x))
    temperatures = [inputs["air_in_T"], inputs["sol_in_T"], rated["sol_out_T"], rated["air_out_T"]]
    fractions = [inputs["sol_in_x"], rated["sol_out_x"]]
    entering, leaving = (air.vapour_pressure(w, P) for w in (inputs["air_in_w"], rated["air_out_w"]))
    least = np.minimum(entering, pressure(np.min(temperatures, axis=0), np.max(fractions, axis=0)))
    most = np.maximum(entering, pressure(np.max(temperatures, axis=0), np.min(fractions, axis=0)))
    assert (leaving >= 0.98 * least).all() and (leaving <= 1.02 * most).all()


def inlets(desiccant, shares):
    """From rows of numbers between 0 and 1: winter to desert air, and flows from none to ample."""
    T = 253.0 + 65.0 * shares[0]
    return {
        "air_in_T": T,
        "air_in_w": shares[1] * np.minimum(np.vectorize(air.saturation_humidity_ratio)(T, P), 0.035),
        "air_in_m_flow": 3.0 * shares[2] ** 2,
        "sol_in_T": 270.0 + 90.0 * shares[3],
        "sol_in_x": USUAL_X[desiccant] + 0.04 - 0.18 * shares[4],
        "sol_in_m_flow": 6.0 * shares[5] ** 2,
        "height": 0.1 + 2.0 * shares[6],
        "flow": np.minimum(1 + (3 * shares[7]).astype(int), 3),
    }
