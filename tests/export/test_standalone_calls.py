"""The FMI 2.0 calls of a standalone unit, used rightly and wrongly."""

import ctypes
import dataclasses
import io

import fmpy
import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException
from support.compilers import need_compiler

from ldfmu.core.jit import kernel
from ldfmu.core.status import HEAT_LIMITED
from ldfmu.export.native.standalone_unit import standalone_unit
from ldfmu.export.native.toolchain import own_platform
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.systems.ldcs.units import BALANCE_OF_PLANT, LDCS
from ldfmu.variables import protocol

STEPPED, INTEGRATED = "CoSimulation", "ModelExchange"
DISCARD, ERROR = 2, 3
NUMBERS = (ctypes.c_int, ctypes.c_size_t, ctypes.c_double)
RESULTS = LDCS.references(v.name for v in LDCS.having("output", "local") if not v.integer)
STATES = sum(name.startswith("der_") for name in LDCS.by_name)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory, missing):
    need_compiler(missing)

    def unpack(unit, **starts):
        archive = io.BytesIO(standalone_unit(unit, starts, [own_platform()]))
        folder = fmpy.extract(archive, tmp_path_factory.mktemp(unit.name))
        return folder, fmpy.read_model_description(folder)

    return unpack


@pytest.fixture(scope="module")
def loop(unpacked):
    return unpacked(LDCS)


class Host:
    """Makes instances, and keeps what they log."""

    def __init__(self, default):
        self.default, self.log, self.made = default, [], []

    def instance(self, kind=STEPPED, of=None, logging=False):
        def logger(_environment, _name, status, _category, message):
            self.log.append((status, message.decode()))

        # Not by instantiate_fmu, whose logger replaces that of the whole process, and is then freed.
        (folder, description), callbacks = of or self.default, fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(logger)
        fmu = (fmi2.FMU2Slave if kind == STEPPED else fmi2.FMU2Model)(
            guid=description.guid, modelIdentifier=description.modelName, unzipDirectory=folder
        )
        fmu.instantiate(callbacks=callbacks, loggingOn=logging)
        self.made.append(fmu)
        return fmu

    def running(self, *arguments, **options):
        return initialised(self.instance(*arguments, **options))

    def refused(self, words, call, *arguments):
        self.log.clear()
        with pytest.raises(FMICallException) as failure:
            call(*arguments)
        [(status, message)] = self.log
        assert failure.value.status == status == ERROR
        assert words in message


def initialised(fmu, **experiment):
    fmu.setupExperiment(**experiment)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu


def put(fmu, **values):
    fmu.setReal(LDCS.references(values), list(values.values()))


def now(fmu):
    return fmu.getRealStatus(fmi2.fmi2LastSuccessfulTime)


def hours(fmu, count):
    for hour in range(count):
        put(fmu, air_in_T=300.0 + hour)
        fmu.doStep(now(fmu), 3600.0)
    return fmu.getReal(RESULTS)


def get(fmu, name):
    return (fmu.getInteger if LDCS.by_name[name].integer else fmu.getReal)(LDCS.references([name]))[0]


def rates(fmu):
    found = doubles()
    fmu.getDerivatives(found, STATES)
    return list(found)


def integrating(host, logging=False, **experiment):
    fmu = initialised(host.instance(INTEGRATED, logging=logging), **experiment)
    fmu.newDiscreteStates()
    fmu.enterContinuousTimeMode()
    host.log.clear()
    return fmu


def discarded(call, *arguments, **values):
    with pytest.raises(FMICallException) as failure:
        call(*arguments, **values)
    return failure.value.status == DISCARD


@pytest.fixture
def host(loop):
    host = Host(loop)
    yield host
    for fmu in host.made:
        fmu.freeInstance()


def doubles():
    return (ctypes.c_double * STATES)()


def own_states(fmu):
    states = doubles()
    states[:] = [100.0] * STATES
    fmu.setContinuousStates(states, STATES)


