"""Ordinary problems that stand for one with scenarios: an equivalent, a relaxation, and the two extremes."""

import numpy as np

from ppssp.instances.features import Features
from ppssp.instances.parts import Mode, Project, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem, risk_of
from ppssp.instances.risk import Risk, tail_weights
from ppssp.instances.scenarios import ScenarioTables, in_scenario, scenario_from, tables_of
from ppssp.instances.series import Floats
from ppssp.instances.usage import total_use
from ppssp.presolve.network import Network
from ppssp.presolve.reductions import CERTAINTY_EQUIVALENT

_WIDER = 1 + 1e-10  # a relaxed limit stays clear of the rounding in its sums
_LEAST_KEPT = 1e-6  # of the probability
_GROUP_SIZES = 12  # how many are tried


def may_fail(probabilities: Floats, risk: Risk) -> np.ndarray:
    return np.asarray(probabilities <= risk.allowance)


def heeds_tail(tables: ScenarioTables, risk: Risk) -> bool:
    return risk.heeds_tail and _varies(tables.benefits)


def _varies(table: Floats) -> bool:
    return bool((table != table[0]).any())


class Equivalent:
    """An ordinary problem with the same plans and values, as `Simplification` gives one for idle rules."""

    offset = 0.0

    def __init__(self, problem: Problem, risk: Risk) -> None:
        self.problem, self._risk = extreme(problem, cautious=True), risk

    @classmethod
    def of(cls, problem: Problem, features: Features) -> "Equivalent | None":
        """There is one if only the mean counts, the uses are alike, and no scenario with a lower limit may fail."""
        if (risk := risk_of(problem)) is None or not CERTAINTY_EQUIVALENT.applies(features):
            return None
        tables = tables_of(problem)
        if heeds_tail(tables, risk) or any(map(_varies, tables.factors.values())):
            return None
        differ = may_fail(tables.probabilities, risk).any() and any(map(_varies, tables.limits.values()))
        return None if differ else cls(problem, risk)

    def simplified(self, plan: Plan) -> Plan:
        return plan.model_copy(update={"risk": None})

    def restored(self, plan: Plan) -> Plan:
        return plan.model_copy(update={"risk": self._risk})


def extreme(problem: Problem, cautious: bool) -> Problem:
    """The highest uses and the lowest limits, at the mean benefits. Or else every number at its best, as a bound."""
    tables, (most, least) = tables_of(problem), (np.max, np.min) if cautious else (np.min, np.max)
    factors = {name: most(table, axis=0) for name, table in tables.factors.items()}
    limits = {name: least(table, axis=0) for name, table in tables.limits.items()}
    benefits = tables.benefits[0] + tables.probabilities @ (tables.benefits - tables.benefits[0])
    if cautious:
        return in_scenario(problem, scenario_from(problem, benefits, factors, limits))
    return _relaxed(problem, tables.benefits.max(axis=0), factors, limits)


def kindest(problem: Problem) -> Problem:
    """A relaxation of each scenario. Every number is at its best, and each duration that a task can have is a mode."""
    relaxed, projects = extreme(problem, cautious=False), []
    for project in relaxed.projects:
        stated, tasks = [each.durations.get(project.name, {}) for each in problem.scenarios], []
        for task in project.tasks:
            lengths = {each.get(task.name, task.duration) for each in stated}
            modes = tuple(Mode(name=str(each), duration=each) for each in sorted(lengths) if lengths != {task.duration})
            tasks.append(task.model_copy(update={"modes": modes}) if modes else task)
        projects.append(project.model_copy(update={"tasks": tuple(tasks)}))
    return relaxed.model_copy(update={"projects": tuple(projects)})


def relaxation(problem: Problem, risk: Risk, weights: Floats) -> Problem:
    """Every plan for the scenarios is a plan here. Under weights from `Risk.weights`, it is worth no less here."""
    tables = tables_of(problem)
    return _relaxed(problem, weights @ tables.benefits, *surrogate_rows(tables, risk))


def too_risky(network: Network, risk: Risk) -> list[str]:
    """The projects that pass a limit all alone, in more scenarios than the risk allows."""
    problem, tables = network.problem, tables_of(network.problem)
    lasting = {each.name for each in problem.budgets}
    loose = network.loosened | {each.name for each in problem.budgets if each.until is not None}
    failing = np.zeros(tables.benefits.shape, np.bool_)
    for name in tables.limits.keys() - loose:
        needs = np.array([_least_need(each, name, name in lasting) for each in problem.projects])
        failing |= needs * tables.factors.get(name, 1.0) > _WIDER * tables.limits[name].max(axis=1, keepdims=True)
    chances = np.einsum("s,sp->p", tables.probabilities, failing)
    return [problem.projects[k].name for k in np.flatnonzero(chances > risk.allowance * _WIDER)]


def _least_need(project: Project, supply: str, lasting: bool) -> float:
    """Of a budget in all, or of a resource at its peak."""

    def need(way: Task) -> float:
        use = way.uses.get(supply, 0.0)
        return total_use(way, supply) if lasting else float(np.max(use, initial=0.0)) * bool(way.duration)

    needs = [min(map(need, task.in_each_mode())) for task in project.tasks]
    return sum(needs) if lasting else max(needs)


def surrogate_rows(tables: ScenarioTables, risk: Risk) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """By supply, the factors and the limits of one row that every plan keeps."""
    factors, limits = dict[str, Floats](), dict[str, Floats]()
    for name in tables.limits:
        own = tables.factors.get(name, np.ones((len(tables.probabilities), 1)))
        relaxed, limits[name] = _surrogate_row(own, tables.limits[name], tables.probabilities, risk)
        factors |= {name: relaxed} if name in tables.factors else {}
    return factors, limits


def _relaxed(problem: Problem, benefits: Floats, factors: dict[str, Floats], limits: dict[str, Floats]) -> Problem:
    wider = {name: limit * _WIDER for name, limit in limits.items()}
    quotas = tuple(each for each in problem.quotas if each.of not in factors)
    return in_scenario(problem, scenario_from(problem, benefits, factors, wider)).model_copy(update={"quotas": quotas})


def _surrogate_row(factors: Floats, limits: Floats, probabilities: Floats, risk: Risk) -> tuple[Floats, Floats]:
    """A plan keeps the mean row of those scenarios of any group that it does not fail in.

    Whichever they are, their mean factor is at least that of the lowest, and their mean limit at most that of the
    highest. The groups tried are the tightest few scenarios. Uneven factors count against one, as a plan exploits them.
    """
    order = np.argsort(limits.mean(axis=1) / np.maximum(factors.mean(axis=1), 1e-30), kind="stable")
    chances = probabilities[order]
    kept = np.cumsum(chances) - np.minimum(np.cumsum(chances * may_fail(chances, risk)), risk.allowance)
    if not (sizes := np.flatnonzero(kept >= _LEAST_KEPT) + 1).size:
        return factors.min(axis=0), limits.max(axis=0)
    rows = []
    for size in np.unique(np.geomspace(sizes[0], sizes[-1], _GROUP_SIZES).round().astype(np.int64)):
        low, high = factors[order[:size]], limits[order[:size]]
        low = (tail_weights(low, chances[:size], kept[size - 1]) * low).sum(axis=0)
        high = (tail_weights(-high, chances[:size], kept[size - 1]) * high).sum(axis=0)
        rows.append((high.mean() / max(low.mean() - low.std(), 1e-9), low, high))
    return min(rows, key=lambda row: row[0])[1:]
