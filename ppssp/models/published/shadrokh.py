"""Shadrokh's model: one project's starts and its orders of perishable materials, at least cost."""

from collections.abc import Iterator

import pyomo.environ as pyo

from ppssp.instances.fields import at
from ppssp.instances.plan import Plan
from ppssp.models.formulation import Expression, Variable, is_on, row
from ppssp.models.published.time_indexed import TimeIndexed, whole_horizon
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import cheapest_fresh, orders_at, tariffs


class Shadrokh(TimeIndexed):
    def __init__(self, network: Network) -> None:
        super().__init__(network, whole_horizon(network))  # these windows are (4)
        model, periods = self.model, range(network.horizon)
        materials = {material.name: material for material in network.problem.materials}
        use = {(*key, j): p for key, job in self.jobs.items() for j, p in job.task.uses.items() if p}
        users = {j: [(project, i) for project, i, used in use if used == j] for j in materials}
        firsts = {each.project.name: self.scheduled(each.jobs[0]) for each in network.candidates}
        model.selected = pyo.Expression(list(firsts), initialize=firsts)
        model.order = pyo.Var(list(materials), periods, domain=pyo.Binary)  # y
        model.q = pyo.Var(list(materials), periods, domain=pyo.NonNegativeReals)
        model.z = pyo.Var(pyo.Set(initialize=list(use), dimen=3), periods, domain=pyo.Binary)

        def cost(j: str, t: int) -> Expression:
            bought = pyo.quicksum(model.q[j, tau] for tau in range(t + 1))
            used = pyo.quicksum(use[(*i, j)] * self.scheduled(self.jobs[i], 0, t) for i in users[j])
            material = materials[j]
            ordering = at(material.order_cost, t) * model.order[j, t] + at(material.unit_cost, t) * model.q[j, t]
            return ordering + at(material.holding_cost, t) * (bought - used)

        total = pyo.quicksum(cost(j, t) for j in materials for t in periods)
        model.objective = pyo.Objective(expr=-total, sense=pyo.maximize)  # (1)

        @model.Constraint(list(self.jobs))
        def starts_once(_: object, project: str, i: str) -> Expression:  # (2)
            return row(self.scheduled(self.jobs[project, i]) == 1)

        @model.Constraint(
            [(*network.key(job), network.jobs[k].task.name) for job in network.jobs for k in job.successors]
        )
        def precedence(_: object, project: str, i: str, k: str) -> Expression:  # (3)
            return row(self.end_of(self.jobs[project, i]) <= self.start_of(self.jobs[project, k]))

        @model.Constraint(list(materials), periods)
        def order_covers_its_users(_: object, j: str, t: int) -> Expression:  # (5)
            return pyo.quicksum(use[(*i, j)] * model.z[(*i, j, t)] for i in users[j]) <= model.q[j, t]

        @model.Constraint([(*key, t) for key in use for t in self.windows[self.jobs[key[:2]]]])
        def served_fresh(_: object, project: str, i: str, j: str, t: int) -> Expression:  # (6)
            fresh = periods[max(t - (materials[j].shelf_life or t + 1) + 1, 0) : t + 1]
            return self.x(self.jobs[project, i], t) <= pyo.quicksum(model.z[project, i, j, tau] for tau in fresh)

        big_m = {j: sum(at(use[(*i, j)], 0) for i in users[j]) for j in materials}  # (9)

        @model.Constraint(list(materials), periods)
        def order_is_placed(_: object, j: str, t: int) -> Expression:  # (7)
            return model.q[j, t] <= big_m[j] * model.order[j, t]

    def decisions(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        yield from super().decisions(plan)
        starts, placed = self.network.starts(plan), {(order.material, order.time) for order in plan.orders}
        yield from ((order, key in placed) for key, order in self.model.order.items())
        for tariff in tariffs(self.network):
            times = sorted(t for material, t in placed if material == tariff.name)
            for job, _ in tariff.demands:
                serving = cheapest_fresh(tariff, times, int(starts[job.index]))
                for t in range(self.network.horizon):
                    yield self.model.z[(*self.network.key(job), tariff.name, t)], t == serving

    def plan(self) -> Plan:
        costs, starts, periods = tariffs(self.network), self.chosen_starts(), range(self.network.horizon)
        times = {each.name: [t for t in periods if is_on(self.model.order[each.name, t])] for each in costs}
        return self.network.plan(starts, orders_at(costs, starts, times))
