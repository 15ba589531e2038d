"""Solvers. Each module has `solve(matrix, request, listener) -> Outcome` and `check_options(options)`.

Nothing heavy is imported here.
"""

from typing import NamedTuple


class Solver(NamedTuple):
    module: str  # ours
    package: str  # the one that it needs
    imported: str  # the module of that package that shows whether it works
    install: str  # what to tell a user who lacks it
    takes_start: bool = True  # False: only the start's value
    has_callbacks: bool = True  # False: it reports only at its end, and only Ctrl-C brings that on


SOLVERS = {
    "highs": Solver(f"{__name__}.highs", "highspy", "highspy", "highspy"),
    "cbc": Solver(f"{__name__}.cbc", "cylp", "cylp.cy", "cylp", takes_start=False, has_callbacks=False),
    "scip": Solver(f"{__name__}.scip", "pyscipopt", "pyscipopt", "the extra ppssp[scip]"),
    "gurobi": Solver(f"{__name__}.gurobi", "gurobipy", "gurobipy", "the extra ppssp[gurobi]"),
}
