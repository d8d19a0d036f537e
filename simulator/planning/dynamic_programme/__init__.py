"""A dynamic programme over the upper volume, which gives the MILP its integers and a valid bound.

It serves one plant with head levels between one pair of reservoirs. A stage is a step of the window, the
state is the upper volume, and an action is a mode with a number of units. Value functions are piecewise
linear and only ever rounded upwards, so they bound every schedule of the MILP.
docs/background/dynamic-programme.md works through an example.

Start at `search.py`, which alternates `backward_pass.py` and `forward_pass.py` on the problem that
`multistage.py` states. `bellman.py` is one stage of either pass, and `piecewise/` their arithmetic.
`scope.py` says which windows are served, and `budget.py` how much work each may take.
"""

import numpy as np

from simulator.planning.dynamic_programme.scope import is_in_scope
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver import clock
from simulator.planning.solver.highs import Limits, Solution


def applies_to(milp: WindowMilp) -> bool:
    return is_in_scope(milp)


def solve_by_programme(milp: WindowMilp, limits: Limits) -> tuple[Solution | None, bool]:
    """The best solution found, with its bound, and whether the window is proven to have none."""
    # Imported here, so that only a run that uses the programme pays for Numba.
    with clock.stopped():
        from simulator.planning.dynamic_programme.compiling import compiling_off_the_clock
        from simulator.planning.dynamic_programme.search import Search

    with compiling_off_the_clock():
        search = Search(milp, limits)
        solution = search.run()
    return solution, search.bound == -np.inf
