"""Which workers would take part in a solve."""

from collections.abc import Sequence

from rich.table import Table

from ppssp.report.terminal.layout import new_table, plain
from ppssp.solving.survey import Applicability


def workers_view(workers: Sequence[Applicability]) -> Table:
    table = new_table("Worker", ["Applies"], "Why")
    for name, applies, why in workers:
        table.add_row(*(plain(cell, "" if applies else "dim") for cell in (name, "yes" if applies else "no", why)))
    return table
