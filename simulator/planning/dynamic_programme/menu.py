"""What all windows of one shape share: for each action and head level, power against flow."""

from functools import cache, lru_cache
from itertools import combinations_with_replacement, product

import numpy as np

from simulator.planning.dynamic_programme.actions import Action, Actions
from simulator.planning.dynamic_programme.pieces import (
    ORIGIN,
    TOUCH,
    best_split,
    envelope,
    packed,
    sums,
    through,
)
from simulator.planning.dynamic_programme.pricing import DEMAND, Loadings, best_power, profit_at
from simulator.planning.milp.structure import ModelStructure

Loading = tuple[int, ...]
"""The model's band of each running unit."""
MOST, LEAST = 1, -1


class Menu:
    """Its levels are the spans between the edges of all groups.

    Flows and powers are shares of the plant's greatest, and a flow into the upper reservoir is positive.
    """

    def __init__(self, structure: ModelStructure) -> None:
        self.structure, self.actions = structure, Actions(structure)
        self.edges_hm3 = np.array(sorted(edge[2] for edge in structure.edges))
        units = len(structure.system.unit_groups)
        self.flow_scale_m3s = units * max(zone.curve.flow_m3s[-1] for zone in structure.zones)
        self.power_scale_mw = units * max(zone.curve.power_mw[-1] for zone in structure.zones)
        self._power = cache(self._best_sharing)
        entries = [
            self._ways(z, action) for z in range(len(self.edges_hm3) + 1) for action in self.actions.all
        ]
        self._all = [loading for entry in entries for loading in entry]
        ranges = [
            [sum(structure.zones[zone].curve.power_mw[end] for zone in loading) for end in (0, -1)]
            for loading in self._all
        ]
        self.loadings = Loadings(
            *packed([self._power(loading, MOST) for loading in self._all]),
            *packed([self._power(loading, LEAST) * [1, 1, -1, -1] for loading in self._all]),
            np.array(ranges) / self.power_scale_mw,
            np.cumsum([0, *map(len, entries)]),
        )

    def _ways(self, level: int, action: Action) -> list[Loading]:
        structure, by_fleet = self.structure, []
        for index, (fleet, count) in enumerate(zip(structure.fleets, action.counts, strict=True)):
            passed = sum(edge[2] in self.edges_hm3[:level] for edge in structure.edges_of(fleet.group))
            holding = (index, action.mode, structure.levels[fleet.group][passed])
            zones = [
                b for b, zone in enumerate(structure.zones) if (zone.fleet, zone.mode, zone.level) == holding
            ]
            by_fleet.append(combinations_with_replacement(zones, count))
        return [sum(parts, ()) for parts in product(*by_fleet)]

    def _best_sharing(self, loading: Loading, sign: int) -> np.ndarray:
        """The most power at each total flow; with LEAST, minus the least."""
        if not loading:
            return ORIGIN
        if len(loading) > 1:
            return envelope(
                sums(self._power(loading[:-1], sign), self._power(loading[-1:], sign)), 10 * TOUCH
            )
        zone = self.structure.zones[loading[0]]
        flows = -zone.mode * np.array(zone.curve.flow_m3s) / self.flow_scale_m3s
        return through(flows, sign * np.array(zone.curve.power_mw) / self.power_scale_mw)

    def units_at(self, entry: int, terms: np.ndarray, flow: float) -> tuple[Loading, list[float] | None]:
        """The best loading for a flow, and each unit's flow in m³/s.

        The flows are None where the best power is neither the most nor the least that the flow can give.
        """
        options = []
        for k in range(self.loadings.starts[entry], self.loadings.starts[entry + 1]):
            loading, (low, high) = self._all[k], self.loadings.ranges[k].tolist()
            most, least = (
                sign * best_split(self._power(loading, sign), ORIGIN, flow - 1e-8, flow + 1e-8)[0]
                for sign in (MOST, LEAST)
            )
            if most >= max(low, terms[DEMAND]) - 1e-7:
                best = best_power(terms, low, high)
                sign = MOST if most <= best + 1e-7 else LEAST if least >= best - 1e-7 else 0
                options.append((profit_at(terms, low, high, min(max(best, least), most)), sign, loading))
        _, sign, loading = max(options, default=(0.0, 0, self._all[self.loadings.starts[entry]]))
        flows_m3s: list[float] = []
        for size in range(len(loading) if sign else 0, 0, -1):
            rest, unit = self._power(loading[: size - 1], sign), self._power(loading[size - 1 : size], sign)
            _, flow, own = best_split(rest, unit, flow - 1e-8, flow + 1e-8)
            flows_m3s.insert(0, abs(own) * self.flow_scale_m3s)
        return loading, flows_m3s if sign else None


menu_of = lru_cache(maxsize=128)(Menu)
