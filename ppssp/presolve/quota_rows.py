"""Every quota as linear rows over the ways. What a project adds itself is counted by its first task."""

from collections.abc import Iterator, Mapping, Sequence

from ppssp.instances.problem import Problem
from ppssp.instances.quotas import SIDES, Measure
from ppssp.instances.tolerance import NOISE, ROUNDING, allowed, exceeds
from ppssp.presolve.jobs import Candidate, Job, QuotaRow


def quota_rows(problem: Problem, candidates: Sequence[Candidate], number: Mapping[str, int]) -> Iterator[QuotaRow]:
    """A min is a limit on the total with its sign changed. Rows that no plan can pass are left out."""
    for quota in problem.quotas:
        measure, members = Measure(problem, quota.of), dict.fromkeys(number[name] for name in problem.members_of(quota))
        counted = _amounts(measure, candidates if quota.has_shares else [candidates[k] for k in members])
        signed, size = min(counted.values(), default=0.0) < 0, sum(map(abs, counted.values()))
        for side, stated in ((side, stated) for side in SIDES if (stated := getattr(quota, side)) is not None):
            sign, share = -1 if side.startswith("min") else 1, stated * side.endswith("share")
            amounts = {way: sign * each * ((way.project in members) - share) for way, each in counted.items()}
            limit, noise = (0.0, ROUNDING) if side.endswith("share") else (sign * stated + 0.0, NOISE * signed)
            if limit < 0 or max(amounts.values(), default=0.0) > 0:
                yield QuotaRow(quota, side, {way: each for way, each in amounts.items() if each}, limit, noise * size)


def _amounts(measure: Measure, candidates: Sequence[Candidate]) -> dict[Job, float]:
    found: dict[Job, float] = {}
    for each in (each for each in candidates if each.possible):
        for job in each.jobs[: None if measure.is_supply else 1]:
            found |= {way: measure.of_project(each.project) + measure.of_task(way.task) for way in job.ways}
    return found


def quota_obstacle(row: QuotaRow, candidates: Sequence[Candidate]) -> str:
    """Why no plan can keep the row, as far as that shows without solving."""
    quota, least = row.quota, 0.0
    for each in (candidates[index] for index in {way.project for way in row.amounts}):
        own = sum(min(row.amounts.get(way, 0.0) for way in job.ways) for job in each.jobs)
        least += own if each.forced else min(own, 0.0)
    opening = f"the quota {quota.name!r} cannot be met:"
    if exceeds(least - row.noise, row.limit):
        if row.side == "min":
            return f"{opening} it asks for {quota.min:,.15g}, and its projects can reach {0 - least:,.15g} at most"
        if row.side == "max":
            return f"{opening} it allows {quota.max:,.15g}, and its required projects come to {least:,.15g}"
        return f"{opening} beside the required projects, no selection gives its projects such a share"
    if row.side == "max" and quota.min is not None and exceeds(quota.min - 2 * row.noise, allowed(row.limit)):
        return f"{opening} its min is above its max"
    return ""
