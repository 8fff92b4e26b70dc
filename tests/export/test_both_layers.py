"""What FMI 2.0 asks of co-simulation, of the standalone units and of those on pythonfmu alike."""

import io

import fmpy
import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException
from support.compilers import need_compiler

from ldfmu.core.status import HEAT_LIMITED
from ldfmu.export.native.standalone_unit import standalone_unit
from ldfmu.export.native.toolchain import own_platform
from ldfmu.export.python_unit import python_unit
from ldfmu.hosts.fmu_back_end import python_units_load_here
from ldfmu.systems.ldcs.system import HEAT_DRIVEN

UNITS = {unit.name: unit for unit in HEAT_DRIVEN.units}


class Running:
    def __init__(self, name, folder, initialised=True, **experiment):
        self.unit, self.log, callbacks = UNITS[name], [], fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *line: self.log.append(line[-1].decode()))
        callbacks.allocateMemory = fmi2.defaultCallbacks.allocateMemory
        callbacks.freeMemory = fmi2.defaultCallbacks.freeMemory
        guid = fmpy.read_model_description(folder, validate=False).guid
        self.fmu = fmi2.FMU2Slave(guid=guid, modelIdentifier=name, unzipDirectory=folder)
        self.fmu.instantiate(callbacks=callbacks, loggingOn=True)
        self.step = self.fmu.doStep
        self.fmu.setupExperiment(**experiment)
        self.fmu.enterInitializationMode()
        if initialised:
            self.fmu.exitInitializationMode()

    def set(self, **values):
        self.fmu.setReal(self.unit.references(values), list(values.values()))

    def get(self, *names):
        return self.fmu.getReal(self.unit.references(names))

    def status(self):
        return self.fmu.getInteger(self.unit.references(["status"]))[0]

    def results(self):
        return self.get(*(v.name for v in self.unit.having("output") if not v.integer))

    def refused(self, words, call, *arguments):
        with pytest.raises(FMICallException):
            call(*arguments)
        assert words in self.log[-1]


@pytest.fixture(scope="module", params=["standalone", "pythonfmu"])
def running(request, tmp_path_factory, missing):
    if request.param == "standalone":
        need_compiler(missing)
    elif not python_units_load_here():
        missing("pythonfmu has no library for this platform")
    folders, made = {}, []

    def start(name="LDCS", starts=(), **options):
        if (name, starts) not in folders:
            built = UNITS[name], dict(starts)
            in_c = request.param == "standalone"
            fmu = standalone_unit(*built, [own_platform()]) if in_c else python_unit(*built)
            folders[name, starts] = fmpy.extract(io.BytesIO(fmu), tmp_path_factory.mktemp(name))
        made.append(Running(name, folders[name, starts], **options))
        return made[-1]

    yield start
    for unit in made:
        unit.fmu.freeInstance()


@pytest.mark.parametrize("name", UNITS)
def test_a_hair_below_zero_is_zero(running, name):
    unit, twin = running(name), running(name)
    inputs = [variable.name for variable in UNITS[name].having("input") if variable.minimum == 0.0]
    unit.set(**dict.fromkeys(inputs, -1e-9))
    twin.set(**dict.fromkeys(inputs, 0.0))
    assert unit.results() == twin.results()
    flow = next(name for name in inputs if name.endswith("m_flow"))
    unit.set(**{flow: -5e-5})
    unit.step(0.0, 1.0)
    unit.set(**{flow: -1e-3})
    unit.refused(f"{flow} is -0.001", unit.step, 1.0, 1.0)


@pytest.mark.parametrize("call", [lambda unit: unit.step(60.0, 60.0), Running.results], ids=["step", "read"])
def test_good_inputs_outlast_the_bad_ones_set_beside_them(running, call):
    unit, twin = running(), running()
    for each in (unit, twin):
        each.set(air_in_T=301.0)
        each.step(0.0, 60.0)
    unit.set(air_in_T=30.0, w_set=0.011, hot_water_T=80.0)
    twin.set(w_set=0.011)
    unit.refused("air_in_T is 30", call, unit)
    unit.refused("hot_water_T is 80", call, unit)
    assert unit.get("air_in_T", "w_set", "hot_water_T") == [301.0, 0.011, 353.15]
    call(unit), call(twin)
    assert unit.results() == twin.results()


def test_a_step_starts_at_the_units_time_and_ends_by_the_stop_time(running):
    unit = running(startTime=1e7, stopTime=1e7 + 120.0)
    for wrong in (0.0, 1e7 + 0.01, float("nan")):
        unit.refused("but the unit's time is 10000000 s", unit.step, wrong, 60.0)
    unit.step(1e7, 60.0)
    saved = unit.fmu.getFMUstate()
    unit.refused("the step starts at 10000000 s, but the unit's time is 10000060 s", unit.step, 1e7, 60.0)
    unit.refused("ends at 10000121 s, which is beyond the stop time of 10000120", unit.step, 1e7 + 60.0, 61.0)
    unit.step(1e7 + 60.0 + 1e-7, 60.0)  # a master's rounding is no fault
    unit.fmu.setFMUstate(saved)
    unit.step(1e7 + 60.0, 60.0)
    assert unit.get("M_water") == pytest.approx([120.0 * 0.009], rel=1e-3)


