"""What the programme does not know keeps it out."""

import subprocess
import sys
from dataclasses import make_dataclass, replace

import numpy as np
import pytest

from simulator import Terminal, load_scenario
from simulator.planning.dynamic_programme import applies_to, scope
from simulator.planning.milp.formulation import formulate
from simulator.planning.window import Window
from simulator.scenario.study import prepare
from tests.support import TINY


def window(settings=None):
    study = prepare(load_scenario(TINY, settings))
    return Window(study.system, study.opening, study.actual[study.calendar.study][:3], Terminal())


@pytest.fixture(scope="module")
def milp():
    return formulate(window(), allows_shortfall=False)


def test_a_plain_plant_is_in_scope(milp):
    assert scope.unknown_features(milp) == []
    assert applies_to(milp)


def test_a_window_with_shortfalls_is_out_of_scope():
    assert not applies_to(formulate(window(), allows_shortfall=True))


@pytest.mark.parametrize(
    "settings",
    [
        {"plants.plant.short_circuit": True},
        {"plants.plant.ramp_mw_per_hour": 50},
        {"plants.plant.max_generation_mw": 70},
        {"market.price_impact_per_gw": 10},
        {"market.product_minutes": 60, "time.step_minutes": 30},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_features_that_the_programme_does_not_model_are_out_of_scope(settings):
    assert not applies_to(formulate(window(settings), allows_shortfall=False))


def test_a_new_parameter_is_out_of_scope_until_it_is_listed_as_a_restriction(milp, monkeypatch):
    extended = replace(milp, parameters=milp.parameters | {"novelty": np.ones(3)})
    assert not applies_to(extended)
    monkeypatch.setitem(scope.RESTRICTIONS, "parameters.novelty", "It only forbids.")
    assert applies_to(extended)


@pytest.mark.parametrize("parts", ["plants", "groups", "reservoirs"])
@pytest.mark.parametrize("is_set", [False, True])
def test_a_new_field_is_out_of_scope_where_it_is_set(milp, parts, is_set):
    system = milp.structure.system
    first, *others = getattr(system, parts)
    kind = type(first)
    extended = make_dataclass(kind.__name__, [("novelty", bool, False)], bases=(kind,), frozen=True)
    values = {name: getattr(first, name) for name in kind.__dataclass_fields__}
    system = replace(system, **{parts: (extended(**values, novelty=is_set), *others)})
    assert applies_to(replace(milp, structure=replace(milp.structure, system=system))) != is_set


@pytest.mark.slow
def test_deciding_the_scope_does_not_import_numba():
    program = (
        "import sys; from tests.planning.dynamic_programme.test_scope import *;"
        "assert applies_to(formulate(window(), False)) and 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], cwd=TINY.parents[1], check=True)
