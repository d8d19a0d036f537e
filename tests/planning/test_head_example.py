"""The numbers of docs/background/head-iteration.md, read from the page, against the code."""

import numpy as np
import pytest

from tools.head_iteration_example import PAGE, solve_example


def test_the_page_shows_the_passes_that_the_code_makes():
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    passes = solve_example()
    for each in passes:
        (row,) = [line for line in lines if line.startswith(f"| {each.name} |")]
        shown = [[float(number) for number in cell.split(",")] for cell in row.split("|")[2:5]]
        np.testing.assert_allclose(shown, [each.assumed_m, each.units, each.flow_m3s], atol=0.0051)
    lifted_m3s = max(np.roots([0.036, 110, -100 * 0.88 / 0.0098]))
    assert passes[-1].flow_m3s[0] == pytest.approx(lifted_m3s)
