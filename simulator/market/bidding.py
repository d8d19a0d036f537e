"""A day's bid: its window, forecast, terminal conditions and plan, and its revision after a surprise."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from simulator.errors import InputError
from simulator.hydro.basins import Basin
from simulator.hydro.state import State
from simulator.market.forecasts import Forecaster, Forecasting
from simulator.planning.planner import plan, plan_basin
from simulator.planning.position import MarketPosition
from simulator.planning.schedule import Plan, by_plant
from simulator.planning.terminal import Terminal, TerminalRule, WindowEnd
from simulator.scenario.conditions import Conditions
from simulator.scenario.study import Study

LEAST_DEVIATION_SHARE = 0.01
"""Of the mean price's size. It keeps a new plan near the commitment where deviating is free. Not paid."""


@dataclass(frozen=True, eq=False)
class Bid:
    day: int
    days: int
    opening: State
    """The state from which it was planned; a projection under gate closure."""
    forecast: Conditions
    terminal: Terminal
    plan: Plan
    """As revised."""
    position: MarketPosition
    """As first sold, for the day that is carried out."""
    notes: tuple[str, ...]
    revisions: int = 0


def issue_step(study: Study, day: int) -> int:
    """The step at whose start a day is planned. The first day has no day before it to project."""
    hour, calendar = study.scenario.market.gate_closure_hour, study.calendar
    if hour is None or day == 0:
        return calendar.steps(day).start
    eve = calendar.steps(day - 1)
    return eve.start + int((calendar.clock_minutes[eve] >= 60 * hour).argmax())


def make_bid(
    study: Study, day: int, opening: State, rule: TerminalRule, forecaster: Forecaster | None
) -> Bid:
    strategy, calendar = study.scenario.strategy, study.calendar
    last = min(
        day + 1 + strategy.lookahead_days, calendar.days if strategy.end_target_hm3 else study.reach_days
    )
    forecasting = Forecasting(study, day, last - day, issue_step(study, day), forecaster)
    forecast = forecasting.conditions()
    terminal = _terminal(study, last, opening, rule)
    made = plan(study.system, opening, forecast, terminal, study.scenario.solver)
    today = slice(calendar.steps(day).stop - calendar.steps(day).start)
    schedule, price_size = made.schedule[today], np.abs(forecast.price[today])
    position = MarketPosition(
        by_plant(study.system, schedule.mode * schedule.power_mw),
        by_plant(study.system, schedule.reserve_up_mw),
        by_plant(study.system, schedule.reserve_down_mw),
        np.maximum(
            study.scenario.market.imbalance_spread * price_size, LEAST_DEVIATION_SHARE * price_size.mean()
        ),
    )
    return Bid(day, last - day, opening, forecast, terminal, made, position, tuple(forecasting.notes))


def _terminal(study: Study, end_day: int, opening: State, rule: TerminalRule) -> Terminal:
    system, calendar = study.system, study.calendar
    end_seconds = calendar.edges[calendar.steps(end_day - 1).stop].astype("datetime64[s]").astype(int)
    window = WindowEnd(
        datetime.fromtimestamp(int(end_seconds), ZoneInfo(calendar.timezone)),
        {system.reservoirs[index].name: opening.volume_hm3[index] for index in system.storages},
        {system.reservoirs[index].name: system.reservoirs[index].initial_hm3 for index in system.storages},
        {r.name: opening.volume_hm3[i] for i, r in enumerate(system.reservoirs) if i not in system.storages},
    )
    terminal = rule(window)
    _check(study, window, terminal)
    targets_hm3 = study.scenario.strategy.end_target_hm3 if end_day == calendar.days else {}
    value = {name: value for name, value in terminal.value.items() if name not in targets_hm3}
    return Terminal({**terminal.min_hm3, **targets_hm3}, value)


def _check(study: Study, window: WindowEnd, terminal: Terminal) -> None:
    """A user's rule can return anything, and the solver would call a wrong answer optimal."""
    problem = ""
    if not isinstance(terminal, Terminal):
        problem = "is not a Terminal; return one"
    elif unknown := {*terminal.min_hm3, *terminal.value} - set(study.scenario.reservoirs):
        problem = f"names {', '.join(sorted(unknown))}; use {', '.join(study.scenario.reservoirs)}"
    elif not all(map(math.isfinite, terminal.min_hm3.values())):
        problem = "has a min_hm3 that is not finite; leave the reservoir out instead"
    elif not all(
        len(value.volume_hm3) == len(value.value_per_hm3) > 0
        and np.isfinite([value.volume_hm3, value.value_per_hm3]).all()
        and all(low < high for low, high in pairwise(value.volume_hm3))
        and all(low <= high + 1e-9 * abs(high) for high, low in pairwise(value.value_per_hm3))
        for value in terminal.value.values()
    ):
        problem = (
            "has a water value that is not concave; give rising volumes with one value each, never rising"
        )
    if problem:
        raise InputError(f"the terminal rule's answer for {window.time:%Y-%m-%d} {problem}.")


def revise(study: Study, bid: Bid, basin: Basin, state: State, step: int) -> Bid:
    """Plan one basin again from a step of the day on, against what its plants have sold."""
    sold = bid.position
    position = MarketPosition(
        sold.net_mw[step:, basin.plants],
        sold.reserve_up_mw[step:, basin.plants],
        sold.reserve_down_mw[step:, basin.plants],
        sold.deviation_cost_per_mwh[step:],
    )
    forecast = bid.forecast[step:].within(basin)
    part = plan_basin(
        basin.system, basin.part_of(state), forecast, bid.terminal, study.scenario.solver, position
    )
    schedule, shortfall_hm3 = bid.plan.schedule[:], bid.plan.terminal_shortfall_hm3.copy()
    schedule.place(basin, part.schedule, step)
    if step:
        # Operation reads the step before to tell a start from a run that goes on.
        schedule.mode[step - 1, basin.units] = [state.units[unit].mode for unit in basin.units]
    shortfall_hm3[basin.reservoirs] = part.terminal_shortfall_hm3
    revised = replace(
        bid.plan,
        schedule=schedule,
        terminal_shortfall_hm3=shortfall_hm3,
        gap=max(bid.plan.gap, part.gap),
        timed_out=bid.plan.timed_out or part.timed_out,
        solve_seconds=bid.plan.solve_seconds + part.solve_seconds,
    )
    return replace(bid, plan=revised, revisions=bid.revisions + 1)
