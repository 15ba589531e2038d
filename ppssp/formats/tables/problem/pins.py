"""A `fixed start`, stated in the problem's own terms."""

from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.origins import Entry
from ppssp.formats.tables.headings.table import Row
from ppssp.formats.tables.headings.timeline import CLOSING
from ppssp.instances.errors import InputError


def pin(project: Entry, task: Entry | None, row: Row) -> None:
    """Pin the task, or the project by its first task that waits for no other, if the row says so."""
    tasks, owner = project["tasks"], task or project
    if task is None:
        unbound = (each for each in tasks if not each.get("after") and not any("task" in k for k in each["links"]))
        task = next(unbound, tasks[0])
    meaning = CLOSING if is_following_milestone(project, task) else "fixed_start"
    if (time := row.number_in(Column("fixed_start"), meaning)) is None:
        return
    if not isinstance(time, int) or time < 0:
        raise InputError(f"should be a whole number, 0 or more, not {time:.15g}", row.place(Column("fixed_start")))
    if time < (row.number_in(Column("release")) or 0):
        raise InputError("this lies before the release", row.place(Column("fixed_start")))
    if row.table.dated and owner.get("release", time) != time and row.raw(Column("release")) is None:
        moved = "this differs from the first period with an amount, so the amounts move with it"
        row.table.warn_once("moved", row, Column("fixed_start"), moved)
    project["required"], owner["release"] = True, time
    task["latest_start"] = min(time, task.get("latest_start", time))


def is_following_milestone(project: Entry, task: Entry) -> bool:
    waits = task.get("after") or project.get("after") or any(k.get("kind", "FS")[0] == "F" for k in task["links"])
    return bool(waits) and task.get("duration") == 0
