"""The search on the few projects that end before discounting has taken their value."""

from collections.abc import Callable, Iterator

from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.prices import Smooth, deadline_of_core

_BATCHES, _STEPS = 30, 10
_PRICING_SHARE = 0.15  # of the time left
_LEADING, _BEHIND = 4.0, 0.2  # shares
_NEAR = 0.02  # of the best value


def core_leads(team: Team) -> bool:
    return team.is_at_work(Core) and any(isinstance(each, Core) and not each.behind for each in team.workers)


class Core(Stepper):
    name = "core"
    kernels = ("first plan", "smooth prices", "prices", "search")

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self.behind = False
        self._flush: Callable[[], None] = lambda: None

    def applies(self) -> bool:
        return self.options.iterations is None and self.team.shared(deadline_of_core) is not None

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(Smooth.name)

    @property
    def share(self) -> float:
        return _BEHIND if self.behind else _LEADING

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.pricing import Pricing
        from ppssp.heuristics.allowance import Allowance
        from ppssp.heuristics.core import core_network
        from ppssp.heuristics.search import Search
        from ppssp.solving.workers.schedules import PartSchedules

        deadline = self.team.shared(deadline_of_core)
        ends = next((each.ends for each in self.team.workers if isinstance(each, Smooth)), None)
        if ends is None or deadline is None or not self.team.heuristic_seconds_left():
            return
        network = core_network(self.board.network, ends, deadline)
        if network.infeasible or not network.possible:
            return
        schedules = PartSchedules(self.team, network, self.name)
        search, self._flush = Search(schedules.landscape, schedules.seed(0), schedules), schedules.flush
        search.first_plan()
        yield
        if Pricing.affordable(schedules.landscape):
            pricing, until = Pricing(schedules.landscape), (1 - _PRICING_SHARE) * schedules.seconds_left()
            for _ in pricing.guesses():
                yield
            for _ in range(_BATCHES):
                if schedules.seconds_left() > until:
                    pricing.improve(schedules.value, _STEPS)
                    yield
            search.guide = pricing.guide()
        for _ in search.batches(Allowance(schedules.seconds_left, clock=self.clock)):
            self.behind = self.board.value - schedules.value > _NEAR * abs(self.board.value)
            yield
        schedules.flush()

    def close(self) -> None:
        self._flush()
