"""How times are spelled, and how long each row lasts."""

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError


def rows(times, header="time;value"):
    return "\n".join([header, *(f"{time};{number}" for number, time in enumerate(times))])


def hours(record):
    return ((record.ends - record.starts) / np.timedelta64(1, "h")).tolist()


def first_start(record):
    return np.datetime_as_string(record.starts[0], unit="m")


@pytest.mark.parametrize(
    "times",
    [
        ("2024-03-14T13:00:00.000Z", "2024-03-14T14:00:00.000Z"),
        ("2024-03-14 18:30+0530", "2024-03-14 19:30+0530"),
        ("2024-03-14 14:00 CET", "2024-03-14 15:00 CET"),
        ("3/14/24 1:00 PM", "3/14/24 2:00 PM"),
        ("14.3.2024 13.00", "14.3.2024 14.00"),
        ("Thu, 14 Mar 2024 13:00:00 GMT", "Thu, 14 Mar 2024 14:00:00 GMT"),
        ("14 de marzo de 2024 13:00", "14 de marzo de 2024 14:00"),
        ("14-Mar-24 13:00", "14-Mar-24 14:00"),
        ("2024-03-14T13", "2024-03-14T14"),
        ("202403141300", "202403141400"),
        ("20240314T130000Z", "20240314T140000Z"),
        ("1710421200", "1710424800"),
        ("1710421200000", "1710424800000"),
        ("45365.54167", "45365.58333"),
        ("2024-03-14 13:00 - 13:59", "2024-03-14 14:00 - 14:59"),
        ("2024-03-14T13:00Z/2024-03-14T14:00Z", "2024-03-14T14:00Z/2024-03-14T15:00Z"),
    ],
    ids=lambda times: times[0],
)
def test_spellings(read, times):
    record = read(rows(times))
    assert (first_start(record), hours(record)) == ("2024-03-14T13:00", [1, 1])


@pytest.mark.parametrize(
    ("header", "start"),
    [
        ("time;value", "2024-07-01T10:00"),
        ("time (UTC);value", "2024-07-01T12:00"),
        ("time (UTC-3);value", "2024-07-01T15:00"),
        ("time UTC+05:30;value", "2024-07-01T06:30"),
        ("time;value\nUTC;MW", "2024-07-01T12:00"),
        ("Time zone: America/Chicago\ntime;value", "2024-07-01T17:00"),
        ("Time (PST);value", "2024-07-01T20:00"),
        ("Time (PST/PDT);value", "2024-07-01T19:00"),
        ("time_mst;value", "2024-07-01T19:00"),
        ("Time (EDT);value", "2024-07-01T16:00"),
        ("Time (BST);value", "2024-07-01T11:00"),
        ("Time (GMT/BST);value", "2024-07-01T11:00"),
        ("Time (NZST);value", "2024-07-01T00:00"),
        ("Time (ACST);value", "2024-07-01T02:30"),
        ("Time (ET);value", "2024-07-01T16:00"),
        ("Time, Pacific Time;value", "2024-07-01T19:00"),
        ("Zeit Ist;value", "2024-07-01T10:00"),
        ("Prices, UTC+05:30\ntime;value", "2024-07-01T06:30"),
        ("Time zone: UTC+05:30\ntime;value", "2024-07-01T06:30"),
        ("Hours in Eastern Standard Time\ntime;value", "2024-07-01T17:00"),
        ("# retrieved: 2024-08-01 10:14:04 EDT\nZone WEST\ntime;value", "2024-07-01T10:00"),
        ("# All times in UTC\ntime;value", "2024-07-01T12:00"),
    ],
)
def test_zone_stated_in_the_file_beats_the_scenarios(read, header, start):
    record = read(rows(["2024-07-01 12:00", "2024-07-01 13:00"], header), zone="Europe/Madrid")
    assert first_start(record) == start


