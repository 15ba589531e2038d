"""Lays out the multipliers and the subproblems of the periods and of the orders."""

import networkx as nx
import numpy as np

from ppssp.bounds.lagrangian.decomposition.counting import CHANCE, MANY
from ppssp.bounds.lagrangian.decomposition.orders import NEED, Orders
from ppssp.bounds.lagrangian.decomposition.periods import ITEM, Periods
from ppssp.bounds.lagrangian.volume import ROW
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem

_LARGEST_SET = 7.0  # tasks in a typical period; with more, some set nearly always fills it
_LARGEST_PROTECTED_SET = 12.0
_MOST_ORDER_CHOICES = 1_000_000
_LONGEST_REACH = 16  # periods after an order in which it prices the resources
_ORDER_UNIT, _SPAN_UNIT = 0.3, 1.0


def level_uses(packed: PackedProblem) -> tuple[Array, Array, bool]:
    """By job and resource: the use and its deviation where that is level throughout, and whether all are.

    A resource that returns can loosen is left out, and escalation is too.
    """
    data, horizon = packed.data, packed.network.horizon
    uses, deviations = np.zeros((2, len(data.jobs), len(packed.network.problem.resources)))
    owners = np.repeat(np.arange(len(data.jobs)), data.jobs["use_to"] - data.jobs["use_from"])
    own = data.uses[: len(owners)]
    level = (own["level"] >= 0) & (own["length"] == data.jobs["duration"][owners])
    where = owners[level], own["cell"][level] // horizon
    uses[where], deviations[where] = own["level"][level], own["deviation"][level]
    loosened = [each.name in packed.network.loosened for each in packed.network.problem.resources]
    uses[:, loosened] = deviations[:, loosened] = 0.0
    return uses, deviations, bool(level.all()) and len(own) == len(data.uses)


def _capacities(packed: PackedProblem) -> Array:
    resources, horizon = len(packed.network.problem.resources), packed.network.horizon
    return packed.data.cells["capacity"][: resources * horizon].reshape(resources, horizon)


def periods_can_pay(packed: PackedProblem) -> bool:
    """Few tasks fit a period, and the resources are not all machines that take one task at a time."""
    uses, deviations, all_level = level_uses(packed)
    busy = uses.any(axis=1)
    if not all_level or not busy.any():
        return False
    shares = uses[busy] / np.maximum(_capacities(packed).max(axis=1), 1e-300)
    largest = _LARGEST_PROTECTED_SET if deviations.any() else _LARGEST_SET
    return bool(shares.mean(axis=0).max() * largest >= 1 and ((shares > 0) & (shares < 0.999)).any())


def period_tables(packed: PackedProblem, first_row: int, wanted: bool) -> tuple[Periods, Array]:
    """With the rows that they add."""
    network, horizon = packed.network, packed.network.horizon
    uses, deviations, _ = level_uses(packed)
    jobs, resources = len(uses) * wanted, uses.shape[1]
    rows = np.zeros((jobs, horizon), ROW)
    rows["least"] = -HUGE
    rows["unit"] = np.sqrt(uses[:jobs] @ packed.prices[: resources * horizon : horizon])[:, None]
    clashes = np.zeros((jobs, jobs), np.bool_)
    if wanted:
        order: nx.DiGraph[int] = nx.DiGraph((other, job.index) for job in network.jobs for other in job.predecessors)
        for job in order:
            clashes[job, list(nx.descendants(order, job))] = True
        owners = packed.data.jobs["project"]
        for group in network.exclusive:
            members = np.isin(owners, group)
            clashes |= members & members[:, None] & (owners != owners[:, None])
    items, left = np.zeros(jobs + 1, ITEM), np.zeros((jobs + 1, resources))
    changing = network.given_back.keys() | network.escalations.keys()
    priced = np.array([each.name not in changing for each in network.problem.resources], np.bool_)
    stated = uses[:jobs], deviations[:jobs], priced, clashes | clashes.T
    periods = Periods(*stated, items, left, np.zeros(resources), first_row)
    return periods, rows.ravel()


def order_tables(packed: PackedProblem, first_row: int) -> tuple[Orders, Array]:
    """With the rows that they add."""
    data, horizon = packed.data, packed.network.horizon
    owners = np.repeat(np.arange(len(data.jobs)), data.jobs["demand_to"] - data.jobs["demand_from"])
    demands = data.demands[: len(owners)]
    needs = np.zeros(len(owners), NEED)
    needs["job"], needs["amount"], needs["material"] = owners, demands["amount"], demands["material"]
    capacities = _capacities(packed)
    if data.lives[needs["material"]].sum() * capacities.size > _MOST_ORDER_CHOICES:
        needs = needs[:0]
    highest, materials = np.maximum(capacities.max(axis=1, initial=0.0), 1e-300), len(data.lives) * bool(len(needs))
    spans = data.lives[needs["material"]] - 1 + data.jobs["duration"][needs["job"]]
    reach = min(int(spans.max(initial=0)), _LONGEST_REACH)
    sizes = np.sqrt(data.tariffs["fixed"][:materials].max(axis=1, initial=0.0))
    own, shared = np.repeat(sizes[needs["material"]], horizon), np.repeat(sizes, capacities.size * reach)
    rows = np.zeros(len(own) + len(shared), ROW)
    rows["unit"] = np.concatenate([_ORDER_UNIT * own, _SPAN_UNIT * shared])
    orders = Orders(
        needs=needs,
        uses=level_uses(packed)[0] / highest * (1 - 1e-13),
        capacities=np.pad(capacities / highest[:, None], ((0, 0), (0, reach))),
        running=np.zeros((materials, horizon, len(capacities), reach + 1)),
        serving=np.zeros((len(needs), horizon + 1), np.int64),
        chances=np.zeros((materials, horizon), CHANCE),
        gains=np.zeros((horizon + 1, MANY + 1)),
        first_row=first_row,
    )
    return orders, rows
