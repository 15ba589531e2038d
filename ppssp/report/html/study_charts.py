"""The charts of a front, a sweep and a stress test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ppssp.instances.errors import some_of
from ppssp.report.analysis.stress import troubles
from ppssp.report.html.plotting import BLUE, GREEN, GREY, ORANGE, PALETTE, RED, Figure, label, name_rows, new_figure
from ppssp.report.wording import capitalised

if TYPE_CHECKING:
    from ppssp.robust.findings import Stress, StressComparison
    from ppssp.studies.front import Front
    from ppssp.studies.levels import Sweep

_MOST_ROWS = 60
_STATED = {"color": GREEN, "size": 10}
_BINS, _MOST_POINTS = 60, 500


def front_charts(front: Front) -> dict[str, Figure]:
    points, by_end = front.points, front.against == "end"
    texts = [
        "<br>".join(
            [
                f"{len(point.plan.projects)} projects",
                *(f"{key}: {label(some_of(names, 5))}" for key, names in change.items() if names),
            ]
        )
        for point, change in zip(points, front.changes(), strict=True)
    ]
    figure = new_figure(
        "End of the portfolio" if by_end else f"Total {label(front.against)}", "Value", 420
    ).add_scatter(
        x=[point.level for point in points],
        y=[point.value for point in points],
        hovertext=texts,
        mode="lines+markers",
        line={"shape": "hv", "color": BLUE},
        marker={"size": 8, "symbol": ["circle" if point.proven else "circle-open" for point in points]},
        name="",
    )
    what = "the portfolio's end" if by_end else front.against
    return {f"Value against {what}" + " (an open point is not proven)" * (not front.proven): figure}


def sweep_charts(sweep: Sweep) -> dict[str, Figure]:
    labels, records, axis = sweep.labels(), sweep.records(), label(capitalised(sweep.axis.replace("gamma", "Γ")))
    value = new_figure(axis, "Value").update_xaxes(type="category")
    stressed, scaled = any(each.stress for each in sweep.levels), not (sweep.is_of_gammas or sweep.unprotected.risk)
    lines = [("Bound", "bound", GREY), *[("Nominal", "nominal", GREEN)] * (not scaled)]
    lines.append(("Protected" if sweep.is_of_gammas else "Objective", "objective", BLUE))
    for name, key, colour in (*lines, ("Simulated CVaR" if stressed else "CVaR", "cvar", ORANGE)):
        if any(key in record for record in records):
            value.add_scatter(x=labels, y=[each.get(key) for each in records], name=name, line_color=colour)
    if scaled and len(sweep.varied) == 1:  # factors lie on a line, and the limits as stated lie at 1
        value.update_xaxes(type="linear").update_traces(x=[each.settings[sweep.varied[0]] for each in sweep.levels])
        value.add_scatter(x=[1], y=[sweep.unprotected.objective], name="As stated", mode="markers", marker=_STATED)
    shares = new_figure(axis).update_xaxes(type="category").update_yaxes(tickformat=".1%", rangemode="tozero")
    price = "Value given up" if scaled else "Price of robustness"
    shares.add_bar(x=labels, y=[each["price"] for each in records], name=price, marker_color=BLUE)
    if any("trouble" in each for each in records):
        shares.add_scatter(
            x=labels, y=[each.get("trouble") for each in records], name="Chance of trouble", line_color=RED
        )
    charts = {"Value by protection": value, "What protection costs and buys": shares}
    if not sweep.is_of_gammas:
        charts = {"Value by level": value, "What each level costs": shares}
    chosen = sweep.chosen()
    if names := (chosen["sometimes"] + chosen["always"])[: 3 * _MOST_ROWS]:
        starts = sweep.start_labels("")
        grid = new_figure(axis, height=130 + 20 * len(names)).update_xaxes(type="category", showgrid=False)
        grid.add_heatmap(
            x=labels,
            z=[[int(bool(start)) for start in starts[name]] for name in names],
            text=[list(map(label, starts[name])) for name in names],
            texttemplate="%{text}",
            colorscale=[[0, "#f7fafc"], [1, BLUE]],
            zmin=0,
            zmax=1,
            xgap=2,
            ygap=2,
            showscale=False,
            hoverinfo="skip",
        )
        charts["Selected projects and their starts"] = name_rows(grid, names)
    return charts


def stress_charts(stress: Stress) -> dict[str, Figure]:
    low, high = float(stress.values.min()), float(stress.values.max())
    pad = 1e-6 * max(abs(low), 1.0)
    counts, edges = np.histogram(stress.values, _BINS, (low - pad, high + pad), weights=_weights(stress))
    spread = new_figure("Value", "Share of scenarios").update_yaxes(tickformat=".1%").update_layout(bargap=0.03)
    spread.add_bar(x=((edges[1:] + edges[:-1]) / 2).tolist(), y=counts.tolist(), showlegend=False, name="")
    top = float(counts.max()) * 1.05
    marks = (("Nominal", stress.nominal, GREEN), ("Mean", stress.mean.value, ORANGE), ("CVaR", stress.cvar.value, RED))
    for name, at, colour in marks:
        spread.add_scatter(x=[at, at], y=[0, top], name=name, mode="lines", line={"color": colour, "dash": "dash"})
    if not (events := sorted(troubles(stress).items(), key=lambda pair: -pair[1].value)[:_MOST_ROWS]):
        return {"Value over the scenarios": spread}
    errors = {"array": [e.high - e.value for _, e in events], "arrayminus": [e.value - e.low for _, e in events]}
    risks = new_figure("Chance, with its 95% interval", height=130 + 22 * len(events))
    risks.add_bar(orientation="h", x=[each.value for _, each in events], error_x=errors, marker_color=ORANGE, name="")
    risks.update_xaxes(tickformat=".1%", rangemode="tozero")
    return {
        "Value over the scenarios": spread,
        "The likeliest troubles": name_rows(risks, [name for name, _ in events]),
    }


def comparison_charts(comparison: StressComparison) -> dict[str, Figure]:
    figure = new_figure("Value", "Chance of that value or less", 420).update_yaxes(tickformat=".0%")
    for number, (name, stress) in enumerate(comparison.plans.items()):
        order = np.argsort(stress.values)
        shown = np.unique(np.linspace(0, len(order) - 1, _MOST_POINTS).astype(np.int64))
        values, chances = stress.values[order][shown].tolist(), np.cumsum(_weights(stress)[order])[shown].tolist()
        line = {"shape": "hv", "color": PALETTE[number % len(PALETTE)]}
        figure.add_scatter(
            x=values[:1] + values, y=[0, *chances], name=label(name, shorten=True), mode="lines", line=line
        )
    return {"Value over the same scenarios (further right is better)": figure}


def _weights(stress: Stress) -> np.ndarray:
    stated = stress.details and stress.details.probabilities
    return np.full(stress.scenarios, 1 / stress.scenarios) if stated is None else stated
