"""A periodic autoregressive model of monthly flow, on the normal scores of each calendar month.

Lags of up to a year give dry months the runs that make a dry year. Scores map back through the record's own
distribution, whose low end a lognormal one misses.
"""

import calendar as gregorian
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from simulator.errors import InputError
from simulator.scenario.totals import midnights_s, totals
from simulator.series.calendar import Calendar
from simulator.series.randomness import Draws
from simulator.series.record import Record

MONTHS = 12
LEAST_YEARS = 5
"""Also the years of record that each lag needs."""
LEAST_COVERAGE = 0.8
BURN_IN_MONTHS = 120


@dataclass(frozen=True, eq=False)
class MonthlyModel:
    """Twelve rows each, January first."""

    sorted_flows: list[np.ndarray]
    coefficients: np.ndarray
    """On the scores of the months before, the earliest first."""
    shock_deviations: np.ndarray

    def flow(self, month: int, score: float) -> float:
        """Each recorded flow stands in the middle of its share, so the draws keep the record's mean."""
        flows = self.sorted_flows[month]
        shares = (np.arange(len(flows)) + 0.5) / len(flows)
        return float(np.interp(NormalDist().cdf(score), shares, flows))


@lru_cache(maxsize=16)
def fit(record: Record, timezone: str) -> MonthlyModel:
    flows = _flows_by_year_and_month(record, timezone)
    years = flows.count()
    if years.min() < LEAST_YEARS:
        raise InputError(
            f"{record.source}: inflow.model needs every month in {LEAST_YEARS} years or more, but "
            f"{gregorian.month_name[years.idxmin()]} is in {years.min()}. Give a longer record."
        )
    lags = min(years.min() // LEAST_YEARS, MONTHS)
    # With zeros on both sides, least squares is the Yule-Walker fit, which is stable and keeps unit variance.
    padded_scores = np.r_[np.zeros(lags), _normal_scores(flows).ravel(), np.zeros(MONTHS)]
    windows = sliding_window_view(padded_scores, lags + 1)
    coefficients, shock_deviations = np.zeros((MONTHS, lags)), np.zeros(MONTHS)
    for month in range(MONTHS):
        before, now = windows[month::MONTHS, :-1], windows[month::MONTHS, -1]
        coefficients[month] = np.linalg.lstsq(before, now, rcond=None)[0]
        explained_variance = np.square(before @ coefficients[month]).sum() / len(flows)
        shock_deviations[month] = np.sqrt(max(1 - explained_variance, 0))
    sorted_flows = [np.sort(column.dropna().to_numpy()) for _, column in flows.items()]
    return MonthlyModel(sorted_flows, coefficients, shock_deviations)


def drawn_record(record: Record, calendar: Calendar, draws: Draws) -> Record:
    """Monthly flows over a calendar. All records meet the same shocks, so rivers are wet or dry together."""
    model = fit(record, calendar.timezone)
    first = pd.Period(calendar.local[0].date(), "M")
    last = pd.Period(calendar.local[-1].date(), "M")
    lags = model.coefficients.shape[1]
    scores = [0.0] * lags
    flows = []
    for period in pd.period_range(first - BURN_IN_MONTHS, last):
        month = period.month - 1
        expected_score = model.coefficients[month] @ scores[-lags:]
        shock = draws.stream("inflow model", period.start_time.date()).standard_normal()
        scores.append(expected_score + model.shock_deviations[month] * shock)
        flows.append(model.flow(month, scores[-1]))
    edges = _month_edges_s(first, last, calendar.timezone).astype("datetime64[s]")
    return replace(record, starts=edges[:-1], ends=edges[1:], values=np.array(flows[BURN_IN_MONTHS:]))


def _month_edges_s(first: pd.Period, last: pd.Period, timezone: str) -> np.ndarray:
    return midnights_s(pd.period_range(first, last + 1).to_timestamp().to_numpy(), timezone)


def _flows_by_year_and_month(record: Record, timezone: str) -> pd.DataFrame:
    """Monthly means. NaN for a month that the record hardly covers."""
    first_year, last_year = pd.Period(record.starts[0], "Y"), pd.Period(record.ends[-1], "Y")
    edges_s = _month_edges_s(first_year.asfreq("M", "start"), last_year.asfreq("M", "end"), timezone)
    covered_s, total = totals(record, edges_s)
    covered_s[covered_s < LEAST_COVERAGE * np.diff(edges_s)] = np.nan
    return pd.DataFrame((total / covered_s).reshape(-1, MONTHS), columns=range(1, MONTHS + 1))


def _normal_scores(flows: pd.DataFrame) -> np.ndarray:
    """Each month's have a mean of 0 and a mean square of 1. A missing flow scores 0."""
    # Summing leaves equal flows a rounding error apart, which must not rank them.
    ranks = flows.astype("float32").rank()
    shares = (ranks - 0.5) / flows.count()
    scores = shares.map(NormalDist().inv_cdf, na_action="ignore").to_numpy()
    centred = np.nan_to_num(scores - np.nanmean(scores, axis=0))
    deviations = centred.std(axis=0)
    return centred / np.where(deviations > 0, deviations, 1.0)
