"""Compile a Pyomo model once, and fill in each window's numbers with NumPy.

The model's data are variables under `model.param`. A datum times a decision is then a quadratic term,
so Pyomo's own standard form says which datum goes where in the matrix.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from simulator.planning.solver.problem import Problem

CONSTANT = -1
"""As a column: a term without a decision. As a datum: the 1 that follows the data."""


@dataclass(frozen=True)
class Block:
    """Where an indexed variable lies among all columns or all data."""

    first: int
    size: tuple[int, ...]

    @property
    def positions(self) -> np.ndarray:
        return self.first + np.arange(int(np.prod(self.size))).reshape(self.size)


class Template:
    def __init__(self, model: pyo.ConcreteModel) -> None:
        self._data, datum_of = _blocks(model.param)
        columns, column_of = _blocks(model)
        self.columns = {name: block.positions for name, block in columns.items()}
        variables = list(model.component_data_objects(pyo.Var, descend_into=False))
        self._integer = np.array([variable.is_integer() for variable in variables])
        bounds = np.array([(v.value, v.value) if v.fixed else v.bounds for v in variables], float)
        self._lower, self._upper = _open_ended(bounds)

        constraints = list(model.component_data_objects(pyo.Constraint))
        sides = np.array([(constraint.lb, constraint.ub) for constraint in constraints], float)
        self._row_lower, self._row_upper = _open_ended(sides)
        bodies = [*(constraint.body for constraint in constraints), model.profit.expr]
        terms = [
            (row, *term) for row, body in enumerate(bodies) for term in _terms(body, column_of, datum_of)
        ]
        rows, cols, self._datum = np.array([term[:3] for term in terms]).T
        self._factor = np.array([term[3] for term in terms])
        cells, self._cell_of_term = np.unique(np.column_stack([rows, cols]), axis=0, return_inverse=True)
        self._rows, self._cols = cells.T.astype(np.int32)

        # Variables that appear nowhere exist only to keep the arrays rectangular.
        unused = ~np.isin(np.arange(len(variables)), self._cols)
        self._lower[unused] = self._upper[unused] = 0.0

    def problem(self, parameters: Mapping[str, np.ndarray]) -> Problem:
        data = np.concatenate([*(parameters[name].ravel() for name in self._data), [1.0]])
        if not np.isfinite(data).all():
            raise ValueError(
                f"not finite: {[name for name in self._data if not np.isfinite(parameters[name]).all()]}"
            )
        values = np.bincount(self._cell_of_term.ravel(), self._factor * data[self._datum])
        is_constant, is_objective = self._cols == CONSTANT, self._rows == len(self._row_lower)
        constants = np.zeros(len(self._row_lower) + 1)
        constants[self._rows[is_constant]] = values[is_constant]
        profit = np.zeros(len(self._lower))
        profit[self._cols[is_objective & ~is_constant]] = values[is_objective & ~is_constant]
        in_matrix = ~is_constant & ~is_objective & (np.abs(values) > 1e-9)
        return Problem(
            profit=profit,
            offset=float(constants[-1]),
            lower=self._lower,
            upper=self._upper,
            integer=self._integer,
            rows=self._rows[in_matrix],
            cols=self._cols[in_matrix],
            values=values[in_matrix],
            row_lower=self._row_lower - constants[:-1],
            row_upper=self._row_upper - constants[:-1],
        )


def _open_ended(bounds: np.ndarray) -> np.ndarray:
    """Lower and upper bounds, infinite where Pyomo has none."""
    return np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T.copy()


def _blocks(holder: Any) -> tuple[dict[str, Block], dict[int, int]]:
    """The variables of a Pyomo block by name, and each member's position by its id."""
    blocks: dict[str, Block] = {}
    position_of: dict[int, int] = {}
    first = 0
    for variable in holder.component_objects(pyo.Var, descend_into=False):
        size = tuple(len(axis) for axis in variable.index_set().subsets(expand_all_set_operators=False))
        blocks[variable.local_name] = block = Block(first, size)
        positions = block.positions
        position_of |= {id(member): int(positions[index]) for index, member in variable.items()}
        first += positions.size
    return blocks, position_of


def _terms(body: Any, column_of: dict[int, int], datum_of: dict[int, int]) -> list[tuple[int, int, float]]:
    """(column, datum, factor) for each term of an expression."""
    form = generate_standard_repn(body, quadratic=True)
    if form.nonlinear_expr is not None:
        raise TypeError(f"a term may hold one decision and one datum at most: {form.nonlinear_expr}")
    terms = [(CONSTANT, CONSTANT, form.constant)]
    for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
        terms.append((column_of.get(id(variable), CONSTANT), datum_of.get(id(variable), CONSTANT), factor))
    for pair, factor in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
        decision, datum = pair if id(pair[0]) in column_of else reversed(pair)
        terms.append((column_of[id(decision)], datum_of[id(datum)], factor))
    return terms
