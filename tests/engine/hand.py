"""Helpers for cases on tiny.toml.

Its unit makes 40 to 100 MW from as many m³/s, and pumps 100 m³/s with 125 MW.
An hour at full load, or of pumping, moves 0.36 hm³.
"""

import numpy as np
import pandas as pd

from tests.support import UNIT

HOUR_HM3 = 0.36


def unit(**keys):
    return {f"{UNIT}.{key}": value for key, value in keys.items()}


def plant(**keys):
    return {f"plants.plant.{key}": value for key, value in keys.items()}


def upper(**keys):
    return {f"reservoirs.upper.{key}": value for key, value in keys.items()}


def lower(**keys):
    return {f"reservoirs.lower.{key}": value for key, value in keys.items()}


def market(**keys):
    return {f"market.{key}": value for key, value in keys.items()}


def water_at(per_mwh):
    """No terminal volume; stored water is worth this much for each MWh that it can make."""
    return {"strategy.terminal": "water_value", "strategy.water_value": {"upper": per_mwh / 0.0036}}


def hourly(base, by_hour=None, days=2, before=0):
    """A series of whole days. Hours count from the start of 2024, and `before` adds days of history."""
    hours = range(-24 * before, 24 * days)
    values = [float((by_hour or {}).get(hour, base)) for hour in hours]
    return pd.Series(values, pd.Timestamp("2024-01-01", tz="UTC") + pd.to_timedelta(hours, "h"))


def during(hours, value):
    return dict.fromkeys(hours, value)


def steps(values):
    """The values that are not zero, summed over units or plants, by step."""
    totals = np.round(values.values.reshape(len(values), -1).sum(axis=1), 4)
    return {step: float(total) for step, total in enumerate(totals) if total}


def net(run):
    return steps(run.generation - run.pumping)


def profit(run):
    return round(float(run.profit.sum()), 2)


def items(run):
    totals = run.profit_item.sum(["day", "plant"]).round(2).to_series()
    return totals[totals != 0].to_dict()


def at(run, name, reservoir="upper"):
    return run[name].sel(reservoir=reservoir)


def told(series):
    return {"method": "series", "series": series}


VARIABLE_SPEED = {f"{UNIT}.levels.0.pump_mw": [75, 125], f"{UNIT}.levels.0.pump_m3s": [60, 100]}
