"""The key `bill` of summary.json, and what may make a year's costs mislead."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.case.settings import MONTHS
from ldfmu.core.jit import Array
from ldfmu.economics.ledger import Ledger, quotation_key
from ldfmu.economics.tariff import Bill, Billing
from ldfmu.study.year import Year
from ldfmu.units.definitions import MINUTE
from ldfmu.units.shown import rounded


def bill_of(year: Year) -> dict[str, Any] | None:
    """Return the building's own bill and what each plant adds, by month and charge; None without a tariff.

    Several years are summed by the month of the calendar, as the running cost is that of the whole run.
    """
    if not (billing := year.desiccant.ledger.billing):
        return None
    tariff, alone = billing.tariff, year.desiccant.ledger.tariff_bills[0]
    of_month = billing.month == np.unique(billing.month)[:, None]

    def figures(charges: Mapping[str, Array], kWh: Array, bill: Bill) -> dict[str, Any]:
        by_month = {name: (of_month * charge).sum(axis=1) for name, charge in charges.items()}
        return {
            "total": float(np.sum(list(by_month.values()))),
            "by_month": np.sum(list(by_month.values()), axis=0).tolist(),
            "by_charge": {name: float(charge.sum()) for name, charge in by_month.items()},
            "by_charge_and_month": {name: charge.tolist() for name, charge in by_month.items()},
            "electricity_kWh": (of_month * kWh).sum(axis=1).tolist(),
            "meter_peak_kW": (of_month * bill.peak_kW).max(axis=1).tolist(),
        }

    def added(ledger: Ledger) -> dict[str, Any]:
        together = ledger.tariff_bills[1]
        return figures(ledger.added_charges, together.kWh - alone.kWh, together)

    return {
        "name": tariff.name,
        "utility": tariff.utility,
        "file": tariff.file_name,
        "months": [MONTHS[month - 1] for month in np.unique(billing.month)],
        "building": figures(alone.charges, alone.kWh, alone),
        "added": {name: added(ledger) for name, ledger in ledgers_of(year).items()},
    }


def ledgers_of(year: Year) -> dict[str, Ledger]:
    return {name: each.ledger for name, each in {"desiccant": year.desiccant, **year.accounts}.items()}


def cost_cautions(case: Case, ledgers: Mapping[str, Ledger], chosen: Collection[str]) -> list[str]:
    """Return the cautions on the tariff and the quotations. `chosen` has the keys that sizing filled in.

    `ledgers` go by "desiccant" and the baselines' names.
    """
    billing = ledgers["desiccant"].billing
    found = []
    if "installed_cost" in case.given and not set(chosen).isdisjoint(case.sized_keys):
        found.append(
            "installed_cost is taken as the price of a unit of the sizes that ldfmu chose. "
            "If the quoted unit has others, give them in the case."
        )
    found += _unlike_its_estimate(case, ledgers)
    if billing:
        bills = [ledger.tariff_bills[1] for ledger in ledgers.values()]
        found += [
            *billing.tariff.notes,
            *_assumed(ledgers["desiccant"], billing),
            *_outside_its_range(billing, bills),
        ]
        found += dict.fromkeys(_doubtful_tiers(billing, bills))
    return found


def _unlike_its_estimate(case: Case, ledgers: Mapping[str, Ledger]) -> Iterator[str]:
    """Yield each quotation that is so far from its estimate as to put the other estimates in doubt."""
    for name, ledger in ledgers.items() if any(each.quotation is None for each in ledgers.values()) else ():
        estimate = sum(ledger.installed.values())
        if ledger.quotation and abs(ledger.quotation - estimate) > case["price_uncertainty"] * estimate > 0.0:
            yield (
                f"{quotation_key(name)} is {ledger.quotation / estimate:.2g} times ldfmu's estimate of "
                f"{rounded(estimate)} {case.chosen('currency')}. The estimates for the plants that have no "
                "quotation may be as far off, which is more than the range allows for."
            )


def _assumed(ledger: Ledger, billing: Billing) -> Iterator[str]:
    """Yield what had to be assumed, since neither the case nor the tariff's record says it."""
    tariff, currency = billing.tariff, ledger.case.chosen("currency")
    has = {
        "demand charges": tariff.bills_demand,
        "tiers": any(len(tiers) > 1 for tiers in tariff.energy.periods),
        "a minimum charge": any(tariff.minimum),
    }
    if any(has.values()) and not (ledger.whole_meter or ledger.building.any()):
        yield (
            f"The tariff has {' and '.join(name for name in has if has[name])}, so what a plant adds depends "
            "on the building's load. building_electricity is 0, so the plant is billed as alone on its meter."
        )
    elif tariff.bills_demand and not (ledger.whole_meter or np.ptp(ledger.building)):
        yield (
            "building_electricity is constant, so each plant's own peak counts in full towards the demand. "
            "Give the building's load in profiles to have the peaks fall as they do."
        )
    if tariff.country != "USA" and (tariff.country or currency != "USD"):
        yield f"The tariff's record names no currency, so its amounts are taken to be in {currency}."
    if tariff.bills_demand and 0.0 < tariff.window < ledger.interval:
        yield (
            f"The tariff measures demand over {tariff.window / MINUTE:g} minutes, but the records last "
            f"{ledger.interval / MINUTE:g}, so the real peaks and their charges may be higher."
        )
    if tariff.ratchet.share and not tariff.time_of_use_demand.is_free:
        on = (
            "each time-of-use period's own peak"
            if tariff.monthly_demand.is_free
            else "the monthly demand alone"
        )
        yield f"The tariff's record does not say which demand its ratchet holds up. It is applied to {on}."
    if tariff.ratchet.share and ledger.years < 1.0:
        yield "The weather covers less than a year, so the tariff's ratchet lacks the earlier peaks."
    if tariff.bills_demand and billing.share.min() < 0.9:
        yield "The weather covers only part of a month, whose demand is charged as for a whole month."


