"""Nothing is known before its time: change the data after a random moment, and no earlier decision moves.

A day-ahead price is known from its auction on, and an intraday price from the session that trades it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.market.bidding import issue_step
from simulator.market.forecasts.regression import ridge
from simulator.scenario.history import History
from simulator.scenario.study import prepare
from simulator.studies.run import run_study
from tests.support import TINY, UNIT

ZONE, DAYS, SESSION_HOURS = "Europe/Berlin", 3, 12
STARTS = ("2024-01-10", "2024-03-29", "2024-10-25")
METHODS = ("persistence", "regression", "series", "forecaster")
FEATURES = (
    "lookahead",
    "gate_closure",
    "outages",
    "demand",
    "reserves",
    "blocks",
    "impact",
    "intraday",
    "curve",
    "regressor",
    "inflow_series",
    "half_hours",
)
SEEDS, SLOW_SEEDS = (1, 10), (0, 3, 4, 6, 7, 8)
OPERATED = ("generation", "pumping", "release", "volume", "intraday_power")
BID = ("price_forecast", "inflow_forecast", "demand_forecast", "bid_price", "bid_power")


@dataclass
class Case:
    seed: int
    method: str
    features: set
    history_days: int = 20

    @classmethod
    def drawn(cls, seed):
        chance = np.random.default_rng(seed)
        features = {name for name in FEATURES if chance.random() < 0.5}
        return cls(seed, METHODS[seed % len(METHODS)], features)

    @property
    def start(self):
        return pd.Timestamp(STARTS[self.seed % len(STARTS)])

    def data(self, version):
        """Hourly series that reach well past the study's end. Each version has other values throughout."""
        first, last = (self.start + pd.Timedelta(days=days) for days in (-self.history_days, DAYS + 40))
        times = pd.date_range(first, last, freq="h", tz=ZONE)
        chance = np.random.default_rng([self.seed, version])
        swing = np.sin((np.asarray(times.hour) + 7 * version) * np.pi / 12)

        def around(mean):
            relative = 1 + 0.5 * swing + chance.uniform(-0.4, 0.4, len(times))
            return pd.Series((1 + version) * mean * relative, times)

        means = dict.fromkeys(("price", "price_forecast", "intraday", "imbalance"), 50)
        means |= {"reserve": 4, "regressor": 1000, "inflow": 10, "inflow_forecast": 10, "demand": 12}
        return pd.DataFrame({name: around(mean) for name, mean in means.items()})

    def study(self, data, settings=None):
        persistence = {"method": "persistence"}
        forecast = {
            "regression": {
                "method": "regression",
                "regressors": {"load": data.regressor} if "regressor" in self.features else {},
            },
            "series": {"method": "series", "series": data.price_forecast},
        }.get(self.method, persistence)
        common = {
            "seed": self.seed,
            "time": {"start": self.start.date(), "days": DAYS, "timezone": ZONE},
            "solver.gap": 0.5,
            "market": {"price": data.price, "forecast": forecast, "imbalance_price": data.imbalance},
            "market.imbalance_spread": 0.2,
            "reservoirs.upper.inflow": data.inflow,
            "reservoirs.upper.inflow_forecast": persistence,
        }
        blocks = {"block_hours": 4} if "blocks" in self.features else {}
        by_feature = {
            "lookahead": {"strategy.lookahead_days": 1},
            "gate_closure": {"market.gate_closure_hour": 12},
            "outages": {f"{UNIT}.forced_outage": {"mean_hours_between": 20, "mean_repair_hours": 3}},
            "demand": {"plants.plant.demand": data.demand, "plants.plant.demand_forecast": persistence},
            "reserves": {"market.reserves": {"up_price": data.reserve, "down_price": data.reserve} | blocks},
            "blocks": {"market.product_minutes": 120},
            "impact": {"market.price_impact_per_gw": 20},
            "intraday": {"market.intraday": {"price": data.intraday, "every_hours": SESSION_HOURS}},
            "curve": {"strategy.bids": "curve"},
            "inflow_series": {
                "reservoirs.upper.inflow_forecast": {"method": "series", "series": data.inflow_forecast}
            },
            "half_hours": {"time.step_minutes": 30},
            "water_values": {"strategy.terminal": "water_value"},
        }
        for feature in sorted(self.features):
            common |= by_feature.get(feature, {})
        return prepare(load_scenario(TINY, common | (settings or {})))


