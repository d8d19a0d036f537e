"""What a day earns for the water that it takes from one reservoir, with its hours used in order of merit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.scenario.study import Study
from simulator.valuation.hull import STANDSTILL, breakpoints, upper_envelope


class Years:
    """Sample years of one scenario. Arrays are by day, year and step; short days are padded."""

    def __init__(self, studies: Sequence[Study]) -> None:
        self.studies, self.system, calendar = studies, studies[0].system, studies[0].calendar
        firsts = np.array([calendar.steps(day).start for day in range(calendar.days)] + [calendar.study.stop])
        steps = firsts[:-1, None] + np.arange(np.diff(firsts).max())
        self._steps = np.minimum(steps, firsts[1:, None] - 1)
        self.step_hm3 = HM3_PER_M3S_HOUR * calendar.step_hours * (steps == self._steps)[:, None]
        self.price = self.of("price")
        self.penalty_per_mwh = 2 * float(np.quantile(np.abs(self.price), 0.99))
        """The planner keeps demand, withdrawals and floors at any cost, so missing them must be dear."""

    def of(self, quantity: str, *position: int | range) -> np.ndarray:
        by_year = [getattr(study.actual, quantity)[:, *position][self._steps] for study in self.studies]
        return np.stack(by_year, axis=1)

    def daily_hm3(self, quantity: str, reservoir: int) -> np.ndarray:
        return np.asarray((self.of(quantity, reservoir) * self.step_hm3).sum(axis=2))


@dataclass(frozen=True, eq=False)
class Choices:
    """By day, year and choice."""

    taken_hm3: np.ndarray
    """Negative where more is pumped than discharged."""
    earned: np.ndarray


def daily_choices(
    years: Years,
    groups: Sequence[tuple[Group, int]],
    wanted_hm3: np.ndarray,
    value_of: Callable[[int | None], np.ndarray],
) -> Choices:
    """Each group is on a given level. `value_of` gives a reservoir's worth per hm³ by day.

    From pumping all day, each further hm³ stops a pump or runs a turbine, wherever that earns most.
    """
    lengths_hm3, values = [], []
    pumped_hm3, owed = np.zeros((2, *years.price.shape[:2]))
    for group, level in groups:
        unit_hm3 = years.of("available", group.units).sum(axis=3) * years.step_hm3
        demand_mw = years.of("demand_mw", group.plant)
        if pumps := breakpoints(group.levels[level].curves(Mode.PUMPING)):
            m3s, mw = pumps[-1]
            cost = years.price + years.of("pumping_fee") + group.pumping_cost_per_mwh
            lengths_hm3.append(m3s * unit_hm3 * (demand_mw == 0))
            values.append(cost * mw / m3s / HM3_PER_M3S_HOUR + value_of(group.lower)[:, None, None])
            pumped_hm3 += lengths_hm3[-1].sum(axis=2)
            owed += (lengths_hm3[-1] * values[-1]).sum(axis=2)
        corners = np.array(upper_envelope([STANDSTILL, *breakpoints(group.levels[level].generating)]))
        duty_mw = demand_mw / len(years.system.units_of(group.plant))
        owed += years.penalty_per_mwh * (duty_mw * unit_hm3).sum(axis=2) / HM3_PER_M3S_HOUR
        for from_mw, (m3s, mw) in zip(corners[:, 1], np.diff(corners, axis=0), strict=False):
            duty = np.clip((duty_mw - from_mw) / mw, 0, 1)
            for share, extra in ((1 - duty, 0.0), (duty, years.penalty_per_mwh))[: 1 + bool(duty.any())]:
                margin = years.price - group.generation_cost_per_mwh + extra
                lengths_hm3.append(m3s * unit_hm3 * share)
                values.append(
                    margin * mw / m3s / HM3_PER_M3S_HOUR + value_of(group.discharge_to)[:, None, None]
                )
    if not values:
        idle = np.zeros((*pumped_hm3.shape, len(wanted_hm3)))
        return Choices(idle, idle)
    value = np.concatenate(values, axis=2)
    order = np.argsort(-value, axis=2)
    length_hm3 = np.take_along_axis(np.concatenate(lengths_hm3, axis=2), order, axis=2)
    corners_hm3, corners_earned = (
        np.cumsum(np.concatenate([first[..., None], further], axis=2), axis=2)
        for first, further in (
            (-pumped_hm3, length_hm3),
            (-owed, length_hm3 * np.take_along_axis(value, order, 2)),
        )
    )
    taken_hm3 = np.clip(wanted_hm3, corners_hm3[..., :1], corners_hm3[..., -1:])
    earned = [np.interp(wanted_hm3, corners_hm3[at], corners_earned[at]) for at in np.ndindex(owed.shape)]
    return Choices(taken_hm3, np.reshape(earned, taken_hm3.shape))
