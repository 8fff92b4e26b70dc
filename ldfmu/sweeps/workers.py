"""Where tasks run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ldfmu.case.reading import Case
from ldfmu.errors import InputError
from ldfmu.sweeps.cluster import on_cluster
from ldfmu.sweeps.processes import on_processes
from ldfmu.sweeps.task import Outcome, Runner, Task


@dataclass(frozen=True)
class Workers:
    jobs: int | None
    scheduler: str | None

    def __post_init__(self) -> None:
        if self.jobs is not None and (self.scheduler is not None or self.jobs < 1):
            raise InputError("jobs must be 1 or more, and cannot be combined with a scheduler")

    @contextmanager
    def started(self, samples: list[Case]) -> Iterator[Runner]:
        """Give a function that runs tasks. `samples` are as from `task.one_per_kernel`."""
        samples = [_without_files(case) for case in samples]
        address = self.scheduler
        with on_processes(samples, self.jobs) if address is None else on_cluster(samples, address) as run:

            def run_without_files(tasks: Iterator[Task], count: int) -> Iterator[tuple[str, Outcome]]:
                return run((task._replace(case=_without_files(task.case)) for task in tasks), count)

            yield run_without_files


def _without_files(case: Case) -> Case:
    """Return the case's values alone, since a Linux worker cannot even unpickle a Windows path.

    A task has the weather's records beside its case, and a desiccant's fit is among the values.
    """
    return replace(case, weather=None, weather_frame=None, desiccant_table=None)
