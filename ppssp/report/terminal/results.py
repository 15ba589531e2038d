"""A result or a verdict as rich renderables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from ppssp.instances.calendars import start_label
from ppssp.instances.checker import Verdict
from ppssp.instances.dating import dated
from ppssp.instances.errors import some_of
from ppssp.instances.past import what_is_left
from ppssp.instances.path.order import valued_placements
from ppssp.instances.plan import Order, Plan, Protection
from ppssp.instances.plan_labels import PlanLabels
from ppssp.instances.problem import Problem
from ppssp.instances.quotas import quota_uses
from ppssp.instances.result import Result
from ppssp.instances.scenarios import mean_problem
from ppssp.instances.usage import loads, placements, project_spans, realised
from ppssp.instances.valuation import Breakdown, project_benefits
from ppssp.report.analysis.groups import grouped, grouping_tags, quota_limits, quota_shares, quota_state
from ppssp.report.analysis.overruns import worst_ends
from ppssp.report.analysis.scenarios import scenario_sentences, standing_columns
from ppssp.report.analysis.spending import all_together, money_names, spending_of
from ppssp.report.terminal.layout import columns_view, new_table, omitted, plain, spaced
from ppssp.report.wording import HEADLINES, counted, figure, figures, percent, protection_words

ROWS = 60  # where a table or a list is cut short
_STYLES = {"optimal": "bold green", "feasible": "bold yellow", "infeasible": "bold red", "unknown": "bold red"}


def result_view(problem: Problem, result: Result, rows: int | None = ROWS) -> Group:
    """The headline, the schedule, what was left out, the orders and the objective's parts."""
    sections = [Group(*_headline(problem, result)), Group(*conflict_lines(problem, result, rows))]
    sections.append(Group(*map(plain, scenario_sentences(result))))
    sections += [Group(*columns_view(columns)) for columns in [standing_columns(result)] if columns]
    if result.plan is not None:
        problem, plan = what_is_left(mean_problem(problem), result.plan)
        sections += [
            Group(*_selected(problem, plan, rows)),
            Group(*_interactions(problem, plan, rows)),
            Group(*_overruns(problem, plan, rows)),
            *_spending(problem, plan),
            *_groups(problem, plan, rows),
            Group(*_quotas(problem, plan, rows)),
            Group(*_left_out(problem, plan, rows)),
            Group(*_orders(problem, plan.orders, rows)),
            Group(*_breakdown(problem, plan.robust, result.breakdown)),
        ]
    return spaced(sections)


def verdict_view(problem: Problem, plan: Plan, verdict: Verdict, rows: int | None = ROWS) -> Group:
    """Whether a plan keeps the rules, what it is worth, and each rule that it breaks."""
    if verdict.ok:
        lines = [plain("The plan keeps every rule", "bold green")]
    else:
        lines = [plain(f"The plan breaks {counted(len(verdict.broken), 'rule')}", "bold red")]
        lines += [plain(f"- {rule}") for rule in map(dated(problem), verdict.broken[:rows])]
        lines += omitted(len(verdict.broken), rows)
    if verdict.value is not None:
        lines.append(plain(f"Value {figure(verdict.value)}, with {counted(len(plan.projects), 'project')} selected"))
    lines += _protection(plan.robust)
    quotas = _quotas(mean_problem(problem), plan, rows) if verdict.value is not None else ()
    return spaced([Group(*lines), Group(*quotas), Group(*_breakdown(problem, plan.robust, verdict.breakdown))])


def best_view(verdict: Verdict, best: Result) -> Text:
    """How a checked plan stands against the best that was found."""
    if best.objective is None:
        return plain(HEADLINES[best.status])
    words = f"The best plan {'is' if best.status == 'optimal' else 'found is'} worth {figure(best.objective)}"
    if verdict.value is None:
        return plain(words)
    gain = best.objective - verdict.value
    return plain(f"{words}: {figure(abs(gain))} {'less' if gain < 0 else 'more'}")


