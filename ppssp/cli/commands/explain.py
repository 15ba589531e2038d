"""Force a left-out project into the plan, and show what that costs and which projects it displaces."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, uncertainty
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complainer, deliver, stdout_reserved

SUMMARY = "why a project was left out"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    parser.add_argument("project", metavar="PROJECT", help="a project that the plan leaves out")
    options.add_solving(parser)
    uncertainty.add_scenarios(parser, "draw so many, as the solve did")
    options.add_output(parser, out="write the plan with the project forced in to this file")
    parser.set_defaults(report=None)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.studies import explanation_view

    problem = uncertainty.with_any(arguments, options.read_problem(arguments))
    plan = ppssp.read_plan(arguments.plan, problem)
    check_out(arguments, writes_plan=True)
    with stdout_reserved():
        found = ppssp.explain(
            problem, plan, arguments.project, notify=complainer(problem), **options.solving_keywords(arguments)
        )
    rows = options.row_limit(arguments)
    deliver(arguments, problem, found.forced, lambda: explanation_view(problem, found, rows), found.to_dict)
    return Exit.FAILED if found.forced.plan is None else Exit.DONE
