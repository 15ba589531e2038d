"""The look that all charts share."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ppssp.report.wording import printable

BLUE, ORANGE, RED, GREEN, GREY = "#2b6cb0", "#dd8a1f", "#c53030", "#2f855a", "#a0aec0"
PALETTE = (BLUE, ORANGE, GREEN, "#805ad5", "#d53f8c", "#319795", "#975a16", "#4a5568")
Figure = Any  # plotly has no type annotations
_LONGEST_LABEL = 36


def group_colours(ranked: Sequence[str]) -> dict[str, str]:
    """For the leading groups. All others are grey, in every chart."""
    return dict(zip(ranked, PALETTE[:-1], strict=False))


def label(text: str, shorten: bool = False) -> str:
    """A user's text for plotly, which reads tags in it."""
    text = printable(text)
    return html.escape(
        f"{text[: _LONGEST_LABEL - 1]}…" if shorten and len(text) > _LONGEST_LABEL else text, quote=False
    )


def new_figure(x_title: str, y_title: str = "", height: int = 360) -> Figure:
    return _styled(go.Figure(), height).update_layout(xaxis_title=x_title, yaxis_title=y_title)


def new_panels(titles: Sequence[str]) -> Figure:
    """One panel above the other, over a shared time axis."""
    height = 110 + 170 * len(titles)
    spacing = 45 / height
    figure = make_subplots(
        len(titles), 1, True, subplot_titles=[label(t, True) for t in titles], vertical_spacing=spacing
    )
    figure.update_annotations(font_size=13).update_yaxes(rangemode="tozero").update_xaxes(title="Time", row=len(titles))
    return _styled(figure, height).update_layout(hovermode="x unified", barmode="stack")


def steps(values: Sequence[float], name: str, colour: str, first: bool, **style: Any) -> Any:
    """A value that holds through each period. Panels share one legend entry, which the `first` shows."""
    line = {"shape": "hv", "color": colour, "width": 1.5, "dash": style.pop("dash", None)}
    return go.Scatter(
        y=[*values, *values[-1:]], name=name, mode="lines", line=line, legendgroup=name, showlegend=first, **style
    )


def _styled(figure: Figure, height: int) -> Figure:
    return figure.update_layout(
        template="plotly_white",
        height=height,
        margin={"l": 60, "r": 20, "t": 55, "b": 50},
        colorway=PALETTE,
        font={"family": "system-ui, sans-serif", "size": 12},
        # On the left, clear of plotly's toolbar.
        legend={"orientation": "h", "x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "yref": "container"},
    )


def name_rows(figure: Figure, names: list[str]) -> Figure:
    """By position rather than by category, so that a name such as 007 is not read as a number."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [label(name, shorten=True) for name in names]}
    return figure.update_yaxes(
        **ticks, autorange="reversed", showgrid=False, zeroline=False, automargin=True, ticklabelstandoff=6
    )
