"""(3) and (4) themselves, in place of section 2.2, and what (1)-(11) need besides to be a model."""

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.physics import MW_PER_M3S_M
from simulator.validation.reference.case import GEN, MODES, PUMP, Case, Model
from simulator.validation.reference.operation import level_bounds_hm3, volume_difference

EFFICIENCY = 0.88
"""Both ways. The paper states none; its pump point and its hour-1 check for Río Grande each imply this."""


def power_relations(m: Model, case: Case) -> None:
    """(3) and (4). Power stays within the range of the unit's table, and the flow follows."""
    mw_per_m3s_m = {GEN: MW_PER_M3S_M * EFFICIENCY, PUMP: MW_PER_M3S_M / EFFICIENCY}
    m.eq3_4, m.eq18 = pyo.ConstraintList(), pyo.ConstraintList()
    for mode in MODES:
        for s in m.S:
            powers_mw = [mw for z in case.levels(s) for mw, _ in case.points(s, mode, z)] or [0.0]
            for t in m.T:
                power_mw, theta = m.power_mw[mode, s, t], m.theta[mode, s, t]
                m.eq3_4.add(power_mw == mw_per_m3s_m[mode] * m.flow_m3s[mode, s, t] * m.head_m[s, t])
                m.eq18.add(power_mw >= min(powers_mw) * theta)
                m.eq18.add(power_mw <= max(powers_mw) * theta)


def continuous_head(m: Model, case: Case) -> None:
    """(1)-(11) tie the head to nothing. Here it is a straight line in the volume difference.

    The line joins the middles of the two level bands between which the window opens.
    """
    m.head_line = pyo.ConstraintList()
    for s, group in enumerate(case.system.unit_groups):
        bounds_hm3 = np.array(level_bounds_hm3(case, s))
        middles_hm3 = ((bounds_hm3[:-1] + bounds_hm3[1:]) / 2).tolist()
        opening_hm3 = case.state.volume_hm3[group.upper]
        if group.lower is not None:
            opening_hm3 -= case.state.volume_hm3[group.lower]
        z = int(np.searchsorted(middles_hm3[1:-1], opening_hm3))
        rise_m = group.levels[z + 1].head_m - group.levels[z].head_m
        m_per_hm3 = rise_m / (middles_hm3[z + 1] - middles_hm3[z])
        for t in m.T:
            above_hm3 = volume_difference(m, case, s, t) - middles_hm3[z]
            m.head_line.add(m.head_m[s, t] == group.levels[z].head_m + m_per_hm3 * above_hm3)
