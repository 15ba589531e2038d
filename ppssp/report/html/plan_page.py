"""The report on a plan, for a reader who does not know what a bound is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ppssp.instances.calendars import end_label, start_label
from ppssp.instances.checker import check
from ppssp.instances.dating import dated, period_name
from ppssp.instances.problem import Problem
from ppssp.instances.records import order_records
from ppssp.instances.result import Result
from ppssp.instances.tolerance import refutes
from ppssp.instances.valuation import joint_benefit
from ppssp.report.analysis import tables
from ppssp.report.analysis.capital_plan import fund_table, projects_by_years
from ppssp.report.analysis.changed import verdict_for
from ppssp.report.analysis.comparison import Comparison, comparison_tables
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import title_tag
from ppssp.report.analysis.interdependence import due_costs, interdependence_tables
from ppssp.report.analysis.scenarios import scenario_sentences, standing_columns
from ppssp.report.analysis.table import Cell, Table
from ppssp.report.html.cells import in_parts, rounded, shown
from ppssp.report.html.gantt import gantt_data
from ppssp.report.html.page import Page
from ppssp.report.html.plan_charts import detail_charts
from ppssp.report.html.plotting import group_colours
from ppssp.report.html.spending_chart import spending_chart
from ppssp.report.supplements import Supplements
from ppssp.report.wording import HEADLINES, counted, percent, protection_words

_MOST_ALERTS = 30
_MOST_HEADLINES = 3  # funds that get one each
_NO_TABLE = Table("", [], [])


def plan_page(title: str, problem: Problem, result: Result, supplements: Supplements | None) -> Page:
    reword = dated(problem)
    # Beside a plan, the table of what is left out tells of these.
    notes = [note for note in result.notes if result.plan is None or "can never be selected" not in note]
    alerts = [
        *(each[:1].upper() + each[1:] for each in map(reword, notes)),
        *(f"In conflict: {reword(each.text)}" for each in result.conflict),
    ]
    if result.plan is None:
        headlines = {"Time": f"{result.seconds:.1f} s"}
        return Page(title, HEADLINES[result.status], headlines, detail_charts(problem, result), alerts=alerts)
    verdict = verdict_for(problem, result)
    alerts += _broken(problem, verdict.broken)
    if verdict.value is None:
        return Page(title, "The plan does not fit the problem", {}, {}, alerts=alerts)
    found = Findings(problem, result.plan, verdict)
    changes, purchases = supplements.sheets().values() if supplements else (_NO_TABLE, _NO_TABLE)
    words = _standing(result) if verdict.ok else ""
    words += " Nothing in the earlier plan has changed." * (getattr(result, "changes", None) == ())
    body = _body(found, words, [changes], purchases)
    if columns := standing_columns(result):
        rows: list[list[Cell]] = [list(row) for row in zip(*columns.values(), strict=True)]
        standing = Table("The plan over the scenarios", list(columns), rows, " ".join(scenario_sentences(result)))
        body["opening"].append(shown(standing) | {"kinds": ["text", *["number"] * (len(columns) - 1)]})
        body["after_schedule"].append(shown(_outcomes(result)))
    return Page(title, _subtitle(found), {}, detail_charts(problem, result), alerts=alerts, body=body)


def comparison_page(title: str, problem: Problem, comparison: Comparison, supplements: Supplements | None) -> Page:
    verdict, best = comparison.verdict, comparison.best
    alerts = _broken(problem, verdict.broken)
    if verdict.value is None:
        return Page(title, "The plan does not fit the problem, so it has no value", {}, {}, alerts=alerts)
    found = Findings(problem, comparison.plan, verdict)
    words = "This plan keeps every rule." if verdict.ok else f"This plan breaks {counted(len(verdict.broken), 'rule')}."
    if best.plan is None or best.objective is None:
        words, beside = f"{words} There is no plan to set beside it. {HEADLINES[best.status]}.", []
    else:
        beside = comparison_tables(found, Findings(problem, best.plan, check(problem, best.plan)))
        gain, kept = best.objective - verdict.value, " that keeps them all" * (not verdict.ok)
        margin = f"{_money(abs(gain))} {'more' if gain > 0 else 'less'}"
        differs = refutes(best.objective, verdict.value) or refutes(verdict.value, best.objective)
        worth = f"{_money(best.objective)}, which is {margin}" if differs else "the same"
        words += f" The best plan found{kept} is worth {worth}. {_standing(best, 'that')}"
    charts = detail_charts(problem, Result(status="feasible", plan=comparison.plan))
    purchases = supplements.purchases if supplements else _NO_TABLE
    purchases = replace(purchases, note=f"The gains are over the best plan. {purchases.note}")
    return Page(title, _subtitle(found), {}, charts, alerts=alerts, body=_body(found, words, beside, purchases))


def _body(found: Findings, verdict: str, beside: Sequence[Table], purchases: Table) -> dict[str, Any]:
    labels = list(dict.fromkeys([*filter(None, [title_tag(found.problem)]), *found.tags[:1]]))
    left_out = tables.left_out_table(found, labels, in_brief=True)
    # The cause serves a spreadsheet's filter; on a page the reason says it all.
    del left_out.headings[-2]
    for row in left_out.rows:
        del row[-2]
    before = [
        *(tables.group_table(found, tag, in_brief=True) for tag in found.tags),
        tables.quota_table(found),
        *interdependence_tables(found),
        tables.overrun_table(found),
    ]
    before += [purchases, left_out, *beside[1:]]
    colours = {tag: group_colours(found.ranked_groups(tag)) for tag in found.tags}
    by_fund = [(found.all_funds, fund_table(found))] if found.all_funds else []
    spending = by_fund + [(each, tables.spending_table(found, each)) for each in found.spending]
    return {
        "headlines": list(_headlines(found)),
        "verdict": f"{verdict} {_meaning_of_value(found)}",
        "opening": [shown(table) for table in beside[:1]],
        "spending": [
            (spending_chart(each, next(iter(colours.values()), {})), [shown(part, True) for part in in_parts(table)])
            for each, table in spending
        ],
        "before_schedule": [*(shown(part, True) for part in in_parts(projects_by_years(found))), *map(shown, before)],
        "gantt": gantt_data(found, list(colours.values())),
        "after_schedule": [shown(table) for table in (tables.supply_table(found), _parts(found), _orders(found))],
    }


def _headlines(found: Findings) -> Iterator[tuple[str, str, str]]:
    count = len(found.problem.projects)
    yield "Projects funded", f"{len(found.tasks):,} of {count:,}", f"{count - len(found.tasks):,} left out"
    yield "Value", _money(found.verdict.value or 0.0), "discounted to the start" * bool(found.problem.discount_rate)
    currency = found.problem.currency * bool(found.funds)
    sign = currency + " " * currency[-1:].isalpha()
    named = found.spending if len(found.funds) <= _MOST_HEADLINES else []
    for each in (*filter(None, [found.all_funds]), *named):
        spent, limit, remark = math.fsum(each.spent), each.whole_limit, ""
        if limit is not None:
            share = f"{percent(spent / limit)} of" if limit and not any(each.uncounted) else "against"
            remark = f"{share} the limit of {sign}{_money(limit)}"
        name = "Spent in all" if each is found.all_funds else f"{each.supply} {'spent' if found.funds else 'used'}"
        yield name, sign + _money(spent), remark


def _subtitle(found: Findings) -> str:
    problem = found.problem
    span = " to ".join(dict.fromkeys([start_label(problem.calendar, 0), end_label(problem.calendar, problem.horizon)]))
    words = f"Plan for {span if problem.calendar else counted(problem.horizon, 'period')}"
    words += f", replanned from {period_name(problem.calendar, now)}" if (now := found.plan.now) is not None else ""
    return ". ".join(filter(None, [words, protection_words(found.plan.robust)]))


def _standing(result: Result, which: str = "this") -> str:
    """The bound, without the word."""
    if result.bound is None or result.objective is None:
        return "It is not known whether a better plan exists."
    if not refutes(result.bound, result.objective):
        return f"It is proven that no plan within the rules is worth more than {which} one."
    room = f"{_money(result.bound - result.objective)} ({percent(result.gap)})"
    return f"A better plan than {which} one may exist, but it is proven that none gains more than {room}."


def _meaning_of_value(found: Findings) -> str:
    problem = found.problem
    period = problem.calendar.period if problem.calendar and problem.calendar.start else "period"
    words = "Value is the benefits of the funded projects"
    words += " at their worst ends" * bool(found.plan.robust.by_path and found.plan.robust.duration)
    words += ", with what they earn together" * bool(problem.interactions)
    words += ", less the cost of materials" * bool(problem.materials)
    words += ", less the worst fall in benefits that the plan allows for" * bool(found.plan.robust.benefit)
    words += f", discounted by {100 * problem.discount_rate:g}% a {period}" * bool(problem.discount_rate)
    words += ". The amounts below are means over the scenarios" * bool(found.plan.risk)
    return words + "." + " The costs of due dates are then taken off." * bool(due_costs(found))


def _broken(problem: Problem, broken: Sequence[str]) -> list[str]:
    alerts = [f"Broken rule: {rule}" for rule in map(dated(problem), broken[:_MOST_ALERTS])]
    return alerts + [f"And {len(broken) - _MOST_ALERTS:,} more broken rules"] * (len(broken) > _MOST_ALERTS)


def _parts(found: Findings) -> Table:
    rows: list[list[Cell]] = []
    joint, dated = joint_benefit(found.problem, found.spans), due_costs(found)
    if (parts := found.verdict.breakdown) and (parts.total != parts.benefits or joint or dated):
        amounts = {"Benefits": parts.benefits - joint + dated, "Joint benefits": joint, "Due dates": -dated}
        amounts |= {name.capitalize(): -part for name, part in parts if name != "benefits"}
        rows = [[name, part] for name, part in amounts.items() if part]
        rows.append(["Value", parts.total])
    return Table("How the value is made up", ["Part", "Amount"], rows, strong=[len(rows) - 1])


def _outcomes(result: Result) -> Table:
    worst_first = sorted(result.outcomes, key=lambda each: (not each.broken, each.value))
    rows: list[list[Cell]] = [[e.name, percent(e.probability), e.value, ", ".join(e.broken)] for e in worst_first]
    note = "First those in which the plan fails, and then from the lowest value up."
    return Table("Scenarios", ["Scenario", "Probability", "Value", "Over the limit"], rows, note)


def _orders(found: Findings) -> Table:
    rows: list[list[Cell]] = [
        [each["material"], period_name(found.problem.calendar, each["time"]), each["quantity"], each["serves"]]
        for each in sorted(order_records(found.plan), key=lambda each: each["time"])
    ]
    return Table("Orders", ["Material", "When", "Quantity", "For"], rows)


def _money(value: float) -> str:
    return rounded([value])[0]
