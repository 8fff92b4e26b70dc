"""The FMUs of the heat-driven loop: LDCS, and BalanceOfPlant, which lacks its components."""

from ldfmu.core.jit import Array, kernel
from ldfmu.machine.declaration import Frame
from ldfmu.parts.contactor import RELEASED_DESIGN
from ldfmu.systems.ldcs.equations import DECLARATION
from ldfmu.variables import custom_desiccant
from ldfmu.variables.table import prefixed

# The released names, in the order of their value references.
_INTEGRALS = """
    dehumidifier_salt dehumidifier_water dehumidifier_enthalpy regenerator_salt regenerator_water
    regenerator_enthalpy demand M_water M_evaporated E_heat E_cool E_electric E_air E_exhaust
"""
_FIRST = f"""
    desiccant x_start dehumidifier_sump_mass regenerator_sump_mass dehumidifier_sump_T_start
    regenerator_sump_T_start dehumidifier_sol_m_flow regenerator_sol_m_flow regenerator_air_m_flow
    exchange_share heater_effectiveness cooler_effectiveness humidity_reserve control_time
    least_crystallisation_margin least_fill most_fill pump_head pump_efficiency fan_efficiency casing_dp
    dehumidifier_water_m_flow regenerator_water_m_flow air_in_T air_in_w air_in_m_flow outdoor_T outdoor_w p
    w_set hot_water_T heat_available cooling_water_T air_out_T air_out_w water_removed water_evaporated
    Q_heat Q_cool P_electric x_dehumidifier x_regenerator T_dehumidifier T_regenerator M_dehumidifier
    M_regenerator dehumidifier_duty regenerator_duty crystallisation_margin status {_INTEGRALS}
    {prefixed("der_", _INTEGRALS)}
"""
_LATER = f"""
    hot_water_m_flow cooling_water_m_flow location plant_room_T idle_guard dehumidifier_sump_UA
    dehumidifier_pipe_UA regenerator_sump_UA regenerator_pipe_UA Q_loss P_guard E_loss E_guard der_E_loss
    der_E_guard dp_air {custom_desiccant.RELEASED} regeneration_air exhaust_recovery regenerator_recovery
    recovery_dp exhaust_duct_dp exhaust_air_T exhaust_air_w exhaust_air_m_flow preheat der_preheat
"""
_OF_WHOLE = f"""
    {_FIRST} {prefixed("dehumidifier_", RELEASED_DESIGN)} {prefixed("regenerator_", RELEASED_DESIGN)}
    exchanger_UA {_LATER} contactor_tolerance regeneration_timing
"""
_OF_PLANT = f"""
    {_FIRST} exchanger_Q_flow dehumidifier_air_out_T dehumidifier_air_out_w dehumidifier_dp_air
    dehumidifier_Q_water regenerator_air_out_T regenerator_air_out_w regenerator_dp_air regenerator_Q_water
    exchanger_hot_in_T exchanger_hot_in_x exchanger_hot_in_m_flow exchanger_cold_in_T exchanger_cold_in_x
    exchanger_cold_in_m_flow dehumidifier_sol_in_T dehumidifier_sol_in_x dehumidifier_sol_in_m_flow
    regenerator_sol_in_T regenerator_sol_in_x regenerator_sol_in_m_flow regenerator_air_in_m_flow
    dehumidifier_water_in_T dehumidifier_water_in_m_flow regenerator_water_in_T regenerator_water_in_m_flow
    {_LATER} dehumidifier_air_in_T dehumidifier_air_in_w regenerator_air_in_T regenerator_air_in_w
    regeneration_timing
"""
_WHOLE, _PLANT = Frame(DECLARATION, _OF_WHOLE), Frame(DECLARATION, _OF_PLANT, whole=False)
_run_whole, _run_plant = _WHOLE.run, _PLANT.run


@kernel
def closed_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _run_whole(values, action, duration, True)


@kernel
def _default_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _run_whole(values, action, duration, None)


@kernel
def open_loop_kernel(values: Array, action: int, duration: float) -> int:
    return _run_plant(values, action, duration, None)


_DESCRIPTION = "Liquid-desiccant air conditioner: the whole loop with its controls"
LDCS = _WHOLE.unit("LDCS", _DESCRIPTION, closed_loop_kernel, _default_loop_kernel)
BALANCE_OF_PLANT = _PLANT.unit(
    "BalanceOfPlant",
    "Sumps, heater, cooler and controls that close the liquid-desiccant loop",
    open_loop_kernel,
)
