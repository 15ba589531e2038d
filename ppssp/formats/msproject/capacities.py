"""The resources' capacities day by day, and a horizon within which all the work fits."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ppssp.formats.msproject.omissions import Omissions
from ppssp.formats.msproject.outline import Row
from ppssp.formats.msproject.resources import Crew
from ppssp.formats.msproject.timing import earliest_start
from ppssp.formats.msproject.workdays import Workdays
from ppssp.formats.tables.headings.keys import Names
from ppssp.formats.tables.headings.timeline import Timeline
from ppssp.formats.tables.problem.changes import apply_changes, changes_among
from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.limits import MAX_PERIODS
from ppssp.instances.parts import Calendar
from ppssp.instances.tolerance import exceeds

Capacities = dict[str, list[float]]


def capacities_of(
    crews: Sequence[Crew], tasks: Sequence[Row], days: Workdays, options: Mapping[str, Any], omissions: Omissions
) -> Capacities:
    """Over the horizon that is given, or else over the longest."""
    reach, names = options.get("horizon", MAX_PERIODS), [crew.name for crew in crews]
    flagged = dict(options.get("capacity", {}))
    changes = {name: flagged.pop(name) for name in changes_among(flagged, names)}
    given = {Names(names).find(name) or name: value for name, value in flagged.items()}
    for name in given.keys() - set(names):
        raise InputError(f"the file has no work resource {name!r}{suggestion(name, names)}", "--capacity")
    capacities = {}
    for crew in crews:
        series, usual = crew.capacity(days, reach), crew.units
        needed = max((task.uses.get(crew.name, 0.0) for task in tasks if not task.started), default=0.0)
        if crew.name not in given and exceeds(needed, usual):
            omissions.add(
                "the capacity is raised to what a single task needs for", f"{crew.name} ({usual:g} to {needed:.3g})"
            )
        if not isinstance(units := given.get(crew.name, max(usual, needed)), int | float):
            if len(series := list(units)) != options.get("horizon"):
                raise InputError("a list needs --horizon, and one value for each period", f"--capacity {crew.name}")
        elif units != usual:
            series = [units if each == usual else min(each, units) for each in series]
        capacities[crew.name] = series
    _make_room_for_fixed_work(capacities, tasks, omissions)
    if not changes:
        return capacities
    resources: list[dict[str, Any]] = [{"name": name, "capacity": each} for name, each in capacities.items()]
    timeline = Timeline.of(Calendar.model_validate(days.calendar(reach)), reach)
    apply_changes(resources, [], changes, timeline, options.get("dates"))
    return {each["name"]: each["capacity"] for each in resources}


def _make_room_for_fixed_work(capacities: Capacities, tasks: Sequence[Row], omissions: Omissions) -> None:
    """Work that has started is a fact. Project also lets a task with a fixed start pause for leave."""
    loads = defaultdict[tuple[str, int], float](float)
    for task in (task for task in tasks if task.latest_start == task.release):
        for name, load in task.uses.items():
            for period in range(task.release, min(task.release + task.duration, len(capacities[name]))):
                loads[name, period] += load if task.started or not capacities[name][period] else 0.0
    for (name, period), load in loads.items():
        if exceeds(load, capacities[name][period]):
            capacities[name][period] = load
            omissions.add("on the days of work that has started or cannot move, the capacity is raised for", name)


def serial_horizon(earliest: Mapping[Row, int], capacities: Capacities) -> int:
    """In turn, the tasks that use resources fit. `earliest` is in the order of the links."""
    plain = max(start + task.duration for task, start in earliest.items())
    if plain > MAX_PERIODS:
        raise InputError(f"the schedule takes {plain:,} working days: the limit is {MAX_PERIODS:,}")
    starts, free = dict[Row, int](), max((t.release + t.duration for t in earliest if t.started and t.uses), default=0)
    for task in earliest:
        starts[task] = earliest_start(task, starts)
        if task.uses and not task.started:
            starts[task] = _first_fit(task, max(starts[task], free), capacities)
            free = starts[task] + task.duration
    in_turn = max(start + task.duration for task, start in starts.items())
    return min(max(plain + sum(task.duration for task in earliest if task.uses), in_turn, 1), MAX_PERIODS)


def _first_fit(task: Row, soonest: int, capacities: Capacities) -> int:
    start = soonest
    for period in range(soonest, MAX_PERIODS):
        if period - start >= task.duration:
            return start
        if any(exceeds(load, capacities[name][period]) for name, load in task.uses.items()):
            start = period + 1
    return soonest
