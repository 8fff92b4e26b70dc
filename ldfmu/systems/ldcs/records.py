"""The loop's parameters, inputs, state and results. Each field is described in variables.py."""

from typing import NamedTuple

from ldfmu.contactors.streams import Air
from ldfmu.core.jit import size_of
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
    heater_effectiveness: float
    cooler_effectiveness: float
    humidity_reserve: float
    control_time: float
    least_crystallisation_margin: float
    least_fill: float
    most_fill: float
    pump_head: float
    pump_efficiency: float
    fan_efficiency: float
    casing_dp: float
    dehumidifier_water_m_flow: float
    regenerator_water_m_flow: float


class Boundary(NamedTuple):
    air_in_T: float
    air_in_w: float
    air_in_m_flow: float
    outdoor_T: float
    outdoor_w: float
    p: float
    w_set: float
    hot_water_T: float
    heat_available: float
    cooling_water_T: float


class WaterFlows(NamedTuple):
    hot_water_m_flow: float
    cooling_water_m_flow: float


class Exhaust(NamedTuple):
    """The building's exhaust, and what is done with it."""

    recovery: Recovery
    air: Air


class Responses(NamedTuple):
    """What the three exchangers do to the streams that they are fed.

    Only air outlets and heat flows come back. The solution's share follows from the balances, so the
    sumps conserve salt, water and energy even under a master that hands these over late.
    """

    exchanger_Q_flow: float
    dehumidifier_air_out_T: float
    dehumidifier_air_out_w: float
    dehumidifier_dp_air: float
    dehumidifier_Q_water: float
    regenerator_air_out_T: float
    regenerator_air_out_w: float
    regenerator_dp_air: float
    regenerator_Q_water: float


class State(NamedTuple):
    dehumidifier: Contents
    regenerator: Contents
    demand: float
    preheat: float


class Outputs(NamedTuple):
    air_out_T: float
    air_out_w: float
    water_removed: float
    water_evaporated: float
    Q_heat: float
    Q_cool: float
    P_electric: float
    x_dehumidifier: float
    x_regenerator: float
    T_dehumidifier: float
    T_regenerator: float
    M_dehumidifier: float
    M_regenerator: float
    dehumidifier_duty: float
    regenerator_duty: float
    crystallisation_margin: float
    status: float


STATES = size_of(State)
