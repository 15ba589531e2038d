"""One self-contained HTML page: headline figures, charts and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ppssp.report.html.cells import MOST_ROWS
from ppssp.report.html.plan_charts import PROGRESS
from ppssp.report.html.plotting import Figure
from ppssp.report.wording import cell_columns, printable
from ppssp.version import __version__


@dataclass
class Page:
    title: str
    subtitle: str
    headlines: dict[str, str]
    charts: Mapping[str, Figure]
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    alerts: Sequence[str] = ()
    lists: Mapping[str, Sequence[str]] = field(default_factory=dict)
    screen_only: Sequence[str] = (PROGRESS,)  # the charts that are not printed
    body: Mapping[str, Any] | None = None  # what plan.html shows above the charts

    def html(self) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("ppssp.report.html", "."),
            autoescape=True,
            finalize=lambda value: printable(value) if type(value) is str else value,
        )
        charts = {
            title: {"height": figure.layout.height, "json": Markup(figure.to_json().replace("<", "\\u003c"))}
            for title, figure in self.charts.items()
        }
        tables = {title: _table(records) for title, records in self.tables.items() if records}
        plotly = Markup(get_plotlyjs() if charts else "")
        return environment.get_template("plan.html" if self.body else "page.html").render(
            page=self, body=self.body, charts=charts, tables=tables, plotly=plotly, version=__version__
        )


def _table(records: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    columns = cell_columns(records[:MOST_ROWS])
    return {
        "headings": list(columns),
        "is_text": [any(isinstance(record.get(key), str) for record in records) for key in records[0]],
        "rows": list(zip(*columns.values(), strict=True)),
        "count": len(records),
    }
