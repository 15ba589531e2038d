"""The file's rows as a tree. Each top-level row is a project, and the rows without children are its tasks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ppssp.formats.msproject.nodes import Node
from ppssp.formats.msproject.omissions import Omissions

Rows = dict[tuple[int, int], "Row"]  # by the identity of the row's project in the file, and its UID there
ESTIMATED = 32  # what an estimate adds to a format
_DEEPEST = 20  # of inserted projects


@dataclass(eq=False)
class Row:
    node: Node
    project: Node  # the file's own, or the inserted one that holds the row
    name: str
    above: list["Row"]  # its summaries, from the top
    leaves: list["Row"] = field(default_factory=list)  # the tasks under it, or itself
    is_active: bool = True
    duration: int = 0
    release: int = 0
    deadline: int | None = None
    latest_start: int | None = None
    due: int | None = None
    uses: dict[str, float] = field(default_factory=dict)
    links: dict[tuple["Row", str], int] = field(default_factory=dict)  # the lag, by the other task and the kind

    @property
    def top(self) -> "Row":
        return self.above[0] if self.above else self

    @property
    def is_task(self) -> bool:
        return self.leaves[:1] == [self]

    @property
    def is_elapsed(self) -> bool:
        return is_elapsed(self.node.whole("DurationFormat"))

    @property
    def started(self) -> datetime | None:
        """When it began, if it has."""
        node = self.node
        return node.moment("ActualStart") or (node.moment("Start") if node.number("PercentComplete") > 0 else None)

    @property
    def label(self) -> str:
        return f"{self.top.name}/{self.name}" if self.above else self.name

    def as_task(self) -> dict[str, Any]:
        after, links = [], []
        for (other, kind), lag in self.links.items():
            if other.top is self.top and (kind, lag) == ("FS", 0):
                after.append(other.name)
            else:
                home = {} if other.top is self.top else {"project": other.top.name}
                links.append({**home, "task": other.name, "kind": kind, "lag": lag})
        window = {
            "release": self.release,
            "deadline": self.deadline,
            "latest_start": self.latest_start,
            "due": self.due,
        }
        return {
            "name": self.name,
            "duration": self.duration,
            "uses": self.uses,
            "after": after,
            "links": links,
            **window,
        }


def is_elapsed(unit: int) -> bool:
    """For a DurationFormat or a LagFormat."""
    return unit % ESTIMATED in (4, 6, 8, 10, 12, 20)


def read_rows(root: Node, omissions: Omissions) -> Rows:
    """In the order of the outline. Inactive and external rows are among them, with no leaves."""
    rows = dict(_rows_of(root, [], omissions))
    summaries = {row.above[-1] for row in rows.values() if row.above}
    for leaf in (row for row in rows.values() if row not in summaries and row.is_active):
        for row in (*leaf.above, leaf):
            row.leaves.append(leaf)
    tops = [row for row in rows.values() if row.leaves and not row.above]
    for group in (tops, *(top.leaves for top in tops)):
        _tell_apart(group, omissions)
    return rows


def _rows_of(project: Node, above: list[Row], omissions: Omissions) -> Iterator[tuple[tuple[int, int], Row]]:
    if len({id(row.project) for row in above}) > _DEEPEST:
        project.refuse(f"projects are inserted in one another more than {_DEEPEST} deep")
    listed = (node for node in project.all("Tasks", "Task") if not node.flag("IsNull"))
    nodes = _without_own_summary(sorted(listed, key=lambda each: each.whole("ID")))
    levels, uids, open_rows = [node.whole("OutlineLevel", 1) for node in nodes], set[int](), list[tuple[int, Row]]()
    for position, (node, level, next_level) in enumerate(zip(nodes, levels, [*levels[1:], 0], strict=False), 1):
        if (uid := node.whole("UID", -position)) in uids:
            node.refuse(f"two tasks have the UID {uid}")
        uids.add(uid)
        name = " ".join(node.text("Name").split()) or f"Task {node.whole('ID', uid)}"
        if node.flag("ExternalTask"):  # it only stands for a task elsewhere, so it has no place in the outline
            yield (id(project), uid), Row(node, project, name, [], is_active=False)
            continue
        open_rows = [each for each in open_rows if each[0] < level]
        row = Row(node, project, name, [*above, *(row for _, row in open_rows)])
        row.is_active = node.flag("Active", True) and all(each.is_active for each in row.above)
        if not row.is_active:
            omissions.add("inactive tasks are left out, and links pass across them", name)
        open_rows.append((level, row))
        yield (id(project), uid), row
        if next_level > level:
            continue
        inserted = [each for held in node.all("Project") for each in _rows_of(held, [*row.above, row], omissions)]
        if node.flag("IsSubproject") and not inserted:
            omissions.add("the file does not hold the tasks of these inserted projects, so each is one task", name)
        yield from inserted


def _without_own_summary(nodes: list[Node]) -> list[Node]:
    """Project gives the whole file a row at level 0. Other programs put their top rows there."""
    tops = [node for node in nodes if not node.whole("OutlineLevel", 1)]
    if len(tops) != 1 or tops[0] is not nodes[0]:
        return nodes
    return nodes[1:] if tops[0].flag("Summary", len(nodes) > 1 and not tops[0].whole("UID", 1)) else nodes


def _tell_apart(rows: list[Row], omissions: Omissions) -> None:
    counts, taken = Counter(row.name for row in rows), {row.name for row in rows}
    for position, row in enumerate(rows, 1):
        if counts[row.name] > 1:
            row.name += f" #{row.node.whole('ID', position)}"
            while row.name in taken:
                row.name += "'"
            taken.add(row.name)
            omissions.add("names that repeat get their row's ID", row.name)
