"""The fields inside a contactor agree with its outlets and with the transfer equations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from transfer_equations import Equations

import ldfmu
from ldfmu import contactor_fields


def test_fields_in_parallel_flow_follow_the_transfer_equations():
    found = contactor_fields("regenerator", flow="parallel", ntu=2.0, air_in_m_flow=1.0, grid_cells=30)
    equations = Equations(1, 303.15, 0.018, 343.15, 0.36)
    exact = solve_ivp(
        lambda z, y: equations.rates(2.0, 1.0, 1.5, *y),
        (0, 1),
        equations.inlets(1.5),
        t_eval=found["z"] / 0.8,
        rtol=1e-8,
        atol=1e-10,
    ).y
    assert found["air_T"] == pytest.approx(exact[0], abs=0.02)
    assert found["air_w"] == pytest.approx(exact[1], abs=2e-5)
    assert found["sol_T"] == pytest.approx(exact[2], abs=0.02)
    assert found["sol_x"] == pytest.approx(1.5 * 0.36 / exact[3], abs=1e-5)


def test_counter_flow_fields_end_at_the_ports():
    found = contactor_fields(
        grid_cells=100, water_in_m_flow=1.0, water_in_T=290.0, water_arrangement="counter"
    )
    top, bottom = ({name: array[end] for name, array in found.arrays.items()} for end in (0, -1))
    assert (top["air_w"], bottom["air_w"]) == pytest.approx((found.outputs["air_out_w"], 0.018), abs=3e-4)
    assert (top["sol_T"], bottom["sol_T"]) == pytest.approx((303.15, found.outputs["sol_out_T"]), abs=0.1)
    assert (top["water_T"], bottom["water_T"]) == pytest.approx(
        (found.outputs["water_out_T"], 290.0), abs=0.3
    )


def test_cross_flow_fields_add_up_to_the_unit():
    found = contactor_fields(model="membrane", flow="cross", length=0.2, grid_cells=40)
    assert found.outputs == pytest.approx(
        ldfmu.dehumidifier(model="membrane", flow="cross", length=0.2, grid_cells=40)
    )
    assert found["flux"].shape == (len(found["z"]), len(found["along"]))
    assert (np.diff(found["air_w"], axis=1) < 0.0).all()
    assert (np.diff(found["sol_x"], axis=0) < 0.0).all()
    shares = np.gradient(found["z"], edge_order=2) / 1.2
    assert shares @ found["flux"].mean(axis=1) * found.outputs["contact_area"] == pytest.approx(
        found.outputs["water_removed"]
    )
    assert shares @ found["air_w"][:, -1] == pytest.approx(found.outputs["air_out_w"], abs=1e-4)


def test_film_fields_end_at_the_outlets_and_meet_at_the_interface():
    water = {"water_in_m_flow": 1.0, "water_arrangement": "parallel"}
    found = contactor_fields("Regenerator", model="film", flow="parallel", film_steps=128, **water)
    for name in ("air_T", "air_w", "sol_T", "sol_x", "water_T"):
        assert found[name][-1] == pytest.approx(found.outputs[name.replace("_", "_out_")], rel=1e-7)
    assert found["air_T_profile"][:, 0] == pytest.approx(found["sol_T_profile"][:, 0])
    assert found["sol_x_profile"][5, 0] > found["sol_x_profile"][5, -1]
    assert found["sherwood"][0] > 20.0 > found["sherwood"][-1] > 7.0
    drying = -0.55 * np.gradient(found["air_w"], found["z"]) * 0.8 / found.outputs["contact_area"]
    assert found["flux"][20:-1] == pytest.approx(drying[20:-1], rel=0.03)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"flow": "cross"},
        {"model": "film", "flow": "parallel"},
        {"model": "spray", "flow": "cross"},
        {"model": "resolved_membrane", "flow": "cross", "grid_cells": 4},
    ],
    ids=str,
)
def test_fields_are_plotted(given, tmp_path):
    figure = contactor_fields(**given).plot()
    figure.savefig(tmp_path / "fields.png")
    assert all(axes.has_data() for axes in figure.axes[:4])
    assert (tmp_path / "fields.png").stat().st_size > 20_000


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"unit": "absorber"}, "must be one of dehumidifier, regenerator"),
        ({"model": "entu"}, "only these have fields: grid, film"),
        ({"air_in_m_flow": 0}, "must be above 0"),
        ({"height": [1, 2]}, "one operating point"),
        ({"grid_cells": 101}, "from 1 to 100"),
        ({"grid_cell": 10}, "did you mean 'grid_cells'"),
    ],
)
def test_bad_requests_are_named(given, message):
    with pytest.raises(ldfmu.InputError, match=message):
        contactor_fields(**given)
