"""The report on a campaign."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from statistics import fmean

import numpy as np

from ppssp.report.html.page import Page
from ppssp.report.html.plotting import Figure, label, new_figure
from ppssp.report.wording import capitalised, counted
from ppssp.studies.bench.analysis import Bench

_CURVE_POINTS = 80
_LOG_AXIS = {"type": "log", "dtick": "D2", "tickformat": "~g"}  # without a format, 0.3 and 30 are both labelled 3


def bench_page(bench: Bench) -> Page:
    settings, tables = bench.settings, {capitalised(title): records for title, records in bench.tables().items()}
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
    subtitle += f", with ppssp {settings.version}"
    alerts = [f"Contradiction. {each}" for each in bench.contradictions]
    return Page("Benchmark", subtitle, {key: f"{value:,}" for key, value in headlines.items()}, charts, tables, alerts)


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
