"""The bound from taking the best selections one by one."""

from collections.abc import Iterator

from ppssp.bounds.lagrangian import coverage
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.instances.features import Feature
from ppssp.solving.master_worker import MasterWorker


class BendersWorker(MasterWorker):
    """Logic-based Benders decomposition: a master selects, and Lagrangian cuts and clause learning answer it."""

    name = "benders"
    handles, relaxes = coverage.HANDLES | {Feature.ESCALATION}, coverage.RELAXES
    kernels = ("decoder", "lagrangian", "decomposition", "clause-learning")

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
        from ppssp.exact.benders.decomposition import Benders

        board, lagrangian = self.board, LagrangianRelaxation(self.pool.packed)
        yield from lagrangian.optimise(lambda: board.value, LAGRANGIAN.opening_steps)
        benders = Benders(
            lagrangian, lambda plan: board.offer(plan, self.name), board.finished.is_set, self.options.seed
        )
        benders.cutoff = board.cutoff
        for _ in benders.steps():
            self.tighten_above(benders.bound, benders.cutoff)
            yield
            benders.cutoff = board.cutoff
        self.tighten_above(benders.bound, benders.cutoff)
