"""How far a bid may leave the plan that was made on the forecast, and what its units can deliver."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Curve, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group, System
from simulator.market.curves.scenario_tree import Periods
from simulator.planning.schedule import Schedule, by_plant
from simulator.planning.window import Window

GENERATING, PUMPING = range(len(RUNNING_MODES))
"""Positions on an axis of sides."""
ROUNDING_MW = 1e-4

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class PowerBounds:
    """Arrays are by period, group and side, and hold the power of all a group's units together."""

    planned_mw: np.ndarray
    least_mw: np.ndarray
    most_mw: np.ndarray
    m3s_per_mw: np.ndarray
    """At full load and the planned head."""
    ranges_mw: dict[tuple[int, int, int], list[Range]]
    """What whole units can deliver, for the periods that are bid."""

    @classmethod
    def of(cls, window: Window, schedule: Schedule, periods: Periods) -> "PowerBounds":
        system = window.system
        running_mw = [schedule.power_mw * (schedule.mode == mode) for mode in RUNNING_MODES]
        planned_mw = periods.mean(np.stack([_by_group(system, mw) for mw in running_mw], axis=-1))
        units = periods.least(_by_group(system, window.available.astype(int)))
        heads_m, levels = periods.last(schedule.head_m).tolist(), periods.last(schedule.level).tolist()

        more_mw, less_mw = _reserves_mw(system, schedule, periods)

        least_mw, most_mw, m3s_per_mw = np.zeros((3, *planned_mw.shape))
        ranges_mw = {}
        for place in np.ndindex(planned_mw.shape):
            period, index, side = place
            group, count = system.groups[index], int(units[period, index])
            curves = _curves(group, RUNNING_MODES[side], heads_m[period][index], levels[period][index])
            if curves:
                most_mw[place] = count * curves[-1].power_mw[-1]
                m3s_per_mw[place] = curves[-1].flow_m3s[-1] / curves[-1].power_mw[-1]
            if more_mw[place] + less_mw[place] > ROUNDING_MW:
                ranges = _ranges_with_reserve_mw(curves, count, more_mw[place], less_mw[place])
                ends_mw = [planned_mw[place], *np.ravel(ranges)]
                least_mw[place], most_mw[place] = min(ends_mw), max(ends_mw)
            else:
                ranges = _ranges_of_units_mw(curves, count)
            if period < periods.products:
                ranges_mw[period, index, side] = ranges

        least_mw = np.maximum(least_mw, _for_duties_mw(window, schedule, periods, planned_mw))
        # A plant that must run in one mode cannot run in the other.
        plants = [group.plant for group in system.groups]
        must_run = np.einsum("pgs,gh->phs", least_mw, np.equal.outer(plants, plants)) > 0
        most_mw[must_run[..., ::-1]] = 0.0
        return cls(planned_mw, least_mw, np.maximum(most_mw, planned_mw), m3s_per_mw, ranges_mw)

    def deliverable_mw(self, wanted_mw: np.ndarray, may_round_up: bool = True) -> np.ndarray:
        """The nearest power of whole units. Both are by product, group, side and bid step."""
        nearest_mw = wanted_mw.copy()
        for place, ranges_mw in self.ranges_mw.items():
            least_mw, most_mw = np.transpose([*ranges_mw, (self.planned_mw[place],) * 2])
            candidates_mw = np.clip(wanted_mw[place][:, None], least_mw, most_mw)
            distance_mw = np.abs(candidates_mw - wanted_mw[place][:, None])
            is_ruled_out = candidates_mw < self.least_mw[place] - ROUNDING_MW
            if not may_round_up:
                is_ruled_out |= candidates_mw > wanted_mw[place][:, None] + ROUNDING_MW
            # What is ruled out is still better than nothing.
            distance_mw += is_ruled_out * (1 + distance_mw.max())
            nearest_mw[place] = candidates_mw[np.arange(len(candidates_mw)), distance_mw.argmin(axis=1)]
        return nearest_mw


def _by_group(system: System, by_unit: np.ndarray) -> np.ndarray:
    return np.add.reduceat(by_unit, [group.units.start for group in system.groups], axis=1)


def _curves(group: Group, mode: int, head_m: float, level: int) -> tuple[Curve, ...]:
    return group.curves_at(head_m, mode) if group.has_continuous_head else group.levels[level].curves(mode)


