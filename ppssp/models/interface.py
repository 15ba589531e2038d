"""The named expressions that every formulation offers for a user's rows. docs/extending.md lists them."""

from collections import defaultdict
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.base.indexed_component import normalize_index
from scipy import sparse

from ppssp.models.blocks import Terms, joined
from ppssp.models.formulation import Expression, Formulation
from ppssp.presolve.jobs import Job, resource_profile


class OnDemand(IndexedExpression):  # type: ignore[misc]
    """An indexed expression whose entries are built when they are asked for. All of them would double the model."""

    def __init__(self, keys: Any, rule: Callable[..., Expression], times: range | None = None) -> None:
        """With `times`, a time comes last in each index, and may also lie outside that range."""
        super().__init__(keys, *([pyo.Set(initialize=times)] if times else []), rule=rule)
        self._timed = bool(times)

    def _construct_from_rule_using_setitem(self) -> None:
        pass

    def __len__(self) -> int:
        return len(self.index_set())

    def __contains__(self, key: object) -> bool:
        return key in self.index_set()

    def _validate_index(self, key: Any) -> Any:
        flat = normalize_index(key)
        if self._timed and isinstance(flat, tuple) and isinstance(flat[-1], Integral) and (*flat[:-1], 0) in self:
            return flat
        return super()._validate_index(key)


def add_interface(formulation: Formulation) -> None:
    model, network, rules = formulation.model, formulation.network, _Rules(formulation)
    modes = [(*network.key(job), mode.name) for job in network.jobs for mode in job.task.modes]
    model.tasks = pyo.Set(initialize=[network.key(job) for job in network.jobs], dimen=2)
    model.mode = OnDemand(pyo.Set(initialize=modes, dimen=3), rules.mode)
    model.start, model.end = OnDemand(model.tasks, rules.start), OnDemand(model.tasks, rules.end)
    if formulation.time_indexed:
        times, problem = range(network.horizon + 1), network.problem
        supplies = pyo.Set(initialize=[*(each.name for each in problem.resources), *network.checkpoints], dimen=1)
        model.has_started = OnDemand(model.tasks, rules.has_started, times)
        model.has_ended = OnDemand(model.tasks, rules.has_ended, times)
        model.use = OnDemand(supplies, rules.use, times)
    # The objective does not go through this name, or `objective.expr += ...` would change the plan's value too.
    model.plan_value = pyo.Expression(expr=model.objective.expr)


class _Rules:
    """Methods, and not closures, so that the model can be pickled."""

    def __init__(self, formulation: Formulation) -> None:
        self._formulation, network = formulation, formulation.network
        self._jobs = {network.key(job): job for job in network.jobs}
        self._ways: dict[tuple[str, str], list[Job]] = defaultdict(list)
        for way in formulation.ways:
            self._ways[network.key(way)].append(way)
        self._uses: dict[str, sparse.csr_array] = {}

    def mode(self, _: object, project: str, task: str, mode: str) -> Expression:
        return next((self._formulation.chosen(way) for way in self._ways[project, task] if way.mode == mode), 0)

    def start(self, _: object, project: str, task: str) -> Expression:
        return self._formulation.start_of(self._jobs[project, task]) if self._ways[project, task] else 0

    def end(self, _: object, project: str, task: str) -> Expression:
        return self._formulation.end_of(self._jobs[project, task]) if self._ways[project, task] else 0

    def has_started(self, _: object, project: str, task: str, t: int) -> Expression:
        return sum(self._formulation.starts_within(way, 0, int(t)) for way in self._ways[project, task])

    def has_ended(self, _: object, project: str, task: str, t: int) -> Expression:
        return sum(self._formulation.starts_within(way, 0, int(t) - way.duration) for way in self._ways[project, task])

    def use(self, _: object, supply: str, t: int) -> Expression:
        if supply not in self._uses:
            self._uses[supply] = self._by_period(supply)
        rows = self._uses[supply]
        inside = slice(*rows.indptr[t : t + 2]) if 0 <= t < rows.shape[0] else slice(0)
        return self._formulation.blocks.expression(Terms(rows.indices[inside], rows.indices[inside], rows.data[inside]))

    def _by_period(self, supply: str) -> sparse.csr_array:
        formulation, network = self._formulation, self._formulation.network

        def profile(way: Job) -> Any:
            spent = np.array(way.task.uses[supply], np.float64, ndmin=1)
            return spent if supply in network.checkpoints else resource_profile(way, supply)

        terms = joined(
            formulation.use_of(way, supply, profile(way)) for way in formulation.ways if supply in way.task.uses
        )
        shape = network.horizon + 1, len(formulation.blocks.variables)
        return sparse.csr_array((terms.weights, (terms.rows, terms.numbers)), shape=shape)
