"""A stress test, of one plan or of several, as rich renderables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType

from ppssp.report.analysis.stress import pair_columns, plan_columns, setting_words, trouble_columns
from ppssp.report.terminal.layout import columns_view, plain, spaced
from ppssp.report.wording import figure, figures, percent

if TYPE_CHECKING:
    from ppssp.robust.estimates import Estimate
    from ppssp.robust.findings import Stress, StressComparison


def comparison_view(comparison: StressComparison, rows: int | None) -> Group:
    first = next(iter(comparison.plans.values()))
    sections = [Group(plain(setting_words(first), "bold"), *columns_view(plan_columns(comparison), rows))]
    if (troubles := trouble_columns(comparison))["Chance of"]:
        sections.append(Group(*columns_view(troubles, rows)))
    return spaced([*sections, *(Group(*columns_view(each)) for each in pair_columns(comparison)[:rows])])


def stress_view(stress: Stress, rows: int | None) -> Group:
    headline = Group(
        plain(setting_words(stress), "bold"),
        plain(f"Nominal value {figure(stress.nominal)}   chance of any trouble {percent(stress.trouble.value)}"),
    )
    values = {"mean": stress.mean, f"CVaR (worst {stress.tail * 100:g}%)": stress.cvar}
    values |= {f"{level:.0%} quantile": each for level, each in stress.quantiles.items()}
    values |= {"mean cost of overruns": stress.overrun_cost} if stress.overrun_cost else {}
    tables = [
        _estimates("Value", values, rows, as_chance=False),
        _estimates("Misses its deadline", stress.missed_deadline, rows),
        _estimates("Breaks a link or its span", stress.missed_lag, rows),
        _estimates("Overrun", stress.overrun, rows),
        _estimates("Spoils", stress.spoilage, rows),
    ]
    return spaced([headline, *(Group(*table) for table in tables)])


def _estimates(
    title: str, estimates: Mapping[str, Estimate], rows: int | None, as_chance: bool = True
) -> Iterator[RenderableType]:
    names = sorted(estimates, key=lambda name: -estimates[name].value) if as_chance else list(estimates)
    columns = {title: names}
    for part, heading in enumerate(("Chance" if as_chance else "Estimate", "95% from", "to")):
        numbers = [estimates[name][part] for name in names]
        columns[heading] = [percent(each) for each in numbers] if as_chance else figures(numbers)
    yield from columns_view(columns, rows) if names else ()
