"""The true head of every group, and what shared penstocks take of it.

The last axis of each array is the reservoirs, the groups or the units. Any axes before it are kept.
"""

import numpy as np

from simulator.hydro.system import System


def gross_heads_m(system: System, volume_hm3: np.ndarray) -> np.ndarray:
    """By group: the upper surface less the lower one. NaN for tabled curves, which have no surfaces."""
    heads_m = np.full((*volume_hm3.shape[:-1], len(system.groups)), np.nan)
    for index, group in enumerate(system.groups):
        if group.hydraulics:
            lower_hm3 = 0.0 if group.lower is None else volume_hm3[..., group.lower]
            heads_m[..., index] = group.hydraulics.head_m(volume_hm3[..., group.upper], lower_hm3)
    return heads_m


def penstock_losses_m(system: System, downward_m3s: np.ndarray) -> np.ndarray:
    """By group, given each group's discharge less its pumped flow.

    A penstock loses its factor times the square of its net flow. While that flows upward the loss is
    negative here, since the pumps must then lift against more than the gross head.
    """
    losses_m = np.zeros(downward_m3s.shape)
    for penstock, groups in system.penstocks:
        flow_m3s = downward_m3s[..., groups].sum(axis=-1, keepdims=True)
        losses_m[..., groups] += penstock.head_loss_m_per_m3s2 * flow_m3s * np.abs(flow_m3s)
    return losses_m


def exact_power_mw(
    system: System, volume_hm3: np.ndarray, discharge_m3s: np.ndarray, pump_flow_m3s: np.ndarray
) -> np.ndarray:
    """By unit: generation less pumping, by (3) and (4) at the true head. NaN for tabled curves."""
    first_units = [group.units.start for group in system.groups]
    downward_m3s = np.add.reduceat(discharge_m3s - pump_flow_m3s, first_units, axis=-1)
    heads_m = gross_heads_m(system, volume_hm3) - penstock_losses_m(system, downward_m3s)
    power_mw = np.full(discharge_m3s.shape, np.nan)
    for index, group in enumerate(system.groups):
        if group.hydraulics:
            head_m = heads_m[..., [index]]
            generation_mw = group.hydraulics.generation_mw(discharge_m3s[..., group.units], head_m)
            pumping_mw = group.hydraulics.pumping_mw(pump_flow_m3s[..., group.units], head_m)
            power_mw[..., group.units] = generation_mw - pumping_mw
    return power_mw
