"""The JSON Schema and the page of keys."""

import json
import tomllib

import jsonschema
import pytest

from simulator.scenario.bundled import FOLDER, SCHEMA
from tests.support import TINY
from tools import scenario_reference


def errors(text):
    """As an editor sees TOML: with its dates as text."""
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    tables = json.loads(json.dumps(tomllib.loads(text), default=str))
    validator = jsonschema.Draft7Validator(schema, format_checker=jsonschema.FormatChecker())
    return [error.message for error in validator.iter_errors(tables)]


def test_the_schema_and_the_page_are_current():
    remedy = "run python tools/scenario_reference.py"
    assert SCHEMA.read_text(encoding="utf-8") == scenario_reference.schema_text(), remedy
    assert scenario_reference.PAGE.read_text(encoding="utf-8") == scenario_reference.page_text(), remedy
    jsonschema.Draft7Validator.check_schema(json.loads(scenario_reference.schema_text()))


def test_every_key_has_a_meaning():
    assert [line for line in scenario_reference.page_text().splitlines() if line.endswith("|  |")] == []


@pytest.mark.parametrize(
    "path",
    [*sorted(FOLDER.glob("*.toml")), TINY, TINY.parent / "results/version_1/scenario.toml"],
    ids=lambda path: path.stem,
)
def test_the_schema_accepts_whole_scenarios(path):
    assert errors(path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    "text",
    [
        'extends = "base.toml"\nreservoirs.upper.initial_hm3 = 3',
        'extends = ["a.toml", "paper_day"]\nstrategy.water_value.upper = 9000',
        'market.price = { file = ["a.csv"], column = 2024, where = { id = 7 }, missing = [-1] }',
    ],
)
def test_the_schema_accepts_partial_files_and_short_forms(text):
    assert errors(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "time.dais = 3",
        "time.days = 0",
        'market.price = "high"',
        "market.price.profile = [1, 2]",
        "reservoirs.upper.max_hm3 = -1",
        'strategy.terminal = "cycle"',
        "plants.a.units.b.levels = [{ head_m = 100 }]",
    ],
)
def test_the_schema_marks_a_mistake(text):
    assert len(errors(text)) == 1
