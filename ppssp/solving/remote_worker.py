"""The base of the workers that run the MILP in a process of their own, for which a thread here stands in."""

import math
import threading
import time
from functools import cached_property

from ppssp.instances.errors import InputError
from ppssp.models.size import estimated_nonzeros
from ppssp.solving.parameters import MILP
from ppssp.solving.process.messages import Assignment, Bound, Done, Effort, Found, WarmStart
from ppssp.solving.process.remote import Remote
from ppssp.solving.team import Worker

_POLL = 0.05  # seconds


class RemoteWorker(Worker):
    """Between its turns the process is suspended, because no solver can be asked to pause in its root LP."""

    remote: Remote | None = None
    begun = False
    trusted = True  # whether its bounds are taken

    @cached_property
    def nonzeros(self) -> int:
        return estimated_nonzeros(self.network, self.options.formulation)

    def drawback(self) -> str:
        options = self.options
        first, per_second = MILP.path_nonzeros if self.network.protection.by_path else MILP.nonzeros
        if not (options.together and self.team.searches) or self.nonzeros <= first + per_second * options.time_limit:
            return ""
        return (
            f"the {options.formulation} model would have about {self.nonzeros:,} nonzeros, too many for the time limit"
        )

    def assignment(self) -> Assignment:
        team, deadline = self.team, time.monotonic() + self.board.remaining
        searching = any(each.ready and not each.is_done for each in team.searches)
        problem, protection, warm = self.network.problem, self.network.protection, self.board.plan is not None
        return Assignment(problem, protection, self.options, deadline, searching, warm, users=team.users_matrix())

    def work(self, seconds: float) -> None:
        remote = self.remote
        assert remote
        if not self.begun:
            self.begun, self._done = True, Done()
            self._ended = threading.Event()
            remote.begin(self.assignment(), self._hear)
            self.board.follow_plans(lambda plan, value: remote.send(Found(plan, value, self.board.solution)))
        remote.suspend(False)
        if self._ended.wait(min(seconds, _POLL)):
            if self._done.refused and not self.options.together:
                raise InputError(self._done.failure)
            if self._done.failure:
                self.board.note(f"the MILP stopped early: {self._done.failure}")
            self.finished = True

    def rest(self) -> None:
        if self.remote and not self.finished:
            self.remote.suspend(True)

    def _hear(self, message: object) -> None:
        board, facts = self.board, self.team.facts
        if isinstance(message, Found):
            board.submit(message.plan, self.name, message.solution)
        elif isinstance(message, Bound) and self.trusted:
            solved = abs(message.value - board.value) <= message.tolerance
            board.tighten(board.value if solved else message.value, self.name)
        elif isinstance(message, WarmStart) and "warm_start" not in facts:
            facts.update(warm_start=board.sign * message.value + board.offset, warm_start_accepted=message.accepted)
        elif isinstance(message, Effort):
            root_bound = board.sign * message.root_bound + board.offset if math.isfinite(message.root_bound) else None
            facts.update(model_size=message.size, nodes=message.nodes, root_bound=root_bound)
        elif isinstance(message, Done):
            self._done = message
            self._ended.set()
