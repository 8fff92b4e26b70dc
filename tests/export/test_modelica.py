"""The package LiquidDesiccant in OpenModelica, against FMPy and against the core's own functions."""

import re
import subprocess
import sys
from pathlib import Path

import fmpy
import numpy as np
import pytest
from support import modelica_years as years
from support.compilers import need_compiler
from support.openmodelica import at, quoted, read_result

import ldfmu
from ldfmu.systems.ldcs.system import HEAT_DRIVEN
from ldfmu.weather import read_weather

HOUR = 3600.0
INSULATED = {f"{sump}_{part}_UA": 0.0 for sump in HEAT_DRIVEN.sumps for part in ("sump", "pipe")}


@pytest.fixture(scope="module")
def built(tmp_path_factory, missing):
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("modelica") / "My fmus"
    ldfmu.build(out=folder, modelica=True)
    return folder


@pytest.fixture(scope="module")
def starts(built):
    variables = fmpy.read_model_description(built / "LDCS.fmu").modelVariables
    return {v.name: float(v.start) for v in variables if v.causality in ("parameter", "input")}


@pytest.fixture(scope="module")
def omc(openmodelica, built):
    def run(script, folder, package=built):
        files = [package / "LiquidDesiccant/package.mo", Path(__file__).with_name("Checks.mo")]
        return openmodelica.script(script, folder, load=files)

    return run


@pytest.fixture(scope="module")
def compiled(omc, tmp_path_factory):
    """A function that builds a model once, and gives its folder."""
    folders = {}

    def folder_of(model, text=""):
        if model not in folders:
            folder, name = tmp_path_factory.mktemp("omc"), model.rpartition(".")[2]
            said = omc(f'loadString({quoted(text)}); buildModel({model}, fileNamePrefix="{name}");', folder)
            assert (folder / name).exists(), said
            folders[model] = folder
        return folders[model]

    return folder_of


@pytest.fixture(scope="module")
def simulate(openmodelica, compiled):
    """A function that gives a model's results and its log; for a model that must fail, its log alone."""

    def run(model, *flags, text="", fails=False, **changes):
        folder, name = compiled(model, text), model.rpartition(".")[2]
        overrides = ",".join(f"{key.replace('__', '.')}={value}" for key, value in changes.items())
        done = openmodelica.run(
            folder / name, *flags, *[f"-override={overrides}"] * bool(changes), cwd=folder
        )
        assert (done.returncode != 0) == fails and "not possible to override" not in done.stdout, done.stdout
        return done.stdout if fails else (read_result(folder / f"{name}_res.mat"), done.stdout)

    return run


def test_every_model_checks_without_a_warning(omc, tmp_path):
    script = """
        for name in getClassNames(LiquidDesiccant, recursive=true, qualified=true) loop
          if (isModel(name) or isBlock(name)) and not isPartial(name)
              and not regexBool(typeNameString(name), "Internal|Buildings") then
            print(checkModel(name) + getErrorString() + "\\n");
          end if;
        end for;"""
    said = omc(script, tmp_path)
    counts = re.findall(r"LiquidDesiccant.(\S+) has (\d+) equation\(s\) and (\d+) variable", said)
    assert not re.search("Warning|Error", said), said
    assert all(equations == variables for _, equations, variables in counts)
    assert {f"Blocks.{unit.name}" for unit in HEAT_DRIVEN.units} | {"Fluid.Tank", "Examples.Room"} < {
        name for name, *_ in counts
    }


@pytest.mark.parametrize(
    ("site", "hours", "solver", "parameters"),
    [
        # Insulated, it rests all winter with every rate at 0.
        ("Chicago", range(4800), "dassl", {"desiccant": 2, "x_start": 0.0, **INSULATED}),
        ("Miami", range(4500, 5500), "cvode", {"desiccant": 1}),
    ],
)
def test_the_machine_matches_fmpy(
    openmodelica, compiled, built, energyplus_data, site, hours, solver, parameters
):
    """benchmarks/modelica.py runs whole years, in every combination."""
    weather = read_weather(next(energyplus_data.glob(f"weather/*{site}*.epw")))
    expected = years.totals_in_fmpy(built / "LDCS.fmu", weather, hours, parameters)
    assert expected["M_water"] > 5000.0
    found = years.totals_in_omc(
        openmodelica, compiled("Years", years.MODEL), weather, hours, solver, parameters
    )
    assert found["signals"] == pytest.approx(expected, rel=1e-3)
    assert found["streams"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["dassl", "cvode", "ida", "gbode", "rungekutta"])
