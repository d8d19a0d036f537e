"""An error in a user's forecaster or terminal rule reaches them as it was raised."""

import traceback

import pytest

import simulator
from simulator.planning.terminal import Terminal
from tests.support import TINY


class NoDataError(Exception):
    def __init__(self, source, *, retry):
        super().__init__(f"{source} is down")
        self.retry = retry


@pytest.mark.parametrize("gate", [None, 12])
@pytest.mark.parametrize(("argument", "first_answer"), [("forecaster", None), ("terminal", Terminal())])
def test_the_user_s_own_exception_comes_out_with_its_traceback(argument, first_answer, gate):
    error = NoDataError("the feed", retry=True)

    def users_function(asked):
        time = asked.times[-1] if argument == "forecaster" else asked.time
        if time.day == (2 if argument == "forecaster" else 3):
            raise error
        return first_answer

    scenario = simulator.load_scenario(TINY, {"time.days": 2, "market.gate_closure_hour": gate})
    with pytest.raises(NoDataError) as caught:
        simulator.simulate(scenario, **{argument: users_function})
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "users_function"
