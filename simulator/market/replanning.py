"""Plan the rest of a day again, against what has been sold.

The first attempt keeps the terminal volumes. If it cannot also deliver what was sold, a second one
delivers, and leaves the missing water to later days. Without market stages imbalance is a cost like any
other, so a third weighs it against the worth of that water.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from simulator.hydro.basins import Basin
from simulator.hydro.state import State
from simulator.hydro.system import TOLERANCE_HM3, System
from simulator.market.bidding import Bid
from simulator.market.future_value import mwh_per_hm3
from simulator.market.remaining_window import RemainingWindow
from simulator.market.stages import has_stages
from simulator.market.targets import end_targets_hm3
from simulator.planning.planner import plan_basin
from simulator.planning.position import penalty_per_mwh
from simulator.planning.schedule import Plan
from simulator.planning.terminal import Terminal, WaterValue
from simulator.scenario.study import Study


def replan(study: Study, bid: Bid, basin: Basin, state: State, step: int, remaining: RemainingWindow) -> Bid:
    """With a new plan for one basin, from a step of the day on."""
    attempts = _Attempts(study, basin.system, basin.part_of(state), remaining.within(basin))
    keeping, chosen = attempts.best()

    day_steps = len(bid.sales.day_ahead_mw)
    schedule = bid.plan.schedule[:day_steps]
    schedule.place(basin, chosen.schedule[: day_steps - step], step)
    if step:
        # Operation reads the step before to tell a start from a run that goes on.
        schedule.mode[step - 1, basin.units] = [state.units[unit].mode for unit in basin.units]
    shortfall_hm3, deferred_hm3 = bid.plan.terminal_shortfall_hm3.copy(), bid.deferred_hm3.copy()
    if remaining.reaches_the_end:
        shortfall_hm3[basin.reservoirs] = chosen.terminal_shortfall_hm3
        deferred_hm3[basin.reservoirs] = (
            chosen.terminal_shortfall_hm3 - keeping.terminal_shortfall_hm3
        ).clip(0.0)
    revised = replace(
        bid.plan,
        schedule=schedule,
        terminal_shortfall_hm3=shortfall_hm3,
        gap=max(bid.plan.gap, chosen.gap),
        timed_out=bid.plan.timed_out or chosen.timed_out,
        solve_seconds=bid.plan.solve_seconds + attempts.solve_seconds,
    )
    days = remaining.end_day - bid.day
    return replace(bid, days=days, plan=revised, deferred_hm3=deferred_hm3)


@dataclass
class _Attempts:
    study: Study
    system: System
    state: State
    remaining: RemainingWindow
    solve_seconds: float = field(default=0.0, init=False)

    def best(self) -> tuple[Plan, Plan]:
        """The plan that keeps the terminal volumes as far as it can, and the one to carry out."""
        remaining = self.remaining
        keeping = self._plan(remaining, remaining.terminal)
        if remaining.is_delivered_by(self.system, keeping.schedule) or not self._deferrable():
            return keeping, keeping

        # Water is dearer than any price, so that only a sale can draw on it.
        dear_per_mwh = penalty_per_mwh(remaining.forecast) / 2
        delivering = self._plan(remaining.firm(), self._eased(dear_per_mwh, np.inf))
        needed_hm3 = delivering.terminal_shortfall_hm3
        if (needed_hm3 <= keeping.terminal_shortfall_hm3 + TOLERANCE_HM3).all():
            return keeping, keeping
        if has_stages(self.study.scenario):
            return keeping, delivering

        worth_per_mwh = max(0.0, float(remaining.forecast.price.mean()))
        return keeping, self._plan(remaining, self._eased(worth_per_mwh, needed_hm3 + TOLERANCE_HM3))

    def _plan(self, remaining: RemainingWindow, terminal: Terminal) -> Plan:
        """Its shortfall is that from the window's own terminal volumes."""
        solver = self.study.scenario.solver
        made = plan_basin(self.system, self.state, remaining.forecast, terminal, solver, remaining.position)
        self.solve_seconds += made.solve_seconds
        targets_hm3 = [remaining.terminal.min_hm3.get(each.name, -np.inf) for each in self.system.reservoirs]
        short_hm3 = targets_hm3 - made.schedule.volume_hm3[-1]
        return replace(made, terminal_shortfall_hm3=np.where(short_hm3 > TOLERANCE_HM3, short_hm3, 0.0))

    def _deferrable(self) -> list[int]:
        """The reservoirs with a terminal volume that later days can make good."""
        terminal = self.remaining.terminal
        kept = {*end_targets_hm3(self.study, self.remaining.end_day), *terminal.value}
        uppers = {group.upper for group in self.system.groups}
        return [
            index
            for index, reservoir in enumerate(self.system.reservoirs)
            if index in uppers and reservoir.name in terminal.min_hm3.keys() - kept
        ]

    def _eased(self, worth_per_mwh: float, most_short_hm3: float | np.ndarray) -> Terminal:
        """Terminal volumes that may be missed by so much, at a cost for the energy that the water holds."""
        terminal = self.remaining.terminal
        min_hm3, value = dict(terminal.min_hm3), dict(terminal.value)
        allowed_hm3 = np.broadcast_to(most_short_hm3, len(self.system.reservoirs))
        for index in self._deferrable():
            reservoir = self.system.reservoirs[index]
            target_hm3 = terminal.min_hm3[reservoir.name]
            worth_per_hm3 = worth_per_mwh * mwh_per_hm3(self.system, index)
            min_hm3[reservoir.name] = max(reservoir.min_hm3, target_hm3 - allowed_hm3[index])
            value[reservoir.name] = WaterValue((-np.inf, target_hm3), (worth_per_hm3, 0.0))
        return Terminal(min_hm3, value)
