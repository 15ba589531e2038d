"""A paper's algorithm, until its own rule stops it or for `iterations` steps."""

import math
import threading
from itertools import count

import numpy as np

from ppssp.solving.pool import Incumbent
from ppssp.solving.team import Team, Worker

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
        incumbent, offered = Incumbent(board, options.timed), -math.inf
        for steps in count():
            self.team.facts["evaluations"] = algorithm.evaluations
            if algorithm.best_value > offered:
                incumbent.keep(offered := algorithm.best_value, algorithm.best_plan, self.name)
            if options.stops(algorithm.finished, steps) or not self.team.heuristic_seconds_left():
                break
            incumbent.flush_if_due()
            algorithm.step()
        incumbent.flush()
