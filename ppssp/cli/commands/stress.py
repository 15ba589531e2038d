"""Play a plan through random deviations of its durations, uses and benefits, or through the problem's scenarios.

Several plans are played on the same scenarios, and compared in pairs.
"""

from argparse import ArgumentParser, Namespace
from typing import Any

import ppssp
from ppssp.cli import options, uncertainty, values
from ppssp.cli.destinations import check_out, spare_inputs
from ppssp.cli.output import Exit, complain, deliver
from ppssp.instances.errors import InputError

SUMMARY = "a Monte Carlo test of a plan, or of several"
_SCENARIOS = 10_000


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    parser.add_argument("others", nargs="*", metavar="PLAN", help="further plans, to compare with it")
    uncertainty.add_scenarios(parser, f"how many to draw (default: {_SCENARIOS}, or the problem's own)")
    uncertainty.add_playing(parser)
    parser.add_argument("--seed", type=values.whole_from(0), default=0, metavar="N", help="(default: %(default)s)")
    parser.add_argument("--tail", type=values.share, default=0.05, metavar="P", help="of the CVaR (default: 5%%)")
    parser.add_argument("--table", metavar="FILE", help="write each scenario's value, ends and overruns to this file")
    options.add_output(parser, out="write the findings to this file", report=True)


def run(arguments: Namespace) -> Exit:
    from rich.console import Console

    from ppssp.formats import check_destination, write
    from ppssp.instances.variations import uncertain_items
    from ppssp.report.terminal.progress import ScenarioProgress
    from ppssp.report.terminal.stress import comparison_view, stress_view
    from ppssp.robust.findings import ScenarioTable

    problem, count = uncertainty.with_table(arguments, options.read_problem(arguments))
    paths, keywords = [arguments.plan, *arguments.others], uncertainty.playing_keywords(arguments)
    if len(plans := {path: ppssp.read_plan(path, problem) for path in paths}) < len(paths):
        raise InputError("a plan is named twice")
    check_out(arguments)
    if arguments.table is not None:
        check_destination(arguments.table)
        spare_inputs(arguments, [arguments.table], "--table")
    own = problem.scenarios and not keywords["correlation"] and arguments.distribution in (None, "scenarios")
    if not (own or arguments.observed or any(uncertain_items(problem).values())):
        complain("every scenario is the same: the problem has no deviations (see --deviation)")
    if count and own and not arguments.observed:
        complain(
            "the problem's own scenarios are played, each once; to draw from its deviations, give a --distribution"
        )
    keywords |= {"scenarios": count or _SCENARIOS, "seed": arguments.seed, "tail": arguments.tail}
    with ScenarioProgress(Console(stderr=True), keywords["scenarios"] * len(plans)) as shown:
        found = ppssp.stress(
            problem, plans if arguments.others else plans[arguments.plan], progress=shown.update, **keywords
        )
    view: Any = comparison_view if arguments.others else stress_view
    deliver(arguments, problem, found, lambda: view(found, options.row_limit(arguments)))
    if arguments.table is not None:
        write(ScenarioTable(found.by_scenario()), arguments.table)
    return Exit.DONE
