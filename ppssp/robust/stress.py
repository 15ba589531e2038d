"""A Monte Carlo stress test of any plan."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.display import Tabular
from ppssp.instances.errors import InputError, require_choice, require_number
from ppssp.instances.past import what_is_left
from ppssp.instances.plan import Plan, Protection, plan_in
from ppssp.instances.problem import Problem
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.result import Result
from ppssp.instances.series import Floats
from ppssp.robust import DISTRIBUTIONS, estimates
from ppssp.robust.estimates import Estimate
from ppssp.robust.scripting import Scripter
from ppssp.robust.simulation import Tally, simulate
from ppssp.stopping import Event, stoppable

QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
MAX_SCENARIOS = 50_000_000
_DRAWS_PER_BATCH = 500_000
_SAMPLERS: dict[str, Callable[[np.random.Generator, tuple[int, int]], Floats]] = {
    "uniform": lambda rng, size: rng.uniform(-1, 1, size),
    "triangular": lambda rng, size: rng.triangular(-1, 0, 1, size),
    "normal": lambda rng, size: rng.normal(0, 1 / 3, size).clip(-1, 1),
    "two-point": lambda rng, size: np.where(rng.random(size) < 0.5, -1.0, 1.0),
    "adverse": lambda rng, size: rng.random(size),
}


@dataclass(frozen=True, repr=False)
class Stress(Tabular):
    """What became of a plan. Each estimate has a `value`, and a 95% interval from `low` to `high`.

    Attributes:
        scenarios: How many were played.
        distribution: That of the deviations.
        seed: The random seed.
        nominal: The plan's value if nothing deviates.
        mean: The mean value.
        quantiles: The value at each of several levels.
        tail: The share of the scenarios that the CVaR covers.
        cvar: The mean of the worst `tail` of the values.
        trouble: The chance of any missed deadline or lag, overrun or spoilage.
        missed_deadline: That chance by project.
        overrun: By resource and budget, the chance that it is passed at some time.
        worst_period: The same, at the one time where it is likeliest.
        spoilage: By material, the chance that a task finds none that is fresh.
        values: The value in each scenario.
        missed_lag: By project that has links or a `max_span`, the chance that one is missed.
    """

    scenarios: int
    distribution: str
    seed: int
    nominal: float
    mean: Estimate
    quantiles: dict[float, Estimate]
    tail: float
    cvar: Estimate
    trouble: Estimate
    missed_deadline: dict[str, Estimate]
    overrun: dict[str, Estimate]
    worst_period: dict[str, Estimate]
    spoilage: dict[str, Estimate]
    values: Floats = field(repr=False, compare=False)
    missed_lag: dict[str, Estimate] = field(default_factory=dict)

    def records(self) -> list[dict[str, Any]]:
        value = {"mean": self.mean, f"CVaR {self.tail:.0%}": self.cvar}
        value |= {f"quantile {level:.0%}": each for level, each in self.quantiles.items()}
        groups = {"value": value, "trouble": {"any": self.trouble}} | {name: getattr(self, name) for name in _CHANCES}
        return [
            {"measure": measure, "of": name, "estimate": each.value, "low": each.low, "high": each.high}
            for measure, group in groups.items()
            for name, each in group.items()
        ]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        return {"stress": self.records()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "ppssp-stress/1",
            **{key: getattr(self, key) for key in ("scenarios", "distribution", "seed", "nominal", "tail")},
            **{key: getattr(self, key)._asdict() for key in ("mean", "cvar", "trouble")},
            **{
                key: {str(name): each._asdict() for name, each in getattr(self, key).items()}
                for key in ("quantiles", *_CHANCES)
            },
        }


_CHANCES = ("missed_deadline", "missed_lag", "overrun", "worst_period", "spoilage")


def check_settings(scenarios: int, distribution: str, seed: int = 0, tail: float = 0.05) -> None:
    require_number("scenarios", scenarios, 2, MAX_SCENARIOS, whole=True)
    require_choice("distribution", distribution, DISTRIBUTIONS)
    require_number("the seed", seed, 0, whole=True)
    require_number("the tail", tail, 1e-6, 1)


@public
def stress(
    problem: Problem,
    plan: Plan | Result,
    *,
    scenarios: int = 10_000,
    distribution: str = "uniform",
    seed: int = 0,
    tail: float = 0.05,
    progress: Callable[[int], None] | None = None,
    stop: Event | None = None,
) -> Stress:
    """Play a plan through random deviations. With one seed, all plans of a problem meet the same scenarios.

    Args:
        problem: The problem, with its deviations.
        plan: The plan, or a result that holds one.
        scenarios: How many to play.
        distribution: Of each deviation: `uniform`, `triangular`, `normal`, `two-point` or `adverse`.
        seed: The random seed.
        tail: The share of the worst scenarios whose mean is the CVaR.
        progress: Receives the number of scenarios played so far.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.

    Returns:
        The findings.
    """
    check_settings(scenarios, distribution, seed, tail)
    plan = on_calendar_of(problem, plan_in(plan, "stress"))
    unprotected = Protection(duration_model="path") if plan.robust.by_path else Protection()
    nominal = check(problem, plan.model_copy(update={"robust": unprotected}))
    # A maximum lag, or a link to its end, may hold only while a protected task takes its longer time.
    if nominal.value is None or not (nominal.ok or check(problem, plan).ok):
        raise InputError(f"the plan breaks a rule even if nothing deviates: {nominal.broken[0]}")
    problem, plan = what_is_left(problem, plan)
    scripter = Scripter(problem, plan)
    script, names, limited = scripter.script(), scripter.supplies, len(problem.resources) + len(problem.budgets)
    late, strained = np.zeros((2, len(script.projects)), np.int64)
    failures, troubled = np.zeros(len(names), np.int64), np.zeros(1, np.int64)
    tally = Tally(np.zeros(scenarios), late, strained, failures, np.zeros(script.limits.shape, np.int64), troubled)
    rng, signs = np.random.default_rng(seed), [-1.0 if len(key) == 1 else 1.0 for key in scripter.columns]
    batch = max(2, _DRAWS_PER_BATCH // (len(signs) + len(script.tasks) + 1))
    with stoppable(stop) as stopping:
        for first in range(0, scenarios, batch):
            # A positive draw is bad news for every kind of item, so a benefit's has its sign turned.
            draws = _SAMPLERS[distribution](rng, (min(batch, scenarios - first), len(signs))) * np.array(signs)
            simulate(script, tally, draws, first)
            played = first + len(draws)
            if progress:
                progress(played)
            if stopping.requested:
                break
    scenarios, values = played, tally.values[:played]

    def chances(labels: list[str], hits: Any) -> dict[str, Estimate]:
        return {label: estimates.chance(count, scenarios) for label, count in zip(labels, hits, strict=True)}

    tied = {
        project.name: count
        for project, count in zip(scripter.selected, strained, strict=True)
        if project.max_span is not None or any(task.links for task in project.tasks)
    }
    ordered = np.sort(values)
    return Stress(
        scenarios=scenarios,
        distribution=distribution,
        seed=seed,
        nominal=nominal.value,
        mean=estimates.mean(ordered),
        quantiles={level: estimates.quantile(ordered, level) for level in QUANTILES},
        tail=tail,
        cvar=estimates.tail_mean(ordered, tail),
        trouble=estimates.chance(troubled[0], scenarios),
        missed_deadline=chances([project.name for project in scripter.selected], late),
        overrun=chances(names[:limited], failures[:limited]),
        worst_period=chances(names[:limited], tally.overruns.max(axis=1)),
        spoilage=chances(names[limited:], failures[limited:]),
        values=values,
        missed_lag=chances(list(tied), tied.values()),
    )
