"""The file's rows as a tree. Each top-level row is a project, and the rows without children are its tasks."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ppssp.instances.formats.msproject.nodes import Node
from ppssp.instances.formats.msproject.omissions import Omissions


@dataclass(eq=False)
class Row:
    node: Node
    name: str
    above: list["Row"]  # its summaries, from the top
    leaves: list["Row"] = field(default_factory=list)  # the tasks under it, or itself
    duration: int = 0
    release: int = 0
    deadline: int | None = None
    latest_start: int | None = None
    uses: dict[str, float] = field(default_factory=dict)
    links: dict[tuple["Row", str], int] = field(default_factory=dict)  # the lag, by the other task and the kind

    @property
    def top(self) -> "Row":
        return self.above[0] if self.above else self

    @property
    def is_task(self) -> bool:
        return self.leaves[0] is self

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
        window = {"release": self.release, "deadline": self.deadline, "latest_start": self.latest_start}
        return {
            "name": self.name,
            "duration": self.duration,
            "uses": self.uses,
            "after": after,
            "links": links,
            **window,
        }


def read_rows(root: Node, omissions: Omissions) -> dict[int, Row]:
    """By UID, in the order of the outline."""
    rows: dict[int, Row] = {}
    open_rows: list[tuple[int, Row]] = []
    for position, node in enumerate(sorted(root.all("Tasks", "Task"), key=lambda each: each.whole("ID")), 1):
        uid, level = node.whole("UID", -position), node.whole("OutlineLevel", 1)
        name = " ".join(node.text("Name").split()) or f"Task {node.whole('ID', uid)}"
        if node.flag("IsNull") or (not level and (not uid or node.flag("Summary"))):  # a blank row, or the whole file
            continue
        if uid in rows:
            node.refuse(f"two tasks have the UID {uid}")
        if node.flag("ExternalTask") or not node.flag("Active", True):
            omissions.add("inactive and external tasks are left out, with their links", name)
            continue
        if node.flag("IsSubproject"):
            omissions.add("inserted projects are read only as far as this file holds them", name)
        open_rows = [each for each in open_rows if each[0] < level]
        rows[uid] = Row(node, name, [row for _, row in open_rows])
        open_rows.append((level, rows[uid]))
    summaries = {row.above[-1] for row in rows.values() if row.above}
    for leaf in (row for row in rows.values() if row not in summaries):
        for row in (*leaf.above, leaf):
            row.leaves.append(leaf)
    tops = [row for row in rows.values() if not row.above]
    for group in (tops, *(top.leaves for top in tops)):
        _tell_apart(group, omissions)
    return rows


def _tell_apart(rows: list[Row], omissions: Omissions) -> None:
    counts = Counter(row.name for row in rows)
    for position, row in enumerate(rows, 1):
        if counts[row.name] > 1:
            row.name += f" #{row.node.whole('ID', position)}"
            omissions.add("names that repeat get their row's ID", row.name)
