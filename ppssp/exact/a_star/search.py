"""Iterative-deepening A*: the limit on the cost rises until a plan is found or the incumbent is proven optimal."""

import math

import networkx as nx
import numpy as np

from ppssp.bounds.lot_sizing.paths import path_costs, required_jobs
from ppssp.exact.a_star.states import CONTROL, STARTED, STATE, Layout, Store, explore
from ppssp.instances.tolerance import allowed
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.presolve.jobs import least_use
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs

_MOST_BYTES, _SLOTS = 400_000_000, 1 << 22  # touched only as they are used
_BATCH = 200
_FIRST_MARGIN, _GROWTH = 0.01, 1.3  # of the limit above the bound; a low limit keeps most states from being stored


class AStar:
    """It minimises what the orders cost beyond the least unit costs."""

    def __init__(self, network: Network, with_resources: bool = False, least: float = 0.0) -> None:
        """A resource counts at its highest capacity, and a use at its lowest. `least` is a known bound."""
        self._jobs, followers = required_jobs(network)
        resources = network.problem.resources if with_resources else ()
        costs = [path_costs(self._jobs, followers, tariff) for tariff in tariffs(network)]
        ages, amounts = max(len(each.waiting) for each in costs), np.array([each.amounts for each in costs]).T.copy()
        needs = (amounts > 0) @ (1 << np.arange(len(costs)))
        for position, job in enumerate(self._jobs):
            if not job.duration:  # what follows a milestone is free to start only if the milestone is
                needs[followers[position]] |= needs[position]
        self._size = len(network.jobs)
        self._layout = Layout(
            durations=np.array([job.duration for job in self._jobs]),
            latest=np.array([job.latest for job in self._jobs]),
            follower_from=np.cumsum([0, *map(len, followers)]),
            followers=np.array([other for others in followers for other in others], np.int64),
            amounts=amounts,
            needs=needs,
            fixed=np.array([each.fixed for each in costs]),
            spoilt=np.array([len(each.waiting) - 1 for each in costs]),
            waiting=np.array([np.resize(each.waiting, ages).clip(None, HUGE / 1e100) for each in costs]),
            ahead=np.stack([np.pad(each.ahead, ((0, 0), (0, ages - len(each.waiting)))) for each in costs], axis=1),
            uses=np.array([[least_use(job, each.name) for each in resources] for job in self._jobs], np.float64),
            capacities=np.array([allowed(np.max(each.capacity)) for each in resources], np.float64),
            chains=_chains(followers),
        )
        self.least = max(math.fsum(each.afresh.max(initial=0.0) for each in costs), least)  # that any plan costs
        self.starts: Array | None = None  # of a plan that costs no more
        self.finished = False
        self._margin = _FIRST_MARGIN * (self.least or max(each.fixed for each in costs) or 1.0)
        self._store: Store | None = None

    def advance(self, most: float) -> None:
        """Work for a few milliseconds. Only plans that cost less than `most` are of interest."""
        store = self._store = self._store or self._new_store()
        control = store.controls[0]
        control["most"] = min(control["most"], most)
        going = explore(self._layout, store, np.zeros(len(self._jobs) + 2, np.int64), _BATCH)
        top = float(store.states[store.states[0]["heap"]]["least"]) if control["heaped"] else math.inf
        self.least = max(self.least, min(top, float(control["most"])))
        if control["goal"]:
            self.starts = self._starts_to(store, int(control["goal"]))
        if not going:
            self.finished = bool(top < control["most"] or control["most"] >= most)
            self._store, self._margin = None, self._margin * _GROWTH

    def _new_store(self) -> Store:
        jobs, materials = self._layout.amounts.shape
        resources = len(self._layout.capacities)
        width = jobs + materials + jobs * bool(resources)
        room = _MOST_BYTES // (width + STATE.itemsize)
        store = Store(
            states=np.zeros(room, STATE),
            keys=np.zeros((room, width), np.uint8),
            slots=np.zeros(_SLOTS, np.int32),
            controls=np.array([(self.least + self._margin, 2, 1, 0)], CONTROL),
            waits=np.zeros((jobs + 2, jobs), np.int64),
            costs=np.zeros((jobs + 2, materials, 3)),
            floors=np.zeros(materials),
            loads=np.zeros((jobs + 2, resources)),
            needs=np.zeros(jobs, np.int64),
            peaks=np.zeros(self._layout.chains.max() + 1),
        )
        store.keys[1, : jobs + materials] = [*(job.earliest for job in self._jobs), *self._layout.spoilt]
        store.states["heap"][0] = 1
        return store

    def _starts_to(self, store: Store, state: int) -> Array:
        starts, numbers = np.full(self._size, -1, np.int64), np.array([job.index for job in self._jobs])
        while parent := int(store.states[state]["parent"]):
            starts[numbers[store.keys[state, : len(numbers)] == STARTED]] = store.states[parent]["now"]
            state = parent
        return starts


def _chains(followers: list[list[int]]) -> Array:
    """The fewest chains that cover the jobs, by a matching (Dilworth 1950). Each job comes before its followers."""
    count = len(followers)
    order = nx.DiGraph([(job, other) for job, others in enumerate(followers) for other in others])
    pairs = nx.Graph([(job, count + other) for job in order for other in nx.descendants(order, job)])
    matched, chains = nx.bipartite.maximum_matching(pairs, [job for job in pairs if job < count]), np.arange(count)
    for job in (job for job in range(count) if job in matched):
        chains[matched[job] - count] = chains[job]
    return np.unique(chains, return_inverse=True)[1]