def _headline(problem: Problem, result: Result) -> Iterator[Text]:
    if problem.name:
        yield plain(problem.name, "bold")
    words, style = HEADLINES[result.status], _STYLES[result.status]
    ending = "interrupted after" if result.run and result.run.interrupted else "in"
    yield Text.assemble((words, style), f" ({ending} {result.seconds:.1f} s)")
    if result.objective is not None:
        yield plain(f"Objective {figure(result.objective)}   bound {figure(result.bound)}   gap {percent(result.gap)}")
    elif result.bound is not None:
        yield plain(f"No plan is worth more than {figure(result.bound)}")
    yield from _protection(result.robust)


def _protection(robust: Protection) -> Iterator[Text]:
    if words := protection_words(robust):
        yield plain(words)


def conflict_lines(problem: Problem, result: Result, rows: int | None) -> Iterator[Text]:
    if result.conflict:
        reword = dated(problem)
        yield plain("These cannot all hold:", "bold")
        yield from (plain(f"- {reword(each.text)}") for each in result.conflict[:rows])
        yield from omitted(len(result.conflict), rows)


def _selected(problem: Problem, plan: Plan, rows: int | None) -> Iterator[RenderableType]:
    yield plain(f"Selected: {len(plan.projects):,} of {counted(len(problem.projects), 'project')}", "bold")
    if not plan.projects:
        return
    placed = placements(problem, plan)
    spans, values = project_spans(placed), project_benefits(problem, valued_placements(problem, plan))
    names, labels = sorted(spans, key=spans.__getitem__)[:rows], PlanLabels(problem, plan)
    with_tasks = any(len(plan.projects[name]) > 1 or name in plan.modes for name in names)
    table = new_table("Project", ("Start", "End", "Value"), "Task starts" if with_tasks else None)
    for name, value in zip(names, figures([values[name] for name in names]), strict=True):
        cells = [name, *labels.of_project(name), value]
        if with_tasks:
            starts = sorted(plan.projects[name].items(), key=lambda pair: pair[1])
            modes = {task: f" ({mode})" for task, mode in plan.modes.get(name, {}).items()}
            listed = [f"{task}@{labels.of_task(name, task)[0]}{modes.get(task, '')}" for task, _ in starts]
            cells.append(some_of(listed, rows))
        table.add_row(*map(plain, cells))
    yield table
    yield from omitted(len(spans), rows)


def _interactions(problem: Problem, plan: Plan, rows: int | None) -> Iterator[RenderableType]:
    if not problem.interactions:
        return
    counting = list(realised(problem.interactions, project_spans(placements(problem, plan))))
    values = [each.benefit * problem.discount(end) for each, _, end in counting]
    count = f"{len(counting):,} of {len(problem.interactions):,}"
    yield plain(f"Interactions that count: {count}, worth {figure(sum(values))} in all", "bold")
    table = new_table("Interaction", ("Value",), "Saves" if any(each.saves for each, _, _ in counting) else None)
    for (each, _, _), value in sorted(zip(counting, values, strict=True), key=lambda pair: -abs(pair[1]))[:rows]:
        saves = [", ".join(f"{figure(part)} of {name}" for name, part in each.saves.items())] * bool(each.saves)
        table.add_row(*map(plain, (each.title, figure(value), *saves)))
    yield from [table] * bool(counting)
    yield from omitted(len(counting), rows)


def _overruns(problem: Problem, plan: Plan, rows: int | None) -> Iterator[RenderableType]:
    if found := worst_ends(problem, plan):
        table = new_table("If tasks overrun", ("Planned end", "Worst end"), "Caused by")
        for each in found[:rows]:
            table.add_row(*map(plain, each))
        yield table
        yield from omitted(len(found), rows)


