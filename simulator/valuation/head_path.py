"""The best path of (13)'s volume difference, by dynamic programming over cells.

Left to choose, a relaxed plant would pump at the lowest head and generate at the highest. Here pumping raises
the difference and generating lowers it. Every rounding favours the plant, so no real path earns more.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group
from simulator.valuation.model import RelaxedPlant
from simulator.valuation.segments import Concave, shared_out, upper_hull

MOST_STATES = 25_000_000
"""Steps times cells."""
MOST_MOVES = 100
"""Cells that one step can cross."""


def head_paths(plant: RelaxedPlant) -> list["HeadPath"]:
    """One for each pair of reservoirs between which a level can change."""
    pairs: dict[tuple[int, int | None], list[Group]] = {}
    for group in plant.system.groups:
        pairs.setdefault((group.upper, group.lower), []).append(group)
    return [
        HeadPath(plant, groups)
        for groups in pairs.values()
        if any(plant.span.levels_in_reach(group).any(axis=0).sum() > 1 for group in groups)
    ]


def _fills_lower_at_once(group: Group) -> bool:
    return group.lower is not None and group.discharge_to == group.lower and not group.travel_hours


class HeadPath:
    def __init__(self, plant: RelaxedPlant, groups: list[Group]) -> None:
        self.plant, self.groups, self.upper, self.lower = plant, groups, groups[0].upper, groups[0].lower
        self.step_hm3, steps = HM3_PER_M3S_HOUR * plant.hours, len(plant.actual)
        self.opening_hm3 = plant.opening_hm3[self.upper] - (
            0 if self.lower is None else plant.opening_hm3[self.lower]
        )
        least_hm3, most_hm3 = plant.span.differences_hm3(groups[0])
        bottom_hm3, top_hm3 = min(least_hm3.min(), self.opening_hm3), max(most_hm3.max(), self.opening_hm3)
        self.drift_hm3 = self._drift_hm3()
        down_hm3, up_hm3 = (2 * self.step_hm3 * self._most_m3s(mode, groups) for mode in RUNNING_MODES)
        fall_hm3 = np.clip(down_hm3 - self.drift_hm3[0].min(), 0, top_hm3 - bottom_hm3)
        rise_hm3 = np.clip(up_hm3 + self.drift_hm3[1].max(), 0, top_hm3 - bottom_hm3)
        self.cell_hm3 = max(
            (fall_hm3 + rise_hm3) / MOST_MOVES, (top_hm3 - bottom_hm3) * min(1, steps / MOST_STATES)
        )
        self.floors_hm3 = bottom_hm3 + self.cell_hm3 * np.arange(
            int((top_hm3 - bottom_hm3) / self.cell_hm3) + 1
        )
        self.moves = np.arange(
            math.ceil(rise_hm3 / self.cell_hm3), -math.ceil(fall_hm3 / self.cell_hm3) - 1, -1
        )
        self.reach = [self._cell(least_hm3).tolist(), (self._cell(most_hm3) + 1).tolist()]
        edges_hm3 = sorted(
            {e for group in groups for e in group.edges_hm3 if least_hm3.min() <= e <= most_hm3.max()}
        )
        self.zones = [
            (
                int(self._cell(low - TOLERANCE_HM3)),
                int(self._cell(high + TOLERANCE_HM3)) + 1,
                [int(np.searchsorted(group.edges_hm3, low, "right")) for group in groups],
            )
            for low, high in pairwise([least_hm3.min(), *edges_hm3, most_hm3.max()])
        ]
        """Between neighbouring edges: the first cell, the one past the last, and each group's level."""

    def _cell(self, difference_hm3: np.ndarray | float) -> np.ndarray:
        return np.maximum(np.searchsorted(self.floors_hm3, difference_hm3, "right") - 1, 0)

    @staticmethod
    def _most_m3s(mode: Mode, groups: list[Group]) -> float:
        return sum(len(group.units) * group.max_flow_m3s(mode) for group in groups)

    def _drift_hm3(self) -> np.ndarray:
        """By step, the least and the most that everything but these units can add to the difference."""
        plant, span, actual = self.plant, self.plant.span, self.plant.actual
        down_m3s, up_m3s = (self._most_m3s(mode, self.groups) for mode in RUNNING_MODES)

        def others_m3s(r: int, own_in_m3s: float, own_out_m3s: float) -> np.ndarray:
            may_spill_m3s = actual.inflow_m3s[:, r] * (span.most_spill_m3s[:, r] > 0)
            surely_taken_m3s = actual.withdrawal_m3s[:, r] * (plant.allowance.withdrawal_m3s[r] == 0)
            least_m3s = own_out_m3s - span.most_leaving_m3s[:, r] - may_spill_m3s
            return np.array([least_m3s, span.most_entering_m3s[:, r] - own_in_m3s - surely_taken_m3s])

        drift_m3s = others_m3s(self.upper, up_m3s, down_m3s)
        if self.lower is not None:
            arriving_m3s = self._most_m3s(Mode.GENERATING, list(filter(_fills_lower_at_once, self.groups)))
            drift_m3s -= others_m3s(self.lower, arriving_m3s, up_m3s)[::-1]
        return self.step_hm3 * drift_m3s + [[-TOLERANCE_HM3], [TOLERANCE_HM3]]

    def _earnings(self, group: Group, level: int, margins: np.ndarray) -> Concave:
        """What a group's units earn on a level, against what they add to the difference."""
        plant = self.plant
        moves_m3s, earned = [np.zeros(1)], [np.zeros((len(plant.actual), 1))]
        for each in (each for each in plant.running if each.group is group):
            columns, flow_m3s = each.columns[:, each.level == level], each.flow_m3s[each.level == level]
            margin = np.where(plant.lp.bounds[1, columns] > 0, margins[columns], -np.inf)
            moves_both = self.lower is not None if each.mode == Mode.PUMPING else _fills_lower_at_once(group)
            moves_m3s.append(-each.mode * (1 + moves_both) * flow_m3s)
            earned.append(margin)
            if moves_both and each.mode == Mode.GENERATING:
                # The discharge may overflow from the lower reservoir, which then stays as it is.
                spill = plant.spill[:, self.lower, None]
                loss = np.where(plant.lp.bounds[1, spill] > 0, np.minimum(margins[spill], 0.0), -np.inf)
                moves_m3s.append(-flow_m3s)
                earned.append(margin + loss * flow_m3s)
        available = plant.actual.available[:, group.units].sum(axis=1)
        return upper_hull(self.step_hm3 * np.concatenate(moves_m3s), np.hstack(earned), available)

    def best(self, margins: np.ndarray) -> tuple[float, dict[Group, np.ndarray]]:
        """The most that these units and volumes earn, and the levels on the way. It clears their margins."""
        # Between two cells the true move is within one cell of the distance between them.
        low_hm3 = (self.moves - 1) * self.cell_hm3 - self.drift_hm3[1][:, None]
        high_hm3 = (self.moves + 1) * self.cell_hm3 - self.drift_hm3[0][:, None]
        gains = np.array(
            [
                shared_out(
                    [self._earnings(*each, margins) for each in zip(self.groups, levels, strict=True)]
                ).most_between(low_hm3, high_hm3)
                for _, _, levels in self.zones
            ]
        )
        ends = [self.upper] if self.lower is None else [self.upper, self.lower]
        per_hm3 = margins[self.plant.volume[:, ends]] / HM3_PER_M3S_HOUR
        margins[self.plant.volume[:, ends]] = 0.0
        for each in self.plant.running:
            if any(each.group is group for group in self.groups):
                margins[each.columns] = 0.0
        total, history = self._forward(gains, per_hm3, ends)
        levels = np.array([self.zones[zone][2] for zone in self._backward(gains, history)])
        return total, dict(zip(self.groups, levels.T, strict=True))

    def _forward(self, gains: np.ndarray, per_hm3: np.ndarray, ends: list[int]) -> tuple[float, np.ndarray]:
        """The best total, and by step and padded cell the best so far less that step's best."""
        span, cells, ahead = self.plant.span, len(self.floors_hm3), self.moves[0]
        limits_hm3 = np.array([span.lowest_hm3[:, ends], span.highest_hm3[:, ends]])
        best_hm3 = np.where(per_hm3 > 0, limits_hm3[1], limits_hm3[0])
        total = float((per_hm3 * (best_hm3 - self.plant.opening_hm3[ends])).sum())
        matters = np.abs(per_hm3).max(axis=1) > 1e-9 * np.abs(per_hm3).max()
        padded = np.full(cells + len(self.moves) - 1, -np.inf)
        value, sources = padded[ahead : ahead + cells], sliding_window_view(padded, cells)
        value[self._cell(self.opening_hm3)] = 0.0
        history = np.empty((len(per_hm3) + 1, len(padded)), np.float32)
        history[0] = padded
        for step, (first, last) in enumerate(zip(*self.reach, strict=True)):
            after = np.full(cells, -np.inf)
            for zone, (low, high, _) in enumerate(self.zones):
                if (part := slice(max(low, first), min(high, last))).start < part.stop:
                    after[part] = np.maximum(
                        after[part], (sources[:, part] + gains[zone, step, :, None]).max(axis=0)
                    )
            if matters[step]:
                after += self._regret(per_hm3[step], best_hm3[step], limits_hm3[:, step])
            total += after.max()
            value[:] = after - after.max()
            history[step + 1] = padded
        return total, history

    def _regret(self, per_hm3: np.ndarray, best_hm3: np.ndarray, limits_hm3: np.ndarray) -> np.ndarray:
        """By cell: what the volumes lose by having a difference within it, instead of the best they could."""
        wanted_hm3 = best_hm3[0] - best_hm3[1:].sum()
        difference_hm3 = np.clip(wanted_hm3, self.floors_hm3, self.floors_hm3 + self.cell_hm3)
        regret = per_hm3[0] * (difference_hm3 - wanted_hm3)
        if self.lower is None:
            return np.asarray(regret)
        side, nearer = (1, np.minimum) if per_hm3.sum() > 0 else (0, np.maximum)
        lower_hm3 = nearer(limits_hm3[side, 1], limits_hm3[side, 0] - difference_hm3)
        return np.asarray(regret + per_hm3.sum() * (lower_hm3 - best_hm3[1]))

    def _backward(self, gains: np.ndarray, history: np.ndarray) -> list[int]:
        cell, path = int(history[-1].argmax()) - self.moves[0], []
        for step in reversed(range(len(history) - 1)):
            zones = [zone for zone, (low, high, _) in enumerate(self.zones) if low <= cell < high]
            totals = gains[zones, step] + history[step, cell : cell + len(self.moves)]
            zone, move = divmod(int(totals.argmax()), len(self.moves))
            path.append(zones[zone])
            cell -= self.moves[move]
        return path[::-1]