def test_the_loop_from_parts_conserves_and_settles_where_the_core_does(simulate, built, solver):
    step = 10 if solver == "rungekutta" else 600
    result, _ = simulate("Checks.Loop", f"-s={solver}", "-stopTime=172800", f"-stepSize={step}")
    gained = {
        name: (stored := result[f"weakTank.{name}"] + result[f"strongTank.{name}"]) - stored[0]
        for name in ("salt", "water", "enthalpy")
    }
    assert np.abs(gained["salt"]).max() < 1e-8 * result["weakTank.salt"][0]
    assert np.abs(gained["water"] - result["water_in"]).max() < 1e-8 * result["absorbed"][-1]
    assert np.abs(gained["enthalpy"] - result["heat_in"]).max() < 1e-8 * result["heated"][-1]
    stopped = at(result, 5 * HOUR)
    assert stopped["dehumidifier.water_removed"] == pytest.approx(0.0, abs=1e-12)
    assert stopped["weakTank.T"] == pytest.approx(at(result, 6 * HOUR)["weakTank.T"])

    # With a set point out of reach, the core's controls run everything all the time, as the example does.
    flows = {"hot_water_m_flow": "hotWater", "cooling_water_m_flow": "coolingWater"}
    same = {name: result[f"{source}.m_flow"][0] for name, source in flows.items()}
    same |= {"w_set": 1e-3, "x_start": result["x_start"][0], "least_crystallisation_margin": 0.0, **INSULATED}
    days = fmpy.simulate_fmu(built / "LDCS.fmu", stop_time=172800, output_interval=600, start_values=same)
    core, end = days[-1], at(result, 172800)
    assert (core["dehumidifier_duty"], core["regenerator_duty"]) == pytest.approx((1.0, 1.0))
    pairs = {
        "dehumidifier.air_out_w": "air_out_w",
        "heater.Q_flow": "Q_heat",
        "weakTank.x": "x_dehumidifier",
        "strongTank.x": "x_regenerator",
        "strongTank.M": "M_regenerator",
    }
    assert {name: end[name] for name in pairs} == pytest.approx(
        {n: core[c] for n, c in pairs.items()}, rel=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize("time", [300, 1800, 3500])
def test_a_contactor_is_the_cores_whichever_way_the_air_runs(simulate, starts, time):
    now = at(simulate("Checks.Cooled", "-stopTime=3600", "-stepSize=10")[0], time)
    m_flow = now["dehumidifier.port_a.m_flow"]
    T, w, flow, port = (303.15, 0.018, "counter", "a") if m_flow > 0 else (297.15, 0.011, "parallel", "b")
    rated = ldfmu.dehumidifier(
        **{size: starts[f"dehumidifier_{size}"] for size in ("length", "width", "height")},
        flow=flow,
        air_in_T=T,
        air_in_w=w,
        air_in_m_flow=now[f"dehumidifier.port_{port}.m_flow"] / (1 + w),
        sol_in_T=now["source.T"],
        sol_in_x=now["source.x"],
        sol_in_m_flow=now["pump.m_flow"],
        water_in_T=293.15,
        water_in_m_flow=2.0,
    )
    assert (m_flow < 0) == (time == 3500)
    assert now["from_air[1]"] == pytest.approx(rated["water_removed"], rel=1e-6)
    assert now["from_air[2]"] == pytest.approx(rated["cooling_capacity"], rel=1e-6)
    assert -now["dehumidifier.sol_out.m_flow"] == pytest.approx(rated["sol_out_m_flow"])
    warming = now["dehumidifier.water_b.h_outflow"] - now["supply.ports[1].h_outflow"]
    assert 2.0 * warming == pytest.approx(-rated["Q_water"], rel=1e-6) and warming > 0
    casing = 75.0 * m_flow * abs(m_flow)
    assert now["dehumidifier.dp"] == pytest.approx(np.sign(m_flow) * rated["dp_air"] + casing, rel=0.02)


@pytest.mark.slow
def test_a_result_can_be_differentiated(simulate):
    result, _ = simulate("Checks.Cooled", "-stopTime=3600", "-stepSize=10")
    slope = (at(result, 1010)["dehumidifier.dp_air"] - at(result, 990)["dehumidifier.dp_air"]) / 20
    assert at(result, 1000)["drying"] == pytest.approx(slope, rel=1e-3) and slope < -0.1


@pytest.mark.slow
def test_streams_of_water_act_on_the_machine(simulate, built):
    result, log = simulate("Checks.Plant", "-stopTime=43200", "-stepSize=600")
    given = {"w_set": 0.008, "hot_water_T": 358.15, "hot_water_m_flow": 0.8}
    given |= {"cooling_water_T": 298.15, "cooling_water_m_flow": 1.5}
    fmu = fmpy.simulate_fmu(built / "LDCS.fmu", stop_time=18000, output_interval=600, start_values=given)[-1]
    now = at(result, 18000)
    drop = now["boiler.ports[1].h_outflow"] - now["machine.hot_water_b.h_outflow"]
    rise = now["machine.cooling_water_b.h_outflow"] - now["tower.ports[1].h_outflow"]
    assert (0.8 * drop, 1.5 * rise) == pytest.approx((fmu["Q_heat"], fmu["Q_cool"]), rel=1e-3)
    assert now["machine.port_b.Xi_outflow[1]"] == pytest.approx(0.008 / 1.008)
    # The fan for dp_air is the user's: 0.8836 m3/s at the efficiency of 0.6.
    assert now["machine.P"] == pytest.approx(fmu["P_electric"] - 0.8836 * fmu["dp_air"] / 0.6, rel=1e-3)
    assert now["machine.dp"] == pytest.approx(fmu["dp_air"] + 20.0 * 1.018**2, rel=1e-3)
    # Water that runs backwards brings no heat, and the unit says once that it misses its set point.
    assert result["machine.Q_heat"][-1] == 0.0 and int(result["machine.status"][-1]) & 256
    assert log.count("Plant.machine: supply air is more humid than its set point") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "changes", "words"),
    [
        (
            "Plant",
            {"w_set": 9},
            "Plant.machine: w_set is 9, but must be from 0.0001 to 0.2 kg/kg; is it in g/kg",
        ),
        (
            "Plant",
            {"machine__x_start": 0.9},
            "Plant.machine: x_start is 0.9, which is beyond the property data",
        ),
        ("Cooled", {"source__T": 30}, "Cooled.source: T is 30, but must be from 230 to 420 K; is it in degC"),
        ("Cooled", {"source__desiccant": 2}, "Cooled.dehumidifier: the solution that comes to sol_in is not"),
        ("Loop", {"capacity": 250}, "Loop.weakTank: the tank overflows"),
    ],
)
def test_trouble_is_said_in_plain_words_and_names_the_instance(simulate, model, changes, words):
    assert words in simulate(f"Checks.{model}", "-stopTime=3600", fails=True, **changes)


