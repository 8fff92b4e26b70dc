"""What the user is told while they wait. Notices go to the logger named "ldfmu"."""

import functools
import logging
import sys
import time
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

Item = TypeVar("Item")
log = logging.getLogger("ldfmu")
_LOG_INTERVAL = 15.0  # s


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def with_bar(items: Sequence[Item], label: str, unit: str) -> Iterable[Item]:
    """The items, with a progress bar if they take over a second and someone is there to see it."""
    if not _is_watched():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, unit=unit, delay=1.0, leave=False)


class Percentage:
    """A progress bar for work that reports its own share; in a log file, a line now and then."""

    def __init__(self, label: str) -> None:
        self._label, self._done, self._logged_at, self._bar = label, 0.0, time.monotonic(), None
        if _is_watched():
            from tqdm import tqdm

            self._bar = tqdm(
                total=100,
                desc=label,
                delay=1.0,
                leave=False,
                bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
            )

    def update(self, percent: float) -> None:
        gained, self._done = max(percent - self._done, 0.0), max(percent, self._done)
        if self._bar is not None:
            self._bar.update(gained)
        elif gained and time.monotonic() > self._logged_at + _LOG_INTERVAL:
            self._logged_at = time.monotonic()
            log.warning("%s: %.0f %%", self._label, self._done)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@functools.cache
def announce_compiling() -> None:
    """From now on, say so once if a kernel is not in the cache."""
    from numba.core import event  # here, so that a process with nothing to compile need not load numba

    class Notice(event.Listener):
        given = False

        def on_start(self, compiling: Any) -> None:
            if not self.given and compiling.data["dispatcher"].py_func.__module__.startswith("ldfmu."):
                self.given = True
                log.warning("Compiling the model. This can take a minute; later runs reuse the result.")

        def on_end(self, compiling: Any) -> None:
            pass

    event.register("numba:compile", Notice())
