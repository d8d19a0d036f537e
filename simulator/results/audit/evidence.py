"""A run's arrays beside the plant that its own scenario describes."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3
from simulator.results.storage import stored_scenario
from simulator.scenario.system import build_system, initial_state
from simulator.series.calendar import market_calendar

WATER_HM3 = 2 * TOLERANCE_HM3
POWER_MW = FLOW_M3S = 2e-4
"""How far a figure may be off through the solver's rounding."""

Problems = Iterator[str]


class Evidence:
    def __init__(self, run: xr.Dataset) -> None:
        self.run = run
        self.scenario = stored_scenario(run)
        self.system = build_system(self.scenario)
        self.opening = initial_state(self.scenario, self.system)
        time = self.scenario.time
        self.calendar = market_calendar(time.start, time.days, time.timezone, time.step_minutes)
        self.hours = self.calendar.step_hours
        self.step_hm3 = HM3_PER_M3S_HOUR * self.hours

    def __getitem__(self, name: str) -> np.ndarray:
        return self.run[name].values

    @property
    def modes(self) -> np.ndarray:
        return (self["generation"] > 0).astype(int) - (self["pumping"] > 0)

    @property
    def day_starts(self) -> np.ndarray:
        return np.searchsorted(self["time_day"], self["day"])

    @property
    def price_fall(self) -> np.ndarray:
        """By step, what all plants' net day-ahead sale takes off the price."""
        sale_gw = self["committed_power"].sum(axis=1) / 1000
        return (self.scenario.market.price_impact_per_gw or 0.0) * sale_gw

    @property
    def intraday_mw(self) -> np.ndarray:
        has_intraday = self.scenario.market.intraday is not None
        return self["intraday_power"] if has_intraday else np.zeros_like(self["committed_power"])

    def by_plant(self, by_unit: np.ndarray) -> np.ndarray:
        return by_unit @ np.equal.outer(self["unit_plant"], self["plant"]).astype(float)

    def by_reservoir(self, by_unit: np.ndarray, end: str) -> np.ndarray:
        """Summed over the units whose `upper` or `lower` each reservoir is."""
        return by_unit @ np.equal.outer(self[f"unit_{end}"], self["reservoir"]).astype(float)

    def unit_values(self, attribute: str) -> np.ndarray:
        return np.array([getattr(group, attribute) for group in self.system.unit_groups])

    def reservoir_values(self, attribute: str) -> np.ndarray:
        return np.array([getattr(reservoir, attribute) for reservoir in self.system.reservoirs])

    def flag(self, wrong: np.ndarray, dims: tuple[str, ...], what: str) -> Problems:
        """One sentence, with the first place, if anything is wrong."""
        if wrong.any():
            place = [self[dim][index] for dim, index in zip(dims, np.argwhere(wrong)[0], strict=True)]
            shown = [
                f"{str(label)[:16]}Z" if dim == "time" else str(label)[:10] if dim == "day" else str(label)
                for dim, label in zip(dims, place, strict=True)
            ]
            yield f"{what}: first at {', '.join(shown)} ({int(wrong.sum()):,} in all)"

    def differs(self, name: str, expected: np.ndarray, tolerance: float | np.ndarray, what: str) -> Problems:
        found = self[name]
        agrees = (np.abs(found - expected) <= tolerance) | (np.isnan(found) & np.isnan(expected))
        yield from self.flag(~agrees, tuple(map(str, self.run[name].dims)), f"{name} {what}")
