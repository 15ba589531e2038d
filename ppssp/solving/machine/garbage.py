"""Frees what earlier solves have left behind.

Python collects cycles by the number of objects, but a solve's cycles are few objects that hold large arrays.
"""

import ctypes
import gc
import sys
from contextlib import suppress

import psutil

_GROWTH = 32_000_000  # bytes
_levels: list[int] = []  # the memory in use after the last collection


def collect_if_grown() -> None:
    process = psutil.Process()
    in_use = process.memory_info().rss
    if _levels and in_use > _levels[0] + _GROWTH:
        gc.collect()
        _return_free_pages()
        _levels[:] = [process.memory_info().rss]
    else:
        _levels[:] = [min([in_use, *_levels])]


def _return_free_pages() -> None:
    """glibc keeps what each thread has freed for later threads, which seldom want the same sizes."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # other C libraries lack it
            ctypes.CDLL(None).malloc_trim(0)
