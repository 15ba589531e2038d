"""`auto` and PyJobShop, one after the other on each file of some sets, as a Markdown table. Needs the extra `peer`.

python scripts/compare_makespans.py FOLDER… [--seconds 10] [--threads 2] [--alone]

Each folder holds the files and a `values.csv` with `file,best,bound`. Each file's figures go to standard error.
"""

import argparse
import csv
import math
import sys
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import ppssp

FORMATS = {".sm": "psplib", ".mm": "psplib", ".rcp": "patterson", ".rcmp": "mplib", ".sch": "rcpsp_max"}


class Answer(NamedTuple):
    makespan: float  # inf: no plan
    bound: float  # inf: proven infeasible


def ours(file: Path, seconds: float, threads: int) -> Answer:
    result = ppssp.solve(ppssp.read(file), time_limit=seconds, threads=threads)
    bound = math.inf if result.status == "infeasible" else -(result.bound or 0)
    return Answer(math.inf if result.objective is None else -result.objective, bound)


def peer(file: Path, seconds: float, threads: int) -> Answer:
    import pyjobshop

    try:
        data = pyjobshop.read(file, FORMATS[file.suffix.lower()])
    except ValueError:  # it refuses a task that needs more than the capacity
        return Answer(math.inf, 0)
    result = pyjobshop.solve(data, time_limit=seconds, num_workers=threads, display=False)
    return Answer(result.objective, math.inf if result.status.value.lower() == "infeasible" else result.lower_bound)


def summary(answers: list[Answer], known: list[Answer], compared: list[int]) -> str:
    above = mean(answers[k].makespan / known[k].makespan - 1 for k in compared)
    gap = mean(1 - answers[k].bound / answers[k].makespan for k in compared)
    plans, closed = (
        sum(each.makespan < math.inf for each in answers),
        sum(each.bound >= each.makespan for each in answers),
    )
    return f"{plans} | {mean(answers[k].makespan for k in compared):.2f} | {above:z.2%} | {gap:.1%} | {closed}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--alone", action="store_true", help="leave the peer out")
    arguments = parser.parse_args()
    solvers = {"auto": ours} if arguments.alone else {"auto": ours, "PyJobShop": peer}
    print("| Set | Solver | Plans | Mean makespan | Above the best known | Own gap | Closed |\n" + "|---" * 7 + "|")
    for folder in arguments.folders:
        known, answers = [], {name: list[Answer]() for name in solvers}
        for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
            infeasible = row["best"] == "infeasible"
            known.append(Answer(math.inf, math.inf) if infeasible else Answer(float(row["best"]), float(row["bound"])))
            for name, solve in solvers.items():
                answers[name].append(found := solve(folder / row["file"], arguments.seconds, arguments.threads))
                clash = found.bound > known[-1].makespan or found.makespan < known[-1].bound
                print(row["file"], name, *found, "known", *known[-1], "CONTRADICTION" * clash, file=sys.stderr)
        compared = [k for k in range(len(known)) if all(each[k].makespan < math.inf for each in answers.values())]
        for name, each in answers.items():
            print(f"| {folder.name} ({len(known)}) | {name} | {summary(each, known, compared)} |", flush=True)


if __name__ == "__main__":
    main()
