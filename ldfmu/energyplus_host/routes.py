"""Writing and running the three buildings, with the unit stepped through the API or imported as an FMU."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ldfmu.case.writing import case_text
from ldfmu.core.jit import Array
from ldfmu.energyplus_host import charging, checks, coil_sizing
from ldfmu.energyplus_host.coil_sizing import Resizing
from ldfmu.energyplus_host.engine import MODEL, Task, run_together
from ldfmu.energyplus_host.humidistat import Judged
from ldfmu.energyplus_host.job import CHANGES, SIZED_CASE, Job
from ldfmu.energyplus_host.model import Model
from ldfmu.energyplus_host.names import JOB
from ldfmu.energyplus_host.objects import add_unit, boundary_of, has_own_supply_T, readings_of
from ldfmu.energyplus_host.periods import times_through
from ldfmu.energyplus_host.planning import Plan
from ldfmu.energyplus_host.replacement import take_out
from ldfmu.energyplus_host.results import Run, joined, read_run, request_results
from ldfmu.energyplus_host.sources import Driver
from ldfmu.energyplus_host.summary import Finished, summarise, summary_head
from ldfmu.energyplus_host.survey import Survey
from ldfmu.errors import InputError
from ldfmu.export.native.fmi1_unit import fmi1_unit
from ldfmu.export.native.toolchain import own_platform, toolchain_for
from ldfmu.io.files import is_one_of
from ldfmu.io.output import json_text
from ldfmu.progress import log
from ldfmu.study.charging import is_planned
from ldfmu.weather import Weather

_FOLDERS = {"as_is": "before", "yardstick": "yardstick", "desiccant": "after"}
_KEPT_FULL = "tanks-full"  # the folder of the run from which the charging is planned
_TO_COMPARE = {"as_is": "in-as-is.idf", "yardstick": "in-yardstick.idf"}  # beside the model with FMUs
HOW_TO_RUN = "how-to-run.txt"
_INSTRUCTIONS = """\
This folder runs in EnergyPlus 25.2 or later, on Windows or Linux, and needs no Python. Run in it:

{with_unit}

To compare with the building as it is, and with an ordinary plant in the unit's place:

{to_compare}

The unit's output variables begin with "Liquid Desiccant". Time series begin with the warm-up days, which
eplusout.eso marks as such. The annual tables leave those days out.
"""
Files = dict[Path, bytes | str]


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


@dataclass
class Buildings:
    """The building "as_is", with the "yardstick" and with the "desiccant", on one route."""

    job: Job
    plans: Sequence[Plan]
    survey: Survey
    year: Weather
    judged: Judged
    platforms: Sequence[str]  # of the FMUs. With none, the route is api.
    charges: list[Array] = field(default_factory=list)  # for each unit, once they are planned
    resized: dict[str, list[Resizing]] = field(default_factory=dict)  # by building, once its model is made
    years: dict[Path, int | None] = field(default_factory=dict)  # `times_through` of the model in each folder

    @property
    def route(self) -> Driver:
        return "fmu" if self.platforms else "api"

    @cached_property
    def plant_loops(self) -> list[checks.PlantLoop]:
        return checks.checked_loops(self.job.model())

    @cached_property
    def periods(self) -> list[int | None]:
        """Return the run period of each model that is run, or None for one model with all of them.

        EnergyPlus counts a later period's warm-up against an FMU's stop time, frees it too soon and crashes.
        """
        return list(range(len(self.job.model().all("RunPeriod")))) if self.platforms else [None]

    @cached_property
    def fmus(self) -> dict[str, bytes]:
        """Return each unit's FMU by its file name, on the route that has them."""
        return {
            plan.names.file(plan.case.system.unit.name, ".fmu"): fmi1_unit(
                plan.case.system.unit,
                plan.machine.starts,
                self.platforms,
                boundary_of(plan),
                own_supply_T=has_own_supply_T(plan),
            )
            for plan in (self.plans if self.platforms else ())
        }

    def model(self, building: str, period: int | None = None) -> Model:
        """Return one of the three buildings, for one run period or for all."""
        model, plans = self.job.model(), self.plans
        if period is not None:
            model.keep_run_period(period)
        request_results(model, self.judged.limits)
        checks.request_balances(model, self.plant_loops)
        if building == "as_is":
            return model
        ours = building == "desiccant"
        replaced = list(dict.fromkeys(each for plan in plans for each in plan.replaced))
        take_out(model, replaced, plans[0].names.erl)
        treat = coil_sizing.by_desiccant if ours else coil_sizing.by_yardstick
        self.resized[building] = [coil_sizing.resize_coils(model, plan, self.survey, treat) for plan in plans]
        for index, (plan, resizing) in enumerate(zip(plans, self.resized[building], strict=True)):
            charge = self.charges[index] if ours and self.charges else None
            add_unit(model, plan, self.route if ours else "yardstick", marker=resizing.marker, charge=charge)
        if ours and is_planned(plans[0].case) and not self.charges:
            charging.request_duty(model, plans)
        return model

    def write(self, building: str, name: str) -> list[Task]:
        """Write a building into the folder of this name, and each further run period's model beside it."""
        ours, tasks = building == "desiccant", []
        words = {"as_is": "without the unit", "yardstick": f"with {self.plans[0].yardstick.words}"}
        for period in self.periods:
            folder = self.job.out / (f"{name}-{period + 1}" if period else name)
            model = self.model(building, period)
            self.years[folder], files = times_through(model), model.files(folder)
            if ours and self.platforms:
                files |= {folder / file: unit for file, unit in self.fmus.items()}
            elif ours:
                files[folder / JOB] = json.dumps(list(map(_coupling_job, self.plans)), indent=2)
            self.job.write(files, folder)
            what = f"{self.job.source.path} {words.get(building, 'with the unit')}"
            tasks.append(Task(folder, what, coupled=ours and not self.platforms))
        return tasks

    def read(self, building: str, tasks: Sequence[Task]) -> Run:
        limits = self.judged.limits
        run = joined([read_run(task.folder, limits, limits, self.years[task.folder]) for task in tasks])
        unreported = sum(resizing.unreported for resizing in self.resized.get(building, ()))
        return dataclasses.replace(run, coil_capacity=run.coil_capacity - unreported)

    def plan_charging(self, alongside: Sequence[Task]) -> None:
        """Run the building with its tanks kept full, beside other runs, and plan the charging from that."""
        log.warning("Running the building with full tanks, to plan the charging from.")
        tasks = self.write("desiccant", _KEPT_FULL)
        run_together(self.job.source.engine, [*tasks, *alongside])
        run, folders = self.read("desiccant", tasks), [task.folder for task in tasks]
        self.charges = [charging.planned_charge(plan, run, folders, self.year) for plan in self.plans]

    def write_for_executable(self) -> dict[str, Any]:
        """Write the FMUs and the three buildings into one folder, and return its keys of the summary."""
        out, files = self.job.out, Files()
        names = [f"in-{period + 1}.idf" if period else MODEL for period in self.periods]
        for period, name in zip(self.periods, names, strict=True):
            files |= self.model("desiccant", period).files(out, name)
        for building, name in _TO_COMPARE.items():
            files |= self.model(building).files(out, name)
        with_unit = _commands({f"run-{number}": name for number, name in enumerate(names, start=1)})
        files[out / HOW_TO_RUN] = _INSTRUCTIONS.format(with_unit=with_unit, to_compare=_commands(_TO_COMPARE))
        self.job.write(files | {out / file: unit for file, unit in self.fmus.items()}, out)
        return {"models": names, "platforms": list(self.platforms), "models_to_compare": dict(_TO_COMPARE)}


