"""Spending by year as stacked columns under the limit. Plain HTML, so that it scales to the page when printed."""

import math
from typing import Any

from ppssp.instances.review.spending import Spending
from ppssp.report.html.cells import rounded
from ppssp.report.html.plotting import GREY, PALETTE

_MOST_COLOURS = 7
_MOST_LABELLED = 14


def spending_chart(spending: Spending) -> dict[str, Any]:
    """Heights are in percent of the chart's."""
    groups = [(name, amounts) for name, amounts in spending.groups.items() if any(amounts)]
    named, rest = groups[:_MOST_COLOURS], groups[_MOST_COLOURS:]
    layers = [(name, colour, amounts) for (name, amounts), colour in zip(named, PALETTE, strict=False)]
    if rest:
        others = [math.fsum(year) for year in zip(*(amounts for _, amounts in rest), strict=True)]
        layers.append((rest[0][0] if len(rest) == 1 else f"{len(rest)} others", GREY, others))
    layers = layers or [(spending.supply, PALETTE[0], spending.spent)]
    top = max(*spending.spent, *(limit or 0.0 for limit in spending.limit)) or 1.0
    every, totals = math.ceil(len(spending.years) / _MOST_LABELLED), rounded(spending.spent)
    columns = [
        {
            "year": year * (k % every == 0),
            "total": totals[k] * (k % every == 0),
            "limit": None if limit is None else round(100 * limit / top, 2),
            "parts": [(name, colour, round(100 * each[k] / top, 2)) for name, colour, each in layers if each[k]],
        }
        for k, (year, limit) in enumerate(zip(spending.years, spending.limit, strict=True))
    ]
    limit = "Available" if spending.is_budget else "Limit"
    return {"columns": columns, "legend": [layer[:2] for layer in layers], "limit": limit}
