"""Opening an EnergyPlus model in each of its forms, and choosing its engine."""

import importlib.util
import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from support.buildings import buildings as buildings

from ldfmu import InputError
from ldfmu.energyplus_host import engine as engine_module
from ldfmu.energyplus_host.engine import PROGRESS, WEATHER, Engine, find_engines, severe_errors
from ldfmu.energyplus_host.intake import open_model
from ldfmu.energyplus_host.intake.idf import split_objects
from ldfmu.energyplus_host.intake.source import rank_engines
from ldfmu.io.files import write_files

VERSION = "Version, 25.2;\n"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs links and scripts")


@pytest.fixture(autouse=True)
def home(buildings, tmp_path_factory, monkeypatch):
    """The only usual folder, so that the machine's own installations play no part."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setattr(engine_module, "installation_parents", lambda: [folder, folder / "absent"])
    monkeypatch.setattr(os, "get_exec_path", lambda *_: [str(folder / "bin")])
    return folder


@pytest.fixture
def needs_openstudio(missing):
    if not importlib.util.find_spec("openstudio"):
        missing("openstudio is not installed")


@pytest.fixture
def opened(tmp_path):
    """Opens the first of some files, given by name and text."""

    def open_first(files, installation=None, route="api"):
        files = {"model.idf": files} if isinstance(files, str) else files
        write_files({tmp_path / name: text for name, text in files.items()}, inputs=[])
        return open_model(tmp_path / next(iter(files)), installation, route)

    return open_first


def written(source):
    """The objects that EnergyPlus would get."""
    text = source.model().files(Path())[Path("in.idf")]
    return [",".join([each.kind, *each.values]) for each in split_objects("in.idf", text)]


def run_design_days(source, folder, weather):
    model = source.model()
    model.use_weather()
    model.run_only_design_days()
    write_files(model.files(folder), inputs=source.inputs)
    shutil.copyfile(weather, folder / WEATHER)
    source.engine.run(folder, "the model")
    assert severe_errors(folder) == [] and (folder / PROGRESS).read_text() == "100"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "loops", "change"),
    [
        ("5ZoneAirCooled.idf", 1, None),
        ("1ZoneDataCenterCRAC.idf", 1, None),
        ("Supermarket.idf", 1, "from version 9.4 to 25.2"),
        ("HVACTemplate-5ZoneFanCoil-DOAS.idf", 1, "ExpandObjects expanded"),
        ("SmallOffice_CentralDOAS.idf", 5, "from version 26.1 to 25.2"),
        ("5ZoneAutoDXVAV.epJSON", 1, "from epJSON"),
        ("doas.osm", 2, "OpenStudio"),
        ("vrf_airloophvac.osm", 2, "OpenStudio"),
        ("unitary_vav_bypass.osm", 2, "OpenStudio"),
        ("humidity_control.osm", 10, "OpenStudio"),
    ],
)
def test_a_public_model_runs_its_design_days(request, reference, buildings, tmp_path, name, loops, change):
    if name.endswith(".osm"):
        request.getfixturevalue("needs_openstudio")
    path = Path(shutil.copy(reference / "models" / name, tmp_path))
    source = open_model(path, None, "api")
    assert list(tmp_path.iterdir()) == source.inputs == [path]
    assert any(change in each for each in source.changes) if change else source.changes == []
    model = source.model()
    assert model.version == source.engine.version() and len(model.all("AirLoopHVAC")) == loops
    run_design_days(source, tmp_path / "run", buildings.miami)


def test_objects_may_share_a_line_or_have_spare_marks(opened):
    source = opened(
        "Version,25.2;Schedule:Constant,A,,1; Schedule:Constant,B,,1; ! a; b\n;Timestep ! c\n,4,,;"
    )
    assert written(source) == [
        "Version,25.2",
        "Schedule:Constant,A,,1",
        "Schedule:Constant,B,,1",
        "Timestep,4",
    ]


def test_each_copy_is_fresh(opened):
    source = opened(VERSION + "Timestep, 4;")
    source.model().all("Timestep")[0].number_of_timesteps_per_hour = 6
    assert written(source)[1] == "Timestep,4"


def test_epjson_keeps_its_numbers_and_is_ordered_by_name(opened):
    lists = {name: {"nodes": [{"node_name": "x"}, {"node_name": "y"}], "idf_order": 1} for name in "BA"}
    document = {"NodeList": lists, "Version": {"V": {"version_identifier": "25.2"}}}
    text = json.dumps(document | {"Zone": {"Z": {"x_origin": 0.1234567890123456, "multiplier": 2}}})
    assert written(opened({"model.epJSON": text})) == [
        "NodeList,A,x,y",
        "NodeList,B,x,y",
        "Version,25.2",
        "Zone,Z,,0.1234567890123456,,,,2",
    ]


def test_macros_include_the_files_that_their_conditions_choose(opened, tmp_path):
    model = """##set1 Case[] 2
