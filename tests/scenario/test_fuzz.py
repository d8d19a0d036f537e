"""Any scenario gives a study or an InputError, never another exception."""

import json
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simulator import InputError, load_scenario
from simulator.scenario.describe import describe_files, describe_study
from simulator.scenario.introspect import model_at
from simulator.scenario.keys import dotted, parse_settings
from simulator.scenario.load import from_tables
from simulator.scenario.study import prepare

RICH = Path(__file__).parent.parent / "results" / "version_1" / "scenario.toml"
fuzz = settings(
    max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


def keys_of(value, key=()):
    """The keys that are set, and all others that their tables know."""
    model = model_at(key)
    yield from ((*key, name) for name in (model.model_fields if model else ()))
    items = (
        value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    )
    for name, item in items:
        yield (*key, name)
        yield from keys_of(item, (*key, name))


KEYS = sorted({dotted(key) for key in keys_of(load_scenario(RICH).origins.written)})
ATOMS = st.sampled_from(
    [
        *(
            None,
            True,
            0,
            1,
            2,
            -1,
            24,
            0.5,
            1e-3,
            1e-300,
            1e6,
            1e15,
            1e308,
            10**400,
            float("nan"),
            float("inf"),
        ),
        *(
            "",
            "upper",
            "lower",
            "noise",
            "series",
            "rule_curve",
            "cfs",
            "linear",
            "\0",
            "é",
            "*",
            ".",
            "9999-12-31",
        ),
        *(
            date(2024, 2, 29),
            date.min,
            datetime.max,
            time(3),
            "2024-01-01T00:00+23:59",
            "Australia/Lord_Howe",
        ),
    ]
)
NAMES = st.sampled_from(sorted({key.rpartition(".")[2] for key in KEYS}))
VALUES = ATOMS | st.recursive(
    ATOMS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3), max_leaves=4
)


def try_to_prepare(path, changes=None):
    with suppress(InputError):
        study = prepare(load_scenario(path, changes))
        assert [*describe_files(study), *describe_study(study)]
        return study


def check_stored_form(study):
    if study:
        stored = study.scenario.as_json()
        assert from_tables(json.loads(stored)).as_json() == stored


@fuzz
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=2))
def test_any_value_at_any_key(changes):
    check_stored_form(try_to_prepare(RICH, changes))


@fuzz
@given(
    key=st.sampled_from(KEYS) | st.text(max_size=8), text=st.text('0123456789.,-e[]{}="\\ an:', max_size=12)
)
def test_any_setting_on_the_command_line(key, text):
    with suppress(InputError):
        check_stored_form(try_to_prepare(RICH, parse_settings([f"{key}={text}"])))


@fuzz
@given(place=st.floats(0, 1), length=st.integers(0, 40), patch=st.binary(max_size=4))
def test_any_damage_to_the_file(tmp_path, place, length, patch):
    raw = RICH.read_bytes().replace(b'file = "', f'file = "{RICH.parent.as_posix()}/'.encode())
    start = int(place * len(raw))
    path = tmp_path / "damaged.toml"
    path.write_bytes(raw[:start] + patch + raw[start + length :])
    check_stored_form(try_to_prepare(path))
