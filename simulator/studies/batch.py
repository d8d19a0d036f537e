"""Run a comparison's or a sweep's jobs, keeping each as it finishes."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import xarray as xr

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
from simulator.studies.pool import Job, check_workers, open_pool


class Batch(Protocol):
    fingerprint: str
    job_count: int

    def phases(self) -> Iterator[Iterable[Job]]:
        """Each phase is asked for only when the one before it has been accepted."""

    def accept(self, name: tuple[str, int], outcome: Outcome) -> None: ...

    def dataset(self) -> xr.Dataset:
        """Of what has been accepted so far."""


@dataclass(frozen=True)
class Execution:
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


def members_to_run(asked: int, has_chance: bool) -> tuple[int, list[str]]:
    """And a warning if they are fewer. Identical members would pass for certainty."""
    if has_chance or asked == 1:
        return asked, []
    return 1, [
        f"Nothing in the scenario is random, so one member was run in place of {asked:,}. To add chance, set "
        'noise on a series, a forecast with method = "noise", forced_outage on a unit, or inflow.model.'
    ]


def batch_fingerprint(study: Study, *facts: Any) -> str:
    return hashlib.sha256(json.dumps([study.fingerprint(), *facts]).encode()).hexdigest()


def run_batch(batch: Batch, execution: Execution) -> tuple[xr.Dataset, Path | None]:
    """The result and where it was saved. If the work stops, RunError says where the finished cases are."""
    output, saved = execution.output, None
    keeping = journal_for(output, batch.fingerprint, execution.resume) if output else nullcontext()
    with suppress(_UnfinishedError), keeping as journal:
        if output and execution.resume and not journal and attributes_of(output).get("status") == "complete":
            return open_result(output), output
        try:
            _run_jobs(batch, execution, journal)
        except (RunError, KeyboardInterrupt) as stop:
            if output is None:
                raise
            raise RunError(f"{str(stop) or 'Interrupted.'} {_keep_partial(batch, output)}") from None
        result = batch.dataset()
        saved = output and write_result(result, output)
        if result.attrs["status"] != "complete":
            raise _UnfinishedError
    return result, saved


def run_from_python(batch: Batch, execution: Execution) -> xr.Dataset:
    result = run_batch(batch, execution)[0]
    for message in stored_warnings(result):
        warnings.warn(message, stacklevel=3)
    return result


def _run_jobs(batch: Batch, execution: Execution, journal: Journal | None) -> None:
    done = set()
    for facts, arrays in journal.entries() if journal else ():
        name = tuple(facts.pop("job"))
        batch.accept(name, Outcome(arrays, facts))
        done.add(name)
    execution.on_progress(len(done), batch.job_count)
    with open_pool(execution.workers, execution.scheduler, batch.job_count - len(done)) as pool:
        for phase in batch.phases():
            for name, outcome in pool(job for job in phase if job.name not in done):
                if journal is not None and not outcome.failure:
                    journal.append(outcome.facts | {"job": name}, outcome.arrays)
                batch.accept(name, outcome)
                done.add(name)
                execution.on_progress(len(done), batch.job_count)


def _keep_partial(batch: Batch, output: Path) -> str:
    result = batch.dataset()
    finished, cases = int(result["profit"].count()), result["profit"].size
    if not finished:
        return "No case was finished."
    with suppress(RunError):
        return f"{finished} of {cases} cases are kept in {write_result(result, output)}; go on with --resume."
    return "The progress saved so far is intact; go on with --resume."
