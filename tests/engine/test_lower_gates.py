"""A gate below the pumps lets out no water that they could use, though more head would pay today."""

import numpy as np
import pytest

from tests.engine.hand import HOUR_HM3, at, lower, market, net, unit, upper
from tests.support import profile, run_audited

PUMP = {"pump_mw": 125, "pump_m3s": 100}
LOW = {"head_m": 115, "volume_difference_hm3": [-100, -17], "power_mw": [100], "discharge_m3s": [100]}
HIGH = {"head_m": 125, "volume_difference_hm3": [-17, 100], "power_mw": [110], "discharge_m3s": [100]}
DAY = (
    unit(levels=[LOW | PUMP, HIGH | PUMP])
    | market(price=profile(45, {0: 0, 23: 100}))
    | lower(release={"max_m3s": 500})
)
"""The last hour reaches the higher level only if the lower lake is down to 35 hm³."""


def released_hm3(run):
    return round(float(at(run, "release", "lower").sum()) * HOUR_HM3 / 100, 4)


@pytest.mark.parametrize("max_hm3", [20, 80], ids=["more water than the upper lake holds", "less"])
def test_a_closed_loop_keeps_its_water(max_hm3):
    run = run_audited(DAY | upper(max_hm3=max_hm3))
    assert (released_hm3(run), net(run)) == (0, {0: -125, 23: 100})


def test_a_lake_on_a_river_passes_the_river_on():
    """All its water could be lifted, so only the river's 0.864 hm³ may go. From 36 hm³ that is too little."""
    river = DAY | upper(max_hm3=80) | lower(inflow=10, initial_hm3=35)
    run = run_audited(river)
    assert (released_hm3(run), net(run)[23]) == (0.864, 110)
    run = run_audited(river | lower(initial_hm3=36))
    assert (released_hm3(run), net(run)[23]) == (0, 100)


def test_a_lake_on_a_river_lets_out_what_the_upper_lake_has_no_room_for():
    run = run_audited(DAY | lower(inflow=10))
    assert (released_hm3(run), net(run)[23]) == (1.864, 110)


def test_a_low_lake_fills_from_its_river_first():
    """It holds less than the 8.64 hm³ of a day's pumping."""
    levels = [
        LOW | PUMP | {"volume_difference_hm3": [-100, 15]},
        HIGH | PUMP | {"volume_difference_hm3": [15, 100]},
    ]
    run = run_audited(DAY | unit(levels=levels) | lower(inflow=10, initial_hm3=3))
    assert (released_hm3(run), net(run)[23]) == (0, 100)


def test_a_terminal_volume_for_the_lake_takes_the_place_of_the_budget():
    rule = {"strategy.terminal": "rule_curve", "strategy.rule_curve_hm3": {"lower": 30}}
    run = run_audited(DAY | rule)
    assert (released_hm3(run), net(run)[23]) == (1, 110)


def test_the_gate_still_serves_a_ceiling_and_a_duty_downstream():
    assert released_hm3(run_audited(DAY | lower(seasonal_max_hm3=profile(72, {22: 35.5, 23: 35.5})))) == 0.5
    canal = {"reservoirs.canal": {"min_hm3": 0, "max_hm3": 5, "initial_hm3": 0, "outflow": 10}}
    run = run_audited(DAY | canal | lower(release={"max_m3s": 500, "to": "canal"}))
    np.testing.assert_allclose(at(run, "outflow", "canal"), 10, atol=1e-4)
    assert released_hm3(run) == 0.864
