"""The options of scenarios, risk and stress tests. Each `add_…` has a partner that reads the parsed values."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from ppssp.cli import values
from ppssp.instances.errors import InputError
from ppssp.robust import DISTRIBUTIONS

if TYPE_CHECKING:
    from ppssp.instances.problem import Problem


def add_scenarios(parser: ArgumentParser, meaning: str, count: Callable[[str], Any] = values.count_or_file) -> None:
    add = parser.add_argument_group("scenarios").add_argument
    add("--scenarios", type=count, metavar="N|FILE", help=f"{meaning}; or take them from this table")
    names = f"{DISTRIBUTIONS[0]} (default), {', '.join(DISTRIBUTIONS[1:])}, or SciPy's, such as 'gamma(2, loc=-2)'"
    add("--distribution", metavar="D", help=f"of each deviation: {names}")
    words = "between any two deviations; with TAG=R, or project=R, within those groups; may be repeated"
    add("--correlation", type=values.correlation, action="append", metavar="R", help=words)
    words = "draw from these past ratios of outcome to estimate, in columns benefit, duration, use or a supply's name"
    add("--observed", metavar="FILE", help=words)


def drawing_keywords(arguments: Namespace) -> dict[str, Any]:
    correlation = by_name("--correlation", arguments.correlation)
    return {"distribution": arguments.distribution, "correlation": correlation, "observed": arguments.observed}


def with_table(arguments: Namespace, problem: Problem) -> tuple[Problem, int]:
    """The problem with the scenarios of a table, if one is named, and how many scenarios are to be drawn."""
    if not isinstance(arguments.scenarios, str):
        return problem, arguments.scenarios or 0
    from ppssp.robust.sampling import with_scenarios

    return with_scenarios(problem, arguments.scenarios), 0


def with_any(arguments: Namespace, problem: Problem, durations: bool = False) -> Problem:
    """With the scenarios that the flags draw or name."""
    drawing = drawing_keywords(arguments)
    if arguments.scenarios is None:
        if any(drawing.values()):
            raise InputError("--distribution, --correlation and --observed apply only with --scenarios N")
        return problem
    from ppssp.robust.sampling import with_scenarios

    return with_scenarios(problem, arguments.scenarios, durations=durations, seed=arguments.seed, **drawing)


def add_risk(parser: ArgumentParser, level: Callable[[str], Any] = values.share, chance: bool = True) -> None:
    add = parser.add_argument_group("risk", "How a plan is judged over the scenarios.").add_argument
    add("--risk-aversion", type=level, metavar="A", help="the weight of the CVaR against the mean, 0 (default) to 1")
    add("--tail", type=values.share, metavar="P", help="the worst share whose mean is the CVaR (default: 5%%)")
    if chance:
        add("--risk", type=level, metavar="P", help="the chance that the plan may break a rule (default: 0)")


def risk_keywords(arguments: Namespace) -> dict[str, Any]:
    """Those that were given."""
    keys = "risk_aversion", "tail", "risk"
    return {key: value for key in keys if (value := getattr(arguments, key, None)) is not None}


def add_playing(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("stress test").add_argument
    words = "charge this for each unit over the limit, and for a resource in each period; may be repeated"
    add("--overrun-cost", type=values.price, action="append", metavar="SUPPLY=PRICE", help=words)
    add("--whole-periods", action="store_true", help="round each duration up to whole periods")


def playing_keywords(arguments: Namespace) -> dict[str, Any]:
    prices = by_name("--overrun-cost", arguments.overrun_cost)
    return drawing_keywords(arguments) | {"overrun_cost": prices, "whole_periods": arguments.whole_periods}


def by_name(flag: str, pairs: Iterable[tuple[str, Any]] | None) -> dict[str, Any]:
    if len(found := dict(pairs := list(pairs or ()))) < len(pairs):
        raise InputError("a name is given twice", flag)
    return found
