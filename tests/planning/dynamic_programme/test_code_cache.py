"""Whatever state the cache of compiled code is in, a function compiles again and gives the right result."""

import errno
import importlib
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

from simulator.planning.dynamic_programme import code_cache

KERNEL = """
from simulator.planning.dynamic_programme.compiling import compiled
from cached_constants import FACTOR

@compiled
def scaled(x):
    return FACTOR * x
"""
COMPILED, LOADED = False, True


class Installation:
    """A compiled function whose constant stands in another module."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "cached_kernel.py").write_text(KERNEL)
        self.upgrade(2)

    def upgrade(self, factor):
        (self.folder / "cached_constants.py").write_text(f"FACTOR = {factor}")

    def start(self):
        """Import as a new process would."""
        forget()
        return importlib.import_module("cached_kernel").scaled

    def run(self):
        scaled = self.start()
        return scaled(10), bool(scaled.stats.cache_hits)

    @property
    def files(self):
        return list((self.folder / "cache").glob("*/*"))


def forget():
    sys.modules.pop("cached_kernel", None)
    sys.modules.pop("cached_constants", None)
    code_cache.build_fingerprint.cache_clear()


@pytest.fixture
def installation(tmp_path, monkeypatch):
    importlib.import_module("simulator.planning.dynamic_programme.compiling")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(code_cache, "SOURCE_FOLDER", tmp_path)
    # Numba reads its environment again whenever it compiles.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield Installation(tmp_path)
    forget()


def test_an_upgrade_of_another_module_compiles_again_and_leaves_no_old_file(installation):
    assert [installation.run(), installation.run()] == [(20, COMPILED), (20, LOADED)]
    installation.upgrade(3)
    assert [installation.run(), installation.run()] == [(30, COMPILED), (30, LOADED)]
    assert len(installation.files) == 1


def test_a_process_that_outlives_an_upgrade_does_not_pass_its_code_off_as_new(installation):
    old = installation.start()
    installation.upgrade(3)
    code_cache.build_fingerprint.cache_clear()
    assert old(10) == 20
    assert installation.run() == (30, COMPILED)


@pytest.mark.parametrize("library", ["numba", "llvmlite", "np"])
def test_an_upgrade_of_a_library_compiles_again(installation, monkeypatch, library):
    installation.run()
    monkeypatch.setattr(getattr(code_cache, library), "__version__", "99.0")
    assert installation.run() == (20, COMPILED)


def one_bit_flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda content: content[:-100], lambda content: bytes(len(content)), one_bit_flipped],
    ids=["empty", "cut short", "zeroed", "one bit"],
)
def test_a_damaged_file_is_replaced(installation, damage):
    installation.run()
    (file,) = installation.files
    file.write_bytes(damage(file.read_bytes()))
    assert [installation.run(), installation.run()] == [(20, COMPILED), (20, LOADED)]


def test_a_file_that_can_be_neither_read_nor_replaced_is_passed_over(installation):
    installation.run()
    (file,) = installation.files
    file.unlink()
    file.mkdir()
    assert installation.run() == (20, COMPILED)
    assert installation.files == [file]


def test_a_full_disk_neither_stops_a_run_nor_revives_old_code(installation, monkeypatch):
    def write_part(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    installation.run()
    installation.upgrade(3)
    monkeypatch.setattr(Path, "write_bytes", write_part)
    assert [installation.run(), installation.run()] == [(30, COMPILED), (30, COMPILED)]
    assert len(installation.files) == 1


@pytest.mark.parametrize("is_lost_after_import", [False, True])
def test_without_a_folder_to_write_to_each_process_compiles(installation, monkeypatch, is_lost_after_import):
    def refuse(_):
        raise PermissionError(errno.EACCES, "Permission denied")

    scaled = installation.start() if is_lost_after_import else None
    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert (scaled or installation.start())(10) == 20
    assert installation.files == []
