"""A linear programme written in whole arrays, which builds a year of steps in a fraction of a second."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from simulator.planning.solver.problem import Problem


@dataclass
class LinearProgramme:
    """It is maximised. Columns and rows are handed out as positions, in the shape of their bounds."""

    constant: float = 0.0
    _column_bounds: list[np.ndarray] = field(default_factory=list)
    _row_bounds: list[np.ndarray] = field(default_factory=list)
    _entries: list[list[np.ndarray]] = field(default_factory=list)
    _earnings: list[list[np.ndarray]] = field(default_factory=list)

    def columns(self, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        return _append(self._column_bounds, lower, upper)

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        return _append(self._row_bounds, lower, upper)

    def add(self, rows: ArrayLike, columns: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Add factor × column to each row. The three are broadcast against each other."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, factor)])

    def earn(self, columns: ArrayLike, amount: ArrayLike) -> None:
        """Add amount × column to the profit."""
        self._earnings.append([part.ravel() for part in np.broadcast_arrays(columns, amount)])

    def convex_power(
        self, rows: np.ndarray, most: float, exponent: int, tangents: int
    ) -> tuple[np.ndarray, ...]:
        """Take x from each row, where |x| ≤ most. Returns columns and their factors, by row and segment.

        Their least sum is just below |x| ** exponent: it is the highest of that function's tangents.
        """
        touching = np.linspace(0, most, tangents + 1)
        slopes = exponent * touching ** (exponent - 1)
        crossings = (exponent - 1) * np.diff(touching**exponent) / np.diff(slopes)
        lengths = np.diff(np.r_[0.0, crossings, most])
        segments = self.columns(np.zeros((len(rows), 1)), np.tile(lengths, 2))
        self.add(rows[:, None], segments, np.repeat([-1.0, 1.0], len(lengths)))
        return segments, np.tile(slopes, 2)

    def copy(self) -> "LinearProgramme":
        """What is added to the copy leaves this one as it is."""
        blocks = {name: list(value) for name, value in vars(self).items() if isinstance(value, list)}
        return replace(self, constant=self.constant, **blocks)

    def problem(self) -> Problem:
        lower, upper = np.hstack(self._column_bounds)
        row_lower, row_upper = np.hstack(self._row_bounds)
        earning_columns, amounts = map(np.concatenate, zip(*self._earnings, strict=True))
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        # By way of CSR, which sorts the entries by row and sums those in one place.
        matrix = sparse.csr_array((factors, (rows, columns)), (len(row_lower), len(lower))).tocoo()
        return Problem(
            profit=np.bincount(earning_columns, amounts, len(lower)),
            offset=self.constant,
            lower=lower,
            upper=upper,
            integer=np.zeros(len(lower), bool),
            rows=matrix.row,
            cols=matrix.col,
            values=matrix.data,
            row_lower=row_lower,
            row_upper=row_upper,
        )


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """A problem whose rows are paid for at their duals instead of being kept.

    profit ≤ constant + margins · x, for every x that keeps the rows and for any duals, right or wrong.
    """

    duals: np.ndarray
    constant: float
    margins: np.ndarray

    @classmethod
    def of(cls, problem: Problem, duals: np.ndarray) -> "Lagrangian":
        priced_side = np.where(duals > 0, problem.row_upper, problem.row_lower)
        # Rounding can give a dual to a side that has no bound.
        has_bound = np.isfinite(priced_side)
        duals = np.where(has_bound, duals, 0.0)
        constant = problem.offset + float(duals[has_bound] @ priced_side[has_bound])
        row_costs = np.bincount(problem.cols, duals[problem.rows] * problem.values, len(problem.profit))
        return cls(duals, constant, problem.profit - row_costs)


def _append(blocks: list[np.ndarray], lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
    bounds = np.array(np.broadcast_arrays(lower, upper), float)
    first = sum(block.shape[1] for block in blocks)
    blocks.append(bounds.reshape(2, -1))
    return first + np.arange(bounds[0].size).reshape(bounds.shape[1:])
