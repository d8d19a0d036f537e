"""A linear programme written in whole arrays, which builds a year of steps in a fraction of a second."""

from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from simulator.errors import RunError

Status = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Optimum:
    profit: float
    duals: np.ndarray
    """By row: the profit gained as its bound rises by one."""


class Programme:
    """Columns and rows are handed out as arrays of positions. It is maximised."""

    def __init__(self) -> None:
        self.constant = 0.0
        self._column_bounds: list[np.ndarray] = []
        self._row_bounds: list[np.ndarray] = []
        self._entries: list[list[np.ndarray]] = []
        self._earnings: list[list[np.ndarray]] = []

    def columns(self, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        return _append(self._column_bounds, lower, upper)

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        return _append(self._row_bounds, lower, upper)

    def add(self, rows: ArrayLike, columns: ArrayLike, factor: ArrayLike = 1.0) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, factor)])

    def earn(self, columns: ArrayLike, amount: ArrayLike) -> None:
        self._earnings.append([part.ravel() for part in np.broadcast_arrays(columns, amount)])

    @cached_property
    def bounds(self) -> np.ndarray:
        """The columns' lower and upper bounds. Nothing may be added once this or the next two are read."""
        return np.hstack(self._column_bounds)

    @cached_property
    def _profit(self) -> np.ndarray:
        columns, amounts = map(np.concatenate, zip(*self._earnings, strict=True))
        return np.bincount(columns, amounts, self.bounds.shape[1])

    @cached_property
    def _matrix(self) -> sparse.csc_array:
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        height = sum(block.shape[1] for block in self._row_bounds)
        return sparse.csc_array((factors, (rows, columns)), (height, self.bounds.shape[1]))

    def solve(self, closed: ArrayLike = ()) -> Optimum | None:
        """With the `closed` columns at zero. None if that is infeasible."""
        is_open = np.array(self.bounds.any(axis=0))
        is_open[np.asarray(closed, int)] = False
        matrix, profit = self._matrix[:, is_open], self._profit[is_open]
        # Cents and pesos then meet the same tolerances.
        scale = 1000 / float(np.abs(profit).max(initial=0.0) or 1.0)
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.sense_, lp.col_cost_ = highspy.ObjSense.kMaximize, np.asarray(scale * profit, float)
        lp.col_lower_, lp.col_upper_ = self.bounds[:, is_open]
        lp.row_lower_, lp.row_upper_ = np.hstack(self._row_bounds)
        entries = lp.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.passModel(lp)
        highs.run()
        status = highs.getModelStatus()
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return None
        if status != Status.kOptimal:
            raise RunError(f"HiGHS stopped on the relaxed plant with “{highs.modelStatusToString(status)}”.")
        solution = highs.getSolution()
        return Optimum(
            self.constant + float(profit @ solution.col_value), np.array(solution.row_dual) / scale
        )

    def priced(self, duals: np.ndarray) -> tuple[float, np.ndarray]:
        """A constant and each column's margin, whose sum is at least the profit wherever the rows hold.

        That is so for any duals, right or wrong.
        """
        lower, upper = np.hstack(self._row_bounds)
        limit = np.where(duals > 0, upper, lower)
        counts = np.isfinite(limit)
        return self.constant + float(duals[counts] @ limit[counts]), self._profit - (
            duals * counts
        ) @ self._matrix


def _append(blocks: list[np.ndarray], lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
    bounds = np.array(np.broadcast_arrays(lower, upper), float)
    first = sum(block.shape[1] for block in blocks)
    blocks.append(bounds.reshape(2, -1))
    return first + np.arange(bounds[0].size).reshape(bounds.shape[1:])
