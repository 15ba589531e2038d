"""The tree search, which proves small problems in which waiting never pays."""

from collections.abc import Iterator
from functools import partial

from ppssp.solving.workers.base import Stepper
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.learning import learning_leads
from ppssp.solving.workers.selections import refutes_selections


class Tree(Stepper):
    name = "tree"
    kernels = ("first plan", "prices", "tree")

    def applies(self) -> bool:
        return self.options.iterations is None

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        """The odds of a proof fall quickly with size."""
        if learning_leads(self.team) or self.team.shared(refutes_selections):
            return 0.05
        size = len(self.board.network.possible_jobs) + len(self.board.network.possible)
        return 2.0 if size <= 75 else 0.5 if size <= 95 else 0.15

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.tree import prover
        from ppssp.solving.workers.schedules import Schedules

        schedules = self.team.shared(Schedules)
        if not prover.applies(schedules.landscape):
            return
        tree = prover.Prover(schedules.landscape, partial(schedules.found, source=self.name))
        while not tree.finished:
            tree.advance(self.board.value)
            if tree.finished:
                schedules.flush()
            self.board.tighten(tree.bound, self.name)
            yield
