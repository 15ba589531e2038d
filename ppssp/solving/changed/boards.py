"""The two boards of a changed model: one for the problem with the side rows, and one for the model itself."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ppssp.instances.checker import Verdict
from ppssp.instances.features import Feature
from ppssp.instances.plan import Order, Plan
from ppssp.instances.result import Improvement
from ppssp.instances.series import Floats
from ppssp.models.changed.completion import Completion
from ppssp.models.changed.reading import ChangedModel
from ppssp.models.changed.side_rows import SideRows
from ppssp.models.matrix import Mask
from ppssp.presolve.resolution import Resolution, typical
from ppssp.solving.board import AGAINST_THE_MODEL, Board
from ppssp.solving.parameters import CHANGED

_SAME = 1e-9  # the share by which an LP's value of a plan may differ from the checker's


def _against_the_model(verdict: Verdict) -> Verdict:
    return replace(verdict, broken=(AGAINST_THE_MODEL,))


class SideBoard(Board):
    """Takes only plans that keep the side rows.

    The compiled code is told of a family of rows once a worker's plan breaks one, so rows that never bind cost nothing.
    """

    added = Feature.SIDE_ROWS

    def attach(self, completion: Completion, rows: SideRows) -> None:
        self._completion, self.rows = completion, rows
        self._told = np.zeros(len(rows.families), np.bool_)

    def report_to(self, hear: Callable[[Improvement], None]) -> None:
        self._progress = hear

    def consider(self, plan: Plan, verdict: Verdict, source: str, solution: Floats | None = None) -> Verdict:
        if verdict.ok and len(self._told):
            if (x := self._completion.decisions(plan)) is None:
                return _against_the_model(verdict)
            if (broken := self.rows.matrix.broken(np.nan_to_num(x))).any():
                if plan.projects or source != "nothing selected":
                    self.tell_of(broken)
                return _against_the_model(verdict)
        return super().consider(plan, verdict, source)

    def tell_of(self, broken: Mask) -> None:
        """Those rows, and the rest of their families."""
        with self._lock:
            untold = np.isin(self.rows.families, self.rows.families[broken]) & ~self._told
            self._told |= untold
            if new := [each for row in np.flatnonzero(untold).tolist() for each in self.rows.restated(row)]:
                self.side_rows = (*self.side_rows, *new)


class ModelBoard(Board):
    """Takes a plan if the model's other variables can be set so that every active row holds, and values it there."""

    added = Feature.USER_CHANGES

    def attach(self, completion: Completion, problems: Resolution) -> None:
        self.completion, self.sign = completion, completion.changed.sign
        changed = self.changed = completion.changed
        # A row can force costs that no sensible plan pays, so no value is too low to be that of a solution.
        own = Resolution(0.0, typical(np.abs(changed.matrix.gain)), 0.0, -math.inf)
        self.resolution = replace(problems, floor=-math.inf) if changed.only_narrows else own
        nothing = completion.decisions(Plan(robust=self.network.protection))
        assert nothing is not None
        # Whether the checker's value and a product with the added rows settle a plan, without any solver.
        self.is_direct = changed.only_narrows and not changed.added.touched_by(np.isnan(nothing)).any()

    def consider(self, plan: Plan, verdict: Verdict, source: str, solution: Floats | None = None) -> Verdict:
        """`solution` is one in which a solver has found this plan."""
        if verdict.value is None or (verdict.broken and not self.changed.switched_off):
            return verdict
        claimed, taken = -math.inf if solution is None else self.changed.matrix.value(solution), False
        for version in _versions(self.changed, plan, solution):
            if found := self._valued(version, verdict.value, solution):
                self._accept(version, verdict, found[0], source, found[1])
                taken = True
                if solution is None or found[0] >= claimed - _SAME * abs(claimed):
                    break
        return replace(verdict, broken=()) if taken else _against_the_model(verdict)

    def _valued(self, plan: Plan, worth: float, hint: Floats | None) -> tuple[float, Floats | None] | None:
        changed, completion = self.changed, self.completion
        if (x := completion.decisions(plan)) is None:
            return None
        if self.is_direct and all(order.quantity > 0 for order in plan.orders):
            return None if changed.added.broken(np.nan_to_num(x)).any() else (worth, None)
        seconds, solution = max(min(CHANGED.completion_seconds, self.unspent), CHANGED.least_seconds), None
        if hint is not None:
            solution = completion.completed(np.where(np.isnan(x) & changed.matrix.integer, hint, x), math.inf)
        if solution is None and (solution := completion.completed(x, seconds)) is None:
            return None
        value = changed.matrix.value(solution)
        is_plans = changed.keeps_objective and abs(value - worth) <= _SAME * (abs(worth) + self.resolution.size)
        return worth if is_plans else value, solution


def _versions(changed: ChangedModel, plan: Plan, solution: Floats | None) -> Iterator[Plan]:
    """The plan, and then the plan with the orders that buy nothing, which a user's row or objective may ask for."""
    yield plan
    listed = {(order.material, order.time) for order in plan.orders}
    orders = changed.original.formulation.orders
    idle = [] if solution is None else [key for key, k in orders.items() if solution[k] > 0.5 and key not in listed]
    if idle:
        empty = (Order(material=material, time=time, quantity=0) for material, time in idle)
        yield plan.model_copy(update={"orders": (*plan.orders, *empty)})
