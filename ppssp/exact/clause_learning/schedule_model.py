"""The constraint model of a timetable: a multi-mode RCPSP with time lags, optional projects and budgets."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ppssp.exact.clause_learning.builder import Model, Table, Time
from ppssp.exact.clause_learning.search import TASK
from ppssp.instances.fields import at
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import NOISE, allowed
from ppssp.instances.usage import total_use
from ppssp.kernels.arrays import Array
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import resolution_of
from ppssp.presolve.structure import closing_project

_MOST_ORDERED_PAIRS = 3_000


class ScheduleModel(Model[Array]):
    """A solution is the starts by job. Plans worth less than `incumbent` may be left out."""

    def __init__(self, network: Network, incumbent: float) -> None:
        end = _last_end(network, incumbent)
        # A running cost goes on after the last end, and money can still be spent at that end.
        lasting = any(each.name in network.given_back for each in network.problem.resources)
        super().__init__((network.horizon if lasting else max(end, 1)) + bool(network.given_back))
        self.network, self.step, self.jobs = network, resolution_of(network).step or 1.0, network.possible_jobs
        self._readers: dict[int, Callable[[Array], int]] = {}  # a variable's value in a schedule
        self.selected = {each.index: self.variable(int(each.forced), 1) for each in network.possible}
        self.starts: dict[int, Time] = {}
        self.ends: dict[int, Time] = {}
        self.chosen: dict[Job, int] = {}  # by way
        for each in network.possible:
            self._readers[self.selected[each.index]] = self._runs(each.jobs[0])
            for other in each.needs:
                self.any_of(self._on(each.index) ^ 1, self._on(other))
        for group in network.exclusive:
            self.add_sum(
                (
                    Table(self.selected[index], (0, 1))
                    for index in group
                    if index in self.selected and not network.candidates[index].forced
                ),
                1 - sum(network.candidates[index].forced for index in group),
            )
        for job in self.jobs:
            self._add_job(job, end)
        self._add_precedences()
        self._project_ends: dict[int, int] = {}
        self.score = self._add_objective(end)
        self._add_budgets()
        self._add_resources()

    def tasks(self) -> Array:
        modes = [[self.chosen[way] for way in job.modes] or [2] for job in self.jobs]
        rows = [
            (self.selected[job.project], self.starts[job.index].variable, min(own), min(own) + 2 * len(job.modes))
            for job, own in zip(self.jobs, modes, strict=True)
        ]
        return np.array(rows, TASK)

    def solution(self, values: Array) -> Array:
        starts = np.full(len(self.network.jobs) + len(self.network.modes), -1, np.int64)
        for job in self.jobs:
            for way in (way for way in job.ways if values[self.chosen[way]]):
                starts[[job.index, way.index]] = values[self.starts[job.index].variable]
        return starts

    def hints(self, solution: Array) -> dict[int, int]:
        return {variable: read(solution) for variable, read in self._readers.items()}

    def neighbourhood(self, best: Array, hints: Array, rng: np.random.Generator) -> list[int]:
        """Keep the best plan outside a stretch of time, but a period sooner after it."""
        running = sorted((job for job in self.jobs if best[job.index] >= 0), key=lambda job: best[job.index])
        size = int(rng.uniform(0.15, 0.6) * len(running))
        first = max(min(int(rng.integers(-size // 3, len(running) - size // 2 + 1)), len(running) - size), 0)
        assumptions = []
        for rank in rng.permutation(len(running)).tolist():
            job, start = running[rank], self.starts[running[rank].index].variable
            if not first <= rank < first + size and rng.random() < 0.9:
                time = int(best[job.index]) - (rank >= first)
                assumptions.append(self.at_least(self.chosen[self.network.way_of(job, best)], 1))
                assumptions.append(self.at_least(start, time) if rank >= first else self.at_most(start, time))
        return assumptions

    def _on(self, project: int) -> int:
        return self.at_least(self.selected[project], 1)

    def _runs(self, way: Job) -> Callable[[Array], int]:
        return lambda starts: int(starts[way.index] >= 0)

    def _end_in(self, starts: Array, job: Job) -> int:
        return max(int(starts[way.index]) + way.duration * (starts[way.index] >= 0) for way in job.ways)

    def _add_job(self, job: Job, end: int) -> None:
        start = self.starts[job.index] = Time(self.variable(job.earliest, min(job.latest, end - job.duration)))
        self._readers[start.variable] = lambda starts: int(starts[job.index])
        self.ends[job.index], self.chosen[job] = Time(start.variable, job.duration), self.selected[job.project]
        if not job.modes:
            return
        for way in sorted(job.modes, key=lambda way: way.duration):
            self.chosen[way] = self.variable(0, 1)
            self._readers[self.chosen[way]] = self._runs(way)
        modes = [self.at_least(self.chosen[way], 1) for way in job.modes]
        self.any_of(self._on(job.project) ^ 1, *modes)
        for mode, way in zip(modes, job.modes, strict=True):
            self.any_of(mode ^ 1, self._on(job.project))
            self.any_of(mode ^ 1, self.at_least(start.variable, way.earliest))
            self.any_of(mode ^ 1, self.at_most(start.variable, way.latest))
        for one, other in combinations(modes, 2):
            self.any_of(one ^ 1, other ^ 1)
        rank, durations = self._measure(job, lambda way: way.duration, idle=job.duration)
        if len(durations) > 1:
            finish = self.ends[job.index] = Time(self.variable(job.first_end, min(job.last_end, end)))
            self._readers[finish.variable] = lambda starts: self._end_in(starts, job)
            for value, duration in enumerate(durations):
                self.apart(start, finish, int(duration), self.at_least(rank, value))
                self.apart(finish, start, -int(duration), self.at_most(rank, value))

    def _measure(self, job: Job, amount: Callable[[Job], float], idle: float = 0.0) -> Table:
        """An amount that depends on the job's way, and is `idle` if its project is left out."""
        forced, selected = self.network.candidates[job.project].forced, self.selected[job.project]
        options = [(self.at_least(self.chosen[way], 1), amount(way)) for way in job.ways]
        options += [] if forced else [(self._on(job.project) ^ 1, idle)]
        levels = sorted({each for _, each in options})
        if len(levels) == 1:
            return Table(0, levels)
        if not job.modes:
            return Table(selected ^ (levels[1] == idle), levels)
        rank = self.variable(0, len(levels) - 1)
        for chosen, each in options:
            self.any_of(chosen ^ 1, self.at_least(rank, levels.index(each)))
            self.any_of(chosen ^ 1, self.at_most(rank, levels.index(each)))
        for value, level in enumerate(levels):
            self.any_of(self.at_least(rank, value), *(chosen for chosen, each in options if each < level))
            self.any_of(self.at_most(rank, value), *(chosen for chosen, each in options if each > level))
        ranks = [(way.index, levels.index(amount(way))) for way in job.modes]
        self._readers[rank] = lambda starts: next((value for index, value in ranks if starts[index] >= 0), 0)
        return Table(rank, levels)

    def _add_precedences(self) -> None:
        for each in self.network.possible:
            for job in each.jobs:
                for before in self.network.leaders(job):
                    self.apart(self.ends[before], self.starts[job.index], 0, self._on(each.index))
        for arc in self.network.arcs:
            sooner = (self.ends if arc.from_end else self.starts)[arc.before]
            self.apart(sooner, (self.ends if arc.to_end else self.starts)[arc.after], arc.lag, self._on(arc.project))

    def _add_objective(self, end: int) -> int:
        """The score and the values with their signs changed sum to at most 0."""
        network, costs = self.network, []
        for each in self.network.possible:
            ends = np.round(network.end_values(each) / self.step)
            flat = round(network.start_values(each)[0] / self.step) + (0 if np.ptp(ends) else ends[0])
            for job in each.jobs:
                own = {
                    way: round(network.job_values(way)[0] / self.step) + flat * (job is each.jobs[0])
                    for way in job.ways
                }
                costs.append(self._measure(job, {way: -value for way, value in own.items()}.__getitem__))
            if np.ptp(ends):
                finish = self._project_ends[each.index] = self.variable(
                    each.end_window.start, min(each.end_window[-1], end)
                )
                for job in each.lasts:
                    self.apart(self.ends[job.index], Time(finish), 0)
                costs.append(Table(finish, (-ends[: len(self.span(finish))]).tolist()))
        score = self.variable(*(-round(sum(table.amounts[side] for table in costs)) for side in (-1, 0)))
        self._add_total([*costs, Table(score, self.span(score))], 0.5)
        return score

    def _add_total(self, tables: list[Table], most: float) -> None:
        fixed = sum(table.amounts[0] for table in tables if len(table.amounts) == 1)
        self.add_sum((table for table in tables if len(table.amounts) > 1), most - fixed)

    def _add_budgets(self) -> None:
        network = self.network
        for name, limits in network.checkpoints.items():
            spending = {way: total_use(way.task, name) for way in network.possible_ways}
            if name in network.given_back:
                self._add_reservoir(name, spending, np.full(self.horizon, max(limits.values())), lasting=True)
            for limit in () if name in network.given_back else limits.values():
                self._add_total([self._measure(job, spending.__getitem__) for job in self.jobs], allowed(limit))
        for row in network.quotas:
            shares = {way: row.amounts.get(way, 0.0) for way in network.possible_ways}
            self._add_total(
                [self._measure(job, shares.__getitem__) for job in self.jobs], allowed(row.limit + row.noise)
            )

    def _add_reservoir(self, name: str, uses: dict[Job, float], limits: Floats, lasting: bool) -> None:
        """A supply with returns as a cumulative resource, whose capacity is raised by all that could come back.

        A job holds back its return until it ends. What it takes and never gives back, it holds from then on.
        """
        terms, raised, beginning, always = [], 0.0, Time(0), Time(0, self.horizon)
        for job in self.jobs:
            start, end, back = self.starts[job.index], self.ends[job.index], at(job.task.returns.get(name), 0)
            lent = min(max(back, 0.0), *map(uses.__getitem__, job.ways)) if lasting else 0.0
            gained, raised = max(back - lent, 0.0), raised + max(back - lent, 0.0)
            parts = [
                (
                    self._measure(job, {way: uses[way] - lent for way in job.ways}.__getitem__),
                    start,
                    always if lasting else end,
                ),
                (self._constant(job, lent), start, end),
                (self._constant(job, gained), beginning, end),
            ]
            if gained and not self.network.candidates[job.project].forced:
                parts[2:] = [
                    (Table(0, [gained]), beginning, end),
                    (self._constant(job, 0.0, idle=gained), self._as_start(end), always),
                ]
            if back < 0:
                parts.append((self._constant(job, -back), self._as_start(end), always))
            terms += [part for part in parts if part[0].amounts[-1]]
        gross = raised + sum(table.amounts[-1] for table, _, _ in terms)
        self.add_resource(terms, np.minimum(allowed(limits + raised) + NOISE * gross, 2 * gross + 1).tolist())

    def _constant(self, job: Job, amount: float, idle: float = 0.0) -> Table:
        """An amount that is the same in every mode."""
        if self.network.candidates[job.project].forced or amount == idle:
            return Table(0, [amount])
        return Table(self.selected[job.project] ^ (idle > amount), sorted([amount, idle]))

    def _as_start(self, time: Time) -> Time:
        """A use begins at a variable without a shift."""
        if not time.shift:
            return time
        span = self.span(time.variable)
        same = Time(self.variable(span.start + time.shift, span[-1] + time.shift))
        self.apart(time, same, 0)
        self.apart(same, time, 0)
        return same

    def _add_resources(self) -> None:
        closing, clashing = closing_project(self.network), set()
        for resource in self.network.problem.resources:
            capacity = allowed(entries(resource.capacity, np.arange(self.horizon)))
            uses = {way: total_use(way.task, resource.name) * bool(way.duration) for way in self.network.possible_ways}
            if resource.name in self.network.given_back:
                self._add_reservoir(resource.name, uses, np.append(capacity[:-1], np.inf), lasting=False)
                continue
            users = {job: self._measure(job, uses.__getitem__) for job in self.jobs if any(map(uses.get, job.ways))}
            if sum(table.amounts[-1] for table in users.values()) <= capacity.min():
                continue
            timed = ((table, self.starts[job.index], self.ends[job.index]) for job, table in users.items())
            self.add_resource(timed, capacity.tolist())
            # All the work fits the capacity until the end.
            work = {way: amount * way.duration for way, amount in uses.items()}
            tables, room = (
                [self._measure(job, work.__getitem__) for job in users],
                allowed(np.append(0, capacity.cumsum())),
            )
            if closing:
                finish = self._project_ends[closing.index]
                tables.append(Table(finish ^ 1, (-room.take(self.span(finish), mode="clip"))[::-1].tolist()))
            self._add_total(tables, 0.0 if closing else float(room[-1]))
            pairs = combinations([(job, table.amounts[0]) for job, table in users.items()], 2)
            most = capacity.max()
            clashing |= {(a.index, b.index) for (a, one), (b, other) in pairs if one and other and one + other > most}
        self._add_orders(sorted(clashing))

    def _add_orders(self, pairs: list[tuple[int, int]]) -> None:
        """Of two jobs that cannot overlap one comes first. Clauses about that choice hold at all times."""
        ancestors: dict[int, set[int]] = {}
        for job in self.jobs:
            ancestors[job.index] = set(job.predecessors).union(*(ancestors[other] for other in job.predecessors))
        pairs = [(a, b) for a, b in pairs if a not in ancestors[b]]
        for a, b in pairs if len(pairs) <= _MOST_ORDERED_PAIRS else ():
            first = self.variable(0, 1)
            self._readers[first] = lambda starts, a=a, b=b: int(starts[a] < starts[b])  # type: ignore[misc]
            self.apart(self.ends[a], self.starts[b], 0, self.at_least(first, 1))
            self.apart(self.ends[b], self.starts[a], 0, self.at_most(first, 0))


def _last_end(network: Network, incumbent: float) -> int:
    """A time by which every plan that is as good as the incumbent has ended."""
    if (closing := closing_project(network)) is None:
        return network.horizon
    most = [network.value_range(each)[1] for each in network.possible]
    spare = sum(value if each.forced else max(value, 0) for each, value in zip(network.possible, most, strict=True))
    values = network.end_values(closing)
    end = closing.end_window.start + int(np.count_nonzero(values[0] - values <= (spare - incumbent) * (1 + 1e-9)))
    return min(end, network.horizon)
