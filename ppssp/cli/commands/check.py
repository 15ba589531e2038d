"""Value a plan, list every rule it breaks, and verify the objective it states. A report sets it beside the best."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import ppssp
from ppssp.cli import options
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, complainer, show, show_json, stdout_reserved

if TYPE_CHECKING:
    from ppssp import Plan, Problem, Result, Verdict

SUMMARY = "value a plan and list the rules it breaks"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file")
    options.add_protection(parser, default="the plan's own")
    parser.add_argument("--best", metavar="PLAN", help="set the plan beside this one; else --report solves for it")
    options.add_solving(parser)
    options.add_output(parser, report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.formats import read_result
    from ppssp.report.terminal.results import best_view, verdict_view

    problem = options.read_problem(arguments)
    saved = read_result(arguments.plan, problem)
    check_out(arguments)
    robust = options.protection_over(saved.robust, arguments)
    if saved.plan is None:
        plan, verdict = None, ppssp.Verdict(None, (f"the file holds no plan: its status is {saved.status!r}",))
    else:
        plan = saved.plan.model_copy(update={"robust": robust})
        # The stated objective holds only under the protection that the plan was made with.
        verdict = ppssp.check(problem, plan, saved.objective if robust == saved.robust else None)
    wanted = arguments.report is not None or arguments.best is not None
    best = _best(arguments, problem, plan, verdict) if wanted and plan is not None else None
    if arguments.json:
        show_json(
            {
                "ok": verdict.ok,
                "value": verdict.value,
                "broken": verdict.broken,
                "breakdown": verdict.breakdown and verdict.breakdown.model_dump(),
                "robust": robust.model_dump(),
            }
            | ({"best": best.to_dict()} if best else {})
        )
    elif plan is None:
        complain(f"{arguments.plan}: {verdict.broken[0]}")
    else:
        show(verdict_view(problem, plan, verdict, options.row_limit(arguments)))
        if best is not None:
            show(best_view(verdict, best))
    if arguments.report is not None and plan is not None and best is not None:
        from ppssp.report.analysis.comparison import Comparison

        with stdout_reserved():
            ppssp.write_report(
                problem, Comparison(plan, verdict, best), arguments.report, report_time=arguments.report_time
            )
    return Exit.DONE if verdict.ok else Exit.FAILED


def _best(arguments: Namespace, problem: Problem, plan: Plan, verdict: Verdict) -> Result:
    """Under the same protection as the plan, so that the two values compare."""
    from ppssp.formats import read_result

    if arguments.best is None:
        keywords = options.solving_keywords(arguments) | plan.robust.keywords()
        start = plan if verdict.ok and plan.now is None else None
        with stdout_reserved():
            return ppssp.solve(problem, start=start, notify=complainer(problem), **keywords)
    saved = read_result(arguments.best, problem)
    if saved.plan is None:
        raise ppssp.InputError(f"the file holds no plan: its status is {saved.status!r}", file=arguments.best)
    if saved.robust != plan.robust:
        raise ppssp.InputError(
            "its protection is not that of the plan, so their values do not compare", file=arguments.best
        )
    if not (valued := ppssp.check(problem, saved.plan, saved.objective)).ok:
        raise ppssp.InputError(f"the plan breaks a rule: {valued.broken[0]}", file=arguments.best)
    return saved.model_copy(update={"objective": valued.value})
