"""A row's use by calendar period. It lasts from its first entry that is not 0 to its last, and may slip as a whole."""

from collections import defaultdict

from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.origins import Entry
from ppssp.formats.tables.headings.table import Row
from ppssp.instances.errors import InputError, warn


def requested(row: Row, duration: int | None) -> Entry:
    """The `duration`, the `uses`, and as `release` the period that the row asks to start in, if it asks for any."""
    amounts: dict[str, dict[int, float]] = defaultdict(dict)
    for column, amount in row.numbers(lambda column: column.key == "uses" and column in row.table.dated).items():
        if amount < 0:
            name = row.raw(Column(row.table.layout.keys[0]))
            warn(f"{row.place(column)}: the negative entry {amount:,.15g} of {str(name).strip()!r} counts as 0")
        amounts[column.supply][(column.period or 0) - 1] = max(amount, 0)
    busy = [period for each in amounts.values() for period, amount in each.items() if amount]
    first, last = min(busy, default=0), max(busy, default=0)
    if duration is None:
        duration = last - first + 1
    elif busy and duration <= last - first:
        cause = f"the duration is {duration}, but the amounts by period run over {last - first + 1}"
        raise InputError(cause, row.place(Column("duration")))
    uses = {supply: [each.get(first + k, 0) for k in range(duration)] for supply, each in amounts.items() if duration}
    return {"duration": duration, "uses": uses} | ({"release": first} if busy else {})
