"""Draw the example of docs/background/head-iteration.md from the iteration's own functions.

python -m tools.head_iteration_example
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.heads import gross_heads_m
from simulator.planning.head.assumed_heads import assumed_heads_m, at_assumed_heads
from simulator.planning.head.search import with_fractions, with_whole_units
from simulator.planning.head.settle import settle
from simulator.planning.head.trajectory import Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.highs import Limits
from tools.page_example import example_milp

PAGE = Path(__file__).parents[1] / "docs/background/head-iteration.md"
HOURS = 3


class Pass(NamedTuple):
    """The arrays are by hour. The plant pumps in the first two, and generates in the third."""

    name: str
    assumed_m: np.ndarray
    resulting_m: np.ndarray
    units: np.ndarray
    flow_m3s: np.ndarray


def solve_example() -> list[Pass]:
    milp = example_milp(PAGE, HOURS)
    modes = milp.structure.mode_of_zone.tolist()
    used = np.arange(HOURS), [modes.index(mode) for mode in (Mode.PUMPING, Mode.PUMPING, Mode.GENERATING)]
    passes = []

    def record(name: str, assumed_m: np.ndarray, result: Trajectory) -> None:
        passes.append(
            Pass(name, assumed_m, _heads_m(milp, result), result.count[used], result.flow_m3s[used])
        )

    along, solution = Trajectory.standing_still(milp), None
    for name in ("Relaxed 1", "Relaxed 2", "Whole units"):
        assumed_m = assumed_heads_m(milp, along)[used]
        linear = at_assumed_heads(milp, along, solution.duals if solution else None)
        if name == "Whole units":
            solution = with_whole_units(linear, along, solution, Limits(gap=5e-4))
        else:
            solution = with_fractions(linear.milp, along, solution, is_last=bool(passes))
        along = linear.trajectory(solution.x)
        record(name, assumed_m, along)

    settled_milp, settled = settle(linear, solution)
    along = replace(linear, milp=settled_milp).trajectory(settled.x)
    record("Settled", _heads_m(milp, along), along)
    return passes


def _heads_m(milp: WindowMilp, along: Trajectory) -> np.ndarray:
    return gross_heads_m(milp.structure.system, along.volume_hm3)[:, 0]


def draw(passes: list[Pass]) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pshp", "font.size": 10})
    figure, panels = plt.subplots(1, 4, figsize=(8, 2.9), sharey=True, layout="constrained")
    hours = np.arange(1, HOURS + 1)
    for each, panel in zip(passes, panels, strict=True):
        panel.set(title=each.name, xlabel="Hour", xticks=hours, xlim=(0.6, HOURS + 0.4))
        panel.title.set_size(10)
        panel.grid(color="#e5e5e5")
        panel.spines[["top", "right"]].set_visible(False)
        (resulting,) = panel.plot(hours, each.resulting_m, "o-", color="#0072b2", markersize=4)
        (assumed,) = panel.plot(hours, each.assumed_m, "o", color="#d55e00", markersize=10, fillstyle="none")
    panels[0].set_ylabel("Head (m)")
    names = ["Assumed", "Resulting from the pass's flows"]
    figure.legend([assumed, resulting], names, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(PAGE.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    draw(solve_example())
