"""Why a problem has no plan: a small set of requirements that cannot all hold."""

import time
from bisect import bisect_left
from typing import Any

from ppssp.instances.limits import MAX_PERIODS
from ppssp.instances.plan import Protection, overrun_of
from ppssp.instances.problem import Problem
from ppssp.instances.result import Requirement
from ppssp.solving.conflicts.requirements import capacity_in, essential, keeping, requirements
from ppssp.solving.options import Options
from ppssp.solving.running import prepare, run

_NO_LIMIT = 1e30
_SHARE_PER_TRIAL = 0.15  # of the time left


class ConflictSearch:
    """A requirement is dropped only when the rest are proven to clash, so what remains is always a true conflict.

    It is also minimal, unless time runs out.
    """

    def __init__(self, problem: Problem, protection: Protection, options: Options, seconds: float) -> None:
        self._problem, self._protection = essential(problem), protection
        self._settings: dict[str, Any] = {"method": "auto" if options.together else "exact", "threads": options.threads}
        self._deadline = time.monotonic() + seconds

    def find(self) -> tuple[Requirement, ...]:
        found = self._needed([], requirements(self._problem), False)
        for position, each in enumerate(found):
            if each.periods and not self._protection.by_path:  # which takes constant capacities only
                found[position] = self._narrowed(each, found[:position] + found[position + 1 :])
        return (*found, *self._circumstances(found))

    def _clash(self, kept: list[Requirement], more_periods: int = 0, protection: Protection | None = None) -> bool:
        if (left := self._deadline - time.monotonic()) <= 0:
            return False
        problem = keeping(self._problem, kept, more_periods)
        if self._protection.by_path:  # which takes no `until`, so a budget that is left out gets no limit instead
            lifted = {"until": None, "limit": _NO_LIMIT}
            budgets = tuple(each.model_copy(update=lifted) if each.until == 0 else each for each in problem.budgets)
            problem = problem.model_copy(update={"budgets": budgets})
        seconds = min(left, max(_SHARE_PER_TRIAL * left, 1.5))
        result = run(*prepare(problem, protection or self._protection, time_limit=seconds, **self._settings), None)
        if result.run and result.run.interrupted:
            self._deadline = 0.0
        return result.status == "infeasible"

    def _needed(self, given: list[Requirement], candidates: list[Requirement], untried: bool) -> list[Requirement]:
        """QuickXplain (Junker, 2004): the candidates that must join `given` for a clash."""
        if untried and self._clash(given):
            return []
        if len(candidates) <= 1 or time.monotonic() > self._deadline:
            return candidates
        early, late = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_late = self._needed(given + early, late, True)
        return self._needed(given + from_late, early, bool(from_late)) + from_late

    def _narrowed(self, whole: Requirement, others: list[Requirement]) -> Requirement:
        """A shortest run of periods in which the capacity still clashes with the others."""
        resource = next(each for each in self._problem.resources if each.name == whole.names[0])

        def clashes(first: int, last: int) -> bool:
            return self._clash([*others, capacity_in(resource, first, last)])

        last = bisect_left(range(self._problem.horizon - 1), True, key=lambda t: clashes(0, t))
        first = last - bisect_left(range(last), True, key=lambda length: clashes(last - length, last))
        return capacity_in(resource, first, last)

    def _circumstances(self, found: list[Requirement]) -> list[Requirement]:
        """The horizon and the protection, where the clash needs them."""
        problem, more = keeping(self._problem, found), []
        tasks = [way for project in problem.projects for task in project.tasks for way in task.in_each_mode()]
        work = sum(self._protection.duration_of(task) + self._protection.buffer(tasks) for task in tasks)
        work += sum(map(overrun_of, tasks)) * self._protection.by_path
        work += sum(task.release + sum(abs(link.lag) for link in task.links) for task in tasks)
        extension = work + max((project.release for project in problem.projects), default=0) + 1
        if not self._clash(found, min(extension, MAX_PERIODS)):
            more.append(Requirement(kind="horizon", text=f"everything must end by the horizon, time {problem.horizon}"))
        protected = self._protection.benefit or self._protection.use or self._protection.duration
        if protected and not self._clash(found, protection=Protection()):
            more.append(Requirement(kind="protection", text="the plan must withstand the deviations asked for"))
        return more
