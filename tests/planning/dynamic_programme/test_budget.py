"""Counts bound the programme's effort, and the clock is a backstop that leaves out compiling."""

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core import event

from simulator.planning.dynamic_programme import budget, search, solve_by_programme
from simulator.planning.milp.formulation import formulate
from simulator.planning.solver import clock
from simulator.planning.solver.highs import Limits
from tests.planning.dynamic_programme.test_search import GAP, is_proven, random_window


@pytest.fixture(scope="module")
def milp():
    """A window that takes several rounds, with spill intervals."""
    return formulate(random_window(3084, steps=16), allows_shortfall=False)


@pytest.fixture(scope="module")
def unhurried(milp):
    finished = search.Search(milp, Limits(GAP))
    return finished, finished.run()


def ticking(monkeypatch, seconds):
    """The budget's clock moves on by some seconds at each reading. Returns its readings."""
    readings, ticks = [], itertools.count(0.0, seconds)

    def now():
        readings.append(next(ticks))
        return readings[-1]

    monkeypatch.setattr(budget, "clock", SimpleNamespace(now=now))
    return readings


def within(seconds):
    return Limits(GAP, deadline=seconds - Limits(deadline=0.0).seconds_left)


@pytest.mark.parametrize(
    ("count", "allowance"), [("MOST_ROUNDS", 2), ("TRANSITIONS_PER_STAGE", 3), ("SEGMENTS_PER_STAGE", 100)]
)
def test_each_count_stops_the_search_at_one_point_on_any_machine(
    milp, unhurried, monkeypatch, count, allowance
):
    monkeypatch.setattr(budget, count, allowance)
    ends = []
    for seconds_a_reading in (1e-6, 1.0):
        ticking(monkeypatch, seconds_a_reading)
        stopped = search.Search(milp, within(1e6))
        stopped.run()
        assert not stopped.budget.is_out_of_time
        ends.append((stopped.bound, stopped.incumbent_profit))
    finished, _ = unhurried
    assert ends[0] == ends[1]
    assert finished.bound < ends[0][0] < np.inf


@pytest.mark.parametrize("share", [0.02, 0.3, 0.9])
def test_the_clock_stops_the_search_within_a_pass_and_the_bound_holds(milp, unhurried, monkeypatch, share):
    readings = ticking(monkeypatch, 1.0)
    search.Search(milp, Limits(GAP)).run()
    seconds = share * readings[-1]
    readings = ticking(monkeypatch, 1.0)
    stopped = search.Search(milp, within(seconds))
    found = stopped.run()
    assert stopped.budget.is_out_of_time
    assert readings[-1] == pytest.approx(seconds, abs=1.5)
    assert stopped.objective_bound >= unhurried[1].objective
    assert found is None or found.timed_out


def test_running_out_of_time_at_once_proves_nothing(milp):
    assert solve_by_programme(milp, within(-1.0)) == (None, False)


def test_compiling_takes_nothing_from_the_time_limit(milp, monkeypatch):
    delay = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + delay.seconds))
    monkeypatch.setattr(clock, "_stopped_seconds", clock._stopped_seconds)
    whole_region = search.whole_region

    def after_compiling_for_a_day(problem):
        with event.trigger_event("numba:compiler_lock"), event.trigger_event("numba:compiler_lock"):
            delay.seconds += 86_400
        return whole_region(problem)

    monkeypatch.setattr(search, "whole_region", after_compiling_for_a_day)
    began = clock.now()
    found, _ = solve_by_programme(milp, within(3600))
    assert is_proven(found) and not found.timed_out
    assert 0 < clock.now() - began < 3600
