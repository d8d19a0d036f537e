"""A window in the programme's terms: one volume, and each step's menu and limits.

Volumes are changes since the opening, in units of the greatest flow of one step. The lower volume is
`total − upper − spilled`, where `spilled` is all that has left the lower reservoir by overflow so far.
"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, whole_steps
from simulator.planning.dynamic_programme import pricing
from simulator.planning.dynamic_programme.actions import Duties
from simulator.planning.dynamic_programme.kernels import level_ends
from simulator.planning.dynamic_programme.menu import menu_of
from simulator.planning.dynamic_programme.pieces import through
from simulator.planning.dynamic_programme.steps import market_terms, priced_steps
from simulator.planning.milp.core import Parameters
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


class Course:
    def __init__(self, window: Window, structure: ModelStructure, parameters: Parameters) -> None:
        self.menu = menu = menu_of(structure)
        self.upper, self.lower = upper, lower = (
            structure.system.groups[0].upper,
            structure.system.groups[0].lower,
        )
        self.volume_scale = scale = menu.flow_scale_m3s * structure.step_hours
        self.lowest, self.highest = (
            parameters["lowest"][:, upper] / scale,
            parameters["highest"][:, upper] / scale,
        )
        difference_hm3 = window.opening_hm3[upper] - (0.0 if lower is None else window.opening_hm3[lower])
        edges = (menu.edges_hm3 - difference_hm3) / HM3_PER_M3S_HOUR / scale
        self.zones = np.column_stack([[-np.inf, *edges], [*edges, np.inf]])
        self.total = np.cumsum(window.net_inflow_m3s.sum(axis=1)) / menu.flow_scale_m3s
        self.lower_full = np.inf if lower is None else window.full[lower] / scale
        self.lower_lowest = (
            np.full(structure.steps, -np.inf) if lower is None else parameters["lowest"][:, lower] / scale
        )
        self.duties = menu.actions.opening(
            window, parameters["must_run"].sum(axis=-1), parameters["must_rest"]
        )

        groups = [structure.group_of(fleet) for fleet in range(len(structure.fleets))]
        terms = market_terms(structure, parameters)
        prices = [pricing.ENERGY, pricing.MORE, pricing.LESS, pricing.DEVIATION]
        terms[..., prices] *= menu.power_scale_mw * structure.step_hours
        stored_worth = np.abs(parameters["water_value"]).max(initial=0.0) * scale
        self.money_scale = max(np.abs(terms[..., prices]).max(), stored_worth) or 1.0
        terms[..., prices] /= self.money_scale
        terms[..., np.setdiff1d(range(8), prices)] /= menu.power_scale_mw
        self.steps = priced_steps(menu, window, parameters, terms)
        energy, reserves = terms[:, Mode.GENERATING, pricing.ENERGY], terms[:, Mode.GENERATING, prices[1:3]]
        self.spread = float(
            (np.abs(energy - energy.mean()) + (np.abs(energy) + reserves.sum(axis=1)) / 50).sum()
        )
        """A rough size of what the window can earn."""
        self._values = self._stored_values(structure, parameters)
        self._up_steps = [whole_steps(group.min_up_hours, structure.step_hours) for group in groups]
        self._owed_draw = parameters["owed_draw_m3s"] / menu.flow_scale_m3s
        self._owed_fill = parameters["owed_fill_m3s"] / menu.flow_scale_m3s
        self._upper_limits = window.empty[upper] / scale, window.full[upper] / scale
        self._lower_empty = -np.inf if lower is None else window.empty[lower] / scale

    def _stored_values(
        self, structure: ModelStructure, parameters: Parameters
    ) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """By reservoir with a water value: volumes, and the worth of each."""
        tables = {}
        for reservoir in set(structure.value_segments):
            own = np.equal(structure.value_segments, reservoir)
            least, most, worth = (
                parameters[name][own] for name in ("least_stored", "most_stored", "water_value")
            )
            volumes = least.sum() + np.r_[0.0, np.cumsum(most - least)]
            values = least @ worth + np.r_[0.0, np.cumsum((most - least) * worth)]
            tables[reservoir] = volumes / self.volume_scale, values / self.money_scale
        return tables

    def closing_value(
        self, volume: float | np.ndarray, least_spilled: float, most_spilled: float
    ) -> np.ndarray:
        """The worth of what is in store at the end, with the spill in a range that makes it greatest."""
        value, rest = np.zeros_like(volume, float), self.total[-1] - volume
        for reservoir, (volumes, values) in self._values.items():
            lower = np.clip(volumes[values.argmax()], rest - most_spilled, rest - least_spilled)
            value = value + np.interp(volume if reservoir == self.upper else lower, volumes, values)
        return value

    def closing(self, least_spilled: float, most_spilled: float) -> np.ndarray:
        ends = self.lowest[-1] - 1, self.highest[-1] + 1
        if not self._values:
            return np.array([[*ends, 0.0, 0.0]])
        kinks = [
            volumes if reservoir == self.upper else self.total[-1] - spilled - volumes
            for reservoir, (volumes, _) in self._values.items()
            for spilled in (least_spilled, most_spilled)
        ]
        # A vast lake's far ends would cost precision.
        volumes = np.unique(np.clip(np.concatenate([ends, *kinks]), *ends))
        return through(volumes, self.closing_value(volumes, least_spilled, most_spilled))

    def closing_range(self, duties: Duties, spilled: float) -> tuple[float, float]:
        """The last volumes that leave water and room for the runs still owed."""
        if not any(duties.running):
            return -np.inf, np.inf
        side = RUNNING_MODES.index(Mode(duties.action.mode))
        # Runs carried in outlast only a short window, and the model asks no water for those.
        steps = len(self.steps)
        owed = [
            sum(w for w in waits if w >= span - steps)
            for waits, span in zip(duties.running, self._up_steps, strict=True)
        ]
        drawn = owed @ self._owed_draw[:, side]
        if duties.action.mode == Mode.GENERATING:
            return self._upper_limits[0] + drawn, np.inf
        most = self._upper_limits[1] - owed @ self._owed_fill
        return -np.inf, min(most, self.total[-1] - spilled - self._lower_empty - drawn)

    def brim(self, step: int) -> float:
        """With the upper volume x, at least `brim − x` has been spilled from the lower reservoir."""
        return float(self.total[step] - self.lower_full)

    def spilled(self, volumes: list[float] | np.ndarray) -> np.ndarray:
        """What the lower reservoir has spilled by the end of each step, along a path of upper volumes."""
        return np.maximum.accumulate(np.maximum(self.total - self.lower_full - volumes, 0.0))

    def ends(self, step: int, least_spilled: float, most_spilled: float) -> np.ndarray:
        """By level, the least and most upper volume at which it can hold after a step."""
        least_lower = self.lower_lowest[step]
        return level_ends(
            self.zones,
            self.lowest[step],
            self.highest[step],
            self.total[step],
            least_spilled,
            most_spilled,
            least_lower,
            self.lower_full,
        )
