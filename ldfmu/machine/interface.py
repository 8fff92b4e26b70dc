"""The variables that every system has, by the same names. The hosts and the annual run rely on no others."""

import dataclasses
from collections.abc import Mapping
from typing import NamedTuple

from ldfmu.parts.exchanger import UNLIMITED_FLOW
from ldfmu.parts.recovery import REGENERATION_AIRS, Recovery
from ldfmu.parts.sump import GUARDS, PLACES, Insulation, Losses, Surroundings
from ldfmu.variables import quantities as q
from ldfmu.variables.ports import (
    AIR_IN,
    AIR_OUT,
    BUILDING_EXHAUST,
    COOLING_WATER,
    EXHAUST_AIR,
    HOT_WATER,
    OUTDOOR_AIR,
)
from ldfmu.variables.table import Table, Variable, choice, fields_of, in_group

UNMET = 1e-4  # kg/kg above the set point at which it counts as missed
TOO_WARM = 0.2  # K above supply_T at which that counts as missed
LEAST_LOAD = 0.002  # kg/kg to size for, so that a climate with no load still gets a working unit
UNLIMITED_HEAT = 1e9  # W
DUTY, AIR_STATES, HEAT_LOSSES = "The duty", "Air states", "Heat lost from sumps and pipes"  # groups

PARAMETERS = {"desiccant": q.DESICCANT.in_group(DUTY)}
# The yardstick's fan, and that of the coil, have it too.
FAN_EFFICIENCY = q.FAN_EFFICIENCY

AIR_INPUTS = in_group(
    AIR_STATES,
    {
        "air_in_T": q.air_T("Temperature of the process air", 303.15).at(AIR_IN),
        "air_in_w": q.air_w("Humidity ratio of the process air", 0.018).at(AIR_IN),
        "air_in_m_flow": q.mass_flow("Flow of dry process air", 1.0).at(AIR_IN).in_group(DUTY),
        "outdoor_T": q.air_T("Temperature of the outdoor air", 303.15).at(OUTDOOR_AIR),
        "outdoor_w": q.air_w("Humidity ratio of the outdoor air", 0.018).at(OUTDOOR_AIR),
        "p": q.PRESSURE,
        "w_set": Variable(
            "kg/kg", "Set point of the supply humidity ratio, per kg of dry air", 1e-4, 0.2, 0.009, group=DUTY
        ),
    },
)
# A system has a water port if it has these inputs. Without one, that port's heat flow stays 0.
HOT_WATER_INPUTS = in_group(
    DUTY,
    {
        "hot_water_T": q.liquid_T("Supply temperature of the hot water", 353.15).at(HOT_WATER),
        "heat_available": Variable(
            "W", "The most heat that regeneration may draw; 0 cuts it off", 0.0, q.HUGE, UNLIMITED_HEAT
        ).at(HOT_WATER),
    },
)
COOLING_WATER_INPUTS = {
    "cooling_water_T": Variable(
        "K", "Supply temperature of the cooling water", 250.0, 350.0, 302.15, group=DUTY, port=COOLING_WATER
    )
}
# A system with a water port may have these too. Each is the flow while the water is in use.
WATER_FLOW_INPUTS = {
    f"{port.name}_m_flow": Variable(
        "kg/s",
        f"Flow of {port.name.replace('_', ' ')} on offer; the default is no limit",
        0.0,
        q.HUGE,
        UNLIMITED_FLOW,
        group=DUTY,
        port=port,
    )
    for port in (HOT_WATER, COOLING_WATER)
}
# A system with this input cools its air itself, so no coil follows it. Its own coil is to stay dry, so it
# dries to no more than MOST_HUMID of saturation at that temperature, whatever w_set allows.
MOST_HUMID = 0.95
SUPPLY_T_INPUTS = {
    "supply_T": Variable(
        "K", "Temperature to which the supply air is cooled", 275.0, 330.0, 293.15, group=DUTY
    )
}

# A system that uses the building's exhaust has RECOVERY, EXHAUST_INPUTS and a state like PREHEAT_STATE.
RECOVERY = in_group(
    "Exhaust air and heat recovery",
    fields_of(
        Recovery,
        regeneration_air=choice(
            "The air for the regenerator; outdoor air makes up what the exhaust lacks",
            REGENERATION_AIRS,
            "outdoor",
        ),
        exhaust_recovery=Variable(
            "1",
            "Effectiveness of total heat recovery between the outdoor air and the exhaust",
            0.0,
            0.95,
            0.0,
        ),
        regenerator_recovery=Variable(
            "1",
            "Effectiveness of heat recovery from the regenerator's outlet air to its inlet",
            0.0,
            0.95,
            0.0,
        ),
        recovery_dp=Variable("Pa", "Air pressure drop of each side of either", 0.0, 5e3, 150.0),
        exhaust_duct_dp=Variable(
            "Pa", "Air pressure drop of the duct that leads the exhaust to the regenerator", 0.0, 5e3, 75.0
        ),
    ),
)
EXHAUST_INPUTS = in_group(
    "Exhaust air and heat recovery",
    {
        "exhaust_air_T": q.air_T("Temperature of the building's exhaust air", 297.15).at(BUILDING_EXHAUST),
        "exhaust_air_w": q.air_w("Humidity ratio of the building's exhaust air", 0.0105).at(BUILDING_EXHAUST),
        "exhaust_air_m_flow": q.mass_flow(
            "Flow of dry exhaust air; no more is used than air_in_m_flow, which is the default", 1e4
        ).at(BUILDING_EXHAUST),
    },
)
PREHEAT_STATE = q.signed("dK", "Rise in the temperature of the regenerator's air, by heat recovery")

