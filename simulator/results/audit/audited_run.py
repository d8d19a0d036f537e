"""The run under audit, with the sums and the wording that the checks share."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3
from simulator.results.stored_run import StoredRun
from simulator.scenario.actuals import out_of_maintenance
from simulator.scenario.introspect import unit_groups
from simulator.series.calendar import market_calendar

# How far a figure may be off through the solver's rounding.
ROUNDING_HM3 = 2 * TOLERANCE_HM3
ROUNDING_MW = ROUNDING_M3S = 2e-4

BY_UNIT = ("time", "unit")
BY_PLANT = ("time", "plant")
BY_RESERVOIR = ("time", "reservoir")

Problems = Iterator[str]


class AuditedRun(StoredRun):
    def __init__(self, dataset: xr.Dataset) -> None:
        super().__init__(dataset)
        time = self.scenario.time
        self.calendar = market_calendar(time.start, time.days, time.timezone, time.step_minutes)
        self.hm3_per_m3s = HM3_PER_M3S_HOUR * self.step_hours

    @property
    def steps(self) -> slice:
        """Those of the calendar that the file holds. A partial run has fewer than its scenario."""
        return self.calendar.steps(0, self.dataset.sizes["day"])

    @property
    def day_starts(self) -> np.ndarray:
        """The first step of each day."""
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

    @property
    def surplus_mw(self) -> np.ndarray:
        """By step and plant: net output beyond what was sold."""
        return self.by_plant(self.net_mw) - self["committed_power"] - self.intraday_mw

    @property
    def in_maintenance(self) -> np.ndarray:
        """By step and unit, as the scenario plans it."""
        return ~out_of_maintenance(self.scenario, self.system, self.calendar)[self.steps]

    @property
    def can_fail(self) -> np.ndarray:
        """By unit: whether it has forced outages."""
        by_group = np.array([keys.forced_outage is not None for _, keys in unit_groups(self.scenario)])
        return by_group[list(self.system.group_index)]

    def by_plant(self, by_unit: np.ndarray) -> np.ndarray:
        is_in_plant = np.equal.outer(self["unit_plant"], self["plant"])
        return by_unit @ is_in_plant.astype(float)

    def by_reservoir(self, by_unit: np.ndarray, end: str) -> np.ndarray:
        """Summed over the units whose `upper` or `lower` each reservoir is."""
        is_at_reservoir = np.equal.outer(self[f"unit_{end}"], self["reservoir"])
        return by_unit @ is_at_reservoir.astype(float)

    def unit_values(self, attribute: str) -> np.ndarray:
        return np.array([getattr(group, attribute) for group in self.system.unit_groups])

    def reservoir_values(self, attribute: str) -> np.ndarray:
        return np.array([getattr(reservoir, attribute) for reservoir in self.system.reservoirs])

    def flag(self, is_wrong: np.ndarray, dims: tuple[str, ...], what: str) -> Problems:
        """One sentence, with the first place, if anything is wrong."""
        if is_wrong.any():
            first = np.argwhere(is_wrong)[0]
            place = ", ".join(self._label(dim, index) for dim, index in zip(dims, first, strict=True))
            yield f"{what}: first at {place} ({int(is_wrong.sum()):,} in all)"

    def compare(self, name: str, expected: np.ndarray, tolerance: float | np.ndarray, what: str) -> Problems:
        """Flag a variable where it is not as expected. `what` goes on from its name."""
        found = self[name]
        is_near = np.abs(found - expected) <= tolerance
        both_missing = np.isnan(found) & np.isnan(expected)
        dims = tuple(map(str, self.dataset[name].dims))
        yield from self.flag(~(is_near | both_missing), dims, f"{name} {what}")

    def _label(self, dim: str, index: int) -> str:
        label = self[dim][index]
        if dim == "time":
            return f"{np.datetime_as_string(label, 'm')}Z"
        if dim == "day":
            return str(np.datetime_as_string(label, "D"))
        return str(label)
