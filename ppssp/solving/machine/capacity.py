"""Whether a model will fit in this machine's memory."""

import psutil

from ppssp.models.size import estimated_nonzeros
from ppssp.presolve.network import Network
from ppssp.solving.machine.container import memory_left

_BYTES_PER_NONZERO = 1_000  # Pyomo's objects, the matrix, and the solver's copies during presolve


def available_memory() -> int:
    return int(min(psutil.virtual_memory().available, memory_left()))


def model_shortfall(network: Network, formulation: str, copies: int = 1) -> str:
    """Why the model does not fit, or nothing if it does."""
    return memory_shortfall(estimated_nonzeros(network, formulation), formulation, copies)


def memory_shortfall(nonzeros: int, formulation: str, copies: int = 1) -> str:
    if nonzeros * _BYTES_PER_NONZERO * copies <= (available := available_memory()):
        return ""
    return (
        f"the {formulation} model would have about {nonzeros:,} nonzeros and need "
        f"{nonzeros * _BYTES_PER_NONZERO * copies / 1e9:,.1f} GB, but {available / 1e9:,.1f} GB are available"
    )
