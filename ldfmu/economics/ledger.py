"""The ledger: what a plant buys in each record and what it costs to install, and the pricing of both.

Every machine and baseline fills one, in an annual run and in EnergyPlus alike.
"""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.economics.tariff import DEMAND_CHARGES, Bill, Billing, Tariff
from ldfmu.units.definitions import HOUR, KWH
from ldfmu.weather import Weather
from ldfmu.weather.records import Integers

YEAR = 8760.0  # h
CARRIERS = ("fuel", "district_heat", "waste_heat")  # of heat
QUOTED = "the quotations"  # the one part of a cost that is certain
# The prices that are uncertain, each independently of the others.
_MACHINE_COST = "the installed cost of the desiccant machine"
_RUNNING_PRICES = {"electricity": "the price of electricity", "water": "the price of water"}
_RUNNING_PRICES |= dict.fromkeys(CARRIERS, "the price of heat")
# Ordinary equipment has one price, whichever plant it stands in.
_ORDINARY = ["coils", "wrap_around", "chiller", "tower", "heat_source", "electric_reheater"]
_ORDINARY += ["compressor", "outdoor_coil", "exhaust_recovery", "regeneration_heater", "evaporative_cooler"]
_INSTALLED_PRICES = dict.fromkeys(_ORDINARY, "the installed cost of both plants' ordinary equipment")
_INSTALLED_PRICES["solar"] = "the installed cost of the solar collector"
_INSTALLED_PRICES["desiccant_wheel"] = "the installed cost of the solid wheel"
_INSTALLED_PRICES["quotation"] = QUOTED


class Settings(Mapping[str, Any]):
    """The values of a case in SI units, by key. This is what the costs know of `case.reading.Case`."""

    given: dict[str, float]
    tariff: Tariff | None = None

    @abstractmethod
    def chosen(self, key: str) -> str:
        """Return the name of the choice that a key holds."""


class Meter(NamedTuple):
    carrier: str  # whose price and CO2 apply: "electricity", "water" or one of CARRIERS
    rate: Array  # W, or m3/s of water, in each record
    share: float = 1.0  # of the carrier in one unit of what is metered, as for district cooling


