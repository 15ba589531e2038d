"""Makes a process of our own quick to start and to end."""

import atexit
import gc
import sys
from importlib import import_module
from types import ModuleType

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_garbage_rarely() -> None:
    """The libraries' imports make many lasting objects. Scanning them, again at exit, is half of a small solve."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def import_pyomo_lightly() -> None:
    """Pyomo loads these as soon as anyone imports SciPy, which takes a second. SciPy still loads each on first use."""
    unwanted = [name for name in ("scipy.stats", "scipy.integrate", "scipy.spatial") if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in unwanted})
    try:
        for name in ("pyomo.environ", "scipy.sparse"):
            import_module(name)
    finally:
        for name in unwanted:
            del sys.modules[name]
