"""The parameters that a host may change while a unit runs: those that a controller or an estimator varies."""

import re

from ldfmu.variables.table import Variable

# Each stands for any name that ends with it. A size that fixes what a store holds is never among them.
_SETTINGS = """
    sol_m_flow air_m_flow water_m_flow exchange_share humidity_reserve ready_w_set solution_T
    least_crystallisation_margin control_time make_up_capacity plant_room_T
"""
_ESTIMATED = """
    ntu lewis area_factor transfer_factor wetted_share UA tank_U effectiveness efficiency exhaust_recovery
    regenerator_recovery
"""
_TUNABLE = re.compile(rf"(\w+_)?({'|'.join((_SETTINGS + _ESTIMATED).split())})")


def is_tunable(variable: Variable) -> bool:
    return variable.causality == "parameter" and bool(_TUNABLE.fullmatch(variable.name))
