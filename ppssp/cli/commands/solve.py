"""Choose the projects, schedule their tasks and order their materials. Ctrl-C keeps the best plan so far."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, uncertainty
from ppssp.cli.destinations import check_out, spare_inputs
from ppssp.cli.output import Exit, deliver, stdout_reserved

SUMMARY = "find the best plan for a problem"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--start", metavar="PLAN", help="begin from this plan")
    parser.add_argument("--solver-log", metavar="FILE", help="write the solver's own log there; - is standard error")
    options.add_solving(parser)
    options.add_protection(parser)
    uncertainty.add_risk(parser)
    uncertainty.add_scenarios(parser, "draw so many from the deviations, and find one plan for them all")
    options.add_output(parser, out="write the plan, and how it was made, to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from rich.console import Console

    from ppssp.instances.dating import dated
    from ppssp.report.terminal.progress import LiveProgress
    from ppssp.report.terminal.results import result_view

    problem, count = uncertainty.with_table(arguments, options.read_problem(arguments))
    start = None if arguments.start is None else ppssp.read_plan(arguments.start, problem)
    check_out(arguments, writes_plan=True)
    keywords = options.solving_keywords(arguments) | options.protection_keywords(arguments)
    keywords |= uncertainty.risk_keywords(arguments) | uncertainty.drawing_keywords(arguments) | {"scenarios": count}
    if arguments.solver_log is not None:
        spare_inputs(arguments, [arguments.solver_log], "the solver's log")
        keywords["solver_log"] = arguments.solver_log == "-" or arguments.solver_log
    reword = dated(problem)
    with stdout_reserved(), LiveProgress(Console(stderr=True), arguments.time_limit) as live:

        def announce(note: str) -> None:
            live.announce(reword(note))

        result = ppssp.solve(problem, start=start, progress=live.update, notify=announce, **keywords)
        for note in result.notes:
            announce(note)
    deliver(arguments, problem, result, lambda: result_view(problem, result, options.row_limit(arguments)))
    return Exit.FAILED if result.plan is None else Exit.DONE
