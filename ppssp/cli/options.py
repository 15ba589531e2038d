"""Option groups that several commands share. Each `add_…` has a partner that reads the parsed values."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ppssp.cli.values import (
    Amounts,
    amounts,
    assignment,
    heading,
    horizon,
    non_negative,
    rate,
    share,
    solver_option,
    whole_from,
)
from ppssp.instances.errors import InputError, warn
from ppssp.solving.options import FORMULATIONS, METHODS, SOLVERS

if TYPE_CHECKING:
    from ppssp.instances.plan import Protection
    from ppssp.instances.problem import Problem

_SOLVING_KEYS = ("method", "formulation", "solver", "time_limit", "gap", "threads", "seed", "iterations", "warm_start")
_WORKER_KEYS = ("only", "without")
_TABLE_KEYS = (
    "horizon",
    "discount_rate",
    "tag",
    "calendar",
    "period",
    "holidays",
    "workweek",
    "dates",
    "sheet",
    "decimal",
    "encoding",
    "score",
    "negative",
)
_DEVIATIONS = ("benefit", "use", "duration")
_PROTECTION_KEYS = ("gamma_benefit", "gamma_use", "gamma_duration", "duration_model")


def add_problem(parser: ArgumentParser, several: bool = False) -> None:
    formats = "JSON, a workbook, CSV, a folder of CSV files, Microsoft Project .xml, .sm, .rcp or .rcmp"
    if several:
        parser.add_argument("problems", nargs="*", metavar="FILE", help=formats)
    else:
        parser.add_argument("problem", metavar="PROBLEM", help=formats)
    add = parser.add_argument_group("tables", "What a CSV file or a workbook does not say.").add_argument
    add("--horizon", type=horizon, metavar="N", help="the number of periods, or the last one's date or label")
    add("--discount-rate", type=share, metavar="R", help="per period, such as 2%%")
    for flag, what in (
        ("capacity", "a resource with this capacity; NAME@FIRST..LAST=VALUE changes it for a time"),
        ("budget", "a budget with this limit"),
    ):
        add(f"--{flag}", type=amounts, action="append", metavar="NAME=VALUE", help=f"the column NAME is {what}")
    add("--benefits", metavar="FILE", help="for Microsoft Project XML: a table with the columns project and benefit")
    add(
        "--column",
        type=heading,
        action="append",
        metavar="KEY=HEADING",
        help="such as benefit=NPV; for several rows to a project, supply=Fund, period=Year and amount=Request",
    )
    add("--tag", action="append", metavar="HEADING", help="group the results by this column; may be repeated")
    add("--score", action="append", metavar="HEADING", help="keep this column as a score; may be repeated")
    add(
        "--escalation",
        type=rate,
        action="append",
        metavar="NAME=RATE",
        help="the use of NAME grows so, such as capex=3%%",
    )
    add("--negative", choices=("zero", "return"), help="what a negative entry by year counts as (default: zero)")
    add("--calendar", metavar="START", help="the first period, such as 2027, FY27, 2027-03 or 2027-01-04")
    add("--period", metavar="UNIT", help="day, workday, week, month, quarter or year")
    add("--holidays", action="append", metavar="DATES", help="days off among workdays: DATE,DATE or FIRST..LAST")
    add("--workweek", metavar="DAYS", help="the workdays, such as Sun-Thu or Mon,Tue,Thu (default: Mon-Fri)")
    add("--dates", choices=("dmy", "mdy"), help="the order of day and month, where 03/04/2027 could mean either")
    add("--sheet", metavar="NAME", help="the sheet that lists the projects")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where 1,234 could mean either")
    add("--encoding", metavar="NAME", help="of a CSV file that is not Unicode, such as cp1250")
    add = parser.add_argument_group("what if").add_argument
    add("--require", action="append", metavar="PROJECT", help="this project must be selected; may be repeated")
    add("--forbid", action="append", metavar="PROJECT", help="this project must be left out; may be repeated")
    add = parser.add_argument_group(
        "deviations", "Fill in those that the file lacks, as shares such as 20%."
    ).add_argument
    add("--deviation", type=share, default=0.0, metavar="P", help="of all three kinds")
    for kind in _DEVIATIONS:
        add(f"--{kind}-deviation", type=share, metavar="P", help=f"of {kind}s only")


def read_problem(arguments: Namespace, path: str | None = None) -> Problem:
    from ppssp.formats import read

    path = arguments.problem if path is None else path
    return with_what_ifs(arguments, read(path, benefits=arguments.benefits, **table_keywords(arguments)))


def with_what_ifs(arguments: Namespace, problem: Problem) -> Problem:
    """With the choices and the deviations that the flags give."""
    from ppssp.instances.variations import with_choices, with_deviations

    if getattr(arguments, "title", None):
        problem = problem.model_copy(update={"name": arguments.title})
    if arguments.require or arguments.forbid:
        names = {project.name for project in problem.projects}
        problem = with_choices(problem, _projects(arguments.require, names), _projects(arguments.forbid, names))
    given = {kind: getattr(arguments, f"{kind}_deviation") for kind in _DEVIATIONS}
    shares = {kind: arguments.deviation if each is None else each for kind, each in given.items()}
    return with_deviations(problem, **shares) if any(shares.values()) else problem


def table_keywords(arguments: Namespace) -> dict[str, Any]:
    """The table flags as keywords of `read`."""
    if len(column := dict(arguments.column or ())) < len(arguments.column or ()):
        raise InputError("a key is given twice", "--column")
    amounts = {key: _by_name(f"--{key}", getattr(arguments, key) or []) for key in ("capacity", "budget")}
    amounts["escalation"] = dict(arguments.escalation or ())
    return {key: getattr(arguments, key) for key in _TABLE_KEYS} | amounts | {"column": column}


def _by_name(flag: str, given: list[Amounts]) -> dict[str, Any]:
    for each in given:
        if doubt := each.doubt():
            warn(f"{flag} {each.name}={each.typed}: {doubt}")
    found = {each.name: each.value for each in given}
    if len(found) < len(given):
        raise InputError("a name is given twice; for one value per period, write NAME=10,20,30")
    return found


def _projects(given: list[str] | None, known: set[str]) -> list[str]:
    """A value is one project's name, or several with commas between them."""
    return [
        name.strip() if text not in known else text
        for text in given or ()
        for name in ([text] if text in known else text.split(","))
    ]