@pytest.mark.parametrize(
    ("times", "start", "lengths_h"),
    [
        (["2024-03-30", "2024-03-31", "2024-04-02"], "2024-03-29T23:00", [24, 23, 24]),
        (["2024-10-26 00:00", "2024-10-27 00:00"], "2024-10-25T22:00", [24, 25]),
        (["2024-10-25T22:00Z", "2024-10-26T22:00Z"], "2024-10-25T22:00", [24, 25]),
        (
            ["2024-03-09T00:00-05:00", "2024-03-10T00:00-05:00", "2024-03-11T00:00-04:00"],
            "2024-03-09T05:00",
            [24, 23, 24],
        ),
        (["2024-03-30 09:00", "2024-03-31 09:00", "2024-04-01 09:00"], "2024-03-30T08:00", [23, 24, 24]),
        (["2024-01-01", "2024-01-08", "2024-01-15"], "2023-12-31T23:00", [168] * 3),
        (["2024-01", "2024-02", "2024-04"], "2023-12-31T23:00", [744, 696, 720]),
        (["Jan 2024", "Feb 2024"], "2023-12-31T23:00", [744, 696]),
        (["1/31/2024", "2/28/2024", "3/31/2024"], "2023-12-31T23:00", [744, 696, 743]),
        (["2024-01-15", "2024-02-15"], "2023-12-31T23:00", [744, 696]),
        (["2023-01-01", "2024-01-01"], "2022-12-31T23:00", [8760, 8784]),
        (["2024-01-01 - 2024-01-31", "2024-02-01 - 2024-02-29"], "2023-12-31T23:00", [744, 696]),
        (["2024-01-01 - 2024-02-01", "2024-02-01 - 2024-03-01"], "2023-12-31T23:00", [744, 696]),
    ],
)
def test_days_and_months_follow_the_local_calendar(read, times, start, lengths_h):
    record = read(rows(times), zone="Europe/Madrid")
    assert (first_start(record), hours(record)) == (start, lengths_h)


@pytest.mark.parametrize(
    ("minutes", "lengths"),
    [
        ([0, 60, 120, 135, 150, 165], [60, 60, 15, 15, 15, 15]),
        ([0, 60, 120, 180, 195], [60, 60, 60, 15, 15]),
        ([0, 15, 30, 90, 105, 120], [15] * 6),
        ([0, 15, 30, 45, 105, 165, 225, 240, 255], [15] * 9),
        ([0, 60, 180, 300, 420, 480], [60] * 6),
        ([0, 15, 75, 135], [15] * 4),
        ([0, 180, 360, 720], [180] * 4),
        ([*range(0, 1440, 60), 1440, 1455, 1470, 1485, 1545, 1560], [60] * 24 + [15] * 6),
        ([*range(0, 60, 15), *range(60, 900, 60)], [15] * 4 + [60] * 14),
    ],
)
def test_a_change_of_resolution_is_told_from_a_gap(read, minutes, lengths):
    record = read(rows(pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes, "min")))
    assert [60 * length for length in hours(record)] == lengths


def test_end_stamps_that_change_resolution(read):
    ends = ["00:30", "01:00", "01:30", "02:00", "02:05", "02:10"]
    record = read(rows([f"2021/10/01 {end}:00" for end in ends], "SETTLEMENTDATE;RRP"))
    assert [round(60 * length) for length in hours(record)] == [30, 30, 30, 30, 5, 5]


def day_of_hours(date, numbers=range(24)):
    return [f"{date} {hour:02}:00" for hour in numbers]


@pytest.mark.parametrize(
    ("text", "key", "value", "start"),
    [
        (rows(day_of_hours("01/02/2024")), "date_order", "dmy", "2024-02-01T00:00"),
        (rows(["02/01/2024", "02/02/2024", "02/03/2024"]), "date_order", "mdy", "2024-02-01T00:00"),
        (rows(day_of_hours("24-02-01")), "date_order", "ymd", "2024-02-01T00:00"),
        (
            rows([*day_of_hours("2024-02-01", range(1, 24)), "2024-02-02 00:00"]),
            "stamp",
            "end",
            "2024-02-01T00:00",
        ),
        (rows(["2024-02-01;1", "2024-02-01;2"], "date;hour;value"), "stamp", "start", "2024-02-01T01:00"),
        (
            rows(["2024-02-01;1", "2024-02-01;2"], "date;period;value"),
            "interval_minutes",
            30,
            "2024-02-01T00:00",
        ),
        (rows(["2024-02-01 10:00"]), "interval_minutes", 15, "2024-02-01T10:00"),
        (
            rows(["2024-02-01;2024-03-01", "2024-02-02;2024-03-02"], "a;b;value"),
            "time_column",
            "b",
            "2024-03-01T00:00",
        ),
        (
            rows([f"2024-02-01;{n}" for n in range(1, 25)], "d;n;value"),
            "time_column",
            ["d", "n"],
            "2024-02-01T00:00",
        ),
    ],
)
def test_doubt_names_the_key_that_settles_it(read, text, key, value, start):
    with pytest.raises(InputError, match=key):
        read(text, column="value")
    assert first_start(read(text, column="value", **{key: value})) == start


def test_consecutive_days_settle_the_date_order_across_files(read):
    record = read(rows(day_of_hours("01/02/2024")), rows(day_of_hours("02/02/2024")))
    assert (first_start(record), len(record.values)) == ("2024-02-01T00:00", 48)


def test_hours_that_reach_24_00_are_ends(read):
    assert first_start(read(rows(day_of_hours("2024-02-01", range(1, 25))))) == "2024-02-01T00:00"