def mean_profile(request):
    """A user's forecaster that reads all of its history."""
    history = request.history
    return history.groupby(history.index.hour).mean()[request.times.hour]


def moved_decisions(case, settings=None):
    """The variables that differ before the moment, and whether the plant does anything else after it."""
    chance, data = np.random.default_rng([case.seed, 99]), case.data(version=0)
    study = case.study(data, settings)
    calendar, day = study.calendar, int(chance.integers(1, DAYS))
    # Half the moments are the very one at which a day is bid, and then that bid must stand too.
    last_bid, next_bid = issue_step(study, day - 1), issue_step(study, day)
    moment = next_bid if case.seed // len(METHODS) % 2 == 0 else int(chance.integers(last_bid + 1, next_bid))
    bid_days = day + (moment == next_bid)

    now = calendar.local[moment]
    times = data.index
    later_sessions = times[(times > now) & (times.hour % SESSION_HOURS == 0)]
    not_auctioned, not_issued = (pd.Timestamp(calendar.date_of(each), tz=ZONE) for each in (day, bid_days))
    changed_from = {"price": not_auctioned, "reserve": not_auctioned, "intraday": later_sessions[0]}
    changed_from |= dict.fromkeys(("price_forecast", "inflow_forecast", "regressor"), not_issued)
    other = case.data(version=1)
    changed = pd.DataFrame(
        {name: data[name].where(times < changed_from.get(name, now), other[name]) for name in data}
    )

    forecaster = mean_profile if case.method == "forecaster" else None
    first, second = (
        run_study(each, forecaster=forecaster) for each in (study, case.study(changed, settings))
    )
    operated_steps = moment - calendar.study.start
    bid_steps = calendar.steps(0, bid_days).stop - calendar.study.start
    # What a curve sells follows from the auction's price.
    sold_days = day if "curve" in case.features else bid_days
    steps_by_name = dict.fromkeys(OPERATED, operated_steps) | dict.fromkeys(BID, bid_steps)
    steps_by_name["committed_power"] = calendar.steps(0, sold_days).stop - calendar.study.start
    moved = [
        name
        for name, steps in steps_by_name.items()
        if name in first and not first[name][:steps].equals(second[name][:steps])
    ]
    return moved, not first.generation.equals(second.generation)


@pytest.mark.parametrize(
    "seed", [*SEEDS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in SLOW_SEEDS)]
)
def test_no_decision_depends_on_later_data(seed):
    assert moved_decisions(Case.drawn(seed)) == ([], True)


@pytest.mark.slow
def test_nor_with_computed_water_values():
    features = {"water_values", "lookahead", "gate_closure", "demand"}
    assert moved_decisions(Case(9, "regression", features, history_days=400)) == ([], True)


def test_the_seeds_meet_every_feature():
    assert set().union(*(Case.drawn(seed).features for seed in SEEDS + SLOW_SEEDS)) == set(FEATURES)


@pytest.mark.parametrize(
    "foresight",
    [
        {"market.forecast.method": "perfect"},
        {"market.forecast.known_days": 2},
        {"reservoirs.upper.inflow_forecast.method": "noise"},
    ],
)
def test_foresight_that_a_scenario_asks_for_is_noticed(foresight):
    moved, _ = moved_decisions(Case(0, "series", {"lookahead"}), foresight)
    assert "committed_power" in moved


@pytest.mark.parametrize(
    ("method", "owner", "name"),
    [("regression", ridge.Examples, "fit_before"), ("forecaster", History, "before")],
)
def test_a_forecaster_that_reads_one_day_too_many_is_noticed(method, owner, name, monkeypatch):
    honest = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda self, day, **more: honest(self, day + 1, **more))
    moved, _ = moved_decisions(Case(0, method, {"lookahead"}))
    assert "price_forecast" in moved
