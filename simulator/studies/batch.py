"""Run a comparison's or a sweep's jobs, keeping each as it finishes."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

import xarray as xr

from simulator import limits
from simulator.errors import InputError, RunError
from simulator.results.cases import Outcome
from simulator.results.journal import Journal, journal_for
from simulator.results.storage import (
    attributes_of,
    check_result_path,
    open_result,
    stored_warnings,
    write_result,
)
from simulator.scenario.study import Study
from simulator.studies.pool import Job, JobName, check_workers, open_pool


class Batch(Protocol):
    """A comparison or a sweep: it lists its jobs, and gathers their outcomes into a dataset."""

    fingerprint: str
    job_count: int

    def phases(self) -> Iterator[Iterable[Job]]:
        """Each phase is asked for only when the one before it has been accepted."""

    def accept(self, name: JobName, outcome: Outcome) -> None:
        """Take in a finished job. They come in any order."""

    def dataset(self) -> xr.Dataset:
        """Of what has been accepted so far."""


@dataclass(frozen=True)
class Execution:
    """Where a batch runs, and where it is saved."""

    workers: int | None = None
    scheduler: str | None = None
    output: Path | None = None
    resume: bool = False
    on_progress: Callable[[int, int], None] = lambda done, total: None

    def __post_init__(self) -> None:
        check_workers(self.workers, self.scheduler)
        if self.output:
            check_result_path(self.output)
        elif self.resume:
            raise InputError("resume needs the output beside which the progress was saved. Give output.")


class _UnfinishedError(Exception):
    """Leaves the journal in place, so that only the failed cases are run again."""


def check_size(points: int, members: int, days: int = 1, reservoirs: int = 0) -> None:
    """`points` are the strategies, or the settings of the grid."""
    if isinstance(members, bool) or not isinstance(members, Integral) or members < 1:
        raise InputError(f"members: {members!r} is not a whole number from 1. Give 1, 2, 3 and so on.")
    cases = points * members
    if cases > limits.CASES:
        raise InputError(
            f"{cases:,} cases are over the limit of {limits.CASES:,}. Use fewer values or members."
        )
    cells = cases * days * (reservoirs + 1)
    if cells > limits.RESULT_CELLS:
        raise InputError(
            f"cases × days × (reservoirs + 1) is {cells:,}, over the limit of {limits.RESULT_CELLS:,}. "
            "Use fewer values, members or days."
        )


def members_to_run(asked: int, has_chance: bool) -> tuple[int, list[str]]:
    """How many, with a warning if they are fewer than asked. Identical members would pass for certainty."""
    if has_chance or asked == 1:
        return asked, []
    warning = (
        f"Nothing in the scenario is random, so one member was run in place of {asked:,}. To add chance, set "
        'noise on a series, a forecast with method = "noise", forced_outage on a unit, or inflow.model.'
    )
    return 1, [warning]


def batch_fingerprint(study: Study, *facts: Any) -> str:
    return hashlib.sha256(json.dumps([study.fingerprint(), *facts]).encode()).hexdigest()


def run_batch(batch: Batch, execution: Execution) -> tuple[xr.Dataset, Path | None]:
    """The result and where it was saved. If the work stops, RunError says where the finished cases are."""
    output = execution.output
    if output is None:
        _run_jobs(batch, execution, journal=None)
        return batch.dataset(), None

    with suppress(_UnfinishedError), journal_for(output, batch.fingerprint, execution.resume) as journal:
        if execution.resume and len(journal) == 0 and attributes_of(output).get("status") == "complete":
            return open_result(output), output
        try:
            _run_jobs(batch, execution, journal)
        except (RunError, KeyboardInterrupt) as stop:
            reason = str(stop) or "Interrupted."
            raise RunError(f"{reason} {_keep_partial(batch, output)}") from None
        result = batch.dataset()
        saved = write_result(result, output)
        if result.attrs["status"] != "complete":
            raise _UnfinishedError
    return result, saved


def run_from_python(batch: Batch, execution: Execution) -> xr.Dataset:
    result, _ = run_batch(batch, execution)
    for message in stored_warnings(result):
        warnings.warn(message, stacklevel=3)
    return result


def _run_jobs(batch: Batch, execution: Execution, journal: Journal | None) -> None:
    done: set[JobName] = set()
    if journal is not None:
        for facts, arrays in journal.entries():
            name = JobName(*facts.pop("job"))
            batch.accept(name, Outcome(arrays, facts))
            done.add(name)
    execution.on_progress(len(done), batch.job_count)

    with open_pool(execution.workers, execution.scheduler, batch.job_count - len(done)) as pool:
        for phase in batch.phases():
            waiting = (job for job in phase if job.name not in done)
            for name, outcome in pool(waiting):
                # A failed job is not saved, so that a resumed run tries it again.
                if journal is not None and not outcome.failure:
                    journal.append(outcome.facts | {"job": name}, outcome.arrays)
                batch.accept(name, outcome)
                done.add(name)
                execution.on_progress(len(done), batch.job_count)


def _keep_partial(batch: Batch, output: Path) -> str:
    """Write the cases done, and say where they are."""
    result = batch.dataset()
    finished = int(result["profit"].count())
    if not finished:
        return "No case was finished."
    try:
        kept = write_result(result, output)
    except RunError:
        return "The progress saved so far is intact; go on with --resume."
    return f"{finished} of {result['profit'].size} cases are kept in {kept}; go on with --resume."
