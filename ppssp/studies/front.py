"""The trade-off between a portfolio's value and its end."""

import contextlib
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppssp.instances.checker import check
from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.network import Network
from ppssp.instances.ordering import tariffs
from ppssp.instances.parsing import parse_protection
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.records import task_records
from ppssp.instances.sequencing.order import valued_placements
from ppssp.instances.tolerance import exceeds
from ppssp.instances.variations import ending_by
from ppssp.solving.options import FRONT_METHODS, Options
from ppssp.solving.running import load_heuristic, prepare, run

_MOST_SHARES = 12  # a solve may take this part of the time that is left, or more when few ends remain
_LEAST_SECONDS = 0.05  # with no time at all a solve returns the empty plan, which would skip every end below
_OVERTIME = 1.0  # seconds


@dataclass(frozen=True)
class Point:
    end: int
    value: float
    plan: Plan


@dataclass(frozen=True)
class Front:
    """Points by rising end and value. If `proven`, they are all the plans that no other dominates."""

    method: str
    points: tuple[Point, ...]
    proven: bool
    reference: tuple[int, float]  # an end and a value that depend on the problem alone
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


def front(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float = 60,
    notify: Callable[[str], None] | None = None,
    **keywords: Any,
) -> Front:
    """By NSGA-II, or by one solve for each limit on the end. Other keywords are those of `solve`."""
    require_choice("method for a front", method, FRONT_METHODS)
    if keywords.get("formulation", "tight") != "tight" or keywords.get("warm_start"):
        raise InputError("a front limits the end by deadlines, so it needs the tight formulation and no warm start")
    gammas = {key: value for key, value in keywords.items() if key.startswith(("gamma_", "duration_"))}
    settings = {key: value for key, value in keywords.items() if key not in gammas}
    board, options = prepare(
        problem, parse_protection(**gammas), None, notify, method=method, time_limit=time_limit, **settings
    )
    network = board.network
    load_heuristic(options, network.protection, notify)
    began = time.monotonic()
    if method == "martinez-nsga2":
        plans, proven = _evolve(network, options, began + time_limit), False
    else:
        plans, proven = _tighten_end(network, began + time_limit, {"method": method, **settings})
    points = non_dominated(_point(problem, plan) for plan in plans)
    return Front(method, points, proven, _reference(network), round(time.monotonic() - began, 3))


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


def _tighten_end(network: Network, deadline: float, keywords: Mapping[str, Any]) -> tuple[list[Plan], bool]:
    """The ε-constraint method: each solve must end a period before the last one's plan did."""
    problem, protection = network.problem, network.protection
    plans: list[Plan] = []
    proven, limit = True, problem.horizon
    while limit >= 0:
        projects = [ending_by(problem, each, limit) for each in problem.projects]
        if (left := deadline - time.monotonic()) < -_OVERTIME:
            return plans, False
        share = max(left / min(limit + 1, _MOST_SHARES), _LEAST_SECONDS)
        shortened = problem.model_copy(update={"projects": tuple(projects)})
        result = run(*prepare(shortened, protection, time_limit=share, **keywords), None)
        proven = proven and result.status in ("optimal", "infeasible")
        if result.plan is None:
            break
        plans.append(result.plan)
        limit = _end(problem, result.plan) - 1
        if result.run and result.run.interrupted:
            return plans, False
    return plans, proven


def _evolve(network: Network, options: Options, deadline: float) -> list[Plan]:
    from ppssp.heuristics.published import ALGORITHMS
    from ppssp.kernels.landscape import Landscape

    algorithm: Any = ALGORITHMS[options.method](
        Landscape(network), np.random.default_rng(options.seed), options.parameters
    )
    steps = 0
    with contextlib.suppress(KeyboardInterrupt):
        while time.monotonic() < deadline and not options.stops(algorithm.finished, steps):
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
