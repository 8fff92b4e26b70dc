"""Upgrading through the Transition programs of the user's own installations."""

import re
import shutil
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ldfmu.energyplus_host.engine import MODEL, Engine, Version
from ldfmu.energyplus_host.intake.idf import IdfObject, split_objects, version_of
from ldfmu.energyplus_host.intake.programs import (
    SUFFIX,
    preprocessor_warnings,
    run_program,
    scratch_folder,
    write_model,
)
from ldfmu.energyplus_host.intake.releases import OLDEST
from ldfmu.energyplus_host.intake.schema import number_in
from ldfmu.energyplus_host.model import dotted
from ldfmu.errors import InputError

_NAME = re.compile(rf"Transition-V((\d+)-(\d+)-\d+)-to-V((\d+)-(\d+)-\d+){re.escape(SUFFIX)}")
_Step = tuple[Version, Path, tuple[str, ...]]  # the version reached, the program, and the files that it reads


def run_transitions(
    path: Path, objects: list[IdfObject], target: Version, engines: Sequence[Engine]
) -> tuple[list[IdfObject], list[str]]:
    """The objects, as far towards `target` as there are programs for, and the changes."""
    steps, first = _steps(engines), version_of(path, objects)
    version, upgraded = first, objects
    failures = []
    while version in steps and steps[version][0] <= target:
        try:
            upgraded, version = _run_step(path, upgraded, *steps[version]), steps[version][0]
        except InputError as error:
            if version < OLDEST:
                raise
            failures.append(f"{str(error).removeprefix(f'{path}: ')}. The conversion went on without it.")
            break
    if version == first:
        return objects, failures
    opening = (
        f"EnergyPlus's Transition programs upgraded it from version {dotted(first)} to {dotted(version)}."
    )
    return upgraded, [
        opening,
        *_differences(objects, upgraded),
        *preprocessor_warnings(path, upgraded),
        *failures,
    ]


def _run_step(
    path: Path, objects: list[IdfObject], reached: Version, program: Path, companions: Sequence[str]
) -> list[IdfObject]:
    """The program reads its dictionaries from the working folder, and rewrites the model in place."""
    with scratch_folder() as folder:
        for name in companions:
            if program.with_name(name).is_file():
                shutil.copyfile(program.with_name(name), folder / name)
        write_model(folder, objects)
        upgraded = split_objects(path, run_program(path, program, folder, MODEL, [str(folder / MODEL)]))
    if version_of(path, upgraded) != reached:
        raise InputError(f"{path}: {program.name} did not bring it to version {dotted(reached)}")
    return upgraded


def _steps(engines: Sequence[Engine]) -> dict[Version, _Step]:
    steps: dict[Version, _Step] = {}
    for engine in engines:
        for program in sorted((engine.folder / "PreProcess" / "IDFVersionUpdater").glob("Transition-V*")):
            if found := _NAME.fullmatch(program.name):
                old, new = found[1], found[4]
                files = f"V{old}-Energy+.idd", f"V{new}-Energy+.idd", f"Report Variables {old} to {new}.csv"
                reached = int(found[5]), int(found[6])
                steps.setdefault((int(found[2]), int(found[3])), (reached, program, files))
    return steps


def _differences(before: Sequence[IdfObject], after: Sequence[IdfObject]) -> list[str]:
    """By type, how many objects the programs rewrote, added and removed."""

    def contents(objects: Sequence[IdfObject]) -> Counter[tuple[object, ...]]:
        return Counter(
            (each.kind.upper(), *map(_plain, ",".join(each.values).rstrip(",").split(",")))
            for each in objects
            if not (each.is_a("Version") or each.is_a("Output:PreprocessorMessage"))
        )

    old, new = contents(before), contents(after)
    gone, come = (Counter(key[0] for key in some.elements()) for some in (old - new, new - old))
    spelt = {each.kind.upper(): each.kind for each in (*before, *after)}
    return [
        f"They {verb}: {', '.join(f'{spelt[str(kind)]} ({count})' for kind, count in counts.items())}."
        for verb, counts in (("rewrote", gone & come), ("added", come - gone), ("removed", gone - come))
        if counts
    ]


def _plain(value: str) -> object:
    return value.upper() if (number := number_in(value)) is None else number
