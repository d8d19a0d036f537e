"""What is refused, what is warned of, and how it is said."""

import math

import pytest

from simulator import InputError, limits, load_scenario, simulate
from simulator.scenario.study import prepare
from tests.support import TINY, UNIT

LEVEL = f"{UNIT}.levels.0"
PLATE = {"head_range_m": [100, 120], "rated_mw": 50}
PHYSICS = {"discharge_m3s": [10, 50], "efficiency": [0.8, 0.9], "pump_mw": 50}
LAKE = {"min_hm3": 0, "max_hm3": 1, "initial_hm3": 1}


def level(head_m, band):
    curves = {"power_mw": [40], "discharge_m3s": [45], "pump_mw": 125, "pump_m3s": 80}
    return {"head_m": head_m, "volume_difference_hm3": band, **curves}


def group(**keys):
    return {"upper": "upper", "lower": "lower", "nameplate": PLATE} | keys


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (f"{LEVEL}.power_mw", [100, 40], "strictly rising"),
        (f"{LEVEL}.discharge_m3s", [40, 40], "strictly rising"),
        (f"{LEVEL}.discharge_m3s", [40], "has 1 values but power_mw has 2"),
        (f"{LEVEL}.pump_m3s", None, "goes with pump_mw"),
        (f"{LEVEL}.head_m", math.nan, "finite"),
        (f"{LEVEL}.pump_mw", -125, "greater than"),
        (f"{UNIT}.levels", [level(100, [-99, 0]), level(110, [1, 99])], "a gap between levels"),
        (f"{UNIT}.levels", [level(100, [-99, 2]), level(110, [1, 99])], "an overlap"),
        (f"{UNIT}.levels", [level(110, [0, 99]), level(100, [-99, 0])], "lowest level first"),
        (f"{UNIT}.count", 0, "greater than"),
        (f"{UNIT}.count", True, "whole number"),
        (f"{UNIT}.lower", "upper", "cycle"),
        (f"{UNIT}.lower", "Lower", "did you mean lower?"),
        (f"{UNIT}.discharge_to", "lower", "river tailwater"),
        (f"{UNIT}.maintenance", [{"start": "2024-01-01", "hours": 1, "units": [2]}], "more units than"),
        (f"{UNIT}.maintenance", [{"start": 20240101, "hours": 1}], "give a date"),
        (f"{UNIT}.maintenance", [{"start": "2024", "hours": 1}], "give a date"),
        (f"{UNIT}.nameplate", PLATE | {"turbine_efficiency": 90}, "0.9 for 90%"),
        (f"{UNIT}.nameplate", PLATE | {"head_range_m": [120, 100]}, "least head first"),
        (f"{UNIT}.physics", PHYSICS, "needs a level_table"),
        (UNIT, group(rough_zones_mw=[[0, 500]]), "cannot generate"),
        (UNIT, group(nameplate={"head_range_m": [0.1, 0.1], "rated_mw": 90_000}), "in MW, m and m³/s"),
        ("reservoirs.upper.initial_hm3", 37, "outside the limits"),
        ("reservoirs.upper.max_hm3", 0, "above min_hm3"),
        ("reservoirs.upper.max_hm3", "36 hm3", "without quotes or a unit"),
        ("reservoirs.upper.max_hm3", 36e6, "less than"),
        ("reservoirs.lower.spill_to", "upper", "cycle"),
        ("reservoirs.upper.outflow", -1, "minimum = 0"),
        ("reservoirs.upper.inflow", -999, "marks a missing value"),
        ("reservoirs.upper.inflow", {"value": 1, "unit": "MW"}, "use one of m3/s"),
        ("reservoirs.upper.evaporation_mm_day", 3, "needs surface_km2"),
        ("market.price", math.inf, "finite"),
        ("market.price", 2e9, "check unit and scale"),
        ("market.price", [1, 2], "{ profile = [...] }"),
        ("market.price", {"profile": [1] * 23}, "at least 24"),
        ("market.price", {"value": 1, "monthly": [1] * 12}, "exactly one"),
        ("market.price", {"value": 1, "column": "a"}, "no effect without file"),
        ("market.price", {"value": 1, "unit": "EUR/MWh"}, "Set market.currency"),
        ("market.price", {"file": 3}, "path in quotes"),
        ("market.forecast", {"error": 0.2}, 'method = "noise"'),
        ("strategy.end_target_hm3.upper", 40, "outside the limits"),
        ("strategies.a", {"terminal": "rule_curve", "rule_curve_hm3": {"upper": 40}}, "above max_hm3"),
        ("time.timezone", "Madrid", "IANA"),
        ("time.step_minutes", 20, "60, 30 or 15"),
        ("time.days", limits.DAYS + 1, f"{limits.DAYS}"),
        (f"{UNIT}.count", limits.UNITS_PER_GROUP + 1, f"{limits.UNITS_PER_GROUP}"),
        (f"{LEVEL}.power_mw", list(range(1, limits.BREAKPOINTS + 2)), f"at most {limits.BREAKPOINTS}"),
    ],
)
def test_an_impossible_datum_is_refused_at_its_key(refusal, key, value, words):
    message = refusal({key: value})
    assert key in message and words in message


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("reservoirs.upper.inital_hm3", "did you mean initial_hm3?"),
        ("reservoirs.upper.max", "did you mean max_hm3?"),
        ("market.price.colum", "did you mean column?"),
        ("stratgy", "did you mean strategy?"),
        ("time.seed", "above the file's first [table]"),
        ("lookahead_days", "belongs in [strategy]"),
        (f"{LEVEL}.start_cost", f"belongs in [{UNIT}]"),
        ("reservoirs.uper.inflow", "did you mean reservoirs.upper?"),
        ("plants.plant.units.units.count", f"did you mean {UNIT}?"),
    ],
)
def test_a_misspelt_or_misplaced_key_gets_a_suggestion(refusal, key, words):
    assert words in refusal({key: 1})


