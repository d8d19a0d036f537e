"""No strategy beats the bound on plants and markets drawn at random."""

import numpy as np
import pytest

import simulator
from tests.support import TINY

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STORAGE_PRICE = 60


def lake(rng, floor_m, rise_m):
    max_hm3 = rng.uniform(2, 8)
    levels_m = floor_m + rise_m * np.array([0, rng.uniform(0.4, 0.8), 1])
    return {
        "min_hm3": 0.1,
        "max_hm3": max_hm3,
        "initial_hm3": rng.uniform(0.1, max_hm3),
        "inflow": rng.choice([0, 0, 15, -3]),
        "level_table": {"volume_hm3": [0, max_hm3 / 2, max_hm3], "level_m": levels_m},
    }


def group(rng, upper, lower):
    physics = {
        "discharge_m3s": [20, 35, 50],
        "efficiency": [0.78, 0.91, 0.88],
        "head_loss_m_per_m3s2": rng.uniform(0, 0.002),
        **rng.choice([{"pump_mw": 85}, {"pump_mw": [55, 85]}, {"pump_m3s": 40}]),
        **rng.choice([{}, {"max_mw": 75}]),
    }
    if rng.random() < 0.4:
        physics |= {"efficiency_head_m": [160, 200], "efficiency": [[0.8, 0.9, 0.82], [0.74, 0.92, 0.9]]}
    if rng.random() < 0.2:
        physics["levels"] = 3
    return {
        "count": int(rng.integers(1, 3)),
        "upper": upper,
        "lower": lower,
        "physics": physics,
        **rng.choice([{}, {"start_cost": 200, "stop_cost": 100}, {"rough_zones_mw": [[45, 52]]}]),
    }


def plant(rng, groups):
    keys = {"units": groups, "short_circuit": bool(rng.random() < 0.4)}
    sharing = [each for each in groups.values() if "levels" not in each["physics"]]
    if sharing and rng.random() < 0.5:
        keys["penstocks"] = {"tunnel": {"head_loss_m_per_m3s2": 3e-4}}
        for each in sharing:
            each["penstock"] = "tunnel"
    limits = [{}, {}, {"ramp_mw_per_hour": 90}, {"max_generation_mw": 80, "max_pumping_mw": 100}]
    return keys | rng.choice(limits)


def market(rng):
    price = {"profile": 55 + 45 * np.sin(np.arange(24) / 3 + rng.uniform(0, 6)) + rng.normal(0, 25, 24)}
    intraday = {
        "price": {"profile": price["profile"] + rng.normal(0, 8, 24)},
        "every_hours": 12,
        "max_mw": 30,
    }
    stages = {
        "price_impact_per_gw": 60,
        "intraday": intraday,
        "reserves": {"up_price": 15, "down_price": 10, "block_hours": int(rng.choice([1, 4]))},
        "forecast": {"method": "noise", "error": 0.1},
    }
    return {"price": price} | {key: value for key, value in stages.items() if rng.random() < 0.3}


def random_scenario(seed):
    rng = np.random.default_rng(seed)
    reservoirs = {"high": lake(rng, 370, 30) | {"spill_to": "middle"}, "middle": lake(rng, 190, 20)}
    groups = {"a": group(rng, "high", "middle")}
    plants = {}
    layout = rng.choice(["pair", "two groups", "two stages", "gate"])
    if layout == "two groups":
        groups["b"] = group(rng, "high", "middle")
    elif layout == "two stages":
        reservoirs["low"] = lake(rng, 10, 10)
        plants["below"] = plant(rng, {"a": group(rng, "middle", "low")})
    elif layout == "gate":
        reservoirs["middle"] |= {"inflow": 10, "release": {"max_m3s": 30}, "required_flow": 4}
    plants["main"] = plant(rng, groups)
    # A day's one window, with the water priced as the bound prices it, comes as near to it as any can.
    per_fall = STORAGE_PRICE * 180 * 9.8 * 0.91 / 3.6
    values = {"high": 2 * per_fall, "middle": per_fall} if layout == "two stages" else {"high": per_fall}
    strategy = {"terminal": "water_value", "water_value": values}
    settings = {
        "market": market(rng),
        "reservoirs": reservoirs,
        "plants": plants,
        "strategies": {"priced": strategy | {"bids": rng.choice(["quantity", "curve"], p=[0.8, 0.2])}},
        "valuation": {"storage_price": STORAGE_PRICE},
        "solver": {"gap": 0.01, "max_nodes": 5},
    }
    tiny_parts = ("plants.plant", "reservoirs.upper", "reservoirs.lower")
    return simulator.load_scenario(TINY, dict.fromkeys(tiny_parts) | settings)


@pytest.mark.parametrize("seed", [1, 5, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 2, 4, 7, 8))])
def test_no_strategy_beats_the_bound(seed):
    result = simulator.compare(random_scenario(seed), workers=1)
    assert result.attrs["status"] == "complete"
    assert 0.8 < float(result["share_of_bound"][0]) <= 1
