"""The unit's parameters, inputs, state and results. Each field is described in variables.py."""

from typing import NamedTuple

from ldfmu.contactors.streams import Air
from ldfmu.core.jit import size_of
from ldfmu.machine.sumps import Housing
from ldfmu.parts.heat_pump import Delivery
from ldfmu.parts.recovery import Recovery
from ldfmu.parts.sump import Contents


class Plant(NamedTuple):
    x_start: float
    dehumidifier_sump_mass: float
    regenerator_sump_mass: float
    dehumidifier_sump_T_start: float
    regenerator_sump_T_start: float
    dehumidifier_sol_m_flow: float
    regenerator_sol_m_flow: float
    regenerator_air_m_flow: float
    exchange_share: float
    make_up_capacity: float
    full_speed_drying: float
    least_pump_speed: float
    humidity_reserve: float
    least_crystallisation_margin: float
    least_fill: float
    most_fill: float
    pump_head: float
    pump_static_head: float
    pump_efficiency: float
    fan_efficiency: float
    casing_dp: float
    coil_dp: float


class Boundary(NamedTuple):
    air_in_T: float
    air_in_w: float
    air_in_m_flow: float
    outdoor_T: float
    outdoor_w: float
    p: float
    w_set: float
    supply_T: float
    exhaust: Air


class Machine(NamedTuple):
    """All that the balance of plant is given."""

    plant: Plant
    recovery: Recovery
    housing: Housing
    boundary: Boundary


class Contact(NamedTuple):
    """What the two contactors do to the air that they are fed."""

    dehumidifier_air_out_T: float
    dehumidifier_air_out_w: float
    dehumidifier_dp_air: float
    regenerator_air_out_T: float
    regenerator_air_out_w: float
    regenerator_dp_air: float


class Responses(NamedTuple):
    """Of the four components. The solution's share follows from the balances, whenever these arrive."""

    contact: Contact
    exchanger_Q_flow: float
    heat_pump: Delivery


class State(NamedTuple):
    dehumidifier: Contents
    regenerator: Contents
    preheat: float


STATES = size_of(State)
