"""What every baseline is given, and what it must answer. It knows nothing of the machine that it rivals."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.economics.equipment import COIL_APPROACH, WATER_COOLED
from ldfmu.economics.ledger import Settings, peak_kW
from ldfmu.economics.plant import Account, Duties, wet_coil_penalty
from ldfmu.parts import coil
from ldfmu.parts.evaporative_cooler import Cooling
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.shown import Units
from ldfmu.variables.table import Table
from ldfmu.weather.records import Mask

Columns = Mapping[str, Array]  # of hourly.csv; a baseline's own are named without "yardstick_"

_NO_EQUIPMENT = 1e-3  # of a plant's peak power: a load so small is left by rounding, and nobody buys for it


class Task(NamedTuple):
    """The air to be treated in each record, in SI units. A recovery wheel has already done its part."""

    inlet_T: Array
    inlet_w: Array
    flow: Array  # while it flows
    supply_T: Array
    supply_w: Array
    outdoor_T: Array
    p: Array
    running: Array | float = 1.0  # the share of the record in which it flows
    volume_flow: Array | float = 0.0  # mean, through the fan
    wheel_power: Array | float = 0.0  # mean, of the fans for the wheel
    heat_available: Array | float = math.inf
    dp_share: Array | float = 1.0  # of a coil's pressure drop at the design air flow
    hot_water_T: Array | float = 0.0  # 0 if the machine takes none
    exhaust_T: Array | float = 0.0  # of the building's exhaust, as it leaves the recovery wheel
    exhaust_flow: Array | float = 0.0  # while it flows


class Rating(NamedTuple):
    """One row of a design-point schedule, to be shown as `Units.text(kind, value)`."""

    part: str  # as "Cooling coil"
    quantity: str  # as "Peak load"
    kind: str  # of units/shown.py; "cooling" is a power that inch-pound units give in tons
    value: float  # in SI units


class Wheel(NamedTuple):
    """A baseline's heated desiccant wheel, in SI units, as a host with a wheel of its own must know it."""

    velocity: float  # of standard air at its face, at the design flow
    dp: float  # of each side
    rotor_power: float
    preheat_T: float  # of the regeneration air, after the heat source
    regeneration_T: float  # and after its own heater
    heater: str  # "fuel" or "electricity"
    cost: dict[str, float]  # installed, by item


def case_keys(group: str, variables: Table) -> Table:
    """Return a baseline's own variables as keys of a case, which a case file lists under `group`."""
    return {
        name: dataclasses.replace(variable, name=name, causality="parameter", group=group)
        for name, variable in variables.items()
    }


def source_ratings(account: Account) -> list[Rating]:
    """Return the size of the chiller, the tower and the heat source that serve a plant."""
    loads = account.loads
    rows = [
        Rating("Chiller", "Peak load", "cooling", float(loads.chiller.max())),
        Rating("Cooling tower", "Peak heat rejected", "power", float(loads.tower.max())),
        Rating("Heat source", "Peak load", "power", float(loads.heat_source.max())),
        Rating("Whole plant", "Peak electric power", "electric_power", float(account.ledger.power.max())),
    ]
    return [row for row in rows if row.value > _NO_EQUIPMENT * rows[-1].value]


