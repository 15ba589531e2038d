"""Lays a problem out for the rolling horizon. Budgets count only at their ends, and a use by period at its peak."""

from collections import defaultdict
from typing import Any

import numpy as np

from ppssp.heuristics.lanes import pack_lanes
from ppssp.heuristics.parameters import ROLLING
from ppssp.heuristics.rolling.records import ITEM, LAG, LANE, LEFT_OUT, TERM, WAY, Layout
from ppssp.instances.parts import Project, Task
from ppssp.instances.series import Floats, end_values, entries
from ppssp.kernels.arrays import Array, spread
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.jobs import Candidate, Job

_UNOCCUPIED = "duration", "use_from", "use_to", "spend_from", "spend_to", "demand_from", "demand_to"


class Shop:
    """Read-only once built. Its first items are the network's jobs."""

    def __init__(self, packed: PackedProblem) -> None:
        self.packed, self.network = packed, (network := packed.network)
        self.horizon, self._ends = network.horizon, np.arange(network.horizon + 1)
        self._tables = [network.discounts]
        self._ways: list[Job | None] = []  # None for an added milestone
        self._valued: list[tuple[float, int]] = []
        self._items: list[tuple[int, int, int]] = []
        self._plain: dict[int, list[int]] = {}
        self._add_items()
        self.numbers = np.array([way.index if way else -1 for way in self._ways])  # as in a schedule's starts
        data = packed.data
        sources = np.concatenate([data.jobs, data.modes])[self.numbers]
        for name in _UNOCCUPIED:
            sources[name][self.numbers < 0] = 0
        ways = self._way_table(sources)
        longest = int(ways["duration"].max())
        periods = 2 * self.horizon + 2 * longest + 2
        lanes = self._lanes(ways, periods)
        terms = self._terms(ways, sources)
        items, neighbours, lags = self._item_table()
        parts = items, ways, neighbours, lags, lanes, terms, data.demands, data.tariffs, data.lives
        reach = int(ROLLING.reach * longest)
        self.layout = Layout(*parts, np.concatenate(self._tables), self.horizon, periods, reach)
        self.projects = items["project"]
        self.owners = spread(items, "way")[0]  # by way, its item
        work = ways["duration"] @ self.shares
        self._scarcity = (work / (work.max(initial=0.0) or 1.0)) ** 3
        holders, indices = spread(ways, "demand")
        tariffs = data.tariffs[data.demands["material"][indices], 0]
        costs = tariffs["fixed"] / 2 + data.demands["amount"][indices] * tariffs["price"]
        self.purchases = np.bincount(holders, costs, len(ways))  # by way, if it shares every second order
        # Leaders come first in this order.
        earliest = np.minimum.reduceat(ways["earliest"], items["way_from"])
        self.ranks = np.argsort(np.argsort(earliest, kind="stable")).astype(np.int32)

    def _add_items(self) -> None:
        network = self.network
        for each in network.candidates:
            lasts, firsts = each.lasts, each.firsts
            for job in each.jobs:
                self._plain[job.index] = list(network.leaders(job)) if each.possible else []
                self._items.append((each.index, len(self._ways), len(self._ways) + max(len(job.ways), 1)))
                for way in job.ways:
                    self._add_way(way, each, [job] == firsts, [job] == lasts)
        for each in network.possible:
            if len(lasts := each.lasts) > 1:
                self._plain[len(self._items)] = [job.index for job in lasts]
                self._items.append((each.index, len(self._ways), len(self._ways) + 1))
                self._add_way(None, each, first=False, last=True)

    def _add_way(self, way: Job | None, each: Candidate, first: bool, last: bool) -> None:
        """The only first task earns its project's value by start, and the only last one that by end."""
        project = each.project
        earners: list[Project | Task] = [*[project] * last, *([way.task] if way else [])]
        series = [end_values(earner, self._ends) for earner in earners if earner.has_end_values]
        if way and first and project.benefit_by_start:
            series.append(entries(project.benefit_by_start, self._ends - way.duration))
        offset = -1
        if series and each.possible:
            offset = len(self._tables) * (self.horizon + 1)
            self._tables.append(np.sum(series, axis=0))
        self._ways.append(way)
        self._valued.append((project.benefit * last + (way.task.benefit if way else 0.0), offset))

    def _way_table(self, sources: Array) -> Array:
        ways = np.zeros(len(sources), WAY)
        ways["benefit"], ways["table"] = np.array(self._valued).T
        ways["demand_from"], ways["demand_to"] = sources["demand_from"], sources["demand_to"]
        for name in ("duration", "earliest", "latest"):
            ways[name] = sources[name].clip(0, self.horizon)  # which changes only those of impossible projects
        for project, way, _ in self._items[len(self.network.jobs) :]:
            ways["earliest"][way] = self.network.candidates[project].end_window.start
            ways["latest"][way] = self.horizon
        return ways

    def _lanes(self, ways: Array, periods: int) -> Array:
        resources, times = self.network.problem.resources, np.arange(self.horizon)
        number = {each.name: index for index, each in enumerate(resources)}
        uses = np.zeros((len(resources), len(ways)))
        for index, way in enumerate(self._ways):
            for name, amount in way.task.uses.items() if way and way.duration else ():
                if name in number:
                    uses[number[name], index] = max(amount) if isinstance(amount, tuple) else amount
        capacities = np.array([entries(each.capacity, times) for each in resources]).reshape(-1, self.horizon)
        most = np.maximum(capacities.max(axis=1, keepdims=True), 1e-300)
        capacities = np.hstack([capacities, most.repeat(periods - self.horizon, axis=1)])
        self.shares: Floats = np.minimum(uses / most, 1.0).T.copy()  # by way and resource, of its highest capacity
        self.room: Floats = np.cumsum(np.hstack([0 * most, capacities / most]), axis=1)  # by resource, up to each time
        packed = pack_lanes(uses, capacities)
        self.capacities = packed.capacities.ravel()
        owners, words = np.nonzero(packed.uses.T)
        ways["lane_from"], ways["lane_to"] = _ranges(np.bincount(owners, minlength=len(ways)))
        lanes = np.zeros(len(words), LANE)
        lanes["offset"], lanes["use"], lanes["guard"] = (
            words * periods,
            packed.uses[words, owners],
            packed.guards[words],
        )
        return lanes

    def _terms(self, ways: Array, sources: Array) -> Array:
        data, counts = self.packed.data, sources["spend_to"] - sources["spend_from"]
        ways["term_from"], ways["term_to"] = _ranges(counts)
        spends = data.spends[spread(sources, "spend")[1]]
        amounts = data.numbers[spends["amounts"] + spends["length"] - 1]
        cells, rows = np.unique(spends["cell_to"] - 1, return_inverse=True)
        typical = np.bincount(rows, np.abs(amounts), len(cells)) / np.maximum(
            np.bincount(rows, minlength=len(cells)), 1
        )
        units = np.ldexp(1.0, np.frexp(typical)[1])  # powers of two keep the sums exact
        terms = np.zeros(len(spends), TERM)
        terms["amount"], terms["row"], self.limits = amounts / units[rows], rows, data.cells["capacity"][cells] / units
        return terms

    def _item_table(self) -> tuple[Array, Array, Array]:
        jobs = self.network.jobs
        lagged: dict[int, list[int]] = defaultdict(list)
        lags: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for before, after, lag, from_end, to_end, _ in self.network.arcs:
            forwards = (jobs[before].earliest, before) < (jobs[after].earliest, after) and lag >= 0 and not to_end
            if forwards and from_end and not lag:
                self._plain[after] += [before] * (before not in self._plain[after])
                continue
            lagged[after] += [before] * forwards
            lags[after].append((before, lag, to_end, from_end, True))
            lags[before].append((after, lag, from_end, to_end, False))
        followers = defaultdict(list)
        for item, plain in self._plain.items():
            for leader in (*plain, *lagged[item]):
                followers[leader].append(item)
        rows: list[tuple[int, ...]] = []
        neighbours: list[int] = []
        listed: list[Any] = []
        for item, own in enumerate(self._items):
            ends = [len(neighbours)]
            for group in (self._plain[item], lagged[item], followers[item]):
                neighbours += group
                ends.append(len(neighbours))
            rows.append((*own, *ends, len(listed), len(listed) + len(lags[item])))
            listed += lags[item]
        return np.array(rows, ITEM), np.array(neighbours, np.int32), np.array(listed, LAG)

    def loads(self, chosen: Array) -> Floats:
        """By way, its use of the resources, weighted by how scarce the chosen ways make them.

        The weights are such that the work of the chosen ways adds up to that on the busiest resource.
        """
        work = self.layout.ways["duration"][chosen] @ self.shares[chosen]
        weights = (work / work.max()) ** ROLLING.scarcity if work.any() else work
        return np.asarray(self.shares @ weights * (work.max(initial=0.0) / (weights @ work or 1.0)))

    def crowded(self, work: Floats) -> Floats:
        """Work takes longer on a scarce resource if the other scarce ones are busy too. Resources are the last axis."""
        mean = work @ self._scarcity / (self._scarcity.sum() or 1.0)
        return np.asarray((work + self._scarcity * mean[..., None] * (work > 0)) / (1 + self._scarcity))

    def slopes(self, chosen: Array, starts: Floats) -> Floats:
        """What each of these ways loses by a period's delay, on average around its start."""
        ways, tables = self.layout.ways[chosen], self.layout.tables
        blur = max(int(ways["duration"].sum() / max(len(ways), 1) / 2), 1)
        sooner = (starts + ways["duration"] - blur).clip(0, max(self.horizon - 2 * blur, 0)).astype(np.int64)
        later = np.minimum(sooner + 2 * blur, self.horizon)
        loss = ways["benefit"] * (tables[sooner] - tables[later])
        loss += (ways["table"] >= 0) * (tables[ways["table"] + sooner] - tables[ways["table"] + later])
        return np.asarray(loss.clip(0) / (later - sooner))

    def items_of(self, starts: Array) -> tuple[Array, Array]:
        """The items' ends and ways in this schedule by job and mode."""
        items, ways, jobs = self.layout.items, self.layout.ways, len(self.network.jobs)
        running = np.flatnonzero((self.numbers >= 0) & (starts[self.numbers] >= 0))
        ends, chosen = np.full(len(items), LEFT_OUT, np.int32), items["way_from"].copy()
        ends[self.owners[running]] = starts[self.numbers[running]] + ways["duration"][running]
        chosen[self.owners[running]] = running
        last = np.full(len(self.network.candidates), LEFT_OUT)
        np.maximum.at(last, self.projects, ends)
        ends[jobs:] = last[self.projects[jobs:]]
        return ends, chosen

    def starts(self, ends: Array, chosen: Array) -> Array:
        """The schedule by job and mode, from the items' ends and ways."""
        starts = np.full(len(self.network.jobs) + len(self.network.modes), -1, np.int64)
        jobs = np.flatnonzero(ends[: len(self.network.jobs)] >= 0)
        starts[jobs] = starts[self.numbers[chosen[jobs]]] = ends[jobs] - self.layout.ways["duration"][chosen[jobs]]
        return starts


def _ranges(counts: Array) -> tuple[Array, Array]:
    return np.cumsum(counts) - counts, np.cumsum(counts)
