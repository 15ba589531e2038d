"""A plan by groups of projects: those that share a tag's value, and those of a quota."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ppssp.instances.parts import Project, Quota
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import exceeds
from ppssp.instances.usage import Placement, total_use

UNTAGGED = "(none)"
_FEW = 12


class QuotaUse(NamedTuple):
    quota: Quota
    total: float

    @property
    def unit(self) -> str:
        return self.quota.of or "projects"

    @property
    def state(self) -> str:
        least, most = self.quota.min, self.quota.max
        if exceeds(least or 0.0, self.total):
            return "below its minimum"
        if most is not None and not exceeds(most, self.total):
            return "above its maximum" if exceeds(self.total, most) else "at its maximum"
        return "at its minimum" if least and not exceeds(self.total, least) else "met"


def quota_uses(problem: Problem, placed: Sequence[Placement]) -> list[QuotaUse]:
    tasks = defaultdict(list)
    for placement in placed if problem.quotas else ():
        tasks[placement.project.name].append(placement.task)
    uses = []
    for quota in problem.quotas:
        members = [tasks[name] for name in quota.projects if name in tasks]
        total = sum(total_use(task, quota.of) for each in members for task in each) if quota.of else len(members)
        uses.append(QuotaUse(quota, total))
    return uses


def tag_names(problem: Problem) -> list[str]:
    return list(dict.fromkeys(name for project in problem.projects for name in project.tags))


def grouping_tags(problem: Problem) -> list[str]:
    """The tags whose values repeat. One with a value for each project, such as a title, groups nothing."""
    counts = {tag: len(grouped(problem, tag)) for tag in tag_names(problem)}
    projects = len(problem.projects)
    return [tag for tag, count in counts.items() if count <= max(projects // 2, min(_FEW, projects - 1))]


def group_of(project: Project, tag: str) -> str:
    return project.tags.get(tag) or UNTAGGED


def grouped(problem: Problem, tag: str) -> dict[str, list[str]]:
    """The projects' names by the tag's value, in alphabetical order with the untagged last."""
    groups = defaultdict(list)
    for project in problem.projects:
        groups[group_of(project, tag)].append(project.name)
    return {value: groups[value] for value in sorted(groups, key=lambda value: (value == UNTAGGED, value.casefold()))}
