"""Sample years of one scenario, laid out by day."""

from collections.abc import Sequence

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.scenario.conditions import Conditions
from simulator.series.calendar import Calendar

WEEKS = 52
DAYS = 7 * WEEKS


class SampleYears:
    """Arrays are by day, year and step. A short day is padded with steps in which no water moves."""

    def __init__(self, system: System, calendar: Calendar, years: Sequence[Conditions]) -> None:
        self.system, self.years, self.days = system, years, calendar.days
        days = [calendar.steps(day) for day in range(calendar.days)]
        first_steps, last_steps = np.array([(day.start, day.stop - 1) for day in days]).T
        padded_steps = first_steps[:, None] + np.arange((last_steps - first_steps).max() + 1)
        self._steps = np.minimum(padded_steps, last_steps[:, None])
        is_real_step = padded_steps == self._steps
        self.step_hours = calendar.step_hours * is_real_step[:, None]
        self.step_hm3 = HM3_PER_M3S_HOUR * self.step_hours
        """What one m³/s moves in a step."""
        self.price = self.of("price")
        self.penalty_per_mwh = 2 * float(np.quantile(np.abs(self.price), 0.99))
        """The planner keeps demand, withdrawals and floors at any cost, so missing them must be dear."""

    def of(self, quantity: str, *position: int | range) -> np.ndarray:
        """A field of the conditions, for the plant, reservoir or units at a position."""
        by_year = [getattr(year, quantity)[:, *position][self._steps] for year in self.years]
        return np.stack(by_year, axis=1)

    def daily_hm3(self, flow: str, reservoir: int) -> np.ndarray:
        """By day and year."""
        return np.asarray((self.of(flow, reservoir) * self.step_hm3).sum(axis=2))
