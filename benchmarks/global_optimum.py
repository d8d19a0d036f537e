"""Small random windows against SCIP's global optimum: python benchmarks/global_optimum.py

It needs the extra `nonlinear`. SCIP gets (3) and (4) unit by unit, and shares no code with the planner.
"""

import argparse
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from simulator import Scenario, Terminal
from simulator.planning.planner import plan
from simulator.scenario.study import prepare

STEPS = 8
HM3_PER_M3S_HOUR = 0.0036
EFFICIENCY = (0.80, 0.91, 0.89)
PUMP_EFFICIENCY = 0.89


def random_plant(seed: int) -> dict[str, Any]:
    """Two units between two lakes of three to twelve hours, with a head that swings by 5% to 35%."""
    rng = np.random.default_rng(seed)
    head_m, most_m3s = rng.uniform(50, 500), rng.uniform(30, 120)
    lake_hm3 = 2 * most_m3s * HM3_PER_M3S_HOUR * rng.uniform(3, 12)
    rated_mw = 9.8e-3 * most_m3s * head_m * 0.88
    wave = np.sin(rng.uniform(0, 2 * np.pi) + np.linspace(0, 2 * np.pi, STEPS, endpoint=False))
    return {
        "price": (60 + 45 * wave + rng.normal(0, 15, STEPS)).tolist(),
        "head_m": head_m,
        "rise_m": head_m * rng.uniform(0.05, 0.35) / 2,
        "lake_hm3": lake_hm3,
        "upper_hm3": lake_hm3 * rng.uniform(0.2, 0.8),
        "flows_m3s": [0.4 * most_m3s, 0.8 * most_m3s, most_m3s],
        "max_mw": rated_mw * rng.uniform(0.95, 1.1),
        "pump_mw": rated_mw * rng.uniform(0.9, 1.1),
        "loss": rng.uniform(0, 0.04) * head_m / most_m3s**2,
        "start_cost": rated_mw * rng.choice([0, 3]),
    }


def by_pshp(plant: dict[str, Any]) -> float:
    def lake(initial_hm3: float, bottom_m: float) -> dict[str, Any]:
        table = {"volume_hm3": [0, plant["lake_hm3"]], "level_m": [bottom_m, bottom_m + plant["rise_m"]]}
        return {"min_hm3": 0, "max_hm3": plant["lake_hm3"], "initial_hm3": initial_hm3, "level_table": table}

    physics = {
        "discharge_m3s": plant["flows_m3s"],
        "efficiency": EFFICIENCY,
        "max_mw": plant["max_mw"],
        "head_loss_m_per_m3s2": plant["loss"],
        "pump_mw": plant["pump_mw"],
        "pump_efficiency": PUMP_EFFICIENCY,
    }
    costs = dict.fromkeys(("start_cost", "pump_start_cost"), plant["start_cost"])
    units = {"count": 2, "upper": "upper", "lower": "lower", "physics": physics} | costs
    scenario = {
        "time": {"start": "2024-01-01", "days": 1},
        "market": {"price": {"profile": plant["price"] * (24 // STEPS)}},
        "reservoirs": {
            "upper": lake(plant["upper_hm3"], plant["head_m"]),
            "lower": lake(plant["lake_hm3"] - plant["upper_hm3"], 0.0),
        },
        "plants": {"plant": {"units": {"unit": units}}},
    }
    study = prepare(Scenario.model_validate(scenario))
    terminal = Terminal({"upper": plant["upper_hm3"]})
    return plan(study.system, study.opening, study.actual[:STEPS], terminal).objective


def by_scip(plant: dict[str, Any], seconds: float) -> tuple[float, float]:
    """The best profit found, and the bound on it."""
    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-4, "limits/time": seconds, "timing/clocktype": 1})
    least_m3s, best_m3s, most_m3s = plant["flows_m3s"]
    rising = (EFFICIENCY[1] - EFFICIENCY[0]) / (best_m3s - least_m3s)
    falling = (EFFICIENCY[2] - EFFICIENCY[1]) / (most_m3s - best_m3s)
    volume_hm3, profit, were_on = plant["upper_hm3"], 0, [0] * 4
    for price in plant["price"]:
        closing_hm3 = model.addVar(lb=0, ub=plant["lake_hm3"])
        head_m = plant["head_m"] + plant["rise_m"] * (2 * closing_hm3 / plant["lake_hm3"] - 1)
        turbines, pumps = ([model.addVar(vtype="B") for _ in range(2)] for _ in range(2))
        model.addCons(turbines[0] + pumps[0] <= 1)
        model.addCons(turbines[1] <= turbines[0])
        model.addCons(pumps[1] <= pumps[0])

        lifted_m3s = model.addVar(lb=0, ub=2 * most_m3s)
        hydraulic_mw = 9.8e-3 * lifted_m3s * (head_m + plant["loss"] * lifted_m3s**2)
        model.addCons(hydraulic_mw == PUMP_EFFICIENCY * plant["pump_mw"])
        net_m3s = lifted_m3s * quicksum(pumps)
        profit -= price * plant["pump_mw"] * quicksum(pumps)

        for is_on in turbines:
            # The flow is the best one, less a part below it or plus a part above it.
            below_m3s, above_m3s, is_above = model.addVar(), model.addVar(), model.addVar(vtype="B")
            model.addCons(below_m3s <= (best_m3s - least_m3s) * (is_on - is_above))
            model.addCons(above_m3s <= (most_m3s - best_m3s) * is_above)
            flow_m3s, power_mw = model.addVar(ub=most_m3s), model.addVar(ub=plant["max_mw"])
            efficiency = model.addVar(lb=min(EFFICIENCY), ub=max(EFFICIENCY))
            model.addCons(flow_m3s == best_m3s * is_on - below_m3s + above_m3s)
            model.addCons(efficiency == EFFICIENCY[1] - rising * below_m3s + falling * above_m3s)
            model.addCons(power_mw == 9.8e-3 * efficiency * flow_m3s * (head_m - plant["loss"] * flow_m3s**2))
            model.addCons(power_mw <= plant["max_mw"] * is_on)
            net_m3s -= flow_m3s
            profit += price * power_mw

        for is_on, was_on in zip(turbines + pumps, were_on, strict=True):
            start = model.addVar()
            model.addCons(start >= is_on - was_on)
            profit -= plant["start_cost"] * start
        model.addCons(closing_hm3 == volume_hm3 + HM3_PER_M3S_HOUR * net_m3s)
        volume_hm3, were_on = closing_hm3, turbines + pumps
    model.addCons(volume_hm3 >= plant["upper_hm3"])
    model.setObjective(profit, "maximize")
    model.optimize()
    return model.getPrimalbound(), model.getDualbound()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=5, help="CPU seconds for each of SCIP's solves")
    arguments = parser.parse_args()
    to_best, to_bound = [], []
    for seed in range(arguments.windows):
        plant = random_plant(seed)
        ours, (best, bound) = by_pshp(plant), by_scip(plant, arguments.seconds)
        print(f"window {seed}: pshp {ours:,.0f}, SCIP {best:,.0f}, its bound {bound:,.0f}", flush=True)
        to_best.append(1 - ours / best)
        to_bound.append(1 - ours / bound)
    for name, losses in (("best schedule", to_best), ("bound", to_bound)):
        print(f"Loss against SCIP's {name}: mean {np.mean(losses):.3%}, worst {np.max(losses):.3%}")


if __name__ == "__main__":
    main()
