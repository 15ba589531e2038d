"""Turns an outline's rows, which were read as projects of one task, into projects of several."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from ppssp.formats.outlines import across_inactive
from ppssp.formats.tables.headings.origins import Entry
from ppssp.instances.errors import some_of, warn

_OF_A_TASK = ("release", "deadline", "benefit", "benefit_by_end", "due", "late_cost", "early_cost")


class Nesting:
    def __init__(self, rows: list[Entry], levels: Mapping[str, int], inactive: Collection[str]) -> None:
        self._rows = {row["name"]: row for row in rows}
        self._above: dict[str, list[str]] = {}
        tops = [name for name in self._rows if levels[name] == 0]
        whole_file = tops if len(tops) == 1 < len(rows) and tops[0] == rows[0]["name"] else []
        path: list[str] = []
        for name in (each for each in self._rows if each not in whole_file):
            path = [each for each in path if levels[each] < levels[name]]
            self._above[name], path = path, [*path, name]
        summaries = {each for above in self._above.values() for each in above}
        self._leaves: dict[str, list[str]] = {name: [] for name in self._rows}
        dropped = []
        for name, above in ((name, above) for name, above in self._above.items() if name not in summaries):
            if any(each in inactive for each in (*above, name)):
                dropped.append(name)
                continue
            for each in (*above, name):
                self._leaves[each].append(name)
        if dropped:
            warn(f"inactive tasks are left out, and links pass across them: {some_of(dropped)}")

    def top(self, name: str) -> str:
        return next(iter(self._above.get(name, ())), name)

    def projects(self, budgets: Collection[str]) -> list[Entry]:
        tasks = {name: self._task(name) for name, leaves in self._leaves.items() if leaves == [name]}
        for name in reversed([name for name, leaves in self._leaves.items() if leaves and name not in tasks]):
            self._add_own_amounts(name, [tasks[leaf] for leaf in self._leaves[name]], budgets)
        for name in (name for name, leaves in self._leaves.items() if leaves):
            for other, link in self._links(name):
                self._tie(name, other, link, tasks)
        tops = (name for name, above in self._above.items() if not above and self._leaves[name])
        return [self._project(name, [tasks[leaf] for leaf in self._leaves[name]]) for name in tops]

    def _task(self, name: str) -> Entry:
        row, chain = self._rows[name], [self._rows[each] for each in (*self._above[name], name)]
        task = row["tasks"][0] | {key: row[key] for key in _OF_A_TASK if key in row and self._above[name]}
        deadlines = [each["deadline"] for each in chain if "deadline" in each]
        window = {"release": max(each.get("release", 0) for each in chain), "deadline": min(deadlines, default=None)}
        return task | window | {"name": name, "after": [], "links": [], "uses": dict(task.get("uses", {}))}

    def _project(self, name: str, tasks: list[Entry]) -> Entry:
        project = self._rows[name] | {"tasks": tasks, "after": []}
        project["required"] = any(self._rows[each]["required"] for each in (name, *self._leaves[name]))
        if self._leaves[name] != [name]:
            project.pop("benefit", None)
            for row in (self._rows[each] for each, above in self._above.items() if name in above):
                if row.get("scores"):
                    warn(f"{row['name']!r} is a part of {name!r}, so its scores are left out; give them on that row")
        return project

    def _add_own_amounts(self, summary: str, tasks: list[Entry], budgets: Collection[str]) -> None:
        """A summary's figures include those of its tasks. Any more is its own, paid first and earned last."""
        row = self._rows[summary]
        if (own := _surplus(row.get("benefit", 0), [task.get("benefit", 0) for task in tasks])) > 0:
            tasks[-1]["benefit"] = tasks[-1].get("benefit", 0) + own
        if row["tasks"][0].get("returns") or (self._above[summary] and row.keys() & {"late_cost", "early_cost"}):
            warn(f"{summary!r} is a summary, so its returns or its due date are left out; give them on its last task")
        for supply, amount in row["tasks"][0].get("uses", {}).items():
            if (own := _surplus(amount, [task["uses"].get(supply, 0) for task in tasks])) > 0:
                if supply in budgets and not isinstance(first := tasks[0]["uses"].get(supply, 0), list):
                    tasks[0]["uses"][supply] = first + own
                else:
                    warn(f"{summary!r} is a summary, so what it uses of {supply!r} beyond its tasks is left out")

    def _stated_links(self, name: str) -> Iterator[tuple[str, Entry]]:
        row = self._rows[name]
        yield from ((other, {"kind": "FS"}) for other in row["after"])
        for link in row["tasks"][0]["links"]:
            yield (
                link.get("project", name),
                {"kind": "FS"} | {k: v for k, v in link.items() if k not in ("project", "task")},
            )

    def _links(self, name: str) -> Iterator[tuple[str, Entry]]:
        def kinds(each: str) -> Iterator[tuple[str, str]]:
            return ((other, link["kind"]) for other, link in self._stated_links(each))

        for other, link in self._stated_links(name):
            if self._leaves[other]:
                yield other, link
                continue
            for earlier, event in across_inactive(other, kinds, lambda each: bool(self._leaves[each])):
                yield earlier, {"kind": event + link["kind"][1]}

    def _tie(self, name: str, other: str, link: Entry, tasks: Mapping[str, Entry]) -> None:
        """A summary starts with its first task, and ends with its last."""
        leaders, followers, kind = self._leaves[other], self._leaves[name], link["kind"]
        if set(leaders) & set(followers):
            warn(f"the link between {name!r} and {other!r} is left out, since one is the other's summary")
            return
        for follower in followers if kind[1] == "S" else followers[-1:]:
            for leader in leaders if kind[0] == "F" else leaders[:1]:
                if self.top(leader) != self.top(follower):
                    tasks[follower]["links"].append(link | {"project": self.top(leader), "task": leader})
                elif link != {"kind": "FS"}:
                    tasks[follower]["links"].append(link | {"task": leader})
                elif leader not in tasks[follower]["after"]:
                    tasks[follower]["after"].append(leader)


def _surplus(whole: float | list[float], parts: list[float | list[float]]) -> float:
    total, *others = (sum(each) if isinstance(each, list) else each for each in (whole, *parts))
    return 0.0 if math.isclose(total, sum(others)) else total - sum(others)


def nested(document: Entry, levels: Mapping[str, int], inactive: Collection[str]) -> Entry:
    """The rules of a task become its project's."""
    nesting = Nesting(document["projects"], levels, inactive)
    projects = nesting.projects({each["name"] for each in document["budgets"]})
    known, rules = {project["name"] for project in projects}, dict[str, list[Any]]()

    def tops(names: Collection[str]) -> list[str]:
        return [top for top in dict.fromkeys(map(nesting.top, names)) if top in known]

    for key in ("exclusive", "together", "requires"):
        rules[key] = [group for names in document.get(key, ()) if len(group := tops(names)) > 1]
    for key in ("quotas", "interactions"):
        rules[key] = [
            each | {"projects": tops(each["projects"])} if "projects" in each else each for each in document[key]
        ]
    return document | rules | {"projects": projects}
