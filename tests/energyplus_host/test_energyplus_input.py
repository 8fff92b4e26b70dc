"""What `ldfmu energyplus` makes of unusual and bad models, and the parts that need no building."""

import re
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy import fmi1
from fmpy.validation import validate_fmu
from pytest import approx
from support.buildings import buildings as buildings
from support.buildings import severe_count

import ldfmu
from ldfmu.cli import main
from ldfmu.energyplus_host.results import unit_results
from ldfmu.export.native import fmi1_unit
from ldfmu.export.native.toolchain import own_platform
from ldfmu.hosts.series import simulate
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.systems.ldcs.units import LDCS

LOOP = "PSZ-AC_1:1"


@pytest.fixture(scope="module")
def text(buildings, tmp_path_factory):
    path = tmp_path_factory.mktemp("restaurant") / "model.idf"
    return buildings.shortened("QuickServiceRestaurant", path).read_text(encoding="utf-8")


@pytest.fixture
def command(buildings, tmp_path, capsys):
    def run(text, *options, name="model.idf", encoding="utf-8"):
        model = tmp_path / name
        model.write_text(text, encoding=encoding)
        common = model, "--weather", buildings.miami, "--out", tmp_path / "out"
        code = main(["energyplus", *map(str, (*common, *options))])
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return run


@pytest.mark.parametrize(
    ("options", "cause"),
    [((), "name an air loop"), (("--air-loop", "PSZ-AC_1"), "did you mean 'PSZ-AC_1:1'")],
)
def test_the_loops_are_listed(command, text, tmp_path, options, cause):
    code, said = command(text, *options)
    assert (
        code == 2
        and cause in said
        and re.search(r"PSZ-AC_1:1 +1.0\d+ kg/s.*\n  PSZ-AC_2:2 +0.8\d+ kg/s", said)
    )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda text: "", (), "no Version object"),
        (lambda text: text + "Zone, Cut, 0, 0,", (), "cut short"),
        (lambda text: "Version, 25.2;\n\nNo:SuchThing, x;", (), "line 3"),
        (lambda text: "Version, 25.2;", (), "no air loop"),
        (lambda text: text + "AirflowNetwork:Distribution:Node, N;", (), "AirflowNetwork"),
        (lambda text: text + "ExternalInterface, PtolemyServer;", (), "ExternalInterface"),
        (lambda text: text + "ZoneAirContaminantBalance, Yes;", ("--position", "supply"), "contaminants"),
        (lambda text: text.replace("_OAMixing Box", "_Gone", 1), (), "which it does not hold"),
        (str, ("--hot-water-loop", "Boilers"), "no plant loop 'Boilers'\nIts plant loops are:\n  SWHSys1"),
        (str, ("--cooling-water-loop", "swhsys1"), "supplies 60 degC, which is not cooling water"),
        (str, ("--schedule", "ALWAYS ON"), "did you mean 'ALWAYS_ON'"),
    ],
)
def test_what_cannot_be_done_is_explained(command, text, tmp_path, spoil, options, cause):
    code, said = command(spoil(text), "--air-loop", LOOP, *options)
    assert code == 2 and cause in said and "model.idf" in said
    assert not (tmp_path / "out").exists()


def test_other_bad_files_are_named(command, text, buildings, tmp_path):
    code, said = command(text, "--air-loop", LOOP, "--weather", tmp_path / "model.idf")
    assert code == 2 and "only EPW" in said
    code, said = command(text, "--air-loop", LOOP, "--humidistat", "0.6")
    assert code == 2 and "humidistat is '0.6', but must be 'model' or a relative humidity from 20" in said
    code, said = command(text, "--air-loop", LOOP, "--humidistat", "model")
    assert code == 2 and "no zone of 'PSZ-AC_1:1' has a ZoneControl:Humidistat" in said
    code, said = command(text, "--air-loop", LOOP, "--energyplus", tmp_path)
    assert code == 2 and "not an EnergyPlus installation" in said
    code, said = command(text, "--air-loop", LOOP, "--energyplus", buildings.executable)
    assert code == 2 and "no folder pyenergyplus" in said


def test_a_failure_shows_the_first_severe_error_and_the_log(command, text, tmp_path):
    code, said = command(text + "Construction, Wall, No such material;", "--air-loop", LOOP)
    log = tmp_path / "out" / "sizing" / "eplusout.err"
    first = next(line for line in log.read_text().splitlines() if "** Severe" in line)
    assert code == 1 and " ".join(first.split()[3:]) in said and str(log) in said


