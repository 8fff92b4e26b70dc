"""The figures of a building's run, from EnergyPlus's own meters, output variables and tables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldfmu.core.jit import Array
from ldfmu.energyplus_host.bills import ModelBill, joined_bills, read_bills, request_bills
from ldfmu.energyplus_host.database import Database, request_tables
from ldfmu.energyplus_host.engine import severe_errors
from ldfmu.energyplus_host.humidistat import HUMID, SCHEDULE, Limit
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.names import (
    COOLING_SIDE,
    DESICCANT,
    EXTRA_FLOWS,
    FLOWS,
    HOT_SIDE,
    METERS,
    YARDSTICK,
    YARDSTICK_FLOWS,
    Names,
)
from ldfmu.energyplus_host.periods import Calendar
from ldfmu.energyplus_host.survey import COIL_REPORT, cooling_coils
from ldfmu.units.definitions import HOUR, KWH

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
_TEMPERATURE = "Zone Air Temperature"
# EnergyPlus's own equipment holds a zone at its humidistat's set point, so rounding alone would pass that.
OWN_LIMIT_SLACK = 0.5  # points of relative humidity
# The keys of summary.json for the flows round a unit, with their units.
_EXTRA_KEYS = {
    "Q_precool": ("precool_kWh", KWH),
    "Q_heating": ("heating_kWh", KWH),
    "evaporated": ("evaporated_water_kg", 1.0),
    "P_air_way": ("air_way_electricity_kWh", KWH),
}
_PERFORMANCE = "AnnualBuildingUtilityPerformanceSummary"


def request_results(model: Model, limits: Mapping[str, Limit]) -> None:
    """Have the model report what `read_run` needs. `limits` are those on the humidity of each zone served."""
    zones = list(limits)
    request_bills(model)
    model.report(SCHEDULE, [limit for limit in limits.values() if isinstance(limit, str)], "Hourly")
    model.report(_TEMPERATURE, zones, "Hourly")
    request_tables(model, COIL_REPORT, _PERFORMANCE, "EconomicResultSummary", "TariffReport")
    model.report(_HUMIDITY, zones, "Hourly")
    if model.all("People"):
        model.report(_PEOPLE, zones, "Hourly")
    model.append("Output:Meter:MeterFileOnly, *, RunPeriod;\nOutput:Meter:MeterFileOnly, *:Facility, Hourly;")


@dataclass(frozen=True)
class Run:
    """One run of the whole building, over its run periods."""

    totals: dict[str, float]  # meters and summed variables, in SI units
    keyed: dict[tuple[str, bytes], float]  # the summed variables, by name and folded key
    humidity: dict[str, Array]  # % in each hour, by zone served
    limit: dict[str, Array]  # on that
    slack: dict[str, float]  # by which a limit may be passed
    temperature: dict[str, Array]  # degC
    occupied: dict[str, NDArray[np.bool_]]  # whether anybody is there
    rates: dict[str, Array]  # W, or m3/s of "Water", in each hour, by the resources that are metered
    calendar: Calendar
    bills: list[ModelBill]
    coil_capacity: float  # W, of all the building's cooling coils
    unmet_cooling_hours: float  # occupied ones, in any zone of the building
    severe_errors: list[str]

    def energy(self, meter: str, resources: Sequence[str] = RESOURCES) -> float:
        """Return the energy [kWh] on a meter such as "Cooling:{}", over the resources."""
        return sum(self.totals.get(meter.format(resource), 0.0) for resource in resources) / KWH

    def humid_hours(self, limit: float | None = None, *, occupied: bool) -> tuple[int, dict[str, int]]:
        """Return the hours in which any zone served is above a limit, or its own, and those of each zone."""
        humid = {
            zone: (rh > (limit or self.limit[zone] + self.slack[zone]))
            & (self.occupied[zone] if occupied else True)
            for zone, rh in self.humidity.items()
        }
        return int(np.any(list(humid.values()), axis=0).sum()), {
            zone: int(h.sum()) for zone, h in humid.items()
        }

    @property
    def occupied_hours(self) -> int:
        return int(np.any(list(self.occupied.values()), axis=0).sum())


def read_run(
    folder: Path, zones: Iterable[str], limits: Mapping[str, Limit] | None = None, years: int | None = 1
) -> Run:
    """Return the results in a folder. See `request_results` for `limits`, and `read_bills` for `years`."""
    limits = {zone: (limits or {}).get(zone, HUMID) for zone in zones}
    with Database(folder) as database:
        names = _HUMIDITY, _PEOPLE, _TEMPERATURE, SCHEDULE
        humidity, people, temperature, schedules = (database.series(name, "Hourly") for name in names)
        totals, calendar = database.totals(), database.calendar()
        nothing = np.zeros(len(calendar.month))
        metered = [
            name for name in (*RESOURCES, "Water") if f"{name}:Facility" in totals or name == "Electricity"
        ]
        coils = cooling_coils(database)
        comfort = database.table(_PERFORMANCE, "Comfort and Setpoint Not Met Summary")
        return Run(
            totals=totals,
            keyed=database.keyed_totals(),
            humidity={zone: humidity[fold(zone)] for zone in limits},
            limit={
                zone: schedules[fold(limit)] if isinstance(limit, str) else nothing + limit
                for zone, limit in limits.items()
            },
            slack={zone: OWN_LIMIT_SLACK * isinstance(limit, str) for zone, limit in limits.items()},
            temperature={zone: temperature[fold(zone)] for zone in limits},
            occupied={zone: people.get(fold(zone), nothing) > 0.0 for zone in limits},
            rates={name: nothing + database.hourly_meter(f"{name}:Facility") / HOUR for name in metered},
            calendar=calendar,
            bills=read_bills(database, folder, years),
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


def joined(runs: Sequence[Run]) -> Run:
    """Return the runs of a model's run periods, one after another, as one run."""
    first = runs[0]

    def summed(field: str) -> Any:
        return {key: sum(getattr(run, field)[key] for run in runs) for key in getattr(first, field)}

    def chained(field: str) -> Any:
        return {
            key: np.concatenate([getattr(run, field)[key] for run in runs]) for key in getattr(first, field)
        }

    return replace(
        first,
        **{field: summed(field) for field in ("totals", "keyed")},
        **{field: chained(field) for field in ("humidity", "limit", "temperature", "occupied", "rates")},
        calendar=Calendar(*np.hstack([run.calendar for run in runs])),
        bills=joined_bills([run.bills for run in runs], [run.calendar.month for run in runs]),
        unmet_cooling_hours=sum(run.unmet_cooling_hours for run in runs),
        severe_errors=max((run.severe_errors for run in runs), key=len),
    )


