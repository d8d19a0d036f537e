"""Intraday sessions: plan again on the coming hours' intraday prices, and trade the difference."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from simulator.hydro.state import State
from simulator.hydro.system import TOLERANCE_HM3
from simulator.market.bidding import Bid, net_power_mw
from simulator.market.remaining_window import remaining_window
from simulator.market.replanning import replan
from simulator.planning.planner import planned_apart
from simulator.scenario.schema.market import Intraday
from simulator.scenario.study import Study
from simulator.series.periods import first_steps, period_numbers

SMALLEST_TRADE_MW = 1e-5
"""A smaller one is the solver's rounding."""


def sessions(study: Study, market: Intraday, first_day: int) -> list[slice]:
    """The steps that each session trades, from a day to the study's end. It is held as the first begins."""
    calendar = study.calendar
    steps = calendar.steps(first_day, calendar.days - first_day)
    periods = period_numbers(calendar, 60 * market.every_hours)[steps]
    edges = [*(steps.start + first_steps(periods)).tolist(), steps.stop]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def trade(study: Study, market: Intraday, bid: Bid, state: State, steps: slice, tomorrow: Bid | None) -> Bid:
    """The bid after the session for some `steps` of the calendar."""
    midnight = study.calendar.steps(bid.day).start
    session = slice(steps.start - midnight, steps.stop - midnight)
    remaining = remaining_window(study, bid, session.start, tomorrow, session.stop - session.start)
    revised = bid
    for basin in planned_apart(study.system, study.actual):
        revised = replan(study, revised, basin, state, session.start, remaining)

    def delivers(candidate: Bid) -> bool:
        return remaining.is_delivered_by(study.system, candidate.plan.schedule[session.start :])

    # Where the head moves, the search can miss a plan that only just fits, such as the one in hand.
    if not delivers(revised) and _is_on_course(bid, state, session.start) and delivers(bid):
        revised = replace(bid, plan=replace(bid.plan, solve_seconds=revised.plan.solve_seconds))
    bid = revised

    wanted_mw = net_power_mw(study.system, bid.plan.schedule[session]) - bid.sales.day_ahead_mw[session]
    limit_mw = np.inf if market.max_mw is None else market.max_mw
    traded_mw = np.clip(wanted_mw, -limit_mw, limit_mw)
    intraday_mw = bid.sales.intraday_mw.copy()
    intraday_mw[session] = np.where(np.abs(traded_mw) < SMALLEST_TRADE_MW, 0.0, traded_mw)
    sales = replace(bid.sales, intraday_mw=intraday_mw, traded_steps=session.stop)
    return replace(bid, sales=sales)


def _is_on_course(bid: Bid, state: State, step: int) -> bool:
    """Whether the plan in hand can still be carried out from a step of the day on."""
    if step == 0:
        return state == bid.opening and bid.merged_steps == 1
    schedule = bid.plan.schedule
    has_its_modes = [unit.mode for unit in state.units] == schedule.mode[step - 1].tolist()
    off_by_hm3 = np.abs(schedule.volume_hm3[step - 1] - state.volume_hm3)
    return has_its_modes and bool(off_by_hm3.max() <= 10 * TOLERANCE_HM3)
