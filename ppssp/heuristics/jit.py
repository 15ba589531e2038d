"""How we compile with numba, and a cache that cannot go stale. Compiled code avoids `:=`, which numba mistypes."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from ppssp.heuristics.interpreting import interpreted

try:
    import numba
except (ImportError, OSError):  # it has no wheel for some platforms
    numba = None

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code assumes finite numbers, so this stands for infinity.
HUGE = 1e300
_OPTIONS = {"fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point: called from Python, cached on disk, and run without the GIL."""
    if numba is None:
        return cast(Function, interpreted(function))
    from ppssp.heuristics.kernel_cache import KernelCache, cache_root

    compiled, source = _compiled(function, nogil=True, _nrt=True), Path(inspect.getfile(function))
    if root := cache_root():
        compiled._cache = KernelCache(root / _source_digest(source.parent), f"{source.stem}.{function.__name__}")
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Called from compiled code only. It may not allocate: reference counting is off, which is much faster."""
    return cast(Function, _compiled(function, _nrt=False, no_cpython_wrapper=True))


def inline(function: Function) -> Function:
    """An `inner` function that is small enough to copy into each caller."""
    return cast(Function, _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True))


def _compiled(function: Callable[..., Any], **options: bool) -> Any:
    return function if numba is None else numba.njit(**options, **_OPTIONS)(function)


@cache
def _source_digest(package: Path) -> str:
    """A kernel holds copies of its callees in other files, so its folder is named after all the source it may call."""
    digest = hashlib.sha256()
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        if b"ppssp.heuristics.jit" in (text := source.read_bytes()):
            digest.update(text)
    return digest.hexdigest()[:16]
