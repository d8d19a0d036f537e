"""A MILP as arrays: maximise profit·x + offset within the bounds of its columns and rows."""

from dataclasses import dataclass, replace

import numpy as np

FEASIBILITY = 1e-6


@dataclass(frozen=True, eq=False)
class Problem:
    profit: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    rows: np.ndarray
    """With `cols` and `values`, the matrix's entries in the order of their rows."""
    cols: np.ndarray
    values: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray

    def objective(self, x: np.ndarray) -> float:
        return float(self.profit @ x) + self.offset

    def activity(self, x: np.ndarray) -> np.ndarray:
        return np.bincount(self.rows, self.values * x[self.cols], len(self.row_lower))

    def fixed(self, columns: np.ndarray, x: np.ndarray) -> "Problem":
        """With the columns of a mask held at their values in x."""
        return replace(self, lower=np.where(columns, x, self.lower), upper=np.where(columns, x, self.upper))

    def without(self, columns: np.ndarray) -> "Problem":
        """A relaxation: the columns of a mask, which must earn nothing, are gone with all their rows."""
        freed = np.zeros(len(self.row_lower), bool)
        freed[self.rows[columns[self.cols]]] = True
        return self._with_rows(~freed).fixed(columns, np.zeros(len(columns)))

    def _with_rows(self, kept: np.ndarray) -> "Problem":
        entries = kept[self.rows]
        return replace(
            self,
            rows=(np.cumsum(kept, dtype=np.int32) - 1)[self.rows[entries]],
            cols=self.cols[entries],
            values=self.values[entries],
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
        )

    def implied_bounds(self, entries: np.ndarray, rest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Column bounds as narrowed by some entries, given what the rest of each row amounts to."""
        rows, cols, values = self.rows[entries], self.cols[entries], self.values[entries]
        ends = (self.row_lower[rows] - rest[rows]) / values, (self.row_upper[rows] - rest[rows]) / values
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, cols, np.minimum(*ends))
        np.minimum.at(upper, cols, np.maximum(*ends))
        lower = np.where(self.integer, np.ceil(lower - FEASIBILITY), lower)
        return lower, np.where(self.integer, np.floor(upper + FEASIBILITY), upper)

    def simplified(self) -> "Problem | None":
        """With the rows that hold one open column turned into bounds. None if that shows it infeasible."""
        is_open = self.lower < self.upper
        open_entries = is_open[self.cols]
        open_in_row = np.bincount(self.rows[open_entries], minlength=len(self.row_lower))
        rest = self.activity(np.where(is_open, 0.0, self.lower))
        lower, upper = self.implied_bounds(open_entries & (open_in_row == 1)[self.rows], rest)
        broken = (rest < self.row_lower - FEASIBILITY) | (rest > self.row_upper + FEASIBILITY)
        if (lower > upper + FEASIBILITY).any() or (broken & (open_in_row == 0)).any():
            return None
        simple, lower = self._with_rows(open_in_row > 1), np.minimum(lower, upper)
        # An integer that nothing depends on would make a MILP of a linear programme.
        is_idle = self.integer & (self.profit == 0) & (np.bincount(simple.cols, minlength=len(lower)) == 0)
        return replace(simple, lower=lower, upper=np.where(is_idle, lower, upper))
