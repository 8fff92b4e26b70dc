"""Several runs of EnergyPlus at once, with their progress."""

import contextlib
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ldfmu.energyplus_host.engine import PROGRESS, Engine
from ldfmu.progress import Percentage

_POLL = 0.1  # s


class Task(NamedTuple):
    folder: Path
    what: str  # names it in a message
    coupled: bool = False


def run_together(engine: Engine, tasks: Sequence[Task]) -> None:
    """The first that fails stops the others."""
    with contextlib.ExitStack() as stack:
        shown = stack.enter_context(contextlib.closing(Percentage("EnergyPlus")))
        running = []
        for task in tasks:
            own = stack.enter_context(contextlib.ExitStack())
            running.append(
                (own, own.enter_context(engine.running(task.folder, task.what, coupled=task.coupled)))
            )
        while running:
            time.sleep(_POLL)
            for own, process in [each for each in running if each[1].poll() is not None]:
                running.remove((own, process))
                own.close()
            shown.update(sum(_progress(task.folder) for task in tasks) / len(tasks))


def _progress(folder: Path) -> float:
    try:
        return float((folder / PROGRESS).read_text(encoding="ascii"))
    except (OSError, ValueError):  # not yet written, or being written
        return 0.0
