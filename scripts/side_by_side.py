"""Two variants of `ppssp solve`, in turn on each problem and seed, as Markdown tables.

python scripts/side_by_side.py checkouts OTHER FILE… [--seconds 30] [--seeds 3]
python scripts/side_by_side.py known OTHER VALUES.csv [--seconds 20]
python scripts/side_by_side.py ablation [WORKER…] [--shared ../shared] [--seeds 3]

`checkouts` sets this checkout against the one in the folder OTHER, and `known` sets both against published values.
`ablation` sets `auto` against `auto` without one worker, on a problem that the worker is meant for.
Each solve gets a new process, and its figures go to standard error.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from ppssp.report.wording import figure

ROOT = Path(__file__).resolve().parent.parent
# By worker: a file under the shared folder or the arguments of `ppssp generate`, the seconds, and who else is left out.
ABLATIONS = {
    "greedy": ("programmes/programme-50x100-T3650-s1.json", 3, ""),
    "aggregated": ("multitask --projects 10000 --tasks 4 --seed 5", 7, ""),
    "closure": ("public/minelib-zuck-small.json", 20, ""),
    "lagrangian": ("programmes/programme-25x40-T1825-s1.json", 5, ""),
    "core": ("discounted --projects 3000 --seed 5", 10, ""),
    "genetic": ("public/makespans/mplib/MPLIB1_Set3_1502.rcmp", 5, ""),
    "threshold": ("public/field/knapsack/RKP_05000_05000_3_01.json", 5, ""),
    "quadratic-knapsack": ("public/synergies/jeu_200_100_4.json", 5, ""),
    "rolling-horizon": ("programmes/programme-25x40-T1825-s1.json", 5, ""),
    "annealing": ("suite/interdependent-200x4-T60-s1.json", 5, ""),
    "scenario-bound": ("suite/interdependent-200x4-T60-s1.json", 10, ""),
    "scenario-annealing": ("suite/interdependent-200x4-T60-s1.json", 10, ""),
    "energetic": ("public/makespans/j120/j12046_1.sm", 5, ""),
    "a-star": ("suite/perishable-30x10-T100-s1.json", 5, ""),
    "precedence-tree": ("suite/uncertain-8x2-T24-s1.json", 8, ""),
    "clause-learning": ("public/makespans/ubo50-lags/psp10.sch", 5, ""),
    "lagrangian-branching": ("suite/interdependent-50x3-T30-s1.json", 10, ""),
    "benders": ("suite/multitask-10x2-T100-s1.json", 15, ""),
    "selection-search": ("suite/multitask-30x4-T150-s1.json", 15, ""),
    "milp": ("public/petersen-7.json", 5, ""),
    "lns": ("suite/interdependent-200x4-T60-s1.json", 10, "annealing,rolling-horizon"),
}
SAMPLED = ("--benefit-deviation", "20%", "--use-deviation", "20%", "--scenarios", "200", "--risk", "5%")
FLAGS = {"threshold": ("--gamma-use", "10"), "scenario-bound": SAMPLED, "scenario-annealing": SAMPLED}


class Answer(NamedTuple):
    value: float  # NaN without a plan
    gap: float
    proven: bool
    seconds: float
    first: float  # the seconds to its first plan that selects something
    bound: float


def command(checkout: Path, *arguments: object) -> bytes:
    words = [sys.executable, "-m", "ppssp", *map(str, arguments)]
    return subprocess.run(words, cwd=checkout, capture_output=True, check=False).stdout


def solve(checkout: Path, file: Path, seconds: float, seed: int, *flags: str) -> Answer:
    found = json.loads(command(checkout, "solve", file, "--time-limit", seconds, "--seed", seed, "--json", *flags))
    value, gap = (found.get(key) for key in ("objective", "gap"))
    proven = found["status"] in ("optimal", "infeasible")
    steps = (step for step in found["run"]["history"] if step["source"] != "nothing selected")
    first = next((step["seconds"] for step in steps if step.get("objective")), math.inf)
    bound = math.inf if found.get("bound") is None else found["bound"]
    answer = Answer(
        math.nan if value is None else value, 1.0 if gap is None else gap, proven, found["seconds"], first, bound
    )
    print(checkout.name, file.stem, seed, *flags, *answer, file=sys.stderr, flush=True)
    return answer


def cell(answers: list[Answer]) -> str:
    values = [each.value for each in answers]
    if any(map(math.isnan, values)):
        return f"no plan in {sum(map(math.isnan, values))} of {len(values)} runs"
    if all(each.proven for each in answers):
        return f"{figure(mean(values))}, proven in {mean(each.seconds for each in answers):.1f} s"
    return f"{figure(mean(values))} ({mean(each.gap for each in answers):.2%})"


def checkouts(other: Path, files: list[Path], seconds: float, seeds: int) -> None:
    sides = ROOT, other.resolve()
    for side in sides:
        command(side, "compile")
    ours, theirs = ({file: list[Answer]() for file in files} for _ in sides)
    for seed in range(seeds):
        for file in files:
            for side, answers in zip(sides, (ours, theirs), strict=True):
                answers[file].append(solve(side, file.resolve(), seconds, seed))
    print(f"| Problem | This checkout | {other.name} |\n|---|---|---|")
    for file in files:
        print(f"| {file.stem} | {cell(ours[file])} | {cell(theirs[file])} |")
    pairs = [pair for file in files for pair in zip(ours[file], theirs[file], strict=True)]
    print(f"\nPlans: {mean((a.value - b.value) / (abs(b.value) or 1) for a, b in pairs):+.3%} against the other's.")
    for name, runs in zip(("This checkout", other.name), zip(*pairs, strict=True), strict=True):
        proofs = sum(each.proven for each in runs) / seeds
        print(f"{name}: a mean gap of {mean(each.gap for each in runs):.2%}, and {proofs:.1f} proofs for each seed.")


def known(other: Path, values: Path, seconds: float) -> None:
    """The files that `values` lists, by folder. A run without a plan counts as 100% short."""
    sides = ROOT, other.resolve()
    for side in sides:
        command(side, "compile")
    sets: dict[str, list[tuple[float, list[Answer]]]] = defaultdict(list)
    behind = []
    for row in csv.DictReader(values.read_text().splitlines()):
        file, best = (values.parent / row["file"]).resolve(), float(row["best"])
        answers = [solve(side, file, seconds, 0, *row["flags"].split()) for side in sides]
        if answers[0].bound < best - 1e-9 * abs(best):
            sys.exit(f"{file}: the bound {answers[0].bound} contradicts the published plan")
        sets[file.parent.name].append((best, answers))
        if not answers[0].proven:
            exact = solve(ROOT, file, seconds, 0, *row["flags"].split(), "--method", "exact")
            behind += [f"{file.stem} ({answers[0].value:g} against {exact.value:g})"] * (exact.value > answers[0].value)
    print(f"| Set | Under the best known | Own gap | Proven | Slowest first plan | {other.name}: under | Its gap |")
    print("|---" * 7 + "|")
    means = []
    for name, rows in sets.items():
        short = [
            [(best - each.value) / abs(best) if math.isfinite(each.value) else 1 for each in own] for best, own in rows
        ]
        means.append([mean(side) for side in zip(*short, strict=True)])
        ours, theirs = zip(*(own for _, own in rows), strict=True)
        gaps = [mean(each.gap for each in side) for side in (ours, theirs)]
        own = f"{gaps[0]:.1%} | {sum(each.proven for each in ours)} | {max(each.first for each in ours):.1f} s"
        print(f"| {name} ({len(rows)}) | {means[-1][0]:.2%} | {own} | {means[-1][1]:.2%} | {gaps[1]:.1%} |")
    print("| Mean of the sets | {:.2%} | | | | {:.2%} | |".format(*map(mean, zip(*means, strict=True))))
    print(f"\n`auto` is behind `--method exact` on: {', '.join(behind) or 'no file'}.")


def ablation(workers: list[str], shared: Path, seeds: int) -> None:
    command(ROOT, "compile")
    print("| Worker | Problem | Limit | With it | Without it |\n|---|---|---|---|---|")
    for worker in workers or ABLATIONS:
        problem, seconds, absent = ABLATIONS[worker]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "generated.json" if " " in problem else shared.resolve() / problem
            if " " in problem:
                command(ROOT, "generate", *problem.split(), "--out", file)
            sides = [["--without", absent] * bool(absent), ["--without", f"{worker},{absent}".strip(",")]]
            runs = [
                [solve(ROOT, file, seconds, seed, *flags, *FLAGS.get(worker, ())) for flags in sides]
                for seed in range(seeds)
            ]
        name = f"`{problem}`" if " " in problem else file.stem
        name += f", without {' and '.join(f'`{each}`' for each in absent.split(','))}" * bool(absent)
        cells = " | ".join(cell(list(side)) for side in zip(*runs, strict=True))
        print(f"| `{worker}` | {name} | {seconds} s | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    kinds = parser.add_subparsers(dest="kind", required=True)
    against, leaving = kinds.add_parser("checkouts"), kinds.add_parser("ablation")
    against.add_argument("other", type=Path)
    against.add_argument("files", nargs="+", type=Path)
    against.add_argument("--seconds", type=float, default=30)
    published = kinds.add_parser("known")
    published.add_argument("other", type=Path)
    published.add_argument("values", type=Path)
    published.add_argument("--seconds", type=float, default=20)
    leaving.add_argument("workers", nargs="*")
    leaving.add_argument("--shared", type=Path, default=ROOT.parent / "shared")
    for each in (against, leaving):
        each.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    if given.kind == "checkouts":
        checkouts(given.other, given.files, given.seconds, given.seeds)
    elif given.kind == "known":
        known(given.other, given.values, given.seconds)
    else:
        ablation(given.workers, given.shared, given.seeds)


if __name__ == "__main__":
    main()
