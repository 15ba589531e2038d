"""The bound from branching on selections, start times and counts of orders."""

from collections.abc import Iterator

from ppssp.bounds.lagrangian import coverage
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.instances.features import INTERDEPENDENCE
from ppssp.presolve.structure import depends_on_time, has_networks, is_makespan
from ppssp.solving.team import Stepper


class LagrangianBranching(Stepper):
    """Best-first branch and bound on a Lagrangian decomposition by project, period and order."""

    name = "lagrangian-branching"
    handles, relaxes = coverage.HANDLES | INTERDEPENDENCE, coverage.RELAXES
    kernels = ("decoder", "lagrangian", "decomposition")

    def obstacle(self) -> str:
        return coverage.decomposition_obstacle(self.network)

    def drawback(self) -> str:
        network = self.network
        flat = is_makespan(network) or (has_networks(network) and not depends_on_time(network))
        return "branching on start times gains little where no project's own timing has a price" * flat

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.decomposition.layout import periods_can_pay
        from ppssp.bounds.lagrangian.decomposition.relaxation import whole
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
        from ppssp.exact.branch_and_bound.lagrangian import Decompositions, LagrangianTree

        # With one task to a project, only the period and order subproblems give what an LP's branching does not.
        board, simple = self.board, not has_networks(self.network)
        if simple and not (self.network.problem.materials or periods_can_pay(self.pool.packed)):
            return
        lagrangian = LagrangianRelaxation(self.pool.packed)
        yield from lagrangian.optimise(lambda: board.value, LAGRANGIAN.opening_steps)
        decompositions = Decompositions(lagrangian, timed=self.options.timed)
        tree = LagrangianTree(decompositions, whole(lagrangian))
        while tree.bound > tree.cutoff and not tree.stuck:
            tree.cutoff = board.cutoff
            for _ in tree.advance():
                self.tighten_above(tree.bound, tree.cutoff)
                yield
                tree.cutoff = board.cutoff
            if simple and not decompositions.by_period:
                break
        self.tighten_above(tree.bound, tree.cutoff)
