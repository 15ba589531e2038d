"""Reruns each paper's experiment at its sizes, on generated problems, since none of the papers publishes its own.

    python scripts/experiments.py EXPERIMENT --out DIR [--problems N] [--seeds N] [--time-scale X]

The defaults are the paper's own counts and time limits. An interrupted experiment resumes.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console

import ppssp
from ppssp.report.terminal.bench import bench_view, save_reports
from ppssp.report.terminal.studies import sweep_view
from ppssp.studies.bench.analysis import Bench

Size = dict[str, int]
_FIRST_SEED = 101
_NEVER_STOPPING = {
    "kumar": ["kumar-ga@iterations=0", "kumar-ts@iterations=0"],
    "naderi": ["naderi-ica@stop_on_convergence=0", "naderi-ga", "naderi-sa"],
    "martinez": ["martinez-nsga2"],
    "shadrokh": ["shadrokh-ga@stall_iterations=0"],
}


@dataclass(frozen=True)
class Experiment:
    family: str
    sizes: list[Size]
    methods: list[str]
    seconds: Callable[[Size], float]
    problems: int = 1  # of each size
    seeds: int = 1


def sizes(keys: str, *rows: tuple[int, ...]) -> list[Size]:
    return [dict(zip(keys.split(), row, strict=True)) for row in rows]


KUMAR = sizes("projects resources horizon", (20, 2, 20), (50, 3, 30), (200, 4, 60))  # the paper gives none
NADERI = sizes("projects resources", *((n, m) for n in (10, 30, 50, 100) for m in (2, 4)))
MARTINEZ = sizes(
    "projects resources horizon", (6, 3, 30), (6, 5, 35), (8, 3, 35), (8, 5, 45), (10, 3, 45), (10, 5, 60), (12, 3, 80)
)
SHADROKH = sizes(
    "tasks materials horizon", (10, 4, 18), (10, 6, 23), (10, 8, 26), (20, 8, 32), (30, 8, 61), (30, 10, 100)
)
EXPERIMENTS = {
    "kumar": Experiment("kumar", KUMAR, ["kumar-ga", "kumar-ts"], lambda size: 60, problems=5, seeds=10),
    "naderi": Experiment(
        "naderi", NADERI, ["naderi-ica", "naderi-ga", "naderi-sa"], lambda size: size["projects"] / 2, 10
    ),
    "martinez": Experiment(
        "martinez", MARTINEZ, ["auto", "exact:martinez", "martinez-nsga2", "lp", "lp:martinez"], lambda size: 600
    ),
    "shadrokh": Experiment(
        "shadrokh", SHADROKH, ["auto", "exact:shadrokh", "shadrokh-ga", "lp", "lp:shadrokh"], lambda size: 600
    ),
    "proofs-martinez": Experiment("martinez", MARTINEZ[:4], ["auto", "exact:martinez"], lambda size: 30, problems=2),
    "proofs-shadrokh": Experiment("shadrokh", SHADROKH[:2], ["auto", "exact:shadrokh"], lambda size: 30, problems=3),
}
for _family, _sizes in {
    "kumar": KUMAR,
    "naderi": NADERI[::3],
    "martinez": MARTINEZ[3::3],
    "shadrokh": SHADROKH[1::2],
}.items():
    EXPERIMENTS[f"search-{_family}"] = Experiment(
        _family, _sizes, ["search", *_NEVER_STOPPING[_family]], lambda size: 3
    )


def run(experiment: Experiment, arguments: argparse.Namespace) -> Bench:
    """A campaign has one time limit, so sizes with different limits go to folders of their own."""
    groups: dict[float, dict[str, Any]] = defaultdict(dict)
    for size in experiment.sizes:
        for seed in range(_FIRST_SEED, _FIRST_SEED + (arguments.problems or experiment.problems)):
            problem = ppssp.generate(experiment.family, seed=seed, **size)  # type: ignore[arg-type]
            groups[experiment.seconds(size) * arguments.time_scale][problem.name] = problem
    campaigns = [
        ppssp.bench(
            problems,
            experiment.methods,
            arguments.out / f"{seconds:g}s",
            seeds=arguments.seeds or experiment.seeds,
            time_limit=seconds,
            threads=arguments.threads,
            notify=lambda message: print(message, file=sys.stderr),
        )
        for seconds, problems in sorted(groups.items())
    ]
    return Bench(campaigns[-1].settings, [row for campaign in campaigns for row in campaign.rows])


def run_emami(arguments: argparse.Namespace) -> None:
    """The paper's eleven levels of Γ, on a problem of the size of its case."""
    problem = ppssp.generate("emami", seed=_FIRST_SEED, projects=20, horizon=15)
    gammas, seconds = [step / 10 for step in range(11)], 60 * arguments.time_scale
    sweep = ppssp.sweep(
        problem, gamma_duration=gammas, duration_model="shared", formulation="emami", time_limit=seconds
    )
    arguments.out.mkdir(parents=True, exist_ok=True)
    ppssp.write_report(problem, sweep, arguments.out / "report.html")
    Console().print(sweep_view(sweep, None))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=[*EXPERIMENTS, "emami"])
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--problems", type=int, help="of each size")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--time-scale", type=float, default=1.0, help="multiplies every time limit")
    arguments = parser.parse_args()
    if arguments.experiment == "emami":
        run_emami(arguments)
        return 0
    bench = run(EXPERIMENTS[arguments.experiment], arguments)
    save_reports(bench, arguments.out)
    Console().print(bench_view(bench, None))
    for each in bench.contradictions:
        print(f"CONTRADICTION: {each}", file=sys.stderr)
    return bool(bench.contradictions)


if __name__ == "__main__":
    sys.exit(main())
