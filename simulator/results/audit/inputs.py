"""Are the prices, demands, inflows and limits those of the scenario?"""

import json

import numpy as np

from simulator.results.audit.audited_run import (
    ROUNDING_HM3,
    AuditedRun,
    Problems,
)
from simulator.scenario.actuals import M3S_PER_MM_DAY_KM2
from simulator.scenario.inflows import inflow_m3s
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.series import Series
from simulator.series.randomness import Draws


class _StatedSeries:
    """The scenario's series on the run's steps; NaN for those that the file alone cannot give again."""

    def __init__(self, run: AuditedRun) -> None:
        self.run = run
        attributes = run.dataset.attrs
        draws = Draws(run.scenario.seed, int(attributes["member"]))
        self.sampler = Sampler(run.scenario, run.calendar, draws, {})
        # NumPy does not promise the same draws from one release to the next.
        self.draws_repeat = json.loads(attributes["library_versions"]).get("numpy") == np.__version__

    def values(self, key: Key, series: Series | None, default: float = 0.0) -> np.ndarray:
        if series is not None and (series.is_recorded or (series.noise and not self.draws_repeat)):
            return np.full(len(self.run["time"]), np.nan)
        if key[-1] == "inflow":
            return inflow_m3s(self.sampler, key, series)[self.run.steps]
        return self.sampler.values(key, series, default)[self.run.steps]

    def by_reservoir(self, key: str, default: float = 0.0) -> np.ndarray:
        return self._columns("reservoirs", key, default)

    def by_plant(self, key: str, default: float = 0.0) -> np.ndarray:
        return self._columns("plants", key, default)

    def _columns(self, table: str, key: str, default: float) -> np.ndarray:
        owners = getattr(self.run.scenario, table)
        columns = [
            self.values((table, name, key), getattr(owner, key), default) for name, owner in owners.items()
        ]
        return np.column_stack(columns)

    def compare(self, name: str, stated: np.ndarray) -> Problems:
        """Where nothing is stated, any value passes."""
        expected = np.where(np.isnan(stated), self.run[name], stated)
        tolerance = 1e-9 * (1 + np.abs(expected))
        yield from self.run.compare(name, expected, tolerance, "is not what the scenario states")


def stated_series(run: AuditedRun) -> Problems:
    try:
        stated = _StatedSeries(run)
    except (KeyError, ValueError, TypeError, AttributeError):
        yield "the member or library_versions attribute is missing or damaged"
        return
    yield from _market(run, stated)
    yield from _plants(run, stated)
    yield from _water(run, stated)


def _market(run: AuditedRun, stated: _StatedSeries) -> Problems:
    market = run.scenario.market
    defaults = {"imbalance_price": run["price"] - run.price_fall, "contract_price": run["price"]}
    for name in ("price", "imbalance_price", "contract_price", "pumping_fee"):
        series = getattr(market, name)
        if series is None and name in defaults:
            yield from stated.compare(name, defaults[name])
        else:
            yield from stated.compare(name, stated.values(("market", name), series))
    if market.intraday:
        prices = stated.values(("market", "intraday", "price"), market.intraday.price)
        yield from stated.compare("intraday_price", prices)
    for name in ("up_price", "down_price"):
        prices = stated.values(("market", "reserves", name), getattr(market.reserves, name, None))
        yield from stated.compare(f"reserve_{name}", prices)


def _plants(run: AuditedRun, stated: _StatedSeries) -> Problems:
    yield from stated.compare("demand", stated.by_plant("demand"))
    for name in ("max_generation", "max_pumping"):
        if name in run:
            yield from stated.compare(name, stated.by_plant(f"{name}_mw", np.nan))


def _water(run: AuditedRun, stated: _StatedSeries) -> Problems:
    """A dry lake may lose less than is stated, by negative inflow or by evaporation."""
    least_hm3 = run.reservoir_values("min_hm3")
    most_hm3 = run.reservoir_values("max_hm3")
    is_dry = run["volume"] <= least_hm3 + ROUNDING_HM3

    stated_inflow_m3s = stated.by_reservoir("inflow")
    dry_inflow_m3s = np.clip(run["inflow"], stated_inflow_m3s, np.maximum(stated_inflow_m3s, 0.0))
    yield from stated.compare("inflow", np.where(is_dry, dry_inflow_m3s, stated_inflow_m3s))
    yield from stated.compare("required_flow", stated.by_reservoir("required_flow"))

    floor_hm3 = np.maximum(stated.by_reservoir("seasonal_min_hm3"), least_hm3)
    ceiling_hm3 = np.minimum(stated.by_reservoir("seasonal_max_hm3", np.inf), most_hm3)
    yield from stated.compare("min_volume", floor_hm3)
    yield from stated.compare("max_volume", ceiling_hm3)
    yield from stated.compare("outflow", stated.by_reservoir("outflow") - run["outflow_shortfall"])

    surfaces_km2 = np.array([reservoir.surface_km2 or 0.0 for reservoir in run.scenario.reservoirs.values()])
    evaporation_m3s = stated.by_reservoir("evaporation_mm_day") * surfaces_km2 * M3S_PER_MM_DAY_KM2
    dry_evaporation_m3s = np.minimum(evaporation_m3s, run["evaporation"])
    yield from stated.compare("evaporation", np.where(is_dry, dry_evaporation_m3s, evaporation_m3s))
