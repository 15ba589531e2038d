"""The rules between projects, from their own tables and from the projects' columns."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.keys import Column, Names
from ppssp.formats.tables.headings.layouts import QUOTA_LIMITS, RULES
from ppssp.formats.tables.headings.origins import Entry
from ppssp.formats.tables.headings.table import Row
from ppssp.formats.tables.headings.totals import is_named_total
from ppssp.formats.tables.problem.projects import Projects
from ppssp.instances.errors import InputError, require_choice, warn

ALL = "*"


def read_rules(rows: Sequence[Row], projects: Projects) -> Entry:
    rules: dict[str, list[list[str]]] = {kind: [] for kind in RULES}

    def add(kind: str, group: list[str], row: Row, key: str) -> None:
        projects.origins[kind, len(rules[kind])] = row, Column(key)
        rules[kind].append(group)

    for row in rows:
        with row.placing(Column("rule")):
            require_choice("rule", kind := cells.folded(row.name("rule")), RULES)
        add(kind, row.read("projects", partial(_named, projects)) or [], row, "projects")
    for row in projects.rows:
        for key, kind in (("requires", "requires"), ("excludes", "exclusive"), ("together", "together")):
            for other in row.read(key, partial(_named, projects)) or ():
                add(kind, [row.name("project"), other], row, key)
    return rules


def read_quotas(rows: Sequence[Row], projects: Projects, document: Entry) -> list[Entry]:
    """Blank projects are all of them, except in a file that we wrote, where `*` says that."""
    scores = [name for each in document["projects"] for name in each.get("scores", ())]
    measures, quotas = Names([*(each["name"] for each in (*document["budgets"], *document["resources"])), *scores]), []
    for k, row in enumerate(rows):
        quota = {"name": row.name("quota")} | projects.origins.scalars(row, QUOTA_LIMITS, ("quotas", k))
        for key in ("projects", "of"):
            projects.origins["quotas", k, key] = row, Column(key)
        if (measure := row.read("of")) is not None:
            quota["of"] = measures.find(measure) or measure
        text, listed = row.raw(Column("projects")), partial(_members, projects, document["projects"])
        if "format" in document and text is None:
            quota["projects"] = []
        elif text is not None and not _means_all(projects, str(text).strip()):
            quota["projects"] = row.read("projects", listed)
        if "format" not in document:
            if all(row.raw(Column(key)) is None for key in QUOTA_LIMITS):
                warn(f"{row.place()} ({quota['name']!r}) has no limit, so this quota does nothing")
            elif text is None and measure is None and is_named_total(quota["name"]):
                reading = "is read as a limit on the number of projects; delete it if it is a total of other rows"
                warn(f"{row.place()} ({quota['name']!r}) {reading}")
        quotas.append(quota)
    return quotas


def all_projects(names: Collection[str]) -> str:
    """How a table says so, beside projects of these names."""
    return next(text for text in (ALL * count for count in range(1, len(names) + 2)) if text not in names)


def _means_all(projects: Projects, text: str) -> bool:
    return (
        not text.strip(ALL) or cells.folded(text) in ("all", "all projects")
    ) and not projects.targets.projects.find(text)


def read_interactions(rows: Sequence[Row], projects: Projects) -> list[Entry]:
    found = []
    for k, row in enumerate(rows):
        here = "interactions", k
        entry: Entry = projects.origins.scalars(row, ("benefit",), here) | {"name": row.read("interaction") or ""}
        entry["projects"], entry["saves"] = row.read("projects", partial(_named, projects)) or [], {}
        for column, amount in row.numbers(lambda column: column.key == "saves").items():
            entry["saves"][column.supply], projects.origins[*here, "saves"] = amount, (row, column)
        found.append(entry)
    return found


def _named(projects: Projects, cell: Any) -> list[str]:
    """By name, or else by ID."""
    known = projects.targets.projects
    return [
        known.find(name) or (projects.targets.with_id(name, None) or {}).get("project", name)
        for name in known.find_all(cell)
    ]


def _members(projects: Projects, entries: Sequence[Entry], cell: Any) -> list[str]:
    """`Agency=Parks` stands for the projects with that tag."""
    members = []
    for name in _named(projects, cell):
        tag, equals, value = map(cells.folded, name.partition("="))
        if not equals or projects.targets.projects.find(name):
            members.append(name)
            continue
        tagged = [
            entry["name"]
            for entry in entries
            if any((cells.folded(key), cells.folded(text)) == (tag, value) for key, text in entry["tags"].items())
        ]
        if not tagged:
            raise InputError(f"no project has the tag {name!r}")
        members += [each for each in tagged if each not in members]
    return members


def add_options(projects: Projects, document: Entry) -> None:
    """Rows that share an `option of` exclude each other. If they are all required, one of them is."""
    groups: dict[str, list[tuple[Row, Entry]]] = defaultdict(list)
    for row, entry in zip(projects.rows, document["projects"], strict=True):
        if (text := row.read("option_of")) not in (None, "-"):
            groups[cells.folded(text).rstrip(".")].append((row, entry))
    for group in groups.values():
        row, names = group[0][0], [entry["name"] for _, entry in group]
        title, place = row.read("option_of"), row.place(Column("option_of"))
        if (namesake := projects.targets.projects.find(title)) and namesake not in names:
            warn(f"{place}: the project {namesake!r} is not one of these options unless it has this entry too")
        if len(group) == 1:
            warn(f"{place}: no other row is an option of {title!r}")
            continue
        document["exclusive"].append(names)
        required = [entry["name"] for _, entry in group if entry["required"]]
        if len(required) > 1 and len(required) < len(group):
            raise InputError(f"several options of {title!r} are required, but not all; mark all, one or none", place)
        if len(required) == 1:
            warn(
                f"{place}: {required[0]!r} is required, which bars its alternatives; to require any one, mark them all"
            )
        elif required:
            for _, entry in group:
                entry["required"] = False
            projects.origins["quotas", len(document["quotas"])] = row, Column("option_of")
            document["quotas"].append({"name": f"one option of {title}", "projects": names, "min": 1, "max": 1})
