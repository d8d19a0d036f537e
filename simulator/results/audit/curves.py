"""Did every unit have the head of its reservoirs, and run at a point that it has at that head?

The heads and the penstocks' losses are worked out here anew, apart from planning and operation.
"""

from itertools import pairwise

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.system import Group
from simulator.results.audit.audited_run import (
    BY_UNIT,
    ROUNDING_HM3,
    ROUNDING_M3S,
    ROUNDING_MW,
    AuditedRun,
    Problems,
)
from simulator.results.stored_run import POWER_AND_FLOW

ROUNDING_M = 1e-5
ROUNDING_PERCENT = 1e-4


def heads(run: AuditedRun) -> Problems:
    is_valid = np.zeros(run["head"].shape, bool)
    for group in run.system.groups:
        head_m = run["head"][:, group.units]
        if group.has_continuous_head:
            is_valid[:, group.units] = np.abs(head_m - _gross_head_m(run, group)) <= ROUNDING_M
            continue
        # (13): the volume difference picks the level. On an edge either is valid.
        difference_hm3 = run["volume"][:, [group.upper]] - _lower_hm3(run, group)
        ranges_hm3 = pairwise([-np.inf, *group.edges_hm3, np.inf])
        for level, (low_hm3, high_hm3) in zip(group.levels, ranges_hm3, strict=True):
            is_in_range = _is_between(difference_hm3, low_hm3, high_hm3, ROUNDING_HM3)
            is_valid[:, group.units] |= is_in_range & np.isclose(head_m, level.head_m, rtol=1e-9)
    yield from run.flag(~is_valid, BY_UNIT, "the head is not that of the volumes")


def operating_points(run: AuditedRun) -> Problems:
    for mode, (power, flow) in POWER_AND_FLOW.items():
        is_running = (run[power] > 0) | (run[flow] > 0)
        least_mw, _ = curve_ends_mw(run, mode)
        is_off_curve = is_running & np.isnan(least_mw)
        yield from run.flag(is_off_curve, BY_UNIT, f"{power} and {flow} are not a point on the curve")

    exact_mw = _nonlinear_power_mw(run)
    yield from run.compare("nonlinear_power", exact_mw, ROUNDING_MW, "does not follow from (3) and (4)")
    running_mw = np.where(exact_mw == 0, np.nan, np.abs(exact_mw))
    error_percent = 100 * np.abs(run.net_mw - exact_mw) / running_mw
    yield from run.compare("power_error", error_percent, ROUNDING_PERCENT, "does not follow from (27)")


def _nonlinear_power_mw(run: AuditedRun) -> np.ndarray:
    """By (3) and (4), negative while pumping. NaN for tabled curves."""
    exact_mw = np.full(run["head"].shape, np.nan)
    for group in run.system.groups:
        if physics := group.hydraulics:
            head_m = _head_after_penstocks_m(run, group)
            generation_mw = physics.generation_mw(run["discharge"][:, group.units], head_m)
            pumping_mw = physics.pumping_mw(run["pump_flow"][:, group.units], head_m)
            exact_mw[:, group.units] = generation_mw - pumping_mw
    return exact_mw


def curve_ends_mw(run: AuditedRun, mode: Mode) -> np.ndarray:
    """The least and the most power of the curve on which each operating point lies; NaN off every curve."""
    power, flow = POWER_AND_FLOW[mode]
    ends_mw = np.full((2, *run[power].shape), np.nan)
    for group in run.system.groups:
        power_mw = run[power][:, group.units]
        flow_m3s = run[flow][:, group.units]
        ends_of = _range_ends_mw if group.has_continuous_head else _level_curve_ends_mw
        ends_mw[..., group.units] = ends_of(run, group, mode, power_mw, flow_m3s)
    return ends_mw


def _level_curve_ends_mw(
    run: AuditedRun, group: Group, mode: Mode, power_mw: np.ndarray, flow_m3s: np.ndarray
) -> np.ndarray:
    ends_mw = np.full((2, *power_mw.shape), np.nan)
    for level in group.levels:
        is_at_level = np.isclose(run["head"][:, group.units], level.head_m, rtol=1e-9)
        for curve in level.curves(mode):
            least_mw, most_mw = curve.power_mw[0], curve.power_mw[-1]
            curve_m3s = np.interp(power_mw, curve.power_mw, curve.flow_m3s)
            is_on_curve = is_at_level & _is_between(power_mw, least_mw, most_mw, ROUNDING_MW)
            is_on_curve &= np.abs(curve_m3s - flow_m3s) <= ROUNDING_M3S
            ends_mw[:, is_on_curve] = [[least_mw], [most_mw]]
    return ends_mw


def _range_ends_mw(
    run: AuditedRun, group: Group, mode: Mode, power_mw: np.ndarray, flow_m3s: np.ndarray
) -> np.ndarray:
    """With continuous head, a range ends at its limit of flow or of power, whichever comes first."""
    ends_mw = np.full((2, *power_mw.shape), np.nan)
    head_m = _head_after_penstocks_m(run, group)
    for limits in group.ranges:
        if limits.mode != mode:
            continue
        is_on_curve = np.abs(limits.power_mw(flow_m3s, head_m) - power_mw) <= ROUNDING_MW
        is_on_curve &= _is_between(flow_m3s, limits.least_m3s, limits.most_m3s, ROUNDING_M3S)
        is_on_curve &= _is_between(power_mw, limits.least_mw, limits.most_mw, ROUNDING_MW)
        least_mw = np.maximum(limits.power_mw(limits.least_m3s, head_m), limits.least_mw)
        most_mw = np.minimum(limits.power_mw(limits.most_m3s, head_m), limits.most_mw)
        ends_mw[0] = np.where(is_on_curve, least_mw, ends_mw[0])
        ends_mw[1] = np.where(is_on_curve, most_mw, ends_mw[1])
    return ends_mw


def _is_between(values: np.ndarray, low: float, high: float, tolerance: float) -> np.ndarray:
    return (low - tolerance <= values) & (values <= high + tolerance)


def _lower_hm3(run: AuditedRun, group: Group) -> np.ndarray | float:
    return 0.0 if group.lower is None else run["volume"][:, [group.lower]]


def _gross_head_m(run: AuditedRun, group: Group) -> np.ndarray:
    assert group.hydraulics
    return group.hydraulics.head_m(run["volume"][:, [group.upper]], _lower_hm3(run, group))


def _head_after_penstocks_m(run: AuditedRun, group: Group) -> np.ndarray:
    head_m = _gross_head_m(run, group)
    for penstock in group.penstocks:
        shares_it = [
            other.plant == group.plant and penstock in other.penstocks for other in run.system.unit_groups
        ]
        downward_m3s = (run["discharge"] - run["pump_flow"])[:, shares_it].sum(axis=1, keepdims=True)
        head_m = head_m - penstock.head_loss_m_per_m3s2 * downward_m3s * np.abs(downward_m3s)
    return head_m
