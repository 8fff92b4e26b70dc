"""A second machine, written with nothing but what docs/architecture.md offers. It models no real one.

Air passes over one sump at a fixed effectiveness. An electric still keeps the solution strong, and a fan
holds it near the outdoor temperature. It takes neither hot water nor cooling water.
"""

from typing import NamedTuple

from ldfmu.components.sump import Contents, contents_of, sump_of
from ldfmu.core import integrator, status
from ldfmu.core.jit import core, kernel, pack, unpack
from ldfmu.core.numerics import clip
from ldfmu.properties import air, solution
from ldfmu.systems import interface
from ldfmu.systems.system import Equipment, System
from ldfmu.variables import protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Layout, Variable
from ldfmu.variables.unit import Unit

STATES = 3
EFFECTIVENESS = 0.9
STILL_ENERGY = 1e6  # J of electricity for each kg of water
COOLER_UA = 1e5  # W/K


class Machine(NamedTuple):
    """The parameters and the inputs, in the order of the layout."""

    desiccant: float
    fan_efficiency: float
    sump_mass: float
    still_capacity: float
    air_in_T: float
    air_in_w: float
    air_in_m_flow: float
    outdoor_T: float
    outdoor_w: float
    p: float
    w_set: float


layout = Layout()
own = {
    "fan_efficiency": interface.FAN_EFFICIENCY,
    "sump_mass": Variable("kg", "First charge of the sump", 1.0, 1e6, 200.0),
    "still_capacity": Variable("kg/s", "Most water that the still drives off", 0.0, 10.0, 0.02),
}
MACHINE = layout.add("parameter", interface.PARAMETERS | own)
layout.add("input", interface.AIR_INPUTS)
outputs = interface.FLOW_OUTPUTS | interface.sump_outputs("dehumidifier") | interface.STATUS_OUTPUTS
OUTPUTS = layout.add("output", outputs | {"still_duty": q.positive("1", "Share of the still's capacity")})
STATE = layout.add("local", interface.sump_states("dehumidifier"))
TOTALS = layout.add("output", interface.TOTALS)
RATES = layout.add(
    "local", interface.derivatives_of(interface.sump_states("dehumidifier") | interface.TOTALS)
)
MEMORY = layout.reserve(integrator.memory_size(STATES))
BOUNDS = layout.bounds()


@core
def operate(m, state):
    """Returns the outputs, then the rates of the state and of the totals."""
    sump = sump_of(m.desiccant, unpack(Contents, state, 0), m.sump_mass, 300.0)
    equilibrium = air.humidity_ratio(solution.vapour_pressure(m.desiccant, sump.T, sump.x), m.p)
    w = m.air_in_w - max(min(EFFECTIVENESS * (m.air_in_w - equilibrium), m.air_in_w - m.w_set), 0.0)
    removed = m.air_in_m_flow * (m.air_in_w - w)
    from_air = m.air_in_m_flow * (air.enthalpy(m.air_in_T, m.air_in_w) - air.enthalpy(m.air_in_T, w))
    duty = clip((0.42 - sump.x) / 0.02, 0.0, 1.0)
    evaporated, rejected = duty * m.still_capacity, COOLER_UA * (sump.T - m.outdoor_T)
    power = STILL_ENERGY * evaporated
    margin = sump.T - solution.crystallisation_temperature(m.desiccant, sump.x)
    bits = status.SET_POINT_UNMET if w > m.w_set + interface.UNMET else 0
    flows = (m.air_in_T, w, removed, evaporated, 0.0, 0.0, power)
    totals = interface.Totals(removed, evaporated, 0.0, 0.0, power, from_air, rejected)
    rates = Contents(0.0, removed - evaporated, from_air - rejected)
    return (flows, sump.x, sump.T, sump.mass, margin, bits, duty), (rates, totals), bits


@core
def rates_at(machine, state, rates):
    _, all_rates, bits = operate(machine, state)
    pack(all_rates, rates, 0)
    return bits


advance = integrator.integrator(rates_at, STATES, len(interface.TOTALS))


@kernel
def toy_kernel(values, action, duration):
    if error := protocol.check_bounds(values, BOUNDS) or protocol.check_step(action, duration):
        return error
    machine, mass = unpack(Machine, values, MACHINE), values[MACHINE + 2]
    if action == protocol.INITIALISE:
        pack(contents_of(machine.desiccant, mass, 300.0, 0.42), values, STATE)
        values[TOTALS:] = 0.0
    if action == protocol.STEP:
        tolerances = (1e-3 * mass, 2e-3 * mass, 3e3 * mass)
        if advance(machine, tolerances, values[STATE:], values[MEMORY:], duration) == integrator.FAILED:
            return protocol.error_code(protocol.NO_SOLUTION, 0)
    now, rates, _ = operate(machine, values[STATE:])
    pack(now, values, OUTPUTS)
    pack(rates, values, RATES)
    return 0


def size(machine, duty):
    load = machine["air_in_m_flow"] * (duty.design_point["air_in_w"] - machine["w_set"])
    return machine.with_size("still_capacity", 1.5 * load).with_size(
        "sump_mass", 200.0 * machine["air_in_m_flow"]
    )


TOY = System(
    name="toy",
    unit=Unit.from_layout("Toy", "One sump with an electric still", layout, toy_kernel),
    sumps=("dehumidifier",),
    sized_keys=("still_capacity", "sump_mass"),
    size=size,
    equipment=lambda machine, hourly: Equipment(machine["air_in_m_flow"], 0.0, 0.0),
    columns={"still_duty": "still_duty"},
)
