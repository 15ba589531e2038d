"""How we compile with numba, and a cache that cannot go stale. Compiled code avoids `:=`, which numba mistypes."""

import hashlib
import inspect
import re
from collections.abc import Callable
from contextvars import Context
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from ppssp.kernels.jit.interpreting import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code assumes finite numbers, so this stands for infinity.
HUGE = 1e300
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from ppssp\.([\w.]+) import", re.MULTILINE)
_OPTIONS = {"fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_KERNEL, _INNER = {"nogil": True, "_nrt": True}, {"_nrt": False, "no_cpython_wrapper": True}


@cache
def jit_fault() -> str:
    """Why numba cannot compile our code, or nothing if it can. We lean on its internals, so only a trial tells."""
    try:
        import numba
    except (ImportError, OSError):  # it has no wheel for some platforms
        return "is not available"
    if numba.config.DISABLE_JIT:
        return "is switched off by NUMBA_DISABLE_JIT"
    try:
        Context().run(_try_compiling)
    except Exception as error:  # noqa: BLE001 - a changed internal may raise anything
        return failure_of(error)
    return ""


def failure_of(error: BaseException) -> str:
    import numba

    cause = str(error).strip().partition("\n")[0]
    return f"does not work with ppssp in version {numba.__version__} ({type(error).__name__}: {cause})"


def _try_compiling() -> None:
    def callee() -> int:
        return 1

    def caller() -> int:
        return int(compiled_callee())

    compiled_callee = _compiled(callee, **_INNER)
    _compiled(caller, **_KERNEL)()


def kernel(function: Function) -> Function:
    """An entry point: called from Python, and run without the GIL."""
    return cast(Function, interpreted(function, jit_fault()) if jit_fault() else _compiled(function, **_KERNEL))


def inner(function: Function) -> Function:
    """Called from compiled code only. It may not allocate: reference counting is off, which is much faster."""
    return cast(Function, function if jit_fault() else _compiled(function, **_INNER))


def inline(function: Function) -> Function:
    """An `inner` function that is small enough to copy into each caller."""
    return cast(Function, function if jit_fault() else _compiled(function, **_INNER, forceinline=True))


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Every function is cached on its own, so a compilation that is cut short loses a few seconds at most."""
    import numba

    from ppssp.kernels.jit.cache import KernelCache, cache_root
    from ppssp.kernels.jit.linking import LinkOnly, Whole

    options["pipeline_class"] = LinkOnly if options.get("no_cpython_wrapper") else Whole
    compiled, source = numba.njit(**options, **_OPTIONS)(function), Path(inspect.getfile(function))
    root = cache_root()
    compiled._cache = KernelCache(root and root / _source_digest(source), f"{source.stem}.{function.__name__}")
    return compiled


@cache
def _source_digest(source: Path) -> str:
    """A function holds copies of its callees and constants, so its folder is named after all the source it may use."""
    found, digest = [source], hashlib.sha256()
    for file in found:
        digest.update(text := file.read_bytes())
        for module in _IMPORT.findall(text):
            other = _PACKAGE.joinpath(*module.decode().split(".")).with_suffix(".py")
            if other not in found and other.is_file() and _reaches_compiled_code(other):
                found.append(other)
    return digest.hexdigest()[:16]


@cache
def _reaches_compiled_code(file: Path) -> bool:
    return file.stem in ("decorators", "tolerance") or b"ppssp.kernels.jit.decorators" in file.read_bytes()