def without_units(run: Run) -> dict[str, Any]:
    """Return the building's own energy: what the units put on the meters is taken out again."""
    own = {"Cooling": 0.0, "Heating": 0.0, "HeatRejection": 0.0, "Electricity": 0.0}
    for meter in METERS.values():
        output = re.compile(rf"(?:{DESICCANT}|{YARDSTICK})(?: \d+)? {meter.label}")
        amount = sum(total for name, total in run.totals.items() if output.fullmatch(name)) / KWH
        own[meter.end_use] += amount
        own["Electricity"] += amount * (meter.resource == "Electricity")
    hours, by_zone = run.humid_hours(HUMID, occupied=False)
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
    """Return the totals of a unit, or of the baseline in its place, from the folder of a run."""
    with Database(folder) as database:
        return unit_totals(database.totals(), Names(number, kind))


def unit_totals(totals: Mapping[str, float], names: Names) -> dict[str, float]:
    """Return a unit's totals, with those of the parts round it and of a water loop's nodes, if it has any."""
    flows = FLOWS if names.kind == DESICCANT else YARDSTICK_FLOWS
    total = {name: totals[flow.amount(names)] for name, flow in flows.items()}
    sides = [side for side in (HOT_SIDE, COOLING_SIDE) if side.delivered(names) in totals]
    extras = {key: (EXTRA_FLOWS[name].amount(names), unit) for name, (key, unit) in _EXTRA_KEYS.items()}
    return {
        "water_removed_kg": total["water_removed"],
        "air_water_loss_kg": totals[names.air_loss],
        "regeneration_heat_kWh": total["Q_heat"] / KWH,
        "cooling_kWh": total["Q_cool"] / KWH,
        "electricity_kWh": total["P_electric"] / KWH,
        **{f"{side.port}_kWh": totals[side.delivered(names)] / KWH for side in sides},
        **{key: totals[name] / unit for key, (name, unit) in extras.items() if name in totals},
    }


def hourly_series(
    folders: Sequence[Path], variable: str, key: str = "EMS", frequency: str = "Hourly"
) -> Array:
    """Return an output variable through the runs in these folders. It is empty if they do not report it."""
    parts = []
    for folder in folders:
        with Database(folder) as database:
            parts.append(database.series(variable, frequency).get(fold(key), np.zeros(0)))
    return np.concatenate(parts)


def unit_rates(folders: Sequence[Path], names: Names) -> dict[str, Array]:
    """Return the hourly means [W] of a unit and the parts round it, by the keys of their flows."""
    flows = (FLOWS if names.kind == DESICCANT else YARDSTICK_FLOWS) | EXTRA_FLOWS
    rates = {
        name: hourly_series(folders, flow.rate(names))
        for name, flow in flows.items()
        if flow.summed == "Energy"
    }
    return {name: rate if len(rate) else 0.0 * rates["Q_heat"] for name, rate in rates.items()}
