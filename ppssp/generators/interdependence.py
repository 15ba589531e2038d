"""Ways in which projects help, hurt and pay for each other, added to any problem's document."""

from ppssp.generators.draws import Draws
from ppssp.generators.parts import Document

_GROWTH = 0.25  # of a use over the whole horizon


def _worth(project: Document) -> int:
    return int(max(project.get("benefit", 0), *project.get("benefit_by_start", [0]), 10))


def _use(project: Document, supply: Document) -> int:
    amounts = (task["uses"].get(supply["name"], 0) for task in project["tasks"])
    return int(sum(sum(each) if isinstance(each, list) else each for each in amounts))


def interactions(draws: Draws, problem: Document) -> None:
    """As many as there are projects. One in four is a loss, one in five has three projects, and one in three saves."""
    projects, problem["interactions"] = problem["projects"], []
    for _ in projects if len(projects) > 1 else ():
        first, size = draws.whole(0, len(projects) - 1), min(2 + (draws.fraction() < 0.2), len(projects))
        positions = {first}
        while len(positions) < size:
            positions.add(draws.whole(0, len(projects) - 1))
        members, sign = [projects[k] for k in sorted(positions)], -1 if draws.fraction() < 0.25 else 1
        most = min(map(_worth, members)) * 3 // 10
        entry = {"projects": [each["name"] for each in members], "benefit": sign * draws.whole(most // 3, most)}
        for budget in problem.get("budgets", [])[: draws.fraction() < 1 / 3]:
            entry["saves"] = {budget["name"]: sign * draws.whole(0, min(_use(each, budget) for each in members) // 3)}
        problem["interactions"].append(entry)


def returns(draws: Draws, problem: Document) -> None:
    """One project in four pays back a part of its cost, and one in eight builds capacity or keeps some busy."""
    for project in problem["projects"]:
        given = project["tasks"][-1].setdefault("returns", {})
        for budget in problem.get("budgets", [])[: draws.fraction() < 0.25]:
            given[budget["name"]] = draws.whole(_use(project, budget) // 5, _use(project, budget) * 3 // 5)
        for resource in problem["resources"][: draws.fraction() < 0.125]:
            given[resource["name"]] = -1 if draws.fraction() < 0.3 and not project.get("required") else 1


def escalation(_: Draws, problem: Document) -> None:
    """Of the first budget, or else of the first resource."""
    (problem.get("budgets") or problem["resources"])[0]["escalation"] = round(_GROWTH / problem["horizon"], 6)


def due(draws: Draws, problem: Document) -> None:
    horizon = problem["horizon"]
    for project in (each for each in problem["projects"] if draws.fraction() < 0.5):
        late = draws.whole(1, 1 + _worth(project) // horizon)
        project |= {
            "due": draws.whole(horizon // 3, horizon),
            "late_cost": late,
            "early_cost": draws.whole(0, late // 3),
        }


def scores(draws: Draws, problem: Document) -> None:
    """With a cap on carbon, and a least share of the selection for every fourth project."""
    for project in problem["projects"]:
        project["scores"] = {"carbon": draws.whole(-10, 30)}
    required = [each for each in problem["projects"] if each.get("required")]
    cap = max(sum(each["scores"]["carbon"] for each in required), 0) + 2 * len(problem["projects"])
    names = [each["name"] for k, each in enumerate(problem["projects"]) if k % 4 == 0 or each.get("required")]
    quotas = {"name": "carbon", "of": "carbon", "max": cap}, {"name": "priority", "projects": names, "min_share": 0.3}
    problem.setdefault("quotas", []).extend(quotas)
