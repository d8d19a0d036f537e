"""Whatever a file holds, the reader gives a sound record or an InputError."""

import json
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simulator.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
fuzz = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PSHP_FUZZ_EXAMPLES", "120")),
    suppress_health_check=list(HealthCheck),
)

SEEDS = [
    "time,price\n2024-10-27 01:00,1.5\n2024-10-27 02:00,2\n2024-10-27 02:00,3\n2024-10-27 03:00,-\n",
    "Title\nDate;Hours;price\n31.03.2024;00 - 01;1,5\n31.03.2024;01 - 02;2\n31.03.2024;02 - 03;\n",
    "MARGINALPDBC;\n2025;10;26;1;1;1;\n2025;10;26;2;1;2;\n2025;10;26;25;3;3;\n*\n",
    '"MTU (CET/CEST)","price"\n"26/10/2025 02:45:00 (CEST) - 26/10/2025 02:00:00 (CET)","1"\n',
    "date,hour,interval,DSTFlag,price\n11/03/2024,2,1,N,1\n11/03/2024,2,4,Y,2\n11/13/2024,24,2,N,3\n",
    "# note\ndatetime\ttz_cd\tprice\n20d\t6s\t14n\n2020-11-01 01:00\tEDT\t5\n2020-11-01 01:00\tEST\tIce\n",
    "year month day hour minute price\n2024 1 31 0 30 5\n2024 1 31 1 0 6\n",
    "from,to,price\n2024-01-01,2024-01-31,5\n2024-02-01,2024-02-29,6\n",
    "time (UTC+1),price\n1710421200,1\n1710424800,2\n",
    '[{"date": "2024-01-01T00:00-03:00", "rows": [{"hour": 1, "price": 2}, {"hour": 24, "price": 3}]}]',
    f"Day: 27.10.2024\n;{';'.join(map(str, range(1, 26)))}\nprice (ct/kWh){';1,5' * 25}\n",
    f"date,node,{','.join(f'HE {hour}' for hour in range(1, 25))}\n2024-03-31,A{',2' * 24}\n",
    "day;product;price [MWh]\n2024-10-27;POS_00_04;1\n2024-10-27;POS_04_08;2\n",
    "date,hour,price\n2024-10-27,2,1\n2024-10-27,02X,2\n2024-10-27,H24Q1,3\n",
    "Time (PST);price\n2024-10-27 2A:00;1\n2024-10-27 2B:00;2\n",
    "C,x\nI,A,B,1,SETTLEMENTDATE,PERIODID,price\nD,A,B,1,2024/01/01 00:05:00,1,5\nC,END\n",
    "A: ;x\nB: ;1\nUnit: ;l/s\nWerte:\n01.01.1996 12:00;1\n02.01.1996 12:00;2\n#More\n1;2\n",
    "#TZUTC+1|*|RINVAL-7|*|\n#LAYOUT(timestamp,value)|*|\n20240101000000 1\n20240102000000 -7\n",
    '<a><r date="20240101"><hour>1</hour><price>1,5</price></r><r date="20240101"><hour>24</hour></r></a>',
    "<a><TimeSeries><curveType>A03</curveType><Period><timeInterval><start>2024-01-01T00:00Z</start>"
    "<end>2024-01-02T00:00Z</end></timeInterval><resolution>PT60M</resolution>"
    "<Point><position>2</position><price>5</price></Point></Period></TimeSeries></a>",
]
PIECES = st.sampled_from(
    [
        *'0129,;:.-+/"#\t\n TZ[{<>&AX_²٣',
        "",
        "24:00",
        "9999",
        "1700",
        "2200",
        "1e999",
        "-999",
        "+14:00",
        "PM",
        " - ",
        "\0",
    ]
)
OPTIONS = st.fixed_dictionaries(
    {"zone": st.sampled_from(["UTC", "Europe/Madrid", "America/Santiago", "Australia/Lord_Howe"])},
    optional={
        "column": st.sampled_from(["price", "price", "ES"]),
        "date_order": st.sampled_from(["dmy", "mdy", "ymd"]),
        "stamp": st.sampled_from(["start", "end"]),
        "interval_minutes": st.sampled_from([1, 15, 1440, 527_040]),
        "duplicates": st.just("mean"),
    },
)


def assert_sound_or_refused(read, content, options):
    try:
        record = read(content, **options)
    except InputError as error:
        assert "data.csv" in str(error)
        return
    assert (record.starts < record.ends).all()
    assert (record.ends[:-1] <= record.starts[1:]).all()
    assert not np.isinf(record.values).any()
    assert "span" in record.describe()


@fuzz
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.integers(0, 260), st.integers(0, 4), PIECES), max_size=3),
    OPTIONS,
)
def test_damaged_tables(read, text, edits, options):
    for position, length, piece in edits:
        position %= len(text)
        text = text[:position] + piece + text[position + length :]
    assert_sound_or_refused(read, text, options)


@fuzz
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\x1f\x8b", b"\xff\xfe", b"\xd0\xcf\x11\xe0", b"<?xml "]),
    st.binary(max_size=100),
)
def test_any_bytes(read, opening, rest):
    assert_sound_or_refused(read, opening + rest, {})


@fuzz
@given(
    st.recursive(
        st.none()
        | st.floats()
        | st.integers(0, 30)
        | st.sampled_from(["2024-01-01", "2024-01-02", "\ud800"]),
        lambda inner: (
            st.lists(inner, max_size=3)
            | st.dictionaries(st.sampled_from(["date", "hour", "price", ""]), inner)
        ),
        max_leaves=10,
    ),
    OPTIONS,
)
def test_any_json(read, value, options):
    assert_sound_or_refused(read, json.dumps([value]), options)
