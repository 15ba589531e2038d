"""The papers' own algorithms, kept as published so that they can serve as baselines."""

from functools import cache

import numpy as np

from ppssp.heuristics.published.algorithm import Algorithm
from ppssp.heuristics.published.kumar import KumarGenetic, KumarTabu
from ppssp.heuristics.published.martinez import MartinezNsga2
from ppssp.heuristics.published.naderi import NaderiAnnealing, NaderiGenetic, NaderiImperialist
from ppssp.heuristics.published.shadrokh import ShadrokhGenetic
from ppssp.instances.parts import Project, Task
from ppssp.instances.problem import Problem
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network

__all__ = ["ALGORITHMS", "Algorithm", "MartinezNsga2", "exercise"]

ALGORITHMS: dict[str, type[Algorithm]] = {
    "kumar-ga": KumarGenetic,
    "kumar-ts": KumarTabu,
    "naderi-ica": NaderiImperialist,
    "naderi-sa": NaderiAnnealing,
    "naderi-ga": NaderiGenetic,
    "shadrokh-ga": ShadrokhGenetic,
    "martinez-nsga2": MartinezNsga2,
}


@cache
def exercise(name: str) -> None:
    """Run the algorithm on a tiny problem, so that its kernels are compiled or loaded."""
    tasks, required = (Task(name="t", duration=1),), ALGORITHMS[name] is ShadrokhGenetic
    projects = tuple(Project(name=each, tasks=tasks, required=required) for each in "ab")
    packed = PackedProblem(Network(Problem(horizon=2, projects=projects)))
    parameters = {"quantities": "derived"} if required else {}  # this reading calls every kernel that the other does
    algorithm = ALGORITHMS[name](packed, np.random.default_rng(0), parameters)
    algorithm.step()
    algorithm.best_plan()
