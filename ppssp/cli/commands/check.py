"""Value a plan, list every rule it breaks, and verify the objective it states."""

from argparse import ArgumentParser, Namespace

import ppssp
from ppssp.cli import options
from ppssp.cli.output import Exit, complain, show, show_json

SUMMARY = "value a plan and list the rules it breaks"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    options.add_protection(parser, default="the plan's own")
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from ppssp.instances.formats import read_result
    from ppssp.report.terminal.results import verdict_view

    problem, saved = options.read_problem(arguments), read_result(arguments.plan)
    robust = options.protection_over(saved.robust, arguments)
    if saved.plan is None:
        plan, verdict = None, ppssp.Verdict(None, (f"the file holds no plan: its status is {saved.status!r}",))
    else:
        plan = saved.plan.model_copy(update={"robust": robust})
        # The stated objective holds only under the protection that the plan was made with.
        verdict = ppssp.check(problem, plan, saved.objective if robust == saved.robust else None)
    if arguments.json:
        show_json(
            {
                "ok": verdict.ok,
                "value": verdict.value,
                "broken": verdict.broken,
                "breakdown": verdict.breakdown and verdict.breakdown.model_dump(),
                "robust": robust.model_dump(),
            }
        )
    elif plan is None:
        complain(f"{arguments.plan}: {verdict.broken[0]}")
    else:
        show(verdict_view(problem, plan, verdict, options.row_limit(arguments)))
    return Exit.DONE if verdict.ok else Exit.FAILED
