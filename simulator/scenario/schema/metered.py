"""What a real plant did, for comparing a run with."""

from simulator.scenario.schema.base import Conflicts, Table
from simulator.scenario.schema.series import PowerSeries


class Metered(Table):
    """What the real plant did. It never affects the run, and steps without a reading are not compared."""

    generation: PowerSeries | None = None
    """Its generation."""
    pumping: PowerSeries | None = None
    """The power that it took for pumping, as a positive number."""

    def _conflicts(self) -> Conflicts:
        if self.generation is None and self.pumping is None:
            yield "", "is empty; give generation, pumping or both"
