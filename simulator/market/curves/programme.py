"""The stochastic programme: the power at each node that earns most on average over the price scenarios.

It is linear, and states the water as changes from the plan that was made on the forecast. That plan keeps
every rule, so the programme needs no inflows or gates, and always has a solution.
"""

import numpy as np

from simulator.errors import RunError
from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.network import Passage, waterways
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.market.curves.power_bounds import GENERATING, PUMPING, PowerBounds
from simulator.market.curves.scenario_tree import ScenarioTree
from simulator.market.curves.volume_bounds import volume_change_bounds
from simulator.planning.schedule import Schedule
from simulator.planning.solver.simplex import solve_relaxation
from simulator.planning.window import Window
from simulator.scenario.conditions import MW_PER_GW
from simulator.valuation.linear_programme import LinearProgramme

SIGN = np.array(RUNNING_MODES, float)
"""By side, of its power in the net sale."""
HOURS_PER_START = 4.0
"""The run over which a start's cost is spread."""
IMPACT_SEGMENTS = 8


def best_power_mw(window: Window, schedule: Schedule, tree: ScenarioTree, bounds: PowerBounds) -> np.ndarray:
    """By node, group and side."""
    programme = StochasticProgramme(window, schedule, tree, bounds)
    programme.rising_curves()
    programme.ramps()
    solution = solve_relaxation(programme.lp.problem())
    if solution is None:
        raise RunError("the solver found no bid curves, not even flat ones")
    return solution.x[programme.power]


