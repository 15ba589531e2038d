"""Scenarios drawn from the deviations, and a plan's figures on fresh ones."""

import os
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ppssp.formats.tables.problem.scenarios import with_scenario_table
from ppssp.instances import limits
from ppssp.instances.arguments import public
from ppssp.instances.checker import check_scenarios
from ppssp.instances.errors import InputError, require_number
from ppssp.instances.parts import Scenario, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.result import Appraisal
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import ScenarioTables, limit_table, stated_limits
from ppssp.instances.series import Floats
from ppssp.instances.usage import total_use
from ppssp.instances.validation import refuse_wide_scenarios
from ppssp.robust import estimates
from ppssp.robust.futures import Correlation, Draws

_FRESH, _FEWEST_FRESH, _MOST_FRESH_DRAWS = 10_000, 200, 20_000_000
_DRAWS_PER_BATCH = 1_000_000
# The streams of one seed. Neither is that of `stress`, whose draws are therefore fresh too.
_OWN_STREAM, _FRESH_STREAM = 1, 2


@public
def with_scenarios(
    problem: Problem,
    scenarios: int | str | os.PathLike[str] | Any,
    *,
    distribution: Any = None,
    correlation: Correlation = 0,
    observed: Any = None,
    durations: bool = False,
    seed: int = 0,
) -> Problem:
    """Give a problem scenarios: drawn from its deviations, or read from a table.

    Args:
        problem: The problem, which has none yet.
        scenarios: How many to draw, or a table of scenarios as a path or a data frame.
        distribution: As for `stress`. The default is `uniform`.
        correlation: As for `stress`.
        observed: As for `stress`.
        durations: Whether to draw durations too, to the nearest period. Only `rank` and `stress` take such scenarios.
        seed: The random seed.

    Returns:
        A copy of the problem with those scenarios.
    """
    if isinstance(scenarios, int | float):
        return Sampler(problem, distribution, correlation, observed, seed).problem_with(scenarios, durations)  # type: ignore[arg-type]
    if distribution is not None or correlation or observed is not None:
        raise InputError("a table of scenarios takes no distribution, correlation or observations")
    return with_scenario_table(_without_any(problem), scenarios)


def _without_any(problem: Problem) -> Problem:
    if require_problem(problem).scenarios:
        raise InputError("the problem has scenarios of its own already", "--scenarios")
    return problem


