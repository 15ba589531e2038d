"""List the workers of a solve: what each does, or why it would take no part. --only and --without take the names."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, uncertainty
from ppssp.cli.output import Exit, show, show_json

SUMMARY = "which methods would work on a problem"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_solving(parser)
    options.add_protection(parser)
    uncertainty.add_risk(parser)
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.workers import workers_view

    keywords = options.solving_keywords(arguments) | options.protection_keywords(arguments)
    found = ppssp.workers(options.read_problem(arguments), **keywords, **uncertainty.risk_keywords(arguments))
    if arguments.json:
        show_json({"workers": [each._asdict() for each in found]})
    else:
        show(workers_view(found))
    return Exit.DONE
