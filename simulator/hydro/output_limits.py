"""The limits on a plant's net output, which is its generation less its pumping: the ramp and the grid.

The planner, the operator and the day's record all take the rule from here. Arrays are by plant.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.hydro.state import State
from simulator.hydro.system import System

HEAD_SHARE = 1e-3
"""A pump whose power follows the head cannot be trimmed, so it may pass a limit by this share of it."""


class OutputRange(NamedTuple):
    least_mw: np.ndarray
    most_mw: np.ndarray

    def within(self, other: "OutputRange") -> "OutputRange":
        """Where the two do not meet, the other holds."""
        return OutputRange(*np.clip(self, other.least_mw, other.most_mw))


def net_output_mw(system: System, by_unit_mw: Sequence[float] | np.ndarray) -> np.ndarray:
    """From each unit's power, negative while it pumps."""
    plant_of = [group.plant for group in system.unit_groups]
    return np.bincount(plant_of, by_unit_mw, len(system.plants))


def ramp_step_mw(system: System, step_hours: float) -> np.ndarray:
    """The most by which net output may change from one step to the next. Infinite without a limit."""
    return step_hours * np.array([plant.ramp_mw_per_hour or np.inf for plant in system.plants])


def ramp_range(system: System, state: State, step_hours: float) -> OutputRange:
    """What the ramp allows in the step after a state. A unit that has tripped takes its power off at once."""
    last_mw = np.array([unit.net_mw for unit in state.units])
    tripped_mw = last_mw * [unit.repair_hours > 0 for unit in state.units]
    net_mw, step_mw = net_output_mw(system, last_mw), ramp_step_mw(system, step_hours)
    lost_generation_mw = net_output_mw(system, np.maximum(tripped_mw, 0.0))
    lost_pumping_mw = net_output_mw(system, np.maximum(-tripped_mw, 0.0))
    return OutputRange(net_mw - step_mw - lost_generation_mw, net_mw + step_mw + lost_pumping_mw)


def ramp_shortfall_mw(system: System, before: State, after: State, step_hours: float) -> np.ndarray:
    """How far a step's change of output went beyond the ramp."""
    allowed = ramp_range(system, before, step_hours)
    net_mw = net_output_mw(system, [unit.net_mw for unit in after.units])
    beyond_mw = np.maximum(allowed.least_mw - net_mw, net_mw - allowed.most_mw)
    return np.where(beyond_mw > HEAD_SHARE * ramp_step_mw(system, step_hours), beyond_mw, 0.0)
