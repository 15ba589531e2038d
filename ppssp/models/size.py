"""How large the tight model will be, known before it is built."""

import numpy as np

from ppssp.instances.scenarios import tables_of
from ppssp.presolve.jobs import Job, resource_profile
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline

_MAX_PULSE_NONZEROS = 2_000_000


def pulsed_projects(network: Network) -> set[int]:
    """One-task projects get "starts at t" variables, the cheapest first, while their longer rows stay affordable."""
    if network.problem.materials:
        return set()
    linked = {index for each in network.possible if each.after for index in (each.index, *each.after)}
    lagged = {network.jobs[index].project for arc in network.arcs for index in arc[:2]}
    timed = (each for each in network.joints if each.saves or network.problem.discount_rate)
    linked |= {index for each in timed for index in each.members}
    resources = {resource.name for resource in network.problem.resources}
    costs = {}
    for each in network.possible:
        if (
            len(each.jobs) == 1
            and not (each.jobs[0].modes or each.index in lagged)
            and (width := len(each.jobs[0].window)) > 1
        ):
            uses = len(resources & each.jobs[0].task.uses.keys())
            returned = network.horizon * len(each.jobs[0].task.returns)
            costs[each.index] = width * (each.jobs[0].duration * uses + width * (each.index in linked) + returned)
    ranked = sorted(costs, key=costs.__getitem__)
    return set(ranked[: np.searchsorted(np.cumsum([costs[index] for index in ranked]), _MAX_PULSE_NONZEROS)])


def estimated_nonzeros(network: Network, formulation: str = "tight") -> int:
    if network.protection.by_path:
        return _path_nonzeros(Outline(network))
    if formulation != "tight":
        return _published_nonzeros(network, formulation)
    return _tight_nonzeros(network) + (_scenario_nonzeros(network) if network.problem.scenarios else 0)


def ranking_nonzeros(network: Network) -> int:
    fewer, more = sorted([len(network.problem.scenarios), len(network.candidates)])
    return len(network.problem.scenarios) * _tight_nonzeros(network) + 3 * fewer**2 * more


def _scenario_nonzeros(network: Network) -> int:
    tables = tables_of(network.problem)
    total = np.count_nonzero(np.ptp(tables.benefits, axis=0))
    for name in tables.limits:
        scaled = np.count_nonzero((tables.factors[name] != 1).any(axis=0)) if name in tables.factors else 0
        returning = sum(len(way.window) for way in network.possible_ways if name in way.task.returns)
        total += len(network.checkpoints.get(name, range(network.horizon))) * (2 + scaled + returning)
    return int(total) * len(tables.probabilities)


def _path_nonzeros(outline: Outline) -> int:
    network = outline.network
    users = [sum(any(way in each.uses for way in job.ways) for job in outline.jobs) for each in outline.demands]
    pairs = min(sum(count**2 for count in users), len(outline.jobs) ** 2)
    earning = len(network.possible) + sum(bool(w.task.benefit or w.task.has_end_values) for w in network.possible_ways)
    ordering = (pairs + 4 * len(outline.jobs)) * (3 * outline.levels + 3)
    return ordering + 4 * sum(count**2 for count in users) + 3 * earning * network.horizon


def _published_nonzeros(network: Network, formulation: str) -> int:
    horizon, jobs = network.horizon, network.jobs
    if formulation == "martinez":
        return 3 * horizon * len(network.candidates) + 5 * len(network.candidates) * len(jobs)
    per_link = horizon // 2 if formulation == "naderi" else 2
    per_use = [horizon if formulation == "shadrokh" else job.duration for job in jobs]
    rows = (
        3 + per_link * len(job.successors) + each * len(job.task.uses) for job, each in zip(jobs, per_use, strict=True)
    )
    return horizon * sum(rows)


def _tight_nonzeros(network: Network) -> int:
    problem = network.problem
    materials = {material.name for material in problem.materials}
    jobs, pulsed = network.jobs, pulsed_projects(network)
    total = sum(
        len(jobs[arc.after].window) * (len(jobs[arc.before].ways) + len(jobs[arc.after].ways)) for arc in network.arcs
    )
    for joint in network.joints:  # a solver takes far longer over these rows than their entries suggest
        times = len(joint.ends) * bool(problem.discount_rate) + len(joint.starts) * bool(joint.saves)
        total += len(joint.members) * (20 + 4 * times)
    for each in network.possible:
        for task, job in ((owner, way) for owner in each.jobs for way in owner.ways):
            per_start: float = 3 + 2 * len(task.predecessors) + (0 if task.predecessors else 2 * len(each.after))
            for name in job.task.uses:
                if name in network.checkpoints and name not in network.escalations and each.index not in pulsed:
                    total += len(network.checkpoints[name]) * np.size(job.task.uses[name])
                elif name in network.checkpoints:
                    per_start += len(network.checkpoints[name]) * np.size(job.task.uses[name]) ** 0.5
                else:
                    per_start += 24 if name in materials else _changes(job, name)
            per_start += sum(job.duration for name in job.task.uses if name in network.escalations)
            total += sum(network.horizon * np.size(each) for each in job.task.returns.values())
            if network.protection.use:
                per_start += 5 * len(job.task.uses_deviation)
            total += int(per_start * len(job.window))
    return total


def _changes(job: Job, name: str) -> int:
    if not isinstance(job.task.uses[name], tuple):
        return 2
    return 2 + int(np.count_nonzero(np.diff(resource_profile(job, name))))
