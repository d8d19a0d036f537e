"""The work that a worker does. Each job is handed its records, so it needs no disk."""

from simulator.results.cases import Outcome, case_outcome
from simulator.scenario.records import Sources
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import prepare
from simulator.studies.deviations import Deviations, bound_with, deviations_of
from simulator.studies.marginal_inflow import marginal_inflow
from simulator.studies.rules import rule_for
from simulator.studies.run import run_study
from simulator.valuation.storage_price import break_even_price


def storage_price_job(scenario: Scenario, sources: Sources) -> Outcome:
    price = scenario.valuation.storage_price
    if price is None:
        price = break_even_price(prepare(scenario, 0, sources))
    return Outcome({"price": price})


def strategy_job(scenario: Scenario, member: int, sources: Sources) -> Outcome:
    study = prepare(scenario, member, sources)
    run = run_study(study)
    outcome = case_outcome(run, study)
    outcome.arrays.update(deviations_of(run, study))
    # All members share one training, so one of them brings it.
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
        profit, energy_mwh = marginal_inflow(study, rule, run)
        outcome.arrays.update(marginal_inflow_value=profit, marginal_inflow_energy=energy_mwh)
    return outcome
