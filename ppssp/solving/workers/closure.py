"""The LP bound of a large selection with many prerequisites, and a plan rounded from it."""

from collections.abc import Iterator

from ppssp.instances.features import LOT_SIZING, PACKED, PROTECTIONS, Feature
from ppssp.solving.team import Stepper

_MOST_ARCS = 30_000_000
_LEAST_TIES, _TIES_PER_LIMIT = 200, 5


class ClosureBound(Stepper):
    """The Bienstock-Zuckerberg algorithm for the LP of one-task projects, with a topological rounding."""

    name = "closure"
    relaxes = LOT_SIZING | PROTECTIONS | {Feature.QUOTAS, Feature.SIDE_ROWS}
    handles = PACKED - relaxes - {Feature.SEVERAL_TASKS, Feature.MODES, Feature.REQUIRED}
    kernels = ("decoder", "closure")

    def obstacle(self) -> str:
        network = self.network
        if any(network.jobs[arc.after].project != arc.project for arc in network.arcs):
            return "a link has a maximum lag"
        large = (len(network.arcs) + len(network.possible)) * network.horizon > _MOST_ARCS
        return f"its graph would have more than {_MOST_ARCS:,} arcs" * large

    def drawback(self) -> str:
        network = self.network
        ties = sum(len(each.needs) for each in network.possible)
        limits = len(network.problem.resources) * network.horizon + sum(map(len, network.checkpoints.values()))
        few = ties < max(_LEAST_TIES, len(network.possible), _TIES_PER_LIMIT * (limits + len(network.exclusive)))
        return "it pays only where the prerequisites far outnumber the limits" * few

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.closure.bienstock_zuckerberg import BienstockZuckerberg
        from ppssp.heuristics.rounding import guide_from, rounded

        pool, lp = self.pool, BienstockZuckerberg(self.network)
        while not lp.converged:
            lp.improve()
            self.board.tighten(lp.bound, self.name)
            if found := rounded(pool.packed, *lp.shares_and_starts()):
                self.found(*found)
            yield
        pool.advise(lp.bound, lambda: guide_from(pool.packed, lp.rents, *lp.shares_and_starts()), self.name)
