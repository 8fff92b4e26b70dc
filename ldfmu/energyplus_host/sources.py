"""What serves a unit or a baseline in a building: its heat sources, its chillers and its tower."""

from typing import Literal, NamedTuple

from ldfmu.economics import equipment
from ldfmu.energyplus_host.names import COOLING_SIDE, HOT_SIDE
from ldfmu.energyplus_host.planning import Plan
from ldfmu.properties.water import ZERO_CELSIUS

# What works out the outlet: ldfmu through the API, an imported FMU, or Erl for the baseline.
Driver = Literal["api", "fmu", "yardstick"]


class Heating(NamedTuple):
    load: str  # a key of the flows in names.py
    source: str  # a choice of heat_source; or "electricity", "recovered", or "loop" for the model's hot water
    T: float  # K, of the water


class Chilling(NamedTuple):
    load: str
    water: Literal[
        "below the coil", "below the precooling coil", "cooling water"
    ]  # what sets its temperature
    cop: float | None  # None where it follows the temperatures
    kind: equipment.Chiller = equipment.WATER_COOLED
    recovery_T: float = 0.0  # K to which its condenser reheats the air, if it does

    @property
    def air_cooled(self) -> bool:
        return self.kind is equipment.AIR_COOLED

    @property
    def coldest_condenser(self) -> float:
        """Return the lowest temperature [degC] of the water or the air that enters the condenser."""
        usual = equipment.COLDEST_CONDENSER_WATER - ZERO_CELSIUS
        return max(self.kind.condenser_range[0] if self.air_cooled else usual, self.recovery_T - ZERO_CELSIUS)


class Sources(NamedTuple):
    heating: list[Heating]
    chilling: list[Chilling]
    on_tower: bool  # whether a tower takes Q_cool, with no chiller between

    @property
    def has_tower(self) -> bool:
        return self.on_tower or any(not each.air_cooled for each in self.chilling)


def sources_of(plan: Plan, driver: Driver) -> Sources:
    """Return what serves the unit, or its baseline, and the parts of the air's way round it."""
    case = plan.case
    source = "loop" if plan.water_loop(HOT_SIDE) else case.chosen("heat_source")
    reheat_T, cop = equipment.reheat_water_T(case.get("hot_water_T")), case.given.get("chiller_cop")
    heating, chilling, on_tower = [], [], False
    if driver != "yardstick":
        if case.has_water_plant:
            heating.append(Heating("Q_heat", source, case.get("hot_water_T", 0.0)))
            if case.chosen("cooling_source") == "chiller":
                chilling.append(Chilling("Q_cool", "cooling water", cop))
            else:
                on_tower = not plan.water_loop(COOLING_SIDE)
        if "precool_T" in case.given:
            chilling.append(Chilling("Q_precool", "below the precooling coil", cop))
    elif (baseline := plan.yardstick).needs_water_plant:
        # It has a chiller of its own, since a loop's water may be too warm to dry air.
        kind = equipment.WATER_COOLED if baseline.needs_tower else equipment.AIR_COOLED
        cop = case["yardstick_cop"] or (cop if baseline.needs_tower else None)
        if wheel := baseline.wheel:
            heating.append(Heating("Q_heat", source, wheel.preheat_T + equipment.COIL_APPROACH))
        else:
            way = baseline.reheat
            heating.append(Heating("Q_heat", source if way == "heat_source" else way, reheat_T))
        recovers = heating[0].source == "recovered"
        chilling.append(Chilling("Q_cool", "below the coil", cop, kind, case["supply_T"] * recovers))
    if "heat_to_T" in case.given:
        heating.append(Heating("Q_heating", source, reheat_T))
    return Sources(heating, chilling, on_tower)
