"""The features that a problem can have, and the groups from which methods declare the ones that they take.

A new feature joins none of the groups. It then runs on the checker and the MILP alone, until a worker or a presolve
reduction names it. `feature_keys.py` says which keys of the schema give rise to each.
"""

from collections.abc import Mapping, Set
from enum import StrEnum

from ppssp.instances.errors import InputError


class Feature(StrEnum):
    SEVERAL_TASKS = "projects of several tasks"
    OPTIONAL = "optional projects"
    REQUIRED = "required projects"
    RELEASE = "release dates"
    DEADLINE = "deadlines"
    PROJECT_AFTER = "'after' between projects"
    EXCLUSIVE = "exclusive groups"
    TOGETHER = "together groups"
    REQUIRES = "requires pairs"
    RESOURCES = "resources"
    VARYING_CAPACITY = "a capacity that varies by period"
    BUDGETS = "budgets"
    BUDGET_ARRIVALS = "a budget whose limit arrives by period"
    BUDGET_UNTIL = "a budget with 'until'"
    MATERIALS = "materials"
    VARYING_COSTS = "costs of materials that vary by period"
    STOCK = "materials in stock"
    LISTED_USES = "uses given as a list"
    PROFILES = "uses that vary by period"
    MILESTONES = "milestones (tasks of duration 0)"
    DISCOUNTING = "a discount rate"
    BENEFIT = "project benefits"
    BENEFIT_BY_START = "benefit_by_start"
    BENEFIT_BY_END = "a project's benefit_by_end"
    TASK_BENEFITS = "task benefits"
    RISING_VALUES = "a benefit that rises with the end (a rising benefit_by_end, an early_cost, or a discounted cost)"
    MODES = "task modes"
    LINKS = "links between tasks"
    TASK_RELEASE = "a task's own release"
    TASK_DEADLINE = "a task's own deadline or fixed start"
    MAX_SPAN = "max_span"
    QUOTAS = "quotas"
    DUE_COSTS = "costs of ending after or before a due date"
    ESCALATION = "escalation"
    DEFLATION = "an escalation below 0"
    BUDGET_RETURNS = "returns to a budget"
    RESOURCE_RETURNS = "returns to a resource"
    INTERACTIONS = "interactions"
    SCENARIOS = "scenarios"
    PROTECTED_BENEFIT = "a gamma for benefits"
    PROTECTED_USE = "a gamma for use (--gamma-use)"
    SHARED_BUFFER = "the shared duration model"
    PATH = "the path duration model"
    # These two come from a Pyomo model, and not from the schema.
    SIDE_ROWS = "rows added to the model"
    USER_CHANGES = "a model that is open to any change"


# Each feature in use, with the name of the first project or supply that shows it. An unmapped key is a plain string.
Features = Mapping[str, str]

# The classical resource-constrained project scheduling problem (RCPSP), with several projects.
RCPSP = frozenset(
    {
        Feature.SEVERAL_TASKS,
        Feature.REQUIRED,
        Feature.MILESTONES,
        Feature.RELEASE,
        Feature.TASK_RELEASE,
        Feature.DEADLINE,
        Feature.PROJECT_AFTER,
        Feature.RESOURCES,
    }
)
SELECTION = frozenset({Feature.OPTIONAL, Feature.EXCLUSIVE, Feature.TOGETHER, Feature.REQUIRES})
BENEFITS = frozenset(
    {Feature.BENEFIT, Feature.BENEFIT_BY_START, Feature.BENEFIT_BY_END, Feature.TASK_BENEFITS, Feature.RISING_VALUES}
    | {Feature.DUE_COSTS}
)
TIME_LAGS = frozenset({Feature.LINKS, Feature.MAX_SPAN})
BUDGETING = frozenset({Feature.BUDGETS, Feature.BUDGET_ARRIVALS, Feature.BUDGET_UNTIL})
VARYING_LOADS = frozenset({Feature.VARYING_CAPACITY, Feature.LISTED_USES, Feature.PROFILES})
LOT_SIZING = frozenset({Feature.MATERIALS, Feature.VARYING_COSTS})
PROTECTIONS = frozenset({Feature.PROTECTED_BENEFIT, Feature.PROTECTED_USE, Feature.SHARED_BUFFER})
RETURNS = frozenset({Feature.BUDGET_RETURNS, Feature.RESOURCE_RETURNS})
# With these, what a project earns or takes depends on the others, or on its start. All but escalation can add value or
# room, so they cannot simply be left out.
INTERDEPENDENCE = RETURNS | {Feature.INTERACTIONS, Feature.ESCALATION, Feature.DEFLATION}
# What the arrays of the compiled code state exactly. Only code that asks for them finds INTERDEPENDENCE there too.
PACKED = frozenset(
    {Feature.DISCOUNTING, Feature.TASK_DEADLINE, Feature.MODES, Feature.QUOTAS}
    | (RCPSP | SELECTION | BENEFITS | TIME_LAGS | BUDGETING | VARYING_LOADS | LOT_SIZING | PROTECTIONS)
)


def beyond(scope: Set[str], found: Features) -> str:
    """The features outside the scope, in words; nothing if there are none."""
    outside = ((feature, name) for feature, name in found.items() if feature not in scope)
    return "; ".join(f"{feature} (as in {name!r})" if name else feature for feature, name in outside)


def refuse_beyond(scope: Set[str], who: str, found: Features) -> None:
    if listed := beyond(scope, found):
        raise InputError(f"{who} does not cover {listed}")
