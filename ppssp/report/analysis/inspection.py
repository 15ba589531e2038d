"""What a problem asks for and what can never be selected, as far as that shows without solving."""

from dataclasses import dataclass
from itertools import pairwise

from ppssp.instances.problem import Problem
from ppssp.instances.usage import Load, Placement, loads
from ppssp.presolve.network import Network


@dataclass(frozen=True)
class Demand:
    """One resource or budget by period, with each task at its earliest and in its least use. Money is as it arrives."""

    name: str
    kind: str
    requested: list[float]
    required: list[float]
    limit: list[float]


@dataclass(frozen=True)
class Inspection:
    demands: list[Demand]
    never: dict[str, str]  # project -> why
    infeasible: list[str]  # why there can be no plan at all


def inspect_problem(problem: Problem) -> Inspection:
    network = Network(problem)
    placed = [
        (each.forced, Placement(each.project, job.task, job.earliest, min(job.first_end, problem.horizon)))
        for each in network.candidates
        for job in each.jobs
    ]
    requested = loads(problem, (placement for _, placement in placed))
    required = loads(problem, (placement for forced, placement in placed if forced))
    demands = [
        Demand(each.name, "resource", (load := requested[each.name]).used, required[each.name].used, load.limit)
        for each in problem.resources
    ]
    demands += [_by_period(each.name, requested[each.name], required[each.name], problem) for each in problem.budgets]
    barred = [
        each for project in problem.projects if (each := network.candidates[network.number[project.name]]).obstacle
    ]
    causes = [f"{each.project.name!r} must be selected, but {each.obstacle}" for each in barred if each.forced]
    return Inspection(demands, {each.project.name: each.obstacle for each in barred}, causes + network.unmet_quotas)


def _by_period(name: str, requested: Load, required: Load, problem: Problem) -> Demand:
    """From a budget's running totals. What a milestone spends at the horizon goes to the last period."""
    steps = []
    for totals in (requested.used, required.used, requested.limit):
        closing = [*totals[: problem.horizon - 1], *totals[problem.horizon - 1 :][-1:]]
        steps.append([after - before for before, after in pairwise([0.0, *closing])])
    return Demand(name, "budget", *steps)
