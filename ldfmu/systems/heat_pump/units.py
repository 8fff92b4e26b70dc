"""The FMUs of the heat-pump unit: HeatPumpLDCS, and HeatPumpBalanceOfPlant, which lacks its components."""

from ldfmu.core.jit import Array, kernel
from ldfmu.machine.declaration import Frame
from ldfmu.parts.contactor import RELEASED_DESIGN
from ldfmu.parts.heat_pump import RELEASED_PARAMETERS
from ldfmu.systems.heat_pump.equations import DECLARATION
from ldfmu.variables import custom_desiccant
from ldfmu.variables.table import prefixed

# The released names, in the order of their value references.
_INTEGRALS = """
    dehumidifier_salt dehumidifier_water dehumidifier_enthalpy regenerator_salt regenerator_water
    regenerator_enthalpy preheat M_water M_evaporated E_heat E_cool E_electric E_air E_exhaust E_loss
    E_guard E_compressor E_make_up E_coil
"""
_FIRST = f"""
    desiccant x_start dehumidifier_sump_mass regenerator_sump_mass dehumidifier_sump_T_start
    regenerator_sump_T_start dehumidifier_sol_m_flow regenerator_sol_m_flow regenerator_air_m_flow
    exchange_share make_up_capacity full_speed_drying least_pump_speed humidity_reserve
    least_crystallisation_margin least_fill most_fill pump_head pump_static_head pump_efficiency
    fan_efficiency casing_dp coil_dp regeneration_air exhaust_recovery regenerator_recovery recovery_dp
    exhaust_duct_dp location plant_room_T idle_guard dehumidifier_sump_UA dehumidifier_pipe_UA
    regenerator_sump_UA regenerator_pipe_UA air_in_T air_in_w air_in_m_flow outdoor_T outdoor_w p w_set
    supply_T exhaust_air_T exhaust_air_w exhaust_air_m_flow air_out_T air_out_w water_removed
    water_evaporated Q_heat Q_cool P_electric x_dehumidifier x_regenerator T_dehumidifier T_regenerator
    M_dehumidifier M_regenerator dehumidifier_duty regenerator_duty crystallisation_margin status Q_loss
    P_guard dp_air pump_speed P_make_up Q_evaporator Q_coil Q_condenser P_compressor P_fan evaporating_T
    condensing_T compressor_speed Q_outdoors {_INTEGRALS} {prefixed("der_", _INTEGRALS)}
    {custom_desiccant.RELEASED}
"""
_OF_WHOLE = f"""
    {_FIRST} {prefixed("dehumidifier_", RELEASED_DESIGN)} {prefixed("regenerator_", RELEASED_DESIGN)}
    exchanger_UA {RELEASED_PARAMETERS} contactor_tolerance solution_T
"""
_OF_PLANT = f"""
    {_FIRST} dehumidifier_air_out_T dehumidifier_air_out_w dehumidifier_dp_air regenerator_air_out_T
    regenerator_air_out_w regenerator_dp_air exchanger_Q_flow heat_pump_Q_evaporator heat_pump_Q_coil
    heat_pump_Q_condenser heat_pump_P_compressor heat_pump_P_fan heat_pump_evaporating_T
    heat_pump_condensing_T heat_pump_compressor_speed dehumidifier_air_in_T dehumidifier_air_in_w
    dehumidifier_air_in_m_flow dehumidifier_sol_in_T dehumidifier_sol_in_x dehumidifier_sol_in_m_flow
    regenerator_air_in_T regenerator_air_in_w regenerator_air_in_m_flow regenerator_sol_in_T
    regenerator_sol_in_x regenerator_sol_in_m_flow exchanger_hot_in_T exchanger_hot_in_x
    exchanger_hot_in_m_flow exchanger_cold_in_T exchanger_cold_in_x exchanger_cold_in_m_flow
    heat_pump_evaporator_in_T heat_pump_evaporator_in_x heat_pump_evaporator_in_m_flow
    heat_pump_condenser_in_T heat_pump_condenser_in_x heat_pump_condenser_in_m_flow heat_pump_coil_in_T
    heat_pump_coil_in_w heat_pump_coil_in_m_flow heat_pump_evaporator_demand heat_pump_coil_demand
    heat_pump_outdoor_demand heat_pump_condenser_share solution_T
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


_DESCRIPTION = "Liquid-desiccant air conditioner driven by a heat pump: the whole unit with its controls"
HEAT_PUMP_LDCS = _WHOLE.unit("HeatPumpLDCS", _DESCRIPTION, closed_loop_kernel, _default_loop_kernel)
BALANCE_OF_PLANT = _PLANT.unit(
    "HeatPumpBalanceOfPlant",
    "Sumps, pumps, heat recovery and controls that close the unit round its heat pump",
    open_loop_kernel,
)
