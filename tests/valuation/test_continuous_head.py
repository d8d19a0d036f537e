"""The bands of a continuous head hold every point at which a unit can really run."""

import numpy as np
import pytest

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.heads import gross_heads_m, penstock_losses_m
from simulator.hydro.physics import hydraulic_mw
from simulator.scenario.study import prepare
from simulator.valuation.bound.horizon import Horizon, ShortfallLimits
from simulator.valuation.bound.operating_points import head_levels
from simulator.valuation.bound.pairs import reservoir_pairs
from tests.valuation.test_random_plants import random_scenario


def true_points(rng, system, group, volume_hm3):
    """Each range's mode, and a flow with its power and friction, while other units run at random."""
    index = system.groups.index(group)
    for each in group.ranges:
        downward_m3s = [each.mode * rng.random() * other.full_flow_m3s(each.mode) for other in system.groups]
        loss_m = penstock_losses_m(system, np.array(downward_m3s))[index]
        head_m = gross_heads_m(system, volume_hm3)[index] - loss_m
        if each.exists_at(head_m):
            low_m3s, high_m3s = each.flow_limits_m3s(head_m)
            m3s = np.linspace(low_m3s, high_m3s, 23)
            yield (
                each.mode,
                np.array([m3s, each.power_mw(m3s, head_m), each.mode * hydraulic_mw(m3s, loss_m)]),
            )


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 7])
def test_at_any_prices_no_true_point_earns_more_than_the_best_of_its_band(seed):
    rng, study = np.random.default_rng(seed), prepare(random_scenario(seed))
    system = study.system
    horizon = Horizon.of(study, ShortfallLimits.uniform(system))
    pair = next(pair for pair in reservoir_pairs(horizon) if pair.groups[0].has_continuous_head)
    group = pair.groups[0]
    levels = head_levels(pair, group)
    # Water, power and friction, each at either sign.
    prices = rng.normal(size=(200, 3)) * [1.6, 1, 1]
    checked_modes = set()
    for lifted_hm3 in rng.uniform(-5, 5, 60):
        volume_hm3 = horizon.opening_hm3.copy()
        volume_hm3[pair.reservoirs] += [lifted_hm3, -lifted_hm3]
        volume_hm3 += 0.0036 * horizon.actual.inflow_m3s[0] - 0.0036 * horizon.actual.withdrawal_m3s[0]
        if (volume_hm3 < horizon.lowest_hm3[-1]).any() or (volume_hm3 > horizon.highest_hm3[-1]).any():
            continue
        band = levels.at(pair.weights @ volume_hm3[pair.reservoirs])
        for mode, true in true_points(rng, system, group, volume_hm3):
            points = levels.points[mode]
            corners = np.array([points.flow_m3s, points.power_mw, points.friction_mw])[
                :, points.level == band
            ]
            assert ((prices @ true).max(axis=1) <= (prices @ corners).max(axis=1) + 1e-9).all()
            checked_modes.add(mode)
    assert checked_modes == set(RUNNING_MODES)
