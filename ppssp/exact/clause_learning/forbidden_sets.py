"""The minimal forbidden sets: unordered tasks that do not fit together, though they would with any one left out."""

from ppssp.presolve.outline import Outline

_MOST_UNITS, _FIELD = 1_000_000, 32  # bits for each resource's load
_MOST_STEPS, _MOST_SETS = 400_000, 30_000


def forbidden_sets(outline: Outline) -> list[tuple[int, ...]] | None:
    """By position in `outline.jobs`, which have no modes. None if they are too many, or uses have no common unit."""
    jobs = outline.jobs
    # All loads lie side by side in one integer, each so far up that passing the capacity sets its top bit.
    uses, empty, over = [0] * len(jobs), 0, 0
    for number, demand in enumerate(outline.demands):
        if (exact := demand.in_units(_MOST_UNITS)) is None:
            return None
        shift, top = number * _FIELD, 1 << _FIELD - 1
        empty, over = empty + (top - 1 - exact[0] << shift), over + (top << shift)
        uses = [use + (exact[1].get(job, 0) << shift) for use, job in zip(uses, jobs, strict=True)]
    users = [k for k, use in enumerate(uses) if use]
    beside = {a: {b for b in users if b > a and not outline.precedes(jobs[a], jobs[b])} for a in users}
    found: list[tuple[int, ...]] = []
    stack: list[tuple[tuple[int, ...], int, set[int]]] = [((), empty, set(users))]
    steps = 0
    while stack:
        members, load, candidates = stack.pop()
        if (steps := steps + len(candidates)) > _MOST_STEPS or len(found) > _MOST_SETS:
            return None
        fitting = {k for k in candidates if not load + uses[k] & over}
        for k in candidates - fitting:
            if not any(load + uses[k] - uses[member] & over for member in members):
                found.append((*members, k))
        for k in fitting:
            rest = fitting & beside[k]
            if load + uses[k] + sum(map(uses.__getitem__, rest)) & over:
                stack.append(((*members, k), load + uses[k], rest))
    return found
