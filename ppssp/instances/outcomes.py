"""What becomes of one timetable in each scenario, worked out for all of them at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.problem import Problem
from ppssp.instances.quotas import SIDES, Measure
from ppssp.instances.scenarios import ScenarioTables
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import allowed
from ppssp.instances.usage import Placement, escalated, loads, project_spans

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Outcomes:
    values: Floats  # by scenario
    holds: Mask
    faults: dict[str, Mask]  # by supply or quota, the scenarios in which it is broken


def outcomes_of(problem: Problem, tables: ScenarioTables, placed: list[Placement], stated_value: float) -> Outcomes:
    """Under the rules that vary. `stated_value` is the plan's value with the problem's own benefits."""
    position, spans = {each.name: k for k, each in enumerate(problem.projects)}, project_spans(placed)
    selected = [position[name] for name in spans]
    discounts = np.array([problem.discount(end) for _, end in spans.values()])
    changes = tables.benefits[:, selected] - np.array([problem.projects[k].benefit for k in selected])
    factors = {name: table[:, selected] for name, table in tables.factors.items()}
    faults = dict(_overloads(problem, tables, factors, placed)) | dict(_broken_quotas(problem, factors, placed))
    holds = ~np.any([np.zeros(len(changes), np.bool_), *faults.values()], axis=0)
    return Outcomes(stated_value + changes @ discounts, holds, faults)


def _overloads(
    problem: Problem, tables: ScenarioTables, factors: dict[str, Floats], placed: list[Placement]
) -> Iterator[tuple[str, Mask]]:
    stated = loads(problem, placed) if tables.limits else {}
    for name in tables.limits:
        load = stated[name]
        used = np.array(load.used)
        if name in factors:
            used = factors[name] @ _loads_by_project(problem, name, placed)[:, : len(used)]
        limits = tables.limits_at(name, np.arange(len(load.limit))) + np.array(load.returned or 0.0)
        yield name, (used - load.noise > allowed(limits)).any(axis=1)


def _loads_by_project(problem: Problem, name: str, placed: list[Placement]) -> Floats:
    """A row for each selected project. A budget's are running totals."""
    rows = {project: k for k, project in enumerate(project_spans(placed))}
    table, rates = np.zeros((len(rows), problem.horizon + 1)), problem.escalations()
    is_budget = any(each.name == name for each in problem.budgets)
    for placement in (each for each in placed if name in each.task.uses):
        project, task, start, end = escalated(placement, rates) if name in rates else placement
        use = task.uses[name]
        amounts = np.array(use, ndmin=1) if is_budget else entries(use, np.arange(end - start))
        table[rows[project.name], start : start + len(amounts)] += amounts
    return table.cumsum(axis=1) if is_budget else table


def _broken_quotas(problem: Problem, factors: dict[str, Floats], placed: list[Placement]) -> Iterator[tuple[str, Mask]]:
    for quota in (each for each in problem.quotas if each.of in factors):
        stated, members = Measure(problem, quota.of).by_project(placed), set(problem.members_of(quota))
        amounts = factors[quota.of or ""] * np.array(list(stated.values()))
        total, broken = amounts[:, [name in members for name in stated]].sum(axis=1), np.zeros(len(amounts), np.bool_)
        for side, limit in ((side, limit) for side in SIDES if (limit := getattr(quota, side)) is not None):
            limits = limit * amounts.sum(axis=1) if side.endswith("share") else np.full(len(total), limit)
            broken |= limits > allowed(total) if side.startswith("min") else total > allowed(limits)
        yield f"the quota {quota.name}", broken