FLOW_OUTPUTS = {
    "air_out_T": q.result_T("Temperature of the supply air").at(AIR_OUT),
    "air_out_w": q.result_w("Humidity ratio of the supply air").at(AIR_OUT),
    "water_removed": q.signed("kg/s", "Water taken from the process air"),
    "water_evaporated": q.signed("kg/s", "Water given to the air that leaves for outdoors").at(EXHAUST_AIR),
    "Q_heat": q.signed("W", "Heat drawn for regeneration").at(HOT_WATER),
    "Q_cool": q.signed("W", "Heat rejected to the cooling water").at(COOLING_WATER),
    "P_electric": q.positive("W", "Power of the pumps, the sumps' heaters, and the fans for the contactors"),
}
DP_OUTPUTS = {
    "dp_air": q.positive("Pa", "Mean pressure drop of the process air, whose fan power is in P_electric").at(
        AIR_OUT
    )
}
STATUS_OUTPUTS = {
    "crystallisation_margin": Variable(
        "dK", "Least distance of the solution from its crystallisation line", -1e3, 1e3
    ),
    "status": q.STATUS,
}


def sump_outputs(*sumps: str) -> Table:
    """x, then T, then M of each sump. No input reaches them directly."""
    table = {f"x_{sump}": q.result_x(f"Salt in the {sump}'s sump") for sump in sumps}
    table |= {f"T_{sump}": q.result_T(f"Temperature of the {sump}'s sump") for sump in sumps}
    table |= {f"M_{sump}": q.positive("kg", f"Solution in the {sump}'s sump") for sump in sumps}
    return {name: variable.depending_on() for name, variable in table.items()}


def sump_states(sump: str) -> Table:
    """The variables of a `components.sump.Contents`."""
    return {
        f"{sump}_salt": q.positive("kg", f"Salt stored in the {sump}'s sump"),
        f"{sump}_water": q.positive("kg", f"Water stored in the {sump}'s sump"),
        f"{sump}_enthalpy": q.signed("J", f"Enthalpy stored in the {sump}'s sump"),
    }


class Totals(NamedTuple):
    """Integrals over time that nothing depends on; the same record holds their rates.

    The sumps gain M_water - M_evaporated of water, and E_air + E_heat - E_cool - E_exhaust of enthalpy.
    With LOSS_TOTALS, they gain E_guard - E_loss besides.
    """

    M_water: float
    M_evaporated: float
    E_heat: float
    E_cool: float
    E_electric: float
    E_air: float
    E_exhaust: float


def total(unit: str, description: str) -> Variable:
    return q.signed(unit, f"{description}, since the start").depending_on()


TOTALS = fields_of(
    Totals,
    M_water=total("kg", "Water taken from the process air"),
    M_evaporated=total("kg", "Water given to the air that leaves for outdoors"),
    E_heat=total("J", "Heat drawn for regeneration"),
    E_cool=total("J", "Heat rejected to the cooling water"),
    E_electric=total("J", "Electricity"),
    E_air=total("J", "Enthalpy taken from the process air"),
    E_exhaust=total("J", "Enthalpy given to the air that leaves for outdoors"),
)

# A system whose sumps lose heat has SURROUNDINGS, `insulation` for each sump, LOSS_OUTPUTS and LOSS_TOTALS.
SURROUNDINGS = in_group(
    HEAT_LOSSES,
    fields_of(
        Surroundings,
        location=choice("Where the sumps and pipes stand", PLACES, "plant_room"),
        plant_room_T=q.air_T("Temperature of the plant room", 293.15),
        idle_guard=choice("What keeps a resting sump liquid; warm is an electric heater", GUARDS, "warm"),
    ),
)


def insulation(sump: str) -> Table:
    """The variables of a `components.sump.Insulation`. They start at 0, and a case fills them in."""
    table = fields_of(
        Insulation,
        sump_UA=Variable("W/K", f"Heat loss of the {sump}'s sump", 0.0, 1e6, 0.0),
        pipe_UA=Variable("W/K", f"Heat loss of the {sump}'s pipes, while its pump runs", 0.0, 1e6, 0.0),
    )
    return {f"{sump}_{name}": variable.in_group(HEAT_LOSSES) for name, variable in table.items()}


LOSS_OUTPUTS = {
    "Q_loss": q.signed("W", "Heat lost from the sumps and pipes"),
    "P_guard": q.positive("W", "Power of the sumps' heaters, which is part of P_electric"),
}
LOSS_TOTALS = fields_of(
    Losses,
    E_loss=total("J", "Heat lost from the sumps and pipes"),
    E_guard=total("J", "Electricity of the sumps' heaters, which is part of E_electric"),
)


class HeatPumpTotals(NamedTuple):
    """Of a system with its own compressor. The sumps gain E_compressor + E_make_up besides."""

    E_compressor: float
    E_make_up: float
    E_coil: float


HEAT_PUMP_TOTALS = fields_of(
    HeatPumpTotals,
    E_compressor=total("J", "Electricity of the compressor, which is part of E_electric"),
    E_make_up=total("J", "Electricity of the make-up heater, which is part of E_electric"),
    E_coil=total("J", "Heat that the cooling coil takes from the air, which is part of E_air"),
)

_PER_SECOND = {"kg": "kg/s", "J": "W", "1": "1/s", "dK": "K/s"}


def derivatives_of(integrals: Mapping[str, Variable]) -> Table:
    """A rate of change for each state and total."""
    return {
        f"der_{name}": dataclasses.replace(
            q.signed(_PER_SECOND[variable.unit], f"Rate of change of {name}"), derivative_of=name
        )
        for name, variable in integrals.items()
    }