@dataclass(frozen=True)
class Ledger:
    case: Settings  # with the prices
    interval: float  # s, of a record
    month: Integers  # of each record
    meters: Mapping[str, Meter]  # with "water", and "electricity", on which demand is billed
    installed: Mapping[str, float]  # estimated cost, by item
    bills: Mapping[str, float] = field(default_factory=dict)  # by meter, in place of the case's prices
    quotation: float | None = None  # in place of all the estimates
    profile: Mapping[str, Array] = field(default_factory=dict)  # by key, in place of the case's constants
    billing: Billing | None = None  # of the case's tariff, in place of its prices of electricity and demand
    owed: Mapping[str, float] = field(default_factory=dict)  # kWh by meter, that would refill a store
    whole_meter: bool = False  # whether the meters hold the building too, so that all of a bill counts
    spared: Mapping[str, float] = field(
        default_factory=dict
    )  # installed cost, by item, of the building's own

    @property
    def power(self) -> Array:
        """Return the electric power [W] in each record."""
        return self.meters["electricity"].rate

    @property
    def years(self) -> float:
        return years_in(len(self.month) * self.interval / HOUR)

    def amount(self, name: str) -> float:
        """Return a meter's total in kWh, or in m3 for water. It is 0 if the plant has no such meter."""
        if not (meter := self.meters.get(name)):
            return 0.0
        return float(meter.rate.sum()) * self.interval / (1.0 if meter.carrier == "water" else KWH)

    def weighted(self, name: str, factor: str) -> float:
        """Return a meter's total at its carrier's `factor`, which is "price" or "co2", record by record."""
        meter = self.meters[name]
        if (series := self.profile.get(key := f"{factor}_{meter.carrier}")) is None:
            return float(self.amount(name) * meter.share * self.case[key])
        total = float((meter.rate * series).sum()) * self.interval * meter.share
        return total / (1.0 if meter.carrier == "water" else KWH)

    @cached_property
    def building(self) -> Array:
        """Return the electric power [W] in each record of all else that is on the plant's meter."""
        load = self.profile.get("building_electricity", self.case["building_electricity"])
        return np.zeros_like(self.power) + load

    @cached_property
    def tariff_bills(self) -> tuple[Bill, Bill]:
        """Return the tariff's bill for the building alone, and for the building with the plant."""
        assert self.billing
        return self.billing.bill(self.building), self.billing.bill(self.building + self.power)

    @cached_property
    def added_charges(self) -> dict[str, Array]:
        """Return what the plant adds to each charge of the tariff, in each billing month."""
        alone, together = self.tariff_bills
        if self.whole_meter:
            return together.charges
        return {name: together.charges[name] - charge for name, charge in alone.charges.items()}

    def _added_demand_charge(self) -> float:
        """Return what the plant adds to the charge on each month's peak, at price_demand."""
        if not (price := self.case["price_demand"]):
            return 0.0
        loads = self.building + self.power, self.building
        together, alone = (billed_demand(load, self.month, self.years) for load in loads)
        return float((together - alone) * price)

    @cached_property
    def running_costs(self) -> dict[str, float]:
        """Return what the whole run adds to the building's bills, by meter and for "demand"."""
        costs = {name: self.weighted(name, "price") for name in self.meters}
        if self.billing:
            added = {name: float(charge.sum()) for name, charge in self.added_charges.items()}
            costs["demand"] = sum(added.pop(name) for name in DEMAND_CHARGES)
            costs["electricity"] = sum(added.values())
        elif "electricity" not in self.bills:
            costs["demand"] = self._added_demand_charge()
        if "demand" in costs:
            costs["water"] = costs.pop("water")  # the reports list it last
        for name, kWh in self.owed.items():  # at the mean price that was paid
            paid = self.amount(name)
            costs["recharge"] = kWh * (costs[name] / paid if paid > 0.0 else self.case[f"price_{name}"])
        return costs | dict(self.bills)

    @property
    def capital_costs(self) -> dict[str, float]:
        """Return the installed cost by item. A quotation is one item, and what is spared comes off."""
        costs = dict(self.installed) if self.quotation is None else {"quotation": self.quotation}
        return costs | {item: costs.get(item, 0.0) - cost for item, cost in self.spared.items()}

    @cached_property
    def totals(self) -> dict[str, float]:
        """Return the run's CO2 and costs, as keys of summary.json."""
        running, capital = sum(self.running_costs.values()), sum(self.capital_costs.values())
        emitting = [name for name, meter in self.meters.items() if meter.carrier != "water"]
        return {
            "co2_kg": sum(self.weighted(name, "co2") for name in emitting),
            "running_cost": running,
            "capital_cost": capital,
            "annual_cost": running / self.years + capital * yearly_share(self.case),
        }

    def annual_cost_by_price(self) -> dict[str, float]:
        """Return the parts of the annual cost, by the uncertain price that sets each, or else as QUOTED."""
        carriers = {"demand": "electricity"} | {name: meter.carrier for name, meter in self.meters.items()}
        carriers["recharge"] = next(iter(self.owed), "fuel")
        parts: defaultdict[str, float] = defaultdict(float)
        for name, cost in self.running_costs.items():
            parts[_RUNNING_PRICES[carriers.get(name, "fuel")]] += cost / self.years
        for item, cost in self.capital_costs.items():
            parts[_INSTALLED_PRICES.get(item, _MACHINE_COST)] += cost * yearly_share(self.case)
        return parts


def quotation_key(plant: str) -> str:
    """Return the case key that quotes the installed cost of "desiccant", or of a baseline by its name."""
    return "installed_cost" if plant == "desiccant" else f"{plant}_installed_cost"


def peak_kW(rate: Array) -> float:
    """Return the highest value [kW] of a series in W."""
    return float(rate.max()) / 1e3


def billed_demand(power: Array, month: Integers, years: float) -> float:
    """Return the sum [kW] of each month's highest power [W].

    Whole years that begin within a month end within the same one, and its two parts are billed once.
    """
    peaks = np.maximum.reduceat(power, np.flatnonzero(np.diff(month, prepend=0))) / 1e3
    twice = min(peaks[0], peaks[-1]) if len(peaks) > 12 * years >= 12 and years.is_integer() else 0.0
    return float(peaks.sum() - twice)


def years_of(weather: Weather) -> float:
    return years_in(len(weather.time) * weather.interval / HOUR)


def years_in(hours: float) -> float:
    """Return the length of a run in years. Leap days do not count as part of another year."""
    years = hours / YEAR
    return float(round(years)) if abs(years - round(years)) < 0.003 * round(years) else years


def yearly_share(case: Settings) -> float:
    """Return the maintenance, and the annuity that repays an installed cost of 1 over the lifetime."""
    rate, years = case["discount_rate"], case["lifetime"]
    annuity = rate / (1.0 - (1.0 + rate) ** -years) if rate > 1e-9 else 1.0 / years
    return case["maintenance_share"] + annuity
