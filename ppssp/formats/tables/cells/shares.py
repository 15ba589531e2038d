"""A deviation written as a percentage is that share of its amount, measured as `--deviation` measures it."""

import math
from collections.abc import Collection
from typing import Any

from ppssp.formats.tables.cells.grid import Percentage


def resolve_shares(project: dict[str, Any], budgets: Collection[str]) -> None:
    """Put an amount in place of each `Percentage` in this entry of a problem document."""
    parts = [project, *project["tasks"]]
    timed = (part[key] for part in parts for key in ("benefit_by_start", "benefit_by_end") if key in part)
    flat = (max((part | mode).get("benefit", 0) for mode in part.get("modes", [{}])) for part in parts)
    _resolve(project, "benefit_deviation", abs(sum(flat) + sum(map(max, timed))))
    for task in project["tasks"]:
        for mode in task.get("modes", ()):
            # A share that is given for all modes is a share of each one's own amount.
            if isinstance(task.get("duration_deviation"), Percentage):
                mode.setdefault("duration_deviation", task["duration_deviation"])
            if any(isinstance(each, Percentage) for each in task.get("uses_deviation", {}).values()):
                mode.setdefault("uses_deviation", dict(task["uses_deviation"]))
            _resolve_way(mode, mode.get("uses", task.get("uses", {})), budgets)
        _resolve_way(task, task.get("uses", {}), budgets)


def _resolve_way(way: dict[str, Any], uses: dict[str, Any], budgets: Collection[str]) -> None:
    _resolve(way, "duration_deviation", way.get("duration", 0))
    for supply in way.get("uses_deviation", ()):
        use = uses.get(supply, 0)
        if isinstance(use, list):
            use = math.fsum(use) if supply in budgets else max(use, default=0)
        _resolve(way["uses_deviation"], supply, use)


def _resolve(entry: dict[str, Any], key: str, amount: float) -> None:
    if isinstance(entry.get(key), Percentage):
        entry[key] = float(f"{entry[key] * amount:.15g}")  # 7% of 100 periods is 7, not a hair more that rounds up to 8
