"""A dynamic programme over the upper volume, which gives the MILP its integers and a valid bound.

It serves basins of one plant between one pair of reservoirs. Profit against volume is kept as an exact
piecewise-linear function, rounded upwards only, so its maximum bounds every schedule of the MILP.
"""

import numpy as np

from simulator.planning.dynamic_programme.scope import is_in_scope
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.highs import Limits, Solution


def applies_to(milp: WindowMilp) -> bool:
    return is_in_scope(milp)


def solve_by_programme(milp: WindowMilp, limits: Limits) -> tuple[Solution | None, bool]:
    """The best solution found, with its bound, and whether the window is proven to have none."""
    # Imported here, so that only a run that uses the programme pays for Numba.
    from simulator.planning.dynamic_programme.course import Course
    from simulator.planning.dynamic_programme.proof import Search

    course = Course(milp.window, milp.structure, milp.parameters)
    search = Search(course, milp.problem, milp.columns, limits.gap)
    solution = search.solution(limits.seconds_left)
    return solution, search.bound == -np.inf
