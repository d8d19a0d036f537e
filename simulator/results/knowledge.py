"""What the operator knew. A profit means little without it, so it is saved with each and shown beside it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import xarray as xr

from simulator.results.storage import stored_scenario
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.schema.root import Scenario

SEPARATOR = "; "
UPPER_ESTIMATE = (
    "Profit on actual prices is an upper estimate; "
    "for a realistic one, use --set market.forecast.method=regression."
)
IN_SAMPLE = (
    "Profit with in-sample water values is flattered, since they were trained on the data being judged; "
    "add earlier data to avoid that."
)


@dataclass(frozen=True)
class Knowledge:
    """Its fields are named as in result files and JSON."""

    operator_knew: str
    """Short phrases, parted by SEPARATOR. Empty where a file does not record it."""
    upper_estimate: bool
    """Whether the prices were known in advance."""
    water_values_in_sample: bool

    @property
    def caveats(self) -> list[str]:
        """Each reason why the profit is flattered."""
        applies = {UPPER_ESTIMATE: self.upper_estimate, IN_SAMPLE: self.water_values_in_sample}
        return [caveat for caveat in applies if applies[caveat]]

    def summary(self) -> dict[str, Any]:
        return asdict(self) | {"caveats": self.caveats}

    def attributes(self) -> dict[str, Any]:
        """NetCDF has no booleans."""
        return {name: int(item) if isinstance(item, bool) else item for name, item in asdict(self).items()}


def knowledge_in(run: xr.Dataset, scenario: Scenario, by_forecaster: Collection[str]) -> Knowledge:
    """Of a run just made. `by_forecaster` holds the quantities that a user's function forecast."""
    is_in_sample = bool(run.attrs.get("water_values_in_sample", 0))
    return _knowledge(run, scenario, by_forecaster, is_in_sample)


def stored_knowledge(run: xr.Dataset) -> Knowledge:
    if "operator_knew" not in run.attrs:
        return _unrecorded_knowledge(run)
    return Knowledge(
        operator_knew=str(run.attrs["operator_knew"]),
        upper_estimate=bool(run.attrs.get("upper_estimate")),
        water_values_in_sample=bool(run.attrs.get("water_values_in_sample")),
    )


def _unrecorded_knowledge(run: xr.Dataset) -> Knowledge:
    """In runs of format version 1, a plan saw its whole window of a series, and training the whole record."""
    scenario = stored_scenario(run)
    window_days = 1 + scenario.strategy.lookahead_days
    forecast = scenario.market.forecast.model_copy(update={"known_days": window_days})
    market = scenario.market.model_copy(update={"forecast": forecast})
    # Only a user's function can have made a perfect forecast wrong.
    had_forecaster = forecast.method == "perfect" and not _is_exact(run)
    by_forecaster = ["price"] if had_forecaster else []
    is_in_sample = scenario.strategy.computes_water_values and market.price.is_recorded
    return _knowledge(run, scenario.model_copy(update={"market": market}), by_forecaster, is_in_sample)


def common_and_own(descriptions: Sequence[str]) -> tuple[str, list[str]]:
    """The phrases that all have, and the rest of each. An empty description is left out of the reckoning."""
    phrases = [description.split(SEPARATOR) if description else [] for description in descriptions]
    recorded = [own for own in phrases if own] or [[]]
    common = [phrase for phrase in recorded[0] if all(phrase in own for own in recorded)]
    rests = [SEPARATOR.join(phrase for phrase in own if phrase not in common) for own in phrases]
    return SEPARATOR.join(common), rests


def _is_exact(run: xr.Dataset) -> bool:
    return bool(np.allclose(run["price_forecast"].values, run["price"].values))


def _knowledge(
    run: xr.Dataset, scenario: Scenario, by_forecaster: Collection[str], is_in_sample: bool
) -> Knowledge:
    market, strategy = scenario.market, scenario.strategy
    prices, is_perfect = _prices_known(run, scenario, by_forecaster)
    phrases = [prices, *_other_quantities(scenario, by_forecaster)]

    # Perfect and noisy forecasts treat reserve prices as they do the price, so its phrase covers both.
    is_covered = market.forecast.method in ("perfect", "noise") and "price" not in by_forecaster
    if market.reserves and strategy.trades_in("reserves") and not is_covered:
        phrases.append(_how_known("reserve prices", market.forecast, has_series=False))
    if market.intraday and strategy.trades_in("intraday"):
        phrases.append(f"actual intraday prices for {market.intraday.every_hours:g} h")
    if "water_value" in run:
        phrases.append(f"{'in-sample' if is_in_sample else 'out-of-sample'} water values")
    return Knowledge(SEPARATOR.join(dict.fromkeys(phrases)), is_perfect, is_in_sample)


def _prices_known(run: xr.Dataset, scenario: Scenario, by_forecaster: Collection[str]) -> tuple[str, bool]:
    """A phrase, and whether they were the actual ones. A user's own forecast may be so in disguise."""
    forecast = scenario.market.forecast
    window_days = 1 + scenario.strategy.lookahead_days
    if "price" in by_forecaster:
        is_exact = _is_exact(run)
        return f"{'actual prices' if is_exact else 'prices'} from your forecaster", is_exact
    if forecast.method == "series":
        is_exact = _is_exact(run)
        seen = _days(min(forecast.known_days, window_days))
        return f"{'actual prices' if is_exact else 'your price forecast'} for {seen}", is_exact
    if forecast.method == "persistence":
        return f"past prices, repeated after {_days(forecast.lag_days)}", False
    if forecast.method == "regression":
        return f"{' and '.join(['past prices', *forecast.regressors])}, by regression", False
    if forecast.method == "noise" and forecast.error:
        return f"actual prices for {_days(window_days)} with {100 * forecast.error:g}% noise", False
    return f"actual prices for {_days(window_days)}", True


def _other_quantities(scenario: Scenario, by_forecaster: Collection[str]) -> Iterator[str]:
    forecasts: list[tuple[str, Forecast]] = []
    forecasts += [("inflow", lake.inflow_forecast) for lake in scenario.reservoirs.values() if lake.inflow]
    forecasts += [("demand", plant.demand_forecast) for plant in scenario.plants.values() if plant.demand]
    for quantity, forecast in forecasts:
        if quantity in by_forecaster:
            yield f"{quantity} from your forecaster"
        else:
            yield _how_known(quantity, forecast, has_series=True)


def _how_known(quantity: str, forecast: Forecast, has_series: bool) -> str:
    if forecast.method == "perfect":
        return f"actual {quantity}"
    if forecast.method == "noise":
        return f"actual {quantity} with {100 * forecast.error:g}% noise"
    return f"your {quantity} forecast" if has_series and forecast.method == "series" else f"past {quantity}"


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count} days"
