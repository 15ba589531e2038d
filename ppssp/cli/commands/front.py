"""Find the best value for each end of the portfolio, each total of a score, or each total use of a supply."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, deliver, stdout_reserved
from ppssp.solving.options import FRONT_METHODS

SUMMARY = "trade value against the portfolio's end, a score or a supply"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    words = "a score to raise, a supply whose total use is to fall, or end (the default)"
    parser.add_argument("--against", default="end", metavar="NAME", help=words)
    options.add_solving(parser, FRONT_METHODS)
    options.add_protection(parser)
    options.add_output(parser, out="write the front to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.studies import front_view

    problem = options.read_problem(arguments)
    check_out(arguments)
    keywords = options.solving_keywords(arguments) | options.protection_keywords(arguments)
    with stdout_reserved():
        front = ppssp.front(problem, against=arguments.against, notify=complain, **keywords)
    deliver(arguments, problem, front, lambda: front_view(front, options.row_limit(arguments)))
    return Exit.DONE if front.points else Exit.FAILED
