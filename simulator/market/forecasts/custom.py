"""A forecaster that the user wrote in Python."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from simulator import limits
from simulator.errors import InputError

_RANGES = {
    "price": (-limits.MONEY, limits.MONEY),
    "demand": (0, 10 * limits.POWER_MW),
    "inflow": (-limits.FLOW_M3S, limits.FLOW_M3S),
}


@dataclass(frozen=True, eq=False)
class ForecastRequest:
    """What a forecaster is asked. Values are in currency/MWh, MW or m³/s, and times are local."""

    quantity: str
    """"price", "demand" or "inflow"."""
    name: str
    """The plant of a demand or the reservoir of an inflow; empty for the price."""
    times: pd.DatetimeIndex
    """The start of each step to forecast."""
    history: pd.Series
    """The actual values known when the plan is made. It may be empty on the first day.

    Prices go back as far as their record; demand and inflow begin nine days before the study.
    """


class Forecaster(Protocol):
    def __call__(self, request: ForecastRequest, /) -> ArrayLike | None:
        """One value for each of `request.times`, or None to use the scenario's method."""


def ask(forecaster: Forecaster, request: ForecastRequest) -> np.ndarray | None:
    """Its answer, checked, since the solver would call a plan on nonsense optimal."""
    answer = forecaster(request)
    if answer is None:
        return None
    try:
        forecast = np.array(answer, float)
    except (TypeError, ValueError):
        forecast = np.empty(0)
    steps = len(request.times)
    least, most = _RANGES[request.quantity]
    is_in_range = ((least <= forecast) & (forecast <= most)).all()
    if forecast.shape != (steps,) or not is_in_range:
        subject = f"{request.name} {request.quantity}".strip()
        raise InputError(
            f"the forecaster's {subject} for {request.times[0]:%Y-%m-%d} is unusable. "
            f"Return {steps} numbers from {least:g} to {most:g}, one for each of request.times."
        )
    return forecast


@dataclass
class WatchedForecaster:
    """Notes which quantities a forecaster answers for, so that the result can say so."""

    forecaster: Forecaster
    answered: set[str] = field(default_factory=set)

    def __call__(self, request: ForecastRequest, /) -> ArrayLike | None:
        answer = self.forecaster(request)
        if answer is not None:
            self.answered.add(request.quantity)
        return answer