def test_a_daily_quantity_called_hours_is_not_a_time(read):
    assert hours(read(rows(["2024-02-01;24", "2024-02-02;7"], "date;hours;value"), column="value")) == [
        24,
        24,
    ]


AUTUMN = [f"2024-10-27 0{hour}:00;{value}" for value, hour in enumerate([0, 1, 2, 2, 3, 4])]


@pytest.mark.parametrize("lines", [AUTUMN, AUTUMN[::-1], AUTUMN * 2, sorted(AUTUMN * 2)])
def test_repeated_hour_keeps_both_values_in_order(read, lines):
    assert read("\n".join(lines), zone="Europe/Madrid").values.tolist() == [0, 1, 2, 3, 4, 5]


def test_overlapping_files_each_keep_their_repeated_hour(read):
    assert read("\n".join(AUTUMN), "\n".join(AUTUMN), zone="Europe/Madrid").values.tolist() == [
        0,
        1,
        2,
        3,
        4,
        5,
    ]


def test_repeated_hour_given_once_leaves_a_gap(read):
    assert "gaps: 1" in read("\n".join(AUTUMN[:3] + AUTUMN[4:]), zone="Europe/Madrid").describe()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n".join(AUTUMN[i] for i in (4, 3, 0, 5, 2, 1)), "unsorted rows do not show"),
        (rows(day_of_hours("2024-03-31")), "row 4.*clocks skip.*timezone"),
        (rows([f"2024-03-31;{hour}" for hour in range(1, 25)], "date;hour;value"), "clocks skip"),
        (
            rows([f"2024-11-03;{hour}" for hour in range(1, 26)], "date;hour;value"),
            "outside its day.*timezone",
        ),
        (rows([f"2024-01-01 {hour:02}:00-{hour + 1:02}:00" for hour in range(9)]), "different offsets"),
        (rows(["2024-01-01 00:00 - 01:00", "2024-01-01 00:30 - 01:30"]), "overlap"),
        (rows(["2024-01-01 00:00 XYZ", "2024-01-01 01:00 XYZ"]), "unknown zone mark"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, zone="Europe/Madrid")


@pytest.mark.parametrize(
    ("numbers", "last_start"),
    [([1, 2, *range(4, 24)], "2024-03-31T20:00"), (range(1, 24), "2024-03-31T21:00")],
    ids=["named by the clock, 24 missing", "counted"],
)
def test_hour_23_of_a_short_day(read, numbers, last_start):
    record = read(rows([f"2024-03-31;{n}" for n in numbers], "date;hour;value"), zone="Europe/Madrid")
    assert record.starts[-1] == np.datetime64(last_start)


@pytest.mark.parametrize(
    ("letters", "zone", "start"),
    [("CST", "Asia/Shanghai", "2024-07-01T04:00"), ("IST", "Asia/Kolkata", "2024-07-01T06:30")],
)
def test_letters_of_several_zones_need_one_that_uses_them(read, letters, zone, start):
    text = rows(["2024-07-01 12:00", "2024-07-01 13:00"], f"Time ({letters});value")
    with pytest.raises(InputError, match=f"{letters} names several zones"):
        read(text, zone="Europe/Madrid")
    assert first_start(read(text, zone=zone)) == first_start(read(text, timezone=zone)) == start


def test_timezone_settles_summer_time_but_not_the_continent(read):
    text = rows(["2024-01-01 12:00", "2024-01-01 13:00"], "Time (AEDT);value")
    assert first_start(read(text, timezone="Europe/Madrid")) == "2024-01-01T01:00"
    text = rows(["2024-07-01 12:00", "2024-07-01 13:00"], "Time (PST);value")
    assert first_start(read(text, timezone="America/Los_Angeles")) == "2024-07-01T19:00"


def test_summer_time_after_2037(read):
    record = read(rows(["2045-07-01 12:00", "2045-07-01 13:00"]), zone="Europe/Madrid")
    assert first_start(record) == "2045-07-01T10:00"


@pytest.mark.parametrize("clock", ["11:00", "12:00", "11:00Z"])
def test_a_daily_mean_stamped_around_noon_covers_its_day(read, clock):
    record = read(rows([f"2024-03-{day} {clock}" for day in (30, 31)]), zone="Europe/Madrid")
    assert (first_start(record), hours(record)) == ("2024-03-29T23:00", [24, 23])


@pytest.mark.parametrize(
    "header",
    ["IntervalEnd;value", "PERIODEND;value", "Hour ending values\ntime;value", "GMTIntervalEnd;value"],
)
def test_ways_to_say_that_stamps_are_ends(read, header):
    assert first_start(read(rows(["2024-07-01 12:00", "2024-07-01 13:00"], header))) == "2024-07-01T11:00"
