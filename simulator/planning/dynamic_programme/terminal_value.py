"""The value function after the last stage: what the stored water is worth, and what must be left."""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.planning.dynamic_programme.actions import CommitmentState
from simulator.planning.dynamic_programme.piecewise.segments import through_points
from simulator.planning.dynamic_programme.production import ProductionFunctions
from simulator.planning.dynamic_programme.storage import Storage
from simulator.planning.milp.formulation import WindowMilp


class TerminalValue:
    """A terminal volume needs nothing here: it is in the last stage's lowest volume."""

    def __init__(
        self, milp: WindowMilp, production: ProductionFunctions, storage: Storage, money_scale: float
    ) -> None:
        parameters = milp.parameters
        self._storage = storage
        self._steps = milp.structure.steps
        self._fleet_rules = production.actions.fleet_rules
        self._owed_draw = parameters["owed_draw_m3s"] / production.flow_scale_m3s
        self._owed_fill = parameters["owed_fill_m3s"] / production.flow_scale_m3s

        self._worth_tables: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        """By reservoir with a water value: volumes, and the worth of each."""
        for reservoir in set(milp.structure.value_segments):
            is_own = np.equal(milp.structure.value_segments, reservoir)
            least_stored = parameters["least_stored"][is_own]
            widths = parameters["most_stored"][is_own] - least_stored
            water_values = parameters["water_value"][is_own]
            volumes = least_stored.sum() + np.r_[0.0, np.cumsum(widths)]
            worths = least_stored @ water_values + np.r_[0.0, np.cumsum(widths * water_values)]
            self._worth_tables[reservoir] = (volumes / storage.scale, worths / money_scale)

    def at(self, upper_volume: float | np.ndarray, least_spill: float, most_spill: float) -> np.ndarray:
        """The worth of both reservoirs, with the spill in a range that makes it greatest."""
        worth = np.zeros_like(upper_volume, float)
        lower_and_spill = self._storage.total[-1] - upper_volume
        for reservoir, (volumes, worths) in self._worth_tables.items():
            volume = upper_volume
            if reservoir != self._storage.upper:
                best_volume = volumes[worths.argmax()]
                volume = np.clip(best_volume, lower_and_spill - most_spill, lower_and_spill - least_spill)
            worth = worth + np.interp(volume, volumes, worths)
        return worth

    def function(self, least_spill: float, most_spill: float) -> np.ndarray:
        """`at` as a function of the upper volume."""
        storage = self._storage
        # Only the volumes within reach, since a vast lake's far ends would cost precision.
        low, high = storage.upper_lowest[-1] - 1, storage.upper_highest[-1] + 1
        if not self._worth_tables:
            return np.array([[low, high, 0.0, 0.0]])
        breakpoints = [np.array([low, high])]
        for reservoir, (volumes, _) in self._worth_tables.items():
            if reservoir == storage.upper:
                breakpoints.append(volumes)
            else:
                breakpoints += [storage.total[-1] - spill - volumes for spill in (least_spill, most_spill)]
        upper_volumes = np.unique(np.clip(np.concatenate(breakpoints), low, high))
        return through_points(upper_volumes, self.at(upper_volumes, least_spill, most_spill))

    def volume_limits(self, state: CommitmentState, spill: float) -> tuple[float, float]:
        """The last upper volumes that leave water and room for the runs that must go on past the window."""
        if not any(state.must_run):
            return -np.inf, np.inf
        owed_steps = []
        for steps_left, rules in zip(state.must_run, self._fleet_rules, strict=True):
            # Runs carried in outlast only a short window, and the MILP asks no water for those.
            started_within = [steps for steps in steps_left if steps >= rules.min_up_steps - self._steps]
            owed_steps.append(sum(started_within))
        storage, mode = self._storage, Mode(state.last_action.mode)
        drawn = owed_steps @ self._owed_draw[:, RUNNING_MODES.index(mode)]
        if mode == Mode.GENERATING:
            return storage.upper_empty + drawn, np.inf
        leaving_room_above = storage.upper_full - owed_steps @ self._owed_fill
        leaving_water_below = storage.total[-1] - spill - storage.lower_empty - drawn
        return -np.inf, min(leaving_room_above, leaving_water_below)
