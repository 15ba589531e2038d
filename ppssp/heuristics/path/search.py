"""Restarted simulated annealing on orders: rounds that grow longer, in turn from a hot start and from the best list."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from ppssp.heuristics.limits import SearchLimit
from ppssp.heuristics.path.annealing import anneal, drop_late
from ppssp.heuristics.path.packing import new_room, new_state, pack
from ppssp.heuristics.path.records import State
from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan
from ppssp.kernels.jit.decorators import HUGE
from ppssp.presolve.outline import Outline

_FIRST_MOVES, _MOST_MOVES = 40, 150  # in a round, for each task and for each pair of tasks
_MOST_TASKS_REHEATED = 150  # beyond that, a hot start has no time to cool
_COST_PER_TASK = 0.2  # of a move, in microseconds


class OrderAnnealing:
    def __init__(self, outline: Outline, seed: np.random.SeedSequence) -> None:
        self._outline, self._data, self._rng = outline, pack(outline), np.random.default_rng(seed)
        self._state, self._trial, self._best = (new_state(self._data) for _ in range(3))
        self._best.scores["value"] = -HUGE
        self._room = new_room(self._data, outline.levels)
        self._size, self._slope = _scales(outline)
        self._unit = self._size or self._slope or 1.0
        self._penalty = self._unit
        self._selecting = 0.25 * float(1 - self._data.projects["forced"].mean())

    @property
    def value(self) -> float:
        """Of the best list; -inf while none is feasible."""
        value = float(self._best.scores["value"][0])
        return value if value > -HUGE else -np.inf

    def best(self) -> Callable[[], Plan]:
        """Making a plan takes far longer than finding a better list, so it can be put off."""
        self._run(self._best, 0, 0.0)
        score = self._best.scores[0]
        ways, pairs = self._best.way[self._best.order[: score["count"]]], self._room.pairs[: score["pairs"]]
        return partial(self._plan, ways.tolist(), pairs.tolist())

    def _plan(self, ways: list[int], pairs: list[list[int]]) -> Plan:
        jobs, every = self._outline.jobs, self._outline.network.possible_ways
        return self._outline.plan((every[k] for k in ways), ((jobs[a], jobs[b]) for a, b in pairs if a < len(jobs)))

    def adopt(self, plan: Plan) -> None:
        """Go on from an order or a timetable, as nearly as a list can state it, less the projects that end late."""
        network, state = self._outline.network, self._state
        order, starts = TaskOrder(network.problem, plan), network.starts(plan)
        times = order.ready.sum(axis=1).tolist() if plan.robust.by_path else [each.start for each in order.placed]
        position = {network.key(job): k for k, job in enumerate(self._outline.jobs)}
        listed = [position[order.keys[k]] for k in sorted(order.sorted, key=times.__getitem__)]
        state.order[: len(listed)], state.scores["count"] = listed, len(listed)
        state.selected[:] = [each.project.name in plan.projects for each in network.possible]
        for task in listed:
            job = self._outline.jobs[task]
            state.way[task] = self._data.tasks["way_from"][task] + job.ways.index(network.way_of(job, starts))
        drop_late(self._data, state, self._room)
        self._run(state, 0, 0.0)

    def descend(self) -> None:
        """A first plan: enough moves that lose nothing to have tried each project a few times."""
        self._run(self._state, min(100 + 12 * len(self._data.projects), 2_000_000 // len(self._data.tasks)), 0.0)

    def batches(self, limit: SearchLimit) -> Iterator[None]:
        tasks = len(self._data.tasks)
        cost, moves = _COST_PER_TASK * (tasks + 5), float(_FIRST_MOVES * tasks)
        for round_ in count():
            if limit.spent:
                return
            cold = min(0.15 * self._slope or HUGE, min(0.01, 1 / tasks) * self._size or HUGE, self._unit)
            hot = max(1.2 * self._slope, 0.2 * self._size * self._rng.random(), 2 * cold)
            if (round_ % 2 or tasks > _MOST_TASKS_REHEATED) and self.value > -np.inf:
                for source, target in zip(self._best, self._state, strict=True):
                    target[:] = source
                hot = cold * (hot / cold) ** self._rng.uniform(0.1, 0.8)
            for batch, progress in limit.portion(moves * cost, 0.6, cost):
                self._run(self._state, batch, hot * (cold / hot) ** progress)
                factor = 1.3 if self._state.scores["faults"][0] else 0.9
                self._penalty = min(max(self._penalty * factor, 0.01 * self._unit), 1e3 * self._unit)
                yield
            moves = min(2 * moves, _MOST_MOVES * (tasks + 3) ** 2)

    def _run(self, state: State, moves: int, temperature: float) -> None:
        # Where the value cannot tell two lists apart, the one whose tasks end sooner leaves more room.
        pull = (0.3 * self._slope or 0.1 * self._unit / self._outline.network.horizon) / len(self._data.tasks)
        states = state, self._trial, self._best
        anneal(self._data, *states, self._room, self._rng, moves, temperature, self._penalty, pull, self._selecting)


def _scales(outline: Outline) -> tuple[float, float]:
    """What a typical choice of a project or a mode is worth, and what a typical project loses in a period."""
    network, sizes, slopes = outline.network, [], []
    for each in network.possible:
        least, most = network.value_range(each)
        sizes += [] if each.forced else [max(abs(least), abs(most))]
        sizes += [float(np.ptp([way.task.benefit for way in job.modes])) for job in each.jobs if job.modes]
        slopes.append((most - least) / max(len(each.end_window) - 1, 1))
    size, slope = (float(np.mean([each for each in found if each] or [0.0])) for found in (sizes, slopes))
    return size, slope
