"""How many of a group's units run on each operating point, by step.

A year of every point on every level would be millions of columns. So constraints note here what one unit adds
to their rows. Columns are made from that for the chosen levels only, and any other point can still be priced.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from simulator.hydro.system import Group
from simulator.valuation.bound.operating_points import HeadLevels, OperatingPoints
from simulator.valuation.linear_programme import LinearProgramme


@dataclass(eq=False)
class RunningUnits:
    """The units of one group in one mode. They may run in fractions."""

    group: Group
    mode: int
    levels: HeadLevels
    may_run: np.ndarray
    """By step."""
    _terms: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    _earnings: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)

    @property
    def points(self) -> OperatingPoints:
        return self.levels.points[self.mode]

    @property
    def net_mw(self) -> np.ndarray:
        """By point, what a unit adds to its plant's net output."""
        return self.mode * self.points.power_mw

    def add(self, rows: np.ndarray, per_unit: ArrayLike = 1.0) -> None:
        """Each unit adds an amount, by point, to the row of its step."""
        self._terms.append((rows, np.broadcast_to(per_unit, self.points.level.shape)))

    def earn(self, price: np.ndarray, per_unit: np.ndarray) -> None:
        """Each unit earns a price, by step, on an amount, by point."""
        self._earnings.append((price, per_unit))

    def add_columns(self, lp: LinearProgramme, is_open: np.ndarray, availability: np.ndarray) -> None:
        """Make columns for the open levels, by step and level, and count them in `availability`."""
        steps, points = np.nonzero(is_open[:, self.points.level] & self.may_run[:, None])
        columns = lp.columns(np.zeros(len(steps)), len(self.group.units))
        lp.add(availability[steps], columns)
        for rows, per_unit in self._terms:
            lp.add(rows[steps], columns, per_unit[points])
        for price, per_unit in self._earnings:
            lp.earn(columns, price[steps] * per_unit[points])

    def margins(self, duals: np.ndarray, steps: slice, level: int) -> np.ndarray:
        """By step and point of a level: what a unit earns less what it uses. −∞ where it cannot run."""
        priced = [(price[steps], per_unit) for price, per_unit in self._earnings]
        priced += [(-duals[rows[steps]], per_unit) for rows, per_unit in self._terms]
        prices, amounts = map(np.array, zip(*priced, strict=True))
        margins = prices.T @ amounts[:, self.points.level == level]
        can_run = self.may_run[steps] & self.levels.is_reachable[steps, level]
        return np.where(can_run[:, None], margins, -np.inf)
