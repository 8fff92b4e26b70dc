"""Wired components are right at a master's step, or refuse it and name the longest that serves."""

import re

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.ssp.simulation import simulate_ssp
from support.compilers import need_compiler

import ldfmu

pytestmark = pytest.mark.slow
HOUR, HOURS = 3600.0, 4
CASES = {
    "HeatPumpLDCS": {"system": "heat_pump"},
    "LDCS": {},
    "StorageLDCS": {"system": "storage"},
}
TOTALS = ("M_water", "M_evaporated", "E_electric")


@pytest.fixture(scope="module", params=CASES)
def machine(request, tmp_path_factory, missing):
    """The path of the SSP, its inputs with the fan on in the middle hours, and the single unit's totals."""
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("wired")
    ldfmu.build(CASES[request.param], folder, ssp=True)
    fmu = folder / f"{request.param}.fmu"
    inputs = [v for v in fmpy.read_model_description(fmu).modelVariables if v.causality == "input"]
    signals = {v.name: lambda _, start=float(v.start): start for v in inputs}
    signals["air_in_m_flow"] = lambda time: float(HOUR <= time < 3 * HOUR)
    fan = np.rec.fromarrays(
        [HOUR * np.array([0, 1, 1, 3, 3, HOURS]), [0.0, 0, 1, 1, 0, 0]], names=["time", "air_in_m_flow"]
    )
    end = fmpy.simulate_fmu(fmu, stop_time=HOURS * HOUR, output_interval=HOUR, input=fan)[-1]
    return fmu.with_suffix(".ssp"), signals, [end[name] for name in TOTALS]


def totals_at(step, machine):
    end = simulate_ssp(machine[0], stop_time=HOURS * HOUR, step_size=step, input=machine[1])[-1]
    return [next(end[column] for column in end.dtype.names if column.endswith(name)) for name in TOTALS]


def test_a_short_step_is_right(machine):
    assert totals_at(2.0, machine) == pytest.approx(machine[2], rel=0.02)


def test_a_long_step_is_refused_with_one_that_serves(machine, capfd):
    named = set()
    for step in (120.0, 300.0, HOUR):
        with pytest.raises(FMICallException):
            totals_at(step, machine)
        named |= {
            re.search(r"longest_late_step is ([\d.]+), which is the longest", capfd.readouterr().out)[1]
        }
    [longest] = named
    assert totals_at(float(longest), machine) == pytest.approx(machine[2], rel=0.02)
