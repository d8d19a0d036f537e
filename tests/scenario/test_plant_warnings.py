"""What `check` and `run` say of a plant that is valid, but cannot do what its owner expects."""

import json

import pytest

from simulator import load_scenario
from simulator.scenario.describe import describe_study
from simulator.scenario.study import prepare
from tests.engine.hand import lower, plant, unit, upper
from tests.support import TINY, UNIT, run_audited

SMALL = upper(initial_hm3=0, max_hm3=0.2)
"""An hour moves 0.36 hm³ by the pump, and 0.144 hm³ or more by the turbine."""


def warnings(settings):
    return prepare(load_scenario(TINY, settings)).warnings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (SMALL, ["never pump", "0.36 hm³, and upper holds only 0.2", "step_minutes = 30"]),
        (lower(initial_hm3=0, max_hm3=0.1), ["never pump", "lower holds", "step_minutes = 15"]),
        (SMALL | upper(max_hm3=0.01) | unit(kind="generate_only"), ["never generate", "Even"]),
        (SMALL | unit(kind="generate_only", min_up_hours=2), ["never generate", "min_up_hours", "1.4 h"]),
        (upper(initial_hm3=0) | lower(initial_hm3=0) | unit(kind="pump_only"), ["never pump", "initial_hm3"]),
        (plant(ramp_mw_per_hour=100), ["never pump", "ramp_mw_per_hour to 125"]),
        (plant(max_pumping_mw=124), ["never pump", "max_pumping_mw"]),
        (plant(max_generation_mw=39), ["never generate", "max_generation_mw"]),
        (unit(maintenance=[{"start": "2023-12-01", "hours": 1000}]), ["never run", "maintenance"]),
        (upper(required_flow=9.5), ["no gate", "40 m³/s", "release = { max_m3s = 10 }"]),
        (upper(required_flow=9, release={"max_m3s": 5}), ["too small", "release = { max_m3s = 9 }"]),
        (lower(required_flow=9), ["only an overflow", "release"]),
    ],
)
def test_each_cause_is_named_with_its_remedy(settings, words):
    (warning,) = warnings(settings)
    assert [word for word in words if word not in warning] == []


@pytest.mark.parametrize(
    "settings",
    [
        SMALL | {"time.step_minutes": 30},
        SMALL | upper(outflow=50),
        SMALL | plant(short_circuit=True) | unit(count=2),
        SMALL | upper(max_hm3=0.01, inflow=40) | unit(kind="generate_only"),
        plant(max_pumping_mw=100, short_circuit=True) | unit(count=2),
        upper(required_flow=9, release={"max_m3s": 9}),
    ],
)
def test_a_unit_that_can_run_is_not_named(settings):
    assert warnings(settings) == ()


@pytest.mark.parametrize(("levels", "warns"), [(1, True), (None, False)])
def test_stated_levels_far_from_the_true_head_are_reported(levels, warns):
    """The one level is at 100 m, and the full lake at 120 m."""
    plate = {"head_range_m": [80, 120], "rated_mw": 50} | ({"levels": levels} if levels else {})
    day = {
        f"{UNIT}.nameplate": plate,
        "strategy.water_value": {"upper": 0},
        "strategy.terminal": "water_value",
    }
    run = run_audited(day | upper(initial_hm3=36) | lower(initial_hm3=0) | {"solver.gap": 0.01})
    assert any("Leave out levels" in text for text in json.loads(run.attrs["warnings"])) == warns


def described(settings):
    return "\n".join(describe_study(prepare(load_scenario(TINY, settings))))


def test_check_gives_the_figures_of_a_brochure():
    """36 hm³ are 100 hours at 100 m³/s."""
    assert (
        "plant: 10,000 MWh, round trip 80.0%\n    generates for 50 h at 200 MW\n    pumps for 50 h at 250"
        in described(unit(count=2))
    )
    assert "cycle only 50%" in described(lower(initial_hm3=0))
    assert "round trip" not in described(unit(kind="generate_only"))


def test_check_says_when_the_opening_volume_sets_every_midnight_s():
    for terminal in ("daily_cycle", "initial"):
        text = described(upper(initial_hm3=36) | {"strategy.terminal": terminal})
        assert "upper at every midnight: 36 hm³, 100% full" in text and "lookahead_days = 1" in text
    assert "initial_hm3" not in described({"strategy.lookahead_days": 1})
    assert "initial_hm3" not in described(
        {"strategy.terminal": "rule_curve", "strategy.rule_curve_hm3.upper": 9}
    )