##nowrite
##include Definitions.imf
Zone, Unwritten;
##write
##if #[Case[] EQ 1]
##fileprefix one
##include absent.idf
##else
##fileprefix Part Two\\
##endif
##include zone.idf ! the rooms
##fileprefix C:\\Users\\someone\\
##include version.idf
"""
    files = {
        "model.imf": model,
        "definitions.imf": "##def Room[name,count]\nZone, name, , , , , , count;\n##enddef\n",
        "part two/zone.idf": "Room[Café,#[Case[] * 3]]\n! " + "long " * 200,
        "version.idf": VERSION,
    }
    source = opened(files | {"one/zone.idf": "Zone, Wrong;"})
    assert written(source) == ["Zone,Café,,,,,,6", "Version,25.2"]
    assert all(one.samefile(tmp_path / name) for one, name in zip(source.inputs, files, strict=True))
    assert "EPMacro" in source.changes[0] and "version.idf" in source.changes[0]


def test_templates_expand_beside_a_long_line(opened):
    nodes = "NodeList,L," + ",".join(f"Node {number}" for number in range(200))
    templates = "HVACTemplate:Thermostat, T, , 20, , 25;HVACTemplate:Zone:IdealLoadsAirSystem, Z, T;"
    objects = written(opened(f"Version, 9.4;\n{nodes};\n{templates}"))
    assert nodes in objects and sum(each.startswith("ZoneHVAC:IdealLoadsAirSystem,") for each in objects) == 1


def test_named_files_travel_with_the_model(opened, tmp_path):
    model = """Schedule:File, A, , data\\On.CSV, 1, 0;
    Schedule:File, B, , C:\\Users\\someone\\off days.csv, 1, 0;
    Schedule:File, C, , DataSets\\TDV\\TDV_2008_kBtu_CTZ06.csv, 1, 0;
    Construction:WindowDataFile, W;"""
    files = {"data/on.csv": "1\n", "off days.csv": "0\n", "Window5DataFile.dat": "glass\n"}
    source = opened({"model.idf": VERSION + model} | files)
    copies = source.model().files(Path())
    names = [each.split(",")[3 if each.startswith("Schedule") else 2] for each in written(source)[1:]]
    assert [copies[Path(name)].split()[0] for name in (*names[:2], names[3])] == [b"1", b"0", b"glass"]
    assert len(copies[Path(names[2])].splitlines()) > 8760
    assert all(any(map((tmp_path / name).samefile, source.inputs)) for name in files)
    assert f"it reads {tmp_path / 'off days.csv'}" in "".join(source.changes)


def test_an_openstudio_model_brings_its_weather_and_schedules(needs_openstudio, opened, tmp_path):
    handles = [f"{{00000000-0000-4000-8000-00000000000{number}}}" for number in range(4)]
    model = f"""OS:Version, {handles[0]}, 3.11.0;
