"""A task's modes: the least that they have in common, and those that no best plan needs."""

from collections.abc import Collection
from operator import eq, ge, le

from ppssp.instances.parts import Project, Task
from ppssp.instances.quotas import Measure
from ppssp.instances.usage import total_use
from ppssp.presolve.jobs import Job

Measures = Collection[tuple[Measure, bool]]  # the uses that quotas count, and whether one may want more of it


def take_least(job: Job, budgets: Collection[str]) -> None:
    """Bring the task in line with the modes that it has left."""
    tasks = [way.task for way in job.modes]
    shared = set.intersection(*(set(task.uses) for task in tasks)).intersection(budgets)
    uses = {name: min(_spent_at_once(task, name) for task in tasks) for name in sorted(shared)}
    least = {"uses": uses, "uses_deviation": {}, "duration_deviation": min(task.duration_deviation for task in tasks)}
    job.task, job.duration = job.task.model_copy(update=least), min(way.duration for way in job.modes)
    job.earliest, job.latest = min(way.earliest for way in job.modes), max(way.latest for way in job.modes)


def drop_dominated(job: Job, sooner_is_free: bool, measures: Measures) -> None:
    for way in list(job.modes):
        rivals = (other for other in job.modes if other is not way)
        if better := next((each for each in rivals if _dominates(each, way, sooner_is_free, measures)), None):
            job.modes.remove(way)
            job.stand_ins = {name: better if each is way else each for name, each in job.stand_ins.items()}
            job.stand_ins[way.mode] = better


def ending_sooner_never_costs(project: Project, job: Job, rate: float) -> bool:
    tables = project.benefit_by_end or (), job.task.benefit_by_end or ()
    flat = project.benefit - project.benefit_deviation, *(way.task.benefit for way in job.modes)
    discounting_helps = not rate or (rate > 0 and min(flat) >= 0)
    dues = (each.early_cost <= 0 <= each.late_cost for each in (project, job.task) if each.due is not None)
    return discounting_helps and all(dues) and all(all(map(ge, table, table[1:])) for table in tables)


def _spent_at_once(task: Task, budget: str) -> float:
    return (amount[0] if amount else 0.0) if isinstance(amount := task.uses[budget], tuple) else amount


def _dominates(way: Job, other: Job, sooner_is_free: bool, measures: Measures) -> bool:
    """At the same start it is at least as good in every plan."""
    mine, theirs = way.task, other.task
    if any(isinstance(amount, tuple) for task in (mine, theirs) for amount in task.uses.values()):
        return False
    return (
        (way.duration == other.duration or (sooner_is_free and way.duration < other.duration))
        and mine.benefit >= theirs.benefit
        and mine.duration_deviation <= theirs.duration_deviation
        and all(total_use(mine, name) <= total_use(theirs, name) for name in mine.uses)
        and all((eq if wanted else le)(each.of_task(mine), each.of_task(theirs)) for each, wanted in measures)
        and all(amount <= theirs.uses_deviation.get(name, 0.0) for name, amount in mine.uses_deviation.items())
    )
