"""The SimPy simulation: a trader who plans each day, an operator who carries it out, and outages.

The clock counts steps. Within a step, a plan is made at a quarter past, units fail at half past,
and the operator books the step as it ends.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import simpy

from simulator.engine.logbook import Logbook, Values
from simulator.engine.operation import operate
from simulator.engine.outages import failures
from simulator.errors import RunError
from simulator.hydro.basins import basins
from simulator.hydro.state import State
from simulator.market.bidding import Bid, issue_step, make_bid, revise
from simulator.market.forecasts import Forecaster
from simulator.planning.terminal import TerminalRule
from simulator.scenario.checks import unit_groups
from simulator.scenario.study import Study

Process = Generator[simpy.Event, Any, None]


@dataclass(frozen=True)
class Checkpoint:
    """All that is needed to go on from the midnight that opens `day`."""

    day: int
    state: State
    projected: State
    """What the trader expected the state to be; the day's bid follows from it."""


@dataclass(frozen=True, eq=False)
class Day:
    values: Values
    notes: tuple[str, ...]
    gave_up_terminal: bool
    closing: Checkpoint


def simulate_days(
    study: Study, rule: TerminalRule, forecaster: Forecaster | None = None, start: Checkpoint | None = None
) -> Iterator[Day]:
    start = start or Checkpoint(0, study.opening, study.opening)
    if start.day == study.calendar.days:
        return
    market = _Market(study, rule, forecaster, start)
    for day in range(start.day, study.calendar.days):
        try:
            yield cast(Day, market.env.run(until=market.finished.get()))
        except RunError as error:
            raise RunError(
                f"Day {day + 1} ({study.calendar.date_of(day)}): {error}. "
                "Check the plant's figures for extreme values, or try a wider solver.gap."
            ) from error


class _Market:
    bid: Bid
    """The one being carried out."""

    def __init__(
        self, study: Study, rule: TerminalRule, forecaster: Forecaster | None, start: Checkpoint
    ) -> None:
        self.study, self.rule, self.forecaster = study, rule, forecaster
        self.state, self.projected = start.state, start.projected
        self.env = simpy.Environment(study.calendar.steps(start.day).start)
        self.bids, self.finished = simpy.Store(self.env), simpy.Store(self.env)
        self.env.process(self._trade(start.day))
        self.operator = self.env.process(self._operate(start.day))
        for (_, keys), group in zip(unit_groups(study.scenario), study.system.groups, strict=True):
            if rates := keys.forced_outage:
                for unit in group.units:
                    self.env.process(failures(self.env, study, unit, rates, start.day, self._fail))

    def _trade(self, first_day: int) -> Process:
        calendar = self.study.calendar
        for day in range(first_day, calendar.days):
            issued = issue_step(self.study, day)
            if day > first_day:
                yield self.env.timeout(max(0, issued + 0.25 - self.env.now))
                self.projected = self._projection(issued, calendar.steps(day).start)
            yield self.bids.put(make_bid(self.study, day, self.projected, self.rule, self.forecaster))

    def _projection(self, now: int, midnight: int) -> State:
        """The state at midnight if the rest of today goes as planned and forecast."""
        state, today = self.state, self.study.calendar.steps(self.bid.day).start
        for step in range(now, midnight):
            state = operate(
                self.study.system, state, self.bid.forecast, self.bid.plan.schedule, step - today
            ).state
        return state

    def _operate(self, first_day: int) -> Process:
        study = self.study
        for day in range(first_day, study.calendar.days):
            self.bid = yield self.bids.get()
            for basin in basins(study.system):
                if basin.part_of(self.state).units != basin.part_of(self.bid.opening).units:
                    self.bid = revise(study, self.bid, basin, self.state, 0)
            steps = study.calendar.steps(day)
            actual, logbook = study.actual[steps], Logbook(study, self.state)
            for step in range(len(actual)):
                yield from self._await_end_of(steps.start, step)
                operated = operate(study.system, self.state, actual, self.bid.plan.schedule, step)
                logbook.add(self.state, self.bid.plan.schedule, operated)
                self.state = operated.state
            has_gate = study.scenario.market.gate_closure_hour is not None
            closing = Checkpoint(day + 1, self.state, self.projected if has_gate else self.state)
            gave_up = bool(self.bid.plan.terminal_shortfall_hm3.any())
            yield self.finished.put(Day(logbook.close(self.bid), self.bid.notes, gave_up, closing))

    def _await_end_of(self, midnight: int, step: int) -> Process:
        """A unit that fails meanwhile loses this whole step, and its basin is planned again."""
        while self.env.now < midnight + step + 1:
            try:
                yield self.env.timeout(midnight + step + 1 - self.env.now)
            except simpy.Interrupt as outage:
                if self.bid.plan.schedule.mode[step:, outage.cause].any():
                    basin = next(basin for basin in basins(self.study.system) if outage.cause in basin.units)
                    self.bid = revise(self.study, self.bid, basin, self.state, step)

    def _fail(self, unit: int, repair_hours: float) -> None:
        units = list(self.state.units)
        if units[unit].repair_hours == 0:
            units[unit] = replace(units[unit], repair_hours=repair_hours)
            self.state = replace(self.state, units=tuple(units))
            self.operator.interrupt(unit)
