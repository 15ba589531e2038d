"""Solve a formulation's LP relaxation and print its bound."""

import math
from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options
from ppssp.cli.output import Exit, show, show_json

SUMMARY = "the LP bound of a formulation"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_formulation(parser.add_argument)
    options.add_solver(parser.add_argument)
    parser.add_argument("--duals", action="store_true", help="also give each supply's dual value in each period")
    options.add_protection(parser)
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.layout import columns_view, plain
    from ppssp.report.wording import cell_columns

    keywords = {"solver": arguments.solver, "time_limit": arguments.time_limit}
    keywords |= options.protection_keywords(arguments)
    keywords |= {"duals": arguments.duals, "solver_options": dict(arguments.solver_option or ())}
    found = ppssp.lp_bound(options.read_problem(arguments), arguments.formulation, **keywords)
    bound, duals = (found.bound, {"duals": found.duals}) if arguments.duals else (found, {})
    solved = math.isfinite(bound)
    status = "optimal" if solved else "infeasible" if bound < 0 else "unknown"
    if arguments.json:
        show_json(
            {"formulation": arguments.formulation, "status": status, "lp_bound": bound if solved else None} | duals
        )
    else:
        words = {"optimal": f"{bound:z.10g}", "infeasible": "the LP is infeasible", "unknown": "not solved in time"}
        show(plain(f"LP bound of the {arguments.formulation} formulation: {words[status]}"))
        if arguments.duals and (priced := [each for each in found.tables()["duals"] if each["dual"]]):
            for view in columns_view(cell_columns(priced), options.row_limit(arguments)):
                show(view)
    return Exit.DONE if solved else Exit.FAILED
