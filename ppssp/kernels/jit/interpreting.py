"""Runs a kernel as plain Python where numba is missing or fails. That will do for a stress test, but no search."""

import warnings
from collections import namedtuple
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any], fault: str) -> Callable[..., Any]:
    """The kernel may write only to records of the type `np.record`, which are slower to read."""

    @wraps(function)
    def run(*arguments: Any) -> Any:
        _warn_once(fault)
        return function(*map(_with_attributes, arguments))

    return run


@cache
def _warn_once(fault: str) -> None:
    warnings.warn(f"numba {fault}, so this runs as plain Python, which is far slower", stacklevel=1)


def _with_attributes(value: Any) -> Any:
    """Compiled code reads a record's fields as attributes, which NumPy's own records do not offer."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.dtype.type is not np.record:
        record: Any = namedtuple("record", value.dtype.names)  # type: ignore[misc]
        return [record(*row) for row in value.tolist()]
    if hasattr(value, "_make"):
        return value._make(map(_with_attributes, value))
    return value
