"""What the HTML report of each kind of result shows."""

from typing import Any

from ppssp.instances.errors import InputError
from ppssp.instances.formats.files import FilePath, write_atomically
from ppssp.instances.problem import Problem
from ppssp.instances.records import order_records, project_records
from ppssp.instances.result import Result
from ppssp.instances.review.groups import grouped, grouping_tags, quota_uses
from ppssp.instances.usage import placements
from ppssp.report.html.page import Page
from ppssp.report.html.plan_charts import plan_charts
from ppssp.report.html.plotting import Figure
from ppssp.report.html.study_charts import front_charts, stress_charts, sweep_charts
from ppssp.report.wording import HEADLINES, counted, figure, percent, protection_words
from ppssp.studies.front import Front


def figures(problem: Problem, item: Any) -> dict[str, Figure]:
    """The plotly figures of a result, front, sweep or stress test, by title."""
    return dict(_page(problem, item).charts)


def write_report(problem: Problem, item: Any, path: FilePath) -> None:
    """One HTML page on a result, front, sweep or stress test. It needs no network."""
    write_atomically(path, _page(problem, item).html())


def _page(problem: Problem, item: Any) -> Page:
    title = problem.name or "Portfolio"
    if isinstance(item, Result):
        return _plan_page(title, problem, item)
    if isinstance(item, Front):
        headlines = {"Plans": str(len(item.points)), "Proven": "yes" if item.proven else "no"}
        headlines |= {"Hypervolume": figure(item.hypervolume), "Time": f"{item.seconds:.1f} s"}
        return Page(
            title, f"Value against end, by {item.method}", headlines, front_charts(item), {"Plans": item.records()}
        )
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
    raise InputError(f"a report needs a result, a front, a sweep or a stress test, not {type(item).__name__}")


def _plan_page(title: str, problem: Problem, result: Result) -> Page:
    subtitle = ". ".join(filter(None, [HEADLINES[result.status], protection_words(result.robust)]))
    headlines = {"Objective": figure(result.objective), "Bound": figure(result.bound), "Gap": percent(result.gap)}
    alerts = [*result.notes, *(f"In conflict: {each.text}" for each in result.conflict)]
    page = Page(title, subtitle, headlines, plan_charts(problem, result), alerts=alerts)
    if result.plan is not None:
        projects = project_records(problem, result.plan)
        selected = sorted(
            (_without(each, "selected") for each in projects if each["selected"]), key=lambda each: each["start"]
        )
        headlines["Selected"] = f"{len(selected):,} of {len(projects):,}"
        parts = (
            result.breakdown.model_dump() if result.breakdown and (problem.materials or result.robust.benefit) else {}
        )
        page.tables = {
            "The objective's parts": [
                {"part": k, "value": v if k == "benefits" else -v} for k, v in parts.items() if v
            ],
            **{f"By {tag}": _groups(problem, tag, selected) for tag in grouping_tags(problem)},
            "Quotas": [
                {"quota": u.quota.name, "of": u.unit, "min": u.quota.min, "plan": u.total, "max": u.quota.max}
                for u in quota_uses(problem, placements(problem, result.plan))
            ],
            "Selected projects": selected,
            "Modes": [
                {"project": project, "task": task, "mode": mode}
                for project, modes in result.plan.modes.items()
                for task, mode in modes.items()
            ],
            "Orders": order_records(result.plan),
        }
        page.lists = {"Left out": [each["project"] for each in projects if not each["selected"]]}
    headlines["Time"] = f"{result.seconds:.1f} s"
    return page


def _groups(problem: Problem, tag: str, selected: list[dict[str, Any]]) -> list[dict[str, Any]]:
    values = {each["project"]: each["value"] for each in selected}
    funded = {group: [values[n] for n in names if n in values] for group, names in grouped(problem, tag).items()}
    return [{"group": group, "selected": len(each), "value": sum(each)} for group, each in funded.items()]


def _without(record: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in record.items() if name != key}


def _as_shares(record: dict[str, Any]) -> dict[str, Any]:
    return {key: percent(value) if isinstance(value, float) else value for key, value in record.items()}
