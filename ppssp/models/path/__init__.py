"""The `path` model after Bold and Goerigk (2021), with selection, modes, deadlines and values at the worst end."""

from collections.abc import Iterator

import pyomo.environ as pyo

from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan
from ppssp.instances.usage import total_use
from ppssp.models.formulation import Expression, Formulation, Variable, is_on, row
from ppssp.models.path.handovers import Handovers
from ppssp.models.path.times import Times
from ppssp.models.path.worth import Worth
from ppssp.models.tight.selection import add_selection
from ppssp.models.tight.supplies import add_quotas
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline


class PathModel(Formulation):
    time_indexed = False

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.outline = Outline(network)
        add_selection(self.model, network)
        self.times = Times(self.model, self.outline)
        self.handovers = Handovers(self.times)
        self.worth = Worth(self.times)
        self._add_totals()
        self.model.objective = pyo.Objective(expr=self.worth.total, sense=pyo.maximize)

    def _add_totals(self) -> None:
        model, network, chosen = self.model, self.network, self.times.chosen
        model.budget = pyo.Constraint(pyo.Any)
        for name, limits in network.checkpoints.items():
            amounts = {way: amount for way in network.possible_ways if (amount := total_use(way.task, name))}
            spent = pyo.quicksum(amount * chosen(way) for way, amount in amounts.items())
            model.budget[name] = row(spent <= limits[network.horizon])
        add_quotas(model, network, chosen)

    def start_of(self, job: Job) -> Expression:
        """If nothing overruns. The rows hold it only from below."""
        return self.times.ready(job, 0)

    def end_of(self, job: Job) -> Expression:
        return self.times.end(job, 0)

    def starts_within(self, job: Job, first: int, last: int) -> Expression:
        """Only budgets and quotas ask, and for them it does not matter when."""
        return self.times.chosen(job)

    def decisions(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        network, order = self.network, TaskOrder(self.network.problem, plan)
        starts = network.starts(plan)
        numbers = {job: order.number[key] for job in self.outline.jobs if (key := network.key(job)) in order.number}
        ways = {job: network.way_of(job, starts) for job in numbers}
        yield from ((selected, name in plan.projects) for name, selected in self.model.selected.items())
        yield from ((self.times.chosen(way), starts[way.index] >= 0) for way in network.possible_ways if way.mode)
        ancestors, holding = order.ancestors(), {job: k for job, k in numbers.items() if ways[job].duration}
        for (a, b), variable in self.handovers.precedes.items():
            yield variable, a in holding and b in holding and ancestors[holding[b]] >> holding[a] & 1
        for job in self.outline.jobs if network.extensible else ():  # a user's rows must meet the plan's own times
            yield self.start_of(job), order.ready[numbers[job], 0] if job in numbers else 0
            yield self.end_of(job), order.ends[numbers[job], 0] if job in numbers else 0
        yield from self.worth.decisions({job: int(order.ends[k, -1]) for job, k in numbers.items()}, ways)

    def plan(self) -> Plan:
        running = [job for job in self.outline.jobs if is_on(self.times.selected(job))]
        ways = [way for job in running for way in job.ways if is_on(self.times.chosen(way))]
        return self.outline.plan(ways, self.handovers.pairs())
