"""A paper's formulation from cold, beside `auto` and its LP bound beside ours."""

from collections.abc import Mapping, Sequence
from typing import Any

import ppssp
from experiments_of.laboratory import Laboratory, Method, Outcome
from experiments_of.measures import best_value, deviations, means
from ppssp.instances.result import relative_gap

_SECONDS = 600


def against_the_model(
    lab: Laboratory, paper: str, problems: Sequence[ppssp.Problem], others: Mapping[str, Method]
) -> None:
    methods = {"auto": {}, "model": {"method": "exact", "formulation": paper}, **others}
    records, behind, relaxed = [], [], []
    for problem in problems:
        runs = lab.compare(problem, methods, _SECONDS * lab.time_scale, lab.seeds or 1)
        records += [_record(each, runs) for each in runs]
        behind.append(deviations(runs))
        bounds = {name: ppssp.lp_bound(problem, name) for name in ("tight", paper)}
        relaxed.append({name: 100 * (relative_gap(best_value(runs), each) or 0) for name, each in bounds.items()})
    lab.report("Runs", records)
    lab.report("Mean RPD", [means(behind)])
    lab.report("Gap of the LP bound to the best plan", [means(relaxed)])


def _record(run: Outcome, runs: Sequence[Outcome]) -> dict[str, Any]:
    gap = relative_gap(run.value, run.bound)
    return {
        "problem": run.problem,
        "method": run.label,
        "RPD": deviations([run], best_value(runs)).get(run.label, "no plan"),
        "own gap": "proven" if run.proven else "" if gap is None else 100 * gap,
        "seconds": run.seconds,
    }
