"""A good result is never damaged, and a bad file is never believed."""

import errno
import signal
import sys
from contextlib import contextmanager

import netCDF4
import numpy as np
import pytest
import xarray as xr

from simulator import InputError, RunError, simulate
from simulator.results import safe_files
from simulator.results.storage import check_result_path, open_result, write_result
from tests.support import TINY, audit_problems

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and links")


def test_a_stopped_run_goes_beside_a_complete_result(run, output):
    run()
    good = output.read_bytes()
    with pytest.raises(RunError, match=r"kept in .*result\.partial\.nc"):
        run({"seed": 1}, stop_after=1)
    assert output.read_bytes() == good
    run({"seed": 1}, resume=True)
    assert list(output.parent.iterdir()) == [output] and output.read_bytes() != good


def test_a_stopped_run_spares_a_file_that_it_cannot_read(run, output):
    output.write_bytes(b"locked by another program")
    with pytest.raises(RunError, match=r"result\.partial\.nc"):
        run(stop_after=1)
    assert output.read_bytes() == b"locked by another program"


@posix_only
def test_a_notebook_keeps_reading_the_result_that_it_holds_open(run, output):
    first = run()
    with xr.open_dataset(output) as held:
        second = run({"seed": 1})
        assert (held.price == first.price).all() and (open_result(output).price == second.price).all()


def test_a_file_that_cannot_be_replaced_costs_no_days(run, output, monkeypatch):
    """Windows refuses to replace a file that is open."""

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    run()
    good = output.read_bytes()
    with monkeypatch.context() as patch, pytest.raises(RunError, match=r"close the program.*--resume"):
        patch.setattr(type(output), "replace", refuse)
        run({"seed": 1})
    assert output.read_bytes() == good
    assert run({"seed": 1}, resume=True).attrs["status"] == "complete" and run.solved == []


def test_a_second_run_on_one_path_is_refused(run, output):
    def second():
        with pytest.raises(InputError, match="another run is writing"):
            run({"seed": 1})

    first = run({"time.days": 1}, each_day=second)
    assert open_result(output).attrs["fingerprint"] == first.attrs["fingerprint"]


@contextmanager
def disk_full_at(size_bytes):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@posix_only
@pytest.mark.parametrize("size_bytes", [0, 35_000, 100_000], ids=["at the start", "part-way", "at the end"])
def test_a_full_disk_harms_nothing(run, output, size_bytes):
    expected = run()
    good = output.read_bytes()
    with pytest.raises(RunError, match="disk space"), disk_full_at(size_bytes):
        run()
    assert output.read_bytes() == good
    xr.testing.assert_equal(run(resume=True).profit, expected.profit)
    assert list(output.parent.iterdir()) == [output]


def test_ctrl_c_waits_until_the_file_is_whole(result, output, monkeypatch):
    write = xr.Dataset.dump_to_store

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        write(*arguments, **options)

    monkeypatch.setattr(xr.Dataset, "dump_to_store", interrupted)
    # A shell starts a background job with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_result(result, output)
    finally:
        signal.signal(signal.SIGINT, before)
    assert audit_problems(open_result(output)) == []


def test_the_draft_of_a_killed_run_is_cleared(run, output):
    killed = safe_files.replacing(output)
    killed.__enter__().write_bytes(b"half a file")
    run()
    assert list(output.parent.iterdir()) == [output]


@posix_only
def test_a_link_keeps_pointing_at_the_result(run, output, tmp_path):
    output.symlink_to(tmp_path / "elsewhere.nc")
    run()
    assert output.is_symlink() and open_result(tmp_path / "elsewhere.nc").attrs["status"] == "complete"


def test_damaged_progress_is_named(run, output):
    output.with_suffix(".nc.progress").write_bytes(b"x" * 5000)
    with pytest.raises(InputError, match=r"result\.nc\.progress: is damaged"):
        run(resume=True)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.toml", "must end in .nc"),
        ("folder.nc", "is a folder"),
        ("gauge.nc/a.nc", "a file stands where"),
        ("gauge.nc", "holds other data"),
        ("a" * 300 + ".nc", "cannot be written"),
    ],
    ids=range(5),
)
def test_an_unusable_output_path_is_refused(tmp_path, name, words):
    (tmp_path / "folder.nc").mkdir()
    xr.Dataset({"flow": ("time", [1.0])}).to_netcdf(tmp_path / "gauge.nc")
    with pytest.raises(InputError, match=words):
        check_result_path(tmp_path / name)


@pytest.fixture(scope="module")
def result():
    return simulate(TINY)


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"format_version": 3, "kind": 7}, "format version 3.*Upgrade pshp"),
        ({"format_version": "one"}, "not a pshp result"),
        ({"scenario": 3}, "not a pshp result"),
        ({"warnings": "{"}, "damaged"),
    ],
)
def test_a_foreign_or_newer_file_is_refused(result, output, attributes, words):
    result.assign_attrs(attributes).to_netcdf(output)
    with pytest.raises(InputError, match=words):
        open_result(output)


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_file_cut_short_is_refused(result, output, share):
    whole = write_result(result, output).read_bytes()
    output.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match="cut short"):
        open_result(output)


def test_a_damaged_number_is_refused(result, output):
    whole = write_result(result, output).read_bytes()
    output.write_bytes(whole.replace(np.float64(50).tobytes(), np.float64(51).tobytes(), 1))
    with pytest.raises(InputError, match="damaged"):
        open_result(output)


def test_the_file_describes_itself_by_cf_conventions(result, output):
    with netCDF4.Dataset(write_result(result, output)) as file:
        assert (file.data_model, file.Conventions) == ("NETCDF4", "CF-1.11")
        for name, variable in file.variables.items():
            assert variable.units and variable.long_name, name
            assert name not in file.dimensions or "_FillValue" not in variable.ncattrs()


def test_steps_in_a_zone_with_an_odd_offset_are_saved_exactly(run, output):
    """Dublin was 25 minutes and 21 seconds behind Greenwich."""
    run({"time.start": "1910-01-01", "time.timezone": "Europe/Dublin", "time.days": 1})
    saved = open_result(output)
    assert saved.time[0] == np.datetime64("1910-01-01T00:25:21") and audit_problems(saved) == []