class StochasticProgramme:
    """It starts with the families that every use of it has. Its first `sold_periods` are sold as planned."""

    def __init__(
        self,
        window: Window,
        schedule: Schedule,
        tree: ScenarioTree,
        bounds: PowerBounds,
        sold_periods: int = 0,
    ) -> None:
        self.is_sold = tree.period_of_node < sold_periods
        self.window, self.schedule, self.tree, self.bounds = window, schedule, tree, bounds
        self.system, self.periods = window.system, tree.periods
        self.plant_of_group = np.array([group.plant for group in self.system.groups])
        self.expected_hours = tree.probability * self.periods.hours[tree.period_of_node]

        self.lp = LinearProgramme()
        self.power = self.lp.columns(bounds.least_mw[tree.period_of_node], self._most_mw())
        """By node, group and side."""
        below, above = volume_change_bounds(window, schedule, self.periods)
        every_scenario = np.zeros((*tree.node.shape, 1))
        self.volume_change = self.lp.columns(below[:, None] + every_scenario, above[:, None])
        """By period, scenario and reservoir, in m³/s·h."""
        self.energy()
        self.balances = self.water_balance()
        self.water_value()
        self.grid_limits()
        self.price_impact()

    def _most_mw(self) -> np.ndarray:
        """Below a price of zero a linear plant would burn energy by pumping and generating at once."""
        most_mw = self.bounds.most_mw[self.tree.period_of_node]
        planned_mw = self.bounds.planned_mw[self.tree.period_of_node]
        is_negative = self.tree.price < 0
        most_mw[is_negative, :, GENERATING] = planned_mw[is_negative, :, GENERATING]
        return most_mw

    def energy(self) -> None:
        """Each node earns its mean price, for the hours that it can be expected to last.

        profit = probability · hours · ((price − cost) · generation − (price + fee + cost) · pumping)
        """
        cost_per_mwh = np.zeros(self.power.shape)
        fee_per_mwh = self.periods.mean(self.window.forecast.pumping_fee)
        cost_per_mwh[..., PUMPING] = fee_per_mwh[self.tree.period_of_node, None]
        for index, group in enumerate(self.system.groups):
            cost_per_mwh[:, index] += [group.generation_cost_per_mwh, group.pumping_cost_per_mwh]
            for side, mode in enumerate(RUNNING_MODES):
                unit_mw = max((curve.power_mw[-1] for curve in group.all_curves(mode)), default=np.inf)
                cost_per_run = group.cost_of_start(mode) + group.stop_cost
                cost_per_mwh[:, index, side] += cost_per_run / (HOURS_PER_START * unit_mw)
        margin_per_mwh = self.tree.price[:, None, None] * SIGN - cost_per_mwh
        self.lp.earn(self.power, self.expected_hours[:, None, None] * margin_per_mwh)

    def rising_curves(self) -> None:
        """At a higher price a group generates no less and pumps no more."""
        power = self.power[self.tree.curve_nodes]
        rows = self.lp.rows(np.zeros(power[:, 1:].shape), np.inf)
        self.lp.add(rows, power[:, 1:], SIGN)
        self.lp.add(rows, power[:, :-1], -SIGN)

    def water_balance(self) -> np.ndarray:
        """In every scenario, what the units move beyond the plan changes the volumes. Travel takes no time.

        change = change before + hours · (further arrivals − further departures)
        """
        hours = self.periods.hours[:, None]
        planned_departures = np.zeros(self.volume_change.shape)
        entries = []
        for way in waterways(self.system):
            if way.passage in (Passage.TURBINE, Passage.PUMP):
                side = GENERATING if way.passage is Passage.TURBINE else PUMPING
                columns = self.power[self.tree.node, way.owner, side]
                moved_per_column = hours * self.bounds.m3s_per_mw[:, way.owner, side, None]
                planned_move = moved_per_column * self.bounds.planned_mw[:, way.owner, side, None]
            elif way.passage is Passage.SPILLWAY and self._may_overflow(way.owner):
                columns = self.lp.columns(np.zeros(self.tree.node.shape), np.inf)
                moved_per_column, planned_move = hours, np.zeros_like(hours)
            else:
                continue
            for reservoir, direction in ((way.source, 1.0), (way.target, -1.0)):
                if reservoir is not None:
                    entries.append((reservoir, columns, direction * moved_per_column))
                    planned_departures[..., reservoir] += direction * planned_move

        rows = self.lp.rows(planned_departures, planned_departures)
        self.lp.add(rows, self.volume_change)
        self.lp.add(rows[1:], self.volume_change[:-1], -1.0)
        for reservoir, columns, factor in entries:
            self.lp.add(rows[..., reservoir], columns, factor)
        return rows

    def opening_gains(self) -> np.ndarray:
        """By storage, a column of water that it opens with beyond the plan's, and the lake below it lacks."""
        storages = self.system.storages
        gains = self.lp.columns(np.full(len(storages), -np.inf), np.inf)
        for storage, gain in zip(storages, gains, strict=True):
            self.lp.add(self.balances[0, :, storage], gain, -1.0)
            below = {group.discharge_to for group in self.system.groups if group.upper == storage}
            lake = below.pop() if len(below) == 1 else None
            if lake is not None and lake not in storages:
                self.lp.add(self.balances[0, :, lake], gain, 1.0)
        return gains

    def limit_trade(self, tradable_mw: float) -> None:
        """|a plant's net power − what it has sold| ≤ limit."""
        sold_mw = self._planned_net_mw()[self.tree.period_of_node[self.is_sold]]
        rows = self.lp.rows(sold_mw - tradable_mw, sold_mw + tradable_mw)
        self.lp.add(rows[:, self.plant_of_group, None], self.power[self.is_sold], SIGN)

    def _may_overflow(self, reservoir: int) -> bool:
        """Not where pumps deliver, since they must not pump into an overflow."""
        filling = [index for index, group in enumerate(self.system.groups) if group.upper == reservoir]
        return not self.bounds.most_mw[:, filling, PUMPING].any()

    def water_value(self) -> None:
        """Each scenario's last volume is cut into segments, each with its value."""
        scenarios = self.tree.node.shape[1]
        for index, reservoir in enumerate(self.system.reservoirs):
            value = self.window.terminal.value.get(reservoir.name)
            if value is None:
                continue
            inner_ends_hm3 = np.asarray(value.volume_hm3[1:], float) - self.schedule.volume_hm3[-1, index]
            ends = np.r_[-np.inf, inner_ends_hm3, np.inf] / HM3_PER_M3S_HOUR
            # A segment below the plan's volume can be drawn on, and one above it filled.
            least = -np.diff(np.minimum(ends, 0.0))
            most = np.diff(np.maximum(ends, 0.0))
            stored = self.lp.columns(np.tile(least, (scenarios, 1)), most)
            self.lp.earn(stored, HM3_PER_M3S_HOUR * np.asarray(value.value_per_hm3) / scenarios)
            rows = self.lp.rows(np.zeros(scenarios), 0.0)
            self.lp.add(rows[:, None], stored)
            self.lp.add(rows, self.volume_change[-1, :, index], -1.0)

    def grid_limits(self) -> None:
        """−pumping limit ≤ a plant's net power ≤ generation limit."""
        least_mw, most_mw = self.window.forecast.grid_range()
        if np.isinf([least_mw, most_mw]).all():
            return
        # The plan itself is always allowed.
        planned_mw, of_node = self._planned_net_mw(), self.tree.period_of_node
        least_mw = np.minimum(self.periods.most(least_mw), planned_mw)
        most_mw = np.maximum(self.periods.least(most_mw), planned_mw)
        rows = self.lp.rows(least_mw[of_node], most_mw[of_node])
        self.lp.add(rows[:, self.plant_of_group, None], self.power, SIGN)

    def ramps(self) -> None:
        """In every scenario, a plant's net power moves from one product to the next within its ramp."""
        products = self.periods.products
        planned_change_mw = np.abs(np.diff(self._planned_net_mw()[:products], axis=0))
        for index, plant in enumerate(self.system.plants):
            if plant.ramp_mw_per_hour is None:
                continue
            # Output is constant within a product, so the whole change falls into one step.
            ramp_mw = plant.ramp_mw_per_hour * self.periods.step_hours
            allowed_mw = np.maximum(ramp_mw, planned_change_mw[:, [index]])
            # Axes: the product, the scenario, the plant's groups, and the side.
            power = self.power[self.tree.node[:products]][:, :, self.plant_of_group == index]
            allowed_mw = np.broadcast_to(allowed_mw, power[1:].shape[:2])
            rows = self.lp.rows(-allowed_mw, allowed_mw)
            self.lp.add(rows[..., None, None], power[1:], SIGN)
            self.lp.add(rows[..., None, None], power[:-1], -SIGN)

    def _planned_net_mw(self) -> np.ndarray:
        """By period and plant."""
        is_in_plant = np.equal.outer(self.plant_of_group, range(len(self.system.plants)))
        return self.bounds.planned_mw @ SIGN @ is_in_plant

    def price_impact(self) -> None:
        """As in the plan, with the square cut into fewer segments.

        cost = probability · hours · impact · (Σ net power)²
        """
        impact_per_mw = self.window.forecast.price_impact_per_gw / MW_PER_GW
        if not impact_per_mw:
            return
        width_mw = self.bounds.most_mw.sum(axis=1).max() / IMPACT_SEGMENTS
        slope_mw = (2 * np.arange(IMPACT_SEGMENTS) + 1) * width_mw
        traded = self.lp.columns(np.zeros((len(self.power), len(SIGN), IMPACT_SEGMENTS)), width_mw)
        unsold_hours = self.expected_hours * ~self.is_sold
        self.lp.earn(traded, -impact_per_mw * unsold_hours[:, None, None] * slope_mw)
        rows = self.lp.rows(np.zeros(len(self.power)), 0.0)[:, None, None]
        self.lp.add(rows, self.power, SIGN)
        self.lp.add(rows, traded, -SIGN[:, None])
