import numpy as np
import pytest

from simulator.planning.dynamic_programme.piecewise.rounding import partial_hull
from simulator.planning.dynamic_programme.piecewise.segments import INTERCEPT, LEFT, RIGHT, SLOPE


def values(f, xs):
    holds = (f[:, [LEFT]] <= xs) & (xs <= f[:, [RIGHT]])
    return np.where(holds, f[:, [INTERCEPT]] + f[:, [SLOPE]] * xs, -np.inf).max(axis=0)


STAIRS = np.array([[k, k + 1, k, 0] for k in range(10)], float)


def test_stairs_become_one_chord_over_their_edges():
    assert partial_hull(STAIRS, 100.0).tolist() == [[0, 9, 0, 1], [9, 10, 9, 0]]


def test_a_step_higher_than_the_depth_stays():
    assert partial_hull(STAIRS, 0.9).tolist() == STAIRS.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_a_function_rises_by_at_most_the_depth_and_keeps_its_holes(seed):
    rng = np.random.default_rng(seed)
    edges = np.cumsum(rng.choice([1e-9, 1e-5, 0.1, 1], 61) * rng.uniform(1, 2, 61))
    slopes, depth = rng.normal(0, 1, 60), rng.uniform(0.5, 3)
    f = np.column_stack([edges[:-1], edges[1:], rng.normal(0, 0.5, 60) - slopes * edges[:-1], slopes])
    f = f[rng.random(60) < 0.9]
    xs = (edges[:-1] + np.diff(edges) * np.array([[0.1], [0.5], [0.9]])).ravel()
    smooth = partial_hull(f, depth)
    before, after = values(f, xs), values(smooth, xs)
    assert len(smooth) < len(f)
    assert (after >= before - 1e-9).all()
    assert (after <= before + depth + 1e-9).all()
