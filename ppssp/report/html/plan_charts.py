"""The charts of a plan."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import plotly.graph_objects as go

from ppssp.instances.calendars import period_label
from ppssp.instances.past import what_is_left
from ppssp.instances.plan import Plan
from ppssp.instances.plan_labels import PlanLabels
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.instances.scenarios import mean_problem
from ppssp.instances.usage import Load, Placement, Stock, loads, placements, project_spans, stocks
from ppssp.report.analysis.spending import cost_names, years_of
from ppssp.report.html.plotting import BLUE, GREEN, ORANGE, PALETTE, RED, Figure, label, new_figure, new_panels, steps
from ppssp.report.html.scenario_charts import outcome_charts

PROGRESS = "The search: the best plan found, and the most that any plan could be worth"
MOST_PANELS = 24
_MOST_TICKS = 8
_LANE, _TALLEST, _MOST_NAMED_LANES = 22, 1000, 150  # pixels, pixels, lanes


def plan_charts(problem: Problem, result: Result) -> dict[str, Figure]:
    charts = {}
    if (plan := result.plan) is not None and (placed := placements(problem, plan)):
        charts["Schedule"] = _with_dates(problem, _gantt(problem, placed, plan))
    return (
        charts
        | outcome_charts(result)
        | _supply_charts(problem, result)
        | _progress(result, "Plan and bound over time")
    )


def detail_charts(problem: Problem, result: Result) -> dict[str, Figure]:
    """Those that tell more than the report's own tables and charts do."""
    told = cost_names(problem) if len(years_of(problem)) == problem.horizon else ()
    return outcome_charts(result) | _supply_charts(problem, result, told) | _progress(result, PROGRESS)


def _supply_charts(problem: Problem, result: Result, omitted: Collection[str] = ()) -> dict[str, Figure]:
    charts = {}
    if result.plan is not None and result.plan.projects:
        problem, plan = what_is_left(mean_problem(problem), result.plan)
        placed = placements(problem, plan)
        drawn = loads(problem, placed, plan.robust.use)
        groups = (("Resources", problem.resources, "Capacity"), ("Budgets", problem.budgets, "Available"))
        for title, supplies, limit in groups:
            names = (each.name for each in supplies if each.name not in omitted)
            if shown := {name: drawn[name] for name in names if drawn[name].limit}:
                heading = _titled(title + ", on average over the scenarios" * bool(plan.risk), len(shown))
                charts[heading] = _loads(shown, "Used" if limit == "Capacity" else "Spent", limit)
        if problem.materials:
            charts[_titled("Stock and orders", len(problem.materials))] = _stocks(stocks(problem, plan, placed))
    return {title: _with_dates(problem, chart) for title, chart in charts.items()}


def _progress(result: Result, title: str) -> dict[str, Figure]:
    return {title: _history(result)} if result.run and result.run.history and result.status != "infeasible" else {}


def _with_dates(problem: Problem, figure: Figure) -> Figure:
    if problem.calendar is None:
        return figure
    times = list(range(0, problem.horizon, math.ceil(problem.horizon / _MOST_TICKS)))
    names = [label(period_label(problem.calendar, time)) for time in range(problem.horizon + 1)]
    for trace in figure.select_traces({"type": "scatter", "mode": "lines"}):
        trace.update(text=names, hovertemplate="%{y} (%{text})")
    return figure.update_xaxes(tickvals=times, ticktext=[names[time] for time in times], title=None)


def _titled(title: str, count: int) -> str:
    return title if count <= MOST_PANELS else f"{title} (the first {MOST_PANELS} of {count})"


