"""The dynamic programme against branch and bound on the same MILP."""

import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from simulator import Terminal, WaterValue, load_scenario
from simulator.planning.dynamic_programme import applies_to
from simulator.planning.dynamic_programme.search import Search
from simulator.planning.milp.formulation import formulate
from simulator.planning.position import MarketPosition
from simulator.planning.solver.highs import Limits
from simulator.planning.window import Window
from simulator.scenario.study import prepare
from tests.support import TINY

GAP = 5e-4
LISTED_CASES = 60
CASES = int(os.environ.get("PSHP_SEARCH_CASES", LISTED_CASES))
"""Beyond the listed cases only the bound is checked."""

NOT_SEARCHED = {
    **dict.fromkeys([2, 17, 33], "ruled out by the volume bounds"),
    # Two groups with different pumping costs, and in 29 a required flow that overflow must help to meet.
    **dict.fromkeys([9, 27, 29, 38, 40], "out of scope"),
}
INFEASIBLE = {
    35: "proven infeasible",
    # The backward pass's relaxation of these is feasible, so the proof is left to branch and bound.
    **dict.fromkeys([18, 42, 46], "no schedule"),
}
LIMITED_BY_RESERVE_WATER = dict.fromkeys([21, 54], "gap left open")
EXCEPTIONS = NOT_SEARCHED | INFEASIBLE | LIMITED_BY_RESERVE_WATER
HARD_FOR_HIGHS = {12, 24, 34, 48, 53, 54, 58}


def random_group(rng, lower, difference_hm3):
    """Edges near the opening volumes, and curves that are neither convex nor concave."""
    edges_hm3 = [-1000, *np.sort(difference_hm3 + rng.uniform(-1.5, 1.5, rng.integers(0, 3))), 1000]
    pump_points, levels = rng.integers(1, 3), []
    for level in range(len(edges_hm3) - 1):
        points = rng.integers(1, 5)
        levels.append(
            {
                "head_m": 130 + 5 * level,
                "volume_difference_hm3": edges_hm3[level : level + 2],
                "power_mw": 40 + np.cumsum(rng.uniform(10, 20, points)),
                "discharge_m3s": 42 - 3 * level + np.cumsum(rng.uniform(8, 22, points)),
                "pump_mw": np.array([90.0, 120.0])[:pump_points],
                "pump_m3s": (np.array([70.0, 92.0]) - 3 * level + rng.uniform(0, 4))[:pump_points],
            }
        )
    group = {"upper": "upper", "count": int(rng.integers(1, 4)), "levels": levels}
    extras = {
        "start_cost": rng.uniform(0, 900),
        "pump_start_cost": rng.uniform(0, 900),
        "min_up_hours": int(rng.integers(2, 4)),
        "min_down_hours": int(rng.integers(1, 4)),
        "pumping_cost": rng.uniform(0, 5),
        "rough_zones_mw": [[61, 66]],
        "initial_state": {"mode": "generating", "units": 1, "hours": 1},
        "maintenance": [{"start": "2024-01-01T02:00", "hours": 2, "units": [1]}],
    }
    return (
        group | ({"lower": lower} if lower else {}) | {k: v for k, v in extras.items() if rng.random() < 0.2}
    )


def random_window(seed, steps=5):
    rng = np.random.default_rng(seed)

    def reservoir():
        size_hm3 = rng.choice([1.0, 2.0, 20.0])
        start_hm3 = size_hm3 * rng.choice([0, 1, 0.9, rng.random(), rng.random()])
        return {
            "min_hm3": 0,
            "max_hm3": size_hm3,
            "initial_hm3": start_hm3,
            "inflow": rng.choice([0, 10, 45]),
        }

    lower = "lower" if rng.random() < 0.8 else None
    reservoirs = (
        {"upper": reservoir() | {"spill_to": lower}, "lower": reservoir()}
        if lower
        else {"upper": reservoir()}
    )
    if rng.random() < 0.25:
        gate = {
            "release": {"max_m3s": rng.choice([5, 30])},
            "required_flow": {"profile": rng.choice([0, 0, 5, 20], 24)},
        }
        reservoirs["upper"] |= gate
    difference_hm3 = reservoirs["upper"]["initial_hm3"] - reservoirs.get("lower", {}).get("initial_hm3", 0)
    plant = {
        "units": {
            f"g{index}": random_group(rng, lower, difference_hm3) for index in range(rng.choice([1, 1, 2]))
        },
        "demand": {"profile": rng.uniform(20, 90, 24) * (rng.random(24) < rng.choice([0, 0.3]))},
        "changeover_hours": rng.choice([0, 0, 0, 1]),
    }
    market = {"price": {"profile": rng.normal(rng.choice([10, 60]), 30, 24)}}
    if rng.random() < 0.25:
        market["reserves"] = {
            "up_price": {"profile": rng.uniform(-2, 25, 24)},
            "down_price": {"profile": rng.uniform(-2, 25, 24)},
            "duration_hours": rng.choice([0, 1]),
            "max_up_mw": rng.choice([25, 1000]),
            "max_down_mw": rng.choice([25, 1000]),
        }
    study = prepare(load_scenario(TINY, {"reservoirs": reservoirs, "plants.plant": plant, "market": market}))
    terminal = Terminal({"upper": reservoirs["upper"]["initial_hm3"]})
    if rng.random() < 0.4:
        worth = {"upper": [20_000, 12_000, 3_000], "lower": [4_000, 1_000, -2_000]}
        terminal = Terminal(value={name: WaterValue([0, 0.5, 1.5], worth[name]) for name in reservoirs})
    sold = None
    if rng.random() < 0.2:
        reserve_mw = rng.uniform(0, 30, (2, 5, 1))
        sold = MarketPosition(rng.choice([-120.0, 0, 75, 150], (5, 1)), *reserve_mw, rng.uniform(0, 60, 5))
    return Window(study.system, study.opening, study.actual[study.calendar.study][:steps], terminal, sold)


