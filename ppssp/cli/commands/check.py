"""Value a plan, list every rule it breaks, and verify the objective it states. A report sets it beside the best."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

import ppssp
from ppssp.cli import options, uncertainty
from ppssp.cli.destinations import check_out
from ppssp.cli.output import Exit, complain, complainer, show, show_json, stdout_reserved

if TYPE_CHECKING:
    from ppssp import Plan, Problem, Result, Verdict
    from ppssp.instances.ranking import Ranking

SUMMARY = "value a plan and list the rules it breaks"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan file, or a ranking")
    options.add_protection(parser, default="the plan's own")
    parser.add_argument("--best", metavar="PLAN", help="set the plan beside this one; else --report solves for it")
    options.add_solving(parser)
    uncertainty.add_risk(parser)
    uncertainty.add_scenarios(parser, "draw so many, as the solve or the ranking did with the same --seed")
    options.add_output(parser, report=True)


def run(arguments: Namespace) -> Exit:
    from ppssp.formats import read_answer
    from ppssp.instances.parsing import parse_risk, under_risk
    from ppssp.instances.ranking import Ranking
    from ppssp.report.terminal.results import best_view, verdict_view

    problem = options.read_problem(arguments)
    saved = read_answer(arguments.plan, problem)
    problem = uncertainty.with_any(arguments, problem, durations=isinstance(saved, Ranking))
    check_out(arguments)
    own = saved.risk or parse_risk()
    risk = parse_risk(**own.keywords() | (given := uncertainty.risk_keywords(arguments)))
    if isinstance(saved, Ranking):
        return _check_ranking(arguments, problem, replace(saved, risk=risk), saved.objective if risk == own else None)
    if given:
        under_risk(problem, risk)
    if elsewhere := bool(saved.risk and not problem.scenarios):
        complain(
            "the plan was made for scenarios, and is checked without them; give the same --scenarios to include them"
        )
    robust = options.protection_over(saved.robust, arguments)
    if saved.plan is None:
        plan, verdict = None, ppssp.Verdict(None, (f"the file holds no plan: its status is {saved.status!r}",))
    else:
        plan = saved.plan.model_copy(update={"robust": robust, "risk": risk if problem.scenarios else None})
        # The stated objective holds only under the protection that the plan was made with.
        nominal = saved.run is not None and saved.risk is None and bool(problem.scenarios)
        as_made = robust == saved.robust and risk == own and not (elsewhere or nominal)
        verdict = ppssp.check(problem, plan, saved.objective if as_made else None)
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


def _check_ranking(arguments: Namespace, problem: Problem, ranking: Ranking, stated: float | None) -> Exit:
    from ppssp.report.terminal.scenarios import ranking_verdict_view

    if arguments.report is not None or arguments.best is not None:
        raise ppssp.InputError("--report and --best apply to one plan; for a ranking's report, give --report to rank")
    verdict = ppssp.check(problem, ranking, stated)
    if arguments.json:
        show_json(
            {"ok": verdict.ok, "value": verdict.value, "broken": verdict.broken, "risk": ranking.risk.model_dump()}
        )
    else:
        show(ranking_verdict_view(verdict, options.row_limit(arguments)))
    return Exit.DONE if verdict.ok else Exit.FAILED


def _best(arguments: Namespace, problem: Problem, plan: Plan, verdict: Verdict) -> Result:
    """Under the same protection as the plan, so that the two values compare."""
    from ppssp.formats import read_result

    if arguments.best is None:
        keywords = (
            options.solving_keywords(arguments) | plan.robust.keywords() | (plan.risk.keywords() if plan.risk else {})
        )
        start = plan if verdict.ok and plan.now is None else None
        with stdout_reserved():
            return ppssp.solve(problem, start=start, notify=complainer(problem), **keywords)
    saved = read_result(arguments.best, problem)
    if saved.plan is None:
        raise ppssp.InputError(f"the file holds no plan: its status is {saved.status!r}", file=arguments.best)
    if saved.robust != plan.robust or saved.risk != plan.risk:
        raise ppssp.InputError(
            "its protection or its risk is not that of the plan, so their values do not compare", file=arguments.best
        )
    if not (valued := ppssp.check(problem, saved.plan, saved.objective)).ok:
        raise ppssp.InputError(f"the plan breaks a rule: {valued.broken[0]}", file=arguments.best)
    return saved.model_copy(update={"objective": valued.value})
