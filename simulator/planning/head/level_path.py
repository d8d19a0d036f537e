"""Head levels along a path of volumes. With them held, a window's MILP has no binary for its levels."""

import numpy as np

from simulator.planning.head.trajectory import Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.problem import Problem


def at_levels_of(milp: WindowMilp, problem: Problem, along: Trajectory) -> Problem:
    """With every group held at the levels that (13) gives for a trajectory."""
    if not milp.structure.edges:
        return problem
    is_above = np.zeros(milp.columns["above"].shape)
    for position, (upper, lower, edge_hm3) in enumerate(milp.structure.edges):
        lower_hm3 = 0.0 if lower is None else along.volume_hm3[:, lower]
        is_above[:, position] = along.volume_hm3[:, upper] - lower_hm3 > edge_hm3
    is_above = np.clip(is_above, milp.parameters["must_be_above"], milp.parameters["may_be_above"])
    return problem.within(milp.columns["above"], is_above, is_above)


def with_volumes_free(milp: WindowMilp, problem: Problem) -> Problem:
    """Without (13), so that the volumes may leave the levels that were assumed for them."""
    return problem.ignoring(milp.template.rows["level_of_the_volumes"])
