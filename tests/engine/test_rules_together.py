"""Ramps, grid limits, stop costs and short circuits together, on a continuous head and under surprises."""

import numpy as np
import pytest

from tests.engine.hand import lower, market, plant, unit, upper
from tests.support import TINY, profile, run_audited

MORNING_PRICES = [72, 66, 62, 60, 62, 70, 92, 108, 98, 74, 52, 8]
PRICES = [*MORNING_PRICES, -20, -40, 4, 36, 56, 82, 112, 142, 150, 126, 102, 140]
PLANT = (
    {"time.days": 3, "solver.gap": 0.005}
    | unit(count=3, nameplate={"head_range_m": [100, 130], "rated_mw": 50}, stop_cost=100)
    | upper(max_hm3=4, initial_hm3=2, inflow=5)
    | lower(max_hm3=6, initial_hm3=3)
    | market(price={"profile": PRICES, "noise": 0.2})
    | plant(ramp_mw_per_hour=70, max_generation_mw=profile(130, {19: 90}), max_pumping_mw=110)
)
SURPRISES = {
    "trips": unit(forced_outage={"mean_hours_between": 40, "mean_repair_hours": 3}, min_up_hours=2),
    "gate closure": market(gate_closure_hour=12) | upper(inflow_forecast={"method": "noise", "error": 1}),
    "demand": plant(demand=profile(0, {7: 60, 8: 80}), demand_forecast={"method": "noise", "error": 0.3}),
    "reserves": market(reserves={"up_price": 15, "down_price": 5, "block_hours": 4}),
    "intraday": market(intraday={"price": {"profile": PRICES, "noise": 0.5}, "every_hours": 8}),
    "curves": market(forecast={"method": "noise"}) | {"strategy.bids": "curve"},
}


@pytest.mark.slow
@pytest.mark.parametrize("short_circuit", [False, True])
@pytest.mark.parametrize("surprise", SURPRISES)
def test_every_limit_holds(surprise, short_circuit):
    run = run_audited(PLANT | SURPRISES[surprise] | plant(short_circuit=short_circuit), TINY)
    net_mw = (run.generation - run.pumping).sum("unit").values
    changes_mw = np.abs(np.diff(net_mw, prepend=0))[run.available.all("unit").values]
    assert 69 < changes_mw.max() < 70.01
    assert not run.ramp_shortfall.any()
    # Reserve shares the connection, so the limit binds on the output with the reserve called.
    assert (net_mw - run.reserve_down.sum("unit").values).min() > -110.01
    assert (net_mw + run.reserve_up.sum("unit").values).max() == pytest.approx(130)
