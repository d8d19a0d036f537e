"""How much work a search may do. It is counted, so that a result does not depend on the machine's speed."""

from simulator.planning.solver import clock

MOST_ROUNDS = 60
TRANSITIONS_PER_STAGE = 2_000
"""Between labels, over all forward passes."""
SEGMENTS_PER_STAGE = 40_000
"""Of the functions that all passes work out. Spending either allowance takes about as long as the other."""
EXTRA_STAGES = 96
"""Every window gets the allowance of this many more, so that a short one can afford to be hard."""


class BudgetSpentError(Exception):
    """From here on branch and bound does better."""


class Budget:
    """The clock is only a backstop, for a slow machine or a short time limit."""

    def __init__(self, stages: int, seconds: float) -> None:
        self.rounds = MOST_ROUNDS
        self.transitions = TRANSITIONS_PER_STAGE * (stages + EXTRA_STAGES)
        self.segments = SEGMENTS_PER_STAGE * (stages + EXTRA_STAGES)
        self.is_out_of_time = False
        self._deadline = clock.now() + seconds

    def spend(self, rounds: int = 0, transitions: int = 0, segments: int = 0) -> None:
        self.rounds -= rounds
        self.transitions -= transitions
        self.segments -= segments
        if self.rounds < 0 or self.transitions < 0 or self.segments < 0:
            raise BudgetSpentError
        if clock.now() > self._deadline:
            self.is_out_of_time = True
            raise BudgetSpentError
