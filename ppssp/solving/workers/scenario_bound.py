"""The bound for a problem with scenarios."""

from collections.abc import Iterator

import numpy as np

from ppssp.bounds.lagrangian import coverage
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lot_sizing.charges import OrderingCharges
from ppssp.instances.errors import some_of
from ppssp.instances.features import INTERDEPENDENCE, PROTECTIONS, Feature
from ppssp.instances.problem import risk_of
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import tables_of
from ppssp.instances.series import Floats
from ppssp.instances.variations import with_choices
from ppssp.kernels.guide import Guide
from ppssp.presolve.network import Network
from ppssp.presolve.scenarios import heeds_tail, relaxation, too_risky
from ppssp.solving.team import Stepper

_MOST_NAMES = 5


class ScenarioBound(Stepper):
    """Lagrangian relaxation of surrogate rows and then of each scenario's, with weights from the dual of the CVaR."""

    name = "scenario-bound"
    handles = (coverage.HANDLES | INTERDEPENDENCE) - {Feature.SIDE_ROWS}
    relaxes = (coverage.RELAXES - PROTECTIONS) | {Feature.SCENARIOS, Feature.SIDE_ROWS}
    kernels = ("decoder", "lagrangian")

    def obstacle(self) -> str:
        return coverage.relaxation_obstacle(self.network) if self.network.problem.scenarios else "there is no scenario"

    def steps(self) -> Iterator[None]:
        """Fictitious play: the weights move towards the tail of the relaxation's last solution."""
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
        from ppssp.bounds.lagrangian.scenario_rows import ScenarioRows
        from ppssp.kernels.packed import PackedProblem

        problem, board = self.network.problem, self.board
        tables, risk = tables_of(problem), risk_of(problem) or Risk()
        weights, best = tables.probabilities, None
        if risky := too_risky(self.network, risk):
            board.note(f"even alone, these pass a limit more often than --risk allows: {some_of(risky, _MOST_NAMES)}")
        for turn in range(LAGRANGIAN.weightings if heeds_tail(tables, risk) else 1):
            relaxed = with_choices(relaxation(problem, risk, weights), forbid=risky)
            if (network := Network(relaxed, added=Feature.SCENARIOS)).infeasible:
                board.tighten(-np.inf, self.name)
                return
            lagrangian, ordering = LagrangianRelaxation(PackedProblem(network)), OrderingCharges(network)
            for _ in lagrangian.optimise(lambda: board.value, LAGRANGIAN.most_steps // (1 + turn)):
                board.tighten(lagrangian.bound - ordering.total(lagrangian.subproblems.profits), self.name)
                yield
            values = tables.benefits @ _discounted_shares(network, lagrangian.guide())
            weights = weights + (risk.weights(values, tables.probabilities) - weights) / (1 + turn)
            best = lagrangian if best is None or lagrangian.bound < best.bound else best
        assert best
        ordering = OrderingCharges(best.packed.network)
        for _ in ScenarioRows(problem, risk, best).optimise(lambda: board.value):
            board.tighten(best.bound - ordering.total(best.subproblems.profits), self.name)
            yield


def _discounted_shares(network: Network, guide: Guide) -> Floats:
    """In the problem's order of the projects."""
    shares = []
    for each in (network.candidates[network.number[project.name]] for project in network.problem.projects):
        end = min(max(guide.starts[job.index] + job.duration for job in each.jobs), network.horizon)
        shares.append(guide.shares[each.index] * network.discounts[max(end, 0)])
    return np.array(shares)
