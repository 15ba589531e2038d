"""The charts of a plan over its scenarios, and of a ranking."""

import numpy as np

from ppssp.instances.ranking import Ranking
from ppssp.instances.result import Result
from ppssp.report.html.plotting import BLUE, GREEN, ORANGE, RED, Figure, label, name_rows, new_figure
from ppssp.studies.levels import scenario_figures

_MOST_NAMED, _BINS = 30, 40
_MOST_RANKS, _MOST_COLUMNS = 80, 40


def outcome_charts(result: Result) -> dict[str, Figure]:
    """A bar for each scenario where they are few, and otherwise a histogram."""
    if not (own := scenario_figures(result)):
        return {}
    outcomes, few = sorted(result.outcomes, key=lambda each: each.value), len(result.outcomes) <= _MOST_NAMED
    values, chances = np.array([(each.value, each.probability) for each in outcomes]).T
    failing, top = np.array([bool(each.broken) for each in outcomes]), len(outcomes) - 0.5
    figure = new_figure("Value", "" if few else "Probability", 150 + 24 * len(outcomes) if few else 360)
    edges = np.histogram_bin_edges(values, _BINS, (values[0] - (pad := 1e-6 * (abs(values[0]) or 1)), values[-1] + pad))
    for name, colour, among in (("The plan holds", BLUE, ~failing), ("It fails", RED, failing)):
        if few and among.any():
            bars = {"orientation": "h", "x": values[among].tolist(), "y": np.flatnonzero(among).tolist(), "width": 0.7}
            figure.add_bar(**bars, name=name, marker_color=colour)
        elif among.any():
            heights = np.histogram(values[among], edges, weights=chances[among])[0].tolist()
            figure.add_bar(x=((edges[1:] + edges[:-1]) / 2).tolist(), y=heights, name=name, marker_color=colour)
    span = [-0.5, top] if few else [0, 1.05 * float(np.histogram(values, edges, weights=chances)[0].max())]
    for name, key, colour in (("Mean", "mean", GREEN), ("CVaR", "cvar", ORANGE)):
        figure.add_scatter(x=[own[key]] * 2, y=span, name=name, mode="lines", line={"color": colour, "dash": "dash"})
    figure.update_layout(barmode="stack", bargap=0.03, legend_traceorder="normal")
    figure = name_rows(figure, [each.name for each in outcomes]) if few else figure.update_yaxes(tickformat=".0%")
    return {"Value over the scenarios": figure}


def ranking_charts(ranking: Ranking) -> dict[str, Figure]:
    """Each scenario is a column that reaches down the list as far as it funds."""
    if not ranking.plans:
        return {}
    cuts, title = ranking.cut_offs(), "The cut-off line in each scenario"
    outcomes = sorted(ranking.outcomes, key=lambda each: cuts[each.name])
    if len(outcomes) > _MOST_COLUMNS:
        outcomes = [outcomes[k] for k in np.linspace(0, len(outcomes) - 1, _MOST_COLUMNS).round().astype(np.int64)]
        title = f"The cut-off line in {_MOST_COLUMNS} of the scenarios, from the leanest to the richest"
    counts, first, stop = [cuts[each.name] for each in outcomes], 0, len(ranking.ranking)
    if stop > _MOST_RANKS:
        first, stop = max(counts[0] - 3, 0), min(counts[-1] + 3, stop)
        title += f" (ranks {first + 1:,} to {stop:,} of {len(ranking.ranking):,})"
    named = stop - first <= _MOST_RANKS
    figure = new_figure("", "" if named else "Rank", 190 + 19 * (stop - first) if named else 600)
    texts = [f"{label(each.name)} funds {count:,}" for each, count in zip(outcomes, counts, strict=True)]
    figure.add_bar(y=counts, base=0.5, name="Funded", marker_color="#bcd4ee", hovertext=texts, hoverinfo="text")
    figure.add_scatter(
        x=[k + side for k in range(len(counts)) for side in (-0.5, 0.5)],
        y=[count + 0.5 for count in counts for _ in range(2)],
        name="Cut-off line",
        mode="lines",
        line={"color": RED, "width": 2.5},
        hoverinfo="skip",
    )
    names = [label(each.name, shorten=True) for each in outcomes]
    figure.update_xaxes(tickvals=list(range(len(names))), ticktext=names, side="top", automargin=True, showgrid=False)
    figure.update_yaxes(range=[stop + 0.7, first + 0.3], automargin=True, zeroline=False, ticklabelstandoff=6)
    if named:
        ticks = [f"{k + 1}. {label(ranking.ranking[k], shorten=True)}" for k in range(first, stop)]
        figure.update_yaxes(tickvals=list(range(first + 1, stop + 1)), ticktext=ticks)
    return {title: figure.update_layout(bargap=0.06, margin_t=80)}
