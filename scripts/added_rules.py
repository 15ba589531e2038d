"""What rules cost when they are added to a problem, as Markdown tables.

python scripts/added_rules.py idle FILE… [--seconds 10] [--rules quota,lag]
python scripts/added_rules.py crew FILE… [--seconds 30]
python scripts/added_rules.py interdependence FILE… [--seconds 30]

Each idle rule is added so that the plan of the plain problem keeps it. The quota and the lag lie halfway between that
plan and the most that is possible, so presolve mostly cannot prove them idle.
"""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ppssp
from ppssp.generators import interdependence
from ppssp.generators.draws import Draws
from ppssp.report.wording import figure

Document = dict[str, Any]


def tasks_of(problem: Document) -> list[Document]:
    return [task for project in problem["projects"] for task in project["tasks"]]


def quota(problem: Document, plan: ppssp.Plan) -> None:
    names = [project["name"] for project in problem["projects"]]
    most = (len(plan.projects) + len(names) + 1) // 2
    problem["quotas"].append({"name": "cap", "projects": names, "max": most})


def lag(problem: Document, plan: ppssp.Plan) -> None:
    """On an `after` of a selected project, or else from a project to one that it needs."""
    horizon = problem["horizon"]
    for project in (each for each in problem["projects"] if each["name"] in plan.projects):
        for task in (each for each in project["tasks"] if each["after"] and not each["links"]):
            starts, other = plan.projects[project["name"]], task["after"][0]
            most = (starts[task["name"]] - starts[other] + horizon) // 2
            task["links"].append({"task": other, "max_lag": most})
            return
    name, other = (problem["requires"] or problem["together"])[0][:2]
    link = {"project": other, "kind": "SS", "lag": -horizon, "max_lag": horizon - 2}
    next(each for each in problem["projects"] if each["name"] == name)["tasks"][0]["links"].append(link)


def use(problem: Document, name: str) -> None:
    for task in tasks_of(problem):
        for way in (task, *(mode for mode in task["modes"] if mode["uses"] is not None)):
            way["uses"][name] = 1


def material(problem: Document, _: ppssp.Plan) -> None:
    problem["materials"].append({"name": "water", "shelf_life": 5})
    use(problem, "water")


def resource(problem: Document, _: ppssp.Plan) -> None:
    problem["resources"].append({"name": "desks", "capacity": len(tasks_of(problem))})
    use(problem, "desks")


def mode(problem: Document, _: ppssp.Plan) -> None:
    task = next(each for each in tasks_of(problem) if each["duration"])
    task["modes"] = task["modes"] or [{"name": "usual", "duration": task["duration"]}]
    task["modes"].append(task["modes"][0] | {"name": "slow", "duration": task["modes"][0]["duration"] + 1})


def project(problem: Document, _: ppssp.Plan) -> None:
    problem["projects"].append({"name": "paperwork", "required": True, "duration": 1})


RULES: dict[str, Callable[[Document, ppssp.Plan], None]] = {
    rule.__name__: rule for rule in (quota, lag, material, resource, mode, project)
}


def document_of(problem: ppssp.Problem) -> Document:
    return json.loads(problem.model_dump_json())


def shown(result: ppssp.Result) -> str:
    return "proven" if result.status == "optimal" else f"{result.gap:.1%}"


def idle(files: list[Path], seconds: float, rules: list[str]) -> None:
    print(f"| Problem | Plain | {' | '.join(rules)} |\n|---|---|{'---|' * len(rules)}")
    for file in files:
        problem = ppssp.read(file)
        plain, cells = ppssp.solve(problem, time_limit=seconds), []
        assert plain.plan
        assert plain.objective
        for name in rules:
            RULES[name](document := document_of(problem), plain.plan)
            result = ppssp.solve(ppssp.Problem(**document), time_limit=seconds)
            assert result.objective
            cells.append(f"{(result.objective - plain.objective) / abs(plain.objective):+.1%} ({shown(result)})")
        print(f"| {file.stem} | {figure(plain.objective)} ({shown(plain)}) | {' | '.join(cells)} |", flush=True)


def crew(files: list[Path], seconds: float) -> None:
    """Each task takes one person, and the crew is smaller than the plain optimum needs."""
    print("| Problem | Plain optimum | Its peak | Crew | With the crew |\n|---|---|---|---|---|")
    for file in files:
        problem = ppssp.read(file)
        plain = ppssp.solve(problem, time_limit=seconds)
        assert plain.plan
        assert plain.objective
        runs = [(plain.plan.projects[p.name][t.name], t.duration) for p in problem.projects for t in p.tasks]
        peak = max(sum(start <= time < start + duration for start, duration in runs) for time, _ in runs)
        for size in sorted({peak - 1, -(-2 * peak // 3)}, reverse=True):
            (document := document_of(problem))["resources"].append({"name": "crew", "capacity": size})
            use(document, "crew")
            result = ppssp.solve(ppssp.Problem(**document), time_limit=seconds)
            cell = result.status if result.objective is None else f"{figure(result.objective)} ({shown(result)})"
            print(f"| {file.stem} | {figure(plain.objective)} | {peak} | {size} | {cell} |", flush=True)


def interdependent(files: list[Path], seconds: float) -> None:
    """With the generators' interactions, returns and escalation."""
    print("| Problem | Plain | With them | With them, `--method exact` |\n|---|---|---|---|")
    for file in files:
        document = json.loads((problem := ppssp.read(file)).model_dump_json(exclude_none=True))
        for add in (interdependence.interactions, interdependence.returns, interdependence.escalation):
            add(Draws(1), document)
        runs = (problem, "auto"), *((ppssp.Problem(**document), method) for method in ("auto", "exact"))
        results = [ppssp.solve(each, method=method, time_limit=seconds) for each, method in runs]
        cells = ("no plan" if r.objective is None else f"{figure(r.objective)} ({shown(r)})" for r in results)
        print(f"| {file.stem} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=["idle", "crew", "interdependence"])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--rules", default=",".join(RULES))
    given = parser.parse_args()
    for file in given.files:  # so that no run that counts has to load code
        ppssp.solve(ppssp.read(file), time_limit=0.5)
    if given.kind == "idle":
        idle(given.files, given.seconds or 10, given.rules.split(","))
    else:
        (crew if given.kind == "crew" else interdependent)(given.files, given.seconds or 30)


if __name__ == "__main__":
    main()
