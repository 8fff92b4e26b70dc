"""Running tasks on a Dask cluster."""

import contextlib
import threading
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ldfmu.case.reading import Case
from ldfmu.errors import InputError, SimulationError
from ldfmu.progress import log
from ldfmu.sweeps.task import Outcome, Runner, Task, evaluate, warm

_WATCH_INTERVAL = 1.0  # s


@contextlib.contextmanager
def on_cluster(samples: list[Case], address: str) -> Iterator[Runner]:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: install the extra, with pip install ".[dask]"') from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def run(tasks: Iterator[Task], count: int) -> Iterator[tuple[str, Outcome]]:
        keys: dict[Any, str] = {}  # by future
        with _losing(address):
            finished = distributed.as_completed(loop=client.loop)
            for _ in range(count):
                # Enough to keep every thread busy, also as workers join, but never the whole sweep.
                room = 2 * max(sum(client.nthreads().values()), 1) - len(keys)
                for task in islice(tasks, max(room, 0)):
                    future = client.submit(evaluate, task, pure=False)
                    keys[future] = task.key
                    finished.add(future)
                future = next(finished)
                try:
                    outcome = future.result()
                except distributed.KilledWorker:
                    outcome = "every worker that tried it died"
                yield keys.pop(future), outcome

    with client, _watching_workers(client, address):
        with _losing(address):
            _warm_each_machine(client, samples)
        yield run


@contextlib.contextmanager
def _losing(address: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Dask has many ways to say that it has lost its scheduler
        raise SimulationError(f"the cluster at {address} failed: {type(error).__name__}: {error}") from error


@contextlib.contextmanager
def _watching_workers(client: Any, address: str) -> Iterator[None]:
    """Tell the user whenever the cluster is without workers, and when it has one again.

    A thread does so, since Dask then waits in silence in several places, even for a result that was ready.
    """
    ended = threading.Event()

    def watch() -> None:
        had_workers = True
        with contextlib.suppress(Exception):  # the main thread reports a lost scheduler
            while not ended.wait(_WATCH_INTERVAL):
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    log.warning("The cluster at %s has no workers. Waiting for one to join.", address)
                elif has_workers and not had_workers:
                    log.warning("A worker has joined the cluster.")
                had_workers = has_workers

    threading.Thread(target=watch, name="ldfmu-cluster-watch", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _warm_each_machine(client: Any, samples: list[Case]) -> None:
    client.wait_for_workers(1)
    machines = {worker.rpartition(":")[0]: worker for worker in client.nthreads()}
    # As tasks: `client.run` would hold up a worker's heartbeat for as long as it compiles.
    client.gather(
        [
            client.submit(warm, samples, workers=[worker], allow_other_workers=True, pure=False)
            for worker in machines.values()
        ]
    )
