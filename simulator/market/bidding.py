"""A day's bid: its window, forecast, terminal conditions and plan, and what it offers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from simulator.hydro.state import State
from simulator.hydro.system import TOLERANCE_HM3, System
from simulator.market.curves.build import SCENARIOS, BidCurves, bid_curves
from simulator.market.forecasts import Forecaster, WindowForecast, price_scenarios
from simulator.market.future_value import FutureValue
from simulator.market.merged_steps import merged_window, split_schedule, steps_to_merge
from simulator.market.stages import intraday_market, later_trading_limit_mw
from simulator.market.targets import end_targets_hm3, window_terminal, with_carried_targets
from simulator.planning.planner import plan
from simulator.planning.schedule import Plan, Schedule, by_plant
from simulator.planning.solver import clock
from simulator.planning.terminal import Terminal, TerminalRule
from simulator.planning.window import Window
from simulator.scenario.conditions import Conditions
from simulator.scenario.study import Study
from simulator.series.periods import period_mean, period_minimum


@dataclass(frozen=True, eq=False)
class Sales:
    """What each plant has sold for one day, by step and plant."""

    day_ahead_mw: np.ndarray
    reserve_up_mw: np.ndarray
    reserve_down_mw: np.ndarray
    intraday_mw: np.ndarray
    traded_steps: int = 0
    """How many of the day's steps the intraday market has closed for."""


@dataclass(frozen=True, eq=False)
class Bid:
    day: int
    days: int
    """The length of the window."""
    opening: State
    """The state from which it was planned; a projection under gate closure."""
    forecast: Conditions
    terminal: Terminal
    plan: Plan
    """As revised. Only the first day of its schedule is kept up to date."""
    sales: Sales
    """Until curves have cleared, what the plan on the forecast would sell."""
    curves: BidCurves | None
    closing_value: FutureValue | None
    """What the window's later days make of the water that this day leaves. None without look-ahead."""
    opening_value: FutureValue
    """What the whole window makes of the water that the day before leaves, once this day is sold."""
    merged_steps: int
    """How many steps its first plan took as one. If several, that plan serves only to bid."""
    notes: tuple[str, ...]
    unreachable_hm3: np.ndarray
    """By reservoir, the part of the terminal volume that was out of reach from the start."""
    deferred_hm3: np.ndarray
    """By reservoir, the part that a new plan leaves to later days, in order to deliver what was sold."""
    revisions: int = 0
    """How often a surprise called for a new plan."""

    @property
    def gave_up_terminal(self) -> bool:
        return bool((self.plan.terminal_shortfall_hm3 > self.deferred_hm3 + TOLERANCE_HM3).any())


def issue_step(study: Study, day: int) -> int:
    """The step at whose start a day is planned. The first day has no day before it to project."""
    hour, calendar = study.scenario.market.gate_closure_hour, study.calendar
    if hour is None or day == 0:
        return calendar.steps(day).start
    eve = calendar.steps(day - 1)
    is_gate_closed = calendar.clock_minutes[eve] >= 60 * hour
    return eve.start + int(is_gate_closed.argmax())