def test_problems_of_every_stage_come_at_once_each_with_its_file(write, refusal):
    write("base.toml", 'extends = "$TINY"\nsolver.gapp = 1\nmarket.price.file = "absent.csv"')
    path = write(
        "a.toml", 'extends = "base.toml"\nreservoirs.lower.spill_to = "sea"\nstrategy.terminal = "rule_curve"'
    )
    settings = {
        f"{UNIT}.levels": [level(100, [-99, 0]) | {"head": 1}, level(110, [1, 99])],
        "plants.plant.units.b": group(rough_zones_mw=[[0, 500]]),
        "plants.plant.units.c": group(nameplate=PLATE | {"min_mw": 60, "rated_head_m": 10}),
    }
    heading, *lines = refusal(settings, path).split("\n  ")
    found = {
        (source.replace("\\", "/").rpartition("/")[2], key)
        for source, key, _ in (line.split(": ", 2) for line in lines)
    }
    assert heading == "9 problems:"
    assert found == {
        ("base.toml", "solver.gapp"),
        ("base.toml", "market.price"),
        ("a.toml", "reservoirs.lower.spill_to"),
        ("a.toml", "strategy"),
        ("--set", f"{LEVEL}.head"),
        ("--set", f"{UNIT}.levels.1.volume_difference_hm3"),
        ("--set", "plants.plant.units.b"),
        ("--set", "plants.plant.units.c.nameplate.min_mw"),
        ("--set", "plants.plant.units.c.nameplate.rated_head_m"),
    }


def test_problems_in_the_data_come_at_once(write, refusal):
    short = write("short.csv", "time,mw\n2024-01-01 00:00,1\n2024-01-01 01:00,1\n")
    message = refusal(
        {
            "reservoirs.upper.inflow.file": "absent.csv",
            "plants.plant.demand.file": short,
            "reservoirs.lower.outflow": -1,
            "reservoirs.lower.seasonal_min_hm3": 80,
        }
    )
    assert message.startswith("4 problems:")
    assert all(words in message for words in ("no such file", "no values from", "is -1", "above the ceiling"))
    assert "no values from" in refusal({"plants.plant.demand.file": short, "solver.gapp": 1})


