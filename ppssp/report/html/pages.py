"""What the HTML report of each kind of result shows."""

from dataclasses import replace
from typing import Any

from ppssp.formats.files import FilePath, write_atomically
from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError, some_of
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.result import Result
from ppssp.report.analysis.changed import for_readers
from ppssp.report.analysis.comparison import Comparison
from ppssp.report.html.alternatives_page import alternatives_page
from ppssp.report.html.bench_page import bench_page
from ppssp.report.html.page import Page
from ppssp.report.html.plan_charts import plan_charts
from ppssp.report.html.plan_page import comparison_page, plan_page
from ppssp.report.html.plotting import Figure
from ppssp.report.html.robustness_pages import STUDY_PAGES
from ppssp.report.html.study_charts import front_charts
from ppssp.report.supplements import Supplements
from ppssp.report.wording import figure
from ppssp.studies.alternatives import Alternatives
from ppssp.studies.bench.analysis import Bench
from ppssp.studies.front import Front

_MOST_NAMES = 20  # in one cell


@public
def figures(problem: Problem | Bench | None, item: Any = None) -> dict[str, Figure]:
    """The charts of a report, as plotly figures.

    Args:
        problem: The problem. A campaign needs none, and may stand here itself.
        item: A result, a plan, alternatives, a front, a ranking, a sweep, a stress test or a campaign.

    Returns:
        The figures by title.
    """
    if isinstance(campaign := problem if item is None else item, Bench):
        return dict(bench_page(campaign).charts)
    problem = require_problem(problem)
    if isinstance(item, Plan | Result):
        return plan_charts(problem, for_readers(item))
    return dict(_page(problem, item, None).charts)


@public
def write_report(
    problem: Problem | None, item: Any, path: FilePath, *, title: str | None = None, report_time: float | None = None
) -> None:
    """Write one HTML page that needs no network.

    Args:
        problem: The problem, or None for a campaign.
        item: A result, a plan, alternatives, a front, a ranking, a sweep, a stress test or a campaign.
        path: The file.
        title: The page's title. The default is the problem's name.
        report_time: For a result, the most seconds to spend on finding what more of each supply would buy.
    """
    if isinstance(item, Bench):
        page = bench_page(item)
        write_atomically(path, replace(page, title=title or page.title).html())
        return
    problem = require_problem(problem).model_copy(update={"name": title} if title else {})
    item = for_readers(item) if isinstance(item, Plan | Result) else item
    result = item.best if isinstance(item, Comparison) else item
    write_page(problem, item, path, Supplements(problem, result, report_time) if isinstance(result, Result) else None)


def write_page(problem: Problem, item: Any, path: FilePath, supplements: Supplements | None) -> None:
    write_atomically(path, _page(problem, item, supplements).html())


def _page(problem: Problem, item: Any, supplements: Supplements | None) -> Page:
    title = problem.name or "Portfolio"
    if isinstance(item, Result):
        return plan_page(title, problem, item, supplements)
    if isinstance(item, Comparison):
        return comparison_page(title, problem, item, supplements)
    if isinstance(item, Alternatives):
        return alternatives_page(title, problem, item)
    if isinstance(item, Front):
        headlines = {"Plans": str(len(item.points)), "Proven": "yes" if item.proven else "no"}
        headlines |= {"Hypervolume": figure(item.hypervolume), "Time": f"{item.seconds:.1f} s"}
        subtitle = f"Value against {item.against}, by {item.method}"
        return Page(title, subtitle, headlines, front_charts(item), {"Plans": _front_rows(item)})
    for kind, make_page in STUDY_PAGES.items():
        if isinstance(item, kind):
            return make_page(title, item)
    raise InputError(
        f"a report needs a result, alternatives, a front, a ranking, a sweep or a stress, not {type(item).__name__}"
    )


def _front_rows(front: Front) -> list[dict[str, Any]]:
    """Each with the projects that enter and leave as against the row above."""
    return [
        {"end" if front.against == "end" else f"total {front.against}": point.level}
        | {"value": point.value, "projects": len(point.plan.projects), "proven": "yes" if point.proven else "no"}
        | {key: some_of(names, _MOST_NAMES) for key, names in change.items()}
        for point, change in zip(front.points, front.changes(), strict=True)
    ]
