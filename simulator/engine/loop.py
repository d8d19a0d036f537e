"""The SimPy simulation: a process for each market stage, an operator who carries out the plan, and outages.

The clock counts steps. `Moment` orders what happens within one, and the operator books it as it ends.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import simpy

from simulator.engine.day_record import DayRecord, DayValues
from simulator.engine.operation import operate
from simulator.engine.outages import failures
from simulator.errors import RunError
from simulator.hydro.basins import Basin
from simulator.hydro.state import State
from simulator.market.bidding import Bid, issue_step, make_bid, targets_to_carry_hm3
from simulator.market.clearing import cleared_mw
from simulator.market.forecasts import Forecaster
from simulator.market.intraday import sessions, trade
from simulator.market.remaining_window import remaining_window
from simulator.market.replanning import replan
from simulator.market.stages import intraday_market
from simulator.planning.planner import planned_apart
from simulator.planning.terminal import TerminalRule
from simulator.scenario.introspect import unit_groups
from simulator.scenario.schema.market import Intraday
from simulator.scenario.study import Study

Process = Generator[simpy.Event, Any, None]


class Moment:
    """When, within its step, each stage acts. Units fail after them all, at half past."""

    BID_FOR_TODAY = 0.1
    CLEARING = 0.2
    INTRADAY = 0.3
    BID_FOR_TOMORROW = 0.4


@dataclass(frozen=True)
class Checkpoint:
    """All that is needed to go on from the midnight that opens `day`."""

    day: int
    state: State
    projected: State
    """What the trader expected the state to be; the day's bid follows from it."""
    carried_hm3: dict[str, float] = field(default_factory=dict)
    """The terminal volumes that the day's bid took over from the day before."""
    is_bid_stale: bool = False
    """Whether the day before was planned again after this day's bid was made."""


@dataclass(frozen=True, eq=False)
class SimulatedDay:
    values: DayValues
    notes: tuple[str, ...]
    """Warnings from its planning."""
    gave_up_terminal: bool
    closing: Checkpoint


def simulate_days(
    study: Study, rule: TerminalRule, forecaster: Forecaster | None = None, start: Checkpoint | None = None
) -> Iterator[SimulatedDay]:
    """Each day of the study as it ends, from the first or from a checkpoint."""
    start = start or Checkpoint(0, study.opening, study.opening)
    if start.day == study.calendar.days:
        return
    simulation = _Simulation(study, rule, forecaster, start)
    for day in range(start.day, study.calendar.days):
        outcome = simulation.env.run(until=simulation.outcomes.get())
        # An error of a user's own class, even one derived from this, is passed on as it is.
        if type(outcome) is RunError:
            raise RunError(
                f"Day {day + 1} ({study.calendar.date_of(day)}): {outcome}. "
                "Check the plant's figures for extreme values, or try a wider solver.gap."
            ) from outcome
        if isinstance(outcome, BaseException):
            raise outcome
        assert isinstance(outcome, SimulatedDay)
        yield outcome


