"""One solve for each level of protection, of the limits or of risk, and what each level costs."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from itertools import product
from typing import Any

from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError, require_choice, require_number
from ppssp.instances.parsing import parse_protection, parse_risk, under_risk
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.result import Result
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import stated_limits, without_scenarios
from ppssp.instances.variations import with_scaled_limits
from ppssp.robust.findings import Stress
from ppssp.robust.futures import Correlation
from ppssp.robust.sampling import Sampler
from ppssp.robust.stress import StressTest
from ppssp.solving.running import prepare
from ppssp.solving.tasks import solve_task
from ppssp.stopping import Event, stoppable
from ppssp.studies.clock import Clock, ends_first
from ppssp.studies.cluster import Cluster, cluster
from ppssp.studies.levels import Level as Level, Sweep as Sweep
from ppssp.studies.neighbours import Neighbours, Setting

MAX_POINTS = 1_000
_OVERTIME = 0.6  # seconds past the limit, for checking the plans of one level at the others
_TOO_MANY = f"a sweep takes from 1 to {MAX_POINTS:,} combinations of gammas, scales and risks"
_UNSOLVED = "{} of the {} levels were not solved in the time given; they show another level's plan where one fits"
_FRESH_SCENARIOS = 10_000  # for the stress test of plans that were made on a sample
_ALL_SUPPLIES = "all"
Gammas = float | Iterable[float]


@public
def sweep(
    problem: Problem,
    *,
    gamma_benefit: Gammas = 0,
    gamma_use: Gammas = 0,
    gamma_duration: Gammas = 0,
    duration_model: str = "task",
    scale: Mapping[str, Gammas] | None = None,
    risk_aversion: Gammas | None = None,
    risk: Gammas | None = None,
    tail: float = 0.05,
    time_limit: float = 60,
    scenarios: int = 0,
    distribution: Any = None,
    correlation: Correlation = 0,
    observed: Any = None,
    overrun_cost: Mapping[str, float] | None = None,
    whole_periods: bool = False,
    scheduler: str | None = None,
    workers: int | None = None,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **keywords: Any,
) -> Sweep:
    """The price of robustness: solve for every combination of the levels given, within one time limit.

    Args:
        problem: The problem.
        gamma_benefit: One Γ for benefits, or several.
        gamma_use: The same for uses.
        gamma_duration: The same for durations.
        duration_model: `task`, `shared` or `path`.
        scale: By resource or budget, or for `all`, one factor on its limit or several.
        risk_aversion: With scenarios, one weight of the CVaR or several.
        risk: The same, for the chance that a plan may fail.
        tail: The share of the probability that a CVaR covers.
        time_limit: Seconds of wall time for all the solves together.
        scenarios: If above 0, each plan is also stressed, all on the same scenarios. Where a risk or an aversion is
            swept and the problem has no scenarios, so many are drawn to solve on, and the stress test draws others.
        distribution: As for `stress`.
        correlation: As for `stress`.
        observed: As for `stress`.
        overrun_cost: As for `stress`.
        whole_periods: As for `stress`.
        scheduler: The address of a Dask scheduler, on which to solve the levels side by side.
        workers: Or how many levels to solve at once on this machine. Each then has one thread, unless `threads` is
            given.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **keywords: Options of `solve`.

    Returns:
        The sweep.
    """
    triples = _combined(gamma_benefit, gamma_use, gamma_duration)
    gammas = [parse_protection(benefit, use, duration, duration_model) for benefit, use, duration in triples]
    risks = [parse_risk(aversion, tail, chance) for chance, aversion in _combined(risk or 0, risk_aversion or 0)]
    scales = _scales(require_problem(problem), scale or {})
    if not 0 < len(gammas) * len(risks) * len(scales) <= MAX_POINTS:
        raise InputError(_TOO_MANY)
    if scheduler or workers:
        keywords["threads"] = keywords.get("threads") or 1
    clock, stated, seed = Clock(), problem, keywords.get("seed", 0)
    if scenarios and not problem.scenarios and (risk is not None or risk_aversion is not None):
        problem = Sampler(problem, distribution, correlation, observed, seed).problem_with(scenarios, durations=False)
        scenarios = _FRESH_SCENARIOS
    drawing = scenarios, distribution, correlation, observed, overrun_cost, whole_periods, seed, tail
    if scenarios:
        StressTest.of(stated, *drawing)
    for each in risks:
        under_risk(problem, each)
    attitudes: list[Risk | None] = [*risks] if problem.scenarios else [None]
    shown = {
        Setting(gamma, factors, attitude): given
        for (factors, given), attitude, gamma in product(scales, attitudes, gammas)
    }
    levels, unscaled = list(shown), tuple((name, 1.0) for name, _ in scales[0][0])
    boldest = parse_risk(0, tail, risks[-1].chance) if problem.scenarios else None
    unprotected = Setting(parse_protection(duration_model=duration_model), unscaled, boldest)
    with stoppable(stop):
        known = Neighbours(problem)
        _, options = prepare(problem, gammas[-1], time_limit=time_limit, notify=notify, **keywords)
        clock.start(options, gammas[-1], notify)
        wanted = list(dict.fromkeys([unprotected, *levels]))
        with cluster(scheduler, options.threads, workers, notify) if scheduler or workers else nullcontext() as pool:
            _solve_all(known, wanted, clock, keywords, pool)
        results = _settle_all(known, wanted, clock, options.gap)
        if notify and (unsolved := sum(each not in known.results for each in levels)):
            notify(_UNSOLVED.format(unsolved, len(levels)))
        tests: dict[object, Stress] = {}
        nominal = Neighbours(without_scenarios(problem)) if problem.scenarios else known

        def assess(level: Setting) -> Level:
            if (plan := (result := results[level]).plan) is None or result.objective is None:
                return Level(result, None, None, None, shown[level])
            baseline, key = results[unprotected].objective, (id(plan.projects), level.scale)
            price = (baseline - result.objective) / abs(baseline) if baseline else None
            if scenarios and key not in tests:
                tests[key] = StressTest.of(with_scaled_limits(stated, dict(level.scale)), *drawing).play(plan)
            value = nominal.verdict(plan, unprotected._replace(risk=None)).value
            return Level(result, value, price, tests.get(key), shown[level])

        assessed, names = tuple(map(assess, levels)), tuple(p.name for p in problem.projects)
        return Sweep(assessed, results[unprotected], names, round(clock.elapsed, 3), problem.calendar)


def _combined(*given: Gammas) -> list[tuple[float, ...]]:
    lists = [sorted(set(each)) if isinstance(each, Iterable) else [each] for each in given]
    if math.prod(map(len, lists)) > MAX_POINTS:
        raise InputError(_TOO_MANY)
    return list(product(*lists))


def _scales(
    problem: Problem, scale: Mapping[str, Gammas]
) -> list[tuple[tuple[tuple[str, float], ...], dict[str, float]]]:
    """Each combination by supply, and as it was given. A supply's own factor comes on top of that for all."""
    if not isinstance(scale, Mapping):
        raise InputError("should be a dictionary of factors by resource or budget", "the scale")
    supplies, found = stated_limits(problem), []
    for name in scale:
        require_choice("resource or budget", name, dict.fromkeys([*supplies, *[_ALL_SUPPLIES] * bool(supplies)]))
    for factors in _combined(*scale.values()):
        for name, factor in (given := dict(zip(scale, factors, strict=True))).items():
            require_number(f"the scale of {name}", factor, 0, 1e6)
        common = 1.0 if _ALL_SUPPLIES in supplies else given.get(_ALL_SUPPLIES, 1.0)
        found.append((tuple((name, common * given.get(name, 1.0)) for name in supplies if given), given))
    return found