OS:External:File, {handles[1]}, Hours, on.csv;
OS:Schedule:File, {handles[2]}, On, , {handles[1]}, 1, 0;
OS:WeatherFile, {handles[3]}, Miami, FL, USA, TMY3, 722020, 25.8, -80.3, -5, 11, file:files/my%20town.epw;
"""
    with pytest.raises(
        InputError, match=r"OS:External:File 'Hours' names the file on\.csv, which is missing"
    ):
        opened({"shop.osm": model})
    beside = {
        "shop/files/on.csv": "1\n",
        "shop/files/my town.epw": "",
        "shop/workflow.osw": "measure_dir_name",
    }
    source = opened({"shop.osm": model} | beside)
    assert source.weather == tmp_path / "shop/files/my town.epw" and source.weather in source.inputs
    assert source.model().files(Path())[Path("file1-on.csv")].split() == [b"1"]
    assert "workflow.osw are not applied" in "".join(source.changes) and "ldfmu-" not in "".join(
        source.changes
    )
    with pytest.raises(InputError, match=r"OpenStudio 3\.11\.\d+ cannot open it: .*9\.9\.0"):
        opened({"shop.osm": f"OS:Version, {handles[0]}, 9.9.0;"})


def installed(folder, buildings):
    """A second installation of the stock executable."""
    folder.mkdir()
    (folder / "energyplus").write_text(f'#!/bin/sh\nexec "{buildings.executable}" "$@"\n')
    (folder / "energyplus").chmod(0o755)
    return folder


@posix_only
def test_a_plugin_is_copied_for_an_engine_with_python_and_refused_without(opened, home, buildings):
    model = "PythonPlugin:Instance, Idle, No, idle, Idle;\nPythonPlugin:SearchPaths, P, No, No, No, lib;"
    modules = {
        "idle.py": "import math, helper\n",
        "helper.py": "from tools.air import w\n",
        "lib/tools/air.py": "",
    }
    files = {"model.idf": VERSION + model, "unrelated.py": ""} | modules
    with pytest.raises(InputError, match="no Python of its own, which PythonPlugin:Instance 'Idle' needs"):
        opened(files, route="fmu")
    folder = installed(home / "EnergyPlus-25-2-0", buildings)
    (folder / "python_lib").mkdir()
    source = opened(files, route="fmu")
    assert source.engine.folder == folder and len(source.inputs) == 4
    assert set(map(str, source.model().files(Path()))) == {"in.idf", "idle.py", "helper.py", "tools/air.py"}
    assert written(source)[2] == "PythonPlugin:SearchPaths,P,No,Yes,No,lib"
    with pytest.raises(InputError, match="'Idle' names the module gone, which is missing"):
        opened(VERSION + model.replace("idle", "gone"), route="fmu")


@posix_only
def test_engines_are_found_on_path_and_in_the_usual_folders(home, buildings):
    usual, elsewhere = (installed(home / name, buildings) for name in ("EnergyPlusV25-2-0", "elsewhere"))
    (home / "EnergyPlus notes").mkdir()
    (home / "bin").mkdir()
    (home / "bin" / "energyplus").symlink_to(elsewhere / "energyplus")
    packaged, *others = find_engines()
    assert packaged.has_api
    assert [engine.folder for engine in others] == [elsewhere, usual, buildings.executable.parent]


@dataclass(frozen=True)
class Listed(Engine):
    """Known by its name alone."""

    has_api = True

    def version(self):
        return tuple(map(int, self.folder.name.split(".")))


@pytest.mark.parametrize(
    ("version", "route", "order"),
    [
        ((24, 2), "api", "24.2 25.2 26.1"),
        ((24, 2), "fmu", "25.2 26.1"),
        ((23, 2), "api", "24.2 25.2 26.1"),
        ((26, 1), "api", "26.1 25.2 24.2"),
        ((26, 2), "fmu", "26.1 25.2"),
    ],
)
def test_the_models_own_version_comes_first_if_it_can_serve(version, route, order):
    engines = [Listed(Path(name)) for name in ("25.2", "23.2", "26.1", "99.1", "24.2")]
    ranked = rank_engines(Path("model.idf"), engines, version, route, None)
    assert [engine.folder.name for engine in ranked] == order.split()


@pytest.mark.parametrize(
    ("version", "route", "cause"),
    [
        ("23.2", "api", "the unit needs 24.1"),
        ("25.1", "fmu", "adds the warm-up days"),
        ("99.1", "api", "idfkit"),
    ],
)
def test_an_engine_that_cannot_serve_says_why(version, route, cause):
    with pytest.raises(InputError, match=cause):
        rank_engines(Path("model.idf"), [Listed(Path(version))], (25, 2), route, None)


@posix_only
def test_transition_programs_go_first_and_the_table_does_the_rest(opened, home, buildings):
    """No package holds these programs. The script keeps to their way of being called."""
    updater = installed(home / "EnergyPlus-25-2-0", buildings) / "PreProcess" / "IDFVersionUpdater"
    program = updater / "Transition-V9-3-0-to-V9-4-0"
    script = f"""#!{sys.executable}
