"""Running the small programs that come with EnergyPlus, each in a temporary folder.

ExpandObjects expands HVACTemplate objects, and the Transition programs of the user's own installations
upgrade a model. idfkit's calls of them take no name beyond Latin-1, and no model before 8.9.
"""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ldfmu.energyplus_host.engine import INSTALL_HINT, MODEL, Engine, Version, dotted
from ldfmu.energyplus_host.intake.idf import (
    IdfObject,
    join_objects,
    known_layout,
    layout_of,
    number_in,
    split_objects,
    version_of,
)
from ldfmu.energyplus_host.intake.releases import OLDEST
from ldfmu.errors import InputError

_SUFFIX = ".exe" if sys.platform == "win32" else ""
LINE_WIDTH = 500  # bytes of a line that the programs read
_TIME_LIMIT = 1800  # s; a macro can call itself for ever
_DICTIONARY = "Energy+.idd"
# Types that EnergyPlus itself does not read, and the programs that do.
_OTHER_PREPROCESSORS = {
    "GROUNDHEATTRANSFER:": "Slab or Basement; run it once in EP-Launch, and give the .expidf",
    "PARAMETRIC:": "ParametricPreprocessor; give one of the models that it writes",
}
_TRANSITION = re.compile(rf"Transition-V((\d+)-(\d+)-\d+)-to-V((\d+)-(\d+)-\d+){re.escape(_SUFFIX)}")
_Step = tuple[Version, Path, tuple[str, ...]]  # the version reached, the program, and the files that it reads


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="ldfmu-") as folder:
        yield Path(folder)


def _write_model(folder: Path, objects: Iterable[IdfObject]) -> None:
    """Write the model. The programs cut a long line short, so an object with one gets a line to a value."""

    def fitted(each: IdfObject) -> IdfObject:
        fits = all(len(line) <= LINE_WIDTH for line in each.text.encode().splitlines())
        return each if fits else each.with_values(each.values)

    (folder / MODEL).write_text(join_objects(map(fitted, objects)), encoding="utf-8")


def find_program(name: str, engines: Iterable[Engine], need: str) -> Path:
    """Return the program of the first engine that has it, or raise InputError that begins with `need`."""
    for engine in engines:
        if (program := engine.folder / f"{name}{_SUFFIX}").is_file():
            return program
    raise InputError(f"{need}; name a full installation with --energyplus, or {INSTALL_HINT}")


