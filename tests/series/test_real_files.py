"""The operators' own files, which are not ours to publish."""

import io
import json

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from simulator.cli.series import series
from simulator.series.files import find_files, read_record
from simulator.series.options import FileOptions


@pytest.mark.parametrize(
    "readings", ["expected.json", pytest.param("expected_layouts.json", marks=pytest.mark.slow)]
)
def test_every_file_reads_as_expected(shared, readings):
    app = typer.Typer()
    app.command()(series)
    cases = json.loads((shared / "data" / readings).read_text(encoding="utf-8"))
    assert cases
    for case in cases:
        result = CliRunner().invoke(
            app, [str(shared / "data" / case["file"]), *case["args"]], catch_exceptions=False
        )
        table = pd.read_csv(io.StringIO(result.stdout)).dropna()
        found = {
            "values": len(table),
            "mean": pytest.approx(table["value"].mean(), abs=1e-4),
            "first": table["time"].iloc[0],
            "last": table["time"].iloc[-1],
        }
        assert case == case | {key: found[key] for key in found if key in case}, case["file"]


def test_daily_files_join_across_the_clock_change(shared):
    paths = find_files([str(shared / "data/nyiso/*.csv")])
    record = read_record(paths, FileOptions(column="LBMP", where={"Name": "WEST"}), "UTC")
    assert len(record.values) == 71
    assert (record.starts[1:] == record.ends[:-1]).all()
