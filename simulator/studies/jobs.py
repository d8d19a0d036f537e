"""The work that a worker does. Each job is handed its records, so it needs no disk."""

from dataclasses import replace

import numpy as np
import xarray as xr

from simulator.hydro.basins import basins
from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.cases import Outcome, case_outcome, stored_change_mwh
from simulator.scenario.inflows import SEASONS, season_of_steps
from simulator.scenario.records import Sources
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import Study, prepare
from simulator.studies.deviations import Deviations, bound_with, deviations_of
from simulator.studies.rules import Rule, rule_for
from simulator.studies.run import run_study
from simulator.valuation.bound.foresight import break_even_price

EXTRA_SHARE_OF_INFLOW = 0.2
LEAST_EXTRA_SHARE_OF_TURBINES = 0.002


def storage_price_job(scenario: Scenario, sources: Sources) -> Outcome:
    price = scenario.valuation.storage_price
    return Outcome({"price": break_even_price(prepare(scenario, 0, sources)) if price is None else price})


def strategy_job(scenario: Scenario, member: int, sources: Sources) -> Outcome:
    study = prepare(scenario, member, sources)
    run = run_study(study)
    outcome = case_outcome(run, study)
    outcome.arrays.update(deviations_of(run, study))
    if "water_value" in run and member == 0:
        outcome.arrays["water_value"] = run["water_value"].values
    return outcome


def bound_job(
    scenario: Scenario, member: int, sources: Sources, storage_price: float, deviations: Deviations
) -> Outcome:
    return Outcome({"bound": bound_with(prepare(scenario, member, sources), storage_price, deviations)})


def sweep_job(scenario: Scenario, member: int, sources: Sources, marginal: bool) -> Outcome:
    study = prepare(scenario, member, sources)
    rule = rule_for(study)
    run = run_study(study, rule)
    outcome = case_outcome(run, study)
    if marginal:
        profit, energy_mwh = _marginal_inflow(study, rule, run)
        outcome.arrays.update(marginal_inflow_value=profit, marginal_inflow_energy=energy_mwh)
    return outcome


def _marginal_inflow(study: Study, rule: Rule, run: xr.Dataset) -> np.ndarray:
    """The profit and stored MWh that one more hm³ brings, by season and reservoir, found by running again.

    Basins share no water, so one run serves a storage in each.
    """
    system, calendar = study.system, study.calendar
    turbines_m3s = np.zeros(len(system.reservoirs))
    for group in system.groups:
        turbines_m3s[group.upper] += len(group.units) * group.max_flow_m3s(Mode.GENERATING)
    extra_m3s = np.maximum(
        EXTRA_SHARE_OF_INFLOW * study.actual.inflow_m3s[calendar.study].mean(axis=0),
        LEAST_EXTRA_SHARE_OF_TURBINES * np.where(turbines_m3s > 0, turbines_m3s, turbines_m3s.max()),
    )
    turns: dict[int, list] = {}
    for basin in basins(system):
        for turn, storage in enumerate(basin.system.storages):
            turns.setdefault(turn, []).append((basin, basin.reservoirs[storage]))
    seasons, gains = season_of_steps(calendar), np.full((2, len(SEASONS), len(system.reservoirs)), np.nan)
    for season in np.unique(seasons[calendar.study]):
        for probed in turns.values():
            added_m3s = (
                np.outer(seasons == season, np.isin(range(len(extra_m3s)), [r for _, r in probed]))
                * extra_m3s
            )
            wetter = run_study(_with_more_inflow(study, added_m3s), rule)
            profit = (wetter["profit"].values - run["profit"].values).sum(axis=0)
            stored_mwh = stored_change_mwh(wetter, study) - stored_change_mwh(run, study)
            added_hm3 = HM3_PER_M3S_HOUR * calendar.step_hours * added_m3s[calendar.study].sum(axis=0)
            for basin, r in probed:
                gains[:, season, r] = (
                    np.array([profit[basin.plants].sum(), stored_mwh[basin.reservoirs].sum()]) / added_hm3[r]
                )
    return gains


def _with_more_inflow(study: Study, added_m3s: np.ndarray) -> Study:
    added = {("inflow", name): m3s for name, m3s in zip(study.scenario.reservoirs, added_m3s.T, strict=True)}
    return replace(
        study,
        actual=replace(study.actual, inflow_m3s=study.actual.inflow_m3s + added_m3s),
        own_forecasts={key: values + added.get(key, 0.0) for key, values in study.own_forecasts.items()},
    )
