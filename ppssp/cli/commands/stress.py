"""Play a plan through random deviations of its durations, uses and benefits."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options, values
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, deliver

SUMMARY = "a Monte Carlo test of a plan"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    options.add_scenarios(parser, default=10_000)
    parser.add_argument("--seed", type=values.whole_from(0), default=0, metavar="N", help="(default: %(default)s)")
    parser.add_argument("--tail", type=values.share, default=0.05, metavar="P", help="of the CVaR (default: 5%%)")
    options.add_output(parser, out="write the findings to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from rich.console import Console

    from ppssp.instances.variations import uncertain_items
    from ppssp.report.terminal.progress import ScenarioProgress
    from ppssp.report.terminal.studies import stress_view

    problem = options.read_problem(arguments)
    plan = ppssp.read_plan(arguments.plan, problem)
    check_out(arguments)
    if not any(uncertain_items(problem).values()):
        complain("every scenario is the same: the problem has no deviations (see --deviation)")
    keywords = {key: getattr(arguments, key) for key in ("scenarios", "distribution", "seed", "tail")}
    with ScenarioProgress(Console(stderr=True), arguments.scenarios) as shown:
        stress = ppssp.stress(problem, plan, progress=shown.update, **keywords)
    deliver(arguments, problem, stress, lambda: stress_view(stress, options.row_limit(arguments)))
    return Exit.DONE
