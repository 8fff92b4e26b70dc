"""The baseline that is a heated solid desiccant wheel, between two coils on chilled water.

Condensing water on a coil costs far less than driving it off a wheel. So the first coil does all that it can
without calling for reheat, and the wheel takes the rest. docs/baselines.md gives the rules.
"""

from functools import cached_property

import numpy as np

from ldfmu.baselines import wheel_fit
from ldfmu.baselines.baseline import Baseline, Columns, Rating, Wheel, case_keys
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import COIL_APPROACH
from ldfmu.economics.ledger import Settings, peak_kW
from ldfmu.economics.plant import Duties, wet_coil_penalty
from ldfmu.machine.interface import UNMET
from ldfmu.parts import coil, recovery
from ldfmu.parts.coil import AirState
from ldfmu.properties.bulk_air import enthalpy, specific_volume
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.definitions import STANDARD_AIR
from ldfmu.units.shown import Units
from ldfmu.variables.table import Variable, choice
from ldfmu.weather.records import Mask

_ROTOR_POWER = 50.0  # W for each kg/s of design air; assumed
_LITTLE_USED = 0.5  # of the air, through the wheel at most
_HALVINGS = 30  # of the precooling temperature's range
_NO_LOAD = 1e-2  # J/kg; less is what the halving leaves
_PARAMETERS = {
    "solid_wheel_precool_T": Variable(
        "K", "Coldest air to which the coil before the solid wheel cools", 277.15, 333.15, 283.15
    ),
    "solid_wheel_velocity": Variable(
        "m/s", "Velocity of standard air at its face, at the design flow", *wheel_fit.VELOCITY_RANGE, 3.05
    ),
    "solid_wheel_dp": Variable("Pa", "Assumed air pressure drop of each of its sides", 0.0, 5e3, 250.0),
    "solid_wheel_preheat_T": Variable(
        "K",
        "Air temperature to which the heat source preheats; if not given, what hot_water_T allows",
        273.15,
        wheel_fit.REGENERATION_T,
        338.15,
    ),
    "solid_wheel_heater": choice(
        "What heats its regeneration air the rest of the way", ("fuel", "electricity"), "fuel"
    ),
    "capital_solid_wheel": Variable(
        "/m2", "Assumed cost with its casing, dampers and fan, by the process air's face", 0.0, 1e12, 2e4
    ),
}