def make_bid(
    study: Study,
    day: int,
    opening: State,
    rule: TerminalRule,
    forecaster: Forecaster | None,
    carried_hm3: Mapping[str, float],
) -> Bid:
    """`carried_hm3` are the terminal volumes that the day before still owes."""
    strategy, calendar = study.scenario.strategy, study.calendar
    intraday = intraday_market(study.scenario)
    last_day = calendar.days if strategy.end_target_hm3 else study.covered_days
    end_day = min(day + 1 + strategy.lookahead_days, last_day)
    window_forecast = WindowForecast(study, day, end_day - day, issue_step(study, day), forecaster)
    forecast = window_forecast.conditions()
    if not strategy.trades_in("reserves"):
        unpaid = np.zeros(len(forecast))
        forecast = replace(forecast, reserve_up_price=unpaid, reserve_down_price=unpaid)
    terminal = window_terminal(study, end_day, opening, rule, forecast.price)
    terminal = with_carried_targets(study, end_day, opening, terminal, carried_hm3)
    window = Window(study.system, opening, forecast, terminal)

    # Intraday sessions plan every step again before it is carried out.
    merged_steps = steps_to_merge(study.system, forecast) if intraday else 1
    made = _plan_on_merged_steps(study, window, merged_steps)
    day_steps = calendar.steps(day).stop - calendar.steps(day).start
    sales = _planned_sales(study.system, made.schedule[:day_steps], forecast[:day_steps])

    curves = None
    if strategy.bids == "curve":
        began = clock.now()
        scenarios = price_scenarios(window_forecast, forecast.price, SCENARIOS)
        has_later_days = not end_targets_hm3(study, end_day)
        curves = bid_curves(window, made.schedule, sales.day_ahead_mw, scenarios, has_later_days)
        made = replace(made, solve_seconds=made.solve_seconds + clock.now() - began)

    has_look_ahead = end_day > day + 1
    closing_value = FutureValue.of_look_ahead(window, made.schedule, day_steps) if has_look_ahead else None
    opening_value = FutureValue(
        window,
        made.schedule,
        midnight_hm3=np.array(opening.volume_hm3),
        sold_steps=day_steps,
        tradable_mw=later_trading_limit_mw(intraday),
    )
    is_carried = np.array([name in carried_hm3 for name in study.scenario.reservoirs])
    return Bid(
        day=day,
        days=end_day - day,
        opening=opening,
        forecast=forecast,
        terminal=terminal,
        plan=made,
        sales=sales,
        curves=curves,
        closing_value=closing_value,
        opening_value=opening_value,
        merged_steps=merged_steps,
        notes=tuple(window_forecast.notes),
        unreachable_hm3=made.terminal_shortfall_hm3 * ~is_carried,
        deferred_hm3=np.zeros(len(is_carried)),
    )


def _plan_on_merged_steps(study: Study, window: Window, count: int) -> Plan:
    """Planned with each `count` steps as one, but stated on the window's own steps."""
    solver = study.scenario.solver
    if count == 1:
        return plan(window.system, window.state, window.forecast, window.terminal, solver)
    merged = merged_window(window, count)
    made = plan(merged.system, merged.state, merged.forecast, merged.terminal, solver)
    return replace(made, schedule=split_schedule(made.schedule, window.state, count))


def net_power_mw(system: System, schedule: Schedule) -> np.ndarray:
    """Generation less pumping, by step and plant."""
    return by_plant(system, schedule.mode * schedule.power_mw)


def _planned_sales(system: System, schedule: Schedule, forecast: Conditions) -> Sales:
    """A product sells the plan's mean, and a reserve block what is backed in all its steps."""
    day_ahead_mw = period_mean(net_power_mw(system, schedule), forecast.product)
    return Sales(
        day_ahead_mw=day_ahead_mw,
        reserve_up_mw=period_minimum(by_plant(system, schedule.reserve_up_mw), forecast.reserve_block),
        reserve_down_mw=period_minimum(by_plant(system, schedule.reserve_down_mw), forecast.reserve_block),
        intraday_mw=np.zeros_like(day_ahead_mw),
    )


def targets_to_carry_hm3(study: Study, bid: Bid) -> dict[str, float]:
    """The terminal volumes that the next window takes over, because this one will not end on them."""
    # What a curve sells depends on the price, so the day may end above its target as well as below.
    ends_anywhere = study.scenario.strategy.bids == "curve" and bid.days == 1
    carried_hm3 = {}
    for index, name in enumerate(study.scenario.reservoirs):
        is_missed = bid.plan.terminal_shortfall_hm3[index] > bid.unreachable_hm3[index] + TOLERANCE_HM3
        if name in bid.terminal.min_hm3 and (is_missed or ends_anywhere):
            carried_hm3[name] = float(bid.terminal.min_hm3[name] - bid.unreachable_hm3[index])
    return carried_hm3
