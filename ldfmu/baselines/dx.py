"""The baseline that is a DX outdoor-air unit with hot-gas reheat, on the heat pump's compressor and rules.

It delivers the machine's humidity. It reheats towards the machine's temperature as far as its hot gas goes,
and buys no heat for the rest, since the duty is only an upper limit on that temperature.
"""

from functools import cached_property

import numpy as np

from ldfmu.baselines import dx_cycle
from ldfmu.baselines.baseline import Baseline, Columns, Rating, Task
from ldfmu.core.jit import Array
from ldfmu.economics.plant import Duties
from ldfmu.machine import heat_pump_sizing as pumps
from ldfmu.machine.specification import Specification
from ldfmu.parts import heat_pump
from ldfmu.parts.coil import AirState
from ldfmu.parts.heat_pump import HEAT_PUMP
from ldfmu.properties.bulk_air import enthalpy, temperature
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.shown import Units
from ldfmu.weather.records import Mask

_MINIMUM_SHARE = 0.15  # of the highest hour's need, for the outdoor coil and the compressor
_HIGHEST_LOAD = 2e5  # W for each kg/s of air
_KEYS = (
    *("refrigerant", "compressor_efficiency", "compressor_least_speed", "compressor_cycling_loss"),
    *("least_lift", "least_evaporating_T", "most_evaporating_T", "most_condensing_T"),
    *("coil_effectiveness", "outdoor_coil_dp"),
)


class DirectExpansion(Baseline):
    name = "dx"
    title = "DX with hot-gas reheat"
    words = "a DX outdoor-air unit"
    noun = "the DX unit"
    reheater = "Hot-gas reheat coil"
    explanation = (
        "The baseline dries the same air as far on a direct-expansion coil, and reheats it with hot gas, "
        "hour by hour. Its compressor and outdoor coil follow the same rules as a desiccant unit's."
    )
    settings = ("capital_compressor",)
    parameters = {key: HEAT_PUMP.settable[key] for key in _KEYS}  # noqa: RUF012
    needs_water_plant = needs_tower = False
    in_energyplus = True

    def operate(self, task: Task, unit: Specification | None = None) -> dict[str, Array]:
        """Return a series for each field of dx_cycle.Operation, with its own sizes or those of `unit`."""
        air = task._replace(supply_w=np.minimum(task.supply_w, task.inlet_w))[: dx_cycle.TASK_SIZE]
        table = np.column_stack(np.broadcast_arrays(*air)).astype(float)
        found = np.empty((len(table), dx_cycle.OPERATION_SIZE))
        dx_cycle.tabulate(
            heat_pump.parameters_of(unit or self.unit),
            self.case["fan_efficiency"],
            table.ravel(),
            found.ravel(),
        )
        return dict(zip(dx_cycle.Operation._fields, found.T.copy(), strict=True))

    @cached_property
    def unit(self) -> Specification:
        """Return the case's kind of compressor and coils, in the sizes that the task calls for."""
        kind = Specification(HEAT_PUMP, dict(self.case.given))
        running = Task(*(series[self.task.flow > 0.0] for series in np.broadcast_arrays(*self.task)))
        if not len(running.flow):
            return kind

        def sized(**sizes: float) -> Specification:
            return Specification(HEAT_PUMP, kind.given | sizes)

        ample = pumps.unlimited(kind, _HIGHEST_LOAD * float(running.flow.max()))
        loads = self.operate(running, sized(**ample))
        rejected = pumps.HEAT_PER_COOLING * loads["Q_cool"]
        heat = max(pumps.highest(rejected - loads["Q_reheat"]), _MINIMUM_SHARE * float(rejected.max()), 1.0)
        coil = {"outdoor_coil_m_flow": pumps.outdoor_air_for(kind, heat)}
        speeds = self.operate(running, sized(**ample, **coil))["speed"]
        needed = (
            max(pumps.highest(speeds), _MINIMUM_SHARE * float(speeds.max())) * ample["compressor_capacity"]
        )
        return sized(**coil, **pumps.compressor_of(kind, pumps.MARGIN * needed))

    @cached_property
    def columns(self) -> Columns:
        found, share = self.operate(self.task), self.task.running
        return {
            "coil_T_C": found["coil_T"] - ZERO_CELSIUS,
            "Q_cool_W": share * found["Q_cool"],
            "Q_reheat_W": share * found["Q_hot_gas"],
            "P_compressor_W": share * found["P_compressor"],
            "P_outdoor_fan_W": share * found["P_fan"],
            "evaporating_T_C": found["evaporating_T"] - ZERO_CELSIUS,
            "condensing_T_C": found["condensing_T"] - ZERO_CELSIUS,
        }

    def installed_costs(self, cooling: Array, reheat: Array) -> dict[str, float]:
        ratings = heat_pump.rated_capacity(self.unit) / 1e3, heat_pump.outdoor_coil_rating(self.unit) / 1e3
        return heat_pump.installed_costs(self.case, *ratings) | super().installed_costs(cooling, reheat)

    @property
    def air_states(self) -> dict[str, AirState]:
        cold, flow = super().air_states["Cooling coil"], self.task.flow * self.task.running
        heat = np.divide(self.columns["Q_reheat_W"], flow, out=np.zeros_like(flow), where=flow > 0.0)
        reheated = AirState(temperature(enthalpy(*cold) + heat, cold.w), cold.w)
        return {"Cooling coil": cold, self.reheater: reheated}

    def own_ratings(self) -> list[Rating]:
        power = float(self.columns["P_compressor_W"].max())
        return [
            *super().own_ratings(),
            Rating("Compressor", "Rated cooling", "cooling", heat_pump.rated_capacity(self.unit)),
            Rating("Compressor", "Peak electric power", "electric_power", power),
            Rating("Outdoor coil", "Air flow", "air_flow", self.unit["outdoor_coil_m_flow"]),
        ]

    def duties(self) -> Duties:
        compressor = self.columns["P_compressor_W"]
        return Duties(
            electricity=compressor + self.columns["P_outdoor_fan_W"] + self.fan_power(),
            installed=self.installed_costs(self.columns["Q_cool_W"], self.columns["Q_reheat_W"]),
            compressor=compressor,
        )

    def input_ratio(self, task: Task) -> Array:
        found = self.operate(task)
        return (found["P_compressor"] + found["P_fan"]) / np.maximum(found["Q_cool"], 1e-9)

    def limits(self) -> dict[str, Mask]:
        on = self.columns["P_compressor_W"] > 0.0
        too_cold = self.columns["evaporating_T_C"] + ZERO_CELSIUS < self.unit["least_evaporating_T"]
        # The cycle is held at that limit where its condenser would need more.
        too_hot = self.columns["condensing_T_C"] + ZERO_CELSIUS > self.unit["most_condensing_T"] - 1e-6
        return super().limits() | {
            f"{self.noun} would evaporate below least_evaporating_T": on & too_cold,
            f"{self.noun} would condense above most_condensing_T": on & too_hot,
        }

    def doubts(self, units: Units) -> dict[str, Mask]:
        cause = (
            f"{self.noun}'s wet coil evaporates below {units.text('T', ZERO_CELSIUS)}, and may frost. "
            "Its defrosting is not counted"
        )
        return {cause: (self.columns["evaporating_T_C"] < 0.0) & self.wet}
