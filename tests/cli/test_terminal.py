"""On a terminal the output fits its width; in a pipe each line stays whole."""

import pytest

from simulator.cli import output
from simulator.report.words import short_keys

HEADER = ["Strategy", "Adjusted", "Profit", "Stored (MWh)"]
ROWS = [["daily_cycle", "12,345,678", "12,000,000", "-849"], ["initial", "1", "2", "3"]]
MESSAGE = "Error: /a/long/path/to/my-prices.csv: no such file. Check the path."


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr(output, "_terminal_width", lambda stream: 37)


def words_by_line(capsys):
    return [line.split() for line in capsys.readouterr().out.splitlines() if line.strip("─ ")]


def test_a_message_breaks_only_at_spaces(terminal, capsys):
    output.say(MESSAGE)
    assert (
        capsys.readouterr().out == "Error: /a/long/path/to/my-prices.csv:\n  no such file. Check the path.\n"
    )


def test_a_wide_table_comes_in_parts_that_repeat_the_names(terminal, capsys):
    output.print_table("Profit", HEADER, ROWS)
    assert words_by_line(capsys)[1:] == [
        ["Strategy", "Adjusted", "Profit"],
        ["daily_cycle", "12,345,678", "12,000,000"],
        ["initial", "1", "2"],
        ["Strategy", "Stored", "(MWh)"],
        ["daily_cycle", "-849"],
        ["initial", "3"],
    ]


def test_in_a_pipe_nothing_is_broken(capsys):
    output.say(MESSAGE * 3)
    output.print_table("Profit", HEADER * 4, [row * 4 for row in ROWS])
    assert [len(words) for words in words_by_line(capsys)] == [22, 1, 20, 16, 16]


def test_long_keys_keep_what_tells_them_apart():
    keys = ["inflow.scale", "plants.a.units.left.start_cost", "plants.a.units.right.start_cost"]
    assert short_keys(keys) == ["inflow.scale", "...left.start_cost", "...right.start_cost"]
    assert short_keys(keys[:2]) == ["inflow.scale", "...start_cost"]