class SolidWheel(Baseline):
    name = "solid_wheel"
    title = "Solid wheel"
    words = "a heated solid wheel"
    noun = "the solid wheel"
    explanation = (
        "A chilled-water coil precools the same air, a heated solid desiccant wheel dries it the rest of the "
        "way, and a second coil cools it to the same supply state, hour by hour."
    )
    settings = ("yardstick_cop",)
    parameters = case_keys("The solid wheel", _PARAMETERS)
    in_energyplus = has_wheel = True

    @classmethod
    def borrowed_settings(cls, case: Settings) -> tuple[str, ...]:
        burns = case.chosen("solid_wheel_heater") == "fuel"
        return ("boiler_efficiency", "price_fuel", "co2_fuel") if burns else ()

    @property
    def face_area(self) -> float:
        """Return the area [m2] that the process air meets."""
        return float(self.case["air_in_m_flow"] / STANDARD_AIR / self.case["solid_wheel_velocity"])

    @cached_property
    def _velocity(self) -> Array:
        return self.task.flow / STANDARD_AIR / self.face_area if self.wet.any() else 0.0 * self.task.flow

    @property
    def _flow(self) -> Array:
        return self.task.flow * self.task.running

    @cached_property
    def _precooled(self) -> AirState:
        """Return the warmest air of which the wheel makes the supply with no cooling after it."""
        task, wet = self.task, self.wet
        inlet, p, velocity = AirState(task.inlet_T[wet], task.inlet_w[wet]), task.p[wet], self._velocity[wet]
        supply = AirState(task.supply_T[wet], task.supply_w[wet])

        def suffices(T: Array) -> Mask:
            leaving = wheel_fit.drying(coil.cooled(inlet, T, p), velocity, supply.w).leaving
            return (leaving.T <= supply.T) & (leaving.w <= supply.w + 1e-12)

        cold = np.minimum(self.case["solid_wheel_precool_T"], inlet.T)
        warm = inlet.T
        cold = np.where(suffices(warm), warm, cold)
        for _ in range(_HALVINGS):
            middle = 0.5 * (cold + warm)
            enough = suffices(middle)
            cold, warm = np.where(enough, middle, cold), np.where(enough, warm, middle)
        T = np.minimum(task.inlet_T, np.maximum(task.supply_T, self.case["solid_wheel_precool_T"]))
        w = task.supply_w.copy()
        T[wet], w[wet] = coil.cooled(inlet, cold, p)
        return AirState(T, w)

    @cached_property
    def _drying(self) -> wheel_fit.Drying:
        return wheel_fit.drying(self._precooled, self._velocity, self.task.supply_w)

    @cached_property
    def _regeneration_T(self) -> Array:
        """Return the temperature [K] of the regeneration air as it reaches the heaters."""
        task, drying, T = self.task, self._drying, self.task.outdoor_T
        if self._takes_exhaust:
            needed = np.maximum(task.flow * drying.regeneration_air, 1e-12)
            T = T + np.minimum(task.exhaust_flow / needed, 1.0) * (task.exhaust_T - T)
        return T + self.case["regenerator_recovery"] * np.maximum(drying.regeneration_leaving_T - T, 0.0)

    @property
    def _takes_exhaust(self) -> bool:
        return self.case.chosen("regeneration_air") == "exhaust"

    @cached_property
    def _preheat_T(self) -> Array | float:
        """Return the temperature [K] to which the heat source can bring the regeneration air."""
        asked = self.case["solid_wheel_preheat_T"]
        if not np.any(self.task.hot_water_T):
            return float(asked)
        possible = np.asarray(self.task.hot_water_T) - COIL_APPROACH
        return np.minimum(possible, asked) if "solid_wheel_preheat_T" in self.case.given else possible

    @cached_property
    def columns(self) -> Columns:
        task, flow, cold, dried = self.task, self._flow, self._precooled, self._drying.leaving
        to_supply = enthalpy(task.supply_T, dried.w) - enthalpy(*dried)
        to_supply[np.abs(to_supply) < _NO_LOAD] = 0.0
        before = flow * coil.heat_removed(AirState(task.inlet_T, task.inlet_w), cold)
        after = flow * np.maximum(-to_supply, 0.0)
        return {
            "coil_T_C": cold.T - ZERO_CELSIUS,
            "Q_cool_W": before + after,
            "Q_reheat_W": flow * np.maximum(to_supply, 0.0),
            "Q_precool_W": before,
            "Q_postcool_W": after,
            "precooled_w": cold.w,
            "dried_T_C": dried.T - ZERO_CELSIUS,
            "dried_w": dried.w,
            "Q_regeneration_W": flow * self._drying.heat_from(self._regeneration_T),
            "regeneration_air_kg_s": flow * self._drying.regeneration_air,
        }

    @property
    def air_states(self) -> dict[str, AirState]:
        dried, T = self._drying.leaving, self.task.supply_T
        return {
            "Precooling coil": self._precooled,
            "Solid wheel": dried,
            "Post-cooling coil": AirState(np.minimum(dried.T, T), dried.w),
            "Reheat coil": AirState(T, dried.w),
        }

    @cached_property
    def _top_up(self) -> Array:
        """Return the part of the regeneration heat [W] that is too hot for the heat source's water."""
        return self._flow * self._drying.heat_from(np.maximum(self._regeneration_T, self._preheat_T))

    @property
    def _design_regeneration_air(self) -> float:
        return float((self.task.flow * self._drying.regeneration_air).max())

    @property
    def wheel(self) -> Wheel:
        case = self.case
        return Wheel(
            case["solid_wheel_velocity"],
            case["solid_wheel_dp"],
            _ROTOR_POWER * case["air_in_m_flow"],
            float(np.mean(self._preheat_T)),
            wheel_fit.REGENERATION_T,
            case.chosen("solid_wheel_heater"),
            {"desiccant_wheel": case["capital_solid_wheel"] * self.face_area},
        )

    def duties(self) -> Duties:
        case, task, columns, share = self.case, self.task, self.columns, self._drying.share
        dry_coil = self.wet & (task.inlet_w - self._precooled.w <= coil.MINIMUM_DRYING)
        # The wheel's drop goes with the air that passes through it, and the second coil is always dry.
        dp = share * case["solid_wheel_dp"] + case["yardstick_dry_dp"] - wet_coil_penalty(case) * dry_coil
        fitted = recovery.Recovery(*(case[name] for name in recovery.Recovery._fields))
        drawn = columns["regeneration_air_kg_s"] * specific_volume(task.outdoor_T, task.inlet_w, task.p)
        regeneration_dp = (case["solid_wheel_dp"] + recovery.regenerator_dp(fitted)) * task.dp_share
        blown = drawn * regeneration_dp / case["fan_efficiency"]
        rotor = _ROTOR_POWER * case["air_in_m_flow"] * task.running * (share > 0.0)
        coils = sum(peak_kW(columns[f"Q_{name}_W"]) for name in ("precool", "postcool", "reheat"))
        return Duties(
            electricity=self.fan_power(dp) + blown + rotor,
            installed={
                **self.wheel.cost,
                "coils": case["capital_coil"] * coils,
                **recovery.regenerator_costs(case, self._design_regeneration_air, case),
            },
            chilled=columns["Q_cool_W"],
            chilled_T=self.chilled_T,
            chiller_cop=case["yardstick_cop"] or case.given.get("chiller_cop"),
            # It reheats only while its chiller is off, so there is no condenser's heat to recover.
            heat=columns["Q_regeneration_W"] - self._top_up + columns["Q_reheat_W"],
            heat_T=self._preheat_T + COIL_APPROACH,
            heat_source=case.chosen("heat_source"),
            heat_limit=task.heat_available,
            top_up=self._top_up,
            top_up_source="boiler" if self.borrowed_settings(case) else "electricity",
        )

    @property
    def chilled_T(self) -> Array:
        """Return the chilled water's temperature [K], for the colder of the coils that are at work."""
        before = np.where(self.columns["Q_precool_W"] > 0.0, self._precooled.T, np.inf)
        return np.minimum(before, self.task.supply_T) - COIL_APPROACH

    def own_ratings(self) -> list[Rating]:
        def peak(column: str) -> float:
            return float(self.columns[column].max())

        precooled = self._precooled.T[self.columns["Q_precool_W"] > 0.0]
        return [
            Rating("Precooling coil", "Peak load", "cooling", peak("Q_precool_W")),
            Rating("Precooling coil", "Coldest leaving air", "T", float(min(precooled, default=0.0))),
            Rating("Solid wheel", "Face area", "area", self.face_area),
            Rating("Solid wheel", "Most air through it", "share", float(self._drying.share.max())),
            Rating("Solid wheel", "Regeneration air", "air_flow", self._design_regeneration_air),
            Rating("Solid wheel", "Regeneration temperature", "T", wheel_fit.REGENERATION_T),
            Rating("Solid wheel", "Peak regeneration heat", "power", peak("Q_regeneration_W")),
            Rating("Post-cooling coil", "Peak load", "cooling", peak("Q_postcool_W")),
            Rating("Reheat coil", "Peak load", "power", peak("Q_reheat_W")),
        ]

    def limits(self) -> dict[str, Mask]:
        # Its coil never frosts: solid_wheel_precool_T is bounded above that.
        too_humid = self._drying.leaving.w > self.task.supply_w + UNMET
        return {f"{self.noun} would leave the air too humid": self.wet & too_humid}

    def doubts(self, units: Units) -> dict[str, Mask]:
        case, entering, turning = self.case, self._precooled, self._drying.share > 0.0
        found = super().doubts(units)
        for what, kind, values, (low, high) in (
            ("entering temperature", "T", entering.T, wheel_fit.T_RANGE),
            ("entering humidity", "w", entering.w, wheel_fit.W_RANGE),
            ("face velocity", "velocity", self._velocity, wheel_fit.VELOCITY_RANGE),
        ):
            span = f"{units.number(kind, low)} to {units.text(kind, high)}"
            cause = f"{self.noun}'s {what} is outside the range of its fit, {span}"
            outside = (values < low * (1.0 - 1e-9)) | (values > high * (1.0 + 1e-9))
            found[f"{cause}, and the nearest point within it stands in"] = self.wet & outside
        driest = units.text("w", wheel_fit.DRIEST_W)
        found[f"{self.noun}'s fit is held at its driest air, {driest}"] = self._drying.floored
        if (most := float(self._drying.share.max())) < _LITTLE_USED:
            cause = f"{self.noun} turns, but never takes more than {100.0 * most:.0f} % of the air"
            smaller = "A smaller one would cost less to install (capital_solid_wheel), and more in fan power"
            found[f"{cause}. It is priced for all of it. {smaller}"] = turning
        if self._takes_exhaust:
            found[f"{self.noun} regenerates on exhaust air, whose dryness its fit cannot credit"] = turning
        if case.chosen("heat_source") != "boiler":
            hot, heater = units.text("T", wheel_fit.REGENERATION_T), case.chosen("solid_wheel_heater")
            cause = f"{self.noun} needs air at {hot}, so the heat source only preheats it"
            found[f"{cause}, and {heater} is bought for the rest (solid_wheel_heater)"] = self._top_up > 0.0
        return found
