"""Option groups that several commands share. Each `add_…` has a partner that reads the parsed values."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ppssp.instances.errors import InputError
from ppssp.robust import DISTRIBUTIONS
from ppssp.solving.options import FORMULATIONS, HEURISTICS, METHODS, SOLVERS

if TYPE_CHECKING:
    from ppssp.instances.plan import Protection
    from ppssp.instances.problem import Problem

_SOLVING_KEYS = ("method", "formulation", "solver", "time_limit", "gap", "threads", "seed", "iterations", "warm_start")
_DEVIATIONS = ("benefit", "use", "duration")
_MOST_STEPS = 1_000
_PROTECTION_KEYS = ("gamma_benefit", "gamma_use", "gamma_duration", "duration_model")


def non_negative(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(text)) < math.inf:
            return value
    raise ArgumentTypeError(f"should be a number, 0 or more, not {text!r}")


def share(text: str) -> float:
    """`20%` or `0.2`. A bare number above 1 is refused, since it is more likely a percentage."""
    with suppress(ArgumentTypeError):
        if text.rstrip().endswith("%"):
            return non_negative(text.rstrip()[:-1]) / 100
        if (value := non_negative(text)) <= 1:
            return value
    raise ArgumentTypeError(f"should be a share such as 20% or 0.2, not {text!r}")


def numbers(text: str) -> list[float]:
    """`0,1,2.5`, where an entry may also be `first:last` or `first:last:step`."""
    found = []
    for entry in text.split(","):
        first, *rest = map(non_negative, entry.split(":"))
        last, step = (*rest, 1.0)[:2] if rest else (first, 1.0)
        if len(rest) > 2 or not step or not 0 <= (last - first) / step <= _MOST_STEPS:
            raise ArgumentTypeError(f"should be first:last:step, rising in at most {_MOST_STEPS} steps, not {entry!r}")
        found += [round(first + k * step, 12) for k in range(int((last - first) / step + 1e-9) + 1)]
    return found


def add_scenarios(parser: ArgumentParser, default: int) -> None:
    add = parser.add_argument_group("stress test").add_argument
    add("--scenarios", type=whole_from(0), default=default, metavar="N", help="how many (default: %(default)s)")
    add("--distribution", choices=DISTRIBUTIONS, default="uniform", help="of each deviation (default: %(default)s)")


def whole_from(least: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        with suppress(ValueError):
            if (value := int(text)) >= least:
                return value
        raise ArgumentTypeError(f"should be a whole number, {least} or more, not {text!r}")

    return whole


def add_problem(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="the problem file")
    add = parser.add_argument_group(
        "deviations", "Fill in those that the file lacks, as shares such as 20%."
    ).add_argument
    add("--deviation", type=share, default=0.0, metavar="P", help="of all three kinds")
    for kind in _DEVIATIONS:
        add(f"--{kind}-deviation", type=share, metavar="P", help=f"of {kind}s only")


def read_problem(arguments: Namespace) -> Problem:
    from ppssp.instances.formats import read
    from ppssp.instances.variations import with_deviations

    problem = read(arguments.problem)
    given = {kind: getattr(arguments, f"{kind}_deviation") for kind in _DEVIATIONS}
    shares = {kind: arguments.deviation if each is None else each for kind, each in given.items()}
    return with_deviations(problem, **shares) if any(shares.values()) else problem


def assignment(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with suppress(ValueError):
        if name and math.isfinite(number := float(value)):
            return name.strip(), number
    raise ArgumentTypeError(f"should be NAME=NUMBER, not {text!r}")


def add_formulation(add: Callable[..., object]) -> None:
    add("--formulation", choices=FORMULATIONS, default="tight", metavar="F", help=_one_of(FORMULATIONS))


def add_solver(add: Callable[..., object]) -> None:
    add("--solver", choices=SOLVERS, default="highs", help="the MILP solver (default: %(default)s)")
    add("--time-limit", type=non_negative, default=60.0, metavar="S", help="seconds of wall time (default: 60)")


def _one_of(choices: Sequence[str]) -> str:
    return f"{choices[0]} (default), {', '.join(choices[1:])}"


def add_solving(parser: ArgumentParser, methods: Sequence[str] = METHODS) -> None:
    add = parser.add_argument_group("solving").add_argument
    add("--method", choices=methods, default="auto", metavar="M", help=_one_of(methods))
    add_formulation(add)
    add_solver(add)
    add("--warm-start", choices=HEURISTICS, metavar="M", help="run this heuristic, then the MILP from its plan")
    add("--param", type=assignment, action="append", metavar="NAME=VALUE", help="set a paper's algorithm's parameter")
    add("--gap", type=non_negative, default=1e-6, metavar="G", help="stop at this gap; 0.01 is 1%% (default: 1e-6)")
    add("--threads", type=whole_from(1), metavar="N", help="the most threads to use")
    add("--seed", type=whole_from(0), default=0, metavar="N", help="the random seed (default: %(default)s)")
    add("--iterations", type=whole_from(0), metavar="N", help="end the search after N steps; repeatable on one thread")


def solving_keywords(arguments: Namespace) -> dict[str, Any]:
    """The solving options as keywords of `solve`."""
    return {key: getattr(arguments, key) for key in _SOLVING_KEYS} | {"parameters": dict(arguments.param or ())}


def add_protection(parser: ArgumentParser, default: str = "none", gamma: Callable[[str], Any] = non_negative) -> None:
    """`default` words what holds without the flags; `gamma` parses their values."""
    description = f"Withstand the worst G deviations at once; G may be fractional. Default: {default}."
    add = parser.add_argument_group("protection", description).add_argument
    add("--gamma-benefit", type=gamma, metavar="G", help="G selected projects lose their benefit_deviation")
    add("--gamma-use", type=gamma, metavar="G", help="G tasks use their uses_deviation more, at any one time")
    add("--gamma-duration", type=gamma, metavar="G", help="tasks overrun by their duration_deviation")
    add(
        "--duration-model",
        choices=("task", "shared"),
        help="task (default) stretches each task; shared keeps one buffer on every link between tasks",
    )


def protection_keywords(arguments: Namespace) -> dict[str, Any]:
    """The protection flags that were given, as keywords of `solve`."""
    return {key: value for key in _PROTECTION_KEYS if (value := getattr(arguments, key)) is not None}


def protection_over(base: Protection, arguments: Namespace) -> Protection:
    """`base`, with the protection flags that were given in place of its own values."""
    from ppssp.instances.parsing import parse

    given = {key.removeprefix("gamma_"): value for key, value in protection_keywords(arguments).items()}
    return parse(type(base), base.model_dump() | given)


def add_output(parser: ArgumentParser, out: str | None = None) -> None:
    """`out` is the help of `--out`, for a command that writes a file."""
    add = parser.add_argument_group("output").add_argument
    if out:
        add("--out", metavar="FILE", help=out)
    add("--json", action="store_true", help="print one JSON document on standard output, and nothing else")
    add("--all", action="store_true", help="do not cut long tables and lists short")


def row_limit(arguments: Namespace) -> int | None:
    from ppssp.report.terminal import ROWS

    return None if arguments.all else ROWS


def check_out(arguments: Namespace) -> None:
    """Refuse an `--out` that cannot be written or would replace the problem, before any time is spent."""
    from ppssp.instances.formats import check_destination

    if arguments.out is None:
        return
    check_destination(arguments.out)
    if Path(arguments.out).is_file() and Path(arguments.out).samefile(arguments.problem):
        raise InputError("--out would overwrite the problem", file=arguments.out)
