"""Spending by year as stacked columns under the limit. Plain HTML, so that it scales to the page when printed."""

import math
from collections.abc import Mapping
from typing import Any

from ppssp.report.analysis.spending import Spending
from ppssp.report.html.cells import rounded
from ppssp.report.html.plotting import GREY, PALETTE

_MOST_LABELLED = 14


def spending_chart(spending: Spending, colours: Mapping[str, str]) -> dict[str, Any]:
    """Heights are in percent of the chart's."""
    groups = [(name, amounts) for name, amounts in spending.groups.items() if any(amounts)]
    layers = [(name, colour, amounts) for name, colour in colours.items() if (amounts := dict(groups).get(name))]
    rest = [each for each in groups if each[0] not in colours]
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
    limit = ("Available" if spending.is_budget else "Limit") * any(each is not None for each in spending.limit)
    return {"columns": columns, "legend": [layer[:2] for layer in layers], "limit": limit}
