"""summary.json for a building."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldfmu.core.status import MEANINGS
from ldfmu.energyplus_host import checks, verdict
from ldfmu.energyplus_host.coil_sizing import Resizing
from ldfmu.energyplus_host.comparison import compare
from ldfmu.energyplus_host.humidistat import Judged
from ldfmu.energyplus_host.job import Job
from ldfmu.energyplus_host.names import FLOWS, READINGS, RECORD, TALLIES, YARDSTICK
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import Run, hourly_series, unit_totals, without_units
from ldfmu.parts import tanks
from ldfmu.study import stored
from ldfmu.study.charging import dear_records, is_planned
from ldfmu.units.definitions import KWH
from ldfmu.weather import Weather


class Finished(NamedTuple):
    """The three runs, which go by "as_is", "yardstick" and "desiccant"."""

    plans: Sequence[Plan]
    runs: Mapping[str, Run]
    folders: Mapping[str, Sequence[Path]]
    year: Weather
    judged: Judged
    plant_loops: Sequence[checks.PlantLoop]


def summary_head(route: str, plans: Sequence[Plan], resized: Sequence[Resizing]) -> dict[str, Any]:
    """Return the keys of summary.json that need no run."""
    units = [
        {
            "air_loop": plan.point.loop,
            "position": plan.point.position,
            "place": plan.point.description,
            "name": plan.names.coil,
            "zones": plan.zones,
            "design_air_flow_kg_s": plan.case["air_in_m_flow"],
            "coil_sizing": resizing.note,
            "replaces": [each.names[0] for each in plan.replaced],
        }
        for plan, resizing in zip(plans, resized, strict=True)
    ]
    return {
        "route": route,
        "air_loop": ", ".join(plan.point.loop for plan in plans),
        "position": ", ".join(dict.fromkeys(plan.point.position for plan in plans)),
        "zones": list(dict.fromkeys(zone for plan in plans for zone in plan.zones)),
        "design_air_flow_kg_s": sum(plan.case["air_in_m_flow"] for plan in plans),
        "humidistat": next(filter(None, (plan.options.humidistat for plan in plans)), None),
        "units": units,
    }


def _imported_record(plan: Plan, run: Run, folders: Sequence[Path]) -> dict[str, Any]:
    """Return for an imported FMU what the callbacks write into RECORD."""
    coil, hours = plan.names.coil, len(run.calendar.month)
    status = hourly_series(folders, f"{coil} Status", frequency="Zone Timestep").astype(np.int64)
    failed = sum(round(hourly_series([folder], f"{coil} Failed Steps")[-1]) for folder in folders)
    by_bit = {str(bit): round(hours * float(np.mean(status & bit > 0)), 6) for bit in MEANINGS}
    return {
        "hours": float(hours),
        **{key: round(run.totals[f"{coil} {label}"], 6) for key, label in TALLIES.items()},
        "failed_steps": failed,
        "status_hours": {bit: time for bit, time in by_bit.items() if time},
        "first_failure": "it found no solution" if failed else None,
    }


def _storage_figures(plan: Plan, finished: Finished) -> dict[str, Any]:
    case, folders = plan.case, finished.folders["desiccant"]
    heat = hourly_series(folders, FLOWS["Q_heat"].rate(plan.names))
    dear = dear_records(case, finished.runs["desiccant"].calendar.laid_on(finished.year))
    levels = hourly_series(folders, f"{plan.names.coil} {READINGS['state_of_charge'][0]}")
    return {
        "storage_capacity_kWh": stored.capacity(case) / KWH,
        "storage_volume_m3": tanks.spent_volume(case["desiccant"], tanks.tanks_in(case)),
        "dear_regeneration_share": float(heat[dear].sum() / heat.sum())
        if dear.any() and heat.any()
        else None,
        "last_state_of_charge": float(levels[-1]),
    }


def _limit_figures(run: Run, judged: Judged) -> dict[str, Any]:
    """Return the limits on the humidity. One that varies is given by its lowest while occupied."""
    lowest = {
        zone: float((limit[run.occupied[zone]] if run.occupied[zone].any() else limit).min())
        for zone, limit in run.limit.items()
    }
    return {
        "humidity_limit_rh": min(lowest.values(), default=None),
        "humidity_limit_rh_by_zone": lowest,
        "humidity_limit_source": judged.source,
    }


def _unlike_sides(finished: Finished, summary: Mapping[str, Any]) -> Iterator[str]:
    """Yield where the desiccant and what it is compared with do not deliver like air."""
    plans, runs, rival = finished.plans, finished.runs, verdict.rival_words(summary)
    if summary["compared_with"] == "yardstick" and not any(plan.limits for plan in plans):
        ours, theirs = (
            sum(unit_totals(runs[name].totals, each)["air_water_loss_kg"] for each in names)
            for name, names in (
                ("desiccant", [plan.names for plan in plans]),
                ("yardstick", [plan.names._replace(kind=YARDSTICK) for plan in plans]),
            )
        )
        if not plans[0].case.has_air_way:  # whose parts take and give water of their own
            yield from checks.unlike_water(ours, theirs, rival)
    yield from checks.unlike_zones(runs["desiccant"], runs[summary["compared_with"]], rival)


def _new_errors(finished: Finished) -> Iterator[str]:
    for name, what in (("desiccant", "the unit"), ("yardstick", finished.plans[0].yardstick.words)):
        errors, known = finished.runs[name].severe_errors, finished.runs["as_is"].severe_errors
        if len(errors) > len(known):
            new, folder = (
                next((each for each in errors if each not in known), errors[-1]),
                finished.folders[name][0],
            )
            yield f"With {what}, EnergyPlus reports a severe error (see the folder {folder.name}): {new}"


def summarise(finished: Finished, head: dict[str, Any], job: Job) -> dict[str, Any]:
    """Return the whole summary, of which `head` is from `summary_head`."""
    plans, runs, cautions = finished.plans, finished.runs, list(job.notes)
    after, case = finished.folders["desiccant"], plans[0].case
    if head["route"] == "api":
        records = json.loads((after[0] / RECORD).read_text(encoding="utf-8"))
    else:
        records = [_imported_record(plan, runs["desiccant"], after) for plan in plans]
    totals = [unit_totals(runs["desiccant"].totals, plan.names) for plan in plans]
    for plan, unit, own, record in zip(plans, head["units"], totals, records, strict=True):
        unit |= own | {key: record[key] for key in ("unmet_hours", "failed_steps", "status_hours")}
        unit |= _storage_figures(plan, finished) if case.system.stores else {}
        unit["idle"] = verdict.why_idle(plan, own, record)
        cautions += verdict.unit_cautions(unit, record, head["route"])
    if is_planned(case) and not dear_records(case, finished.year).any():
        cautions.append(
            "The plan for the charging knows only the case's prices, by which heat costs the same all day. "
            'It cannot read the model\'s tariffs: give `tariff` in the case, and heat_source = "heat_pump".'
        )
    bits = sorted({bit for record in records for bit in record["status_hours"]}, key=int)
    compared, on_prices = compare(plans, runs, finished.folders, finished.year)
    summary = {
        **head,
        **{key: sum(own[key] for own in totals) for key in totals[0]},
        "hours": records[0]["hours"],
        "unmet_hours": max(record["unmet_hours"] for record in records),
        "failed_steps": sum(record["failed_steps"] for record in records),
        "status_hours": {
            bit: max(record["status_hours"].get(bit, 0.0) for record in records) for bit in bits
        },
        "before": without_units(runs["as_is"]),
        "after": without_units(runs["desiccant"]),
        "currency": case.chosen("currency"),
        **compared,
        **_limit_figures(runs["as_is"], finished.judged),
        "changes": job.changes,
    }
    # A loop that serves a unit has a load that the check does not know. Its nodes are checked instead.
    serving = {loop.name for loop in plans[0].options.water_loops}
    titled = {
        "as it is": runs["as_is"],
        "with the desiccant": runs["desiccant"],
        "with the baseline": runs["yardstick"],
    }
    unbalanced = [
        text
        for loop in finished.plant_loops
        for text in checks.unbalanced(loop, {"as it is": runs["as_is"]} if loop.name in serving else titled)
    ]
    if unbalanced:
        summary["cheaper"] = None
    failed = [*unbalanced, *_unlike_sides(finished, summary)]
    summary |= {"failed_checks": failed, "plant_balances": not unbalanced}
    cautions += [*_new_errors(finished), *on_prices, *verdict.comparison_cautions(summary, plans[0])]
    return summary | {"verdict": verdict.verdict_of(summary).headline, "cautions": [*failed, *cautions]}
