"""How far a price scenario may take the volumes from the plan that was made on the forecast."""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.market.curves.periods import Periods
from simulator.planning.schedule import Schedule
from simulator.planning.window import Window


def volume_change_bounds(
    window: Window, schedule: Schedule, periods: Periods
) -> tuple[np.ndarray, np.ndarray]:
    """By period and reservoir, the least and most that a scenario may hold beyond the plan, in m³/s·h."""
    system, forecast = window.system, window.forecast
    water_hm3, room_hm3 = _kept_for_reserve_hm3(system, schedule)
    least_hm3 = periods.last(forecast.floor_hm3 + water_hm3 - schedule.volume_hm3)
    most_hm3 = periods.last(forecast.ceiling_hm3 - room_hm3 - schedule.volume_hm3)
    targets_hm3 = [window.terminal.min_hm3.get(reservoir.name, -np.inf) for reservoir in system.reservoirs]
    least_hm3[-1] = np.maximum(least_hm3[-1], targets_hm3 - schedule.volume_hm3[-1])
    # The plan itself is always allowed, whatever it had to give up.
    return np.minimum(least_hm3, 0.0) / HM3_PER_M3S_HOUR, np.maximum(most_hm3, 0.0) / HM3_PER_M3S_HOUR


def _kept_for_reserve_hm3(system: System, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """By step and reservoir: the water that calling the reserve would draw, and the room it would fill."""
    water_hm3 = np.zeros_like(schedule.volume_hm3)
    room_hm3 = np.zeros_like(schedule.volume_hm3)
    if system.reserves is None:
        return water_hm3, room_hm3
    hm3_per_m3s = system.reserves.duration_hours * HM3_PER_M3S_HOUR
    # Only a call for more power moves more water: upward for a turbine, and downward for a pump.
    for_more_mw = {Mode.GENERATING: schedule.reserve_up_mw, Mode.PUMPING: schedule.reserve_down_mw}
    for unit, group in enumerate(system.unit_groups):
        for mode, held_mw in for_more_mw.items():
            called_mw = held_mw[:, unit] * (schedule.mode[:, unit] == mode)
            called_hm3 = hm3_per_m3s * group.reserve_m3s_per_mw[mode] * called_mw
            source = group.source(mode)
            if source is not None:
                water_hm3[:, source] += called_hm3
            if mode == Mode.PUMPING:
                room_hm3[:, group.upper] += called_hm3
    return water_hm3, room_hm3
