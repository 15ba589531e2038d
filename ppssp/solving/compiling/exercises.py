"""The groups of compiled code. Calling a group's exercise loads its kernels, or compiles them."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ppssp.instances.network import Network
from ppssp.instances.parts import Material, Project, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.resolution import resolution_of
from ppssp.instances.sequencing.outline import Outline
from ppssp.kernels.landscape import Landscape
from ppssp.solving.options import ALGORITHMS


@cache
def _landscape() -> Landscape:
    project = Project(name="p", tasks=(Task(name="t", duration=1),))
    return Landscape(Network(Problem(horizon=1, projects=(project,), materials=(Material(name="m"),))))


def _required_task() -> Network:
    problem = _landscape().network.problem
    return Network(
        problem.model_copy(update={"projects": (problem.projects[0].model_copy(update={"required": True}),)})
    )


def _first_plan() -> None:
    from ppssp.kernels.decoding import construct
    from ppssp.kernels.schedule import starts_of

    landscape, none = _landscape(), np.zeros(0, np.int64)
    construct(landscape.data, state := landscape.new_state(), none, none)
    starts_of(state)
    landscape.plan(np.zeros(1, np.int64))


def _prices() -> None:
    from ppssp.bounds.pricing import Pricing

    Pricing(_landscape()).guess(1)


def _smooth_prices() -> None:
    from ppssp.bounds.smooth.prices import SmoothPrices

    SmoothPrices(_landscape()).lower(lambda: True)


def _search() -> None:
    from ppssp.heuristics.annealers import ListAnnealer, Ramp, TimeAnnealer
    from ppssp.heuristics.placing import add_at

    landscape, rng = _landscape(), np.random.default_rng(0)
    state, starts, cooling = landscape.new_state(), np.zeros(1, np.int64), Ramp(1, 1)
    TimeAnnealer(landscape, state, rng, starts, cooling, landscape.prices).run(1, 0)
    ListAnnealer(landscape, state, rng, starts, cooling, blocks=True).run(1, 0)
    add_at(landscape.data, state, starts[:0], starts)


def _tree() -> None:
    from ppssp.bounds.tree.prover import Prover

    prover = Prover(_landscape(), lambda starts, value: None)
    while not prover.finished:
        prover.advance(-math.inf)


def _learning() -> None:
    from ppssp.bounds.learning.learner import Learner

    network = Network(_landscape().network.problem.model_copy(update={"materials": ()}))
    Learner(network, resolution_of(network), lambda starts, value: None, -math.inf, 0).advance(-math.inf, None)


def _splitting() -> None:
    from ppssp.bounds.pricing import Pricing
    from ppssp.bounds.splitting.relaxation import THOROUGH, Relaxation, whole

    list(Relaxation(Pricing(_landscape()), by_period=False).lower(whole(_landscape().data), -math.inf, 0, THOROUGH))


def _moments() -> None:
    from ppssp.bounds.lots.search import OrderSearch

    OrderSearch(_required_task()).advance(1.0)


def _breeding() -> None:
    from ppssp.heuristics.makespan.evolution import Evolution

    list(Evolution(_required_task(), np.random.SeedSequence(0), lambda: None).run(0.0, lambda: 0.0))


def _energy() -> None:
    from ppssp.bounds.energy.deadlines import Deadlines

    list(Deadlines(_required_task()).steps())


def _closure() -> None:
    from ppssp.bounds.closure.partitions import Partitions
    from ppssp.heuristics.rounding import rounded

    Partitions(_landscape().network).improve()
    rounded(_landscape(), np.ones(1), np.zeros(1))


def _path_search() -> None:
    from ppssp.heuristics.path.search import OrderSearch

    OrderSearch(Outline(_landscape().network), np.random.SeedSequence(0)).adopt(Plan())


def _stress() -> None:
    from ppssp.robust.stress import stress

    stress(_landscape().network.problem, Plan(projects={"p": {"t": 0}}), scenarios=2)


def _published(name: str) -> None:
    from ppssp.heuristics.published import exercise

    exercise(name)


# In the order in which they are compiled: what matters most comes first.
EXERCISES: dict[str, Callable[[], None]] = {
    "path search": _path_search,  # wanted under that model only, and then before the rest
    "first plan": _first_plan,
    "smooth prices": _smooth_prices,
    "prices": _prices,
    "breeding": _breeding,
    "moments": _moments,
    "search": _search,
    "energy": _energy,
    "tree": _tree,
    "learning": _learning,
    "splitting": _splitting,
    "closure": _closure,
    "stress": _stress,
    **{name: partial(_published, name) for name in ALGORITHMS},
}
