"""Several strategies on the same draws, against a perfect-foresight bound."""

from collections.abc import Iterable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from simulator.results.case_summary import case_knowledge, case_warnings
from simulator.results.cases import Cases, Outcome, check_size, daily_adjusted_profit, variable
from simulator.results.comparison import ranked
from simulator.results.dataset import common_attributes
from simulator.scenario.chance import has_chance
from simulator.scenario.introspect import plain
from simulator.scenario.load import load_scenario, with_settings
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.strategy import Strategy
from simulator.scenario.study import prepare
from simulator.studies.batch import Execution, batch_fingerprint, members_to_run, run_from_python
from simulator.studies.deviations import Deviations, covering_both
from simulator.studies.jobs import bound_job, storage_price_job, strategy_job
from simulator.studies.pool import Job
from simulator.studies.rules import water_value_table

BUILT_IN = {
    "daily_cycle": ("daily_cycle", 0),
    "daily_cycle_lookahead": ("daily_cycle", 1),
    "initial": ("initial", 0),
    "rule_curve": ("rule_curve", 0),
    "water_value": ("water_value", 0),
    "water_value_lookahead": ("water_value", 1),
}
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
    own = scenario.strategy
    built_in = {
        name: own.model_copy(update={"terminal": terminal, "lookahead_days": days})
        for name, (terminal, days) in BUILT_IN.items()
        if terminal != "rule_curve" or own.rule_curve_hm3
    }
    return scenario.strategies or built_in | ({} if own in built_in.values() else {"scenario": own})


class Comparison:
    def __init__(self, scenario: Scenario, members: int) -> None:
        self.strategies, time = strategies_of(scenario), scenario.time
        check_size(len(self.strategies), members, time.days, len(scenario.reservoirs))
        members, self.notes = members_to_run(members, has_chance(scenario))
        self.members = members
        self.study = prepare(scenario)
        # The strategy in hand stays listed, so that keys which it inherits and does not use raise no warning.
        listed = {"strategies": {name: plain(each) for name, each in self.strategies.items()}}
        self.scenarios = [
            with_settings(scenario, listed | {"strategy": each}) for each in listed["strategies"].values()
        ]
        axes = {
            "day": pd.date_range(time.start, periods=time.days),
            "plant": list(scenario.plants),
            "reservoir": list(scenario.reservoirs),
        }
        self.cases = Cases(
            {"strategy": len(self.strategies), "member": members}, axes, scenario.market.currency
        )
        self.fingerprint = batch_fingerprint(self.study, "comparison", int(members))
        self.job_count = 1 + self.cases.count + members
        self.storage_price, self.bounds = np.nan, np.full(members, np.nan)
        self.deviations: dict[int, Deviations] = {}
        self.water_values: np.ndarray | None = None
        self.failures: list[str] = []

    def phases(self) -> Iterator[Iterable[Job]]:
        yield self._runs()
        scenario, sources = self.study.scenario, self.study.sources
        yield (
            Job(
                self._bound_name(member),
                partial(bound_job, scenario, member, sources, self.storage_price, deviations),
            )
            for member, deviations in sorted(self.deviations.items())
            if not np.isnan(self.storage_price)
        )

    def _runs(self) -> Iterator[Job]:
        sources = self.study.sources
        yield Job(("price", 0), partial(storage_price_job, self.study.scenario, sources))
        # The slowest first, so that no worker is left alone with one at the end.
        for index, scenario in sorted(
            enumerate(self.scenarios), key=lambda each: -each[1].strategy.lookahead_days
        ):
            for member in range(self.members):
                yield Job(
                    ("case", index * self.members + member), partial(strategy_job, scenario, member, sources)
                )

    def _bound_name(self, member: int) -> tuple[str, int]:
        """A bound allows what its member's runs needed, so it is found again when another finishes."""
        finished = np.count_nonzero(~np.isnan(self.cases.arrays["profit"][member :: self.members]))
        return f"bound of {finished}", member

    def accept(self, name: tuple[str, int], outcome: Outcome) -> None:
        (kind, index), arrays = name, outcome.arrays
        if kind == "case":
            self.cases.add(index, outcome)
        if outcome.failure:
            what = "The storage price" if kind == "price" else f"The bound of member {index}"
            self.failures += [] if kind == "case" else [f"{what} failed: {outcome.failure}"]
        elif kind == "case":
            member = index % self.members
            self.deviations[member] = covering_both(arrays, self.deviations.get(member, arrays))
            self.bounds[member] = np.nan
            self.water_values = arrays.get("water_value", self.water_values)
        elif kind == "price":
            self.storage_price = float(arrays["price"])
        else:
            self.bounds[index] = arrays["bound"]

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
        if (result["adjusted_profit"] > result["bound"] + 0.01 + 1e-6 * abs(result["bound"])).any():
            warnings.append(
                "A strategy earned more than the bound, which is a fault in pshp. Trust neither figure."
            )
        is_complete = bool(result["adjusted_profit"].notnull().all() and result["bound"].notnull().all())
        is_stated = scenario.valuation.storage_price is not None
        return result.assign_attrs(
            common_attributes(self.study, "comparison", is_complete, warnings),
            **case_knowledge(result).attributes(),
            fingerprint=self.fingerprint,
            bound_method=BOUND_METHOD,
            storage_price_method="valuation.storage_price" if is_stated else "the break-even price",
        )
