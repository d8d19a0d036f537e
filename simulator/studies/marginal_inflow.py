"""What one more hm³ of inflow brings in each season, found by running the study again with more."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np
import xarray as xr

from simulator.hydro.basins import Basin, basins
from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.results.cases import stored_change_mwh
from simulator.scenario.inflows import SEASONS, season_of_steps
from simulator.scenario.study import Study
from simulator.studies.rules import PreparedRule
from simulator.studies.run import run_study

EXTRA_SHARE_OF_INFLOW = 0.2
LEAST_EXTRA_SHARE_OF_TURBINES = 0.002
"""Of their greatest flow, for a lake with little inflow or none."""


def marginal_inflow(study: Study, rule: PreparedRule, run: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The profit, and the MWh left in store, for each hm³ more than `run` had. By season and reservoir."""
    calendar = study.calendar
    shape = (len(SEASONS), len(study.system.reservoirs))
    profit_per_hm3 = np.full(shape, np.nan)
    mwh_per_hm3 = np.full(shape, np.nan)
    extra_m3s = _extra_inflow_m3s(study)
    season_of_step = season_of_steps(calendar)

    for season in np.unique(season_of_step[calendar.study]):
        for basin_of_storage in _storages_by_run(study.system):
            is_wetted = np.isin(range(len(extra_m3s)), list(basin_of_storage))
            added_m3s = np.outer(season_of_step == season, is_wetted) * extra_m3s
            added_hm3 = HM3_PER_M3S_HOUR * calendar.step_hours * added_m3s[calendar.study].sum(axis=0)

            wetter = run_study(_with_more_inflow(study, added_m3s), rule)
            more_profit = (wetter["profit"].values - run["profit"].values).sum(axis=0)
            more_mwh = stored_change_mwh(wetter, study) - stored_change_mwh(run, study)
            for storage, basin in basin_of_storage.items():
                profit_per_hm3[season, storage] = more_profit[basin.plants].sum() / added_hm3[storage]
                mwh_per_hm3[season, storage] = more_mwh[basin.reservoirs].sum() / added_hm3[storage]
    return profit_per_hm3, mwh_per_hm3


def _extra_inflow_m3s(study: Study) -> np.ndarray:
    """By reservoir. One without turbines is measured by the largest plant's."""
    turbines_m3s = np.zeros(len(study.system.reservoirs))
    for group in study.system.groups:
        turbines_m3s[group.upper] += group.full_flow_m3s(Mode.GENERATING)
    turbines_m3s = np.where(turbines_m3s > 0, turbines_m3s, turbines_m3s.max())
    mean_inflow_m3s = study.actual.inflow_m3s[study.calendar.study].mean(axis=0)
    return np.maximum(EXTRA_SHARE_OF_INFLOW * mean_inflow_m3s, LEAST_EXTRA_SHARE_OF_TURBINES * turbines_m3s)


def _storages_by_run(system: System) -> list[dict[int, Basin]]:
    """Basins share no water, so one run serves a storage in each."""
    by_basin = [
        [(basin.reservoirs[storage], basin) for storage in basin.system.storages] for basin in basins(system)
    ]
    return [dict(filter(None, together)) for together in zip_longest(*by_basin)]


def _with_more_inflow(study: Study, added_m3s: np.ndarray) -> Study:
    """A user's own forecast of inflow gets it too."""
    names = study.scenario.reservoirs
    added_by_key = {("inflow", name): m3s for name, m3s in zip(names, added_m3s.T, strict=True)}
    forecasts = {key: values + added_by_key.get(key, 0.0) for key, values in study.own_forecasts.items()}
    actual = replace(study.actual, inflow_m3s=study.actual.inflow_m3s + added_m3s)
    return replace(study, actual=actual, own_forecasts=forecasts)
