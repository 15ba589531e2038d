"""What a solve does where numba or cylp is missing. Neither has a wheel for every platform."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module

from ppssp.instances.errors import InputError
from ppssp.solving.options import Options

WITHOUT_SEARCH = "the search needs numba, which {fault}; going on with the MILP alone"


@cache
def import_fault(module: str) -> str:
    """Why the module cannot be used, or nothing if it can. Only an import tells: numba refuses a newer NumPy."""
    try:
        import_module(module)
    except (ImportError, OSError) as error:
        absent = isinstance(error, ModuleNotFoundError) and module.startswith(error.name or "")
        return "is not installed" if absent else f"cannot be loaded ({error})"
    return ""


def require_packages(options: Options) -> None:
    if options.solver == "cbc" and (fault := import_fault("cylp.cy")):
        raise InputError(f"the solver cbc needs cylp, which {fault}; use the solver highs, or install cylp")
    if options.heuristic and not options.together and (fault := import_fault("numba")):
        raise InputError(f"{options.heuristic} needs numba, which {fault}; use the method auto or exact, or install it")


def without_missing_search(options: Options, note: Callable[[str], None]) -> Options:
    """Without numba, `auto` is `exact`."""
    if options.together and (fault := import_fault("numba")):
        note(WITHOUT_SEARCH.format(fault=fault))
        return replace(options, method="exact", warm_start=None)
    return options