class Baseline(ABC):
    """An ordinary plant, sized for a task. Its class joins the others in baselines/registry.py."""

    name: ClassVar[str]  # in the case key `baselines`
    title: ClassVar[str]  # for tables
    words: ClassVar[str]  # as in "it costs more than ..."
    noun: ClassVar[str]  # as in "... would frost"
    explanation: ClassVar[str]  # for the report
    reheater: ClassVar[str] = "Reheat coil"  # its name in the schedule
    settings: ClassVar[tuple[str, ...]] = ()  # the keys of case/settings.py that serve it alone
    parameters: ClassVar[Table] = {}  # the keys that it adds to a case whose machine lacks them
    needs_water_plant: ClassVar[bool] = True  # a chiller and a heat source
    needs_tower: ClassVar[bool] = True  # for that chiller
    in_energyplus: ClassVar[bool] = False  # whether `ldfmu energyplus` can model it
    has_wheel: ClassVar[bool] = False  # a desiccant one, after its coil

    def __init__(self, case: Settings, task: Task, cooling: Cooling | None = None) -> None:
        """`cooling` is what an evaporative cooler before it has done to the air of `task`, if it has one."""
        self.case, self.task, self.cooling = case, task, cooling
        self.wet = (task.flow > 0.0) & (task.inlet_w - task.supply_w > coil.MINIMUM_DRYING)

    @classmethod
    def borrowed_settings(cls, case: Settings) -> tuple[str, ...]:
        """Return the keys that it uses even where the case's heat source does not."""
        return ()

    @property
    @abstractmethod
    def columns(self) -> Columns:
        """Return coil_T_C, Q_cool_W and Q_reheat_W, with any columns of its own."""

    @abstractmethod
    def duties(self) -> Duties:
        """Return what it asks of its sources."""

    def installed_costs(self, cooling: Array, reheat: Array) -> dict[str, float]:
        """Return the cost of all but the sources and the wheel, for these loads [W] on its coils."""
        return {"coils": self.case["capital_coil"] * (peak_kW(cooling) + peak_kW(reheat))}

    @property
    def air_states(self) -> dict[str, coil.AirState]:
        """Return the air after each of its parts, in the order of the flow, by the part's name."""
        cold = coil.AirState(self.columns["coil_T_C"] + ZERO_CELSIUS, self.task.supply_w)
        return {"Cooling coil": cold, "Reheat coil": coil.AirState(self.task.supply_T, self.task.supply_w)}

    def schedule(self, account: Account) -> list[Rating]:
        """Return the size of each of its parts, then of its sources. A part that it does not need has no row.

        `account` is its own, from `Year.account_of`. Each load is the highest of the run, so they need not
        fall in one hour.
        """
        return [row for row in (*self.own_ratings(), *source_ratings(account)) if row.value > 0.0]

    def own_ratings(self) -> list[Rating]:
        """Return the rows of the schedule for all but its sources."""
        coldest = (
            self.columns["coil_T_C"][self.columns["Q_cool_W"] > 0.0].min(initial=math.inf) + ZERO_CELSIUS
        )
        cooling = float(self.columns["Q_cool_W"].max())
        return [
            Rating("Cooling coil", "Peak load", "cooling", cooling),
            *([Rating("Cooling coil", "Coldest leaving air", "T", float(coldest))] if cooling else []),
            Rating(self.reheater, "Peak load", "power", float(self.columns["Q_reheat_W"].max())),
        ]

    @property
    def reheat(self) -> str:
        """Return what reheats its air, as a choice of the key yardstick_reheat."""
        return "recovered"

    @property
    def wrap_around(self) -> float:
        """Return the effectiveness of an exchanger round its cooling coil, or 0."""
        return 0.0

    @property
    def wheel(self) -> Wheel | None:
        """Return its desiccant wheel, if it has one."""
        return None

    def input_ratio(self, task: Task) -> Array:
        """Return its electricity over its cooling in another task. Only one with no water plant is asked."""
        raise NotImplementedError

    def limits(self) -> dict[str, Mask]:
        """Return the records that it cannot serve, by the cause."""
        too_cold = self.columns["coil_T_C"] + ZERO_CELSIUS < coil.FROSTING_T
        return {f"{self.noun}'s coil would frost": too_cold & self.wet}

    def doubts(self, units: Units) -> dict[str, Mask]:
        """Return the records in which its figures may mislead, by the cause."""
        coldest_fitted = WATER_COOLED.chilled_range[0] + ZERO_CELSIUS
        cold = (self.chilled_T < coldest_fitted) & (self.columns["Q_cool_W"] > 0.0)
        if not cold.any():
            return {}
        coldest = float(self.chilled_T[cold].min())
        frost = ", and its coil's tubes may frost" if coldest < ZERO_CELSIUS else ""
        cause = (
            f"{self.noun} needs chilled water below {units.text('T', coldest_fitted)}, and as cold as "
            f"{units.text('T', coldest)}{frost}. That is beyond the chiller's curves and calls for glycol. "
            "The higher lift is costed, but not the glycol or the larger chiller, so its cost is too low"
        )
        return {cause: cold}

    @property
    def chilled_T(self) -> Array:
        """Return the temperature [K] of the chilled water that it needs, if it has a water plant."""
        return self.columns["coil_T_C"] + ZERO_CELSIUS - COIL_APPROACH

    def fan_power(self, more_dp: Array | float = 0.0) -> Array:
        """Return the mean power [W] of the fans for its coils, the wheel and a further drop [Pa]."""
        dp = self.case["yardstick_dp"] - wet_coil_penalty(self.case) * np.logical_not(self.wet) + more_dp
        return (
            self.task.volume_flow * dp * self.task.dp_share / self.case["fan_efficiency"]
            + self.task.wheel_power
        )
