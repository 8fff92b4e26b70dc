"""A new part, and a machine that has it twice, as docs/architecture.md describes. They model nothing real."""

from typing import Annotated, NamedTuple

import fmpy
from pytest import approx

import ldfmu
from ldfmu.contactors.contactor import given_up
from ldfmu.contactors.streams import NO_WATER, Air, Solution
from ldfmu.core.jit import core, kernel
from ldfmu.core.numerics import ramp
from ldfmu.machine import controls, interface
from ldfmu.machine.declaration import Declaration, Frame
from ldfmu.machine.system import System
from ldfmu.parts import contactor, sump
from ldfmu.parts.part import Part
from ldfmu.systems import registry
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Variable

ELECTRICITY = q.total("J", "Electricity of a still, which is part of E_electric")


class Still(NamedTuple):
    capacity: float


@core
def boiled_off(still, x, stop_x):
    """Return the water [kg/s] that a still drives off below a mass fraction `stop_x`, and its power [W]."""
    water = still.capacity * ramp(x, stop_x, stop_x - 0.02)
    return water, 2.6e6 * water


def still(name):
    def costs(sizes, hourly, prices):
        return {"stills": prices["capital_boiler"] * 2.6e3 * sizes[f"{name}_capacity"]}

    variables = {f"{name}_capacity": Variable("kg/s", f"Water that the {name} still drives off", 0, 10, 0.01)}
    rates = {f"P_{name}_W": f"E_{name}"}
    return Part(variables, costs, ("capital_boiler",), f"{name}_", rates, energy_inflows=tuple(rates))


class Machine(NamedTuple):
    packing: Annotated[contactor.Contactor, contactor.part("dehumidifier", contactor.DEHUMIDIFIER)]
    tank: Annotated[sump.Vessel, sump.part("dehumidifier", 300.0, 300.0)]
    lead: Annotated[Still, still("lead")]
    lag: Annotated[Still, still("lag")]
    dehumidifier_sol_m_flow: Annotated[float, q.mass_flow("Solution flow over the packing", 2.5)]
    fan_efficiency: Annotated[float, q.FAN_EFFICIENCY]
    inputs: Annotated[interface.Boundary, interface.AIR_INPUTS]


class Integrals(NamedTuple):
    state: Annotated[sump.Contents, sump.states("dehumidifier")]
    flows: interface.Totals
    losses: sump.Losses
    E_lead: Annotated[float, ELECTRICITY]
    E_lag: Annotated[float, ELECTRICITY]


class Outputs(NamedTuple):
    flows: interface.Flows
    tank: Annotated[sump.Reading, sump.outputs("dehumidifier")]
    status: interface.Status


class Operation(NamedTuple):
    tank: sump.Sump
    supply: Air
    rates: Integrals
    status: int


@core
def operate(solving, machine, state, solved, reported):
    T, w, flow, outdoor_T, _, p, w_set = machine.inputs
    tank, inlet = sump.sump_of(solving.desiccant, state, machine.tank.sump_mass, 300.0), Air(T, w, flow)
    inlets = inlet, Solution(tank.T, tank.x, machine.dehumidifier_sol_m_flow), p, NO_WATER
    dried = contactor.outlet_of(machine.packing, solving, inlets, w > w_set, solved, reported)
    asked = controls.Drying(inlet, w_set, p)
    supply, bits = controls.mixed_air(asked, dried.T, dried.w, controls.drying_duty(asked, dried.w, 1.0))
    removed, from_air = given_up(inlet, supply.T, supply.w)
    (first, lead), (second, lag) = (
        boiled_off(machine.lead, tank.x, 0.4),
        boiled_off(machine.lag, tank.x, 0.39),
    )
    losses = sump.losses_of(machine.tank, outdoor_T, tank.T, tank.T, 1.0, 0.0)
    rejected = lead + lag + 1e5 * (tank.T - outdoor_T)  # in the vapour, and by a cooler
    flows = interface.Totals(removed, first + second, 0.0, 0.0, lead + lag, from_air, rejected)
    stored = sump.Contents(0.0, removed - first - second, from_air + lead + lag - rejected - losses.E_loss)
    return Operation(tank, supply, Integrals(stored, flows, losses, lead, lag), bits | dried.status)


@core
def outputs_of(desiccant, machine, operation, bits):
    tank, flows = operation.tank, interface.flows_of(operation.supply, operation.rates.flows)
    status = interface.status_of(desiccant, ((tank.T, tank.x),), bits)
    return Outputs(flows, sump.Reading(tank.x, tank.T, tank.mass), status)


@core
def first_state(desiccant, machine):
    return sump.first_charge(desiccant, machine.tank)


@core
def tolerances(machine):
    return sump.tolerances(machine.tank)


DECLARATION = Declaration(Machine, Integrals, Outputs, first_state, tolerances, operate, outputs_of)
FRAME = Frame(DECLARATION)
run = FRAME.run


@kernel
def stills_kernel(values, action, duration):
    return run(values, action, duration, None)


def size(machine, duty):
    load = machine["air_in_m_flow"] * (duty.design_point["air_in_w"] - machine["w_set"])
    return machine.with_size("lead_capacity", 0.8 * load).with_size("lag_capacity", 0.4 * load)


UNIT = FRAME.unit("Stills", "A dehumidifier with two electric stills", stills_kernel)
STILLS = System(
    "stills", UNIT, ("dehumidifier",), ("lead_capacity", "lag_capacity"), size, parts=DECLARATION.parts
)


def test_it_is_sized_priced_reported_and_built(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "SYSTEMS", dict(registry.SYSTEMS))
    registry.register(STILLS)
    case = {"system": "stills", "w_set": 0.011}
    year = ldfmu.run(case, out=tmp_path, via="direct")
    summary, lead, lag = year.summary, year.case["lead_capacity"], year.case["lag_capacity"]
    assert lead == approx(2.0 * lag, rel=0.01) and summary["unmet_hours"] == summary["failed_steps"] == 0
    assert summary["capital_costs"]["stills"] == approx(80.0 * 2.6e3 * (lead + lag))
    assert year.hourly["P_lead_W"].sum() > year.hourly["P_lag_W"].sum() > 0.0
    assert max(summary[f"{name}_balance_error"] for name in ("water", "salt", "energy")) < 1e-9
    assert "Water that the lag still drives off" in (tmp_path / "report.html").read_text("utf-8")
    [path] = ldfmu.build(case, tmp_path, standalone=True)
    last = fmpy.simulate_fmu(str(path), stop_time=86400, output_interval=3600, fmi_type="CoSimulation")[-1]
    assert last["M_water"] == approx((0.018 - 0.011) * 86400) and last["E_lead"] > 0.0
