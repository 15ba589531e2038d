"""The trade-off between a portfolio's value and its end, a score or the use of a supply."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.display import Tabular
from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.parsing import parse_protection
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.quotas import may_want_more
from ppssp.instances.records import task_records
from ppssp.instances.scenarios import refuse_scenarios
from ppssp.instances.tolerance import exceeds
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs
from ppssp.solving.compiling.loading import LOADED
from ppssp.solving.installed import require_packages
from ppssp.solving.options import FRONT_METHODS, Options
from ppssp.solving.running import prepare
from ppssp.stopping import Event, stoppable
from ppssp.studies.axes import END, Axis, EndAxis, axis_of
from ppssp.studies.clock import Clock

_MOST_SHARES = 12  # a solve may take this part of the time that is left, or more when few ends remain


@dataclass(frozen=True)
class Point:
    """`level` is that of what the front is against. A `proven` point is known to be dominated by no plan."""

    end: int
    value: float
    plan: Plan
    level: float = math.nan
    proven: bool = False

    def __post_init__(self) -> None:
        if math.isnan(self.level):
            object.__setattr__(self, "level", self.end)


@dataclass(frozen=True, repr=False)
class Front(Tabular):
    """The plans for which no other is worth as much and ends sooner, scores higher or uses less.

    Attributes:
        method: The method that found them.
        points: By rising value. Each has an `end`, a `value`, a `plan`, a `level` of what the front is against, and
            says whether it is `proven`.
        proven: Whether they are all the plans that no other dominates.
        reference: A level and a value that depend on the problem alone, for the hypervolume.
        seconds: The wall time.
        against: `end`, or the name of a score or a supply.
    """

    method: str
    points: tuple[Point, ...]
    proven: bool
    reference: tuple[float, float]
    seconds: float
    against: str = END

    @property
    def hypervolume(self) -> float:
        """The area that the points dominate, up to the reference."""
        limit, floor = self.reference
        nexts = [point.level for point in self.points[1:]] + [limit]
        return sum(
            abs(until - p.level) * max(p.value - floor, 0.0) for p, until in zip(self.points, nexts, strict=False)
        )

    def changes(self) -> list[dict[str, list[str]]]:
        """For each point, the projects that `enter` and `leave` as against the point before it."""
        selections = [{}, *(point.plan.projects for point in self.points)]
        return [
            {"enter": [name for name in new if name not in old], "leave": [name for name in old if name not in new]}
            for old, new in pairwise(selections)
        ]

    def records(self) -> list[dict[str, Any]]:
        plain = [{"end": p.end, "value": p.value, "projects": len(p.plan.projects)} for p in self.points]
        if self.against == END:
            return plain
        return [
            {"level": p.level} | each | {"proven": p.proven} | {key: "; ".join(names) for key, names in change.items()}
            for p, each, change in zip(self.points, plain, self.changes(), strict=True)
        ]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        key = "portfolio end" if self.against == END else "level"
        plans = [{key: p.level} | each for p in self.points for each in task_records(p.plan)]
        return {"front": self.records(), "plans": plans}

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "ppssp-front/1",
            "method": self.method,
            "against": self.against,
            "proven": self.proven,
            "hypervolume": self.hypervolume,
            "reference": dict(zip((END if self.against == END else "level", "value"), self.reference, strict=True)),
            "seconds": self.seconds,
            "points": [
                {"end": p.end, "value": p.value, "level": p.level, "proven": p.proven}
                | change
                | p.plan.model_dump(mode="json")
                for p, change in zip(self.points, self.changes(), strict=True)
            ],
        }


@public
def front(
    problem: Problem,
    *,
    against: str = END,
    method: str = "auto",
    time_limit: float = 60,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **keywords: Any,
) -> Front:
    """The trade-off between the value and the portfolio's end, a score or the use of a supply.

    Args:
        problem: The problem.
        against: `end`, a score to raise, or a supply whose total stated use is to fall.
        method: `auto`, `exact` or `search` make one solve for each limit on that. `martinez-nsga2` evolves a front.
        time_limit: Seconds of wall time for all the solves together.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **keywords: Options of `solve`.

    Returns:
        The front.
    """
    refuse_scenarios(require_problem(problem), "a front")
    require_choice("method for a front", method, FRONT_METHODS)
    if keywords.get("formulation", "tight") != "tight" or keywords.get("warm_start"):
        raise InputError("a front adds limits to the problem, so it needs the tight formulation and no warm start")
    if method == "martinez-nsga2" and against != END:
        raise InputError("martinez-nsga2 sets the value against the end only")
    gammas = {key: value for key, value in keywords.items() if key.startswith(("gamma_", "duration_"))}
    settings = {key: value for key, value in keywords.items() if key not in gammas}
    with stoppable(stop):
        clock, protection = Clock(), parse_protection(**gammas)
        board, options = prepare(problem, protection, None, notify, method=method, time_limit=time_limit, **settings)
        clock.start(options, protection, notify)
        axis = axis_of(problem, against)
        reference = axis.beyond, _least_value(board.network)
        if method == "martinez-nsga2":
            points = non_dominated(_point(problem, plan, axis) for plan in _evolve(board.network, options, clock))
            return Front(method, points, False, reference, round(clock.elapsed, 3))
        solves = _EpsilonConstraint(problem, axis, protection, clock, {"method": method, **settings})
        solves.run()
        return Front(method, solves.judged_points(), solves.proven, reference, round(clock.elapsed, 3), against)


def non_dominated(points: Iterable[Point], rank: Callable[[float], float] = float) -> tuple[Point, ...]:
    """`rank` is lower for a better level."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (rank(point.level), -point.value)):
        if not kept or exceeds(point.value, kept[-1].value):
            kept.append(point)
    return tuple(kept)


