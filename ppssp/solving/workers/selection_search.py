"""The search for plans where only the selection has a value, and the difficulty is to fit it in."""

from collections.abc import Generator, Iterator

from ppssp.instances.features import BENEFITS, BUDGETING, RCPSP, SELECTION, TIME_LAGS, Feature
from ppssp.kernels.arrays import Array
from ppssp.presolve.structure import depends_on_time, has_common_deadline
from ppssp.solving.master_worker import MasterWorker

_RUNS = ((0.1, 0.03), (0.6, 0.01), (2.5, 0.0))  # seconds, and by what share of the horizon it may then still be late
_MOST_MISSES = 10  # in a row


class SelectionSearch(MasterWorker):
    """A matheuristic: a knapsack MILP proposes better selections, and a genetic algorithm schedules them."""

    name = "selection-search"
    handles = RCPSP | SELECTION | BENEFITS
    relaxes = BUDGETING | TIME_LAGS | {Feature.QUOTAS, Feature.PROTECTED_USE, Feature.SHARED_BUFFER, Feature.SIDE_ROWS}
    kernels = ("decoder", "genetic", "clause-learning")

    def obstacle(self) -> str:
        return super().obstacle() or "a value depends on time" * depends_on_time(self.network)

    def steps(self) -> Iterator[None]:
        from ppssp.exact.benders.proposals import roomiest_selections

        board, misses = self.board, 0
        for selection in roomiest_selections(self.pool.packed, lambda: board.cutoff, board.finished.is_set):
            yield
            if selection is not None:
                misses = 0 if (yield from self._schedule(selection)) else misses + 1
                if misses >= _MOST_MISSES:
                    return

    def _schedule(self, selection: Array) -> Generator[None, None, bool]:
        from ppssp.exact.benders.subproblem import bare_network
        from ppssp.heuristics.genetic.algorithm import GeneticAlgorithm

        network = bare_network(self.network, selection)
        if not network.jobs or network.infeasible or not has_common_deadline(network):
            return False
        end = network.problem.latest_end(network.candidates[-1].project)
        genetic = GeneticAlgorithm(network, self.seed(3), lambda: None)
        for seconds, late in _RUNS:
            for _ in genetic.run(seconds, self.clock):
                if genetic.makespan <= end:
                    plan = network.plan(genetic.starts).model_copy(update={"robust": self.network.protection})
                    return self.board.offer(plan, self.name).ok
                yield
            if genetic.makespan > end + max(late * end, 1):
                break
        return False
