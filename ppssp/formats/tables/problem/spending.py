"""A row's use by calendar period. It lasts from its first entry that is not 0 to its last, and may slip as a whole."""

from collections import defaultdict

from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.origins import Entry
from ppssp.formats.tables.headings.table import Row
from ppssp.instances.errors import InputError, warn


def requested(row: Row, duration: int | None, negative_returns: bool) -> Entry:
    """The `duration`, the `uses` and any `returns`, and as `release` the period that the row asks to start in."""
    amounts: dict[str, dict[int, float]] = defaultdict(dict)
    handed_back: dict[Column, float] = {}
    name = str(row.raw(Column(row.table.layout.keys[0]))).strip()
    for column, amount in row.numbers(lambda column: column.key == "uses" and column in row.table.dated).items():
        if amount < 0 and negative_returns:
            handed_back[column] = -amount
        elif amount < 0:
            warn(f"{row.place(column)}: the negative entry {amount:,.15g} of {name!r} counts as 0; see --negative")
        amounts[column.supply][(column.period or 0) - 1] = max(amount, 0)
    busy = [period for each in amounts.values() for period, amount in each.items() if amount]
    first = min(busy or [(column.period or 0) - 1 for column in handed_back], default=0)
    last = max(busy, default=first - bool(handed_back))  # a row that only hands back is a milestone
    if duration is None:
        duration = last - first + 1
    elif busy and duration <= last - first:
        cause = f"the duration is {duration}, but the amounts by period run over {last - first + 1}"
        raise InputError(cause, row.place(Column("duration")))
    uses = {supply: [each.get(first + k, 0) for k in range(duration)] for supply, each in amounts.items() if duration}
    returns: dict[str, list[float]] = defaultdict(list)
    for column, amount in handed_back.items():
        if (since := (column.period or 0) - 1 - first - duration) < 0:
            warn(f"{row.place(column)}: {name!r} has not ended by then, so this {amount:,.15g} comes back once it has")
        listed = returns[column.supply]
        listed += [0] * (max(since, 0) + 1 - len(listed))
        listed[max(since, 0)] += amount
    found = {"duration": duration, "uses": uses, "returns": dict(returns)}
    return found | ({"release": first} if busy or handed_back else {})
