"""One timetable for all scenarios: each one's limits and quotas, a joint chance constraint, and each one's benefits."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.problem import risk_of
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import ScenarioTables
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import ROUNDING, allowed
from ppssp.models.blocks import Numbers, Terms, joined
from ppssp.models.formulation import row
from ppssp.models.tight.events import ones
from ppssp.models.tight.risk import add_risk_objective
from ppssp.models.tight.supplies import load_of, returns_of, spending_of, users_of
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job, resource_profile, running_spend
from ppssp.presolve.scenarios import may_fail

_UNSCALED = ""  # in place of a project's name: all those whose use no scenario changes


def add_scenarios(
    model: pyo.ConcreteModel, timing: Timing, tables: ScenarioTables, savings: Mapping[str, list[Terms]]
) -> None:
    rows = _ScenarioRows(model, timing, tables)
    for name in tables.limits:
        rows.add_limits(name, savings.get(name, []))
    rows.add_quotas()
    rows.add_chance()
    rows.add_benefits()


class _ScenarioRows:
    def __init__(self, model: pyo.ConcreteModel, timing: Timing, tables: ScenarioTables) -> None:
        self._model, self._timing, self._tables = model, timing, tables
        self._network, self._blocks, problem = timing.network, timing.blocks, timing.network.problem
        self._risk, self._names = risk_of(problem) or Risk(), [each.name for each in problem.scenarios]
        positions = {each.name: k for k, each in enumerate(problem.projects)}
        self._columns = [positions[each.project.name] for each in self._network.candidates]
        self._may_fail = may_fail(tables.probabilities, self._risk)
        model.fails = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.draw = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        model.discount = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        model.draws, model.discounts = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        model.scenario_limit, model.scenario_quota = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        self._fails = {
            k: self._blocks.number(model.fails[self._names[k]]) for k in np.flatnonzero(self._may_fail).tolist()
        }

    def add_limits(self, name: str, savings: list[Terms]) -> None:
        """Unless a scenario is given up, its factors times the projects' stated loads keep within its limit."""
        network, tables = self._network, self._tables
        times = np.array(list(network.checkpoints.get(name, range(network.horizon))), np.int64)
        loads, factors = self._loads(name, times)
        returns = joined([*returns_of(self._timing, name, times), *(-each for each in savings)])
        limits, reach = tables.limits_at(name, times), np.zeros((len(loads), len(times)))
        for own, terms in zip(reach, loads, strict=True):
            own[terms.rows] = terms.weights
        excess = factors @ reach + np.bincount(returns.rows, returns.weights.clip(0), len(times)) - limits
        can_bind = excess > 0
        if self._fails and not len(returns.rows):
            excess = np.minimum(excess, self._implied_limits(factors, limits) - limits)
        stated, owners = joined(loads), np.repeat(np.arange(len(loads)), [len(each.rows) for each in loads])
        for index in np.flatnonzero(can_bind.any(axis=1)).tolist():
            parts = [stated._replace(weights=stated.weights * factors[index, owners]), returns]
            if index in self._fails:
                relaxed = np.flatnonzero(excess[index] > ROUNDING * limits[index])
                parts.append(Terms(relaxed, np.full(len(relaxed), self._fails[index]), -excess[index, relaxed]))
            terms, kept = joined(parts), can_bind[index]
            inside = kept[terms.rows]
            terms = Terms((np.cumsum(kept) - 1)[terms.rows[inside]], terms.numbers[inside], terms.weights[inside])
            key = self._names[index], name
            self._blocks.add_rows(
                self._model.scenario_limit, key, times[kept].tolist(), terms, limits=limits[index, kept]
            )

    def _loads(self, name: str, times: Numbers) -> tuple[list[Terms], Floats]:
        """By project its stated load, as a variable times its peak. And its factors, with a row for each scenario."""
        table, ones_only = self._tables.factors.get(name), np.ones(len(self._names))
        ways: dict[str, list[Job]] = defaultdict(list)
        factors = {}
        for way in users_of(self._network)[name]:
            own = ones_only if table is None else table[:, self._columns[way.project]]
            ways[group := self._network.key(way)[0] if (own != 1).any() else _UNSCALED].append(way)
            factors[group] = own
        loads = [self._draw(name, group, own, times) for group, own in ways.items()]
        return loads, np.array(list(factors.values())).reshape(len(loads), len(ones_only)).T

    def _draw(self, name: str, group: str, ways: list[Job], times: Numbers) -> Terms:
        timing, network, peaks = self._timing, self._network, defaultdict[tuple[str, str], float](float)
        is_budget, parts = name in network.checkpoints, []
        for way in ways:
            profile = running_spend(way, name) if is_budget else resource_profile(way, name)
            parts.append(spending_of(timing, way, name, times) if is_budget else load_of(timing, way, name, profile))
            peak = float(profile.max(initial=0.0) * network.growth(way, name).max(initial=0.0))
            peaks[network.key(way)] = max(peaks[network.key(way)], peak)
        terms, peak = joined(parts), sum(peaks.values())
        if not (peak and len(terms.rows)):
            return joined([])
        rows = np.arange(terms.rows.min(), terms.rows.max() + 1)
        runs = np.split(times[rows], np.flatnonzero(np.diff(times[rows]) > 1) + 1)
        spans = (range(run[0], run[-1] + 1) for run in runs)
        numbers = np.concatenate([self._blocks.add_variables(self._model.draw, (group, name), t, False) for t in spans])
        drawn = Terms(rows, numbers, np.full(len(rows), peak))
        sides = (each._replace(rows=each.rows - rows[0]) for each in (terms, -drawn))
        self._blocks.add_rows(self._model.draws, (group, name), times[rows].tolist(), *sides, equal=True)
        return drawn

    def _implied_limits(self, factors: Floats, limits: Floats) -> Floats:
        """Some scenario holds whose limit is at most the quantile, which caps the load in all (Qiu and others 2014)."""
        order = np.argsort(limits, axis=0, kind="stable")
        past = (np.cumsum(self._tables.probabilities[order], axis=0) > self._risk.allowance + ROUNDING).argmax(axis=0)
        quantiles, lowest = np.sort(limits, axis=0)[past, np.arange(len(past))], factors.min(axis=0)
        if (lowest == 0).any() or self._risk.allowance + 2 * ROUNDING >= 1:
            return np.full(limits.shape, np.inf)
        return np.asarray((factors / lowest).max(axis=1, initial=0.0)[:, None] * quantiles)

    def add_quotas(self) -> None:
        """A quota of a supply counts each project's use as the scenario has it."""
        model = self._model
        for each in (each for each in self._network.quotas if each.quota.of in self._tables.factors):
            factors = self._tables.factors[each.quota.of or ""][:, [self._columns[way.project] for way in each.amounts]]
            chosen = [self._timing.chosen(way) for way in each.amounts]
            for index, amounts in enumerate(factors * np.array(list(each.amounts.values()))):
                if (most := float(amounts.clip(0).sum())) > allowed(each.limit):
                    name = self._names[index]
                    total = pyo.quicksum(amount * one for amount, one in zip(amounts.tolist(), chosen, strict=True))
                    room = (most - each.limit) * model.fails[name] if index in self._fails else 0
                    model.scenario_quota[name, each.quota.name, each.side] = row(total - room <= each.limit)

    def add_chance(self) -> None:
        """The scenarios that are given up have no more probability than is allowed."""
        model, chances = self._model, self._tables.probabilities.tolist()
        total = pyo.quicksum(chances[k] * model.fails[self._names[k]] for k in self._fails if chances[k])
        model.chance = pyo.Constraint(expr=row(total <= self._risk.allowance))

    def add_benefits(self) -> None:
        """The objective has the stated benefits, so each scenario's value is taken as its difference from those."""
        parts, rows = [], np.arange(len(self._names))
        for each in self._network.possible:
            changes = self._tables.benefits[:, self._columns[each.index]] - each.project.benefit
            if not changes.any():
                continue
            number, discounts = self._timing.selection(each), self._network.discounts[each.end_window]
            if np.ptp(discounts):
                number = self._blocks.number(self._model.discount[each.project.name])
                at_end = self._timing.project_end(each).worths(discounts / discounts.max())
                sides = at_end, -ones(rows[:1], number)
                self._blocks.add_rows(self._model.discounts, (), [each.project.name], *sides, equal=True)
            parts.append(Terms(rows, np.full(len(rows), number), changes * discounts.max()))
        add_risk_objective(
            self._model, self._blocks, joined(parts), self._names, self._tables.probabilities, self._risk
        )
