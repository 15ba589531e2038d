"""One solve for each level of protection, and what the protection costs."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import product
from typing import Any

from ppssp.instances.arguments import public
from ppssp.instances.display import Tabular
from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse_protection
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.robust.stress import Stress, check_settings, stress
from ppssp.solving.running import prepare
from ppssp.stopping import Event, stoppable
from ppssp.studies.clock import Clock
from ppssp.studies.cluster import Cluster, cluster
from ppssp.studies.neighbours import Neighbours, solve_task

MAX_POINTS = 1_000
_OVERTIME = 0.6  # seconds past the limit, for checking the plans of one level at the others
_UNSOLVED = "{} of the {} levels were not solved in the time given; they show another level's plan where one fits"
_KINDS = ("benefit", "use", "duration")
Gammas = float | Iterable[float]


@dataclass(frozen=True)
class Level:
    result: Result  # its objective is the protected value
    nominal: float | None  # the same plan's value if nothing deviates
    price: float | None  # the share of the unprotected objective that is given up
    stress: Stress | None


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """The plans at several levels of protection.

    Attributes:
        levels: Each has its `result`, its `nominal` value if nothing deviates, its `price` as a share of the
            unprotected objective, and its `stress` test if one was asked for.
        unprotected: The result with every Γ at 0.
        projects: The names of all the problem's projects.
        seconds: The wall time.
    """

    levels: tuple[Level, ...]
    unprotected: Result
    projects: tuple[str, ...]
    seconds: float

    @property
    def varied(self) -> tuple[str, ...]:
        """The kinds of protection that are in use."""
        return tuple(k for k in _KINDS if any(getattr(each.result.robust, k) for each in self.levels)) or _KINDS[:1]

    def labels(self) -> list[str]:
        return ["/".join(f"{getattr(each.result.robust, kind):g}" for kind in self.varied) for each in self.levels]

    def starts(self) -> dict[str, list[int | None]]:
        """By project, its start at each level; None where it is not selected."""
        plans = [each.result.plan.projects if each.result.plan else {} for each in self.levels]
        return {name: [min(plan[name].values()) if name in plan else None for plan in plans] for name in self.projects}

    def chosen(self) -> dict[str, list[str]]:
        """The projects that are always, sometimes and never selected, over the levels that have a plan."""
        plans = sum(each.result.plan is not None for each in self.levels)
        groups: dict[str, list[str]] = {"always": [], "sometimes": [], "never": []}
        for name, starts in self.starts().items():
            times = sum(start is not None for start in starts)
            groups["never" if not times else "always" if times == plans else "sometimes"].append(name)
        return groups

    def records(self) -> list[dict[str, Any]]:
        return [_record(level) for level in self.levels]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        labels = [f"gamma {label}" for label in self.labels()]
        starts = [{"project": name} | dict(zip(labels, row, strict=True)) for name, row in self.starts().items()]
        selection = [
            {key: each if key == "project" else int(each is not None) for key, each in row.items()} for row in starts
        ]
        return {"sweep": self.records(), "selection": selection, "starts": starts}

    def to_dict(self) -> dict[str, Any]:
        starts = self.starts()
        return {
            "format": "ppssp-sweep/1",
            "unprotected": self.unprotected.objective,
            "seconds": self.seconds,
            "points": [
                _record(each) | {"plan": each.result.to_dict(), "stress": each.stress and each.stress.to_dict()}
                for each in self.levels
            ],
            "selection": {name: [start is not None for start in row] for name, row in starts.items()},
            "starts": starts,
            **self.chosen(),
        }


def _record(level: Level) -> dict[str, Any]:
    result, tested = level.result, level.stress
    record = {f"gamma_{kind}": getattr(result.robust, kind) for kind in _KINDS}
    record |= {"status": result.status, "objective": result.objective, "nominal": level.nominal, "price": level.price}
    record |= {"bound": result.bound, "gap": result.gap, "projects": len(result.plan.projects) if result.plan else 0}
    return record | (
        {"mean": tested.mean.value, "cvar": tested.cvar.value, "trouble": tested.trouble.value} if tested else {}
    )


@public
def sweep(
    problem: Problem,
    *,
    gamma_benefit: Gammas = 0,
    gamma_use: Gammas = 0,
    gamma_duration: Gammas = 0,
    duration_model: str = "task",
    time_limit: float = 60,
    scenarios: int = 0,
    distribution: str = "uniform",
    scheduler: str | None = None,
    workers: int | None = None,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **keywords: Any,
) -> Sweep:
    """The price of robustness: solve for every combination of the gammas, within one time limit.

    Args:
        problem: The problem.
        gamma_benefit: One Γ for benefits, or several.
        gamma_use: The same for uses.
        gamma_duration: The same for durations.
        duration_model: `task`, `shared` or `path`.
        time_limit: Seconds of wall time for all the solves together.
        scenarios: If above 0, each plan is also stressed, all on the same scenarios.
        distribution: That of the stress test.
        scheduler: The address of a Dask scheduler, on which to solve the levels side by side.
        workers: Or how many levels to solve at once on this machine. Each then has one thread, unless `threads` is
            given.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **keywords: Options of `solve`.

    Returns:
        The sweep.
    """
    given = gamma_benefit, gamma_use, gamma_duration
    lists = [sorted(set(each)) if isinstance(each, Iterable) else [each] for each in given]
    if not 0 < math.prod(map(len, lists)) <= MAX_POINTS:
        raise InputError(f"a sweep takes from 1 to {MAX_POINTS:,} combinations of gammas")
    levels = [parse_protection(benefit, use, duration, duration_model) for benefit, use, duration in product(*lists)]
    if scenarios:
        check_settings(scenarios, distribution)
    if scheduler or workers:
        keywords["threads"] = keywords.get("threads") or 1
    with stoppable(stop):
        clock, known = Clock(), Neighbours(problem)
        _, options = prepare(problem, levels[-1], time_limit=time_limit, notify=notify, **keywords)
        clock.start(options, levels[-1], notify)
        unprotected = parse_protection(duration_model=duration_model)
        wanted = list(dict.fromkeys([unprotected, *levels]))
        with cluster(scheduler, options.threads, workers, notify) if scheduler or workers else nullcontext() as pool:
            _solve_all(known, wanted, clock, keywords, pool)
        results = _settle_all(known, wanted, clock, options.gap)
        if notify and (unsolved := sum(each not in known.results for each in levels)):
            notify(_UNSOLVED.format(unsolved, len(levels)))
        tests: dict[int, Stress] = {}

        def assess(result: Result) -> Level:
            if (plan := result.plan) is None or result.objective is None:
                return Level(result, None, None, None)
            baseline = results[unprotected].objective
            price = (baseline - result.objective) / abs(baseline) if baseline else None
            if scenarios and id(plan.projects) not in tests:
                settings: dict[str, Any] = {"scenarios": scenarios, "distribution": distribution, "seed": options.seed}
                tests[id(plan.projects)] = stress(problem, plan, **settings)
            return Level(result, known.verdict(plan, unprotected).value, price, tests.get(id(plan.projects)))

        assessed, names = tuple(assess(results[each]) for each in levels), tuple(p.name for p in problem.projects)
        return Sweep(assessed, results[unprotected], names, round(clock.elapsed, 3))


def _solve_all(
    known: Neighbours, levels: list[Protection], clock: Clock, keywords: Mapping[str, Any], pool: Cluster | None
) -> None:
    """Each wave of levels gets an even share of the time left. What remains goes to those still unproven."""
    waiting, given = list(_ends_first(levels)), dict.fromkeys(levels, 0.0)
    valuations = len({(each.benefit, each.duration) for each in levels})
    while waiting:
        again = []
        while waiting:
            # Time is kept free to check a plan at the end, for each level that the gamma for use does not vouch for.
            reserve = max(min(known.checking * valuations - _OVERTIME / 2, clock.elapsed), 0.0)
            if known.results and clock.left <= reserve:
                return
            width = pool.slots if pool else 1
            wave, waves, waiting = waiting[:width], math.ceil(len(waiting) / width), waiting[width:]
            longest = max(clock.left - reserve, 0.0)
            seconds = min(clock.slice(waves, max(given[each] for each in wave)), longest)
            given |= dict.fromkeys(wave, seconds)
            tasks = [known.task(level, seconds, longest, keywords) for level in wave]
            for result in (each for _, each in pool.run(solve_task, tasks)) if pool else map(solve_task, tasks):
                known.add(result)
                again += [result.robust] * clock.wants_more(result, seconds)
            if not known.results:
                return
        waiting = sorted(again, key=lambda level: known.results[level].plan is not None)


def _settle_all(known: Neighbours, levels: list[Protection], clock: Clock, gap: float) -> dict[Protection, Result]:
    """Levels that have no plan of their own come first. Past the overtime, each keeps just what it has."""
    until = time.monotonic() + min(_OVERTIME - clock.overtime, _OVERTIME + clock.left)
    waiting = sorted(_ends_first(levels), key=lambda level: level in known.results)
    return {
        level: known.settled(level, gap, (until - time.monotonic()) / (len(waiting) - position))
        for position, level in enumerate(waiting)
    }


def _ends_first(levels: list[Protection]) -> Iterator[Protection]:
    """The two ends, then ever finer midpoints, so that each solve has a neighbour on both sides."""
    yield from dict.fromkeys([levels[0], levels[-1]])
    spans = deque([(0, len(levels) - 1)])
    while spans:
        first, last = spans.popleft()
        if last - first > 1:
            yield levels[middle := (first + last) // 2]
            spans += [(first, middle), (middle, last)]