def _solve_all(
    known: Neighbours, levels: list[Setting], clock: Clock, keywords: Mapping[str, Any], pool: Cluster | None
) -> None:
    """Each wave of levels gets an even share of the time left. What remains goes to those still unproven."""
    waiting, given = list(ends_first(levels)), dict.fromkeys(levels, 0.0)
    valuations = len({(each.protection.benefit, each.protection.duration, each.scale, each.risk) for each in levels})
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
            tasks = {known.task(level, seconds, longest, keywords): level for level in wave}
            for task, result in pool.run(solve_task, tasks) if pool else ((each, solve_task(each)) for each in tasks):
                known.add(tasks[task], result)
                again += [tasks[task]] * clock.wants_more(result, seconds)
            if not known.results:
                return
        waiting = sorted(again, key=lambda level: known.results[level].plan is not None)


def _settle_all(known: Neighbours, levels: list[Setting], clock: Clock, gap: float) -> dict[Setting, Result]:
    """Levels that have no plan of their own come first. Past the overtime, each keeps just what it has."""
    until = time.monotonic() + min(_OVERTIME - clock.overtime, _OVERTIME + clock.left)
    waiting = sorted(ends_first(levels), key=lambda level: level in known.results)
    return {
        level: known.settled(level, gap, (until - time.monotonic()) / (len(waiting) - position))
        for position, level in enumerate(waiting)
    }