def run_program(
    path: Path, program: Path, folder: Path, output: str, arguments: Sequence[str] = (), **options: Any
) -> str:
    """Run a program in `folder`, and return the text of its file `output`. `path` is the model."""
    if not os.access(program, os.X_OK):  # as EPMacro is in its wheel
        program = Path(shutil.copy(program, folder))
        program.chmod(0o700)
    name = options.pop("name", program.stem)
    try:
        done = subprocess.run(
            [str(program), *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_TIME_LIMIT,
            **options,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{path}: {name} could not be run on it: {error}") from None
    if done.returncode != 0 or not (folder / output).is_file():
        logs = b" ".join(log.read_bytes() for log in sorted(folder.glob("*.err")))
        said = " ".join((logs or done.stdout).decode(errors="replace").split())[-300:] or "nothing"
        raise InputError(f"{path}: {name} failed on it, with code {done.returncode}. It said: {said}")
    return (folder / output).read_text(encoding="utf-8", errors="replace")


def _preprocessor_warnings(path: Path, objects: Iterable[IdfObject]) -> list[str]:
    """Return the warnings that a program left in the model. Raise InputError for anything graver."""
    warnings = []
    for each in objects:
        if each.is_a("Output:PreprocessorMessage") and len(each.values) > 2:
            program, severity, *lines = each.values
            said = " ".join(" ".join(lines).split())
            if severity.upper() in ("SEVERE", "FATAL"):
                raise InputError(f"{path}: {program} reports: {said}")
            warnings.append(f"{program} warns: {said.rstrip('.')}.")
    return list(dict.fromkeys(warnings))


def refuse_other_preprocessors(path: Path, objects: Sequence[IdfObject]) -> None:
    for each in objects:
        for prefix, advice in _OTHER_PREPROCESSORS.items():
            if each.kind.upper().startswith(prefix):
                raise InputError(f"{path}: it holds {each.kind}, which is for the program {advice}")


def expand_templates(
    path: Path, objects: list[IdfObject], version: Version, engines: Sequence[Engine]
) -> tuple[list[IdfObject], list[str]]:
    """Return the objects without templates, and the changes. ExpandObjects must be of their version."""
    count = sum(map(_is_template, objects))
    if not count:
        return objects, []
    # With the dictionary beside it, the program checks the templates' ranges and choices.
    ranked = sorted(engines, key=lambda engine: not (engine.folder / _DICTIONARY).is_file())
    need = f"{path}: its HVACTemplate objects take the ExpandObjects of EnergyPlus {dotted(version)}"
    program = find_program("ExpandObjects", (engine for engine in ranked if engine.is_of(version)), need)
    with scratch_folder() as folder:
        _write_model(folder, (_padded(path, each, version) for each in objects))
        if (dictionary := program.with_name(_DICTIONARY)).is_file():
            shutil.copy(dictionary, folder)
        expanded = split_objects(path, run_program(path, program, folder, "expanded.idf"))
    warnings = _preprocessor_warnings(path, expanded)
    for each in expanded:
        if _is_template(each) or layout_of(version, each.kind) is None:
            raise InputError(f"{path}: ExpandObjects left {each.kind!r}, which EnergyPlus cannot run")
    return expanded, [f"ExpandObjects expanded its HVACTemplate objects ({count}).", *warnings]


def _is_template(each: IdfObject) -> bool:
    return each.kind.upper().startswith("HVACTEMPLATE:")


def _padded(path: Path, each: IdfObject, version: Version) -> IdfObject:
    """Return a template with its last blank fields written out, without which ExpandObjects may stop."""
    if not _is_template(each):
        return each
    blanks = len(known_layout(path, version, each.kind).fields) - len(each.values)
    return each.with_values([*each.values, *[""] * blanks])


def run_transitions(
    path: Path, objects: list[IdfObject], target: Version, engines: Sequence[Engine]
) -> tuple[list[IdfObject], list[str]]:
    """Upgrade as far towards `target` as there are programs for. Return the objects and the changes."""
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
        *_preprocessor_warnings(path, upgraded),
        *failures,
    ]


def _run_step(
    path: Path, objects: list[IdfObject], reached: Version, program: Path, companions: Sequence[str]
) -> list[IdfObject]:
    """Run one Transition program, which reads its dictionaries from its folder and rewrites the model."""
    with scratch_folder() as folder:
        for name in companions:
            if program.with_name(name).is_file():
                shutil.copyfile(program.with_name(name), folder / name)
        _write_model(folder, objects)
        upgraded = split_objects(path, run_program(path, program, folder, MODEL, [str(folder / MODEL)]))
    if version_of(path, upgraded) != reached:
        raise InputError(f"{path}: {program.name} did not bring it to version {dotted(reached)}")
    return upgraded


def _steps(engines: Sequence[Engine]) -> dict[Version, _Step]:
    steps: dict[Version, _Step] = {}
    for engine in engines:
        for program in sorted((engine.folder / "PreProcess" / "IDFVersionUpdater").glob("Transition-V*")):
            if found := _TRANSITION.fullmatch(program.name):
                old, new = found[1], found[4]
                # The older tables have a build number after the version.
                tables = sorted(program.parent.glob(f"Report Variables {old}* to {new}*.csv"))
                files = f"V{old}-Energy+.idd", f"V{new}-Energy+.idd", *(table.name for table in tables)
                reached = int(found[5]), int(found[6])
                steps.setdefault((int(found[2]), int(found[3])), (reached, program, files))
    return steps


def _differences(before: Sequence[IdfObject], after: Sequence[IdfObject]) -> list[str]:
    """Return sentences that count, by type, the objects that the programs rewrote, added and removed."""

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
