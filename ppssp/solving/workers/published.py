"""A paper's algorithm, until its own rule stops it or for `iterations` steps."""

import math
import threading
import time
from itertools import count

import numpy as np

from ppssp.solving.team import Team, Worker

_CHECKING_SHARE = 0.03  # of the time
_LAST_STEP = 0.5  # seconds past the limit that it gets to hand in its best plan


class Published(Worker):
    """A paper's algorithm. It has nobody to share a thread with, so its one turn is the whole run."""

    name = "published"

    def __init__(self, team: Team, copy: int = 0) -> None:
        super().__init__(team, copy)
        self.name = team.options.heuristic
        self.handles = set(self.network.features)  # a problem beyond the paper has been refused already
        self._running = threading.Lock()

    def work(self, seconds: float) -> None:
        with self._running:
            self._run()
        self.finished = True

    def close(self) -> None:
        if self._running.acquire(timeout=_LAST_STEP):
            self._running.release()

    def _run(self) -> None:
        from ppssp.heuristics.published import ALGORITHMS
        from ppssp.kernels.packed import PackedProblem

        board, options = self.board, self.options
        rng = np.random.default_rng(options.seed)
        algorithm = ALGORITHMS[self.name](PackedProblem(board.network), rng, options.parameters)
        offered, next_offer = -math.inf, 0.0
        for steps in count():
            self.team.facts["evaluations"] = algorithm.evaluations
            done = options.stops(algorithm.finished, steps) or self.team.heuristic_seconds_left() <= 0
            began = time.monotonic()
            if algorithm.best_value > offered and (done or began >= next_offer) and (plan := algorithm.best_plan()):
                offered = algorithm.best_value
                board.submit(plan, self.name)
                next_offer = began + (time.monotonic() - began) / _CHECKING_SHARE
            if done:
                return
            algorithm.step()