# Each call with the modes that allow it, after the tables of FMI 2.0's sections 3.2.3 and 4.2.4.
SHARED = {
    "setupExperiment": (lambda fmu: fmu.setupExperiment(), "instantiated"),
    "enterInitializationMode": (lambda fmu: fmu.enterInitializationMode(), "instantiated"),
    "exitInitializationMode": (lambda fmu: fmu.exitInitializationMode(), "initialising"),
    "terminate": (lambda fmu: fmu.terminate(), "running integrating"),
    "reset": (lambda fmu: fmu.reset(), "instantiated initialising running integrating terminated"),
    "set a parameter": (lambda fmu: put(fmu, casing_dp=10.0), "instantiated initialising"),
    "set an input": (lambda fmu: put(fmu, w_set=0.01), "instantiated initialising running integrating"),
    "get an output": (lambda fmu: fmu.getReal(RESULTS), "initialising running integrating terminated"),
}
CALLS = {
    STEPPED: SHARED
    | {
        "doStep": (lambda fmu: fmu.doStep(0.0, 1.0), "running"),
        "getRealStatus": (lambda fmu: fmu.getRealStatus(fmi2.fmi2LastSuccessfulTime), "running terminated"),
        "set a state": (lambda fmu: put(fmu, demand=0.5), "running"),
        "cancelStep": (lambda fmu: fmu.cancelStep(), ""),
    },
    INTEGRATED: SHARED
    | {
        "enterEventMode": (lambda fmu: fmu.enterEventMode(), "running integrating"),
        "newDiscreteStates": (lambda fmu: fmu.newDiscreteStates(), "running"),
        "enterContinuousTimeMode": (lambda fmu: fmu.enterContinuousTimeMode(), "running"),
        "completedIntegratorStep": (lambda fmu: fmu.completedIntegratorStep(), "integrating"),
        "setContinuousStates": (own_states, "running integrating"),
        "set a state": (lambda fmu: put(fmu, demand=0.5), "running integrating"),
        "getDerivatives": (
            lambda fmu: fmu.getDerivatives(doubles(), STATES),
            "initialising running integrating terminated",
        ),
    },
}
PATH = {
    "instantiated": "reset",
    "initialising": "enterInitializationMode",
    "running": "exitInitializationMode",
    "integrating": "enterContinuousTimeMode",
    "terminated": "terminate",
}


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in CALLS for name in CALLS[kind]])
def test_each_call_in_each_mode(host, kind, name):
    call, allowed = CALLS[kind][name]
    fmu, modes = host.instance(kind), [mode for mode in PATH if hasattr(host.made[0], PATH[mode])]
    for reached, mode in enumerate(modes, start=1):
        for passed in modes[:reached]:
            getattr(fmu, PATH[passed])()
        if mode in allowed.split():
            call(fmu)
        else:
            host.refused("", call, fmu)


def test_a_call_of_the_other_interface_is_refused(host):
    stepped, integrated = host.running(STEPPED), host.running(INTEGRATED)
    host.refused("for co-simulation", stepped.fmi2DoStep, integrated.component, 0.0, 1.0, True)
    host.refused("for Model Exchange", integrated.fmi2EnterEventMode, stepped.component)
    host.refused("cannot pass between", stepped.setFMUstate, integrated.getFMUstate())


def test_null_pointers_never_crash(host, capfd):
    for kind in CALLS:
        fmu = host.running(kind)
        calls = {name: call for name, call in fmu._functions.items() if call.restype is ctypes.c_int}
        assert len(calls) > 25
        for name, call in calls.items():
            nulls = [1 if argument in NUMBERS else None for argument in call.argtypes]
            assert call(*nulls) == ERROR
            assert f"{name}: the instance is a null pointer" in capfd.readouterr().err
            if None in nulls[1:] and name != "fmi2FreeFMUstate":
                host.log.clear()
                assert call(fmu.component, *nulls[1:]) == ERROR, name
                assert len(host.log) == 1
        fmu.fmi2FreeInstance(None)


@pytest.mark.parametrize(
    ("name", "kind", "guid", "words"),
    [
        (b"a", 1, b"{100%s #1}", "the GUID is {100%%s ##1}"),
        (b"a", 1, None, "GUID is a null pointer"),
        (None, 1, "own", "name"),
        (b"a", 7, "own", "type 7"),
    ],
)
def test_a_wrong_instantiation_gives_no_instance(host, name, kind, guid, words):
    fmu = host.instance()
    guid = fmu.guid.encode() if guid == "own" else guid
    assert not fmu.fmi2Instantiate(name, kind, guid, None, ctypes.byref(fmu.callbacks), False, False)
    assert words in host.log[-1][1]


def test_without_a_logger_the_cause_goes_to_standard_error(host, capfd):
    fmu = host.instance()
    for callbacks in (None, ctypes.byref(fmi2.fmi2CallbackFunctions())):
        assert not fmu.fmi2Instantiate(b"a", 1, fmu.guid.encode(), None, callbacks, False, False)
        assert "null pointer" in capfd.readouterr().err


