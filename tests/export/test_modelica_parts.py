"""Plants drawn from the Modelica parts, and each part against the core or a closed form."""

import re

import fmpy
import pytest
from pytest import approx
from support.compilers import need_compiler
from support.modelica_plants import AIR, FLUID, LIQUIDS, audited, imbalances
from support.openmodelica import at, build_models, simulated

import ldfmu
from ldfmu.contactors.streams import equilibrium_w
from ldfmu.parts import evaporative_cooler
from ldfmu.properties import air, solution

pytestmark = pytest.mark.slow
HOUR, WEEK, LICL = 3600.0, 604800, 1.0
EXAMPLES = "LiquidDesiccant.Examples"


@pytest.fixture(scope="module")
def built(tmp_path_factory, missing):
    need_compiler(missing)
    folder = tmp_path_factory.mktemp("parts")
    ldfmu.build(out=folder, modelica=True)
    return folder


def week_of(name, openmodelica, built, folder, more=""):
    """An example's week under DASSL, once both solvers have closed its balances and agree."""
    package = built / "LiquidDesiccant"
    source = re.search(rf"model {name} .*?end {name};", (package / "Examples.mo").read_text(), re.DOTALL)[0]
    build_models(openmodelica, folder, [package], audited(name, f"{EXAMPLES}.{name}", source, more), [name])
    dassl, cvode = (
        simulated(openmodelica, folder, name, f"-s={solver}", f"-stopTime={WEEK}", "-stepSize=600")
        for solver in ("dassl", "cvode")
    )
    print(imbalances(dassl), imbalances(cvode))
    assert max(*imbalances(dassl).values(), *imbalances(cvode).values()) < 1e-4
    assert dassl["water_moved"][-1] == approx(cvode["water_moved"][-1], rel=1e-3)
    assert dassl["water_moved"][-1] > 500.0
    assert at(dassl, WEEK - 22 * HOUR)["running.y"] == 0.0
    return dassl


def test_three_contactors_in_series(openmodelica, built, tmp_path):
    noon = at(week_of("ThreeStages", openmodelica, built, tmp_path), WEEK - 12 * HOUR)
    assert 0.018 > noon["stage1.air_out_w"] > noon["stage2.air_out_w"] > noon["stage3.air_out_w"]
    assert noon["sump1.x"] < noon["sump2.x"] < noon["sump3.x"] < noon["source.x"]


def test_one_pump_feeds_two_contactors(openmodelica, built, tmp_path):
    noon = at(week_of("SharedPump", openmodelica, built, tmp_path), WEEK - 12 * HOUR)
    assert noon["regenerator.sol_in_m_flow"] == approx(noon["splitter.share"] * noon["pump.m_flow"])
    assert noon["dehumidifier.water_removed"] == approx(-noon["regenerator.water_removed"], rel=0.05)


def test_two_stages_with_heat_pumps(openmodelica, built, tmp_path):
    noon = at(week_of("TwoStageHeatPump", openmodelica, built, tmp_path), WEEK - 12 * HOUR)
    assert noon["dehumidifier2.air_out_w"] < noon["dehumidifier1.air_out_w"] < 0.018
    for pump in ("heatPump1", "heatPump2"):
        cold, warm = noon[f"{pump}.evaporating_T"], noon[f"{pump}.condensing_T"]
        assert noon[f"{pump}.Q_evaporator"] == approx(noon["cooling"])
        assert 2.0 < noon["cooling"] / noon[f"{pump}.P_compressor"] < cold / (warm - cold)


def week_of_the_storage_unit(folder):
    """The totals of StorageLDCS.fmu, for the example's fan and under its rule for charging."""
    description = fmpy.read_model_description(folder)
    by_name = {variable.name: variable.valueReference for variable in description.modelVariables}
    fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")

    def give(**values):
        fmu.setReal([by_name[name] for name in values], list(values.values()))

    def read(*names):
        return dict(zip(names, fmu.getReal([by_name[name] for name in names]), strict=True))

    give(state_of_charge_start=0.9, air_in_T=303.15, air_in_w=0.018, outdoor_T=303.15, outdoor_w=0.018)
    fmu.setupExperiment()
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    full = False
    for time in range(0, WEEK, 60):
        hour = time / HOUR % 24
        night = time >= 14 * HOUR and not 6 <= hour < 14
        full = night and (full or read("state_of_charge")["state_of_charge"] > 0.94)
        give(air_in_m_flow=float(7 <= hour < 13), charge=float(night and not full))
        fmu.doStep(time, 60.0)
        if time == WEEK - 12 * HOUR:
            noon = read("air_out_T", "air_out_w", "state_of_charge", "x_weak")
    found = read("M_water", "M_evaporated", "E_heat", "E_cool")
    fmu.freeInstance()
    return found, noon


