"""When each project would best end, at prices that fall smoothly with time."""

from typing import NamedTuple

from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import HUGE, kernel

OUTLINE = record(
    benefit=REAL,  # discounted from its end, less the least that its materials cost
    rest=REAL,  # the most that it earns besides
    first=INT,  # the spans in which it can end
    last=INT,
    forced=INT,
)


class Spans(NamedTuple):
    """Consecutive spans of time."""

    first: Array  # the discount at each one's beginning
    last: Array  # at its end
    curves: Array  # by span and curve: the curve's height at its end, over that discount


@kernel
def best_ends(outlines: Array, spans: Spans, fixed: Array, falling: Array, ends: Array, weights: Array) -> float:
    """The profit of the projects that are forced or profitable.

    `fixed` is what each pays whenever it ends, and `falling` what it pays by curve, were that still at its full height.
    Sets each one's span in `ends`, or -1, and the discount that it is counted with in `weights`.
    """
    total = 0.0
    for project in range(len(outlines)):
        outline, best = outlines[project], -HUGE
        for span in range(outline.first, outline.last + 1):
            net = outline.benefit
            for curve in range(falling.shape[1]):
                net -= falling[project, curve] * spans.curves[span, curve]
            weight = spans.first[span] if net > 0 else spans.last[span]
            if net * weight > best:
                best, ends[project], weights[project] = net * weight, span, weight
        profit = best + outline.rest - fixed[project]
        if outline.forced or profit > 0:
            total += profit
        else:
            ends[project], weights[project] = -1, 0.0
    return total