@cache
def searched(seed):
    """(MILP, search, its solution), with None for what the window does not get to."""
    milp = formulate(random_window(seed), allows_shortfall=False)
    if milp is None or not applies_to(milp):
        return milp, None, None
    search = Search(milp, Limits(GAP))
    return milp, search, search.run()


def is_proven(solution):
    return 0 <= solution.bound - solution.objective <= GAP * abs(solution.objective)


def outcome(seed):
    milp, search, found = searched(seed)
    if milp is None:
        return "ruled out by the volume bounds"
    if search is None:
        return "out of scope"
    if found is None:
        return "proven infeasible" if search.bound == -np.inf else "no schedule"
    return "proven" if is_proven(found) else "gap left open"


@pytest.mark.parametrize("seed", range(LISTED_CASES))
def test_every_window_is_proven_to_the_gap_but_for_the_listed_ones(seed):
    assert outcome(seed) == EXCEPTIONS.get(seed, "proven")
    milp, _, found = searched(seed)
    if found:
        problem = milp.problem
        assert problem.fixed(np.ones(len(found.x), bool), found.x).simplified() is not None
        assert ((problem.lower - 1e-6 <= found.x) & (found.x <= problem.upper + 1e-6)).all()
        assert found.x[problem.integer] == pytest.approx(found.x[problem.integer].round(), abs=1e-6)
        assert found.objective == pytest.approx(problem.objective(found.x))


def with_slow_marks(seeds):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed in HARD_FOR_HIGHS)) for seed in seeds]


@pytest.mark.parametrize("seed", with_slow_marks(seed for seed in range(CASES) if seed not in NOT_SEARCHED))
def test_the_bound_holds_against_branch_and_bound(seed):
    milp, search, found = searched(seed)
    if search is None and seed >= LISTED_CASES:
        pytest.skip("the programme does not serve this window")
    exact = milp.solve(milp.problem, Limits(1e-7))
    if seed < LISTED_CASES:
        assert (exact is None) == (seed in INFEASIBLE)
    if exact is None:
        assert found is None
        return
    assert search.objective_bound >= exact.objective - 0.05
    assert found is None or found.objective <= exact.objective + 0.05


@pytest.mark.parametrize("seed", LIMITED_BY_RESERVE_WATER)
def test_only_the_water_behind_reserve_keeps_those_gaps_open(seed):
    window = random_window(seed)
    system = replace(window.system, reserves=replace(window.system.reserves, duration_hours=0.0))
    milp = formulate(replace(window, system=system), allows_shortfall=False)
    assert is_proven(Search(milp, Limits(GAP)).run())


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6])
def test_stop_costs_are_in_the_bound(seed):
    window = random_window(seed)
    groups = tuple(replace(group, stop_cost=300.0) for group in window.system.groups)
    milp = formulate(replace(window, system=replace(window.system, groups=groups)), allows_shortfall=False)
    search = Search(milp, Limits(GAP))
    assert applies_to(milp) and is_proven(search.run())
    assert search.objective_bound >= milp.solve(milp.problem, Limits(1e-7)).objective - 0.05


@pytest.mark.parametrize("seed", [3054, 3084])
def test_a_path_that_misses_its_spill_at_several_steps_does_not_stall_the_proof(seed):
    milp = formulate(random_window(seed, steps=16), allows_shortfall=False)
    assert is_proven(Search(milp, Limits(GAP)).run())
