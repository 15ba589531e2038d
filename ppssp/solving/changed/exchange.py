"""The team that works in the user's model, and the worker that passes plans between the two boards."""

import threading

from ppssp.instances.checker import Verdict
from ppssp.instances.plan import Plan
from ppssp.instances.result import Improvement
from ppssp.models.compiled import UsersMatrix
from ppssp.solving.changed.boards import ModelBoard
from ppssp.solving.options import Options
from ppssp.solving.parameters import CHANGED
from ppssp.solving.team import Team, Worker


class ModelTeam(Team):
    board: ModelBoard

    def __init__(self, board: ModelBoard, options: Options, helpers: Team, all_side_rows: bool) -> None:
        """`helpers` work on the problem. With `all_side_rows`, their board knows every row that was added."""
        super().__init__(board, options)
        self.helpers, self._helpers_suffice = helpers, all_side_rows and board.changed.only_narrows
        self.repair = Repair(self)
        self.workers.append(self.repair)

    @property
    def awaits_first_plan(self) -> bool:
        return self.board.plan is None and (self.helpers.awaits_first_plan or self.repair.has_first_task)

    @property
    def searches(self) -> list[Worker]:
        return self.helpers.searches if self._helpers_suffice else []

    @property
    def centre(self) -> Plan | None:
        return self.board.plan or self.repair.unrepaired

    def users_matrix(self) -> UsersMatrix:
        changed = self.board.changed
        return UsersMatrix(changed.matrix, 0 if changed.switched_off else changed.kept, self.board.resolution.size)


class Repair(Worker):
    """Completes the search's plans in the user's model, or drops projects from them until that can be done."""

    name = "repair"
    board: ModelBoard

    def __init__(self, team: ModelTeam) -> None:
        super().__init__(team)
        self.share, self._helpers, self._theirs = CHANGED.repair_share, team.helpers, team.helpers.board
        self.unrepaired: Plan | None = None
        self._waiting: tuple[Plan, Verdict, str] | None = None
        self._last: Plan | None = None  # of theirs
        self._returned: Plan | None = None  # of ours
        self._tries, self._turn = 0, threading.Lock()

    def hear(self, step: Improvement) -> None:
        """Their board calls this with its lock held, so whatever needs a solver waits for a turn."""
        board, theirs = self.board, self._theirs
        if theirs.plan is not None and theirs.verdict and theirs.plan is not self._last:
            self._last, self._waiting = theirs.plan, None
            found = theirs.plan, theirs.verdict, theirs.source
            if theirs.plan is not self._returned and not (board.is_direct and board.consider(*found).ok):
                self._waiting = found
        if board.changed.only_narrows:
            board.tighten(theirs.bound, step.source)

    @property
    def has_first_task(self) -> bool:
        return self._waiting is not None and not self._tries

    @property
    def _helpers_done(self) -> bool:
        return all(each.is_done for each in self._helpers.workers)

    @property
    def _has_better(self) -> bool:
        worth, theirs = self.board.verdict and self.board.verdict.value, self._theirs
        return (
            self.board.plan is not self._returned and isinstance(worth, float) and theirs.is_better(worth, theirs.value)
        )

    @property
    def ready(self) -> bool:
        return self._waiting is not None or self._has_better or self._helpers_done

    def work(self, seconds: float) -> None:
        with self._turn:
            done = self._helpers_done
            if self._has_better and (plan := self.board.plan):
                self._returned = plan
                self._theirs.offer(plan, self.board.source)
            self._pass_on(repairs=True)
            self.finished = done and self._waiting is None

    def close(self) -> None:
        """HiGHS must not be running when the interpreter ends."""
        if self._turn.acquire(timeout=2 * CHANGED.completion_seconds):
            self._pass_on(repairs=False)
            self._turn.release()

    def _pass_on(self, repairs: bool) -> None:
        board, completion = self.board, self.board.completion
        if (found := self._waiting) is None or board.settled:
            self._waiting = None
            return
        plan, _, source = found  # their verdict may be that of a problem without some limits
        if not board.offer(plan, source).ok and repairs and (x := completion.decisions(plan)) is not None:
            self.unrepaired = plan if plan.projects else self.unrepaired
            if (thinned := completion.thinned(x, min(CHANGED.completion_seconds, board.remaining))) is not None:
                board.offer(completion.formulation.plan_of(thinned), self.name, thinned)
        self._tries += bool(plan.projects)
        self._waiting = None if self._waiting is found else self._waiting