@pytest.mark.slow
def test_the_users_files_are_never_overwritten(command, text, buildings, tmp_path):
    options = (
        "--air-loop",
        LOOP,
        "--route",
        "fmu",
        "--write-only",
        "--out",
        tmp_path,
        "--energyplus",
        buildings.executable,
    )
    code, said = command(text, *options, name="in.idf")
    assert code == 2 and "would replace this input" in said
    assert (tmp_path / "in.idf").read_text(encoding="utf-8") == text

    case = tmp_path / "sized_case.toml"
    case.write_text("w_set = 0.01  # mine\n")
    assert command(text, *options, "--case", case)[0] == 0
    assert case.read_text() == "w_set = 0.01  # mine\n"
    assert set(zipfile.ZipFile(tmp_path / "LDCS.fmu").namelist()) >= {
        "binaries/linux64/LDCS.so",
        "binaries/win64/LDCS.dll",
    }
    code, said = command((tmp_path / "in.idf").read_text(encoding="utf-8"), "--air-loop", LOOP)
    assert code == 2 and "already holds the unit" in said


def test_the_weathers_encoding_can_be_named(command, text, buildings, tmp_path):
    weather = tmp_path / "site.epw"
    weather.write_text(Path(buildings.miami).read_text("latin-1").replace("Miami", "Łódź", 1), "cp1250")
    options = "--air-loop", LOOP, "--route", "fmu", "--write-only", "--weather", weather, "--encoding"
    code, said = command(text, *options, "utf-8")
    assert code == 2 and "line 1: this cannot be read as utf-8; give --encoding NAME" in said
    code, said = command(text, *options, "cp1250")
    assert code == 0, said
    assert "Łódź" in (tmp_path / "out" / "in.epw").read_text(encoding="utf-8")


@pytest.mark.slow
def test_odd_names_a_schedule_file_and_switched_off_outputs(command, text, tmp_path, caplog):
    renamed = {f"{LOOP}_OAInlet Node": "Air (in [1 {{x}}", "Dining": "Salle <i>(à manger", LOOP: "Büro €+1"}
    for old, new in renamed.items():
        text = text.replace(old, new)
    (tmp_path / "hours").mkdir()
    (tmp_path / "hours" / "on.csv").write_text("".join(f"{int(hour % 24 == 12)}\n" for hour in range(8760)))
    text += "Schedule:File, Noon, , hours\\on.csv, 1, 0;\nOutputControl:Files" + ", No" * 31 + ";"
    (tmp_path / "case.toml").write_text("solar_area = 10\nweather_elevation = 5")
    options = "--air-loop", "BÜRO €+1", "--schedule", "noon", "--case", tmp_path / "case.toml"
    code, said = command(text, *options, name="mein Modell ü.idf", encoding="cp1252")
    assert code == 0, said
    assert "no effect: solar_area, weather_elevation" in caplog.text
    assert "switches on Run Simulation" in caplog.text
    # Two hours of 1 kg/s, dried by about 9 g/kg.
    assert 50 < unit_results(tmp_path / "out" / "after")["water_removed_kg"] < 80
    assert re.search(r"above the limit( +[1-4]\d){3} h", said)
    assert "Büro €+1" in (page := (tmp_path / "out" / "report.html").read_text("utf-8")) and "<i>" not in page


@pytest.mark.slow
def test_a_loop_with_no_outdoor_air_takes_the_unit_on_its_branch(buildings, tmp_path):
    loop = "PSZ-AC:2"

    def remove_outdoor_air(model):
        branch = model["Branch"][f"{loop} Air Loop Main Branch"]
        system = model["AirLoopHVAC:OutdoorAirSystem"][branch.components.pop(0)["component_name"]]
        model["AirLoopHVAC"][loop].supply_side_inlet_node_name = branch.components[
            0
        ].component_inlet_node_name
        parts = "AirLoopHVAC:ControllerList", "Controller:OutdoorAir", "OutdoorAir:Mixer"
        for kind in ("AirLoopHVAC:OutdoorAirSystem", *parts):
            model.removeidfobject(next(entry for entry in model[kind] if entry.name.startswith(system.name)))

    model = buildings.shortened("SmallOffice", tmp_path / "model.idf", edit=remove_outdoor_air)
    with pytest.raises(ldfmu.InputError, match="no outdoor-air system"):
        ldfmu.energyplus(model, buildings.miami, loop, out=tmp_path, position="outdoor")
    summary = ldfmu.energyplus(model, buildings.miami, loop, out=tmp_path)
    assert summary["position"] == "supply" and severe_count(tmp_path / "after") == 0
    assert summary["water_removed_kg"] > 1.0
    assert summary["water_removed_kg"] == approx(summary["air_water_loss_kg"], rel=0.005)


