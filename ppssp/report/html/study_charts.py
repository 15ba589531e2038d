"""The charts of a front, a sweep and a stress test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ppssp.instances.errors import some_of
from ppssp.report.html.plotting import BLUE, GREEN, GREY, ORANGE, RED, Figure, label, new_figure

if TYPE_CHECKING:
    from ppssp.robust.stress import Stress
    from ppssp.studies.front import Front
    from ppssp.studies.sweep import Sweep

_MOST_ROWS = 60
_BINS = 60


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
    labels, records, axis = sweep.labels(), sweep.records(), f"Γ for {' / '.join(sweep.varied)}"
    value = new_figure(axis, "Value").update_xaxes(type="category")
    lines = (("Bound", "bound", GREY), ("Nominal", "nominal", GREEN), ("Protected", "objective", BLUE))
    for name, key, colour in (*lines, ("Simulated CVaR", "cvar", ORANGE)):
        if any(key in record for record in records):
            value.add_scatter(x=labels, y=[each.get(key) for each in records], name=name, line_color=colour)
    shares = new_figure(axis).update_xaxes(type="category").update_yaxes(tickformat=".1%", rangemode="tozero")
    shares.add_bar(x=labels, y=[each["price"] for each in records], name="Price of robustness", marker_color=BLUE)
    if any(level.stress for level in sweep.levels):
        shares.add_scatter(
            x=labels, y=[each.get("trouble") for each in records], name="Chance of trouble", line_color=RED
        )
    charts = {"Value by protection": value, "What protection costs and buys": shares}
    chosen = sweep.chosen()
    if names := (chosen["sometimes"] + chosen["always"])[: 3 * _MOST_ROWS]:
        starts = sweep.starts()
        grid = new_figure(axis, height=130 + 20 * len(names)).update_xaxes(type="category", showgrid=False)
        grid.add_heatmap(
            x=labels,
            z=[[int(start is not None) for start in starts[name]] for name in names],
            text=[["" if start is None else str(start) for start in starts[name]] for name in names],
            texttemplate="%{text}",
            colorscale=[[0, "#f7fafc"], [1, BLUE]],
            zmin=0,
            zmax=1,
            xgap=2,
            ygap=2,
            showscale=False,
            hoverinfo="skip",
        )
        charts["Selected projects and their starts"] = _name_rows(grid, names)
    return charts


def stress_charts(stress: Stress) -> dict[str, Figure]:
    low, high = float(stress.values.min()), float(stress.values.max())
    pad = 1e-6 * max(abs(low), 1.0)
    counts, edges = np.histogram(stress.values, _BINS, (low - pad, high + pad))
    spread = new_figure("Value", "Share of scenarios").update_yaxes(tickformat=".1%").update_layout(bargap=0.03)
    spread.add_bar(
        x=((edges[1:] + edges[:-1]) / 2).tolist(), y=(counts / stress.scenarios).tolist(), showlegend=False, name=""
    )
    top = float(counts.max()) / stress.scenarios * 1.05
    marks = (("Nominal", stress.nominal, GREEN), ("Mean", stress.mean.value, ORANGE), ("CVaR", stress.cvar.value, RED))
    for name, at, colour in marks:
        spread.add_scatter(x=[at, at], y=[0, top], name=name, mode="lines", line={"color": colour, "dash": "dash"})
    groups = {"late": stress.missed_deadline, "overrun": stress.overrun, "spoils": stress.spoilage}
    events = [(f"{name} {what}", each) for what, group in groups.items() for name, each in group.items()]
    if not (events := sorted(events, key=lambda pair: -pair[1].value)[:_MOST_ROWS]):
        return {"Value over the scenarios": spread}
    errors = {"array": [e.high - e.value for _, e in events], "arrayminus": [e.value - e.low for _, e in events]}
    risks = new_figure("Chance, with its 95% interval", height=130 + 22 * len(events))
    risks.add_bar(orientation="h", x=[each.value for _, each in events], error_x=errors, marker_color=ORANGE, name="")
    risks.update_xaxes(tickformat=".1%", rangemode="tozero")
    return {
        "Value over the scenarios": spread,
        "The likeliest troubles": _name_rows(risks, [name for name, _ in events]),
    }


def _name_rows(figure: Figure, names: list[str]) -> Figure:
    """By position rather than by category, so that a name such as 007 is not read as a number."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [label(name, shorten=True) for name in names]}
    return figure.update_yaxes(
        **ticks, autorange="reversed", showgrid=False, zeroline=False, automargin=True, ticklabelstandoff=6
    )
