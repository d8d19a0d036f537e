"""Continuous head: curves that are numbers of the window, taken at an assumed head in each step.

`planning/head/` fills in these parameters, pass by pass. `core.py` shows how they give power and flow.
"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Expression, Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window

BY_ZONE = ("first_mw", "first_m3s", "least_mw", "most_mw")
"""One unit at the zone's first breakpoint, and at the ends of its range."""
BY_POINT = ("extra_mw", "extra_m3s")
"""One unit at a further breakpoint, less at the first."""
PER_METRE = ("mw_per_m", "m3s_per_m", "least_mw_per_m", "most_mw_per_m")
"""By zone: what one more metre of head adds, for all the units that the last pass ran there."""
HEAD_CHANGE = ("head_offset_m", "m_per_upper_volume", "m_per_lower_volume")
LOSS_SEGMENTS = 7


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    """Only their sizes."""
    system, steps = structure.system, structure.steps
    if not system.has_continuous_head:
        return {}
    sizes: dict[str, tuple[int, ...]] = dict.fromkeys((*BY_ZONE, *PER_METRE), (len(structure.zones),))
    sizes |= dict.fromkeys(BY_POINT, (sum(map(len, structure.points)),))
    sizes |= dict.fromkeys(HEAD_CHANGE, (len(system.groups),))
    if system.penstocks:
        by_segment = (len(system.penstocks), len(RUNNING_MODES), LOSS_SEGMENTS)
        sizes |= {"loss_m_per_m3s": by_segment[:1], "segment_m3s": by_segment, "segment_cost": by_segment}
    return {name: np.zeros((steps, *size)) for name, size in sizes.items()}


def moving_head(m: Model) -> Rows:
    """The head differs from the assumed one as the two surfaces move, and as shared penstocks lose more.

    change = offset + slope · upper volume − slope · lower volume − Σ slope · penstock's flow
    """
    for index, group in enumerate(m.system.groups):
        for t in m.steps if group.has_continuous_head else ():
            change_m = m.param.head_offset_m[t, index]
            change_m += m.param.m_per_upper_volume[t, index] * m.volume[t, group.upper]
            if group.lower is not None:
                change_m -= m.param.m_per_lower_volume[t, index] * m.volume[t, group.lower]
            for penstock, (_, groups) in enumerate(m.system.penstocks):
                if index in groups:
                    downward_m3s = _flow(m, t, groups, Mode.GENERATING) - _flow(m, t, groups, Mode.PUMPING)
                    change_m -= m.param.loss_m_per_m3s[t, penstock] * downward_m3s
            yield m.head_change[t, index] == change_m


def penstock_losses(m: Model) -> Rows:
    """Each further m³/s through a shared penstock costs more than the last, so the cheap segments fill first.

    This steers the choice of units. Once they are chosen, `moving_head` carries the loss instead.

    Σ segments = the penstock's flow
    """
    if not m.system.penstocks:
        return
    segment = m.variable("penstock_segment", *m.parameter_sizes["segment_m3s"])
    for index in segment:
        yield segment[index] <= m.param.segment_m3s[index]
        m.profit_terms.append(-m.param.segment_cost[index] * segment[index])
    for penstock, (_, groups) in enumerate(m.system.penstocks):
        for side, mode in enumerate(RUNNING_MODES):
            for t in m.steps:
                segments_m3s = sum(segment[t, penstock, side, each] for each in range(LOSS_SEGMENTS))
                yield segments_m3s == _flow(m, t, groups, mode)


def _flow(m: Model, step: int, groups: list[int], mode: int) -> Expression:
    return sum(m.flow(step, m.zones(mode, group=group)) for group in groups)
