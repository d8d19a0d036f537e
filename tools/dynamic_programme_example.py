"""Draw the example of docs/background/dynamic-programme.md from the programme's own functions.

python -m tools.dynamic_programme_example
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.dynamic_programme.backward_pass import backward_pass, whole_region
from simulator.planning.dynamic_programme.budget import Budget
from simulator.planning.dynamic_programme.forward_pass import ForwardPass
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.milp.formulation import WindowMilp
from tools.page_example import example_milp

PAGE = Path(__file__).parents[1] / "docs/background/dynamic-programme.md"
HOURS = 3
THRESHOLD = 2350


class Example(NamedTuple):
    """Volumes are in m³/s·h, and a function is rows of (from, to, value at from, value at to)."""

    milp: WindowMilp
    bound: float
    values: list[np.ndarray]
    """After each hour, like the next."""
    profits: list[np.ndarray]
    path: list[float]
    """The volume at the opening and after each hour."""


def solve_example() -> Example:
    """One backward and one forward pass, without rounding."""
    milp = example_milp(PAGE, HOURS)
    problem = MultistageProblem(milp)
    budget = Budget(HOURS, seconds=np.inf)
    values = backward_pass(problem, budget, whole_region(problem), tolerance=0.0, hull_depth=0.0)
    result = ForwardPass(problem, budget).run(values, THRESHOLD / problem.money_scale, [], tolerance=0.0)
    opening = milp.window.opening_hm3[0] / HM3_PER_M3S_HOUR

    def unscaled(function: np.ndarray) -> np.ndarray:
        ends, intercepts, slopes = function[:, :2], function[:, [2]], function[:, [3]]
        volumes = opening + ends * problem.storage.scale
        return np.hstack([volumes, (intercepts + slopes * ends) * problem.money_scale]).round(2)

    value_functions = [unscaled(by_interval[0].segments) for by_interval in values.after_stage]
    # The programme keeps the terminal volume in the last stage's limits, not in its value function.
    value_functions[-1][:, :2] = value_functions[-1][:, :2].clip(opening, opening + milp.window.full[0])
    return Example(
        milp,
        bound=values.bound * problem.money_scale,
        values=value_functions,
        profits=[unscaled(reached[0].profit) for reached in result.reached[1:]],
        path=[opening, *(opening + decision.volume * problem.storage.scale for decision in result.path)],
    )


def draw(example: Example) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pshp", "font.size": 10})
    figure, panels = plt.subplots(1, HOURS, figsize=(8, 3.2), sharex=True, sharey=True, layout="constrained")
    prices = example.milp.parameters["price"]
    for hour, panel in enumerate(panels):
        panel.set_title(f"After hour {hour + 1} (price {prices[hour]:.0f})", fontsize=10)
        panel.set_xlabel("Volume (m³/s·h)")
        panel.set_xticks(range(0, 201, 50))
        panel.grid(color="#e5e5e5")
        panel.spines[["top", "right"]].set_visible(False)
        for left, right, *values in example.values[hour]:
            if right > left:
                (value_line,) = panel.plot([left, right], values, color="#0072b2", linewidth=2)
        for left, right, *profits in example.profits[hour]:
            (profit_line,) = panel.plot([left, right], profits, "o-", color="#d55e00", markersize=4)
        volume = example.path[hour + 1]
        profit = max(own[2] for own in example.profits[hour] if abs(own[0] - volume) < 0.01)
        (ring,) = panel.plot(volume, profit, "o", color="black", markersize=11, fillstyle="none")
    panels[0].set_ylabel("Currency")
    names = ["Value function (backward pass)", "Profit so far (forward pass)", "Best path"]
    figure.legend([value_line, profit_line, ring], names, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(PAGE.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    draw(solve_example())
