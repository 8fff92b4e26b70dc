"""Every route of the Stepper behaves alike, in success and in failure."""

import dataclasses

import numpy as np
import pytest

from ldfmu.errors import InputError, NoSolution
from ldfmu.hosts.fmu_back_end import python_units_load_here
from ldfmu.hosts.series import simulate
from ldfmu.hosts.stepper import ROUTES, Stepper
from ldfmu.systems import registry
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.variables import protocol

OUTPUTS = ("M_water", "x_dehumidifier")


@pytest.fixture(params=ROUTES)
def via(request, missing):
    if request.param != "direct" and not python_units_load_here():
        missing("pythonfmu has no library for this platform")
    return request.param


def test_a_step_can_be_taken_back(via):
    with Stepper(HEAT_DRIVEN, {}, ["air_in_w"], OUTPUTS, via) as stepper:

        def outputs_after(w, duration):
            stepper.step([w], duration)
            return stepper.outputs().tolist()

        saved = stepper.save(replacing=stepper.save())
        first = outputs_after(0.016, 600.0)
        assert first[0] == pytest.approx(600.0 * 1.0 * (0.016 - 0.009), rel=1e-6)
        stepper.restore(saved)
        assert outputs_after(0.022, 300.0) != first
        stepper.restore(saved)
        assert outputs_after(0.016, 600.0) == first


def test_a_bad_start_is_refused(via):
    with pytest.raises(InputError, match=r"^x_start is 0.9, which is beyond the property data"):
        Stepper(HEAT_DRIVEN, {"x_start": 0.9}, [], OUTPUTS, via)


def test_a_bad_input_is_named_and_the_next_step_works(via):
    with Stepper(HEAT_DRIVEN, {}, ["air_in_T"], OUTPUTS, via) as stepper:
        with pytest.raises(InputError, match=r"^air_in_T is 30, but must be .* where kelvin is due\?$"):
            stepper.step([30.0], 60.0)
        stepper.step([303.15], 60.0)
        assert stepper.outputs()[0] == pytest.approx(60.0 * 0.009, rel=1e-6)


@pytest.mark.parametrize("inlet", [(0.0, 0.018), (1.0, 0.009)], ids=["no flow", "dry air"])
def test_nothing_changes_in_a_loop_at_rest(inlet):
    states = [state.name for state in HEAT_DRIVEN.unit.derivatives]
    with Stepper(
        HEAT_DRIVEN, {"regeneration_timing": 2}, ("air_in_m_flow", "air_in_w"), states, "direct"
    ) as stepper:
        stepper.step([1.0, 0.018], 3600.0)
        working = stepper.outputs().tolist()
        stepper.step(inlet, 86400.0)
        assert stepper.outputs().tolist() == working


def system_whose_steps(outcome, monkeypatch):
    def kernel(values, action, duration):
        return outcome() if action == protocol.STEP else 0

    unit = dataclasses.replace(HEAT_DRIVEN.unit, name="Failing", kernel=kernel, choose_kernel=None)
    system = dataclasses.replace(HEAT_DRIVEN, name="failing", unit=unit, assembly=None)
    monkeypatch.setitem(registry.SYSTEMS, system.name, system)
    return system


@pytest.mark.parametrize("via", ["fmu", "direct"], indirect=True)
@pytest.mark.parametrize("error", [MemoryError("no InputError('here')"), KeyboardInterrupt()], ids=type)
def test_the_very_exception_of_the_model_reaches_the_host(via, error, monkeypatch):
    def fail():
        raise error

    with Stepper(system_whose_steps(fail, monkeypatch), {}, ["p"], OUTPUTS, via) as stepper:
        with pytest.raises(type(error)) as caught:
            stepper.step([1e5], 60.0)
        assert caught.value is error


@pytest.mark.parametrize("via", ["fmu", "direct"], indirect=True)
def test_steps_with_no_solution_are_counted(via, monkeypatch):
    system = system_whose_steps(lambda: protocol.error_code(protocol.NO_SOLUTION, 0), monkeypatch)
    with Stepper(system, {}, ["p"], OUTPUTS, via) as stepper, pytest.raises(NoSolution):
        stepper.step([1e5], 60.0)
    assert simulate(system, {}, {"p": np.full(3, 1e5)}, 3600.0, via=via, step=1800.0).failed_steps == 6


def changing_inputs(count):
    draw = np.random.default_rng(0).uniform
    return {"air_in_w": draw(0.008, 0.022, count), "air_in_T": draw(300.0, 308.0, count)}


def test_records_stepped_in_compiled_code_are_those_stepped_one_by_one():
    inputs, durations = changing_inputs(2100), np.resize([3600.0, 900.0, 60.0], 2100)
    ahead, singly = (
        simulate(HEAT_DRIVEN, {}, inputs, durations, via="direct", progress=False, step=step)
        for step in (None, 3600.0)
    )
    assert len(set(singly.status)) > 1 and ahead.status.tolist() == singly.status.tolist()
    for name, values in singly.outputs.items():
        assert ahead.outputs[name].tolist() == values.tolist()


def test_compiled_code_stops_before_a_bad_record_which_is_then_named():
    inputs = changing_inputs(1300)
    inputs["air_in_T"][1200] = 30.0
    with Stepper(HEAT_DRIVEN, {}, list(inputs), OUTPUTS, "direct") as stepper:
        ahead = stepper.run_ahead(np.column_stack(list(inputs.values())), np.full(1300, 3600.0))
        assert 0 < len(ahead) <= 1200 and stepper.outputs().tolist() == ahead[-1, :-1].tolist()
    with pytest.raises(InputError, match=r"^at weather record 1201, air_in_T is 30, "):
        simulate(HEAT_DRIVEN, {}, inputs, 3600.0, via="direct", progress=False)
