"""Forced outages: one SimPy process for each unit that can fail."""

import math
from collections.abc import Callable, Generator

import numpy as np
import simpy

from simulator.scenario.schema.plants import ForcedOutage
from simulator.scenario.study import Study

LONGEST_DAY_HOURS = 26


def failures(
    env: simpy.Environment,
    study: Study,
    unit: int,
    rates: ForcedOutage,
    first_day: int,
    fail: Callable[[int, float], None],
) -> Generator[simpy.Event, None, None]:
    """Call `fail(unit, repair_hours)` in the middle of each step in which the unit would fail.

    Every hour has its own draws, so all strategies and step lengths meet the same failures.
    """
    calendar = study.calendar
    # The times between failures are exponential.
    chance_per_hour = -math.expm1(-1 / rates.mean_hours_between)
    for day in range(first_day, calendar.days):
        stream = study.draws.stream(f"outage of {study.system.unit_names[unit]}", calendar.date_of(day))
        fails_in_hour = stream.random(LONGEST_DAY_HOURS) < chance_per_hour
        repairs_hours = stream.exponential(rates.mean_repair_hours, LONGEST_DAY_HOURS)
        steps = calendar.steps(day)
        for hour in np.flatnonzero(fails_in_hour).tolist():
            step = steps.start + round(hour / calendar.step_hours)
            if step < steps.stop:
                yield env.timeout(step + 0.5 - env.now)
                repair_steps = max(1, round(repairs_hours[hour] / calendar.step_hours))
                fail(unit, calendar.step_hours * repair_steps)
