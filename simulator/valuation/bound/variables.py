"""The decisions that the relaxation's constraints share."""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import Group
from simulator.valuation.bound.horizon import Horizon
from simulator.valuation.bound.operating_points import head_levels
from simulator.valuation.bound.pairs import reservoir_pairs
from simulator.valuation.bound.running_units import RunningUnits
from simulator.valuation.linear_programme import LinearProgramme

ROUNDING = 1e-4
"""In MW or m³/s: a run does not count a shortfall below this."""


class Variables:
    """Columns are by step and reservoir unless stated. Volumes are changes since the opening, in m³/s·h."""

    def __init__(self, horizon: Horizon) -> None:
        self.horizon = horizon
        self.lp = LinearProgramme()
        self.pairs = reservoir_pairs(horizon)
        self.levels = {group: head_levels(pair, group) for pair in self.pairs for group in pair.groups}
        self.running = {
            (group, mode): RunningUnits(group, mode, self.levels[group], self._may_run(group, mode))
            for group in horizon.system.groups
            for mode in RUNNING_MODES
        }
        bounds = horizon.bounds
        self.volume = self.lp.columns(bounds.lowest, bounds.highest)
        self.spill = self.lp.columns(0.0, bounds.most_spill_m3s)
        most_entering_m3s = bounds.most_gain_m3s + horizon.actual.withdrawal_m3s
        self.closing = self.lp.columns(bounds.lowest[-1], horizon.step_hours * most_entering_m3s.sum(axis=0))
        """By reservoir, the last volume with the water still on its way there."""

    def running_in(self, mode: int) -> list[RunningUnits]:
        return [units for units in self.running.values() if units.mode == mode]

    def running_at(self, plant: int) -> list[RunningUnits]:
        return [units for units in self.running.values() if units.group.plant == plant]

    def shortfall(self, most: np.ndarray, total: np.ndarray, rounding: float = ROUNDING) -> np.ndarray:
        """Columns up to `most`, by step and plant or reservoir, whose sums over time keep within `total`."""
        is_allowed = total > 0
        short = self.lp.columns(0.0, np.where(is_allowed, most, np.minimum(most, rounding)))
        within_total = self.lp.rows(-np.inf, total[is_allowed] + rounding * len(most))
        self.lp.add(within_total, short[:, is_allowed])
        return short

    def _may_run(self, group: Group, mode: int) -> np.ndarray:
        """By step. A plant that must generate cannot pump."""
        horizon = self.horizon
        if mode == Mode.GENERATING or horizon.limits.demand_mw[group.plant]:
            return np.ones(horizon.steps, bool)
        return horizon.actual.demand_mw[:, group.plant] <= ROUNDING