def _ranges_of_units_mw(curves: tuple[Curve, ...], count: int) -> list[Range]:
    """The total power that some units can make, each on one of the curves or standing still."""
    of_one = [(0.0, 0.0), *((curve.power_mw[0], curve.power_mw[-1]) for curve in curves)]
    merged = of_one[:1]
    for _ in range(count):
        sums = sorted(
            (low + more_low, high + more_high)
            for (low, high), (more_low, more_high) in product(merged, of_one)
        )
        merged = sums[:1]
        for low, high in sums[1:]:
            if low <= merged[-1][1] + ROUNDING_MW:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
    return merged


def _reserves_mw(system: System, schedule: Schedule, periods: Periods) -> tuple[np.ndarray, np.ndarray]:
    """By period, group and side: the reserve held as room for more power, and as room for less."""
    generating, pumping = (schedule.mode == mode for mode in RUNNING_MODES)
    up_mw, down_mw = schedule.reserve_up_mw, schedule.reserve_down_mw
    more_mw = np.stack([up_mw * generating, down_mw * pumping], axis=-1)
    less_mw = np.stack([down_mw * generating, up_mw * pumping], axis=-1)
    return periods.most(_by_group(system, more_mw)), periods.most(_by_group(system, less_mw))


def _ranges_with_reserve_mw(
    curves: tuple[Curve, ...], count: int, more_mw: float, less_mw: float
) -> list[Range]:
    """The total power at which some units on one curve leave that much room above and below."""
    ranges = [
        (running * curve.power_mw[0] + less_mw, running * curve.power_mw[-1] - more_mw)
        for running, curve in product(range(1, count + 1), curves)
    ]
    return [(low, high) for low, high in ranges if low <= high]


def _for_duties_mw(
    window: Window, schedule: Schedule, periods: Periods, planned_mw: np.ndarray
) -> np.ndarray:
    """What a group generates at any price: its share of ISO demand, or all its plan for a required flow."""
    system, forecast = window.system, window.forecast
    plants, uppers = ([getattr(group, name) for group in system.groups] for name in ("plant", "upper"))
    generation_mw = periods.mean(by_plant(system, schedule.power_mw * (schedule.mode == Mode.GENERATING)))
    demand_share = np.minimum(periods.most(forecast.demand_mw) / generation_mw.clip(ROUNDING_MW), 1.0)
    needs_turbines = periods.most(forecast.required_m3s - schedule.release_m3s) > 1e-6
    kept_share = np.where(needs_turbines[:, uppers], 1.0, demand_share[:, plants])
    least_mw = np.zeros_like(planned_mw)
    least_mw[..., GENERATING] = kept_share * planned_mw[..., GENERATING]
    return least_mw


def volume_change_bounds(
    window: Window, schedule: Schedule, periods: Periods
) -> tuple[np.ndarray, np.ndarray]:
    """By period and reservoir: how far below and above the plan's volume a scenario may end, in m³/s·h."""
    system, forecast = window.system, window.forecast
    floor_hm3, ceiling_hm3 = forecast.floor_hm3.copy(), forecast.ceiling_hm3.copy()
    for unit, group in enumerate(system.unit_groups) if system.reserves else ():
        assert system.reserves
        hm3_per_m3s = system.reserves.duration_hours * HM3_PER_M3S_HOUR
        for mode, held_mw in zip(
            RUNNING_MODES, (schedule.reserve_up_mw, schedule.reserve_down_mw), strict=True
        ):
            called_mw = held_mw[:, unit] * (schedule.mode[:, unit] == mode)
            called_hm3 = hm3_per_m3s * group.reserve_m3s_per_mw[mode] * called_mw
            if (source := group.source(mode)) is not None:
                floor_hm3[:, source] += called_hm3
            if mode == Mode.PUMPING:
                ceiling_hm3[:, group.upper] -= called_hm3
    below_hm3 = periods.last(floor_hm3 - schedule.volume_hm3)
    above_hm3 = periods.last(ceiling_hm3 - schedule.volume_hm3)
    targets_hm3 = [window.terminal.min_hm3.get(reservoir.name, -np.inf) for reservoir in system.reservoirs]
    below_hm3[-1] = np.maximum(below_hm3[-1], targets_hm3 - schedule.volume_hm3[-1])
    # The plan itself is always allowed, whatever it had to give up.
    return np.minimum(below_hm3, 0.0) / HM3_PER_M3S_HOUR, np.maximum(above_hm3, 0.0) / HM3_PER_M3S_HOUR
