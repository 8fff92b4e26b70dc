"""The figures of a building's run, from EnergyPlus's own meters, output variables and tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldfmu.core.jit import Array
from ldfmu.energyplus_host.database import Database, request_tables
from ldfmu.energyplus_host.engine import severe_errors
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.names import (
    COOLING_SIDE,
    DESICCANT,
    FLOWS,
    HOT_SIDE,
    METERS,
    YARDSTICK,
    YARDSTICK_FLOWS,
    Names,
)
from ldfmu.energyplus_host.survey import COIL_REPORT, cooling_coils
from ldfmu.units.definitions import HOUR, KWH
from ldfmu.weather.records import Integers

HUMID = 60.0  # % of relative humidity
COMBUSTION_FUELS = (
    "NaturalGas",
    "Gasoline",
    "Diesel",
    "Coal",
    "FuelOilNo1",
    "FuelOilNo2",
    "Propane",
    "OtherFuel1",
    "OtherFuel2",
)
RESOURCES = (
    "Electricity",
    *COMBUSTION_FUELS,
    "DistrictCooling",
    "DistrictHeatingWater",
    "DistrictHeatingSteam",
)
_HUMIDITY, _PEOPLE = "Zone Air Relative Humidity", "Zone People Occupant Count"
_PERFORMANCE = "AnnualBuildingUtilityPerformanceSummary"


def request_results(model: Model, zones: Sequence[str]) -> None:
    request_tables(model, COIL_REPORT, _PERFORMANCE, "EconomicResultSummary")
    model.report(_HUMIDITY, zones, "Hourly")
    if model.all("People"):
        model.report(_PEOPLE, zones, "Hourly")
    model.append("Output:Meter:MeterFileOnly, *, RunPeriod;\nOutput:Meter:MeterFileOnly, *:Facility, Hourly;")


@dataclass(frozen=True)
class Run:
    """One run of the whole building, over its run periods."""

    totals: dict[str, float]  # meters and summed variables, in SI units
    humidity: dict[str, Array]  # % in each hour, by zone served
    occupied: dict[str, NDArray[np.bool_]]  # whether anybody is there
    rates: dict[str, Array]  # W, or m3/s of "Water", in each hour, by the resources that are metered
    month: Integers
    tariffs: dict[str, float]  # the cost by each selected tariff's meter, in upper case
    coil_capacity: float  # W, of all the building's cooling coils
    unmet_cooling_hours: float  # occupied ones, in any zone of the building
    severe_errors: list[str]

    def energy(self, meter: str, resources: Sequence[str] = RESOURCES) -> float:
        """Return the energy [kWh] on a meter such as "Cooling:{}", over the resources."""
        return sum(self.totals.get(meter.format(resource), 0.0) for resource in resources) / KWH

    def humid_hours(self, *, occupied: bool) -> tuple[int, dict[str, int]]:
        """Return the hours in which any zone served is humid, and those of each zone."""
        humid = {
            zone: (rh > HUMID) & (self.occupied[zone] if occupied else True)
            for zone, rh in self.humidity.items()
        }
        return int(np.any(list(humid.values()), axis=0).sum()), {
            zone: int(h.sum()) for zone, h in humid.items()
        }

    @property
    def occupied_hours(self) -> int:
        return int(np.any(list(self.occupied.values()), axis=0).sum())


def read_run(folder: Path, zones: Sequence[str]) -> Run:
    with Database(folder) as database:
        humidity, people = (database.series(name, "Hourly") for name in (_HUMIDITY, _PEOPLE))
        totals = database.totals()
        metered = [
            name for name in (*RESOURCES, "Water") if f"{name}:Facility" in totals or name == "Electricity"
        ]
        meters = {name: database.hourly_meter(f"{name}:Facility") for name in metered}
        tariffs: dict[str, float] = {}
        for row in database.table("Economics Results Summary Report", "Tariff Summary").values():
            if row.get("Selected") == "Yes":
                cost = next(float(text) for column, text in row.items() if column.startswith("Annual Cost"))
                tariffs[row["Meter"].upper()] = tariffs.get(row["Meter"].upper(), 0.0) + cost
        coils = cooling_coils(database)
        comfort = database.table(_PERFORMANCE, "Comfort and Setpoint Not Met Summary")
        return Run(
            totals=totals,
            humidity={zone: humidity[fold(zone)] for zone in zones},
            occupied={zone: people.get(fold(zone), 0.0 * humidity[fold(zone)]) > 0.0 for zone in zones},
            rates={name: amounts / HOUR for name, (amounts, _) in meters.items()},
            month=meters["Electricity"][1].astype(np.int64),
            tariffs=tariffs,
            coil_capacity=sum(
                c.capacity
                for name, c in coils.items()
                if c.capacity > 0.0 and not name.endswith(b"SIZING MARKER")
            ),
            unmet_cooling_hours=float(
                comfort[fold("Time Setpoint Not Met During Occupied Cooling")]["Facility"]
            ),
            severe_errors=severe_errors(folder),
        )


def without_units(run: Run) -> dict[str, Any]:
    """Return the building's own energy: what the units put on the meters is taken out again."""
    own = {"Cooling": 0.0, "Heating": 0.0, "HeatRejection": 0.0, "Electricity": 0.0}
    for meter in METERS.values():
        output = re.compile(rf"(?:{DESICCANT}|{YARDSTICK})(?: \d+)? {meter.label}")
        amount = sum(total for name, total in run.totals.items() if output.fullmatch(name)) / KWH
        own[meter.end_use] += amount
        own["Electricity"] += amount * (meter.resource == "Electricity")
    hours, by_zone = run.humid_hours(occupied=False)
    return {
        "hours_above_60_rh": hours,
        "hours_above_60_rh_by_zone": by_zone,
        "cooling_kWh": run.energy("Cooling:{}") - own["Cooling"],
        "heating_kWh": run.energy("Heating:{}") - own["Heating"],
        "electricity_kWh": run.energy("{}:Facility", ["Electricity"]) - own["Electricity"],
        "energy_kWh": run.energy("{}:Facility") - own["Cooling"] - own["Heating"] - own["HeatRejection"],
        "severe_errors": len(run.severe_errors),
    }


def unit_results(folder: Path, number: int = 1, kind: str = DESICCANT) -> dict[str, float]:
    """Return a unit's totals, and with a water loop the heat that its nodes lose or gain."""
    names, flows = Names(number, kind), FLOWS if kind == DESICCANT else YARDSTICK_FLOWS
    with Database(folder) as database:
        totals = database.totals()
    total = {name: totals[flow.amount(names)] for name, flow in flows.items()}
    sides = [side for side in (HOT_SIDE, COOLING_SIDE) if side.delivered(names) in totals]
    return {
        "water_removed_kg": total["water_removed"],
        "air_water_loss_kg": totals[names.air_loss],
        "regeneration_heat_kWh": total["Q_heat"] / KWH,
        "cooling_kWh": total["Q_cool"] / KWH,
        "electricity_kWh": total["P_electric"] / KWH,
        **{f"{side.port}_kWh": totals[side.delivered(names)] / KWH for side in sides},
    }


def unit_rates(folder: Path, names: Names) -> dict[str, Array]:
    """Return a unit's hourly means, by the names of their columns in hourly.csv."""
    flows = FLOWS if names.kind == DESICCANT else YARDSTICK_FLOWS
    with Database(folder) as database:
        return {
            f"{name}_W": database.series(flows[name].rate(names), "Hourly")[b"EMS"]
            for name in ("Q_heat", "Q_cool", "P_electric")
        }
