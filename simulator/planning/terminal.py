"""End-of-window rules: what the planner must leave in store, or what it is paid for leaving."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from simulator.scenario.study import Study


@dataclass(frozen=True)
class WaterValue:
    """A concave value of stored water: `value_per_hm3[k]` holds from `volume_hm3[k]` to the next volume."""

    volume_hm3: Sequence[float]
    value_per_hm3: Sequence[float]


@dataclass(frozen=True)
class Terminal:
    """The conditions at a window's end, by reservoir name. A reservoir in neither table is free."""

    min_hm3: Mapping[str, float] = field(default_factory=dict)
    value: Mapping[str, WaterValue] = field(default_factory=dict)


@dataclass(frozen=True)
class WindowEnd:
    """What a terminal rule is told. The volumes are those of the storage reservoirs, by name."""

    time: datetime
    """The window's end, in local time."""
    opening_hm3: Mapping[str, float]
    """When the window opens."""
    initial_hm3: Mapping[str, float]
    """When the study opened."""
    other_hm3: Mapping[str, float] = field(default_factory=dict)
    """The remaining reservoirs, such as lower ones, when the window opens."""
    price_forecast: Sequence[float] = ()
    """The prices on which the window is planned, one for each of its steps."""


class TerminalRule(Protocol):
    def __call__(self, window: WindowEnd, /) -> Terminal: ...


def scenario_rule(study: Study) -> TerminalRule:
    """The rule that `[strategy]` names. Reservoirs that it does not cover keep their daily cycle, (11)."""
    strategy = study.scenario.strategy

    def rule(window: WindowEnd) -> Terminal:
        if strategy.terminal == "initial":
            return Terminal(window.initial_hm3)
        if strategy.terminal == "water_value":
            value = {
                name: WaterValue(v.volume_hm3, v.value_per_hm3) for name, v in strategy.water_value.items()
            }
            return Terminal(
                {name: hm3 for name, hm3 in window.opening_hm3.items() if name not in value}, value
            )
        last_step = round(study.calendar.step_at(window.time)) - 1
        targets_hm3 = {name: float(curve[last_step]) for name, curve in study.rule_curves_hm3.items()}
        return Terminal({**window.opening_hm3, **targets_hm3})

    return rule