def test_a_series_is_blamed_on_whoever_changed_it(refusal):
    assert refusal({"market.price.file": "absent.csv"}).startswith("--set: market.price:")
    assert refusal({"market.price.scale": 1e9}).startswith(f"{TINY} with --set: market.price:")


def test_a_fault_in_the_common_strategy_is_listed_once(refusal):
    message = refusal({"strategy.lookahead_days": -1, "strategies.a": {}, "strategies.b": {}})
    assert message.startswith("--set: strategy.lookahead_days:")


def test_what_model_copy_lets_in_is_refused_by_simulate():
    scenario = load_scenario(TINY)
    upper = scenario.reservoirs["upper"].model_copy(update={"initial_hm3": 99, "inflw": 1})
    changed = scenario.model_copy(update={"reservoirs": scenario.reservoirs | {"upper": upper}})
    with pytest.raises(InputError, match=r"(?s)changed in Python.*initial_hm3: 99 is outside.*mean inflow"):
        simulate(changed)
    del scenario.reservoirs["lower"]
    with pytest.raises(InputError, match='no reservoir "lower"'):
        simulate(scenario)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({f"{LEVEL}.discharge_m3s": [40, 80]}, "turbine efficiency of up to 110.9%"),
        ({f"{LEVEL}.pump_m3s": 120}, "pump efficiency of up to 108.2%"),
        ({f"{LEVEL}.pump_m3s": 150}, "round trip of up to 120.0%"),
        ({"strategy.rule_curve_hm3.upper": 3}, "has no effect unless"),
    ],
)
def test_a_doubtful_scenario_runs_with_a_warning(settings, words):
    assert prepare(load_scenario(TINY)).warnings == ()
    with pytest.warns(UserWarning, match=words):
        simulate(load_scenario(TINY, settings))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({f"plants.plant.units.u{n}": group(count=100) for n in range(10)}, "1,001 units are over"),
        ({f"reservoirs.r{n}": LAKE for n in range(limits.RESERVOIRS)}, f"at most {limits.RESERVOIRS}"),
        ({"time.days": limits.DAYS, f"{UNIT}.count": 100}, "split the study"),
        (
            {
                "time.step_minutes": 15,
                "strategy.lookahead_days": 31,
                UNIT: group(nameplate=PLATE | {"levels": 100}),
            },
            "less look-ahead",
        ),
    ],
)
def test_a_study_too_large_is_refused(refusal, settings, words):
    assert words in refusal(settings)


def test_a_cycle_of_extends_is_shown(write, refusal):
    write("b.toml", 'extends = "a.toml"')
    assert "a.toml -> " in refusal(scenario=write("a.toml", 'extends = "b.toml"'))


def test_extends_may_be_as_deep_as_its_limit_and_no_deeper(write, refusal):
    chain = [write("0.toml", TINY.read_text(encoding="utf-8"))]
    chain += [write(f"{n + 1}.toml", f'extends = "{n}.toml"') for n in range(limits.EXTENDS_DEPTH + 1)]
    assert load_scenario(chain[-2]).time.days == 1
    assert "over the limit" in refusal(scenario=chain[-1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#" * (limits.SCENARIO_BYTES + 1), "MB limit"),
        ("a." * 100_000 + "a = 1", "nested"),
        ("a." * 30 + "a = 1", "nested"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("a = " + "[" * 400 + "]" * 400, "unknown key"),
        ("seed = " + "9" * 5000, "not valid TOML"),
        ("".join(f"key{n} = 1\n" for n in range(300)), "The first 50 problems"),
    ],
    ids=range(7),
)
def test_an_outsize_file_is_refused(write, refusal, text, words):
    assert words in refusal(scenario=write("a.toml", text))
