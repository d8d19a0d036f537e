"""What the real plants did, on the calendar's steps. Nothing that decides anything reads it."""

from dataclasses import replace

import numpy as np

from simulator.errors import InputError
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.series import Series
from simulator.series.resample import on_grid


def metered_power_mw(sampler: Sampler) -> dict[str, np.ndarray]:
    """For "generation" and "pumping" if any plant meters it: by step and plant, NaN without a reading."""
    plants = sampler.scenario.plants
    shape = (len(sampler.calendar.edges) - 1, len(plants))
    metered_mw: dict[str, np.ndarray] = {}
    for index, (name, plant) in enumerate(plants.items()):
        for quantity, series in plant.metered or ():
            if series is not None:
                by_plant = metered_mw.setdefault(quantity, np.full(shape, np.nan))
                by_plant[:, index] = _readings(sampler, ("plants", name, "metered", quantity), series)
    return metered_mw


def _readings(sampler: Sampler, key: Key, series: Series) -> np.ndarray:
    """Unlike any other series it may have gaps, unless it asks for them to be filled."""
    if not series.is_recorded or series.fill:
        return sampler.values(key, series)
    calendar = sampler.calendar
    # Sample it with its gaps filled, so that it gets the usual checks, and then open the gaps again.
    gapless = series.model_copy(update={"fill": "zero", "max_fill_hours": np.inf})
    values = replace(sampler, warnings=[]).values(key, gapless)
    try:
        record = sampler.record(key, series)
    except InputError:
        return values  # Its problem has been noted.
    none_required = slice(calendar.study.start, calendar.study.start)
    with_gaps, _ = on_grid(record, series, calendar.edges, none_required, calendar.timezone)
    is_unread = np.isnan(with_gaps)
    if is_unread[calendar.study].all():
        sampler.problems.append((key, "has no reading within the study; check its dates, or set from_year"))
    return np.where(is_unread, np.nan, values)
