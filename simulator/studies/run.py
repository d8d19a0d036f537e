"""One whole run: in memory, or to a file with its progress saved as it goes."""

import warnings
from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict
from numbers import Integral
from pathlib import Path

import xarray as xr
from pydantic import TypeAdapter

from simulator.engine.loop import Checkpoint, SimulatedDay, simulate_days
from simulator.errors import InputError, RunError
from simulator.market.forecasts import Forecaster, WatchedForecaster
from simulator.planning.terminal import TerminalRule
from simulator.results.dataset import Trajectory
from simulator.results.journal import Journal, journal_for
from simulator.results.knowledge import knowledge_in
from simulator.results.shortfalls import shortfalls
from simulator.results.storage import (
    attributes_of,
    check_result_path,
    open_result,
    stored_warnings,
    write_result,
)
from simulator.scenario.load import load_scenario
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import Study, prepare
from simulator.studies.rules import Rule, rule_for

OnProgress = Callable[[int, int], None]
"""Called with how many are done and how many there are."""


def simulate(
    scenario: Scenario | str | Path,
    *,
    member: int = 0,
    strict: bool = False,
    terminal: TerminalRule | None = None,
    forecaster: Forecaster | None = None,
) -> xr.Dataset:
    """Run a scenario and return the dataset that `pshp run` would save.

    `member` picks another set of random draws. With `strict`, a shortfall raises RunError.
    `terminal` replaces the scenario's terminal rule, and `forecaster` any of its forecasts.
    """
    if not isinstance(member, Integral) or member < 0:
        raise InputError(f"member: {member!r} is not a whole number from 0. Give 0, 1, 2 and so on.")
    study = prepare(load_scenario(scenario), int(member))
    run = run_study(study, Rule(terminal) if terminal else None, forecaster, strict)
    for message in stored_warnings(run):
        warnings.warn(message, stacklevel=2)
    return run


def run_study(
    study: Study, rule: Rule | None = None, forecaster: Forecaster | None = None, strict: bool = False
) -> xr.Dataset:
    rule, trajectory = rule or rule_for(study), Trajectory(study)
    watched = None if forecaster is None else WatchedForecaster(forecaster)
    for day in _interruptible(simulate_days(study, rule.terminal, watched)):
        _accept(trajectory, day, strict)
    return _result(rule, trajectory, watched.answered if watched else ())


def run_to_file(
    study: Study, output: Path, strict: bool, resume: bool, on_progress: OnProgress
) -> xr.Dataset:
    """If the run stops, the days done are kept as a partial result, and RunError says where."""
    check_result_path(output)
    with journal_for(output, study.fingerprint(), resume) as journal:
        # A strict run goes through its days again, since those saved may hold a shortfall.
        if resume and not strict and not len(journal) and _is_finished(study, output):
            return open_result(output)
        rule, trajectory = rule_for(study), Trajectory(study)
        try:
            start = _replay(journal, trajectory, strict)
            for day in _interruptible(simulate_days(study, rule.terminal, start=start)):
                _accept(trajectory, day, strict)
                facts = {"notes": day.notes, "gave_up": day.gave_up_terminal, "closing": asdict(day.closing)}
                journal.append(facts, day.values)
                on_progress(trajectory.days, study.calendar.days)
            run = _result(rule, trajectory)
            write_result(run, output)
        except (RunError, KeyboardInterrupt) as stop:
            raise RunError(
                f"{str(stop) or 'Interrupted.'} {_keep_partial(rule, trajectory, output)}"
            ) from None
    return run


def _result(rule: Rule, trajectory: Trajectory, by_forecaster: Collection[str] = ()) -> xr.Dataset:
    run = rule.saved_with(trajectory.dataset())
    return run.assign_attrs(knowledge_in(run, trajectory.study.scenario, by_forecaster).attributes())


def _interruptible(days: Iterator[SimulatedDay]) -> Iterator[SimulatedDay]:
    """Ctrl-C within compiled code comes out as the cause of a SystemError."""
    try:
        yield from days
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise


def _is_finished(study: Study, output: Path) -> bool:
    found = attributes_of(output)
    return [found.get(name) for name in ("kind", "status", "fingerprint")] == [
        "run",
        "complete",
        study.fingerprint(),
    ]


def _replay(journal: Journal, trajectory: Trajectory, strict: bool) -> Checkpoint | None:
    closing, adapter = None, TypeAdapter(Checkpoint)
    for facts, values in journal.entries():
        closing = adapter.validate_python(facts["closing"])
        _accept(trajectory, SimulatedDay(values, tuple(facts["notes"]), facts["gave_up"], closing), strict)
    return closing


def _accept(trajectory: Trajectory, day: SimulatedDay, strict: bool) -> None:
    study = trajectory.study
    names = {"plant": list(study.scenario.plants), "reservoir": list(study.scenario.reservoirs)}
    causes = [
        sentence
        for variable, sentence, _ in (
            shortfalls(day.values, names, study.calendar.step_hours) if strict else ()
        )
        # A terminal volume missed only through a wrong forecast was not given up.
        if variable != "terminal_shortfall" or day.gave_up_terminal
    ]
    if causes:
        raise RunError(
            f"Stopped on day {trajectory.days + 1} ({study.calendar.date_of(trajectory.days)}), because not "
            f"everything can hold: {'; '.join(causes)}. Ease that requirement, or run without --strict "
            "to record the shortfall and go on."
        )
    trajectory.add(day.values, day.notes)


def _keep_partial(rule: Rule, trajectory: Trajectory, output: Path) -> str:
    if not trajectory.days:
        return "No day was finished."
    try:
        kept = write_result(_result(rule, trajectory), output)
    except RunError:
        return "The progress saved so far is intact; go on with --resume."
    return (
        f"{trajectory.days} of {trajectory.study.calendar.days} days are kept in {kept}; go on with --resume."
    )