def _gantt(problem: Problem, placed: Sequence[Placement], plan: Plan) -> Figure:
    """Projects by start. A project takes as many lanes as it has tasks running at once."""
    spans, tasks = project_spans(list(placed)), defaultdict(list)
    for placement in sorted(placed, key=lambda each: each.start):
        tasks[placement.project.name].append(placement)
    bars: list[tuple[int, str, Placement]] = []
    ticks, top = {}, 0
    for number, name in enumerate(sorted(spans, key=spans.__getitem__)):
        free_from: list[int] = []
        for placement in tasks[name]:
            lane = next((k for k, time in enumerate(free_from) if time <= placement.start), len(free_from))
            free_from[lane : lane + 1] = [placement.end]
            bars.append((top + lane, PALETTE[number % len(PALETTE)], placement))
        ticks[top + (len(free_from) - 1) / 2], top = label(name, shorten=True), top + len(free_from)
    named = top <= _MOST_NAMED_LANES
    figure = new_figure(
        "Time", "" if named else "Projects by start (hover for names)", 130 + (top * _LANE if named else _TALLEST)
    )
    labels = PlanLabels(problem, plan)
    hover = [_hover(labels, p, plan.modes.get(p.project.name, {}).get(p.task.name)) for _, _, p in bars]
    figure.add_bar(
        orientation="h",
        y=[lane for lane, _, _ in bars],
        base=[p.start for _, _, p in bars],
        x=[p.end - p.start for _, _, p in bars],
        width=0.85 if named else 1.0,
        marker={
            "color": [colour for _, colour, _ in bars] if named else BLUE,
            "line": {"color": "white", "width": int(named)},
        },
        text=[label(p.task.name) * (len(p.project.tasks) > 1) for _, _, p in bars] if named else None,
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        hovertext=hover,
        hoverinfo="text",
    )
    milestones = [(p.start, lane, text) for (lane, _, p), text in zip(bars, hover, strict=True) if p.start == p.end]
    if milestones:
        times, lanes, texts = zip(*milestones, strict=True)
        marker = {"symbol": "diamond", "size": 10, "color": "#1a202c"}
        figure.add_scatter(
            x=times, y=lanes, mode="markers", marker=marker, hovertext=texts, hoverinfo="text", cliponaxis=False
        )
    figure.update_yaxes(range=[top - 0.4, -0.6], tickvals=list(ticks) * named, ticktext=list(ticks.values()) * named)
    figure.update_yaxes(showgrid=False, zeroline=False, automargin=True, ticklabelstandoff=6)
    return figure.update_xaxes(range=[0, problem.horizon]).update_layout(showlegend=False, margin_t=25)


def _hover(labels: PlanLabels, placement: Placement, mode: str | None) -> str:
    project, task, _, _ = placement
    dates = " to ".join(labels.of_task(project.name, task.name))
    return f"{label(project.name)}<br>" + label(f"{task.name}{f' ({mode})' if mode else ''}: {dates}")


def _loads(shown: Mapping[str, Load], used: str, limit: str) -> Figure:
    names = list(shown)[:MOST_PANELS]
    figure, protected = new_panels(names), any(any(load.margin) for load in shown.values())
    for row, load in enumerate((shown[name] for name in names), 1):
        figure.add_trace(steps(load.used, used, BLUE, row == 1, fill="tozeroy"), row, 1)
        if protected:
            worst = [a + b for a, b in zip(load.used, load.margin, strict=True)]
            figure.add_trace(steps(worst, "With protection", ORANGE, row == 1), row, 1)
        figure.add_trace(steps(load.limit, limit, RED, row == 1, dash="dash"), row, 1)
    return figure


def _stocks(shown: Mapping[str, Stock]) -> Figure:
    names = list(shown)[:MOST_PANELS]
    figure = new_panels(names)
    for row, stock in enumerate((shown[name] for name in names), 1):
        times = [t for t, bought in enumerate(stock.bought) if bought]
        orders = go.Bar(x=times, y=[stock.bought[t] for t in times], name="Order", marker_color=ORANGE, width=0.3)
        figure.add_trace(orders.update(legendgroup="Order", showlegend=row == 1), row, 1)
        figure.add_trace(steps(stock.level[:-1], "In stock", GREEN, row == 1, fill="tozeroy"), row, 1)
    return figure.update_xaxes(range=[-0.5, len(shown[names[0]].level) - 1])


def _history(result: Result) -> Figure:
    assert result.run
    history, figure = result.run.history, new_figure("Seconds", "Objective")
    seconds, sources = [*(each.seconds for each in history), result.seconds], [each.source for each in history]
    for name, key, colour in (("Best plan", "objective", BLUE), ("Bound", "bound", RED)):
        values = [*(getattr(each, key) for each in history), getattr(result, key)]
        figure.add_scatter(
            x=seconds, y=values, name=name, mode="lines", line={"shape": "hv", "color": colour}, hovertext=sources
        )
    if result.objective is not None and result.bound is not None:
        # The empty plan and the first bound are far out, and would flatten the part that matters.
        reach = max(4 * (result.bound - result.objective), 0.1 * abs(result.objective), 1e-9)
        figure.update_yaxes(range=[result.objective - reach, result.bound + reach])
    return figure
