"""The trade-off between a portfolio's value and its end."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.display import Tabular
from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.parsing import parse_protection
from ppssp.instances.path.order import valued_placements
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.records import task_records
from ppssp.instances.tolerance import exceeds
from ppssp.instances.variations import ending_by
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs
from ppssp.solving.compiling.loading import LOADED
from ppssp.solving.installed import require_packages
from ppssp.solving.options import FRONT_METHODS, Options
from ppssp.solving.running import prepare
from ppssp.stopping import Event, stoppable
from ppssp.studies.clock import Clock

_MOST_SHARES = 12  # a solve may take this part of the time that is left, or more when few ends remain


@dataclass(frozen=True)
class Point:
    end: int
    value: float
    plan: Plan


@dataclass(frozen=True, repr=False)
class Front(Tabular):
    """The plans for which no other is worth as much and ends sooner.

    Attributes:
        method: The method that found them.
        points: By rising end and value. Each has an `end`, a `value` and a `plan`.
        proven: Whether they are all the plans that no other dominates.
        reference: An end and a value that depend on the problem alone, for the hypervolume.
        seconds: The wall time.
    """

    method: str
    points: tuple[Point, ...]
    proven: bool
    reference: tuple[int, float]
    seconds: float

    @property
    def hypervolume(self) -> float:
        """The area that the points dominate, up to the reference."""
        limit, floor = self.reference
        nexts = [point.end for point in self.points[1:]] + [limit]
        return sum((until - p.end) * max(p.value - floor, 0.0) for p, until in zip(self.points, nexts, strict=False))

    def records(self) -> list[dict[str, Any]]:
        return [{"end": p.end, "value": p.value, "projects": len(p.plan.projects)} for p in self.points]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        plans = [{"portfolio end": p.end} | each for p in self.points for each in task_records(p.plan)]
        return {"front": self.records(), "plans": plans}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "ppssp-front/1",
            "method": self.method,
            "proven": self.proven,
            "hypervolume": self.hypervolume,
            "reference": dict(zip(("end", "value"), self.reference, strict=True)),
            "seconds": self.seconds,
            "points": [{"end": p.end, "value": p.value, **p.plan.model_dump(mode="json")} for p in self.points],
        }


@public
def front(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float = 60,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **keywords: Any,
) -> Front:
    """The trade-off between the value and the portfolio's end.

    Args:
        problem: The problem.
        method: `auto`, `exact` or `search` make one solve for each limit on the end. `martinez-nsga2` evolves a front.
        time_limit: Seconds of wall time for all the solves together.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **keywords: Options of `solve`.

    Returns:
        The front.
    """
    require_choice("method for a front", method, FRONT_METHODS)
    if keywords.get("formulation", "tight") != "tight" or keywords.get("warm_start"):
        raise InputError("a front limits the end by deadlines, so it needs the tight formulation and no warm start")
    gammas = {key: value for key, value in keywords.items() if key.startswith(("gamma_", "duration_"))}
    settings = {key: value for key, value in keywords.items() if key not in gammas}
    with stoppable(stop):
        clock, protection = Clock(), parse_protection(**gammas)
        board, options = prepare(problem, protection, None, notify, method=method, time_limit=time_limit, **settings)
        clock.start(options, protection, notify)
        reference = _reference(board.network)
        if method == "martinez-nsga2":
            points = non_dominated(_point(problem, plan) for plan in _evolve(board.network, options, clock))
            return Front(method, points, False, reference, round(clock.elapsed, 3))
        solves = _EpsilonConstraint(problem, protection, clock, {"method": method, **settings})
        solves.run()
        return Front(method, solves.points, solves.proven, reference, round(clock.elapsed, 3))


def non_dominated(points: Iterable[Point]) -> tuple[Point, ...]:
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (point.end, -point.value)):
        if not kept or exceeds(point.value, kept[-1].value):
            kept.append(point)
    return tuple(kept)


def _point(problem: Problem, plan: Plan) -> Point:
    verdict = check(problem, plan)
    if verdict.value is None or not verdict.ok:
        raise RuntimeError(f"a plan of the front failed the checker: {verdict.broken[0]}")
    return Point(_end(problem, plan), verdict.value, plan)


def _end(problem: Problem, plan: Plan) -> int:
    return max((placement.end for placement in valued_placements(problem, plan)), default=0)


@dataclass
class _Trial:
    """The last solve under one limit on the end."""

    seconds: float
    proven: bool
    wants_more: bool


class _EpsilonConstraint:
    """One solve for each limit on the end. A solve also answers for every limit down to the end of its plan.

    From the top down that takes one solve for each point. Where time would not reach, the limits are spread out
    instead, and whatever time is left goes to those that are unproven.
    """

    def __init__(self, problem: Problem, protection: Protection, clock: Clock, keywords: Mapping[str, Any]) -> None:
        self._problem, self._protection, self._clock, self._keywords = problem, protection, clock, keywords
        self.points: tuple[Point, ...] = ()
        self._trials: dict[int, _Trial] = {}
        self._last_seconds = 0.0

    @property
    def proven(self) -> bool:
        return not self._untried(limit for limit, trial in self._trials.items() if trial.proven)

    def run(self) -> None:
        self._solve(self._problem.horizon, self._problem.horizon + 1)
        while self._clock.left:
            if untried := self._untried(self._trials):
                self._solve(self._next_limit(untried), sum(map(len, untried)))
                continue
            proven = self._untried(limit for limit, trial in self._trials.items() if trial.proven)
            again = [t for t, trial in self._trials.items() if trial.wants_more and any(t in each for each in proven)]
            if not again:
                return
            self._solve(min(again, key=lambda limit: (self._trials[limit].seconds, -limit)), len(again))

    def _best_by(self, limit: int) -> Point | None:
        position = bisect_right(self.points, limit, key=lambda point: point.end)
        return self.points[position - 1] if position else None

    def _untried(self, tried: Iterable[int]) -> list[range]:
        """The runs of limits that none of these answers for, from the top down."""
        runs, top = [], self._problem.horizon
        for limit in sorted(tried, reverse=True):
            runs.append(range(limit + 1, top + 1))
            top = min(top, best.end - 1 if (best := self._best_by(limit)) else -1)
        return [each for each in (*runs, range(top + 1)) if each]

    def _next_limit(self, untried: list[range]) -> int:
        in_reach = sum(map(len, untried)) * self._last_seconds < self._clock.left
        if in_reach or self._keywords.get("iterations") is not None:  # which no clock may steer
            return untried[0][-1]
        widest = max(untried, key=len)
        return widest[len(widest) // 2]

    def _solve(self, limit: int, waiting: int) -> None:
        problem, earlier, start = self._problem, self._trials.get(limit), self._best_by(limit)
        seconds = self._clock.slice(min(waiting, _MOST_SHARES), earlier.seconds if earlier else 0.0)
        shortened = problem.model_copy(
            update={"projects": tuple(ending_by(problem, p, limit) for p in problem.projects)}
        )
        board, options = prepare(shortened, self._protection, time_limit=seconds, **self._keywords)
        result = self._clock.solve(board, options, start.plan if start and start.plan.projects else None)
        if result.plan is not None:
            self.points = non_dominated([*self.points, _point(problem, result.plan)])
        proven, self._last_seconds = result.status in ("optimal", "infeasible"), result.seconds
        self._trials[limit] = _Trial(seconds, proven, self._clock.wants_more(result, seconds))


def _evolve(network: Network, options: Options, clock: Clock) -> list[Plan]:
    if not LOADED.issuperset([options.method]):  # the wait for it was cut short
        require_packages(options)
        return []
    from ppssp.heuristics.published import ALGORITHMS
    from ppssp.kernels.packed import PackedProblem

    algorithm: Any = ALGORITHMS[options.method](
        PackedProblem(network), np.random.default_rng(options.seed), options.parameters
    )
    steps = 0
    while clock.left and not options.stops(algorithm.finished, steps):
        algorithm.step()
        steps += 1
    return algorithm.front()


def _reference(network: Network) -> tuple[int, float]:
    """One period past the horizon, and 0 or the least that the projects that a plan must have could be worth."""
    forced = [each for each in network.possible if each.forced]
    least = sum(network.value_range(each)[0] for each in forced)
    wanted = {network.number[name] for quota in network.problem.quotas if quota.min for name in quota.projects}
    spare = [each for each in network.possible if each.index in wanted and not each.forced]
    least += sum(min(network.value_range(each)[0], 0.0) for each in spare)
    paying = {each.index for each in (*forced, *spare)}
    for tariff in tariffs(network):
        alone = tariff.fixed.max(), (tariff.price + tariff.carried[:-1]).max()
        least -= sum(alone[0] + amount * alone[1] for job, amount in tariff.demands if job.project in paying)
    return network.horizon + 1, min(float(least), 0.0)
