"""The best path of a pair's volume difference, by dynamic programming over cells.

Left to choose, a relaxed plant would pump at the lowest head and generate at the highest. Here pumping raises
the difference and generating lowers it. Every rounding favours the plant, so no real path earns more.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.valuation.bound.concave import Concave, sup_convolution, upper_hull
from simulator.valuation.bound.grid import DifferenceGrid
from simulator.valuation.bound.pairs import ReservoirPair
from simulator.valuation.bound.variables import Variables
from simulator.valuation.linear_programme import Lagrangian

BLOCK_STEPS = 512
"""Steps whose gains are held at once."""


class HeadPath:
    def __init__(self, v: Variables, pair: ReservoirPair) -> None:
        self.v, self.pair, self.horizon = v, pair, v.horizon
        self.grid = DifferenceGrid(pair, [v.levels[group] for group in pair.groups])

    def best(self, priced: Lagrangian, per_hm3: np.ndarray) -> tuple[float, dict[Group, np.ndarray]]:
        """The most that the pair's units and volumes earn, and each group's level on the way.

        `per_hm3` is what a change of volume since the opening earns, by step and reservoir of the pair.
        """
        grid = self.grid
        earned, best_zone, best_move = self._forward(priced, per_hm3)
        cell, zones = int(earned.argmax()), []
        for step in reversed(range(self.horizon.steps)):
            zones.append(best_zone[step, cell])
            cell -= grid.moves[best_move[step, cell]]
        levels = grid.zone_levels[zones[::-1]]
        return float(earned.max()), dict(zip(self.pair.groups, levels.T, strict=True))

    def _forward(self, priced: Lagrangian, per_hm3: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The best total that ends in each cell, and by step and cell the zone and move to get there."""
        grid, cell_count = self.grid, len(self.grid.floors_hm3)
        # Padded, so that each cell has a row of all the cells from which a move leads to it.
        padded = np.full(cell_count + len(grid.moves) - 1, -np.inf)
        earned = padded[grid.moves[0] :][:cell_count]
        earned_before_move = sliding_window_view(padded, len(grid.moves))
        earned[grid.cell(self.pair.opening_difference_hm3)] = 0.0

        reachable_cells = grid.cell(self.pair.difference_range_hm3).T.tolist()
        corners_hm3, corners_earned = self._volume_earnings(per_hm3).corners()
        best_zone = np.zeros((self.horizon.steps, cell_count), np.min_scalar_type(len(grid.zone_cells)))
        best_move = np.zeros(best_zone.shape, np.min_scalar_type(len(grid.moves)))
        for step, gains in enumerate(self._gains(priced)):
            lowest, highest = reachable_cells[step]
            earned_after = np.full(cell_count, -np.inf)
            for zone, (first, last) in enumerate(grid.zone_cells):
                cells = slice(max(first, lowest), min(last, highest) + 1)
                totals = earned_before_move[cells] + gains[zone]
                moves = totals.argmax(axis=1)
                best_totals = totals[np.arange(len(moves)), moves]
                is_better = best_totals > earned_after[cells]
                np.copyto(earned_after[cells], best_totals, where=is_better)
                np.copyto(best_move[step, cells], moves, casting="unsafe", where=is_better)
                best_zone[step, cells][is_better] = zone
            earned[:] = earned_after + self._most_in_each_cell(corners_hm3[step], corners_earned[step])
        return earned, best_zone, best_move

    def _gains(self, priced: Lagrangian) -> Iterator[np.ndarray]:
        """For each step, the most that the units earn by zone and move."""
        grid, groups = self.grid, self.pair.groups
        for first in range(0, self.horizon.steps, BLOCK_STEPS):
            steps = slice(first, first + BLOCK_STEPS)
            least_drift_hm3, most_drift_hm3 = self.pair.drift_hm3[:, steps, None]
            # Between two cells the true move is within one cell of the distance between them.
            least_rise_hm3 = (grid.moves - 1) * grid.cell_hm3 - most_drift_hm3
            most_rise_hm3 = (grid.moves + 1) * grid.cell_hm3 - least_drift_hm3
            by_zone = []
            for levels in grid.zone_levels.tolist():
                by_group = [
                    self._unit_earnings(group, level, priced, steps)
                    for group, level in zip(groups, levels, strict=True)
                ]
                by_zone.append(sup_convolution(by_group).most_between(least_rise_hm3, most_rise_hm3))
            yield from np.stack(by_zone, axis=1)

    def _unit_earnings(self, group: Group, level: int, priced: Lagrangian, steps: slice) -> Concave:
        """What a group's units earn on a level, against what they add to the difference."""
        pair, available = self.pair, self.horizon.available_units(group)[steps]
        rises_hm3, earnings = [np.zeros(1)], [np.zeros((len(available), 1))]
        for mode in RUNNING_MODES:
            units = self.v.running[group, mode]
            flow_m3s = units.points.flow_m3s[units.points.level == level]
            margins = units.margins(priced.duals, steps, level)
            rises_hm3.append(pair.rise_per_m3s(group, mode) * flow_m3s)
            earnings.append(margins)
            if mode == Mode.GENERATING and pair.fills_lower_at_once(group):
                # The discharge may overflow from the lower reservoir, which then stays as it is.
                may_spill = self.horizon.bounds.most_spill_m3s[steps, pair.lower] > 0
                spill_margin = np.minimum(priced.margins[self.v.spill[steps, pair.lower]], 0.0)
                discharged_hm3 = HM3_PER_M3S_HOUR * self.horizon.step_hours * flow_m3s
                rises_hm3.append(-pair.weights[0] * discharged_hm3)
                earnings.append(margins + np.where(may_spill, spill_margin, -np.inf)[:, None] * flow_m3s)
        return upper_hull(np.concatenate(rises_hm3), np.hstack(earnings), available)

    def _volume_earnings(self, per_hm3: np.ndarray) -> Concave:
        """The most that the pair's volumes earn within their bounds, against their difference."""
        horizon, parts = self.horizon, []
        for reservoir, weight, price in zip(self.pair.reservoirs, self.pair.weights, per_hm3.T, strict=True):
            lowest_hm3, highest_hm3 = horizon.lowest_hm3[:, reservoir], horizon.highest_hm3[:, reservoir]
            first_hm3 = lowest_hm3 if weight > 0 else highest_hm3
            first_earned = price * (first_hm3 - horizon.opening_hm3[reservoir])
            length_hm3 = abs(weight) * (highest_hm3 - lowest_hm3)
            slope = price / weight
            parts.append(Concave(weight * first_hm3, first_earned, length_hm3[:, None], slope[:, None]))
        return sup_convolution(parts)

    def _most_in_each_cell(self, corners_hm3: np.ndarray, corners_earned: np.ndarray) -> np.ndarray:
        """Of a concave function: its value at the point of the cell that is nearest to its peak."""
        floors_hm3 = self.grid.floors_hm3
        peak_hm3 = corners_hm3[corners_earned.argmax()]
        best_hm3 = np.clip(peak_hm3, floors_hm3, floors_hm3 + self.grid.cell_hm3)
        return np.asarray(np.interp(best_hm3, corners_hm3, corners_earned))
