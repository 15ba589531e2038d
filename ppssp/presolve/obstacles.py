"""Why a project can be in no plan, as far as that shows without solving: its window, and each supply on its own."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ppssp.instances.parts import Resource
from ppssp.instances.problem import Problem
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import allowed, exceeds
from ppssp.instances.usage import total_use
from ppssp.instances.variations import is_forbidden
from ppssp.presolve.jobs import Candidate, Job, resource_profile, running_spend

FORBIDDEN = "it is forbidden"
_MOST_MODES_NAMED = 6


def lack_of_time(problem: Problem, each: Candidate) -> str:
    if all(job.earliest <= job.latest for job in each.jobs):
        return ""
    project, limit, end = each.project, problem.latest_end(each.project), each.end_window.start
    start = min(job.earliest for job in each.jobs)
    if is_forbidden(project):
        return FORBIDDEN
    for job in each.jobs:
        if job.task.deadline is not None and job.first_end > job.task.deadline:
            return f"its task {job.task.name!r} would end at {job.first_end} at the soonest, after its deadline"
        if job.task.latest_start is not None and job.earliest > job.task.latest_start:
            times = f"cannot start before time {job.earliest}, but must start by time {job.task.latest_start}"
            return f"its task {job.task.name!r} {times}"
    if end <= limit:
        return f"it cannot end before {end}, too late for a required project that comes after it"
    last = f"its deadline at {limit}" if limit == project.deadline else f"the horizon at {limit}"
    if project.release > limit:
        return f"its release at {project.release} is after {last} (times count periods from 0)"
    if start > project.release:
        return f"it must wait for the projects before it until {start} and would end at {end}, after {last}"
    return f"from {f'its release at {start}' if start else 'time 0'} it would end at {end} at the soonest, after {last}"


class Supplies:
    """The capacities and the money, to hold single projects against."""

    def __init__(
        self, horizon: int, resources: Iterable[Resource], checkpoints: Mapping[str, Mapping[int, float]], gamma: float
    ) -> None:
        periods = np.arange(horizon)
        self._capacities = {each.name: entries(each.capacity, periods) for each in resources}
        self._lowest = {name: float(capacity.min()) for name, capacity in self._capacities.items()}
        self._budgets = {
            name: (np.array(list(limits), np.int64), np.array(list(limits.values())))
            for name, limits in checkpoints.items()
            if limits
        }
        self._committed = {name: np.zeros(len(times)) for name, (times, _) in self._budgets.items()}
        self._least_left = {name: float(limits.min()) for name, (_, limits) in self._budgets.items()}
        self._share = min(gamma, 1.0)  # of its own deviation that a task must have room for

    def commit(self, forced: Iterable[Candidate]) -> None:
        """Set aside the money that every plan spends, unless that alone is too much."""
        jobs = [job for each in forced for job in each.jobs]
        for name, (_, limits) in self._budgets.items():
            if ((spent := self._least_spending(jobs, name)) <= allowed(limits)).all():
                self._committed[name], self._least_left[name] = spent, float((limits - spent).min())

    def lack_of_capacity(self, each: Candidate) -> str:
        for job in each.jobs:
            if cause := self._any_misfit(job):
                return f"{f'its task {job.task.name!r}' if len(each.jobs) > 1 else 'it'} {cause}"
        return ""

    def drop_misfit_modes(self, job: Job) -> str:
        """Keep the modes that fit on their own. If none does, keep them all and say why."""
        causes = {
            way: (self._any_misfit(way) or self._shortfall([way], "").strip()) if way.window else "has no time to run"
            for way in job.modes
        }
        if all(causes.values()):
            listed = "; ".join(f"{way.mode!r} {cause}" for way, cause in list(causes.items())[:_MOST_MODES_NAMED])
            return f"its task {job.task.name!r} has no mode that fits: {listed}"
        job.modes = [way for way in job.modes if not causes[way]]
        return ""

    def _any_misfit(self, job: Job) -> str:
        for name in {**job.task.uses, **job.task.uses_deviation} if job.duration else ():
            if name in self._capacities and (cause := self._misfit(job, name)):
                return cause
        return ""

    def lack_of_money(self, group: list[Candidate]) -> str:
        """For a project, which comes first, together with the optional ones that it needs."""
        who = "it" if len(group) == 1 else "with the projects that it needs, it"
        return self._shortfall([job for each in group for job in each.jobs], who)

    def _shortfall(self, jobs: list[Job], who: str) -> str:
        used = {name for job in jobs for name in (*job.task.uses, *job.task.uses_deviation)}
        for name, (times, limits) in self._budgets.items():
            if name not in used and self._least_left[name] >= 0:
                continue
            extra = self._share and self._share * max(job.task.uses_deviation.get(name, 0.0) for job in jobs)
            if sum([total_use(job.task, name) for job in jobs]) + extra <= self._least_left[name]:
                continue
            spent, committed = self._least_spending(jobs, name, self._share), self._committed[name]
            if (over := spent + committed > allowed(limits)).any():
                k = int(np.flatnonzero(over)[-1])
                when = f" by time {times[k]}" if len(times) > 1 else ""
                taken = f", of which the required projects take {committed[k]:,.15g}" if committed[k] else ""
                return f"{who} needs {spent[k]:,.15g} of {name}{when}, and the limit is {limits[k]:,.15g}{taken}"
        return ""

    def _misfit(self, job: Job, name: str) -> str:
        amount, extra = job.task.uses.get(name, 0.0), self._share * job.task.uses_deviation.get(name, 0.0)
        peak = (max(amount, default=0.0) if isinstance(amount, tuple) else amount) + extra
        if peak <= self._lowest[name]:
            return ""
        capacity = self._capacities[name][job.earliest : job.latest + job.duration]
        needs = f"needs {peak:,.15g} of {name}{' with protection' if extra else ''}"
        if exceeds(peak, most := float(capacity.max())):
            return f"{needs}, and the capacity is at most {most:,.15g} while it could run"
        runs, profile = sliding_window_view(allowed(capacity), job.duration), resource_profile(job, name) + extra
        if (runs[0] >= profile).all() or (runs >= profile).all(axis=1).any():
            return ""
        return f"{needs}, and no {job.duration} periods in a row in which it could run have the capacity"

    def _least_spending(self, jobs: list[Job], name: str, share: float = 0.0) -> Floats:
        """By each checkpoint, with every job as late as it can be."""
        times = self._budgets[name][0]
        spent, worst = np.zeros(len(times)), np.zeros(len(times))
        for job in jobs:
            if name in job.task.uses or name in job.task.uses_deviation:
                begun = times >= job.latest
                spent += begun * running_spend(job, name).take(times - job.latest, mode="clip")
                worst = np.maximum(worst, begun * share * job.task.uses_deviation.get(name, 0.0))
        return spent + worst
