"""The baseline that cools air to its dew point on chilled water, and reheats it."""

import math
from functools import cached_property

import numpy as np

from ldfmu.baselines.baseline import Baseline, Columns
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import reheat_water_T
from ldfmu.economics.plant import Duties
from ldfmu.parts import coil
from ldfmu.properties import air
from ldfmu.properties.bulk_air import enthalpy, temperature
from ldfmu.properties.water import ZERO_CELSIUS


class Overcooling(Baseline):
    name = "overcooling"
    title = "Overcooling, water-cooled chiller"
    words = "overcooling and reheat"
    noun = "the water-cooled overcooling plant"
    explanation = (
        "The baseline cools the same air to the supply's dew point, then reheats it to the same supply "
        "state, hour by hour."
    )
    settings = (
        *("yardstick_cop", "yardstick_reheat"),
        *("yardstick_wrap_around", "yardstick_wrap_around_dp", "capital_wrap_around"),
    )
    in_energyplus = True

    @property
    def reheat(self) -> str:
        return self.case.chosen("yardstick_reheat")

    @property
    def wrap_around(self) -> float:
        return self.case["yardstick_wrap_around"]

    @cached_property
    def columns(self) -> Columns:
        task, flow = self.task, self.task.flow * self.task.running
        inlet, supply = coil.AirState(task.inlet_T, task.inlet_w), coil.AirState(task.supply_T, task.supply_w)
        cold = coil.before_reheat(inlet, supply, task.p)
        reheat = enthalpy(*supply) - enthalpy(*cold)
        # A wrap-around exchanger precools by as much as it reheats, and never warms the air past the supply.
        on_offer = enthalpy(inlet.T, supply.w) - enthalpy(*cold)
        passed_round = np.clip(self.wrap_around * on_offer, 0.0, np.maximum(reheat, 0.0))
        return {
            "coil_T_C": cold.T - ZERO_CELSIUS,
            "Q_cool_W": flow * (coil.heat_removed(inlet, cold) - passed_round),
            "Q_reheat_W": flow * (reheat - passed_round),
            "Q_wrap_around_W": flow * passed_round,
        }

    @property
    def air_states(self) -> dict[str, coil.AirState]:
        states, task = super().air_states, self.task
        if not self.wrap_around:
            return states
        flow, cold = task.flow * task.running, states["Cooling coil"]
        passed = np.divide(self.columns["Q_wrap_around_W"], flow, out=np.zeros_like(flow), where=flow > 0.0)
        T = temperature(enthalpy(task.inlet_T, task.inlet_w) - passed, task.inlet_w)
        precooled = coil.AirState(*np.vectorize(air.without_mist)(T, task.inlet_w, task.p))
        warmed = coil.AirState(temperature(enthalpy(*cold) + passed, cold.w), cold.w)
        around = {
            "Wrap-around, precooling": precooled,
            "Cooling coil": cold,
            "Wrap-around, reheating": warmed,
        }
        return around | states

    def installed_costs(self, cooling: Array, reheat: Array) -> dict[str, float]:
        exchanger = {"wrap_around": self.case["capital_wrap_around"] * self.case["air_in_m_flow"]}
        return super().installed_costs(cooling, reheat) | (exchanger if self.wrap_around else {})

    def duties(self) -> Duties:
        case, cooling, reheat = self.case, self.columns["Q_cool_W"], self.columns["Q_reheat_W"]
        # Dampers lead the air past the wrap-around exchanger while the coil is dry.
        exchanger_dp = case["yardstick_wrap_around_dp"] * self.wet * bool(self.wrap_around)
        electric = self.reheat == "electricity"
        return Duties(
            electricity=self.fan_power(exchanger_dp),
            installed=self.installed_costs(cooling, reheat),
            chilled=cooling,
            chilled_T=self.chilled_T,
            chiller_cop=case["yardstick_cop"] or case.given.get("chiller_cop"),
            heat=reheat,
            heat_T=reheat_water_T(case.get("hot_water_T")),
            heat_source="electricity" if electric else case.chosen("heat_source"),
            heat_limit=math.inf if electric else self.task.heat_available,
            recovery_T=self.task.supply_T if self.reheat == "recovered" else None,
        )
