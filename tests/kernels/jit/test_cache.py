"""The cache of compiled code, with a toy kernel in a folder of its own."""

import errno
import os
import runpy
import shutil
import subprocess
import sys

import pytest

from tests.locations import ROOT

TOY = """
from ppssp.kernels.jit.decorators import kernel

@kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PPSSP_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def toy(saved, cache):
    return saved(TOY, "toy.py")


def fresh_kernel(toy):
    return runpy.run_path(str(toy))["double"]


def compiles(toy):
    """Whether a new copy of the kernel must be compiled to give its answer."""
    double = fresh_kernel(toy)
    assert double(21) == 42
    return not double.stats.cache_hits


def files(cache):
    """Those of the trial that tells whether numba works are left out."""
    return [path for path in cache.rglob("*") if path.is_file() and not path.name.startswith("decorators.")]


DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit of the machine code": lambda content: content[:400] + bytes([content[400] ^ 1]) + content[401:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(toy, cache, damage):
    assert [compiles(toy), compiles(toy)] == [True, False]
    for file in files(cache):
        file.write_bytes(DAMAGE[damage](file.read_bytes()))
        file.chmod(0o444)
    assert [compiles(toy), compiles(toy)] == [True, False]


def test_one_signature_never_gets_the_code_of_another(toy, cache):
    double = fresh_kernel(toy)
    assert (double(1), double(0.25)) == (2, 0.5)
    one, other = files(cache)
    shutil.copy(one, other)
    double = fresh_kernel(toy)
    assert (double(1), double(0.25), len(double.stats.cache_misses)) == (2, 0.5, 1)


def test_a_folder_that_cannot_be_made_is_one_warning(toy, cache):
    cache.write_text("a file")
    with pytest.warns(UserWarning, match="PPSSP_CACHE_DIR") as warned:
        assert [compiles(toy), compiles(toy)] == [True, True]
    assert len(warned) == 1


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_disk_that_fails_midway_is_still_read_and_keeps_no_scraps(toy, cache, monkeypatch, code):
    def fail(_):
        raise OSError(code, os.strerror(code))

    assert compiles(toy)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.warns(UserWarning, match=os.strerror(code).lower()):
        assert fresh_kernel(toy)(0.25) == 0.5
    assert len(files(cache)) == 1
    assert not compiles(toy)


def test_a_folder_removed_midway_is_made_again(toy, cache):
    double = fresh_kernel(toy)
    double(0.25)
    shutil.rmtree(cache)
    assert double(21) == 42
    assert not compiles(toy)


def test_pythons_are_kept_apart(toy, cache, monkeypatch):
    assert compiles(toy)
    with monkeypatch.context() as other:
        other.setattr(sys.implementation, "cache_tag", "cpython-399")
        assert compiles(toy)
    assert not compiles(toy)


@pytest.mark.slow
def test_cpus_are_kept_apart(toy, cache):
    def hits_in_a_process(**environment):
        code = "from toy import double; double(21); print(len(double.stats.cache_hits))"
        environment = os.environ | environment | {"PYTHONPATH": str(toy.parent)}
        return int(subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=ROOT))

    assert [hits_in_a_process(), hits_in_a_process(NUMBA_CPU_NAME="generic"), hits_in_a_process()] == [0, 0, 1]
    assert len(files(cache)) == 2
