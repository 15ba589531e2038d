"""Keep what a plan has started and ordered by now, and plan the rest anew. PROBLEM holds the facts of today."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, values
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, deliver, stdout_reserved
from ppssp.instances.errors import InputError
from ppssp.solving.options import GENERAL_METHODS

SUMMARY = "plan again, keeping what has started"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    add = parser.add_argument
    add("plan", metavar="PLAN", help="the plan that has been followed, with the starts that really happened")
    add("--now", required=True, metavar="T", help="the first period that can still change: its number, label or date")
    add("--change-cost", type=values.non_negative, default=0.0, metavar="C", help="of each task moved or dropped")
    options.add_solving(parser, GENERAL_METHODS)
    options.add_protection(parser, default="the plan's own")
    options.add_output(parser, out="write the new plan to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.instances.lateness import lateness_notes
    from ppssp.report.terminal.choices import replan_view

    problem = options.read_problem(arguments)
    plan = ppssp.read_plan(arguments.plan, problem)
    check_out(arguments, writes_plan=True)
    keywords = options.solving_keywords(arguments) | options.protection_keywords(arguments)
    try:
        with stdout_reserved():
            found = ppssp.replan(
                problem, plan, arguments.now, change_cost=arguments.change_cost, notify=complain, **keywords
            )
    except InputError as error:
        raise (error.in_file(arguments.plan) if error.location[:1] == ("plan",) else error) from None
    for note in lateness_notes(problem, found.plan) if found.plan else ():
        complain(note)
    deliver(arguments, problem, found, lambda: replan_view(problem, found, options.row_limit(arguments)))
    return Exit.FAILED if found.plan is None else Exit.DONE
