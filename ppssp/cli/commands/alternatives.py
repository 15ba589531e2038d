"""Find the best plans of the best few selections, and which projects are in all, some or none of them."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, values
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, deliver, stdout_reserved
from ppssp.solving.options import GENERAL_METHODS

SUMMARY = "the next-best selections"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--count", type=values.whole_from(1), default=5, metavar="K", help="how many (default: 5)")
    words = "each plan adds or drops at least N projects against every one before it (default: 1)"
    parser.add_argument("--differ", type=values.whole_from(1), default=1, metavar="N", help=words)
    options.add_solving(parser, GENERAL_METHODS)
    options.add_protection(parser)
    options.add_output(parser, out="write the alternatives to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.choices import alternatives_view

    problem = options.read_problem(arguments)
    check_out(arguments)
    keywords = options.solving_keywords(arguments) | options.protection_keywords(arguments)
    with stdout_reserved():
        found = ppssp.alternatives(problem, arguments.count, differ=arguments.differ, notify=complain, **keywords)
    deliver(arguments, problem, found, lambda: alternatives_view(found, arguments.count, options.row_limit(arguments)))
    return Exit.DONE if found.results else Exit.FAILED
