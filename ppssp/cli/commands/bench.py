"""Run problems by methods by seeds, and analyse the gaps. Run the same command again to resume, or it without FILE to
see the campaign as it is.
"""

import glob
import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ppssp
from ppssp.cli import options, values
from ppssp.cli.destinations import spare_inputs
from ppssp.cli.output import Exit, complain, show, show_json, stdout_reserved
from ppssp.instances.errors import InputError
from ppssp.stopping import current_stop

if TYPE_CHECKING:
    from ppssp.studies.bench.analysis import Bench

SUMMARY = "compare methods on many problems"
_PROBLEM_SUFFIXES = (".json", ".sm", ".mm", ".rcp", ".rcmp", ".sch")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser, several=True)
    add = parser.add_argument_group("campaign").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the rows and the report")
    kinds = "method[:formulation[:solver]], lp:formulation, or your own module:function"
    add("--methods", metavar="M,M", help=f"each as {kinds} (default: auto, unless --program or --plans is given)")
    add("--seeds", type=values.whole_from(1), default=1, metavar="N", help="run seeds 0 to N-1 (default: 1)")
    add("--time-limit", type=values.non_negative, default=60.0, metavar="S", help="for each run (default: 60)")
    add("--threads", type=values.whole_from(1), default=1, metavar="N", help="for each run (default: 1)")
    add("--gap", type=values.non_negative, default=1e-6, metavar="G", help="a run stops at this gap (default: 1e-6)")
    add("--iterations", type=values.whole_from(0), metavar="N", help="end each search after N steps")
    options.add_workers(add)
    add = parser.add_argument_group("other people's work").add_argument
    fields = "{problem}, {time_limit}, {seed}, {name}, {gamma_use} and the like"
    named: dict[str, Any] = {"type": _named, "action": "append"}
    add("--program", **named, metavar="NAME=COMMAND", help=f"it writes the file {{plan}}, and may take {fields}")
    add("--plans", **named, metavar="NAME=DIR", help="finished plans, each named after its problem")
    add("--known", metavar="FILE.csv", help="file,best,bound: values to give gaps against, and not to contradict")
    options.add_cluster(parser)
    options.add_protection(parser)
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.campaigns import save_reports
    from ppssp.report.terminal.bench import bench_view

    if arguments.problems:
        bench = _campaign(arguments)
    elif arguments.known or not (Path(arguments.out) / "campaign.json").exists():
        raise InputError("name at least one FILE; without any, --out must be a saved campaign and --known is not taken")
    elif (bench := ppssp.read_campaign(arguments.out)).rows:
        save_reports(bench, arguments.out)
    if not bench.rows:  # it was stopped before any run had ended
        return Exit.FAILED
    if arguments.json:
        show_json(bench.to_dict())
    else:
        show(bench_view(bench, options.row_limit(arguments)))
    complain(f"the full report is {Path(arguments.out) / 'report.html'}")
    for each in bench.contradictions:
        complain(f"error: CONTRADICTION: {each}")
    return Exit.FAILED if bench.contradictions or current_stop().requested else Exit.DONE


def _campaign(arguments: Namespace) -> "Bench":
    from ppssp.report.campaigns import REPORTS

    matches = (path for pattern in arguments.problems for path in _matches(pattern))
    paths = list(dict.fromkeys(file for path in matches for file in _problems_at(path, arguments.known)))
    inputs = Namespace(problems=paths, known=arguments.known, benefits=arguments.benefits)
    spare_inputs(inputs, (Path(arguments.out) / name for name in REPORTS), "the campaign's report")
    stems = [Path(path).stem for path in paths]
    names = stems if len(set(stems)) == len(stems) else paths
    problems = {name: options.read_problem(arguments, path) for name, path in zip(names, paths, strict=True)}
    keys = ("seeds", "time_limit", "threads", "gap", "iterations", "scheduler", "workers", "known", "only", "without")
    keywords = {key: getattr(arguments, key) for key in keys} | options.protection_keywords(arguments)
    keywords |= {"programs": _by_name(arguments.program), "plans": _by_name(arguments.plans)}
    default = [] if arguments.program or arguments.plans else ["auto"]
    methods = default if arguments.methods is None else [each.strip() for each in arguments.methods.split(",")]
    with stdout_reserved():
        return ppssp.bench(problems, methods, arguments.out, notify=complain, **keywords)


def _named(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (name and value) or "{" in name:
        raise ArgumentTypeError(f"should begin with a name of your choice, as in mine={text or '…'}")
    return name, value


def _by_name(given: list[tuple[str, str]] | None) -> dict[str, str]:
    if len(found := dict(given or ())) < len(given or ()):
        raise InputError("a name is given twice; each program and each folder of plans needs its own")
    return found


def _problems_at(path: str, known: str | None) -> list[str]:
    """A folder with tables is one problem, and any other holds many. The file of known values is never a problem."""
    from ppssp.formats import is_table

    def is_known(file: Path) -> bool:
        return known is not None and file.resolve() == Path(known).resolve()

    if not Path(path).is_dir():
        return [] if is_known(Path(path)) else [path]
    files = [file for file in sorted(Path(path).iterdir()) if file.is_file() and not file.name.startswith(".")]
    files = [file for file in files if not is_known(file) and file.name != "values.csv"]
    problems = [str(file) for file in files if file.suffix.lower() in _PROBLEM_SUFFIXES]
    return [path] if any(map(is_table, files)) or not problems else problems


def _matches(pattern: str) -> list[str]:
    """Windows shells leave wildcards to the program. Brackets are first taken as part of a name, as they are there."""
    if not set(pattern) & set("*?[") or os.path.lexists(pattern):
        return [pattern]
    for each in (pattern.replace("[", "[[]"), pattern):
        if found := glob.glob(each, recursive=True):  # noqa: PTH207 - Path.glob takes no absolute pattern
            return sorted(found)
    raise InputError("no file matches this pattern", file=pattern)
