"""Exports, read back by other software."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from simulator import InputError, RunError
from simulator.report.export import labels, workbook
from simulator.report.export.tidy_csv import inert
from simulator.report.export.write import export_result
from tests.report.examples import FORMULAS, autumn_run, busy_run, named_run, plain_run


def test_the_csv_holds_every_value_exactly_once(tmp_path, monkeypatch):
    monkeypatch.setattr(labels, "CHUNK_ROWS", 100)
    run = busy_run()
    export_result(run, tmp_path / "run.csv")
    table = pd.read_csv(tmp_path / "run.csv")
    assert not table.duplicated(list(table.columns.drop("value"))).any()
    for name, variable in run.data_vars.items():
        rows = table[table["variable"] == name]
        np.testing.assert_allclose(rows["value"], variable.values.ravel(), rtol=1e-12, atol=1e-15)
        assert set(rows["units"].astype(str)) == {variable.attrs["units"]}
    row = table.query("variable == 'volume' and reservoir == 'lower' and time_utc == '2024-01-02T05:30:00Z'")
    assert row["value"].item() == run["volume"].sel(reservoir="lower", time="2024-01-02T05:30").item()
    assert set(table.query("variable == 'generation'")["plant"]) == {"plant"}
    assert set(table["status"]) == {"complete"}


def test_local_times_tell_the_repeated_hour_apart(tmp_path):
    export_result(autumn_run(), tmp_path / "run.csv", ["price"])
    table = pd.read_csv(tmp_path / "run.csv")
    assert list(table.columns) == ["variable", "time_local", "time_utc", "day", "value", "units", "status"]
    assert table.loc[26:27, ["time_local", "time_utc"]].values.tolist() == [
        ["2025-10-26T02:00:00+02:00", "2025-10-26T00:00:00Z"],
        ["2025-10-26T02:00:00+01:00", "2025-10-26T01:00:00Z"],
    ]
    assert table["day"].value_counts(sort=False).tolist() == [24, 25, 24]


def test_a_zone_west_of_greenwich(tmp_path):
    export_result(plain_run(), tmp_path / "run.csv", ["price"])
    assert pd.read_csv(tmp_path / "run.csv")["time_local"][0] == "2024-01-01T00:00:00-05:00"


def test_the_workbook_has_a_sheet_for_each_set_of_dimensions(tmp_path):
    run = plain_run()
    export_result(run, tmp_path / "run.xlsx")
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets["variables"]["variable"].sort_values()) == sorted(run.data_vars)
    units = sheets["time_unit"]
    np.testing.assert_allclose(units["generation (MW)"], run["generation"].values.ravel())
    assert units.loc[0, ["time_local", "time_utc"]].astype(str).tolist() == [
        "2024-01-01 00:00:00",
        "2024-01-01 05:00:00",
    ]
    assert units["nonlinear_power (MW)"].isna().all()
    assert sheets["day_plant"]["profit (USD)"].sum() == pytest.approx(73_500)


@pytest.mark.parametrize(("limit", "lengths"), [(20, [20, 20, 8]), (24, [24, 24]), (48, [48])])
def test_a_table_past_the_row_limit_goes_on_in_further_sheets(tmp_path, monkeypatch, limit, lengths):
    assert workbook.SHEET_ROWS + 1 == 2**20
    monkeypatch.setattr(workbook, "SHEET_ROWS", limit)
    export_result(plain_run(), tmp_path / "run.xlsx", ["price"])
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=None, engine="openpyxl")
    parts = [sheets[title] for title in sheets["variables"]["sheets"].item().split(", ")]
    assert list(map(len, parts)) == lengths
    np.testing.assert_array_equal(pd.concat(parts)["price (USD/MWh)"], plain_run()["price"])


def test_no_name_becomes_a_formula_in_a_workbook(tmp_path):
    export_result(named_run(FORMULAS), tmp_path / "run.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "run.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n", "d", "inlineStr"}
    assert set(FORMULAS) <= {cell.value for cell in cells}


def test_no_name_becomes_a_formula_in_a_csv(tmp_path):
    export_result(named_run(FORMULAS), tmp_path / "run.csv")
    table = pd.read_csv(tmp_path / "run.csv", keep_default_na=False, dtype=str).drop(columns="value")
    assert set(table["plant"]) == {"", "'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "#N/A", "a;'=1+1"}
    assert not table.stack().str.contains(r"(?:^|;)[=+\-@]").any()


def test_only_what_a_spreadsheet_would_run_is_changed():
    kept = ["-0.5", "+3", "-1e-05", "Río-Grande", "a=b", ""]
    assert list(map(inert, kept)) == kept
    assert list(map(inert, [" =1", "-1+1", "a\n@b"])) == ["' =1", "'-1+1", "a\n'@b"]


def test_an_unknown_variable_is_refused_with_a_hint(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'volume'"):
        export_result(plain_run(), tmp_path / "run.csv", ["volumes"])


@pytest.mark.parametrize("name", ["run.csv", "run.xlsx"])
def test_a_failed_export_leaves_the_earlier_file(tmp_path, name):
    def disk_fills(done, total):
        if done > 50:
            raise OSError(28, "No space left on device")

    (tmp_path / name).write_text("earlier", encoding="utf-8")
    with pytest.raises(RunError, match="No space left"):
        export_result(plain_run(), tmp_path / name, on_progress=disk_fills)
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [
        (name, "earlier")
    ]


def test_a_text_past_the_cell_limit_stays_whole(tmp_path):
    text = "=" + "long 😀 " * 8000
    result = plain_run().assign(remark=text).assign_attrs(history=text)
    export_result(result, tmp_path / "long.xlsx")
    book = openpyxl.load_workbook(tmp_path / "long.xlsx")
    in_about = [value for key, value in book["about"].values if key == "history"]
    names, parts = zip(*list(book["long_texts"].values)[1:], strict=True)
    assert "".join(in_about) == "".join(parts) == text
    assert max(len(part.encode("utf-16-le")) // 2 for part in parts) <= 32_767
    assert f"see {names[0]} on sheet long_texts" in list(book["totals"].values)[1]