def _commands(models: Mapping[str, str]) -> str:
    """Return a line for each model, which runs it into the folder that is its key."""
    return "\n".join(f"    energyplus -w in.epw -d {folder} {name}" for folder, name in models.items())


def _coupling_job(plan: Plan) -> dict[str, Any]:
    return {
        "number": plan.names.number,
        "prefix": plan.names.prefix,
        "system": plan.case.system_name,
        "starts": plan.machine.starts | {"w_set": plan.case["w_set"]},
        "driest": plan.driest,
        "air_flow": min(plan.air_flow, plan.case["air_in_m_flow"]),
        "boundary": boundary_of(plan),
        "readings": list(readings_of(plan)),
        "at_intake": plan.point.mounting == "intake",
    }


def _write_records(job: Job, plans: Sequence[Plan]) -> None:
    """Write each unit's sizes and the changes to the copy, and delete what would not belong to them."""
    files: Files = {
        job.out / plan.names.file(SIZED_CASE, ".toml"): case_text(plan.case, with_defaults=False)
        for plan in plans
    }
    job.write(files | {job.out / CHANGES: "".join(f"{change}\n" for change in job.changes or ["None."])})
    for stale in ("summary.json", "report.html"):
        if not is_one_of(job.out / stale, [*job.source.inputs, *job.others]):
            (job.out / stale).unlink(missing_ok=True)


def run_and_compare(buildings: Buildings, *, write_only: bool) -> dict[str, Any]:
    """Run the three buildings, write the report and return the summary. With `write_only`, run none."""
    job, plans = buildings.job, buildings.plans
    if len(buildings.periods) > 1:
        job.notes.append(
            "EnergyPlus can step an FMU through one run period only, so each has a model of its own."
        )
    tasks = {} if write_only else {name: buildings.write(name, _FOLDERS[name]) for name in _TO_COMPARE}
    waiting = [task for of_building in tasks.values() for task in of_building]
    _write_records(job, plans)
    if is_planned(plans[0].case):
        buildings.plan_charging(waiting)
        waiting = []
    of_route = buildings.write_for_executable() if buildings.platforms else {}
    foreseen = list(job.notes)
    for note in foreseen:  # now, so that nobody waits for three runs to learn that they were in vain
        log.warning("%s", note)
    if write_only:
        head = summary_head(buildings.route, plans, buildings.resized["desiccant"]) | of_route
        summary = head | {"cautions": job.notes, "changes": job.changes}
    else:
        from ldfmu.energyplus_host.report import report_html

        tasks["desiccant"] = buildings.write("desiccant", _FOLDERS["desiccant"])
        log.warning(
            "Running the building as it is, with %s, and with the desiccant.", plans[0].yardstick.words
        )
        run_together(job.source.engine, [*waiting, *tasks["desiccant"]])
        runs = {name: buildings.read(name, of_building) for name, of_building in tasks.items()}
        folders: Mapping[str, list[Path]] = {name: [task.folder for task in tasks[name]] for name in tasks}
        finished = Finished(plans, runs, folders, buildings.year, buildings.judged, buildings.plant_loops)
        head = summary_head(buildings.route, plans, buildings.resized["desiccant"]) | of_route
        summary = summarise(finished, head, job)
        report = report_html(plans, buildings.year, summary, runs, job.source.path.name)
        job.write({job.out / "summary.json": json_text(summary), job.out / "report.html": report})
    for caution in summary["cautions"]:
        if caution not in foreseen:
            log.warning("%s", caution)
    return summary
