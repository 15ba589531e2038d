"""Turns a Network into the arrays of `Data`.

Each supply is counted in a unit of its own, a power of two near its limit, so that prices are alike in size. Uses are
rounded down and limits up to a binary grid. That loses no plan, and loads can then be added and taken back exactly.
"""

import math
from array import array
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from operator import itemgetter
from typing import Any

import numpy as np

from ppssp.instances.errors import InputError
from ppssp.instances.limits import MAX_PROTECTED_PERIODS
from ppssp.instances.parts import Project, Task
from ppssp.instances.series import Floats, end_values, entries
from ppssp.instances.tolerance import Amounts, allowed
from ppssp.kernels.arrays import CELL, DEMAND, GRID, JOB, JOINT, PROJECT, SPEND, TARIFF, USE, Array, Data
from ppssp.kernels.links import link_table
from ppssp.presolve.jobs import Candidate, Job, resource_profile, returned_by_age
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import Tariff
from ppssp.presolve.side_rows import SideRow, quota_side_rows

_WIDEST_LOAD = 8  # units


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
        self.due_tables: dict[tuple[float, ...], int] = {}
        delays = np.arange(network.horizon + 1.0)
        self.growths = {name: self._store((1 + rate) ** delays) for name, rate in network.escalations.items()}
        self.joints_of: dict[int, list[int]] = defaultdict(list)
        self.materials = {tariff.name: index for index, tariff in enumerate(tariffs)}
        self.units = supply_units(network)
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
        for number, joint in enumerate(network.joints):
            for index in joint.members:
                self.joints_of[index].append(number)
        spans = [(each.start_window.start, each.end_window.stop - 1) for each in network.candidates]
        for each in network.candidates:
            self._add_project(each, dependents[each.index], groups[each.index])
            for job in each.jobs:
                self._add_job(self.jobs, job, spans[each.index], each.possible)
        for way in network.modes:
            kept = network.candidates[way.project].possible and way in network.jobs[way.owner].modes
            self._add_job(self.modes, way, spans[way.project], kept)
        jobs, joints = self.jobs.array(), self._joint_table()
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
            joints=joints,
        )

    def _lay_out_cells(self) -> tuple[Array, dict[str, range]]:
        network, times = self.network, np.arange(self.network.horizon)
        parts = {each.name: (times, entries(each.capacity, times)) for each in network.problem.resources}
        for name, limits in network.checkpoints.items():
            parts[name] = np.array(list(limits), np.int64), np.array(list(limits.values()))
        ways = {network.way_key(way): way for way in network.possible_ways} if network.quotas or self.side_rows else {}
        for number, row in enumerate([*quota_side_rows(network), *self.side_rows]):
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
            cells["capacity"][cells_of[name]] = np.ceil(allowed(limit) / self.units[name] / GRID) * GRID
        cells["gamma"] = network.protection.use
        cells["gamma"][-2:] = network.protection.shared_gamma, network.protection.benefit
        cells["time"][-2:] = network.horizon
        return cells, cells_of

    def _store(self, values: Sequence[float] | Floats | None) -> int:
        if values is None:
            return -1
        self.numbers.fromlist(values.tolist() if isinstance(values, np.ndarray) else list(values))
        return len(self.numbers) - len(values)

    def _store_by_end(self, earner: Project | Task) -> int:
        if not earner.has_end_values:
            return -1
        key = earner.due or 0, earner.late_cost, earner.early_cost
        if earner.benefit_by_end or key not in self.due_tables:
            offset = 1 + self._store(end_values(earner, np.arange(self.network.horizon + 1)))
            if earner.benefit_by_end:
                return offset
            self.due_tables[key] = offset
        return self.due_tables[key]

    def _joint_table(self) -> Array:
        rows = []
        for joint in self.network.joints:
            first, spend_from = len(self.ties), len(self.spends)
            self.ties += joint.members
            for name, amount in joint.saves.items():
                self._add_spend(self.cells_of[name], [self._counted(-allowed(amount), name)], 0.0)
            rows.append((joint.benefit, first, len(self.ties), spend_from, len(self.spends)))
        return np.array(rows, JOINT)

    def _tie(self, name: str, numbers: list[int]) -> dict[str, int]:
        self.ties += numbers
        return {f"{name}_from": len(self.ties) - len(numbers), f"{name}_to": len(self.ties)}

    def _add_project(self, each: Candidate, dependents: list[int], groups: list[int]) -> None:
        project = each.project
        deviation = project.benefit_deviation if self.network.protection.benefit else 0.0
        discounted = self.network.problem.discount_rate and (project.benefit or deviation)
        joints, rate = self.joints_of.get(each.index, []), self.network.problem.discount_rate
        joints_timed = bool(joints) and bool(rate or any(self.network.joints[k].saves for k in joints))
        self.projects.add(
            job_from=each.jobs[0].index,
            job_to=each.jobs[-1].index + 1,
            forced=each.forced,
            possible=each.possible,
            timed=bool(discounted or project.benefit_by_start or project.has_end_values or joints_timed),
            joints_timed=joints_timed,
            by_start=self._store(project.benefit_by_start),
            by_end=self._store_by_end(project),
            benefit=project.benefit,
            deviation=deviation,
            **self._tie("need", each.needs),
            **self._tie("dependent", dependents),
            **self._tie("group", groups),
            **self._tie("joint", joints),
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
            by_end=self._store_by_end(job.task),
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
        # A return goes into the running totals of its budget, so that a job is judged by the two together.
        returns = {
            name: self._counted(-allowed(returned_by_age(job, name, name in self.network.checkpoints)), name)
            for name in task.returns
        }
        for name in task.uses | deviations if deviations else task.uses:
            if name in self.materials:
                if amount := task.uses[name]:
                    self.demands.add(material=self.materials[name], amount=amount)  # type: ignore[arg-type]
            elif name in self.network.checkpoints:
                spent = task.uses.get(name) or 0.0
                totals = [
                    self._counted(each, name) for each in (accumulate(spent) if isinstance(spent, tuple) else [spent])
                ]
                if name in returns and name not in self.growths:
                    totals = (entries(tuple(totals), np.arange(len(returns[name]))) + returns.pop(name)).tolist()
                deviation = self._counted(deviations.get(name, 0.0), name)
                self._add_spend(self.cells_of[name], totals, deviation, self._growth(job, name))
            elif job.duration:
                self._add_resource_use(job, name, self._counted(deviations[name], name) if name in deviations else 0.0)
        for name, amounts in returns.items():
            self._add_spend(self.cells_of[name], amounts.tolist(), 0.0)
        for name, amounts in self.shares.get(job, ()):
            # The cell's time is the horizon, so the time elapsed tells the start. No start reaches the last entry
            # of a table; it only gives `supply_scales` the size.
            table = np.append(amounts[::-1], np.abs(amounts).max()) if len(amounts) > 1 else amounts
            self._add_spend(self.cells_of[name], self._counted(table, name).tolist(), 0.0)
        if protection.shared_gamma and task.duration_deviation:
            self._add_spend(range(len(self.cells) - 2, len(self.cells) - 1), [0.0], task.duration_deviation)

    def _counted(self, amounts: Amounts, supply: str) -> Amounts:
        return amounts / self.units[supply] // GRID * GRID

    def _growth(self, job: Job, name: str) -> int:
        return self.growths[name] - self.network.candidates[job.project].project.release if name in self.growths else 0

    def _add_spend(self, cells: range, totals: list[float], deviation: float, growth: int = 0) -> None:
        amounts = self._store(totals)
        if not cells:
            return
        self.spends.add(
            cell_from=cells.start,
            cell_to=cells.stop,
            length=len(totals),
            amounts=amounts,
            deviation=deviation,
            growth=growth,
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
        self.uses.add(
            cell=cell, length=length, profile=offset, level=level, deviation=deviation, growth=self._growth(job, name)
        )


def cells_by_supply(network: Network) -> dict[str, range]:
    sizes = {each.name: network.horizon for each in network.problem.resources}
    sizes |= {name: len(times) for name, times in network.checkpoints.items()}
    ends = np.cumsum(list(sizes.values())).tolist()
    return {name: range(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}


def supply_units(network: Network) -> dict[str, float]:
    """By supply, the power of two above its highest limit, or above all its uses together if those are less."""
    limits = {each.name: float(np.max(each.capacity)) for each in network.problem.resources}
    limits |= {name: max(by_time.values(), default=0.0) for name, by_time in network.checkpoints.items()}
    demand = dict.fromkeys(network.problem.supply_names(), 0.0)
    for job in network.possible_ways:
        for name, amount in (*job.task.uses.items(), *job.task.uses_deviation.items()):
            demand[name] += sum(amount) if isinstance(amount, tuple) else amount
    sizes = {name: min(limit, demand[name]) or max(limit, demand[name]) for name, limit in limits.items()}
    for name in network.escalations.keys() | network.given_back.keys():
        sizes[name] = max(sizes[name], _reach(network, name) / _WIDEST_LOAD)
    return {name: _power_above(size) for name, size in sizes.items()}


def _reach(network: Network, name: str) -> float:
    """How far from its limit a supply's load can lie through one escalated use, or through all that comes back."""
    tasks = [way.task for way in network.possible_ways]
    largest = max((float(np.sum(each.uses.get(name, 0.0))) for each in tasks), default=0.0)
    givers: list[Mapping[str, Any]] = [*(each.returns for each in tasks), *(each.saves for each in network.joints)]
    returned = sum(float(np.abs(each[name]).sum()) for each in givers if name in each)
    return float(largest * max(1 + network.escalations.get(name, 0.0), 1) ** network.horizon + returned)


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
