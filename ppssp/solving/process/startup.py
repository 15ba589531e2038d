"""Makes a process of our own quick to start and to end."""

import atexit
import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_garbage_rarely() -> None:
    """The libraries' imports make many lasting objects. Scanning them, again at exit, is half of a small solve."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
