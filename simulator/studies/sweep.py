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
from simulator.results.cases import CaseArrays, Outcome
from simulator.results.metadata import common_attributes, variable
from simulator.results.sweep import dimension_of, with_grid
from simulator.scenario.chance import has_chance
from simulator.scenario.keys import parse_key
from simulator.scenario.load import load_scenario, with_settings
from simulator.scenario.records import Sources, read_sources
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import Study, prepare
from simulator.studies.batch import Execution, batch_fingerprint, check_size, members_to_run, run_from_python
from simulator.studies.grid import as_json_values, checked_grid
from simulator.studies.jobs import storage_price_job, sweep_job
from simulator.studies.pool import Job, JobName

PRICING_TABLES = ("market", "time", "valuation")
"""Grid points that agree in these share one storage price."""
UNPRICED = -1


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
    """A Batch. Its points, the grid's combinations of values, are numbered with the last key innermost.

    A point that is not a valid scenario fails on its own; if none is valid, the input is refused.
    """

    def __init__(
        self, base: Scenario, vary: Mapping[str, Iterable[Any]], members: int, marginal: bool
    ) -> None:
        self.base = base
        self.marginal = marginal
        self.grid = checked_grid(vary)
        self.shape = tuple(len(values) for values in self.grid.values())
        self.points = math.prod(self.shape)
        # Once before any file is read, and again when the days and reservoirs are known.
        check_size(self.points, members)

        self.sources: Sources = {}
        self.refused: dict[int, str] = {}
        """Why, for each point that is not a valid scenario."""
        self.has_chance = False
        axes, digest = self._read_points()
        self.priced_by = np.full(self.points, UNPRICED)
        """For each point, the one whose storage price it takes."""
        self.study = replace(self._choose_pricing_points(), scenario=base, sources=self.sources)
        self.pricing_points = sorted(set(self.priced_by.tolist()) - {UNPRICED})
        check_size(self.points, members, len(axes["day"]), len(axes["reservoir"]))

        self.members, self.notes = members_to_run(members, self.has_chance)
        sizes = {dimension_of(key): len(values) for key, values in self.grid.items()}
        self.cases = CaseArrays(sizes | {"member": self.members}, axes, base.market.currency)
        for point, problem in self.refused.items():
            for member in range(self.members):
                self.cases.add(point * self.members + member, Outcome(failure=problem))

        self.varied = {key: as_json_values(values) for key, values in self.grid.items()}
        facts = ("sweep", self.varied, digest, int(self.members), marginal)
        self.fingerprint = batch_fingerprint(self.study, *facts)
        self.job_count = len(self.pricing_points) + self.members * (self.points - len(self.refused))
        self.storage_prices = np.full(self.points, np.nan)
        self.failures: list[str] = []
        """Of the jobs that are not cases."""

    def _scenario(self, point: int) -> Scenario:
        place = np.unravel_index(point, self.shape)
        settings = {key: self.grid[key][index] for key, index in zip(self.grid, place, strict=True)}
        return with_settings(self.base, settings)

    def _refuse(self, point: int, error: InputError) -> None:
        self.refused[point] = str(error).replace("--set: ", "")

    def _read_points(self) -> tuple[dict[str, Any], str]:
        """Read every point's files. Gives the days and names that occur, and a digest of all the points."""
        digest = hashlib.sha256()
        periods = set()
        plants: dict[str, None] = {}
        reservoirs: dict[str, None] = {}
        for point in range(self.points):
            try:
                scenario = self._scenario(point)
                self.sources |= read_sources(scenario, self.sources)
            except InputError as error:
                self._refuse(point, error)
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
        steps_from_middle = np.abs(places - np.array(self.shape) // 2).sum(axis=1)
        key_sets_price = np.array([parse_key(key)[0] in PRICING_TABLES for key in self.grid], bool)
        point_of_market: dict[tuple[int, ...], int] = {}
        study = None
        for point in np.argsort(steps_from_middle, kind="stable").tolist():
            market = tuple(places[point, key_sets_price])
            if market not in point_of_market and point not in self.refused:
                try:
                    study = prepare(self._scenario(point), 0, self.sources)
                    point_of_market[market] = point
                except InputError as error:
                    self._refuse(point, error)
            self.priced_by[point] = point_of_market.get(market, UNPRICED)
        if study is None:
            raise InputError(f"no case of the sweep can run. {self.refused[0]}")
        return study

    def phases(self) -> Iterator[Iterable[Job]]:
        yield self._jobs()

    def _jobs(self) -> Iterator[Job]:
        """Each carries only the files that its own scenario reads."""
        for point in self.pricing_points:
            scenario = self._scenario(point)
            sources = read_sources(scenario, self.sources)
            yield Job(JobName("price", point), partial(storage_price_job, scenario, sources))
        for point in range(self.points):
            if point in self.refused:
                continue
            scenario = self._scenario(point)
            sources = read_sources(scenario, self.sources)
            for member in range(self.members):
                work = partial(sweep_job, scenario, member, sources, self.marginal)
                yield Job(JobName("case", point * self.members + member), work)

    def accept(self, name: JobName, outcome: Outcome) -> None:
        if name.kind == "case":
            self.cases.add(name.number, outcome)
        elif outcome.failure:
            self.failures.append(f"The storage price failed: {outcome.failure}")
        else:
            self.storage_prices[self.priced_by == name.number] = outcome.arrays["price"]

    def dataset(self) -> xr.Dataset:
        dims = [dimension_of(key) for key in self.grid]
        units = f"{self.cases.currency}/MWh"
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
