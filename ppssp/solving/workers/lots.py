"""A bound with the fixed costs of the required tasks' orders, long before the MILP has one."""

from collections.abc import Iterator

from ppssp.bounds.lots import surcharges
from ppssp.instances.stock import has_stock
from ppssp.solving.workers.base import Stepper
from ppssp.solving.workers.prices import Prices


class Lots(Stepper):
    name = "lots"
    _surcharge: float | None = None

    def applies(self) -> bool:
        network = self.board.network
        buys = bool(network.problem.materials) and not has_stock(network.problem)
        return buys and any(each.forced for each in network.possible)

    @property
    def share(self) -> float:
        return 20.0

    @property
    def ready(self) -> bool:
        """It adds to the bounds that charge the least unit costs and no more, so it returns once the prices have ended."""
        return self._surcharge is None or self.team.is_through(Prices.name)

    def steps(self) -> Iterator[None]:
        surcharge = 0.0
        for each in surcharges(self.board.network):
            surcharge += each
            yield
        self._surcharge = surcharge
        while True:
            last = self.team.is_through(Prices.name)
            self.board.tighten(self.board.bound_from("networks", Prices.name) - surcharge, self.name)
            if last:
                return
            yield
