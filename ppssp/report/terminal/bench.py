"""A campaign on the terminal and as a page."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from statistics import fmean

import numpy as np
from rich.console import Group

from ppssp.formats import write
from ppssp.formats.files import FilePath, write_atomically
from ppssp.report.html.page import Page
from ppssp.report.html.plotting import Figure, label, new_figure
from ppssp.report.latex import latex_tables
from ppssp.report.terminal.layout import columns_view, omitted, plain, spaced
from ppssp.report.wording import cell_columns, counted
from ppssp.studies.bench.analysis import Bench

REPORTS = ("results.csv", "results.json", "results.tex", "report.html")
_CURVE_POINTS = 80
_LOG_AXIS = {"type": "log", "dtick": "D2", "tickformat": "~g"}  # without a format, 0.3 and 30 are both labelled 3
_ON_TERMINAL = {
    "methods": ("method", "runs", "plans", "proofs", "proof_seconds", "primal_integral"),
    "gaps": ("method", "rpd", "own_gap", "gap_to_best_bound"),
    "against known values": ("method", "matched", "improved", "gap_to_known", "gap_to_known_bound"),
    "paired comparisons": ("first", "second", "better", "equal", "worse", "p_value", "times_sooner"),
    "LP bounds": ("method", "solved", "lp_gap", "seconds"),
    "problems": ("problem", "best", "bound", "gap", "known", "known_bound", "gap_to_known"),
}
_TROUBLES = ("runs without a result", "faults in runs with a plan")


def save_reports(bench: Bench, folder: FilePath) -> None:
    table, document, latex, page = (Path(folder) / name for name in REPORTS)
    write(bench, table)
    write(bench, document)
    write_atomically(latex, latex_tables(bench))
    write_atomically(page, bench_page(bench).html())


def bench_view(bench: Bench, rows: int | None) -> Group:
    sections, tables = [], bench.tables()
    tables["gaps"] = tables["methods"]  # together they would be too wide
    for title, keys in _ON_TERMINAL.items():
        if records := tables.get(title):
            columns = cell_columns([{key: record[key] for key in keys if key in record} for record in records])
            sections.append(Group(plain(_capital(title), "bold"), *columns_view(columns, rows)))
    for title in _TROUBLES:
        if records := tables[title]:
            lines = (plain("{problem}, {method}, seed {seed}: {status}: {message}".format(**each)) for each in records)
            sections.append(Group(plain(_capital(title), "bold"), *islice(lines, rows), *omitted(len(records), rows)))
    return spaced(sections)


def bench_page(bench: Bench) -> Page:
    settings, tables = bench.settings, {_capital(title): records for title, records in bench.tables().items()}
    tables["Runs"] = tables.pop("Runs")  # the longest goes last
    headlines = {"Problems": len(bench.bounds), "Methods": len(bench.methods), "Runs": len(bench.rows)}
    headlines["Contradictions"] = len(bench.contradictions)
    charts = (
        {"Convergence": _convergence(bench), "Relative percentage deviation": _deviations(bench)} if bench.best else {}
    )
    timed = dict.fromkeys(row.method for row in bench.solves if row.timed)
    integrals = {method: bench.per_problem(method, "primal_integral") for method in timed}
    proofs = {method: bench.proof_seconds(method) for method in timed}
    for title, costs in (("primal integral", integrals), ("time to proof", proofs)):
        if any(costs.values()):
            charts[f"Performance profile: {title}"] = _profile(costs, len(bench.bounds))
    subtitle = f"{settings.time_limit:g} s and {counted(settings.threads, 'thread')} for each run"
    alerts = [f"Contradiction. {each}" for each in bench.contradictions]
    return Page("Benchmark", subtitle, {key: f"{value:,}" for key, value in headlines.items()}, charts, tables, alerts)


def _capital(title: str) -> str:
    return title[0].upper() + title[1:]


def _convergence(bench: Bench) -> Figure:
    limit = max(bench.settings.time_limit, 0.01)
    times = np.geomspace(limit / 1000, limit, _CURVE_POINTS).tolist()
    figure = (
        new_figure("Seconds", "Mean gap to the best plan", 420).update_xaxes(_LOG_AXIS).update_yaxes(tickformat=".1%")
    )
    for method in bench.methods:
        curves = []
        for row in (each for each in bench.solves if each.method == method and each.timed):
            history = row.history
            found, values = [when for when, _ in history], [None, *(value for _, value in history)]
            curves.append([bench.primal_gap(row.problem, values[bisect_right(found, t)]) for t in times])
        if means := [fmean(gaps) for gaps in zip(*curves, strict=True)]:
            figure.add_scatter(x=times, y=means, name=label(method), mode="lines")
    return figure


def _deviations(bench: Bench) -> Figure:
    summary = bench.summary()
    figure = new_figure("", "Mean, with its 95% interval").update_yaxes(tickformat=".2%").update_xaxes(type="category")
    errors = {"array": [each["rpd_margin"] or 0 for each in summary]}
    methods, means = [label(each["method"]) for each in summary], [each["rpd"] for each in summary]
    return figure.add_scatter(x=methods, y=means, error_y=errors, mode="markers", marker_size=10, name="")


def _profile(costs: Mapping[str, Mapping[str, float]], problems: int) -> Figure:
    """Dolan and Moré: the share of problems on which a method is within a factor of the best."""
    least = {name: min(each.get(name, math.inf) for each in costs.values()) for own in costs.values() for name in own}
    ratios = {
        method: sorted(max(v, 1e-6) / max(least[name], 1e-6) for name, v in own.items())
        for method, own in costs.items()
    }
    end = 1.5 * max(each[-1] for each in ratios.values() if each)
    figure = new_figure("Within this factor of the best", "Share of problems").update_xaxes(_LOG_AXIS)
    for method, own in ratios.items():
        factors = [1.0, *own, end]
        shares = [bisect_right(own, factor) / problems for factor in factors]
        figure.add_scatter(x=factors, y=shares, name=label(method), mode="lines", line_shape="hv")
    return figure.update_yaxes(tickformat=".0%", range=[-0.02, 1.02])
