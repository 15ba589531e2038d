"""Force a left-out project into the plan, and show what that costs and which projects it displaces."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options
from ppssp.cli.output import Exit, complainer, show, show_json, stdout_reserved

SUMMARY = "why a project was left out"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    parser.add_argument("project", metavar="PROJECT", help="a project that the plan leaves out")
    options.add_solving(parser)
    options.add_output(parser, out="write the plan with the project forced in to this file")


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.studies import explanation_view

    problem = options.read_problem(arguments)
    plan = ppssp.read_plan(arguments.plan, problem)
    options.check_out(arguments)
    with stdout_reserved():
        found = ppssp.explain(
            problem, plan, arguments.project, notify=complainer(problem), **options.solving_keywords(arguments)
        )
    if arguments.json:
        show_json(found.to_dict())
    else:
        show(explanation_view(problem, found, options.row_limit(arguments)))
    if arguments.out is not None:
        ppssp.write(found.forced, arguments.out, problem)
    return Exit.FAILED if found.forced.plan is None else Exit.DONE
