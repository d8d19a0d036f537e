"""From a window to its MILP in arrays."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from pyomo.common.gc_manager import PauseGC

from simulator.planning.bounds import window_bounds
from simulator.planning.milp.build import PARAMETERS, RARELY_BINDING, build_model
from simulator.planning.milp.core import Parameters
from simulator.planning.milp.structure import ModelStructure, structure_of
from simulator.planning.solver.highs import Limits, Solution
from simulator.planning.solver.lazy import solve_lazily
from simulator.planning.solver.problem import Problem
from simulator.planning.solver.template import Template
from simulator.planning.window import Window


@dataclass(frozen=True, eq=False)
class WindowMilp:
    window: Window
    structure: ModelStructure
    parameters: Parameters
    template: Template
    problem: Problem

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """By variable, the positions of its members in the problem's arrays."""
        return self.template.columns

    @property
    def has_output_limits(self) -> bool:
        """A ramp or a grid limit."""
        return "first_most_mw" in self.parameters or "grid_most_mw" in self.parameters

    def with_parameters(self, changed: Parameters) -> "WindowMilp":
        parameters = self.parameters | changed
        return replace(self, parameters=parameters, problem=self.template.problem(parameters))

    def solve(self, problem: Problem, limits: Limits, start: Solution | None = None) -> Solution | None:
        """Branch and bound on this MILP or a variant of it. None if that is infeasible."""
        lazy_columns = [self.columns[name] for name in RARELY_BINDING]
        return solve_lazily(problem, lazy_columns, limits, start)


def formulate(window: Window, allows_shortfall: bool) -> WindowMilp | None:
    """None if the volume bounds alone show that the window has no schedule."""
    bounds = window_bounds(window, allows_shortfall)
    if bounds.is_empty:
        return None
    structure = _first_of_its_kind(structure_of(window, bounds, allows_shortfall))
    parameters: Parameters = {}
    for parameters_of in PARAMETERS:
        parameters |= parameters_of(window, structure, bounds)
    sizes = tuple((name, values.shape) for name, values in parameters.items())
    template = template_for(structure, sizes)
    return WindowMilp(window, structure, parameters, template, template.problem(parameters))


@lru_cache(maxsize=128)
def _first_of_its_kind(structure: ModelStructure) -> ModelStructure:
    """An equal structure that has worked out its zones already."""
    return structure


@lru_cache(maxsize=128)
def template_for(
    structure: ModelStructure, parameter_sizes: tuple[tuple[str, tuple[int, ...]], ...]
) -> Template:
    # Building makes many small objects and no garbage, so collecting meanwhile only costs time.
    with PauseGC():
        return Template(build_model(structure, dict(parameter_sizes)))
