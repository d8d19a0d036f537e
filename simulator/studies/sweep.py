"""A grid of scenario keys, with Monte Carlo members at each point."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.errors import InputError
from simulator.results.case_summary import case_knowledge, case_warnings
from simulator.results.cases import Cases, Outcome, check_size, variable
from simulator.results.dataset import common_attributes
from simulator.results.sweep import dimension_of, with_grid
from simulator.scenario.chance import has_chance
from simulator.scenario.keys import parse_key
from simulator.scenario.load import load_scenario, with_settings
from simulator.scenario.records import Sources, read_sources
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import Study, prepare
from simulator.studies.batch import Execution, batch_fingerprint, members_to_run, run_from_python
from simulator.studies.grid import checked_grid, described
from simulator.studies.jobs import storage_price_job, sweep_job
from simulator.studies.pool import Job

PRICING_TABLES = ("market", "time", "valuation")
"""Grid points that agree in these share one storage price."""


def sweep(
    scenario: Scenario | str | PathLike[str],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    members: int = 1,
    marginal: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | PathLike[str] | None = None,
    resume: bool = False,
) -> xr.Dataset:
    """Run every combination of values for dotted keys, and return the dataset that `pshp sweep` would save.

    `marginal` adds the marginal value of inflow by season. The other arguments are those of `compare`.
    """
    execution = Execution(workers, scheduler, None if output is None else Path(output), resume)
    return run_from_python(Sweep(load_scenario(scenario), vary or {}, members, marginal), execution)


class Sweep:
    """A point that is not a valid scenario fails on its own; if none is valid, the input is refused."""

    def __init__(
        self, base: Scenario, vary: Mapping[str, Iterable[Any]], members: int, marginal: bool
    ) -> None:
        self.base, self.grid, self.marginal = base, checked_grid(vary), marginal
        self.shape = tuple(map(len, self.grid.values()))
        check_size(math.prod(self.shape), members)
        self.sources: Sources = {}
        self.refused: dict[int, str] = {}
        self.has_chance = False
        axes, digest = self._survey()
        self.priced_by = np.full(math.prod(self.shape), -1)
        self.study = replace(self._choose_pricing_points(), scenario=base, sources=self.sources)
        check_size(math.prod(self.shape), members, len(axes["day"]), len(axes["reservoir"]))
        members, self.notes = members_to_run(members, self.has_chance)
        self.members = members
        sizes = dict(zip(map(dimension_of, self.grid), self.shape, strict=True)) | {"member": members}
        self.cases = Cases(sizes, axes, base.market.currency)
        for point, problem in self.refused.items():
            for member in range(members):
                self.cases.add(point * members + member, Outcome(failure=problem))
        self.varied = {key: described(values) for key, values in self.grid.items()}
        self.fingerprint = batch_fingerprint(self.study, "sweep", self.varied, digest, int(members), marginal)
        self.pricing_points = np.unique(self.priced_by[self.priced_by >= 0]).tolist()
        self.job_count = len(self.pricing_points) + self.cases.count - members * len(self.refused)
        self.storage_prices = np.full(len(self.priced_by), np.nan)
        self.failures: list[str] = []

    def _scenario(self, point: int) -> Scenario:
        place = np.unravel_index(point, self.shape)
        settings = {key: values[at] for (key, values), at in zip(self.grid.items(), place, strict=True)}
        return with_settings(self.base, settings)

    def _survey(self) -> tuple[dict[str, Any], str]:
        """Read every point's files. Gives the days and names that occur, and a digest of all the points."""
        periods, digest = set(), hashlib.sha256()
        plants: dict[str, None] = {}
        reservoirs: dict[str, None] = {}
        for point in range(math.prod(self.shape)):
            try:
                scenario = self._scenario(point)
                self.sources |= read_sources(scenario, self.sources)
            except InputError as error:
                self.refused[point] = str(error).replace("--set: ", "")
                continue
            if scenario.market.currency != self.base.market.currency:
                raise InputError("--vary: a sweep has one currency. Leave market.currency as it is.")
            digest.update(scenario.as_json().encode())
            self.has_chance |= has_chance(scenario)
            periods.add((scenario.time.start, scenario.time.days))
            plants |= dict.fromkeys(scenario.plants)
            reservoirs |= dict.fromkeys(scenario.reservoirs)
        days = {day for start, count in periods for day in np.datetime64(start) + np.arange(count)}
        axes = {"day": pd.DatetimeIndex(sorted(days)), "plant": list(plants), "reservoir": list(reservoirs)}
        return axes, digest.hexdigest()

    def _choose_pricing_points(self) -> Study:
        """For each market, the valid point nearest the middle of the grid. Gives the study of one."""
        places = np.array(list(np.ndindex(self.shape)), int)
        sets_price = np.array([parse_key(key)[0] in PRICING_TABLES for key in self.grid], bool)
        chosen: dict[bytes, int] = {}
        study = None
        for point in np.argsort(
            np.abs(places - np.array(self.shape) // 2).sum(axis=1), kind="stable"
        ).tolist():
            market = places[point, sets_price].tobytes()
            if market not in chosen and point not in self.refused:
                try:
                    study, chosen[market] = prepare(self._scenario(point), 0, self.sources), point
                except InputError as error:
                    self.refused[point] = str(error).replace("--set: ", "")
            self.priced_by[point] = chosen.get(market, -1)
        if study is None:
            raise InputError(f"no case of the sweep can run. {self.refused[0]}")
        return study

    def phases(self) -> Iterator[Iterable[Job]]:
        yield self._jobs()

    def _jobs(self) -> Iterator[Job]:
        for point in self.pricing_points:
            scenario = self._scenario(point)
            yield Job(
                ("price", point), partial(storage_price_job, scenario, read_sources(scenario, self.sources))
            )
        for point in (point for point in range(len(self.priced_by)) if point not in self.refused):
            scenario = self._scenario(point)
            sources = read_sources(scenario, self.sources)
            for member in range(self.members):
                work = partial(sweep_job, scenario, member, sources, self.marginal)
                yield Job(("case", point * self.members + member), work)

    def accept(self, name: tuple[str, int], outcome: Outcome) -> None:
        kind, index = name
        if kind == "case":
            self.cases.add(index, outcome)
        elif outcome.failure:
            self.failures.append(f"The storage price failed: {outcome.failure}")
        else:
            self.storage_prices[self.priced_by == index] = outcome.arrays["price"]

    def dataset(self) -> xr.Dataset:
        dims, units = list(self.cases.sizes)[:-1], f"{self.cases.currency}/MWh"
        prices = variable(dims, self.storage_prices.reshape(self.shape), units, "value of stored energy")
        result = with_grid(self.cases.dataset(prices), self.varied)
        is_complete = bool(result["adjusted_profit"].notnull().all())
        warnings = [*self.notes, *self.failures, *case_warnings(result)]
        return result.assign_attrs(
            common_attributes(self.study, "sweep", is_complete, warnings),
            **case_knowledge(result).attributes(),
            fingerprint=self.fingerprint,
            varied=json.dumps(self.varied, ensure_ascii=False),
        )
