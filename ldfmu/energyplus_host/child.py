"""The process that runs EnergyPlus through its API: `child INSTALLATION plain|coupled ARGUMENTS...`."""

import contextlib
import gc
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from ldfmu.energyplus_host.engine import PROGRESS


def progress_writer(file: Path) -> Callable[[int], None]:
    """Return a callback that writes the percentage when it changes. A reader never sees half a number."""
    last = None

    def write(percent: int) -> None:
        nonlocal last
        if percent != last:
            with contextlib.suppress(OSError):  # Windows refuses while the file is being read
                draft = file.with_suffix(".new")
                draft.write_text(str(percent), encoding="ascii")
                draft.replace(file)
                last = percent

    return write


def main(installation: str, mode: str, *arguments: str) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # an exception could not leave a callback
    # Only for this import, since an installation's folder may hold other packages.
    sys.path.insert(0, installation)
    from pyenergyplus.api import EnergyPlusAPI

    sys.path.pop(0)
    api = EnergyPlusAPI()
    state = api.state_manager.new_state()
    api.runtime.callback_progress(state, progress_writer(Path(PROGRESS).absolute()))
    if mode == "plain":
        return api.runtime.run_energyplus(state, arguments)
    gc.disable()  # numba's imports make a great many lasting objects, which it would search again and again
    from ldfmu.energyplus_host.coupling import run_coupled

    gc.freeze()
    gc.enable()
    return run_coupled(api, state, arguments)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
