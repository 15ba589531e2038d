"""Maps every key of the schema to the features that it gives rise to, and finds those of a problem."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np

from ppssp.instances.features import Feature, Features
from ppssp.instances.fields import Part
from ppssp.instances.parts import (
    Budget,
    Interaction,
    Link,
    Material,
    Mode,
    Portfolio,
    Project,
    Quota,
    Resource,
    Scenario,
    Task,
)
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.instances.series import values_by_end, varies
from ppssp.instances.stock import Stocked

# A key gives rise to its feature wherever it is set, or else wherever a test of the part and the problem says so.
Test = Callable[[Any, Problem], object]
Meaning = Feature | dict[Feature, Test]


def _keys(names: str, meaning: Meaning) -> dict[str, Meaning]:
    return dict.fromkeys(names.split(), meaning)


def _rises(project: Project, problem: Problem) -> bool:
    earners: list[Project | Task] = [project, *(way for task in project.tasks for way in task.in_each_mode())]
    rate = problem.discount_rate
    if tabled := [each for each in earners if each.has_end_values]:
        discounts = (1.0 + rate) ** -np.arange(problem.horizon + 1.0)
        if any((np.diff(values_by_end(each, discounts)) > 0).any() for each in tabled):
            return True
    return any(each.benefit * rate < 0 for each in earners if not each.has_end_values)


def _has_profile(way: Task | Mode, problem: Problem) -> bool:
    uses = way.uses or {}
    return tuple in map(type, uses.values()) and any(varies(uses.get(each.name, 0.0)) for each in problem.resources)


def _returns_to(kind: str) -> Test:
    return lambda task, problem: task.returns and any(each.name in task.returns for each in getattr(problem, kind))


# Some keys only describe, and some are part of every problem. Deviations count through the gamma that protects them.
_NOTHING: Meaning = {}
_WAY: dict[str, Meaning] = {
    **_keys("name duration_deviation uses_deviation", _NOTHING),
    "duration": {Feature.MILESTONES: lambda way, _: way.duration == 0},
    "benefit": {Feature.TASK_BENEFITS: lambda way, _: way.benefit},
    "uses": {
        Feature.LISTED_USES: lambda way, _: way.uses and tuple in map(type, way.uses.values()),
        Feature.PROFILES: _has_profile,
    },
}
_DUE = _keys(
    "due late_cost early_cost", {Feature.DUE_COSTS: lambda part, _: part.due is not None and part.has_due_costs}
)
_ESCALATION: Meaning = {
    Feature.ESCALATION: lambda supply, _: supply.escalation > 0,
    Feature.DEFLATION: lambda supply, _: supply.escalation < 0,
}
KEYS: dict[type[Part], dict[str, Meaning]] = {
    Portfolio: {
        **_keys("format name horizon projects resources budgets materials calendar currency", _NOTHING),
        "exclusive": {Feature.EXCLUSIVE: lambda problem, _: any(len(group) > 1 for group in problem.exclusive)},
        "together": {Feature.TOGETHER: lambda problem, _: any(len(group) > 1 for group in problem.together)},
        "requires": Feature.REQUIRES,
        "quotas": Feature.QUOTAS,
        "interactions": Feature.INTERACTIONS,
        "scenarios": Feature.SCENARIOS,
        "discount_rate": Feature.DISCOUNTING,
    },
    Protection: {
        "benefit": Feature.PROTECTED_BENEFIT,
        "use": Feature.PROTECTED_USE,
        "duration": _NOTHING,  # under the `task` model, longer tasks are only data
        "duration_model": {
            Feature.SHARED_BUFFER: lambda protection, _: protection.shared_gamma,
            Feature.PATH: lambda protection, _: protection.by_path,
        },
    },
    Resource: {
        "name": Feature.RESOURCES,
        "capacity": {Feature.VARYING_CAPACITY: lambda resource, _: varies(resource.capacity)},
        "escalation": _ESCALATION,
    },
    Budget: {
        "name": Feature.BUDGETS,
        "limit": {Feature.BUDGET_ARRIVALS: lambda budget, _: isinstance(budget.limit, tuple)},
        "until": {Feature.BUDGET_UNTIL: lambda budget, problem: budget.until in range(problem.horizon + 1)},
        "escalation": _ESCALATION,
    },
    Material: {
        **_keys("name shelf_life", Feature.MATERIALS),
        "order_cost": {Feature.VARYING_COSTS: lambda material, _: varies(material.order_cost)},
        "unit_cost": {Feature.VARYING_COSTS: lambda material, _: varies(material.unit_cost)},
        "holding_cost": {Feature.VARYING_COSTS: lambda material, _: varies(material.holding_cost)},
    },
    Stocked: _keys("opens lots", {Feature.STOCK: lambda *_: True}),
    Quota: _keys("name projects of min max min_share max_share", _NOTHING),
    Interaction: _keys("projects name benefit saves", _NOTHING),
    Scenario: _keys("name probability benefit uses limits durations", _NOTHING),
    Link: _keys("task project kind lag max_lag", _NOTHING),
    Project: {
        **_keys("name tags scores benefit_deviation", _NOTHING),
        **_DUE,
        "tasks": {Feature.SEVERAL_TASKS: lambda project, _: len(project.tasks) > 1},
        "required": {
            Feature.OPTIONAL: lambda project, _: not project.required,
            Feature.REQUIRED: lambda project, _: project.required,
        },
        "release": Feature.RELEASE,
        "deadline": {Feature.DEADLINE: lambda project, problem: problem.latest_end(project) < problem.horizon},
        "after": Feature.PROJECT_AFTER,
        "max_span": {Feature.MAX_SPAN: lambda project, _: project.max_span is not None},
        "benefit": Feature.BENEFIT,
        "benefit_by_start": {Feature.BENEFIT_BY_START: lambda project, _: any(project.benefit_by_start or ())},
        "benefit_by_end": {
            Feature.BENEFIT_BY_END: lambda project, _: any(project.benefit_by_end or ()),
            Feature.RISING_VALUES: _rises,
        },
    },
    Task: {
        **_WAY,
        **_DUE,
        "after": _NOTHING,
        "returns": {Feature.BUDGET_RETURNS: _returns_to("budgets"), Feature.RESOURCE_RETURNS: _returns_to("resources")},
        **_keys("deadline latest_start", {Feature.TASK_DEADLINE: lambda task, _: task.has_time_limit}),
        "benefit_by_end": {Feature.TASK_BENEFITS: lambda task, _: task.benefit_by_end and any(task.benefit_by_end)},
        "release": Feature.TASK_RELEASE,
        "modes": Feature.MODES,
        "links": Feature.LINKS,
    },
    Mode: _WAY,
}


def features(problem: Problem, protection: Protection) -> Features:
    """A key that is set but not mapped counts as a feature of its own, which nothing declares."""
    found: dict[str, str] = {}
    for parts, owners in _parts(problem, protection):
        kinds = dict.fromkeys(map(type, parts))
        for kind in filter(_tests, kinds):
            own = [type(part) is kind for part in parts] if len(kinds) > 1 else [True] * len(parts)
            for feature, test in _tests(kind):
                showing = compress(compress(owners, own), (test(part, problem) for part in compress(parts, own)))
                if feature not in found and (owner := next(showing, None)) is not None:
                    found[feature] = owner
    return found


def unmapped_keys(kind: type[Part]) -> list[str]:
    return [key for key in kind.model_fields if not any(key in KEYS.get(base, ()) for base in kind.__mro__)]


@cache
def _tests(kind: type[Part]) -> list[tuple[str, Test]]:
    def is_set(key: str) -> Test:
        value, default = attrgetter(key), kind.model_fields[key].get_default(call_default_factory=True)
        return lambda part, _: value(part) != default

    tests: list[tuple[str, Test]] = []
    for key, meaning in (pair for base in reversed(kind.__mro__) for pair in KEYS.get(base, {}).items()):
        tests += meaning.items() if isinstance(meaning, dict) else [(meaning, is_set(key))]
    tests += [(f"the key {key!r}", is_set(key)) for key in unmapped_keys(kind)]
    return list(dict.fromkeys(tests))


def _parts(problem: Problem, protection: Protection) -> Iterator[tuple[list[Any], list[str]]]:
    """The parts of each kind, and for each part the name by which a user knows the place."""
    yield [problem, protection], ["", ""]
    for named in (problem.projects, problem.resources, problem.budgets, problem.materials, problem.quotas):
        yield list(named), [each.name for each in named]
    yield list(problem.interactions), [""] * len(problem.interactions)
    tasks = [task for project in problem.projects for task in project.tasks]
    owners = [project.name for project in problem.projects for _ in project.tasks]
    yield tasks, owners
    for inner in (list(map(attrgetter(key), tasks)) for key in ("modes", "links")):
        pairs = compress(zip(inner, owners, strict=True), inner)
        yield [part for parts in inner for part in parts], [owner for parts, owner in pairs for _ in parts]
