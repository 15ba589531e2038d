"""The groups of compiled code. Calling a group's exercise loads its kernels, or compiles them."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ppssp.instances.parts import Material, Project, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline
from ppssp.solving.options import ALGORITHMS


@cache
def _packed() -> PackedProblem:
    project = Project(name="p", tasks=(Task(name="t", duration=1),))
    return PackedProblem(Network(Problem(horizon=1, projects=(project,), materials=(Material(name="m"),))))


def _required_task() -> Network:
    problem = _packed().network.problem
    return Network(
        problem.model_copy(update={"projects": (problem.projects[0].model_copy(update={"required": True}),)})
    )


def _decoder() -> None:
    from ppssp.heuristics.unscheduling import longest_paths, schedule
    from ppssp.kernels.decoding import construct
    from ppssp.kernels.schedule import starts_of

    packed, none = _packed(), np.zeros(0, np.int64)
    construct(packed.data, state := packed.new_state(), none, none)
    starts_of(state)
    schedule(packed.data, state, none, longest_paths(packed.data, state, none), np.random.default_rng(0), 0.0, 0)
    packed.plan(np.zeros(1, np.int64))


def _lagrangian() -> None:
    from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation

    LagrangianRelaxation(_packed()).improve(0.0, 1)


def _aggregated() -> None:
    from ppssp.bounds.lagrangian.aggregated.relaxation import AggregatedRelaxation

    AggregatedRelaxation(_packed()).lower(lambda: True)


def _annealing() -> None:
    from ppssp.heuristics.annealing.annealers import ListAnnealer, Ramp, TimeAnnealer
    from ppssp.heuristics.annealing.placing import add_at

    packed, rng = _packed(), np.random.default_rng(0)
    state, starts, cooling = packed.new_state(), np.zeros(1, np.int64), Ramp(1, 1)
    TimeAnnealer(packed, state, rng, starts, cooling, packed.prices).run(1, 0)
    ListAnnealer(packed, state, rng, starts, cooling, blocks=True).run(1, 0)
    add_at(packed.data, state, starts[:0], starts)


def _precedence_tree() -> None:
    from ppssp.exact.branch_and_bound.precedence_tree import PrecedenceTree

    tree = PrecedenceTree(_packed(), lambda starts, value: None)
    while not tree.finished:
        tree.advance(-math.inf)


def _clause_learning() -> None:
    from ppssp.exact.clause_learning.learner import ClauseLearner
    from ppssp.exact.clause_learning.schedule_model import ScheduleModel

    network = Network(_packed().network.problem.model_copy(update={"materials": ()}))
    ClauseLearner(ScheduleModel(network, -math.inf), 0).advance(-math.inf, None)


def _decomposition() -> None:
    from ppssp.bounds.lagrangian.decomposition.relaxation import LagrangianDecomposition, whole
    from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation

    lagrangian = LagrangianRelaxation(_packed())
    LagrangianDecomposition(lagrangian, by_period=False).linear_bound(whole(lagrangian))


def _a_star() -> None:
    from ppssp.exact.a_star.search import AStar

    AStar(_required_task()).advance(1.0)


def _genetic() -> None:
    from ppssp.heuristics.genetic.algorithm import GeneticAlgorithm

    list(GeneticAlgorithm(_required_task(), np.random.SeedSequence(0), lambda: None).run(0.0, lambda: 0.0))


def _rolling() -> None:
    from ppssp.heuristics.rolling.search import exercise

    exercise(PackedProblem(_required_task()))


def _scenarios() -> None:
    from ppssp.heuristics.scenarios.search import exercise

    exercise(_packed())


def _threshold() -> None:
    from ppssp.bounds.threshold.knapsack import best_packing

    best_packing(np.zeros(0), np.zeros(0, np.int64), 0, np.zeros(0, np.bool_))


def _quadratic() -> None:
    from ppssp.bounds.quadratic.search import QuadraticSearch
    from ppssp.heuristics.oscillation import oscillate
    from ppssp.kernels.quadratic_knapsack import relaxed

    knapsack, none = relaxed(_packed().network).knapsack, np.zeros(1, np.bool_)
    oscillate(knapsack, none, none.copy(), 0.0, np.random.default_rng(0), 1)
    QuadraticSearch(knapsack, 0.0).advance(0.0)


def _energetic() -> None:
    from ppssp.bounds.makespan.destructive import DestructiveBound

    list(DestructiveBound(_required_task()).steps())


def _closure() -> None:
    from ppssp.bounds.closure.bienstock_zuckerberg import BienstockZuckerberg
    from ppssp.heuristics.rounding import rounded

    BienstockZuckerberg(_packed().network).improve()
    rounded(_packed(), np.ones(1), np.zeros(1))


def _path_annealing() -> None:
    from ppssp.heuristics.path.search import OrderAnnealing

    OrderAnnealing(Outline(_packed().network), np.random.SeedSequence(0)).adopt(Plan())


def _stress() -> None:
    from ppssp.robust.stress import stress

    stress(_packed().network.problem, Plan(projects={"p": {"t": 0}}), scenarios=2)


def _published(name: str) -> None:
    from ppssp.heuristics.published import exercise

    exercise(name)


# In the order in which they are compiled: what matters most comes first.
EXERCISES: dict[str, Callable[[], None]] = {
    "path annealing": _path_annealing,  # wanted under that model only, and then before the rest
    "decoder": _decoder,
    "rolling": _rolling,
    "aggregated": _aggregated,
    "lagrangian": _lagrangian,
    "genetic": _genetic,
    "a-star": _a_star,
    "annealing": _annealing,
    "energetic": _energetic,
    "precedence-tree": _precedence_tree,
    "clause-learning": _clause_learning,
    "decomposition": _decomposition,
    "closure": _closure,
    "threshold": _threshold,
    "quadratic": _quadratic,
    "scenarios": _scenarios,
    "stress": _stress,
    **{name: partial(_published, name) for name in ALGORITHMS},
}