def test_a_steps_bits_last_until_the_next_step(running):
    unit = running()
    unit.set(heat_available=0.0)
    unit.step(0.0, 600.0)
    saved = unit.fmu.getFMUstate()
    unit.set(heat_available=1e9)
    assert unit.get("Q_heat")[0] > 0.0 and unit.status() & HEAT_LIMITED
    unit.step(600.0, 600.0)
    assert not unit.status() & HEAT_LIMITED
    unit.fmu.setFMUstate(saved)
    unit.set(heat_available=1e9)
    assert unit.status() & HEAT_LIMITED


@pytest.mark.parametrize("initialised", [False, True])
def test_an_output_is_read_whatever_the_inputs_that_do_not_reach_it(running, initialised):
    unit, twin = (running("BalanceOfPlant", initialised=initialised) for _ in range(2))
    unit.set(air_in_T=0.0, hot_water_T=0.0, cooling_water_T=290.0)
    twin.set(cooling_water_T=290.0)
    names = "x_regenerator", "M_water", "dehumidifier_sol_in_T"
    assert unit.get(*names) == twin.get(*names)
    assert unit.get("air_in_T", "hot_water_T") == [0.0, 0.0]
    unit.refused("hot_water_T is 0", unit.get, "regenerator_sol_in_T")
    unit.refused("air_in_T is 0", unit.get, "air_out_T")


def test_a_master_whose_time_has_drifted_takes_its_last_step(running):
    start = time = 200 * 86400.0
    unit = running("SolutionHeatExchanger", startTime=start, stopTime=start + 3600.0)
    for _ in range(36000):
        unit.step(time, 0.1)
        time += 0.1
    assert time > start + 3600.0 + 5e-5
    unit.refused("beyond the stop time", unit.step, time, 0.1)


def test_a_state_passes_to_a_build_with_other_start_values_and_brings_its_parameters(running):
    first, other = running(), running(starts=(("w_set", 0.008), ("fan_efficiency", 0.5)))
    first.step(0.0, 3600.0)
    saved = first.fmu.serializeFMUstate(first.fmu.getFMUstate())
    other.fmu.setFMUstate(other.fmu.deSerializeFMUstate(saved))
    assert other.get("w_set", "fan_efficiency") == [0.009, 0.6]
    for unit in (first, other):
        unit.step(3600.0, 3600.0)
    assert other.results() == first.results()


STORED = [f"{sump}_{what}" for sump in HEAT_DRIVEN.sumps for what in ("salt", "water", "enthalpy")]


@pytest.mark.parametrize(
    ("name", "value"),
    [("dehumidifier_sol_m_flow", 1.5), ("cooler_effectiveness", 0.4), ("dehumidifier_transfer_factor", 0.7)],
)
def test_a_tuned_unit_goes_on_as_one_built_so_whose_states_are_set_by_name(running, name, value):
    tuned, untuned, built_so = running(), running(), running(starts=((name, value),))
    states = [state.name for state in tuned.unit.derivatives]
    assert set(STORED) < set(states)
    for unit in (tuned, untuned, built_so):
        unit.step(0.0, 600.0)
    tuned.set(**{name: value})
    built_so.set(**dict(zip(states, tuned.get(*states), strict=True)))
    assert built_so.get("x_dehumidifier", "Q_cool") == pytest.approx(tuned.get("x_dehumidifier", "Q_cool"))
    for unit in (tuned, untuned, built_so):
        unit.step(600.0, 3600.0)
    # Enthalpies are left out, since they differ by the integrator's error of temperature.
    compared = *(name for name in STORED if "enthalpy" not in name), "E_heat", "E_cool"
    assert tuned.get(*compared) == pytest.approx(built_so.get(*compared), rel=1e-3)
    assert tuned.get("E_heat") != pytest.approx(untuned.get("E_heat"), rel=1e-2)


def test_tuning_refuses_a_size_and_an_impossible_value_and_loses_nothing(running):
    unit, untouched = running(), running()
    unit.refused("cannot be set after initialisation", lambda: unit.set(dehumidifier_sump_mass=100.0))
    unit.refused("dehumidifier_salt is -1", lambda: unit.set(dehumidifier_salt=-1.0))
    unit.set(fan_efficiency=60.0)
    unit.refused("fan_efficiency is 60", unit.step, 0.0, 600.0)
    for each in (unit, untouched):
        each.step(0.0, 600.0)
    assert unit.results() == untouched.results()


def test_a_contactor_with_no_air_has_no_transfer_units(running):
    unit = running("Dehumidifier")
    unit.set(air_in_m_flow=0.0)
    assert unit.get("ntu_used") == [0.0]