@pytest.mark.slow
def test_the_blocks_wired_as_the_loop_are_the_loop(simulate, built):
    plant = HEAT_DRIVEN.assembly.plant
    fed = {target for link in HEAT_DRIVEN.assembly.links for target in link.responses.values()}
    given = {v.name: v.start for v in plant.having("input") if v.name not in fed}
    lines = [f"LiquidDesiccant.Blocks.{unit.name} {unit.name};" for unit in HEAT_DRIVEN.assembly.units]
    lines += ["equation", *(f"{plant.name}.{name} = {value};" for name, value in given.items())]
    for link in HEAT_DRIVEN.assembly.links:
        for name in (v.name for v in link.unit.having("input")):
            lines.append(f"{link.unit.name}.{name} = {plant.name}.{(link.shared | link.feeds)[name]};")
        lines += [f"{plant.name}.{to} = {link.unit.name}.{name};" for name, to in link.responses.items()]
    text = "\n".join(["model Wired", *lines, "end Wired;"])
    result, _ = simulate("Wired", "-stopTime=86400", "-stepSize=3600", text=text)
    day = fmpy.simulate_fmu(built / "LDCS.fmu", output_interval=600)[-1]
    for total in years.TOTALS:
        assert result[f"{plant.name}.{total}"][-1] == pytest.approx(day[total], rel=2e-4)


