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
        """The value of each row at x."""
        return np.bincount(self.rows, self.values * x[self.cols], len(self.row_lower))

    def violation(self, x: np.ndarray) -> float:
        """By how much x breaks the row or the bound that it breaks most."""
        activity = self.activity(x)
        excesses = (self.row_lower - activity, activity - self.row_upper, self.lower - x, x - self.upper)
        return max(float(excess.max(initial=0.0)) for excess in excesses)

    def reduced_profit(self, duals: np.ndarray) -> np.ndarray:
        """By column, what one more of it would earn, with the rows that it uses priced at their duals."""
        return self.profit - np.bincount(self.cols, self.values * duals[self.rows], len(self.profit))

    def mask(self, *columns: np.ndarray) -> np.ndarray:
        """True at the given positions of columns."""
        is_given = np.zeros(len(self.lower), bool)
        for positions in columns:
            is_given[positions] = True
        return is_given

    def relaxed(self) -> "Problem":
        """With fractions allowed in every column."""
        return replace(self, integer=np.zeros_like(self.integer))

    def fixed(self, columns: np.ndarray, x: np.ndarray) -> "Problem":
        """With the columns of a mask held at their values in x."""
        return replace(self, lower=np.where(columns, x, self.lower), upper=np.where(columns, x, self.upper))

    def within(
        self, positions: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> "Problem":
        """With the bounds of some columns narrowed."""
        new_lower, new_upper = self.lower.copy(), self.upper.copy()
        new_lower[positions] = np.maximum(new_lower[positions], lower)
        new_upper[positions] = np.minimum(new_upper[positions], upper)
        return replace(self, lower=new_lower, upper=new_upper)

    def zero_at(self, positions: np.ndarray) -> "Problem":
        return self.within(positions, 0.0, 0.0)

    def ignoring(self, rows: slice) -> "Problem":
        """With some rows left unbounded. They keep their places, and so do the others."""
        row_lower, row_upper = self.row_lower.copy(), self.row_upper.copy()
        row_lower[rows], row_upper[rows] = -np.inf, np.inf
        return replace(self, row_lower=row_lower, row_upper=row_upper)

    def without(self, columns: np.ndarray) -> "Problem":
        """A relaxation: the columns of a mask, which must earn nothing, are gone with all their rows."""
        return self.with_rows(~self.rows_of(columns)).fixed(columns, np.zeros(len(columns)))

    def rows_of(self, columns: np.ndarray) -> np.ndarray:
        """By row: whether it holds any of the columns of a mask."""
        holds_one = np.zeros(len(self.row_lower), bool)
        holds_one[self.rows[columns[self.cols]]] = True
        return holds_one

    def completed(self, columns: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x with a fitting value for each column of a mask, and a mask of those that have none.

        No two of those columns may share a row.
        """
        rest = self.activity(np.where(columns, 0.0, x))
        lower, upper = self.implied_bounds(columns[self.cols], rest)
        return np.where(columns, lower, x), columns & (lower > upper)

    def with_rows(self, is_kept: np.ndarray) -> "Problem":
        kept_entries = is_kept[self.rows]
        new_position = np.cumsum(is_kept, dtype=np.int32) - 1
        return replace(
            self,
            rows=new_position[self.rows[kept_entries]],
            cols=self.cols[kept_entries],
            values=self.values[kept_entries],
            row_lower=self.row_lower[is_kept],
            row_upper=self.row_upper[is_kept],
        )

    def implied_bounds(self, entries: np.ndarray, rest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Column bounds as narrowed by some entries, given what the rest of each row amounts to."""
        rows, cols, values = self.rows[entries], self.cols[entries], self.values[entries]
        # Which of a row's two sides bounds a column from below depends on the entry's sign.
        from_lower_side = (self.row_lower[rows] - rest[rows]) / values
        from_upper_side = (self.row_upper[rows] - rest[rows]) / values
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, cols, np.minimum(from_lower_side, from_upper_side))
        np.minimum.at(upper, cols, np.maximum(from_lower_side, from_upper_side))
        lower = np.where(self.integer, np.ceil(lower - FEASIBILITY), lower)
        upper = np.where(self.integer, np.floor(upper + FEASIBILITY), upper)
        return lower, upper

    def _can_bind(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """By row: whether any x within some bounds could break it."""
        at_lower, at_upper = self.values * lower[self.cols], self.values * upper[self.cols]
        least = np.bincount(self.rows, np.minimum(at_lower, at_upper), len(self.row_lower))
        most = np.bincount(self.rows, np.maximum(at_lower, at_upper), len(self.row_lower))
        return (least < self.row_lower) | (most > self.row_upper)

    def simplified(self) -> "tuple[Problem, np.ndarray] | None":
        """Without rows that cannot bind or only bound one column, and a mask of the rows that stay.

        None if that shows it infeasible.
        """
        is_open = self.lower < self.upper
        open_entries = is_open[self.cols]
        open_in_row = np.bincount(self.rows[open_entries], minlength=len(self.row_lower))
        fixed_activity = self.activity(np.where(is_open, 0.0, self.lower))
        is_broken = (fixed_activity < self.row_lower - FEASIBILITY) | (
            fixed_activity > self.row_upper + FEASIBILITY
        )
        if (is_broken & (open_in_row == 0)).any():
            return None
        lone_entries = open_entries & (open_in_row == 1)[self.rows]
        lower, upper = self.implied_bounds(lone_entries, fixed_activity)
        if (lower > upper + FEASIBILITY).any():
            return None
        lower = np.minimum(lower, upper)
        is_kept = (open_in_row > 1) & self._can_bind(lower, upper)
        simple = self.with_rows(is_kept)
        # An integer that nothing depends on would make a MILP of a linear programme.
        is_in_no_row = np.bincount(simple.cols, minlength=len(lower)) == 0
        is_idle = self.integer & is_in_no_row & (self.profit == 0)
        return replace(simple, lower=lower, upper=np.where(is_idle, lower, upper)), is_kept
