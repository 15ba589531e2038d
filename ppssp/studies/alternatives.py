"""The best plans of the best few selections."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ppssp.instances.checker import check
from ppssp.instances.errors import require_number
from ppssp.instances.parts import Quota
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.records import task_records
from ppssp.instances.result import Requirement, Result
from ppssp.instances.sequencing.order import without_project
from ppssp.instances.stock import restocked
from ppssp.instances.tolerance import ROUNDING
from ppssp.instances.usage import placements
from ppssp.instances.valuation import project_benefits
from ppssp.instances.variations import with_choices
from ppssp.solving.options import Options
from ppssp.solving.running import load_heuristic, prepare, run
from ppssp.solving.solve import solve
from ppssp.studies.general import split_keywords

MAX_COUNT = 1_000
_REMOVALS_TRIED = 20
_OVERTIME = 1.0  # seconds


@dataclass(frozen=True)
class Alternatives:
    """Best first. A result's bound holds for every selection not listed before it, so `optimal` proves its rank."""

    results: tuple[Result, ...]
    projects: tuple[str, ...]
    exhausted: bool  # it is proven that no other selection has a plan
    seconds: float
    conflict: tuple[Requirement, ...] = ()  # if none has

    @property
    def plans(self) -> list[Plan]:
        return [each.plan for each in self.results if each.plan]

    def chosen(self) -> dict[str, list[str]]:
        """The projects that are in all, some and none of the plans."""
        groups: dict[str, list[str]] = {"all": [], "some": [], "none": []}
        plans = self.plans
        for name in self.projects:
            times = sum(name in plan.projects for plan in plans)
            groups["none" if not times else "all" if times == len(plans) else "some"].append(name)
        return groups

    def differences(self) -> list[tuple[list[str], list[str]]]:
        """For each plan, the projects that it adds to the best one's, and those that it drops."""
        selections = [plan.projects for plan in self.plans]
        return [
            ([name for name in each if name not in selections[0]], [name for name in selections[0] if name not in each])
            for each in selections
        ]

    def records(self) -> list[dict[str, Any]]:
        return [
            {"rank": rank, "status": each.status, "objective": each.objective, "bound": each.bound}
            | {"adds": "; ".join(added), "drops": "; ".join(dropped)}
            for rank, (each, (added, dropped)) in enumerate(zip(self.results, self.differences(), strict=True), 1)
        ]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        plans = dict(enumerate(self.plans, 1))
        selection = [
            {"project": name, "in": group} | {f"plan {k}": int(name in plan.projects) for k, plan in plans.items()}
            for group, names in self.chosen().items()
            for name in names
        ]
        starts = [{"rank": rank} | each for rank, plan in plans.items() for each in task_records(plan)]
        return {"alternatives": self.records(), "selection": selection, "plans": starts}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "ppssp-alternatives/1",
            "plans": [each.to_dict() for each in self.results],
            **{f"in_{group}": names for group, names in self.chosen().items()},
            "exhausted": self.exhausted,
            "seconds": self.seconds,
            "conflict": [each.model_dump(mode="json") for each in self.conflict],
        }


@dataclass(eq=False)
class _Branch:
    """Some of the selections. No two open branches share one."""

    problem: Problem
    bound: float
    start: Plan | None = None
    result: Result | None = None

    @property
    def value(self) -> float:
        return self.result.objective if self.result and self.result.objective is not None else -math.inf

    def take(self, result: Result) -> None:
        proven = -math.inf if result.status == "infeasible" else math.inf if result.bound is None else result.bound
        self.result, self.bound = result, min(self.bound, proven)