@pytest.mark.slow
def test_a_room_with_a_fan_that_stops_each_night(simulate):
    first = 200 * 24 * HOUR
    result, _ = simulate(
        "LiquidDesiccant.Examples.Room", f"-startTime={first}", f"-stopTime={first + 72 * HOUR}"
    )
    noon, night = at(result, first + 60 * HOUR), at(result, first + 52 * HOUR)
    assert noon["machine.port_a.m_flow"] == pytest.approx(1.0, rel=0.1) and noon["machine.dp"] > 200.0
    assert noon["machine.air_out_w"] == pytest.approx(0.009) and noon["room_w"] < 0.01
    assert night["machine.port_a.m_flow"] < 0.0 and night["machine.water_removed"] == 0.0
    assert night["room_w"] > 0.013


@pytest.mark.slow
def test_a_model_that_holds_the_package_exports_as_an_fmu(omc, built, tmp_path):
    said = omc('buildModelFMU(Checks.Host, "2.0", "me", "Host", platforms={"static"});', tmp_path)
    assert (tmp_path / "Host.fmu").exists(), said
    # In a process of its own, and without the package: the FMU must bring its library.
    script = (
        "import fmpy; print(*fmpy.simulate_fmu('Host.fmu', stop_time=86400, start_values={'w': 0.016})[-1])"
    )
    away = built.with_name("away")
    built.rename(away)
    try:
        printed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    finally:
        away.rename(built)
    assert printed.returncode == 0, printed.stderr
    given = {"air_in_w": 0.016, "outdoor_w": 0.016}
    day = fmpy.simulate_fmu(built / "LDCS.fmu", output_interval=600, start_values=given)[-1]
    found = sorted(map(float, printed.stdout.split()[-2:]))
    assert found == pytest.approx([day["M_water"], day["E_heat"]], rel=1e-3)


@pytest.mark.slow
def test_the_year_of_a_case_with_profiles_is_that_of_ldfmu_run(openmodelica, omc, tmp_path, missing):
    need_compiler(missing)
    rows = (f"{h},{60 if h < 7 else 100},{10 if h < 7 else 8},{70 + h}" for h in range(24))
    (tmp_path / "duty.csv").write_text(
        "\n".join(["hour,air_in_m_flow (%),w_set (g/kg),hot_water_T (degC)", *rows])
    )
    case = {"profiles": tmp_path / "duty.csv", "transfer_uncertainty": 1}
    ldfmu.build(case, tmp_path, modelica=True)
    script = (
        'simulate(LiquidDesiccant.Examples.Year, stopTime=864000, numberOfIntervals=240, fileNamePrefix="Y");'
    )
    omc(script, tmp_path, package=tmp_path)
    result, hourly = read_result(tmp_path / "Y_res.mat"), ldfmu.run(case, via="direct").hourly
    for total, rate in (("M_water", "water_removed_kg_s"), ("E_heat", "Q_heat_W")):
        assert result[f"machine.{total}"][-1] == pytest.approx(HOUR * hourly[rate][:240].sum(), rel=2e-3)


def test_the_case_gives_the_defaults_and_its_text_stays_text(omc, tmp_path, missing):
    need_compiler(missing)
    weather = tmp_path / 'Zürich \\ <b>"; end LiquidDesiccant; 東京.csv'
    rows = (f"2024-07-01 {hour:02}:00,30,80" for hour in range(24))
    weather.write_text("\n".join(["time,T (degC),RH (%)", *rows]))
    ldfmu.build(
        {"weather": str(weather), "desiccant": "LiBr", "dehumidifier_flow": "cross"}, tmp_path, modelica=True
    )
    script = """
        getDocumentationAnnotation(LiquidDesiccant.Sources.Conditions);
        getParameterValue(LiquidDesiccant.Internal.DehumidifierBase, "flow_");
        getParameterValue(LiquidDesiccant.Internal.SolutionStateBase, "desiccant");"""
    said = omc(script, tmp_path, package=tmp_path)
    assert "Z&#252;rich \\\\ &lt;b&gt;&#34;; end LiquidDesiccant; &#26481;&#20140;" in said
    assert "Types.Flow.cross" in said and "Types.Desiccant.LiBr" in said
    assert not (tmp_path / "LiquidDesiccant/Resources/Data/NOTICE.txt").exists()
