"""Runs a paper's algorithm against the board."""

import math
import time
from collections.abc import Callable
from itertools import count

import numpy as np

from ppssp.heuristics.landscape import Landscape
from ppssp.heuristics.published import ALGORITHMS
from ppssp.solving.board import Board
from ppssp.solving.options import Options

_CHECKING_SHARE = 0.03  # of the time


def run_algorithm(board: Board, options: Options, seconds_left: Callable[[], float]) -> None:
    """Until the paper's own rule stops it, or for `iterations` steps if that is given."""
    name = options.heuristic
    algorithm = ALGORITHMS[name](Landscape(board.network), np.random.default_rng(options.seed), options.parameters)
    offered, next_offer = -math.inf, 0.0
    for steps in count():
        done = options.stops(algorithm.finished, steps) or seconds_left() <= 0
        began = time.monotonic()
        if algorithm.best_value > offered and (done or began >= next_offer) and (plan := algorithm.best_plan()):
            offered = algorithm.best_value
            board.submit(plan, name)
            next_offer = began + (time.monotonic() - began) / _CHECKING_SHARE
        if done:
            return
        algorithm.step()
