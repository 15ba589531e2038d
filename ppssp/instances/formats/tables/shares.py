"""A deviation written as a percentage is that share of its amount, measured as `--deviation` measures it."""

import math
from collections.abc import Collection
from typing import Any

from ppssp.instances.formats.tables.grid import Percentage


def resolve_shares(project: dict[str, Any], budgets: Collection[str]) -> None:
    """Put an amount in place of each `Percentage` in this entry of a problem document."""
    parts = [project, *project["tasks"]]
    timed = (part[key] for part in parts for key in ("benefit_by_start", "benefit_by_end") if key in part)
    benefits = sum(part.get("benefit", 0) for part in parts) + sum(map(max, timed))
    _resolve(project, "benefit_deviation", abs(benefits))
    for task in project["tasks"]:
        _resolve(task, "duration_deviation", task["duration"])
        for supply in task.get("uses_deviation", ()):
            use = task.get("uses", {}).get(supply, 0)
            if isinstance(use, list):
                use = math.fsum(use) if supply in budgets else max(use, default=0)
            _resolve(task["uses_deviation"], supply, use)


def _resolve(entry: dict[str, Any], key: str, amount: float) -> None:
    if isinstance(entry.get(key), Percentage):
        entry[key] = float(f"{entry[key] * amount:.15g}")  # 7% of 100 periods is 7, not a hair more that rounds up to 8
