"""Natural inflow, as the `[inflow]` table changes it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from simulator import limits
from simulator.errors import InputError
from simulator.scenario.inflow_model import drawn_record
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.series import Series
from simulator.series.calendar import Calendar
from simulator.series.randomness import Draws

SEASONS = ("DJF", "MAM", "JJA", "SON")


def season_of_steps(calendar: Calendar) -> np.ndarray:
    """Positions in SEASONS."""
    return np.asarray(calendar.local.month % 12 // 3)


def inflow_m3s(sampler: Sampler, key: Key, series: Series | None) -> np.ndarray:
    """A reservoir's inflow, or the user's forecast of it."""
    changes = sampler.scenario.inflow
    if series is None or not changes.covers(key[1]):
        return sampler.values(key, series)
    try:
        values = _shifted_m3s(sampler, key, series)
    except InputError as error:
        sampler.problems.append((key, str(error)))
        return sampler.values(key, None)
    season_factors = np.array([getattr(changes.season_scale, season.lower()) for season in SEASONS])
    values = values * changes.scale * season_factors[season_of_steps(sampler.calendar)]
    if (values > limits.FLOW_M3S).any():
        sampler.problems.append((key, f"is scaled past {limits.FLOW_M3S:g} m³/s. Lower inflow.scale."))
    return values


@dataclass(frozen=True)
class _UnshiftedDraws(Draws):
    """The noise stays on its dates while the seasons move, so that shifted cases meet the same draws."""

    shift_days: int

    def stream(self, quantity: str, day: date) -> np.random.Generator:
        return super().stream(quantity, day + timedelta(days=self.shift_days))


def _shifted_m3s(sampler: Sampler, key: Key, series: Series) -> np.ndarray:
    """A flow that comes `shift_days` later is the same series, read on a calendar that much earlier."""
    changes, calendar, draws = sampler.scenario.inflow, sampler.calendar, sampler.draws
    earlier = replace(calendar, edges=calendar.edges - np.timedelta64(changes.shift_days, "D"))
    unshifted_draws = _UnshiftedDraws(draws.seed, draws.member, changes.shift_days)
    shifted = replace(sampler, calendar=earlier, draws=unshifted_draws)

    year = changes.year or series.from_year
    if series.is_recorded and changes.model:
        shifted.stand_ins = {key: drawn_record(sampler.record(key, series), earlier, draws)}
        series = series.model_copy(update={"from_year": None})
    elif series.is_recorded and year:
        # from_year counts from the first step, which a shift can move across New Year.
        crossed_years = earlier.local[earlier.study.start].year - calendar.start.year
        series = series.model_copy(update={"from_year": year + crossed_years})
    return shifted.values(key, series)