def test_storage_with_a_dew_point_cooler_is_the_storage_unit(openmodelica, tmp_path, missing):
    need_compiler(missing)
    ldfmu.build({"system": "storage"}, tmp_path, modelica=True)
    rates = {
        "M_water": "absorber.water_removed",
        "M_evaporated": "-regenerator.water_removed",
        "E_heat": "regenerator.Q_water",
        "E_cool": "-absorber.Q_water",
    }
    more = "".join(
        f"Modelica.Blocks.Continuous.Integrator {name}(u={rate}, y(nominal={1e6 if name[0] == 'E' else 1}));"
        for name, rate in rates.items()
    )
    result = week_of("StoredDrying", openmodelica, tmp_path, tmp_path, more)
    totals, fmu = week_of_the_storage_unit(fmpy.extract(tmp_path / "StorageLDCS.fmu", tmp_path / "unit"))
    noon = at(result, WEEK - 12 * HOUR)
    print({name: result[f"{name}.y"][-1] / total - 1 for name, total in totals.items()})
    assert {name: result[f"{name}.y"][-1] for name in totals} == approx(totals, rel=0.01)
    assert noon["stores.x_weak"] == approx(fmu["x_weak"], rel=0.01)
    assert noon["stores.state_of_charge"] == approx(fmu["state_of_charge"], abs=0.01)
    cooled_T, _ = evaporative_cooler.dew_point_outlet(fmu["air_out_T"], fmu["air_out_w"], 101325.0, 4.0, 0.33)
    assert noon["cooler.air_out_T"] == approx(cooled_T, abs=0.1)
    assert noon["cooler.air_out_m_flow"] == approx(0.67)


# Small models, which are compiled as one to save time.
SMALL = f"""
model Series "Two dehumidifiers in series, as a user would first draw them"
  {FLUID}.Tank sump1, sump2;
  {FLUID}.Pump pump1(m_flow_set=2.5), pump2(m_flow_set=2.5);
  {FLUID}.Dehumidifier stage1, stage2;
  Modelica.Fluid.Sources.MassFlowSource_T fan({AIR}, m_flow=1, T=303.15, X={{0.018, 0.982}}, nPorts=1);
  Modelica.Fluid.Sources.Boundary_pT room({AIR}, nPorts=1);
equation
  connect(fan.ports[1], stage1.port_a); connect(stage1.port_b, stage2.port_a);
  connect(stage2.port_b, room.ports[1]);
  connect(sump1.sol_out, pump1.sol_in); connect(pump1.sol_out, stage1.sol_in);
  connect(stage1.sol_out, sump1.sol_in);
  connect(sump2.sol_out, pump2.sol_in); connect(pump2.sol_out, stage2.sol_in);
  connect(stage2.sol_out, sump2.sol_in);
end Series;
model Chilled "A heat pump that cools air alone, and a coil with a trickle of glycol"
  {FLUID}.SolutionSource source(T=313.15);
  {FLUID}.Pump pump(m_flow_set=2), idle1(m_flow_set=0), idle2(m_flow_set=0);
  {FLUID}.SolutionSink sink, sink1, sink2;
  {FLUID}.WaterCoil coil(redeclare package Water = {LIQUIDS[1]});
  {FLUID}.HeatPump heatPump(use_coil_ports=true, coil_demand=5e3, evaporator_demand=0, condenser_share=0);
  Modelica.Fluid.Sources.MassFlowSource_T fan({AIR}, m_flow=1, T=303.15, X={{0.008, 0.992}}, nPorts=1),
    brine(redeclare package Medium = {LIQUIDS[1]}, m_flow=0.01, T=278.15, nPorts=1);
  Modelica.Fluid.Sources.Boundary_pT room({AIR}, nPorts=1),
    back(redeclare package Medium = {LIQUIDS[1]}, nPorts=1);
  Real brine_T = {LIQUIDS[1]}.temperature_phX(1e5, coil.water_b.h_outflow, {{1}});
equation
  connect(source.sol_out, pump.sol_in); connect(pump.sol_out, coil.sol_in);
  connect(coil.sol_out, sink.sol_in);
  connect(brine.ports[1], coil.water_a); connect(coil.water_b, back.ports[1]);
  connect(source.sol_out, idle1.sol_in); connect(idle1.sol_out, heatPump.evaporator_in);
  connect(source.sol_out, idle2.sol_in); connect(idle2.sol_out, heatPump.condenser_in);
  connect(heatPump.evaporator_out, sink1.sol_in); connect(heatPump.condenser_out, sink2.sol_in);
  connect(fan.ports[1], heatPump.coil_a); connect(heatPump.coil_b, room.ports[1]);
end Chilled;
model Small
  Series series;
  Chilled chilled;
  {EXAMPLES}.Valves valves;
  {EXAMPLES}.Coolers coolers;
  {EXAMPLES}.ExhaustAir exhaust;
  {FLUID}.SolutionSource own;
  Bromide.Fluid.SolutionSource other;
end Small;"""


