"""A user's function, as the warm start of a MILP."""

from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.solving.functions.function import Function
from ppssp.solving.outside.guest import LOADING, Guest
from ppssp.solving.outside.tally import Tally
from ppssp.solving.team import Team, Worker

_SHARE = 0.25  # of the time that is left once it has loaded
_LOADING_SHARE = 0.5  # of the time limit
_preloaded: dict[Function, Guest] = {}


def preload(function: Function, problem: Problem, protection: Protection) -> None:
    """Get it ready before the clock starts, for the next solve, which must be of this problem."""
    _preloaded[function] = guest = Guest(function, Tally(problem, protection), decodes=True)
    guest.wait_until_ready(LOADING)


class Outsider(Worker):
    """A user's function. It has nobody to share a thread with, so its one turn is the whole run."""

    name = "function"

    def __init__(self, team: Team, copy: int = 0) -> None:
        super().__init__(team, copy)
        self.name = self.options.heuristic
        self.relaxes = set(self.network.features)  # it gives no bound, and the checker judges its plans

    def join(self) -> None:
        function, board = self.options.warm_start, self.board
        assert isinstance(function, Function)
        tally = Tally(board.problem, board.network.protection)
        self._guest = _preloaded.pop(function) if function in _preloaded else Guest(function, tally, function.decodes)

    def work(self, seconds: float) -> None:
        board, guest = self.board, self._guest
        if guest.wait_until_ready(_LOADING_SHARE * board.remaining):
            for plan in guest.plans(_SHARE * board.remaining, self.options.seed):
                board.submit(plan, self.name)
        guest.close()
        if guest.tally.message and not board.settled:
            board.note(f"the warm start {self.name}: {guest.tally.message}")
        self.finished = True

    def close(self) -> None:
        self._guest.close()


class DecodingOutsider(Outsider):
    """Waits, off the clock, until the Decoder's code is compiled."""

    kernels = ("decoder",)
