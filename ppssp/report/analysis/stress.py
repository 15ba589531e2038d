"""A stress test's settings in words, and the tables that compare several plans."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ppssp.report.analysis.scenarios import drawing_words
from ppssp.report.wording import counted, figures, percent

if TYPE_CHECKING:
    from ppssp.robust.estimates import Estimate
    from ppssp.robust.findings import Stress, StressComparison

_MEASURES = {"mean": "Mean", "cvar": "CVaR", "trouble": "Chance of trouble", "ahead": "Share of scenarios ahead"}
_TROUBLES = {"missed_deadline": "late", "missed_lag": "misses a lag", "overrun": "overrun", "spoilage": "spoils"}


def troubles(stress: Stress) -> dict[str, Estimate]:
    """Those that came about, each in a few words."""
    groups = ((what, getattr(stress, key)) for key, what in _TROUBLES.items())
    return {f"{name} {what}": each for what, group in groups for name, each in group.items() if each.value}


def setting_words(stress: Stress) -> str:
    count = counted(stress.scenarios, "scenario")
    if stress.distribution == "scenarios":
        return f"The problem's own {count}"
    words = f"{count}, {drawing_words(stress.distribution, stress.correlation)}, seed {stress.seed}"
    return words + ", in whole periods" * stress.whole_periods


def plan_columns(comparison: StressComparison) -> dict[str, list[str]]:
    tests = list(comparison.plans.values())
    columns = {"Plan": list(comparison.plans), "Nominal": figures([each.nominal for each in tests])}
    columns |= {
        "Mean": figures([each.mean.value for each in tests]),
        "CVaR": figures([each.cvar.value for each in tests]),
    }
    if costs := [each.overrun_cost.value for each in tests if each.overrun_cost]:
        columns["Overrun cost"] = figures(costs)
    return columns | {"Trouble": [percent(each.trouble.value) for each in tests]}


def trouble_columns(comparison: StressComparison) -> dict[str, list[str]]:
    """The chance of each trouble under each plan, the likeliest first."""
    found = [{what: each.value for what, each in troubles(stress).items()} for stress in comparison.plans.values()]
    names = sorted({what for each in found for what in each}, key=lambda w: (-max(each.get(w, 0) for each in found), w))
    chances = ([percent(each.get(what, 0.0)) for what in names] for each in found)
    return {"Chance of": names} | dict(zip(comparison.plans, chances, strict=True))


def pair_columns(comparison: StressComparison) -> list[dict[str, list[str]]]:
    """A table for each pair."""
    tables = []
    for first, second, found in comparison.pairs():
        rows = [figures(each) if key in ("mean", "cvar") else list(map(percent, each)) for key, each in found.items()]
        columns = zip(("Estimate", "95% from", "to"), map(list, zip(*rows, strict=True)), strict=True)
        tables.append({f"{first} less {second}": [_MEASURES[key] for key in found], **dict(columns)})
    return tables
