"""The model's shared variables, and the sums that its constraint families are written in."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import whole_steps
from simulator.planning.milp.structure import ModelStructure

Expression = Any
"""A Pyomo expression, which has no usable static type."""
Rows = Iterator[Expression]
Parameters = dict[str, np.ndarray]
"""A window's numbers, by the names under which the rows read them from `m.param`."""


class Model:
    def __init__(self, structure: ModelStructure, parameter_sizes: Mapping[str, tuple[int, ...]]) -> None:
        self.structure = structure
        self.system = structure.system
        self.hours = structure.step_hours
        self.steps = range(structure.steps)
        self.reservoirs = range(len(self.system.reservoirs))
        self.plants = range(len(self.system.plants))
        self.profit_terms: list[Expression] = []
        self.shortfall_terms: dict[str, list[Expression]] = {}

        # Several families use the same sums.
        self._weighted = cache(self._weighted_sum)

        self.pyomo = pyo.ConcreteModel()
        # Parameters are variables to Pyomo, so that it can tell where in the matrix each one goes.
        self.pyomo.param = self.param = pyo.Block()
        self.parameter_sizes = parameter_sizes
        for name, size in parameter_sizes.items():
            self.param.add_component(name, pyo.Var(*map(range, size)))

        steps, reservoirs = structure.steps, len(self.reservoirs)
        self.count = self.variable("count", steps, len(structure.zones), within=pyo.NonNegativeIntegers)
        self.weight = self.variable("weight", steps, sum(map(len, structure.points)))
        self.volume = self.variable("volume", steps, reservoirs, within=pyo.Reals)
        self.spill = self.variable("spill", steps, reservoirs)
        self.release = self.variable("release", steps, reservoirs)
        self.unmet = self.variable("unmet", steps, reservoirs)
        if self.system.has_continuous_head:
            self.head_change = self.variable("head_change", steps, len(self.system.groups), within=pyo.Reals)

    def has(self, parameter: str) -> bool:
        """An optional family is built only for windows that give its parameters."""
        return parameter in self.parameter_sizes

    def variable(self, name: str, *size: int, within: Any = pyo.NonNegativeReals) -> Any:
        variable = pyo.Var(*map(range, size), within=within)
        self.pyomo.add_component(name, variable)
        return variable

    def shortfall(self, kind: str, name: str, *size: int) -> Any:
        """Slack that counts towards a kind of shortfall. It is zero where everything must hold."""
        slack = self.variable(name, *size)
        if self.structure.allows_shortfall:
            self.shortfall_terms.setdefault(kind, []).extend(slack.values())
        else:
            slack.fix(0.0)
        return slack

    def whole_steps(self, hours: float) -> int:
        return whole_steps(hours, self.hours)

    def zones(self, mode: int | None = None, **wanted: int | None) -> list[int]:
        """The operating zones of a mode that have a given `fleet`, `level`, `group`, `plant` or `upper`."""
        matching = []
        for index, zone in enumerate(self.structure.zones):
            group = self.structure.group_of(zone.fleet)
            own = {
                "fleet": zone.fleet,
                "level": zone.level,
                "group": self.structure.fleets[zone.fleet].group,
                "plant": group.plant,
                "upper": group.upper,
            }
            if mode in (None, zone.mode) and all(own[name] == value for name, value in wanted.items()):
                matching.append(index)
        return matching

    def fleet_modes(self) -> list[tuple[int, int, list[int]]]:
        """(fleet, side, zones) for every fleet and running mode. The side is the mode's position."""
        return [
            (fleet, side, self.zones(mode, fleet=fleet))
            for fleet in range(len(self.structure.fleets))
            for side, mode in enumerate(RUNNING_MODES)
        ]

    def unit_count(self, zones: Iterable[int]) -> int:
        """How many units could run in some zones."""
        fleets = {self.structure.zones[zone].fleet for zone in zones}
        return sum(len(self.structure.fleets[fleet].units) for fleet in fleets)

    def units(self, step: int, zones: Iterable[int]) -> Expression:
        """How many units do run in some zones."""
        return sum(self.count[step, zone] for zone in zones)

    def power(self, step: int, zones: Iterable[int]) -> Expression:
        """The MW of the units in some zones: Σ weight · the breakpoint's power, (16) and (20)."""
        return sum(self._weighted(step, zone, "mw") for zone in zones)

    def flow(self, step: int, zones: Iterable[int]) -> Expression:
        """The m³/s of the units in some zones: Σ weight · the breakpoint's flow, (17) and (21)."""
        return sum(self._weighted(step, zone, "m3s") for zone in zones)

    def net_power(self, step: int, plant: int) -> Expression:
        """A plant's generation less its pumping, in MW."""
        turbines, pumps = (self.zones(mode, plant=plant) for mode in RUNNING_MODES)
        return self.power(step, turbines) - self.power(step, pumps)

    def least_power(self, step: int, zones: Iterable[int]) -> Expression:
        """The MW of the running units, were each at the bottom of its zone."""
        return sum(self._at_an_end(step, zone, "least") for zone in zones)

    def most_power(self, step: int, zones: Iterable[int]) -> Expression:
        """The MW of the running units, were each at the top of its zone."""
        return sum(self._at_an_end(step, zone, "most") for zone in zones)

    def _weighted_sum(self, step: int, zone: int, unit: Literal["mw", "m3s"]) -> Expression:
        """Units without a weight stand on the first breakpoint, which keeps (18) too."""
        curve, points = self.structure.zones[zone].curve, self.structure.points[zone]
        if self.structure.zones[zone].operating_range:
            first = getattr(self.param, f"first_{unit}")[step, zone]
            extras = [getattr(self.param, f"extra_{unit}")[step, point] for point in points]
            by_head = self._by_head(step, zone, unit)
        else:
            first, *further = curve.power_mw if unit == "mw" else curve.flow_m3s
            extras = [value - first for value in further]
            by_head = 0
        by_weights = sum(
            extra * self.weight[step, point] for extra, point in zip(extras, points, strict=True)
        )
        return first * self.count[step, zone] + by_weights + by_head

    def _at_an_end(self, step: int, zone: int, end: Literal["least", "most"]) -> Expression:
        if self.structure.zones[zone].operating_range:
            end_mw = getattr(self.param, f"{end}_mw")[step, zone]
            return end_mw * self.count[step, zone] + self._by_head(step, zone, f"{end}_mw")
        powers_mw = self.structure.zones[zone].curve.power_mw
        return powers_mw[0 if end == "least" else -1] * self.count[step, zone]

    def _by_head(self, step: int, zone: int, quantity: str) -> Expression:
        """What a zone's quantity gains, to first order, where the head is not the assumed one."""
        group = int(self.structure.group_of_zone[zone])
        return getattr(self.param, f"{quantity}_per_m")[step, zone] * self.head_change[step, group]
