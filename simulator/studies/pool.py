"""Where jobs run: on a Dask cluster, or with one worker in this process."""

import logging
import os
import sys
import tempfile
import threading
import time
import types
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from simulator import limits
from simulator.errors import InputError, RunError
from simulator.results.cases import Outcome
from simulator.results.metadata import library_versions

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10
LOCAL_PATIENCE_SECONDS = 600
WORKER_CHECK_SECONDS = 5
POLL_SECONDS = 0.02
JOBS_PER_THREAD = 2
"""How many are handed out at once. The rest are not yet built, so memory does not grow with their number."""
CONNECTION_LOST = "The connection to the Dask scheduler was lost."

_ALSO_SET_BY_DASK = ("DASK_PARENT", "PYTHONHASHSEED", "__DASK_PARENT_PID")
_ONE_AT_A_TIME = threading.Lock()
"""Pyomo's models cannot be shared between a worker's threads."""


class JobName(NamedTuple):
    """What a job goes by, in its batch and in the journal."""

    kind: str
    number: int


@dataclass(frozen=True, eq=False)
class Job:
    name: JobName
    work: Callable[[], Outcome]


Pool = Callable[[Iterable[Job]], Iterator[tuple[JobName, Outcome]]]
"""Gives each job's name and outcome as it finishes."""


def _attempt(work: Callable[[], Outcome], client_version: str) -> Outcome:
    """Whatever goes wrong fails this job alone."""
    if (version := library_versions()["pshp"]) != client_version:
        return Outcome(
            failure=f"the worker has pshp {version}, not {client_version}. Install the same on all."
        )
    try:
        with _ONE_AT_A_TIME:
            return work()
    except (InputError, RunError) as error:
        return Outcome(failure=str(error))
    except Exception as error:
        return Outcome(failure=f"{type(error).__name__}: {error}")


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts a local cluster and --scheduler uses another. Give one of them.")
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= limits.WORKERS):
        raise InputError(
            f"workers: {workers!r} is not a whole number from 1 to {limits.WORKERS}. Give one that is."
        )


def _cores() -> int:
    from dask.system import CPU_COUNT

    return CPU_COUNT


@contextmanager
def open_pool(workers: int | None, scheduler: str | None, jobs: int) -> Iterator[Pool]:
    """By default one worker for each core, but never more than there are jobs."""
    workers = min(workers or _cores(), jobs)
    if scheduler is None and workers <= 1:
        yield _in_this_process
        return
    from distributed import Client

    with ExitStack() as stack:
        address = stack.enter_context(local_cluster(workers)) if scheduler is None else scheduler
        try:
            seconds = LOCAL_PATIENCE_SECONDS if scheduler is None else CONNECT_SECONDS
            client = Client(address, timeout=seconds, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {scheduler}: no Dask scheduler answered ({error}). "
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None
        stack.callback(client.close)
        if scheduler is None and not client.nthreads():
            raise RunError("No worker process could be started. Run with --workers 1.")
        yield partial(_on_cluster, client)


@contextmanager
def local_cluster(workers: int) -> Iterator[Any]:
    import dask
    from distributed import LocalCluster

    settings = {
        "distributed.worker.multiprocessing-method": "spawn",
        # Dask's profiler samples every worker a hundred times a second, for a dashboard that is off.
        "distributed.worker.profile.enabled": False,
        # A long solve or a busy machine can keep a worker from answering, which must not count as its death.
        "distributed.scheduler.worker-ttl": None,
        "distributed.comm.timeouts.connect": LOCAL_PATIENCE_SECONDS,
        "distributed.comm.timeouts.tcp": LOCAL_PATIENCE_SECONDS,
    }
    with (
        _without_main(),
        _restoring_environment([*dask.config.get("distributed.nanny.pre-spawn-environ"), *_ALSO_SET_BY_DASK]),
        dask.config.set(settings),
        tempfile.TemporaryDirectory(prefix="pshp-", ignore_cleanup_errors=True) as folder,
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=None,
            # Even without a dashboard Dask serves HTTP, by default on a fixed port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
            # Ctrl-C reaches every process in the terminal; only this one should answer it.
            preload="import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)",
            memory_limit=0,
            local_directory=folder,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


@contextmanager
def _restoring_environment(names: Iterable[str]) -> Iterator[None]:
    """Dask sets OMP_NUM_THREADS and the like in this process, for its workers to inherit."""
    before = {name: os.environ.get(name) for name in names}
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _without_main() -> Iterator[None]:
    """A spawned worker would run the user's script again, unless that has a `__main__` guard."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _await_one(client: Any, finishing: Any) -> None:
    """Wait until a job is done, and say so whenever there is no worker to do one."""
    had_workers, next_look = True, 0.0
    while not finishing.has_ready():
        if time.monotonic() >= next_look:
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                address = client.scheduler.address
                message = (
                    f"{address} has no workers; waiting for some. Start one with `dask worker {address}`."
                )
                # Not through the registry, which would show it once in a notebook's life.
                warnings.warn_explicit(message, UserWarning, __file__, 0)
            had_workers = has_workers
            next_look = time.monotonic() + WORKER_CHECK_SECONDS
        time.sleep(POLL_SECONDS)


def _in_this_process(jobs: Iterable[Job]) -> Iterator[tuple[JobName, Outcome]]:
    for job in jobs:
        yield job.name, _attempt(job.work, library_versions()["pshp"])


def _on_cluster(client: Any, jobs: Iterable[Job]) -> Iterator[tuple[JobName, Outcome]]:
    from distributed import as_completed

    waiting = iter(jobs)
    finishing = as_completed(loop=client.loop)
    running: dict[Any, JobName] = {}
    while True:
        try:
            threads = max(1, sum(client.nthreads().values()))
            room = max(0, JOBS_PER_THREAD * threads - len(running))
            for job in islice(waiting, room):
                future = _submit(client, job)
                running[future] = job.name
                finishing.add(future)
            if not running:
                return
            _await_one(client, finishing)
        except Exception as error:
            # What a closed client raises depends on Dask's version.
            if isinstance(error, OSError) or client.status != "running":
                raise RunError(CONNECTION_LOST) from None
            raise
        future = next(finishing)
        yield running.pop(future), _outcome_of(future)


def _submit(client: Any, job: Job) -> Any:
    with warnings.catch_warnings():
        # Each job carries its records, so that it outlives any worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(_attempt, job.work, library_versions()["pshp"], pure=False)


def _outcome_of(future: Any) -> Outcome:
    from distributed import KilledWorker

    if future.cancelled():
        raise RunError(CONNECTION_LOST)
    try:
        return future.result()
    except KilledWorker:
        return Outcome(failure="it ended each worker that ran it. Check the workers' memory.")
    except Exception as error:
        return Outcome(failure=f"the cluster could not run it ({error!r}). Install pshp on every machine.")
