"""The terminal rule that gives each window its computed water values.

It keeps no state: a window's values follow from the prices before it and its own forecast. So a resumed run
gets the same ones.
"""

from bisect import bisect_right
from collections.abc import Callable
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd

from simulator.planning.terminal import Terminal, TerminalRule, WaterValue, WindowEnd
from simulator.scenario.history import price_history
from simulator.scenario.study import Study
from simulator.valuation.water_values.price_level import (
    RECENT_HALF_LIFE_DAYS,
    PriceLevel,
    daily_means,
    day_of_year,
)
from simulator.valuation.water_values.samples import WEEKS
from simulator.valuation.water_values.value_function import ValueFunction

Curves = dict[int, WaterValue]
"""By reservoir."""


def water_value_rule(study: Study, values: ValueFunction, price_level: PriceLevel | None) -> TerminalRule:
    """Reservoirs without a value keep their daily cycle."""
    names, calendar = list(study.scenario.reservoirs), study.calendar

    def rule(window: WindowEnd) -> Terminal:
        last_date = (window.time - timedelta(hours=12)).date()
        last_day = (last_date - calendar.start).days
        opening_hm3 = {**window.opening_hm3, **window.other_hm3}
        volumes_hm3 = [opening_hm3[name] for name in names]
        curves = values.curves(_sample_day(last_day), volumes_hm3)
        if price_level is not None:
            factor = partial(price_level.factor, _known_daily_means(study, last_day, window))
            curves = _at_price_level(curves, values, volumes_hm3, factor)

        if last_day == calendar.days - 1:
            # Were the water below still paid for, a lake with an end target would be drained into it.
            for upper in values.uppers:
                if upper in values.partners and names[upper] in study.scenario.strategy.end_target_hm3:
                    del curves[values.partners[upper]]

        value = {names[index]: curve for index, curve in curves.items()}
        cycled_hm3 = {name: hm3 for name, hm3 in window.opening_hm3.items() if name not in value}
        return Terminal(cycled_hm3, value)

    return rule


def _sample_day(day: int) -> int:
    """The sample years' day with the same weekday, in the same week of the year."""
    week = min(int(day_of_year(day)) // 7, WEEKS - 1)
    return 7 * week + day % 7


def _known_daily_means(study: Study, last_day: int, window: WindowEnd) -> pd.Series:
    """Of the actual prices before the window, and the forecast in place of those within it."""
    history = price_history(study)
    end_step = history.calendar.steps(last_day).stop
    actual_steps = end_step - len(window.price_forecast)
    known_prices = np.r_[history.values[:actual_steps], window.price_forecast]
    return daily_means(known_prices, history.calendar, last_day + 1)


def _at_price_level(
    curves: Curves, values: ValueFunction, volumes_hm3: list[float], factor: Callable[[float], float]
) -> Curves:
    """All values follow recent prices. In a dip, a lake that can wait for its end adds a premium.

    Water sold before a rise is gone, while water kept through a dip can still be sold after it. Both lakes of
    a pair get the same premium, so that the daily cycle between them goes on at recent prices.
    """
    recent_factor = factor(RECENT_HALF_LIFE_DAYS)

    def present_value(index: int | None) -> float:
        if index is None:
            return 0.0
        curve = curves[index]
        segment = bisect_right(curve.volume_hm3[1:], volumes_hm3[index])
        return curve.value_per_hm3[segment]

    def premium(index: int | None) -> float:
        """On the lake's own fall, and on top of the premium that its water will have further down."""
        if index is None:
            return 0.0
        if index not in values.uppers:
            return premium(values.partners[index])
        upper = values.uppers[index]
        dip = max(factor(upper.refill_days) - recent_factor, 0.0)
        own_value = present_value(index) - present_value(upper.next_below)
        return dip * own_value + premium(upper.next_below)

    repriced = {}
    for index, curve in curves.items():
        per_hm3 = recent_factor * np.array(curve.value_per_hm3) + premium(index)
        repriced[index] = WaterValue(curve.volume_hm3, per_hm3.tolist())
    return repriced
