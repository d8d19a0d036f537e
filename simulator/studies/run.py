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
from simulator.results.dataset import RunArrays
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
from simulator.studies.rules import PreparedRule, rule_for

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
    rule = PreparedRule(terminal) if terminal else None
    run = run_study(study, rule, forecaster, strict)
    for message in stored_warnings(run):
        warnings.warn(message, stacklevel=2)
    return run


def run_study(
    study: Study, rule: PreparedRule | None = None, forecaster: Forecaster | None = None, strict: bool = False
) -> xr.Dataset:
    """In memory. Without a `rule`, by the scenario's."""
    rule = rule or rule_for(study)
    arrays = RunArrays(study)
    watched = None if forecaster is None else WatchedForecaster(forecaster)
    for day in _interruptible(simulate_days(study, rule.terminal, watched)):
        _add_day(arrays, day, strict)
    return _result(rule, arrays, by_forecaster=watched.answered if watched else ())


def run_to_file(
    study: Study, output: Path, strict: bool, resume: bool, on_progress: OnProgress
) -> xr.Dataset:
    """If the run stops, the days done are kept as a partial result, and RunError says where."""
    check_result_path(output)
    with journal_for(output, study.fingerprint(), resume) as journal:
        # A strict run goes through its days again, since those saved may hold a shortfall.
        if resume and not strict and len(journal) == 0 and _is_finished(study, output):
            return open_result(output)
        rule = rule_for(study)
        arrays = RunArrays(study)
        try:
            checkpoint = None
            for day in _saved_days(journal):
                _add_day(arrays, day, strict)
                checkpoint = day.closing
            for day in _interruptible(simulate_days(study, rule.terminal, start=checkpoint)):
                _add_day(arrays, day, strict)
                _save_day(journal, day)
                on_progress(arrays.days, study.calendar.days)
            run = _result(rule, arrays)
            write_result(run, output)
        except (RunError, KeyboardInterrupt) as stop:
            reason = str(stop) or "Interrupted."
            raise RunError(f"{reason} {_keep_partial(rule, arrays, output)}") from None
    return run


def _result(rule: PreparedRule, arrays: RunArrays, by_forecaster: Collection[str] = ()) -> xr.Dataset:
    run = rule.added_to(arrays.dataset())
    knowledge = knowledge_in(run, arrays.study.scenario, by_forecaster)
    return run.assign_attrs(knowledge.attributes())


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
    expected = {"kind": "run", "status": "complete", "fingerprint": study.fingerprint()}
    found = attributes_of(output)
    return all(found.get(name) == value for name, value in expected.items())


def _save_day(journal: Journal, day: SimulatedDay) -> None:
    facts = {"notes": day.notes, "gave_up": day.gave_up_terminal, "closing": asdict(day.closing)}
    journal.append(facts, day.values)


def _saved_days(journal: Journal) -> Iterator[SimulatedDay]:
    # JSON has only lists and tables; pydantic makes the tuples and dataclasses again.
    checkpoint_reader = TypeAdapter(Checkpoint)
    for facts, values in journal.entries():
        closing = checkpoint_reader.validate_python(facts["closing"])
        yield SimulatedDay(values, tuple(facts["notes"]), facts["gave_up"], closing)


def _add_day(arrays: RunArrays, day: SimulatedDay, strict: bool) -> None:
    if strict and (given_up := _given_up(arrays.study, day)):
        date = arrays.study.calendar.date_of(arrays.days)
        raise RunError(
            f"Stopped on day {arrays.days + 1} ({date}), because not everything can hold: "
            f"{'; '.join(given_up)}. Ease that requirement, or run without --strict to record the shortfall "
            "and go on."
        )
    arrays.add_day(day.values, day.notes)


def _given_up(study: Study, day: SimulatedDay) -> list[str]:
    """The day's shortfalls. A terminal volume missed only through a wrong forecast was not given up."""
    names = {"plant": list(study.scenario.plants), "reservoir": list(study.scenario.reservoirs)}
    return [
        shortfall.sentence
        for shortfall in shortfalls(day.values, names, study.calendar.step_hours)
        if shortfall.variable != "terminal_shortfall" or day.gave_up_terminal
    ]


def _keep_partial(rule: PreparedRule, arrays: RunArrays, output: Path) -> str:
    """Write the days done, and say where they are."""
    if not arrays.days:
        return "No day was finished."
    try:
        kept = write_result(_result(rule, arrays), output)
    except RunError:
        return "The progress saved so far is intact; go on with --resume."
    return f"{arrays.days} of {arrays.study.calendar.days} days are kept in {kept}; go on with --resume."
