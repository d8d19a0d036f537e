"""Real Dask processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pandas as pd
import psutil
import pytest
import xarray as xr

import simulator
from simulator import InputError, load_scenario
from simulator.studies import pool
from simulator.studies.batch import Execution, run_batch
from simulator.studies.sweep import Sweep
from tests.support import TINY

VARY = {"market.price.scale": [1, 2, 3]}
MEMBERS = 4
QUIET = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scenario(tmp_path):
    times = pd.date_range("2024-01-01", periods=48, freq="h", name="time")
    pd.Series(20 + 3 * times.hour, times, name="price").to_csv(tmp_path / "prices.csv")
    price = {"file": tmp_path / "prices.csv", "noise": 0.3}
    return load_scenario(TINY, {"time.days": 2, "market.price": price})


def assert_same(result, alone):
    xr.testing.assert_identical(result.drop_vars("solve_seconds"), alone.drop_vars("solve_seconds"))


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.slow
def test_a_worker_killed_in_mid_sweep_changes_nothing_and_none_needs_the_files(scenario, tmp_path):
    from distributed import Client

    alone = simulator.sweep(scenario, VARY, members=MEMBERS, workers=1)
    work, note = Sweep(scenario, VARY, MEMBERS, False), tmp_path / "scheduler.json"
    (tmp_path / "prices.csv").unlink()
    with ExitStack() as stack:

        def dask(*arguments):
            command = [sys.executable, "-m", "dask", *map(str, arguments), *QUIET]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", 0, "--scheduler-file", note)
        wait_for(lambda: note.exists() and note.read_text(encoding="utf-8").rstrip().endswith("\n}"))
        address = json.loads(note.read_text(encoding="utf-8"))["address"]
        options = ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        workers = [dask("worker", address, "--name", f"w{index}", *options) for index in range(2)]
        watcher = stack.enter_context(Client(address, set_as_default=False))
        watcher.wait_for_workers(2, timeout=200)
        killed_at = []

        def kill_a_busy_worker(done, total):
            busy = [worker for worker, tasks in watcher.processing().items() if tasks]
            if done >= 2 and busy and not killed_at:
                workers[int(watcher.scheduler_info()["workers"][busy[0]]["name"][1])].kill()
                killed_at.append(done / total)

        result, _ = run_batch(work, Execution(scheduler=address, on_progress=kill_a_busy_worker))
        assert killed_at[0] < 1
        wait_for(lambda: len(watcher.nthreads()) == 1)
    assert_same(result, alone)


def test_the_local_cluster_listens_on_loopback_only_and_gives_the_same_result(scenario):
    listening, me = set(), psutil.Process()

    def look(done, total):
        for process in (me, *me.children(recursive=True)) if done == 1 else ():
            listening.update(each.laddr.ip for each in process.net_connections() if each.status == "LISTEN")

    result, _ = run_batch(Sweep(scenario, VARY, MEMBERS, False), Execution(workers=2, on_progress=look))
    assert listening == {"127.0.0.1"}
    assert_same(result, simulator.sweep(scenario, VARY, members=MEMBERS, workers=1))


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr(pool, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answered"):
            simulator.sweep(TINY, scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")