@pytest.fixture(scope="module")
def small(openmodelica, built, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    ldfmu.build({"desiccant": "LiBr"}, built, package="Bromide")
    build_models(openmodelica, folder, [built / "LiquidDesiccant", built / "Bromide"], SMALL, ["Small"])
    result = simulated(openmodelica, folder, "Small", "-s=cvode", "-stopTime=3600", "-stepSize=10")

    def of(part, time):
        own = {name: value for name, value in at(result, time).items() if name.startswith(f"{part}.")}
        return {name.partition(".")[2]: value for name, value in own.items()}

    return of


def test_two_builds_live_in_one_model(small):
    for part, desiccant in (("own", 1.0), ("other", 2.0)):
        found = small(part, 0)
        assert found["sol_out.h_outflow"] == approx(solution.enthalpy(desiccant, found["T"], found["x"]))
    assert small("other", 0)["x"] > small("own", 0)["x"] + 0.05


def test_two_contactors_in_series_do_not_stall(small):
    for time in (100, 3600):
        now = small("series", time)
        assert min(now["stage1.water_removed"], now["stage2.water_removed"]) > 1e-6


def test_valves_divide_and_sensors_read_what_the_core_says(small):
    now = small("valves", 900)
    x, T = 0.25 * now["stores.x_strong"] + 0.75 * now["stores.x_weak"], now["temperature.T"]
    assert now["concentration.x"] == approx(x) and T > now["stores.T_strong"] + 0.5
    assert solution.enthalpy(LICL, T, x) == approx(
        0.25 * now["stores.h_strong"] + 0.75 * now["stores.h_weak"]
    )
    assert now["equilibrium.w"] == approx(equilibrium_w(LICL, T, x, now["equilibrium.p_air"]))
    assert now["crystallisation.margin"] == approx(T - solution.crystallisation_temperature(LICL, x))
    assert now["headerTank.sol_in.m_flow"] == approx(0.25 * now["pump.m_flow"])
    assert now["drain.sol_in.m_flow"] == approx(0.75 * 0.01 * 2.0, rel=1e-5)


def test_the_coolers_go_their_share_of_the_way_and_let_backward_air_pass(small):
    now, backwards = small("coolers", 0), small("coolers", 3600)
    T, w = now["T"], now["w"]
    assert now["indirect.air_out_T"] == approx(T - 0.7 * (T - air.wet_bulb(T, w, 101325.0)), abs=0.05)
    assert air.dew_point(w, 101325.0) < now["dewPoint.air_out_T"] < now["indirect.air_out_T"] - 3.0
    added = now["direct.air_out_m_flow"] * (now["direct.air_out_w"] - w)
    assert now["direct.water_evaporated"] == approx(added) and added > 1e-4
    assert -now["direct.port_b.m_flow"] == approx(0.67 * (1 + w) + added)
    assert backwards["indirect.port_a.Xi_outflow[1]"] == approx(0.011 / 1.011)
    assert backwards["room.ports[1].m_flow"] == approx(backwards["indirect.port_a.m_flow"])


def test_the_exhaust_takes_up_what_the_wheel_removes(small):
    now = small("exhaust", 1800)
    X = now["machine.exhaust_air_b.Xi_outflow[1]"]
    assert X / (1 - X) == approx(0.0095 + 0.7 * (0.018 - 0.0095), rel=1e-3)


def test_glycol_leaves_no_warmer_than_the_solution_and_the_coil_cools_its_air(small):
    now = small("chilled", 100)
    assert now["brine_T"] == approx(313.15, abs=2.5)  # its specific heat is taken at the inlet
    cooling = now["fan.ports[1].h_outflow"] - now["heatPump.coil_b.h_outflow"]
    assert (now["heatPump.Q_coil"], cooling) == approx((5e3, 5e3), rel=1e-3)
    assert now["heatPump.Q_outdoors"] == approx(5e3 + now["heatPump.P_compressor"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        *((name, "a Modelica name is") for name in ("", "2Stage", "My Plant", "../up", 'a"; end', "Zürich")),
        *((name, "keeps for itself") for name in ("model", "Modelica", "CON")),
        *((name, "in use within the package") for name in ("Fluid", "Tank", "Medium", "Real", "T")),
    ],
)
def test_a_name_that_would_not_load_is_refused(name, words, built, tmp_path):
    with pytest.raises(ldfmu.InputError, match=words):
        ldfmu.build(out=tmp_path / "fmus", package=name)
    assert not any(tmp_path.iterdir())
