"""Solve at several levels of protection, and show what it costs and which projects stay.

Give each gamma as a list (0,1,2) or a range (0:1:0.1). The time limit covers all the solves.
"""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, values
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, deliver, stdout_reserved
from ppssp.instances.errors import InputError

SUMMARY = "the price of robustness over a range of gammas"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_protection(parser, gamma=values.numbers)
    options.add_solving(parser)
    options.add_scenarios(parser, default=0)
    options.add_cluster(parser)
    options.add_output(parser, out="write the sweep to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.studies import sweep_view

    gammas = options.protection_keywords(arguments)
    if not gammas.keys() - {"duration_model"}:
        raise InputError("name the gammas to sweep, such as --gamma-benefit 0,1,2")
    problem = options.read_problem(arguments)
    check_out(arguments)
    keywords = options.solving_keywords(arguments) | gammas
    keywords |= {key: getattr(arguments, key) for key in ("scenarios", "distribution", "scheduler", "workers")}
    with stdout_reserved():
        sweep = ppssp.sweep(problem, notify=complain, **keywords)
    deliver(arguments, problem, sweep, lambda: sweep_view(sweep, options.row_limit(arguments)))
    return Exit.DONE if any(level.result.plan is not None for level in sweep.levels) else Exit.FAILED
