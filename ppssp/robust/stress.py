"""A Monte Carlo stress test of any plan."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.errors import InputError, require_choice, require_number
from ppssp.instances.past import what_is_left
from ppssp.instances.plan import Plan, Protection, plan_in
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.result import Result
from ppssp.instances.scenarios import stated_limits, without_limits, without_scenarios
from ppssp.instances.series import Floats
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.robust import estimates
from ppssp.robust.estimates import Estimate
from ppssp.robust.findings import Details, Stress as Stress, StressComparison
from ppssp.robust.futures import Correlation, Draws, StatedScenarios
from ppssp.robust.scripting import Scripter
from ppssp.robust.simulation import Script, Tally, simulate
from ppssp.stopping import Event, current_stop, stoppable

QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
MAX_SCENARIOS = 50_000_000
OWN_SCENARIOS = "scenarios"  # as a distribution
_DRAWS_PER_BATCH = 500_000
_MOST_DETAILS = 20_000_000  # scenarios times the projects and supplies, whose ends and overruns are kept
Stressed = Plan | Result


@public
def stress(
    problem: Problem,
    plan: Stressed | Sequence[Stressed] | Mapping[str, Stressed],
    *,
    scenarios: int = 10_000,
    distribution: Any = None,
    correlation: Correlation = 0,
    observed: Any = None,
    overrun_cost: Mapping[str, float] | None = None,
    whole_periods: bool = False,
    seed: int = 0,
    tail: float = 0.05,
    progress: Callable[[int], None] | None = None,
    stop: Event | None = None,
) -> Any:
    """Play a plan through random deviations. With one seed, all plans of a problem meet the same scenarios.

    Args:
        problem: The problem, with its deviations or its scenarios.
        plan: The plan, or a result that holds one. Several, in a list or by name, are compared in pairs.
        scenarios: How many to draw.
        distribution: Of each deviation: `uniform`, `triangular`, `normal`, `two-point`, `adverse`, `lognormal`, `pert`,
            or any from SciPy. `scenarios` plays the problem's own, each once. The default is that if the problem has
            any and nothing else is asked for, and otherwise `uniform`.
        correlation: Between any two items, from 0 to 1. A dictionary gives it by `all`, `project` or a tag.
        observed: Past outcomes as ratios to their estimates, by `benefit`, `duration`, `use` or a supply: a table's
            path, a data frame or a dictionary of lists. Those kinds are drawn from them, and not from the deviations.
        overrun_cost: By resource or budget, the price of each unit over its limit; for a resource, in each period.
        whole_periods: Whether to round each duration up to whole periods.
        seed: The random seed.
        tail: The share of the worst scenarios whose mean is the CVaR.
        progress: Receives the number of scenarios played so far.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.

    Returns:
        A `Stress`, or for several plans a `StressComparison`.
    """
    test = StressTest.of(
        problem, scenarios, distribution, correlation, observed, overrun_cost, whole_periods, seed, tail
    )
    with stoppable(stop):
        if not isinstance(plan, Sequence | Mapping) or isinstance(plan, str):
            return test.play(plan, progress)
        named = plan if isinstance(plan, Mapping) else {f"plan {k}": each for k, each in enumerate(plan, 1)}
        if not named:
            raise InputError("there is no plan to stress")
        found: dict[str, Stress] = {}
        for name, each in named.items():
            before = sum(done.scenarios for done in found.values())
            try:
                found[str(name)] = test.play(each, progress and (lambda played, k=before: progress(k + played)))  # type: ignore[misc]
            except InputError as error:
                raise InputError(error.cause, error.place or str(name)) from None
        return StressComparison(found)


@dataclass(frozen=True)
class StressTest:
    """Checked settings, ready for any plan of the problem."""

    problem: Problem
    futures: Draws | StatedScenarios
    scenarios: int
    prices: dict[str, float]
    whole_periods: bool
    seed: int
    tail: float

    @classmethod
    def of(
        cls,
        problem: Problem,
        scenarios: int,
        distribution: Any = None,
        correlation: Correlation = 0,
        observed: Any = None,
        overrun_cost: Mapping[str, float] | None = None,
        whole_periods: bool = False,
        seed: int = 0,
        tail: float = 0.05,
    ) -> "StressTest":
        require_number("scenarios", scenarios, 2, MAX_SCENARIOS, whole=True)
        require_number("the seed", seed, 0, whole=True)
        require_number("the tail", tail, 1e-6, 1)
        if not isinstance(prices := overrun_cost or {}, Mapping):
            raise InputError("should be a dictionary of prices by resource or budget", "the cost of overruns")
        for name, price in prices.items():
            require_choice("resource or budget", name, stated_limits(require_problem(problem)))
            require_number(f"the cost of overrunning {name}", price, 0)
        drawing, own = bool(correlation) or observed is not None, bool(require_problem(problem).scenarios)
        if distribution is None:
            distribution = OWN_SCENARIOS if own and not drawing else "uniform"
        if not isinstance(distribution, str) or distribution != OWN_SCENARIOS:
            draws = Draws(problem, distribution, correlation, observed)
            return cls(problem, draws, scenarios, dict(prices), bool(whole_periods), seed, tail)
        if drawing or not own:
            raise InputError(
                "the problem's own scenarios take no correlation and no observations"
                if own
                else "the problem has no scenarios"
            )
        return cls(problem, StatedScenarios(problem), len(problem.scenarios), dict(prices), False, seed, tail)

    def play(self, given: Stressed, progress: Callable[[int], None] | None = None) -> Stress:
        plan = on_calendar_of(self.problem, plan_in(given, "stress"))
        nominal = self._nominal_value(plan)
        scripter = Scripter(*what_is_left(self.futures.problem, plan), self.futures)
        script, projects, supplies = scripter.script(self.whole_periods), scripter.selected, scripter.supplies
        limited, prices = len(script.heads), np.array([self.prices.get(name, 0.0) for name in supplies])
        detailed = self.scenarios * (len(projects) + len(supplies)) <= _MOST_DETAILS
        overruns = np.zeros((limited, script.orders.shape[1] + 1))
        late, strained, failures = np.zeros(len(projects)), np.zeros(len(projects)), np.zeros(len(supplies))
        kept: list[tuple[Array, ...]] = []
        played = 0
        for draws, rooms, weights in self._batches(script):
            flags = np.zeros((2, len(draws), len(projects)), np.bool_)
            ends, excesses = np.zeros(flags.shape[1:]), np.zeros((len(draws), len(supplies)))
            tally = Tally(np.zeros(len(draws)), ends, flags[0], flags[1], excesses, overruns)
            simulate(script, tally, draws, rooms, weights)
            for counts, hits in ((late, tally.late), (strained, tally.strained), (failures, excesses > 0)):
                counts[:] += np.einsum("s,sk->k", weights, hits)
            troubled = np.array(flags.any(axis=(0, 2)) | excesses.any(axis=1), np.float64)
            costs = (excesses * prices).sum(axis=1)
            details = (each[: len(each) * detailed].copy() for each in (ends, excesses))
            kept.append((tally.values - costs, troubled, costs, *details))
            played += len(draws)
            if progress:
                progress(played)
        values, troubled, costs, ends, excesses = (np.concatenate(each) for each in zip(*kept, strict=True))
        stated = self.futures if isinstance(self.futures, StatedScenarios) else None
        chances, names = stated.tables.probabilities if stated else None, [project.name for project in projects]

        def by_name(labels: Sequence[str], hits: Floats) -> dict[str, Estimate]:
            pairs = zip(labels, hits.tolist(), strict=True)
            return {label: estimates.chance(count, played, exact=bool(stated)) for label, count in pairs}

        tied = {each.name for each in projects if each.max_span is not None or any(t.links for t in each.tasks)}
        return Stress(
            scenarios=played,
            distribution=self.futures.name if isinstance(self.futures, Draws) else OWN_SCENARIOS,
            seed=self.seed,
            nominal=nominal,
            mean=estimates.mean(values, chances),
            quantiles={level: estimates.quantile(values, level, chances) for level in QUANTILES},
            tail=self.tail,
            cvar=estimates.mean(estimates.tail_terms(values, self.tail, chances), chances),
            trouble=estimates.chance(
                float(troubled.sum() if chances is None else troubled @ chances), played, bool(stated)
            ),
            missed_deadline=by_name(names, late),
            overrun=by_name(supplies[:limited], failures[:limited]),
            worst_period=by_name(supplies[:limited], overruns.cumsum(axis=1).max(axis=1)),
            spoilage=by_name(supplies[limited:], failures[limited:]),
            values=values,
            missed_lag={name: each for name, each in by_name(names, strained).items() if name in tied},
            correlation=self.futures.correlation if isinstance(self.futures, Draws) else {},
            whole_periods=self.whole_periods,
            overrun_cost=estimates.mean(costs, chances) if self.prices else None,
            details=Details(
                troubled,
                costs,
                dict(zip(names, ends.T, strict=True)) if detailed else {},
                dict(zip(supplies, excesses.T, strict=True)) if detailed else {},
                tuple(each.name for each in self.problem.scenarios if stated),
                chances,
            ),
        )

    def _nominal_value(self, plan: Plan) -> float:
        problem = without_scenarios(self.problem)
        unprotected = Protection(duration_model="path") if plan.robust.by_path else Protection()
        nominal = check(problem, plan.model_copy(update={"robust": unprotected}))
        # A maximum lag, or a link to its end, may hold only while a protected task takes its longer time.
        holds = nominal.ok or check(problem, plan).ok
        # A plan that was made for scenarios need not keep the limits that they replace.
        if nominal.value is None or not (holds or (plan.risk and check(without_limits(problem), plan).ok)):
            raise InputError(f"the plan breaks a rule even if nothing deviates: {nominal.broken[0]}")
        return nominal.value

    def _batches(self, script: Script) -> Iterator[tuple[Floats, Floats, Floats]]:
        """The draws, the limits and the weights. A stop ends the draws, but not a problem's own scenarios."""
        futures, rng, stop = self.futures, np.random.default_rng(self.seed), current_stop()
        times, limits = script.nodes["time"], np.ascontiguousarray(script.nodes["limit"])
        size = max(2, _DRAWS_PER_BATCH // (len(futures.columns) + len(script.tasks) + len(limits) + 1))
        for first in range(0, self.scenarios, size):
            if isinstance(futures, StatedScenarios):
                among = slice(first, first + size)
                rooms = futures.rooms(among, times, limits, script.heads, HUGE)
                yield futures.rows(among), rooms, futures.tables.probabilities[among]
            else:
                yield futures.draw(rng, count := min(size, self.scenarios - first)), limits[None], np.ones(count)
                if stop.requested:
                    return
