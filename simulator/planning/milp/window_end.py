"""What must be left in store at the window's end, and what that is worth."""

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    """Each segment of water value is filled or drawn on from the opening volume.

    The worth of the whole volume would be a large constant, which loosens a relative gap.
    """
    least_stored: list[float] = []
    most_stored: list[float] = []
    worth: list[float] = []
    for index in dict.fromkeys(structure.value_segments):
        value = window.terminal.value[window.system.reservoirs[index].name]
        inner_ends = (np.asarray(value.volume_hm3[1:], float) - window.opening_hm3[index]) / HM3_PER_M3S_HOUR
        ends = np.clip([-np.inf, *inner_ends, np.inf], window.empty[index], window.full[index])
        least_stored.extend(-np.diff(np.minimum(ends, 0)))
        most_stored.extend(np.diff(np.maximum(ends, 0)))
        worth.extend(np.multiply(value.value_per_hm3, HM3_PER_M3S_HOUR))
    return {
        "target": window.target,
        "least_stored": np.array(least_stored),
        "most_stored": np.array(most_stored),
        "water_value": np.array(worth),
    }


def terminal_volume(m: Model) -> Rows:
    """The window leaves at least what the terminal rule asks for.

    last volume ≥ target  (11)
    """
    short = m.shortfall("terminal", "terminal_short", len(m.reservoirs))
    for r in m.reservoirs:
        yield m.volume[m.steps[-1], r] + short[r] >= m.param.target[r]


def water_value(m: Model) -> Rows:
    """The change in storage is cut into segments, each with its value. The best fill first by themselves."""
    reservoir_of = m.structure.value_segments
    stored = m.variable("stored", len(reservoir_of), within=pyo.Reals)
    for segment in stored:
        m.profit_terms.append(m.param.water_value[segment] * stored[segment])
        yield stored[segment] >= m.param.least_stored[segment]
        yield stored[segment] <= m.param.most_stored[segment]
    for r in dict.fromkeys(reservoir_of):
        total_stored = sum(stored[segment] for segment in stored if reservoir_of[segment] == r)
        yield total_stored == m.volume[m.steps[-1], r]
