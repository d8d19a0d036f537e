"""How far a bid may leave the plan that was made on the forecast, and what its units can deliver."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Curve, Mode
from simulator.hydro.system import Group, System
from simulator.market.curves.periods import Periods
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
        planned_mw = periods.mean(_by_group(system, np.stack(running_mw, axis=-1)))
        available_units = periods.least(_by_group(system, window.available.astype(int)))
        heads_m = periods.last(schedule.head_m).tolist()
        levels = periods.last(schedule.level).tolist()
        more_mw, less_mw = _reserves_mw(system, schedule, periods)

        least_mw, most_mw, m3s_per_mw = np.zeros((3, *planned_mw.shape))
        ranges_mw = {}
        for place in np.ndindex(planned_mw.shape):
            period, index, side = place
            group, count = system.groups[index], int(available_units[period, index])
            curves = _curves(group, RUNNING_MODES[side], heads_m[period][index], levels[period][index])
            if curves:
                most_mw[place] = count * curves[-1].power_mw[-1]
                m3s_per_mw[place] = curves[-1].flow_m3s[-1] / curves[-1].power_mw[-1]
            room_above_mw, room_below_mw = float(more_mw[place]), float(less_mw[place])
            if room_above_mw + room_below_mw > ROUNDING_MW:
                ranges = _ranges_with_reserve_mw(curves, count, room_above_mw, room_below_mw)
                ends_mw = [planned_mw[place], *np.ravel(ranges)]
                least_mw[place], most_mw[place] = min(ends_mw), max(ends_mw)
            else:
                ranges = _ranges_of_units_mw(curves, count)
            if period < periods.products:
                ranges_mw[period, index, side] = ranges

        least_mw = np.maximum(least_mw, _must_run_mw(window, schedule, periods, planned_mw))
        # A plant that must run in one mode cannot run in the other.
        plants = [group.plant for group in system.groups]
        share_a_plant = np.equal.outer(plants, plants)
        plant_must_run = share_a_plant @ least_mw > 0
        most_mw[plant_must_run[..., ::-1]] = 0.0
        # The plan itself is always allowed.
        most_mw = np.maximum(most_mw, planned_mw)
        return cls(planned_mw, least_mw, most_mw, m3s_per_mw, ranges_mw)

    def deliverable_mw(self, wanted_mw: np.ndarray, may_round_up: bool = True) -> np.ndarray:
        """The nearest power of whole units. Both are by product, group, side and bid step."""
        nearest_mw = wanted_mw.copy()
        for place, ranges_mw in self.ranges_mw.items():
            planned_mw = self.planned_mw[place]
            least_mw, most_mw = np.transpose([*ranges_mw, (planned_mw, planned_mw)])
            # Axes: the bid step, and the range.
            target_mw = wanted_mw[place][:, None]
            candidates_mw = np.clip(target_mw, least_mw, most_mw)
            distance_mw = np.abs(candidates_mw - target_mw)
            is_ruled_out = candidates_mw < self.least_mw[place] - ROUNDING_MW
            if not may_round_up:
                is_ruled_out |= candidates_mw > target_mw + ROUNDING_MW
            # What is ruled out is still better than nothing.
            distance_mw += is_ruled_out * (1 + distance_mw.max())
            nearest_range = distance_mw.argmin(axis=1)
            nearest_mw[place] = candidates_mw[np.arange(len(nearest_range)), nearest_range]
        return nearest_mw


def _by_group(system: System, by_unit: np.ndarray) -> np.ndarray:
    return np.add.reduceat(by_unit, [group.units.start for group in system.groups], axis=1)


def _curves(group: Group, mode: int, head_m: float, level: int) -> tuple[Curve, ...]:
    return group.curves_at(head_m, mode) if group.has_continuous_head else group.levels[level].curves(mode)


def _ranges_of_units_mw(curves: tuple[Curve, ...], count: int) -> list[Range]:
    """The total power that some units can make, each on one of the curves or standing still."""
    of_one_unit = [(0.0, 0.0), *((curve.power_mw[0], curve.power_mw[-1]) for curve in curves)]
    ranges = [(0.0, 0.0)]
    for _ in range(count):
        pairs = product(ranges, of_one_unit)
        ranges = _merged([(low + unit_low, high + unit_high) for (low, high), (unit_low, unit_high) in pairs])
    return ranges


def _merged(ranges: list[Range]) -> list[Range]:
    """In order, with those that overlap made one."""
    first, *others = sorted(ranges)
    merged = [first]
    for low, high in others:
        last_low, last_high = merged[-1]
        if low <= last_high + ROUNDING_MW:
            merged[-1] = (last_low, max(high, last_high))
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


def _must_run_mw(window: Window, schedule: Schedule, periods: Periods, planned_mw: np.ndarray) -> np.ndarray:
    """What a group generates at any price: its share of ISO demand, or all its plan for a required flow."""
    system, forecast = window.system, window.forecast
    plants = [group.plant for group in system.groups]
    uppers = [group.upper for group in system.groups]
    generating_mw = schedule.power_mw * (schedule.mode == Mode.GENERATING)
    plant_mw = periods.mean(by_plant(system, generating_mw))
    demand_share = np.minimum(periods.most(forecast.demand_mw) / plant_mw.clip(ROUNDING_MW), 1.0)
    needs_turbines = periods.most(forecast.required_m3s - schedule.release_m3s) > 1e-6
    kept_share = np.where(needs_turbines[:, uppers], 1.0, demand_share[:, plants])
    least_mw = np.zeros_like(planned_mw)
    least_mw[..., GENERATING] = kept_share * planned_mw[..., GENERATING]
    return least_mw
