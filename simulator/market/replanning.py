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
from simulator.market.future_value import mwh_per_hm3, reserved_water_per_mwh
from simulator.market.merged_steps import merged_window, split_schedule, steps_to_merge
from simulator.market.remaining_window import RemainingWindow
from simulator.market.stages import has_stages
from simulator.market.targets import end_targets_hm3
from simulator.planning.planner import limits_of, plan_window
from simulator.planning.schedule import Plan
from simulator.planning.solver.highs import Limits
from simulator.planning.terminal import Terminal, WaterValue
from simulator.planning.window import Window
from simulator.scenario.study import Study


def replan(study: Study, bid: Bid, basin: Basin, state: State, step: int, remaining: RemainingWindow) -> Bid:
    """The bid with a new plan for one basin, from a step of the day on."""
    planner = _BasinPlanner(study, basin.system, basin.part_of(state), remaining.within(basin))
    keeping, chosen = planner.plans()

    day_steps = len(bid.sales.day_ahead_mw)
    schedule = bid.plan.schedule[:day_steps]
    schedule.place(basin, chosen.schedule[: day_steps - step], step)
    if step:
        # Operation reads the step before to tell a start from a run that goes on.
        schedule.mode[step - 1, basin.units] = [state.units[unit].mode for unit in basin.units]

    shortfall_hm3 = bid.plan.terminal_shortfall_hm3.copy()
    deferred_hm3 = bid.deferred_hm3.copy()
    if remaining.reaches_the_end:
        shortfall_hm3[basin.reservoirs] = chosen.terminal_shortfall_hm3
        for_delivery_hm3 = chosen.terminal_shortfall_hm3 - keeping.terminal_shortfall_hm3
        deferred_hm3[basin.reservoirs] = for_delivery_hm3.clip(0.0)
    revised = replace(
        bid.plan,
        schedule=schedule,
        terminal_shortfall_hm3=shortfall_hm3,
        gap=max(bid.plan.gap, chosen.gap),
        timed_out=bid.plan.timed_out or chosen.timed_out,
        solve_seconds=bid.plan.solve_seconds + planner.solve_seconds,
    )
    return replace(bid, days=remaining.end_day - bid.day, plan=revised, deferred_hm3=deferred_hm3)


@dataclass
class _BasinPlanner:
    study: Study
    system: System
    state: State
    remaining: RemainingWindow
    solve_seconds: float = field(default=0.0, init=False)
    """Of all its attempts."""

    def plans(self) -> tuple[Plan, Plan]:
        """The plan that keeps the terminal volumes as far as it can, and the one to carry out."""
        remaining = self.remaining
        keeping = self._attempt(remaining, remaining.terminal)
        if remaining.is_delivered_by(self.system, keeping.schedule) or not self._deferrable():
            return keeping, keeping

        only_for_sales = self._eased_terminal(reserved_water_per_mwh(remaining.forecast), np.inf)
        delivering = self._attempt(remaining.firm(), only_for_sales)
        needed_hm3 = delivering.terminal_shortfall_hm3
        if (needed_hm3 <= keeping.terminal_shortfall_hm3 + TOLERANCE_HM3).all():
            return keeping, keeping
        if has_stages(self.study.scenario):
            return keeping, delivering

        mean_price = max(0.0, float(remaining.forecast.price.mean()))
        at_its_worth = self._eased_terminal(mean_price, needed_hm3 + TOLERANCE_HM3)
        return keeping, self._attempt(remaining, at_its_worth)

    def _attempt(self, remaining: RemainingWindow, terminal: Terminal) -> Plan:
        """A plan for some `terminal`, with its shortfall measured from the window's own terminal volumes."""
        window = Window(self.system, self.state, remaining.forecast, terminal, remaining.position)
        limits = limits_of(self.study.scenario.solver)
        made = self._with_later_units_given(window, remaining, limits) or self._solved(window, limits)

        own_targets_hm3 = remaining.terminal.min_hm3
        targets_hm3 = [own_targets_hm3.get(reservoir.name, -np.inf) for reservoir in self.system.reservoirs]
        short_hm3 = targets_hm3 - made.schedule.volume_hm3[-1]
        return replace(made, terminal_shortfall_hm3=np.where(short_hm3 > TOLERANCE_HM3, short_hm3, 0.0))

    def _with_later_units_given(
        self, window: Window, remaining: RemainingWindow, limits: Limits
    ) -> Plan | None:
        """A session's plan, in which only its own steps choose their units one by one.

        A plan on merged steps chooses those of the later sessions. None if this shortcut does not apply, or
        if it costs a delivery.
        """
        session_steps = remaining.session_steps
        count = steps_to_merge(self.system, window.forecast, session_steps)
        if count == 1 or not 0 < session_steps < len(window.forecast):
            return None
        coarse = self._solved(merged_window(window, count), limits.share(1 / 3))
        coarse_schedule = split_schedule(coarse.schedule, self.state, count)

        position = replace(remaining.position, later_modes=coarse_schedule.mode[session_steps:])
        fine = self._solved(replace(window, position=position), limits.share(1 / 2))
        could_deliver = remaining.is_delivered_by(self.system, coarse_schedule)
        if could_deliver and not remaining.is_delivered_by(self.system, fine.schedule):
            return None
        return replace(fine, gap=max(coarse.gap, fine.gap), timed_out=coarse.timed_out or fine.timed_out)

    def _solved(self, window: Window, limits: Limits) -> Plan:
        made = plan_window(window, limits)
        self.solve_seconds += made.solve_seconds
        return made

    def _deferrable(self) -> list[int]:
        """The reservoirs with a terminal volume that later days can make good."""
        terminal = self.remaining.terminal
        final_targets_hm3 = end_targets_hm3(self.study, self.remaining.end_day)
        names = terminal.min_hm3.keys() - final_targets_hm3.keys() - terminal.value.keys()
        uppers = {group.upper for group in self.system.groups}
        return [index for index in sorted(uppers) if self.system.reservoirs[index].name in names]

    def _eased_terminal(self, worth_per_mwh: float, most_short_hm3: float | np.ndarray) -> Terminal:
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
