"""A problem's scenarios as arrays, and the ordinary problem that each one gives."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.errors import InputError
from ppssp.instances.parts import Mode, Project, Scenario, Task
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.instances.series import Floats

Way = TypeVar("Way", Task, Mode)
Indices = NDArray[np.int64] | slice


@dataclass(frozen=True)
class ScenarioTables:
    """Each array has a row for each scenario. Projects are in the problem's order. Durations are left out."""

    probabilities: Floats
    benefits: Floats  # by project
    factors: dict[str, Floats]  # by project, for the supplies that have any
    limits: dict[str, Floats]  # for those and any that a scenario replaces: one, or by period; a budget's add up

    def rows(self, among: Indices) -> "ScenarioTables":
        factors, limits = ({name: table[among] for name, table in each.items()} for each in (self.factors, self.limits))
        return ScenarioTables(self.probabilities[among], self.benefits[among], factors, limits)

    def limits_at(self, name: str, times: NDArray[np.int64]) -> Floats:
        return self.limits[name].take(times, axis=1, mode="clip")

    def mean(self, problem: Problem) -> Scenario:
        def means(tables: Mapping[str, Floats]) -> dict[str, Floats]:
            return {name: table[0] + self.probabilities @ (table - table[0]) for name, table in tables.items()}

        return scenario_from(problem, means({"": self.benefits})[""], means(self.factors), means(self.limits))

    def scenario(self, problem: Problem, index: int, name: str = "-") -> Scenario:
        row = self.rows(np.array(index))
        return scenario_from(problem, row.benefits, row.factors, row.limits, name)


def tables_of(problem: Problem) -> ScenarioTables:
    """They are kept with the problem. A changed copy inherits them, so what they were made from is kept too."""
    sources = problem.scenarios, problem.projects, problem.resources, problem.budgets
    kept = problem._scenario_tables
    if kept is None or any(old is not new for old, new in zip(kept[0], sources, strict=True)):
        kept = problem._scenario_tables = sources, _tabulated(problem)
    tables: ScenarioTables = kept[1]
    return tables


def _tabulated(problem: Problem) -> ScenarioTables:
    scenarios, position = problem.scenarios, {each.name: k for k, each in enumerate(problem.projects)}
    benefits = np.tile(np.array([each.benefit for each in problem.projects], np.float64), (len(scenarios), 1))
    factors: dict[str, Floats] = {}
    for row, scenario in enumerate(scenarios):
        benefits[row, [position[name] for name in scenario.benefit]] = list(scenario.benefit.values())
        for project, own in scenario.uses.items():
            for name, factor in own.items():
                if name not in factors:
                    factors[name] = np.ones(benefits.shape)
                factors[name][row, position[project]] = factor
    varying = factors.keys() | {name for each in scenarios for name in each.limits}
    limits = {
        name: limit_table(problem, name, [each.limits.get(name, stated) for each in scenarios])
        for name, stated in stated_limits(problem).items()
        if name in varying
    }
    chances = np.array([1.0 if each.probability is None else each.probability for each in scenarios])
    return ScenarioTables(chances / chances.sum(), benefits, factors, limits)


def stated_limits(problem: Problem) -> dict[str, float | tuple[float, ...]]:
    return {each.name: each.capacity for each in problem.resources} | {
        each.name: each.limit for each in problem.budgets
    }


def limit_table(problem: Problem, name: str, limits: list[float | tuple[float, ...]]) -> Floats:
    table = np.empty((len(limits), problem.horizon if tuple in map(type, limits) else 1))
    is_budget = any(each.name == name for each in problem.budgets)
    for row, limit in zip(table, limits, strict=True):
        row[:] = np.cumsum(limit) if is_budget and isinstance(limit, tuple) else limit
    return table


def scenario_from(
    problem: Problem, benefits: Floats, factors: Mapping[str, Floats], limits: Mapping[str, Floats], name: str = "-"
) -> Scenario:
    """The scenario with these rows. It names only the numbers that differ from the problem's."""
    budgets, stated, projects = {each.name for each in problem.budgets}, stated_limits(problem), problem.projects
    series: dict[str, Any] = {}
    for supply, row in limits.items():
        amounts = (np.diff(row, prepend=0.0).clip(0) if supply in budgets else row).tolist()
        series[supply] = tuple(amounts) if len(amounts) > 1 else amounts[0]
    uses: dict[str, dict[str, float]] = {}
    for supply, row in factors.items():
        for project, factor in zip(projects, row.tolist(), strict=True):
            if factor != 1:
                uses.setdefault(project.name, {})[supply] = factor
    return Scenario.model_construct(
        name=name,
        benefit={each.name: new for each, new in zip(projects, benefits.tolist(), strict=True) if new != each.benefit},
        uses=uses,
        limits={supply: each for supply, each in series.items() if each != stated[supply]},
    )


