"""The tables of a report and a workbook that take more than the plan: further solves, or the plan before."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from ppssp.instances.calendars import start_label
from ppssp.instances.checker import check
from ppssp.instances.errors import require_number
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.report.analysis.changed import is_changed
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import title_tag
from ppssp.report.analysis.phrases import amount, joined
from ppssp.report.analysis.table import Cell, Sheets, Table

if TYPE_CHECKING:
    from ppssp.studies.headroom import Purchase

_MOST_SECONDS = 10.0
_LEAST_SHARE = 0.1  # of the time limit, where the plan's own solve has used it up


class Supplements:
    """Each is worked out once, however many files show it. `seconds` is the time for the further solves."""

    def __init__(self, problem: Problem, result: Result, seconds: float | None = None) -> None:
        if seconds is None:
            limit = result.run.time_limit if result.run else math.inf
            seconds = min(max(limit - result.seconds, _LEAST_SHARE * limit), _MOST_SECONDS)
        require_number("the report's time", seconds, 0)
        self._problem, self._result, self._seconds = problem, result, seconds

    def sheets(self) -> Sheets:
        return {"changes": self.changes, "more supply": self.purchases}

    @cached_property
    def changes(self) -> Table:
        """It has rows only for a replanned result."""
        calendar, rows = self._problem.calendar, list[list[Cell]]()
        several = {project.name for project in self._problem.projects if len(project.tasks) > 1}

        def when(start: int | None, mode: str | None) -> str:
            return "-" if start is None else start_label(calendar, start) + (f" ({mode})" if mode else "")

        for each in getattr(self._result, "changes", ()):
            name = f"{each.project}/{each.task}" if each.project in several else each.project
            kind = "another mode" if each.kind == "mode" else each.kind
            rows.append([name, kind, when(each.old_start, each.old_mode), when(each.new_start, each.new_mode)])
        cost = getattr(self._result, "change_cost", 0)
        note = "Work that has started stays as it was." + f" The changes cost {cost:,.15g} in all." * bool(cost)
        return Table("Changes to the earlier plan", ["Work", "Change", "Earlier start", "New start"], rows, note)

    @cached_property
    def purchases(self) -> Table:
        from ppssp.studies.headroom import purchases

        problem, plan, found = self._problem, self._result.plan, []
        if (
            plan
            and not (is_changed(self._result) or plan.risk or problem.scenarios)
            and (verdict := check(problem, plan)).ok
        ):
            findings = Findings(problem, plan, verdict)
            result = self._result.model_copy(update={"plan": findings.plan, "objective": verdict.value})
            found = purchases(findings.problem, result, findings.offers(), self._seconds)
        supplies = list(dict.fromkeys(each.offer.supply for each in found))
        found.sort(key=lambda each: supplies.index(each.offer.supply))
        is_open = not all(each.is_settled for each in found)
        rows = [self._row(each, plan, is_open) for each in found if plan]
        note = "Each row is the problem solved again with that much more of one supply. The rows do not add up."
        note += " Where the time did not settle a gain, it is proven to lie within the two limits." * is_open
        if doubt := max((each.doubt for each in found), default=0.0):
            share = f"up to {amount(doubt)}" if doubt < math.inf else "some"
            note += f" This plan is not proven the best, so {share} of each gain might be had with nothing more."
        headings = ["Supply", "Extra", "Value gained", *["At least", "At most"] * is_open, "How"]
        return Table("What more would buy", headings, rows, note)

    def _row(self, purchase: "Purchase", plan: Plan, with_limits: bool) -> list[Cell]:
        title, old, new = title_tag(self._problem), plan.projects, purchase.plan.projects
        labels = {each.name: each.tags.get(title or "", each.name) for each in self._problem.projects}
        sides = {"funds": [labels[n] for n in new if n not in old], "drops": [labels[n] for n in old if n not in new]}
        effects = [f"{verb} {joined(names, 2, '; ')}" for verb, names in sides.items() if names]
        if moved := sum(
            new[name] != starts for name, starts in old.items() if name in new and min(starts.values()) >= 0
        ):
            effects.append(f"reschedules {moved:,} project{'s' * (moved > 1)}")
        words = ", ".join(effects)
        row: list[Cell] = [purchase.offer.supply, purchase.offer.words]
        if purchase.is_settled:
            return [
                *row,
                purchase.least,
                *[None, None] * with_limits,
                words[:1].upper() + words[1:] or "No plan gains from it",
            ]
        most = purchase.most if purchase.most < math.inf else None
        return [*row, None, purchase.least or None, most, f"Not settled in time{f'. So far it {words}' * bool(words)}"]
