"""Eleven levels of Γ on 20 projects and 15 periods, with task benefits, deviations of 20% and no resources."""

from rich.console import Console

import ppssp
from experiments_of.laboratory import FIRST_SEED, Laboratory
from ppssp.report.terminal.studies import sweep_view

_DEVIATION = 0.2
_KEPT = {"name", "duration", "after", "benefit_by_end"}
_SECONDS = 60


def case() -> ppssp.Problem:
    drawn = ppssp.generate("emami", seed=FIRST_SEED, projects=20, horizon=15, task_benefits=True)
    projects = [
        {
            "name": project.name,
            "tasks": [task.model_dump(include=_KEPT) for task in project.tasks],
        }
        for project in drawn.projects
    ]
    bare = ppssp.Problem.model_validate({"name": drawn.name, "horizon": drawn.horizon, "projects": projects})
    return ppssp.with_deviations(bare, duration=_DEVIATION)


def run(lab: Laboratory) -> None:
    problem, gammas = case(), [step / 10 for step in range(11)]
    model = {"method": "exact", "formulation": "emami", "duration_model": "shared", "threads": lab.threads}
    sweep = ppssp.sweep(problem, gamma_duration=gammas, time_limit=_SECONDS * lab.time_scale, **model)  # type: ignore[arg-type]
    lab.out.mkdir(parents=True, exist_ok=True)
    ppssp.write_report(problem, sweep, lab.out / "report.html")
    Console().print(sweep_view(sweep, None))
