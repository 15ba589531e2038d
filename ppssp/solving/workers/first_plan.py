"""A greedy plan, so that every other worker has something to beat."""

from ppssp.solving.workers.base import Worker


class FirstPlan(Worker):
    name = "first plan"
    kernels = ("first plan",)
    makes_first_plan = True

    def work(self, seconds: float) -> None:
        from ppssp.heuristics.search import Search
        from ppssp.solving.workers.schedules import Schedules

        schedules = self.team.shared(Schedules)
        if start := self.team.start:  # its starts may allow cheaper orders than it has
            self.board.offer(schedules.landscape.plan(self.board.network.starts(start)), "start")
        Search(schedules.landscape, schedules.seed(0), schedules).first_plan()
        schedules.flush()
        self.finished = True
