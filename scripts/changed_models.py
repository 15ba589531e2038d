"""What a user's row costs, as a Markdown table. The time limit includes building the model.

python scripts/changed_models.py FILE.json… [--seconds 20] [--seeds 1]

The group is every second project. The idle row caps it a little under its size, and so that no good plan reaches
the cap. The binding row caps it at half of what `auto` selects, and is set against the same rule as a quota.
"""

import argparse
import time
from pathlib import Path
from statistics import mean

import pyomo.environ as pyo

import ppssp
from ppssp.report.wording import figure


def with_row(problem: ppssp.Problem, group: list[str], most: int, seconds: float, seed: int) -> ppssp.Result:
    began, model = time.monotonic(), ppssp.build_model(problem)
    model.cap = pyo.Constraint(expr=sum(model.selected[name] for name in group) <= most)
    return ppssp.solve(model, time_limit=max(seconds - (time.monotonic() - began), 0), seed=seed)


def cell(results: list[ppssp.Result], rivals: list[ppssp.Result] | None = None) -> str:
    value, gap = mean(each.objective or 0.0 for each in results), mean(each.gap or 0.0 for each in results)
    if rivals is None:
        return f"{figure(value)} ({gap:.1%})"
    theirs = [each.objective or 0.0 for each in rivals]
    refuted = any(each.bound is not None and each.bound < max(theirs) - 1e-6 for each in results)
    return f"{(value - mean(theirs)) / abs(mean(theirs)):+z.2%} ({gap:.1%})" + " INVALID BOUND" * refuted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=1)
    given = parser.parse_args()
    print("| Problem | `auto` | With an idle row | With a quota | With the same as a row |\n|---|---|---|---|---|")
    for file in given.files:
        problem, seeds = ppssp.read(file), range(given.seeds)
        plain = [ppssp.solve(problem, time_limit=given.seconds, seed=seed) for seed in seeds]
        group = [each.name for each in problem.projects[::2]]
        counts = [sum(name in each.plan.projects for name in group) for each in plain if each.plan]
        loose, tight = max(len(group) - 1, *counts), min(counts) // 2
        cells = [cell(plain), cell([with_row(problem, group, loose, given.seconds, seed) for seed in seeds], plain)]
        if all(each.required for each in problem.projects):
            cells += ["nothing is optional"] * 2
        else:
            quota = ppssp.Quota(name="cap", projects=tuple(group), max=tight)
            capped = problem.model_copy(update={"quotas": (*problem.quotas, quota)})
            stated = [ppssp.solve(capped, time_limit=given.seconds, seed=seed) for seed in seeds]
            cells += [cell(stated), cell([with_row(problem, group, tight, given.seconds, s) for s in seeds], stated)]
        print(f"| {file.stem} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
