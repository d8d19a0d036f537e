"""Workbooks, archives, Parquet, NetCDF, JSON and pandas; finding files; limits."""

import gzip
import io
import json
import pickle
import re
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray

from simulator.errors import InputError
from simulator.series.files import find_files, read_record, record_from_pandas
from simulator.series.options import FileOptions
from simulator.series.reading import limits

AUTUMN = pd.date_range("2024-10-27", periods=5, freq="h", tz="Europe/Madrid", name="time")
PRICES = pd.Series([1.234, 0.1 + 0.2, np.nan, -4e-7, 5], AUTUMN, name="price")


def assert_is_prices(record):
    np.testing.assert_array_equal(record.starts, AUTUMN.tz_convert(None))
    np.testing.assert_array_equal(record.values, PRICES)
    assert record.starts.dtype == record.ends.dtype == "datetime64[ns]"


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def archive(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return data.getvalue()


def test_sheets(read):
    data = workbook(
        Notes=[["Prices by month"]],
        Jan=[["Title"], [], ["date", "price"], [datetime(2024, 1, 31), 1.234]],
        Feb=[["date", "price"], [datetime(2024, 2, 1), 2]],
    )
    with pytest.raises(InputError, match='Set sheet to one of "Jan", "Feb"'):
        read(data)
    with pytest.raises(InputError, match='no sheet "Mar"'):
        read(data, sheet="Mar")
    assert read(data, sheet="feb").values.tolist() == [2]
    assert read(data, sheet="*").values.tolist() == [1.234, 2]


def test_workbook_times_of_day(read):
    day = datetime(2024, 1, 31)
    rows = [
        ["date", "hour ending", "price"],
        [day, time(22, 59, 59, 999_000), 1],
        [day, timedelta(hours=24), 2],
    ]
    assert read(workbook(Data=rows)).ends.tolist() == [
        pd.Timestamp(day + timedelta(hours=h)).value for h in (23, 24)
    ]


def test_a_workbook_that_counts_from_1904(read):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    # The second day is a bare number, as where a cell has lost its format.
    for name, day in (("dates", datetime(2024, 1, 31)), ("numbers", 43_860)):
        sheet = book.create_sheet(name)
        sheet.append(["date", "price"])
        sheet.append([day, 1])
    book.save(data)
    for name in ("dates", "numbers"):
        assert read(data.getvalue(), sheet=name).starts[0] == np.datetime64("2024-01-31")


@pytest.mark.parametrize(
    "rows",
    [
        [[datetime(2024, 1, 1), "=1+1"], [datetime(2024, 1, 2), "=2+2"]],
        [[datetime(2024, 1, 1), 1], ["=A2+1", "=B2"]],
        [["=TODAY()", 1], ["=A2+1", 2]],
    ],
)
def test_formulas_with_no_saved_value_are_named(read, rows):
    with pytest.raises(InputError, match="formulas with no saved value"):
        read(workbook(Data=[["date", "price"], *rows]))


def test_saved_formulas_count_unless_all_are_a_librarys_zero(read):
    data = workbook(Data=[["date", "price"], [datetime(2024, 1, 1), "=1+1"]])

    def saved_as(value):
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            members = {name: file.read(name) for name in file.namelist()}
        return archive(**{name: re.sub(rb"<v ?/>|<v></v>", value, xml) for name, xml in members.items()})

    assert read(saved_as(b"<v>2</v>")).values.tolist() == [2]
    with pytest.raises(InputError, match="row 2: holds formulas"):
        read(saved_as(b"<v>0</v>"))


def test_an_unsaved_total_does_no_harm(read):
    rows = [["date", "price"], [datetime(2024, 1, 1), 1], ["Total", "=SUM(B2:B2)"]]
    assert read(workbook(Data=rows)).values.tolist() == [1]


@pytest.mark.parametrize("counts_from_1904", [False, True])
def test_xls(read, counts_from_1904):
    xlwt = pytest.importorskip("xlwt")
    book, data = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = counts_from_1904
    sheet, style = book.add_sheet("Data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for hour in range(2):
        sheet.write(hour, 0, datetime(2024, 1, 31, hour), style)
        sheet.write(hour, 1, 1.234 + hour)
    book.save(data)
    record = read(data.getvalue())
    assert (record.starts[1], record.values.tolist()) == (np.datetime64("2024-01-31T01"), [1.234, 2.234])


def test_archives(read):
    lines = PRICES.to_csv().splitlines(keepends=True)
    assert_is_prices(read(gzip.compress("".join(lines).encode())))
    assert_is_prices(read(archive(a="".join(lines[:3]), b="".join(lines[:1] + lines[3:]), readme="Hello")))
    assert_is_prices(read(archive(day=archive(a="".join(lines)))))
    with pytest.raises(InputError, match="more than 2 archives"):
        read(archive(year=archive(day=archive(a="".join(lines)))))


def test_parquet(read):
    assert_is_prices(read(PRICES.to_frame().to_parquet()))
    assert_is_prices(read(PRICES.reset_index().assign(other=1).to_parquet(), column="price"))


def test_netcdf_is_in_utc_and_states_its_unit(tmp_path):
    flows = (("time", "river"), np.c_[PRICES, np.ones(5)], {"units": "m3 s-1"})
    coordinates = {"time": AUTUMN.tz_convert(None), "river": ["Ebro", "Tajo"]}
    xarray.Dataset({"q": flows, "other": flows}, coordinates).to_netcdf(tmp_path / "q.nc")
    record = read_record([tmp_path / "q.nc"], FileOptions(column="q", where={"river": "Ebro"}), "Asia/Tokyo")
    assert_is_prices(record)
    assert record.unit == "m3/s"


def test_json_shapes(read):
    seconds, prices = [int(stamp.timestamp()) for stamp in AUTUMN], [None if p != p else p for p in PRICES]
    records = [{"time": stamp.isoformat(), "price": p} for stamp, p in zip(AUTUMN, prices, strict=True)]
    assert_is_prices(read(json.dumps({"unit": "EUR", "unix_seconds": seconds, "price": prices})))
    assert_is_prices(read(json.dumps({"meta": {"rows": 5}, "data": records}), column="price"))
    assert_is_prices(read("\n".join(map(json.dumps, records))))


@pytest.mark.parametrize("series", [PRICES, PRICES.tz_localize(None), PRICES.astype("Float64"), PRICES[::-1]])
def test_pandas(series):
    assert_is_prices(pickle.loads(pickle.dumps(record_from_pandas(series, "Europe/Madrid"))))


@pytest.mark.parametrize(
    "index", [pd.period_range("2024-01", periods=2, freq="M"), pd.date_range("2024-01", periods=2, freq="ME")]
)
def test_pandas_months(index):
    record = record_from_pandas(pd.Series([-999, 2], index), "UTC")
    assert record.values.tolist() == [-999, 2]
    np.testing.assert_array_equal(record.ends, np.array(["2024-02", "2024-03"], dtype="datetime64[ns]"))


@pytest.mark.parametrize("series", [pd.Series([1.0, 2.0]), PRICES[:0], PRICES.replace(5, np.inf)])
def test_pandas_refusals(series):
    with pytest.raises(InputError, match="pandas Series"):
        record_from_pandas(series, "UTC")


def test_damaged_files(read):
    for data in (
        workbook(A=[[1]])[:300],
        PRICES.to_frame().to_parquet()[:200],
        b"\x89HDF\r\n\x1a\n",
        b'[{"a": 1',
        b"\xd0\xcf\x11\xe0" + bytes(600),
    ):
        with pytest.raises(InputError, match=r"data\.csv: is not .* again"):
            read(data)


def test_find_files(tmp_path):
    folder = tmp_path / "prices [2024]"
    folder.mkdir()
    for name in ("b.csv", "a.csv", "[a].csv", "~$a.csv"):
        (folder / name).touch()
    assert find_files([str(folder / "[a].csv")]) == [folder / "[a].csv"]
    assert [path.name for path in find_files([str(folder / "b.csv"), str(folder / "*.csv")])] == [
        "b.csv",
        "[a].csv",
        "a.csv",
    ]
    with pytest.raises(InputError, match="no file matches"):
        find_files([str(folder / "*.txt")])
    with pytest.raises(InputError, match="is not a file"):
        read_record([folder], FileOptions(), "UTC")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match=r"huge\.csv: holds more than the limit of 200 MB"):
        read_record([tmp_path / "huge.csv"], FileOptions(), "UTC")


def test_the_limit_holds_for_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    small = archive(a="0" * 6_000)
    for data in (gzip.compress(b"0" * 20_000), archive(a="0" * 20_000), archive(a=small, b=small)):
        with pytest.raises(InputError, match="more than the limit"):
            read(data)


def test_too_many_rows_or_columns(read):
    with pytest.raises(InputError, match="3,000,000 rows"):
        read("\n" * (limits.MAX_ROWS + 1))
    with pytest.raises(InputError, match="5,000 columns"):
        read("2024-01-01" + ",1" * limits.MAX_COLUMNS)


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ("MAX_NESTED_BYTES", "<a>" + "<b/>" * 30 + "</a>"),
        ("MAX_XML_TAGS", "<a>" + "<b/>" * 30 + "</a>"),
        ("MAX_ROWS", "#SANR1|*|\n" + "20240101000000 1\n" * 30),
        ("MAX_ROWS", f"date,{','.join(map(str, range(1, 25)))}\n2024-01-01{',5' * 24}"),
    ],
    ids=["XML bytes", "XML tags", "ZRXP", "hours across"],
)
def test_the_limits_hold_for_every_format(read, monkeypatch, limit, text):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match="more than the limit"):
        read(text)