def _spending(problem: Problem, plan: Plan) -> Iterator[Group]:
    if problem.calendar is None:
        return
    placed = placements(problem, plan)
    drawn = loads(problem, placed)
    funds = [spending_of(problem, name, placed, drawn[name], None) for name in money_names(problem)]
    for spending in [*funds, all_together(funds)] if len(funds) > 1 else funds:
        limits = iter(figures([limit for limit in spending.limit if limit is not None]))
        columns = {
            f"Spending of {spending.supply}": spending.years,
            "Spent": figures(spending.spent),
            "Available": ["-" if limit is None else next(limits) for limit in spending.limit],
        }
        yield Group(*columns_view(columns))


def _groups(problem: Problem, plan: Plan, rows: int | None) -> Iterator[Group]:
    for tag in grouping_tags(problem):
        groups, values = grouped(problem, tag), project_benefits(problem, valued_placements(problem, plan))
        columns = {
            f"By {tag}": list(groups),
            "Selected": [f"{sum(name in values for name in names):,} of {len(names):,}" for names in groups.values()],
            "Value": figures([sum(values.get(name, 0.0) for name in names) for names in groups.values()]),
        }
        yield Group(*columns_view(columns, rows))


def _quotas(problem: Problem, plan: Plan, rows: int | None) -> Iterator[RenderableType]:
    if not problem.quotas:
        return
    table = new_table("Quota", ("Min", "Plan", "Max"), "Of")
    for use in quota_uses(problem, placements(problem, plan))[:rows]:
        least, most = quota_limits(use)
        amounts = ("-" if each is None else figure(each) for each in (least, use.total, most))
        state = "; ".join(filter(None, [quota_state(use), quota_shares(use)]))
        table.add_row(*map(plain, (use.quota.name, *amounts, f"{use.quota.of or 'projects'}: {state}")))
    yield table
    yield from omitted(len(problem.quotas), rows)


def _left_out(problem: Problem, plan: Plan, rows: int | None) -> Iterator[Text]:
    if names := [project.name for project in problem.projects if project.name not in plan.projects]:
        yield plain(f"Left out: {counted(len(names), 'project')}", "bold")
        yield plain(some_of(names, rows))


def _orders(problem: Problem, orders: Sequence[Order], rows: int | None) -> Iterator[RenderableType]:
    if not orders:
        return
    shown = sorted(orders, key=lambda order: order.time)[:rows]
    task_counts = {project.name: len(project.tasks) for project in problem.projects}
    table = new_table("Material", ("Time", "Quantity"), "For")
    for order, quantity in zip(shown, figures([order.quantity for order in shown]), strict=True):
        when = start_label(problem.calendar, order.time)
        table.add_row(*map(plain, (order.material, when, quantity, _served(order, task_counts, rows))))
    yield plain(f"Orders: {len(orders):,}", "bold")
    yield table
    yield from omitted(len(orders), rows)


def _served(order: Order, task_counts: dict[str, int], rows: int | None) -> str:
    tasks = defaultdict(list)
    for project, task in order.serves:
        tasks[project].append(task)
    named = [name if task_counts.get(name) == 1 else f"{name} ({some_of(tasks[name], rows)})" for name in tasks]
    return some_of(named, rows)


def _breakdown(problem: Problem, robust: Protection, parts: Breakdown | None) -> Iterator[RenderableType]:
    if parts is None or not (problem.materials or robust.benefit):
        return
    lines = {"Benefits": parts.benefits}
    if robust.benefit or parts.protection:
        lines["Protection"] = -parts.protection
    if problem.materials:
        lines |= {"Ordering": -parts.ordering, "Purchase": -parts.purchase, "Holding": -parts.holding}
    lines["Objective"] = parts.total
    table = new_table("Part", ("Present value",))
    for label, amount in zip(lines, figures(list(lines.values())), strict=True):
        table.add_row(label, amount, style="bold" if label == "Objective" else None)
    yield table
