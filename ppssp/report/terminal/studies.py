"""Studies as rich renderables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.console import Group

from ppssp.instances.errors import some_of
from ppssp.instances.plan_labels import PlanLabels
from ppssp.report.terminal.layout import columns_view, plain, spaced
from ppssp.report.terminal.results import conflict_lines
from ppssp.report.wording import counted, figure, figures, percent

if TYPE_CHECKING:
    from ppssp.instances.problem import Problem
    from ppssp.studies.explain import Explanation
    from ppssp.studies.front import Front
    from ppssp.studies.levels import Sweep

_SIGNS = {"enter": "+", "leave": "-"}
_MOST_CHANGES = 3  # projects named in one cell


def front_view(front: Front, rows: int | None) -> Group:
    points, (level, value) = front.points, front.reference
    kind = "The proven front" if front.proven else "A front, not proven complete"
    reach = f"up to {front.against} {figure(level)} and down to value {figure(value)}"
    headline = Group(
        plain(f"{kind}: {counted(len(points), 'plan')} ({front.method}, {front.seconds:.1f} s)", "bold"),
        plain(f"Hypervolume {figure(front.hypervolume)}, {reach}"),
    )
    columns = {
        "End" if front.against == "end" else f"Total {front.against}": figures([point.level for point in points]),
        "Value": figures([point.value for point in points]),
        "Projects": [str(len(point.plan.projects)) for point in points],
    }
    columns |= {} if front.proven else {"Proven": ["yes" if point.proven else "no" for point in points]}
    if front.against == "end":
        return spaced([headline, Group(*columns_view(columns, rows))])
    columns["Changes"] = [
        "; ".join(f"{sign} {some_of(change[key], _MOST_CHANGES)}" for key, sign in _SIGNS.items() if change[key])
        for change in front.changes()
    ]
    legend = plain("+ enters and - leaves, as against the row above", "dim")
    return spaced([headline, Group(*columns_view(columns, rows, details=True), legend)])


def explanation_view(problem: Problem, found: Explanation, rows: int | None) -> Group:
    name, forced, cost = found.project, found.forced, found.cost
    if cost is None:
        words = f"{name} is in no plan" if forced.status == "infeasible" else f"No plan with {name} was found in time"
        return spaced([Group(plain(words, "bold")), Group(*conflict_lines(problem, forced, rows))])
    effect = f"costs {figure(cost)}" if cost > 0 else f"gains {figure(-cost)}" if cost < 0 else "costs nothing"
    lines = [plain(f"Forcing {name} in {effect}: {figure(found.value)} becomes {figure(forced.objective)}", "bold")]
    if forced.status != "optimal":
        lines.append(plain(f"That is not proven: the best plan with it could be worth up to {figure(forced.bound)}"))
    if forced.plan is not None:
        dates = PlanLabels(problem, forced.plan).of_project(name)
        lines.append(plain("It would run from {} to {}".format(*dates)))
    titles = {"displaced": "It displaces", "added": "Also added", "moved": "Rescheduled"}
    return Group(*lines, *(plain(f"{titles[k]}: {some_of(v, rows) or 'none'}") for k, v in found.changes().items()))


def sweep_view(sweep: Sweep, rows: int | None) -> Group:
    levels, labels, records = sweep.levels, sweep.labels(), sweep.records()
    columns: dict[str, list[str]] = {
        "Gamma" if sweep.is_of_gammas else "Level": labels,
        "Status": [each.result.status for each in levels],
        "Protected" if sweep.is_of_gammas else "Objective": _column([each.result.objective for each in levels]),
        "Nominal": _column([each.nominal for each in levels]),
        "Price": ["-" if each.price is None else percent(each.price) for each in levels],
        "Gap": ["-" if each.result.gap is None else percent(each.result.gap) for each in levels],
    }
    if any("mean" in each for each in records):
        columns |= {"Mean": _column([each.get("mean") for each in records])}
        columns |= {"CVaR": _column([each.get("cvar") for each in records])}
        columns["Trouble"] = [percent(each["trouble"]) if "trouble" in each else "-" for each in records]
    if not sweep.is_of_gammas:
        del columns["Nominal"]
    title = plain(f"Sweep of {sweep.axis} ({sweep.seconds:.1f} s)", "bold")
    sections = [Group(title, *columns_view(columns, rows))]
    if not sweep.is_of_gammas:
        changes = [
            f"At {label}: " + "; ".join(f"{how} {some_of(names, rows)}" for how, names in each.items() if names)
            for label, each in zip(labels, sweep.changes(), strict=True)
            if any(each.values())
        ]
        against = "with no aversion and the highest risk" if levels[0].result.risk else "for the limits as stated"
        heading = [plain(f"Against the best plan {against}, worth {figure(sweep.unprotected.objective)}", "bold")]
        sections.append(Group(*heading * bool(changes), *map(plain, changes[:rows])))
    starts = {name: row for name, row in sweep.start_labels("-").items() if set(row) != {"-"}}
    if starts:
        table = {"Project": list(starts)} | {each: [row[k] for row in starts.values()] for k, each in enumerate(labels)}
        words = f"Starts by {'gamma' if sweep.is_of_gammas else 'level'} (- is not selected)"
        sections.append(Group(plain(words, "bold"), *columns_view(table, rows)))
    chosen = (f"{when.capitalize()} chosen: {some_of(names, rows) or 'none'}" for when, names in sweep.chosen().items())
    return spaced([*sections, Group(*map(plain, chosen))])


def _column(values: Sequence[float | None]) -> list[str]:
    shown = iter(figures([value for value in values if value is not None]))
    return ["-" if value is None else next(shown) for value in values]
