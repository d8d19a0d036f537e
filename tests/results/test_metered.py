"""A run beside its meter."""

import json

import numpy as np
import pytest

from simulator import load_scenario
from simulator.errors import InputError
from simulator.results.metered import metered_summary
from simulator.scenario.study import prepare
from tests.engine.hand import hourly, market, water_at
from tests.support import TINY, profile, run_audited

DAYS = water_at(50) | market(price=profile(45, {3: 10, 18: 100})) | {"time.days": 2}
"""Each day pumps 125 MW at 03:00 and makes 100 MW at 18:00."""


def metered(**series):
    return {"plants.plant.metered": series}


def test_the_meter_changes_nothing_and_the_summary_adds_up_by_hand():
    run = run_audited(DAYS | metered(generation=profile(0, {18: 50, 19: 50}), pumping=profile(0, {3: 125})))
    assert run.drop_vars(["metered_generation", "metered_pumping", "solve_seconds"]).equals(
        run_audited(DAYS).drop_vars("solve_seconds")
    )
    summary = json.loads(json.dumps(metered_summary(run, "plant"), allow_nan=False))
    generation = summary["generation"]
    assert generation["energy_mwh"] == {"simulated": 200, "metered": 200}
    assert generation["value"] == {"simulated": 20_000, "metered": 14_500}
    assert generation["correlation"] == pytest.approx((11 / 23) ** 0.5)
    assert generation["mean_day_mw"]["metered"][17:21] == [0, 50, 50, 0]
    assert summary["pumping"]["correlation"] == pytest.approx(1)
    assert summary["net"]["value"] == {"simulated": 17_500, "metered": 12_000}
    assert summary["net"]["duration_curve_mw"]["simulated"] == [100, *[0] * 9, -125]


def test_steps_without_a_reading_are_left_out_on_both_sides():
    readings = hourly(0, {18: 80, 42: np.nan}).iloc[2:]
    run = run_audited(DAYS | metered(generation=readings))
    assert json.loads(run.attrs["warnings"]) == []
    [(name, figures)] = metered_summary(run, "plant").items()
    assert (name, figures["hours"]) == ("generation", 45)
    assert figures["energy_mwh"] == {"simulated": 100, "metered": 80}


def test_a_meter_from_another_year_is_refused():
    with pytest.raises(InputError, match=r"metered\.generation: has no reading within the study"):
        prepare(load_scenario(TINY, metered(generation=hourly(5).shift(400, "D"))))
