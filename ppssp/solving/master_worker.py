"""The base of the workers that solve a small MILP over the selection in this process."""

import threading

from ppssp.bounds.lagrangian.coverage import decomposition_obstacle
from ppssp.presolve.structure import has_networks
from ppssp.solving.installed import import_fault
from ppssp.solving.team import Stepper

_MOST_CHOICES = 200


class MasterWorker(Stepper):
    repeatable = False

    def join(self) -> None:
        self._turn = threading.Lock()

    def obstacle(self) -> str:
        required = all(each.forced for each in self.network.possible)
        return "no project is optional" if required else decomposition_obstacle(self.network)

    def drawback(self) -> str:
        """With one task to a project, the master would be much the same as the whole MILP."""
        many = sum(not each.forced for each in self.network.possible) > _MOST_CHOICES
        pays = has_networks(self.network) and not many
        return "" if pays else f"it pays only for up to {_MOST_CHOICES} optional projects of several tasks"

    def work(self, seconds: float) -> None:
        with self._turn:
            if import_fault("highspy"):
                self.finished = True
            else:
                super().work(seconds)

    def close(self) -> None:
        """HiGHS must not be running when the interpreter ends."""
        if self._turn.acquire(timeout=0.5):
            self._turn.release()