import pathlib, sys
assert pathlib.Path("V9-3-0-Energy+.idd").is_file()
assert pathlib.Path("Report Variables 9-3-0-006 to 9-4-0.csv").is_file()
model = pathlib.Path(sys.argv[1])
text = model.read_text().replace("9.3", "9.4")
model.write_text(text.replace("Gas:", "NaturalGas:").replace("Zone,Z;", ""))
"""
    broken = updater / "Transition-V9-4-0-to-V9-5-0"
    files = {
        program: script,
        broken: "#!/bin/sh\necho no library; exit 3",
        updater / "V9-3-0-Energy+.idd": "",
        updater / "Report Variables 9-3-0-006 to 9-4-0.csv": "",  # an old one's name has a build number
    }
    write_files(files, inputs=[])
    source = opened("Version,9.3;Output:Meter,Gas:Facility;Zone,Z;InternalMass,M,C,Z,12;")
    assert written(source) == ["Version,25.2", "Output:Meter,NaturalGas:Facility", "InternalMass,M,C,Z,,12"]
    assert source.changes[:3] == [
        "EnergyPlus's Transition programs upgraded it from version 9.3 to 9.4.",
        "They rewrote: Output:Meter (1).",
        "They removed: Zone (1).",
    ]
    assert "no library" in source.changes[3] and "from version 9.4 to 25.2" in source.changes[4]


def epjson(objects):
    return '{"Version": {"V": {"version_identifier": "25.2"}}, ' + objects + "}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no Version object"),
        (VERSION * 2, "2 Version objects"),
        ("Version, new;", "its Version is 'new'"),
        ("Version, 9.3;", "9.3, and before 9.4 a model takes EnergyPlus's Transition programs"),
        ("Version, 99.1;", "version 99.1, but the EnergyPlus at hand is 25.2"),
        (VERSION + "Zone, Cut, 0,", "line 2: the last object has no semicolon"),
        (VERSION + "\nNo:SuchThing, x;", "line 3: EnergyPlus 25.2 has no object of the type 'No:SuchThing'"),
        (VERSION + "Timestep, 4,\nZone, Z;", "line 2: Timestep '4' has 3 fields"),
        (VERSION + "Zone, A; Zone, B;\nZone, a;", "line 3: Zone 'a' has the name of an earlier one"),
        (
            VERSION + "Schedule:File, On, , on.csv;",
            "Schedule:File 'On' names the file on.csv, which is missing",
        ),
        (VERSION + "GroundHeatTransfer:Control, G, Yes;", "Slab or Basement"),
        (VERSION + "Parametric:SetValueForRun, $x, 1;", "ParametricPreprocessor"),
        (
            VERSION + "HVACTemplate:Zone:VAV, Z, No such system;",
            "ExpandObjects reports: .*air handler",
        ),
        (VERSION + "##include other.idf", "line 2: it includes other.idf, which is missing"),
        (VERSION + "##include model.idf", "include each other without end"),
        (VERSION + "##set1 A[] 1\nTimestep, B[];", "line 3: EPMacro reports: undefined macro name"),
        (VERSION + f"##set1 A[] 1\nZone, {'Z' * 500};", "line 3: EPMacro reads only 500"),
        ('{"Version": {}}', "no Version object"),
        (epjson('\n"Zone": '), "line 2: not valid epJSON"),
        (epjson('"Zone": {"Z": {}, "Z": {}}'), "'Z' stands twice"),
        (epjson('"Zone": []'), "Zone: not valid epJSON"),
        (epjson('"Zone": {"Z": {"hight": 3}}'), "Zone 'Z': its version has no field 'hight'"),
        (epjson('"Zone": {"Z": {"volume": null}}'), "volume is null"),
        (epjson('"Zone": {"A, B": {}}'), "name holds ','"),
    ],
    ids=lambda text: text[-25:],
)
def test_what_cannot_be_opened_is_explained(opened, text, cause):
    with pytest.raises(InputError, match=rf"model\.idf.*{cause}"):
        opened(text)
