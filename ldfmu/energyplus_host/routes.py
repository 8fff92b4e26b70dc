"""The two routes: running three buildings through the API, or writing one that imports FMUs."""

import dataclasses
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ldfmu.case.writing import case_text
from ldfmu.energyplus_host import coil_sizing, verdict
from ldfmu.energyplus_host.coil_sizing import Resizing
from ldfmu.energyplus_host.comparison import DRIVERS, compare
from ldfmu.energyplus_host.engine import MODEL, WEATHER, Task, run_together
from ldfmu.energyplus_host.intake import Source
from ldfmu.energyplus_host.model import Model
from ldfmu.energyplus_host.names import JOB, RECORD
from ldfmu.energyplus_host.objects import Driver, add_unit, boundary_of, has_own_supply_T
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.results import Run, read_run, request_results, unit_results, without_units
from ldfmu.energyplus_host.survey import Survey
from ldfmu.errors import InputError
from ldfmu.export.native.fmi1_unit import fmi1_unit
from ldfmu.export.native.toolchain import own_platform, toolchain_for
from ldfmu.io.files import is_one_of, write_files
from ldfmu.io.output import json_text
from ldfmu.progress import log
from ldfmu.weather import Weather

CHANGES = "changes.txt"
_SIZED_CASE = "sized_case"
_FOLDERS = {"as_is": "before", "yardstick": "yardstick", "desiccant": "after"}
_TO_COMPARE = {"as_is": "in-as-is.idf", "yardstick": "in-yardstick.idf"}  # beside the model with FMUs
Result = TypeVar("Result")
Files = dict[Path, bytes | str]


@dataclass(frozen=True)
class Job:
    """The user's files, read once, and where the results go."""

    source: Source
    weather_text: str
    out: Path
    others: list[Path]  # the weather and case files, which may be those of an earlier run
    changes: list[str]  # to the copy
    notes: list[str]  # the cautions so far

    def model(self) -> Model:
        """Return a fresh copy of the model to edit, which runs through the weather."""
        model = self.source.model()
        model.use_weather()
        return model

    def write(self, files: Mapping[Path, bytes | str], folder: Path | None = None) -> None:
        """Write the files, and the weather into `folder`."""
        files = {**files, folder / WEATHER: self.weather_text} if folder and self.weather_text else files
        # The weather and the case of an earlier run are already where this one needs them.
        reusable = (path for path in files if path.name == WEATHER or path.name.startswith(_SIZED_CASE))
        reused = {path for path in reusable if is_one_of(path, self.others)}
        inputs = [*self.source.inputs, *self.others]
        write_files({path: files[path] for path in files if path not in reused}, inputs=inputs)


def for_each_loop(
    loops: Sequence[str], work: Callable[[str], Result], notes: list[str], *, lenient: bool
) -> dict[str, Result]:
    """Return `work`'s result for each loop. If `lenient`, a refused loop is only noted, unless all are."""
    results, refusals = {}, {}
    for name in loops:
        try:
            results[name] = work(name)
        except InputError as error:
            if not lenient:
                raise
            refusals[name] = error
    if not results:
        raise next(iter(refusals.values()))
    notes += [f"{name!r} gets no unit: {error}." for name, error in refusals.items()]
    return results


def fmu_platforms() -> list[str]:
    """Return Linux and Windows, or this machine's platform alone if there is no cross-compiler."""
    platforms = []
    for platform in ("linux64", "win64"):
        try:
            toolchain_for(platform)
            platforms.append(platform)
        except InputError as error:
            if own_platform() in (platform, "darwin64", None):
                raise
            log.warning("The unit will not run on %s: %s.", platform, error)
    return platforms


def _zones(plans: Sequence[Plan]) -> list[str]:
    return list(dict.fromkeys(zone for plan in plans for zone in plan.zones))


def _add_units(model: Model, plans: Sequence[Plan], survey: Survey, driver: Driver) -> list[Resizing]:
    """Add each plan's unit to the model, and return what became of its cooling coils."""
    treat = coil_sizing.by_yardstick if driver == "yardstick" else coil_sizing.by_desiccant
    resized = [coil_sizing.resize_coils(model, plan, survey, treat) for plan in plans]
    for plan, resizing in zip(plans, resized, strict=True):
        add_unit(model, plan, driver, marker=resizing.marker)
    return resized


def _summary_head(route: str, plans: Sequence[Plan], resized: Sequence[Resizing]) -> dict[str, Any]:
    units = [
        {
            "air_loop": plan.point.loop,
            "position": plan.point.position,
            "place": plan.point.description,
            "name": plan.names.coil,
            "zones": plan.zones,
            "design_air_flow_kg_s": plan.case["air_in_m_flow"],
            "coil_sizing": resizing.note,
        }
        for plan, resizing in zip(plans, resized, strict=True)
    ]
    return {
        "route": route,
        "air_loop": ", ".join(plan.point.loop for plan in plans),
        "position": ", ".join(dict.fromkeys(plan.point.position for plan in plans)),
        "zones": _zones(plans),
        "design_air_flow_kg_s": sum(plan.case["air_in_m_flow"] for plan in plans),
        "units": units,
    }


def _records(job: Job, plans: Sequence[Plan]) -> Files:
    """Return the files that record each unit's sizes and the changes to the copy."""
    files: Files = {
        job.out / plan.names.file(_SIZED_CASE, ".toml"): case_text(plan.case, with_defaults=False)
        for plan in plans
    }
    return files | {job.out / CHANGES: "".join(f"{change}\n" for change in job.changes or ["None."])}