def in_scenario(problem: Problem, scenario: Scenario) -> Problem:
    """The ordinary problem that this future gives."""
    projects = tuple(_project_in(scenario, each) for each in problem.projects)
    return with_limits(problem, scenario.limits).model_copy(update={"projects": projects})


def with_limits(problem: Problem, limits: Mapping[str, float | tuple[float, ...]]) -> Problem:
    """And without its scenarios."""
    changes = {
        kind: tuple(each.model_copy(update={key: limits[each.name]}) if each.name in limits else each for each in parts)
        for kind, key, parts in (("resources", "capacity", problem.resources), ("budgets", "limit", problem.budgets))
    }
    return without_scenarios(problem).model_copy(update=changes)


def without_limits(
    problem: Problem, names: Collection[str] | None = None, quotas_of: Collection[str] | None = None
) -> Problem:
    """These resources and budgets, or all, are unlimited. The quotas of the others named, or of all, are dropped."""
    lifted, dropped = (stated_limits(problem) if each is None else each for each in (names, quotas_of))
    quotas = tuple(each for each in problem.quotas if each.of not in dropped)
    return with_limits(problem, dict.fromkeys(lifted, math.inf)).model_copy(update={"quotas": quotas})


def without_scenarios(problem: Problem) -> Problem:
    if not problem.scenarios:
        return problem
    (copy := problem.model_copy(update={"scenarios": ()}))._scenario_tables = None
    return copy


def mean_problem(problem: Problem) -> Problem:
    """With each number at its mean over the scenarios, if it has any."""
    return in_scenario(problem, tables_of(problem).mean(problem)) if problem.scenarios else problem


def with_longest_durations(problem: Problem) -> Problem:
    """Each task lasts as long as it does in any scenario, so that the scenarios no longer differ in durations."""
    if not any(each.durations for each in problem.scenarios):
        return problem

    def longest(project: Project) -> dict[str, int]:
        stated = [each.durations.get(project.name, {}) for each in problem.scenarios]
        return {task.name: max(each.get(task.name, task.duration) for each in stated) for task in project.tasks}

    slowest = Scenario.model_construct(name="-", durations={each.name: longest(each) for each in problem.projects})
    scenarios = tuple(each.model_copy(update={"durations": {}}) for each in problem.scenarios)
    return in_scenario(problem, slowest).model_copy(update={"scenarios": scenarios})


def _project_in(scenario: Scenario, project: Project) -> Project:
    factors, durations = scenario.uses.get(project.name, {}), scenario.durations.get(project.name, {})
    changes: dict[str, object] = {"benefit": scenario.benefit[project.name]} if project.name in scenario.benefit else {}
    if factors or durations:
        changes["tasks"] = tuple(
            _scaled(
                task,
                factors,
                duration=durations.get(task.name, task.duration),
                modes=tuple(_scaled(mode, factors) for mode in task.modes),
            )
            for task in project.tasks
        )
    return project.model_copy(update=changes) if changes else project


def _scaled(way: Way, factors: Mapping[str, float], **changes: object) -> Way:
    uses = way.uses and {name: times(use, factors.get(name, 1.0)) for name, use in way.uses.items()}
    return way.model_copy(update={"uses": uses, **changes})


def times(series: float | tuple[float, ...], factor: float) -> float | tuple[float, ...]:
    return tuple(each * factor for each in series) if isinstance(series, tuple) else series * factor


def refuse_gammas(problem: Problem, protection: Protection) -> None:
    if problem.scenarios and (protection.benefit or protection.use or protection.duration or protection.by_path):
        raise InputError("a problem with scenarios takes no gamma; use --risk-aversion and --risk")


def require_one_timetable(problem: Problem, protection: Protection) -> None:
    """Refuse what a single plan for all the scenarios cannot mean."""
    refuse_gammas(problem, protection)
    for scenario in (each for each in problem.scenarios if any(each.durations.values())):
        cause = "one plan for all scenarios cannot take their durations; only rank and stress do"
        raise InputError(cause, f"the scenario {scenario.name!r}")


def refuse_scenarios(problem: Problem, who: str) -> None:
    if problem.scenarios:
        raise InputError(f"{who} does not cover scenarios; take them out of the problem, or use solve, rank or sweep")
