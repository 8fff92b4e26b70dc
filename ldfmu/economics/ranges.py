"""How sure the sizes and the verdict are: their ranges over the transfer coefficients and the prices."""

import contextlib
import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ldfmu.case.reading import Case
from ldfmu.economics import costs
from ldfmu.economics.fitness import fitness_of
from ldfmu.errors import InputError, SimulationError
from ldfmu.machine.duty import Values
from ldfmu.machine.specification import Specification
from ldfmu.study import results
from ldfmu.study.sizing import size
from ldfmu.study.year import Year, year_of
from ldfmu.units.definitions import HOUR, KWH

Figures = Mapping[str, Any]  # of one plant, as in summary.json
TRANSFER, MACHINE, PLANT = (
    "the transfer coefficients",
    "the installed cost of the desiccant machine",
    "the installed cost of the ordinary plant",
)
ELECTRICITY, HEAT, WATER = "the price of electricity", "the price of heat", "the price of water"
_RUNNING = {"electricity": ELECTRICITY, "demand": ELECTRICITY, "water": WATER}
_INSTALLED = dict.fromkeys(("coils", "wrap_around", "chiller", "tower", "heat_source"), PLANT)
_INSTALLED |= dict.fromkeys(("compressor", "outdoor_coil", "exhaust_recovery", "electric_reheater"), PLANT)
_INSTALLED["solar"] = "the installed cost of the solar collector"
# The most that any rig of docs/validation.md needs of the default correlation. None needs less than 1.
RIGS_HIGHEST_FACTOR = 7.4
_OF_THE_DEFAULT = ("_model", "_mass_transfer", "_transfer_factor", "_ntu")


class Outcome(NamedTuple):
    """One sized year."""

    savings: dict[str, float]  # a year, by the price that sets each part
    figures: dict[str, float]
    sizes: dict[str, float]
    fit: bool  # whether the desiccant unit does the duty

    @property
    def saving(self) -> float:
        return sum(self.savings.values())


def transfer_factors(given: Case) -> tuple[float, float]:
    """Return the lowest and the highest factor on the transfer coefficients that the case assumes.

    The measured rigs speak only of the default correlation as it is. For any other, and where the case gives
    `transfer_uncertainty`, the range is the same factor either way.
    """
    spread = given["transfer_uncertainty"]
    own = any(given.has(key) for key in given.given if key.endswith(_OF_THE_DEFAULT))
    return 1.0 / spread, spread if own or "transfer_uncertainty" in given.given else RIGS_HIGHEST_FACTOR


def outcome_with(given: Case, changes: Values, year: Year) -> Outcome:
    """Size the case anew with these changes, and run it through the weather of `year`."""
    other = dataclasses.replace(given, given=given.given | changes)
    return outcome_of(year_of(size(other, year.weather), year.weather))


def ranges_of(given: Case, year: Year, *, rivals: bool) -> dict[str, Any]:
    """Return the key `ranges` of summary.json. It has a saving only if the two plants are `rivals`.

    `given` is the case as the user left it, so that it is sized anew.
    """
    outcomes, spread = [outcome_of(year)], given["transfer_uncertainty"]
    factors = {name: v for name, v in given.variables.items() if name.endswith("transfer_factor")}
    tried = transfer_factors(given) if factors and spread > 1.0 else ()
    for by in tried:
        changes = {name: min(max(by * given[name], v.minimum), v.maximum) for name, v in factors.items()}
        with contextlib.suppress(InputError, SimulationError):
            outcomes.append(outcome_with(given, changes, year))

    def spans(rows: list[dict[str, float]]) -> dict[str, list[float]]:
        return {key: [min(row[key] for row in rows), max(row[key] for row in rows)] for key in rows[0]}

    found = {
        **spans([outcome.figures for outcome in outcomes]),
        "sizes": spans([outcome.sizes for outcome in outcomes]),
        "transfer_uncertainty": spread,
        "transfer_factors": list(tried or (1.0, 1.0)),
        "complete": len(outcomes) > len(tried),
        "fit_for_duty": all(outcome.fit for outcome in outcomes),
        "annual_saving": None,
        "deciding": [],
    }
    if rivals:
        # A unit that misses its duty saves nothing, whatever it costs.
        savings = [outcome.savings for outcome in outcomes if outcome.fit]
        falls_short = not found["fit_for_duty"] and outcomes[0].saving > 0.0
        found |= saving_range(savings, given["price_uncertainty"], may_fall_short=falls_short)
    return found


def outcome_of(year: Year) -> Outcome:
    case, hourly, interval = year.case, year.hourly, year.weather.interval
    ours, theirs = year.desiccant_account().figures, year.yardstick_account().figures
    years, share = costs.years_of(year.weather), costs.yearly_share(case)
    savings: dict[str, float] = {}
    for sign, plant in ((1.0, theirs), (-1.0, ours)):
        parts = [(_RUNNING.get(item, HEAT), cost / years) for item, cost in plant["running_costs"].items()]
        parts += [
            (_INSTALLED.get(item, MACHINE), cost * share) for item, cost in plant["capital_costs"].items()
        ]
        for price, cost in parts:
            savings[price] = savings.get(price, 0.0) + sign * cost
    parts_of_machine = case.system.equipment(Specification(case.system.unit, case.starts), hourly)
    fitness = fitness_of(case, interval, hourly)
    figures = {
        "contactor_volume_m3": parts_of_machine.contactor_volume,
        "regeneration_heat_kWh": float(hourly["Q_heat_W"].sum()) * interval / KWH,
        "total_electricity_kWh": ours["total_electricity_kWh"],
        "capital_cost": ours["capital_cost"],
        "unmet_hours": float(results.is_unmet(hourly).sum()) * interval / HOUR,
        "duty_missed_hours": fitness["duty_missed_hours"],
    }
    sizes = {name: case[name] for name in case.system.sized_keys}
    return Outcome(savings, figures, sizes, fitness["fit_for_duty"] and not year.trace.failed_steps)


def saving_range(
    savings: list[dict[str, float]], uncertainty: float, *, may_fall_short: bool = False
) -> dict[str, Any]:
    """The yardstick's annual cost less the desiccant's: over all assumptions together, and one at a time.

    `savings` has its parts by price: as assumed, then with other transfer coefficients. The prices are
    independent, so their effects add as squares; that all are at their worst at once is not plausible.
    With `may_fall_short`, the unit misses its duty at one end of the transfer coefficients' range.
    """
    totals = [sum(parts.values()) for parts in savings]
    swings = [uncertainty * math.hypot(*parts.values()) for parts in savings]
    alone = {
        price: (totals[0] - uncertainty * abs(part), totals[0] + uncertainty * abs(part))
        for price, part in savings[0].items()
    } | {TRANSFER: (min(totals), max(totals))}
    turning = {name for name, (low, high) in alone.items() if low <= 0.0 <= high and high > low}
    turning |= {TRANSFER} if may_fall_short else set()
    return {
        "price_uncertainty": uncertainty,
        "annual_saving": [
            min(total - swing for total, swing in zip(totals, swings, strict=True)),
            max(total + swing for total, swing in zip(totals, swings, strict=True)),
        ],
        "deciding": [
            {"assumption": name, "annual_saving": [low, high], "turns_verdict": name in turning}
            for name, (low, high) in sorted(alone.items(), key=lambda item: item[1][0] - item[1][1])
            if high > low or name in turning
        ],
    }


def cheaper_within(span: list[float]) -> str:
    """From the range of the annual saving."""
    return "desiccant" if span[0] > 0.0 else "yardstick" if span[1] < 0.0 else "neither"
