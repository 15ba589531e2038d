"""Small MILPs around the best plan, for large problems that the compiled searches cannot take."""

from dataclasses import replace

from ppssp.instances.features import Feature
from ppssp.solving.coverage import MILP_HANDLES
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.parameters import MILP
from ppssp.solving.process.messages import Assignment
from ppssp.solving.process.remote import Remote
from ppssp.solving.remote_worker import RemoteWorker


class NeighbourhoodSearch(RemoteWorker):
    """Large neighbourhood search on the MILP: fix most of the best plan, and let HiGHS solve the rest."""

    name = "lns"
    handles = MILP_HANDLES - {Feature.PATH, Feature.STOCK}
    repeatable = False

    def obstacle(self) -> str:
        if self.options.formulation != "tight":
            return "it needs the tight formulation"
        return model_shortfall(self.network, "tight", copies=2)

    def drawback(self) -> str:
        if self.team.searches:
            return "it pays only where no compiled search for plans takes part"
        small = self.nonzeros < MILP.least_for_neighbourhoods
        return "the model is small enough to solve whole" if small else ""

    @property
    def ready(self) -> bool:
        alone = all(each.finished for each in self.team.workers if each is not self)
        return super().ready and (self.team.centre is not None or alone)

    def assignment(self) -> Assignment:
        return replace(super().assignment(), centre=self.team.centre)

    def work(self, seconds: float) -> None:
        self.finished = self.team.centre is None
        if not self.finished:
            self.remote = self.remote or Remote()
            super().work(seconds)

    def close(self) -> None:
        if self.remote:
            self.remote.release(grace=0.15, listen=False)
