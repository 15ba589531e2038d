"""A campaign's rows beside values from elsewhere."""

import math
from collections.abc import Iterator

from ppssp.studies.bench.known import Known
from ppssp.studies.bench.runs import Row


def shortfall(value: float | None, reference: float) -> float:
    """As a share of the reference, which for makespans is the usual deviation. Without a plan it is 1."""
    return 1.0 if value is None else (reference - value) / (abs(reference) or abs(value) or 1)


def known_gaps(value: float | None, known: Known | None) -> dict[str, float | None]:
    best, bound = known_figures(known).values()
    return {
        "gap_to_known": None if best is None else shortfall(value, best),
        "gap_to_known_bound": None if bound is None else shortfall(value, bound),
    }


def known_figures(known: Known | None) -> dict[str, float | None]:
    if known is None:
        return {"known": None, "known_bound": None}
    return {"known": known.best, "known_bound": None if known.bound == -math.inf else known.bound}


def disagreements(row: Row, known: Known) -> Iterator[str]:
    run = f"{row.problem}: {row.method} (seed {row.seed})"
    if row.objective is not None and known.bound is not None and known.excludes(row.objective):
        yield f"{run} has a checked plan worth {row.objective:.10g}, but {known.source} claims {claim(known.bound)}"
    if known.exceeds(row.claimed_ceiling):
        yield f"{run} claims {claim(row.claimed_ceiling)}, but {known.source} has a plan worth {known.best:.10g}"


def claim(bound: float) -> str:
    return "that there is no plan" if bound == -math.inf else f"the bound {bound:.10g}"
