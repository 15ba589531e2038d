"""Good selections that lie far apart: each is the best that differs enough from all before it."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.studies.branches import Branch, BranchSolver, free_projects, with_count
from ppssp.studies.clock import Clock

_GUESS_SHARE = 1.25  # the guess gets the time of a rank divided by this


def distant_selections(
    problem: Problem, solver: BranchSolver, clock: Clock, count: int, differ: int
) -> tuple[list[Branch], float]:
    """The selections, each with a bound on all that were open to it, and a bound on any further one.

    A branch is split only when its best plan lies too near a listed one, so few of the many branches are ever made.
    A guess comes first: it gives a good plan where the time does not reach to prove one.
    """
    listed, branches = list[Branch](), [Branch(problem, math.inf)]
    while len(listed) < count:
        ranks = count - len(listed)
        later = clock.left * (ranks - 1) / ranks  # the time that is kept for the ranks below
        guess = Branch(_by_even_swaps(problem, listed, differ), max((b.bound for b in branches), default=-math.inf))
        if listed and branches and clock.left:
            solver.solve(guess, math.ceil(_GUESS_SHARE * ranks))
        while clock.left:
            best = max(each.value for each in (guess, *branches))
            hopeful = [each for each in branches if each.wants_more and each.bound > max(best, each.value)]
            if not hopeful or (best > -math.inf and clock.left <= later):
                break
            # Of equals, the newest: it has been split the most, and so is the likeliest to hold a distant plan.
            branch = min(reversed(hopeful), key=lambda each: (each.seconds, -each.bound))
            solver.solve(branch, ranks * min(len(hopeful) + len(listed), 2 * differ))
            branches = _apart_from(listed, branches, differ)
        leader = max((*branches, guess), key=lambda each: each.value)
        if leader.value == -math.inf:
            break
        listed.append(replace(leader, bound=max(each.bound for each in (leader, *branches))))
        branches = _apart_from(listed, branches, differ)
    return listed, max((each.bound for each in branches), default=-math.inf)


def _by_even_swaps(problem: Problem, listed: list[Branch], differ: int) -> Problem:
    """The selections that drop about as many projects as they add, against each listed one. The best are often so."""
    for plan in (each.result.plan for each in listed if each.result and each.result.plan):
        inside, outside = free_projects(problem, plan)
        dropped = min(max((differ + 1) // 2, differ - len(outside)), len(inside))
        if dropped:
            problem = with_count(problem, inside, most=len(inside) - dropped)
        if dropped < differ:
            problem = with_count(problem, outside, least=differ - dropped)
    return problem


def _apart_from(listed: list[Branch], branches: list[Branch], differ: int) -> list[Branch]:
    plans = [each.result.plan for each in listed if each.result and each.result.plan]
    kept, parts = [], list[Branch]()
    for branch in (each for each in branches if each.bound > -math.inf):
        own = branch.result and branch.result.plan
        near = next((plan for plan in plans if own and len(plan.projects.keys() ^ own.projects.keys()) < differ), None)
        if near is None:
            kept.append(branch)
        else:
            parts += _split(branch, near, differ)
    return kept + parts


def _split(branch: Branch, plan: Plan, differ: int) -> Iterator[Branch]:
    """By how many of the plan's projects are dropped; the rest of the difference must be added. Even swaps last."""
    inside, outside = free_projects(branch.problem, plan)
    possible = range(max(differ - len(outside), 0), min(differ, len(inside)) + 1)
    for dropped in sorted(possible, key=lambda each: -abs(2 * each - differ)):
        problem, staying = branch.problem, len(inside) - dropped
        if inside:
            problem = with_count(problem, inside, least=staying if dropped < differ else None, most=staying)
        if dropped < differ:
            problem = with_count(problem, outside, least=differ - dropped)
        yield Branch(problem, branch.bound, parent=branch)
