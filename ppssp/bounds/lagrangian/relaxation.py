"""The Lagrangian relaxation of the supplies and of the rules between projects, which separates by project.

Any multipliers of at least 0 give a valid bound. The averaged primal solution also tells the search where to begin.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ppssp.bounds.lagrangian.interactions import ties_of
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN, StepRule
from ppssp.bounds.lagrangian.subproblems import Subproblems
from ppssp.bounds.lagrangian.volume import CONTROL, ROW, TERM, Volume, optimise_dual
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.guide import Guide
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.structure import count_starts


class LagrangianRelaxation:
    """The relaxation of the whole problem or, after `restart`, of one branch-and-bound node."""

    def __init__(self, packed: PackedProblem) -> None:
        self.packed = packed
        self.subproblems = _new_subproblems(packed)
        self.volume, self._even_shares = _new_volume(packed)
        sizes = _total_use(packed), np.abs(packed.network.joint_ranges).sum()
        self.volume.controls[["constant", "work", "joint_size"]] = packed.resolution.constant, *sizes
        self.restart(packed.data, 0, np.zeros(len(self.volume.rows)), LAGRANGIAN.root)

    def restart(self, data: Data, buffer: int, multipliers: Array, rule: StepRule) -> None:
        """`data` may force or rule out more projects than the problem does, and have narrower windows."""
        self.at_risk = self._at_risk(data)
        projects = data.projects.copy()
        projects["benefit"] -= self.at_risk * projects["deviation"]
        self.data = data._replace(projects=projects)
        self.subproblems = self.subproblems._replace(buffer=buffer)
        self.subproblems.lows[:], self.subproblems.pinned[:] = data.jobs["earliest"], False
        self.volume.rows["multiplier"] = multipliers
        for name, value in {"bound": HUGE, "failures": 0, **vars(rule)}.items():
            self.volume.controls[name] = value

    def optimise(self, target: Callable[[], float], steps: int = LAGRANGIAN.most_steps) -> Iterator[None]:
        """Minimise the dual from scratch, in steps sized for a plan worth `target`. It pauses between batches."""
        yield from self._find_first_multipliers()
        control, starts = self.volume.controls[0], count_starts(self.packed.network)
        batch = min(max(LAGRANGIAN.starts_per_batch // (1 + starts), 5), 100)
        yield from self._coarsely(target, batch)
        for _ in range(0, steps, batch):
            if self.converged:
                return
            if 2 * starts > LAGRANGIAN.starts_per_batch:
                coarse = control["step_size"] > LAGRANGIAN.node.least_step_size
                control["patience"] = LAGRANGIAN.hurried_patience if coarse else LAGRANGIAN.root.patience
            self.improve(target(), batch)
            yield

    def _coarsely(self, target: Callable[[], float], batch: int) -> Iterator[None]:
        """On a long horizon, find the multipliers' course in blocks of periods, which are then made finer."""
        network, control = self.packed.network, self.volume.controls[0]
        control["timed_rows"], blocks = len(network.problem.resources) * network.horizon, LAGRANGIAN.first_blocks
        while control["timed_rows"] and (block := -(-network.horizon // blocks)) >= LAGRANGIAN.least_block:
            control["block"], blocks = block, blocks * LAGRANGIAN.refinement
            self.restart(self.packed.data, 0, self.multipliers, LAGRANGIAN.coarse)
            for _ in range(0, LAGRANGIAN.coarse_steps, batch):
                self.improve(target(), min(batch, LAGRANGIAN.coarse_steps))
                yield
        if control["block"]:
            control["block"] = 0
            self.restart(self.packed.data, 0, self.multipliers, LAGRANGIAN.refined)
            self.improve(target(), 1)

    def _find_first_multipliers(self) -> Iterator[None]:
        """Begin from the best multiple of the typical prices, which spares the first few hundred steps."""
        packed, rows, cells = self.packed, self.volume.rows, len(self.data.cells)
        shape = np.zeros(len(rows))
        shape[: cells - 2] = (packed.prices * packed.network.discounts[self.data.cells["time"]])[:-2]
        (low, high), best = LAGRANGIAN.first_multiples, (math.inf, shape)
        for _ in range(LAGRANGIAN.bisections):
            multiple = math.sqrt(low * high)
            self.restart(packed.data, 0, multiple * shape + self._even_shares, LAGRANGIAN.root)
            self.improve(-HUGE, 1)
            best = min(best, (self.bound, multiple * shape + self._even_shares), key=lambda pair: pair[0])
            overloaded = (rows["slope"][:cells] / rows["unit"][:cells]) @ shape[:cells] > 0
            low, high = (multiple, high) if overloaded else (low, multiple)
            yield
        self.restart(packed.data, 0, best[1], LAGRANGIAN.root)
        self.improve(-HUGE, 1)
        yield

    def improve(self, target: float, steps: int) -> None:
        """Take steps until they run out, gain nothing more, or bring the bound down to `target`."""
        target = max(target, self.packed.resolution.floor)
        optimise_dual(self.data, self.subproblems, self.volume, target, self.packed.stake, steps)

    def evaluate(self, multipliers: Array) -> tuple[float, Array]:
        """The bound at these multipliers, and each project's profit. Its own multipliers stay."""
        own = self.multipliers
        self.restart(self.packed.data, 0, multipliers, LAGRANGIAN.root)
        self.improve(-HUGE, 1)
        found = float(self.volume.controls[0]["bound"]), self.subproblems.profits.copy()
        self.restart(self.packed.data, 0, own, LAGRANGIAN.root)
        return found

    @property
    def bound(self) -> float:
        bound = float(self.volume.controls[0]["bound"])
        return -math.inf if bound <= self.packed.resolution.floor else bound if bound < HUGE else math.inf

    @property
    def rounding_error(self) -> float:
        """The most by which a bound computed from the current prices can come out too low."""
        return float(self.volume.controls[0]["error"])

    @property
    def converged(self) -> bool:
        return bool(self.volume.controls[0]["step_size"] < self.volume.controls[0]["least_step_size"])

    @property
    def multipliers(self) -> Array:
        return np.array(self.volume.rows["multiplier"])

    @property
    def shares(self) -> Array:
        return self.volume.shares

    def guide(self) -> Guide:
        shares = np.maximum(self.shares[self.data.jobs["project"]], 1e-300)
        starts = np.asarray(np.round(self.volume.timed_shares / shares), np.int64)
        return Guide(self.subproblems.prices.copy(), self.shares.copy(), starts)

    def _at_risk(self, data: Data) -> Array:
        """By project, a share of its benefit deviation to charge. The worst case loses at least as much."""
        projects = data.projects
        likely = np.where(projects["forced"], 1.0, self.shares) * projects["possible"]
        rank = np.argsort(np.argsort(-projects["deviation"] * likely, kind="stable"))
        return np.asarray(np.clip(self.packed.network.protection.benefit - rank, 0, 1), np.float64)


def _new_volume(packed: PackedProblem) -> tuple[Volume, Array]:
    """With multipliers that share each interaction's gain evenly among its projects."""
    network, data, cells = packed.network, packed.data, len(packed.data.cells)
    rules = [[(each.index, 1), (other, -1)] for each in network.possible for other in each.needs]
    limits = [0] * len(rules) + [1] * len(network.exclusive)
    rules += [[(project, 1) for project in group] for group in network.exclusive]
    ties = ties_of(network, data, packed.prices, first_tie := cells + len(rules))
    listed = [*((row, *term, False) for row, rule in enumerate(rules, cells) for term in rule), *ties.terms]
    terms, rows = np.zeros(len(listed), TERM), np.zeros(first_tie + len(ties.limits), ROW)
    terms["row"], terms["project"], terms["sign"], terms["timed"] = np.array(listed, np.int64).reshape(-1, 4).T
    rows["limit"] = np.concatenate([data.cells["capacity"], limits, ties.limits])
    # With these units one step size suits all rows: each multiplier moves in proportion to its likely size.
    rows["unit"] = np.sqrt(np.bincount(terms["row"], np.abs(packed.worth[terms["project"]]), len(rows)))
    sizes = np.maximum(np.abs(data.cells["capacity"]), packed.grain)
    rows["unit"][:cells], rows["unit"][first_tie:] = np.sqrt(packed.prices / sizes), np.sqrt(ties.sizes)
    even = np.append(np.zeros(first_tie), np.where(np.array(ties.limits) == 0, ties.sizes, 0.0))
    averages = np.ones(len(data.projects)), np.zeros(len(data.jobs))
    return Volume(rows, terms, ties.variables, *averages, np.zeros(1, CONTROL), *np.zeros((2, 0, 0))), even


def _total_use(packed: PackedProblem) -> float:
    """Where amounts of both signs cancel, no limit shows their size. A unit is at least an eighth of their sum."""
    uses = packed.data.uses
    return float(uses["level"].clip(0) @ uses["length"]) + 8.0 * packed.eases * len(packed.data.jobs)


def _table_layout(data: Data) -> tuple[Array, int]:
    widths = np.maximum(data.jobs["latest"] - data.jobs["earliest"] + 1, 0)
    offsets = np.cumsum(widths) - widths
    offsets -= offsets[data.projects["job_from"][data.jobs["project"]]]
    return offsets, int((offsets + widths).max(initial=0))


def _new_subproblems(packed: PackedProblem) -> Subproblems:
    jobs, data = packed.network.jobs, packed.data
    offsets, size = _table_layout(data)
    parents = [min(job.successors, key=lambda other: jobs[other].latest, default=-1) for job in jobs]
    widths = np.array([len(job.window) * bool(job.modes) for job in jobs], np.int64)
    return Subproblems(
        prices=np.zeros(len(data.cells)),
        bonuses=np.zeros(len(data.projects)),
        rewards=np.zeros(len(data.projects)),
        extras=np.zeros((0, 0)),
        unit_costs=np.array([each.least_unit_costs() for each in packed.tariffs]).reshape(data.tariffs.shape),
        parents=np.array(parents, np.int64),
        offsets=offsets,
        lows=np.zeros(len(jobs), np.int64),
        pinned=np.zeros(len(jobs), np.bool_),
        table=np.zeros(size),
        scratch=np.zeros((2, packed.network.horizon + 1)),
        modes=np.zeros(widths.sum(), np.int64),
        mode_offsets=np.cumsum(widths) - widths,
        running=np.zeros(len(data.cells) + 1),
        buffer=0,
        profits=np.zeros(len(data.projects)),
        starts=np.zeros(len(jobs), np.int64),
        usage=np.zeros(len(data.cells)),
    )
