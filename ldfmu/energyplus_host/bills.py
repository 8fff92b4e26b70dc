"""The model's own tariffs: which of them count, and how each kWh and kW comes to be priced once."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ldfmu.case.settings import MONTHS
from ldfmu.core.jit import Array
from ldfmu.energyplus_host.database import Database
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.periods import times_through
from ldfmu.units.definitions import HOUR, KWH
from ldfmu.weather.records import Integers

_TARIFF = "UtilityCost:Tariff"
_BTU, _FOOT, _GALLON = 1055.05585262, 0.3048, 0.003785411784  # J, m and m3
# What a tariff counts in, as J or m3. EnergyPlus takes a cubic foot of gas for 1000 Btu.
_JOULES = {b"KWH": KWH, b"MJ": 1e6, b"KBTU": 1e3 * _BTU, b"THERM": 1e5 * _BTU, b"MMBTU": 1e6 * _BTU}
_OF_GAS = {b"CCF": 1e5 * _BTU, b"MCF": 1e6 * _BTU, b"M3": 1e3 * _BTU / _FOOT**3}
_CUBIC_METRES = {b"M3": 1.0, b"CCF": 100.0 * _FOOT**3, b"GAL": _GALLON, b"KGAL": 1e3 * _GALLON}
_METER = re.compile(rb"For Meter=(.*) \[\w*\](?:, ResourceType=(\w+))?.*\n((?:  .*\n)*)")


class ModelBill(NamedTuple):
    """What the selected tariffs on one meter charge, over all run periods."""

    meter: str  # in upper case
    resource: str  # likewise
    cost: float
    by_month: Array  # EnergyPlus bills a tariff's fixed charges in all twelve, whichever of them it ran
    part: Array | None = None  # W, or m3/s, in each hour, if the meter holds only a part of its resource
    members: frozenset[bytes] = frozenset()  # the variables on such a meter


def request_bills(model: Model) -> None:
    """Have the model report what `read_bills` needs.

    EnergyPlus bills twelve months however long it runs, so a run of several years gets tariffs that count
    the energy of the mean year.
    """
    years = times_through(model) or 1
    for tariff in model.all(_TARIFF):
        meter = str(tariff.output_meter_name)
        if not fold(meter).endswith(b":FACILITY"):
            model.append(f"Output:Meter:MeterFileOnly, {meter}, Hourly;")
        if years > 1:
            choice = fold(tariff.conversion_factor_choice)
            if choice != b"USERDEFINED":
                is_water = re.search(rb"(^|:)(MAINS)?WATER(:|$)", fold(meter))
                units, usual = (_CUBIC_METRES, 1.0) if is_water else (_JOULES | _OF_GAS, KWH)
                tariff.conversion_factor_choice = "UserDefined"
                tariff.energy_conversion_factor = 1.0 / units.get(choice, usual)
                tariff.demand_conversion_factor = HOUR * tariff.energy_conversion_factor
            tariff.energy_conversion_factor = (tariff.energy_conversion_factor or 0.0) / years
    for files in model.all("OutputControl:Files"):
        files.output_mtd = "Yes"


def tariff_notes(model: Model) -> Iterator[str]:
    """Yield what the length of the run does to the model's tariffs."""
    if not model.all(_TARIFF) or (years := times_through(model)) == 1:
        return
    if years:
        yield (
            f"EnergyPlus bills only twelve months, so the model's tariffs price the mean of the {years} "
            "years, with each month's highest demand in any of them. Its own tables show that year."
        )
    else:
        yield (
            "The run periods pass through some dates more often than others, and EnergyPlus would bill their "
            "demand only once. So the case's prices stand in for the model's tariffs."
        )


def read_bills(database: Database, folder: Path, years: int | None) -> list[ModelBill]:
    """Return the bills of a run. `years` is `times_through` of its model."""
    costs: defaultdict[str, Array] = defaultdict(lambda: np.zeros(13))  # in all, and then by month
    for name, row in database.table("Economics Results Summary Report", "Tariff Summary").items():
        if years and row.get("Selected") == "Yes":
            cost = next(float(text) for column, text in row.items() if column.startswith("Annual Cost"))
            categories = database.table("Tariff Report", "Categories", of=name)
            months = next(row for category, row in categories.items() if category.startswith(b"TOTAL"))
            costs[row["Meter"].upper()] += years * np.array([cost, *(float(months[m[:3]]) for m in MONTHS)])
    bills = []
    for meter, amounts in costs.items():
        billed = float(amounts[0]), amounts[1:]
        if meter.endswith(":FACILITY"):
            bills.append(ModelBill(meter, meter.removesuffix(":FACILITY"), *billed))
            continue
        details = (folder / "eplusout.mtd").read_bytes().replace(b"\r", b"")
        found = next((each for each in _METER.finditer(details) if fold(each[1]) == fold(meter)), None)
        resource, members = (fold(found[2]).decode(), found[3].splitlines()) if found else (meter, [])
        bills.append(
            ModelBill(meter, resource, *billed, database.hourly_meter(meter) / HOUR, frozenset(members))
        )
    return bills


def joined_bills(bills: Sequence[list[ModelBill]], months: Sequence[Integers]) -> list[ModelBill]:
    """Return as one the bills of several runs, each with the month of its hours.

    As in one run through all their periods, a month in which none of them ran is billed once.
    """
    ran = [np.isin(np.arange(1, 13), each) for each in months]
    joined = []
    for meter, first in {bill.meter: bill for of_run in bills for bill in of_run}.items():
        own = [next((bill for bill in of_run if bill.meter == meter), None) for of_run in bills]
        idle = sum(bill.by_month[~mask].sum() for bill, mask in zip(own, ran, strict=True) if bill)
        cost = sum(bill.cost for bill in own if bill) + float(
            first.by_month[~np.any(ran, axis=0)].sum() - idle
        )
        parts = [
            bill.part if bill and bill.part is not None else 0.0 * hours
            for bill, hours in zip(own, months, strict=True)
        ]
        joined.append(first._replace(cost=cost, part=None if first.part is None else np.concatenate(parts)))
    return joined


def counted_once(bills: list[ModelBill], names: Mapping[str, str]) -> tuple[list[ModelBill], list[str]]:
    """Return the bills of which no two price the same energy, and the meters of the others.

    The larger meter counts. `names` gives one name to the resources that are the same, such as electricity
    and purchased electricity.
    """

    def resource(bill: ModelBill) -> str:
        return names.get(bill.resource, bill.resource)

    kept = [bill for bill in bills if bill.part is None]
    left_out = []
    for bill in sorted(
        (bill for bill in bills if bill.part is not None), key=lambda bill: -len(bill.members)
    ):
        alike = (other for other in kept if resource(other) == resource(bill))
        if any(other.part is None or other.members & bill.members for other in alike):
            left_out.append(bill.meter)
        else:
            kept.append(bill)
    return kept, left_out
