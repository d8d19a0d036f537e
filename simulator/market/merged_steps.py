"""Windows in steps as long as the day-ahead products, for hours that an intraday session will plan again.

Prices and sales are constant within a product, so a quarter of the steps gives nearly the same plan in far
less than a quarter of the time. It is never carried out, since it misses how the head moves within a product.
"""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np

from simulator.hydro.state import State
from simulator.hydro.system import System
from simulator.planning.position import MarketPosition
from simulator.planning.schedule import Schedule
from simulator.planning.window import Window
from simulator.scenario.conditions import Conditions
from simulator.series.periods import continues_period, first_steps

LOWER_LIMITS = ("demand_mw", "required_m3s", "floor_hm3")
UPPER_LIMITS = ("ceiling_hm3", "available", "max_generation_mw", "max_pumping_mw")
PERIOD_NUMBERS = ("product", "reserve_block")


def steps_to_merge(system: System, forecast: Conditions, session_steps: int = 0) -> int:
    """The most steps, up to an hour's, into which every product, reserve block and the session divide."""
    # A ramp would allow in one long step what it forbids in the first of several short ones.
    has_ramp = any(plant.ramp_mw_per_hour is not None for plant in system.plants)
    if forecast.product is None or has_ramp:
        return 1
    steps_per_hour = round(1 / forecast.step_hours)
    edges = [steps_per_hour, len(forecast), session_steps, *first_steps(forecast.product)]
    if forecast.reserve_block is not None:
        edges += list(first_steps(forecast.reserve_block))
    return math.gcd(*edges)


def merged_window(window: Window, count: int) -> Window:
    """With each `count` steps made one."""
    state = _merged_state(window.state, count)
    forecast = _merged_conditions(window.forecast, count)
    position = None if window.position is None else _merged_position(window.position, count)
    return replace(window, state=state, forecast=forecast, position=position)


def split_schedule(schedule: Schedule, opening: State, count: int) -> Schedule:
    """A schedule of merged steps, on the steps that they were made of."""
    split = {each.name: np.repeat(getattr(schedule, each.name), count, axis=0) for each in fields(schedule)}
    change_hm3 = np.diff(schedule.volume_hm3, axis=0, prepend=[opening.volume_hm3])
    change_by_step_hm3 = np.repeat(change_hm3 / count, count, axis=0)
    split["volume_hm3"] = np.array(opening.volume_hm3) + change_by_step_hm3.cumsum(axis=0)
    return Schedule(**split)


def _grouped(by_step: np.ndarray, count: int) -> np.ndarray:
    """With a new second axis, for the steps that are merged."""
    return by_step.reshape(-1, count, *by_step.shape[1:])


def _merged_conditions(forecast: Conditions, count: int) -> Conditions:
    """Prices and flows keep their mean, and limits their tightest value."""
    merged: dict[str, Any] = {}
    for each in fields(forecast):
        by_step = getattr(forecast, each.name)
        if not isinstance(by_step, np.ndarray):
            continue
        if each.name in LOWER_LIMITS:
            merged[each.name] = _grouped(by_step, count).max(axis=1)
        elif each.name in UPPER_LIMITS:
            merged[each.name] = _grouped(by_step, count).min(axis=1)
        elif each.name in PERIOD_NUMBERS:
            periods = by_step[::count]
            merged[each.name] = periods if continues_period(periods).any() else None
        else:
            merged[each.name] = _grouped(by_step, count).mean(axis=1)
    return replace(forecast, step_hours=count * forecast.step_hours, **merged)


def _merged_state(state: State, count: int) -> State:
    transit_hm3 = tuple(
        tuple(sum(queue_hm3[first : first + count]) for first in range(0, len(queue_hm3), count))
        for queue_hm3 in state.transit_hm3
    )
    return replace(state, transit_hm3=transit_hm3)


def _merged_position(position: MarketPosition, count: int) -> MarketPosition:
    tradable_mw = position.tradable_mw
    return replace(
        position,
        net_mw=_grouped(position.net_mw, count).mean(axis=1),
        reserve_up_mw=_grouped(position.reserve_up_mw, count).max(axis=1),
        reserve_down_mw=_grouped(position.reserve_down_mw, count).max(axis=1),
        deviation_cost_per_mwh=_grouped(position.deviation_cost_per_mwh, count).mean(axis=1),
        tradable_mw=None if tradable_mw is None else _grouped(tradable_mw, count).min(axis=1),
    )
