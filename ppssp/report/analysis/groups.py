"""A plan by groups of projects: those that share a tag's value, and those of a quota."""

import re
from collections import defaultdict

from ppssp.instances.calendars import grouping_tag, names_groups, tag_names
from ppssp.instances.parts import Project
from ppssp.instances.problem import Problem, table_facts
from ppssp.instances.quotas import QuotaUse

UNTAGGED = "(none)"
_SIDE_WORDS = {"min": "{} its minimum", "max": "{} its maximum"}
_SIDE_WORDS |= {f"{side}_share": f"{words} share" for side, words in _SIDE_WORDS.items()}
_MOST_GROUPS, _MOST_TAGS = 30, 4
_TITLE = re.compile(r"(project[ _]?)?(title|name)", re.IGNORECASE)


def quota_state(use: QuotaUse) -> str:
    for side in use.broken:
        return _SIDE_WORDS[side].format("below" if side.startswith("min") else "above")
    reached = (side for side in ("max", "max_share", "min", "min_share") if use.reaches(side))
    return next((_SIDE_WORDS[side].format("at") for side in reached if "max" in side or use.limit(side)), "met")


def quota_limits(use: QuotaUse) -> tuple[float | None, float | None]:
    """The least and the most, with the shares as amounts of this plan."""
    lows, highs = (
        [each for key in (side, f"{side}_share") if (each := use.limit(key)) is not None] for side in ("min", "max")
    )
    return max(lows, default=None), min(highs, default=None)


def quota_shares(use: QuotaUse) -> str:
    """Its share of the whole beside those that it asks for, if it asks for any."""
    asked = {"at least": use.quota.min_share, "at most": use.quota.max_share}
    wanted = " and ".join(f"{words} {100 * share:.4g}%" for words, share in asked.items() if share is not None)
    return wanted and f"{f'{100 * use.total / use.whole:.1f}%' if use.whole else 'none'} of all, for {wanted}"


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
