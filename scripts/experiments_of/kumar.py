"""Five problems in each of three complexity classes, solved ten times by the GA and by tabu search."""

from collections import defaultdict

import numpy as np

import ppssp
from experiments_of.laboratory import UNHURRIED, Laboratory, Outcome, algorithm, sizes
from experiments_of.measures import best_value, by_group, deviations, duels
from ppssp.heuristics.published.selecting import decode_all
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network

SIZES = sizes("projects resources horizon", (20, 2, 20), (50, 3, 30), (200, 4, 60))  # the paper gives none
_METHODS = {"GA": algorithm("kumar-ga"), "TS": algorithm("kumar-ts"), "GA, no refill": algorithm("kumar-ga", refill=0)}
_SEARCH_SECONDS = 10


def run(lab: Laboratory) -> None:
    among, behind = defaultdict(list), defaultdict(list)
    for complexity, size in list(zip(("low", "medium", "high"), SIZES, strict=True))[: lab.largest]:
        for problem in lab.generated("kumar", size | {"complexity": complexity}, 5):
            runs = lab.compare(problem, _METHODS, UNHURRIED, seeds := lab.seeds or 10)
            best = best_value(each for each in runs if each.label in ("GA", "TS"))  # the paper's B in (8)
            runs += [_random_lists(problem, runs[0].evaluations, seed) for seed in range(seeds)]
            among[complexity].append(deviations(runs, best))
            runs += lab.compare(problem, {"search": {"method": "search"}}, _SEARCH_SECONDS * lab.time_scale)
            behind[complexity].append(deviations(runs))
    lab.report("RPD from the best run of GA and TS", by_group(among))
    lab.report("RPD from the best plan known", by_group(behind))
    for complexity, problems in {**among, "all": [each for group in among.values() for each in group]}.items():
        lab.report(f"Pairs, {complexity}", [each for each in duels(problems) if each["first"] == "GA"])


def _random_lists(problem: ppssp.Problem, count: int, seed: int) -> Outcome:
    """The best of this many first chromosomes: what the GA must beat for its operators to be of any use."""
    lists = np.random.default_rng(seed).permuted(np.tile(np.arange(len(problem.projects)), (count, 1)), axis=1)
    packed = PackedProblem(Network(problem))
    return Outcome(problem.name, "random lists", float(decode_all(packed.data, packed.new_state(), lists)[1].max()))
