"""The plant's production functions: power against flow, for each action at each head level.

They do not depend on prices or inflows, so all windows of one structure share them.
"""

from functools import cache, lru_cache
from itertools import combinations_with_replacement, product

import numpy as np

from simulator.planning.dynamic_programme.actions import Action, ActionSpace
from simulator.planning.dynamic_programme.piecewise.convolution import best_split, convolve, maximum_between
from simulator.planning.dynamic_programme.piecewise.envelope import upper_envelope
from simulator.planning.dynamic_programme.piecewise.segments import EPSILON, ORIGIN, pack, through_points
from simulator.planning.dynamic_programme.rewards import (
    DEMAND,
    LoadingTable,
    most_profitable_power,
    profit_at,
)
from simulator.planning.milp.structure import ModelStructure

Loading = tuple[int, ...]
"""The operating zone of each running unit, by its position in the structure's zones."""

MOST, LEAST, IN_BETWEEN = 1, -1, 0
"""Units can share a flow so that it gives the most power, the least, or something in between."""
FLOW_TOLERANCE = 1e-8
POWER_TOLERANCE = 1e-7


class ProductionFunctions:
    """Head levels here are the spans between the edges of all groups together.

    Flows and powers are shares of the plant's greatest, and a flow into the upper reservoir is positive.
    """

    def __init__(self, structure: ModelStructure) -> None:
        self.structure = structure
        self.actions = ActionSpace(structure)
        self.edges_hm3 = np.array(sorted(edge_hm3 for _, _, edge_hm3 in structure.edges))
        units = len(structure.system.unit_groups)
        self.flow_scale_m3s = units * max(zone.curve.flow_m3s[-1] for zone in structure.zones)
        self.power_scale_mw = units * max(zone.curve.power_mw[-1] for zone in structure.zones)
        self._signed_power = cache(self._optimal_sharing)

        levels = range(len(self.edges_hm3) + 1)
        by_option = [self._loadings_of(level, action) for level in levels for action in self.actions.all]
        self._loadings = [loading for loadings in by_option for loading in loadings]
        most_power = [self._signed_power(loading, MOST) for loading in self._loadings]
        negate_values = [1, 1, -1, -1]
        least_power = [self._signed_power(loading, LEAST) * negate_values for loading in self._loadings]
        ranges_mw = np.array([self._power_range_mw(loading) for loading in self._loadings])
        self.table = LoadingTable(
            *pack(most_power),
            *pack(least_power),
            power_ranges=ranges_mw / self.power_scale_mw,
            option_starts=np.cumsum([0, *map(len, by_option)]),
        )

    def _loadings_of(self, level: int, action: Action) -> list[Loading]:
        """Every way to put an action's units in the operating zones of a head level."""
        structure = self.structure
        edges_below_hm3 = self.edges_hm3[:level]
        ways_by_fleet = []
        for index, fleet in enumerate(structure.fleets):
            own_edges_below = sum(hm3 in edges_below_hm3 for _, _, hm3 in structure.edges_of(fleet.group))
            own_level = structure.levels[fleet.group][own_edges_below]
            zones = [
                position
                for position, zone in enumerate(structure.zones)
                if (zone.fleet, zone.mode, zone.level) == (index, action.mode, own_level)
            ]
            ways_by_fleet.append(combinations_with_replacement(zones, action.counts[index]))
        return [sum(ways, ()) for ways in product(*ways_by_fleet)]

    def _power_range_mw(self, loading: Loading) -> tuple[float, float]:
        curves = [self.structure.zones[zone].curve for zone in loading]
        return sum(curve.power_mw[0] for curve in curves), sum(curve.power_mw[-1] for curve in curves)

    def _optimal_sharing(self, loading: Loading, sign: int) -> np.ndarray:
        """The most power at each total flow; with LEAST, minus the least, so that both are maxima."""
        if not loading:
            return ORIGIN
        if len(loading) == 1:
            zone = self.structure.zones[loading[0]]
            flows = -zone.mode * np.array(zone.curve.flow_m3s) / self.flow_scale_m3s
            powers = sign * np.array(zone.curve.power_mw) / self.power_scale_mw
            return through_points(flows, powers)
        other_units = self._signed_power(loading[:-1], sign)
        last_unit = self._signed_power(loading[-1:], sign)
        return upper_envelope(convolve(other_units, last_unit), 10 * EPSILON)

    def dispatch(self, option: int, terms: np.ndarray, flow: float) -> tuple[Loading, list[float] | None]:
        """The most profitable loading of an option for a total flow, and each unit's flow in m³/s.

        The flows are None where the best power is neither the most nor the least that the flow can give.
        """
        first, beyond = self.table.option_starts[option : option + 2]
        nearby_flows = (flow - FLOW_TOLERANCE, flow + FLOW_TOLERANCE)
        candidates = []
        for k in range(first, beyond):
            loading = self._loadings[k]
            min_power, max_power = self.table.power_ranges[k].tolist()
            most = maximum_between(self._signed_power(loading, MOST), *nearby_flows)
            least = -maximum_between(self._signed_power(loading, LEAST), *nearby_flows)
            if most < max(min_power, terms[DEMAND]) - POWER_TOLERANCE:
                continue
            best = most_profitable_power(terms, min_power, max_power)
            if most <= best + POWER_TOLERANCE:
                sharing = MOST
            elif least >= best - POWER_TOLERANCE:
                sharing = LEAST
            else:
                sharing = IN_BETWEEN
            power = min(max(best, least), most)
            candidates.append((profit_at(terms, min_power, max_power, power), sharing, loading))
        if not candidates:
            return self._loadings[first], None
        _, sharing, loading = max(candidates)
        return loading, None if sharing == IN_BETWEEN else self._unit_flows_m3s(loading, sharing, flow)

    def _unit_flows_m3s(self, loading: Loading, sign: int, flow: float) -> list[float]:
        """Undo `_optimal_sharing`, from the last unit to the first."""
        flows_m3s = []
        for unit in reversed(range(len(loading))):
            other_units = self._signed_power(loading[:unit], sign)
            this_unit = self._signed_power(loading[unit : unit + 1], sign)
            _, flow, own_flow = best_split(
                other_units, this_unit, flow - FLOW_TOLERANCE, flow + FLOW_TOLERANCE
            )
            flows_m3s.append(abs(own_flow) * self.flow_scale_m3s)
        return flows_m3s[::-1]


production_functions = lru_cache(maxsize=128)(ProductionFunctions)
