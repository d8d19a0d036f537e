"""Are the prices, demands, inflows and limits those of the scenario?"""

import json

import numpy as np

from simulator.results.audit.evidence import WATER_HM3, Evidence, Problems
from simulator.scenario.actuals import M3S_PER_MM_DAY_KM2
from simulator.scenario.inflows import inflow_m3s
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.series import Series
from simulator.series.randomness import Draws

NOT_STATED = "is not what the scenario states"


class _Stated:
    """The scenario's series on the run's steps; NaN for those that the file alone cannot give again."""

    def __init__(self, e: Evidence) -> None:
        self.e = e
        self.sampler = Sampler(e.scenario, e.calendar, Draws(e.scenario.seed, int(e.run.attrs["member"])), {})
        self.steps = e.calendar.steps(0, e.run.sizes["day"])
        # NumPy does not promise the same draws from one release to the next.
        self.draws_repeat = json.loads(e.run.attrs["library_versions"]).get("numpy") == np.__version__

    def values(self, key: Key, series: Series | None, default: float = 0.0) -> np.ndarray:
        if series is not None and (series.is_recorded or (series.noise and not self.draws_repeat)):
            return np.full(len(self.e["time"]), np.nan)
        if key[-1] == "inflow":
            return inflow_m3s(self.sampler, key, series)[self.steps]
        return self.sampler.values(key, series, default)[self.steps]

    def by_reservoir(self, name: str, default: float = 0.0) -> np.ndarray:
        reservoirs = self.e.scenario.reservoirs.items()
        return np.column_stack(
            [self.values(("reservoirs", label, name), getattr(r, name), default) for label, r in reservoirs]
        )

    def compare(self, name: str, stated: np.ndarray) -> Problems:
        expected = np.where(np.isnan(stated), self.e[name], stated)
        yield from self.e.differs(name, expected, 1e-9 * (1 + np.abs(expected)), NOT_STATED)


def stated_series(e: Evidence) -> Problems:
    try:
        stated = _Stated(e)
    except (KeyError, ValueError, TypeError, AttributeError):
        yield "the member or library_versions attribute is missing or damaged"
        return
    yield from _market(e, stated)
    yield from _water(e, stated)


def _market(e: Evidence, stated: _Stated) -> Problems:
    market = e.scenario.market
    defaults = {"imbalance_price": e["price"] - e.price_fall, "contract_price": e["price"]}
    for name in ("price", "imbalance_price", "contract_price", "pumping_fee"):
        series = getattr(market, name)
        has_default = series is None and name in defaults
        yield from stated.compare(
            name, defaults[name] if has_default else stated.values(("market", name), series)
        )
    if market.intraday:
        prices = stated.values(("market", "intraday", "price"), market.intraday.price)
        yield from stated.compare("intraday_price", prices)
    for name in ("up_price", "down_price"):
        series = getattr(market.reserves, name, None)
        yield from stated.compare(f"reserve_{name}", stated.values(("market", "reserves", name), series))
    demands_mw = [
        stated.values(("plants", name, "demand"), p.demand) for name, p in e.scenario.plants.items()
    ]
    yield from stated.compare("demand", np.column_stack(demands_mw))
    for name in ("max_generation", "max_pumping"):
        key, plants = f"{name}_mw", e.scenario.plants.items()
        if name in e.run:
            limits_mw = [
                stated.values(("plants", label, key), getattr(p, key), np.nan) for label, p in plants
            ]
            yield from stated.compare(name, np.column_stack(limits_mw))


def _water(e: Evidence, stated: _Stated) -> Problems:
    least_hm3, most_hm3 = e.reservoir_values("min_hm3"), e.reservoir_values("max_hm3")
    is_dry = e["volume"] <= least_hm3 + WATER_HM3
    inflow_m3s = stated.by_reservoir("inflow")
    lessened_m3s = np.clip(e["inflow"], inflow_m3s, np.maximum(inflow_m3s, 0.0))
    yield from stated.compare("inflow", np.where(is_dry, lessened_m3s, inflow_m3s))
    yield from stated.compare("required_flow", stated.by_reservoir("required_flow"))
    yield from stated.compare("min_volume", np.maximum(stated.by_reservoir("seasonal_min_hm3"), least_hm3))
    yield from stated.compare(
        "max_volume", np.minimum(stated.by_reservoir("seasonal_max_hm3", np.inf), most_hm3)
    )
    yield from stated.compare("outflow", stated.by_reservoir("outflow") - e["outflow_shortfall"])
    surfaces_km2 = np.array([r.surface_km2 or 0.0 for r in e.scenario.reservoirs.values()])
    evaporation_m3s = stated.by_reservoir("evaporation_mm_day") * surfaces_km2 * M3S_PER_MM_DAY_KM2
    yield from stated.compare(
        "evaporation", np.where(is_dry, np.minimum(evaporation_m3s, e["evaporation"]), evaporation_m3s)
    )
