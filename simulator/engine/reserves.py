"""The reserve that was really held: what was planned, as far as headroom, water and grid back it."""

import numpy as np

from simulator.engine.set_points import OperatedStep
from simulator.hydro.curves import Mode, headroom_mw
from simulator.hydro.output_limits import net_output_mw
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.planning.schedule import Schedule, by_plant

UP, DOWN = 0, 1


def held_reserves_mw(system: System, schedule: Schedule, step: int, operated: OperatedStep) -> np.ndarray:
    """By unit and direction."""
    held_mw = np.column_stack([schedule.reserve_up_mw[step], schedule.reserve_down_mw[step]])
    if system.reserves is None or not held_mw.any():
        return held_mw
    for unit, mode in enumerate(operated.modes):
        room_mw = headroom_mw(operated.curves[unit], mode, operated.power_mw[unit])
        held_mw[unit] = np.minimum(held_mw[unit], room_mw)
    _cut_to_the_water(system, operated, held_mw, system.reserves.duration_hours)
    return held_mw * _share_within_the_grid(system, operated, held_mw)


def _cut_to_the_water(system: System, operated: OperatedStep, held_mw: np.ndarray, hours: float) -> None:
    """Scale `held_mw` down, in place, until each reservoir has the water and the room for a full call."""
    modes = operated.modes

    def cut(units: list[int], at_hand_hm3: float) -> None:
        if not units:
            return
        # A turbine moves more water when called up, and a pump when called down.
        directions = [UP if modes[unit] == Mode.GENERATING else DOWN for unit in units]
        m3s_per_mw = [system.unit_groups[unit].reserve_m3s_per_mw[modes[unit]] for unit in units]
        needed_hm3 = HM3_PER_M3S_HOUR * hours * float(held_mw[units, directions] @ m3s_per_mw)
        if needed_hm3 > at_hand_hm3:
            held_mw[units, directions] *= at_hand_hm3 / needed_hm3

    running = [(unit, group) for unit, group in enumerate(system.unit_groups) if modes[unit]]
    for index, reservoir in enumerate(system.reservoirs):
        volume_hm3 = operated.state.volume_hm3[index]
        drawing = [unit for unit, group in running if group.source(modes[unit]) == index]
        filling = [unit for unit, group in running if modes[unit] == Mode.PUMPING and group.upper == index]
        cut(drawing, volume_hm3 - reservoir.min_hm3)
        cut(filling, reservoir.max_hm3 - volume_hm3)


def _share_within_the_grid(system: System, operated: OperatedStep, held_mw: np.ndarray) -> np.ndarray | float:
    """By unit and direction: how much of its plant's reserve the connection could carry."""
    if operated.grid is None:
        return 1.0
    net_mw = net_output_mw(system, np.multiply(operated.modes, operated.power_mw))
    # These three are by direction and plant.
    room_mw = np.maximum([operated.grid.most_mw - net_mw, net_mw - operated.grid.least_mw], 0.0)
    plant_mw = by_plant(system, held_mw.T)
    share = np.divide(room_mw, plant_mw, out=np.ones_like(plant_mw), where=plant_mw > room_mw)
    plant_of_unit = [group.plant for group in system.unit_groups]
    return share.T[plant_of_unit]