def add_cluster(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("Dask").add_argument
    add("--scheduler", metavar="ADDRESS", help="run on this cluster")
    add("--workers", type=whole_from(1), metavar="N", help="run at most N at once on this machine, within its cores")


def add_formulation(add: Callable[..., object]) -> None:
    add("--formulation", choices=FORMULATIONS, default="tight", metavar="F", help=_one_of(FORMULATIONS))


def add_solver(add: Callable[..., object]) -> None:
    add("--solver", choices=SOLVERS, default="highs", help="the MILP solver (default: %(default)s)")
    add("--solver-option", type=solver_option, action="append", metavar="NAME=VALUE", help="by the solver's own name")
    add("--time-limit", type=non_negative, default=60.0, metavar="S", help="seconds of wall time (default: 60)")


def _one_of(choices: Sequence[str]) -> str:
    return f"{choices[0]} (default), {', '.join(choices[1:])}"


def add_solving(parser: ArgumentParser, methods: Sequence[str] = METHODS, in_full: bool = True) -> None:
    """`in_full`, with the choice of formulation, warm start and workers."""
    add = parser.add_argument_group("solving").add_argument
    add("--method", choices=methods, default="auto", metavar="M", help=_one_of(methods))
    add_solver(add)
    add("--gap", type=non_negative, default=1e-6, metavar="G", help="stop at this gap; 0.01 is 1%% (default: 1e-6)")
    add("--threads", type=whole_from(1), metavar="N", help="the most threads to use")
    add("--seed", type=whole_from(0), default=0, metavar="N", help="the random seed (default: %(default)s)")
    add("--iterations", type=whole_from(0), metavar="N", help="end the search after N moves, so that a seed repeats it")
    if in_full:
        add_formulation(add)
        add("--warm-start", metavar="M", help="run this heuristic or module:function, then the MILP from its plan")
        words = "set a paper's algorithm's parameter"
        add("--param", type=assignment, action="append", metavar="NAME=VALUE", help=words)
        add_workers(add)


def add_workers(add: Callable[..., Any]) -> None:
    add("--only", metavar="A,B", help="use only these workers; `ppssp workers` lists them")
    add("--without", metavar="A,B", help="leave these workers out")


def solving_keywords(arguments: Namespace) -> dict[str, Any]:
    """The solving options as keywords of `solve`."""
    chosen = {key: names for key in _WORKER_KEYS if (names := getattr(arguments, key)) is not None}
    chosen |= {"solver_options": dict(arguments.solver_option)} if arguments.solver_option else {}
    return (
        {key: getattr(arguments, key) for key in _SOLVING_KEYS} | {"parameters": dict(arguments.param or ())} | chosen
    )


def add_protection(parser: ArgumentParser, default: str = "none", gamma: Callable[[str], Any] = non_negative) -> None:
    """`default` words what holds without the flags; `gamma` parses their values."""
    description = f"Withstand the worst G deviations at once; G may be fractional. Default: {default}."
    add = parser.add_argument_group("protection", description).add_argument
    add("--gamma-benefit", type=gamma, metavar="G", help="G selected projects lose their benefit_deviation")
    add("--gamma-use", type=gamma, metavar="G", help="G tasks use their uses_deviation more, at any one time")
    add("--gamma-duration", type=gamma, metavar="G", help="tasks overrun by their duration_deviation")
    add(
        "--duration-model",
        choices=("task", "shared", "path"),
        help="task (default) stretches each task; path lets any G tasks overrun while the others wait only as long "
        "as they must; shared keeps one buffer on every link between tasks",
    )


def protection_keywords(arguments: Namespace) -> dict[str, Any]:
    """The protection flags that were given, as keywords of `solve`."""
    return {key: value for key in _PROTECTION_KEYS if (value := getattr(arguments, key)) is not None}


def protection_over(base: Protection, arguments: Namespace) -> Protection:
    """`base`, with the protection flags that were given in place of its own values."""
    from ppssp.instances.parsing import parse

    given = {key.removeprefix("gamma_"): value for key, value in protection_keywords(arguments).items()}
    return parse(type(base), base.model_dump() | given)


def add_output(parser: ArgumentParser, out: str | None = None, report: bool = False) -> None:
    """`out` is the help of `--out`, for a command that writes a file."""
    add = parser.add_argument_group("output").add_argument
    if out:
        add("--out", metavar="FILE", help=f"{out} (.json, .xlsx or .csv)")
    if report:
        add("--report", metavar="FILE.html", help="write one self-contained page with charts")
        add("--title", metavar="TEXT", help="the report's title (default: the problem's name)")
        help_ = "seconds for finding what more of each supply would buy (default: up to 10)"
        add("--report-time", type=non_negative, metavar="S", help=help_)
    add("--json", action="store_true", help="print one JSON document on standard output, and nothing else")
    add("--all", action="store_true", help="do not cut long tables and lists short")


def row_limit(arguments: Namespace) -> int | None:
    from ppssp.report.terminal.results import ROWS

    return None if arguments.all else ROWS
