"""The search that learns from failures: proofs and plans for makespans, with modes and lags too."""

from collections.abc import Iterator

from ppssp.bounds.learning import scope
from ppssp.bounds.work import closing_project
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.breeding import Breeding
from ppssp.solving.workers.first_plan import FirstPlan


def learning_leads(team: Team) -> bool:
    """On a makespan it does far more with a thread than the MILP or the tree."""
    return team.is_at_work(Learning) and team.shared(is_makespan)


def is_makespan(team: Team) -> bool:
    network = team.board.network
    earning = any(way.task.benefit for way in network.modes) or not all(each.forced for each in network.possible)
    return not earning and (closing_project(network) is not None or not team.board.resolution.size)


class Learning(Stepper):
    name = "learning"
    kernels = ("first plan", "learning")

    def applies(self) -> bool:
        network = self.board.network
        scheduling = len(network.possible_jobs) > len(network.possible) or bool(network.arcs)
        return self.options.iterations is None and scheduling and scope.applies(network, self.board.resolution)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        if not learning_leads(self.team):
            return 0.2
        return 20.0 if self.options.threads > 1 else 2.0

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.learning.learner import Learner
        from ppssp.kernels.arrays import Array
        from ppssp.solving.workers.schedules import Schedules

        board, schedules = self.board, self.team.shared(Schedules)

        def found(starts: Array, value: float) -> None:
            schedules.found(starts, value, self.name)
            schedules.flush()

        learner = Learner(board.network, board.resolution, found, board.value, self.options.seed)
        while not learner.finished:
            schedules.flush()
            learner.proving, learner.known_bound = self.team.is_at_work(Breeding), board.bound
            learner.advance(board.value, schedules.best_starts())
            board.tighten(learner.bound, self.name)
            yield