def write_for_fmu(job: Job, plans: Sequence[Plan], survey: Survey, platforms: list[str]) -> dict[str, Any]:
    """Write the FMUs and a model that imports them for each run period, and return the summary.

    EnergyPlus counts a later run period's warm-up against an FMU's stop time, frees it too soon and crashes.
    """
    count = len(job.model().all("RunPeriod"))
    names = [MODEL, *(f"in-{number}.idf" for number in range(2, count + 1))]
    if count > 1:
        job.notes.append(
            "EnergyPlus can step an FMU through one run period only, so each has a model of its own."
        )
    files = _records(job, plans)
    for index, name in enumerate(names):
        model = job.model()
        model.keep_run_period(index)
        request_results(model, _zones(plans))
        resized = _add_units(model, plans, survey, "fmu")
        files |= model.files(job.out, name)
    for name, file in _TO_COMPARE.items():
        model = job.model()
        request_results(model, _zones(plans))
        if name in DRIVERS:
            _add_units(model, plans, survey, DRIVERS[name])
        files |= model.files(job.out, file)
    for plan in plans:
        unit = plan.case.system.unit
        files[job.out / plan.names.file(unit.name, ".fmu")] = fmi1_unit(
            unit, plan.case.starts, platforms, boundary_of(plan), own_supply_T=has_own_supply_T(plan)
        )
    job.write(files, job.out)
    for note in job.notes:
        log.warning("%s", note)
    return _summary_head("fmu", plans, resized) | {
        "models": names,
        "platforms": platforms,
        "models_to_compare": dict(_TO_COMPARE),
        "cautions": job.notes,
        "changes": job.changes,
    }


def _coupling_job(plan: Plan) -> dict[str, Any]:
    return {
        "number": plan.names.number,
        "system": plan.case.system_name,
        "starts": plan.case.starts | {"w_set": plan.case["w_set"]},
        "air_flow": min(plan.air_flow, plan.case["air_in_m_flow"]),
        "boundary": boundary_of(plan),
        "at_intake": plan.point.mounting == "intake",
    }


def run_and_compare(job: Job, plans: Sequence[Plan], survey: Survey, year: Weather) -> dict[str, Any]:
    from ldfmu.energyplus_host.report import report_html

    folders, zones = {name: job.out / folder for name, folder in _FOLDERS.items()}, _zones(plans)
    models = {name: job.model() for name in folders}
    for model in models.values():
        request_results(model, zones)
    resized = {name: _add_units(models[name], plans, survey, driver) for name, driver in DRIVERS.items()}
    for name, model in models.items():
        job.write(model.files(folders[name]), folders[name])
    job.write(
        {
            folders["desiccant"] / JOB: json.dumps(list(map(_coupling_job, plans)), indent=2),
            **_records(job, plans),
        }
    )
    for stale in ("summary.json", "report.html"):  # they would not belong to these runs
        if not is_one_of(job.out / stale, [*job.source.inputs, *job.others]):
            (job.out / stale).unlink(missing_ok=True)
    path, rival = job.source.path, plans[0].yardstick.words
    log.warning("Running the building as it is, with %s, and with the desiccant.", rival)
    tasks = [
        Task(folders["as_is"], f"{path} without the unit"),
        Task(folders["yardstick"], f"{path} with {rival}"),
        Task(folders["desiccant"], f"{path} with the unit", coupled=True),
    ]
    run_together(job.source.engine, tasks)
    runs = {name: read_run(folder, zones) for name, folder in folders.items()}
    for name, coils in resized.items():
        capacity = runs[name].coil_capacity - sum(resizing.unreported for resizing in coils)
        runs[name] = dataclasses.replace(runs[name], coil_capacity=capacity)
    summary = _summarise(job, plans, _summary_head("api", plans, resized["desiccant"]), runs, folders)
    report = report_html(plans, year, summary, runs, path.name)
    job.write({job.out / "summary.json": json_text(summary), job.out / "report.html": report})
    for caution in summary["cautions"]:
        log.warning("%s", caution)
    return summary


def _summarise(
    job: Job,
    plans: Sequence[Plan],
    head: dict[str, Any],
    runs: Mapping[str, Run],
    folders: Mapping[str, Path],
) -> dict[str, Any]:
    after, cautions = folders["desiccant"], list(job.notes)
    records = json.loads((after / RECORD).read_text(encoding="utf-8"))
    totals = [unit_results(after, plan.names.number) for plan in plans]
    for plan, unit, own, record in zip(plans, head["units"], totals, records, strict=True):
        unit |= own | {key: record[key] for key in ("unmet_hours", "failed_steps", "status_hours")}
        unit["idle"] = verdict.why_idle(plan, own, record)
        cautions += verdict.unit_cautions(unit, record)
    for name, what in (("desiccant", "the unit"), ("yardstick", plans[0].yardstick.words)):
        if len(errors := runs[name].severe_errors) > len(known := runs["as_is"].severe_errors):
            new = next((error for error in errors if error not in known), errors[-1])
            cautions.append(
                f"With {what}, EnergyPlus reports a severe error (see the folder {folders[name].name}): {new}"
            )
    bits = sorted({bit for record in records for bit in record["status_hours"]}, key=int)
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
        "currency": plans[0].case.chosen("currency"),
        **compare(plans, runs, folders),
        "changes": job.changes,
    }
    cautions += verdict.comparison_cautions(summary, plans[0])
    return summary | {"verdict": verdict.verdict_of(summary).headline, "cautions": cautions}
