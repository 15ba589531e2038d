"""Solve at several levels of protection, of the limits or of risk, and show what each costs and which projects stay.

Give the levels as a list (0,1,2) or a range (0:1:0.1). The time limit covers all the solves.
"""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, uncertainty, values
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, deliver, stdout_reserved
from ppssp.instances.errors import InputError

SUMMARY = "compare levels of protection, of the budgets or of risk"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_protection(parser, gamma=values.numbers)
    options.add_solving(parser)
    words = "multiply this resource's or budget's limit, or all, by each factor; may be repeated"
    parser.add_argument("--scale", type=values.scales, action="append", metavar="NAME=F,F", help=words)
    uncertainty.add_risk(parser, level=values.shares)
    meaning = "stress each plan on so many; with a risk or an aversion, draw so many to solve on"
    uncertainty.add_scenarios(parser, meaning, count=lambda text: 0 if text == "0" else values.count_or_file(text))
    uncertainty.add_playing(parser)
    options.add_cluster(parser)
    options.add_output(parser, out="write the sweep to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.studies import sweep_view

    levels = options.protection_keywords(arguments) | uncertainty.risk_keywords(arguments)
    levels |= {"scale": uncertainty.by_name("--scale", arguments.scale)} if arguments.scale else {}
    if not levels.keys() - {"duration_model", "tail"}:
        raise InputError(
            "name the gammas, scales or risks to sweep, such as --gamma-benefit 0,1,2 or --scale all=0.9,1"
        )
    problem, count = uncertainty.with_table(arguments, options.read_problem(arguments))
    check_out(arguments)
    keywords = options.solving_keywords(arguments) | levels | uncertainty.playing_keywords(arguments)
    keywords |= {"scenarios": count, "scheduler": arguments.scheduler, "workers": arguments.workers}
    with stdout_reserved():
        sweep = ppssp.sweep(problem, notify=complain, **keywords)
    deliver(arguments, problem, sweep, lambda: sweep_view(sweep, options.row_limit(arguments)))
    return Exit.DONE if any(level.result.plan is not None for level in sweep.levels) else Exit.FAILED
