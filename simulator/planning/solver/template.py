"""Compile a Pyomo model once, and fill in each window's parameters with NumPy.

The parameters are variables under `model.param`. A parameter times a decision is then a quadratic term, so
Pyomo's own standard form says which parameter goes where in the matrix.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from simulator.planning.solver.problem import Problem

NONE = -1
"""The column of a term without a decision, and the parameter of a term without one."""
SMALLEST_ENTRY = 1e-9
"""HiGHS ignores smaller ones."""


class Term(NamedTuple):
    """factor · parameter · decision."""

    column: int
    parameter: int
    factor: float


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
        self._row_lower, self._row_upper = _bounds([(row.lb, row.ub) for row in constraints])

        # The objective is handled as one more row.
        bodies = [*(row.body for row in constraints), model.profit.expr]
        terms_by_row = [_terms(body, column_of, parameter_of) for body in bodies]
        terms = [term for row_terms in terms_by_row for term in row_terms]
        term_rows = np.repeat(np.arange(len(bodies)), [len(row_terms) for row_terms in terms_by_row])
        term_columns = [term.column for term in terms]
        self._term_parameter = np.array([term.parameter for term in terms])
        self._term_factor = np.array([term.factor for term in terms])
        # Several terms may add up in one cell of the matrix.
        cells, term_cell = np.unique(np.column_stack([term_rows, term_columns]), axis=0, return_inverse=True)
        self._term_cell = term_cell.ravel()
        self._cell_row, self._cell_column = cells.T.astype(np.int32)

        # Variables that appear nowhere exist only to keep the arrays rectangular.
        is_unused = ~np.isin(np.arange(len(variables)), self._cell_column)
        self._lower[is_unused] = self._upper[is_unused] = 0.0

    def problem(self, parameters: Mapping[str, np.ndarray]) -> Problem:
        # The 1 at the end is what a term without a parameter is multiplied by.
        numbers = np.concatenate([*(parameters[name].ravel() for name in self._parameter_names), [1.0]])
        if not np.isfinite(numbers).all():
            names = [name for name in self._parameter_names if not np.isfinite(parameters[name]).all()]
            raise ValueError(f"not finite: {names}")
        cell_value = np.bincount(self._term_cell, self._term_factor * numbers[self._term_parameter])

        row_count = len(self._row_lower)
        is_constant = self._cell_column == NONE
        constants = np.zeros(row_count + 1)
        constants[self._cell_row[is_constant]] = cell_value[is_constant]
        is_profit = (self._cell_row == row_count) & ~is_constant
        profit = np.zeros(len(self._lower))
        profit[self._cell_column[is_profit]] = cell_value[is_profit]
        in_matrix = ~is_constant & ~is_profit & (np.abs(cell_value) > SMALLEST_ENTRY)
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


def _terms(body: Any, column_of: dict[int, int], parameter_of: dict[int, int]) -> list[Term]:
    form = generate_standard_repn(body, quadratic=True)
    if form.nonlinear_expr is not None:
        raise TypeError(f"a term may hold one decision and one parameter at most: {form.nonlinear_expr}")
    terms = [Term(NONE, NONE, form.constant)]
    for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
        terms.append(Term(column_of.get(id(variable), NONE), parameter_of.get(id(variable), NONE), factor))
    for pair, factor in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
        decision, parameter = pair if id(pair[0]) in column_of else reversed(pair)
        terms.append(Term(column_of[id(decision)], parameter_of[id(parameter)], factor))
    return terms
