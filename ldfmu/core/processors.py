"""How much of this machine's processor is there to run kernels on."""

import os


def cores() -> int:
    """Return the number of cores that this process may use, which in a batch job is not all."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
