"""Turns a Network into the arrays of `Data`.

Each supply is counted in a unit of its own, a power of two near its limit, so that prices are alike in size. Uses are
rounded down and limits up to a binary grid. That loses no plan, and loads can then be added and taken back exactly.
"""

import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from operator import itemgetter
from typing import Any

import numpy as np

from ppssp.instances.errors import InputError
from ppssp.instances.limits import MAX_PROTECTED_PERIODS
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import Amounts, allowed
from ppssp.kernels.arrays import CELL, DEMAND, JOB, PROJECT, SPEND, TARIFF, USE, Array, Data
from ppssp.kernels.links import link_table
from ppssp.presolve.jobs import Candidate, Job, resource_profile
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import Tariff
from ppssp.presolve.side_rows import SideRow, quota_rows

_GRID = 2.0**-48


def pack(network: Network, tariffs: list[Tariff], side_rows: Sequence[SideRow] = ()) -> Data:
    return _Packer(network, tariffs, side_rows).data()


class Table:
    """Rows gathered as dictionaries, for one record type."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.dtype = dtype
        self.rows: list[tuple[float, ...]] = []
        self._in_order = itemgetter(*dtype.names or ())

    def add(self, **fields: float) -> None:
        self.rows.append(self._in_order(fields))

    def __len__(self) -> int:
        return len(self.rows)

    def array(self) -> Array:
        return np.array(self.rows, self.dtype)


class _Packer:
    def __init__(self, network: Network, tariffs: list[Tariff], side_rows: Sequence[SideRow]) -> None:
        self.network, self.tariffs, self.side_rows = network, tariffs, side_rows
        self.jobs, self.modes, self.projects = Table(JOB), Table(JOB), Table(PROJECT)
        self.uses, self.spends, self.demands = Table(USE), Table(SPEND), Table(DEMAND)
        self.ties: list[int] = []
        self.numbers = array("d")
        self._store(network.discounts)
        self.levels: dict[tuple[float, int], int] = {}
        self.materials = {tariff.name: index for index, tariff in enumerate(tariffs)}
        self.units = _units(network)
        self.shares: dict[Job, list[tuple[str, Floats]]] = defaultdict(list)  # by start, what it adds to a side row
        self.cells, self.cells_of = self._lay_out_cells()
        self.reach = np.zeros(len(self.cells) + 1, np.int64)  # differences of how many deviations a cell can hold

    def data(self) -> Data:
        network = self.network
        dependents: list[list[int]] = [[] for _ in network.candidates]
        groups: list[list[int]] = [[] for _ in network.candidates]
        for each in network.possible:
            for other in each.needs:
                dependents[other].append(each.index)
        for number, group in enumerate(network.exclusive):
            for index in group:
                groups[index].append(number)
        spans = [(each.start_window.start, each.end_window.stop - 1) for each in network.candidates]
        for each in network.candidates:
            self._add_project(each, dependents[each.index], groups[each.index])
            for job in each.jobs:
                self._add_job(self.jobs, job, spans[each.index], each.possible)
        for way in network.modes:
            kept = network.candidates[way.project].possible and way in network.jobs[way.owner].modes
            self._add_job(self.modes, way, spans[way.project], kept)
        jobs = self.jobs.array()
        room = np.cumsum(self.reach[:-1])
        if room.sum() > MAX_PROTECTED_PERIODS:
            raise InputError(
                f"protecting use spans {room.sum():,} task periods: the limit is {MAX_PROTECTED_PERIODS:,}"
            )
        self.cells["ranked_from"] = np.cumsum(room) - room
        return Data(
            jobs=jobs,
            modes=self.modes.array(),
            projects=self.projects.array(),
            uses=self.uses.array(),
            spends=self.spends.array(),
            demands=self.demands.array(),
            links=link_table(network, jobs),
            ties=np.array(self.ties, np.int64),
            numbers=np.array(self.numbers),
            cells=self.cells,
            tariffs=_tariff_table(self.tariffs, network.horizon),
            lives=np.array([tariff.life for tariff in self.tariffs], np.int64),
        )

    def _lay_out_cells(self) -> tuple[Array, dict[str, range]]:
        network, times = self.network, np.arange(self.network.horizon)
        parts = {each.name: (times, entries(each.capacity, times)) for each in network.problem.resources}
        for name, limits in network.checkpoints.items():
            parts[name] = np.array(list(limits), np.int64), np.array(list(limits.values()))
        ways = {network.way_key(way): way for way in network.possible_ways} if network.quotas or self.side_rows else {}
        for number, row in enumerate([*quota_rows(network), *self.side_rows]):
            parts[name := f"\0{number}"] = np.array([network.horizon]), np.array([row.limit])
            shares = [(ways[key], amounts) for key, amounts in row.amounts.items() if key in ways]
            sizes = [float(np.abs(amounts).max()) for _, amounts in shares]
            # Amounts of both signs can be far larger than the limit, and their sums must stay on the grid.
            mixed = any(amounts.min() < 0 for _, amounts in shares) and any(amounts.max() > 0 for _, amounts in shares)
            self.units[name] = _power_above(sum(sizes) if mixed else min(abs(row.limit), sum(sizes)) or sum(sizes))
            for way, amounts in shares:
                self.shares[way].append((name, amounts))
        cells = np.zeros(sum(len(when) for when, _ in parts.values()) + 2, CELL)
        cells_of, first = {}, 0
        for name, (when, limit) in parts.items():
            cells_of[name] = range(first, first := first + len(when))
            cells["time"][cells_of[name]] = when
            cells["capacity"][cells_of[name]] = np.ceil(allowed(limit) / self.units[name] / _GRID) * _GRID
        cells["gamma"] = network.protection.use
        cells["gamma"][-2:] = network.protection.shared_gamma, network.protection.benefit
        cells["time"][-2:] = network.horizon
        return cells, cells_of

    def _store(self, values: Sequence[float] | Floats | None) -> int:
        if values is None:
            return -1
        self.numbers.fromlist(values.tolist() if isinstance(values, np.ndarray) else list(values))
        return len(self.numbers) - len(values)

    def _tie(self, name: str, numbers: list[int]) -> dict[str, int]:
        self.ties += numbers
        return {f"{name}_from": len(self.ties) - len(numbers), f"{name}_to": len(self.ties)}

    def _add_project(self, each: Candidate, dependents: list[int], groups: list[int]) -> None:
        project = each.project
        deviation = project.benefit_deviation if self.network.protection.benefit else 0.0
        discounted = self.network.problem.discount_rate and (project.benefit or deviation)
        self.projects.add(
            job_from=each.jobs[0].index,
            job_to=each.jobs[-1].index + 1,
            forced=each.forced,
            possible=each.possible,
            timed=bool(discounted or project.benefit_by_start or project.benefit_by_end),
            by_start=self._store(project.benefit_by_start),
            by_end=self._store(project.benefit_by_end),
            benefit=project.benefit,
            deviation=deviation,
            **self._tie("need", each.needs),
            **self._tie("dependent", dependents),
            **self._tie("group", groups),
        )

    def _add_job(self, table: Table, job: Job, span: tuple[int, int], in_play: bool) -> None:
        uses, spends, demands = self.uses.rows, self.spends.rows, self.demands.rows
        use_from, spend_from, demand_from, mode_from = len(uses), len(spends), len(demands), len(self.ties)
        if in_play and job.modes:
            self.ties += [way.index - len(self.network.jobs) for way in _by_duration(job.modes)]
        elif in_play:
            self._add_uses(job)
        table.add(
            project=job.project,
            duration=job.duration,
            earliest=job.earliest,
            latest=job.latest,
            head=job.earliest - span[0],
            tail=span[1] - job.latest,
            benefit=job.task.benefit,
            by_end=self._store(job.task.benefit_by_end),
            use_from=use_from,
            use_to=len(uses),
            spend_from=spend_from,
            spend_to=len(spends),
            demand_from=demand_from,
            demand_to=len(demands),
            before_from=0,
            before_to=0,
            after_from=0,
            after_to=0,
            mode_from=mode_from,
            mode_to=len(self.ties),
        )

    def _add_uses(self, job: Job) -> None:
        task, protection = job.task, self.network.protection
        deviations = task.uses_deviation if protection.use else {}
        for name in task.uses | deviations if deviations else task.uses:
            if name in self.materials:
                if amount := task.uses[name]:
                    self.demands.add(material=self.materials[name], amount=amount)  # type: ignore[arg-type]
            elif name in self.network.checkpoints:
                spent = task.uses.get(name) or 0.0
                totals = [
                    self._counted(each, name) for each in (accumulate(spent) if isinstance(spent, tuple) else [spent])
                ]
                self._add_spend(self.cells_of[name], totals, self._counted(deviations.get(name, 0.0), name))
            elif job.duration:
                self._add_resource_use(job, name, self._counted(deviations[name], name) if name in deviations else 0.0)
        for name, amounts in self.shares.get(job, ()):
            # The cell's time is the horizon, so the time elapsed tells the start. No start reaches the last entry
            # of a table; it only gives `supply_scales` the size.
            table = np.append(amounts[::-1], np.abs(amounts).max()) if len(amounts) > 1 else amounts
            self._add_spend(self.cells_of[name], self._counted(table, name).tolist(), 0.0)
        if protection.shared_gamma and task.duration_deviation:
            self._add_spend(range(len(self.cells) - 2, len(self.cells) - 1), [0.0], task.duration_deviation)

    def _counted(self, amounts: Amounts, supply: str) -> Amounts:
        return amounts / self.units[supply] // _GRID * _GRID

    def _add_spend(self, cells: range, totals: list[float], deviation: float) -> None:
        amounts = self._store(totals)
        if not cells:
            return
        self.spends.add(
            cell_from=cells.start, cell_to=cells.stop, length=len(totals), amounts=amounts, deviation=deviation
        )
        if deviation:
            self.reach[cells.start] += 1
            self.reach[cells.stop] -= 1

    def _add_resource_use(self, job: Job, name: str, deviation: float) -> None:
        cell, length, level = self.cells_of[name].start, job.duration, job.task.uses.get(name, 0.0)
        if deviation:
            self.reach[cell + job.earliest] += 1
            self.reach[cell + job.latest + length] -= 1
        if isinstance(level, tuple):
            profile = self._counted(resource_profile(job, name), name)
            if not deviation and len(busy := np.flatnonzero(profile)):
                cell, profile = cell + busy[0], profile[busy[0] : busy[-1] + 1]
            length, level = len(profile), float(profile[0]) if (profile == profile[0]).all() else -1.0
        else:
            level = self._counted(level, name)
        if level == 0 and not deviation:
            return
        if level < 0:
            offset = self._store(profile)
        elif (offset := self.levels.get((level, length), -1)) < 0:
            offset = self.levels[level, length] = self._store([level] * length)
        self.uses.add(cell=cell, length=length, profile=offset, level=level, deviation=deviation)


def _units(network: Network) -> dict[str, float]:
    """By supply, the power of two above its highest limit, or above all its uses together if those are less."""
    limits = {each.name: float(np.max(each.capacity)) for each in network.problem.resources}
    limits |= {name: max(by_time.values(), default=0.0) for name, by_time in network.checkpoints.items()}
    demand = dict.fromkeys(network.problem.supply_names(), 0.0)
    for job in network.possible_ways:
        for name, amount in (*job.task.uses.items(), *job.task.uses_deviation.items()):
            demand[name] += sum(amount) if isinstance(amount, tuple) else amount
    sizes = {name: min(limit, demand[name]) or max(limit, demand[name]) for name, limit in limits.items()}
    return {name: _power_above(size) for name, size in sizes.items()}


def _power_above(size: float) -> float:
    return math.ldexp(1.0, max(math.frexp(size)[1], -300))


def _by_duration(ways: list[Job]) -> list[Job]:
    return sorted(ways, key=lambda way: way.duration)


def _tariff_table(tariffs: list[Tariff], horizon: int) -> Array:
    table = np.zeros((len(tariffs), horizon + 1), TARIFF)
    for row, tariff in zip(table, tariffs, strict=True):
        row["fixed"][:-1], row["price"][:-1], row["carried"] = tariff.fixed, tariff.price, tariff.carried
        fixed, price = tariff.fixed.tolist(), tariff.price.tolist()
        cheaper: list[int] = []
        for t in range(horizon):
            other = t - 1
            while other >= 0 and fixed[other] >= fixed[t] and price[other] >= price[t]:
                other = cheaper[other]
            cheaper.append(other)
        row["cheaper"][:-1] = cheaper
    return table