def _point(problem: Problem, plan: Plan, axis: Axis) -> Point:
    verdict = check(problem, plan)
    if verdict.value is None or not verdict.ok:
        raise RuntimeError(f"a plan of the front failed the checker: {verdict.broken[0]}")
    return Point(EndAxis(problem).level(plan), verdict.value, plan, axis.level(plan))


@dataclass
class _Trial:
    """The last solve under one limit."""

    seconds: float
    proven: bool
    wants_more: bool


class _EpsilonConstraint:
    """One solve for each step of the axis. A solve also answers for every step down to that of its plan.

    From the top down that takes one solve for each point. Where time would not reach, the limits are spread out
    instead, and whatever time is left goes to those that are unproven.
    """

    def __init__(
        self, problem: Problem, axis: Axis, protection: Protection, clock: Clock, keywords: Mapping[str, Any]
    ) -> None:
        self._axis, self._gained = axis, True  # whether the last solve found a new point
        self._problem, self._protection, self._clock, self._keywords = problem, protection, clock, keywords
        self.points: tuple[Point, ...] = ()
        self._trials: dict[int, _Trial] = {}
        self._last_seconds = 0.0

    @property
    def proven(self) -> bool:
        return not self._untried(limit for limit, trial in self._trials.items() if trial.proven)

    def judged_points(self) -> tuple[Point, ...]:
        """A point is proven once it is the best at its own step, and the step before has a proven answer too."""
        open_runs = self._untried(limit for limit, trial in self._trials.items() if trial.proven)
        steps = ((point, self._axis.step_of(point.level)) for point in self.points)
        return tuple(replace(p, proven=not any(k in run or k - 1 in run for run in open_runs)) for p, k in steps)

    def run(self) -> None:
        self._solve(self._axis.last, self._axis.last + 1)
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
        position = bisect_right(self.points, limit, key=lambda point: self._axis.step_of(point.level))
        return self.points[position - 1] if position else None

    def _untried(self, tried: Iterable[int]) -> list[range]:
        """The runs of limits that none of these answers for, from the top down."""
        runs, top = [], self._axis.last
        for limit in sorted(tried, reverse=True):
            runs.append(range(limit + 1, top + 1))
            top = min(top, self._axis.step_of(best.level) - 1 if (best := self._best_by(limit)) else -1)
        return [each for each in (*runs, range(top + 1)) if each]

    def _next_limit(self, untried: list[range]) -> int:
        in_reach = sum(map(len, untried)) * self._last_seconds < self._clock.left
        if in_reach or self._keywords.get("iterations") is not None:  # which no clock may steer
            return untried[0][-1]
        widest = max(untried, key=len)
        return widest[len(widest) // 2 if self._gained else -1]  # the top of a run either closes it or gives a point

    def _solve(self, limit: int, waiting: int) -> None:
        problem, earlier, start = self._problem, self._trials.get(limit), self._best_by(limit)
        seconds = self._clock.slice(min(waiting, _MOST_SHARES), earlier.seconds if earlier else 0.0)
        board, options = prepare(self._axis.limited(limit), self._protection, time_limit=seconds, **self._keywords)
        result = self._clock.solve(board, options, start.plan if start and start.plan.projects else None)
        before = self.points
        if result.plan is not None:
            self.points = non_dominated([*before, _point(problem, result.plan, self._axis)], self._axis.step_of)
        self._gained = [point.value for point in self.points] != [point.value for point in before]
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


def _least_value(network: Network) -> float:
    """0, or the least that the projects that a plan must have could be worth."""
    forced = [each for each in network.possible if each.forced]
    least = sum(network.value_range(each)[0] for each in forced)
    wanted = {network.number[name] for name in may_want_more(network.problem)}
    spare = [each for each in network.possible if each.index in wanted and not each.forced]
    least += sum(min(network.value_range(each)[0], 0.0) for each in spare)
    paying = {each.index for each in (*forced, *spare)}
    joints = zip(network.joints, network.joint_ranges[:, 0].tolist(), strict=True)
    least += sum(min(worth, 0.0) for joint, worth in joints if paying.issuperset(joint.members))
    for tariff in tariffs(network):
        alone = tariff.fixed.max(), (tariff.price + tariff.carried[:-1]).max()
        least -= sum(alone[0] + amount * alone[1] for job, amount in tariff.demands if job.project in paying)
    return min(float(least), 0.0)
