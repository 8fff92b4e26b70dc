"""Running the small programs that come with EnergyPlus, each in a temporary folder."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ldfmu.energyplus_host.engine import MODEL
from ldfmu.energyplus_host.intake.idf import IdfObject, object_text
from ldfmu.errors import InputError

SUFFIX = ".exe" if sys.platform == "win32" else ""
LINE_WIDTH = 500  # bytes of a line that the programs read
_TIME_LIMIT = 1800  # s; a macro can call itself for ever


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="ldfmu-") as folder:
        yield Path(folder)


def write_model(folder: Path, objects: Iterable[IdfObject]) -> None:
    """These programs cut a long line short, so an object that has one gets a line for each value."""

    def fits(text: str) -> bool:
        return all(len(line) <= LINE_WIDTH for line in text.encode().splitlines())

    text = "".join(
        each.preamble + (each.text if fits(each.text) else object_text(each.kind, each.values))
        for each in objects
    )
    (folder / MODEL).write_text(text, encoding="utf-8")


def run_program(
    path: Path, program: Path, folder: Path, output: str, arguments: Sequence[str] = (), **options: Any
) -> str:
    """The text of the file `output` that the program writes into `folder`. `path` is the model."""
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


def preprocessor_warnings(path: Path, objects: Iterable[IdfObject]) -> list[str]:
    """The warnings that a program has left in the model. Raises InputError for anything graver."""
    warnings = []
    for each in objects:
        if each.is_a("Output:PreprocessorMessage") and len(each.values) > 2:
            program, severity, *lines = each.values
            said = " ".join(" ".join(lines).split())
            if severity.upper() in ("SEVERE", "FATAL"):
                raise InputError(f"{path}: {program} reports: {said}")
            warnings.append(f"{program} warns: {said.rstrip('.')}.")
    return list(dict.fromkeys(warnings))
