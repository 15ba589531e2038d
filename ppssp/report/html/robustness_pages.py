"""The reports of a sweep, a stress test and a ranking."""

from collections.abc import Callable
from typing import Any

from ppssp.instances.errors import some_of
from ppssp.instances.ranking import Ranking
from ppssp.report.analysis.stress import pair_columns, plan_columns, setting_words, trouble_columns
from ppssp.report.html.page import Page
from ppssp.report.html.scenario_charts import ranking_charts
from ppssp.report.html.study_charts import comparison_charts, stress_charts, sweep_charts
from ppssp.report.wording import RANKING_HEADLINES, capitalised, counted, figure, objective_words, percent
from ppssp.robust.findings import Stress, StressComparison
from ppssp.studies.levels import Sweep

_MOST_NAMES = 20  # in one cell


def _sweep_page(title: str, sweep: Sweep) -> Page:
    chosen = {f"{when.capitalize()} chosen": names for when, names in sweep.chosen().items()}
    scaled = not (sweep.is_of_gammas or sweep.unprotected.risk)
    headlines = {"Value as stated" if scaled else "Unprotected value": figure(sweep.unprotected.objective)}
    headlines |= {when: str(len(names)) for when, names in chosen.items()}
    subtitle, levels = (
        f"The price of robustness at {counted(len(sweep.levels), 'level')} of protection",
        sweep.records(),
    )
    tables = {"Levels": levels}
    if not sweep.is_of_gammas:
        subtitle = f"{capitalised(sweep.axis)} at {counted(len(levels), 'level')}"
        idle = {key for key in levels[0] if key.startswith("gamma_") and not any(each[key] for each in levels)}
        tables = {"Levels": [{key: value for key, value in each.items() if key not in idle} for each in levels]}
        tables["What drops out, and what comes in"] = [
            {"level": label} | {how: some_of(names, _MOST_NAMES) for how, names in change.items()}
            for label, change in zip(sweep.labels(), sweep.changes(), strict=True)
        ]
    return Page(title, subtitle, headlines, sweep_charts(sweep), tables, lists=chosen)


def _stress_page(title: str, stress: Stress) -> Page:
    headlines = {"Nominal value": figure(stress.nominal), "Mean": figure(stress.mean.value)}
    headlines |= {f"CVaR (worst {stress.tail * 100:g}%)": figure(stress.cvar.value)}
    headlines |= {"Any trouble": percent(stress.trouble.value)}
    values = [
        {k: v for k, v in each.items() if k != "measure"} for each in stress.records() if each["measure"] == "value"
    ]
    chances = [
        {key: percent(value) if isinstance(value, float) else value for key, value in each.items()}
        | {"measure": each["measure"].replace("_", " ")}
        for each in stress.records()
        if each["measure"] != "value"
    ]
    tables = {"Value, with 95% intervals": values, "Chances, with 95% intervals": chances}
    return Page(title, f"Stress test: {setting_words(stress)}", headlines, stress_charts(stress), tables)


def _comparison_page(title: str, comparison: StressComparison) -> Page:
    def records(columns: dict[str, list[str]]) -> list[dict[str, str]]:
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    tables = {"Plans": records(plan_columns(comparison))}
    if troubles := records(trouble_columns(comparison)):
        tables["Troubles"] = troubles
    for columns in pair_columns(comparison):
        pair = next(iter(columns))
        tables[f"{pair}, with 95% intervals"] = records({"measure": columns.pop(pair)} | columns)
    subtitle = f"Stress test: {setting_words(next(iter(comparison.plans.values())))}"
    return Page(title, subtitle, {}, comparison_charts(comparison), tables)


def _ranking_page(title: str, ranking: Ranking) -> Page:
    subtitle = f"{RANKING_HEADLINES[ranking.status]}."
    if not ranking.plans:
        return Page(title, subtitle, {"Time": f"{ranking.seconds:.1f} s"}, {}, alerts=ranking.notes)
    subtitle += " Each scenario funds the list from the top, down to its cut-off line."
    subtitle += f" The value is {objective_words(ranking.risk)}."
    counts, tables = ranking.cut_offs().values(), ranking.tables()
    headlines = {"Value": figure(ranking.objective), "Most that any list could gain": percent(ranking.gap)}
    headlines |= {"Always funded": f"{min(counts):,}", "Sometimes funded": f"{max(counts) - min(counts):,}"}
    headlines["Never funded"] = f"{len(ranking.ranking) - max(counts):,}"
    shown = {"The list": tables["ranking"], "Scenarios": sorted(tables["scenarios"], key=lambda each: each["funded"])}
    return Page(title, subtitle, headlines, ranking_charts(ranking), shown, alerts=ranking.notes)


STUDY_PAGES: dict[type, Callable[[str, Any], Page]] = {
    Sweep: _sweep_page,
    Stress: _stress_page,
    StressComparison: _comparison_page,
    Ranking: _ranking_page,
}
