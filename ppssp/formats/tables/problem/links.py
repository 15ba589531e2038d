"""Predecessors as planners type them: `dig`, `dig SS+2`, `Depot/pour FS-1 max 3`, `4FF+2 days`."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.keys import Names
from ppssp.instances.errors import InputError, suggestion

Link = dict[str, Any]
Lag = Callable[[str, str], float]  # the periods in this text, under the key `lag` or `max_lag`
_AMOUNT = r"\s*\d+(?:\.\d+)?\s*(?:(?!max)[a-z]+\.?|%)?"
_TIMING = re.compile(
    rf"\s*[(\[]?\s*(?P<kind>FS|SS|FF|SF)?\s*(?P<lag>[+-]{_AMOUNT})?"
    rf"\s*(?:\(?max(?:[ _]lag)?[ =:]*(?P<max_lag>[+-]?{_AMOUNT})\)?)?\s*[)\]]?",
    re.IGNORECASE,
)
_ITEM = re.compile(rf"\s*(?:{cells.QUOTED})?(?:/{cells.QUOTED}|[^,;\n])*")
_LONGEST_TIMING = 80


class Targets:
    """What a predecessor may name: a task, a project, `project/task`, or the ID of a row."""

    def __init__(self, tasks: Mapping[str, Collection[str]]) -> None:
        self._listed = tasks
        self.projects = Names(tasks)
        self._tasks = {project: Names(names) for project, names in tasks.items()}
        self._ids: dict[tuple[bool, str], set[tuple[str, str | None]]] = {}

    def add_id(self, text: str, project: str, task: str | None) -> None:
        self._ids.setdefault((task is not None, _id(text)), set()).add((project, task))

    def with_id(self, text: str, home: str | None) -> Link | None:
        """Tasks may be numbered through the sheet, or afresh in each project."""
        rows = self._ids.get((home is not None, _id(text)), set())
        rows = {row for row in rows if row[0] == home} or rows
        if len(rows) > 1:
            raise InputError(f"several rows have the ID {text!r}")
        for project, task in rows:
            return ({} if project == home else {"project": project}) | ({} if task is None else {"task": task})
        return None

    def find(self, text: str, home: str, on_task: bool) -> Link | None:
        name = cells.read_name(text)
        if on_task and (task := self._tasks[home].find(name)):
            return {"task": task}
        if not on_task and (project := self.projects.find(name)):
            return {"project": project}
        if found := self.with_id(name, home if on_task else None):
            return found
        if project := self.projects.find(name):
            return {"project": project}
        for slash in re.finditer("/", text):
            left, right = cells.read_name(text[: slash.start()]), cells.read_name(text[slash.end() :])
            owner = self.projects.find(left) if left else home
            if owner and (not right or (task := self._tasks[owner].find(right))):
                return ({"project": owner} if left else {}) | ({"task": task} if right else {})
        return None

    def read(self, cell: Any, home: str, on_task: bool, lag: Lag) -> list[Link]:
        """A link that is only a name has no `kind`. One name with a comma in it needs no quotes."""
        text = re.sub("_x000D_|\r", "\n", cell) if isinstance(cell, str) else cells.read_name(cell)
        cells.read_name(cell)  # refuses a cell that holds an error
        if (whole := self._link(text.strip(), home, on_task, lag)) is not None:
            return [whole]
        links = []
        for item in filter(None, (each.strip() for each in _ITEM.findall(text))):
            if (link := self._link(item, home, on_task, lag)) is not None:
                links.append(link)
            elif item != "-":
                name, kind = cells.read_name(item), "task" if on_task else "project"
                hint = suggestion(name, self._listed[home] if on_task else self._listed)
                form = "; a link is written as 'dig SS+2' or 'Depot/dig FS-1 max 3', and a number needs a column 'ID'"
                raise InputError(f"unknown {kind} {name!r}{hint or form}")
        return links

    def _link(self, text: str, home: str, on_task: bool, lag: Lag) -> Link | None:
        if (found := self.find(text, home, on_task)) is not None:
            return found
        for cut in range(len(text) - 1, max(len(text) - _LONGEST_TIMING, 0), -1):
            name, timing = text[:cut], _TIMING.fullmatch(re.sub("[\u2212\u2013]", "-", text[cut:]))
            if not timing or not any(timing.groups()):
                continue
            # 'Phase-2' and 'Process' are names, even beside 'Phase' and 'Proce'.
            kind = timing["kind"] or ""
            if not (name[-1].isspace() or text[cut] in "+([" or kind.isupper() or (kind and name[-1].isdigit())):
                continue
            if (found := self.find(name.strip(), home, on_task)) is not None:
                lags = {key: lag(timing[key].replace(" ", ""), key) for key in ("lag", "max_lag") if timing[key]}
                return found | {"kind": (timing["kind"] or "FS").upper()} | lags
        return None

    def text(self, link: Link, home: str, on_task: bool) -> str:
        """With bare names if it reads back as this link, and otherwise with quoted ones."""
        link = {"kind": "FS"} | link
        timing = f" {link['kind']}" + f"{link.get('lag', 0):+}" * ("lag" in link)
        timing += f" max {link.get('max_lag')}" * ("max_lag" in link)
        plain = "/".join(link[key] for key in ("project", "task") if key in link) + timing
        with suppress(InputError):
            bare = cells.name_text(plain, in_list=True) == plain and '"' not in plain
            if bare and self.read(plain, home, on_task, lambda text, _: int(text)) == [link]:
                return plain
        quoted = (json.dumps(link[key]).replace("_x", "_\\u0078") if key in link else "" for key in ("project", "task"))
        return "/".join(quoted) + timing


def _id(text: str) -> str:
    """Some exports write 4 as 4.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", cells.folded(text))
