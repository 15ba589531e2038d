"""Compiled kernels on disk. Whatever is wrong with a file or the folder costs a compilation and nothing more.

numba's own cache raises on a damaged index or a failed write, and runs damaged machine code. Its index is also
rewritten without a lock, so that two CPUs sharing a folder can be handed each other's code.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from ppssp.formats.files import make_folder, write_atomically
from ppssp.instances.errors import InputError

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_unwritable: set[Path] = set()
_only_from_cache = ContextVar("only_from_cache", default=False)


def cache_root() -> Path | None:
    with contextlib.suppress(OSError, KeyError, RuntimeError):  # a user without a home
        return Path(os.environ.get("PPSSP_CACHE_DIR") or numba.config.CACHE_DIR or platformdirs.user_cache_dir("ppssp"))
    return None


def is_writable() -> bool:
    with contextlib.suppress(OSError):
        if root := cache_root():
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            return True
    return False


class NotCompiledError(Exception):
    """The cache lacks a kernel that was not to be compiled."""


@contextlib.contextmanager
def only_from_cache() -> Iterator[None]:
    token = _only_from_cache.set(True)
    try:
        yield
    finally:
        _only_from_cache.reset(token)


class KernelCache(NullCache):  # type: ignore[misc]
    """One checksummed file for each signature, CPU and set of versions, and no index."""

    def __init__(self, folder: Path | None, name: str) -> None:
        self._folder, self._name = folder, name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        loaded = self._folder and self._load(self._file(self._folder, signature, context.codegen()), context)
        if loaded is None and _only_from_cache.get():
            raise NotCompiledError(self._name)
        return loaded

    def _load(self, file: Path, context: Any) -> Any:
        with contextlib.suppress(Exception):  # compiling again answers every failure
            content = file.read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(file, payload):
                return CompileResult._rebuild(context, *pickle.loads(payload))
            file.unlink()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._folder is None or compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        file, payload = self._file(self._folder, signature, compiled.codegen), serialize.dumps(compiled._reduce())
        try:
            make_folder(self._folder)
            write_atomically(file, _checksum(file, payload) + payload)
        except InputError as error:
            if (root := self._folder.parent) not in _unwritable:
                _unwritable.add(root)
                advice = "set PPSSP_CACHE_DIR to a writable folder"
                warnings.warn(f"compiled code is not kept for the next run ({error}); {advice}", stacklevel=1)

    def _file(self, folder: Path, signature: Any, codegen: Any) -> Path:
        versions = sys.implementation.cache_tag, getattr(sys, "abiflags", ""), np.__version__
        compiler = numba.__version__, llvmlite.__version__, bool(numba.config.BOUNDSCHECK)
        key = signature, codegen.magic_tuple(), versions, compiler
        return folder / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


def _checksum(file: Path, payload: bytes) -> bytes:
    """It covers the name too, so that one file's content under another's name counts as damage."""
    return hashlib.sha256(file.name.encode() + payload).digest()
