"""The model's shared variables, and the sums that its constraint families are written in."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import whole_steps
from simulator.planning.window import Shape

Expression = Any
"""A Pyomo expression, which has no usable static type."""


class Model:
    def __init__(self, shape: Shape, given_sizes: dict[str, tuple[int, ...]]) -> None:
        self.shape = shape
        self.system = shape.system
        self.hours = shape.step_hours
        self.steps = range(shape.steps)
        self.reservoirs = range(len(shape.system.reservoirs))
        self.plants = range(len(shape.system.plants))
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.given = self.given = pyo.Block()
        for name, size in given_sizes.items():
            self.given.add_component(name, pyo.Var(*map(range, size), dense=False))
        self.profit_terms: list[Expression] = []
        self.shortfall_terms: dict[str, list[Expression]] = {}

        self.count = self.variable("count", shape.steps, len(shape.bands), within=pyo.NonNegativeIntegers)
        self.weight = self.variable("weight", shape.steps, sum(map(len, shape.points)))
        self.volume = self.variable("volume", shape.steps, len(self.reservoirs), within=pyo.Reals)
        self.spill = self.variable("spill", shape.steps, len(self.reservoirs))
        self.release = self.variable("release", shape.steps, len(self.reservoirs))
        self.unmet = self.variable("unmet", shape.steps, len(self.reservoirs))

    def variable(self, name: str, *size: int, within: Any = pyo.NonNegativeReals) -> Any:
        variable = pyo.Var(*map(range, size), within=within)
        self.pyomo.add_component(name, variable)
        return variable

    def whole_steps(self, hours: float) -> int:
        return whole_steps(hours, self.hours)

    def bands(self, mode: int | None = None, **match: int | None) -> list[int]:
        """The bands of a mode with a given `fleet` or `level`, or a group's `plant`, `upper` and so on."""

        def value(index: int, name: str) -> int | None:
            band = self.shape.bands[index]
            if name == "group":
                return self.shape.fleets[band.fleet].group
            return getattr(band if name in ("fleet", "level") else self.shape.group_of(band.fleet), name)

        return [
            index
            for index, band in enumerate(self.shape.bands)
            if mode in (None, band.mode)
            and all(value(index, name) == wanted for name, wanted in match.items())
        ]

    def size(self, bands: Iterable[int]) -> int:
        """The number of units in the fleets of some bands."""
        return sum(
            len(self.shape.fleets[fleet].units) for fleet in {self.shape.bands[b].fleet for b in bands}
        )

    def units(self, step: int, bands: Iterable[int]) -> Expression:
        return sum(self.count[step, band] for band in bands)

    def power(self, step: int, bands: Iterable[int]) -> Expression:
        """(16) and (20), in MW."""
        return sum(self._along(step, band, self.shape.bands[band].curve.power_mw) for band in bands)

    def flow(self, step: int, bands: Iterable[int]) -> Expression:
        """(17) and (21), in m³/s."""
        return sum(self._along(step, band, self.shape.bands[band].curve.flow_m3s) for band in bands)

    def _along(self, step: int, band: int, values: tuple[float, ...]) -> Expression:
        """Units without a weight stand on the first breakpoint, which keeps (18) too."""
        further = zip(values[1:], self.shape.points[band], strict=True)
        return values[0] * self.count[step, band] + sum(
            (v - values[0]) * self.weight[step, p] for v, p in further
        )

    def fleet_modes(self) -> list[tuple[int, int, list[int]]]:
        """(fleet, position of the mode, bands) for every fleet and running mode."""
        return [
            (fleet, side, self.bands(mode, fleet=fleet))
            for fleet in range(len(self.shape.fleets))
            for side, mode in enumerate(RUNNING_MODES)
        ]

    def shortfall(self, kind: str, name: str, *size: int) -> Any:
        """Slack that counts towards a kind of shortfall. It is zero where everything must hold."""
        slack = self.variable(name, *size)
        if self.shape.allows_shortfall:
            self.shortfall_terms.setdefault(kind, []).extend(slack.values())
        else:
            slack.fix(0.0)
        return slack
