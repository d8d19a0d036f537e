"""The model's shared variables, and the sums that its constraint families are written in."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import whole_steps
from simulator.planning.window import ModelStructure

Expression = Any
"""A Pyomo expression, which has no usable static type."""


class Model:
    def __init__(self, structure: ModelStructure, parameter_sizes: dict[str, tuple[int, ...]]) -> None:
        self.structure = structure
        self.system = structure.system
        self.hours = structure.step_hours
        self.steps = range(structure.steps)
        self.reservoirs = range(len(structure.system.reservoirs))
        self.plants = range(len(structure.system.plants))
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.param = self.param = pyo.Block()
        for name, size in parameter_sizes.items():
            self.param.add_component(name, pyo.Var(*map(range, size), dense=False))
        self.profit_terms: list[Expression] = []
        self.shortfall_terms: dict[str, list[Expression]] = {}

        self.count = self.variable(
            "count", structure.steps, len(structure.zones), within=pyo.NonNegativeIntegers
        )
        self.weight = self.variable("weight", structure.steps, sum(map(len, structure.points)))
        self.volume = self.variable("volume", structure.steps, len(self.reservoirs), within=pyo.Reals)
        self.spill = self.variable("spill", structure.steps, len(self.reservoirs))
        self.release = self.variable("release", structure.steps, len(self.reservoirs))
        self.unmet = self.variable("unmet", structure.steps, len(self.reservoirs))

    def variable(self, name: str, *size: int, within: Any = pyo.NonNegativeReals) -> Any:
        variable = pyo.Var(*map(range, size), within=within)
        self.pyomo.add_component(name, variable)
        return variable

    def whole_steps(self, hours: float) -> int:
        return whole_steps(hours, self.hours)

    def zones(self, mode: int | None = None, **match: int | None) -> list[int]:
        """The bands of a mode with a given `fleet` or `level`, or a group's `plant`, `upper` and so on."""

        def value(index: int, name: str) -> int | None:
            zone = self.structure.zones[index]
            if name == "group":
                return self.structure.fleets[zone.fleet].group
            return getattr(zone if name in ("fleet", "level") else self.structure.group_of(zone.fleet), name)

        return [
            index
            for index, zone in enumerate(self.structure.zones)
            if mode in (None, zone.mode)
            and all(value(index, name) == wanted for name, wanted in match.items())
        ]

    def size(self, zones: Iterable[int]) -> int:
        """The number of units in the fleets of some bands."""
        return sum(
            len(self.structure.fleets[fleet].units)
            for fleet in {self.structure.zones[b].fleet for b in zones}
        )

    def units(self, step: int, zones: Iterable[int]) -> Expression:
        return sum(self.count[step, zone] for zone in zones)

    def power(self, step: int, zones: Iterable[int]) -> Expression:
        """(16) and (20), in MW."""
        return sum(self._along(step, zone, self.structure.zones[zone].curve.power_mw) for zone in zones)

    def flow(self, step: int, zones: Iterable[int]) -> Expression:
        """(17) and (21), in m³/s."""
        return sum(self._along(step, zone, self.structure.zones[zone].curve.flow_m3s) for zone in zones)

    def _along(self, step: int, zone: int, values: tuple[float, ...]) -> Expression:
        """Units without a weight stand on the first breakpoint, which keeps (18) too."""
        further = zip(values[1:], self.structure.points[zone], strict=True)
        return values[0] * self.count[step, zone] + sum(
            (v - values[0]) * self.weight[step, p] for v, p in further
        )

    def fleet_modes(self) -> list[tuple[int, int, list[int]]]:
        """(fleet, position of the mode, bands) for every fleet and running mode."""
        return [
            (fleet, side, self.zones(mode, fleet=fleet))
            for fleet in range(len(self.structure.fleets))
            for side, mode in enumerate(RUNNING_MODES)
        ]

    def shortfall(self, kind: str, name: str, *size: int) -> Any:
        """Slack that counts towards a kind of shortfall. It is zero where everything must hold."""
        slack = self.variable(name, *size)
        if self.structure.allows_shortfall:
            self.shortfall_terms.setdefault(kind, []).extend(slack.values())
        else:
            slack.fix(0.0)
        return slack
