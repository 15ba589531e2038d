"""Whether a model will fit in this machine's memory."""

import contextlib
from pathlib import Path

import psutil

from ppssp.instances.network import Network
from ppssp.models.size import estimated_nonzeros

_BYTES_PER_NONZERO = 1_000  # Pyomo's objects, the matrix, and the solver's copies during presolve
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    available = int(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            available = min(available, int(Path(path).read_text()))
    return available


def model_shortfall(network: Network, formulation: str) -> str:
    """Why the model does not fit, or nothing if it does."""
    nonzeros, available = estimated_nonzeros(network, formulation), available_memory()
    if nonzeros * _BYTES_PER_NONZERO <= available:
        return ""
    return (
        f"the {formulation} model would have about {nonzeros:,} nonzeros and need "
        f"{nonzeros * _BYTES_PER_NONZERO / 1e9:,.1f} GB, but {available / 1e9:,.1f} GB are available"
    )
