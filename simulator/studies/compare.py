"""Several strategies on the same draws, against a perfect-foresight bound."""

from collections.abc import Iterable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from simulator.results.case_summary import case_knowledge, case_warnings, daily_adjusted_profit
from simulator.results.cases import CaseArrays, Outcome
from simulator.results.comparison import ranked
from simulator.results.metadata import common_attributes, variable
from simulator.scenario.chance import has_chance
from simulator.scenario.introspect import plain
from simulator.scenario.load import load_scenario, with_settings
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.strategy import Strategy
from simulator.scenario.study import prepare
from simulator.studies.batch import Execution, batch_fingerprint, check_size, members_to_run, run_from_python
from simulator.studies.deviations import Deviations, covering_both
from simulator.studies.jobs import bound_job, storage_price_job, strategy_job
from simulator.studies.pool import Job, JobName
from simulator.studies.rules import water_value_table

BUILT_IN = {
    "daily_cycle": ("daily_cycle", 0),
    "daily_cycle_lookahead": ("daily_cycle", 1),
    "initial": ("initial", 0),
    "rule_curve": ("rule_curve", 0),
    "water_value": ("water_value", 0),
    "water_value_lookahead": ("water_value", 1),
}
"""By name: the terminal rule, and the days of look-ahead."""
BOUND_PASSED = "A strategy earned more than the bound, which is a fault in pshp. Trust neither figure."
BOUND_METHOD = "perfect foresight of the whole period, with units that may run in fractions"


def compare(
    scenario: Scenario | str | PathLike[str],
    *,
    members: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | PathLike[str] | None = None,
    resume: bool = False,
) -> xr.Dataset:
    """Run a scenario's strategies on the same draws and return the dataset that `pshp compare` would save.

    Cases run on `workers` local processes, or on the Dask cluster at `scheduler`. With `output`, the result
    is saved there, and finished cases are kept for `resume`. A failed case is a warning, and NaN.
    """
    execution = Execution(workers, scheduler, None if output is None else Path(output), resume)
    return run_from_python(Comparison(load_scenario(scenario), members), execution)


def strategies_of(scenario: Scenario) -> dict[str, Strategy]:
    """The scenario's named strategies; without any, a built-in set and its own `[strategy]`."""
    if scenario.strategies:
        return scenario.strategies
    own = scenario.strategy
    strategies = {
        name: own.model_copy(update={"terminal": terminal, "lookahead_days": lookahead_days})
        for name, (terminal, lookahead_days) in BUILT_IN.items()
        if terminal != "rule_curve" or own.rule_curve_hm3
    }
    if own not in strategies.values():
        strategies["scenario"] = own
    return strategies


class Comparison:
    """A Batch: first every strategy's runs and the storage price, then each member's bound."""

    def __init__(self, scenario: Scenario, members: int) -> None:
        time = scenario.time
        self.strategies = strategies_of(scenario)
        check_size(len(self.strategies), members, time.days, len(scenario.reservoirs))
        self.members, self.notes = members_to_run(members, has_chance(scenario))
        self.study = prepare(scenario)
        # The strategy in hand stays listed, so that keys which it inherits and does not use raise no warning.
        tables = {name: plain(strategy) for name, strategy in self.strategies.items()}
        self.scenarios = [
            with_settings(scenario, {"strategies": tables, "strategy": table}) for table in tables.values()
        ]

        sizes = {"strategy": len(self.strategies), "member": self.members}
        axes = {
            "day": pd.date_range(time.start, periods=time.days),
            "plant": list(scenario.plants),
            "reservoir": list(scenario.reservoirs),
        }
        self.cases = CaseArrays(sizes, axes, scenario.market.currency)
        self.fingerprint = batch_fingerprint(self.study, "comparison", int(self.members))
        self.job_count = 1 + self.cases.count + self.members

        self.storage_price = np.nan
        self.bounds = np.full(self.members, np.nan)
        self.deviations: dict[int, Deviations] = {}
        """By member, over its finished runs."""
        self.water_values: np.ndarray | None = None
        self.failures: list[str] = []
        """Of the jobs that are not cases."""

    def phases(self) -> Iterator[Iterable[Job]]:
        yield self._run_jobs()
        yield self._bound_jobs()

    def _run_jobs(self) -> Iterator[Job]:
        sources = self.study.sources
        yield Job(JobName("price", 0), partial(storage_price_job, self.study.scenario, sources))
        # The slowest first, so that no worker is left alone with one at the end.
        lookahead_days = [scenario.strategy.lookahead_days for scenario in self.scenarios]
        for strategy in sorted(range(len(self.scenarios)), key=lambda index: -lookahead_days[index]):
            for member in range(self.members):
                work = partial(strategy_job, self.scenarios[strategy], member, sources)
                yield Job(JobName("case", strategy * self.members + member), work)

    def _bound_jobs(self) -> Iterator[Job]:
        if np.isnan(self.storage_price):
            return
        scenario, sources = self.study.scenario, self.study.sources
        for member, deviations in sorted(self.deviations.items()):
            # A bound allows what its member's runs needed. Its name counts them, so that it is found again
            # when a resumed comparison finishes another.
            profits = self.cases.arrays["profit"][member :: self.members]
            name = JobName(f"bound of {np.count_nonzero(~np.isnan(profits))}", member)
            yield Job(name, partial(bound_job, scenario, member, sources, self.storage_price, deviations))

    def accept(self, name: JobName, outcome: Outcome) -> None:
        if name.kind == "case":
            self._accept_case(name.number, outcome)
        elif outcome.failure:
            what = "The storage price" if name.kind == "price" else f"The bound of member {name.number}"
            self.failures.append(f"{what} failed: {outcome.failure}")
        elif name.kind == "price":
            self.storage_price = float(outcome.arrays["price"])
        else:
            self.bounds[name.number] = outcome.arrays["bound"]

    def _accept_case(self, case: int, outcome: Outcome) -> None:
        self.cases.add(case, outcome)
        if outcome.failure:
            return
        member = case % self.members
        so_far = self.deviations.get(member, outcome.arrays)
        self.deviations[member] = covering_both(outcome.arrays, so_far)
        # A bound found earlier does not cover this run.
        self.bounds[member] = np.nan
        self.water_values = outcome.arrays.get("water_value", self.water_values)

    def dataset(self) -> xr.Dataset:
        scenario = self.study.scenario
        price = variable([], self.storage_price, f"{scenario.market.currency}/MWh", "value of stored energy")
        cases = self.cases.dataset(price)
        # The weeks of a constant or a profile are all alike, so resampling them would show no uncertainty.
        daily = daily_adjusted_profit(cases, self.study).values if scenario.market.price.is_recorded else None
        result = ranked(cases, self.strategies, self.bounds, daily)
        if self.water_values is not None:
            result["water_value"] = water_value_table(self.study, self.water_values)

        warnings = [*self.notes, *self.failures, *case_warnings(result)]
        rounding = 0.01 + 1e-6 * abs(result["bound"])
        if (result["adjusted_profit"] > result["bound"] + rounding).any():
            warnings.append(BOUND_PASSED)
        is_complete = bool(result["adjusted_profit"].notnull().all() and result["bound"].notnull().all())
        is_price_stated = scenario.valuation.storage_price is not None
        return result.assign_attrs(
            common_attributes(self.study, "comparison", is_complete, warnings),
            **case_knowledge(result).attributes(),
            fingerprint=self.fingerprint,
            bound_method=BOUND_METHOD,
            storage_price_method="valuation.storage_price" if is_price_stated else "the break-even price",
        )
