"""The MILP, and small MILPs around the best plan. Both run in one other process, for which a thread here stands in."""

import threading
import time

from ppssp.instances.errors import InputError
from ppssp.models.size import estimated_nonzeros
from ppssp.models.solvers import SOLVERS
from ppssp.solving.installed import compiler_fault
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.process.messages import Assignment, Bound, Done, Found, Pause, Paused, Refine, WarmStart
from ppssp.solving.process.remote import Remote
from ppssp.solving.workers.base import Team, Worker
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.learning import learning_leads
from ppssp.solving.workers.splitting import is_outdone, splitting_leads

_POLL = 0.05  # seconds
_LONGEST_GRACE = 1.0  # seconds past the limit, for a solver's last plan and bound
_MOST_NONZEROS, _NONZEROS_PER_SECOND = 1_000_000, 25_000  # beyond that, building leaves too little of the limit
_OUTDONE = 0.15  # its share while the finer prices have a clearly better bound
_WHOLE_THREAD = 20.0  # a share that no other worker takes a thread from


class _Line:
    """The solve's end of the pipe."""

    def __init__(self, team: Team) -> None:
        self.team, self.board = team, team.board
        self.remote = Remote()
        self.done: Done | None = None
        self._halted = threading.Event()
        self._paused = self._interrupted = False

    def begin(self, order: Assignment | Refine) -> None:
        self.done = None
        self._halted.clear()
        self.remote.begin(order, self._hear)

    def run(self, seconds: float) -> None:
        if self._paused and not self.done:
            self._paused = False
            self._halted.clear()
            self.remote.send(Pause(False))
        if not self.done:
            self._halted.wait(min(seconds, _POLL))

    def pause(self) -> None:
        """A solver heeds this only between its steps, and keeps the thread until then."""
        if not self._paused:
            self._paused = True
            self.remote.send(Pause(True))
        while self.board.remaining and not self.done and not self._halted.wait(_POLL):
            pass

    def interrupt(self) -> None:
        """Only its plan is taken: a solver that is cut short in this way may claim that there is none."""
        self._interrupted = True
        self.remote.interrupt(_LONGEST_GRACE)

    def _hear(self, message: object) -> None:
        board, facts = self.board, self.team.facts
        if isinstance(message, Found):
            board.submit(message.plan, message.source)
        elif isinstance(message, Bound) and not self._interrupted:
            solved = abs(message.value - board.value) <= message.tolerance
            board.tighten(board.value if solved else message.value, self.team.options.solver)
        elif isinstance(message, WarmStart) and "warm_start" not in facts:
            facts.update(warm_start=message.value, warm_start_accepted=message.accepted)
        elif isinstance(message, Done):
            self.done = message
        if isinstance(message, Done | Paused):
            self._halted.set()


class Milp(Worker):
    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self.name = team.options.solver
        self.line: _Line | None = None
        self._begun = False

    def applies(self) -> bool:
        """Starts the process too, so that it loads its libraries while we load ours."""
        shortfall = model_shortfall(self.board.network, self.options.formulation)
        if shortfall and not self.options.together:
            raise InputError(f"{shortfall}; the methods auto and search need no model")
        if shortfall := shortfall or self._too_slow():
            self.board.note(f"{shortfall}; going on with the search and its own bound")
        else:
            self.line = _Line(self.team)
        return not shortfall

    def _too_slow(self) -> str:
        options = self.options
        nonzeros = estimated_nonzeros(self.board.network, options.formulation) if options.together else 0
        if nonzeros <= _MOST_NONZEROS + _NONZEROS_PER_SECOND * options.time_limit or compiler_fault():
            return ""
        return f"the {options.formulation} model would have about {nonzeros:,} nonzeros, too many for the time limit"

    @property
    def ready(self) -> bool:
        """A process that is still loading gets no assignment, so that a short solve leaves it for the next."""
        team, options = self.team, self.options
        if not (self.line and self.line.remote.wait_until_ready(0)):
            return False
        if not options.together or (options.threads == 1 and options.iterations is not None):
            return all(worker.finished for worker in team.workers[: team.workers.index(self)])
        if not self._searching:
            return True
        return team.is_through(FirstPlan.name) and (options.threads > 1 or self.board.elapsed >= team.head_start)

    @property
    def share(self) -> float:
        # It could not be paused in its root LP, and would keep the thread.
        if self.options.threads <= 2 and (learning_leads(self.team) or splitting_leads(self.team)):
            return 0.0
        if self._begun and is_outdone(self.team, self.name):
            return _OUTDONE
        return _WHOLE_THREAD if self.options.threads > 1 else 2.0

    @property
    def _searching(self) -> bool:
        return self.options.together and "search" in self.team.loaded

    def work(self, seconds: float) -> None:
        assert self.line
        board, line = self.board, self.line
        if not self._begun:
            self._begun, deadline = True, time.monotonic() + board.remaining
            network, warm = board.network, board.plan is not None
            line.begin(Assignment(network.problem, network.protection, self.options, deadline, self._searching, warm))
            board.follow_plans(lambda plan, value: line.remote.send(Found(plan, value)))
        line.run(seconds)
        if line.done and line.done.refused and not self.options.together:
            raise InputError(line.done.failure)
        if line.done and line.done.failure:
            board.note(f"the MILP stopped early: {line.done.failure}")
        self.finished = line.done is not None

    def rest(self) -> None:
        if self.line and not self.finished:
            self.line.pause()

    def close(self) -> None:
        at_work = self._begun and not (self.finished or self.board.settled)
        if self.line and at_work and self.board.stop.requested and not SOLVERS[self.name].has_callbacks:
            self.line.interrupt()
        elif self.line:
            waits = not (self.board.settled or self.board.stop.requested or self.board.needs_higher_cap)
            patience = min(0.15 * self.options.time_limit, _LONGEST_GRACE) if waits else 0.0
            self.line.remote.release(grace=0.15 + patience, listen=not self.board.settled)


class SmallMilps(Worker):
    """Takes over the model where it is too large to solve whole."""

    name = "neighbourhood"

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._milp = next((worker for worker in team.workers if isinstance(worker, Milp)), None)
        self._begun = False

    def applies(self) -> bool:
        return self._milp is not None

    @property
    def ready(self) -> bool:
        return self._milp is not None and self._milp.finished

    @property
    def share(self) -> float:
        return _WHOLE_THREAD if self.options.threads > 1 else 1.0

    def work(self, seconds: float) -> None:
        line = self._milp and self._milp.line
        assert line
        if not self._begun and line.done and line.done.refinable:
            line.begin(Refine())
        self._begun = True
        line.run(seconds)
        self.finished = line.done is not None

    def rest(self) -> None:
        if self._milp and self._milp.line and not self.finished:
            self._milp.line.pause()