def test_refused_calls_change_nothing(host):
    fmu, twin = host.running(), host.running()
    assert hours(fmu, 2) == hours(twin, 2)
    hidden, humid = max(v.reference for v in LDCS.variables) + 1, LDCS.by_name["air_in_w"].reference
    for reference in (0, hidden, LDCS.size, 2**32 - 1):
        host.refused(f"value reference {reference}", fmu.getReal, [reference])
        host.refused(f"value reference {reference}", fmu.setReal, [humid, reference], [0.001, 1.0])
    for step in (0.0, -60.0, float("nan"), float("inf")):
        host.refused("step size", fmu.doStep, now(fmu), step)
    host.refused("status is of type Integer", fmu.getReal, LDCS.references(["status"]))
    host.refused("air_in_w is of type Real", fmu.setInteger, [humid], [0])
    host.refused("Q_heat is computed", fmu.setReal, LDCS.references(["Q_heat"]), [0.0])
    host.refused("no Boolean", fmu.getBoolean, [humid])
    put(fmu, hot_water_T=80.0)
    host.refused("kelvin", fmu.doStep, now(fmu), 60.0)
    assert hours(fmu, 2) == hours(twin, 2)


def test_inputs_outlast_a_refused_step_size(host):
    fmu = host.running()
    put(fmu, w_set=0.011)
    host.refused("step size", fmu.doStep, 0.0, 0.0)
    assert fmu.getReal(LDCS.references(["w_set"])) == [0.011]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("air_in_T", float("nan")),
        ("air_in_T", float("-inf")),
        ("hot_water_T", 80.0),
        ("w_set", 9.0),
        ("x_start", 35.0),
        ("x_start", 0.9),
        ("outdoor_w", 0.15),
        ("dehumidifier_corrugation_angle", 45.0),
        ("desiccant", 9),
    ],
)
def test_bad_values_get_the_python_units_words(host, name, value):
    values, fmu = LDCS.start_values({name: value}), host.instance()
    expected = str(LDCS.error(LDCS.kernel(values, protocol.INITIALISE, 0.0), values))
    (fmu.setInteger if LDCS.by_name[name].integer else fmu.setReal)(LDCS.references([name]), [value])
    host.refused(name, initialised, fmu)
    assert host.log == [(ERROR, expected)]


def test_wrong_continuous_states_are_refused(host):
    fmu, states = host.running(INTEGRATED), doubles()
    host.refused(f"must be {STATES}", fmu.getContinuousStates, states, STATES - 1)
    states[1] = float("nan")
    host.refused("dehumidifier_water is not a finite number", fmu.setContinuousStates, states, STATES)


def test_a_solver_is_restarted_for_inputs_that_jump_but_not_for_those_that_it_follows(host):
    fmu = host.running(INTEGRATED)
    fmu.enterContinuousTimeMode()
    for T in (301.0, 302.0):
        put(fmu, air_in_T=T)
        fmu.getDerivatives(doubles(), STATES)
        put(fmu, air_in_T=T + 0.5)
        assert not fmu.completedIntegratorStep()[0]
    fmu.enterEventMode()
    fmu.enterContinuousTimeMode()
    fmu.getDerivatives(doubles(), STATES)
    assert not fmu.completedIntegratorStep()[0]
    put(fmu, air_in_T=290.0)
    assert fmu.completedIntegratorStep()[0]


def test_a_state_that_is_set_by_its_reference_changes_the_rates(host):
    fmu, twin, states = integrating(host), integrating(host), doubles()
    before = rates(fmu)
    twin.getContinuousStates(states, STATES)
    states[1] *= 1.01
    twin.setContinuousStates(states, STATES)
    put(fmu, dehumidifier_water=states[1])
    assert rates(fmu) == rates(twin) != before


@pytest.mark.parametrize(
    "bad", [{"air_in_m_flow": -0.01}, {"air_in_T": 30.0}, {"outdoor_w": 0.15}, {"w_set": float("nan")}]
)
@pytest.mark.parametrize("logging", [False, True])
def test_a_bad_trial_value_is_discarded_and_a_bad_accepted_one_is_an_error(host, bad, logging):
    fmu, [name] = integrating(host, logging), bad
    good, before = get(fmu, name), rates(fmu)
    put(fmu, **bad)
    assert discarded(rates, fmu) and discarded(get, fmu, "air_out_w")
    assert [(status, name in message) for status, message in host.log] == [(DISCARD, True)] * 2 * logging
    put(fmu, **{name: good})
    assert rates(fmu) == before
    put(fmu, **bad)
    host.refused(name, fmu.completedIntegratorStep)


def test_a_trial_state_that_is_no_number_is_discarded(host):
    fmu, states = integrating(host), doubles()
    before, states[1] = rates(fmu), float("inf")
    assert discarded(fmu.setContinuousStates, states, STATES) and discarded(put, fmu, demand=float("nan"))
    assert rates(fmu) == before


