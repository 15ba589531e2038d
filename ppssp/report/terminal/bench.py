"""A campaign on the terminal."""

from itertools import islice

from rich.console import Group

from ppssp.report.terminal.layout import columns_view, omitted, plain, spaced
from ppssp.report.wording import capitalised, cell_columns
from ppssp.studies.bench.analysis import Bench

_ON_TERMINAL = {
    "methods": ("method", "runs", "plans", "proofs", "proof_seconds", "primal_integral"),
    "gaps": ("method", "rpd", "own_gap", "claimed_gap", "gap_to_best_bound"),
    "against known values": ("method", "matched", "improved", "gap_to_known", "gap_to_known_bound"),
    "paired comparisons": ("first", "second", "better", "equal", "worse", "p_value", "times_sooner"),
    "LP bounds": ("method", "solved", "lp_gap", "seconds"),
    "problems": ("problem", "best", "bound", "gap", "known", "known_bound", "gap_to_known"),
}
_TROUBLES = ("runs without a result", "faults in runs with a plan")


def bench_view(bench: Bench, rows: int | None) -> Group:
    sections, tables = [], bench.tables()
    tables["gaps"] = tables["methods"]  # together they would be too wide
    for title, keys in _ON_TERMINAL.items():
        if records := tables.get(title):
            columns = cell_columns([{key: record[key] for key in keys if key in record} for record in records])
            sections.append(Group(plain(capitalised(title), "bold"), *columns_view(columns, rows)))
    for title in _TROUBLES:
        if records := tables[title]:
            lines = (plain("{problem}, {method}, seed {seed}: {status}: {message}".format(**each)) for each in records)
            sections.append(
                Group(plain(capitalised(title), "bold"), *islice(lines, rows), *omitted(len(records), rows))
            )
    return spaced(sections)
