"""Sample average approximation: solve on drawn scenarios, and then judge the plan on others."""

import math
import time
from collections.abc import Callable
from statistics import fmean
from typing import Any

from ppssp.instances.checker import check_scenarios
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, with_risk
from ppssp.instances.result import Improvement, PerfectInformation, Result, Sample
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import in_scenario
from ppssp.robust.sampling import Sampler
from ppssp.solving.options import Options
from ppssp.solving.parameters import SCENARIOS
from ppssp.solving.running import prepare, run
from ppssp.solving.tasks import ScenarioSolves, Task, Threads, bound_of, solve_task

_DURATIONS = (
    "the scenarios leave the durations as they are, since one timetable cannot follow them; see stress and rank"
)


def solve_sampled(
    problem: Problem,
    sampler: Sampler,
    count: int,
    risk: Risk,
    start: Plan | None,
    progress: Callable[[Improvement], None] | None,
    notify: Callable[[str], None] | None,
    **settings: Any,
) -> Result:
    began = time.monotonic()
    sampled = with_risk(sampler.problem_with(count, durations=False), risk)
    board, options = prepare(sampled, Protection(), progress, notify, **settings)
    board.began, board.time_limit = began, SCENARIOS.sampled_share * options.time_limit
    if sampler.draws_durations:
        board.note(_DURATIONS)
    result, draws, limit = run(board, options, start), sampler.draws, options.time_limit
    found: dict[str, Any] = {}
    if result.plan is not None:
        solves, nominal = ScenarioSolves(problem, options), None
        if not board.stop.requested:
            keywords = solves.keywords(SCENARIOS.nominal_share * limit) | {"threads": options.threads}
            nominal = solve_task(Task(problem, keywords)).plan
        seconds = SCENARIOS.appraisal_share * limit if options.timed else math.inf
        fresh, appraisals = sampler.appraisals([result.plan, *filter(None, [nominal])], risk, seconds)
        found = {
            "fresh_scenarios": fresh,
            **dict(zip(("fresh", "nominal_plan"), appraisals, strict=False)),
        }
        seconds = min(SCENARIOS.information_share * limit, limit - board.elapsed)
        found["perfect_information"] = _information(problem, sampler, result.plan, solves, seconds, options)
    sample = Sample(scenarios=count, distribution=draws.name, correlation=draws.correlation, seed=options.seed, **found)
    return result.model_copy(update={"sample": sample, "seconds": round(board.elapsed, 3)})


def _information(
    problem: Problem, sampler: Sampler, plan: Plan, solves: ScenarioSolves, seconds: float, options: Options
) -> PerfectInformation | None:
    """Each fresh scenario is solved as if it were known, and set against the plan's value in that same scenario."""
    tables = sampler.fresh(SCENARIOS.informed_scenarios)
    outcomes, gains = check_scenarios(problem, plan, tables)[1], []
    assert outcomes

    def known(index: int) -> Problem:
        return in_scenario(problem, tables.scenario(problem, index))

    for index, result in solves.each(range(len(outcomes.values)), known, seconds, Threads(options.threads)):
        own = float(outcomes.values[index])
        best = max(
            -math.inf if result.objective is None else result.objective, own if outcomes.holds[index] else -math.inf
        )
        gains += [(best - own, max(bound_of(result), best) - own)] * (best > -math.inf)
    if not gains:
        return None
    least, most = map(fmean, zip(*gains, strict=True))
    return PerfectInformation(scenarios=len(gains), least=least, most=most if math.isfinite(most) else None)
