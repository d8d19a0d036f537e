"""The numbers of docs/background/dynamic-programme.md, read from the page, against the code."""

import re

import pytest

from simulator.planning.dynamic_programme import solve_by_programme
from simulator.planning.solver.highs import Limits
from tools.dynamic_programme_example import PAGE, THRESHOLD, solve_example

TEXT = PAGE.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def example():
    return solve_example()


def table(first_header):
    _, _, *rows = TEXT[TEXT.index(f"| {first_header} |") :].split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in row.strip("|").split("|")] for row in rows]


def numbers(cell):
    return [float(number.replace("−", "-").replace(",", "")) for number in re.findall(r"−?\d[\d,]*", cell)]


def best_at(function, volume):
    ends = [(left, at_left) for left, _, at_left, _ in function]
    ends += [(right, at_right) for _, right, _, at_right in function]
    return max((value for end, value in ends if end == volume), default=None)


def test_the_value_functions_are_the_programmes(example):
    stated = [
        [int(hour), *numbers(volumes), numbers(values)[0], numbers(values)[-1]]
        for hour, volumes, values, _ in table("After hour")
    ]
    computed = [
        [hour, *segment]
        for hour in (3, 2, 1)
        for segment in example.values[hour - 1].tolist()
        if segment[0] < segment[1]
    ]
    assert stated == computed


def test_the_forward_pass_keeps_the_states_that_the_page_says(example):
    assert f"here {THRESHOLD:,}:" in TEXT
    kept_volumes = set()
    for action, *cells, is_kept in table("Hour 1"):
        volume, profit, value, total = (numbers(cell)[0] for cell in cells)
        assert profit == 60 * (-125 if action == "pump" else 0.8 * (100 - volume))
        assert value == best_at(example.values[0], volume)
        assert total == profit + value
        assert best_at(example.profits[0], volume) == (profit if is_kept == "yes" else None)
        if is_kept == "yes":
            kept_volumes.add(volume)
    assert set(example.profits[0][:, :2].ravel()) == kept_volumes


def test_the_bound_and_the_path_are_the_optimum_of_the_milp(example):
    milp = example.milp
    found, _ = solve_by_programme(milp, Limits())
    optimum = milp.solve(milp.problem, Limits()).objective
    assert f"the **bound**: {optimum:,.0f}." in TEXT
    assert [example.bound, found.objective, found.bound] == pytest.approx([optimum] * 3, abs=0.01)
    assert example.path == pytest.approx([100, 100, 200, 100], abs=1e-4)
