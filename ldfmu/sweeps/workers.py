"""Running tasks on this machine's cores, or on a Dask cluster.

Each local worker has its own pipe, whose end tells either side that the other has gone. The libraries'
pools do not serve. In the standard ones and loky's, one dead worker breaks the pool, and the workers outlive
a killed parent. In pebble's, a worker that dies as it takes a task keeps a lock, and the next task hangs.
"""

import contextlib
import multiprocessing
import signal
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from ldfmu.case.reading import Case
from ldfmu.core.processors import cores
from ldfmu.errors import InputError, SimulationError
from ldfmu.progress import log
from ldfmu.sweeps.task import Outcome, Runner, Task, evaluate, warm

_MAX_ON_WINDOWS = 61  # it cannot wait on more pipes than that
_WATCH_INTERVAL = 1.0  # s


@dataclass(frozen=True)
class Workers:
    """Tasks run in `jobs` processes, by default one for each core, or through a Dask `scheduler`."""

    jobs: int | None
    scheduler: str | None

    def __post_init__(self) -> None:
        if self.jobs is not None and (self.scheduler is not None or self.jobs < 1):
            raise InputError("jobs must be 1 or more, and cannot be combined with a scheduler")

    @contextlib.contextmanager
    def started(self, samples: list[Case]) -> Iterator[Runner]:
        """Give a function that runs tasks. `samples` are as from `task.one_per_kernel`."""
        samples = [_without_files(case) for case in samples]
        address = self.scheduler
        with _on_processes(samples, self.jobs) if address is None else _on_cluster(samples, address) as run:

            def run_without_files(tasks: Iterator[Task], count: int) -> Iterator[tuple[str, Outcome]]:
                return run((task._replace(case=_without_files(task.case)) for task in tasks), count)

            yield run_without_files


def _without_files(case: Case) -> Case:
    """Return the case's values alone, since a Linux worker cannot even unpickle a Windows path.

    A task has the weather's records beside its case, and a desiccant's fit is among the values.
    """
    return replace(case, weather=None, weather_frame=None, desiccant_table=None)


@contextlib.contextmanager
def _on_processes(samples: list[Case], jobs: int | None) -> Iterator[Runner]:
    """Give a runner whose workers start when they are needed, and serve one batch after another.

    The first compiles what `samples` need before the others start. So this process never loads a kernel.
    """
    maximum = min(jobs or cores(), _MAX_ON_WINDOWS if sys.platform == "win32" else sys.maxsize)
    workers: dict[Any, BaseProcess] = {}  # by pipe
    idle: list[Any] = []

    def run(tasks: Iterator[Task], count: int) -> Iterator[tuple[str, Outcome]]:
        nonlocal samples
        running: dict[Any, str] = {}
        while count:
            while len(workers) < (1 if samples else min(maximum, count)):
                _start(workers, samples)
            while idle and (task := next(tasks, None)):
                pipe = idle.pop()
                running[pipe] = task.key
                with contextlib.suppress(OSError):  # a dead worker shows at the next wait
                    pipe.send(task)
            ready: list[Any] = wait(list(workers))
            for pipe in ready:
                if pipe in idle:  # it has nothing to say, so it has died
                    idle.remove(pipe)
                    _stop(pipe, workers)
                    continue
                key = running.pop(pipe, None)
                outcome = _received(pipe, workers, started=key is not None)
                if pipe in workers:
                    idle.append(pipe)
                    samples = []
                if key is not None:
                    count -= 1
                    yield key, outcome

    try:
        yield run
    finally:
        for pipe in list(workers):
            _stop(pipe, workers)


def _start(workers: dict[Any, BaseProcess], samples: list[Case]) -> None:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, samples), daemon=True)
    with theirs, _ctrl_c_ignored():
        process.start()
        workers[ours] = process


@contextlib.contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """Ignore Ctrl-C. A child inherits that, and so prints no traceback if it comes during its imports."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ValueError):  # off the main thread
            before = signal.signal(signal.SIGINT, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGINT, signal.SIG_DFL if before is None else before)
        yield


def _received(pipe: Any, workers: dict[Any, BaseProcess], *, started: bool) -> Any:
    try:
        return pipe.recv()
    except (EOFError, OSError):
        workers[pipe].join(5.0)
        code = _stop(pipe, workers)
    if not started:
        raise SimulationError(
            f"a worker process could not start (exit code {code}); "
            'a script must call ldfmu under `if __name__ == "__main__":`'
        )
    return f"its worker process ended with exit code {code}"


def _stop(pipe: Any, workers: dict[Any, BaseProcess]) -> int | None:
    process = workers.pop(pipe)
    process.kill()
    process.join()
    pipe.close()
    return process.exitcode


def _serve(pipe: Any, samples: list[Case]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if samples:
        warm(samples)
    with contextlib.suppress(EOFError, OSError):
        pipe.send(None)  # ready
        while True:
            pipe.send(evaluate(pipe.recv()))


@contextlib.contextmanager
def _on_cluster(samples: list[Case], address: str) -> Iterator[Runner]:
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
    """Report a failure of the cluster as a SimulationError."""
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
