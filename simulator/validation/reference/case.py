"""What the reference model is built from: one window, and one reading of the paper."""

from dataclasses import dataclass
from typing import Any, Literal

from simulator.hydro.curves import Mode
from simulator.hydro.state import State
from simulator.hydro.system import System, whole_steps
from simulator.planning.terminal import Terminal
from simulator.scenario.conditions import Conditions

Model = Any
"""A Pyomo model, whose components have no static types."""

GEN, PUMP = MODES = int(Mode.GENERATING), int(Mode.PUMPING)


@dataclass(frozen=True)
class Options:
    """The defaults state the problem that `plan` solves."""

    curves: Literal["on_curve", "free_weights", "triangles", "nonlinear"] = "on_curve"
    """`free_weights` is (12)-(26) as printed; the last two are the models of the paper's section 4.2."""
    spill: Literal["overflow", "free", "none"] = "overflow"
    """`none` is as printed, and `free` lets any reservoir spill at any time."""
    first_step: Literal["repaid", "not_repaid", "no_balance"] = "repaid"
    """`not_repaid` is (11) as printed. With `no_balance`, the first step moves no water either."""
    orders_units: bool = False
    """Interchangeable units run in the order of their numbers: the same optimum, in about half the time."""


@dataclass(frozen=True, eq=False)
class Case:
    system: System
    state: State
    forecast: Conditions
    options: Options
    terminal: Terminal | None = None
    """In place of (11)."""

    def points(self, unit: int, mode: int, level: int) -> list[tuple[float, float]]:
        """The (MW, m³/s) breakpoints of a head level."""
        curves = self.system.unit_groups[unit].levels[level].curves(mode)
        return [point for curve in curves for point in zip(curve.power_mw, curve.flow_m3s, strict=True)]

    def steps_within(self, hours: float) -> int:
        """How many of the window's steps begin within a duration."""
        return min(len(self.forecast), whole_steps(hours, self.forecast.step_hours))

    def is_available(self, unit: int, step: int) -> bool:
        is_repaired = step >= self.steps_within(self.state.units[unit].repair_hours)
        return bool(self.forecast.available[step, unit]) and is_repaired

    def levels(self, unit: int) -> range:
        return range(len(self.system.unit_groups[unit].levels))