def test_a_solver_that_is_stuck_is_told_the_cause_once(host):
    fmu = integrating(host)
    put(fmu, air_in_T=30.0)
    for time in [60.0 * n for n in range(20)] + [2000.0 + 0.5**n for n in range(20)]:
        fmu.setTime(time)
        assert discarded(rates, fmu)
        assert time >= 2000.0 or not host.log
    [(status, message)] = host.log
    assert status == ERROR and message.startswith("at 2000.001953 s, air_in_T is 30")


def test_status_changes_only_at_an_event_for_which_the_unit_asks(host):
    fmu = integrating(host)
    before = get(fmu, "status")
    put(fmu, heat_available=0.0)
    rates(fmu)
    assert fmu.completedIntegratorStep()[0]
    assert get(fmu, "status") == before
    fmu.enterEventMode()
    fmu.newDiscreteStates()
    fmu.enterContinuousTimeMode()
    assert get(fmu, "status") == before | HEAT_LIMITED != before
    assert not fmu.completedIntegratorStep()[0]


@pytest.mark.parametrize(("time", "due"), [(0, 3600), (3600 - 1e-9, 7200), (1e7, 10000800), (-5000, -3600)])
def test_there_is_an_event_on_each_hour(host, time, due):
    assert initialised(host.instance(INTEGRATED), startTime=time).newDiscreteStates()[4:] == (True, due)


def test_a_solver_may_try_a_time_beyond_the_stop_but_not_accept_it(host):
    fmu = integrating(host, stopTime=100.0)
    fmu.setTime(150.0)
    rates(fmu)
    host.refused("beyond the stop time of 100 s", fmu.completedIntegratorStep)
    fmu.setTime(100.0)
    fmu.completedIntegratorStep()


def test_a_parameter_that_comes_late_as_from_openmodelica_gets_advice(host):
    host.refused("ldfmu build --modelica", lambda: put(host.running(INTEGRATED), casing_dp=10.0))


def test_saved_states_repeat_bit_for_bit(host):
    fmu, other = host.running(), host.instance()
    initial = fmu.getReal(RESULTS)
    hours(fmu, 3)
    state = fmu.getFMUstate()
    onward = hours(fmu, 5)
    fmu.setFMUstate(state)
    assert hours(fmu, 5) == onward
    other.setFMUstate(other.deSerializeFMUstate(fmu.serializeFMUstate(state)))
    assert hours(other, 5) == onward
    fmu.reset()
    assert initialised(fmu).getReal(RESULTS) == initial


def test_truncated_damaged_and_foreign_states_are_refused(host, unpacked):
    fmu = host.running()
    saved = fmu.serializeFMUstate(fmu.getFMUstate())
    for wrong in (saved[:-1], saved[:10], saved + b"\0", bytes(len(saved))):
        host.refused("truncated, or comes from another", fmu.deSerializeFMUstate, wrong)
    host.refused("damaged", fmu.deSerializeFMUstate, saved[:99] + bytes([saved[99] ^ 1]) + saved[100:])
    for of in (unpacked(EXCHANGER), unpacked(BALANCE_OF_PLANT)):
        foreign = host.running(of=of)
        state = foreign.getFMUstate()
        host.refused("another unit", fmu.setFMUstate, state)
        host.refused("another unit", fmu.freeFMUstate, state)
        host.refused("another unit", fmu.deSerializeFMUstate, foreign.serializeFMUstate(state))


def test_a_new_status_bit_is_logged_once_if_logging_is_on(host):
    for logging in (False, True):
        fmu = host.running(logging=logging)
        host.log.clear()
        put(fmu, heat_available=0.0)
        hours(fmu, 3)
        assert sum("heat_available" in message for _, message in host.log) == logging
    host.refused("no log category logEvents", fmu.setDebugLogging, True, ["logEvents"])


COUNT = EXCHANGER.by_name["Q_flow"].reference


@kernel
def counting_kernel(values, action, duration):
    values[COUNT] += 1.0
    return 0


def test_reading_computes_only_after_a_change(host, unpacked):
    fmu = host.running(of=unpacked(dataclasses.replace(EXCHANGER, kernel=counting_kernel)))
    count, hot = [COUNT], EXCHANGER.references(["hot_in_T"])
    assert fmu.getReal(count) == fmu.getReal(count) == [1.0]
    fmu.setReal(hot, fmu.getReal(hot))
    assert fmu.getReal(count) == [1.0]
    fmu.setReal(hot, [320.0])
    assert fmu.getReal(count) == [2.0]
    fmu.setReal(hot, [321.0])
    fmu.doStep(0.0, 1.0)
    assert fmu.getReal(count) == [3.0]