class Sampler:
    """A scenario has one factor for a project's use of a supply, so all its tasks take the draw of the first."""

    def __init__(self, problem: Problem, distribution: Any, correlation: Correlation, observed: Any, seed: int) -> None:
        require_number("the seed", seed, 0, whole=True)
        self.draws = Draws(
            _without_any(problem), "uniform" if distribution is None else distribution, correlation, observed
        )
        self._problem, self._seed = problem, seed
        projects, columns = self.draws.problem.projects, self.draws.columns
        self._benefits = np.array([each.benefit for each in projects], np.float64)
        # By project, the column of its draw and the effect of a draw of 1.
        self._losses = [(columns.get((each.name,), 0), each.benefit_deviation) for each in projects]
        self._rises: dict[str, list[tuple[int, float]]] = {}
        for name in stated_limits(problem):
            firsts = [
                next((k for t in each.tasks if (k := columns.get((each.name, t.name, name))) is not None), None)
                for each in projects
            ]
            if any(each is not None for each in firsts):
                pairs = zip(firsts, projects, strict=True)
                self._rises[name] = [(0, 0.0) if k is None else (k, self._share(each.tasks, name)) for k, each in pairs]

    def _share(self, tasks: Sequence[Task], name: str) -> float:
        """The deviations of these tasks over their uses, each counted for all its periods."""
        by_period = any(each.name == name for each in self._problem.resources)
        ways = [(way, way.duration if by_period else 1) for task in tasks for way in task.in_each_mode()]
        used = sum(total_use(way, name) * (1 if isinstance(way.uses.get(name), tuple) else n) for way, n in ways)
        return sum(way.uses_deviation.get(name, 0.0) * periods for way, periods in ways) / used if used else 0.0

    @property
    def draws_durations(self) -> bool:
        return any(len(item) == 2 for item in self.draws.columns)

    def problem_with(self, count: int, durations: bool) -> Problem:
        require_number("scenarios", count, 1, limits.MAX_SCENARIOS, whole=True)
        refuse_wide_scenarios(count, len(self._benefits) * (1 + len(self._rises)))
        if not (self._rises or any(loss for _, loss in self._losses) or (durations and self.draws_durations)):
            kinds = "deviations" if durations else "deviations of benefits or uses"
            raise InputError(f"the problem has no {kinds} to draw scenarios from (see --deviation)")
        problem, scenarios = self._problem, list[Scenario]()
        for draws in self._batches(count, _OWN_STREAM):
            tables = self._tables(draws)
            for row in range(len(draws)):
                own = {"limits": {}, "durations": self._durations(draws[row]) if durations else {}}
                scenarios.append(tables.scenario(problem, row, f"s{len(scenarios) + 1}").model_copy(update=own))
        return problem.model_copy(update={"scenarios": tuple(scenarios)})

    def fresh(self, count: int) -> ScenarioTables:
        return self._tables(np.vstack(list(self._batches(count, _FRESH_STREAM))))

    def appraisals(self, plans: Sequence[Plan], risk: Risk, seconds: float) -> tuple[int, list[Appraisal]]:
        """Of valid plans, all on the same fresh scenarios. Also how many of those there was time for."""
        most = min(max(_MOST_FRESH_DRAWS // (len(self.draws.columns) + len(self._benefits)), _FEWEST_FRESH), _FRESH)
        end, count = time.monotonic() + seconds, 0
        batches: list[list[tuple[Floats, Any]]] = [[] for _ in plans]
        for tables in map(self._tables, self._batches(most, _FRESH_STREAM)):
            for plan, own in zip(plans, batches, strict=True):
                outcomes = check_scenarios(self._problem, plan, tables)[1]
                assert outcomes
                own.append((outcomes.values, outcomes.holds))
            if (count := count + len(tables.probabilities)) >= _FEWEST_FRESH and time.monotonic() > end:
                break
        found = []
        for values, holds in (map(np.concatenate, zip(*own, strict=True)) for own in batches):
            tail = estimates.tail_terms(values, risk.tail)
            mixed = estimates.mean((1 - risk.aversion) * values + risk.aversion * tail)
            failing = estimates.chance(float((~holds).sum()), len(holds))
            found.append(
                Appraisal(objective=mixed, mean=estimates.mean(values), cvar=estimates.mean(tail), failing=failing)
            )
        return count, found

    def _batches(self, count: int, stream: int) -> Iterator[Floats]:
        rng = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=(stream,)))
        width = len(self.draws.columns) + len(self._benefits) + self._problem.horizon
        for first in range(0, count, size := max(_DRAWS_PER_BATCH // width, 1)):
            yield self.draws.draw(rng, min(size, count - first))

    def _tables(self, draws: Floats) -> ScenarioTables:
        def changes(effects: list[tuple[int, float]]) -> Floats:
            columns, sizes = zip(*effects, strict=True)
            return np.asarray(draws[:, columns] * sizes)

        factors = {name: (1 + changes(each)).clip(0) for name, each in self._rises.items()}
        stated = {name: limit_table(self._problem, name, [stated_limits(self._problem)[name]]) for name in factors}
        same = {name: np.broadcast_to(row, (len(draws), row.shape[1])) for name, row in stated.items()}
        return ScenarioTables(
            np.full(len(draws), 1 / len(draws)), self._benefits + changes(self._losses), factors, same
        )

    def _durations(self, draws: Floats) -> dict[str, dict[str, int]]:
        found: dict[str, dict[str, int]] = {}
        for project in self.draws.problem.projects:
            for task in (task for task in project.tasks if task.duration_deviation and task.can_take_any_duration):
                change = task.duration_deviation * float(draws[self.draws.columns[project.name, task.name]])
                if (duration := max(round(task.duration + change), 0)) != task.duration:
                    found.setdefault(project.name, {})[task.name] = duration
        return found
