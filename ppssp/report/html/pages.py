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
from ppssp.report.html.study_charts import front_charts, stress_charts, sweep_charts
from ppssp.report.supplements import Supplements
from ppssp.report.wording import counted, figure, percent
from ppssp.studies.alternatives import Alternatives
from ppssp.studies.bench.analysis import Bench
from ppssp.studies.front import Front

_MOST_NAMES = 20  # in one cell


@public
def figures(problem: Problem | Bench | None, item: Any = None) -> dict[str, Figure]:
    """The charts of a report, as plotly figures.

    Args:
        problem: The problem. A campaign needs none, and may stand here itself.
        item: A result, a plan, alternatives, a front, a sweep, a stress test or a campaign.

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
        item: A result, a plan, alternatives, a front, a sweep, a stress test or a campaign.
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
    from ppssp.robust.stress import Stress
    from ppssp.studies.sweep import Sweep

    if isinstance(item, Sweep):
        chosen = {f"{when.capitalize()} chosen": names for when, names in item.chosen().items()}
        headlines = {"Unprotected value": figure(item.unprotected.objective)}
        headlines |= {when: str(len(names)) for when, names in chosen.items()}
        subtitle = f"The price of robustness at {counted(len(item.levels), 'level')} of protection"
        return Page(title, subtitle, headlines, sweep_charts(item), {"Levels": item.records()}, lists=chosen)
    if isinstance(item, Stress):
        headlines = {"Nominal value": figure(item.nominal), "Mean": figure(item.mean.value)}
        headlines |= {
            f"CVaR (worst {item.tail * 100:g}%)": figure(item.cvar.value),
            "Any trouble": percent(item.trouble.value),
        }
        subtitle = (
            f"Stress test: {counted(item.scenarios, 'scenario')}, {item.distribution} deviations, seed {item.seed}"
        )
        tables = {
            "Value, with 95% intervals": [
                _without(each, "measure") for each in item.records() if each["measure"] == "value"
            ],
            "Chances, with 95% intervals": [_as_shares(each) for each in item.records() if each["measure"] != "value"],
        }
        return Page(title, subtitle, headlines, stress_charts(item), tables)
    raise InputError(
        f"a report needs a result, alternatives, a front, a sweep or a stress test, not {type(item).__name__}"
    )


def _front_rows(front: Front) -> list[dict[str, Any]]:
    """Each with the projects that enter and leave as against the row above."""
    return [
        {"end" if front.against == "end" else f"total {front.against}": point.level}
        | {"value": point.value, "projects": len(point.plan.projects), "proven": "yes" if point.proven else "no"}
        | {key: some_of(names, _MOST_NAMES) for key, names in change.items()}
        for point, change in zip(front.points, front.changes(), strict=True)
    ]


def _without(record: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in record.items() if name != key}


def _as_shares(record: dict[str, Any]) -> dict[str, Any]:
    return {key: percent(value) if isinstance(value, float) else value for key, value in record.items()}
