"""The exact search for small problems in which waiting never pays."""

from collections.abc import Iterator

import numpy as np

from ppssp.instances.features import BENEFITS, BUDGETING, PROTECTIONS, RCPSP, SELECTION, Feature
from ppssp.instances.series import Floats
from ppssp.presolve.dropping import DROPPABLE
from ppssp.presolve.network import Network
from ppssp.solving.team import Stepper

_MOST_JOBS, _MOST_PROJECTS, _LONGEST_HORIZON = 128, 62, 2_000  # sets of jobs and projects are words of bits


class PrecedenceTreeWorker(Stepper):
    """Branch and bound over the precedence tree, with Lagrangian bounds and cutset dominance."""

    name = "precedence-tree"
    handles = RCPSP | SELECTION | BENEFITS | BUDGETING | PROTECTIONS | {Feature.DISCOUNTING, Feature.VARYING_CAPACITY}
    drops = DROPPABLE
    relaxes = DROPPABLE | {Feature.PATH, Feature.SIDE_ROWS}
    kernels = ("decoder", "lagrangian", "precedence-tree")

    def obstacle(self) -> str:
        network = self.network
        if len(network.jobs) > _MOST_JOBS or len(network.candidates) > _MOST_PROJECTS:
            return f"there are more than {_MOST_JOBS} tasks or {_MOST_PROJECTS} projects"
        if network.horizon > _LONGEST_HORIZON:
            return f"there are more than {_LONGEST_HORIZON:,} periods"
        return "waiting can pay" * self._waiting_pays(network)

    def _waiting_pays(self, network: Network) -> bool:
        return any((np.diff(each) > 0).any() for each in self._values(network))

    def _values(self, network: Network) -> Iterator[Floats]:
        for each in network.possible:
            yield from (network.job_values(job) for job in each.jobs)
            yield network.start_values(each)
            yield network.end_values(each)
            if network.protection.benefit:
                yield network.end_values(each) - each.project.benefit_deviation * network.discounts[each.end_window]

    def steps(self) -> Iterator[None]:
        from ppssp.exact.branch_and_bound.precedence_tree import PrecedenceTree

        if self._waiting_pays(self.pool.network):  # in the wider windows that dropping a lag leaves
            return
        tree = PrecedenceTree(self.pool.packed, self.found)
        while not tree.finished:
            tree.advance(self.pool.best_value)
            self.board.tighten(tree.bound, self.name)
            yield
