"""Seeded random plants and days, as a scenario's own tables."""

from itertools import pairwise

import numpy as np

from simulator.planning.terminal import Terminal, WaterValue
from simulator.scenario.load import from_tables
from simulator.scenario.study import prepare

STEPS = 5


def random_case(seed):
    """(system, state, forecast, terminal). Reservoirs hold a few hours of flow, so that their limits bind."""
    rng = np.random.default_rng(seed)
    step_minutes = int(rng.choice([60, 60, 30]))
    reservoirs = {name: _reservoir(rng) for name in ("top", "east", "west")[: rng.integers(2, 4)]}
    if rng.random() < 0.7:
        reservoirs["top"] |= {"spill_to": "east", "travel_hours": float(rng.choice([0, 0, 1.25]))}
    if rng.random() < 0.25:
        reservoirs["top"] |= {"release": {"max_m3s": 40.0}, "required_flow": float(rng.choice([0, 5]))}
    lowers = [*list(reservoirs)[1:], *([rng.choice(["east", None])] if rng.random() < 0.4 else [])]
    units = {
        f"group{index}": _group(rng, reservoirs, lower, 4 - len(lowers)) for index, lower in enumerate(lowers)
    }
    plant = {"units": units, "changeover_hours": float(rng.choice([0, 0, 0, 1]))}
    if rng.random() < 0.3:
        plant["demand"] = {"profile": (rng.uniform(20, 70, 24) * (np.arange(24) == 3)).tolist()}
    prices = rng.choice([-25, 10, 50, 50]) + 40 * rng.standard_normal(24)
    study = prepare(
        from_tables(
            {
                "time": {"start": "2024-01-01", "days": 1, "step_minutes": step_minutes},
                "market": {"price": {"profile": prices.tolist()}, "pumping_fee": float(rng.choice([0, 4]))},
                "reservoirs": reservoirs,
                "plants": {"plant": plant},
            }
        )
    )
    return (
        study.system,
        study.opening,
        study.actual[study.calendar.study][:STEPS],
        _terminal(rng, reservoirs["top"]),
    )


def _reservoir(rng):
    most = rng.uniform(1.5, 5)
    return {
        "min_hm3": 0.2,
        "max_hm3": most,
        "initial_hm3": float(rng.choice([most, rng.uniform(0.2, most), rng.uniform(0.2, most)])),
        "inflow": float(rng.choice([0, 12, 70])),
    }


def _group(rng, reservoirs, lower, most_units):
    opening_hm3 = reservoirs["top"]["initial_hm3"] - (reservoirs[lower]["initial_hm3"] if lower else 0)
    near_hm3 = opening_hm3 + rng.choice([0, 1e-4, -1e-4, rng.uniform(-0.5, 0.5)])
    edges_hm3 = sorted(
        [near_hm3, near_hm3 + rng.choice([-1, 1]) * rng.uniform(0.3, 1.2)][: rng.integers(1, 3)]
    )
    has_variable_speed = rng.random() < 0.25
    levels = [
        _level(rng, 150 + 10 * index, band_hm3, has_variable_speed)
        for index, band_hm3 in enumerate(pairwise([-20, *edges_hm3, 20]))
    ]
    group = {"count": int(rng.integers(1, most_units + 1)), "upper": "top", "levels": levels}
    group |= {"lower": str(lower)} if lower else {"discharge_to": "east", "travel_hours": 1.0}
    if rng.random() < 0.2:
        group["rough_zones_mw"] = [[45, 52]]
    if rng.random() < 0.35:
        group["maintenance"] = [{"start": "2024-01-01T01:00:00", "hours": 1, "units": [1]}]
    if rng.random() < 0.3:
        group |= {"generation_cost": rng.uniform(0, 5), "pumping_cost": rng.uniform(0, 5)}
    if rng.random() < 0.5:
        group |= {
            "start_cost": rng.uniform(0, 900),
            "pump_start_cost": rng.uniform(0, 900),
            "min_up_hours": float(rng.choice([0, 1.5, 3])),
            "min_down_hours": float(rng.choice([0, 1, 2.5])),
            "initial_state": {"mode": str(rng.choice(["off", "generating"])), "hours": 1, "units": 1},
        }
    return group


def _level(rng, head_m, band_hm3, has_variable_speed):
    """Slopes in no order, so that the curve is neither convex nor concave."""
    steps_mw = np.array([30, *rng.uniform(10, 25, rng.integers(1, 4))])
    m3s_per_mw = rng.uniform(0.75, 1.2, len(steps_mw)) * 150 / head_m
    pump_steps_mw = np.array([55, 15, 15] if has_variable_speed else [85])
    pump_m3s_per_mw = rng.uniform(0.45, 0.62, len(pump_steps_mw)) * 150 / head_m
    return {
        "head_m": head_m,
        "volume_difference_hm3": [float(end) for end in band_hm3],
        "power_mw": steps_mw.cumsum().tolist(),
        "discharge_m3s": (steps_mw * m3s_per_mw).cumsum().tolist(),
        "pump_mw": pump_steps_mw.cumsum().tolist(),
        "pump_m3s": (pump_steps_mw * pump_m3s_per_mw).cumsum().tolist(),
    }


def _terminal(rng, top):
    if rng.random() < 0.7:
        return Terminal({"top": top["initial_hm3"]})
    values_per_hm3 = sorted(rng.uniform(-2000, 20_000, 2).tolist(), reverse=True)
    return Terminal(value={"top": WaterValue([0.0, rng.uniform(0.3, top["max_hm3"])], values_per_hm3)})
