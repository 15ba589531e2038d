"""Find one priority list, which is funded from the top as far as each of the problem's scenarios allows."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, uncertainty
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, deliver, stdout_reserved
from ppssp.solving.options import GENERAL_METHODS

SUMMARY = "one priority list for all scenarios"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_solving(parser, GENERAL_METHODS, in_full=False)
    uncertainty.add_risk(parser, chance=False)
    uncertainty.add_scenarios(parser, "draw so many from the deviations")
    options.add_cluster(parser)
    options.add_output(parser, out="write the ranking, and in JSON each scenario's plan, to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from rich.console import Console

    from ppssp.report.terminal.progress import LiveProgress
    from ppssp.report.terminal.scenarios import ranking_view

    problem = uncertainty.with_any(arguments, options.read_problem(arguments), durations=True)
    check_out(arguments)
    keys = "method", "solver", "time_limit", "gap", "threads", "seed", "iterations", "scheduler", "workers"
    keywords = {key: getattr(arguments, key) for key in keys} | uncertainty.risk_keywords(arguments)
    keywords["solver_options"] = dict(arguments.solver_option or ())
    with stdout_reserved(), LiveProgress(Console(stderr=True), arguments.time_limit) as live:
        found = ppssp.rank(problem, progress=live.update, notify=live.announce, **keywords)
    deliver(arguments, problem, found, lambda: ranking_view(found, options.row_limit(arguments)))
    return Exit.DONE if found.plans else Exit.FAILED