def _outside_its_range(billing: Billing, bills: list[Bill]) -> Iterator[str]:
    """Yield where the highest month, with any of the plants, is not one for which the tariff is offered."""
    for what, unit, (low, high), highest in (
        ("demand", "kW", billing.tariff.for_kW, [bill.peak_kW.max() for bill in bills]),
        ("month's energy", "kWh", billing.tariff.for_kWh, [(b.kWh / billing.share).max() for b in bills]),
    ):
        for outside, bound, value in (
            (min(highest) < low, f"at least {low:,.10g}", min(highest)),
            (max(highest) > high, f"at most {high:,.10g}", max(highest)),
        ):
            if outside:
                yield (
                    f"The tariff is for a {what} of {bound} {unit}, but with one of the plants the meter's "
                    f"highest is {rounded(value)} {unit}. Check building_electricity and the tariff."
                )


def _doubtful_tiers(billing: Billing, bills: list[Bill]) -> Iterator[str]:
    """Yield where a load reaches a part of the tiers that the record leaves open."""
    tariff = billing.tariff
    beyond = "The load passes the limit of the tariff's last tier, whose rate is taken to go on."
    for bill, (period, tiers) in itertools.product(bills, enumerate(tariff.energy.periods)):
        if not (limits := billing.energy_limits(tiers, bill.billed_kW)):
            continue
        kWh = bill.kWh * [period in tariff.energy.in_month(month - 1) for month in billing.month]
        if len(limits) == len(tiers) and (kWh > limits[-1]).any():
            yield beyond
        for number, (before, limit) in enumerate(itertools.pairwise(limits), start=2):
            if ((limit < before) & (kWh > limit)).any():
                yield (
                    f"Tier {number} of the tariff's energy ends below tier {number - 1}, and is taken as "
                    "empty in such months. Check the limits and their units against the utility's sheet."
                )
    peak = max(bill.billed_kW.max() for bill in bills)
    if any(
        tiers[-1].limit < peak
        for tiers in (*tariff.monthly_demand.periods, *tariff.time_of_use_demand.periods)
    ):
        yield beyond
