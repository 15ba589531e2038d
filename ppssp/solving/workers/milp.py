"""The whole problem as a MILP. It is the one worker that must take every feature."""

from dataclasses import replace

from ppssp.instances.errors import InputError
from ppssp.models.solvers import SOLVERS
from ppssp.solving.coverage import MILP_HANDLES
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.process.log import SolverLog
from ppssp.solving.process.messages import Assignment
from ppssp.solving.process.remote import Remote
from ppssp.solving.remote_worker import RemoteWorker

_LEAST_GRACE, _LONGEST_GRACE = 0.15, 1.0  # seconds past the limit, for a solver's last plan and bound
_WHOLE_THREAD = 1_000.0


class Milp(RemoteWorker):
    """Branch and cut on the Pyomo model, by the chosen solver."""

    name = "milp"
    handles = MILP_HANDLES

    @property
    def _reports(self) -> bool:
        return SOLVERS[self.options.solver].has_callbacks

    def obstacle(self) -> str:
        return model_shortfall(self.network, self.options.formulation)

    def join(self) -> None:
        """The process starts now, so that it loads its libraries while we load ours."""
        self._log = SolverLog(self.options.solver_log)
        self.remote = Remote()
        if not self._reports:  # it shows no gain until it ends, and counts its limit in its own time
            self.share = _WHOLE_THREAD

    def stand_aside(self, why: str) -> None:
        if not self.options.together:
            raise InputError(f"{why}; the methods auto and search need no model")
        if self.obstacle() or not self.network.protection.by_path:
            self.board.note(f"{why}; going on with the search and its own bound")

    @property
    def ready(self) -> bool:
        """A process that is still loading gets no assignment, so that a short solve leaves it for the next."""
        team, options = self.team, self.options
        if not (self.remote and self.remote.wait_until_ready(0) and super().ready):
            return False
        others = [each for each in team.workers if each is not self and not each.finished]
        if not options.together:
            return not others
        if self._reports or options.threads > 1:
            return True
        return self.board.elapsed >= team.head_start or not any(
            each.ready and not each.is_done for each in team.searches
        )

    def assignment(self) -> Assignment:
        return replace(super().assignment(), log=self._log.path)

    def work(self, seconds: float) -> None:
        super().work(seconds)
        self._log.pass_on()

    def close(self) -> None:
        self._stop()
        self._log.close()

    def _stop(self) -> None:
        board, remote = self.board, self.remote
        assert remote
        if self.begun and not (self.finished or board.settled or self._reports or board.needs_higher_cap):
            # It counts its limit in CPU time, so on a busy machine it would not end by itself, and its plan be lost.
            remote.suspend(False)
            if board.stop.requested or not self._ended.wait(min(0.1 * self.options.time_limit, _LONGEST_GRACE / 2)):
                self.trusted = False  # a solver that is cut short in this way may claim that there is no plan
                remote.interrupt(_LONGEST_GRACE)
                return
        informed = self.options.together and self._reports
        waits = not (informed or board.settled or board.stop.requested or board.needs_higher_cap)
        patience = min(0.15 * self.options.time_limit, _LONGEST_GRACE) if waits else 0.0
        if self._log.path:  # a solver sums its work up as it ends
            patience = _LONGEST_GRACE
        remote.release(_LEAST_GRACE + patience, listen=bool(self._log.path) or not board.settled)
