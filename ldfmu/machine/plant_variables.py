"""The variables that each loop of two sumps has, and those by which its balance of plant is wired."""

import dataclasses

from ldfmu.machine import interface
from ldfmu.machine.sumps import SUMPS, Housing
from ldfmu.parts.contactor import DEHUMIDIFIER
from ldfmu.variables import quantities as q
from ldfmu.variables.ports import OUTDOOR_AIR, Medium, Port
from ldfmu.variables.table import Table, Variable, fields_of


def share(description: str, start: float, least: float = 0.0) -> Variable:
    return Variable("1", description, least, 1.0, start)


def _design_flow(description: str, start: float) -> Variable:
    return Variable("kg/s", description, 1e-4, 1e3, start)


PLANT = {
    "x_start": share("Salt mass fraction of the first charge; 0 means the usual one for the desiccant", 0.0),
    "dehumidifier_sump_mass": Variable("kg", "First charge of the dehumidifier's sump", 0.1, 1e8, 300.0),
    "regenerator_sump_mass": Variable("kg", "First charge of the regenerator's sump", 0.1, 1e8, 150.0),
    "dehumidifier_sump_T_start": q.liquid_T("Temperature of the dehumidifier's sump at the start", 305.15),
    "regenerator_sump_T_start": q.liquid_T("Temperature of the regenerator's sump at the start", 328.15),
    "dehumidifier_sol_m_flow": _design_flow("Solution flow over the dehumidifier while it runs", 2.5),
    "regenerator_sol_m_flow": _design_flow("Solution flow over the regenerator while it runs", 1.5),
    "regenerator_air_m_flow": _design_flow("Flow of dry air through the regenerator while it runs", 0.55).at(
        OUTDOOR_AIR
    ),
    "exchange_share": share(
        "Share of the regenerator's flow that comes from the dehumidifier; 1 is the series loop", 0.15, 0.01
    ),
    "humidity_reserve": share(
        "Regeneration starts when the packing dries to less than this share of w_set below w_set", 0.2, 0.02
    ),
    "least_crystallisation_margin": Variable(
        "dK", "Distance that the controls keep from the crystallisation line", 0.0, 50.0, 3.0
    ),
    "least_fill": Variable(
        "1", "Mass in a sump, over its first charge, at which regeneration stops", 0.1, 0.95, 0.6
    ),
    "most_fill": Variable(
        "1", "Mass in a sump, over its first charge, at which drying stops", 1.05, 5.0, 1.6
    ),
    "pump_head": Variable("m", "Head of the solution pumps", 0.0, 200.0, 10.0),
    "pump_efficiency": share("Hydraulic over electric power of the pumps", 0.5, 0.01),
    "fan_efficiency": interface.FAN_EFFICIENCY,
    "casing_dp": Variable(
        "Pa", "Air pressure drop of each contactor's casing and mist eliminator", 0.0, 5e3, 75.0
    ),
}
_GROUPS = {
    "Sumps": ("x_start", *(f"{s}_sump_{name}" for s in SUMPS for name in ("mass", "T_start"))),
    "Controls": ("humidity_reserve", "least_crystallisation_margin", "least_fill", "most_fill"),
    "Pumps and fans": ("pump_head", "pump_efficiency", "fan_efficiency", "casing_dp"),
}
PLANT |= {name: PLANT[name].in_group(group) for group, names in _GROUPS.items() for name in names}

SOLVING = {
    "contactor_tolerance": Variable(
        "1",
        "Error allowed in a contactor's transfer between true solutions; 0 solves it at every evaluation",
        0.0,
        0.01,
        1e-3,
        group="Accuracy",
    )
}
HOUSING = fields_of(
    Housing, surroundings=interface.SURROUNDINGS, **{sump: interface.insulation(sump) for sump in SUMPS}
)
DEHUMIDIFIER_DUTY = Variable("1", "Share of the process air that goes through the packing", 0.0, 1.0)
EXCHANGER_RESPONSE = Variable("W", "Q_flow of the SolutionHeatExchanger", -1e10, 1e10, 11e3)


def contactor_response(source: str, name: str, start: float) -> Variable:
    """An input that takes the output `name` of a contactor."""
    output = DEHUMIDIFIER.by_name[name]
    port = output.port and Port(f"{source.lower()}_{output.port.name}", output.port.medium)
    return dataclasses.replace(output, description=f"{name} of the {source}", start=start, port=port)


def stream_feed(name: str, medium: Medium, target: str, inputs: tuple[str, ...]) -> Table:
    """Outputs for a stream of air or solution, which depend on `inputs`."""
    stream = {"T": q.result_T(f"Temperature of the {medium} for {target}")}
    if medium == "air":
        stream["w"] = q.result_w(f"Humidity ratio of the air for {target}")
    else:
        stream["x"] = q.result_x(f"Salt in the solution for {target}")
    stream["m_flow"] = q.positive("kg/s", f"{'Dry air' if medium == 'air' else 'Solution'} flow for {target}")
    return {f"{name}_{key}": v.depending_on(*inputs).at(Port(name, medium)) for key, v in stream.items()}
