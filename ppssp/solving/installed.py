"""What a solve does where a package is missing: SCIP and Gurobi are extras, and numba and cylp lack some wheels."""

from functools import cache
from importlib import import_module

from ppssp.instances.errors import InputError
from ppssp.models.solvers import SOLVERS
from ppssp.solving.options import Options

WITHOUT_SEARCH = "the search needs numba, which {fault}; going on with the MILP alone"
compiling_errors: list[BaseException] = []  # met in this process, while kernels were compiled or loaded


@cache
def import_fault(module: str) -> str:
    """Why the module cannot be used, or nothing if it can. Only an import tells: numba refuses a newer NumPy."""
    try:
        import_module(module)
    except (ImportError, OSError) as error:
        absent = isinstance(error, ModuleNotFoundError) and module.startswith(error.name or "")
        return "is not installed" if absent else f"cannot be loaded ({error})"
    return ""


def compiler_fault() -> str:
    """Why there is no compiled code to be had from numba, or nothing if there is."""
    if fault := import_fault("numba"):
        return fault
    from ppssp.kernels.jit.decorators import failure_of, jit_fault

    return jit_fault() or (failure_of(compiling_errors[0]) if compiling_errors else "")


def require_packages(options: Options) -> None:
    solver = SOLVERS[options.solver]
    if options.solver != "highs" and (fault := import_fault(solver.imported)):
        advice = f"use the solver highs, or install {solver.install}"
        raise InputError(f"the solver {options.solver} needs {solver.package}, which {fault}; {advice}")
    if options.solver_options:
        import_module(solver.module).check_options(options.solver_options)
    if options.heuristic and not options.together and (fault := compiler_fault()):
        raise InputError(f"{options.heuristic} needs numba, which {fault}; use the method auto or exact, or mend that")
