"""Compile a Pyomo model once, and fill in each window's parameters with NumPy.

The parameters are variables under `model.param`, so that each row can be multiplied out into terms that say
which parameters go where in the matrix.
"""

import math
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
import pyomo.environ as pyo

from simulator.planning.solver.problem import Problem
from simulator.planning.solver.terms import NONE, terms_of

SMALLEST_ENTRY = 1e-9
"""HiGHS ignores smaller ones."""


class Template:
    columns: dict[str, np.ndarray]
    """By variable, the position of each member among all columns."""
    rows: dict[str, slice]
    """By constraint family, its rows."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        parameter_positions, parameter_of = _positions(model.param)
        self._parameter_names = list(parameter_positions)
        self.columns, column_of = _positions(model)
        variables = list(model.component_data_objects(pyo.Var, descend_into=False))
        self._integer = np.array([variable.is_integer() for variable in variables])
        self._lower, self._upper = _bounds([(v.value, v.value) if v.fixed else v.bounds for v in variables])

        constraints: list[Any] = []
        self.rows = {}
        for family in model.component_objects(pyo.Constraint):
            self.rows[family.local_name] = slice(len(constraints), len(constraints) + len(family))
            constraints += family.values()
        ranged = [row.to_bounded_expression(evaluate_bounds=True) for row in constraints]
        self._row_lower, self._row_upper = _bounds([(lower, upper) for lower, _, upper in ranged])

        # The objective is handled as one more row.
        bodies = [*(body for _, body, _ in ranged), model.profit.expr]
        terms_by_row = terms_of(bodies, column_of, parameter_of)
        term_rows = np.repeat(np.arange(len(bodies)), [len(row_terms) for row_terms in terms_by_row])
        terms = [term for row_terms in terms_by_row for term in row_terms]
        term_columns, term_parameters, term_factors = zip(*terms, strict=True)
        self._term_factor = np.array(term_factors, float)
        # One line for each term's first parameter, one for its second, and so on.
        self._term_parameters = np.array(list(zip_longest(*term_parameters, fillvalue=NONE)), int)
        # Several terms may add up in one cell of the matrix.
        row_width = len(variables) + 1
        cells, term_cell = np.unique(term_rows * row_width + np.array(term_columns) + 1, return_inverse=True)
        self._term_cell = term_cell.ravel()
        self._cell_row, self._cell_column = np.array(np.divmod(cells, row_width), np.int32)
        self._cell_column -= 1
        is_constant = self._cell_column == NONE
        is_objective = self._cell_row == len(constraints)
        self._constant_cells = np.flatnonzero(is_constant)
        self._profit_cells = np.flatnonzero(is_objective & ~is_constant)
        self._is_matrix_cell = ~is_objective & ~is_constant

        # Variables that appear nowhere exist only to keep the arrays rectangular.
        is_unused = ~np.isin(np.arange(len(variables)), self._cell_column)
        self._lower[is_unused] = self._upper[is_unused] = 0.0

    def problem(self, parameters: Mapping[str, np.ndarray]) -> Problem:
        # The 1 at the end is what a term without a parameter is multiplied by.
        numbers = np.concatenate([*(parameters[name].ravel() for name in self._parameter_names), [1.0]])
        if not np.isfinite(numbers).all():
            names = [name for name in self._parameter_names if not np.isfinite(parameters[name]).all()]
            raise ValueError(f"not finite: {names}")
        term_value = self._term_factor.copy()
        for positions in self._term_parameters:
            term_value *= numbers.take(positions)
        cell_value = np.bincount(self._term_cell, term_value)

        constants = np.zeros(len(self._row_lower) + 1)
        constants[self._cell_row[self._constant_cells]] = cell_value[self._constant_cells]
        profit = np.zeros(len(self._lower))
        profit[self._cell_column[self._profit_cells]] = cell_value[self._profit_cells]
        in_matrix = np.flatnonzero(self._is_matrix_cell & (np.abs(cell_value) > SMALLEST_ENTRY))
        return Problem(
            profit=profit,
            offset=float(constants[-1]),
            lower=self._lower,
            upper=self._upper,
            integer=self._integer,
            rows=self._cell_row[in_matrix],
            cols=self._cell_column[in_matrix],
            values=cell_value[in_matrix],
            row_lower=self._row_lower - constants[:-1],
            row_upper=self._row_upper - constants[:-1],
        )


def _bounds(pairs: list[tuple[float | None, float | None]]) -> np.ndarray:
    """Lower and upper bounds, infinite where Pyomo has none."""
    bounds = np.array(pairs, float)
    return np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T.copy()


def _positions(block: Any) -> tuple[dict[str, np.ndarray], dict[int, int]]:
    """Number the members of a Pyomo block's variables: by the variable's name, and by each member's id."""
    by_name: dict[str, np.ndarray] = {}
    by_id: dict[int, int] = {}
    first = 0
    for variable in block.component_objects(pyo.Var, descend_into=False):
        size = [len(axis) for axis in variable.index_set().subsets(expand_all_set_operators=False)]
        positions = first + np.arange(math.prod(size)).reshape(size)
        by_name[variable.local_name] = positions
        by_id |= {id(member): int(positions[index]) for index, member in variable.items()}
        first += positions.size
    return by_name, by_id
