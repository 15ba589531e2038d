"""The bound on the end of all the required work."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ppssp.bounds.simple import simple_bound
from ppssp.instances.features import PACKED, RCPSP, TIME_LAGS, Feature
from ppssp.presolve.structure import closing_project
from ppssp.solving.team import Stepper

_MOST_JOBS, _LONGEST_HORIZON = 5_000, 20_000


class EnergeticBound(Stepper):
    """A destructive bound on the makespan, by energetic reasoning and shaving."""

    name = "energetic"
    handles = RCPSP | TIME_LAGS | {Feature.VARYING_CAPACITY, Feature.TASK_DEADLINE, Feature.BENEFIT_BY_END}
    relaxes = (PACKED | {Feature.SIDE_ROWS, Feature.BUDGET_RETURNS, Feature.ESCALATION}) - handles
    kernels = ("energetic",)

    def obstacle(self) -> str:
        network = self.network
        if not (network.problem.resources and closing_project(network)):
            return "no value depends on the end of all the work on shared resources"
        large = len(network.jobs) > _MOST_JOBS or network.horizon > _LONGEST_HORIZON
        return f"there are more than {_MOST_JOBS:,} tasks or {_LONGEST_HORIZON:,} periods" * large

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.makespan.destructive import DestructiveBound

        board, network = self.board, self.network
        destructive, closing, end = DestructiveBound(network), closing_project(network), 0
        assert closing
        values = network.end_values(closing)
        bounds = simple_bound(network) - values.max() + np.maximum.accumulate(values[::-1])[::-1]  # by end, falling
        for _ in chain([None], destructive.steps()):
            if destructive.end > end:
                board.tighten(simple_bound(network, end := destructive.end), self.name)
            destructive.wanted = closing.end_window.start + int(np.count_nonzero(bounds >= board.bound)) - 1
            yield
