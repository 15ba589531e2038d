"""The futures that a plan is played through: draws from the deviations, or a problem's own scenarios."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppssp.formats.tables.observations import read_observations
from ppssp.instances.errors import InputError, require_number, suggestion
from ppssp.instances.problem import Problem
from ppssp.instances.scenarios import stated_limits, tables_of, without_scenarios
from ppssp.instances.series import Floats
from ppssp.instances.variations import with_whole_deviations
from ppssp.robust.distributions import marginal_of, observed_marginal

# A project for its benefit, with a task for its duration, and with a supply too for its use.
Item = tuple[str, ...]
ALL_TASKS = ""  # in an item, for a factor on a project's whole use
OVERALL, BY_PROJECT = "all", "project"
Correlation = float | Mapping[str, float]


class Futures:
    """Each uncertain item of the problem has a column, selected or not, so that all plans meet the same futures."""

    problem: Problem  # without scenarios
    columns: dict[Item, int]
    are_stated = False  # then a column holds a change or a factor itself, and not a multiple of a deviation

    def changes_of(self, supply: str) -> NDArray[np.int64]:
        """The periods in which its limit changes in any future."""
        return np.zeros(0, np.int64)


class Draws(Futures):
    """A Gaussian copula with one common factor for all items, and one for each group of projects."""

    def __init__(self, problem: Problem, distribution: Any, correlation: Correlation, observed: Any) -> None:
        marginal, ratios = marginal_of(distribution), {} if observed is None else read_observations(observed, problem)
        self.problem = with_whole_deviations(without_scenarios(problem), ratios.keys())
        self.columns = _columns(self.problem)
        self.name = marginal.name + f", with observed {' and '.join(ratios)}" * bool(ratios)
        self.correlation = _by_group(problem, correlation)
        kinds = [("benefit", "duration", item[-1])[len(item) - 1] for item in self.columns]
        own = {kind: observed_marginal(each, -1.0 if kind == "benefit" else 1.0) for kind, each in ratios.items()}
        chosen = [own.get(kind, marginal) for kind in kinds]
        self._marginals = {each: np.flatnonzero([one is each for one in chosen]) for each in dict.fromkeys(chosen)}
        self._direct = None if ratios or self.correlation else marginal.direct
        # A positive draw is bad news for every kind of item, so a benefit's has its sign turned.
        self._signs = np.array([-1.0 if len(item) == 1 else 1.0 for item in self.columns])
        self._factors: list[tuple[NDArray[np.int64], Floats]] = []  # by item, its group and its loading
        self._groups, self._own = 0, np.ones(len(kinds))
        for key in self.correlation:
            self._add_factor(key)
        if self._own.min(initial=0.0) < -1e-9:
            raise InputError("the parts above the overall correlation add up to more than 1", "the correlation")
        self._own = np.sqrt(self._own.clip(0))

    def _add_factor(self, key: str) -> None:
        projects, numbers = {each.name: each for each in self.problem.projects}, dict[str, int]()
        is_tag, labels = _is_tag(self.problem, key), []
        for name, *_ in self.columns:
            labels.append(projects[name].tags.get(key) if is_tag else name if key == BY_PROJECT else key)
        variances = np.zeros(len(labels))
        for marginal, columns in self._marginals.items():
            common = 0.0 if key == OVERALL else marginal.latent(self.correlation.get(OVERALL, 0.0))
            variances[columns] = max(marginal.latent(self.correlation[key]) - common, 0.0)
        variances[[label is None for label in labels]] = 0.0
        groups = np.array([numbers.setdefault(label or "", len(numbers)) for label in labels], np.int64)
        self._factors.append((self._groups + groups, np.sqrt(variances)))
        self._groups, self._own = self._groups + len(numbers), self._own - variances

    def draw(self, rng: np.random.Generator, rows: int) -> Floats:
        """By future and item, the multiple of its deviation that is added. How many are drawn at once changes none."""
        width = len(self.columns)
        if self._direct:
            return self._direct(rng, (rows, width)) * self._signs
        normal = rng.standard_normal((rows, width + self._groups))
        scores = normal[:, :width] * self._own
        for groups, loadings in self._factors:
            scores += normal[:, width:].take(groups, axis=1) * loadings
        for marginal, columns in self._marginals.items():
            among = slice(None) if len(columns) == width else columns
            scores[:, among] = marginal.at_scores(scores[:, among])
        return scores * self._signs


def _columns(problem: Problem) -> dict[Item, int]:
    items: list[Item] = []
    for project in problem.projects:
        items += [(project.name,)] * (project.benefit_deviation > 0)
        for task in project.tasks:
            ways = task.in_each_mode()
            items += [(project.name, task.name)] * any(way.duration_deviation for way in ways)
            deviating = {name for way in ways for name, amount in way.uses_deviation.items() if amount}
            items += [(project.name, task.name, name) for name in sorted(deviating)]
    return dict(zip(items, count(), strict=False))


def _is_tag(problem: Problem, key: str) -> bool:
    return key != OVERALL and any(key in each.tags for each in problem.projects)


def _by_group(problem: Problem, correlation: Correlation) -> dict[str, float]:
    given = dict(correlation) if isinstance(correlation, Mapping) else {OVERALL: correlation}
    known = {OVERALL, BY_PROJECT, *(tag for each in problem.projects for tag in each.tags)}
    for key, value in given.items():
        if key not in known:
            hint = suggestion(str(key), known) or f"; choose from {', '.join(sorted(known))}"
            raise InputError(f"no project has the tag {key!r}{hint}", "the correlation")
        require_number("the correlation", value, 0, 1)
    for key in (key for key, value in given.items() if value < given.get(OVERALL, 0)):
        raise InputError(f"within {key!r} it cannot be lower than it is overall", "the correlation")
    return {key: float(value) for key, value in given.items() if value}


class StatedScenarios(Futures):
    are_stated = True

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables, self._scenarios = without_scenarios(problem), tables_of(problem), problem.scenarios
        names = [each.name for each in problem.projects]
        self._benefits = np.array([each.benefit for each in problem.projects])
        timed = {(name, task) for each in self._scenarios for name, own in each.durations.items() for task in own}
        self._durations = {
            (p.name, t.name): t.duration for p in problem.projects for t in p.tasks if (p.name, t.name) in timed
        }
        scaled = [(name, ALL_TASKS, supply) for supply in self.tables.factors for name in names]
        self.columns = dict(zip([*((name,) for name in names), *scaled, *self._durations], count(), strict=False))

    def changes_of(self, supply: str) -> NDArray[np.int64]:
        return np.flatnonzero(np.diff(self.tables.limits.get(supply, np.zeros((1, 1)))).any(axis=0)) + 1

    def rows(self, among: slice) -> Floats:
        tables, stated = self.tables.rows(among), self._durations.items()
        longer = [
            [each.durations.get(name, {}).get(task, duration) - duration for (name, task), duration in stated]
            for each in self._scenarios[among]
        ]
        return np.hstack([tables.benefits - self._benefits, *tables.factors.values(), np.array(longer, np.float64)])

    def rooms(self, among: slice, times: Floats, limits: Floats, heads: NDArray[np.int64], unlimited: float) -> Floats:
        """The `limits` at these times, which begin anew at each supply's head, as each scenario has them."""
        tables = self.tables.rows(among)
        rooms = np.tile(limits, (len(tables.probabilities), 1))
        for name, first, stop in zip(stated_limits(self.problem), heads, [*heads[1:], len(times)], strict=False):
            if name in tables.limits:
                counting = first + np.flatnonzero(limits[first:stop] < unlimited)
                rooms[:, counting] = tables.limits_at(
                    name, times[counting].clip(max=self.problem.horizon).astype(np.int64)
                )
        return rooms
