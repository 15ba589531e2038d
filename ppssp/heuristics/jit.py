"""How we compile with numba, and a cache that cannot go stale. Compiled code avoids `:=`, which numba mistypes."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code assumes finite numbers, so this stands for infinity.
HUGE = 1e300
_OPTIONS = {"fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point: called from Python, cached on disk, and run without the GIL."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, numba.njit(nogil=True, cache=folder is not None, _nrt=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """Called from compiled code only. It may not allocate: reference counting is off, which is much faster."""
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """An `inner` function that is small enough to copy into each caller."""
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@cache
def _cache_folder(package: Path) -> Path | None:
    """numba misses a change to a callee in another file, so the folder is named after all the source it may call."""
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        if b"ppssp.heuristics.jit" in (text := source.read_bytes()):
            digest.update(text)
    root = os.environ.get("PPSSP_CACHE_DIR") or numba.config.CACHE_DIR or platformdirs.user_cache_dir("ppssp")
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
