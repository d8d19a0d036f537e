"""The reserve that was really held: what was planned, as far as headroom, water and grid back it."""

import numpy as np

from simulator.engine.set_points import Operated
from simulator.hydro.curves import Mode, headroom_mw
from simulator.hydro.output_limits import net_output_mw
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.planning.schedule import Schedule, by_plant

UP, DOWN = 0, 1


def held_reserves_mw(system: System, schedule: Schedule, step: int, operated: Operated) -> np.ndarray:
    """By unit and direction."""
    held_mw = np.column_stack([schedule.reserve_up_mw[step], schedule.reserve_down_mw[step]])
    if system.reserves is None or not held_mw.any():
        return held_mw
    modes = [unit.mode for unit in operated.state.units]
    for unit, curves in enumerate(operated.curves):
        held_mw[unit] = np.minimum(held_mw[unit], headroom_mw(curves, modes[unit], operated.power_mw[unit]))

    def back(units: list[int], at_hand_hm3: float, hours: float) -> None:
        calls = (units, [UP if modes[unit] == Mode.GENERATING else DOWN for unit in units])
        m3s_per_mw = [system.unit_groups[unit].reserve_m3s_per_mw[modes[unit]] for unit in units]
        needed_hm3 = HM3_PER_M3S_HOUR * hours * float(held_mw[calls] @ m3s_per_mw) if units else 0.0
        if needed_hm3 > at_hand_hm3:
            held_mw[calls] *= at_hand_hm3 / needed_hm3

    running = [(unit, group) for unit, group in enumerate(system.unit_groups) if modes[unit]]
    for index, (reservoir, volume_hm3) in enumerate(
        zip(system.reservoirs, operated.state.volume_hm3, strict=True)
    ):
        drawing = [unit for unit, group in running if group.source(modes[unit]) == index]
        filling = [unit for unit, group in running if modes[unit] == Mode.PUMPING and group.upper == index]
        back(drawing, volume_hm3 - reservoir.min_hm3, system.reserves.duration_hours)
        back(filling, reservoir.max_hm3 - volume_hm3, system.reserves.duration_hours)
    return held_mw * _share_within_the_grid(system, operated, held_mw)


def _share_within_the_grid(system: System, operated: Operated, held_mw: np.ndarray) -> np.ndarray | float:
    """By unit and direction: how much of its plant's reserve the connection could carry."""
    if operated.grid is None:
        return 1.0
    modes = [unit.mode for unit in operated.state.units]
    net_mw = net_output_mw(system, np.multiply(modes, operated.power_mw))
    room_mw = np.maximum([operated.grid.most_mw - net_mw, net_mw - operated.grid.least_mw], 0.0)
    plant_mw = by_plant(system, held_mw.T)
    share = np.divide(room_mw, plant_mw, out=np.ones_like(plant_mw), where=plant_mw > room_mw)
    return share.T[[group.plant for group in system.unit_groups]]
