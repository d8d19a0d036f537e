"""Each remedy that a message names, followed to the letter, gives the right series."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError

_REMEDY = re.compile(
    r'[Ss]et (?:where to choose a "(?P<label>[^"]+)": |(?P<key>\w+) to (?:one of |the one .*?such as )?)'
    r'(?P<value>\[.*?\]|"[^"]*")'
)


def followed(read, text, **options):
    """Take the first remedy of each message, until the file reads."""
    for _ in range(3):
        try:
            return read(text, **options)
        except InputError as error:
            remedy = _REMEDY.search(str(error))
            assert remedy, str(error)
            value = json.loads(remedy["value"])
            options |= {"where": {remedy["label"]: value}} if remedy["label"] else {remedy["key"]: value}
    raise AssertionError(f"the remedies lead nowhere: {options}")


def table(header, rows):
    return "\n".join([header, *rows])


def hours(first, count=24):
    return pd.date_range(first, periods=count, freq="h")


def timed(times, header="time;p"):
    return table(header, (f"{time};{number}" for number, time in enumerate(times)))


NUMBERS = list(range(24))
BLOCKS = [
    f"2024-01-05;{side}_{h:02}_{h + 12:02};{h + (side == 'NEG')}" for side in ("POS", "NEG") for h in (0, 12)
]
TWO_UTC = [f"2024-10-27T0{h}:00Z;2024-10-27T0{max(h, 1)}:00Z;{h}" for h in range(3)]


@pytest.mark.parametrize(
    ("text", "options", "start", "values"),
    [
        (
            table("day;slot;p", (f"2024-01-05;{n + 1};{n}" for n in NUMBERS)),
            {"column": "p"},
            "2024-01-05T00",
            NUMBERS,
        ),
        (
            table("a;hour;p", (f"2024-01-05;{n + 1};{n}" for n in NUMBERS)),
            {"column": "p", "time_column": "a"},
            "2024-01-05T00",
            NUMBERS,
        ),
        (table("day;product;p", BLOCKS), {}, "2024-01-05T00", [0, 12]),
        (table("a;b;p", TWO_UTC), {}, "2024-10-27T00", [0, 1, 2]),
        (timed(hours("2024-03-31")), {"zone": "Europe/Vienna"}, "2024-03-30T23", NUMBERS),
        (timed(hours("2024-03-10")), {"zone": "America/Denver"}, "2024-03-10T07", NUMBERS),
        (timed(hours("2024-01-05 01:00")), {}, "2024-01-05T00", NUMBERS),
        (timed(hours("2024-01-05"), "Time (EDT);p"), {}, "2024-01-05T05", NUMBERS),
        (timed(hours("2024-01-05"), "Time (CST);p"), {}, "2024-01-05T06", NUMBERS),
        (
            table("day;q", ["2024-01-05;M", "2024-01-06;-999.0", "2024-01-07;3"]),
            {},
            "2024-01-05T00",
            [np.nan] * 2 + [3],
        ),
        (table("t;a;b", ["2024-01-05;1;2"]), {}, "2024-01-05T00", [1]),
    ],
    ids=range(11),
)
def test_following_the_remedy(read, text, options, start, values):
    record = followed(read, text, **options)
    assert record.starts[0] == np.datetime64(start)
    np.testing.assert_array_equal(record.values, values)
    assert (record.starts[1:] == record.ends[:-1]).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (timed(f"2024-10-27 0{hour}:00" for hour in (0, 1, 2, 2, 3)), "clocks go back"),
        (timed(["2024-01-05"] * 24), "parts of a day"),
    ],
)
def test_duplicates_is_not_offered_where_it_would_hide_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text)
    assert "duplicates" not in str(caught.value)


def test_one_hour_chosen_with_where_does_not_last_all_day(read):
    rows = (f"2024-01-0{day};HE {hour};{hour}" for day in (5, 6) for hour in range(1, 25))
    record = read(table("day;label;p", rows), where={"label": "HE 3"})
    assert (record.starts[0], record.ends[0]) == (
        np.datetime64("2024-01-05T02"),
        np.datetime64("2024-01-05T03"),
    )


def test_one_of_the_days_across_is_not_offered_as_the_column(read):
    with pytest.raises(InputError, match="rearrange the table"):
        read(table(f"year;month;{';'.join(map(str, range(1, 32)))}", ["2024;1" + ";5" * 31]))


@pytest.mark.parametrize(("name", "label", "hours"), [("block", "00_04", 4), ("unit", "GEN_01_02", 24)])
def test_a_block_is_told_from_a_name_like_one(read, name, label, hours):
    record = read(table(f"day;{name};p", [f"2024-01-05;{label};1"]))
    assert record.ends[0] - record.starts[0] == np.timedelta64(hours, "h")
