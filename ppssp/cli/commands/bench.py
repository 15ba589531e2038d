"""Run problems by methods by seeds, and analyse the gaps. Run the same command again to resume."""

import glob
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

import ppssp
from ppssp.cli import options, values
from ppssp.cli.output import Exit, complain, show, show_json, stdout_reserved
from ppssp.instances.errors import InputError

SUMMARY = "compare methods on many problems"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser, several=True)
    add = parser.add_argument_group("campaign").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the rows and the report")
    add("--methods", default="auto", metavar="M,M", help="each as method[:formulation[:solver]], or lp:formulation")
    add("--seeds", type=values.whole_from(1), default=1, metavar="N", help="run seeds 0 to N-1 (default: 1)")
    add("--time-limit", type=values.non_negative, default=60.0, metavar="S", help="for each run (default: 60)")
    add("--threads", type=values.whole_from(1), default=1, metavar="N", help="for each run (default: 1)")
    add("--gap", type=values.non_negative, default=1e-6, metavar="G", help="a run stops at this gap (default: 1e-6)")
    add("--iterations", type=values.whole_from(0), metavar="N", help="end each search after N steps")
    options.add_cluster(parser)
    options.add_protection(parser)
    options.add_output(parser)


def run(arguments: Namespace) -> Exit:
    from ppssp.report.terminal.bench import bench_view, save_reports

    paths = list(dict.fromkeys(path for pattern in arguments.problems for path in _matches(pattern)))
    stems = [Path(path).stem for path in paths]
    names = stems if len(set(stems)) == len(stems) else paths
    problems = {name: options.read_problem(arguments, path) for name, path in zip(names, paths, strict=True)}
    keys = ("seeds", "time_limit", "threads", "gap", "iterations", "scheduler", "workers")
    keywords = {key: getattr(arguments, key) for key in keys} | options.protection_keywords(arguments)
    methods = [each.strip() for each in arguments.methods.split(",")]
    with stdout_reserved():
        bench = ppssp.bench(problems, methods, arguments.out, notify=complain, **keywords)
    save_reports(bench, arguments.out)
    if arguments.json:
        show_json(bench.to_dict())
    else:
        show(bench_view(bench, options.row_limit(arguments)))
    complain(f"the full report is {Path(arguments.out) / 'report.html'}")
    for each in bench.contradictions:
        complain(f"error: CONTRADICTION: {each}")
    return Exit.FAILED if bench.contradictions else Exit.DONE


def _matches(pattern: str) -> list[str]:
    """Windows shells leave wildcards to the program. Brackets are first taken as part of a name, as they are there."""
    if not set(pattern) & set("*?[") or os.path.lexists(pattern):
        return [pattern]
    for each in (pattern.replace("[", "[[]"), pattern):
        if found := glob.glob(each, recursive=True):  # noqa: PTH207 - Path.glob takes no absolute pattern
            return sorted(found)
    raise InputError("no file matches this pattern", file=pattern)