@pytest.mark.slow
def test_a_loop_whose_damper_stays_shut_takes_the_unit_on_its_branch(buildings, tmp_path):
    def shut_damper(model):
        model.add("Schedule:Constant", "Shut", hourly_value=0)
        model["Controller:OutdoorAir"].first().minimum_outdoor_air_schedule_name = "Shut"

    model = buildings.shortened("SmallOffice", tmp_path / "model.idf", edit=shut_damper)
    summary = ldfmu.energyplus(model, buildings.miami, "PSZ-AC:1", out=tmp_path, route="fmu", write_only=True)
    assert summary["position"] == "supply"
    assert summary["design_air_flow_kg_s"] == approx(0.429 * 1.2, rel=0.02)  # eplusout.eio has 0.429 m3/s
    assert ldfmu.load_case(tmp_path / "sized_case.toml")["return_air_share"] == 1.0


def test_the_fmi_1_unit_is_valid_and_gives_the_loops_totals(tmp_path, missing):
    if own_platform() not in ("linux64", "win64"):
        missing("EnergyPlus imports FMUs on Linux and Windows only")
    path = tmp_path / "LDCS.fmu"
    path.write_bytes(fmi1_unit.fmi1_unit(LDCS, {"w_set": 0.0095}, [own_platform()], ["outdoor_T"]))
    assert validate_fmu(str(path)) == []
    inlet = {"air_in_m_flow": 0.8, "flow_times_T": 0.8 * 301.0, "flow_times_w": 0.8 * 0.017}
    rows = fmpy.simulate_fmu(str(path), stop_time=7200, output_interval=600, start_values=inlet)
    series = {
        "air_in_m_flow": np.full(12, 0.8),
        "air_in_T": np.full(12, 301.0),
        "air_in_w": np.full(12, 0.017),
    }
    direct = simulate(HEAT_DRIVEN, {"w_set": 0.0095}, series, 600.0, via="direct").outputs
    for rate, total in (("water_removed", "M_water"), ("Q_heat", "E_heat"), ("P_electric", "E_electric")):
        assert 600.0 * rows[rate][1:] == approx(np.diff(direct[total]), rel=1e-6)
    assert 0.004 < rows["dried_w"][-1] < 0.0095


def test_the_fmi_1_unit_runs_at_its_own_start_values_and_names_a_bad_input(tmp_path, missing):
    if own_platform() not in ("linux64", "win64"):
        missing("EnergyPlus imports FMUs on Linux and Windows only")
    path = tmp_path / "LDCS.fmu"
    path.write_bytes(fmi1_unit.fmi1_unit(LDCS, {}, [own_platform()], ["outdoor_T"]))
    rows = fmpy.simulate_fmu(str(path), stop_time=7200, output_interval=600)
    assert rows["water_removed"][-1] == approx(1.0 * (0.018 - 0.009), rel=1e-3)

    said, callbacks = [], fmi1.fmi1CallbackFunctions()
    callbacks.logger = fmi1.fmi1CallbackLoggerTYPE(lambda *arguments: said.append(arguments[-1].decode()))
    guid = fmpy.read_model_description(path).guid
    unit = fmi1.FMU1Slave(
        guid=guid, modelIdentifier="LDCS", unzipDirectory=fmpy.extract(path, tmp_path / "unit")
    )
    unit.dll.LDCS_fmiDoStep.restype = fmi1.fmi1Status  # FMPy 0.3.32 reads it as a string, and crashes
    unit.instantiate(functions=callbacks)
    with pytest.raises(fmi1.FMICallException):
        unit.doStep(0.0, 600.0)
    unit.initialize()
    unit.setReal(LDCS.references(["outdoor_T"]), [30.0])
    with pytest.raises(fmi1.FMICallException):
        unit.doStep(0.0, 600.0)
    unit.doStep(0.0, 600.0)  # with the inputs that it last accepted, as under FMI 2.0
    unit.freeInstance()
    assert said[0] == "LDCS_fmiDoStep is not allowed before fmiInitializeSlave"
    assert said[1].startswith("outdoor_T is 30, but must be from 200 to 400 K; is it in degC")
