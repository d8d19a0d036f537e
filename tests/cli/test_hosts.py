"""Folders and systems that are not the usual ones."""

import errno
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
import typer.core

from simulator import paths
from tests.support import TINY

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")


def run_and_audit(cli, folder):
    output = os.path.join(folder, "run.nc")  # noqa: PTH118
    run = cli("run", TINY, "--days", 1, "-o", output)
    assert run.status == 0, run.err
    assert cli("audit", output).status == 0
    assert os.listdir(folder) == ["run.nc"]  # noqa: PTH208


@on_linux
@pytest.mark.parametrize("folder", [os.fsdecode(b"caf\xe9"), "back\\slash"], ids=["Latin-1", "backslash"])
def test_an_output_folder_with_an_odd_name(cli, folder):
    run_and_audit(cli, folder)


@on_linux
def test_an_output_folder_without_file_locks(cli, monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.lockf", refuse)
    run_and_audit(cli, "out")
    with paths.netcdf_source(tmp_path / "out/run.nc") as source:
        assert not source.is_relative_to(tmp_path)


def test_windows_does_not_expand_a_star_to_file_names(cli, monkeypatch, tmp_path):
    (tmp_path / "q.csv").write_text("date,q\n2024-01-01,5\n")
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}), raising=False)
    assert 'no column "*"' in cli("series", "q.csv", "--column", "*").err


@on_linux
def test_data_in_a_folder_with_a_latin_1_name_is_refused_with_the_cause(cli, tmp_path):
    folder = tmp_path / os.fsdecode(b"caf\xe9")
    folder.mkdir()
    (folder / "s.toml").write_text(f"extends = '{TINY}'\nreservoirs.upper.inflow = {{ file = 'q.csv' }}")
    result = cli("check", folder / "s.toml")
    assert result.status == 2 and "not UTF-8" in result.err


@pytest.mark.slow
def test_a_run_imports_nothing_that_only_other_commands_need(tmp_path):
    code = (
        "import atexit, sys; from simulator.cli.main import main;"
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    command = [sys.executable, "-c", code, "run", TINY, "--days", "1", "-o", tmp_path / "run.nc"]
    imported = set(subprocess.check_output(command, text=True).split())
    assert "xarray" in imported
    assert not imported & {"distributed", "plotly", "openpyxl", "xlrd", "chardet"}
