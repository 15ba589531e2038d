"""The families, the options that each takes, and its default and greatest sizes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from math import isqrt
from numbers import Integral

from ppssp.instances import limits
from ppssp.instances.errors import InputError, require_choice, suggestion

# A use or a table entry takes about this much of a file, and what is generated must be readable again.
_BYTES_PER_NUMBER = 20


@dataclass(frozen=True)
class Sizes:
    projects: int = 1
    tasks: int = 0  # of each project; 0 leaves it to the family
    resources: int = 0
    materials: int = 0
    horizon: int = 0
    task_benefits: bool = False
    complexity: str = "medium"


@dataclass(frozen=True)
class Family:
    paper: str | None
    options: tuple[str, ...]  # besides the seed and the horizon
    defaults: Sizes
    default_horizon: Callable[[Sizes], int]
    mean_tasks: float
    mean_duration: float


@dataclass(frozen=True)
class Complexity:
    """Kumar's classes: as complexity rises, projects are shorter, resources scarcer and ties more common."""

    horizon_per_duration: int  # the longest project lasts this part of the horizon
    capacity_percent: int
    projects_per_pair: int


COMPLEXITIES = {"low": Complexity(3, 60, 16), "medium": Complexity(4, 45, 8), "high": Complexity(6, 30, 5)}
FEATURES = ("milestones", "profiles", "modes", "deadlines", "after", "links", "windows", "spans", "quotas", "tags")
# `all` leaves these out, so that a seed keeps giving the problem that it always has.
FURTHER_FEATURES = ("interactions", "returns", "escalation", "due", "scores")
FAMILIES = {
    "interdependent": Family(
        paper="kumar",
        options=("projects", "resources", "complexity"),
        defaults=Sizes(projects=50, resources=3),
        default_horizon=lambda sizes: max(12, isqrt(18 * sizes.projects)),
        mean_tasks=1,
        mean_duration=3,  # at least: it grows with the horizon
    ),
    "multitask": Family(
        paper="naderi",
        options=("projects", "tasks", "resources"),
        defaults=Sizes(projects=30, resources=4),
        default_horizon=lambda sizes: max(100, 50 + isqrt(250 * sizes.projects), 10 * sizes.tasks),
        mean_tasks=5,
        mean_duration=17.5,
    ),
    "discounted": Family(
        paper="martinez",
        options=("projects", "resources"),
        defaults=Sizes(projects=10, resources=5),
        default_horizon=lambda sizes: 3 * sizes.projects + 6 * sizes.resources,
        mean_tasks=1,  # for each stage
        mean_duration=5.5,
    ),
    "perishable": Family(
        paper="shadrokh",
        options=("tasks", "materials", "network"),
        defaults=Sizes(tasks=20, materials=8),
        default_horizon=lambda sizes: max(20, 2 * sizes.tasks),
        mean_tasks=20,
        mean_duration=5.5,
    ),
    "uncertain": Family(
        paper="emami",
        options=("projects", "tasks", "resources", "task_benefits"),
        defaults=Sizes(projects=20, resources=2),
        default_horizon=lambda sizes: max(24, isqrt(80 * sizes.projects), 4 * sizes.tasks),
        mean_tasks=4.5,
        mean_duration=6.25,  # with its deviation
    ),
    "mixed": Family(
        paper=None,
        options=("projects", "tasks", "resources", "materials", "features"),
        defaults=Sizes(projects=30, resources=2, materials=2),
        default_horizon=lambda sizes: max(16, isqrt(44 * sizes.projects), 3 * sizes.tasks),
        mean_tasks=3,
        mean_duration=3.75,
    ),
}


def family_named(word: str) -> str:
    """The family's own name, from that or from its paper's."""
    known = {name: name for name in FAMILIES} | {each.paper: name for name, each in FAMILIES.items() if each.paper}
    if not isinstance(word, str) or word not in known:
        hint = suggestion(str(word), known) or f"; the families are {', '.join(FAMILIES)}"
        raise InputError(f"unknown family {word!r}{hint}")
    return known[word]


def whole(option: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{option} should be a whole number, {least} or more, not {value!r}")
    return int(value)


def resolve_features(name: str, given: str | Iterable[str]) -> set[str]:
    """From names, or one text with commas between them. `all` stands for every one of `FEATURES`."""
    features = [each.strip() for each in given.split(",")] if isinstance(given, str) else list(given)
    if features:
        _require_option(name, "features")
    for feature in features:
        require_choice("feature", feature, (*FEATURES, *FURTHER_FEATURES, "all"))
    return {*features, *FEATURES} - {"all"} if "all" in features else set(features)


def _require_option(name: str, option: str) -> None:
    if option not in (*(options := FAMILIES[name].options), "horizon"):
        raise InputError(f"{option} does not apply to the {name} family, which takes {', '.join(options)} and horizon")


def resolve_sizes(
    name: str, given: Mapping[str, int | None], *, network: bool, task_benefits: bool, complexity: str | None = None
) -> Sizes:
    """The given sizes, checked, and the family's defaults for the rest."""
    family = FAMILIES[name]
    counts = {option: whole(option, value) for option, value in given.items() if value is not None}
    switches = [option for option, chosen in (("network", network), ("task_benefits", task_benefits)) if chosen]
    if complexity is not None:
        require_choice("complexity", complexity, tuple(COMPLEXITIES))
        switches.append("complexity")
    for option in (*counts, *switches):
        _require_option(name, option)
    if network and "tasks" in counts:
        raise InputError("give either tasks or network, not both: the network decides the tasks")
    sizes = Sizes(**{**vars(family.defaults), **counts, "task_benefits": task_benefits})
    sizes = replace(sizes, complexity=complexity or sizes.complexity)
    sizes = replace(sizes, horizon=sizes.horizon or min(family.default_horizon(sizes), limits.MAX_PERIODS))
    refuse_oversized(name, sizes)
    return sizes


def refuse_oversized(name: str, sizes: Sizes) -> None:
    """Judge by the expected counts, before anything is drawn. The finished problem is validated exactly."""
    family, uses = FAMILIES[name], sizes.resources + sizes.materials + (name == "mixed")
    _within(sizes.horizon, limits.MAX_PERIODS, "periods")
    _within(sizes.projects, limits.MAX_PROJECTS, "projects")
    _within(sizes.tasks, limits.MAX_TASKS, "tasks")
    _within(uses, limits.MAX_SUPPLIES, "resources, budgets and materials")
    tasks, duration = sizes.projects * (sizes.tasks or family.mean_tasks), family.mean_duration
    if name == "discounted":
        tasks, uses = tasks * sizes.resources, 1
    if name == "interdependent":
        duration = max(duration, (3 + sizes.horizon // COMPLEXITIES[sizes.complexity].horizon_per_duration) / 2)
    table = sizes.horizon if name == "interdependent" or sizes.task_benefits else 0
    _within(tasks, limits.MAX_TASKS, "tasks")
    _within(
        tasks * uses * min(duration, sizes.horizon), limits.MAX_USE_PERIODS, "periods of use (durations times uses)"
    )
    _within(tasks * (uses + table), limits.MAX_FILE_BYTES // _BYTES_PER_NUMBER, "uses and benefit table entries")


def _within(count: float, limit: int, what: str) -> None:
    if count > limit:
        shown = f"{count:,.0f}" if count < limits.MAX_AMOUNT else "too many"
        raise InputError(f"{shown} {what}: the limit is {limit:,}")
