"""A plan's sequence as a column of its schedule: the tasks that each waits for, as in `Road/pave; Depot/dig`."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.table import Row
from ppssp.instances.errors import InputError
from ppssp.instances.plan import Plan, TaskKey

WAITS_FOR = "waits_for"


def with_sequence(records: list[dict[str, Any]], plan: Plan) -> list[dict[str, Any]]:
    if not plan.robust.by_path:
        return records
    before = defaultdict(list)
    for first, second in plan.sequence:
        before[second].append(first)
    return [each | {WAITS_FOR: _text(before[each["project"], each["task"]])} for each in records]


def _text(keys: list[TaskKey]) -> str | None:
    """Names that hold a separator are written as JSON."""
    if any(set(name) & set(";/[") or name != name.strip() for key in keys for name in key):
        return json.dumps(keys, ensure_ascii=False)
    return "; ".join(map("/".join, keys)) or None


def sequence_in(row: Row) -> Iterator[list[Any]]:
    if row.read(WAITS_FOR) is None:
        return
    text = row.name(WAITS_FOR)
    try:
        listed = (each.split("/") for each in text.split(";") if each.strip())
        keys = json.loads(text) if text.startswith("[") else [[name.strip() for name in key] for key in listed]
    except (ValueError, RecursionError):
        keys = [None]
    if not all(isinstance(key, list) and len(key) == 2 for key in keys):
        raise InputError("should list tasks as in 'Road/pave; Depot/dig'", row.place(Column(WAITS_FOR)))
    yield from ([key, [row.name("project"), row.name("task")]] for key in keys)
