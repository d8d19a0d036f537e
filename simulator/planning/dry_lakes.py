"""An empty lake evaporates nothing, so no plan has to feed it.

Whether a lake is empty depends on the plan. A binary for each step would say that exactly, but slowly. So a
window is planned on what evaporates while the plant stands still, and again if the plan wets a dry lake.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.schedule import Plan
from simulator.planning.window import TRICKLE_M3S, Window

MOST_PLANS = 4


def plan_with_dry_lakes(window: Window, plan_of: Callable[[Window], Plan]) -> Plan:
    """`plan_of` takes a window's evaporation as certain."""
    window = replace(window, forecast=window.forecast.with_losses_as_evaporation())
    if not window.forecast.evaporation_m3s.any():
        return plan_of(window)
    evaporation_m3s = _standing_still_m3s(window)
    solve_seconds = 0.0
    for _ in range(MOST_PLANS):
        plan = plan_of(replace(window, forecast=replace(window.forecast, evaporation_m3s=evaporation_m3s)))
        solve_seconds += plan.solve_seconds
        under_plan_m3s = _under_plan_m3s(window, plan, evaporation_m3s)
        if (under_plan_m3s <= evaporation_m3s + TRICKLE_M3S).all():
            break
        evaporation_m3s = np.maximum(evaporation_m3s, under_plan_m3s)
    return replace(plan, solve_seconds=solve_seconds)


def _standing_still_m3s(window: Window) -> np.ndarray:
    """By step and reservoir, what evaporates while no unit runs and no gate opens."""
    forecast, hours = window.forecast, window.forecast.step_hours
    evaporation_m3s = forecast.evaporation_m3s.copy()
    volume = np.zeros(len(window.system.reservoirs))
    for step, net_inflow_m3s in enumerate(window.net_inflow_m3s):
        unlimited = volume + hours * net_inflow_m3s
        missing_m3s = np.clip((window.empty - unlimited) / hours, 0.0, evaporation_m3s[step])
        # An outflow is owed, and it gets only what evaporation leaves.
        evaporation_m3s[step] -= np.where(forecast.outflow_m3s[step] > 0, 0.0, missing_m3s)
        volume = np.clip(unlimited, window.empty, window.full)
    return evaporation_m3s


def _under_plan_m3s(window: Window, plan: Plan, assumed_m3s: np.ndarray) -> np.ndarray:
    """By step and reservoir, what could evaporate from the volumes of a plan that assumed less."""
    step_hm3 = HM3_PER_M3S_HOUR * window.forecast.step_hours
    min_hm3 = np.array([reservoir.min_hm3 for reservoir in window.system.reservoirs])
    stored_m3s = (np.vstack([window.opening_hm3, plan.schedule.volume_hm3]) - min_hm3) / step_hm3
    at_hand_m3s = np.maximum(stored_m3s[:-1], stored_m3s[1:] + assumed_m3s)
    return np.minimum(window.forecast.evaporation_m3s, at_hand_m3s)
