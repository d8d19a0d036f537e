"""Shared penstocks while the units are still being chosen.

The curves are taken at the loss of a base flow B. At another flow Q the penstock costs
k · Q · (Q² − B²) more in hydraulic power, which is convex in Q and so can be cut into segments.
"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.physics import hydraulic_mw
from simulator.planning.head.trajectory import Trajectory
from simulator.planning.milp.continuous_head import LOSS_SEGMENTS
from simulator.planning.milp.core import Parameters
from simulator.planning.milp.formulation import WindowMilp


def assumed_losses(milp: WindowMilp, along: Trajectory) -> tuple[np.ndarray, Parameters]:
    """The head lost at the base flows, by step and zone, and the segments of further loss."""
    structure, system = milp.structure, milp.structure.system
    losses_m = np.zeros_like(along.count)
    if not system.penstocks:
        return losses_m, {}
    segment_m3s, segment_cost = np.zeros((2, *milp.parameters["segment_m3s"].shape))
    # A loss is no gain at a negative price: it would only be planned for, and never happen.
    cost_per_mw = structure.step_hours * np.maximum(milp.window.forecast.price, 0.0)[:, None]
    for index, (penstock, members) in enumerate(system.penstocks):
        groups = [system.groups[member] for member in members]
        for side, mode in enumerate(RUNNING_MODES):
            zones = np.isin(structure.group_of_zone, members) & (structure.mode_of_zone == mode)
            if not zones.any():
                continue
            full_m3s = sum(group.full_flow_m3s(mode) for group in groups)
            last_m3s = along.flow_m3s[:, zones].sum(axis=1, keepdims=True)
            base_m3s = np.where(last_m3s > 1e-6, last_m3s, full_m3s)
            losses_m[:, zones] += mode * penstock.head_loss_m_per_m3s2 * base_m3s**2

            even_m3s = np.tile(np.linspace(0.0, full_m3s, LOSS_SEGMENTS), (structure.steps, 1))
            ends_m3s = np.sort(np.hstack([even_m3s, base_m3s]), axis=1)
            start_m3s, end_m3s = ends_m3s[:, :-1], ends_m3s[:, 1:]
            # The mean slope of Q · (Q² − B²) over each segment.
            slope_m3s2 = start_m3s**2 + start_m3s * end_m3s + end_m3s**2 - base_m3s**2
            mw_per_m3s = hydraulic_mw(1.0, penstock.head_loss_m_per_m3s2 * slope_m3s2)
            hydraulics = next(group.hydraulics for group in groups if group.max_flow_m3s(mode))
            assert hydraulics
            is_turbine = mode == Mode.GENERATING
            to_grid = hydraulics.turbine_efficiency.best if is_turbine else 1 / hydraulics.pump_efficiency
            segment_cost[:, index, side] = cost_per_mw * to_grid * mw_per_m3s
            segment_m3s[:, index, side] = end_m3s - start_m3s
            segment_m3s[:, index, side, -1] += full_m3s
    return losses_m, {"segment_m3s": segment_m3s, "segment_cost": segment_cost}