class _Simulation:
    today: Bid
    """The bid that is being carried out."""

    def __init__(
        self, study: Study, rule: TerminalRule, forecaster: Forecaster | None, start: Checkpoint
    ) -> None:
        self.study = study
        self.rule = rule
        self.forecaster = forecaster
        self.basins = planned_apart(study.system, study.actual)
        self.state = start.state
        self.next_bid: Bid | None = None
        """One that has been made, and has not cleared yet."""
        self.basis = start
        """What the latest bid was made from."""
        self.env = simpy.Environment(study.calendar.steps(start.day).start)
        self.outcomes = simpy.Store(self.env)
        """Each finished day, or the error that ended the run."""

        days = range(start.day, study.calendar.days)
        self._start(self._bid_day_ahead(days))
        self._start(self._clear_day_ahead(days))
        if intraday := intraday_market(study.scenario):
            self._start(self._trade_intraday(intraday, start.day))
        self.operator = self._start(self._operate(days))
        self._start_outages(start.day)

    def _start_outages(self, first_day: int) -> None:
        study = self.study
        for (_, keys), group in zip(unit_groups(study.scenario), study.system.groups, strict=True):
            if keys.forced_outage:
                for unit in group.units:
                    self._start(failures(self.env, study, unit, keys.forced_outage, first_day, self._fail))

    def _start(self, process: Process) -> simpy.Process:
        """SimPy would raise a copy of a process's error, and not every class can be copied so."""

        def reporting() -> Process:
            try:
                yield from process
            except GeneratorExit:
                raise
            except BaseException as error:
                self.outcomes.put(error)

        return self.env.process(reporting())

    def _until(self, time: float) -> simpy.Event:
        return self.env.timeout(time - self.env.now)

    def _bid_day_ahead(self, days: range) -> Process:
        """Energy and reserve are offered together, at gate closure or as the day opens."""
        for day in days:
            midnight = self.study.calendar.steps(day).start
            issued = issue_step(self.study, day)
            if day == days.start or issued == midnight:
                yield self._until(midnight + Moment.BID_FOR_TODAY)
            else:
                yield self._until(issued + Moment.BID_FOR_TOMORROW)
                self.basis = self._basis_for(day, self._projection(issued, midnight))
            opening, carried_hm3 = self.basis.projected, self.basis.carried_hm3
            self.next_bid = make_bid(self.study, day, opening, self.rule, self.forecaster, carried_hm3)

    def _basis_for(self, day: int, projected: State) -> Checkpoint:
        return Checkpoint(day, self.state, projected, targets_to_carry_hm3(self.study, self.today))

    def _projection(self, now: int, midnight: int) -> State:
        """The state at midnight if the rest of today goes as planned and forecast."""
        state, bid = self.state, self.today
        first = self.study.calendar.steps(bid.day).start
        for step in range(now - first, midnight - first):
            state = operate(self.study.system, state, bid.forecast, bid.plan.schedule, step).state
        return state

    def _clear_day_ahead(self, days: range) -> Process:
        """A day's prices become known as it opens. If its plan no longer fits, another is made."""
        study = self.study
        for day in days:
            steps = study.calendar.steps(day)
            yield self._until(steps.start + Moment.CLEARING)
            assert self.next_bid is not None
            bid, self.next_bid = self.next_bid, None
            planned_mw = bid.sales.day_ahead_mw
            sold_mw = planned_mw if bid.curves is None else cleared_mw(bid.curves, study.actual[steps])
            self.today = replace(bid, sales=replace(bid.sales, day_ahead_mw=sold_mw))
            if intraday_market(study.scenario):
                continue  # The day's first session plans again in any case.
            for basin in self.basins:
                actual, expected = basin.part_of(self.state), basin.part_of(bid.opening)
                units_differ = actual.units != expected.units
                if units_differ or (self.basis.is_bid_stale and actual != expected):
                    self._replan_after_surprise(basin, 0)
                elif (sold_mw != planned_mw)[:, basin.plants].any():
                    self._replan(basin, 0)

    def _trade_intraday(self, market: Intraday, first_day: int) -> Process:
        for steps in sessions(self.study, market, first_day):
            yield self._until(steps.start + Moment.INTRADAY)
            self.today = trade(self.study, market, self.today, self.state, steps, self.next_bid)

    def _operate(self, days: range) -> Process:
        study = self.study
        for day in days:
            steps = study.calendar.steps(day)
            actual = study.actual[steps]
            record = DayRecord(study, self.state)
            for step in range(len(actual)):
                yield from self._await_end_of(steps.start, step)
                schedule = self.today.plan.schedule
                operated = operate(study.system, self.state, actual, schedule, step)
                record.add(self.state, schedule, operated)
                self.state = operated.state

            if self.next_bid is None:
                # Tomorrow's bid is still to be made, and so can start from the true state.
                self.basis = self._basis_for(day + 1, self.state)
            closing = replace(self.basis, state=self.state)
            bid = self.today
            values = record.settled_values(bid)
            yield self.outcomes.put(SimulatedDay(values, bid.notes, bid.gave_up_terminal, closing))

    def _await_end_of(self, midnight: int, step: int) -> Process:
        """A unit that fails meanwhile loses this whole step, and its basin is planned again."""
        while self.env.now < midnight + step + 1:
            try:
                yield self._until(midnight + step + 1)
            except simpy.Interrupt as outage:
                unit = outage.cause
                if self.today.plan.schedule.mode[step:, unit].any():
                    basin = next(basin for basin in self.basins if unit in basin.units)
                    self._replan_after_surprise(basin, step)

    def _replan(self, basin: Basin, step: int) -> None:
        remaining = remaining_window(self.study, self.today, step, self.next_bid)
        self.today = replan(self.study, self.today, basin, self.state, step, remaining)

    def _replan_after_surprise(self, basin: Basin, step: int) -> None:
        self._replan(basin, step)
        self.today = replace(self.today, revisions=self.today.revisions + 1)
        if self.next_bid is not None:
            self.basis = replace(self.basis, is_bid_stale=True)

    def _fail(self, unit: int, repair_hours: float) -> None:
        """A unit that is under repair already cannot fail again."""
        units = list(self.state.units)
        if units[unit].repair_hours == 0:
            units[unit] = replace(units[unit], repair_hours=repair_hours)
            self.state = replace(self.state, units=tuple(units))
            self.operator.interrupt(unit)
