"""A campaign's tables for a paper."""

import re
from collections.abc import Mapping, Sequence

from ppssp.instances.arguments import public
from ppssp.report.wording import cell_columns, figures, printable
from ppssp.studies.bench.analysis import Bench

_ESCAPES = str.maketrans(
    {each: f"\\{each}" for each in "&%$#_{}"}
    | {each: f"{{{each}}}" for each in "[]*"}  # after \\ or a rule, these would be read as its options
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "`": r"\textasciigrave{}"}
)
_TEXT = ("Method", "Problem", "First", "Second", "Found by", "Status")
_PAIRS = ("first", "second", "better", "equal", "worse", "rpd_lead", "p_value", "times_sooner")
_SHOWN = {
    "methods": ("method", "runs", "plans", "proofs", "rpd", "rpd_margin", "gap_to_best_bound", "primal_integral"),
    "against known values": ("method", "problems", "matched", "improved", "gap_to_known", "gap_to_known_bound"),
    "paired comparisons": _PAIRS,
    "warm against cold": _PAIRS,
    "LP bounds": ("method", "solved", "lp_gap", "seconds"),
    "problems": ("problem", "best", "bound", "gap", "known", "known_bound", "gap_to_known"),
}


@public
def latex_tables(bench: Bench) -> str:
    """The tables of a campaign, for a LaTeX document that uses the package booktabs.

    Args:
        bench: The campaign.

    Returns:
        The LaTeX source.
    """
    tables, parts = bench.tables(), ["% Needs \\usepackage{booktabs}\n"]
    for title, keys in _SHOWN.items():
        if records := tables.get(title):
            columns = cell_columns([{key: each[key] for key in keys if key in each} for each in records])
            parts.append(_table(title, [(name, name in _TEXT, cells) for name, cells in columns.items()]))
    if bench.best:
        means = [(method, False, _means(bench, bench.per_problem(method, "objective"))) for method in bench.methods]
        parts.append(_table("mean objective of the runs with a plan", [("Problem", True, list(bench.bounds)), *means]))
    return "\n".join(parts)


def _means(bench: Bench, values: Mapping[str, float]) -> list[str]:
    shown = dict(zip(values, figures(list(values.values())), strict=True))
    return [shown.get(problem, "-") for problem in bench.bounds]


def _table(title: str, columns: Sequence[tuple[str, bool, Sequence[str]]]) -> str:
    """Each column is its heading, whether it is text, and its cells."""
    cells = [[_escaped(heading), *map(_escaped if text else _number, own)] for heading, text, own in columns]
    head, *body = (" & ".join(row) + r" \\" for row in zip(*cells, strict=True))
    alignment = "".join("l" if text else "r" for _, text, _ in columns)
    lines = [r"\begin{table}", r"\centering\small", rf"\caption{{{title[0].upper()}{title[1:]}}}"]
    lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])


def _escaped(text: str) -> str:
    return re.sub("-(?=-)", "-{}", printable(text).translate(_ESCAPES))


def _number(text: str) -> str:
    return "--" if text == "-" else re.sub("^-", "$-$", _escaped(text))
