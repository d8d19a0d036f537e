"""The terminal rule that gives each window its computed water values.

It keeps no state: a window's values follow from the prices before it and its own forecast. So a resumed run
gets the same ones.
"""

from datetime import timedelta

import numpy as np

from simulator.planning.terminal import Terminal, TerminalRule, WaterValue, WindowEnd
from simulator.scenario.history import price_history
from simulator.scenario.study import Study
from simulator.valuation.water_values.price_level import PriceLevel, daily_means, day_of_year
from simulator.valuation.water_values.samples import WEEKS
from simulator.valuation.water_values.value_function import ValueFunction


def water_value_rule(study: Study, values: ValueFunction, price_level: PriceLevel | None) -> TerminalRule:
    """Reservoirs without a value keep their daily cycle."""
    names, calendar = list(study.scenario.reservoirs), study.calendar

    def rule(window: WindowEnd) -> Terminal:
        last_day = ((window.time - timedelta(hours=12)).date() - calendar.start).days
        week = min(int(day_of_year(last_day)) // 7, WEEKS - 1)
        factor = _price_factor(study, price_level, last_day, window) if price_level else 1.0
        opening_hm3 = {**window.opening_hm3, **window.other_hm3}
        volumes_hm3 = [opening_hm3[name] for name in names]
        targeted = study.scenario.strategy.end_target_hm3 if last_day == calendar.days - 1 else {}
        value = {}
        for index in values.per_hm3:
            # Were the water below still paid for, a lake with an end target would be drained into it.
            if names[index] in window.other_hm3 and names[values.partners[index]] in targeted:
                continue
            curve = values.curve(index, week, volumes_hm3)
            value[names[index]] = WaterValue(
                curve.volume_hm3, [factor * each for each in curve.value_per_hm3]
            )
        return Terminal({name: hm3 for name, hm3 in window.opening_hm3.items() if name not in value}, value)

    return rule


def _price_factor(study: Study, price_level: PriceLevel, last_day: int, window: WindowEnd) -> float:
    """From the actual prices before the window, and the forecast in place of those within it."""
    history = price_history(study)
    end_step = history.calendar.steps(last_day).stop
    actual_steps = end_step - len(window.price_forecast)
    known_prices = np.r_[history.values[:actual_steps], window.price_forecast]
    return price_level.factor(daily_means(known_prices, history.calendar, last_day + 1))
