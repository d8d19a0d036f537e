import pytest

from simulator import load_scenario
from simulator.scenario.study import prepare
from simulator.studies.run import run_to_file
from tests.support import TINY

SWINGS = {"market.price": {"profile": [20] * 12 + [80] * 12, "noise": 0.2}, "time.days": 3}


@pytest.fixture
def output(tmp_path):
    return tmp_path / "result.nc"


@pytest.fixture
def run(output):
    """Run to `output`, with Ctrl-C after the day `stop_after`. `run.solved` lists the days it worked on."""

    def run(settings=None, *, scenario=None, stop_after=None, resume=False, strict=False, each_day=None):
        def on_progress(done, _):
            run.solved.append(done)
            if each_day:
                each_day()
            if done == stop_after:
                raise KeyboardInterrupt

        run.solved = []
        loaded = (
            load_scenario(scenario, settings) if scenario else load_scenario(TINY, SWINGS | (settings or {}))
        )
        return run_to_file(prepare(loaded), output, strict, resume, on_progress)

    return run
