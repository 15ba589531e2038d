"""A plan by groups of projects: those that share a tag's value, and those of a quota."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ppssp.instances.calendars import grouping_tag, names_groups, tag_names
from ppssp.instances.parts import Project, Quota
from ppssp.instances.problem import Problem, table_facts
from ppssp.instances.tolerance import exceeds
from ppssp.instances.usage import Placement, total_use

UNTAGGED = "(none)"
_MOST_GROUPS, _MOST_TAGS = 30, 4
_TITLE = re.compile(r"(project[ _]?)?(title|name)", re.IGNORECASE)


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


def grouping_tags(problem: Problem) -> list[str]:
    """The tags that sort the projects into a few groups, as a department does and a title or an amount does not."""
    first = grouping_tag(problem.projects)
    found, asked = [], []
    for tag, values in _values_by_tag(problem).items():
        count, worded = len(set(values)), any(character.isalpha() for value in values for character in value)
        if (worded or names_groups(tag)) and count <= min(_MOST_GROUPS, max(len(problem.projects) // 2, 1)):
            found.append(tag)
        most = max(_MOST_GROUPS, len(values) // 5)
        asked += [tag] * (tag in table_facts(problem).grouping and count <= most and not _TITLE.fullmatch(tag))
    return list(dict.fromkeys([*asked, *filter(None, [first]), *found]))[: max(_MOST_TAGS, len(asked))]


def title_tag(problem: Problem) -> str | None:
    """The tag that says what a project is, where its name is only a code."""
    titles = (tag for tag in tag_names(problem.projects) if _TITLE.fullmatch(tag))
    return next((tag for tag in titles if tag not in grouping_tags(problem)), None)


def _values_by_tag(problem: Problem) -> dict[str, list[str]]:
    projects = problem.projects
    return {tag: [each.tags[tag] for each in projects if tag in each.tags] for tag in tag_names(projects)}


def group_of(project: Project, tag: str) -> str:
    return project.tags.get(tag) or UNTAGGED


def grouped(problem: Problem, tag: str) -> dict[str, list[str]]:
    """The projects' names by the tag's value, in alphabetical order with the untagged last."""
    groups = defaultdict(list)
    for project in problem.projects:
        groups[group_of(project, tag)].append(project.name)
    return {value: groups[value] for value in sorted(groups, key=lambda value: (value == UNTAGGED, value.casefold()))}
