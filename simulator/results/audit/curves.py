"""Did every unit have the head of its reservoirs, and run at a point that it has at that head?

The heads and the penstocks' losses are worked out here anew, apart from planning and operation.
"""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.system import Group
from simulator.results.audit.evidence import FLOW_M3S, POWER_MW, WATER_HM3, Evidence, Problems

DIMS = ("time", "unit")
POWER_AND_FLOW = {Mode.GENERATING: ("generation", "discharge"), Mode.PUMPING: ("pumping", "pump_flow")}
HEAD_M = 1e-5


def heads(e: Evidence) -> Problems:
    is_valid = np.zeros(e["head"].shape, bool)
    for group in e.system.groups:
        head_m = e["head"][:, group.units]
        if group.has_continuous_head:
            is_valid[:, group.units] = np.abs(head_m - _gross_head_m(e, group)) <= HEAD_M
            continue
        difference_hm3 = e["volume"][:, [group.upper]] - _lower_hm3(e, group)
        ends_hm3 = [-np.inf, *group.edges_hm3, np.inf]
        for level, low_hm3, high_hm3 in zip(group.levels, ends_hm3, ends_hm3[1:], strict=False):
            is_in_band = (low_hm3 - WATER_HM3 <= difference_hm3) & (difference_hm3 <= high_hm3 + WATER_HM3)
            is_valid[:, group.units] |= is_in_band & np.isclose(head_m, level.head_m, rtol=1e-9)
    yield from e.flag(~is_valid, DIMS, "the head is not that of the volumes")


def operating_points(e: Evidence) -> Problems:
    for mode, (power, flow) in POWER_AND_FLOW.items():
        is_running = (e[power] > 0) | (e[flow] > 0)
        least_mw, _ = curve_ends_mw(e, mode)
        yield from e.flag(
            is_running & np.isnan(least_mw), DIMS, f"{power} and {flow} are not a point on the curve"
        )
    exact_mw = np.full(e["head"].shape, np.nan)
    for group in e.system.groups:
        if physics := group.hydraulics:
            head_m = _head_after_penstocks_m(e, group)
            generation_mw = physics.generation_mw(e["discharge"][:, group.units], head_m)
            pumping_mw = physics.pumping_mw(e["pump_flow"][:, group.units], head_m)
            exact_mw[:, group.units] = generation_mw - pumping_mw
    yield from e.differs("nonlinear_power", exact_mw, POWER_MW, "does not follow from (3) and (4)")
    off_by_mw = np.abs(e["generation"] - e["pumping"] - exact_mw)
    percent = 100 * off_by_mw / np.where(exact_mw == 0, np.nan, np.abs(exact_mw))
    yield from e.differs("power_error", percent, 1e-4, "does not follow from (27)")


def curve_ends_mw(e: Evidence, mode: Mode) -> np.ndarray:
    """The least and the most power of the curve on which each operating point lies; NaN off every curve."""
    power, flow = POWER_AND_FLOW[mode]
    ends_mw = np.full((2, *e[power].shape), np.nan)
    for group in e.system.groups:
        ends_of = _range_ends_mw if group.has_continuous_head else _level_curve_ends_mw
        ends_mw[..., group.units] = ends_of(e, group, mode, e[power][:, group.units], e[flow][:, group.units])
    return ends_mw


def _level_curve_ends_mw(
    e: Evidence, group: Group, mode: Mode, power_mw: np.ndarray, flow_m3s: np.ndarray
) -> np.ndarray:
    ends_mw = np.full((2, *power_mw.shape), np.nan)
    for level in group.levels:
        is_at_level = np.isclose(e["head"][:, group.units], level.head_m, rtol=1e-9)
        for curve in level.curves(mode):
            least_mw, most_mw = curve.power_mw[0], curve.power_mw[-1]
            is_in_range = (least_mw - POWER_MW <= power_mw) & (power_mw <= most_mw + POWER_MW)
            has_its_flow = np.abs(np.interp(power_mw, curve.power_mw, curve.flow_m3s) - flow_m3s) <= FLOW_M3S
            ends_mw[:, is_at_level & is_in_range & has_its_flow] = [[least_mw], [most_mw]]
    return ends_mw


def _range_ends_mw(
    e: Evidence, group: Group, mode: Mode, power_mw: np.ndarray, flow_m3s: np.ndarray
) -> np.ndarray:
    ends_mw = np.full((2, *power_mw.shape), np.nan)
    head_m = _head_after_penstocks_m(e, group)
    for limits in (each for each in group.ranges if each.mode == mode):
        is_on_curve = np.abs(limits.power_mw(flow_m3s, head_m) - power_mw) <= POWER_MW
        is_on_curve &= (limits.least_m3s - FLOW_M3S <= flow_m3s) & (flow_m3s <= limits.most_m3s + FLOW_M3S)
        is_on_curve &= (limits.least_mw - POWER_MW <= power_mw) & (power_mw <= limits.most_mw + POWER_MW)
        least_mw = np.maximum(limits.power_mw(limits.least_m3s, head_m), limits.least_mw)
        most_mw = np.minimum(limits.power_mw(limits.most_m3s, head_m), limits.most_mw)
        ends_mw = np.where(is_on_curve, np.broadcast_arrays(least_mw, most_mw, head_m)[:2], ends_mw)
    return ends_mw


def _lower_hm3(e: Evidence, group: Group) -> np.ndarray | float:
    return 0.0 if group.lower is None else e["volume"][:, [group.lower]]


def _gross_head_m(e: Evidence, group: Group) -> np.ndarray:
    assert group.hydraulics
    return group.hydraulics.head_m(e["volume"][:, [group.upper]], _lower_hm3(e, group))


def _head_after_penstocks_m(e: Evidence, group: Group) -> np.ndarray:
    head_m = _gross_head_m(e, group)
    for penstock in group.penstocks:
        shares_it = [
            other.plant == group.plant and penstock in other.penstocks for other in e.system.unit_groups
        ]
        downward_m3s = (e["discharge"] - e["pump_flow"])[:, shares_it].sum(axis=1, keepdims=True)
        head_m = head_m - penstock.head_loss_m_per_m3s2 * downward_m3s * np.abs(downward_m3s)
    return head_m
