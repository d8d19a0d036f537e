"""The pool leaves its host as it found it, and does not wait in silence."""

import os
import warnings

import pytest

from simulator.results.cases import Outcome
from simulator.studies import pool


@pytest.mark.slow
def test_a_local_cluster_leaves_the_environment_as_it_was(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "7")
    before = dict(os.environ)
    with pool.local_cluster(1):
        assert os.environ["OMP_NUM_THREADS"] == "1"
    assert dict(os.environ) == before


def test_a_scheduler_without_workers_is_reported_each_time():
    from distributed import LocalCluster

    scheduler = {"dashboard": False, "dashboard_address": f"{pool.LOOPBACK}:0"}
    with LocalCluster(
        n_workers=0, host=pool.LOOPBACK, dashboard_address=None, scheduler_kwargs=scheduler
    ) as cluster:
        for _ in range(2):
            with pool.open_pool(None, cluster.scheduler_address, 1) as run, warnings.catch_warnings():
                warnings.filterwarnings("error", message=".*has no workers")
                with pytest.raises(UserWarning, match="dask worker tcp://"):
                    next(run([pool.Job(pool.JobName("case", 0), Outcome)]))
