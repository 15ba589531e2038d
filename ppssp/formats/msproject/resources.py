"""Work resources, when they are at hand, and the tasks' assignments to them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from ppssp.formats.msproject.nodes import Node
from ppssp.formats.msproject.omissions import Omissions
from ppssp.formats.msproject.outline import Row, Rows
from ppssp.formats.msproject.workdays import Calendars, Workdays, WorkingTime
from ppssp.formats.tables.cells.values import folded

_WORK = 1  # a kind of resource
_NO_END = date(2049, 12, 31)  # how Project writes that there is none


@dataclass
class Crew:
    """A resource. Each inserted project may list it again, with the same name."""

    name: str
    entries: list[tuple[Node, WorkingTime]] = field(default_factory=list)

    @property
    def units(self) -> float:
        return max(units for node, _ in self.entries for _, _, units in _availability(node))

    def days_off(self, days: Workdays) -> set[date]:
        """The project's working days on which it is on leave."""
        exceptions = (each for _, working in self.entries for each in working.exceptions.items())
        return {day for day, hours in exceptions if not hours and days.working.on(day) and day >= days.day(0)}

    def capacity(self, days: Workdays, horizon: int) -> list[float]:
        series = [0.0] * horizon
        for first, last, units in sorted(
            (e for node, _ in self.entries for e in _availability(node)), key=lambda e: e[2]
        ):
            opens = min(days.period_on(first), horizon) if first else 0
            closes = min(days.period_on(last + timedelta(1)), horizon) if last and last < _NO_END else horizon
            series[opens:closes] = [units] * (closes - opens)
        for period in (period for day in self.days_off(days) if (period := days.period_on(day)) < horizon):
            series[period] = 0.0
        return series


def _availability(node: Node) -> Iterator[tuple[date | None, date | None, float]]:
    for each in list(node.all("AvailabilityPeriods", "AvailabilityPeriod")) or [node]:
        first, last = each.moment("AvailableFrom"), each.moment("AvailableTo")
        units = each.number("AvailableUnits", node.number("MaxUnits", 1.0))
        yield first.date() if first else None, last.date() if last else None, max(units, 0.0)


class Staffing:
    """Fills in the tasks' uses."""

    def __init__(self, rows: Rows, calendars: Calendars, days: Workdays, omissions: Omissions) -> None:
        self._rows, self._calendars, self._days, self._omissions = rows, calendars, days, omissions
        self._crews: dict[str, Crew] = {}
        self.on_other_weeks: set[Row] = set()  # the tasks whose resources keep another working week
        self.days_off: dict[Row, set[date]] = defaultdict(set)  # those of a task's resources
        for project in {id(row.project): row.project for row in rows.values()}.values():
            self._assign(project, self._resources(project))

    @property
    def crews(self) -> list[Crew]:
        return list(self._crews.values())

    def _resources(self, project: Node) -> dict[int, tuple[Crew, WorkingTime]]:
        found: dict[int, tuple[Crew, WorkingTime]] = {}
        for node in project.all("Resources", "Resource"):
            if node.flag("IsNull") or ((uid := node.whole("UID")) <= 0 and not node.text("Name")):
                continue
            name = " ".join(node.text("Name").split()) or f"Resource {uid}"
            if node.whole("Type", _WORK) != _WORK or node.flag("IsCostResource"):
                self._omissions.add("material and cost resources are left out", name)
                continue
            crew, working = self._crews.setdefault(folded(name), Crew(name)), self._calendars.of(project, node)
            if any(crew is other for other, _ in found.values()):
                self._omissions.add("resources of one name are one, with the largest of their maximum units", name)
            if not working.has_week_of(self._days.working):
                self._omissions.add("a working week of its own counts only through the recorded dates for", name)
            crew.entries.append((node, working))
            found[uid] = crew, working
        return found

    def _assign(self, project: Node, resources: dict[int, tuple[Crew, WorkingTime]]) -> None:
        assignments = list(project.all("Assignments", "Assignment"))
        # A program that does not keep track of work writes 0 throughout.
        knows_work = any(node.minutes("Work") for node in assignments)
        days_off = {uid: crew.days_off(self._days) for uid, (crew, _) in resources.items()}
        for node in assignments:
            row, uid = self._rows.get((id(project), node.whole("TaskUID", -1))), node.whole("ResourceUID", -1)
            if row is None or not row.leaves or uid not in resources:
                continue
            if not row.is_task:
                self._omissions.add("assignments to a summary are left out of", row.label)
                continue
            crew, working = resources[uid]
            if (load := self._load(node, row, working, knows_work)) <= 0:
                continue
            row.uses[crew.name] = row.uses.get(crew.name, 0.0) + load
            self.days_off[row] |= days_off[uid]
            if not working.has_week_of(self._days.working):
                self.on_other_weeks.add(row)
            if node.whole("WorkContour") or node.number("Delay") or node.number("LevelingDelay"):
                self._omissions.add("work contours and delays are left out; the work is spread evenly over", row.label)

    def _load(self, assignment: Node, row: Row, working: WorkingTime, knows_work: bool) -> float:
        """The work over the duration. Since Project 2010, Units keeps the value that was first typed."""
        work, length = assignment.minutes("Work"), row.node.minutes("Duration")
        first, last = row.node.moment("Start"), row.node.moment("Finish")
        keeps_own_time = not self._calendars.of(row.project, row.node).has_week_of(working) or row.is_elapsed
        if first and last and (length is None or (length and keeps_own_time)):
            length = working.minutes_between(first, last) or length
        if work is None or not knows_work or not length:
            return assignment.number("Units", 1.0)
        load = (work - (assignment.minutes("OvertimeWork") or 0.0)) / length
        units = assignment.number("Units", 1.0)
        return units if abs(load - units) * length < 1 else load  # the work is rounded to minutes
