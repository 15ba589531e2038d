"""The tight time-indexed formulation, assembled from one module per constraint family."""

from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.plan import Plan
from ppssp.instances.scenarios import tables_of
from ppssp.instances.series import Floats
from ppssp.instances.stock import has_stock, restocked
from ppssp.models.blocks import Blocks, Terms
from ppssp.models.formulation import Expression, Formulation, Indicators
from ppssp.models.tight.benefits import add_benefits
from ppssp.models.tight.events import Pulse
from ppssp.models.tight.interactions import add_interactions
from ppssp.models.tight.materials import add_materials
from ppssp.models.tight.precedence import add_lags, add_precedence, add_project_precedence
from ppssp.models.tight.scenarios import add_scenarios
from ppssp.models.tight.selection import add_selection
from ppssp.models.tight.supplies import add_budgets, add_capacities, add_quotas, load_of
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import orders_at, tariffs


class Tight(Formulation):
    def __init__(self, network: Network, shared: Blocks | None = None) -> None:
        super().__init__(network, shared)
        model = self.model
        self.tariffs = tariffs(network)
        add_selection(model, network)
        self.timing = timing = Timing(model, self.blocks, network)
        add_precedence(model, timing)
        add_project_precedence(model, timing)
        add_lags(model, timing)
        tables = tables_of(network.problem) if network.problem.scenarios else None
        varying, scaled = (tables.limits, tables.factors) if tables else ({}, {})
        add_capacities(model, timing, but=varying)
        add_budgets(model, timing, savings := add_interactions(model, timing), but=varying)
        add_quotas(model, network, timing.chosen, but=scaled)
        if tables:
            add_scenarios(model, timing, tables, savings)
        cost = add_materials(model, timing, self.tariffs)
        for candidate in network.possible:
            add_benefits(timing, candidate)
        model.objective = pyo.Objective(expr=-cost, sense=pyo.maximize)

    def start_of(self, job: Job) -> Expression:
        return self.timing.task_start(job).moment()

    def end_of(self, job: Job) -> Expression:
        return self.timing.end(job).moment()

    def starts_within(self, job: Job, first: int, last: int) -> Expression:
        return self.timing.start(job).between(first, last)

    def occupancy(self, way: Job, profile: Floats) -> Terms:
        return self.timing.start(way).occupancy(profile)

    def use_of(self, way: Job, supply: str, profile: Floats) -> Terms:
        return load_of(self.timing, way, supply, profile)

    def indicators(self) -> Iterator[Indicators]:
        yield from super().indicators()
        for way in self.network.possible_ways:
            event = self.timing.start(way)
            own = event.numbers[event.numbers != event.selection]
            times = np.array(event.window[: len(own)], np.int64)
            yield Indicators(way, own, times if isinstance(event, Pulse) else np.zeros_like(times), times)

    def values_of(self, plan: Plan) -> Floats:
        starts, values = self.network.starts(plan).tolist(), np.full(len(self.blocks.variables), np.nan)
        values[self.timing.selections] = [each.project.name in plan.projects for each in self.network.candidates]
        for index, event in self.timing.starts.items():
            values[event.numbers] = 0.0
            values[event.selection] = starts[index] >= 0
            if starts[index] >= 0:
                values[event.ones_at(starts[index])] = 1.0
        # A user's row may ask for an order that buys nothing.
        placed = {(each.material, each.time) for each in plan.orders if each.quantity > 0 or self.network.extensible}
        values[list(self.orders.values())] = [key in placed for key in self.orders]
        return values

    def plan(self) -> Plan:
        return self.plan_of(self.blocks.values())

    def plan_of(self, values: Floats) -> Plan:
        starts = self.network.starts(Plan())
        for way in self.network.possible_ways:
            starts[way.index] = time = self.timing.start(way).time(values)
            if way.mode and time >= 0:
                starts[way.owner] = time
        if has_stock(self.network.problem):
            plan = self.network.plan(starts)
            return restocked(self.network.problem, plan) or plan
        times: dict[str, list[int]] = {tariff.name: [] for tariff in self.tariffs}
        for (material, t), number in self.orders.items():
            if values[number] > 0.5:
                times[material].append(t)
        return self.network.plan(starts, orders_at(self.tariffs, starts, times))