def alternatives(
    problem: Problem, count: int = 5, *, notify: Callable[[str], None] | None = None, **keywords: Any
) -> Alternatives:
    """The best plans of the `count` best selections, within one `time_limit`. Other keywords are those of `solve`."""
    require_number("the count", count, 1, MAX_COUNT, whole=True)
    problem, protection, settings = split_keywords("alternatives", problem, keywords, Protection())
    load_heuristic(Options(**settings), protection, notify)
    began = time.monotonic()
    deadline, listed = began + settings["time_limit"], list[_Branch]()

    def within(solves: int) -> dict[str, Any]:
        return settings | {"time_limit": max(deadline - time.monotonic(), 0.0) / solves}

    # The first solve gets a double share, since the others start from its plan.
    last = first = solve(problem, notify=notify, **protection.keywords(), **within((count + 2) // 2))
    branches = [_Branch(problem, math.inf)]
    branches[0].take(first)
    while (best := max(branches, key=lambda each: each.value, default=None)) and best.result and best.result.plan:
        branches.remove(best)
        listed.append(best)
        if len(listed) == count or (last.run and last.run.interrupted) or time.monotonic() > deadline + _OVERTIME:
            branches += _split(best, best.result.plan)
            break
        for branch in _split(best, best.result.plan):
            branches.append(branch)
            if not (last.run and last.run.interrupted):
                board, options = prepare(
                    branch.problem, protection, **within(2 * (count - len(listed)) - bool(branch.start))
                )
                board.tighten(branch.bound, "a wider choice")
                branch.take(last := run(board, options, branch.start))
    rest = max((each.bound for each in branches), default=-math.inf)
    results = _ranked(listed, rest, settings["gap"], first.notes)
    names = tuple(project.name for project in problem.projects)
    return Alternatives(results, names, rest == -math.inf, round(time.monotonic() - began, 3), first.conflict)


def _split(branch: _Branch, plan: Plan) -> Iterator[_Branch]:
    """Any other selection has all of this one's projects and more, or lacks one of them."""
    problem = branch.problem
    free = [project.name for project in problem.projects if not project.required]
    inside, outside = (tuple(name for name in free if (name in plan.projects) == side) for side in (True, False))
    name = f"alternative {len(problem.quotas)}"
    while any(quota.name == name for quota in problem.quotas):
        name += "'"
    if outside:
        quotas = (*problem.quotas, Quota(name=name, projects=outside, min=1))
        yield _Branch(with_choices(problem, require=inside).model_copy(update={"quotas": quotas}), branch.bound)
    if inside:
        quotas = (*problem.quotas, Quota(name=name, projects=inside, max=len(inside) - 1))
        fewer = problem.model_copy(update={"quotas": quotas})
        yield _Branch(fewer, branch.bound, _without_one(fewer, plan, inside))


def _without_one(problem: Problem, plan: Plan, names: tuple[str, ...]) -> Plan | None:
    """A plan to start from: this one less the project that earns least and can go."""
    earned = project_benefits(problem, placements(problem, plan))
    for name in sorted(names, key=earned.__getitem__)[:_REMOVALS_TRIED]:
        less = {key: {k: each for k, each in getattr(plan, key).items() if k != name} for key in ("projects", "modes")}
        if plan.robust.by_path:
            smaller: Plan | None = without_project(problem, plan, name)
        else:
            smaller = restocked(problem, plan.model_copy(update=less))
        if smaller and check(problem, smaller).ok:
            return smaller
    return None


def _ranked(listed: list[_Branch], rest: float, gap: float, notes: tuple[str, ...]) -> tuple[Result, ...]:
    """From the worst up, since each bound must cover those below it. A later solve may have beaten an earlier one."""
    results, bound = [], rest
    ranking = sorted(listed, key=lambda each: -each.value)
    for branch in reversed(ranking):
        assert branch.result
        bound = max(bound, branch.bound, value := branch.value)
        proven = bound < math.inf and bound - value <= max(gap, ROUNDING) * max(abs(bound), abs(value))
        changes = {"status": "optimal" if proven else "feasible", "bound": bound if bound < math.inf else None}
        alarms = (note for note in branch.result.notes if "refutes" in note or "MILP stopped" in note)
        results.append(branch.result.model_copy(update=changes | {"notes": tuple(dict.fromkeys((*notes, *alarms)))}))
    return tuple(reversed(results))
