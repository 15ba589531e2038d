"""A search for nested selections. Each scenario is solved between the selections next under and next above its own."""

import math
import threading
import time
from collections.abc import Mapping, Sequence

import numpy as np

from ppssp.instances.checker import values_where_it_holds
from ppssp.instances.plan import Plan
from ppssp.instances.problem import risk_of, with_risk
from ppssp.instances.result import Result
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import in_scenario, tables_of, with_longest_durations
from ppssp.instances.series import Floats
from ppssp.instances.variations import with_choices
from ppssp.solving.parameters import SCENARIOS
from ppssp.solving.tasks import ScenarioSolves, Task, Threads, solve_task
from ppssp.stopping import stoppable
from ppssp.studies.clock import ends_first
from ppssp.studies.ranking.board import RankingBoard
from ppssp.studies.ranking.bounds import roominess

Selection = frozenset[str]
SOURCE = "nesting"


class Nesting:
    """The selections are nested at all times, so any scenario can take over any plan that holds in it."""

    def __init__(self, board: RankingBoard, solves: ScenarioSolves, bounds: Floats, seed: int) -> None:
        self._board, self._problem, self._solves, self._bounds = board, board.problem, solves, bounds
        self._plans: list[Plan | None] = [None] * len(bounds)
        self._selections: list[Selection | None] = [None] * len(bounds)
        self._values, self._lock = np.full(len(bounds), -math.inf), threading.Lock()
        self._timed = np.array([bool(each.durations) for each in self._problem.scenarios])
        self._order: list[int] = np.argsort(roominess(self._problem), kind="stable").tolist()
        self._rng, self._passes = np.random.default_rng(seed), 0
        self._adopt(Plan(), None)

    def build(self, alone: Mapping[int, Result], seconds: float, threads: int) -> None:
        """From the scenario at the middle of the weight, one chain adds projects and another drops them.

        If there is no time for every scenario, all begin with one common plan, and a single chain adds to it.
        """
        end, chances = time.monotonic() + seconds, tables_of(self._problem).probabilities
        if len(alone) == len(chances) and all(each.plan for each in alone.values()):
            sizes = {k: len(each.plan.projects) for k, each in alone.items() if each.plan}
            proven = all(each.status == "optimal" for each in alone.values())
            self._order.sort(key=lambda k: sizes[k] if proven else self._bounds[k])
        weights = (risk_of(self._problem) or Risk()).weights(np.argsort(self._order).astype(np.float64), chances)
        order = self._affordable(seconds * threads / 3)
        if len(order) < len(chances) and (common := self._common_plan(SCENARIOS.common_share * seconds, threads)):
            self._adopt(common, None)
            self._follow(self._affordable((end - time.monotonic()) / 2), Selection(common.projects), True, end, {})
            return
        middle = min(int(np.searchsorted(np.cumsum(weights[order]), weights[order].sum() / 2)), len(order) - 1)
        rising, falling = order[middle + 1 :], order[:middle][::-1]
        if (first := alone.get(order[middle])) and first.plan:
            self._adopt(first.plan, order[middle])
        turns = 1 + (max(len(rising), len(falling)) if threads > 1 else len(order) - 1)
        self._improve(order[middle], None, True, seconds / turns, threads)
        anchor, left = self._selections[order[middle]], end - time.monotonic()
        chains = [(rising, True, end if threads > 1 else end - left * len(falling) / len(order)), (falling, False, end)]

        list(Threads(min(threads, 2)).run(lambda chain: self._follow(chain[0], anchor, *chain[1:], alone), chains))

    def _follow(
        self, indices: list[int], last: Selection | None, upward: bool, until: float, alone: Mapping[int, Result]
    ) -> None:
        """Solve each scenario from the selection of the one before it."""
        for done, index in enumerate(indices):
            if (own := alone.get(index)) and own.plan and own.status == "optimal":
                self._adopt(own.plan, index)
            self._improve(index, last, upward, (until - time.monotonic()) / (len(indices) - done))
            last = last if self._selections[index] is None else self._selections[index]

    def _common_plan(self, seconds: float, threads: int) -> Plan | None:
        """One that is meant to hold in every scenario, for those that there is no time to solve."""
        problem, risk = with_longest_durations(self._problem), risk_of(self._problem) or Risk()
        keywords = self._solves.keywords(min(seconds, self._board.remaining)) | {"threads": threads}
        with stoppable(self._board.finished):
            plan = solve_task(Task(with_risk(problem, risk), keywords)).plan if keywords["time_limit"] > 0 else None
        return plan.model_copy(update={"risk": None}) if plan and plan.projects else None

    def polish(self, seconds: float, threads: int) -> bool:
        """One more pass, which takes turns at adding and dropping. False if every scenario has reached its bound."""
        end, self._passes = time.monotonic() + seconds, self._passes + 1
        open_ones = [k for k in self._rng.permutation(len(self._order)).tolist() if not self._is_settled(k)]
        waiting = sorted(open_ones, key=lambda k: self._plans[k] is not None)

        def work(indices: Sequence[int]) -> None:
            for done, index in enumerate(indices):
                held = [each for each in self._selections if each is not None] or [Selection()]
                anchor = (
                    self._selections[index] if self._plans[index] else held[(index + self._passes // 2) % len(held)]
                )
                self._improve(index, anchor, self._passes % 2 == 1, (end - time.monotonic()) / (len(indices) - done))

        list(Threads(threads).run(work, [waiting[k::threads] for k in range(threads)]))
        return bool(waiting)

    def _affordable(self, seconds: float) -> list[int]:
        """As many scenarios as get a useful solve, spread over their order. The others share those plans."""
        chosen = set(list(ends_first(self._order))[: max(int(seconds / self._solves.least_seconds), 3)])
        return [index for index in self._order if index in chosen]

    def _is_settled(self, index: int) -> bool:
        value, bound = float(self._values[index]), float(self._bounds[index])
        return math.isfinite(bound - value) and bound - value <= self._board.gap * abs(bound)

    def _improve(self, index: int, anchor: Selection | None, upward: bool, seconds: float, threads: int = 1) -> None:
        """Solve the scenario with at least, or at most, the anchor's projects. Without an anchor, with any."""
        board, problem = self._board, self._problem
        if seconds <= 0 or not board.remaining or self._is_settled(index):
            return
        everything = Selection(each.name for each in problem.projects)
        with self._lock:
            others = {each for k, each in enumerate(self._selections) if k != index and each is not None}
            start = self._plans[index]
        least, most = Selection(), everything
        if anchor is not None:
            least = max(
                (each for each in others if each < anchor or (upward and each == anchor)), key=len, default=least
            )
            most = min(
                (each for each in others if each > anchor or (not upward and each == anchor)), key=len, default=most
            )
        between = with_choices(in_scenario(problem, problem.scenarios[index]), least, everything - most)
        keywords = self._solves.keywords(min(max(seconds, self._solves.least_seconds), board.remaining))
        keywords |= {"threads": threads, "seed": keywords["seed"] + self._passes}
        start = start if start and start.projects and least <= start.projects.keys() <= most else None
        with stoppable(board.finished):
            found = solve_task(Task(between, keywords, start=start, bound=float(self._bounds[index])))
        if found.plan is not None:
            self._adopt(found.plan, index)

    def _adopt(self, plan: Plan, index: int | None) -> None:
        """In every scenario that it is better for, unless its selection would not nest with the rest.

        A plan that was made for one scenario is tried under another's durations only if that one has no plan.
        """
        tried = ~self._timed | np.isinf(self._values) | (np.arange(len(self._values)) == index) | (index is None)
        selection, values = Selection(plan.projects), np.full(len(tried), np.nan)
        values[tried] = values_where_it_holds(self._problem, plan, np.flatnonzero(tried))
        with self._lock:
            better = values > self._values
            staying = {each for each, leaves in zip(self._selections, better, strict=True) if not leaves}
            if not all(each is None or each <= selection or each >= selection for each in staying):
                return
            for k in np.flatnonzero(better).tolist():
                self._plans[k], self._selections[k], self._values[k] = plan, selection, values[k]
            if len(plans := [each for each in self._plans if each is not None]) == len(self._plans):
                self._board.take(plans, self._values, SOURCE)
