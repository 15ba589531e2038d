"""The checker: for one problem, over its scenarios, and for a ranking. Every plan passes here before it is returned."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.arguments import public
from ppssp.instances.collector import collector_paused
from ppssp.instances.errors import InputError, some_of
from ppssp.instances.outcomes import Outcomes, outcomes_of
from ppssp.instances.path.coverage import require_path_scope
from ppssp.instances.plan import HoldsPlan, Plan, plan_in
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.ranking import Ranking
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.risk import Risk, weighted_mean
from ppssp.instances.rules import Verdict as Verdict, verdict_on
from ppssp.instances.scenarios import (
    ScenarioTables,
    in_scenario,
    refuse_gammas,
    require_one_timetable,
    tables_of,
    without_limits,
)
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import STATED
from ppssp.instances.usage import placements


@public
@collector_paused()
def check(problem: Problem, plan: Plan | HoldsPlan | Ranking, stated_objective: float | None = None) -> Verdict:
    """Value a plan under its own protection, or over the problem's scenarios, and list the rules that it breaks.

    Args:
        problem: The problem.
        plan: The plan, a result that holds one, or a ranking.
        stated_objective: A value that someone claims for the plan. A wrong one counts as a broken rule.

    Returns:
        The verdict.
    """
    if isinstance(plan, Ranking):
        return _against(stated_objective, _of_ranking(require_problem(problem), plan))
    problem, plan = require_problem(problem), plan_in(plan, "check")
    require_path_scope(problem, plan.robust)
    require_one_timetable(problem, plan.robust)
    plan = on_calendar_of(problem, plan)
    verdict = _in_all_scenarios(problem, plan) if problem.scenarios else verdict_on(problem, plan)
    return _against(stated_objective, verdict)


def _against(stated: float | None, verdict: Verdict) -> Verdict:
    if stated is None or (value := verdict.value) is None:
        return verdict
    size = max(abs(value), min(1.0, max((abs(part) for _, part in verdict.breakdown or ()), default=0.0) or 1.0))
    if abs(value - stated) <= STATED * size:
        return verdict
    fault = f"the plan states the objective {stated:.10g}, but its value is {value:.10g}"
    return replace(verdict, broken=(*verdict.broken, fault))


def check_scenarios(problem: Problem, plan: Plan, tables: ScenarioTables) -> tuple[Verdict, Outcomes | None]:
    """The verdict on the rules that never vary, and if the plan has a value, its outcomes under the others."""
    if plan.now is not None:
        raise InputError("a replanned plan cannot be checked against scenarios; stress plays it through them")
    if (verdict := verdict_on(without_limits(problem, tables.limits, tables.factors), plan)).value is None:
        return verdict, None
    return verdict, outcomes_of(problem, tables, placements(problem, plan), verdict.value)


def _in_all_scenarios(problem: Problem, plan: Plan) -> Verdict:
    tables, risk = tables_of(problem), plan.risk or Risk()
    (verdict, outcomes), chances = check_scenarios(problem, plan, tables), tables.probabilities
    if outcomes is None or verdict.breakdown is None:
        return verdict
    broken = verdict.broken
    if (failing := chances[~outcomes.holds].sum()) > risk.allowance:
        worst = int((chances * ~outcomes.holds).argmax())
        faults = ", ".join(name for name, each in outcomes.faults.items() if each[worst])
        figures = f"a probability of {100 * failing:.6g}%, where {100 * risk.chance:.6g}% is allowed"
        broken += (f"it fails with {figures}: it passes {faults} in the scenario {problem.scenarios[worst].name!r}",)
    mean, value, parts = (
        weighted_mean(outcomes.values, chances),
        risk.objective(outcomes.values, chances),
        verdict.breakdown,
    )
    changes = {"benefits": parts.benefits + (mean - parts.total), "protection": mean - value}
    return Verdict(value, broken, parts.model_copy(update=changes))


def values_where_it_holds(problem: Problem, plan: Plan, among: NDArray[np.int64]) -> Floats:
    """The plan's value in each of these scenarios, durations included, and NaN where it breaks a rule."""
    values, selected = np.full(len(among), np.nan), plan.projects.keys()
    timed = np.array([not selected.isdisjoint(problem.scenarios[k].durations) for k in among], np.bool_)
    if not timed.all():
        verdict, outcomes = check_scenarios(problem, plan, tables_of(problem).rows(among[~timed]))
        if verdict.ok and outcomes is not None:
            values[~timed] = np.where(outcomes.holds, outcomes.values, np.nan)
    for k in np.flatnonzero(timed):
        if (verdict := verdict_on(in_scenario(problem, problem.scenarios[among[k]]), plan)).ok:
            values[k] = verdict.value
    return values


def _of_ranking(problem: Problem, ranking: Ranking) -> Verdict:
    if not problem.scenarios:
        raise InputError("a ranking is checked against scenarios, and the problem has none")
    if sorted(ranking.ranking) != sorted(each.name for each in problem.projects):
        return Verdict(None, ("the ranking does not list each project once",))
    if missing := [repr(each.name) for each in problem.scenarios if each.name not in ranking.plans]:
        return Verdict(None, (f"there is no plan for the scenarios {some_of(missing)}",))
    sharing, broken, values = defaultdict(list), [], np.zeros(len(problem.scenarios))
    for index, scenario in enumerate(problem.scenarios):
        sharing[id(ranking.plans[scenario.name])].append(index)
    for among in map(np.array, sharing.values()):
        name = problem.scenarios[among[0]].name
        refuse_gammas(problem, ranking.plans[name].robust)
        plan = on_calendar_of(problem, ranking.plans[name])
        if plan.projects.keys() != set(ranking.ranking[: len(plan.projects)]):
            broken.append(f"{name}: its plan skips a project that is ranked higher than one that it selects")
        values[among] = values_where_it_holds(problem, plan, among)
        for index in among[np.isnan(values[among])]:
            verdict = verdict_on(in_scenario(problem, problem.scenarios[index]), plan)
            broken += [f"{problem.scenarios[index].name}: {fault}" for fault in verdict.broken]
            values[index] = np.nan if verdict.value is None else verdict.value
    value = None if np.isnan(values).any() else ranking.risk.objective(values, tables_of(problem).probabilities)
    return Verdict(value, tuple(broken))
