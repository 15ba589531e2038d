"""The best plans of the best few selections."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.display import Tabular
from ppssp.instances.errors import require_number
from ppssp.instances.path.order import without_project
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.records import task_records
from ppssp.instances.result import Requirement, Result
from ppssp.instances.stock import restocked
from ppssp.instances.usage import placements
from ppssp.instances.valuation import project_benefits
from ppssp.instances.variations import with_choices
from ppssp.solving.conflicts.search import ConflictSearch
from ppssp.solving.running import prepare
from ppssp.stopping import Event, stoppable
from ppssp.studies.branches import Branch, BranchSolver, free_projects, with_count
from ppssp.studies.clock import Clock
from ppssp.studies.distant import distant_selections
from ppssp.studies.general import split_keywords
from ppssp.studies.neighbours import closes_gap

MAX_COUNT = 1_000
_REMOVALS_TRIED = 20
_ALARMS = ("refutes", "MILP stopped", "without the search", "needs numba")  # notes on a solve that hold for the whole


@dataclass(frozen=True, repr=False)
class Alternatives(Tabular):
    """The best selections, best first.

    Attributes:
        results: Each one's bound holds for every selection not listed before it, so `optimal` proves its rank.
        projects: The names of all the problem's projects.
        exhausted: Whether it is proven that no other selection has a plan.
        seconds: The wall time.
        conflict: If no selection has a plan, requirements that cannot all hold.
        differ: Each selection differs from all before it in at least so many projects.
    """

    results: tuple[Result, ...]
    projects: tuple[str, ...]
    exhausted: bool
    seconds: float
    conflict: tuple[Requirement, ...] = ()
    differ: int = 1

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
            "differ": self.differ,
            "seconds": self.seconds,
            "conflict": [each.model_dump(mode="json") for each in self.conflict],
        }


@public
def alternatives(
    problem: Problem,
    count: int = 5,
    *,
    differ: int = 1,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **keywords: Any,
) -> Alternatives:
    """The best plans of the best few selections, within one time limit.

    Args:
        problem: The problem.
        count: How many selections.
        differ: Each adds or drops at least so many projects against every one before it.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **keywords: Options of `solve`.

    Returns:
        The plans, best first.
    """
    require_number("differ", differ, 1, whole=True)
    require_number("the count", count, 1, MAX_COUNT, whole=True)
    problem, protection, settings = split_keywords("alternatives", problem, keywords, Protection())
    with stoppable(stop):
        clock = Clock()
        board, options = prepare(problem, protection, None, notify, **settings)
        clock.start(options, protection, notify)
        solver = BranchSolver(protection, dict(settings), clock)
        if differ == 1:
            search = _Ranking(problem, solver, clock, count)
            search.run()
            listed, rest = search.listed_and_rest()
        else:
            listed, rest = distant_selections(problem, solver, clock, count, differ)
        conflict = (
            ConflictSearch(problem, protection, options, clock.left).find() if rest == -math.inf and not listed else ()
        )
        results = _ranked(listed, rest, settings["gap"], tuple(board.notes))
        names = tuple(project.name for project in problem.projects)
        return Alternatives(results, names, rest == -math.inf, round(clock.elapsed, 3), conflict, differ)


class _Ranking:
    """Lawler's method: list the best branch's plan, and split the rest of that branch in two.

    Time that is left then goes to the branches that keep a rank from being proven, or that have no plan yet.
    """

    def __init__(self, problem: Problem, solver: BranchSolver, clock: Clock, count: int) -> None:
        self._solve, self._clock, self._count = solver.solve, clock, count
        self._branches = [Branch(problem, math.inf)]

    def run(self) -> None:
        # The first solve gets a double share, since the others start from its plan.
        self._solve(self._branches[0], (self._count + 2) // 2)
        while self._clock.left:
            leaders = self._best()[: self._count - 1]
            waiting = [each for each in self._branches if each.result is None and each.parent in leaders]
            whole = [each for each in leaders if not each.single]
            if waiting:
                self._solve(waiting[0], len(waiting) + 2 * (self._count - 1 - len(leaders) + len(whole)))
            elif whole:
                self._divide(whole[0])
            elif doubtful := self._doubtful():
                self._solve(min(doubtful, key=lambda each: each.seconds), len(doubtful))
            else:
                return

    def listed_and_rest(self) -> tuple[list[Branch], float]:
        """The best branches, each down to its plan's selection, and a bound on all other selections."""
        listed = self._best()
        for branch in (each for each in listed if not each.single):
            self._divide(branch)
        return listed, max((each.bound for each in self._branches if each not in listed), default=-math.inf)

    def _best(self) -> list[Branch]:
        found = (each for each in self._branches if each.value > -math.inf)
        return sorted(found, key=lambda each: (-each.value, not each.single))[: self._count]

    def _doubtful(self) -> list[Branch]:
        best = self._best()
        last = best[-1].value if len(best) == self._count else -math.inf
        return [each for each in self._branches if each.wants_more and each.bound > max(each.value, last)]

    def _divide(self, branch: Branch) -> None:
        assert branch.result
        plan = branch.result.plan
        assert plan is not None
        self._branches += _split(branch, plan)
        left_out = [each.name for each in branch.problem.projects if each.name not in plan.projects]
        branch.problem, branch.single = with_choices(branch.problem, plan.projects, left_out), True


def _split(branch: Branch, plan: Plan) -> Iterator[Branch]:
    """Any other selection has all of this one's projects and more, or lacks one of them."""
    problem = branch.problem
    inside, outside = free_projects(problem, plan)
    if outside:
        yield Branch(with_count(with_choices(problem, require=inside), outside, least=1), branch.bound, parent=branch)
    if inside:
        fewer = with_count(problem, inside, most=len(inside) - 1)
        yield Branch(fewer, branch.bound, partial(_without_one, fewer, plan, inside), parent=branch)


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


def _ranked(listed: list[Branch], rest: float, gap: float, notes: tuple[str, ...]) -> tuple[Result, ...]:
    """From the worst up, since each bound must cover those below it. A later solve may have beaten an earlier one."""
    results, bound = [], rest
    ranking = sorted(listed, key=lambda each: -each.value)
    for branch in reversed(ranking):
        assert branch.result
        bound = max(bound, branch.bound, value := branch.value)
        proven = closes_gap(value, bound, gap)
        changes = {"status": "optimal" if proven else "feasible", "bound": bound if bound < math.inf else None}
        alarms = (note for note in branch.result.notes if any(word in note for word in _ALARMS))
        results.append(branch.result.model_copy(update=changes | {"notes": tuple(dict.fromkeys((*notes, *alarms)))}))
    return tuple(reversed(results))
