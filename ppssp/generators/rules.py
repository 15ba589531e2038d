"""Rules that can be added to a problem of the mixed family. A project's tasks, run one at a time, keep them all."""

from collections.abc import Callable, Collection, Iterator
from itertools import accumulate, pairwise

from ppssp.generators import interdependence
from ppssp.generators.draws import Draws
from ppssp.generators.families import FEATURES, FURTHER_FEATURES
from ppssp.generators.parts import Document

_DISTRICTS = ("north", "south", "east")
_KINDS = ("FS", "SS", "FF", "SF")
_REACH = 10  # how far back in the list a project finds the one that it waits for
_SEED_BITS = 64


def add_rules(problem: Document, features: Collection[str], seed: int) -> None:
    """Each feature has draws of its own, apart from those that made the problem."""
    for number, feature in enumerate((*FEATURES, *FURTHER_FEATURES), 1):
        if feature in features:
            _ADDERS[feature](Draws(seed + (number << _SEED_BITS)), problem)


def _some(draws: Draws, items: list[Document], chance: float) -> list[Document]:
    return [each for each in items if draws.fraction() < chance]


def _tasks(problem: Document) -> list[Document]:
    return [task for project in problem["projects"] for task in project["tasks"]]


def _serial_run(project: Document) -> list[tuple[Document, int, int]]:
    times = accumulate((task["duration"] for task in project["tasks"]), initial=project["release"])
    return [(task, start, end) for task, (start, end) in zip(project["tasks"], pairwise(times), strict=True)]


def _followers(draws: Draws, problem: Document, chance: float) -> Iterator[tuple[Document, Document]]:
    projects = problem["projects"]
    for position in range(1, len(projects)):
        if draws.fraction() < chance:
            yield projects[position], projects[draws.whole(max(position - _REACH, 0), position - 1)]


def _milestones(draws: Draws, problem: Document) -> None:
    for project in _some(draws, problem["projects"], 0.5):
        names = [task["name"] for task in project["tasks"]]
        project["tasks"].append({"name": "done", "duration": 0, "after": names, "uses": {}})


def _profiles(draws: Draws, problem: Document) -> None:
    resource, budget = problem["resources"][0]["name"], problem["budgets"][0]["name"]
    for task in _some(draws, [task for task in _tasks(problem) if task["duration"] > 1], 0.5):
        uses, periods = task["uses"], task["duration"]
        uses[resource] = [uses[resource], *(draws.whole(1, uses[resource]) for _ in range(periods - 1))]
        uses[budget] = [(uses[budget] + k) // periods for k in range(periods)]


def _modes(draws: Draws, problem: Document) -> None:
    resources, budget = [each["name"] for each in problem["resources"]], problem["budgets"][0]["name"]
    for task in _some(draws, [task for task in _tasks(problem) if task["duration"]], 0.5):
        duration = task["duration"]
        level = {
            name: (sum if name == budget else max)(amount) if isinstance(amount, list) else amount
            for name, amount in task["uses"].items()
        }
        slow = level | {name: -(-level[name] // 2) for name in resources}
        task["modes"] = [
            {"name": "normal", "duration": duration},
            {"name": "slow", "duration": duration + draws.whole(1, 2), "uses": slow},
        ]
        if duration > 1:
            fast = level | {budget: level[budget] * 3 // 2}
            task["modes"].append({"name": "fast", "duration": duration // 2, "uses": fast})


def _deadline(draws: Draws, end: int, problem: Document) -> int:
    return draws.whole(min(end, problem["horizon"]), problem["horizon"])


def _deadlines(draws: Draws, problem: Document) -> None:
    for project in _some(draws, problem["projects"], 0.4):
        project["deadline"] = _deadline(draws, _serial_run(project)[-1][2], problem)


def _after(draws: Draws, problem: Document) -> None:
    for project, leader in _followers(draws, problem, 0.15):
        project["after"] = [leader["name"]]


def _links(draws: Draws, problem: Document) -> None:
    for project in problem["projects"]:
        for (other, *theirs), (task, *ours) in pairwise(_serial_run(project)):
            if draws.fraction() < 0.5:
                kind = _KINDS[draws.whole(0, len(_KINDS) - 1)]
                lag = ours[kind[1] == "F"] - theirs[kind[0] == "F"]
                most = {"max_lag": lag + draws.whole(0, 3)} if draws.fraction() < 1 / 3 else {}
                task["links"] = [{"task": other["name"], "kind": kind, "lag": lag - draws.whole(0, 2), **most}]
    for project, leader in _followers(draws, problem, 0.1):
        link = {"project": leader["name"], "task": leader["tasks"][0]["name"], "kind": "SS", "lag": draws.whole(0, 3)}
        project["tasks"][0]["links"] = [link]


def _windows(draws: Draws, problem: Document) -> None:
    for task, start, end in (each for project in problem["projects"] for each in _serial_run(project)):
        if draws.fraction() < 0.2:
            task["release"] = draws.whole(0, start)
        if draws.fraction() < 0.2:
            task["deadline"] = _deadline(draws, end, problem)


def _spans(draws: Draws, problem: Document) -> None:
    for project in _some(draws, problem["projects"], 0.4):
        project["max_span"] = sum(task["duration"] for task in project["tasks"]) + draws.whole(0, 2)


def _quotas(_: Draws, problem: Document) -> None:
    names, budget = [project["name"] for project in problem["projects"]], problem["budgets"][0]
    limits = {"min": 1}, {"max": (len(names[1::3]) + 1) // 2}, {"of": budget["name"], "max": budget["limit"] // 5}
    problem["quotas"] = [
        {"name": district, "projects": names[k::3], **limits[k]} for k, district in enumerate(_DISTRICTS[: len(names)])
    ]


def _tags(_: Draws, problem: Document) -> None:
    for position, project in enumerate(problem["projects"]):
        project["tags"] = {"district": _DISTRICTS[position % len(_DISTRICTS)]}


_ADDERS: dict[str, Callable[[Draws, Document], None]] = {
    adder.__name__.lstrip("_"): adder
    for adder in (_milestones, _profiles, _modes, _deadlines, _after, _links, _windows, _spans, _quotas, _tags)
}
_ADDERS |= {name: getattr(interdependence, name) for name in FURTHER_FEATURES}
